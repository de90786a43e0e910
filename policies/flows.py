"""A year's dated amounts, as a rule is given them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

_AT_ONCE = 2**16  # rows, of which a large scheme has millions


class DayRows(NamedTuple):
    """The rows of `Flows` in a third of the memory: with narrow integers, and days by number."""

    member: np.ndarray
    day: np.ndarray
    amount: np.ndarray
    fractions: np.ndarray  # by day


@dataclass(frozen=True)
class Flows:
    """Dated amounts of one year. A member can have any number of them."""

    member: np.ndarray  # whose each one is
    fraction: np.ndarray  # the part of the year for which it earns
    amount: np.ndarray
    members: int  # how many members there are

    _by_day: ClassVar[DayRows | None] = None

    @classmethod
    def none(cls, members: int) -> "Flows":
        return cls(np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.int64), members)

    @classmethod
    def by_day(cls, rows: DayRows, members: int) -> "Flows":
        """Flows whose three arrays are made only if someone asks for them. Most rules do not."""
        flows = object.__new__(cls)
        vars(flows).update(_by_day=rows, members=members)
        return flows

    if not TYPE_CHECKING:  # or any name would pass for a field

        def __getattr__(self, name):
            rows = self._by_day
            if rows is None or name not in ("member", "fraction", "amount"):
                raise AttributeError(f"'Flows' object has no attribute {name!r}")
            is_fraction = name == "fraction"
            column = rows.fractions[rows.day] if is_fraction else getattr(rows, name).astype("i8")
            return vars(self).setdefault(name, column)

    def parts(self) -> Iterator["Flows"]:
        """Some rows at a time, for a pass over all that takes little memory. None is empty."""
        rows = self._by_day
        for some in _slices(len(rows.day if rows else self.member)):
            if rows:
                member, amount = (one[some].astype(np.int64) for one in (rows.member, rows.amount))
                yield Flows(member, rows.fractions[rows.day[some]], amount, self.members)
            else:
                yield Flows(self.member[some], self.fraction[some], self.amount[some], self.members)

    def grown(self, factor: float) -> np.ndarray:
        """Each member's amounts at the end of a year in which 1 grows to `factor`."""
        if (rows := self._by_day) is None:
            sums = np.bincount(self.member, self.amount * factor**self.fraction, self.members)
            return sums.astype(float, copy=False)  # without any amounts, numpy gives integers
        return self._weighed(rows, factor**rows.fractions)

    def _weighed(self, rows: DayRows, weights: np.ndarray) -> np.ndarray:
        """It adds in the order of the rows, as `bincount` does, and so to the same last digit."""
        sums = np.zeros(self.members)
        for some in _slices(len(rows.day)):
            member, day = rows.member[some].astype(np.intp), rows.day[some]
            np.add.at(sums, member, rows.amount[some] * weights.take(day))
        return sums

    @cached_property
    def total(self) -> np.ndarray:
        """Each member's amounts at face value."""
        return self.grown(1.0)

    @property
    def late(self) -> np.ndarray:
        """Each member's amounts that came after the year's end, and so earn nothing in it."""
        if (rows := self._by_day) is None:
            return np.bincount(self.member, self.amount * (self.fraction == 0), self.members)
        return self._weighed(rows, (rows.fractions == 0).astype(float))


def _slices(count: int) -> Iterator[slice]:
    return (slice(start, start + _AT_ONCE) for start in range(0, count, _AT_ONCE))
