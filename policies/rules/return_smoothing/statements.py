"""Which of `return-smoothing`'s sentences are true of a member."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, cast

from policies.explaining import (
    Explanation,
    Standing,
    ValuedYear,
    rates,
    usual_explanation,
)

if TYPE_CHECKING:
    from policies.rules.return_smoothing.rule import ReturnSmoothing


def explanation(year: ValuedYear, standing: Standing) -> Explanation:
    """The year's rate was set a year ago, under the keys that held then."""
    usual = usual_explanation(year, standing)
    earlier = cast("ReturnSmoothing", year.earlier_rule)
    return replace(
        usual,
        why=usual.why if earlier.adjustment_speed else ["reason_on_target"],
        figures=rates(expected_then=earlier.expected_return),
    )
