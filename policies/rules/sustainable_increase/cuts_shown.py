"""Spread cuts as a valuation shows them: which are in effect, and what became of each step."""

from collections.abc import Sequence
from typing import Any

from policies.rules.sustainable_increase.stored import SpreadCut, Step
from policies.year import Column, Figure, Unit, Workings


def working(cuts: Sequence[SpreadCut], year: int, applied_through: int) -> list[Figure]:
    """`applied_through` is the last valuation whose adjustment had taken effect by this one's date.

    An opening's own is in the pensions that it is given.
    """
    in_effect = [
        cut
        for cut in cuts
        if cut.last_year > applied_through
        and (cut.decided != year or applied_through == year)
        and (cut.ending is None or cut.ending.year == year)
    ]
    going_on = [cut for cut in cuts if cut.goes_on_after(year)]
    return [
        Figure("cuts_in_effect", "Spread cuts in effect at this date", _names(in_effect), "text"),
        Figure("cuts_going_on", "Spread cuts with steps still to come", _names(going_on), "text"),
    ]


def tables(cuts: Sequence[SpreadCut], year: int) -> list[Workings]:
    """Those that have any rows."""
    all_three = (_overview(cuts, year), _steps(cuts, year), _offsets(cuts))
    return [table for table in all_three if table]


def _overview(cuts: Sequence[SpreadCut], year: int) -> Workings | None:
    rows = []
    for cut in cuts:
        last_made = cut.ending.year - 1 if cut.ending else year
        made = sum(step.year <= last_made for step in cut.steps)
        left = 0 if cut.ending else len(cut.steps) - made
        counts = (None, None) if cut.decided is None else (len(cut.steps), made)
        increase = cut.ending.increase if cut.ending else None
        rows.append((_name(cut), *counts, left, _state(cut, year), increase))
    return _table(
        "spread_cuts",
        "Spread cuts, by the valuation that decided each",
        rows,
        cut=("Cut", "text"),
        duration=("Years", "count"),
        steps_made=("Steps made", "count"),
        steps_left=("Steps left", "count"),
        state=("State", "text"),
        remaining_increase=("Increase left over", "rate"),
    )


def _steps(cuts: Sequence[SpreadCut], year: int) -> Workings | None:
    rows = [
        (_name(cut), step.year, _rate(step.planned), _rate(step.factor), _fate(cut, step, year))
        for cut in cuts
        for step in cut.steps
    ]
    return _table(
        "spread_cut_steps",
        "The steps of each spread cut",
        rows,
        cut=("Cut", "text"),
        year=("Adjustment of", "year"),
        planned=("First planned", "rate"),
        rate=("Made or now planned", "rate"),
        state=("State", "text"),
    )


def _offsets(cuts: Sequence[SpreadCut]) -> Workings | None:
    rows = [
        (_name(cut), one.year, one.step, one.before - 1, one.after - 1)
        for cut in cuts
        for one in cut.offsets
    ]
    return _table(
        "spread_cut_offsets",
        "Gains that have offset spread cuts",
        rows,
        cut=("Cut", "text"),
        year=("Gain of", "year"),
        step=("Step of", "year"),
        before=("Step before", "rate"),
        after=("Step after", "rate"),
    )


def _table(
    key: str, title: str, rows: Sequence[tuple[Any, ...]], **headings: tuple[str, Unit]
) -> Workings | None:
    columns = [
        Column(name, label, unit, [row[place] for row in rows])
        for place, (name, (label, unit)) in enumerate(headings.items())
    ]
    return Workings(key, title, columns) if rows else None


def _name(cut: SpreadCut) -> str:
    return "brought in" if cut.decided is None else str(cut.decided)


def _names(cuts: Sequence[SpreadCut]) -> str:
    if not cuts:
        return "none"
    *others, last = map(_name, cuts)
    return f"{', '.join(others)} and {last}" if others else last


def _state(cut: SpreadCut, year: int) -> str:
    if cut.ending:
        cause = "no pensions left" if cut.ending.increase is None else "offset in full by gains"
        return f"ceased in {cut.ending.year}: {cause}"
    return "in effect" if cut.goes_on_after(year) else f"made in full in {cut.last_year}"


def _fate(cut: SpreadCut, step: Step, year: int) -> str:
    if step.planned is None:
        return "made before the opening"
    if cut.ending and step.year >= cut.ending.year:
        return "cancelled"
    is_offset = any(one.step == step.year for one in cut.offsets)
    done = "to come" if step.year > year else "made"
    return f"{done}, less gains" if is_offset else f"{done} as planned"


def _rate(factor: float | None) -> float | None:
    return None if factor is None else factor - 1
