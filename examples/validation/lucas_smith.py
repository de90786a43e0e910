"""Lucas and Smith."""

from collections.abc import Iterator

import cdc
from validation.figures import PAPERS, Comparison, Figure

TITLE = (
    'Lucas and Smith, "How Much Can Collective Defined Contribution Plans Improve Risk-Sharing?"'
)
CONVENTIONS = """Stock returns are normal. Contributions come on the first day: Eq. 1 has them at
the end, but this gives the published 0.28. Accounts start empty, the focal member has 32 years of
service, and results are read in year 35 of 10,000 scenarios. Vested leavers get the floor's
protection (section 2.2, not 3.1). Options are on the stock holding, at 20% volatility."""

FUND, PLAIN, OPTIONS = (
    PAPERS / f"lucas-smith{end}.toml" for end in ("", "-individual", "-options")
)
RISKS = {
    "lower risk": {},
    "higher risk": {"objective.shortfall_chance": 0.2, "objective.severe_share": 0.5},
}
AT_ONCE = {"policy.vesting_years": 0}


def _controls(share, multiple, ceiling):
    return {
        "market.equity_share": share,
        "policy.reserve_multiple": multiple,
        "policy.ceiling_rate": ceiling,
    }


TABLE_8 = {
    "lower risk": (_controls(0.69, 1.91, 0.046), 0.32, 0.47),
    "higher risk": (_controls(0.47, 0.15, 0.12), 0.39, 0.43),
}
TABLE_9 = {
    "lower risk": (_controls(0.69, 2.1, 0.0325) | AT_ONCE, 0.29, 0.43),
    "higher risk": (_controls(0.59, 0.25, 0.15) | AT_ONCE, 0.36, 0.44),
}
TABLE_10 = {
    "lower risk": ({}, 0.28, 0.39),
    "higher risk": (
        {"market.equity_share": 1.0, "policy.call_strike": 1.26, "policy.put_strike": 0.85},
        0.33,
        0.59,
    ),
}


def benefits(model, risk, changes, **size):
    found = cdc.project(model, changes=RISKS[risk] | changes, **size)
    return found.scheduled_benefit, found.average_benefit


def _pair(label, published, computed, margin=None):
    names = ("scheduled", "average")
    return [
        Figure(f"{label}: {name}", *values, margin)
        for name, *values in zip(names, published, computed, strict=True)
    ]


def workforce() -> Comparison:
    found = cdc.project(FUND, years=1, scenarios=1).workforce
    tables = {
        "Table 5: ages": (
            found.ages,
            {(25, 34): 0.15, (35, 44): 0.30, (45, 54): 0.35, (55, 62): 0.20},
        ),
        "Table 6: service": (
            found.service_at_exit,
            {(1, 9): 0.303, (10, 19): 0.285, (20, 31): 0.313, (32, 37): 0.099},
        ),
    }
    figures = [
        Figure(
            f"{name} {low} to {high}",
            published,
            sum(shares.get(x, 0) for x in range(low, high + 1)),
            0.02,
        )
        for name, (shares, bands) in tables.items()
        for (low, high), published in bands.items()
    ]
    return Comparison("Tables 5 and 6: the workforce", figures)


def individual_plans(scenarios=100_000) -> Comparison:
    figures = [
        Figure(
            "Risk-free",
            0.28,
            benefits(PLAIN, "lower risk", {"market.equity_share": 0.0}, scenarios=1)[0],
            0.005,
        )
    ]
    for risk, scheduled in zip(RISKS, (0.23, 0.30), strict=True):
        figures += _pair(
            f"Table 7, {risk}",
            (scheduled, 0.46),
            benefits(PLAIN, risk, {}, scenarios=scenarios),
            0.005,
        )
    for risk, (changes, *published) in TABLE_10.items():
        figures += _pair(
            f"Table 10, {risk}",
            published,
            benefits(OPTIONS, risk, changes, scenarios=scenarios),
            0.005,
        )
    return Comparison(
        "Tables 7 and 10: individual plans",
        figures,
        f"On {scenarios:,} scenarios, as the margin is that of rounding.",
    )


def collective_plans() -> Comparison:
    figures = []
    for name, table in (("Table 8", TABLE_8), ("Table 9", TABLE_9)):
        for risk, (changes, *published) in table.items():
            figures += _pair(f"{name}, {risk}", published, benefits(FUND, risk, changes), 0.035)
    return Comparison("Tables 8 and 9, at the published controls", figures)


