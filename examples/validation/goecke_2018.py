"""Goecke (2018)."""

import math
from collections.abc import Iterator

import cdc
from validation.figures import PAPERS, Comparison, Figure

TITLE = (
    'Goecke, "Resilience and Intergenerational Fairness in Collective Defined Contribution '
    'Pension Funds"'
)
CONVENTIONS = """The paper's Heubeck tables are not public. The built-in law `goecke` stands in:
logit q(x) is -4.72186643 + 0.12013154 (x - 65) from 65 up and -4.64454301 + 0.085 (x - 65) below,
with q(115) = 1. It was fitted to three of the paper's figures, so the liabilities and the annuity
below confirm the code, not the law. Rates are log rates, and shares are in percent."""

MODEL, SPEED = PAPERS / "goecke-2018.toml", "policy.adjustment_speed"
SPEEDS = tuple(step / 10 for step in range(11))
_TABLE_1 = {
    -0.2: [
        (9.11, 46),
        (3.52, 59),
        (2.17, 62),
        (1.56, 64),
        (1.22, 64),
        (1.00, 65),
        (0.86, 65),
        (0.75, 65),
        (0.66, 65),
        (0.60, 65),
        (0.54, 65),
    ],
    0.2: [
        (11.86, 58),
        (4.67, 61),
        (2.86, 63),
        (2.06, 63),
        (1.62, 64),
        (1.33, 64),
        (1.13, 64),
        (0.99, 64),
        (0.87, 64),
        (0.79, 64),
        (0.71, 64),
    ],
}
_TABLE_4 = {  # η, ρ, and the worth of a new member's claim, from θ = 0.1 on
    0.5: [
        (1.72, -6.25, -3.8082),
        (1.79, -3.17, -3.2344),
        (1.81, -2.12, -3.0320),
        (1.82, -1.59, -2.9286),
        (1.83, -1.28, -2.8658),
        (1.83, -1.06, -2.8237),
        (1.84, -0.93, -2.7934),
        (1.84, -0.80, -2.7706),
        (1.84, -0.71, -2.7529),
        (1.84, -0.64, -2.7386),
    ],
    -0.5: [
        (3.47, 7.66, 5.7557),
        (3.35, 3.76, 4.3964),
        (3.31, 2.49, 3.9811),
        (3.29, 1.86, 3.7799),
        (3.28, 1.49, 3.6611),
        (3.27, 1.24, 3.5828),
        (3.27, 1.08, 3.5272),
        (3.26, 0.93, 3.4857),
        (3.26, 0.82, 3.4535),
        (3.26, 0.74, 3.4279),
    ],
}
_TABLE_5 = {
    "delayed": [
        (13.78, 40),
        (10.12, 50),
        (9.22, 52),
        (8.81, 53),
        (8.58, 53),
        (8.44, 54),
        (8.34, 54),
        (8.27, 54),
        (8.21, 54),
        (8.17, 54),
        (8.13, 54),
    ],
    "instant": [
        (share, 64) for share in (8.88, 6.97, 6.31, 6.00, 5.82, 5.71, 5.63, 5.57, 5.53, 5.49, 5.46)
    ],
}


def _stress(speed, **event):
    return cdc.stress(MODEL, years=300, changes={SPEED: speed}, **event)


def _ages(result, sign):
    return [c.age for c in result.cohorts if sign * c.transfer > 1e-6 and c.age >= 20]


def table_1(speeds=SPEEDS) -> Comparison:
    figures = []
    for shock, rows in _TABLE_1.items():
        for speed in speeds:
            (share, age), found = rows[SPEEDS.index(speed)], _stress(speed, shock=shock)
            label, margin = f"{shock:+}, θ = {speed}", None if (shock, speed) == (0.2, 0) else 0.05
            figures.append(
                Figure(f"{label}: redistribution", share, 100 * found.redistribution, margin, 2)
            )
            edge = (min if shock < 0 else max)(_ages(found, 1))
            figures.append(
                Figure(
                    f"{label}: {'youngest' if shock < 0 else 'oldest'} who gains",
                    age,
                    edge,
                    decimals=0,
                )
            )
    remark = (
        "The up-shock at θ = 0 is not reproduced. The published ages of the up-shock look one "
        "row out."
    )
    return Comparison("Table 1: market shocks", figures, remark)


