"""The one write path. A batch is gathered in memory, and nothing is stored until it is sealed.

So a batch that is never sealed is a dry run.
"""

import datetime as dt
import json
from collections import defaultdict
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from sqlalchemy import BigInteger, Table

from ledger import packs, schema, search_texts
from ledger.books import Books
from ledger.bulk import insert
from ledger.errors import Refusal
from ledger.facts import Facts
from ledger.hashing import batch_hash, table_digest
from ledger.header import Header
from ledger.kinds import BatchKind, may_write
from ledger.money import LARGEST
from ledger.records import to_stored
from ledger.rows import (
    Rows,
    empty,
    groups,
    is_number,
    joined,
    narrowed,
    objects,
    size,
    summed,
    take,
)
from ledger.signatures import author, signature
from ledger.text import storable
from ledger.version import __version__
from ledger.years import Calendar

Column = np.ndarray | int  # a value for each row, or one for all

TOTAL_KEYS = ("year", "flow", "debit", "credit")
_NUMBERED_BY_THE_BATCH = ("batch_id", "line")
_ENTRIES_AT_ONCE = 2**16


class Batch:
    """All that one command writes."""

    def __init__(
        self,
        books: Books,
        kind: BatchKind,
        *,
        by: str | None = None,
        reason: str = "",
        source: str = "",
        proposal: Header | None = None,
    ) -> None:
        """`proposal` is the one that it decides on, or that it follows from."""
        self.books = books
        self.id = books.head + 1
        self.kind = kind
        self._actor = author(by)
        self._reason = reason
        self._source = source
        self._proposal = proposal
        self._codes = dict(books.codes)
        self._parts: dict[Table, list[Rows]] = defaultdict(list)
        self._unmerged: set[Table] = set()
        self._totals = [empty(schema.totals, (*TOTAL_KEYS, "amount"))]
        self._not_added_up: list[Rows] = []  # of the entries
        self._turnover = 0.0

    @classmethod
    def trial(cls, books: Books) -> "Batch":
        """One that is not meant to be sealed, for working out what a payment run would book."""
        return cls(books, BatchKind.PAYMENT)

    def code(self, name: str) -> int:
        """The code of a label, which is registered on first use."""
        name = str(name)  # the drivers would store an enum otherwise than its text
        if name not in self._codes:
            self._codes[name] = len(self._codes) + 1
            self.add(schema.labels, code=self._codes[name], name=name)
        return self._codes[name]

    def codes(self, names: np.ndarray) -> np.ndarray:
        """The code of each label, and 0 for an empty one."""
        known = {name: self.code(name) if name else 0 for name in sorted(set(names))}
        return np.array([known[name] for name in names], np.int64)

    def known_code(self, name: str) -> int:
        """The code of a label, or one that matches nothing."""
        return self._codes.get(name, -1)

    def use_codes_of(self, books: Books) -> None:
        """Label as later books do, so that a batch made again compares with the stored one."""
        self._codes = dict(books.codes)

    def name(self, code: int) -> str:
        """The label of a code, which may be new in this batch."""
        return next(name for name, its_code in self._codes.items() if its_code == code)

    def add(self, table: Table, **columns: Any) -> None:
        """Add rows. A single value stands for every row; `batch_id` and `line` are filled in."""
        if not may_write(self.kind, table):
            raise TypeError(f"ledger/kinds.py does not let a {self.kind} batch write {table.name}")
        count = next((len(c) for c in columns.values() if isinstance(c, np.ndarray)), 1)
        if not count:
            return
        rows = {}
        for name in set(table.c.keys()).difference(_NUMBERED_BY_THE_BATCH):
            column = columns[name]
            if not isinstance(column, np.ndarray):
                column = np.array([column]) if is_number(table, name) else objects([column])
            if is_number(table, name):
                _require_whole(column, name)
                if table is schema.entries:  # a valuation holds millions of them
                    column = narrowed(column)
            rows[name] = np.broadcast_to(column, count)
        self._parts[table].append(rows)
        self._unmerged.add(table)
        if table is schema.entries:
            self._not_added_up.append(rows)

    def post(
        self,
        flow: str,
        debit: str,
        credit: str,
        amount: Column,
        *,
        member: Column = 0,
        effective: Column,
        happened: Column | None = None,
    ) -> None:
        """Move amounts between two accounts. Zeros leave no entry.

        `happened` is the real day, if that lies in a closed year and so before `effective`.
        """
        amounts = np.atleast_1d(amount)
        moving = amounts != 0
        if not moving.any():
            return

        def of_moving(column: Column) -> Column:
            return column[moving] if isinstance(column, np.ndarray) else column

        self.add(
            schema.entries,
            flow=self.code(flow),
            debit=self.code(debit),
            credit=self.code(credit),
            amount=amounts[moving],
            member=of_moving(member),
            effective=of_moving(effective),
            happened=of_moving(effective if happened is None else happened),
        )

    def rows(self, table: Table) -> Rows:
        """What would be stored in a table, in key order."""
        parts = self._parts.get(table)
        if not parts:
            return empty(table)
        if table in self._unmerged:
            if table is schema.entries:
                self.own_totals()  # which lets go of the parts
            parts[:] = [_merged(table, parts)]  # so that the parts can be freed
            self._unmerged.remove(table)
        rows = parts[0]
        count = size(rows)
        numbered = {"batch_id": np.broadcast_to(self.id, count), "line": np.arange(1, count + 1)}
        return {column.name: (rows | numbered)[column.name] for column in table.c}

    def own_totals(self) -> Rows:
        """Its entries so far, added up. That needs no sorting, and each is added only once."""
        for part in self._not_added_up:
            self._turnover += np.abs(part["amount"]).sum(dtype=float)
            _require_within_reach(self._turnover)
            for start in range(0, size(part), _ENTRIES_AT_ONCE):
                some = take(part, slice(start, start + _ENTRIES_AT_ONCE))
                self._totals.append(totals_of(some, self.books.calendar))
        self._not_added_up.clear()
        return _added_up(joined(self._totals))

    def totals(self) -> Rows:
        """The books' totals, and those of this batch so far."""
        own = self.own_totals()
        return joined([{name: rows[name] for name in own} for rows in (self.books.totals, own)])

    def seal(self, facts: Facts) -> Header:
        """Store the batch. It becomes part of the books when the transaction commits."""
        books = self.books
        digests = {}
        years: list[int] = []
        for table in schema.HASHED:
            rows = self.rows(table)
            if not size(rows):
                continue
            if table is schema.entries:
                self.add(schema.totals, **self.own_totals())
            if "effective" in rows:
                ends = np.array([rows["effective"].min(), rows["effective"].max()])
                years += books.calendar.year_of(ends).tolist()
            digests[table.name] = table_digest(table, [rows])
            insert(books.connection, table, rows)
            search_texts.follow(books, table, rows)
        detail = to_stored(facts) | to_stored(signature(books.connection, self._proposal))
        header = Header(
            id=self.id,
            kind=str(self.kind),
            recorded_at=now(),
            actor=storable(self._actor),
            reason=storable(self._reason),
            source=storable(self._source),
            detail=json.dumps(detail, sort_keys=True, allow_nan=False),
            product_version=__version__,
            first_year=min(years, default=0),
            last_year=max(years, default=0),
            hash="",
        )
        previous = books.headers[-1].hash if books.headers else ""
        header = replace(header, hash=batch_hash(previous, header, digests))
        for table in packs.TABLES:
            packs.add(books.connection, header, table, self.rows(table))
        # Its own row comes last: from then on the guards take no more rows for this batch.
        books.connection.execute(schema.batches.insert(), asdict(header))
        return header


