"""Checking everything: the books against themselves, and each valuation against a new run of it."""

from collections.abc import Callable
from dataclasses import dataclass

from ledger import schema
from ledger.audit import Audit
from ledger.batch import Batch
from ledger.books import Books, Header, open_books
from ledger.database import Database
from ledger.errors import Refusal
from ledger.hashing import table_digest
from valuation.annual import value_year
from valuation.opening import stored_balances, value_opening
from valuation.posting import post_result
from valuation.scheme import stored_scheme
from valuation.valuing import GAIN_FLOWS

Progress = Callable[[int, int], None]  # steps done, and steps in all


@dataclass(frozen=True)
class Verification:
    """Keep `hash` somewhere else: with it, even a rewrite of the whole chain shows."""

    ok: bool
    batches: int
    entries: int
    valuations: int
    hash: str
    problems: list[str]


def verify(
    db: Database, *, known_hash: str | None = None, progress: Progress | None = None
) -> Verification:
    """Recheck hashes and balances, and recompute every valuation.

    `known_hash` is the hash of any earlier batch, which the books must still hold.
    """
    with open_books(db) as books:
        return verify_books(books, known_hash, progress)


def verify_books(
    books: Books, known_hash: str | None = None, progress: Progress | None = None
) -> Verification:
    audit, valuations = Audit(books), 0
    for done, header in enumerate(audit.run(), 1):
        if header.kind in GAIN_FLOWS and not audit.problems:
            valuations += 1
            if cause := _recomputed_difference(books, header, audit.digests[header.id]):
                audit.fail(header, f"{cause}; it was made by version {header.product_version}")
        if progress:
            progress(done, len(books.headers))
    problems = audit.problems
    if known_hash is not None and not any(h.hash == known_hash.lower() for h in books.headers):
        problems.append(
            f"No batch has the hash {known_hash}: the books were rewritten or cut short."
        )
    counts = (len(books.headers), audit.entry_count, valuations)
    return Verification(not problems, *counts, books.headers[-1].hash, problems)


def _recomputed_difference(
    books: Books, header: Header, digests: dict[str, str | None]
) -> str | None:
    before, inputs = (
        books.through(header.id - 1),
        books.body(schema.valuations, header.id)["inputs"],
    )
    batch = Batch(before, header.kind)
    batch.use_codes_of(books.through(header.id))
    try:
        if header.kind == "opening":
            rule = stored_scheme(before, before.first_year - 1).rule
            balances = stored_balances(books, header.id, rule, before.everyone)
            result = value_opening(before, inputs, balances)
        else:
            result = value_year(batch, inputs)
        post_result(batch, result, GAIN_FLOWS[header.kind])
    except Refusal as refusal:
        return f"cannot be recomputed ({refusal})"
    for table in (schema.entries, schema.positions):
        if table_digest(table, [batch.rows(table)]) != digests[table.name]:
            return f"comes out with other {table.name} when it is recomputed"
    return None
