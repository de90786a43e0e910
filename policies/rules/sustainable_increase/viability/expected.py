"""Today's value of the accrual and the contributions that members' service is expected to bring."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from policies.rules.sustainable_increase.pricing import Pricing
from policies.viability import Service
from policies.year import Opening, Year


class Priced(NamedTuple):
    """A valuation's decision, and the prices that follow from it."""

    pricing: Pricing
    factors: np.ndarray  # [horizon] the adjustments to come
    unit_values: np.ndarray  # [member] of a pension of 1 that has had the first of them
    cover: float  # the assets, over the cost of increases that match inflation


class YearOfService(NamedTuple):
    """[member] What one coming year brings for each 1 of today's yearly pay or contributions."""

    amount: np.ndarray
    value: np.ndarray  # today, if it is paid in the middle of their service in the year


def years_of_service(
    service: Service, pricing: Pricing, growth: np.ndarray, years: int
) -> Iterator[YearOfService]:
    """`growth` is the level of pay in each year, for 1 today."""
    for year in range(years):
        part, middle = service.in_year(year)
        first, last = pricing.log_prices[year : year + 2]
        amount = part * growth[year]
        yield YearOfService(amount, amount * np.exp(first + middle * (last - first)))


@dataclass(frozen=True)
class Expected:
    """[member] Over some years."""

    of_contributions: np.ndarray  # the value of paying 1 a year
    of_pension: np.ndarray  # the value of earning a pension of 1 a year

    def take(self, which: np.ndarray) -> "Expected":
        return Expected(self.of_contributions[which], self.of_pension[which])

    def accrual(
        self, accrual_rate: float | None, pay: np.ndarray, contributions: np.ndarray
    ) -> np.ndarray:
        """Its value. Without a rate, contributions buy pension at just that."""
        if accrual_rate is None:
            return contributions * self.of_contributions
        return accrual_rate * pay * self.of_pension


def sacrificed(year: Year, sacrifice_rate: float | None) -> np.ndarray:
    """[member] For a whole year: as payroll said, or else what brings their own up to the rate."""
    recorded = year.yearly_sacrifice + np.zeros(len(year.members))
    if sacrifice_rate is None:
        return recorded
    lacking = sacrifice_rate * year.yearly_pay - year.yearly_employee
    return np.where(recorded > 0, recorded, np.clip(lacking, 0, year.yearly_employer))


@dataclass(frozen=True)
class Actives:
    """The active members alone, with their pay and contributions for a whole year."""

    among: np.ndarray  # [of everyone] who they are
    pricing: Pricing  # for its rates only, since its members may be everyone
    factors: np.ndarray
    unit_values: np.ndarray
    service: Service
    growth: np.ndarray  # [year] the level of pay, for 1 of `pay`
    pay: np.ndarray
    contributions: np.ndarray
    own: np.ndarray  # the part of those, with any salary sacrifice

    def __len__(self) -> int:
        return len(self.pay)

    @classmethod
    def after(cls, year: Year, priced: Priced, sacrifice_rate: float | None) -> Self:
        """They go on as in the year just ended, with pay that rises with inflation."""
        both = year.yearly_employee + year.yearly_employer
        own = year.yearly_employee + sacrificed(year, sacrifice_rate)
        return cls._of(year.movements.active, priced, year.yearly_pay, both, own)

    @classmethod
    def at_the_opening(cls, opening: Opening, priced: Priced) -> Self:
        """Nothing is known of their contributions."""
        nothing = np.zeros(len(opening.members))
        pay = opening.yearly_pay + nothing
        return cls._of(pay > 0, priced, pay, nothing, nothing)

    @classmethod
    def _of(
        cls, among: np.ndarray, priced: Priced, pay: np.ndarray, both: np.ndarray, own: np.ndarray
    ) -> Self:
        pricing, members = priced.pricing, priced.pricing.members
        starts = members.pension_starts(~among)[among]
        service = Service.until_retirement(np.zeros(len(starts)), starts, members.age[among])
        unit_values = priced.unit_values[among]
        if (late := service.retires != starts).any():
            theirs = replace(pricing, members=members.take(np.flatnonzero(among)[late]))
            unit_values[late] = theirs.unit_values(priced.factors, service.retires[late])
        growth = np.cumprod(1 + pricing.inflation)
        amounts = (pay[among], both[among], own[among])
        return cls(among, pricing, priced.factors, unit_values, service, growth, *amounts)

    def over(self, years: int) -> Expected:
        """Pension that is earned in a year misses the adjustments up to that year's start."""
        missed = np.cumprod(np.append(1, self.factors[1:years]))
        paid, earned = np.zeros(len(self)), np.zeros(len(self))
        coming = years_of_service(self.service, self.pricing, self.growth, years)
        for year, one in enumerate(coming):
            paid += one.value
            earned += one.amount / missed[year]
        return Expected(paid, earned * self.unit_values)

    def everyones(self, figures: np.ndarray) -> np.ndarray:
        """With 0 for those who are not active."""
        spread = np.zeros(len(self.among))
        spread[self.among] = figures
        return spread
