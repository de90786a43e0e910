"""One scheme's years, booked member by member just as a projection expects them to go.

The numbers are chosen so that the expected deaths and leavers are whole people. Savers go on a
year's last day, and pensioners die one after each instalment: that is what the engine assumes.
"""

import datetime as dt
from dataclasses import dataclass, field

from helpers import Plan, opening_row, write_csv

import cdc

RETURNS = [0.08, -0.3, 0.12, 0.25, -0.1, 0.06, 0.02]
RATES = [0.02, 0.034, 0.024, 0.03, 0.022, 0.028, 0.026, 0.026]
INFLATION = [0.02, 0.05, 0.01, 0.03, 0.0, 0.02, 0.04]
YEARS = len(RETURNS)
FIRST_YEAR = 2023  # it ends on 31 March

DYING = {31: 0.5, 67: 0.5, 99: 1}
LEAVING_ON_REACHING = 30  # half do
PAY_GROWTH = 0.03
SALARY = 40_000  # in the year before the first
ENTRANTS = 8
ENTRY_AGE = 28
ENTRANT_PAY = 30_000  # in the first year
SAVERS = {28: 8, 50: 1, 59: 2}  # how many there are of each age
NEAR_RETIREMENT = {63: 24}
PENSIONERS = {66: 24, 75: 1}


def first_day(t):
    return dt.date(FIRST_YEAR - 1 + t, 4, 1)


