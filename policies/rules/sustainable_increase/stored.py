"""What a `sustainable-increase` valuation leaves for the next. The names are stored."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from ledger.records import optional


class Estimate(StrEnum):
    """The central estimates. Each is a key of the rule, and an assumption of a valuation."""

    EXPECTED_RETURN = "expected_return"
    INFLATION = "inflation"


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


class Held(StrEnum):
    """The rule's holdings."""

    ACCRUED = "accrued"  # the yearly pension built up, or in payment
    LAST_VALUE = "last_value"  # the member's share of the assets a year ago
    TRANSFER_VALUE = "transfer_value"  # and today
