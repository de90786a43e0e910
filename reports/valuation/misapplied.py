"""What members and the regulator are told of an adjustment that was applied at the wrong rate."""

from dataclasses import replace

from administration.annotations.misapplied import misapplied
from administration.annotations.topics import (
    CAUSE,
    ENQUIRIES,
    IMPACT,
    PREVENTION,
    REMEDY,
    TIMETABLE,
    Topic,
    Words,
)
from ledger.errors import Refusal
from ledger.years import date_of
from reports.rendering.document import Document, Headline, ReportSection
from reports.rendering.notation import long_date
from reports.valuation.own_words import passages, recorded_on
from reports.valuation.results import misapplied_table
from valuation.closing import Closing


def notice_document(closing: Closing, words: Words) -> Document:
    """One text for all members."""
    title = "Notice of an adjustment that was not applied correctly"
    document = _document(title, closing, words, REMEDY, TIMETABLE, IMPACT, PREVENTION)
    contact = passages(replace(words, regulations=None), ENQUIRIES)
    sections = [*document.sections, *(ReportSection(one.title, [one]) for one in contact)]
    return replace(document, sections=sections)


def regulator_document(closing: Closing, words: Words) -> Document:
    title = "Report to the regulator of a misapplied adjustment"
    # The paragraphs that ask for these words of members' notices are not those of this report.
    document = _document(
        title, closing, replace(words, regulations=None), CAUSE, REMEDY, TIMETABLE, IMPACT
    )
    table = misapplied_table(closing.year, misapplied(closing.books, closing.year))
    header = closing.header
    return replace(
        document,
        sections=[ReportSection(table.title, [table]), *document.sections],
        footer={f"Hash of the valuation that stands, batch {header.id}": header.hash},
    )


def _document(title: str, closing: Closing, words: Words, *topics: Topic) -> Document:
    found = misapplied(closing.books, closing.year)
    if not found:
        cause = f"No other adjustment for {closing.year} took effect than the one that stands"
        raise Refusal("not-applicable", f"{cause}, so there is nothing to tell.")
    due = found[0].due
    # As few decimals as show that the rates differ.
    places = 4 if any(f"{one.applied:.2%}" == f"{due:.2%}" for one in found) else 2
    applied = [f"{one.applied:+.{places}%}" for one in found]
    rates = " and later one of ".join(applied)
    valued_at = long_date(date_of(closing.books.calendar.last_day(closing.year)))
    return Document(
        title=title,
        subtitle=closing.scheme.settings.name,
        findings=[
            f"After the valuation at {valued_at}, an adjustment of {rates} was applied with effect "
            f"from {long_date(date_of(found[0].since))}.",
            f"That valuation was made again on {recorded_on(closing.header)}. It shows that the "
            f"adjustment should have been {due:+.{places}%}.",
        ],
        headlines=[
            *(Headline("Was applied", rate) for rate in applied),
            Headline("Should have been applied", f"{due:+.{places}%}"),
        ],
        sections=[ReportSection(one.title, [one]) for one in passages(words, *topics, needed=True)],
    )
