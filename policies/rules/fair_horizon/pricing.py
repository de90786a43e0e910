"""What members' levels are worth, with the pensions that they leave to partners."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from policies.actuarial import sums
from policies.actuarial.annuities import by_horizon, from_each_horizon
from policies.actuarial.joint_lives import Couples, over_all_horizons
from policies.rules.fair_horizon.levels import Levels
from policies.year import Basis, Members, Settled


class _Cover(NamedTuple):
    couples: Couples
    prices: np.ndarray  # [kind of couple, horizon] of what the member's level there leaves


@dataclass(frozen=True)
class Pricing:
    """For some members, at the scheme's own discount factors."""

    basis: Basis
    members: Members
    log_prices: np.ndarray

    @property
    def _prices(self) -> np.ndarray:
        """[life, horizon] The value of a year's pension of 1."""
        return by_horizon(self.basis.q, self.log_prices, self.basis.payments_per_year)

    def of_a_level(self, start: np.ndarray | None = None) -> np.ndarray:
        """[member] The price of 1 in every year from their start, or from now."""
        price = self.members.lookup(start).of(from_each_horizon(self._prices))
        if cover := self._cover(start):
            price = price + cover.couples.members.of(over_all_horizons(cover.prices))
        return price

    def provisional_money(self, settled: Settled) -> np.ndarray:
        """[member] What it takes, at their own price, to buy a provisional pension anew."""
        money = settled.provisional_money + np.zeros(len(self.members))
        if (priced_as := settled.priced_as) is not None:
            heirs = np.flatnonzero(priced_as != np.arange(len(money)))
            if len(heirs):
                money[heirs] *= self.of_some(heirs).of_a_level()
                money[heirs] /= self.of_some(priced_as[heirs]).of_a_level()
        return money

    def of_some(self, places: np.ndarray) -> "Pricing":
        return Pricing(self.basis, self.members.take(places), self.log_prices)

    def values(self, levels: Levels) -> np.ndarray:
        """[member] What their levels are worth."""
        lookup, prices = self.members.lookup(levels.start), self._prices
        total = np.zeros(len(self.members))
        for bought, factor in levels.purchases():
            total += bought * lookup.of(from_each_horizon(prices * factor))
        return total + self.of_the_cover(levels)

    def of_the_cover(self, levels: Levels) -> np.ndarray:
        """[member] The part of that which is their partner's."""
        total = np.zeros(len(self.members))
        if cover := self._cover(levels.start):
            for bought, factor in levels.purchases():
                total += bought * cover.couples.members.of(over_all_horizons(cover.prices * factor))
        return total

    def by_horizon(self, levels: Levels) -> np.ndarray:
        """[horizon] What all members' levels are worth."""
        prices = self._prices
        held = levels.totals_at(self.members.lookup(levels.start), len(prices))
        total = sums.column_totals(held * prices)
        if cover := self._cover(levels.start):
            for bought, factor in levels.purchases():
                total += sums.column_totals(cover.couples.totals(bought) * cover.prices) * factor
        return total

    def _cover(self, start: np.ndarray | None) -> _Cover | None:
        partners, m = self.members.partners, self.basis.payments_per_year
        if partners is None:
            return None
        couples = partners.with_members(self.members.lookup(start), self.basis.q, m)
        prices = couples.after_the_start().prices(self.log_prices, m)
        if partners.before_retirement:
            # An earlier death leaves a share of the first level, so that level bears its cost.
            earlier = over_all_horizons(couples.before_the_start().prices(self.log_prices, m))
            prices[np.arange(len(prices)), couples.start] += earlier
        return _Cover(couples, partners.share * prices)
