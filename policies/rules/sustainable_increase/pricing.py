"""The value of members' pensions at central estimates, for the books.

Nobody is taken to die before their pension starts, since such a death pays its value.
"""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from policies.actuarial import sums
from policies.actuarial.annuities import by_horizon, first_instalments, from_each_horizon, survival
from policies.actuarial.joint_lives import given
from policies.rules.sustainable_increase.cover import Cover
from policies.settling import DeclaredTerms
from policies.year import Basis, Members, ValuationInput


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
    basis: Basis
    _covers: dict[bytes, Cover | None] = field(default_factory=dict, init=False)  # by `start`

    @classmethod
    def at(
        cls, now: ValuationInput | DeclaredTerms, returns: np.ndarray, inflation: np.ndarray
    ) -> Self:
        """From the rates that are expected in each coming year."""
        basis = now.basis
        log_prices = np.append(0, -np.cumsum(np.log1p(returns)))
        prices = by_horizon(basis.q, log_prices, basis.payments_per_year)
        delayed = first_instalments(basis.q, log_prices, basis.payments_per_year, basis.delayed)
        return cls(inflation, log_prices, prices, delayed, survival(basis.q), now.members, basis)

    def payments(self, pensions: np.ndarray, start: np.ndarray) -> Payments:
        """Of these pensions."""
        cover = self._cover(start)
        own = pensions * cover.own_part if cover else pensions
        starting = np.zeros(self.prices.size)
        for place, weight in self.members.lookup(start).corners:
            on_reaching = given(weight * own, self.alive.ravel()[place])
            starting += np.bincount(place, on_reaching, starting.size)
        in_payment = np.cumsum(starting.reshape(self.prices.shape), axis=1)
        delayed = sums.column_totals(in_payment * self.first_months)
        others = sums.column_totals(in_payment * (self.prices - self.first_months))
        if cover:
            delayed += cover.payments(pensions, cover.first_months) if self.basis.delayed else 0
            others += cover.payments(pensions, cover.later_months)
        return Payments(others + np.append(delayed[1:], 0), float(delayed[0]))

    def unit_values(self, factors: np.ndarray, start: np.ndarray) -> np.ndarray:
        """[member] The value of a pension of 1 that has had the first of these adjustments."""
        a_year_behind, later = _levels(factors)
        values = self.prices * later + self.first_months * (a_year_behind - later)
        own = self.members.lookup(start).of(given(from_each_horizon(values), self.alive))
        cover = self._cover(start)
        return own * cover.own_part + cover.values(a_year_behind, later) if cover else own

    def of_the_cover(self, factors: np.ndarray, start: np.ndarray) -> np.ndarray | float:
        """[member] The part of that which is their partner's."""
        cover = self._cover(start)
        return cover.values(*_levels(factors)) if cover else 0.0

    def _cover(self, start: np.ndarray) -> Cover | None:
        if self.members.partners is None:
            return None
        if (key := start.tobytes()) not in self._covers:
            self._covers[key] = Cover.of(self.basis, self.members, start, self.log_prices)
        return self._covers[key]


def _levels(factors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """[horizon] Of a pension of 1 that has had the first factor: in delayed months, and later."""
    later = np.cumprod(factors) / factors[0]
    return np.append(1 / factors[0], later[:-1]), later
