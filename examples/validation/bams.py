"""Bams, Schotman and Tyagi."""

from collections.abc import Iterator

import numpy as np

import cdc
from validation.figures import PAPERS, Comparison, Figure

TITLE = (
    'Bams, Schotman and Tyagi, "Optimal Risk Sharing in a Collective Defined Contribution '
    'Pension System"'
)
CONVENTIONS = """The paper's μ_p is read as ln E[R]. Contributions come on the first day. Each run
starts from the steady state at that rate, found by rolling a cohort forward, since Eq. 15 is
misprinted. Distributions are read in year 200."""

MODEL, SPEED = PAPERS / "bams.toml", "policy.adjustment_speed"
_QUANTITIES = ("adjustment", "payouts", "assets", "liabilities", "funding_ratio")
# mean, 95th and 5th percentile, autocorrelation
_TABLE_1 = {
    0.25: [
        (1.042, 1.109, 0.981, 0.7063),
        (157, 326, 63, 0.8804),
        (2660, 5190, 1210, 0.8754),
        (2630, 4730, 1370, 0.9454),
        (0.995, 1.264, 0.774, 0.7027),
    ],
    0.5: [
        (1.044, 1.143, 0.956, 0.4808),
        (157, 315, 64, 0.7424),
        (2656, 4810, 1332, 0.8626),
        (2640, 4610, 1410, 0.9332),
        (0.999, 1.193, 0.835, 0.4781),
    ],
    0.75: [
        (1.046, 1.177, 0.930, 0.2524),
        (157, 317, 63, 0.5612),
        (2660, 4700, 1370, 0.8554),
        (2650, 4570, 1420, 0.9140),
        (1.001, 1.170, 0.856, 0.2510),
    ],
    1.0: [
        (1.048, 1.217, 0.902, 0.0236),
        (157, 324, 60, 0.3506),
        (2660, 4660, 1400, 0.8506),
        (2660, 4560, 1430, 0.8859),
        (1.002, 1.164, 0.863, 0.0241),
    ],
}
_TABLE_2 = {  # for δ = 0.96, 0.97, 0.98
    (2, 0.5): (0.22, 0.29, 0.35), (2, 0.75): (0.23, 0.30, 0.35), (2, 1.0): (0.24, 0.31, 0.36),
    (3, 0.5): (0.23, 0.30, 0.35), (3, 0.75): (0.24, 0.30, 0.36), (3, 1.0): (0.25, 0.31, 0.36),
}  # fmt: skip
_TABLE_3 = {
    0.1: (0.128, 0.592, 0.127, 0.948, 0.515),
    0.25: (0.010, 0.555, 0.034, 0.895, 0.268),
    0.5: (0.000, 0.532, 0.009, 0.901, 0.187),
    0.75: (0.000, 0.523, 0.005, 0.936, 0.260),
    1.0: (0.000, 0.519, 0.004, 1.000, 0.519),
}


def table_1(speeds=tuple(_TABLE_1), scenarios=100_000) -> Comparison:
    figures = []
    for speed in speeds:
        last = cdc.project(MODEL, years=200, scenarios=scenarios, changes={SPEED: speed}).years[-1]
        for name, published in zip(_QUANTITIES, _TABLE_1[speed], strict=True):
            found, ratio = getattr(last, name), published[0] < 2
            label = "pension return" if name == "adjustment" else name.replace("_", " ")
            for statistic, value in zip(("mean", "p95", "p5"), published, strict=False):
                margin = (0.01 if ratio else 0.02 * value) if speed in (0.25, 1) else None
                computed = getattr(found, statistic) + (name == "adjustment")
                figures.append(
                    Figure(
                        f"α = {speed}: {label}, {statistic}",
                        value,
                        computed,
                        margin,
                        3 if ratio else 1,
                    )
                )
    return Comparison("Table 1: means and percentiles", figures)


def autocorrelations() -> Comparison:
    figures = []
    for speed, rows in _TABLE_1.items():
        paths = cdc.paths(MODEL, years=200, scenarios=20_000, last_years=2, changes={SPEED: speed})
        for name, published in zip(_QUANTITIES, rows, strict=True):
            computed = np.corrcoef(paths[name].to_numpy().reshape(-1, 2).T)[0, 1]
            figures.append(Figure(f"α = {speed}: {name.replace('_', ' ')}", published[3], computed))
    remark = (
        "Not reproduced. The paper gives no method; these are correlations across paths of "
        "years 199 and 200."
    )
    return Comparison("Table 1: autocorrelations", figures, remark)


