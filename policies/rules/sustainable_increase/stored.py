"""What a `sustainable-increase` valuation leaves for the next. The names are stored."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from ledger.records import optional

NO_CUTS = (1.0, 1.0)


class Estimate(StrEnum):
    """The central estimates. Each is a key of the rule, and an assumption of a valuation."""

    EXPECTED_RETURN = "expected_return"
    INFLATION = "inflation"


@dataclass(frozen=True)
class Step:
    """One adjustment's part of a spread cut, as a factor."""

    year: int  # of the valuation that makes it
    planned: float | None  # as it was decided or brought in; None if made before the opening
    factor: float | None  # as it was made or is now planned; None if the opening was not told


@dataclass(frozen=True)
class Offset:
    """What one valuation's gain did to one step."""

    year: int
    step: int  # the step's year
    before: float
    after: float


@dataclass(frozen=True)
class Ending:
    """How a spread cut ceased before all its steps were made."""

    year: int
    increase: float | None  # the rate that the gains paid for beyond it; None without any pensions


@dataclass(frozen=True)
class SpreadCut:
    """A cut that is made in steps. A valuation decides at most one, so its year identifies it."""

    decided: int | None  # None for one that was brought in without its year
    steps: list[Step]
    offsets: list[Offset]
    ending: Ending | None = optional()

    @property
    def last_year(self) -> int:
        """That of its last step, as it was planned."""
        return self.steps[-1].year

    def goes_on_after(self, year: int) -> bool:
        """Whether it has steps to come after the valuation of that year."""
        return self.ending is None and self.last_year > year


@dataclass(frozen=True)
class Declaration:
    """What the next valuation, or a projection, starts from."""

    planned: list[float]  # the factors of the cuts at the next two adjustments; 1 for none
    estimates: dict[str, list[float]]  # those that this valuation was given, by `Estimate`
    # See `Sharing`. Only the rounding of pensions keeps the first from being 1.
    on_values: float | None = optional()
    on_set_aside: float | None = optional()
    # If adjustments are delayed: the level until this one takes effect, for a pension of 1.
    old_level: float | None = optional()
    tested: dict[str, Any] | None = optional()  # what later viability tests look back on
    # The spread cuts that make up `planned`, and those that have just ended. The release kept none.
    cuts: list[SpreadCut] | None = optional()
    published_inflation: float | None = optional()  # as this valuation was given it
    is_level: bool | None = optional()  # whether all increases were priced at one rate
    # At an opening that brought cuts in: the factors of the first adjustments, as they were priced.
    expected: list[float] | None = optional()


class Held(StrEnum):
    """The rule's holdings."""

    ACCRUED = "accrued"  # the yearly pension built up, or in payment
    LAST_VALUE = "last_value"  # the member's share of the assets a year ago
    TRANSFER_VALUE = "transfer_value"  # and today
