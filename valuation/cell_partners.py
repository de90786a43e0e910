"""Members' partners as a projection needs them: those on record, and who has nothing on record.

The assumed partner is left to the projection, so that a study can assume another.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ledger.relations import NOT_KNOWN
from ledger.rows import groups
from policies.actuarial.mortality import life_of
from policies.kernel_partners import LIVES
from valuation.ages import members_at
from valuation.scheme.model import Scheme
from valuation.scheme.settings import SurvivorSettings
from valuation.survivors.partners import Partnerships

_NONE_ASSUMED = SurvivorSettings(share=0, with_partner=0)


class KnownPartners(NamedTuple):
    """[member] Who is neither `unrecorded` nor `recorded` has no partner, or no cover."""

    unrecorded: np.ndarray
    recorded: np.ndarray
    life: np.ndarray  # of a recorded partner, as `life_of` numbers it
    part_age: np.ndarray  # 0 unless ages are exact

    @classmethod
    def of(cls, partnerships: Partnerships, scheme: Scheme, coming_year: int, day: int) -> Self:
        """Those of a day, in the order of the keys, with their ages as `coming_year` begins."""
        members = members_at(partnerships.details, scheme, coming_year)
        found = partnerships.priced(_NONE_ASSUMED, members, scheme, coming_year, day)
        recorded = found.chance > 0
        life = life_of(found.sex, found.age) * recorded
        part_age = recorded * (0.0 if found.part_age is None else found.part_age)
        return cls(partnerships.on(day) == NOT_KNOWN, recorded, life, part_age)

    def take(self, which: np.ndarray) -> "KnownPartners":
        return KnownPartners(*(column[which] for column in self))


@dataclass(frozen=True)
class CellPartners:
    """Shares of each cell's members. The fields' names are stored."""

    unrecorded: list[float]  # [cell]
    # A place for each kind of life that is on record in a cell.
    cell: list[int]
    life: list[int]
    share: list[float]

    @classmethod
    def of(cls, known: KnownPartners, cell: np.ndarray, weights: np.ndarray) -> Self:
        """Each member has a cell, and counts in it with a weight."""
        shares = weights / np.bincount(cell, weights)[cell]
        # A partner lies between two whole ages.
        cells, lives = (
            np.tile(cell, 2),
            np.append(known.life, np.minimum(known.life + 1, LIVES - 1)),
        )
        parts = np.append(known.recorded - known.part_age, known.part_age) * np.tile(shares, 2)
        cells, lives, parts = (column[parts > 0] for column in (cells, lives, parts))
        kind, first = groups(cells, lives)
        return cls(
            unrecorded=np.bincount(cell, shares * known.unrecorded).tolist(),
            cell=cells[first].tolist(),
            life=lives[first].tolist(),
            share=np.bincount(kind, parts).tolist(),
        )

    @property
    def recorded(self) -> np.ndarray:
        """[cell, kind of life] It has no columns if nobody has a partner on record."""
        table = np.zeros((len(self.unrecorded), LIVES if self.cell else 0))
        if self.cell:
            table[self.cell, self.life] = self.share
        return table
