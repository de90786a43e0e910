"""The report of a projection."""

from typing import NamedTuple

from projection.statistics import Distribution
from projection.studies.project import ProjectedCohort, ProjectedYear, Projection
from reports.rendering.document import (
    Cell,
    Chart,
    Document,
    Headline,
    ReportSection,
    ReportTable,
    labelled,
    thinned,
)
from reports.rendering.notation import Notation
from reports.studies.events import (
    YEARS_TO_THE_HEADLINE,
    after_so_long,
    effect_chart,
    event_in_words,
    what_is_measured,
)
from reports.studies.parts import percentile_series, with_inputs

_FIRST_CALENDAR_YEAR = 1000  # a model without dates counts its years from 1
_LAST_REMNANT = 0.05  # of the largest liabilities


class _Series(NamedTuple):
    """One quantity's distribution in each year."""

    title: str
    notation: Notation
    by_year: list[Distribution]
    level: float | None = None  # a line to read its chart against


class _Cuts(NamedTuple):
    share_of_years: float
    average_depth: float


def projection_document(result: Projection) -> Document:
    """The years ahead, the risks, what each cohort gets, and the members that were assumed."""
    sections = [_years_ahead(result), _risks(result), _cohorts(result), _workforce(result)]
    if result.effect:
        levels = _Series("Benefits", Notation.RATIO, [row.level for row in result.effect])
        table = _series_table([row.year for row in result.effect], levels)
        sections.insert(0, ReportSection("The event", [effect_chart(result.effect), table]))
    return with_inputs("Projection", result, _findings(result), sections, _headlines(result))


def _has_reserve(result: Projection) -> bool:
    """Without one the funding ratio is always 1, and the report leaves it out."""
    return any(year.reserve.p5 or year.reserve.p95 for year in _years_with_members(result))


def _years_with_members(result: Projection) -> list[ProjectedYear]:
    """The last years of a closed scheme say nothing of its design, so sentences leave them out."""
    largest = 0.0
    years = []
    for year in result.years:
        largest = max(largest, year.liabilities.p95)
        if year.no_members_left.mean or 0 < year.liabilities.p95 < _LAST_REMNANT * largest:
            break
        years.append(year)
    return years or result.years[:1]


def _cuts(result: Projection) -> _Cuts:
    years = _years_with_members(result)
    expected = sum(year.cut_chance.mean for year in years)
    if not expected:
        return _Cuts(0, 0)
    lost = sum(year.cut_chance.mean * year.cut_depth.mean for year in years)
    return _Cuts(expected / len(years), lost / expected)


def _findings(result: Projection) -> list[str]:
    last = _years_with_members(result)[-1]
    findings = [
        *_event_findings(result),
        f"In {_named(last.year)} the median adjustment is {last.adjustment.p50:.1%}, and nine in "
        f"ten scenarios lie between {last.adjustment.p5:.1%} and {last.adjustment.p95:.1%}.",
    ]
    cuts = _cuts(result)
    if cuts.share_of_years:
        findings.append(
            f"A cut comes in {cuts.share_of_years:.0%} of years, and takes "
            f"{cuts.average_depth:.1%} on average."
        )
    else:
        findings.append(f"No scenario has a cut up to {_named(last.year)}.")
    if _has_reserve(result):
        findings.append(
            f"The funding ratio is then between {last.funding_ratio.p5:.0%} and "
            f"{last.funding_ratio.p95:.0%} in nine of ten scenarios. "
            f"The reserve is used up at some time in {result.reserve_ever_exhausted.mean:.0%} of "
            f"them, and the assets in {result.assets_ever_exhausted.mean:.1%}."
        )
    if result.scheduled_benefit is not None:
        findings.append(
            f"The scheduled benefit is {result.scheduled_benefit:.1%} of final pay, and the "
            f"average benefit {result.average_benefit:.1%}."
        )
    return findings


def _event_findings(result: Projection) -> list[str]:
    if not (result.event and result.effect):
        return []
    since = [row for row in result.effect if row.year >= int(result.event["year"])]
    elapsed = min(YEARS_TO_THE_HEADLINE, len(since) - 1)
    later = since[elapsed]
    return [
        f"Every scenario has {event_in_words(result.event)} in {_named(since[0].year)}.",
        f"{after_so_long(elapsed)}, benefits stand at a median of {later.level.p50:.1%} of what "
        f"they would have been, and in nine of ten scenarios between {later.level.p5:.1%} and "
        f"{later.level.p95:.1%}. {what_is_measured(later.level_of)}",
    ]


def _named(year: int) -> str:
    return f"year {year}" if year < _FIRST_CALENDAR_YEAR else str(year)


def _headlines(result: Projection) -> list[Headline]:
    last = _years_with_members(result)[-1]
    if _has_reserve(result):
        at_the_end = Headline(
            f"Median funding in {_named(last.year)}", f"{last.funding_ratio.p50:.0%}"
        )
    else:
        at_the_end = Headline(
            f"Median adjustment in {_named(last.year)}", f"{last.adjustment.p50:.1%}"
        )
    cuts = _cuts(result)
    return [
        Headline("Years with a cut", f"{cuts.share_of_years:.0%}"),
        Headline("Average cut", f"{cuts.average_depth:.1%}"),
        at_the_end,
        Headline("Chance that assets run out", f"{result.assets_ever_exhausted.mean:.1%}"),
    ]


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
    if not _has_reserve(result):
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
    if _has_reserve(result):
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
    if not _has_reserve(result):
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
    has_dates = result.years[0].year > _FIRST_CALENDAR_YEAR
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


def _workforce(result: Projection) -> ReportSection:
    workforce = result.workforce
    entry_age = sum(age * share for age, share in workforce.entry_ages.items())
    rows = [
        ("New members a year", Cell(workforce.entrants, Notation.AMOUNT)),
        ("Their average age", Cell(entry_age, Notation.SHORT_NUMBER)),
        ("Their pay", Cell(workforce.entrant_pay, Notation.AMOUNT)),
        ("Their contributions", Cell(workforce.entrant_contributions, Notation.AMOUNT)),
        ("Leavers a year", Cell(workforce.leave_rate, Notation.RATE)),
        ("Growth of pay", Cell(workforce.pay_growth, Notation.RATE)),
    ]
    table = ReportTable("Assumed membership", labelled(Notation.NUMBER), rows)
    return ReportSection(table.title, [table])
