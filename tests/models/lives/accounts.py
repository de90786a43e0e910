"""One member's account under each rule, on terms that are given.

`open` takes on a row of the opening balances, and `close` goes through a year. On the latest terms,
`add` raises capital or pension and `keep` leaves a share of all rights. Each rounds where the rule
does, but cannot share out a total. `bequeath` gives the account with which a survivor begins
the year of the member's death.
"""

from copy import copy
from dataclasses import dataclass

from models.lives.partners import NOBODY
from models.lives.pay import Deposit
from models.lives.terms import Terms
from models.scheme import RETIREMENT_AGE

_LONGEST_LIFE = 85  # years, of the youngest partner


@dataclass(frozen=True)
class MemberYear:
    terms: Terms
    age: int  # on the first day of the coming year
    deposits: list[Deposit]
    pay: float
    pensions: list[tuple]  # the day and amount of each instalment
    was_retired: bool
    status: str  # at the end: active, deferred, retired, transferred or dead
    service: int

    @property
    def goes(self):
        return self.status in ("transferred", "dead")

    @property
    def retired(self):
        return self.status == "retired"

    @property
    def late_money(self):
        return sum(one.employee + one.employer for one in self.deposits if not one.day)

    def earned(self, day, growth):
        return growth ** self.terms.scheme.part(day, self.terms.year) if day else 1.0

    def paid_in(self, growth, payers=("employee", "employer")):
        return sum(
            getattr(deposit, payer) * self.earned(deposit.day, growth)
            for deposit in self.deposits
            for payer in payers
        )


class Account:
    keeps_leavers = True
    pays_pensions = True
    accrues_on_pay = False
    partner = NOBODY  # whom the valuation that is next to be made prices

    def __init__(self, scheme):
        self.policy = scheme.policy
        self.cents = scheme.cents
        self.pays_survivors = scheme.survivors is not None
        self.value = self.pension = self.lump_sum = 0
        self.built_up = None  # only where a pension is what the member holds

    def opens_retired(self, row, age):
        return False

    def adjust(self, capital, pension):
        """A year's rulings together. A cut is a share of what was held before any of them."""
        cut = -capital / self.value if capital < 0 else 0
        cut += -pension / (self.pension or self.built_up) if pension < 0 else 0
        if cut:
            self.keep(1 - cut)
        if capital > 0 or pension > 0:
            self.add(max(capital, 0), max(pension, 0))

    def keep(self, share):
        self.add(self.value * (share - 1), 0)

    def _survivors_copy(self):
        other = copy(self)
        other.partner, other.lump_sum = NOBODY, 0
        return other


class Individual(Account):
    pays_pensions = False

    def open(self, row, terms, age):
        self.value = row["capital"] * terms.working["scaling"]

    def close(self, year):
        """There is no reserve, so the accounts share the year's `experience`."""
        terms = year.terms
        invested = self.value * terms.fund_growth + year.paid_in(terms.fund_growth)
        invested -= year.late_money
        capital = invested * terms.assets / (terms.assets - terms.experience) + year.late_money
        self.value, self.lump_sum = (0, capital) if year.goes or year.retired else (capital, 0)

    def add(self, capital, pension):
        self.value += capital


class ReserveFund(Account):
    keeps_leavers = False
    pays_pensions = False
    worker = floor = 0

    def open(self, row, terms, age):
        self.value, self.worker, self.floor = row["capital"], row["worker"], row["floor"]

    def close(self, year):
        working = year.terms.working
        fund, floor = year.terms.fund_growth, 1 + self.policy["floor_rate"]
        capped = 1 + working["capped_return"]
        capital = self.cents(self.value * capped + year.paid_in(capped))
        self.worker = self.cents(self.worker * fund + year.paid_in(fund, ["employee"]))
        self.floor = self.cents(self.floor * floor + year.paid_in(floor))
        if year.status == "active":
            rebate_rate = working["rebate"] / (year.terms.capital - working["rebate"])
            self.value, self.lump_sum = capital + (capital - year.late_money) * rebate_rate, 0
            return
        if year.service < self.policy["vesting_years"]:
            self.lump_sum = self.worker
        else:
            self.lump_sum = capital + max(self.floor - capital, 0) * self._met(working)
        self.value = self.worker = self.floor = 0

    @staticmethod
    def _met(working):
        """The share of each shortfall that was topped up, or that would have been."""
        if working["shortfalls"]:
            return working["top_ups"] / working["shortfalls"]
        return 1 if working["reserve_before_top_ups"] > 0 else 0

    def add(self, capital, pension):
        """It counts as the member's own money."""
        self.value += capital
        self.worker += capital
        self.floor += capital

    def keep(self, share):
        self.value *= share
        self.worker = self.cents(self.worker * share)
        self.floor = self.cents(self.floor * share)


