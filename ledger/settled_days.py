"""Retirements, transfers and deaths that were settled on their own day.

A batch lists all of a member's in a scheme year, and the latest batch to do so counts. A row of no
kind says that there are none any more. `effective` is the day, and `through` the day up to which
the member has been settled: news moves their settlements freely within that.
"""

import json
from dataclasses import dataclass, field

import numpy as np

from ledger import news, schema
from ledger.books import Books
from ledger.keys import Keys
from ledger.records import from_stored, to_stored
from ledger.rows import Rows, groups, looked_up, take
from ledger.years import FIRST_YEAR, LAST_YEAR


@dataclass(frozen=True)
class SettlementTerms:
    """What one settlement went by. The fields' names are stored."""

    valuation: int  # the batch on whose terms it was made, or 0 before the first
    growth: list[float]  # of the fund in each scheme year from then, the last up to the day
    mark: int | None  # the day of the latest mark that it went by
    # When it was first made: the last batch, whose marks it keeps, and the open year.
    made_after: int
    made_in: int
    # A lump sum is not revised when an awaited valuation comes. This is added to the member's
    # worth on that valuation's terms, to keep it as it was.
    kept: int = 0
    # For the record
    cash_share: float = 0.0
    figures: dict[str, int] = field(default_factory=dict)

    @classmethod
    def read(cls, text: str) -> "SettlementTerms":
        return from_stored(cls, json.loads(text))

    def as_text(self) -> str:
        return json.dumps(to_stored(self), allow_nan=False)


def latest_rows(
    books: Books,
    first_year: int = FIRST_YEAR,
    last_year: int = LAST_YEAR,
    members: Keys | None = None,
    *,
    with_terms: bool = False,
) -> Rows:
    """The rows that count in some years, with those of no kind, by member and then day."""
    table = schema.settled_days
    names = [name for name in table.c.keys() if with_terms or name != "terms"]  # noqa: SIM118
    batches = news.batches_with(books, table, first_year, last_year)
    rows = books.read(table, batches, names, members=members)
    year = books.calendar.year_of(rows["effective"])
    group, first = groups(rows["member"], year)
    latest = np.zeros(len(first), np.int64)
    np.maximum.at(latest, group, rows["batch_id"])
    rows = take(
        rows, (rows["batch_id"] == latest[group]) & (year >= first_year) & (year <= last_year)
    )
    return take(rows, np.lexsort([rows["line"], rows["effective"], rows["member"]]))


def standing(rows: Rows) -> Rows:
    """The settlements among `latest_rows`."""
    return take(rows, rows["kind"] != 0)


def settled_rows(
    books: Books,
    first_year: int = FIRST_YEAR,
    last_year: int = LAST_YEAR,
    members: Keys | None = None,
    *,
    with_terms: bool = False,
) -> Rows:
    """The settlements that stand in some years, by member and then day."""
    return standing(latest_rows(books, first_year, last_year, members, with_terms=with_terms))


def new_among(rows: Rows, earlier: Rows) -> Rows:
    """The settlements that are not among earlier ones, or that give other benefits now."""
    same = ("member", "effective", "kind", "pension", "lump_sum")
    return take(rows, looked_up(*([part[name] for name in same] for part in (rows, earlier))) < 0)
