"""What `fair-horizon` tells members: its sentences, and their pension year by year."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ledger.records import from_stored
from policies.abilities import MemberFacts
from policies.actuarial.mortality import AGES
from policies.closing import ClosingMembers
from policies.explaining import (
    Explanation,
    Standing,
    ValuedYear,
    rates,
    usual_explanation,
)
from policies.rules.fair_horizon.stored import Declaration
from policies.rules.figures import shows
from policies.year import Column, Workings

if TYPE_CHECKING:
    from policies.rules.fair_horizon.rule import FairHorizon

_LAST_AGE_SHOWN = 100
_FEWEST_YEARS_SHOWN = 5


def explanation(rule: FairHorizon, year: ValuedYear, standing: Standing) -> Explanation:
    """A sentence for each thing that moved the levels."""
    usual = usual_explanation(year, standing)
    why, to_pensioner = usual.why, usual.to_pensioner
    is_smoothed = rule.adjustment == "horizon" and rule.smoothing_years > 1
    if year.reason != "level":
        why.append("reason_smoothed" if is_smoothed else "reason_shared")
    if rule.indexed:
        why.append("reason_indexed")
    if shows(year.working.get("experience_change", 0.0)):
        why.append("reason_experience")
    if standing is Standing.NEW_SURVIVOR:
        to_pensioner = ["reason_pensioner"]
    index_change = rates(index_change=year.working.get("inflation", 0.0))
    return replace(usual, why=why, to_pensioner=to_pensioner, figures=index_change)


def member_facts(valued: ClosingMembers, levels: np.ndarray) -> list[MemberFacts]:
    """A table for each member, from the start of their pension. `levels` is [member, horizon]."""
    # Every valuation makes a purchase, so the latest is of the year that has just been closed.
    coming_year = max(map(int, from_stored(Declaration, valued.declared).factors)) + 1
    starts = valued.members.years_to_pension(valued.retired).tolist()
    facts = []
    for own_levels, start, age in zip(levels, starts, valued.members.age.tolist(), strict=True):
        end = min(max(_LAST_AGE_SHOWN - age + 1, start + _FEWEST_YEARS_SHOWN), AGES)
        columns = [
            Column("year", "year", "year", list(range(coming_year + start, coming_year + end))),
            Column("level", "level", "money", own_levels[start:end].tolist()),
        ]
        facts.append(MemberFacts(tables=[Workings("levels", "levels", columns)]))
    return facts
