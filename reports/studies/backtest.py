"""The report of a back-test."""

import re

from projection.studies.backtest import Backtest, PlanResults
from reports.rendering.document import Chart, Document, Headline, ReportSection, ReportTable
from reports.rendering.notation import Notation, capitalised
from reports.studies.parts import with_inputs


def backtest_document(result: Backtest) -> Document:
    """The scheme through the history, and saving plans of each length. The shortest lead."""
    lengths = sorted({plan.years for plan in result.plans})
    shortest = {plan.vehicle: plan for plan in result.plans if plan.years == lengths[0]}
    scheme = shortest["scheme"]
    equity = shortest["equity"]
    findings = [
        f"History: {result.history}.",
        f"Over {scheme.samples} saving plans of {scheme.years} years, the scheme yields "
        f"{scheme.mean_yield:.1%} a year on average and {scheme.min_yield:.1%} at worst. "
        f"Equity alone yields {equity.mean_yield:.1%} and {equity.min_yield:.1%}.",
        "Savers who start within a year of each other differ by at most "
        f"{scheme.imbalance * 100:.1f} points of yield, against {equity.imbalance * 100:.1f} in "
        "equity.",
    ]
    if worst := result.worst_start:
        findings.append(
            f"The worst time to have begun the scheme was {worst.start}: at its lowest, funding "
            f"would have been {worst.lowest_funding_ratio:.1%}."
        )
    headlines = [
        Headline(f"Mean yield over {scheme.years} years", f"{scheme.mean_yield:.1%}"),
        Headline("Worst yield", f"{scheme.min_yield:.1%}"),
        Headline("Worst yield in equity", f"{equity.min_yield:.1%}"),
    ]
    sections = [_through_the_history(result)]
    for years in lengths:
        plans = [plan for plan in result.plans if plan.years == years]
        tables = [_yields(plans, years), _paths(plans, years)]
        sections.append(ReportSection(f"Plans of {years} years", tables))
    return with_inputs("Back-test", result, findings, sections, headlines)


def _through_the_history(result: Backtest) -> ReportSection:
    path = result.path
    dates = [_in_years(step.date) for step in path]
    growth = {
        "Scheme": [step.scheme for step in path],
        "Equity": [step.equity for step in path],
        "Bonds": [step.bonds for step in path],
        "Cash": [step.cash for step in path],
    }
    share = {"Share": [step.equity_share for step in path]}
    charts = [
        Chart("Growth of 1", "lines", dates, growth, Notation.NUMBER, log_scale=True),
        Chart("The scheme's share in equity", "lines", dates, share, Notation.RATIO),
    ]
    if result.starts:
        funding = {"Funding": [step.funding_ratio for step in path]}
        charts.append(Chart("Funding ratio", "lines", dates, funding, Notation.RATIO, level=1))
        starts = [_in_years(one.start) for one in result.starts]
        lowest = {"Lowest": [one.lowest_funding_ratio for one in result.starts]}
        title = "Lowest funding ratio, by starting date"
        charts.append(Chart(title, "lines", starts, lowest, Notation.RATIO, level=1))
    return ReportSection("Through the history", charts)


def _in_years(month: str) -> float:
    """The end of a month like 1999-06, as 1999.5."""
    return int(month[:4]) + int(month[5:7]) / 12


def _main_vehicles(plans: list[PlanResults]) -> list[int]:
    """The rows for a terminal. Of the mixes of equity and bonds, that is only the even one."""
    return [
        place
        for place, plan in enumerate(plans)
        if plan.vehicle == "mix-50" or not plan.vehicle.startswith("mix-")
    ]


def _vehicles_in_words(plans: list[PlanResults]) -> dict[str, str]:
    """A variant keeps the name that the scheme gave it."""
    names = (plan.vehicle for plan in plans)
    return {name: capitalised(re.sub(r"^mix-(\d+)$", r"\1% in equity", name)) for name in names}


def _yields(plans: list[PlanResults], years: int) -> ReportTable:
    rates = ("Lowest", "Mean", "Median", "Highest", "Deviation", "Imbalance")
    columns = {
        "Saving in": Notation.TEXT,
        **dict.fromkeys(rates, Notation.RATE),
        "Worst start": Notation.PLAIN,
    }
    rows = [
        (
            plan.vehicle,
            plan.min_yield,
            plan.mean_yield,
            plan.median_yield,
            plan.max_yield,
            plan.yield_deviation,
            plan.imbalance,
            plan.worst_start,
        )
        for plan in plans
    ]
    title = f"Yields of {years}-year plans"
    table = ReportTable(title, columns, rows, on_terminal=_main_vehicles(plans))
    return table.reworded(_vehicles_in_words(plans))


def _paths(plans: list[PlanResults], years: int) -> ReportTable:
    columns = {
        "Saving in": Notation.TEXT,
        "Volatility": Notation.RATE,
        "Months down": Notation.SHORT_NUMBER,
        "Drawdown": Notation.RATE,
        "Worst drawdown": Notation.RATE,
        "Months to recover": Notation.SHORT_NUMBER,
        "At worst": Notation.COUNT,
    }
    rows = [
        (
            plan.vehicle,
            plan.path_volatility.mean,
            plan.negative_months.mean,
            plan.drawdown.mean,
            plan.drawdown.max,
            plan.recovery_months.mean,
            plan.recovery_months.max,
        )
        for plan in plans
    ]
    note = (
        "Means over all plans, unless called worst. What a mix does not hold in equity is in bonds."
    )
    title = f"Paths of {years}-year plans"
    table = ReportTable(title, columns, rows, note=note, on_terminal=_main_vehicles(plans))
    return table.reworded(_vehicles_in_words(plans))
