"""The four rules under which members save capital.

An object of each is one valuation. `settle` changes an account and returns its lump sum, and
`closed` makes the next valuation, with any lump sums that follow it.
"""

import math
from copy import copy

from models.days.case import DELAY
from models.days.prices import Prices, between, delay_left, exact_age
from models.scheme import FIRST_YEAR, ONE_DAY, whole_years


class Valuation:
    """`accounts` are by name."""

    expected = 1.0  # the factor at which a mark is carried on

    def __init__(self, scheme, assets, accounts):
        self.scheme = scheme
        self.policy = scheme.policy
        self.cents = scheme.cents
        self.year = FIRST_YEAR - 1
        self.assets = assets
        self.accounts = accounts
        self.lump_sums = {}
        self.open({name: one.person.opening(scheme) for name, one in accounts.items()})

    def closed(self, assets, accounts, stretches, settled):
        """`stretches` are the rest of each member's year, and `settled` its lump sums in all."""
        following = copy(self)
        following.year += 1
        following.assets = assets
        following.accounts = accounts
        following.lump_sums = {}
        following.close(stretches, settled)
        return following

    @property
    def members(self):
        return {name: one for name, one in self.accounts.items() if not one.gone}

    @property
    def liabilities(self):
        return sum(one.value for one in self.members.values()) + sum(self.lump_sums.values())

    def share_out(self, values):
        for name, share in self.scheme.split(self.assets, values).items():
            self.accounts[name].value = share


class Individual(Valuation):
    def open(self, rows):
        self.share_out({name: row["capital"] for name, row in rows.items()})

    def settle(self, account, exit, starts, stretch):
        return self.cents(stretch.grown(account.value, stretch.fund))

    def close(self, stretches, settled):
        members = self.members.items()
        self.share_out({n: stretches[n].grown(one.value, stretches[n].fund) for n, one in members})


class ReserveFund(Valuation):
    def open(self, rows):
        for name, row in rows.items():
            account = self.accounts[name]
            account.value, account.worker, account.floor = row.values()

    def _credit(self, account, stretch):
        ceiling, floor = 1 + self.policy["ceiling_rate"], 1 + self.policy["floor_rate"]
        own = stretch.paid_in(stretch.fund, lambda payment: payment.employee)
        capital = stretch.grown(account.value, lambda time: stretch.fund(time, ceiling))
        account.value = self.cents(capital)
        account.worker = self.cents(account.worker * stretch.fund(stretch.start) + own)
        account.floor = self.cents(stretch.grown(account.floor, stretch.at(floor)))

    def settle(self, account, exit, starts, stretch):
        self._credit(account, stretch)
        if whole_years(account.person.joined, exit.day + ONE_DAY) < self.policy["vesting_years"]:
            return account.worker
        account.shortfall = max(account.floor - account.value, 0)
        return account.value

    def close(self, stretches, settled):
        for name, account in self.members.items():
            self._credit(account, stretches[name])
        short = {name: one.shortfall for name, one in self.accounts.items() if one.shortfall}
        top_ups = min(sum(short.values()), max(self.assets - self.liabilities, 0))
        self.lump_sums = self.scheme.split(top_ups, short)
        for account in self.accounts.values():
            account.shortfall = 0
        target = self.policy["reserve_multiple"] * (settled + top_ups)
        excess = max(self.assets - self.liabilities - target, 0)
        values = {name: one.value for name, one in self.members.items()}
        rebate = self.cents(self.policy["rebate_rate"] * excess)
        for name, share in self.scheme.split(rebate, values).items():
            self.accounts[name].value += share


