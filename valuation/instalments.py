"""Cutting yearly pensions into what falls due on each day of a scheme year."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ledger.rows import take
from ledger.years import NEVER
from policies.actuarial.cents import round_to_minor
from valuation.cash_flows import DatedAmounts
from valuation.scheme.model import Scheme


class DueDays(NamedTuple):
    """A scheme year's."""

    days: np.ndarray
    next_year: int  # its first day
    delayed: int  # how many of the first are paid at the old level

    @classmethod
    def of(cls, year: int, valued_under: Scheme, is_adjusted: bool = True) -> "DueDays":
        """A year whose valuation is awaited has no adjustment to delay."""
        calendar, settings = valued_under.calendar, valued_under.settings
        days = calendar.due_days(year, settings.payments_per_year)
        return cls(days, calendar.first_day(year + 1), settings.delayed_instalments * is_adjusted)


class Instalments(NamedTuple):
    """What some members are due in a year."""

    regular: np.ndarray  # [member, due day]
    first: np.ndarray  # [member] on the day on which a pension starts, if that is no due day


@dataclass(frozen=True)
class Pensions:
    """Some members'."""

    yearly: np.ndarray
    delayed: np.ndarray  # see `Holding.DELAYED`
    starts: np.ndarray  # a day

    @classmethod
    def going_on(cls, yearly: np.ndarray, delayed: np.ndarray) -> "Pensions":
        """From before the year."""
        delayed = delayed.astype(np.int64) * (yearly != 0)
        return cls(yearly, delayed, np.full(len(yearly), -NEVER))

    def take(self, which: np.ndarray) -> "Pensions":
        return Pensions(**take(vars(self), which))

    def with_new(self, places: np.ndarray, new: "Pensions") -> "Pensions":
        """The same, but that some members have other pensions."""
        if not len(places):
            return self
        columns = {name: column.copy() for name, column in vars(self).items()}
        for name, column in columns.items():
            column[places] = getattr(new, name)
        return Pensions(**columns)

    def for_a_part(self, share: np.ndarray) -> "Pensions":
        """For a last year, over which a part of a year's pension is spread."""
        return replace(self, yearly=round_to_minor(self.yearly * share))

    def instalments(self, due_days: DueDays, last_days: np.ndarray) -> Instalments:
        """Each is paid in advance, to whoever is there on its day: up to `last_days`.

        A pension that starts between two due days begins with the rest of the earlier one's.
        """
        days = due_days.days
        regular = equal_parts(self.yearly, len(days))
        if due_days.delayed:
            at_the_old_level = equal_parts(self.yearly + self.delayed, len(days))
            regular[:, : due_days.delayed] = at_the_old_level[:, : due_days.delayed]

        first = np.zeros(len(regular), np.int64)
        starts = self.starts
        within = (starts > days[0]) & (starts < due_days.next_year) & (starts <= last_days)
        places = np.flatnonzero(within & ~np.isin(starts, days))
        period = np.searchsorted(days, starts[places]) - 1
        following = np.append(days, due_days.next_year)[period + 1]
        share = (following - starts[places]) / (following - days[period])
        first[places] = round_to_minor(regular[places, period] * share)

        regular[(starts[:, None] > days) | (last_days[:, None] < days)] = 0
        return Instalments(regular, first)

    def due(self, keys: np.ndarray, due_days: DueDays, last_days: np.ndarray) -> DatedAmounts:
        """The same as rows."""
        regular, first = self.instalments(due_days, last_days)
        member, instalment = np.nonzero(regular)
        rows = DatedAmounts(keys[member], due_days.days[instalment], regular[member, instalment])
        return rows + DatedAmounts(keys, self.starts, first).take(first != 0)


def equal_parts(pension: np.ndarray, count: int) -> np.ndarray:
    """[member, instalment] Of a yearly pension. The first ones take any odd cents."""
    each, odd_cents = np.divmod(pension[:, None], count)
    return each + (np.arange(count) < odd_cents)


def share_of_a_term(years_left: np.ndarray, years_on: int) -> np.ndarray:
    """How much of a fixed-term pension is left to pay, in a year whose valuation is awaited."""
    return np.clip(years_left - years_on, 0, 1)
