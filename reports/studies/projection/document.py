"""The tables and charts of a projection, under its findings."""

from typing import NamedTuple

from projection.statistics import Distribution
from projection.studies.project import ProjectedCohort, ProjectedSurvivors, Projection
from reports.rendering.document import (
    Cell,
    Chart,
    Document,
    ReportSection,
    ReportTable,
    labelled,
    thinned,
)
from reports.rendering.notation import Notation
from reports.studies.events import effect_chart
from reports.studies.parts import has_reserve, is_calendar_year, percentile_series, with_inputs
from reports.studies.projection.findings import findings, headlines


class _Series(NamedTuple):
    """One quantity's distribution in each year."""

    title: str
    notation: Notation
    by_year: list[Distribution]
    level: float | None = None  # a line to read its chart against


def projection_document(result: Projection) -> Document:
    """The years ahead, the risks, what each cohort gets, and the members that were assumed."""
    sections = [_years_ahead(result), _risks(result), _cohorts(result), _workforce(result)]
    if result.survivors:
        sections.insert(-1, _survivors(result.survivors))
    if result.effect:
        levels = _Series("Benefits", Notation.RATIO, [row.level for row in result.effect])
        table = _series_table([row.year for row in result.effect], levels)
        sections.insert(0, ReportSection("The event", [effect_chart(result.effect), table]))
    return with_inputs("Projection", result, findings(result), sections, headlines(result))


def _years_ahead(result: Projection) -> ReportSection:
    years = [row.year for row in result.years]
    charts = []
    details = []
    for series in _all_series(result):
        fan = percentile_series(series.by_year)
        charts.append(Chart(series.title, "fan", years, fan, series.notation, level=series.level))
        details.append(_series_table(years, series))
    return ReportSection(
        "The years ahead",
        [*charts, _overview(result), *details],
        introduction="Amounts are in the money of their own year.",
    )


def _all_series(result: Projection) -> list[_Series]:
    rows = result.years
    adjustment = _Series("Adjustment", Notation.RATE, [row.adjustment for row in rows], level=0.0)
    assets = _Series("Assets", Notation.AMOUNT, [row.assets for row in rows])
    payouts = _Series("Payouts", Notation.AMOUNT, [row.payouts for row in rows])
    if not has_reserve(result):
        return [adjustment, assets, payouts]
    return [
        _Series("Funding ratio", Notation.RATIO, [row.funding_ratio for row in rows], level=1.0),
        adjustment,
        assets,
        _Series("Liabilities", Notation.AMOUNT, [row.liabilities for row in rows]),
        _Series("Reserve", Notation.AMOUNT, [row.reserve for row in rows], level=0.0),
        payouts,
    ]


def _series_table(years: list[int], series: _Series) -> ReportTable:
    headers = ("Mean", "± of the mean", "5%", "25%", "Median", "75%", "95%")
    columns = {"Year": Notation.PLAIN} | dict.fromkeys(headers, series.notation)
    rows = [
        (year, one.mean, one.standard_error, one.p5, one.p25, one.p50, one.p75, one.p95)
        for year, one in zip(years, series.by_year, strict=True)
    ]
    return ReportTable(f"{series.title} by year", columns, rows, folded=True)


def _overview(result: Projection) -> ReportTable:
    """A few years, with the spread of the funding ratio, or else of the adjustment."""
    if has_reserve(result):
        spread = _Series("Funding", Notation.RATIO, [row.funding_ratio for row in result.years])
    else:
        spread = _Series("Adjustment", Notation.RATE, [row.adjustment for row in result.years])
    columns = {"Year": Notation.PLAIN}
    columns |= dict.fromkeys(("Assets", "±", "Liabilities", "Payouts"), Notation.AMOUNT)
    columns |= dict.fromkeys((f"{spread.title} 5%", "Median", "95%"), spread.notation)
    columns |= dict.fromkeys(("Cut", "± "), Notation.CHANCE)
    rows = []
    for place in thinned(len(result.years)):
        row = result.years[place]
        means = (row.assets.mean, row.assets.standard_error, row.liabilities.mean, row.payouts.mean)
        cut = (row.cut_chance.mean, row.cut_chance.standard_error)
        rows.append((row.year, *means, *_low_middle_high(spread.by_year[place]), *cut))
    note = (
        "Amounts are means. ± is the Monte Carlo standard error. Cut is the chance of one in "
        "that year."
    )
    return ReportTable("Overview", columns, rows, note=note)


def _low_middle_high(distribution: Distribution | None) -> tuple[float | None, ...]:
    if distribution is None:
        return None, None, None
    return distribution.p5, distribution.p50, distribution.p95


