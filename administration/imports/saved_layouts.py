"""An employer's layout: how their files are read, told once and kept in the books under a name."""

from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from administration.booking import Booking
from administration.imports.names import words
from file_formats.reading.options import FileOptions, flag_of
from file_formats.reading.source import Source
from file_formats.reading.tables.header_refusals import as_argument
from ledger.books import Books, open_books
from ledger.errors import Refusal, did_you_mean
from ledger.facts import LayoutFacts
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.register import given_text, people

if TYPE_CHECKING:
    import pandas as pd

_OF_ONE_FILE = ("date",)  # options that next month's file must not inherit


@dataclass(frozen=True)
class Reading:
    """How a file is to be read, and whose it is."""

    options: FileOptions
    employer: str = ""


def _saved(books: Books) -> dict[str, tuple[int, LayoutFacts]]:
    """By name without case, the latest batch that saved each, and what it saved."""
    all_facts = {
        one: books.header(one).facts(LayoutFacts) for one in books.of_kind(BatchKind.LAYOUT)
    }
    return {facts.name.casefold(): (batch, facts) for batch, facts in all_facts.items()}


def with_layout(books: Books, name: str | None, kind: str, given: Reading) -> Reading:
    """What is given, with its gaps filled from the layout of this name."""
    if name is None:
        return given
    saved = _saved(books)
    if (key := given_text(name, "The layout").casefold()) not in saved:
        advice = did_you_mean(name, [facts.name for _, facts in saved.values()]) if saved else ""
        cause = f"There is no layout {name!r}. {advice or 'Save one with --save-layout NAME.'}"
        raise Refusal("not-found", cause)
    _, facts = saved[key]
    # A payroll file has all the columns of one of contributions.
    if kind != facts.kind and (facts.kind, kind) != ("contributions", "payroll"):
        raise Refusal("bad-argument", f"The layout {facts.name} is for {facts.kind}, not {kind}.")
    known = {option.name for option in fields(FileOptions)}
    if unknown := facts.options.keys() - known:
        cause = f"The layout {facts.name} needs a later release, for {', '.join(sorted(unknown))}."
        raise Refusal("not-applicable", cause)
    stored = FileOptions(**facts.options)
    # What is now said of a column replaces what was.
    spoken_of = {*given.options.ignore, *given.options.columns.values()}
    stored = replace(
        stored,
        columns={name: one for name, one in stored.columns.items() if one not in spoken_of},
        ignore=[one for one in stored.ignore if one not in spoken_of],
    )
    return Reading(given.options.over(stored), given.employer or facts.employer)


def save_layout(booking: Booking, name: str, kind: str, reading: Reading, source: Source) -> str:
    """Store a layout, unless it is stored just so. Returns a sentence on what was done.

    It also keeps what the file has settled by itself, so that the next is not read otherwise.
    """
    name = given_text(name, "The layout's name")
    if not name:
        raise Refusal("bad-argument", "A layout needs a name.")
    options = {
        option: _plain(getattr(reading.options, option))
        for option in reading.options.names()
        if option not in _OF_ONE_FILE
    }
    shown = {
        option: next(iter(values))
        for option, values in sorted(source.shown_options.items())
        if len(values) == 1 and option not in options
    }
    options |= shown
    _require_no_names(booking.books, reading.options)
    facts = LayoutFacts(name=name, kind=kind, employer=reading.employer, options=options)
    batch, before = _saved(booking.books).get(name.casefold(), (0, None))
    if before == facts:
        return f"The layout {name} is saved already."
    saved_as = booking.seal(booking.batch(BatchKind.LAYOUT), facts)
    done = f"is saved as batch {saved_as}" if saved_as else "would be saved"
    done += f", in place of batch {batch}" if batch else ""
    kept = f" It keeps what this file shows: {_as_typed(shown)}." if shown else ""
    return f"The layout {name} {done}.{kept}"


def _plain(value: Any) -> Any:
    """As JSON gives it back."""
    if isinstance(value, tuple):
        return list(value)
    return {key: str(one) for key, one in value.items()} if hasattr(value, "items") else value


def _require_no_names(books: Books, options: FileOptions) -> None:
    """A reason for leaving is free text, and what a layout holds can never be erased."""
    reasons = [set(words(text)) for text in options.leaving_reasons if " " in text.strip()]
    if not reasons:
        return
    said = set().union(*reasons)
    for name in people(books).names.tolist():
        parts = set(words(name))
        if len(parts) > 1 and parts <= said and any(parts <= reason for reason in reasons):
            raise Refusal(
                "bad-argument",
                "A --leaving-reason holds a member's name, which could never be erased from a "
                "layout. Import this file without --save-layout.",
            )


def layouts(db: Database) -> "pd.DataFrame":
    """The saved layouts, each with its options as the command line would give them."""
    import pandas as pd

    with open_books(db) as books:
        rows = [
            (facts.name, facts.kind, facts.employer, _as_typed(facts.options), batch)
            for _, (batch, facts) in sorted(_saved(books).items())
        ]
    return pd.DataFrame(rows, columns=["name", "kind", "employer", "options", "batch"])


def _as_typed(options: dict[str, Any]) -> str:
    typed = []
    for name, value in options.items():
        if isinstance(value, dict):
            values = [f" {as_argument(key)}={as_argument(one)}" for key, one in value.items()]
        elif isinstance(value, list):
            values = [f" {as_argument(one)}" for one in value]
        else:
            text = as_argument(value) if name == "sheet" else value
            values = ["" if value is True else f" {text}"]
        typed += [flag_of(name) + one for one in values]
    return " ".join(typed)
