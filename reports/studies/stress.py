"""The report of a stress test."""

from typing import NamedTuple

from projection.studies.effects import YearEffect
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
from reports.studies.parts import with_inputs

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
    _AgeBand("20 to 34", 20, 34),
    _AgeBand("0 to 19", 0, 19),
)


def stress_document(result: Stress) -> Document:
    """What follows the event, and which generations gain and pay."""
    years = result.years[:_YEARS_SHOWN]
    elapsed = min(YEARS_TO_THE_HEADLINE, len(years) - 1)
    later = years[elapsed]
    spread = result.effect[elapsed].level
    findings = [
        f"After {event_in_words(result.event)}, {result.redistribution:.2%} of the assets moves "
        "between generations, compared with individual accounts."
    ]
    if result.redistribution > _LEAST_REDISTRIBUTION:
        findings.append(_winner_and_loser(_cohorts_shown(result)))
    findings.append(
        f"{after_so_long(elapsed)}, benefits stand at {later.pension_level:.1%} of what they would "
        f"have been. {what_is_measured(later.level_of)}"
    )
    if result.paired_scenarios > 1:
        findings.append(
            f"It is the median of {result.paired_scenarios:,} scenarios, each run with the event "
            f"and without it. Nine in ten lie between {spread.p5:.1%} and {spread.p95:.1%}."
        )
    headlines = [
        Headline("Moved between generations", f"{result.redistribution:.2%}"),
        Headline("Funding just after", f"{years[0].funding_ratio:.1%}"),
        Headline(f"Benefits {after_so_long(elapsed).lower()}", f"{later.pension_level:.1%}"),
    ]
    sections = [_what_follows(years, result.effect[:_YEARS_SHOWN]), _transfers(result)]
    return with_inputs("Stress test", result, findings, sections, headlines)


def _cohorts_shown(result: Stress) -> list[Transfer]:
    return [cohort for cohort in reversed(result.cohorts) if cohort.age >= _YOUNGEST_SHOWN]


def _winner_and_loser(cohorts: list[Transfer]) -> str:
    """By the cohort's total, which need not be where each head gains or pays most."""
    winner = max(cohorts, key=lambda cohort: cohort.transfer)
    loser = min(cohorts, key=lambda cohort: cohort.transfer)
    gain = formatted(winner.per_head, Notation.AMOUNT)
    loss = formatted(-loser.per_head, Notation.AMOUNT)
    sentences = []
    if winner.transfer > 0:
        sentences.append(f"The largest gain goes to the cohort {_named(winner)}, at {gain} a head.")
    if loser.transfer < 0:
        sentences.append(f"The cohort {_named(loser)} pays most, at {loss} a head.")
    return " ".join(sentences)


def _named(cohort: Transfer) -> str:
    return f"aged {cohort.age}" if cohort.age >= 0 else f"born {-cohort.age} years later"


def _what_follows(path: list[StressedYear], effect: list[YearEffect]) -> ReportSection:
    years = [row.year for row in path]
    funding = {
        "After the event": [row.funding_ratio for row in path],
        "Without it": [row.funding_ratio_without for row in path],
    }
    chart = Chart(
        "Funding ratio, if all else goes as expected", "lines", years, funding, Notation.RATIO
    )
    return ReportSection("What follows", [effect_chart(effect), chart, _path_table(path)])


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
            "change that its own account would have seen."
        ),
    )


def _transfers_by_age(result: Stress) -> ReportTable:
    def row(label: str, transfer: float, heads: float = 0) -> tuple:
        return label, transfer, transfer / heads if heads else None, transfer / result.assets

    rows = []
    for band in _AGE_BANDS:
        cohorts = [one for one in result.cohorts if band.youngest <= one.age <= band.oldest]
        heads = sum(cohort.heads for cohort in cohorts)
        rows.append(row(band.label, sum(cohort.transfer for cohort in cohorts), heads))
    unborn = sum(cohort.transfer for cohort in result.cohorts if cohort.age < 0)
    rows.append(row("Not yet born", unborn + result.later_generations))
    rows.append(row("Died in that year", result.estates))
    rows.append(row("All", result.total))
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
        for cohort in reversed(result.cohorts)
    ]
    return ReportTable("Transfers by cohort", columns, rows, folded=True)
