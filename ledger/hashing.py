"""The hash chain. Stored books depend on this encoding: add a new version, never change one."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import astuple

import numpy as np
from sqlalchemy import Table

from ledger.books import Header
from ledger.rows import Rows, is_number, size

_ENCODING = "cdc-ledger batch 1"


def table_digest(table: Table, chunks: Iterable[Rows]) -> str | None:
    """A digest of rows in key order, however they are cut into chunks. None if there are none."""
    hashes = {name: hashlib.sha256() for name in table.c.keys()}  # noqa: SIM118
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


def batch_hash(previous: str, header: Header, digests: Mapping[str, str | None]) -> str:
    """Covers the batch before, the header but for its own hash, and each table with rows."""
    tables = sorted((name, digest) for name, digest in digests.items() if digest)
    content = json.dumps([_ENCODING, previous, astuple(header)[:-1], tables])
    return hashlib.sha256(content.encode()).hexdigest()
