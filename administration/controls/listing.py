"""What waits for a second person, with enough to judge it by."""

from dataclasses import dataclass

import numpy as np

from administration.controls.payee_changes import NewPayees
from administration.payees.versions import versions_of
from ledger.books import Books, open_books
from ledger.errors import Refusal
from ledger.facts import ProposalFacts
from ledger.header import Header
from ledger.locations import Database
from ledger.payees import WHOLE, payees, role_names
from ledger.proposals import waiting
from ledger.register import member_ids, people
from ledger.signatures import Signature

_MOST_LISTED = 20  # of each proposal's payees, unless it is asked for by itself


@dataclass(frozen=True)
class PayeeChange:
    """A payee that a member would gain or lose. One that changes is both."""

    member_id: str
    member_name: str
    change: str  # "loses" or "gains"
    role: str
    name: str
    account: str  # masked
    share: float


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
    payees: list[PayeeChange]
    more_payees: int  # that are not listed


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
        most = _MOST_LISTED if batch is None else None
        return Proposals([_described(books, header, most) for header in headers])


def _described(books: Books, header: Header, most: int | None) -> Proposal:
    facts = header.facts(ProposalFacts)
    listed, count = _payee_changes(books, header.id, most)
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
        payees=listed,
        more_payees=count - len(listed),
    )


def _payee_changes(books: Books, proposal: int, most: int | None) -> tuple[list[PayeeChange], int]:
    """The first few by member, and how many there are."""
    change = NewPayees.proposed_in(books, proposal)
    if not len(change.keys):
        return [], 0
    old, _ = versions_of(books, payees(books.through(proposal), change.keys, with_digests=True))
    lost = old.lacking_in(change.versions)
    both = lost + change.versions.lacking_in(old)
    places = np.argsort(both.member, kind="stable")[:most]
    shown = both.take(places)
    keys, of_member = np.unique(shown.member, return_inverse=True)
    columns = (
        member_ids(books, keys)[of_member],
        people(books, keys).names[of_member],
        np.where(places < len(lost.member), "loses", "gains").tolist(),
        role_names(shown.payee),
        shown.details.name,
        shown.details.masked(),
        (shown.share / WHOLE).tolist(),
    )
    return list(map(PayeeChange, *columns)), len(both.member)
