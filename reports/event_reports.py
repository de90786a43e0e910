"""What a stress, a steady state, a back-test and a fairness study found."""

from projection.backtest import Backtest
from projection.fairness import Fairness
from projection.steady_state import SteadyState
from projection.stress import Stress
from reports.document import Cell, Chart, Document, Section, Table, shown, thinned
from reports.study_parts import study

_YEARS_SHOWN = 40
_YOUNGEST_SHOWN = -20


def _event_text(event: dict) -> str:
    parts = [f"a log return of {event['shock']:+.0%} on all assets"] * bool(event["shock"])
    parts += [
        f"a lasting shift of {event['rate_shift'] * 100:+g} points in interest rates, at a duration of {event['duration']:g}"
    ] * bool(event["rate_shift"])
    parts += [
        f"a mortality shift of {event['mortality_shift']:+g}, with {event['recognition']} recognition"
    ] * bool(event["mortality_shift"])
    return " and ".join(parts) or "no event"


def stress_document(result: Stress) -> Document:
    years, cohorts = result.years[:_YEARS_SHOWN], result.cohorts[::-1]
    near, x = [c for c in cohorts if c.age >= _YOUNGEST_SHOWN], [row.year for row in years]
    findings = [
        f"After {_event_text(result.event)}, {result.redistribution:.2%} of the assets moves between generations, compared with individual accounts."
    ]
    if result.redistribution > 1e-6:
        gains, pays = (pick(near, key=lambda c: c.transfer) for pick in (max, min))
        findings.append(
            f"Those aged {gains.age} gain most, {shown(gains.per_head, 'amount')} a head, and those aged {pays.age} pay most, {shown(-pays.per_head, 'amount')} a head."
        )
    tenth = years[min(10, len(years) - 1)]
    findings.append(
        f"After {tenth.year - x[0]} years, benefits stand at {tenth.pension_level:.1%} of what they would have been."
    )
    path = Table(
        "Paths",
        {
            "Year": "year",
            "Funding": "ratio",
            "Without": "ratio",
            "Adjustment": "rate",
            "Without ": "rate",
            "Pension level": "ratio",
        },
        [list(vars(row).values()) for row in years],
        "Without: had the event not happened.",
        brief=sorted({0, 1, 2, *thinned(len(years), 8)} & set(range(len(years)))),
    )
    columns = {
        "Age": "year",
        "Members": "amount",
        "Transfer": "amount",
        "For each": "amount",
        "Next pension": "rate",
    }
    every = Table(
        "Transfers by cohort",
        columns,
        [(c.age, c.heads, c.transfer, c.per_head, c.pension_change) for c in cohorts],
        folded=True,
    )
    ages, label = [c.age for c in near], "Age at the event (below 0: not yet born)"
    sections = [
        Section("What follows", [
            Chart("Funding ratio", "lines", x, {"After the event": [r.funding_ratio for r in years], "Without it": [r.funding_ratio_without for r in years]}, "ratio"),
            Chart("Pensions, as a share of what they would have been", "lines", x, {"Level": [r.pension_level for r in years]}, "ratio", level=1),
            path,
        ]),
        Section("Who gains and who pays", [
            Chart("Transfer to each cohort", "bars", ages, {"Transfer": [c.transfer for c in near]}, "amount", label),
            Chart("Transfer for each member", "bars", ages, {"Transfer": [c.per_head for c in near]}, "amount", label),
            _bands(result),
            every,
        ], "The change in the worth of each cohort's benefits less contributions, beyond the change that its own account would have seen."),
    ]  # fmt: skip
    headlines = [
        ("Moved between generations", f"{result.redistribution:.2%}"),
        ("Funding just after", f"{years[0].funding_ratio:.1%}"),
        (f"Benefits after {tenth.year - x[0]} years", f"{tenth.pension_level:.1%}"),
    ]
    return study("Stress test", result, findings, sections, headlines)


def _bands(result: Stress) -> Table:
    rows: list[tuple] = []
    for low, high in (
        (85, 200),
        (75, 84),
        (65, 74),
        (55, 64),
        (45, 54),
        (35, 44),
        (20, 34),
        (0, 19),
        (-999, -1),
    ):
        band = [c for c in result.cohorts if low <= c.age <= high]
        transfer = sum(c.transfer for c in band) + result.later_generations * (low < 0)
        heads = sum(c.heads for c in band) * (low >= 0)
        name = (
            "Not yet born" if low < 0 else f"{low} and over" if high == 200 else f"{low} to {high}"
        )
        rows.append((name, transfer, transfer / heads if heads else None, transfer / result.assets))
    rows.append(("All", result.total, None, result.total / result.assets))
    return Table(
        "Transfers by age",
        {"Age": "text", "Transfer": "amount", "For each": "amount", "Of the assets": "rate"},
        rows,
        strong=(len(rows) - 1,),
    )


