"""Dates and scheme years. A day is a count from 1 January 1970, as in numpy."""

import calendar
import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ledger.errors import Refusal

_EPOCH = dt.date(1970, 1, 1).toordinal()
NEVER = 10**6  # later than any real day
FIRST_YEAR = 1  # these two stand for no limit
LAST_YEAR = 9999
_FEW_DAYS = 100


def day_of(date: dt.date) -> int:
    """A date as the books store it."""
    return date.toordinal() - _EPOCH


def date_of(day: int) -> dt.date:
    """A stored day as a date."""
    return dt.date.fromordinal(int(day) + _EPOCH)


def given_day(date: dt.date | str, what: str) -> int:
    """A date passed as an argument."""
    try:
        return day_of(dt.date.fromisoformat(date) if isinstance(date, str) else date)
    except ValueError:
        raise Refusal("bad-argument", f"{what} {date!r} is not a date like 2024-12-31.") from None


def iso_dates(days: np.ndarray) -> np.ndarray:
    """Days as text like 2024-12-31."""
    distinct, index = np.unique(days, return_inverse=True)
    return distinct.astype("datetime64[D]").astype(str).astype(object)[index]


def stamps(days: np.ndarray) -> np.ndarray:
    """Days as numbers like 20241231, whose differences give whole years."""
    return _of_each_day(_stamps, np.asarray(days))


def _stamps(days: np.ndarray) -> np.ndarray:
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    count = months.astype(np.int64)
    day = (dates - months).astype(np.int64) + 1
    return (count // 12 + 1970) * 10000 + (count % 12 + 1) * 100 + day


def month_start(days: np.ndarray) -> np.ndarray:
    """The first day of the calendar month of each."""
    return _of_each_day(_month_start, days)


def _month_start(days: np.ndarray) -> np.ndarray:
    return days.astype("datetime64[D]").astype("datetime64[M]").astype("datetime64[D]").astype(int)


def _of_each_day(function: Callable[[np.ndarray], np.ndarray], days: np.ndarray) -> np.ndarray:
    """numpy's calendar is slow, and many rows share few days, so it is asked once for each."""
    if days.size > _FEW_DAYS and days.dtype.kind == "i":
        first, last = int(days.min()), int(days.max())
        if last - first < days.size:
            return function(np.arange(first, last + 1))[days - first]
    return function(days)


def whole_years(first: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Completed years. An anniversary of 29 February falls on 1 March in other years."""
    return (stamps(last) - stamps(first)) // 10000


def anniversaries(days: np.ndarray, years: np.ndarray) -> np.ndarray:
    """The day on which so many years are completed, as `whole_years` counts them."""
    months = days.astype("datetime64[D]").astype("datetime64[M]") + 12 * years
    return months.astype("datetime64[D]").astype(np.int64) + days - month_start(days)


def _clipped(year: int, month: int, day: int) -> dt.date:
    """That day of the month, or its last if the month is shorter."""
    return dt.date(year, month, min(day, calendar.monthrange(year, month)[1]))


def months_later(day: int, months: int) -> int:
    """The same day of a later month, or that month's last."""
    date = date_of(day)
    years, month = divmod(date.month - 1 + months, 12)
    return day_of(_clipped(date.year + years, month + 1, date.day))


@dataclass(frozen=True)
class Calendar:
    """A scheme year is named by the calendar year in which it ends."""

    month: int = 12
    day: int = 31

    @classmethod
    def ending(cls, year_end: str) -> "Calendar":
        """From a month and a day, like `03-31`."""
        month, day = year_end.split("-")
        return cls(int(month), int(day))

    def last_day(self, year: int) -> int:
        return day_of(_clipped(year, self.month, self.day))

    def first_day(self, year: int) -> int:
        return self.last_day(year - 1) + 1

    def length(self, year: int) -> int:
        return self.last_day(year) - self.last_day(year - 1)

    def year_of(self, days: np.ndarray) -> np.ndarray:
        """The scheme year in which each day falls."""
        if not len(days):
            return np.zeros(0, np.int64)
        first, last = date_of(days.min()).year, date_of(days.max()).year
        ends = [self.last_day(year) for year in range(first, last + 1)]
        return first + np.searchsorted(ends, days)

    def year_of_day(self, day: int) -> int:
        return int(self.year_of(np.array([day]))[0])

    def days(self, year: int) -> range:
        return range(self.first_day(year), self.last_day(year) + 1)

    def fraction(self, year: int, days: np.ndarray) -> np.ndarray:
        """The part of the year for which a flow earns: its own day and the last both count."""
        return (self.last_day(year) - days + 1) / self.length(year)

    def years_from(self, year: int, days: np.ndarray) -> np.ndarray:
        """From the start of a scheme year to the start of each day, with the part of a year."""
        own_years = self.year_of(days)
        first = min(int(own_years.min(initial=year)), year)
        last = int(own_years.max(initial=year))
        starts = np.array([self.first_day(one) for one in range(first, last + 2)])
        start = starts[own_years - first]
        return own_years - year + (days - start) / (starts[own_years - first + 1] - start)

    def due_days(self, year: int, payments_per_year: int) -> np.ndarray:
        """The days of a year's instalments: its first day, and then whole months apart."""
        start = date_of(self.first_day(year))
        months = range(start.month - 1, start.month + 11, 12 // payments_per_year)
        return np.array(
            [day_of(_clipped(start.year + m // 12, m % 12 + 1, start.day)) for m in months]
        )

    def age_origin(self, births: np.ndarray) -> np.ndarray:
        """The scheme year on whose first day a member was 0, so that age = year - origin."""
        common_year = 2002
        start = np.array([self.first_day(common_year)])
        return common_year - whole_years(births, start)