class ReserveRatio(Valuation):
    def open(self, rows):
        self.prices = Prices.at_rate(self.scheme, self.year, self.policy["actuarial_rate"])
        for name, row in rows.items():
            account = self.accounts[name]
            account.pension = account.old_level = row["pension"]
            account.value = row["capital"] + self.cents(row["pension"] * self._annuity(account))
        self._declare(contributions=0)

    def _annuity(self, account, starts=0):
        age = exact_age(self.scheme, self.year, account.person) + starts
        return between(lambda whole: sum(self.prices.of_life(whole, 0)), age)

    def settle(self, account, exit, starts, stretch):
        if account.retired:
            return 0
        capital = self.cents(stretch.grown(account.value, stretch.at(self.growth)))
        if exit.kind != "retire":
            return capital
        pension = self.cents(capital * (1 - exit.cash_share) / self._annuity(account, starts))
        account.pension = account.old_level = pension
        return self.cents(capital * exit.cash_share)

    def close(self, stretches, settled):
        self.prices = Prices.at_rate(self.scheme, self.year, self.policy["actuarial_rate"])
        change = self.growth / (1 + self.policy["actuarial_rate"])
        contributions = 0
        for name, account in self.members.items():
            stretch = stretches[name]
            if not account.retired:
                account.value = self.cents(stretch.grown(account.value, stretch.at(self.growth)))
                contributions += sum(one.amount for _, one in stretch.payments if one.pay)
                continue
            account.old_level = account.pension
            account.pension = self.cents(account.pension * change ** (1 - stretch.start))
            delayed = account.old_level - account.pension
            account.value = self.cents(account.pension * self._annuity(account))
            account.value += self.cents(delayed * self.prices.first_months(account.person))
        self._declare(contributions)

    def _declare(self, contributions):
        policy, assets, liabilities = self.policy, self.assets, self.liabilities
        gap = math.log(assets / liabilities / policy["target_funding"])
        risk = policy["target_risk"] + policy["risk_response"] * gap
        risk = min(max(risk, 0), policy["max_risk"])
        mean = math.log1p(policy["risk_free_rate"]) + policy["sharpe_ratio"] * risk - risk**2 / 2
        members = self.members.values()
        pensions = sum(one.old_level * DELAY + one.pension * (12 - DELAY) for one in members) / 12
        outflow = pensions - contributions
        stock_effect = math.log((assets - outflow) / (liabilities - outflow) * liabilities / assets)
        self.expected = math.exp(mean)
        self.growth = math.exp(mean + stock_effect + policy["adjustment_speed"] * gap)


class ReturnSmoothing(Valuation):
    def open(self, rows):
        self.expected = 1 + self.policy["expected_return"]
        self.growth = None
        for name, row in rows.items():
            self.accounts[name].value, self.accounts[name].years_left = row.values()
        self._declare()

    def _cost(self, growth, years, months=12):
        """Of a pension of 1 over some years, or in the first months of one."""
        coming = self.year + 1
        waits = [1 - self.scheme.part(day, coming) for day in self.scheme.due_days(coming)]
        one_year = sum(growth**-wait for wait in waits[:months]) / 12
        return between(lambda whole: sum(one_year * growth**-k for k in range(whole)), years)

    def _set_pension(self, account, years, old_level, starts=0):
        """What the instalments at the old level leave of the account pays for the others."""
        first = self._cost(self.growth, 1, DELAY) * delay_left(self.scheme, self.year, starts)
        first *= old_level > 0
        rest = account.value - old_level * first
        account.pension = self.cents(rest / (self._cost(self.growth, years) - first))
        account.old_level = old_level if first else account.pension

    def settle(self, account, exit, starts, stretch):
        capital = self.cents(stretch.grown(account.value, stretch.at(self.growth)))
        if exit.kind != "retire":
            return capital
        years = self.policy["payout_years"]
        account.value = self.cents(capital * (1 - exit.cash_share))
        account.years_left = starts + years
        old = self.earlier and self.cents(account.value / self._cost(self.earlier, years))
        self._set_pension(account, years, old or 0, starts)
        return self.cents(capital * exit.cash_share)

    def close(self, stretches, settled):
        for name, account in self.members.items():
            stretch = stretches[name]
            account.value = self.cents(stretch.grown(account.value, stretch.at(self.growth)))
            account.years_left -= account.retired
        self._declare()

    def _declare(self):
        self.earlier = self.growth
        funding = self.assets / self.liabilities
        self.growth = self.expected * funding ** self.policy["adjustment_speed"]
        for account in self.members.values():
            if account.retired:
                self._set_pension(account, account.years_left, account.pension)
