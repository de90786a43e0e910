"""The report of a stress test."""

from typing import NamedTuple

from projection.studies.stress import Stress, StressedYear, Transfer
from reports.rendering.document import (
    Chart,
    Document,
    Headline,
    ReportSection,
    ReportTable,
    thinned,
)
from reports.rendering.notation import Notation, formatted
from reports.studies.events import (
    YEARS_TO_THE_HEADLINE,
    after_so_long,
    effect_chart,
    event_in_words,
    what_is_measured,
)
from reports.studies.parts import has_reserve, named_year, with_inputs

_YEARS_SHOWN = 40
_YOUNGEST_SHOWN = -20  # born 20 years after the event
_LEAST_REDISTRIBUTION = 1e-6  # below it, winners and losers are only rounding


class _AgeBand(NamedTuple):
    label: str
    youngest: int
    oldest: int


_AGE_BANDS = (
    _AgeBand("85 and over", 85, 200),
    _AgeBand("75 to 84", 75, 84),
    _AgeBand("65 to 74", 65, 74),
    _AgeBand("55 to 64", 55, 64),
    _AgeBand("45 to 54", 45, 54),
    _AgeBand("35 to 44", 35, 44),
    _AgeBand("25 to 34", 25, 34),
    _AgeBand("15 to 24", 15, 24),
    _AgeBand("5 to 14", 5, 14),
    _AgeBand("0 to 4", 0, 4),
)


class _Group(NamedTuple):
    """Some generations together."""

    label: str
    subject: str  # to begin a sentence
    transfer: float
    heads: float  # 0 where they have no end

    @property
    def per_head(self) -> float | None:
        return self.transfer / self.heads if self.heads else None


def stress_document(result: Stress) -> Document:
    """What follows the event, and which generations gain and pay."""
    years = result.years[:_YEARS_SHOWN]
    elapsed = min(YEARS_TO_THE_HEADLINE, len(years) - 1)
    later = years[elapsed]
    spread = result.effect[elapsed].level
    level = (
        f"{after_so_long(elapsed)}, benefits stand at {later.pension_level:.1%} of what they would "
        f"have been. {what_is_measured(later.level_of)}"
    )
    if result.paired_scenarios > 1:
        level += (
            f" It is the median of {result.paired_scenarios:,} scenarios, each run with the event "
            f"and without it. Nine in ten lie between {spread.p5:.1%} and {spread.p95:.1%}."
        )
    findings = [
        f"The event, in {named_year(years[0].year)}, is {event_in_words(result.event)}.",
        level,
        _what_moves(result),
    ]
    headlines = [
        Headline(f"Benefits {after_so_long(elapsed).lower()}", f"{later.pension_level:.1%}"),
        Headline("Moved between generations", f"{result.redistribution:.2%}"),
    ]
    if has_reserve(result):
        headlines.append(Headline("Funding just after", f"{years[0].funding_ratio:.1%}"))
    sections = [_what_follows(result), _transfers(result)]
    return with_inputs("Stress test", result, findings, sections, headlines)


def _what_moves(result: Stress) -> str:
    """By bands of age, since in real books a single cohort's total mostly shows its size."""
    sentences = [
        f"Compared with individual accounts, {result.redistribution:.2%} of the assets moves "
        "between generations."
    ]
    groups = _groups(result)
    winner = max(groups, key=lambda group: group.transfer)
    loser = min(groups, key=lambda group: group.transfer)
    for group, verb, sign in ((winner, "gain", 1), (loser, "pay", -1)):
        if sign * group.transfer > _LEAST_REDISTRIBUTION * result.assets:
            amounts = f"{formatted(abs(group.transfer), Notation.AMOUNT)} in all"
            if group.per_head:
                amounts += f", or {formatted(abs(group.per_head), Notation.AMOUNT)} each"
            sentences.append(f"{group.subject} {verb} most: {amounts}.")
    first_unborn = sum(cohort.transfer for cohort in _cohorts_shown(result) if cohort.age < 0)
    all_unborn = groups[-1].transfer
    if first_unborn * all_unborn < -((_LEAST_REDISTRIBUTION * result.assets) ** 2):
        sentences.append(
            f"The first of the unborn {'gain' if first_unborn > 0 else 'pay'}, though: the "
            f"{'bill' if all_unborn < 0 else 'gain'} is handed on from cohort to cohort, at the "
            "latest until the scheme closes."
        )
    return " ".join(sentences)