def conventions() -> Comparison:
    controls, scheduled, average = TABLE_8["lower risk"]
    figures = [
        Figure(
            "Top-ups by longest service first: scheduled",
            scheduled,
            benefits(FUND, "lower risk", {"policy.top_up_order": "longest-service"})[0],
        ),
        Figure(
            "Read in year 70: average", average, benefits(FUND, "lower risk", controls, years=70)[1]
        ),
    ]
    remark = (
        "The paper leaves the order of top-ups open. Its finding that the system is stable by "
        "year 35 is not reproduced for the lower-risk design, whose average benefit goes on "
        "rising."
    )
    return Comparison("Table 8, lower risk, under other conventions", figures, remark)


def table_11() -> Comparison:
    rules = {
        "immediate": AT_ONCE,
        "five-year": {"policy.vesting_years": 5},
        "ten-year": {},
        "32-year": {"policy.vesting_years": 32, "policy.unvested_employer_rate": 0.025},
    }
    published = {  # scheduled, average, share in stocks, reserve multiple
        "lower risk": [
            (0.29, 0.43, 0.69, 2.1),
            (0.29, 0.49, 0.8, 1.75),
            (0.32, 0.47, 0.69, 1.9),
            (0.39, 0.6, 0.92, 1.9),
        ],
        "higher risk": [
            (0.36, 0.44, 0.59, 0.25),
            (0.37, 0.44, 0.56, 0.59),
            (0.39, 0.43, 0.47, 0.15),
            (0.47, 0.44, 0.27, 0.25),
        ],
    }
    figures = []
    for risk, rows in published.items():
        for (name, changes), row in zip(rules.items(), rows, strict=True):
            found = cdc.optimise(FUND, changes=RISKS[risk] | changes)
            figures += _pair(
                f"{risk}, {name}",
                row[:2],
                (found.fresh["scheduled_benefit"], found.fresh["average_benefit"]),
            )
            for key, value in zip(
                ("market.equity_share", "policy.reserve_multiple"), row[2:], strict=True
            ):
                figures.append(
                    Figure(f"{risk}, {name}: best {key}", value, found.best[key], decimals=2)
                )
    remark = (
        "Each design is optimised afresh over stocks, ceiling and reserve multiple, and scored "
        "on new scenarios; the ten-year rows are Table 8 and the immediate ones Table 9. The "
        "score is nearly flat in the controls, so the best ones differ far more than the "
        "benefits do."
    )
    return Comparison("Section 5.1, Table 11: vesting rules, optimised", figures, remark)


def sensitivities() -> Comparison:
    figures = []
    dynamic = {
        "lower risk": (0.69, 1.15, 0.25, 2.0, 0.037, 0.31, 0.39),
        "higher risk": (0.59, 0.95, 0.02, 0.5, 0.1575, 0.37, 0.42),
    }
    for risk, calls in zip(RISKS, (0.02, -0.01), strict=True):
        controls = TABLE_9[risk][0]
        base = benefits(FUND, risk, controls)
        for cap in (0.5, 0.7):
            change = (
                benefits(FUND, risk, controls | {"policy.max_replacement_rate": cap})[0] - base[0]
            )
            figures.append(
                Figure(f"5.2, {risk}: change in scheduled from a cap of {cap}", 0.0, change)
            )
        change = benefits(FUND, risk, controls | {"policy.sell_calls": True})[0] - base[0]
        figures.append(
            Figure(f"5.2, {risk}: change in scheduled from selling calls", calls, change)
        )
        share, scale, slope, multiple, ceiling, *published = dynamic[risk]
        tilted = (
            _controls(share, multiple, ceiling)
            | AT_ONCE
            | {"policy.share_scale": scale, "policy.share_slope": slope}
        )
        figures += _pair(f"5.3, Table 12, {risk}", published, benefits(FUND, risk, tilted))
        free, charged = (
            benefits(OPTIONS, risk, TABLE_10[risk][0] | {"policy.fee": fee})
            for fee in (0.0, 0.0025)
        )
        figures += _pair(
            f"5.4, {risk}, relative change from a fee of 0.25%",
            (-0.025, -0.025),
            [b / a - 1 for a, b in zip(free, charged, strict=True)],
        )
        more = benefits(FUND, risk, TABLE_8[risk][0] | {"population.employee_rate": 0.15})
        usual = benefits(FUND, risk, TABLE_8[risk][0])
        figures += _pair(
            f"5.5, {risk}, factor from employees paying 15%",
            (1.25, 1.25),
            [b / a for a, b in zip(usual, more, strict=True)],
        )
    remark = (
        'The paper calls the effect of the caps negligible, and benefits "close to linear" in '
        "contributions."
    )
    return Comparison("Sections 5.2 to 5.5", figures, remark)


def comparisons() -> Iterator[Comparison]:
    for compare in (
        workforce,
        individual_plans,
        collective_plans,
        conventions,
        table_11,
        sensitivities,
    ):
        yield compare()
