"""What a projection knows of members' partners, before any scenario is drawn.

A cell's partners are a mixture of lives. Each is independent of the member, so together they act
as one life, whose chance of dying is kept by the member's age.

Each cell of members has an *heir*: a cell of pensioners with the same `age` and those chances of
dying, which its partners join as they are widowed. Heirs come after all cells of members.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from policies.actuarial.annuities import survival
from policies.actuarial.mortality import AGES, FEMALE

LIVES = (FEMALE + 1) * AGES  # the kinds of life that `mortality.life_of` numbers

# The chance of dying by sex and age, in a year of the projection.
Rates = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


class Cover(NamedTuple):
    """What members leave to their partners. With a `share` of 0, the arrays are for no cells."""

    share: float
    before_retirement: bool  # whether a saver's death leaves a pension too
    heirs: int  # the heir of cell c is cell `heirs + c`
    partnered: np.ndarray  # [time, cell] the share of members who have a partner
    # [year, cell] The shares of its heir's heads after a year who were widowed in that year.
    of_pensioners: np.ndarray
    of_savers: np.ndarray
    drawing: np.ndarray  # [year, cell] how many of the dead have their instalments paid on


def no_cover() -> Cover:
    """For terms under which nothing passes to a partner, though other years have heirs."""
    return Cover(0.0, False, 0, *np.zeros((4, 0, 0)))


@dataclass(frozen=True)
class PartnerLives:
    """The partners of each cell of members, as shares of its heads."""

    members_age: np.ndarray  # [cell] at time 0
    recorded: np.ndarray  # [cell, kind of life] at time 0. It has no columns if there are none.
    assumed: np.ndarray  # [cell] at the time `since`
    since: np.ndarray
    sex: np.ndarray  # these three are of the assumed partner
    age: np.ndarray  # at time 0
    part_age: np.ndarray

    @property
    def times(self) -> np.ndarray:
        """[cell, age] When the members have that age."""
        return np.arange(AGES) - self.members_age[:, None]

    def recorded_alive(self, rates: Rates) -> np.ndarray:
        """[cell, the members' age] The share who have a partner on record still."""
        if not self.recorded.any():
            return np.zeros(self.times.shape)
        sex, age = np.divmod(np.arange(LIVES)[:, None], AGES)
        alive = survival(rates(sex, age + np.arange(AGES), np.arange(AGES)))
        # Not `@`, whose last digits depend on how many cells there are.
        by_time = np.einsum("cl,lt->ct", self.recorded, alive)
        return np.take_along_axis(by_time, np.clip(self.times, 0, AGES - 1), axis=1)

    def assumed_alive(self, rates: Rates) -> np.ndarray:
        """[cell, the members' age] Assumed partners, for each one who is alive at `since`."""
        times = self.times
        since = np.clip(self.members_age + self.since, 0, AGES - 1)[:, None]
        total = np.zeros(times.shape)
        for older, weight in enumerate((1 - self.part_age, self.part_age)):
            if weight.any():
                q = rates(self.sex[:, None], self.age[:, None] + older + times, times)
                alive = survival(q * (times >= 0))
                then = np.take_along_axis(alive, since, axis=1)
                total += np.divide(alive, then, out=0 * alive, where=then > 0) * weight[:, None]
        return total

    def dying(self, rates: Rates) -> np.ndarray:
        """[cell, the members' age] The chance that a partner dies in that year."""
        alive = self.recorded_alive(rates) + self.assumed[:, None] * self.assumed_alive(rates)
        later = np.zeros(alive.shape)  # nobody is followed beyond the last age of all
        later[:, :-1] = alive[:, 1:]
        return 1 - np.divide(later, alive, out=np.zeros(alive.shape), where=alive > 0)