def _groups(result: Stress) -> list[_Group]:
    """Each band of age, and then all who come after them."""
    groups = []
    for band in _AGE_BANDS:
        cohorts = [one for one in result.cohorts if band.youngest <= one.age <= band.oldest]
        transfer = sum(cohort.transfer for cohort in cohorts)
        heads = sum(cohort.heads for cohort in cohorts)
        groups.append(_Group(band.label, f"Those aged {band.label}", transfer, heads))
    unborn = sum(cohort.transfer for cohort in result.cohorts if cohort.age < 0)
    if all(cohort.age >= 0 for cohort in result.cohorts):  # the scheme closes
        subject = "Those who get the last reserve"
        return [*groups, _Group("The last reserve", subject, result.later_generations, heads=0)]
    unborn += result.later_generations
    return [*groups, _Group("Not yet born", "Those not yet born", unborn, heads=0)]


def _cohorts_shown(result: Stress) -> list[Transfer]:
    return [cohort for cohort in reversed(result.cohorts) if cohort.age >= _YOUNGEST_SHOWN]


def _what_follows(result: Stress) -> ReportSection:
    path = result.years[:_YEARS_SHOWN]
    if has_reserve(result):
        title, pairs = "Funding", [(row.funding_ratio, row.funding_ratio_without) for row in path]
    else:
        title, pairs = "Adjustment", [(row.adjustment, row.adjustment_without) for row in path]
    after, without = zip(*pairs, strict=True)
    chart = Chart(
        f"{title}, if all else goes as expected",
        "lines",
        [row.year for row in path],
        {"After the event": after, "Without it": without},
        Notation.RATIO,
    )
    benefits = effect_chart(result.effect[:_YEARS_SHOWN])
    return ReportSection("What follows", [benefits, chart, _path_table(path)])


def _path_table(path: list[StressedYear]) -> ReportTable:
    columns = {
        "Year": Notation.PLAIN,
        "Funding": Notation.RATIO,
        "Without": Notation.RATIO,
        "Adjustment": Notation.RATE,
        "Without ": Notation.RATE,
        "Benefits": Notation.RATIO,
    }
    rows = [
        (
            row.year,
            row.funding_ratio,
            row.funding_ratio_without,
            row.adjustment,
            row.adjustment_without,
            row.pension_level,
        )
        for row in path
    ]
    first_three = range(min(3, len(rows)))
    return ReportTable(
        "Paths",
        columns,
        rows,
        note="Without: had the event not happened. Benefits are the median of the scenarios, and "
        "the rest is on the path where all else goes as expected.",
        on_terminal=sorted({*first_three, *thinned(len(rows), 8)}),
    )


def _transfers(result: Stress) -> ReportSection:
    cohorts = _cohorts_shown(result)
    ages = [cohort.age for cohort in cohorts]

    def chart(title: str, amounts: list[float]) -> Chart:
        x_label = "Age at the event (below 0: not yet born)"
        return Chart(title, "bars", ages, {"Transfer": amounts}, Notation.AMOUNT, x_label=x_label)

    return ReportSection(
        "Who gains and who pays",
        [
            chart("Transfer to each cohort", [cohort.transfer for cohort in cohorts]),
            chart("Transfer for each member", [cohort.per_head for cohort in cohorts]),
            _transfers_by_age(result),
            _transfers_by_cohort(result),
        ],
        introduction=(
            "The change in the worth of each cohort's benefits less contributions, beyond the "
            "change that its own account would have seen. It is for their whole lives, in the "
            "money of the event's year."
        ),
    )


def _transfers_by_age(result: Stress) -> ReportTable:
    transfers = [(group.label, group.transfer, group.per_head) for group in _groups(result)]
    transfers += [("Died in that year", result.estates, None), ("All", result.total, None)]
    rows = [(label, amount, each, amount / result.assets) for label, amount, each in transfers]
    columns = {
        "Age": Notation.TEXT,
        "Transfer": Notation.AMOUNT,
        "For each": Notation.AMOUNT,
        "Of the assets": Notation.RATE,
    }
    return ReportTable("Transfers by age", columns, rows, totals=[len(rows) - 1])


def _transfers_by_cohort(result: Stress) -> ReportTable:
    columns = {
        "Age": Notation.PLAIN,
        "Members": Notation.AMOUNT,
        "Transfer": Notation.AMOUNT,
        "For each": Notation.AMOUNT,
        "Next pension": Notation.RATE,
    }
    rows = [
        (cohort.age, cohort.heads, cohort.transfer, cohort.per_head, cohort.pension_change)
        for cohort in _cohorts_shown(result)
    ]
    return ReportTable("Transfers by cohort", columns, rows, folded=True)
