"""The report of a steady state."""

from projection.studies.steady_state import SteadyState
from reports.rendering.document import Cell, Chart, Document, ReportSection, ReportTable, thinned
from reports.rendering.notation import Notation
from reports.studies.parts import with_inputs

_LEAST_STOCK_EFFECT = 1e-12  # below it there is no reserve, only rounding


def steady_state_document(result: SteadyState) -> Document:
    """The rates at which funding stays level, and what the reserve adds at each age."""
    findings = [
        f"With a return of {result.log_return:.2%} and wage growth of "
        f"{result.log_wage_growth:.2%}, funding stays at {result.funding_ratio:.1%} if accounts "
        f"earn {result.credit:.2%} and pensions change by {result.pension_adjustment:.2%} a year. "
        "These are log rates, for yearly payments. If the rule expects another return, it comes "
        "to rest at another funding ratio.",
        f"The reserve's return beyond wage growth adds {result.stock_effect:.2%} a year, which is "
        f"worth {result.ages[0].value_added:.2f} yearly contributions to a new member.",
    ]
    section = ReportSection("Steady state", [*_charts(result), *_tables(result)])
    return with_inputs("Steady state", result, findings, [section])


def _charts(result: SteadyState) -> list[Chart]:
    other_pairs = Chart(
        "Pension adjustments that also keep the funding level",
        "lines",
        [100 * pair.credit for pair in result.compatible],
        {"ε": [pair.pension_adjustment for pair in result.compatible]},
        Notation.RATE,
        x_label="Credit, in percent",
    )
    if abs(result.stock_effect) <= _LEAST_STOCK_EFFECT:
        return [other_pairs]
    value_added = Chart(
        "Value added for each member",
        "bars",
        [row.age for row in result.ages],
        {"Added": [row.value_added for row in result.ages]},
        Notation.NUMBER,
        x_label="Age",
    )
    return [value_added, other_pairs]


def _tables(result: SteadyState) -> list[ReportTable]:
    figures = ReportTable(
        "Steady state",
        {"Quantity": Notation.TEXT, "Value": Notation.NUMBER},
        [
            ("Stock effect δ", Cell(result.stock_effect, Notation.FINE_RATE)),
            ("Credit η", Cell(result.credit, Notation.FINE_RATE)),
            ("Pension adjustment ε", Cell(result.pension_adjustment, Notation.FINE_RATE)),
            ("Capital at retirement", result.capital_at_retirement),
            ("Annuity factor at retirement", result.annuity_at_retirement),
            ("Liabilities for each yearly entrant", result.liabilities),
        ],
        note="Rates are logs, and amounts in yearly contributions.",
    )
    by_age = ReportTable(
        "By age",
        {"Age": Notation.PLAIN} | dict.fromkeys(("Value", "Value added"), Notation.SHORT_NUMBER),
        [(row.age, row.value, row.value_added) for row in result.ages],
        on_terminal=thinned(len(result.ages)),
    )
    other_pairs = ReportTable(
        "Other steady pairs",
        {"Credit": Notation.RATE, "Pension adjustment": Notation.RATE},
        [(pair.credit, pair.pension_adjustment) for pair in result.compatible],
    )
    return [figures, by_age, other_pairs]
