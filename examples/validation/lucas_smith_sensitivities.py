"""Sections 5.2 to 5.5 of Lucas and Smith: one change at a time, at the published controls."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from validation import lucas_smith_tables as tables
from validation.figures import Cell, Comparison, Note, Number, Uncounted, Verdict
from validation.lucas_smith_runs import ENGINE, FUND, OPTIONS, SEEDS, benefits, over_seeds
from validation.lucas_smith_tables import RISKS, Benefits

_COLUMNS = ("Scheduled", "Average")
_OF_SEVERAL_SEEDS = f"Ours is the mean of {len(SEEDS)} seeds."
_FEE = 0.0025
_STOCK_RETURN = 0.075


def _change(risk: str, changes: Mapping[str, Any], seed: int) -> Benefits:
    """What a change to a design of Table 9 adds to its benefits."""
    design = tables.TABLE_9[risk].changes
    usual = benefits(FUND, risk, design, seed=seed)
    changed = benefits(FUND, risk, design | changes, seed=seed)
    return Benefits(changed.scheduled - usual.scheduled, changed.average - usual.average)


def caps() -> Comparison:
    """Caps of 0.5 and 0.7 on the replacement rate."""
    changes = [
        _change(risk, {"policy.max_replacement_rate": cap}, seed=0).scheduled
        for risk in RISKS
        for cap in (0.5, 0.7)
    ]
    largest = Number("", "", 0, max(changes, key=abs), 2)
    found = f"at most {abs(largest.computed):.4f}"
    figure = Verdict(
        "Caps of 0.5 and 0.7", "Change in scheduled", "negligible", found, largest.agrees
    )
    remark = "Negligible is taken as too small to show in the paper's tables."
    return Comparison("Section 5.2: caps on benefits", ENGINE, [figure], remark)


def calls() -> Comparison:
    """Selling calls in place of the sweep."""
    note = Note(
        "Selling calls raises our scheduled benefit at both levels of risk. The paper has it fall "
        "at the higher, so there the sign is wrong. It does not say how these calls are priced."
    )
    figures = []
    for risk, published in tables.GAIN_FROM_CALLS.items():
        gain, _ = over_seeds(partial(_change, risk, {"policy.sell_calls": True}))
        place = (risk.capitalize(), "Change in scheduled")
        figures.append(Number(*place, published, gain.mean, 2, gain.error, note=note))
    return Comparison("Section 5.2: selling calls", ENGINE, figures, _OF_SEVERAL_SEEDS)


def _with_a_changing_mix(risk: str, seed: int) -> Benefits:
    return benefits(FUND, risk, tables.TABLE_12[risk].changes, seed=seed)


def changing_mix() -> Comparison:
    """The share of stocks follows the reserve."""
    note = Note(
        "This is the collective fund, as in Tables 8 and 9, and about as far out as the cells "
        "marked † there. The separate calculation did not run it, so it has no wider margin."
    )
    figures = []
    for risk, design in tables.TABLE_12.items():
        found = over_seeds(partial(_with_a_changing_mix, risk))
        for column, theirs, ours in zip(_COLUMNS, design.benefits, found, strict=True):
            row = risk.capitalize()
            figures.append(Number(row, column, theirs, ours.mean, 2, ours.error, note=note))
    return Comparison("Table 12: a changing mix", ENGINE, figures, _OF_SEVERAL_SEEDS)


def _cost(risk: str, charges: Mapping[str, float], seed: int) -> Benefits:
    """What charges take off the benefits of Table 10, in percent."""
    design = tables.TABLE_10[risk].changes
    free = benefits(OPTIONS, risk, design, seed=seed)
    charged = benefits(OPTIONS, risk, design | charges, seed=seed)
    return Benefits(*(100 * (1 - net / gross) for net, gross in zip(charged, free, strict=True)))


def fee() -> Comparison:
    """A quarter of a point off the returns of individual accounts."""
    cells: list[Cell] = []
    costs = []
    for risk, design in tables.TABLE_10.items():
        # The price of an option does not depend on the stocks' mean return.
        on_bonds = _FEE * (1 - design.changes["market.equity_share"])
        before = {"market.equity_return": _STOCK_RETURN - _FEE, "policy.fee": on_bonds}
        found = over_seeds(partial(_cost, risk, before))
        after = _cost(risk, {"policy.fee": _FEE}, seed=0)
        for column, first, last in zip(_COLUMNS, found, after, strict=True):
            row = risk.capitalize()
            costs.append(Number(row, column, 2.5, first.mean, 1, first.error))
            cells += [
                Uncounted(f"{row}, before the collar", column, f"{first.mean:.2f}"),
                Uncounted(f"{row}, after it", column, f"{last:.2f}"),
            ]
    note = Note(
        "The product's `fee` comes off after the collar, and costs 60 to 80% more than the paper "
        "says. Taken off before it, the collar absorbs some of the fee, but the cost is still too "
        "high. The separate calculation has 2.9% to 3.2% that way."
    )
    ours = [cost.computed for cost in costs]
    spread = f"{min(ours):.1f} to {max(ours):.1f}"
    agree = all(cost.agrees for cost in costs)
    cells.append(Verdict("All, before the collar", "Both", "about 2.5", spread, agree, note))
    remark = (
        "The fall in benefits, in percent. "
        f"Before the collar, ours is the mean of {len(SEEDS)} seeds."
    )
    return Comparison("Section 5.4: a fee of 0.25%", ENGINE, cells, remark)


def contributions() -> Comparison:
    """Employees pay 15% in place of 10%."""
    cells = []
    for risk, design in tables.TABLE_8.items():
        usual = benefits(FUND, risk, design.changes)
        higher = benefits(FUND, risk, design.changes | {"population.employee_rate": 0.15})
        for column, more, less in zip(_COLUMNS, higher, usual, strict=True):
            cells.append(Uncounted(risk.capitalize(), column, f"{more / less:.3f}"))
    remark = (
        "The factor on benefits if employees pay 15%, which makes contributions 1.25 times as "
        'much. The paper gives no number, and says "close to linear".'
    )
    return Comparison("Section 5.5: higher contributions", ENGINE, cells, remark)
