"""The value of members' pensions at central estimates, for the books.

Nobody is taken to die before their pension starts, since such a death pays its value.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from policies.actuarial import sums
from policies.actuarial.annuities import by_horizon, first_instalments, from_each_horizon, survival
from policies.settling import DeclaredTerms
from policies.year import Members, ValuationInput


class Payments(NamedTuple):
    """The value of all members' payments, if pensions stay as they are."""

    by_horizon: np.ndarray  # [horizon] those that are made at the level of its adjustment
    before_the_first: float  # those that are made before the first takes effect


@dataclass(frozen=True)
class Pricing:
    """One valuation's estimates and prices. `start` is the years until each one's pension.

    If adjustments are delayed, every one of them is: the first months of each year are paid at the
    level of the year before.
    """

    inflation: np.ndarray  # [horizon]
    log_prices: np.ndarray  # [horizon] of 1 due at its start
    prices: np.ndarray  # [life, horizon] of a year's pension of 1
    first_months: np.ndarray  # the part of those that is in delayed instalments
    alive: np.ndarray  # [life, horizon] the chance of reaching it
    members: Members

    @classmethod
    def at(
        cls, now: ValuationInput | DeclaredTerms, returns: np.ndarray, inflation: np.ndarray
    ) -> Self:
        """From the rates that are expected in each coming year."""
        basis = now.basis
        log_prices = np.append(0, -np.cumsum(np.log1p(returns)))
        prices = by_horizon(basis.q, log_prices, basis.payments_per_year)
        delayed = first_instalments(basis.q, log_prices, basis.payments_per_year, basis.delayed)
        return cls(inflation, log_prices, prices, delayed, survival(basis.q), now.members)

    def payments(self, pensions: np.ndarray, start: np.ndarray) -> Payments:
        """Of these pensions."""
        starting = np.zeros(self.prices.size)
        for place, weight in self.members.lookup(start).corners:
            on_reaching = _on_reaching(weight * pensions, self.alive.ravel()[place])
            starting += np.bincount(place, on_reaching, starting.size)
        in_payment = np.cumsum(starting.reshape(self.prices.shape), axis=1)
        delayed = sums.column_totals(in_payment * self.first_months)
        others = sums.column_totals(in_payment * (self.prices - self.first_months))
        return Payments(others + np.append(delayed[1:], 0), float(delayed[0]))

    def unit_values(self, factors: np.ndarray, start: np.ndarray) -> np.ndarray:
        """[member] The value of a pension of 1 that has had the first of these adjustments."""
        later = np.cumprod(factors) / factors[0]
        a_year_behind = np.append(1 / factors[0], later[:-1])
        values = self.prices * later + self.first_months * (a_year_behind - later)
        return self.members.lookup(start).of(_on_reaching(from_each_horizon(values), self.alive))


def _on_reaching(values: np.ndarray, alive: np.ndarray) -> np.ndarray:
    """Takes the chance of dying before the start back out of what prices allow for."""
    return np.divide(values, alive, out=np.zeros(alive.shape), where=alive > 0)
