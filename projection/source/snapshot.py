"""The books at a valuation, as far as a projection needs them."""

from dataclasses import dataclass
from typing import Any

from ledger.books import Books
from ledger.facts import ValuationFacts
from policies.year import Declared
from valuation.cells import StoredCells, stored_cells
from valuation.closing import Closing
from valuation.scheme.model import Scheme
from valuation.settings_used import assumptions_of

_LEAVE_RATE_VALUATIONS = 5  # the latest ones, over which the books' leavers are counted


@dataclass(frozen=True)
class BooksSnapshot:
    """Money is in minor units."""

    year: int
    hash: str
    scale: int  # minor units in a major one
    scheme: Scheme  # as it was valued
    facts: ValuationFacts
    declared: Declared
    stored_cells: StoredCells
    leave_rate: float  # the share of active members who left or transferred in a recent year
    assumptions: dict[str, Any]  # of the valuation, by `policy.key`


def books_snapshot(closing: Closing) -> BooksSnapshot:
    """Of a valuation, with the books as they were known then."""
    books = closing.books
    return BooksSnapshot(
        year=closing.year,
        hash=books.headers[-1].hash,
        scale=books.currency.scale,
        scheme=closing.scheme,
        facts=closing.facts,
        declared=closing.declared,
        stored_cells=stored_cells(books, books.head),
        leave_rate=_recent_leave_rate(books),
        assumptions=assumptions_of(closing.scheme, closing.record.inputs, books.currency),
    )


def _recent_leave_rate(books: Books) -> float:
    gone = 0
    stayed = 0
    for year in list(books.valued)[-_LEAVE_RATE_VALUATIONS:]:
        facts = books.valuation_facts(year)
        if facts.movements:  # an opening has none
            gone += facts.movements.left + facts.movements.transferred
            stayed += facts.members.active
    return round(gone / max(stayed + gone, 1), 4)
