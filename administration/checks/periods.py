"""Service that lies before or between the periods which payroll gave."""

from dataclasses import dataclass

import numpy as np

from administration.checks.series import middle
from administration.checks.survey import Examined
from ledger.rows import one_key, take
from ledger.years import NEVER

_DAYS_OF_A_GAP = 4  # or more; periods of working days leave out weekends
_SHORTEST_MONTH = 28


@dataclass(frozen=True)
class Gaps:
    """In order of member and day."""

    place: np.ndarray
    first_day: np.ndarray
    last_day: np.ndarray
    is_whole: np.ndarray  # as long as a month, or as the member's usual period: a row is missing

    def take(self, which: np.ndarray) -> "Gaps":
        return Gaps(**take(vars(self), which))

    def covering(self, month_starts: np.ndarray) -> np.ndarray:
        """[gap, month] The whole gaps that hold most of a month. The last start ends the months."""
        first = np.maximum(self.first_day[:, None], month_starts[:-1])
        stop = np.minimum(self.last_day[:, None] + 1, month_starts[1:])
        return self.is_whole[:, None] & (2 * (stop - first) > np.diff(month_starts))


def gaps_of(some: Examined) -> Gaps:
    slips, days = some.history.payslips, some.survey.days
    slips = slips.take(
        (np.bincount(slips.place[slips.has_period], minlength=len(some)) > 0)[slips.place]
        & ~slips.back_pay
        & (slips.earliest_day <= days[-1])
        & (np.where(slips.has_period, slips.last_day, slips.day) >= days[0])
    )
    # A row without a period covers whatever lies before it.
    first = np.where(slips.has_period, slips.first_day, days[0])
    last = np.where(slips.has_period, slips.last_day, slips.day)
    order = np.argsort(one_key(slips.place, first), kind="stable")
    place, first, last = slips.place[order], first[order], last[order]

    width = 4 * NEVER
    reached = np.maximum.accumulate(place * width + last)
    covered_to = np.append(-width, reached)[:-1] - place * width
    began, ended = some.spells.latest_begun(place, first - 1)
    gap_first = np.maximum(np.maximum(covered_to + 1, days[0]), began)
    gap_last = np.minimum(first - 1, ended)
    length = gap_last - gap_first + 1

    usual = middle(place, np.where(slips.has_period[order], last - first + 1, np.nan))
    gaps = Gaps(place, gap_first, gap_last, length >= np.fmin(usual, _SHORTEST_MONTH))
    return gaps.take(length >= _DAYS_OF_A_GAP)
