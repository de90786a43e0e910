"""Whether the books keep their own controls, for `verify`."""

from collections.abc import Iterator

from administration.controls.needs import unapproved
from ledger.audit.chain import about
from ledger.books import Books
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.signatures import Signature, bare_name


def control_problems(books: Books) -> Iterator[str]:
    """No command leaves any of these. The books must be intact."""
    for header in unapproved(books, after_batch=1):
        yield about(header, "needed a second person, and has no approval")
    proposed = {batch: books.header(batch) for batch in books.of_kind(BatchKind.PROPOSAL)}
    decided: dict[int, Header] = {}
    approved = None  # the proposal whose batches may come next
    for header in books.headers:
        named = header.facts(Signature).proposal
        if header.kind not in (BatchKind.APPROVAL, BatchKind.REJECTION):
            if named != approved:
                approved = None
                if named is not None:
                    yield about(header, f"names proposal {named}, and follows no approval of it")
            continue
        approved = named if header.kind == BatchKind.APPROVAL else None
        if named is None or named not in proposed or named > header.id:
            yield about(header, "is about no proposal")
            continue
        first = decided.setdefault(named, header)
        if first is not header:
            yield about(
                header, f"decides proposal {named} again, after its {first.kind} {first.id}"
            )
        if approved and bare_name(header.actor) == bare_name(proposed[named].actor):
            yield about(header, f"approves proposal {named} in the name of its own proposer")
