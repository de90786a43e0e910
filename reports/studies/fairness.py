"""The report of a fairness test."""

from projection.studies.fairness import Accrual, AgeReturn, Exposure, Fairness
from reports.rendering.document import (
    Chart,
    Document,
    Headline,
    ReportSection,
    ReportTable,
    thinned,
)
from reports.rendering.notation import Notation, formatted
from reports.studies.parts import with_inputs

_EXCESS_COLUMNS = dict.fromkeys(("Excess, basis points", "±"), Notation.BASIS_POINTS)
_WORTH_ITS_COST = 1e-4  # how near to 1 the worth of an accrual must be to go without remark
_LAGS_ON_A_TERMINAL = (0, 1, 2, 3, 5, 10, 20, 40)


def fairness_document(result: Fairness) -> Document:
    """The verdict, the excess returns behind it, and who bears which risk."""
    sections = [_excess_returns(result)]
    if result.ages:
        sections.append(_risks_by_age(result.ages))
    if any(abs(one.worth - 1) > _WORTH_ITS_COST for one in result.accrual):
        sections.append(_accrual(result.accrual))
    if result.exposure:
        sections.append(_exposure(result.exposure))
    excess = [row.excess_return for row in result.horizons]
    excess += [row.excess_return for row in result.ages]
    headlines = [
        Headline("Verdict", "Fair" if result.fair else "Unfair"),
        Headline("Highest excess, basis points", formatted(max(excess), Notation.BASIS_POINTS)),
        Headline("Lowest", formatted(min(excess), Notation.BASIS_POINTS)),
    ]
    terms = (
        f"A horizon's figure is {result.measure}. An age's is the return of an average member who "
        "is so old. A basis point is 0.01%."
    )
    return with_inputs("Fairness", result, [result.verdict, terms], sections, headlines)


def _excess_returns(result: Fairness) -> ReportSection:
    by_horizon = Chart(
        "By horizon, in basis points a year",
        "lines",
        [row.horizon for row in result.horizons],
        {"Excess": [row.excess_return for row in result.horizons]},
        Notation.BASIS_POINTS,
        x_label="Years",
        level=0,
    )
    by_age = Chart(
        "By age, in basis points a year",
        "lines",
        [row.age for row in result.ages],
        {"Excess": [row.excess_return for row in result.ages]},
        Notation.BASIS_POINTS,
        x_label="Age",
        level=0,
    )
    table = ReportTable(
        "By horizon",
        {"Horizon": Notation.PLAIN} | _EXCESS_COLUMNS,
        [(row.horizon, row.excess_return, row.standard_error) for row in result.horizons],
        note=f"This is {result.measure}. ± is the standard error.",
        on_terminal=thinned(len(result.horizons)),
    )
    return ReportSection(
        "Returns beyond the fair one",
        [by_horizon, by_age, table],
        introduction="A fair claim earns, under the risk-neutral measure, just what cash does.",
    )


def _risks_by_age(by_age: list[AgeReturn]) -> ReportSection:
    ages = [row.age for row in by_age]
    equity_share = Chart(
        "Implied share in equity",
        "lines",
        ages,
        {"Share": [row.equity_share for row in by_age]},
        Notation.RATIO,
        x_label="Age",
        level=0,
    )
    duration = Chart(
        "Implied duration, in years",
        "lines",
        ages,
        {"Duration": [row.duration for row in by_age]},
        Notation.NUMBER,
        x_label="Age",
        level=0,
    )
    columns = {
        "Age": Notation.PLAIN,
        **_EXCESS_COLUMNS,
        "Equity share": Notation.RATIO,
        "Duration": Notation.SHORT_NUMBER,
    }
    rows = [
        (row.age, row.excess_return, row.standard_error, row.equity_share, row.duration)
        for row in by_age
    ]
    table = ReportTable("By age", columns, rows, on_terminal=thinned(len(rows)))
    return ReportSection("Who bears which risk", [equity_share, duration, table])


def _accrual(by_age: list[Accrual]) -> ReportSection:
    chart = Chart(
        "What contributions of 1 buy",
        "lines",
        [row.age for row in by_age],
        {"Worth": [row.worth for row in by_age]},
        Notation.NUMBER,
        x_label="Age",
        level=1,
    )
    table = ReportTable(
        "A year's accrual against its contributions",
        {"Age": Notation.PLAIN, "Worth": Notation.SHORT_NUMBER},
        [(row.age, row.worth) for row in by_age],
        on_terminal=thinned(len(by_age)),
    )
    return ReportSection("What a year's accrual is worth", [chart, table])


def _exposure(exposure: Exposure) -> ReportSection:
    lags = list(range(len(exposure.adjustment)))
    lag_label = "Years before"

    def chart(title: str, slopes: list[float]) -> Chart:
        return Chart(title, "bars", lags, {"Slope": slopes}, Notation.NUMBER, x_label=lag_label)

    table = ReportTable(
        "Exposure to past returns",
        {lag_label: Notation.PLAIN, "Adjustment": Notation.NUMBER, "New pension": Notation.NUMBER},
        list(zip(lags, exposure.adjustment, exposure.pension, strict=True)),
        note=(
            f"Slopes on equity's log return. They explain {exposure.adjustment_r_squared:.1%} and "
            f"{exposure.pension_r_squared:.1%} of the variance."
        ),
        on_terminal=_LAGS_ON_A_TERMINAL,
    )
    charts = [
        chart("Of this year's adjustment", exposure.adjustment),
        chart("Of a new pension", exposure.pension),
    ]
    return ReportSection(table.title, [*charts, table])
