"""Reading tables by [life, horizon] for members whose age or start lies between two whole years."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from policies.actuarial.mortality import AGES, life_of


class Corner(NamedTuple):
    """One of the table's figures that a member lies between."""

    place: np.ndarray  # [member] in the flattened table
    weight: np.ndarray | float


@dataclass(frozen=True)
class Lookup:
    """Where each member's pension stands in such a table. Whole ages and starts have one corner."""

    corners: list[Corner]

    def of(self, table: np.ndarray) -> np.ndarray:
        """[member] Their figure."""
        figures = table.ravel()
        first, *others = (weight * figures[place] for place, weight in self.corners)
        return sum(others, first)

    def totals(self, amounts: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        """A table with members' amounts added up in their places."""
        size = shape[0] * shape[1]
        first, *others = (
            np.bincount(place, weight * amounts, size) for place, weight in self.corners
        )
        return sum(others, first).reshape(shape)


def lookup(
    sex: np.ndarray,
    age: np.ndarray,
    starts: np.ndarray,
    part_age: np.ndarray | None = None,
    at_an_age: bool = False,
) -> Lookup:
    """For pensions that start in so many years, which need not be whole.

    With `part_age`, a member lies between two lives. If their pension starts `at_an_age` and not
    with a scheme year, both of those lives start at that same age.
    """
    if part_age is None:
        return Lookup(_between_horizons(life_of(sex, age), starts, 1.0))
    younger, older = starts, starts
    if at_an_age:
        # The older life cannot start in the past, so a start within months moves less.
        shift = np.minimum(starts / (1 - part_age), 1)
        younger = starts + shift * part_age
        older = starts - shift * (1 - part_age)
    return Lookup(
        [
            *_between_horizons(life_of(sex, age), younger, 1 - part_age),
            *_between_horizons(life_of(sex, age + 1), older, part_age),
        ]
    )


def _between_horizons(
    life: np.ndarray, starts: np.ndarray, weight: np.ndarray | float
) -> list[Corner]:
    if starts.dtype.kind == "i":
        return [Corner(life * AGES + starts, weight)]
    whole, part = np.divmod(np.clip(starts, 0, AGES - 2), 1)
    place = life * AGES + whole.astype(np.int64)
    return [Corner(place, weight * (1 - part)), Corner(place + 1, weight * part)]
