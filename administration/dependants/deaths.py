"""What a death, or its reversal, means for a person's other keys and for their partnerships."""

import numpy as np

from administration.dependants.persons import copy_deaths, deaths_of, further_accounts
from file_formats.reading.kinds.administration.records import FileRecords
from ledger import news
from ledger.batch import Batch
from ledger.books import Books
from ledger.register import Register, named
from ledger.relations import Relations, has_dependants, heads_of, persons_of, relations
from ledger.rows import Rows, joined, looked_up, size, take
from ledger.status import Event
from ledger.years import NEVER, stamps


def book_deaths(
    batch: Batch, records: FileRecords, details: Register, rows: Rows, new: np.ndarray
) -> None:
    """For a file of events, whose `rows` are under each person's first key."""
    books, table = batch.books, records.table
    dying = new & (rows["kind"] == batch.known_code(Event.DIE))
    if not dying.any() or not has_dependants(books):
        return
    is_born = stamps(rows["happened"]) // 10000 >= details.birth_year[rows["member"] - 1]
    table.require(~dying | is_born, "date", "{} is before this dependant was born.")
    deaths = take(rows, dying)
    further = further_accounts(books, deaths["member"])
    copy_deaths(batch, deaths, further["account"], further["person"], rows["origin_row"].max())

    theirs = _partnerships(books, np.union1d(deaths["member"], further["account"]))
    too_late = np.zeros(len(table), bool)
    for keys in (theirs.member, persons_of(books, theirs.dependant)):
        row = np.append(np.flatnonzero(dying), -1)[looked_up([keys], [deaths["member"]])]
        is_later = (theirs.dated > 0) & (theirs.dependant > 0) & (row >= 0)
        too_late[row[is_later & (theirs.first_day > rows["happened"][row])]] = True
    table.warn(
        too_late,
        "a partnership is on record that starts after this death, and now gives no pension. If "
        "either date is wrong, undo it with `cdc reverse BATCH --member ID`.",
    )


def copies_apart(books: Books, events: Rows) -> tuple[Rows, Rows]:
    """Of events that are to be undone, those that were reported, and all copies of their deaths."""
    reported = take(events, persons_of(books, events["member"]) == events["member"])
    dead = news.of_kind(books, reported, Event.DIE)["member"]
    return reported, deaths_of(books, further_accounts(books, dead)["account"])


def staying_ended(books: Books, *undone: Rows) -> list[str]:
    """A warning, if any of these deaths had ended a partnership that another has followed."""
    deaths = news.of_kind(books, joined(undone), Event.DIE)
    if not size(deaths) or not has_dependants(books):
        return []
    theirs = _partnerships(books, np.unique(deaths["member"]))
    day = np.append(deaths["happened"], -NEVER)[looked_up([theirs.dependant], [deaths["member"]])]
    if not len(members := theirs.member[theirs.last_day == day]):
        return []
    return [
        f"The partnership with {named(books, members)} is on record as ending on the day of this "
        "death, and stays so. If that is wrong too, reverse the batch of dependants that ended it."
    ]


def _partnerships(books: Books, keys: np.ndarray) -> Relations:
    return relations(books, np.unique(heads_of(books, keys)))
