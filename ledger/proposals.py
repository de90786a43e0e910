"""Proposals: commands that wait for a second person, and what became of each."""

from ledger.books import Books
from ledger.facts import ProposalFacts
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.signatures import Signature


def decisions(books: Books) -> dict[int | None, Header]:
    """By its proposal, each approval and rejection."""
    headers = map(books.header, books.of_kind(BatchKind.APPROVAL, BatchKind.REJECTION))
    return {header.facts(Signature).proposal: header for header in headers}


def waiting(books: Books) -> list[Header]:
    """Those that are neither approved nor rejected, the oldest first."""
    decided = decisions(books)
    return [books.header(one) for one in books.of_kind(BatchKind.PROPOSAL) if one not in decided]


def waiting_in_words(books: Books) -> list[str]:
    """A sentence on each."""
    return [
        f"Proposal {header.id} waits for a second person, to {header.facts(ProposalFacts).what}. "
        "See `cdc proposals`."
        for header in waiting(books)
    ]
