"""What a design pays each cohort in a block of scenarios, and what every design needs for that."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from policies.actuarial.annuities import year_prices
from policies.kernel import Market
from projection.studies.compare.cohorts import Cohorts
from projection.studies.measures import price_index

_NEWTON_STEPS = 12  # the equation is convex and smooth: half as many reach the last digits
_MOST_LOG_CHANGE = 3.0  # a year


class Payouts(NamedTuple):
    """All but `income` are by [cohort, scenario], for each member of today.

    What is `_worth` something is discounted to today with the return that their money earned.
    """

    income: np.ndarray  # [pension year, cohort, scenario] yearly, in the money of its time
    left_at_death: np.ndarray  # in today's prices
    money_worth: np.ndarray  # their share of the opening assets, and their contributions
    income_worth: np.ndarray
    all_worth: np.ndarray  # of that income, what is left at death, and an insurer's loading
    whole_year: np.ndarray | None = None  # the first whole year's pension, if `income` has more


@dataclass(frozen=True)
class Block:
    """One block of scenarios, as the cohorts live through it."""

    cohorts: Cohorts
    market: Market

    @cached_property
    def prices(self) -> np.ndarray:
        """[year, scenario] At its start, for 1 today. It has one year more."""
        index = price_index(self.market.inflation)
        return np.vstack([np.ones(index.shape[1]), index])

    @cached_property
    def pension_prices(self) -> np.ndarray:
        """[pension year, cohort, scenario] The price index at its start."""
        return self.prices[self.cohorts.year_of]

    @cached_property
    def annuity_prices(self) -> np.ndarray:
        """[pension year, cohort, scenario] Of 1 in that year, on the curve at their retirement."""
        cohorts = self.cohorts
        times, time_of = np.unique(cohorts.retires, return_inverse=True)
        curves = self.market.curve[times, : len(cohorts.year_of) + 1].swapaxes(0, 1)
        whole, saved = year_prices(curves[:-1], curves[1:], cohorts.instalments)
        return (
            cohorts.alive_in_retirement[..., None] * whole[:, time_of]
            - cohorts.dying_in_retirement[..., None] * saved[:, time_of]
        )

    def annuity(self, money: np.ndarray, increase: float) -> np.ndarray:
        """The `income` that money buys at cost, if it is to rise by so much a year."""
        levels = (1 + increase) ** self._pension_years
        return money / (self.annuity_prices * levels).sum(axis=0) * levels

    def annuity_starting_at(self, money: np.ndarray, first: np.ndarray) -> np.ndarray:
        """The `income` that starts so high, and has whatever yearly change the money pays for."""
        years = self._pension_years
        # Where the first year alone would cost about all the money, there is nothing to solve.
        price = np.maximum(money / first, 1.001 * self.annuity_prices[0])
        log_change = np.zeros_like(money)
        for _ in range(_NEWTON_STEPS):
            values = self.annuity_prices * np.exp(log_change * years)
            cost = values.sum(axis=0)
            duration = np.maximum((values * years).sum(axis=0) / cost, 1e-9)
            step = np.clip(np.log(cost / price) / duration, -1, 1)
            before = log_change
            # A pension that is drawn for one year only has no change that would fit.
            log_change = np.minimum(log_change - step, _MOST_LOG_CHANGE)
            if np.abs(log_change - before).max() < 1e-13:
                break
        return first * np.exp(log_change * years)

    @property
    def _pension_years(self) -> np.ndarray:
        return np.arange(len(self.cohorts.year_of))[:, None, None]


def instalment_values(growth: np.ndarray, fractions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """[year, scenario] A year's pension of 1 at its start, and how much of that a death saves."""
    count = fractions.shape[1]
    values = growth[..., None] ** (fractions[:, None, :] - 1) / count
    return values.sum(axis=-1), values @ (np.arange(count) / count)


def discounts(growth: np.ndarray) -> np.ndarray:
    """Today's value of 1 at each year's start, from each year's growth. It has one year more."""
    return 1 / np.concatenate([np.ones_like(growth[:1]), np.cumprod(growth, axis=0)])
