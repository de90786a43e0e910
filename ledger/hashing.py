"""The hash chain. Stored books depend on all of this: add a table, but never change one."""

import hashlib
import json
from collections.abc import Iterable, Mapping

import numpy as np
from sqlalchemy import Table

from ledger.header import Header
from ledger.rows import Rows, is_number, size

_ENCODING = "cdc-ledger batch 1"

# Written out rather than taken from the schema, so that no change there can alter an old hash.
HASHED_HEADER_FIELDS = (
    *("id", "kind", "recorded_at", "actor", "reason", "source", "detail"),
    *("product_version", "first_year", "last_year"),
)
_REPORTED = (
    *("batch_id", "member", "line", "origin_batch", "origin_row"),
    *("sign", "effective", "happened", "kind"),
)
HASHED_COLUMNS = {
    "labels": ("batch_id", "code", "name"),
    "members": ("batch_id", "member", "member_id"),
    "register": (
        *("batch_id", "member", "birth_year", "age_origin", "joined", "join_age"),
        *("sex", "salary", "employer", "retirement_age", "withdrawn"),
    ),
    "contributions": (*_REPORTED, "employee", "employer", "salary", "reference"),
    "events": _REPORTED,
    "cash": (*_REPORTED, "amount", "reference"),
    "entries": (
        *("batch_id", "member", "line", "effective", "happened"),
        *("flow", "debit", "credit", "amount"),
    ),
    "totals": ("batch_id", "line", "year", "flow", "debit", "credit", "amount"),
    "payments": ("batch_id", "member", "amount", "carried"),
    "schemes": ("batch_id", "from_year", "body"),
    "documents": ("batch_id", "line", "name", "content"),
    "valuations": ("batch_id", "year", "body"),
    "reopenings": ("batch_id", "valuation"),
    "positions": (
        *("batch_id", "member", "status", "capital", "in_payment"),
        *("worker", "floor", "pension", "lump_sum"),
    ),
    "holdings": ("batch_id", "name", "chunk", "content"),
    # Since format 0002
    "benefit_corrections": (*_REPORTED, "capital", "pension"),
    "pay_details": (
        *("batch_id", "member", "line", "origin_batch", "origin_row", "effective", "happened"),
        *("pay", "pay_given", "yearly_salary", "first_day", "last_day", "back_pay", "paid_by"),
        "sacrifice",
    ),
    "salaries": ("batch_id", "member", "first_day", "salary"),
    "employments": (
        *("batch_id", "member", "line", "employer", "payroll_number", "first_day", "last_day"),
        "salaries",
    ),
    "settlements": (
        *("batch_id", "member", "valuation", "from_year", "status", "capital", "in_payment"),
        *("worker", "floor", "pension", "lump_sum", "holdings"),
    ),
    "transfers": (*_REPORTED, "amount", "reference"),
    "choices": ("batch_id", "member", "line", "origin_batch", "origin_row", "cash_share", "cover"),
    "birthdays": ("batch_id", "member", "born"),
    "settled_days": (
        *("batch_id", "member", "line", "effective", "kind", "through", "status", "value"),
        *("pension", "delayed", "lump_sum", "terms"),
    ),
    "relations": ("batch_id", "member", "line", "dependant", "first_day", "last_day", "dated"),
    "dependants": ("batch_id", "member", "line", "account", "person", "partner_of"),
    "payment_lines": (
        *("batch_id", "member", "line", "run", "part", "state", "payee"),
        *("pension", "arrears", "lump_sum", "amount"),
    ),
    "payees": ("batch_id", "member", "payee", "share", "reach", "digest"),
    "proposed_payees": ("batch_id", "member", "payee", "share", "reach", "digest"),
}

# The digest of each table by its name. A table in which the batch has no rows has None, or no key.
Digests = Mapping[str, str | None]


def table_digest(table: Table, chunks: Iterable[Rows]) -> str | None:
    """A digest of rows in key order, however they are cut into chunks. None if there are none."""
    hashes = {name: hashlib.sha256() for name in HASHED_COLUMNS[table.name]}
    count = 0
    for rows in chunks:
        count += size(rows)
        for name, hashed in hashes.items():
            column = rows[name]
            if is_number(table, name):
                hashed.update(np.ascontiguousarray(column, "<i8").data)
            elif len(column) and isinstance(column[0], str):
                hashed.update(("\0".join(column) + "\0").encode())
            else:
                for content in column:
                    hashed.update(hashlib.sha256(content).digest())
    whole = hashlib.sha256(b"".join(hashed.digest() for hashed in hashes.values()))
    return whole.hexdigest() if count else None


def batch_hash(previous: str, header: Header, digests: Digests) -> str:
    """Covers the batch before, the header but for its own hash, and each table with rows."""
    fields = [getattr(header, name) for name in HASHED_HEADER_FIELDS]
    tables = sorted((name, digest) for name, digest in digests.items() if digest)
    content = json.dumps([_ENCODING, previous, fields, tables])
    return hashlib.sha256(content.encode()).hexdigest()