class ReturnSmoothing(Account):
    payments_left = 0

    def opens_retired(self, row, age):
        return row["payments_left"] > 0

    def open(self, row, terms, age):
        self.value, self.payments_left = row["capital"], row["payments_left"]
        self._set_pension(terms)

    def close(self, year):
        growth = 1 + year.terms.working["credited"]
        drawn = sum(amount * year.earned(day, growth) for day, amount in year.pensions)
        capital = self.cents(self.value * growth + year.paid_in(growth) - drawn)
        self.value, self.lump_sum = (0, capital) if year.goes else (capital, 0)
        if year.retired:
            left = self.payments_left - 1 if year.was_retired else self.policy["payout_years"]
            self.payments_left = left
        self._set_pension(year.terms)

    def add(self, capital, pension):
        self.value = self.cents(self.value + capital + pension * self.annuity)
        self._set_pension(self.terms)

    def _set_pension(self, terms):
        scheme, growth, coming = terms.scheme, terms.working["growth"], terms.year + 1
        waits = [1 - scheme.part(day, coming) for day in scheme.due_days(coming)]
        one_year = sum(growth**-wait for wait in waits) / len(waits)
        self.terms = terms
        self.annuity = sum(one_year * growth**-years for years in range(self.payments_left))
        self.pension = self.cents(self.value / self.annuity) if self.payments_left else 0


class ReserveRatio(Account):
    annuity = None  # until they retire

    def opens_retired(self, row, age):
        return row["pension"] > 0

    def open(self, row, terms, age):
        self.value = row["capital"]
        if row["pension"]:
            self.annuity = self._annuity(terms, age)
            self._set_pension(row["pension"])

    def close(self, year):
        working = year.terms.working
        growth = 1 + working["credited"]
        saved = 0 if year.was_retired else self.value
        exact = saved * growth + year.paid_in(growth)  # it buys pension before it is rounded
        capital = self.cents(exact)
        in_payment = self.pension * (1 + working["pension_change"])
        self.value, self.lump_sum = (0, capital) if year.goes else (capital, 0)
        self.pension = 0
        if year.retired:
            self.annuity = self._annuity(year.terms, year.age)
            self._set_pension(self.cents(in_payment) + exact / self.annuity)

    def add(self, capital, pension):
        if self.annuity:
            self._set_pension(self.pension + pension + capital / self.annuity)
        else:
            self.value = self.cents(self.value + capital)

    def bequeath(self, share, was_retired):
        """Capital passes on whole."""
        survivor = self._survivors_copy()
        survivor.pension = self.cents(self.pension * share)
        self.value = 0
        return survivor

    def _annuity(self, terms, age):
        rate = self.policy["actuarial_rate"]
        if self.partner.chance:
            return sum(terms.prices_with(self.partner, age, 0, rate))
        return sum(terms.prices(age, rate))

    def _set_pension(self, pension):
        self.pension = self.cents(pension)
        self.value = self.cents(self.pension * self.annuity)


