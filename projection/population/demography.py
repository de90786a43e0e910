"""What moves the numbers of a projection's members, year by year."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TypeVar

import numpy as np

from policies.actuarial.mortality import Mortality

Item = TypeVar("Item")


@dataclass(frozen=True)
class Demography:
    """What moves the numbers of members, and their pay."""

    first_year: int
    mortality: Sequence[Mortality]  # as it turns out in each year; the last holds from then on
    leave_rates: np.ndarray  # by the age reached at the valuation
    pay_growth: float
    timing: float  # the part of the year for which contributions earn
    fractions: Sequence[np.ndarray]  # of each year's due dates; the last holds from then on
    foresight: bool  # whether a valuation knows the coming year's contributions
    # Each of these three is by year, and the last holds from then on.
    exact_ages: Sequence[bool] = (False,)
    on_the_day: Sequence[bool] = (False,)
    delayed: Sequence[int] = (0,)  # instalments at the old level

    def dying(
        self, year: np.ndarray, sex: np.ndarray, age: np.ndarray, part_age: np.ndarray
    ) -> np.ndarray:
        """The chance of that, for those who have these ages as these years begin."""
        rates = self.rates(sex, age, year)
        if not any(self.exact_ages):
            return rates
        part_age = part_age * in_years(self.exact_ages, year)
        return rates + (self.rates(sex, age + 1, year) - rates) * part_age

    def rates(self, sex: np.ndarray, age: np.ndarray, year: np.ndarray) -> np.ndarray:
        """The same at whole ages."""
        rates = self.mortality[0].rates(sex, age, self.first_year + year)
        alike = groupby(enumerate(self.mortality), lambda one: (id(one[1].male), one[1].shift))
        for first, mortality in [next(years) for _, years in alike][1:]:
            later = mortality.rates(sex, age, self.first_year + year)
            rates = np.where(year >= first, later, rates)
        return rates

    def mortality_of(self, year: int) -> Mortality:
        return _of_year(self.mortality, year)

    @property
    def last_age(self) -> int:
        return max(mortality.last_age for mortality in self.mortality)

    def fractions_of(self, year: int) -> np.ndarray:
        return _of_year(self.fractions, year)


def _of_year(by_year: Sequence[Item], year: int) -> Item:
    return by_year[min(year, len(by_year) - 1)]


def in_years(by_year: Sequence[int], years: np.ndarray) -> np.ndarray:
    """`_of_year`, for many at once."""
    return np.array(by_year)[np.minimum(years, len(by_year) - 1)]
