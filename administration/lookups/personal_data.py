"""All that the books hold on one person, with nothing masked: for when they ask to see it."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from sqlalchemy import BigInteger, Table

from administration.dependants.persons import keys_of_person, person_of
from administration.lookups.member import Member, member_in
from administration.lookups.payments import Payment, payments_of
from ledger import holdings, schema
from ledger.books import Books, open_books
from ledger.bulk import fetch
from ledger.choices import Cover, of_parts
from ledger.facts import AnyFacts
from ledger.locations import Database
from ledger.payees import WHOLE, Reach, role_names
from ledger.payment_lines import State
from ledger.register import SEXES, ids_of, member_ids, member_key, one_member, register
from ledger.relations import heads_of
from ledger.rows import Rows, in_key_order, objects, size
from ledger.status import Status
from ledger.years import NEVER, date_of
from valuation.closing import Closing
from valuation.scheme.stored import scheme_record

Row = dict[str, Any]

# What the numbers in a column stand for, wherever a table has one of this name.
_DAYS = ("effective", "happened", "joined", "born", "first_day", "last_day", "through")
_LABELS = ("flow", "debit", "credit", "kind", "employer", "paid_by")
_KEYS = ("member", "dependant", "account", "person", "partner_of")
_CODES: dict[str, type[IntEnum]] = {
    "state": State,
    "reach": Reach,
    "cover": Cover,
    "status": Status,
}
_READERS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "sex": objects(SEXES).__getitem__,
    "share": lambda parts: parts / WHOLE,
    "cash_share": of_parts,
}
_ABOUT_NOBODY = ("salt", "digest")


@dataclass(frozen=True)
class PersonalData:
    """One person can have several IDs, as a member and as somebody's partner."""

    scheme: str
    currency: str
    made: dt.date
    accounts: list[Member]  # for each ID, what `cdc member` shows
    payments: dict[str, list[Payment]]  # by ID
    tables: dict[str, list[Row]]  # by the name of each that has any, their rows in it
    holdings: list[Row]  # the rule's own figures at each valuation, with money in minor units
    batches: list[Row]  # who recorded all that, when and why


def personal_data(db: Database, member: str) -> PersonalData:
    with open_books(db) as books:
        key = member_key(books, member)
        keys = np.array([key])
        if not register(books, keys).withdrawn[0]:
            keys = keys_of_person(books, person_of(books, key))
        ids = member_ids(books, keys).tolist()
        tables = {
            table: rows
            for table in schema.metadata.sorted_tables
            if "member" in table.c and size(rows := _rows_about(books, table, keys))
        }
        return PersonalData(
            scheme=scheme_record(books, books.open_year).name,
            currency=books.currency.code,
            made=dt.date.today(),
            accounts=[member_in(books, one) for one in ids],
            payments={
                one: payments_of(books, one_member(own), with_sent=True)
                for one, own in zip(ids, keys.tolist(), strict=True)
            },
            tables={table.name: _readable(books, table, rows) for table, rows in tables.items()},
            holdings=_holdings(books, keys, ids),
            batches=_batches(books, keys, list(tables.values())),
        )


def _rows_about(books: Books, table: Table, keys: np.ndarray) -> Rows:
    if not books.has(table):
        return {}
    names = [name for name in table.c.keys() if name not in _ABOUT_NOBODY]  # noqa: SIM118
    if "batch_id" not in table.c:
        rows = fetch(books.connection, table, names, table.c.member.in_(keys.tolist()))
        return in_key_order(table, rows)
    batches = [header.id for header in books.headers]
    if table is schema.relations:  # a partnership stands under the member's key
        theirs = table.c.member.in_(keys.tolist()) | table.c.dependant.in_(keys.tolist())
        return books.read(
            table, batches, names, theirs, members=np.union1d(keys, heads_of(books, keys))
        )
    return books.read(table, batches, names, members=keys)


def _readable(books: Books, table: Table, rows: Rows) -> list[Row]:
    columns = {name: _in_words(books, table, name, cells) for name, cells in rows.items()}
    if "payee" in rows:
        columns["role"] = role_names(rows["payee"]).tolist()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _in_words(books: Books, table: Table, name: str, cells: np.ndarray) -> list[Any]:
    """A stored column as its person can read it."""
    if isinstance(table.c[name].type, BigInteger):
        return list(map(books.currency.major, cells.tolist()))
    if name in _DAYS:
        is_day = (np.abs(cells) < NEVER) & ((cells != 0) | (table is not schema.pay_details))
        return [date_of(day) if known else None for day, known in zip(cells, is_day, strict=True)]
    if name in _CODES:
        words = {one.value: one.name.lower() for one in _CODES[name]}
        return [words.get(one, "") for one in cells.tolist()]
    if name in _LABELS:
        cells = books.names(cells)
    elif name in _KEYS:
        cells = ids_of(books, np.maximum(cells, 0))
    elif name in _READERS:
        cells = _READERS[name](cells)
    return list(cells.tolist())


def _holdings(books: Books, keys: np.ndarray, ids: list[str]) -> list[Row]:
    valuations = books.small(schema.valuations, ["batch_id", "year"])
    found = []
    for batch, year in zip(*(one.tolist() for one in valuations.values()), strict=True):
        figures = holdings.load(books, Closing.of(books, year, batch).holdings_stored_in, keys)
        for place, member_id in enumerate(ids):
            if own := {name: float(one[place]) for name, one in figures.items() if one[place]}:
                found.append({"batch_id": batch, "year": year, "member": member_id, "figures": own})
    return found


def _batches(books: Books, keys: np.ndarray, tables: list[Rows]) -> list[Row]:
    """Those with rows of theirs, and those that are about them alone, such as a suspension."""
    with_rows = {batch for rows in tables for batch in rows.get("batch_id", keys[:0]).tolist()}
    return [
        {
            "batch_id": header.id,
            "kind": header.kind,
            "recorded_at": header.recorded_at,
            "by": header.actor,
            "source": header.source,
            "reason": header.reason,
        }
        for header in books.headers
        if header.id in with_rows or header.facts(AnyFacts).member in keys.tolist()
    ]
