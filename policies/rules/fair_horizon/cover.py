"""What partners' pensions add to the value of members' levels, under `fair-horizon`."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from policies.actuarial.joint_lives import Couples, Deaths, Prices
from policies.actuarial.lookups import Lookup
from policies.actuarial.mortality import AGES
from policies.partners import Partners
from policies.year import Basis


@dataclass(frozen=True)
class Cover:
    """For a level of 1 at every horizon."""

    couples: Couples
    deaths: Deaths  # as a pensioner
    prices: Prices
    # [kind of couple] An earlier death leaves a share of the first level, so that bears its cost.
    earlier: np.ndarray | float

    @classmethod
    def of(cls, basis: Basis, members: Lookup, partners: Partners, log_prices: np.ndarray) -> Self:
        couples = partners.with_members(members, basis.q, basis.payments_per_year)
        prices = couples.prices(log_prices).times(partners.share)
        earlier: np.ndarray | float = 0.0
        if partners.before_retirement:
            earlier = couples.values(couples.before_the_start(), prices)
        return cls(couples, couples.after_the_start(), prices, earlier)

    def values(self, factors: np.ndarray) -> np.ndarray:
        """[member] If their levels are these, by horizon."""
        couples = self.couples
        later = couples.values(self.deaths, self.prices.times(factors))
        return couples.members.of(later + self.earlier * factors[couples.start])

    def by_horizon(self, amounts: np.ndarray) -> np.ndarray:
        """[horizon] For all members, who hold such levels."""
        couples = self.couples
        values = couples.by_horizon(self.deaths, self.prices, amounts)
        return values + np.bincount(couples.start, couples.totals(amounts) * self.earlier, AGES)
