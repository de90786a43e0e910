"""Booking the scheme's own words for its reports, and undoing that."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping

from administration.annotations.misapplied import misapplied
from administration.annotations.topics import TOPICS, About, Words
from administration.booking import Booking, with_booking
from administration.receipts import Receipt
from file_formats.reading.grids.decoding import text_of
from file_formats.reading.source import Source, load_source
from ledger import schema
from ledger.annotations import unreversed
from ledger.books import Books
from ledger.errors import Refusal, did_you_mean
from ledger.facts import AnnotationFacts, ReversalFacts
from ledger.files import FilePath
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.locations import Database

_LONGEST = 30_000  # characters. A workbook's cell holds little more
_NO_TEXT = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def annotate(
    db: Database,
    year: int,
    file: FilePath | None = None,
    *,
    texts: Mapping[str, str] | None = None,
    dry_run: bool = False,
    reason: str = "",
    by: str | None = None,
) -> Receipt:
    """Add the scheme's own words to a year's reports: from a TOML file, or `texts`, by topic.

    They replace any earlier words on the same topics. They are sealed, so name no member in them.
    """
    source = None if file is None else load_source(file)
    given = _gathered(source, texts or {})

    def work(booking: Booking) -> Receipt:
        books = booking.books
        _require_subject(books, year, {TOPICS[name].about for name in given})
        standing = Words.of(books, year)
        new = {name: text for name, text in given.items() if text != standing.text(TOPICS[name])}
        repeats = len(given) - len(new)
        if not new:
            return Receipt(None, "These words are in the books already.", repeats=repeats)

        batch = booking.batch(BatchKind.ANNOTATION, source.name if source else "")
        for name, text in new.items():
            batch.add(schema.documents, name=name, content=text.encode())
        what = f"words on {', '.join(new)} to the reports of {year}"
        warnings = [
            f"The words on {name} take the place of those in batch {earlier.header.id}."
            for name in new
            if (earlier := standing.supplied.get(name))
        ]
        warnings += source.notes if source else []
        if dry_run:
            return Receipt(None, f"This would add {what}.", len(new), repeats, warnings=warnings)
        facts = AnnotationFacts(year=year, valuation=books.valued.get(year), topics=list(new))
        booking.store(batch, facts)
        summary = f"Added {what}, as batch {batch.id}."
        return Receipt(batch.id, summary, len(new), repeats, warnings=warnings)

    return with_booking(db, work, dry_run=dry_run, by=by, reason=reason, catches_up=False)


def _gathered(source: Source | None, texts: Mapping[str, str]) -> dict[str, str]:
    in_the_file = {}
    if source:
        try:
            written = tomllib.loads(text_of(source))
        except tomllib.TOMLDecodeError as error:
            advice = 'Write each text as certificate = """...""".'
            cause = f"{source.name} is not valid TOML: {error}."
            raise Refusal("bad-file", f"{cause} {advice}") from None
        if faults := _faults(written):
            raise Refusal("bad-file", *(f"{source.name}: {fault}" for fault in faults))
        in_the_file = written
    twice = [f"{name} is in the file too. Give it once." for name in texts if name in in_the_file]
    if faults := _faults(texts) + twice:
        raise Refusal("bad-argument", *faults)
    if not (in_the_file or texts):
        cause = f"No words were given. The topics are {', '.join(TOPICS)}."
        raise Refusal("bad-file" if source else "bad-argument", cause)
    return {name: _tidied(text) for name, text in {**in_the_file, **texts}.items()}


def _tidied(text: str) -> str:
    return unicodedata.normalize("NFC", text).replace("\r\n", "\n").strip()


def _faults(texts: Mapping[str, object]) -> list[str]:
    faults = []
    for name, text in texts.items():
        if name not in TOPICS:
            faults.append(f"There is no topic {name}. {did_you_mean(str(name), TOPICS)}")
        elif not isinstance(text, str):
            faults.append(f"{name} must be text.")
        elif not text.strip():
            faults.append(f"{name} is empty. To take words back, see `cdc reverse`.")
        elif len(text) > _LONGEST:
            faults.append(f"{name} has {len(text):,} characters, and can have {_LONGEST:,}.")
        elif found := _NO_TEXT.search(_tidied(text)):
            faults.append(f"{name} holds the control character {found[0]}, which no page shows.")
    return faults


def _require_subject(books: Books, year: int, subjects: set[About]) -> None:
    """Only the scheme itself can be described before the year is valued."""
    if subjects == {About.SCHEME} and year == books.open_year:
        return
    books.valuation_batch(year)
    if About.MISAPPLIED in subjects and not misapplied(books, year):
        topics = ", ".join(name for name, one in TOPICS.items() if one.about is About.MISAPPLIED)
        raise Refusal(
            "not-applicable",
            f"No other adjustment for {year} took effect than the one that stands, so no document "
            f"would show words on {topics}. For other words, there is the topic remarks.",
        )


def undo_annotation(booking: Booking, target: Header) -> Receipt:
    """Any words that it replaced stand again."""
    topics = [one.topic for one in unreversed(booking.books) if one.header.id == target.id]
    if not topics:
        raise Refusal("conflict", f"Batch {target.id} has been reversed already.")
    batch = booking.batch(BatchKind.REVERSAL)
    booking.seal(batch, ReversalFacts(reverses=target.id, rows=len(topics)))
    summary = f"Took back the words on {', '.join(topics)}, as batch {batch.id}."
    return Receipt(batch.id, summary, len(topics))


def lapsing(books: Books, year: int) -> list[str]:
    """A warning of the words that go with a year's valuation, if it is reopened."""
    supplied = Words.of(books, year).supplied
    topics = ", ".join(name for name in supplied if TOPICS[name].about is not About.SCHEME)
    advice = "Supply them for the new one with `cdc annotate`."
    return [f"The words on {topics} lapse with that valuation. {advice}"] if topics else []
