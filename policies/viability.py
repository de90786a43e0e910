"""What a rule is given for the tests that regulations ask of a scheme's design, and gives back.

No test changes a benefit. Money is in minor units, and time in years from the coming year's start.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from policies.year import ValuationInput, Workings

LAUNCH_YEARS = 10  # for which a `Launch` has its entrants


class Served(NamedTuple):
    """[member] Their service in one year."""

    part: np.ndarray  # of the year, allowing for the chance that they have left
    middle: np.ndarray  # the part of the year that has gone when half of it is served


@dataclass(frozen=True)
class Service:
    """When members are expected to be in service. Deaths in service are left out."""

    joins: np.ndarray
    retires: np.ndarray
    age: np.ndarray
    leave_rates: np.ndarray | None = None  # [age] the share who leave on reaching it

    @classmethod
    def until_retirement(
        cls,
        joins: np.ndarray,
        starts: np.ndarray,
        age: np.ndarray,
        leave_rates: np.ndarray | None = None,
    ) -> "Service":
        """Whoever is past their day of retirement is taken to work to the end of their year."""
        retires = np.where(starts > joins, starts, joins.astype(np.int64) + 1)
        return cls(joins, retires, age, leave_rates)

    def in_year(self, year: int) -> Served:
        begins, ends = np.clip(self.joins - year, 0, 1), np.clip(self.retires - year, 0, 1)
        return Served((ends - begins) * self._staying(year), (begins + ends) / 2)

    def at_the_start_of(self, year: int) -> np.ndarray:
        """The chance of being in service then."""
        return ((self.joins <= year) & (self.retires > year)) * self._staying(year)

    def _staying(self, year: int) -> np.ndarray | float:
        if self.leave_rates is None:
            return 1.0
        staying = np.ones(len(self.age))
        for reached in range(1, year + 1):
            rates = self.leave_rates.take(self.age + reached, mode="clip")
            staying *= 1 - rates * (self._first_year < reached)
        return staying

    @cached_property
    def _first_year(self) -> np.ndarray:
        return self.joins.astype(np.int64)


@dataclass(frozen=True)
class Launch(ValuationInput):
    """A scheme on the eve of its first year, without assets.

    Its `members` are those on the register, and after them the entrants whom it expects.
    """

    service: Service
    heads: np.ndarray  # how many each stands for
    is_entrant: np.ndarray
    pay: np.ndarray  # for a whole year, at the level of the first
    pay_growth: float | None  # None for inflation
    employee_rate: float  # of pay, with any salary sacrifice
    employer_rate: float


@dataclass(frozen=True)
class MemberTests:
    """Each member's figures and result in one test, as an export shows them."""

    tested: np.ndarray  # who has a row
    columns: dict[str, np.ndarray]
    money: tuple[str, ...]  # the columns that hold whole minor units


@dataclass(frozen=True)
class GatewayTests:
    """The tests for a scheme that seeks authorisation."""

    tables: list[Workings]
    by_member: MemberTests
    basis: dict[str, str] = field(default_factory=dict)  # the rule's own assumptions, in words
    notes: list[str] = field(default_factory=list)
