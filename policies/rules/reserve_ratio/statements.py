"""Which of `reserve-ratio`'s sentences are true of a member."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, cast

from ledger.records import from_stored
from policies.explaining import (
    VALUE_ON_DEATH,
    Explanation,
    LeavingTerms,
    Standing,
    ValuedYear,
    rates,
    usual_explanation,
)
from policies.rules.figures import shows
from policies.rules.reserve_ratio.stored import Declaration

if TYPE_CHECKING:
    from policies.rules.reserve_ratio.rule import ReserveRatio


def explanation(rule: ReserveRatio, year: ValuedYear, standing: Standing) -> Explanation:
    """The year's rate was set a year ago, under the keys that held then."""
    usual = usual_explanation(year, standing)
    earlier = cast("ReserveRatio", year.earlier_rule)
    then, now = (from_stored(Declaration, one) for one in (year.earlier_declared, year.declared))
    is_lowered = year.reason == "lowered"
    was_steered = then.gap is not None and earlier.adjustment_speed > 0

    margin_back = math.expm1(then.drift + math.log1p(earlier.actuarial_rate))
    funding_change = now.multiplier / then.multiplier - 1
    to_pensioner = usual.to_pensioner
    if to_pensioner:
        if is_lowered and standing is Standing.NEW_PENSIONER:
            to_pensioner.append("reason_new_pensioner_lowered")
        if shows(margin_back):
            to_pensioner.append("reason_margin")
        if shows(funding_change):
            to_pensioner.append("reason_multiplier")

    return replace(
        usual,
        why=usual.why if is_lowered or was_steered else ["reason_unsteered"],
        to_pensioner=to_pensioner,
        coming=["next", "next_may_be_lowered"] if rule.retrospective else ["next"],
        figures=rates(
            counted_rate=earlier.actuarial_rate,
            margin_back=margin_back,
            funding_change=funding_change,
        ),
        kept_of_money_in=1 / then.multiplier,
    )


def leaving_terms(rule: ReserveRatio) -> LeavingTerms:
    if rule.reserve_neutral:
        return LeavingTerms(("death", "death_with_reserve"))
    return VALUE_ON_DEATH
