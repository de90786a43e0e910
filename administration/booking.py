"""How a command writes: its own batch, and then restating and settling anew whomever that concerns.

All that is one transaction. So after any command, every member stands as today's news has it.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from administration.controls.needs import unapproved
from ledger import schema, settled_days
from ledger.batch import Batch
from ledger.books import Books, open_books
from ledger.errors import NOTHING_CHANGED, Refusal
from ledger.facts import Facts
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.relations import households
from ledger.rows import size
from ledger.signatures import author
from valuation.restating.late_news import late_news, may_be_backdated

Result = TypeVar("Result")

_MOVES_THE_OPEN_YEAR = (BatchKind.OPENING, BatchKind.VALUATION, BatchKind.REOPENING)
_NO_NEWS = (
    *(BatchKind.INIT, BatchKind.AMENDMENT, BatchKind.ERASURE, BatchKind.LAYOUT),
    *(BatchKind.PROPOSAL, BatchKind.APPROVAL, BatchKind.REJECTION, BatchKind.ANNOTATION),
)
_ABOUT_MEMBERS = (
    *schema.NEWS,
    *(schema.register, schema.salaries, schema.employments, schema.pay_details, schema.choices),
    schema.relations,
)
_RESTATED_NOBODY = "1.0.0"  # the release whose late news may still be waiting


class Booking:
    """One command's access to the books."""

    def __init__(
        self, books: Books, *, writes: bool, dry_run: bool, by: str | None, reason: str
    ) -> None:
        self.books = books  # as they stand after all that has been sealed so far
        self.writes = writes  # in a dry run too, if what it writes is to be rolled back
        self.dry_run = dry_run
        self.warnings: list[str] = []  # about members who were restated
        self.author = author(by)
        self.reason = reason
        self.proposal: Header | None = None  # that is being approved or rejected
        self.tentative = False  # whether all that it seals is sure to be rolled back

    def batch(self, kind: BatchKind, source: str = "") -> Batch:
        by, proposal = self.author, self.proposal
        return Batch(self.books, kind, by=by, reason=self.reason, source=source, proposal=proposal)

    def store(self, batch: Batch, facts: Facts) -> None:
        """Seal a batch, and do nothing that might follow from it."""
        self.books = self.books.after(batch.seal(facts))

    def savepoint(self) -> Books:
        """The books as they stand, to which `roll_back_to` can return."""
        self.books.connection.exec_driver_sql("SAVEPOINT before_the_work")
        return self.books

    def roll_back_to(self, savepoint: Books) -> None:
        self.books.connection.exec_driver_sql("ROLLBACK TO SAVEPOINT before_the_work")
        self.books = savepoint

    def seal(self, batch: Batch, facts: Facts) -> int | None:
        """Store a batch, and restate whom it concerns. Returns its number, or None in a dry run."""
        moves_the_open_year = batch.kind in _MOVES_THE_OPEN_YEAR
        if not self.writes:
            if not moves_the_open_year and (may_be_backdated(batch) or len(self._settled(batch))):
                self.try_it_out()
            return None
        self.store(batch, facts)
        if batch.kind is BatchKind.VALUATION:
            self._settle_before_correcting()
        if moves_the_open_year:
            self.restate(0)
            if self.books.valued:  # while the opening is reopened, what was settled on it goes on
                self.settle_again()
        elif batch.kind is not BatchKind.SETTLEMENT:
            self.restate(batch.id - 1, may_refuse=True)
            self.settle_again(batch)
        return None if self.dry_run else batch.id

    def restate(self, news_after: int, *, may_refuse: bool = False) -> None:
        """Allow for the late news of all batches after one."""
        late = late_news(self.books, news_after)
        if not size(late):
            return
        # These load the scheme's rule and tables, which most commands can do without.
        from valuation.closing import latest_closing
        from valuation.restating.restate import restate
        from valuation.restating.wording import in_words

        batch = self.batch(BatchKind.RESTATEMENT)
        restatement = restate(batch, late, news_after, may_refuse)
        if restatement is None:
            return
        if not self.writes:
            self.try_it_out()
            return
        holds_pensions = latest_closing(self.books).scheme.rule.holds_pensions
        self.warnings += in_words(self.books, restatement, holds_pensions)
        self.store(batch, restatement.facts)

    def settle_again(self, news: Batch | None = None) -> None:
        """Bring settlements into line with a batch's news, or all of them with a valuation."""
        self._settle(self._settled(news))

    def _settle_before_correcting(self) -> None:
        """A benefit correction that waited for a reopened year is no part of a kept lump sum."""
        books, table = self.books, schema.benefit_corrections
        if books.of_kind(BatchKind.REOPENING):
            corrected = books.read(
                table, books.writing(table), None, table.c.effective == books.opens
            )
            self._settle(np.intersect1d(corrected["member"], self._settled(None)))

    def _settle(self, keys: np.ndarray) -> None:
        if not len(keys):
            return
        from valuation.settling.settle import settle_members
        from valuation.settling.wording import in_words

        batch = self.batch(BatchKind.SETTLEMENT)
        if settled := settle_members(batch, keys):
            self.store(batch, settled.facts)
            self.warnings += in_words(self.books, settled)

    def _settled(self, news: Batch | None) -> np.ndarray:
        """Who has been settled from the open year on: anyone, or of those whom a batch is about."""
        books = self.books
        if not books.of_kind(BatchKind.SETTLEMENT, BatchKind.RESTATEMENT):
            return np.zeros(0, np.int64)
        keys = np.unique(settled_days.latest_rows(books, books.open_year)["member"])
        if news is None or not len(keys):
            return keys
        about = np.concatenate([news.rows(table)["member"] for table in _ABOUT_MEMBERS])
        keys = households(books, keys)
        return keys[np.isin(keys, about)]

    def try_it_out(self) -> None:
        """Work that reads its own batches, as restating does, must write a dry run and undo it."""
        if not self.writes and self.books.format == schema.FORMAT:
            raise _NeedsWriting


class _NeedsWriting(Exception):
    pass


class _RollBack(Exception):
    pass


def with_booking(
    db: Database,
    work: Callable[[Booking], Result],
    *,
    dry_run: bool = False,
    by: str | None = None,
    reason: str = "",
    catches_up: bool = True,
) -> Result:
    """Do a command's work in one transaction. A dry run may call `work` twice.

    If it `catches_up`, late news that the first release left is restated first. Work that may need
    a second person comes here through `carry_out`, and is refused otherwise.
    """

    def attempt(books: Books, writes: bool) -> Result:
        booking = Booking(books, writes=writes, dry_run=dry_run, by=by, reason=reason)
        if catches_up and (restated_to := restated_through(books)) < books.head:
            booking.restate(restated_to)
        result = work(booking)
        if not dry_run and (alone := next(unapproved(booking.books, books.head), None)):
            cause = f"This would book a batch ({alone.kind}) that needs a second person"
            raise Refusal("conflict", f"{cause}, and cannot be proposed. {NOTHING_CHANGED}")
        return result

    if dry_run:
        try:
            with open_books(db) as books:
                return attempt(books, writes=False)
        except _NeedsWriting:
            pass
    try:
        with open_books(db, write=True) as books:
            result = attempt(books, writes=True)
            if dry_run:
                raise _RollBack
    except _RollBack:
        pass
    return result


def restated_through(books: Books) -> int:
    """The last batch whose late news has been allowed for."""
    for header in reversed(books.headers):
        if header.product_version != _RESTATED_NOBODY and header.kind not in _NO_NEWS:
            return header.id
    return 0
