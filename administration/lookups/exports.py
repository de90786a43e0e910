"""Exporting a table of the books: as a DataFrame, to a file or to standard output."""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from administration import viability
from administration.lookups import export_columns, partners, payees, settlement_sheets
from file_formats.writing.beancount import beancount_text
from file_formats.writing.sheets import Sheet, csv_text, frame, write_table
from ledger.books import Books, open_books
from ledger.errors import Refusal, did_you_mean
from ledger.files import FilePath, replacing
from ledger.locations import Database
from ledger.text import printable

if TYPE_CHECKING:
    import pandas as pd

What = Literal[
    "members",
    "cohorts",
    "benefits",
    "reserve",
    "journal",
    "settlements",
    "marks",
    "transfers",
    "dependants",
    "payees",
    "viability",
]

_EXPORTERS = {
    "members": export_columns.member_sheets,
    "cohorts": export_columns.cohort_sheets,
    "benefits": export_columns.benefit_sheets,
    "reserve": export_columns.reserve_sheets,
    "journal": export_columns.journal_sheets,
    "settlements": settlement_sheets.settlement_sheets,
    "marks": settlement_sheets.mark_sheets,
    "transfers": settlement_sheets.transfer_sheets,
    "dependants": partners.dependant_sheets,
    "payees": payees.payee_sheets,
    "viability": viability.viability_sheets,
}


def export(db: Database, what: What, *, year: int | None = None) -> "pd.DataFrame":
    """A table as it stood after a year's valuation, or the latest with any settlements since.

    `reserve`, `journal`, `settlements`, `marks` and `transfers` hold that one year, or every year.
    """
    with open_books(db) as books:
        return frame(_exporter(what)(books, year))


def write_export(
    db: Database,
    what: What,
    out: FilePath | None = None,
    *,
    year: int | None = None,
    beancount: bool = False,
) -> None:
    """Write an export to .csv, .xlsx or standard output. The journal can be beancount."""
    beancount = beancount or (out is not None and Path(out).suffix in (".beancount", ".bean"))
    if beancount and what != "journal":
        raise Refusal("bad-argument", "Only the journal can be exported in beancount's format.")
    with open_books(db) as books:
        if out is None and beancount:
            _print(beancount_text(books, year))
        elif out is None:
            _print(csv_text(_exporter(what)(books, year)))
        elif beancount:
            with replacing(out) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
                file.writelines(beancount_text(books, year))
        else:
            write_table(_exporter(what)(books, year), out, what)


def _print(parts: Iterator[str]) -> None:
    """Into a pipe the text goes as it is stored. On a terminal it must not steer the display."""
    on_terminal = sys.stdout.isatty()
    for part in parts:
        try:
            sys.stdout.write("\n".join(map(printable, part.split("\n"))) if on_terminal else part)
            sys.stdout.flush()
        except BrokenPipeError:
            raise  # the reader has seen enough, as `head` does
        except OSError as error:
            raise Refusal("storage", f"Cannot write the export: {error.strerror}.") from None


def _exporter(what: str) -> Callable[[Books, int | None], Iterator[Sheet]]:
    if what not in _EXPORTERS:
        advice = did_you_mean(what, _EXPORTERS)
        raise Refusal("bad-argument", f"There is no export {what!r}. {advice}")
    return _EXPORTERS[what]
