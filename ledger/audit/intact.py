"""Whether books are intact: every hash holds, and every balance follows from the journal."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from sqlalchemy import Table

from ledger import schema
from ledger.audit.balances import Balances
from ledger.audit.chain import Chain, about
from ledger.books import Books
from ledger.errors import Refusal
from ledger.hashing import Digests
from ledger.header import Header
from ledger.rows import Rows, size

# What adding up can raise on values that were altered, or sealed by something other than us.
_UNSOUND = (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, Refusal)


@dataclass(frozen=True)
class Audit:
    """The books are intact if there are no `problems`."""

    problems: list[str]
    entries: int
    digests: dict[int, Digests]  # by batch


def audit(books: Books, after_batch: Callable[[], None] = lambda: None, after: int = 0) -> Audit:
    """One pass over the batches. Those up to `after` must be known to be intact."""
    books = replace(books, uses_packs=False)  # they are not checked until the rows are
    chain, adding_up = Chain(books, after), _AddingUp(books, after)
    for header in chain.walk(adding_up.add):
        adding_up.check(header)
        after_batch()
    # Sums over altered rows would only repeat the finding, and may blame the wrong batch.
    return Audit(chain.problems or adding_up.problems, adding_up.entries, chain.digests)


class _AddingUp:
    """Runs the checks of balances until the first one fails, and survives any value."""

    def __init__(self, books: Books, after: int) -> None:
        self.problems: list[str] = []
        self.entries = 0
        self._balances: Balances | None = None
        try:
            self._balances = Balances(books, after)
        except _UNSOUND as error:
            self.problems.append(f"The books hold values that the ledger never writes: {error}.")

    def add(self, table: Table, rows: Rows) -> None:
        if table is schema.entries:
            self.entries += size(rows)
        try:
            if self._balances:
                self._balances.add(table, rows)
        except _UNSOUND:
            self._balances = None

    def check(self, header: Header) -> None:
        if self.problems:
            return
        try:
            if self._balances:
                self.problems = self._balances.check(header)
        except _UNSOUND:
            self._balances = None
        if self._balances is None:
            self.problems = [about(header, "holds values that the ledger never writes")]
        if self.problems:
            self._balances = None
