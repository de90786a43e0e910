"""A digest of what a command sealed: the same whenever it comes to the same for every member.

Batch numbers, label codes, times and authors stay out of it. So does what any command may book on
its way, and all that is about members whom it does not concern. No names or accounts enter it,
since a digest is kept for good.
"""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import fields

import numpy as np
from sqlalchemy import Table

from ledger import schema
from ledger.books import Books
from ledger.flows import Flow
from ledger.hashing import table_digest
from ledger.header import Header
from ledger.kinds import BatchKind, may_write
from ledger.rows import Rows, is_number, objects, take
from ledger.signatures import Signature

_TABLES_LEFT_OUT = (
    *(schema.labels, schema.totals, schema.birthdays),  # copies and sums of other rows
    schema.holdings,  # whatever they are worth shows in positions
    schema.documents,  # the proposal's own files, or cells for projections
)
_COLUMNS_LEFT_OUT = {
    *("batch_id", "line", "origin_batch", "run", "valuation"),
    "terms",  # they name batches, and the settlement's own columns have what they come to
    "digest",  # of a payee's details, with a new salt each time. See `payee_changes.py`
    "carried",  # what a payment run does not send
}
_FACTS_LEFT_OUT = {
    *(field.name for field in fields(Signature)),
    *("valuation", "news_after"),  # batches
    *("file", "overpaid", "overpaid_members", "provisional"),  # of a run, and not of its payments
}
_LEFT_OUT_OF_A_VALUATION = {"scheme", "holdings", "versions", "warnings", "flows"}
_LABELLED = {
    *("entries.flow", "entries.debit", "entries.credit", "settled_days.kind"),
    *("register.employer", "employments.employer", "pay_details.paid_by"),
    *(f"{table.name}.kind" for table in schema.NEWS),
}


def outcome_digest(books: Books, after_batch: int) -> str:
    """Of all later batches."""
    parts = [_of_batch(books, header) for header in books.headers if header.id > after_batch]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _of_batch(books: Books, header: Header) -> list[object]:
    tables = {
        table.name: table_digest(table, _comparable(books, header.id, table))
        for table in schema.HASHED
        if may_write(BatchKind(header.kind), table) and table not in _TABLES_LEFT_OUT
    }
    return [header.kind, _without(header.detail, _FACTS_LEFT_OUT), tables]


def _without(text: str, left_out: set[str]) -> str:
    kept = {key: value for key, value in json.loads(text).items() if key not in left_out}
    return json.dumps(kept, sort_keys=True)


def _comparable(books: Books, batch: int, table: Table) -> Iterator[Rows]:
    """Its rows by member and then by content, since their own order can go by label codes."""
    by_name = _numbers_for_labels(books)
    for stored in books.chunks(table, [batch]):
        rows = take(stored, _is_telling(books, table, stored))
        for name, column in rows.items():
            if name in _COLUMNS_LEFT_OUT:
                rows[name] = np.full(len(column), 0 if is_number(table, name) else "", column.dtype)
            elif f"{table.name}.{name}" in _LABELLED:
                rows[name] = by_name[column]
        if table is schema.valuations:
            rows["body"] = objects(_without(one, _LEFT_OUT_OF_A_VALUATION) for one in rows["body"])
        if "line" in rows:
            numbers = [
                column
                for name, column in rows.items()
                if is_number(table, name) and name not in _COLUMNS_LEFT_OUT
            ]
            rows = take(rows, np.lexsort([*numbers, rows["member"]]))
        yield rows


def _numbers_for_labels(books: Books) -> np.ndarray:
    """By its code, a number that goes by a label's name alone."""
    names = books.names(np.arange(len(books.codes) + 1))
    return np.array([int(hashlib.sha256(name.encode()).hexdigest()[:15], 16) for name in names])


def _is_telling(books: Books, table: Table, rows: Rows) -> np.ndarray | slice:
    if table is schema.entries:
        # Dues are booked by whichever command comes first. Payments and positions have their sums.
        return ~np.isin(rows["flow"], [books.code(Flow.PENSION), books.code(Flow.LUMP_SUM)])
    if table is schema.payments:
        return np.asarray(rows["amount"] != 0)
    if table is schema.positions:  # one who has yet to join has nothing but zeros
        figures = (column for name, column in rows.items() if name not in ("batch_id", "member"))
        return np.logical_or.reduce([column != 0 for column in figures])
    return slice(None)
