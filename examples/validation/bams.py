"""The figures of Bams, Schotman and Tyagi. Their α is the adjustment speed."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

import cdc
from validation.bams_tables import SCENARIOS, TABLE_1, TABLE_2, TABLE_3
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
    error_of_difference,
    reason,
)

_CONVENTIONS = """\
- The paper's μ_p is read as ln E[R]. Contributions come on the first day.
- Each run starts from the steady state at that rate, found by rolling a cohort forward, since
  Eq. 15 is misprinted. Distributions are read in year 200.
- The paper gives no method for its autocorrelations. Ours is the mean of each path's sample
  autocorrelation over the last 50 of the 200 years. The separate calculation chose that from 78
  readings because it fits, so their agreement is weaker evidence than that of the other figures."""

MODEL = PAPERS / "bams.toml"
SPEED = "policy.adjustment_speed"
_YEARS = 200
_LAST_YEARS = 50  # over which a path's autocorrelation is taken
_REPRODUCED_SPEEDS = (0.25, 1.0)  # those that the separate calculation ran
_RATIOS = ("adjustment", "funding_ratio")
_ENGINE = [Code.ENGINE]


def _name(quantity: str) -> str:
    return "pension return" if quantity == "adjustment" else quantity.replace("_", " ")


def _paths(speed: float, scenarios: int, last_years: int) -> pd.DataFrame:
    return cdc.paths(
        MODEL, years=_YEARS, scenarios=scenarios, last_years=last_years, changes={SPEED: speed}
    )


@cache
def _last_year(speed: float, scenarios: int) -> pd.DataFrame:
    return _paths(speed, scenarios, last_years=1)


def table_1(speeds: Sequence[float] = tuple(TABLE_1), scenarios: int = SCENARIOS) -> Comparison:
    """Means and percentiles in the last year."""
    figures = []
    for speed in speeds:
        last = cdc.project(MODEL, years=_YEARS, scenarios=scenarios, changes={SPEED: speed}).years[
            -1
        ]
        for quantity, published in TABLE_1[speed].items():
            found = getattr(last, quantity)
            offset = 1 if quantity == "adjustment" else 0  # the paper gives it as a factor
            decimals = 3 if quantity in _RATIOS else 1 if quantity == "payouts" else 0
            row = f"α = {speed}: {_name(quantity)}"
            for column, theirs, ours, error in (
                ("Mean", published.mean, found.mean, found.standard_error),
                ("95th percentile", published.p95, found.p95, found.p95_error),
                ("5th percentile", published.p5, found.p5, found.p5_error),
            ):
                within = None
                if speed in _REPRODUCED_SPEEDS:
                    within = 0.01 if quantity in _RATIOS else 0.02 * theirs
                error = error_of_difference(error, scenarios, SCENARIOS)
                figures.append(Number(row, column, theirs, ours + offset, decimals, error, within))
    remark = f"On {scenarios:,} scenarios."
    return Comparison("Table 1: means and percentiles", _ENGINE, figures, remark)


def standard_errors() -> Comparison:
    """The paper's Monte Carlo errors, which are a measure of each quantity's spread."""
    figures = []
    for speed, rows in TABLE_1.items():
        for quantity, published in rows.items():
            values = _last_year(speed, SCENARIOS)[quantity].to_numpy()
            ours = values.std() / math.sqrt(SCENARIOS)
            squares = (values - values.mean()) ** 2
            relative_error = squares.std() / squares.mean() / math.sqrt(SCENARIOS) / 2
            error = error_of_difference(ours * relative_error, SCENARIOS, SCENARIOS)
            column = f"α = {speed}"
            figures.append(
                Number(_name(quantity), column, published.standard_error, ours, 4, error)
            )
    remark = f"Of the mean of {SCENARIOS:,} scenarios."
    return Comparison("Table 1: standard errors", _ENGINE, figures, remark)


def autocorrelations(
    speeds: Sequence[float] = tuple(TABLE_1), scenarios: int = 20_000
) -> Comparison:
    """The last column of Table 1."""
    figures = []
    for speed in speeds:
        paths = _paths(speed, scenarios, _LAST_YEARS)
        for quantity, published in TABLE_1[speed].items():
            by_path = paths[quantity].to_numpy().reshape(scenarios, _LAST_YEARS)
            centred = by_path - by_path.mean(axis=1, keepdims=True)
            each = (centred[:, 1:] * centred[:, :-1]).sum(axis=1) / (centred**2).sum(axis=1)
            error = error_of_difference(each.std() / math.sqrt(scenarios), scenarios, SCENARIOS)
            theirs = published.autocorrelation
            column = f"α = {speed}"
            figures.append(Number(_name(quantity), column, theirs, each.mean(), 4, error, 0.007))
    return Comparison("Table 1: autocorrelations", _ENGINE, figures, f"On {scenarios:,} scenarios.")


@cache
def _optimum(aversion: float, equality: float, discount: float, scenarios: int) -> cdc.Optimum:
    changes = {
        "objective.risk_aversion": aversion,
        "objective.equality": equality,
        "objective.discount": discount,
    }
    return cdc.optimise(MODEL, scenarios=scenarios, changes=changes)


def table_2(
    preferences: Sequence[tuple[float, float]] = tuple(TABLE_2),
    discounts: Sequence[float] = (0.96, 0.97, 0.98),
    scenarios: int = 10_000,
) -> Comparison:
    """The best α for each welfare function."""
    note = Note(
        "The separate calculation did not run ρ = 0.75, so these are held to the paper's "
        "rounding. The cells marked † are about as far out. Chance in the search may account for "
        "it, but its size has not been measured."
    )
    figures = []
    for aversion, equality in preferences:
        for discount in discounts:
            published = TABLE_2[aversion, equality][discount]
            best = _optimum(aversion, equality, discount, scenarios).best[SPEED]
            within = None if equality == 0.75 else 0.015
            place = (f"γ = {aversion}, ρ = {equality}", f"δ = {discount}")
            figures.append(Number(*place, published, best, 2, reproduced_within=within, note=note))
    return Comparison("Table 2: the best α", _ENGINE, figures, f"On {scenarios:,} scenarios.")


def certainty_equivalent(scenarios: int = 10_000) -> Comparison:
    """What the best α is worth against none, which the text gives twice."""
    gain = 100 * (_optimum(3, 1.0, 0.97, scenarios).certainty_equivalent - 1)
    higher = Number('Section 3.2: "as much as 7%"', "Gain in percent", 7, gain, 0)
    note = reason(
        'The paper gives the same gain as "approximately 6%" and as "as much as 7%". No number '
        "rounds to both. Ours lies between them, and rounds to the second.",
        evidence=6 < gain < 7 and higher.agrees,
    )
    lower = replace(higher, row='Section 1: "approximately 6%"', published=6, note=note)
    remark = "Of the best α against α = 1, at γ = 3, ρ = 1 and δ = 0.97."
    return Comparison("The certainty equivalent", _ENGINE, [lower, higher], remark)


def table_3(speeds: Sequence[float] = tuple(TABLE_3), scenarios: int = SCENARIOS) -> Comparison:
    """How likely the funding ratio is to end far from 1."""
    figures = []
    for found in cdc.sweep(MODEL, {SPEED: speeds}).rows:
        equivalent = found.figures["equivalent_funding_ratio"]
        figures += _sustainability(found.values[SPEED], equivalent, scenarios)
    remark = f"Chances are on {scenarios:,} scenarios, and the equivalent funding ratio on 10,000."
    return Comparison("Table 3: sustainability", _ENGINE, figures, remark)


def _sustainability(speed: float, equivalent: float, scenarios: int) -> list[Number]:
    funding = _last_year(speed, scenarios).funding_ratio.to_numpy()
    published = TABLE_3[speed]
    row = f"α = {speed}"
    at_their_ratio = (funding < published.equivalent_funding).mean()
    remark = Note(
        f"At α = {speed} our funding ratio ends in deficit a little less often than the paper's. "
        f"Even below the paper's own equivalent funding ratio our chance is {at_their_ratio:.3f}, "
        f"against {published.below_equivalent}."
    )

    def chance(column: str, theirs: float, happens: np.ndarray) -> Number:
        error = error_of_difference(happens.std() / math.sqrt(scenarios), scenarios, SCENARIOS)
        within = 0.015 if speed in _REPRODUCED_SPEEDS else None
        return Number(row, column, theirs, happens.mean(), 3, error, within, remark)

    below = chance("P(F < EFR)", published.below_equivalent, funding < equivalent)
    by_our_ratio = reason(
        f"At α = {speed} our equivalent funding ratio (EFR) is a little below the paper's. The "
        "chance of ending below the paper's own ratio agrees.",
        evidence=below.is_met_by(at_their_ratio),
    )
    return [
        chance("P(F < 0.7)", published.below_70, funding < 0.7),
        chance("P(F < 1)", published.below_100, funding < 1),
        chance("P(F > 1.3)", published.above_130, funding > 1.3),
        Number(row, "EFR", published.equivalent_funding, equivalent, 3, reproduced_within=0.015),
        replace(below, note=by_our_ratio) if by_our_ratio.borne_out else below,
    ]


def regressions(speeds: Sequence[float] = (0.25, 0.5, 1.0), scenarios: int = 10_000) -> Comparison:
    """The adjustment, and a pension taken as one sum, on past returns."""
    cells: list[Cell] = []
    fits = []
    for speed in speeds:
        past = cdc.fairness(MODEL, scenarios=scenarios, changes={SPEED: speed}).exposure
        as_one_sum = {SPEED: speed, "policy.payout_years": 1}
        slopes = cdc.fairness(MODEL, scenarios=scenarios, changes=as_one_sum).exposure.pension
        fits.append(past.adjustment_r_squared)
        column = f"α = {speed}"
        cells += [
            Uncounted("Eq. 12: b₀", column, f"{past.adjustment[0]:.3f}"),
            Uncounted("Eq. 12: the formula 0.6 α", column, f"{0.6 * speed:.3f}"),
            Uncounted("Eq. 14: lag of the largest slope", column, f"{np.argmax(slopes)}"),
            Uncounted("Eq. 14: sum of slopes before joining", column, f"{sum(slopes[42:]):.3f}"),
        ]
    lowest = min(fits)
    cells.append(Verdict("Eq. 12: R²", "Any α", "above 0.993", f"{lowest:.4f}", lowest > 0.993))
    remark = (
        "The slopes are only in charts. The text says that b₀ is approximately 0.6 α, and that "
        "smoothing lowers the exposure near retirement and gives some to returns from before "
        "joining."
    )
    return Comparison("Eq. 12 and 14: regressions on past returns", _ENGINE, cells, remark)


def recovery() -> Comparison:
    """The way back from a deficit or a surplus."""
    cells: list[Cell] = []
    faster = []
    for funding in (0.8, 1.2):
        gaps = []
        for speed in (0.25, 0.5):
            changes = {SPEED: speed, "population.funding": funding}
            years = cdc.project(MODEL, years=20, changes=changes).years
            means = {year: years[year - 1].funding_ratio.mean for year in (1, 5, 20)}
            row = f"From {funding}, α = {speed}"
            cells += [Uncounted(row, f"Year {year}", f"{mean:.3f}") for year, mean in means.items()]
            gaps.append(abs(means[5] - 1))
        faster.append(gaps[1] < gaps[0])
    found = "yes" if all(faster) else "no"
    cells.append(Verdict("A higher α is nearer to 1", "Year 5", "yes", found, all(faster)))
    remark = "The text gives no numbers."
    return Comparison("Figure 4: mean funding ratio after a shock", _ENGINE, cells, remark)


PAPER = Paper(
    page="bams",
    short_name="Bams, Schotman and Tyagi",
    title="Optimal Risk Sharing in a Collective Defined Contribution Pension System",
    finding=(
        "`return-smoothing`. The three tables come out, with small differences. The "
        "autocorrelations need a method that the paper does not state, and that was chosen to fit."
    ),
    conventions=_CONVENTIONS,
    not_compared="the curves of Figures 1 to 7, and the fund's returns in the note to Table 1.",
    comparisons=[
        table_1,
        standard_errors,
        autocorrelations,
        table_2,
        certainty_equivalent,
        table_3,
        regressions,
        recovery,
    ],
)
