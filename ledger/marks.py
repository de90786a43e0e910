"""Marks: the fund's return from the start of a scheme year to a day. Each is a batch's facts."""

from typing import NamedTuple

from ledger.books import Books
from ledger.facts import MarkFacts, ReversalFacts
from ledger.kinds import BatchKind
from ledger.years import given_day


class Mark(NamedTuple):
    batch: int
    day: int
    growth: float  # a factor
    assets: int | None


def marks(books: Books) -> list[Mark]:
    """Those that stand, by day. Of several for one day, that is the latest."""
    batches = books.of_kind(BatchKind.MARK)
    if not batches:
        return []
    reversals = [one for one in books.of_kind(BatchKind.REVERSAL) if one > batches[0]]
    undone = {books.header(one).facts(ReversalFacts).reverses for one in reversals}
    by_day = {}
    for batch in batches:
        if batch not in undone:
            facts = books.header(batch).facts(MarkFacts)
            day = given_day(facts.through, "The date")
            by_day[day] = Mark(batch, day, 1 + facts.fund_return, facts.assets)
    return [by_day[day] for day in sorted(by_day)]
