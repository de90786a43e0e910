"""A run of statements: one valuation, the members that it covers, and one projection for all."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from administration.lookups.payees import own_accounts
from ledger.books import Books
from ledger.errors import Refusal
from ledger.kinds import BatchKind
from ledger.register import member_ids, member_key, one_member, register, spans
from ledger.status import in_scheme
from ledger.years import NEVER
from projection.initial_state import initial_state
from projection.source import (
    Changes,
    Question,
    StudyKind,
    StudySource,
    record_of,
    source_of_the_books,
)
from projection.studies.outlook import Outlook, outlook
from projection.studies.outlook_kinds import kinds_of
from reports.statements.figures import Statement, statements_of
from valuation.closing import Closing, closing_of
from valuation.scheme.changing import with_changes
from valuation.scheme.model import Scheme
from valuation.scheme.settings import SurvivorSettings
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
    outlook: Outlook
    warnings: list[str]  # of how the outlook was made
    books: Books  # as they are today

    @property
    def settles_on_the_day(self) -> bool:
        """In the coming year."""
        return self.outlook.initial.source.scheme_in(0).settings.settlement.on_the_day

    @property
    def cover(self) -> SurvivorSettings | None:
        """The coming year's terms for survivors."""
        return self.outlook.initial.source.scheme_in(0).settings.cover

    def statements(self) -> Iterator[Statement]:
        """Each member's in turn. Only a bounded number are in memory at once."""
        for span in spans(self.members, _STATEMENTS_AT_ONCE):
            closing = self.closing.part(span)
            # An amendment since the valuation may have been the first to need birthdays.
            born = closing.register.born
            born = np.where(born == NEVER, register(self.books, span).born, born)
            found = statements_of(closing, self.outlook, born)
            if self.member_id is not None and not found:
                cause = f"Member {self.member_id} was not in the scheme in {self.closing.year}."
                if closing.register.is_dependant[0]:
                    cause = f"{self.member_id} is a partner, and drew no pension in {closing.year}."
                raise Refusal("not-found", cause)
            ids, accounts = member_ids(self.books, span), own_accounts(self.books, span)
            paid_into = dict(zip(ids[accounts != ""], accounts[accounts != ""], strict=True))
            for one in found:
                is_told = one.draws_a_pension and one.member_id in paid_into
                yield replace(one, paid_into=paid_into[one.member_id]) if is_told else one


def statement_run(
    books: Books, year: int, member_id: str | None, changes: Changes | None
) -> StatementRun:
    """Project the scheme as it stood at a year's valuation, for one member or for everyone."""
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
    initial = initial_state(source)
    ahead = outlook(initial, _kinds_of_member(source, closing, members))
    _, warnings = record_of(source, Question(StudyKind.STATEMENTS), len(ahead.prices))
    if year == books.open_year - 1 and books.of_kind(BatchKind.AMENDMENT)[-1:] > [
        closing.header.id
    ]:
        warnings.append(
            "The outlook allows for an amendment that was booked after the valuation. Keep these "
            f"statements: once {year + 1} is valued, they are made again without it."
        )
    return StatementRun(closing, scheme, member_id, members, ahead, warnings, books)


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
