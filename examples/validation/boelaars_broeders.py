"""The figures of Boelaars and Broeders."""

import math
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import cdc
from validation.figures import (
    PAPERS,
    Cell,
    Code,
    Comparison,
    Note,
    Number,
    Paper,
    Uncounted,
    Verdict,
    reason,
)

_CONVENTIONS = """\
- Every verdict comes from simulating the rule under the risk-neutral measure. No separate
  calculation has reproduced them.
- The paper gives no sizes for Table 2. The constant spread here is 1%, the constant fixed rate 3%,
  and those by horizon rise by one point over 20 years. Smoothing is over ten years.
- The paper does not publish the members behind its Figures 3 and 4. Ours are a stand-in, who join
  at 25 and retire at 65, and were not fitted to anything."""

MODEL = PAPERS / "boelaars-broeders.toml"
_RISING = [0.0005 * year for year in range(21)]
_FIXED_RATES = {
    "Constant rate": {"policy.fixed_rates": 0.03},
    "Rates by horizon": {"policy.fixed_rates": [0.02 + rise for rise in _RISING]},
}
_DISCOUNTING = {
    "Market": {},
    "Constant spread": {"policy.spread": 0.01},
    "Spread by horizon": {"policy.spread": _RISING},
    **_FIXED_RATES,
}
_SMOOTHING_YEARS = 10
_SMOOTH = {"policy.smoothing_years": _SMOOTHING_YEARS}
_UNIFORM = {"policy.adjustment": "uniform"}
# Each way of adjusting, with the paper's verdict for each way of discounting in turn: Y is fair.
_ADJUSTMENTS = {
    "Homogeneous": (_UNIFORM, "NNNYN"),
    "No smoothing": ({}, "YYNYN"),
    "No smoothing, spread correction": ({"policy.correction": "spread"}, "YYYYY"),
    "Smoothing": (_SMOOTH, "YNNNN"),
    "Smoothing, spread correction": (_SMOOTH | {"policy.correction": "spread"}, "YYYNN"),
}
# The market of the paper's Table 1.
_MEAN_REVERSION = 0.0347
_RATE_VOLATILITY = 0.01
_ASSET_DURATION = 10
_BASIS_POINT = 1e-4
_ENGINE = [Code.ENGINE]


def table_2(scenarios: int = 10_000) -> Comparison:
    """The verdict on each way of adjusting, under each way of discounting."""
    figures = []
    for row, (adjusting, verdicts) in _ADJUSTMENTS.items():
        for (column, rates), verdict in zip(_DISCOUNTING.items(), verdicts, strict=True):
            found = cdc.fairness(MODEL, scenarios=scenarios, changes=adjusting | rates)
            largest = max(abs(horizon.excess_return) for horizon in found.horizons) / _BASIS_POINT
            fair = verdict == "Y"
            ours = f"{_in_words(found.fair)}, {largest:.0f}"
            figures.append(Verdict(row, column, _in_words(fair), ours, found.fair == fair))
    remark = "After our verdict comes the largest excess return of any horizon, in basis points."
    return Comparison("Table 2: which designs are fair", _ENGINE, figures, remark)


def full_correction(scenarios: int = 10_000) -> Comparison:
    """The correction of Eq. 7.14, which Table 2 leaves out."""
    corrected = _SMOOTH | {"policy.correction": "full"}
    fair = all(
        cdc.fairness(MODEL, scenarios=scenarios, changes=corrected | rates).fair
        for rates in _FIXED_RATES.values()
    )
    row = "Smoothing at fixed rates, constant or by horizon"
    figure = Verdict(row, "With Eq. 7.14", "fair", _in_words(fair), fair)
    return Comparison("Section 7.3.1: the full correction", _ENGINE, [figure])


def _in_words(fair: bool) -> str:
    return "fair" if fair else "unfair"


def one_cohort(scenarios: int) -> cdc.Fairness:
    """A scheme of one cohort that is due a single payment in 20 years, and holds a 10-year bond.

    Both terms count from the year's end.
    """
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "one-payment.csv"
        table.write_text("age,qx\n84,0\n85,1\n")
        changes = _UNIFORM | {
            "retirement_age": 85,
            "basis.mortality": str(table),
            "population": {"start": "new", "entry_ages": 63, "closes_after": 1, "leave_rates": 1.0},
            "market.equity_share": 0.0,
            "market.bond_duration": 11,
        }
        return cdc.fairness(MODEL, scenarios=scenarios, changes=changes)


