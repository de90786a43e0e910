"""The tables and charts of a comparison, under its answer."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from projection.studies.compare import ComparedCohort, ComparedDesign, Comparison, Outcomes, Split
from reports.rendering.document import Cell, Chart, Document, ReportSection, ReportTable
from reports.rendering.notation import Notation
from reports.studies.comparison import answer
from reports.studies.comparison.assumptions import assumptions
from reports.studies.comparison.reading import gain_over, main_outcomes, share, sure_gain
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
    _Measure("First pension, 1 in 20 get less", _AMOUNT, lambda one: one.pension.p5),
    _Measure("Lifetime income, mean", _AMOUNT, lambda one: one.lifetime_income.mean),
    _Measure("Lifetime income, median", _AMOUNT, lambda one: one.lifetime_income.p50),
    _Measure("Lifetime income, 1 in 20 get less", _AMOUNT, lambda one: one.lifetime_income.p5),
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
        _sources_of_the_gain(result),
        _by_cohort(result),
        _side_by_side(result),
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
        note = "For one member, in today's prices. Percentiles are the mean of the cohorts' own."
        return [ReportTable(title, columns, rows, note=note, folded=folded)] if outcomes else []

    workers = table("Those yet to retire", [one.all_cohorts for one in result.designs], False)
    pensioners = [one.all_pensioners for one in result.designs]
    return ReportSection(
        "Side by side",
        [*workers, *table("Today's pensioners", pensioners, folded=bool(workers))],
    )


def _by_cohort(result: Comparison) -> ReportSection:
    designs = result.designs
    years = [cohort.retirement_year or 0 for cohort in designs[0].cohorts]

    def chart(
        title: str,
        figure: Callable[[ComparedCohort], float | None],
        notation: Notation = Notation.RATIO,
        level: float | None = None,
        of: Sequence[ComparedDesign] = designs,
    ) -> Chart:
        series = {design.name: [figure(cohort) for cohort in design.cohorts] for design in of}
        return Chart(
            title,
            "lines",
            years,
            series,
            notation,
            x_label=_RETIRING,
            level=level,
            shared_labels=[design.name for design in designs],
        )

    def median_rate(cohort: ComparedCohort) -> float | None:
        return cohort.replacement_rate.p50 if cohort.replacement_rate else None

    def against_the_scheme(title: str, figure: Callable[[ComparedCohort], float]) -> Chart:
        """In real books, amounts would mostly show how much each cohort happens to earn."""
        in_the_scheme = {cohort.birth_year: figure(cohort) for cohort in designs[0].cohorts}
        return chart(title, lambda one: share(figure(one), in_the_scheme[one.birth_year]))

    charts = [
        chart("The scheme's gain over each design", sure_gain, level=0, of=designs[1:]),
        chart("Years in which income falls", lambda one: one.cut_chance.mean, Notation.CHANCE),
        against_the_scheme("Lifetime income, median", lambda one: one.lifetime_income.p50),
        against_the_scheme("Lifetime income, 1 in 20 get less", lambda one: one.lifetime_income.p5),
    ]
    if any(cohort.replacement_rate for cohort in designs[0].cohorts):
        charts.append(chart("First pension over final pay, median", median_rate))
    return ReportSection(
        "By cohort",
        [*charts, *map(_cohort_table, designs)],
        introduction=(
            "For an average member of each year of birth. The gain allows for risk. Lifetime "
            "incomes are in today's prices, and drawn as a share of the scheme's."
        ),
    )


def _cohort_table(design: ComparedDesign) -> ReportTable:
    columns = dict.fromkeys(("Born", "Retires"), Notation.PLAIN)
    columns |= dict.fromkeys(("Pension 5%", "Median", "95%"), _AMOUNT)
    columns |= {"Of pay": Notation.RATIO}
    columns |= dict.fromkeys(("Lifetime 5%", "Median ", "95% ", "At death", "Sure income"), _AMOUNT)
    columns |= dict.fromkeys(("Falls", "By", "Outlived"), Notation.CHANCE)
    compared = main_outcomes(design).scheme_gain is not None
    if compared:
        columns |= dict.fromkeys(("Scheme's gain in sure income", "±"), _AMOUNT)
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
        total, *parts = (split.total, split.risk, split.pooling, split.sharing)
        amounts = (total.mean, total.standard_error, *(part.mean for part in parts))
        return [name, *(share(amount, of) for amount in amounts)]

    incomes = []
    equivalents = []
    for design in result.designs[1:]:
        own = main_outcomes(design)
        gain = gain_over(own)
        equivalents.append(
            row(design.name, gain.certainty_equivalent, own.certainty_equivalent.mean)
        )
        income = row(design.name, gain.mean_lifetime_income, own.lifetime_income.mean)
        incomes.append([*income, gain.chance_ahead.mean])
    headers = ("Gain", "±", "Investment", "Pooled longevity", "Other generations")
    columns = {"Against": Notation.TEXT} | dict.fromkeys(headers, Notation.RATIO)
    of_the_parts = (
        "The three parts add up to the gain. Investment: the risk that is taken, costs, and how "
        "fast the money is paid out. Pooled longevity: less goes to estates, or to an insurer's "
        "loading. Other generations: more comes from them, or from the reserve. ± is the Monte "
        "Carlo standard error."
    )
    of_the_mean = (
        "A few very good scenarios can lift a mean. Pays more is a member's chance of getting more "
        "from the scheme over a lifetime."
    )
    with_chance = columns | {"Pays more": Notation.CHANCE}
    return ReportSection(
        "Where the scheme's gain comes from",
        [
            ReportTable("Gain, allowing for risk", columns, equivalents, note=of_the_parts),
            ReportTable("Gain in mean lifetime income", with_chance, incomes, note=of_the_mean),
        ],
    )


def _who_pays(result: Comparison) -> ReportSection:
    collective = [design for design in result.designs if design.generations]
    cohorts = {design.name: [*design.pensioners, *design.cohorts] for design in collective}
    born = [cohort.birth_year for cohort in cohorts[result.designs[0].name]]
    by_birth = sorted(range(len(born)), key=born.__getitem__)
    chart = Chart(
        "Benefits beyond their own money, as a share of it",
        "lines",
        sorted(born),
        {
            name: [rows[place].from_others.mean for place in by_birth]
            for name, rows in cohorts.items()
        },
        Notation.RATIO,
        x_label="Year of birth",
        level=0,
        shared_labels=[design.name for design in result.designs],
    )

    gains = [{one.name: one.gain.mean for one in design.generations} for design in collective]
    names = dict.fromkeys(name for one in gains for name in one)
    rows: list[Sequence[object]] = [(name, *(one.get(name) for one in gains)) for name in names]
    rows.append(("The reserve left behind", *(one.reserve_left.mean for one in collective)))
    note = (
        "Each generation's benefits, less its contributions and its share of the opening assets, "
        "the reserve included. All is discounted to today with the fund's return. What members "
        f"still hold after {result.years_followed} years counts as the rule values it. Those who "
        "bear less risk than the fund also earn less, which shows here as paying: the test of "
        "fairness says whether that is the market's price."
    )
    columns = {"": Notation.TEXT} | _design_columns(collective, _AMOUNT)
    table = ReportTable("Gains by generation", columns, rows, note=note)
    return ReportSection("Who pays", [chart, table])
