"""What all imports of news share, above all that no row is booked twice."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy import Table

from administration.imports.matching import Matching
from file_formats.reading.kinds.administration.records import FileRecords
from ledger import news
from ledger.batch import Batch
from ledger.books import Books
from ledger.rows import Rows, empty, only, size
from ledger.years import date_of


def news_rows(batch: Batch, records: FileRecords, keys: np.ndarray, kinds: np.ndarray) -> Rows:
    """The columns that every table of news has, for each row of a file."""
    books = batch.books
    happened = records.columns["date"]
    horizon = books.calendar.last_day(books.open_year + 100)
    records.table.require(happened <= horizon, "date", "{} is over a hundred years ahead.")
    return {
        "member": keys,
        "origin_batch": np.full(len(keys), batch.id),
        "origin_row": records.table.row_numbers,
        "sign": np.ones(len(keys), np.int64),
        "effective": news.effective_days(books, happened),
        "happened": happened,
        "kind": kinds,
    }


def book_new(batch: Batch, table: Table, records: FileRecords, rows: Rows, new: np.ndarray) -> None:
    """Book the rows that are new, with warnings about unusual dates."""
    books = batch.books
    records.table.warn(
        new & (rows["effective"] > rows["happened"]),
        "late: dated before the open year, so it keeps its date and takes effect on "
        f"{date_of(books.opens)}.",
    )
    records.table.warn(
        new & (rows["happened"] > books.calendar.last_day(books.open_year + 2)),
        f"dated more than two years after the open year, {books.open_year}.",
    )
    news.record(batch, table, only(rows, new))


def booked_around(books: Books, table: Table, rows: Rows) -> Rows:
    """The rows in force that a file's rows could repeat."""
    if not size(rows):
        return empty(table)
    return news.in_force(books, table, dated=(rows["happened"].min(), rows["happened"].max()))


def require_no_clash(records: FileRecords, matching: Matching, clashing: np.ndarray) -> None:
    """Refuse rows that claim the place of a booked one, which `clashing` gives where not -1."""
    records.table.require(
        clashing < 0,
        "date",
        lambda row: (
            f"batch {matching.booked['origin_batch'][clashing[row]]} has other amounts for this "
            "date and reference. If this row is an addition, give it a reference of its own; if "
            "it is a correction, reverse the first."
        ),
        "conflict",
    )


def check_near_repeats(
    records: FileRecords, matching: Matching, new: np.ndarray, whole: Sequence[str]
) -> None:
    """Question new rows of money that are, or nearly are, the same as another in all of `whole`."""
    table = records.table
    repeated = new & matching.repeats_an_earlier_row(whole)
    for differing in ("reference", "amount"):
        if differing in whole:
            table.warn(
                matching.alike([name for name in whole if name != differing], new & ~repeated) >= 0,
                f"but for its {differing}, this row is booked already. Both now count: if they "
                "are one payment, undo one with `cdc reverse`.",
            )
    # Two equal payments can both be real, but not under one reference.
    cause = "this row repeats an earlier one, reference and all."
    table.require(~repeated | (records.columns["reference"] == ""), "reference", cause, "conflict")
    table.warn(repeated, "the same as an earlier row. Both are booked: check that both are real.")
