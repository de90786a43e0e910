"""The sums that lead from a member's value at the last valuation to what they are quoted."""

from dataclasses import dataclass
from typing import NamedTuple


class Line(NamedTuple):
    """A total is the total before it, with the lines between them."""

    key: str
    amount: int
    is_total: bool = False


@dataclass(frozen=True, kw_only=True)
class Working:
    """In minor units. What is taken off is negative."""

    opening: int
    earlier_settlement: int = 0  # all that came and went up to one
    contributions: int = 0
    transfers_in: int = 0
    contributions_to_come: int = 0
    pensions_due: int = 0
    return_on_value: int = 0
    released: int = 0  # by a death
    remainder_is: str  # the key for whatever else leads to `value`
    value: int = 0  # that the scheme holds for them on the day
    difference_is: str = "reserve"  # the key for what leads from there to `worth`
    worth: int = 0  # if all were paid out
    lump_sum: int = 0
    pension: int = 0
    survivor_pension: int = 0  # that a death starts
    for_survivor: int = 0  # its value, if that is known

    @property
    def price(self) -> float | None:
        """Of a yearly pension of 1."""
        return (self.worth - self.lump_sum) / self.pension if self.pension else None

    @property
    def survivor_price(self) -> float | None:
        """The same, for a partner whose pension starts."""
        return self.for_survivor / self.survivor_pension if self.for_survivor else None

    def lines(self) -> list[Line]:
        """Down to the lump sum, or to the money that stands behind the pension."""
        changes = [
            Line("earlier_settlement", self.earlier_settlement),
            Line("contributions", self.contributions),
            Line("transfers_in", self.transfers_in),
            Line("contributions_to_come", self.contributions_to_come),
            Line("pensions_due", self.pensions_due),
            Line("return_on_value", self.return_on_value),
        ]
        remainder = self.value - self.released - self.opening - sum(one.amount for one in changes)
        changes += [Line(self.remainder_is, remainder), Line("released", self.released)]
        lines = [Line("opening_value", self.opening, True)]
        lines += [line for line in changes if line.amount]

        paid_out = self.worth if self.pension else self.lump_sum
        if paid_out != self.value:
            lines += [
                Line("value", self.value, True),
                Line(self.difference_is, paid_out - self.value),
            ]
        if not self.pension:
            return [*lines, Line("lump_sum", self.lump_sum, True)]
        if self.lump_sum:
            lines += [Line("worth", self.worth, True), Line("cash", -self.lump_sum)]
        return [*lines, Line("for_pension", self.worth - self.lump_sum, True)]
