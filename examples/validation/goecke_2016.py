"""The figures of Goecke (2016), which need a history of the German market."""

import math
from functools import partial
from pathlib import Path
from typing import NamedTuple

import cdc
from validation.figures import PAPERS, Cell, Code, Comparison, Note, Number, Paper, Verdict

_CONVENTIONS = """\
- Monthly steps with no net cash flow, an equity share of σ / 0.2, and the log of the month's cash
  rate as the risk-free rate. Savers pay at the start of each month.
- The history is the Deutsche Bundesbank's DAX, REXP and money market series from 1988 to January
  2015. Its cash rate is the overnight one before 1999, where the paper has the one-month rate.
- The paper's history runs from 1955 to September 2015, so ours can only meet one of its extremes or
  stay inside it. An extreme is compared as a number where ours reaches it, within the paper's
  rounding, or goes beyond it. The others are not counted."""

MODEL = PAPERS / "goecke-2016.toml"
_VEHICLES = {"cash": "1-MM", "bonds": "REXP", "equity": "DAX", "scheme": "CDC1", "CDC2": "CDC2"}


class _Extremes(NamedTuple):
    """In percent, over all plans of one length."""

    lowest: float
    highest: float
    imbalance: float


# By the plan's years, and by our name for the vehicle.
_TABLE_2 = {
    (10, "cash"): _Extremes(0.78, 7.46, 1.19),
    (10, "bonds"): _Extremes(3.88, 9.32, 2.49),
    (10, "equity"): _Extremes(-5.91, 23.09, 17.66),
    (10, "scheme"): _Extremes(5.55, 14.26, 2.64),
    (10, "CDC2"): _Extremes(5.55, 14.26, 2.64),
    (20, "cash"): _Extremes(1.73, 6.83, 0.54),
    (20, "bonds"): _Extremes(4.68, 8.37, 1.09),
    (20, "equity"): _Extremes(2.08, 16.70, 8.29),
    (20, "scheme"): _Extremes(6.66, 12.04, 1.26),
    (20, "CDC2"): _Extremes(6.65, 12.04, 1.26),
}
_LOWER_YIELD = Note(
    "The separate calculation also has 5.52. The plan starts in November 2003, so neither the "
    "later start of our history nor its overnight rate is a likely cause."
)
_HIGHER_YIELD = Note(
    "Our fund starts in 1988 with a set reserve, and the paper's has been running since 1955. The "
    "figure depends on that reserve: CDC2 starts without one, and stays below the paper's."
)


def extremes(history: str | Path) -> Comparison:
    """The best and worst that plans of 10 and 20 years did, and the worst that the reserve did."""
    found = cdc.backtest(MODEL, history)
    plans = {(plan.years, plan.vehicle): plan for plan in found.plans}
    cells: list[Cell] = []
    inside = 0
    for (years, vehicle), published in _TABLE_2.items():
        plan = plans[years, vehicle]
        for name, theirs, ours, outwards, note in (
            ("lowest yield", published.lowest, plan.min_yield, -1, _LOWER_YIELD),
            ("highest yield", published.highest, plan.max_yield, 1, _HIGHER_YIELD),
            ("imbalance", published.imbalance, plan.imbalance, 1, None),
        ):
            row = f"{_VEHICLES[vehicle]}, {years} years: {name}"
            figure = Number(row, "Percent", theirs, 100 * ours, 2, note=note)
            if figure.agrees or outwards * (figure.computed - theirs) > 0:
                cells.append(figure)
            else:
                inside += 1
    lowest = 100 * math.log(found.worst_start.lowest_funding_ratio)
    row = "CDC1: lowest log reserve ratio from any start after 1980"
    cells.append(Verdict(row, "Percent", "above 5", f"{lowest:.2f}", lowest > 5))
    remark = (
        f"Ours stay inside the other {inside} extremes of plans of 10 and 20 years. Our starts "
        "are those from 1988."
    )
    return Comparison("Table 2 and section 3.4: extremes", [Code.BACKTEST], cells, remark)


def _not_run() -> Comparison:
    return Comparison("Not run", [], [], "It needs the history: give --history FILE.")


def paper(history: str | Path | None) -> Paper:
    """The chapter, which without a history only says that it needs one."""
    finding = (
        "`reserve-ratio` on German markets. Our history starts in 1988 and the paper's in 1955, so "
        "few of its figures can be compared. Three extremes of the indices are met, and the "
        "scheme's are missed by up to 0.1 of a point."
    )
    return Paper(
        page="goecke-2016",
        short_name="Goecke (2016)",
        title=(
            "Collective Defined Contribution Plans - Backtesting based on German capital market "
            "data 1955 - 2015"
        ),
        finding=finding if history else "Not run: it needs a history of the German market.",
        conventions=_CONVENTIONS,
        not_compared="Tables 1 and 3, the rest of Table 2, and the charts. They need 1955 to 1987.",
        comparisons=[partial(extremes, history) if history else _not_run],
    )
