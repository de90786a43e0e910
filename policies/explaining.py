"""What a rule is shown, and gives back, to choose the sentences that are true of one member."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, NamedTuple

from policies.year import Declared, Figure

if TYPE_CHECKING:
    from policies.rule import Rule


@dataclass(frozen=True)
class ValuedYear:
    """A valuation as it was stored, which may have been by an earlier release."""

    reason: str
    fund_return: float  # a rate
    working: Mapping[str, Any]  # the figures' values, by key
    declared: Declared
    # From the valuation before.
    earlier_declared: Declared
    earlier_rule: "Rule"


class Standing(Enum):
    """Where a member stood in the year's adjustment."""

    SAVER = auto()  # also if their pension starts only now
    PENSIONER = auto()  # all year
    NEW_PENSIONER = auto()  # since a day in the year
    NEW_SURVIVOR = auto()  # the same, though the pension may have been the member's before
    GONE = auto()


@dataclass(frozen=True)
class Explanation:
    """Keys of the wording, in the order in which they are read. One without a text is left out."""

    why: list[str]  # the year's adjustment was what it was
    to_pensioner: list[str]  # what that means for a pension in payment
    coming: list[str]  # what is known of the next
    method: list[str]  # how benefits are valued, and on which assumptions
    figures: list[Figure] = field(default_factory=list)  # that any of them quote
    own_rate: float | None = None  # that this member's account earned, if not the year's
    kept_of_money_in: float = 1.0  # the part that reached accounts, and did not go to a reserve


class LeavingTerms(NamedTuple):
    """Keys of the wording, for someone who has not retired."""

    on_death: tuple[str, ...] = ("death",)
    after_transfer: tuple[str, ...] = ()  # they follow the sentence on what a transfer pays


# For a rule under which a death pays what the statement shows as the value.
VALUE_ON_DEATH = LeavingTerms(("death", "death_amount"))

_TO_PENSIONERS = {
    Standing.PENSIONER: ["reason_pensioner"],
    Standing.NEW_PENSIONER: ["reason_new_pensioner"],
    Standing.NEW_SURVIVOR: ["reason_new_survivor"],
}


def usual_explanation(year: ValuedYear, standing: Standing) -> Explanation:
    """For a rule that says nothing else, and as the start for one that does."""
    return Explanation(
        why=[f"reason_{year.reason}"],
        to_pensioner=list(_TO_PENSIONERS.get(standing, ())),
        coming=["next"],
        method=["method"],
    )


def rates(**by_key: float) -> list[Figure]:
    """Rates for sentences to quote."""
    return [Figure(key, key, float(rate)) for key, rate in by_key.items()]