def _risks(result: Projection) -> ReportSection:
    years = [row.year for row in result.years]
    chances = {
        "A cut": [row.cut_chance.mean for row in result.years],
        "No reserve": [row.reserve_exhausted.mean for row in result.years],
        "No assets": [row.assets_exhausted.mean for row in result.years],
    }
    if not has_reserve(result):
        del chances["No reserve"]
    depth = {"Depth": [row.cut_depth.mean for row in result.years]}
    return ReportSection(
        "Cuts and shortfalls",
        [
            Chart("Chance in each year", "lines", years, chances, Notation.CHANCE),
            Chart("Average depth of a cut", "bars", years, depth, Notation.RATE),
            _chances_table(result),
        ],
        introduction=(
            "A cut is a fall in the pensions in payment, or where there are none, in members' "
            "accounts."
        ),
    )


def _chances_table(result: Projection) -> ReportTable:
    headers = ("A cut", "±", "No reserve ", "± ", "No assets  ", "±  ", "Depth of a cut   ", "±   ")
    columns = {"Year": Notation.PLAIN} | dict.fromkeys(headers, Notation.CHANCE)
    rows = []
    for row in result.years:
        cells: list[float] = [row.year]
        for one in (row.cut_chance, row.reserve_exhausted, row.assets_exhausted, row.cut_depth):
            cells += [one.mean, one.standard_error]
        rows.append(cells)
    return ReportTable("Chances by year", columns, rows, folded=True)


def _cohorts(result: Projection) -> ReportSection:
    parts: list[ReportTable | Chart] = []
    if result.cohorts:
        parts = [*_cohort_charts(result.cohorts), _cohort_table(result)]
    introduction = "For an average member of each cohort who goes on paying in."
    return ReportSection("Cohorts", parts, introduction=introduction)


def _cohort_charts(cohorts: list[ProjectedCohort]) -> list[Chart]:
    x_label = "Year of retirement"
    pensions = Chart(
        "First pension, in today's prices",
        "fan",
        [cohort.retirement_year for cohort in cohorts],
        percentile_series([cohort.pension for cohort in cohorts]),
        Notation.AMOUNT,
        x_label=x_label,
    )
    replacement_rates = Chart(
        "Pension as a share of final pay",
        "fan",
        [cohort.retirement_year for cohort in cohorts if cohort.replacement_rate],
        percentile_series([one.replacement_rate for one in cohorts if one.replacement_rate]),
        Notation.RATIO,
        x_label=x_label,
    )
    return [pensions, replacement_rates]


def _cohort_table(result: Projection) -> ReportTable:
    has_dates = is_calendar_year(result.years[0].year)
    columns = dict.fromkeys(("Born", "Retires"), Notation.PLAIN)
    columns |= dict.fromkeys(("Pension 5%", "Median", "95%", "± of the median"), Notation.AMOUNT)
    columns |= dict.fromkeys(("Of pay, 5%", "Median ", "95% "), Notation.RATIO)
    rows = [
        (
            cohort.birth_year if has_dates else None,
            cohort.retirement_year,
            *_low_middle_high(cohort.pension),
            cohort.pension.p50_error,
            *_low_middle_high(cohort.replacement_rate),
        )
        for cohort in result.cohorts
    ]
    return ReportTable("Pensions by cohort", columns, rows, on_terminal=thinned(len(rows), 8))


def _survivors(rows: list[ProjectedSurvivors]) -> ReportSection:
    columns = {"Year": Notation.PLAIN, "Survivors": Notation.SHORT_NUMBER}
    columns |= dict.fromkeys(("Their pensions, 5%", "Median", "95%"), Notation.AMOUNT)
    table = ReportTable(
        "Survivors by year",
        columns,
        [(row.year, row.number, *_low_middle_high(row.pensions)) for row in rows],
        on_terminal=thinned(len(rows), 8),
    )
    introduction = "Partners who draw a pension at each year's end. The payouts include theirs."
    return ReportSection("Survivors", [table], introduction=introduction)


def _workforce(result: Projection) -> ReportSection:
    workforce = result.workforce
    entry_age = sum(age * share for age, share in workforce.entry_ages.items())
    rows = [
        ("New members a year", Cell(workforce.entrants, Notation.SHORT_NUMBER)),
        ("Their average age", Cell(entry_age, Notation.SHORT_NUMBER)),
        ("Their pay", Cell(workforce.entrant_pay, Notation.AMOUNT)),
        ("Their contributions", Cell(workforce.entrant_contributions, Notation.AMOUNT)),
        ("Leavers a year", Cell(workforce.leave_rate, Notation.RATE)),
        ("Growth of pay", Cell(workforce.pay_growth, Notation.RATE)),
    ]
    table = ReportTable("Assumed membership", labelled(Notation.NUMBER), rows)
    return ReportSection(table.title, [table])
