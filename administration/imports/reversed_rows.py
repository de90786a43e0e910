"""Holding back rows that were reversed as wrong, when a later file brings them again."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sqlalchemy import Table

from administration.imports.matching import Matching
from administration.imports.request import Request, reversals
from file_formats.reading.kinds.administration.records import FileRecords
from ledger import news
from ledger.books import Books
from ledger.facts import ImportFacts
from ledger.kinds import BatchKind
from ledger.rows import Rows, empty, looked_up, size, take

_IMPORTS = (BatchKind.CONTRIBUTIONS, BatchKind.EVENTS, BatchKind.CASH, BatchKind.TRANSFERS)


class Likeness(NamedTuple):
    """How a kind of row is compared with reversed ones."""

    equal: Sequence[str]  # the columns in which it is the same row
    corrects: Sequence[Sequence[str]]  # with any of these in common, it stands in for one
    if_given: Sequence[str] = ()  # these must agree too, unless either has 0


def reversed_rows(books: Books, table: Table, days: np.ndarray | None = None) -> Rows:
    """Those of any day, or around some days. Each has its `reversal` and its `import`."""
    batches = books.of_kind(BatchKind.REVERSAL)
    where = [table.c.sign < 0]
    if days is not None and len(days):
        first, last = int(days.min()), int(days.max())
        where.append(table.c.happened.between(first, last))
        since = news.batches_with(books, table, books.calendar.year_of_day(first))
        batches = sorted(set(batches).intersection(since))
    rows = empty(table)
    if batches:
        rows = books.read(table, batches, None, *where)
        rows = take(rows, np.isin(rows["origin_batch"], books.of_kind(*_IMPORTS)))
    return rows | {"reversal": rows["batch_id"], "import": rows["origin_batch"]}


def held_back(
    books: Books,
    records: FileRecords,
    request: Request,
    undone: Rows,
    rows: Rows,
    new: np.ndarray,
    likeness: Likeness,
) -> np.ndarray:
    """Which of the new rows are among the `undone` ones, and have not been asked for again."""
    table = records.table
    if request.again or not size(undone) or not new.any():
        return np.zeros(len(table), bool)
    undone = take(undone, np.argsort(-undone["reversal"], kind="stable"))
    imports = np.unique(undone["import"]).tolist()
    facts = {one: books.header(one).facts(ImportFacts) for one in imports}
    from_this_file = np.isin(
        undone["import"], [one for one in imports if facts[one].sha256 == table.source.sha256]
    )
    matching = _paired(undone, take(rows, new), likeness, from_this_file)
    twin = np.full(len(table), -1)
    twin[new] = matching.twin
    returning = twin >= 0
    if not returning.any():
        return returning

    whole = [one for one in imports if _rows_reversed(books, one) >= facts[one].rows]
    corrected = np.isin(undone["import"], _corrected_imports(matching, likeness, whole))
    wanted = returning & (from_this_file | corrected)[twin]
    if returning.all() and not wanted.any():
        wanted = returning
    for reversal in np.unique(undone["reversal"][twin[returning]]).tolist():
        its_rows = returning & (undone["reversal"][twin] == reversal)
        table.warn(its_rows & wanted, f"reversed by batch {reversal}, and now booked again.")
        table.warn(
            its_rows & ~wanted,
            f"held back, since batch {reversal} reversed it. If it is right after all, import the "
            "file with --again.",
        )
    return returning & ~wanted


def _paired(undone: Rows, rows: Rows, likeness: Likeness, first: np.ndarray) -> Matching:
    matching = Matching(undone, rows)
    for names in ((*likeness.equal, *likeness.if_given), likeness.equal):
        matching.pair(names, among=first)
        matching.pair(names)
    for name in likeness.if_given:
        own, theirs = rows[name], undone[name][matching.twin]
        matching.twin[(own != theirs) & (own != 0) & (theirs != 0)] = -1
    return matching


def _rows_reversed(books: Books, target: int) -> int:
    return sum(one.rows or 0 for one in reversals(books).values() if one.reverses == target)


def _corrected_imports(matching: Matching, likeness: Likeness, among: list[int]) -> np.ndarray:
    """Those that have a row which the file has dropped, and replaced with another."""
    dropped = np.isin(matching.booked["import"], among)
    dropped[matching.twin[matching.paired]] = False
    old, others = take(matching.booked, dropped), take(matching.rows, ~matching.paired)
    replaced = np.zeros(size(old), bool)
    for names in likeness.corrects:
        replaced |= looked_up(*([part[name] for name in names] for part in (old, others))) >= 0
    return np.unique(old["import"][replaced])
