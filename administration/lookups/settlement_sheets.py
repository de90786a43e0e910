"""The exports of a scheme that settles on the day: settlements, marks and transfers in."""

from collections.abc import Iterator
from dataclasses import fields
from decimal import Decimal

import numpy as np

from administration.lookups.settled import SettlementRecord, settlement_records
from file_formats.writing.sheets import Sheet
from ledger import news, schema
from ledger.books import Books
from ledger.marks import marks
from ledger.register import ids_of
from ledger.rows import Rows, objects, take
from ledger.settled_days import settled_rows
from ledger.years import iso_dates

_SETTLED_MONEY = tuple(one.name for one in fields(SettlementRecord) if one.type is Decimal)


def settlement_sheets(books: Books, year: int | None) -> Iterator[Sheet]:
    """Those that stand, of a year or of all, in the order of time."""
    years = [year] if year else range(books.first_year, _last_year(books) + 1)
    for one in years:
        rows = settled_rows(books, one, one, with_terms=True)
        yield _settlement_sheet(books, take(rows, np.argsort(rows["effective"], kind="stable")))


def _last_year(books: Books) -> int:
    batches = map(books.header, books.writing(schema.settled_days))
    return max([books.first_year, *(header.last_year for header in batches)])


def _settlement_sheet(books: Books, rows: Rows) -> Sheet:
    records = settlement_records(books, rows)
    columns = {
        "member_id": ids_of(books, rows["member"]),
        "year": books.calendar.year_of(rows["effective"]),
    }
    for name in (one.name for one in fields(SettlementRecord)):
        cells = [getattr(record, name) for record in records]
        if name in _SETTLED_MONEY:
            columns[name] = np.array([int(one * books.currency.scale) for one in cells], np.int64)
        elif name in ("date", "mark", "pension_from"):
            columns[name] = objects(str(one or "") for one in cells)
        else:
            columns[name] = objects("" if one is None else one for one in cells)
    for name, kind in (("cash_share", float), ("interim_return", float), ("batch", np.int64)):
        columns[name] = columns[name].astype(kind)
    return Sheet(columns, _SETTLED_MONEY, books.currency)


def mark_sheets(books: Books, year: int | None) -> Iterator[Sheet]:
    """Those that stand. `assets` is empty where the return itself was given."""
    standing = marks(books)
    days = np.array([one.day for one in standing], np.int64)
    scale = books.currency.scale
    columns = {
        "year": books.calendar.year_of(days),
        "date": iso_dates(days),
        "return": np.array([round(one.growth - 1, 12) for one in standing], float),
        "assets": objects("" if one.assets is None else one.assets / scale for one in standing),
        "batch": np.array([one.batch for one in standing], np.int64),
    }
    yield Sheet(_of_year(columns, year), (), books.currency)


def transfer_sheets(books: Books, year: int | None) -> Iterator[Sheet]:
    """Transfers in that have not been reversed, by the year in which each takes effect."""
    rows = news.in_force(books, schema.transfers)
    rows = take(rows, np.lexsort([rows["member"], rows["happened"]]))
    columns = {
        "member_id": ids_of(books, rows["member"]),
        "year": books.calendar.year_of(rows["effective"]),
        "date": iso_dates(rows["happened"]),
        "effective": iso_dates(rows["effective"]),
        "amount": rows["amount"],
        "reference": rows["reference"],
        "batch": rows["origin_batch"],
    }
    yield Sheet(_of_year(columns, year), ("amount",), books.currency)


def _of_year(columns: Rows, year: int | None) -> Rows:
    return columns if year is None else take(columns, columns["year"] == year)
