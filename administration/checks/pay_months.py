"""The months in which each employer pays, as its members' rows show them.

No setting says how often payroll comes, so a member is held against their colleagues.
"""

from collections.abc import Iterator
from functools import cached_property
from statistics import median_low

import numpy as np

from administration.lookups.service import Spells
from ledger.books import Books

_MID_MONTH = 15  # rows dated before this day may be for the month before


class PayMonths:
    """A month is a place among the calendar months that lie wholly within some days."""

    def __init__(self, books: Books, days: range) -> None:
        ends = np.array([days[0] - 1, days.stop]).astype("datetime64[D]").astype("datetime64[M]")
        months = np.arange(ends[0] + 1, ends[1] + 1)
        self.names = months[:-1].astype(str).tolist()
        self.starts = months.astype("datetime64[D]").astype(np.int64)  # and the day after the last
        # [employer, month] Of those who paid at all: who was in service throughout, and who paid.
        shape = (len(books.codes) + 1, len(self.names))
        self.staff, self.payers = np.zeros(shape, np.int64), np.zeros(shape, np.int64)
        self.rows = np.zeros(shape[0], np.int64)
        self._early_rows = np.zeros(shape[0], np.int64)
        self.in_work = np.zeros(shape[0], np.int64)  # members with service in the first months
        self.active_payers = 0  # of all those, how many have rows
        self.last_day = days[0] - 1  # of any row

    def month_of(self, days: np.ndarray) -> np.ndarray:
        """-1 before the first, and their number after the last."""
        return self._month_of_day.take(days - (self.starts[0] - 1), mode="clip")

    @cached_property
    def _month_of_day(self) -> np.ndarray:
        """From the day before the first month to the day after the last."""
        days = np.arange(self.starts[0] - 1, self.starts[-1] + 1)
        return np.searchsorted(self.starts, days, "right") - 1

    def by_month(
        self, members: int, places: np.ndarray, days: np.ndarray, amounts: np.ndarray
    ) -> np.ndarray:
        """[member, month] The sum of some rows' amounts."""
        width = len(self.names) + 2
        cells = places * width + self.month_of(days) + 1
        return np.bincount(cells, amounts, members * width).reshape(members, width)[:, 1:-1]

    def with_rows(self, members: int, places: np.ndarray, days: np.ndarray) -> np.ndarray:
        """[member, month] Whether there are any of some rows."""
        found = np.zeros((len(self.names) + 2, members), bool)
        found[self.month_of(days) + 1, places] = True
        return found[1:-1].T

    def in_service(self, spells: Spells) -> np.ndarray:
        """[member, month] Who was, on every day of it."""
        months = zip(self.starts[:-1].tolist(), self.starts[1:].tolist(), strict=True)
        return np.array([spells.throughout(first, stop - 1) for first, stop in months]).T

    def add(
        self, employers: np.ndarray, in_service: np.ndarray, places: np.ndarray, days: np.ndarray
    ) -> None:
        """Count some members, and their rows."""
        count = len(self.rows)
        has_rows = np.bincount(places, minlength=len(employers)) > 0
        staff = in_service & has_rows[:, None]
        payers = staff & self.with_rows(len(employers), places, days)
        for month in range(len(self.names)):
            self.staff[:, month] += np.bincount(employers[staff[:, month]], minlength=count)
            self.payers[:, month] += np.bincount(employers[payers[:, month]], minlength=count)
        is_early = days - self.starts[np.maximum(self.month_of(days), 0)] < _MID_MONTH - 1
        self.rows += np.bincount(employers[places], minlength=count)
        self._early_rows += np.bincount(employers[places[is_early]], minlength=count)
        in_work = in_service[:, :2].all(axis=1)
        self.in_work += np.bincount(employers[in_work], minlength=count)
        self.active_payers += int((in_work & has_rows).sum())
        self.last_day = max(self.last_day, int(days.max(initial=0)))

    @property
    def pays_early(self) -> np.ndarray:
        """By employer."""
        return 2 * self._early_rows > self.rows

    @cached_property
    def paid(self) -> np.ndarray:
        """[employer, month] Whether most staff paid. Half will do beside a month when most did."""
        most = 2 * self.payers > self.staff
        beside = np.zeros_like(most)
        beside[:, 1:] = most[:, :-1]
        beside[:, :-1] |= most[:, 1:]
        return most | (beside & (self.payers > 0) & (2 * self.payers == self.staff))

    @cached_property
    def paid_by_most(self) -> list[int]:
        """The months in which most of the whole scheme paid."""
        return np.flatnonzero(2 * self.payers.sum(axis=0) > self.staff.sum(axis=0)).tolist()

    def skipped(self, due_before: int) -> Iterator[tuple[int, list[int]]]:
        """Employers, and the months that break their rhythm.

        Those after an employer's last count only if they come before the month `due_before`.
        """
        for employer in np.flatnonzero(self.paid.sum(axis=1) > 1).tolist():
            paid = np.flatnonzero(self.paid[employer]).tolist()
            usual_gap = median_low(np.diff(paid).tolist())
            step = 1 if usual_gap <= 2 else usual_gap
            # A day or two can carry a quarter's pay day into the next month.
            slack = 0 if step == 1 else 1
            months = list(range(paid[0] - step, slack - 1, -step))[::-1]
            for month, until in zip(paid, [*paid[1:], due_before], strict=True):
                months += range(month + step, min(until, len(self.names)) - slack, step)
            if months := [month for month in months if self.staff[employer, month]]:
                yield employer, months
