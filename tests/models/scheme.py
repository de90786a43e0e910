"""A scheme as the models see it: its members, its calendar and its terms."""

import datetime as dt
import math
from dataclasses import dataclass

FIRST_YEAR = 2023
RETIREMENT_AGE = 65
ONE_DAY = dt.timedelta(days=1)


def whole_years(start, end):
    """The years completed from one day to another, as an age is counted."""
    years = end.year - start.year
    if (end.month, end.day) < (start.month, start.day):
        return years - 1
    return years


@dataclass(frozen=True)
class Member:
    """A row of the register."""

    born: dt.date
    joined: dt.date
    salary: int


@dataclass(frozen=True)
class Scheme:
    """What stays the same through the years. A year is named by the one in which it ends."""

    kind: str
    policy: dict[str, float]
    members: dict[str, Member]
    mortality: dict[int, float]  # q by age, which is 1 at the last
    last_month: int  # the year ends with this month
    payments_per_year: int
    rounded: bool = True  # False leaves every amount unrounded
    survivors: dict | None = None  # the keys of that section

    @property
    def pays_before_retirement(self):
        return self.survivors["before_retirement"] == "pension"

    def first_day(self, year):
        if self.last_month == 12:
            return dt.date(year, 1, 1)
        return dt.date(year - 1, self.last_month + 1, 1)

    def last_day(self, year):
        return self.first_day(year + 1) - ONE_DAY

    def year_of(self, day):
        if day.month > self.last_month:
            return day.year + 1
        return day.year

    def part(self, day, year):
        """The part of the year from a day to its end, both counted. At most the whole year."""
        first = self.first_day(year)
        following = self.first_day(year + 1)
        return (following - max(day, first)) / (following - first)

    def age(self, member, year):
        """A member's age on the first day of a year."""
        return whole_years(self.members[member].born, self.first_day(year))

    def due_days(self, year):
        """The days on which a year's pension is paid, in advance."""
        first = self.first_day(year)
        days = []
        for months in range(0, 12, 12 // self.payments_per_year):
            years_on, month = divmod(first.month - 1 + months, 12)
            days.append(dt.date(first.year + years_on, month + 1, 1))
        return days

    def instalments(self, pension):
        """A year's pension in equal parts, of which the first take any odd cents."""
        equal = dict.fromkeys(range(self.payments_per_year), 1)
        return list(self.split(pension, equal).values())

    def cents(self, amount):
        """To the nearest cent, with halves away from zero."""
        if not self.rounded:
            return amount
        return int(math.copysign(math.floor(abs(amount) + 0.5), amount))

    def split(self, total, weights):
        """A total shared in proportion to the weights, by largest remainder."""
        weight = sum(weights.values())
        exact = {key: total * weights[key] / weight for key in weights}
        if not self.rounded:
            return exact
        shares = {key: math.floor(exact[key]) for key in exact}
        by_remainder = sorted(exact, key=lambda key: shares[key] - exact[key])
        for key in by_remainder[: total - sum(shares.values())]:
            shares[key] += 1
        return shares
