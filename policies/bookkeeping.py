"""The second part of a rule: how it keeps books."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from policies.closing import ClosingMembers
from policies.fields import Section
from policies.year import Declared, Members, Opening, Outcome, Unit, Year


class NoAssumptions(Section):
    """The `Assumptions` of a rule whose valuations take none."""


class Occasion(NamedTuple):
    """The context of the validators of `Assumptions`, as they are given. Stored ones have none."""

    rule: Any  # with the keys that hold at the valuation
    year: int
    is_opening: bool


class Bookkeeping(Section):
    """How a rule starts a scheme's books, takes on an existing scheme, and closes each year.

    `cdc verify` runs these methods again, so the same inputs must always give the same result.
    """

    # One more with each corrected formula. See `ValuationInput.method`.
    latest_method: ClassVar[int] = 1
    # What `--assume` may tell a valuation.
    Assumptions: ClassVar[type[Section]] = NoAssumptions
    # The columns that a file of opening balances can have. It needs at least one of them.
    opening_columns: ClassVar[tuple[str, ...]] = ("capital",)
    # Those of them that it must have.
    needed_opening_columns: ClassVar[tuple[str, ...]] = ()
    # The holdings that the export of members shows.
    member_columns: ClassVar[Mapping[str, Unit]] = {}
    # The flows that a statement adds up as the year's adjustment to a member's capital. The rule
    # need not post them all.
    adjustment_flows: ClassVar[tuple[str, ...]] = ("credit", "rebate")

    @abstractmethod
    def start(self) -> Declared:
        """What holds for the first year of a scheme that starts empty."""

    def opens_retired(self, balances: Mapping[str, np.ndarray], members: Members) -> np.ndarray:
        """Which members already draw a pension, going by their opening balances."""
        return np.zeros(len(members), bool)

    def contradictions(self, balances: Mapping[str, np.ndarray]) -> tuple[np.ndarray, str] | None:
        """Which rows of opening balances make no sense, and words to follow "member X"."""
        return None

    @abstractmethod
    def open(self, opening: Opening) -> Outcome:
        """Take on an existing scheme: post each member's value, and declare the first year."""

    @abstractmethod
    def value(self, year: Year) -> Outcome:
        """Close a year: post what it did to each member's value, and declare the next."""

    def levels(self, valued: ClosingMembers) -> np.ndarray | None:
        """[member, horizon] The pension in each coming year, or None if it is the same in all."""
        return None
