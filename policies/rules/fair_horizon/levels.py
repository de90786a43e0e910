"""Members' benefit levels, kept as their purchases and the adjustments since.

An adjustment depends only on its year and the horizon. So the level at horizon k is the sum, over
the years of purchase, of what was bought times that year's factor at k.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ledger.records import from_stored
from policies.actuarial.lookups import Corner, Lookup
from policies.actuarial.mortality import AGES
from policies.closing import ClosingMembers
from policies.rules.fair_horizon.stored import Declaration, Held, bought_holding
from policies.year import Year


@dataclass(frozen=True)
class Levels:
    """The pension that each member holds for each coming year."""

    bought: dict[int, np.ndarray]  # by year of purchase, then member
    factors: dict[int, np.ndarray]  # by year of purchase, then horizon
    since: np.ndarray  # [member] purchases before this year are void
    start: np.ndarray  # [member] the years until their pension, which need not be whole

    @classmethod
    def stored(cls, source: Year | ClosingMembers, retired: np.ndarray) -> Self:
        """As the last valuation left them. The pensions of those `retired` start at once."""
        declared = from_stored(Declaration, source.declared)
        factors = {int(year): np.array(row) for year, row in sorted(declared.factors.items())}
        return cls(
            bought={year: source.holdings[bought_holding(year)] for year in factors},
            factors=factors,
            since=source.held(Held.SINCE),
            start=source.members.pension_starts(retired),
        )

    def with_purchase(self, year: int, bought: np.ndarray) -> Self:
        """With a pension added that is the same in every year from each member's start."""
        return replace(
            self, bought=self.bought | {year: bought}, factors=self.factors | {year: np.ones(AGES)}
        )

    def times(self, factor: np.ndarray | float) -> Self:
        """After an adjustment by one factor, or by one for each horizon."""
        return replace(self, factors={year: row * factor for year, row in self.factors.items()})

    def a_year_on(self) -> Self:
        """With every payment a year nearer."""
        return replace(self, factors={year: a_year_on(row) for year, row in self.factors.items()})

    def first(self) -> np.ndarray:
        """Each member's level in the first year of their pension."""
        total = np.zeros(len(self.start))
        for bought, factor in self.purchases():
            total += bought * factor[self._first_horizon]
        return total

    def totals(self, group: np.ndarray, groups: int) -> np.ndarray:
        """[group, horizon] The sum of the levels of each group of members."""
        return self.totals_at(Lookup([Corner(group * AGES + self._first_horizon, 1.0)]), groups)

    def totals_at(self, lookup: Lookup, rows: int) -> np.ndarray:
        """The same, in the rows of a table by kind of life."""
        total = np.zeros((rows, AGES))
        for bought, factor in self.purchases():
            total += np.cumsum(lookup.totals(bought, total.shape), axis=1) * factor
        return total

    @property
    def _first_horizon(self) -> np.ndarray:
        return np.minimum(self.start, AGES - 1).astype(np.int64)

    def purchases(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For each year, what members bought and still hold, and its factors."""
        for year, factor in self.factors.items():
            yield self.bought[year] * (self.since <= year), factor


def a_year_on(by_horizon: np.ndarray) -> np.ndarray:
    """Figures by last year's horizons, moved to today's. The last one is repeated."""
    return np.append(by_horizon[1:], by_horizon[-1])
