"""The identity and history of each spread cut.

The formulas need only each coming year's total of cuts. What a valuation did to the single cuts
follows from how it changed those totals, so it can also be told for one that kept no more.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ledger.records import from_stored
from policies.rules.sustainable_increase.assumptions import PlannedCut
from policies.rules.sustainable_increase.formulas import MOST_CUTS
from policies.rules.sustainable_increase.stored import (
    NO_CUTS,
    Declaration,
    Ending,
    Offset,
    SpreadCut,
    Step,
)
from policies.year import Year

# The rounding of pensions to cents moves a step by up to about a tenth of this, even in a year that
# goes just as expected. That is neither a new cut nor a gain.
ROUNDING = 1e-5


class Totals(NamedTuple):
    """What a valuation did to the cuts as a whole, in factors."""

    year: int
    before: Sequence[float]  # planned for its own adjustment and the next
    made: float  # its adjustment
    after: Sequence[float]  # planned for the two after that
    has_pensions: bool = True


def brought_in(given: Sequence[PlannedCut], opening: int) -> list[SpreadCut]:
    """The cuts that an opening was told of, the oldest first."""
    cuts = []
    for cut in sorted(given, key=lambda one: one.decided or opening):
        past = range(0) if cut.decided is None else range(cut.decided, opening + 1)
        made = [None] * len(past) if cut.made is None else [1 - size for size in cut.made]
        steps = [Step(year, None, factor) for year, factor in zip(past, made, strict=True)]
        steps += [
            Step(year, 1 - size, 1 - size) for year, size in enumerate(cut.to_come, opening + 1)
        ]
        cuts.append(SpreadCut(cut.decided, steps, offsets=[]))
    return cuts


def planned_after(cuts: Sequence[SpreadCut], year: int) -> list[float]:
    """The factors of all their steps at each of the next two valuations."""
    steps = [step for cut in cuts for step in cut.steps]
    return [
        math.prod((step.factor or 1.0 for step in steps if step.year == coming), start=1.0)
        for coming in (year + 1, year + 2)
    ]


def as_the_year_began(year: Year, declared: Declaration) -> list[SpreadCut]:
    """Those of the last valuation. If it kept none, they are traced through those before it."""
    if declared.cuts is not None:
        return declared.cuts
    this_year = year.basis.coming_year - 1
    cuts: list[SpreadCut] = []
    before: Sequence[float] = NO_CUTS
    for earlier in range(this_year - MOST_CUTS - 1, this_year):
        if (valued := year.valuation_of(earlier)) is None:
            continue
        after = from_stored(Declaration, valued.declared).planned
        # The first one only shows what was planned. Its own cuts are too old to be listed.
        if valued.adjustment is not None and earlier >= this_year - MOST_CUTS:
            cuts = after_a_valuation(cuts, Totals(earlier, before, 1 + valued.adjustment, after))
        before = after
    return cuts


def after_a_valuation(cuts: Sequence[SpreadCut], totals: Totals) -> list[SpreadCut]:
    """A loss adds a cut and varies none. A gain takes the same share off all steps to come.

    A cut is listed until the valuation after its last step, even if that step was cancelled.
    """
    listed = [cut for cut in cuts if cut.last_year >= totals.year - 1]
    if totals.made < 1 and totals.made <= totals.before[0]:
        return listed + _new_cut(totals)
    return [_offset(cut, totals) if cut.goes_on_after(totals.year - 1) else cut for cut in listed]


def _new_cut(totals: Totals) -> list[SpreadCut]:
    """Empty if all of it was made at once."""
    added = (
        totals.made / totals.before[0],
        totals.after[0] / totals.before[1],
        totals.after[1],
    )
    steps = [
        Step(year, factor, factor)
        for year, factor in enumerate(added, totals.year)
        if factor < 1 - ROUNDING
    ]
    return [SpreadCut(totals.year, steps, offsets=[])] if len(steps) > 1 else []


def _offset(cut: SpreadCut, totals: Totals) -> SpreadCut:
    kept = math.log(totals.made) / math.log(totals.before[0]) if totals.made < 1 else 0.0
    steps, offsets = [], list(cut.offsets)
    for step in cut.steps:
        if step.year < totals.year or step.factor is None:
            steps.append(step)
            continue
        factor = step.factor**kept
        steps.append(replace(step, factor=factor))
        if factor - step.factor > ROUNDING:
            offsets.append(Offset(totals.year, step.year, step.factor, factor))
    ending = None
    if not kept:
        ending = Ending(totals.year, totals.made - 1 if totals.has_pensions else None)
    return SpreadCut(cut.decided, steps, offsets if totals.has_pensions else cut.offsets, ending)
