"""Partnerships as look-ups and exports show them."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from administration.dependants.persons import deaths_of, keys_of_person, person_of
from administration.lookups.standing import statuses_today
from file_formats.writing.sheets import Sheet
from ledger import relations
from ledger.books import MEMBERS_PER_READ, Books
from ledger.keys import Keys, listed
from ledger.register import SEXES, ids_of, member_ids, people, register, spans
from ledger.relations import NO_PARTNER, Relations
from ledger.rows import Rows, joined, looked_up, objects
from ledger.status import status_names
from ledger.years import NEVER, iso_dates

_DATES = ("birth_date", "start_date", "end_date", "died")


@dataclass(frozen=True)
class Partnership:
    """One on record. Without a `dependant_id`, it says that the member has no partner."""

    member_id: str | None  # None for a survivor whose member is not in the books
    dependant_id: str | None
    name: str | None  # the dependant's, as are the next two
    birth_date: dt.date | None
    sex: str | None
    start_date: dt.date | None  # None unless one was given
    end_date: dt.date | None
    died: dt.date | None
    status: str  # dependant, survivor, ended, dead or none
    paid_as: str | None  # the ID under which a survivor's pension is kept


def partners_of(books: Books, member: range) -> list[Partnership]:
    """A member's, in the order of time."""
    return _records(books, relations.relations(books, member))


def as_a_partner(books: Books, key: int) -> list[Partnership]:
    """Those in which someone is the dependant, under any of their IDs."""
    if not relations.has_dependants(books):
        return []
    keys = keys_of_person(books, person_of(books, key))
    rows = _with_those_taken_on(books, np.unique(relations.heads_of(books, keys)))
    return _records(books, rows.take(np.isin(rows.dependant, keys)))


def dependant_sheets(books: Books, year: int | None) -> Iterator[Sheet]:
    """Every partnership on record: today, or when a year had just been valued."""
    if year is not None:
        books = books.through(books.valuation_batch(year))
    for span in spans(books.everyone, MEMBERS_PER_READ):
        yield Sheet(_columns(books, _with_those_taken_on(books, span)), (), books.currency)


def _with_those_taken_on(books: Books, members: Keys) -> Relations:
    """Some members' rows, and one for each among these keys who came as a survivor."""
    accounts = relations.accounts(books, members)
    keys = accounts["account"][accounts["partner_of"] == 0]
    keys = keys[np.isin(keys, listed(members)) & (register(books, keys).withdrawn == 0)]
    zeros = np.zeros(len(keys), np.int64)
    alone = Relations(zeros, keys, zeros - NEVER, zeros + NEVER, zeros)
    return Relations(**joined([vars(relations.relations(books, members)), vars(alone)]))


def _columns(books: Books, rows: Relations) -> Rows:
    keys = np.setdiff1d(rows.dependant, [NO_PARTNER])
    details, personal = register(books, keys), people(books, keys)
    deaths = deaths_of(books, np.union1d(keys, rows.member))

    def day_of_death(whose: np.ndarray) -> np.ndarray:
        return np.append(deaths["happened"], NEVER)[looked_up([whose], [deaths["member"]])]

    def by_row(column: np.ndarray, for_nobody: str = "") -> np.ndarray:
        return np.append(column, for_nobody)[looked_up([rows.dependant], [keys])]

    def dates(days: np.ndarray, known: np.ndarray) -> np.ndarray:
        return np.where(known, iso_dates(days), "")

    status = by_row(status_names(statuses_today(books, keys), True), "none")
    is_over = (rows.last_day < day_of_death(rows.member)) & np.isin(
        status, ("dependant", "survivor")
    )
    died = day_of_death(rows.dependant)
    return {
        "member_id": ids_of(books, rows.member),
        "dependant_id": by_row(ids_of(books, relations.persons_of(books, keys))),
        "name": by_row(personal.names),
        "birth_date": by_row(personal.births),
        "sex": by_row(objects(SEXES)[details.sex]),
        "start_date": dates(rows.first_day, rows.dated > 0),
        "end_date": dates(rows.last_day, rows.last_day != NEVER),
        "died": dates(died, died != NEVER),
        "status": np.where(is_over, "ended", status),
        "paid_as": by_row(member_ids(books, keys)),
    }


def _records(books: Books, rows: Relations) -> list[Partnership]:
    if not len(rows):
        return []
    columns = _columns(books, rows)
    for name, cells in columns.items():
        read = dt.date.fromisoformat if name in _DATES else str
        columns[name] = objects(read(cell) if cell else None for cell in cells)
    return [Partnership(*row) for row in zip(*columns.values(), strict=True)]