def table_4(speeds=SPEEDS[1:]) -> Comparison:
    figures = []
    for shift, rows in _TABLE_4.items():
        for speed in speeds:
            found, (credit, reserve, worth) = (
                _stress(speed, mortality_shift=shift),
                rows[SPEEDS.index(speed) - 1],
            )
            label, margin, last = (
                f"Δ = {shift:+}, θ = {speed}",
                0.01 if shift > 0 else 0.08,
                found.years[-1],
            )
            entrant = next(c for c in found.cohorts if c.age == 20 - 180)  # who joins 180 years on
            figures += [
                Figure(f"{label}: η", credit, 100 * math.log1p(last.adjustment), margin),
                Figure(f"{label}: ρ", reserve, 100 * math.log(last.funding_ratio), margin),
                Figure(
                    f"{label}: worth to a new member",
                    worth,
                    entrant.per_head * math.exp(0.025 * 180),
                ),
            ]
    remark = (
        "ρ at Δ = +0.5 and θ = 0.7 looks misprinted. In the paper's rows from θ = 0.3 on, θρ is "
        "-0.64, which would make it -0.91."
    )
    return Comparison(
        "Table 4: the steady state after a mortality shift that is never recognised",
        figures,
        remark,
    )


def table_5(speeds=SPEEDS) -> Comparison:
    figures = []
    for recognition, rows in _TABLE_5.items():
        for speed in speeds:
            (share, age), found = (
                rows[SPEEDS.index(speed)],
                _stress(speed, mortality_shift=0.5, recognition=recognition),
            )
            label = f"{recognition}, θ = {speed}"
            figures.append(
                Figure(f"{label}: redistribution", share, 100 * found.redistribution, 0.03, 2)
            )
            figures.append(
                Figure(
                    f"{label}: oldest who pays",
                    age,
                    max(a for a in _ages(found, -1) if a < 100),
                    0,
                    0,
                )
            )
    remark = (
        "At θ = 0.5 and 0.6 those aged 54 gain, by 0.06 and 0.01 of a yearly contribution, where "
        "the paper has them pay. A year of age makes a difference of 0.4 there."
    )
    return Comparison("Table 5: a mortality shift of +0.5", figures, remark)


def steady_state() -> Comparison:
    level, richer, rich = (
        cdc.steady_state(MODEL, changes={"policy.target_funding": math.exp(rho)})
        for rho in (0, 0.15, 0.2)
    )
    unshared = next(pair for pair in rich.compatible if abs(pair.credit - 0.025) < 1e-9)
    figures = [
        Figure("δ at ρ = 0.2", 0.0056206, rich.stock_effect, decimals=7),
        Figure("v(65)", 84.2531, level.capital_at_retirement, decimals=4),
        Figure("ä(65)", 17.9249, level.annuity_at_retirement, decimals=4),
        Figure(
            "Total liabilities",
            2_536_466,
            cdc.project(MODEL, years=1, scenarios=1).opening_liabilities,
            decimals=0,
        ),
        Figure(
            "Value added for a new member at ρ = 0.15", 4.39, richer.ages[0].value_added, decimals=2
        ),
        Figure("Figure 4: fair η at ρ = 0.2", 3.06, 100 * rich.credit, decimals=2),
        Figure("Figure 4: fair ε", 2.06, 100 * rich.pension_adjustment, decimals=2),
        Figure(
            "Figure 4: ε that goes with η = 2.5",
            2.81,
            100 * unshared.pension_adjustment,
            decimals=2,
        ),
    ]
    return Comparison("Section 3.4: the steady state", figures)


def other_events() -> Comparison:
    tontine = {
        "policy.kind": "individual",
        "policy.payout": "cohort-tontine",
        "policy.actuarial_rate": {"log": 0.01},
    }

    def pension_change(age, **event):
        found = cdc.stress(MODEL, changes=tontine, **event)
        return 100 * next(c.pension_change for c in found.cohorts if c.age == age)

    flat, long = (_stress(0.2, rate_shift=-0.01, duration=duration) for duration in (0, 10))
    at_65 = next(c for c in _stress(0.2, shock=-0.2).cohorts if c.age == 65)
    figures = [
        Figure(
            "4.2: transfer to each member aged 65 after -0.2, θ = 0.2",
            2.39,
            at_65.per_head,
            decimals=2,
        ),
        Figure(
            "4.3: change in an individual pension at age 20, from a shift of -1 point",
            100 * (64.75 / 84.25 - 1),
            pension_change(20, rate_shift=-0.01),
            decimals=2,
        ),
        Figure("4.3: redistribution at duration 0", 0.0, 100 * flat.redistribution, decimals=2),
        Figure(
            "4.3: ρ five years on at duration 10, θ = 0.2",
            100 * 0.8**5 * 0.1,
            100 * math.log(long.years[5].funding_ratio),
        ),
        Figure(
            "4.3: redistribution at duration 10, to the young",
            None,
            100 * long.redistribution,
            decimals=2,
        ),
        Figure(
            "Figure 14: first change in an individual pension at age 80",
            -20.6,
            pension_change(80, mortality_shift=0.5, recognition="instant"),
            decimals=1,
        ),
    ]
    return Comparison("Sections 4.2 to 4.4: other figures", figures)


def comparisons() -> Iterator[Comparison]:
    for compare in (table_1, table_4, table_5, steady_state, other_events):
        yield compare()
