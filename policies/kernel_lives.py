"""How a projection prices a cell whose age, or whose pension's start, lies between whole years.

It is the blend of two lives that `policies.actuarial.lookups` makes in the books.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from policies.actuarial.mortality import AGES, Mortality
from policies.formula import formula
from policies.kernel import Cells, ProjectionBasis, fill


class Lives(NamedTuple):
    """[assumption, cell, age] Some figure for the two lives between which each cell lies."""

    younger: np.ndarray
    older: np.ndarray  # by the younger one's age. It is the same life, unless ages are exact.

    @classmethod
    def chances_of_dying(cls, plan: ProjectionBasis, assumptions: Sequence[Mortality]) -> "Lives":
        younger = plan.q(assumptions)
        return cls(younger, plan.q(assumptions, years_older=1) if plan.exact_ages else younger)

    def each(self, figure: Callable[[np.ndarray], np.ndarray]) -> "Lives":
        """Some figure that follows from this one."""
        younger = figure(self.younger)
        return Lives(younger, younger if self.older is self.younger else figure(self.older))

    def blended(self, cells: Cells) -> np.ndarray:
        """[assumption, cell, age] At each cell's own part of a year."""
        if self.older is self.younger:
            return self.younger
        return self.younger + (self.older - self.younger) * cells.part_age[:, None]

    def on_retiring(self, cells: Cells) -> np.ndarray:
        """[assumption, cell] For the day on which it does, if that is within a year."""
        each = np.arange(len(cells.age))
        age = np.clip(cells.age + cells.start - 1, 0, AGES - 2)  # as that year begins
        younger = self.younger[:, each, age + (cells.early < 1)]
        older = younger if self.older is self.younger else self.older[:, each, age]
        # An array with another layout in memory would make the rule compile again.
        return np.ascontiguousarray(younger + (older - younger) * cells.part_age)


@formula
def first_horizon(cells: Cells, c: int, time: int, is_older: bool) -> int:
    """At which the pension of one of a cell's two lives starts, as of a valuation."""
    early = cells.early[c] if cells.on_the_day[max(time - 1, 0)] else 0.0
    return cells.start[c] - time - (early == 1 or (is_older and early > 0))


@formula
def fill_chances(
    q: Lives, cells: Cells, c: int, time: int, from_its_start: bool, chances: np.ndarray
) -> None:
    """[2, horizon] The chances of drawing a pension as a year begins, and of dying in that year.

    They are as of a valuation. With `from_its_start`, nobody dies before the pension starts.
    """
    drawing, dying = chances[0], chances[1]
    fill(drawing, 0.0)
    fill(dying, 0.0)
    age = cells.age[c] + time
    for is_older in (False, True):
        alive = cells.part_age[c] if is_older else 1 - cells.part_age[c]
        rates = (q.older if is_older else q.younger)[cells.assumed[time], c]
        first = first_horizon(cells, c, time, is_older)
        for k in range(max(first, 0) if from_its_start else 0, len(drawing)):
            if alive == 0:
                break
            rate = rates[min(max(age + k, 0), AGES - 1)]
            if k >= first:
                drawing[k] += alive
                dying[k] += alive * rate
            alive *= 1 - rate