def steady_document(result: SteadyState) -> Document:
    findings = [
        f"At a funding ratio of {result.funding_ratio:.1%}, a log return of {result.log_return:.2%} and wage growth of {result.log_wage_growth:.2%}, "
        f"accounts earn {result.credit:.2%} and pensions change by {result.pension_adjustment:.2%} a year.",
        f"The reserve's own return adds {result.stock_effect:.2%} a year, which is worth {result.ages[0].value_added:.2f} yearly contributions to a new member.",
    ]
    figures = [
        ("Stock effect δ", Cell(result.stock_effect, "fine rate")),
        ("Credit η", Cell(result.credit, "fine rate")),
        ("Pension adjustment ε", Cell(result.pension_adjustment, "fine rate")),
        ("Capital at retirement", result.capital_at_retirement),
        ("Annuity factor at retirement", result.annuity_at_retirement),
        ("Liabilities for each yearly entrant", result.liabilities),
    ]
    pairs, ages = result.compatible, result.ages
    parts: list[Table | Chart] = [
        Chart(
            "Value added for each member",
            "bars",
            [a.age for a in ages],
            {"Added": [a.value_added for a in ages]},
            "number",
            "Age",
        ),
        Chart(
            "Pension adjustments that also keep the funding level",
            "lines",
            [100 * p.credit for p in pairs],
            {"ε": [p.pension_adjustment for p in pairs]},
            "rate",
            "Credit, in percent",
        ),
        Table(
            "Steady state",
            {"Quantity": "text", "Value": "number"},
            figures,
            "Rates are logs, and amounts in yearly contributions.",
        ),
        Table(
            "By age",
            {"Age": "year", "Value": "short", "Value added": "short"},
            [list(vars(a).values()) for a in ages],
            brief=thinned(len(ages)),
        ),
        Table(
            "Other steady pairs",
            {"Credit": "rate", "Pension adjustment": "rate"},
            [list(vars(p).values()) for p in pairs],
        ),
    ]
    return study("Steady state", result, findings, [Section("Steady state", parts)])


def backtest_document(result: Backtest) -> Document:
    lengths = sorted({plan.years for plan in result.plans})
    short = {plan.vehicle: plan for plan in result.plans if plan.years == lengths[0]}
    scheme, equity = short["scheme"], short["equity"]
    findings = [
        f"History: {result.history}.",
        f"Over {scheme.samples} plans of {lengths[0]} years, the scheme yields {scheme.mean_yield:.1%} on average and {scheme.min_yield:.1%} at worst. "
        f"Equity alone yields {equity.mean_yield:.1%} and {equity.min_yield:.1%}.",
        f"Savers who start within a year of each other differ by at most {scheme.imbalance * 100:.1f} points of yield, against {equity.imbalance * 100:.1f} in equity.",
    ]
    if worst := result.worst_start:
        findings.append(
            f"The worst month to have begun the scheme was {worst.start}: funding would have fallen to {worst.lowest_funding_ratio:.1%}."
        )

    def when(month: str) -> float:
        return int(month[:4]) + int(month[5:7]) / 12

    x = [when(step.date) for step in result.path]
    growth = {
        name.capitalize(): [getattr(step, name) for step in result.path]
        for name in ("scheme", "equity", "bonds", "cash")
    }
    charts = [
        Chart("Growth of 1", "lines", x, growth, "number", log=True),
        Chart(
            "The scheme's share in equity",
            "lines",
            x,
            {"Share": [s.equity_share for s in result.path]},
            "ratio",
        ),
    ]
    if result.starts:
        charts.append(
            Chart(
                "Funding ratio",
                "lines",
                x,
                {"Funding": [s.funding_ratio for s in result.path]},
                "ratio",
                level=1,
            )
        )
        lowest = {"Lowest": [s.lowest_funding_ratio for s in result.starts]}
        charts.append(
            Chart(
                "Lowest funding ratio, by starting date",
                "lines",
                [when(s.start) for s in result.starts],
                lowest,
                "ratio",
                level=1,
            )
        )
    sections = [
        Section("Through the history", charts),
        *(_plan_section(result, years) for years in lengths),
    ]
    headlines = [
        (f"Mean yield over {lengths[0]} years", f"{scheme.mean_yield:.1%}"),
        ("Worst yield", f"{scheme.min_yield:.1%}"),
        ("Worst yield in equity", f"{equity.min_yield:.1%}"),
    ]
    return study("Back-test", result, findings, sections, headlines)


