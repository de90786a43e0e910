"""The scheme's own words for its reports, such as the actuary's certificate."""

from typing import NamedTuple

from ledger.books import Books
from ledger.facts import AnnotationFacts, ReversalFacts
from ledger.header import Header
from ledger.kinds import BatchKind


class Annotation(NamedTuple):
    """One text of a batch."""

    header: Header
    valuation: int | None  # the batch that it speaks of
    topic: str

    def text(self, books: Books) -> str:
        return books.document(self.header.id, self.topic).decode()


def recorded(books: Books) -> list[Annotation]:
    """All that were ever booked, from the first on."""
    return [
        Annotation(header, facts.valuation, topic)
        for header in map(books.header, books.of_kind(BatchKind.ANNOTATION))
        for facts in [header.facts(AnnotationFacts)]
        for topic in facts.topics
    ]


def unreversed(books: Books) -> list[Annotation]:
    """Those of `recorded` that have not been undone."""
    found = recorded(books)
    reversals = map(books.header, books.of_kind(BatchKind.REVERSAL) if found else ())
    undone = {header.facts(ReversalFacts).reverses for header in reversals}
    return [one for one in found if one.header.id not in undone]
