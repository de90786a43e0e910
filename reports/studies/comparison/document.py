"""The tables and charts of a comparison, under its answer."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from projection.studies.compare import ComparedCohort, ComparedDesign, Comparison, Outcomes, Split
from reports.rendering.document import Cell, Chart, Document, ReportSection, ReportTable
from reports.rendering.notation import Notation
from reports.studies.comparison import answer
from reports.studies.comparison.answer import gain_over, main_outcomes, share
from reports.studies.comparison.assumptions import assumptions
from reports.studies.parts import with_inputs

_RETIRING = "Year of retirement"


class _Measure(NamedTuple):
    label: str
    notation: Notation
    of: Callable[[Outcomes], float]


_AMOUNT = Notation.AMOUNT
_MEASURES = (
    _Measure("Sure income that is as good", _AMOUNT, lambda one: one.certainty_equivalent.mean),
    _Measure("First pension, median", _AMOUNT, lambda one: one.pension.p50),
    _Measure("First pension, worst 5%", _AMOUNT, lambda one: one.pension.p5),
    _Measure("Lifetime income, mean", _AMOUNT, lambda one: one.lifetime_income.mean),
    _Measure("Lifetime income, median", _AMOUNT, lambda one: one.lifetime_income.p50),
    _Measure("Lifetime income, worst 5%", _AMOUNT, lambda one: one.lifetime_income.p5),
    _Measure("Years in which income falls", Notation.CHANCE, lambda one: one.cut_chance.mean),
    _Measure("Average fall", Notation.RATIO, lambda one: one.cut_depth.mean),
    _Measure("Years in which it buys less", Notation.CHANCE, lambda one: one.real_cut_chance.mean),
    _Measure("Average loss of buying power", Notation.RATIO, lambda one: one.real_cut_depth.mean),
    _Measure("Outliving the money", Notation.CHANCE, lambda one: one.outliving_chance.mean),
    _Measure("Left at death, mean", _AMOUNT, lambda one: one.left_at_death.mean),
)


def comparison_document(result: Comparison) -> Document:
    """The whole report."""
    sections = [
        _side_by_side(result),
        _by_cohort(result),
        _sources_of_the_gain(result),
        _who_pays(result),
        assumptions(result),
    ]
    return with_inputs(
        "Designs compared", result, answer.findings(result), sections, answer.headlines(result)
    )


def _design_columns(designs: Sequence[ComparedDesign], notation: Notation) -> dict[str, Notation]:
    """A name can come twice, so each gets its own number of trailing spaces."""
    return {design.name + " " * place: notation for place, design in enumerate(designs)}


def _side_by_side(result: Comparison) -> ReportSection:
    def table(title: str, each: list[Outcomes | None], folded: bool) -> list[ReportTable]:
        outcomes = [one for one in each if one]
        rows = [
            (measure.label, *(Cell(measure.of(one), measure.notation) for one in outcomes))
            for measure in _MEASURES
        ]
        columns = {"": Notation.TEXT} | _design_columns(result.designs, _AMOUNT)
        return [ReportTable(title, columns, rows, folded=folded)] if outcomes else []

    workers = table("Those yet to retire", [one.all_cohorts for one in result.designs], False)
    pensioners = [one.all_pensioners for one in result.designs]
    return ReportSection(
        "Side by side",
        [*workers, *table("Today's pensioners", pensioners, folded=bool(workers))],
        introduction="For an average member, in today's prices.",
    )


def _by_cohort(result: Comparison) -> ReportSection:
    designs = result.designs
    years = [cohort.retirement_year or 0 for cohort in designs[0].cohorts]

    def chart(
        title: str,
        figure: Callable[[ComparedCohort], float | None],
        notation: Notation = _AMOUNT,
        level: float | None = None,
        of: Sequence[ComparedDesign] = designs,
    ) -> Chart:
        series = {design.name: [figure(cohort) for cohort in design.cohorts] for design in of}
        return Chart(title, "lines", years, series, notation, x_label=_RETIRING, level=level)

    def sure_gain(cohort: ComparedCohort) -> float | None:
        gain = gain_over(cohort).certainty_equivalent.total.mean
        return share(gain, cohort.certainty_equivalent.mean)

    def median_rate(cohort: ComparedCohort) -> float | None:
        return cohort.replacement_rate.p50 if cohort.replacement_rate else None

    charts = [
        chart("The scheme's gain, allowing for risk", sure_gain, Notation.RATIO, 0, designs[1:]),
        chart("Sure income that is as good", lambda one: one.certainty_equivalent.mean),
        chart("Lifetime income, median", lambda one: one.lifetime_income.p50),
        chart("Lifetime income, worst 5%", lambda one: one.lifetime_income.p5),
        chart("Years in which income falls", lambda one: one.cut_chance.mean, Notation.CHANCE),
    ]
    if any(cohort.replacement_rate for cohort in designs[0].cohorts):
        charts.append(chart("First pension over final pay, median", median_rate, Notation.RATIO))
    return ReportSection("By cohort", [*charts, *map(_cohort_table, designs)])


def _cohort_table(design: ComparedDesign) -> ReportTable:
    columns = dict.fromkeys(("Born", "Retires"), Notation.PLAIN)
    columns |= dict.fromkeys(("Pension 5%", "Median", "95%"), _AMOUNT)
    columns |= {"Of pay": Notation.RATIO}
    columns |= dict.fromkeys(("Lifetime 5%", "Median ", "95% ", "At death", "Sure income"), _AMOUNT)
    columns |= dict.fromkeys(("Falls", "By", "Outlived"), Notation.CHANCE)
    compared = main_outcomes(design).scheme_gain is not None
    if compared:
        columns |= dict.fromkeys(("Scheme's gain in it", "±"), _AMOUNT)
    rows = []
    for one in [*design.pensioners, *design.cohorts]:
        pension, lifetime = one.pension, one.lifetime_income
        row = [one.birth_year, one.retirement_year, pension.p5, pension.p50, pension.p95]
        row += [one.replacement_rate.p50 if one.replacement_rate else None]
        row += [lifetime.p5, lifetime.p50, lifetime.p95]
        row += [one.left_at_death.mean, one.certainty_equivalent.mean]
        row += [one.cut_chance.mean, one.cut_depth.mean, one.outliving_chance.mean]
        if compared:
            gain = gain_over(one).certainty_equivalent.total
            row += [gain.mean, gain.standard_error]
        rows.append(row)
    return ReportTable(f"Cohorts: {design.name}", columns, rows, folded=True)


def _sources_of_the_gain(result: Comparison) -> ReportSection:
    def row(name: str, split: Split, of: float) -> list[str | float | None]:
        parts = (split.risk, split.pooling, split.sharing, split.total)
        shares = [share(part.mean, of) for part in parts]
        return [name, *shares, share(split.total.standard_error, of)]

    incomes = []
    equivalents = []
    for design in result.designs[1:]:
        own = main_outcomes(design)
        gain = gain_over(own)
        incomes.append(row(design.name, gain.mean_lifetime_income, own.lifetime_income.mean))
        equivalents.append(
            row(design.name, gain.certainty_equivalent, own.certainty_equivalent.mean)
        )
    headers = ("Investment", "Pooled longevity", "Other generations", "In all", "±")
    columns = {"Against": Notation.TEXT} | dict.fromkeys(headers, Notation.RATIO)
    note = (
        "Investment: the risk that is taken, costs, and how fast the money is paid out. Pooled "
        "longevity: less goes to estates or to an insurer. ± is the Monte Carlo standard error."
    )
    return ReportSection(
        "Where the scheme's gain comes from",
        [
            ReportTable("In mean lifetime income", columns, incomes),
            ReportTable("Allowing for risk", columns, equivalents, note=note),
        ],
    )


def _who_pays(result: Comparison) -> ReportSection:
    collective = [design for design in result.designs if design.generations]
    cohorts = {design.name: [*design.pensioners, *design.cohorts] for design in collective}
    born = [cohort.birth_year for cohort in cohorts[result.designs[0].name]]
    by_birth = sorted(range(len(born)), key=born.__getitem__)
    chart = Chart(
        "Benefits beyond their own money",
        "lines",
        sorted(born),
        {
            name: [rows[place].from_others.mean for place in by_birth]
            for name, rows in cohorts.items()
        },
        Notation.RATIO,
        x_label="Year of birth",
        level=0,
    )

    gains = [{one.name: one.gain.mean for one in design.generations} for design in collective]
    names = dict.fromkeys(name for one in gains for name in one)
    rows: list[Sequence[object]] = [(name, *(one.get(name) for one in gains)) for name in names]
    rows.append(("The reserve left behind", *(one.reserve_left.mean for one in collective)))
    note = (
        "Each generation's benefits, less its share of the opening assets and its contributions, "
        "all discounted to today with the fund's return. Those shares include the opening reserve."
    )
    columns = {"": Notation.TEXT} | _design_columns(collective, _AMOUNT)
    table = ReportTable("Gains by generation", columns, rows, note=note)
    return ReportSection("Who pays", [chart, table])