def month_starts(t):
    start = first_day(t)
    return [dt.date(start.year + (3 + n) // 12, (3 + n) % 12 + 1, 1) for n in range(12)]


def life_table(path, dying=DYING):
    return write_csv(path, "age,qx", [(age, dying.get(age, 0)) for age in range(100)]).name


@dataclass
class Cohort:
    age: int  # in the first year
    pay: float  # the same
    active: list
    others: list = field(default_factory=list)


class Replay:
    """`monthly` is for contributions, which else come on each year's first day."""

    dying = DYING
    entrants = ENTRANTS
    payments = 12

    def __init__(
        self, folder, kind, policy=None, *, monthly=False, prudent=False, ages=None, **settings
    ):
        self.monthly = monthly
        self.born_on = {}
        basis = {"mortality": life_table(folder / "life.csv", self.dying)}
        if ages:
            basis["ages"] = ages
        if prudent:
            basis["prudent_mortality"] = life_table(folder / "prudent.csv", DYING | {67: 0.3})
        days = self.pay_days(0)
        timing = sum((first_day(1) - day).days for day in days) / 365 / len(days)
        population = {
            "entrants": self.entrants,
            "entry_ages": ENTRY_AGE,
            "pay": ENTRANT_PAY,
            "pay_growth": PAY_GROWTH,
            "leave_rates": {str(LEAVING_ON_REACHING): 0.5},
            "employee_rate": 0.05,
            "employer_rate": 0.1,
            "contribution_timing": timing,
        }
        self.plan = Plan(
            folder, kind, policy, basis=basis, year_end="03-31", payments_per_year=self.payments,
            population=population, **settings,
        )  # fmt: skip
        self.keys = self.plan.settings["policy"]
        self.pays_pensions = kind not in ("reserve-fund", "individual")
        self.retirement_ages = [65] * YEARS
        self.price_index = 100.0
        self.cohorts = []
        self.take_on()

    def pay_days(self, t):
        if not self.monthly:
            return [first_day(t)]
        return [day.replace(day=25) for day in month_starts(t)]

    def born(self, age, count):
        return [dt.date(FIRST_YEAR - 2 - age, 10, 1)] * count

    def holding(self, age):
        return 4000 * age

    def opening_ages(self):
        return SAVERS | (NEAR_RETIREMENT | PENSIONERS if self.pays_pensions else {})

    def register(self, age, count, joined, pay):
        ids = [f"{age}-{joined.year}-{n}" for n in range(count)]
        self.born_on |= dict(zip(ids, self.born(age, count), strict=True))
        salary = round(pay * (1 + PAY_GROWTH) ** max(joined.year + 1 - FIRST_YEAR, -1), 2)
        rows = [(id, f"Sample {id}", self.born_on[id], joined, salary) for id in ids]
        self.plan.book("members", *rows)
        self.cohorts.append(Cohort(age, pay, ids))
        return ids

    def take_on(self):
        """The fund has a tenth more than the members hold."""
        ages = self.opening_ages()
        rows = []
        for age, count in ages.items():
            columns, figures = opening_row(self.plan.kind, age, self.holding(age))
            ids = self.register(age, count, dt.date(2016, 4, 1), SALARY * (1 + PAY_GROWTH))
            rows += [(id, *figures) for id in ids]
        assets = 11 * sum(self.holding(age) * count for age, count in ages.items()) // 10
        self.plan.open(assets, columns, *rows, **self.market(-1))

    def market(self, t):
        """What the valuation of year t is told."""
        rate = RATES[t + 1]
        if self.keys.get("follow_market_rate"):
            return {"assumptions": {"risk_free_rate": RATES[min(t + 1, YEARS - 1)]}}
        if self.keys.get("indexed"):
            self.price_index *= 1 + INFLATION[t] if t >= 0 else 1
            real_rate = round((1 + rate) / 1.02 - 1, 12)
            return {"rate": real_rate, "assumptions": {"price_index": self.price_index}}
        return {"rate": rate}

    def amend(self, t, retirement_age=None, **changes):
        """From year t on."""
        if retirement_age:
            changes["retirement_age"] = retirement_age
            self.retirement_ages[t:] = [retirement_age] * (YEARS - t)
        changes["policy"] = self.keys | changes.get("policy", {})
        file = self.plan.scheme_file(**changes)
        cdc.amend(self.plan.db, file, from_year=FIRST_YEAR + t, reason="a test")

    def through_the_engine(self, **changes):
        rows = [
            (1, t, RETURNS[t], RETURNS[t], RATES[t], INFLATION[t], RATES[t + 1], RATES[t + 1])
            for t in range(YEARS)
        ]
        header = "scenario,year,equity,bonds,cash,inflation,short_rate,long_rate"
        market = {"market.model": "file", "market.file": str(self.plan.file(header, rows))}
        return cdc.paths(self.plan.db, changes=market | changes)

    def through_the_books(self):
        valuations = []
        for t in range(YEARS):
            self.register(ENTRY_AGE - t, self.entrants, first_day(t), ENTRANT_PAY)
            self.a_year(t)
            valuations.append(self.plan.value(FIRST_YEAR + t, RETURNS[t], **self.market(t)))
        return valuations

    def a_year(self, t):
        self.plan.book("contributions", *self.contributions(t))
        if events := [event for cohort in self.cohorts for event in self.events(cohort, t)]:
            self.plan.book("events", *events)

    def is_retired(self, cohort, t):
        """On the first day of year t."""
        reached = (cohort.age + year + 1 >= self.retirement_ages[year] for year in range(t))
        return cohort.age >= 65 or any(reached)

    def contributions(self, t):
        days = self.pay_days(t)
        for cohort in self.cohorts:
            if not self.is_retired(cohort, t):
                pay = cohort.pay * (1 + PAY_GROWTH) ** t / len(days)
                amounts = [round(share * pay, 2) for share in (0.05, 0.1, 1)]
                yield from ((id, day, *amounts) for id in cohort.active for day in days)

    def events(self, cohort, t):
        last_day = first_day(t + 1) - dt.timedelta(1)
        age = cohort.age + t
        if age in DYING:
            dead = cohort.active[::2] + cohort.others[::2]
            cohort.active, cohort.others = cohort.active[1::2], cohort.others[1::2]
            days = [last_day] * len(dead)
            if self.is_retired(cohort, t):
                days = [day.replace(day=15) for day in month_starts(t)]
            yield from ((id, day, "die") for id, day in zip(dead, days, strict=True))
        if age + 1 == LEAVING_ON_REACHING:
            leavers, cohort.active = cohort.active[::2], cohort.active[1::2]
            if self.plan.kind != "reserve-fund":  # which pays them out
                cohort.others = leavers
            yield from ((id, last_day, "leave") for id in leavers)
