"""What `sustainable-increase` tells members: its sentences, and their transfer value."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ledger.records import from_stored
from policies.abilities import MemberFacts
from policies.closing import Prospects
from policies.explaining import (
    Explanation,
    Standing,
    ValuedYear,
    rates,
    usual_explanation,
)
from policies.rules.figures import shows
from policies.rules.sustainable_increase.stored import Declaration, Estimate, Held
from policies.year import Figure

if TYPE_CHECKING:
    from policies.rules.sustainable_increase.rule import SustainableIncrease


def explanation(rule: SustainableIncrease, year: ValuedYear, standing: Standing) -> Explanation:
    """By the estimates that the valuation really used, and the increases that it priced."""
    usual = usual_explanation(year, standing)
    declared = from_stored(Declaration, year.declared)
    returns, inflation = (rule.estimate(name, declared.estimates) for name in Estimate)
    figures = rates(
        valued_return=returns[0],
        long_return=returns[-1],
        valued_inflation=inflation[0],
        long_inflation=inflation[-1],
    )

    why = usual.why
    if (margin := year.working.get("margin")) is not None:
        increases = np.maximum(rule.priced_inflation(declared) + margin, 0)
        figures += rates(next_increase=increases[1], long_increase=increases[-1])
        why = [_reason_for(increases, is_capped=year.reason == "capped")]
        if min(from_stored(Declaration, year.earlier_declared).planned) < 1:
            why.append("reason_cancelled")

    method = [
        "method",
        "method_return_varying" if _varies(returns) else "method_return",
        "method_inflation_varying" if _varies(inflation) else "method_inflation",
    ]
    return replace(usual, why=["reason_alike", *why], method=method, figures=figures)


def _reason_for(increases: np.ndarray, is_capped: bool) -> str:
    """`increases` are those that were priced, from this one on and without any one-off."""
    if is_capped:
        return "reason_capped_varying" if _varies(increases) else "reason_capped"
    if not shows(increases.max()):
        return "reason_unchanged"
    if not _varies(increases):
        return "reason_increase"
    return "reason_increase_varying" if shows(increases[1:].max()) else "reason_increase_alone"


def _varies(by_year: np.ndarray) -> bool:
    return shows(float(np.ptp(by_year)))


def member_facts(prospects: Prospects) -> list[MemberFacts]:
    """The transfer value, for those who can still transfer."""
    valued = prospects.valued
    values = valued.held(Held.TRANSFER_VALUE).tolist()
    facts = []
    for retired, value in zip(valued.retired.tolist(), values, strict=True):
        if retired:
            facts.append(MemberFacts())
        else:
            figure = Figure("transfer_value", "transfer_value", value, "money")
            facts.append(MemberFacts([figure]))
    return facts