def _plan_section(result: Backtest, years: int) -> Section:
    plans = [plan for plan in result.plans if plan.years == years]
    brief = [
        i
        for i, plan in enumerate(plans)
        if not plan.vehicle.startswith("mix-") or plan.vehicle == "mix-50"
    ]
    yields = Table(
        f"Yields of {years}-year plans",
        {"Saving in": "text"}
        | dict.fromkeys(("Lowest", "Mean", "Median", "Highest", "Deviation", "Imbalance"), "rate")
        | {"Worst start": "year"},
        [
            (
                p.vehicle,
                p.min_yield,
                p.mean_yield,
                p.median_yield,
                p.max_yield,
                p.yield_deviation,
                p.imbalance,
                p.worst_start,
            )
            for p in plans
        ],
        brief=brief,
    )
    paths = Table(
        f"Paths of {years}-year plans",
        {
            "Saving in": "text",
            "Volatility": "rate",
            "Months down": "short",
            "Drawdown": "rate",
            "Worst drawdown": "rate",
            "Months to recover": "short",
            "At worst": "count",
        },
        [
            (
                p.vehicle,
                p.path_volatility.mean,
                p.negative_months.mean,
                p.drawdown.mean,
                p.drawdown.max,
                p.recovery_months.mean,
                p.recovery_months.max,
            )
            for p in plans
        ],
        "Means over all plans, unless called worst. mix-50 holds 50% equity and the rest in bonds.",
        brief=brief,
    )
    return Section(f"Plans of {years} years", [yields, paths])


def fairness_document(result: Fairness) -> Document:
    horizons, ages, at = result.horizons, result.ages, [a.age for a in result.ages]
    points = {"Excess, basis points": "basis points", "±": "basis points"}
    sections = [
        Section("Returns beyond the fair one", [
            Chart("By horizon, in basis points a year", "lines", [h.horizon for h in horizons], {"Excess": [h.excess_return for h in horizons]}, "basis points", "Years", level=0),
            Chart("By age, in basis points a year", "lines", at, {"Excess": [a.excess_return for a in ages]}, "basis points", "Age", level=0),
            Table("By horizon", {"Horizon": "year"} | points, [list(vars(h).values()) for h in horizons], f"This is {result.measure}. ± is the standard error.", brief=thinned(len(horizons))),
        ], "A fair claim earns, under the risk-neutral measure, just what cash does."),
        Section("Who bears which risk", [
            Chart("Implied share in equity", "lines", at, {"Share": [a.equity_share for a in ages]}, "ratio", "Age", level=0),
            Chart("Implied duration, in years", "lines", at, {"Duration": [a.duration for a in ages]}, "number", "Age", level=0),
            Table("By age", {"Age": "year"} | points | {"Equity share": "ratio", "Duration": "short"}, [list(vars(a).values()) for a in ages], brief=thinned(len(ages))),
        ] if ages else []),
    ]  # fmt: skip
    if any(abs(one.worth - 1) > 1e-4 for one in result.accrual):
        accrual = result.accrual
        chart = Chart(
            "What contributions of 1 buy",
            "lines",
            [a.age for a in accrual],
            {"Worth": [a.worth for a in accrual]},
            "number",
            "Age",
            level=1,
        )
        table = Table(
            "A year's accrual against its contributions",
            {"Age": "year", "Worth": "short"},
            [(a.age, a.worth) for a in accrual],
            brief=thinned(len(accrual)),
        )
        sections.append(Section("What a year's accrual is worth", [chart, table]))
    if past := result.exposure:
        lags, label = list(range(len(past.adjustment))), "Years before"
        fit = f"Slopes on equity's log return. They explain {past.adjustment_r_squared:.1%} and {past.pension_r_squared:.1%} of the variance."
        sections.append(Section("Exposure to past returns", [
            Chart("Of this year's adjustment", "bars", lags, {"Slope": past.adjustment}, "number", label),
            Chart("Of a new pension", "bars", lags, {"Slope": past.pension}, "number", label),
            Table("Exposure to past returns", {label: "year", "Adjustment": "number", "New pension": "number"}, list(zip(lags, past.adjustment, past.pension, strict=True)), fit, brief=[0, 1, 2, 3, 5, 10, 20, 40]),
        ]))  # fmt: skip
    excess = [row.excess_return for row in horizons] + [row.excess_return for row in ages]
    headlines = [
        ("Verdict", "Fair" if result.fair else "Unfair"),
        ("Highest excess, basis points", shown(max(excess), "basis points")),
        ("Lowest", shown(min(excess), "basis points")),
    ]
    return study("Fairness", result, [result.verdict], sections, headlines)