class FairHorizon(Account):
    levels = ()

    def opens_retired(self, row, age):
        return age >= RETIREMENT_AGE

    def open(self, row, terms, age):
        self._look_ahead(terms, age, age >= RETIREMENT_AGE, [])
        self.add(0, row["pension"] * terms.working["scaling"])

    def close(self, year):
        levels = [
            level * self._factor(year.terms, horizon) if level else 0.0
            for horizon, level in enumerate(self.levels[1:])
        ]
        money = year.paid_in(year.terms.fund_growth)
        self._look_ahead(year.terms, year.age, year.was_retired, levels)
        is_early = year.retired and not year.was_retired and year.age < RETIREMENT_AGE
        if year.status == "transferred" or is_early:
            money += self._worth()
        self._look_ahead(year.terms, year.age, year.retired, levels)
        if year.goes or is_early:
            self.levels = [0.0] * len(self.prices)
        self.lump_sum = money if year.goes else 0
        self.add(0 if year.goes else money, 0)

    def add(self, capital, pension):
        more = pension + capital / sum(self.prices[self.wait :])
        for horizon in range(self.wait, len(self.levels)):
            self.levels[horizon] += more
        self.value = self._worth()
        self.built_up = self.cents(self.levels[self.wait])
        self.pension = self.built_up if self.retired else 0

    def keep(self, share):
        self.levels = [level * share for level in self.levels]
        self.add(0, 0)

    def bequeath(self, share, was_retired):
        survivor = self._survivors_copy()
        if self.levels:
            levels = self.levels if was_retired else [self.levels[self.wait]] * len(self.levels)
            survivor.levels = [share * level for level in levels]
        return survivor

    def _factor(self, terms, horizon):
        """The table ends where nobody held anything. Further out, only the bond is another."""
        row = terms.horizons[min(horizon, len(terms.horizons) - 1)]
        if row["horizon"] == horizon or self.policy.get("adjustment") == "uniform":
            return 1 + row["change"]
        bond = terms.price_of_year(horizon) / self.terms.price_of_year(horizon + 1)
        adjustment = max(1 + row["alpha"] * terms.working["mismatch"] / bond, 0)
        return adjustment * terms.working["experience"]

    def _look_ahead(self, terms, age, retired, levels):
        self.terms = terms
        self.retired = retired
        self.wait = 0 if retired else max(RETIREMENT_AGE - age, 0)
        self.prices = terms.prices(age)
        if self.partner.chance:
            self.prices = terms.prices_with(self.partner, age, self.wait)
        if self.pays_survivors:  # whose levels can be needed long after the member's own life
            self.prices = self.prices + [0.0] * (_LONGEST_LIFE - len(self.prices))
        self.levels = levels + [0.0] * (len(self.prices) - len(levels))

    def _worth(self):
        return sum(level * price for level, price in zip(self.levels, self.prices, strict=True))


class SustainableIncrease(Account):
    def __init__(self, scheme):
        super().__init__(scheme)
        self.built_up = 0
        self.accrues_on_pay = "accrual_rate" in self.policy

    def opens_retired(self, row, age):
        return age >= RETIREMENT_AGE

    def open(self, row, terms, age):
        self.retired = age >= RETIREMENT_AGE
        self.price = self._price(terms, age, self.retired)
        self.add(0, row["pension"])

    def close(self, year):
        terms = year.terms
        money = year.paid_in(terms.fund_growth)
        if year.was_retired and year.goes:
            self.built_up = 0  # the pension ends, and the year's money is paid out
        elif self.accrues_on_pay:
            self.built_up += self.cents(self.policy["accrual_rate"] * year.pay)
            money = 0
        self.built_up = self.cents(self.built_up * (1 + terms.adjustment))
        worth = self.built_up * self._price(terms, year.age, year.was_retired) + money
        self.retired = year.retired
        self.price = self._price(terms, year.age, year.retired)
        self.built_up = 0
        self.lump_sum = worth if year.goes else 0
        self.add(0 if year.goes else worth, 0)

    def add(self, capital, pension):
        self.built_up = self.cents(self.built_up + pension + capital / self.price)
        self.value = self.built_up * self.price
        self.pension = self.built_up if self.retired else 0

    def bequeath(self, share, was_retired):
        survivor = self._survivors_copy()
        survivor.built_up, self.built_up = self.cents(self.built_up * share), 0
        return survivor

    def _price(self, terms, age, retired):
        """Of a pension of 1 with the adjustments to come. A death before it starts pays for it."""
        wait = 0 if retired else max(RETIREMENT_AGE - age, 0)
        working = terms.working
        lasting = 1 + working["increase"]
        if "first_adjustment" in working:
            to_come = [1 + working["first_adjustment"]]
        else:
            to_come = [lasting - abs(working[cut]) for cut in ("next_cut", "later_cut")]
        total, level = 0.0, 1.0
        rate = self.policy["expected_return"]
        prices = [0.0] * wait + terms.prices(age, rate, age + wait)[wait:]
        if self.partner.chance:
            prices = terms.prices_with(self.partner, age, wait, rate)
        for horizon, price in enumerate(prices):
            total += level * price
            level *= to_come[horizon] if horizon < len(to_come) else lasting
        return total


ACCOUNTS = {
    "reserve-ratio": ReserveRatio,
    "return-smoothing": ReturnSmoothing,
    "reserve-fund": ReserveFund,
    "fair-horizon": FairHorizon,
    "individual": Individual,
    "sustainable-increase": SustainableIncrease,
}
