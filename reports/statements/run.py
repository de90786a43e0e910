"""A run of statements: one valuation, the members that it covers, and one projection for all."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ledger.books import Books
from ledger.errors import Refusal
from ledger.kinds import BatchKind
from ledger.register import member_key, one_member, spans
from ledger.status import in_scheme
from projection.initial_state import initial_state
from projection.source import (
    Changes,
    Question,
    StudyKind,
    StudySource,
    record_of,
    source_of_the_books,
)
from projection.studies.outlook import RELEASED_SCENARIOS, SCENARIOS, Outlook, outlook
from projection.studies.outlook_kinds import kinds_of
from reports.statements.figures import statements_of
from reports.statements.statement import Statement
from valuation.closing import Closing, closing_of
from valuation.scheme.changing import with_changes
from valuation.scheme.model import Scheme
from valuation.scheme.storing import stored_scheme

_CHANGEABLE_SECTIONS = ("statements.", "market.", "population.", "files.")
_STATEMENTS_AT_ONCE = 2048  # each has a figure for every scenario
_KINDS_AT_ONCE = 100_000


@dataclass(frozen=True)
class StatementRun:
    """What the statements of a year share."""

    closing: Closing
    scheme: Scheme  # with its files, and with any changes for this run
    member_id: str | None  # if the run is for one member only
    members: range
    source: StudySource  # the scheme in the years ahead
    outlook: Outlook | None  # a notice has none
    warnings: list[str]  # of how the outlook was made
    books: Books  # as they are today

    @property
    def coming(self) -> Scheme:
        """As it holds in the coming year."""
        return self.source.scheme

    def statements(self) -> Iterator[Statement]:
        """Each member's in turn. Only a bounded number are in memory at once."""
        for span in spans(self.members, _STATEMENTS_AT_ONCE):
            closing = self.closing.part(span)
            found = statements_of(closing, self.books, self.source, self.outlook)
            if self.member_id is not None and not found:
                cause = f"Member {self.member_id} was not in the scheme in {self.closing.year}."
                if closing.register.is_dependant[0]:
                    cause = f"{self.member_id} is a partner, and drew no pension in {closing.year}."
                raise Refusal("not-found", cause)
            yield from found


def statement_run(
    books: Books,
    year: int,
    member_id: str | None,
    changes: Changes | None,
    *,
    with_outlook: bool = True,
) -> StatementRun:
    """The scheme as it stood at a year's valuation, for one member or for everyone."""
    if year < books.first_year:
        raise Refusal("wrong-year", f"The first statements are those of {books.first_year}.")
    for name in changes or ():
        if not name.startswith(_CHANGEABLE_SECTIONS):
            raise Refusal(
                "bad-argument",
                "Statements can change only their own, market, population and files settings, not "
                f"{name}.",
            )
    closing = closing_of(books, year)
    members = closing.books.everyone
    if member_id is not None:
        members = one_member(member_key(closing.books, member_id))
    own_changes = {
        name: to for name, to in (changes or {}).items() if name.startswith("statements.")
    }
    scheme = with_changes(stored_scheme(closing.books, year, with_files=True), own_changes)
    source = _looking_ahead(books, closing).asking(changes)
    if not with_outlook:
        return StatementRun(closing, scheme, member_id, members, source, None, [], books)

    scenarios = RELEASED_SCENARIOS if closing.record.method == 1 else SCENARIOS
    ahead = outlook(initial_state(source), _kinds_of_member(source, closing, members), scenarios)
    _, warnings = record_of(source, Question(StudyKind.STATEMENTS), len(ahead.prices))
    if ahead.scenarios < scenarios:
        warnings.append(
            f"The outlook goes by the scenario file's {ahead.scenarios:,} scenarios. With fewer "
            f"than {scenarios:,}, its unfavourable and favourable outcomes are rough."
        )
    if year == books.open_year - 1 and books.of_kind(BatchKind.AMENDMENT)[-1:] > [
        closing.header.id
    ]:
        warnings.append(
            "The outlook allows for an amendment that was booked after the valuation. Keep these "
            f"statements: once {year + 1} is valued, they are made again without it."
        )
    return StatementRun(closing, scheme, member_id, members, source, ahead, warnings, books)


def _looking_ahead(books: Books, closing: Closing) -> StudySource:
    source = source_of_the_books("the books", books, closing.year)
    if closing.record.method == 1:
        # The first release's outlook knew each coming year's contributions. Its statements have
        # gone out, and must come out the same when they are made again.
        return source.changed({"population.foresight": True})
    return source


def _kinds_of_member(source: StudySource, closing: Closing, members: range) -> np.ndarray:
    """The kinds, as `kinds_of` has them, of those who are still in the scheme."""
    kinds = []
    for span in spans(members, _KINDS_AT_ONCE):
        part = closing.part(span)
        inside = in_scheme(part.position.status)
        kinds.append(np.unique(kinds_of(source, part)[inside], axis=0))
    return np.concatenate(kinds) if kinds else np.zeros((0, 0), np.int64)
