"""Who paid in which month, gathered while each run of members is examined.

What is missing shows only against all of a member's colleagues. So those who may lack a row are
noted here, and only they are read again once everyone has been counted.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from administration.checks.findings import MOST_LISTED_SINGLY
from administration.checks.pay_months import PayMonths
from administration.checks.periods import gaps_of
from administration.checks.survey import Examined, Survey
from ledger.keys import listed


class _Noted(NamedTuple):
    """Of a run of members."""

    keys: np.ndarray
    employers: np.ndarray
    unpaid: np.ndarray  # [member, month] in service throughout, and no regular row
    lacks_rows: np.ndarray  # whatever colleagues did: for all service, or between periods


class Attendance:
    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.months = PayMonths(survey.books, survey.days)
        self.gives_periods = np.zeros(len(self.months.rows), bool)  # by employer
        self._in_a_gap = np.zeros_like(self.months.staff)
        self._noted: list[_Noted] = []

    def count(self, some: Examined) -> None:
        months, employers = self.months, some.details.employer
        paid, spells, gaps = some.payments, some.spells, gaps_of(some)
        in_service = months.in_service(spells)
        months.add(employers, in_service, paid.place, paid.day)
        self.gives_periods[employers[paid.place[paid.last_day >= some.books.opens]]] = True
        np.add.at(self._in_a_gap, employers[gaps.place], gaps.covering(months.starts))

        regular = ~paid.back_pay
        unpaid = in_service & ~months.with_rows(len(some), paid.place[regular], paid.day[regular])
        lacks_rows = np.zeros(len(some), bool)
        lacks_rows[spells.place[spells.last_day >= some.books.opens]] = True
        lacks_rows[paid.place] = False
        lacks_rows[gaps.place] = True
        self._noted.append(_Noted(listed(some.keys), employers, unpaid, lacks_rows))

    def absentees(self) -> np.ndarray:
        """The keys of all who may lack a row."""
        parts = [
            keys[lacks_rows | (unpaid & self.months.paid[employers]).any(axis=1)]
            for keys, employers, unpaid, lacks_rows in self._noted
        ]
        return np.concatenate([np.zeros(0, np.int64), *parts])

    @cached_property
    def left_out(self) -> np.ndarray:
        """[employer, month] Whether the periods of many members, and of most, pass it by."""
        return (self._in_a_gap > MOST_LISTED_SINGLY) & (2 * self._in_a_gap > self.months.staff)
