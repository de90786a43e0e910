"""What members' levels are worth, with the pensions that they leave to partners."""

from dataclasses import dataclass, field

import numpy as np

from policies.actuarial import sums
from policies.actuarial.annuities import by_horizon, from_each_horizon
from policies.actuarial.mortality import AGES
from policies.rules.fair_horizon.cover import Cover
from policies.rules.fair_horizon.levels import Levels
from policies.year import Basis, Members, Settled


@dataclass(frozen=True)
class Pricing:
    """For some members, at the scheme's own discount factors."""

    basis: Basis
    members: Members
    log_prices: np.ndarray
    _covers: dict[bytes, Cover] = field(default_factory=dict, init=False)  # by the members' starts

    @property
    def _prices(self) -> np.ndarray:
        """[life, horizon] The value of a year's pension of 1."""
        return by_horizon(self.basis.q, self.log_prices, self.basis.payments_per_year)

    def of_a_level(self, start: np.ndarray | None = None) -> np.ndarray:
        """[member] The price of 1 in every year from their start, or from now."""
        price = self.members.lookup(start).of(from_each_horizon(self._prices))
        if cover := self._cover(start):
            price = price + cover.values(np.ones(AGES))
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
                total += bought * cover.values(factor)
        return total

    def by_horizon(self, levels: Levels) -> np.ndarray:
        """[horizon] What all members' levels are worth."""
        prices = self._prices
        held = levels.totals_at(self.members.lookup(levels.start), len(prices))
        total = sums.column_totals(held * prices)
        if cover := self._cover(levels.start):
            for bought, factor in levels.purchases():
                total += cover.by_horizon(bought) * factor
        return total

    def _cover(self, start: np.ndarray | None) -> Cover | None:
        if (partners := self.members.partners) is None:
            return None
        if (key := b"" if start is None else start.tobytes()) not in self._covers:
            lookup = self.members.lookup(start)
            self._covers[key] = Cover.of(self.basis, lookup, partners, self.log_prices)
        return self._covers[key]
