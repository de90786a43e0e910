"""Writing the letters of one kind."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from ledger.books import MEMBERS_PER_READ, Books, open_books
from ledger.errors import Refusal
from ledger.files import FilePath, private_folder
from ledger.keys import Keys
from ledger.locations import Database
from ledger.register import keys_of, member_key, spans
from ledger.relations import households
from ledger.rows import objects
from ledger.status import GONE, Event, Status
from ledger.years import date_of
from projection.engine import Progress
from reports.letters.cases import Cases, addresses
from reports.letters.composing import LETTER_NAMES, Letter
from reports.letters.exits import Exit, exits_of
from reports.letters.notice import notice_page
from reports.statements.parts import safe_id
from reports.statements.phrases import Phrasebook
from reports.statements.press import Addressed
from reports.statements.printing import print_pages
from reports.statements.run import StatementRun, statement_run
from reports.statements.sentences import has_a_future, is_overtaken
from reports.statements.telling import RunWords
from reports.statements.withholding import UNDONE, Exceptions, language_warnings
from reports.statements.writing import with_progress
from valuation.scheme.changing import Changes, with_changes
from valuation.scheme.model import Scheme
from valuation.scheme.storing import stored_scheme
from valuation.scheme.wording import require_wording

LetterKind = Literal["adjustment", "retirement", "transfer", "death"]

_EVENTS = {
    "retirement": (Event.RETIRE,),
    "transfer": (Event.TRANSFER,),
    "death": (Event.DIE, Event.SURVIVE),
}
_LETTERS_AT_ONCE = 512
_OVERTAKEN = "No notice goes to those who have died, transferred, retired or been paid out since"
_UNSETTLED = "No letter yet for those whom `cdc settle`, or at year end `cdc value`, has to settle"
_DIED = "No letter goes to those who have died since"
_ENDED = "No letter goes to those whose pension has ended since"


@dataclass(frozen=True)
class LetterFiles:
    """What was written. `failed` gives the cause for each member whose letter could not be set."""

    folder: Path
    written: int
    failed: dict[str, str]
    batch: int  # the last in the books: give it as `after` next time
    warnings: list[str] = field(default_factory=list)


def write_letters(
    db: Database,
    kind: LetterKind,
    out: FilePath,
    *,
    year: int | None = None,
    after: int | None = None,
    member: str | None = None,
    format: Literal["html", "pdf"] = "html",
    fonts: Sequence[FilePath] = (),
    changes: Changes | None = None,
    progress: Progress | None = None,
) -> LetterFiles:
    """Write a file for each member whom a valuation's adjustment, or an event, concerns.

    Events are those of `year`, or those that were booked or settled `after` a batch. Without
    either they are all of one `member`'s, or everyone's since the latest valued year began.
    """
    _require_arguments(kind, after, format, changes)
    folder, exceptions = Path(out), Exceptions()
    with open_books(db) as books:
        if kind == "adjustment":
            if not books.valued:
                raise Refusal("wrong-year", "No year has been valued, so there is no adjustment.")
            year = max(books.valued) if year is None else year
            run = statement_run(books, year, member, changes, with_outlook=False)
            scheme, pages = run.scheme, _notices(run, folder, format, exceptions, progress)
        else:
            scheme = with_changes(
                stored_scheme(books, books.open_year, with_files=True), changes or {}
            )
            exits = _chosen_exits(books, kind, year, after, member)
            pages = _letters(books, scheme, exits, folder, format, exceptions, progress)
        require_wording(scheme)
        private_folder(folder)
        printed = print_pages(pages, scheme, format, fonts)
        warnings = [*language_warnings(scheme), *exceptions.warnings()]
        return LetterFiles(folder, printed.written, printed.failed, books.head, warnings)


def _require_arguments(kind: str, after: int | None, format: str, changes: Changes | None) -> None:
    if kind not in get_args(LetterKind):
        raise Refusal(
            "bad-argument", "A letter is for an adjustment, retirement, transfer or death."
        )
    if format not in ("html", "pdf"):
        raise Refusal("bad-argument", "The format of a letter must be html or pdf.")
    if kind == "adjustment" and after is not None:
        raise Refusal("bad-argument", "--after is for events. A notice goes by --year.")
    for name in changes or ():
        if not name.startswith("statements."):
            raise Refusal("bad-argument", f"Letters can change only [statements], not {name}.")


def _notices(
    run: StatementRun, folder: Path, ending: str, exceptions: Exceptions, progress: Progress | None
) -> Iterator[Addressed]:
    words, each = RunWords(run), with_progress(run, progress)
    while part := list(islice(each, _LETTERS_AT_ONCE)):
        keys = keys_of(run.books, objects(one.member_id for one in part))
        for one, address in zip(part, addresses(run.books, keys), strict=True):
            if one.later.undone:
                exceptions.add(UNDONE, one.member_id)
            elif one.in_scheme and is_overtaken(one, run.scheme.rule):
                exceptions.add(_OVERTAKEN, one.member_id)
            elif has_a_future(one, run.scheme.rule):
                file = folder / f"notice-{one.year}-{safe_id(one.member_id)}.{ending}"
                yield Addressed(one.member_id, file, notice_page(words, one, address))
            elif run.member_id is not None:
                raise Refusal(
                    "not-found", f"Member {one.member_id} held nothing at the end of {one.year}."
                )


def _chosen_exits(
    books: Books, kind: str, year: int | None, after: int | None, member: str | None
) -> list[Exit]:
    portions: Sequence[Keys] = spans(books.everyone, MEMBERS_PER_READ)
    latest = books.open_year - 1
    first_year = latest - 1  # late news shows at the closing that it restated
    if member is not None:
        key = np.array([member_key(books, member)])
        portions, first_year = [households(books, key)], books.first_year
    if after is not None:
        first_year = min(first_year, books.through(books.header(after).id).open_year - 1)
    first_year = first_year if year is None else year

    def is_wanted(one: Exit) -> bool:
        own_year = books.calendar.year_of_day(one.day)
        if member is not None and one.key != key[0] and one.event is not Event.SURVIVE:
            return False
        if after is not None or year is not None:
            return one.batch > (after or 0) and year in (None, own_year)
        return bool(member) or own_year >= latest or one.batch > books.valued.get(latest - 1, 0)

    found = [one for keys in portions for one in exits_of(books, keys, first_year)]
    found = [one for one in found if one.event in _EVENTS[kind] and is_wanted(one)]
    if member is not None and not found:
        raise Refusal("not-found", f"Member {member} has no {kind} to write about.")
    return found


def _letters(
    books: Books,
    scheme: Scheme,
    exits: list[Exit],
    folder: Path,
    ending: str,
    exceptions: Exceptions,
    progress: Progress | None,
) -> Iterator[Addressed]:
    book = Phrasebook(scheme, books.currency)
    for start in range(0, len(exits), _LETTERS_AT_ONCE):
        part = exits[start : start + _LETTERS_AT_ONCE]
        for case in map(Cases(books, part).of, part):
            exit = case.exit
            if exit.event is not Event.DIE and case.status == Status.DEAD:
                exceptions.add(_DIED, case.member_id)
            elif case.pension and case.status in GONE:
                exceptions.add(_ENDED, case.member_id)
            elif exit.event is not Event.DIE and not exit.is_settled:
                exceptions.add(_UNSETTLED, case.member_id)
            else:
                name = f"{LETTER_NAMES[exit.event]}-{date_of(exit.day)}-{safe_id(case.member_id)}"
                page = Letter(book, books, case).page()
                yield Addressed(case.member_id, folder / f"{name}.{ending}", page)
        if progress:
            progress(start + len(part), len(exits))
