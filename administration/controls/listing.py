"""What waits for a second person, with enough to judge it by."""

from dataclasses import dataclass

from ledger.books import Books, open_books
from ledger.errors import Refusal
from ledger.facts import ProposalFacts
from ledger.header import Header
from ledger.locations import Database
from ledger.proposals import waiting
from ledger.signatures import Signature


@dataclass(frozen=True)
class Proposal:
    batch: int
    command: str
    what: str  # it would do
    by: str
    login: str
    recorded_at: str
    reason: str
    source: str
    out: str | None  # where a payment file is to go, unless the approver says otherwise


@dataclass(frozen=True)
class Proposals:
    proposals: list[Proposal]  # the oldest first


def proposals(db: Database, batch: int | None = None) -> Proposals:
    """All that wait, or one of them in full."""
    with open_books(db) as books:
        headers = [one for one in waiting(books) if batch in (None, one.id)]
        if batch is not None and not headers:
            cause = f"Batch {batch} is no proposal that waits"
            raise Refusal("not-found", f"{cause}. `cdc proposals` lists those that do.")
        return Proposals([_described(books, header) for header in headers])


def _described(books: Books, header: Header) -> Proposal:
    facts = header.facts(ProposalFacts)
    return Proposal(
        batch=header.id,
        command=facts.command,
        what=facts.what,
        by=header.actor,
        login=header.facts(Signature).logins,
        recorded_at=header.recorded_at,
        reason=header.reason,
        source=header.source,
        out=facts.arguments.get("out"),
    )
