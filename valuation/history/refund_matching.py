"""Matching refunds to the contributions that they take back, the latest first.

What is taken back counts as never paid, with the pay that went with it. So the member keeps neither
the gain nor the loss on it.
"""

from dataclasses import dataclass, replace

import numpy as np

from ledger.rows import groups, summed
from ledger.years import NEVER, Calendar
from valuation.history.payslips import Payslips


@dataclass(frozen=True)
class TakeBacks:
    """One place in each array for each refund, or other row that is treated as one."""

    place: np.ndarray  # of its member
    day: np.ndarray
    reach: np.ndarray  # the earliest day on which what it took back had a bearing


def after_take_backs(
    slips: Payslips, calendar: Calendar, last_day: int, can_be_taken: np.ndarray
) -> tuple[Payslips, TakeBacks]:
    """The rows less what was taken back up to `last_day`. What finds no match stays as it is."""
    takes_back = (slips.is_refund | _are_large_negatives(slips, calendar)) & (slips.day <= last_day)
    takers = np.flatnonzero(takes_back)
    if not len(takers):
        return slips, TakeBacks(takers, takers, takers)

    matching = _Matching(slips)
    is_source = can_be_taken & (slips.money > 0) & np.isin(slips.place, slips.place[takers])
    sources: dict[int, list[int]] = {}
    for row in _in_order(slips, np.flatnonzero(is_source))[::-1].tolist():
        sources.setdefault(int(slips.place[row]), []).append(row)
    takers = _in_order(slips, takers)
    reach = [matching.take(row, sources.get(int(slips.place[row]), [])) for row in takers.tolist()]
    return matching.what_is_left(), TakeBacks(
        slips.place[takers], slips.day[takers], np.array(reach)
    )


def _are_large_negatives(slips: Payslips, calendar: Calendar) -> np.ndarray:
    """Payroll puts small errors right with a negative row, which is a dated flow like any other.

    Rows that take back over half of their year's contributions are a refund in all but name. As
    flows, a loss on the money in between would leave the member owing.
    """
    money = slips.money
    negative = (money < 0) & ~slips.is_refund
    if not negative.any():
        return negative
    group, first = groups(slips.place, calendar.year_of(slips.day))
    paid = summed(group, np.maximum(money, 0), len(first))
    taken = summed(group, -money * negative, len(first))
    return negative & (2 * taken > paid)[group]


def _in_order(slips: Payslips, rows: np.ndarray) -> np.ndarray:
    """By day, and then by all else that could matter, so that the order of booking cannot."""
    ties = (slips.arrived, slips.first_day, slips.pay, slips.employer, slips.employee)
    return rows[np.lexsort([column[rows] for column in (*ties, slips.day)])]


class _Matching:
    def __init__(self, slips: Payslips) -> None:
        self._slips = slips
        self._employee = slips.employee.copy()
        self._employer = slips.employer.copy()
        self._sacrifice = slips.sacrifice.copy()
        # Of each row: the money that took its share of the pay along, and pay that was named.
        self._taken_with_share = np.zeros(len(slips), np.int64)
        self._pay_taken = np.zeros(len(slips))

    def take(self, taker: int, sources: list[int]) -> int:
        """Each payer gets back their own money. Returns the take-back's reach."""
        slips = self._slips
        whole = -int(slips.employee[taker] + slips.employer[taker])
        names_its_pay = slips.pay_given[taker] and not slips.is_refund[taker]
        reach = NEVER
        for left in (self._employee, self._employer):
            for source in sources:
                part = min(-left[taker], left[source])
                if part <= 0 or slips.day[source] > slips.day[taker]:
                    continue
                if left is self._employer:
                    self._take_sacrifice(taker, source, int(part))
                left[source] -= part
                left[taker] += part
                if names_its_pay and slips.pay_given[source]:
                    self._pay_taken[source] -= slips.pay[taker] * part / whole
                else:
                    self._taken_with_share[source] += part
                reach = min(reach, slips.day[source], slips.first_day[source] or NEVER)
        return reach

    def _take_sacrifice(self, taker: int, source: int, part: int) -> None:
        """With a `part` of the employer's money: what the taker says of it, or else its share."""
        sacrifice, employer = self._sacrifice, self._employer
        if not (sacrifice[source] or sacrifice[taker]):
            return
        row = taker if self._slips.sacrifice[taker] else source
        taken = min(part * int(sacrifice[row]) // int(employer[row]), sacrifice[source])
        sacrifice[source] -= taken
        sacrifice[taker] += taken * (row == taker)

    def what_is_left(self) -> Payslips:
        slips = self._slips
        before, after = slips.money, self._employee + self._employer
        touched = before != after
        kept = np.ones(len(slips))
        # A source keeps the share that was not taken, and a taker the share that found no match.
        left = np.where((before > 0) & (after > 0), before - self._taken_with_share, after)
        np.divide(left, before, out=kept, where=touched)
        kept = np.clip(kept, 0, 1)
        pay = np.rint(slips.pay * kept - self._pay_taken * (after > 0)).astype(np.int64)
        pay = np.where(touched & (before > 0), np.maximum(pay, 0), pay)
        return replace(
            slips,
            employee=self._employee,
            employer=self._employer,
            sacrifice=self._sacrifice,
            pay=pay,
            kept=kept,
        )
