"""Open books, as they stood after some batch."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Connection, Table, func, select

from ledger import packs, schema
from ledger.bulk import fetch, fetch_sums
from ledger.database import transaction
from ledger.errors import Refusal
from ledger.facts import InitFacts, ValuationFacts
from ledger.formats import known_format
from ledger.header import Header
from ledger.keys import Keys
from ledger.kinds import BatchKind, kinds_that_write
from ledger.locations import Database, shown
from ledger.money import Currency
from ledger.packs import Bounds, Pack
from ledger.portions import KEYS_PER_READ as KEYS_PER_READ
from ledger.portions import MEMBERS_PER_READ as MEMBERS_PER_READ
from ledger.reading import Wanted, chunks, portions_of
from ledger.rows import Rows, empty, in_key_order, joined
from ledger.years import LAST_YEAR, Calendar


@dataclass(frozen=True)
class Books:
    """One moment of the books. Nothing that it reads lies beyond its last header.

    A member's *key* counts from 1 in the order of registration. An array about members has one
    place for each of some `Keys`, by default everyone's, so that key k is at place k - 1.
    """

    connection: Connection
    headers: tuple[Header, ...]
    format: str = schema.FORMAT
    uses_packs: bool = True

    # Batches

    @property
    def head(self) -> int:
        """The last batch."""
        return self.headers[-1].id if self.headers else 0

    def through(self, batch: int) -> "Books":
        """The same books, as they were known when `batch` had been written."""
        return replace(self, headers=tuple(h for h in self.headers if h.id <= batch))

    def after(self, sealed: Header) -> "Books":
        """The same books, with a batch that this transaction has just sealed."""
        return replace(self, headers=(*self.headers, sealed))

    def since(self, batch: int) -> tuple[Header, ...]:
        """The headers after a batch. After 0 they are all, whatever their numbers."""
        return tuple(h for h in self.headers if h.id > batch) if batch else self.headers

    def header(self, batch: int) -> Header:
        if batch not in self._headers_by_id:
            raise Refusal("not-found", f"There is no batch {batch}. `cdc batches` lists them.")
        return self._headers_by_id[batch]

    @cached_property
    def _headers_by_id(self) -> dict[int, Header]:
        return {header.id: header for header in self.headers}

    def of_kind(self, *kinds: BatchKind) -> list[int]:
        return [header.id for header in self.headers if header.kind in kinds]

    def writing(self, table: Table) -> list[int]:
        """The batches that can have rows in a table."""
        kinds = kinds_that_write(table)
        return [header.id for header in self.headers if header.kind in kinds]

    def touching(self, first_year: int, last_year: int = LAST_YEAR) -> list[int]:
        """The batches that can have rows which take effect within some years."""
        return [
            h.id for h in self.headers if h.first_year <= last_year and h.last_year >= first_year
        ]

    # What `init` fixed

    @cached_property
    def founding(self) -> InitFacts:
        return self.headers[0].facts(InitFacts)

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar.ending(self.founding.year_end)

    @cached_property
    def currency(self) -> Currency:
        return Currency(self.founding.currency, self.founding.decimals)

    @property
    def first_year(self) -> int:
        return self.founding.first_year

    # Labels: the names of accounts, flows, events and employers, which rows hold as codes

    @cached_property
    def codes(self) -> dict[str, int]:
        rows = self.small(schema.labels)
        return dict(zip(rows["name"].tolist(), rows["code"].tolist(), strict=True))

    def code(self, name: str) -> int:
        """The code of a label, or one that matches nothing."""
        return self.codes.get(name, -1)

    def names(self, codes: np.ndarray) -> np.ndarray:
        """The label of each code. Code 0 stands for none, and has the empty name."""
        listed = np.full(len(self.codes) + 1, "", object)
        listed[list(self.codes.values())] = list(self.codes)
        return listed[codes]

    # Members

    @cached_property
    def member_count(self) -> int:
        table = schema.members
        for batch in reversed(self.writing(table)):
            last = select(func.max(table.c.member)).where(table.c.batch_id == batch)
            if count := self.connection.execute(last).scalar():
                return int(count)
        return 0

    @property
    def everyone(self) -> range:
        return range(1, self.member_count + 1)

    def span(self, members: Keys | None) -> Keys:
        """These keys, or everyone's."""
        return self.everyone if members is None else members

    # Valuations

    @cached_property
    def valued(self) -> dict[int, int]:
        """The batch of each year's valuation, leaving out superseded ones."""
        superseded = self.superseded
        rows = self.small(schema.valuations, ["batch_id", "year"])
        pairs = zip(rows["year"].tolist(), rows["batch_id"].tolist(), strict=True)
        return {year: batch for year, batch in sorted(pairs) if batch not in superseded}

    @property
    def superseded(self) -> set[int]:
        """The batches of the valuations that were reopened."""
        return set(self.small(schema.reopenings)["valuation"].tolist())

    @property
    def latest_valuation(self) -> int | None:
        """Its batch."""
        return max(self.valued.values(), default=None)

    @property
    def open_year(self) -> int:
        """The first year that has not been valued."""
        return max(self.valued, default=self.first_year - 1) + 1

    @property
    def opens(self) -> int:
        """The open year's first day."""
        return self.calendar.first_day(self.open_year)

    def valuation_batch(self, year: int | None) -> int:
        """The batch that valued `year`, or the latest one. Refuses if there is none."""
        if not self.valued:
            raise Refusal("wrong-year", "No year has been valued yet. See `cdc value --help`.")
        if year is None:
            year = max(self.valued)
        if year not in self.valued:
            raise Refusal(
                "wrong-year",
                f"{year} has not been valued. The valued years are "
                f"{min(self.valued)} to {max(self.valued)}.",
            )
        return self.valued[year]

    def valuation_facts(self, year: int | None = None) -> ValuationFacts:
        """The headline figures of a year's valuation, or of the latest."""
        return self.header(self.valuation_batch(year)).facts(ValuationFacts)

    # Rows

    @cached_property
    def totals(self) -> Rows:
        """Each batch's entries, added up by year, flow and accounts."""
        return self.small(schema.totals)

    def has(self, table: Table) -> bool:
        """Books of an older format lack the newer tables."""
        return bool(table.info["since"] <= self.format)

    def small(self, table: Table, names: Sequence[str] | None = None) -> Rows:
        """All rows of a table that stays small."""
        if not self.has(table):
            return empty(table, names)
        rows = fetch(self.connection, table, names or table.c.keys(), table.c.batch_id <= self.head)
        return in_key_order(table, rows)

    def body(self, table: Table, batch: int) -> Any:
        """The JSON that a batch stored in `schemes` or `valuations`."""
        found = select(table.c.body).where(table.c.batch_id == batch)
        return json.loads(self.connection.execute(found).scalar_one())

    def document(self, batch: int, name: str) -> bytes:
        columns = schema.documents.c
        found = select(columns.content).where(columns.batch_id == batch, columns.name == name)
        return bytes(self.connection.execute(found).scalar_one())

    def chunks(
        self,
        table: Table,
        batches: Iterable[int],
        names: Sequence[str] | None = None,
        *where: ColumnElement,
        within: Bounds | None = None,
        members: Keys | None = None,
    ) -> Iterator[Rows]:
        """Rows of the given batches in the order of recording, a bounded number at a time.

        For `members` that are no range, that order holds only among each member's rows.
        Conditions that are given as `within`, and not as `where`, let packs serve the read.
        """
        if not self.has(table):
            return iter(())
        wanted = Wanted(table, names or table.c.keys(), where, within or {})
        return chunks(self, wanted, list(batches), members)

    def read(
        self,
        table: Table,
        batches: Iterable[int],
        names: Sequence[str] | None = None,
        *where: ColumnElement,
        within: Bounds | None = None,
        members: Keys | None = None,
    ) -> Rows:
        """The rows of `chunks`, all at once."""
        parts = self.chunks(table, batches, names, *where, within=within, members=members)
        return joined([empty(table, names), *parts])

    @cached_property
    def packs(self) -> set[Pack]:
        """Those that reads may use."""
        usable = self.uses_packs and self.has(schema.packs)
        return packs.stored(self.connection) if usable else set()

    def sums(self, table: Table, batches: list[int]) -> Iterator[Rows]:
        """`fetch_sums` of everyone, and of the scheme itself, a bounded number at a time."""
        for portion in portions_of(self, table, batches, None):
            yield fetch_sums(self.connection, table, *portion)


def load(opened: Connection, format: str = schema.FORMAT) -> Books:
    """The books behind a connection that is already in a transaction."""
    found = opened.execute(select(schema.batches).order_by(schema.batches.c.id))
    return Books(opened, tuple(Header(*row) for row in found), format)


@contextmanager
def open_books(db: Database, *, write: bool = False) -> Iterator[Books]:
    """The books within one transaction, which commits if the block ends without an error.

    Books of any released format can be read as they are. Writing needs the newest.
    """
    with transaction(db, write=write) as opened:
        format = known_format(opened, db)
        if write and format != schema.FORMAT:
            raise Refusal("wrong-format", f"{shown(db)} is in an older format. Run `cdc upgrade`.")
        books = load(opened, format)
        if not books.headers:
            raise Refusal("no-books", f"{shown(db)} has lost its batches. Restore a backup.")
        yield books