def equation_5_6(scenarios: int = 40_000) -> Comparison:
    """The excess return where assets and liabilities differ in duration."""
    horizons = one_cohort(scenarios).horizons

    def risk(years: int) -> float:
        return -_RATE_VOLATILITY * math.expm1(-_MEAN_REVERSION * years) / _MEAN_REVERSION

    cells: list[Cell] = []
    for years in (0, 5, 10, 20, 40, 59):
        formula = (risk(10) - risk(20)) * (risk(years) - risk(20)) / _BASIS_POINT
        simulated = horizons[years].excess_return / _BASIS_POINT
        cells += [
            Uncounted(f"{years} years", "Eq. 5.6", f"{formula:z.1f}"),
            Uncounted(f"{years} years", "Simulated", f"{simulated:z.1f}"),
        ]
    note = Note(
        "The paper's own Eq. 5.6 gives 86 for single payments of the durations that it states. Its "
        "members and bonds are not published, so the 120 cannot be traced."
    )
    largest = max(horizons, key=lambda horizon: horizon.excess_return)
    ours = largest.excess_return / _BASIS_POINT
    error = largest.standard_error / _BASIS_POINT
    cells.append(Number('"Up to 120 basis points"', "Simulated", 120, ours, 0, error, note=note))
    remark = (
        "Excess returns by horizon, in basis points, under a homogeneous adjustment with a "
        "10-year bond against a 20-year liability. Eq. 5.6 is for continuous time: in a step of a "
        "whole year the short rate has 3.4% less variance."
    )
    return Comparison("Figure 3: the size of the unfairness", _ENGINE, cells, remark)


def exposures() -> Comparison:
    """The equity share and duration that members of some ages hold in effect."""
    plain = _by_age({})
    smooth = _by_age(_SMOOTH)
    oldest = max(plain)
    shares = [100 * member.equity_share for member in plain.values()]
    furthest = max(shares, key=lambda share: abs(share - 50))
    young = 100 * smooth[30].equity_share
    by_membership = Note(
        "The young hold what the old give up, so this depends on the members, who are not "
        "published."
    )
    old = Number("Equity share of the oldest", "Smoothing", 0, 100 * smooth[oldest].equity_share, 0)
    in_years = reason(
        "The paper is in continuous time. In yearly steps the nearest payment that can still be "
        "adjusted is a year away, and bears a tenth of the share that the young do. Ours is that "
        "tenth.",
        evidence=old.is_met_by(old.computed - young / _SMOOTHING_YEARS),
    )
    duration = Number("Duration of the oldest", "No smoothing", -10, plain[oldest].duration, 0)
    mismatch = _duration_mismatch()
    of_the_stand_in = reason(
        "The paper says that this is exactly the scheme's duration mismatch. That of our members "
        f"is {mismatch:.1f} and not -10, as measured by a small shift of rates, and our figure "
        "rounds to it.",
        evidence=abs(duration.computed - mismatch) <= duration.margin,
    )
    cells = [
        Number("Equity share at any age", "No smoothing", 50, furthest, 0),
        Number('Equity share at 30: "almost 60"', "Smoothing", 60, young, 0, note=by_membership),
        replace(old, note=in_years),
        replace(duration, note=of_the_stand_in),
        Uncounted("Duration of the oldest", "Smoothing", f"{smooth[oldest].duration:.1f}"),
    ]
    remark = 'Shares are in percent. The text calls the last duration "negligible".'
    return Comparison("Figure 4: implied exposures", _ENGINE, cells, remark)


def _by_age(changes: Mapping[str, Any]) -> dict[int, Any]:
    return {row.age: row for row in cdc.fairness(MODEL, scenarios=256, changes=changes).ages}


def _duration_mismatch() -> float:
    """The assets' duration less the liabilities': a uniform adjustment passes just that on."""
    first = cdc.stress(
        MODEL, rate_shift=_BASIS_POINT, duration=_ASSET_DURATION, years=3, changes=_UNIFORM
    ).years[0]
    return -math.log((1 + first.adjustment) / (1 + first.adjustment_without)) / _BASIS_POINT


PAPER = Paper(
    page="boelaars-broeders",
    short_name="Boelaars and Broeders",
    title="Fair Pensions",
    finding=(
        "`fair-horizon`. Its verdicts on which designs are fair come out. Most of its few numbers "
        "do not: they rest on members that it does not publish."
    ),
    conventions=_CONVENTIONS,
    not_compared="the curves of Figures 3 and 4.",
    comparisons=[table_2, full_correction, equation_5_6, exposures],
)