def table_2(cells=tuple(_TABLE_2), discounts=(0.96, 0.97, 0.98), scenarios=10_000) -> Comparison:
    figures = []
    for aversion, equality in cells:
        for discount in discounts:
            changes = {
                "objective.risk_aversion": aversion,
                "objective.equality": equality,
                "objective.discount": discount,
            }
            found = cdc.optimise(MODEL, scenarios=scenarios, changes=changes)
            published = _TABLE_2[aversion, equality][round((discount - 0.96) * 100)]
            label = f"γ = {aversion}, ρ = {equality}, δ = {discount}"
            figures.append(
                Figure(label, published, found.best[SPEED], None if equality == 0.75 else 0.015)
            )
            if (aversion, equality, discount) == (3, 1, 0.97):
                # The paper says "approximately 6%" and "as much as 7%".
                figures.append(
                    Figure(
                        f"{label}: certainty equivalent", 1.065, found.certainty_equivalent, 0.005
                    )
                )
    return Comparison("Table 2: the best α", figures)


def table_3(speeds=tuple(_TABLE_3), scenarios=40_000) -> Comparison:
    figures = []
    for row in cdc.sweep(MODEL, {SPEED: speeds}, scenarios=scenarios // 4).rows:
        speed, equivalent = row.values[SPEED], row.figures.get("equivalent_funding_ratio")
        funding = cdc.paths(
            MODEL, years=200, scenarios=scenarios, last_years=1, changes={SPEED: speed}
        ).funding_ratio
        computed = {
            "P(F < 0.7)": (funding < 0.7).mean(),
            "P(F < 1)": (funding < 1).mean(),
            "P(F > 1.3)": (funding > 1.3).mean(),
            "equivalent funding ratio": equivalent,
            "P(F < that)": equivalent and (funding < equivalent).mean(),
        }
        for (label, value), published in zip(computed.items(), _TABLE_3[speed], strict=True):
            checked = speed in (0.25, 1) or label.startswith("equivalent")
            figures.append(
                Figure(f"α = {speed}: {label}", published, value, 0.015 if checked else None)
            )
    return Comparison("Table 3: sustainability", figures)


def regressions(speeds=(0.25, 0.5, 1.0), scenarios=10_000) -> Comparison:
    figures = []
    for speed in speeds:
        past = cdc.fairness(MODEL, scenarios=scenarios, changes={SPEED: speed}).exposure
        lump = cdc.fairness(
            MODEL, scenarios=scenarios, changes={SPEED: speed, "policy.payout_years": 1}
        ).exposure
        figures += [
            Figure(f"α = {speed}: Eq. 12, b₀ (about 0.6 α)", 0.6 * speed, past.adjustment[0]),
            Figure(f"α = {speed}: Eq. 12, R² (above 0.993)", 0.993, past.adjustment_r_squared),
            Figure(
                f"α = {speed}: Eq. 14, lag of the largest slope",
                None,
                int(np.argmax(lump.pension)),
                decimals=0,
            ),
            Figure(
                f"α = {speed}: Eq. 14, sum of slopes before joining", None, sum(lump.pension[42:])
            ),
        ]
    remark = (
        "The paper shows Eq. 14 only in a figure. As there, smoothing moves the largest "
        "exposure away from the last years, and gives some to returns from before joining."
    )
    return Comparison("Regressions on past returns", figures, remark)


def recovery() -> Comparison:
    figures = []
    for speed in (0.25, 0.5):
        for funding in (0.8, 1.2):
            years = cdc.project(
                MODEL, years=20, changes={SPEED: speed, "population.funding": funding}
            ).years
            figures += [
                Figure(
                    f"α = {speed}, from {funding}: year {t}", None, years[t - 1].funding_ratio.mean
                )
                for t in (5, 20)
            ]
    remark = (
        "The paper prints no numbers. As in its figure, funding returns to about 1, and sooner "
        "for a larger α."
    )
    return Comparison("Figure 4: mean funding ratio after a shock", figures, remark)


def comparisons() -> Iterator[Comparison]:
    for compare in (table_1, autocorrelations, table_2, table_3, regressions, recovery):
        yield compare()