def totals_of(entries: Rows, calendar: Calendar) -> Rows:
    """Entries added up by scheme year, flow and pair of accounts.

    A total of 0 is kept: queries rely on the totals to find the batches that hold a flow.
    """
    _require_within_reach(np.abs(entries["amount"]).sum(dtype=float))
    rows = {name: entries[name] for name in ("flow", "debit", "credit", "amount")}
    rows["year"] = calendar.year_of(entries["effective"])
    return _added_up(rows)


def _require_within_reach(turnover: float) -> None:
    if turnover > 1000 * LARGEST:
        raise Refusal("too-large", "These amounts add up to more than the books can hold.")


def _added_up(rows: Rows) -> Rows:
    group, first = groups(*(rows[key] for key in TOTAL_KEYS))
    return take(rows, first) | {"amount": summed(group, rows["amount"], len(first))}


def now() -> str:
    """The time as the books record it."""
    return dt.datetime.now(dt.UTC).isoformat(timespec="seconds")


def _merged(table: Table, parts: list[Rows]) -> Rows:
    """The parts as one, in key order. Rows with equal keys stay in the order of adding."""
    keys = [key.name for key in table.primary_key if key.name not in _NUMBERED_BY_THE_BATCH]
    order: np.ndarray | slice = slice(None)
    if keys:
        order = np.lexsort([np.concatenate([part[key] for part in parts]) for key in keys[::-1]])
    rows = {}
    for name in parts[0]:
        # A valuation of a million members holds millions of entries, so narrow columns count.
        is_narrow = is_number(table, name) and not isinstance(table.c[name].type, BigInteger)
        wide = np.int64 if table is schema.entries else None
        pieces = [part[name] for part in parts]
        rows[name] = np.concatenate(pieces, dtype=np.int32 if is_narrow else wide)[order]
    return rows


def _require_whole(column: np.ndarray, name: str) -> None:
    if column.dtype.kind not in "iub":
        raise TypeError(f"{name} must hold integers, not {column.dtype}")
    if max(int(column.max()), -int(column.min())) > LARGEST:
        raise Refusal("too-large", f"A figure for {name} is larger than the books can hold.")
