"""What a rule knows of its members' partners, in a scheme that pays survivors."""

from dataclasses import dataclass, replace

import numpy as np

from policies.actuarial.joint_lives import Couples
from policies.actuarial.lookups import Lookup, lookup


@dataclass(frozen=True)
class Partners:
    """Arrays have one place for each member, and ages are counted as in `Members`."""

    share: float  # of the member's pension, for their survivor
    before_retirement: bool  # whether an earlier death gives that too, in place of a lump sum
    chance: np.ndarray  # 1 for a partner on record, 0 for none, and between for an assumed one
    age: np.ndarray
    sex: np.ndarray
    part_age: np.ndarray | None = None

    def take(self, which: np.ndarray) -> "Partners":
        own = {name: one[which] for name, one in vars(self).items() if isinstance(one, np.ndarray)}
        return replace(self, **own)

    def lookup(self) -> Lookup:
        """For tables by [life, horizon], at horizon 0."""
        return lookup(self.sex, self.age, np.zeros(len(self.age), np.int64), self.part_age)

    def with_members(self, members: Lookup, q: np.ndarray, payments_per_year: int) -> Couples:
        """`members` stand at the horizon at which their pension starts."""
        return Couples.of(members, self.lookup(), self.chance, q, payments_per_year)

    def differ_from(self, others: "Partners") -> np.ndarray:
        """Whose cover has another price."""
        other_life = (self.age != others.age) | (self.sex != others.sex)
        if self.part_age is not None:
            other_life |= self.part_age != others.part_age
        return (self.chance != others.chance) | (other_life & (self.chance > 0))
