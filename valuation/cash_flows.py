"""Money by member and day: contributions in, and pensions out."""

from dataclasses import dataclass, replace

import numpy as np

from ledger.rows import joined, netted, take
from ledger.years import Calendar
from policies.year import Flows
from valuation.roll import Roll


@dataclass(frozen=True)
class DatedAmounts:
    """Rows of a member's key, the day from which an amount counts, and that amount."""

    member: np.ndarray
    day: np.ndarray
    amount: np.ndarray

    @classmethod
    def none(cls) -> "DatedAmounts":
        return cls(*np.zeros((3, 0), np.int64))

    def __add__(self, other: "DatedAmounts") -> "DatedAmounts":
        """The rows of both."""
        if not len(other.member):
            return self
        return DatedAmounts(**joined([vars(self), vars(other)]))

    def __sub__(self, other: "DatedAmounts") -> "DatedAmounts":
        """With rows that cancel the other's."""
        return self + replace(other, amount=-other.amount)

    def take(self, which: np.ndarray) -> "DatedAmounts":
        return DatedAmounts(**take(vars(self), which))

    def netted(self) -> "DatedAmounts":
        """One row for each member and day, in that order."""
        return DatedAmounts(**netted(vars(self), ("member", "day"), "amount"))

    def for_the_rule(self, calendar: Calendar, year: int, roll: Roll) -> Flows:
        """Added up by member and day, so that the order of rows cannot touch the last digit."""
        rows = {"place": roll.places(self.member), "day": self.day, "amount": self.amount}
        net = netted(rows, ("place", "day"), "amount")
        return Flows(net["place"], calendar.fraction(year, net["day"]), net["amount"], len(roll))
