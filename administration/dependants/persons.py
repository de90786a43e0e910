"""One person can have several keys. What is true of the person is carried to them all."""

import numpy as np

from ledger import birthdays, news, relations, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import Refusal
from ledger.kinds import BatchKind
from ledger.positions import positions
from ledger.register import one_member, register, replace_people
from ledger.rows import Rows, joined, looked_up, size, take
from ledger.status import Event, Status
from valuation.scheme.stored import keeps_birthdays

IS_NO_MEMBER = "is a member's partner, and no member"
_PERSONAL = ("birth_year", "age_origin", "sex")


def require_a_member(books: Books, key: int, member_id: str, lacks: str) -> None:
    """For a command that makes no sense for a dependant, who `lacks` what it is about."""
    if relations.has_dependants(books) and register(books, one_member(key)).is_dependant[0]:
        raise Refusal("not-applicable", f"{member_id} {IS_NO_MEMBER}, and so has no {lacks}.")


def person_of(books: Books, key: int) -> int:
    return int(relations.persons_of(books, np.array([key]))[0])


def further_accounts(books: Books, persons: np.ndarray) -> Rows:
    """Those that some people have beside their first key: `account` and `person`."""
    rows = relations.accounts(books, np.unique(persons))
    rows = take(rows, rows["account"] != rows["person"])
    return take(rows, register(books, rows["account"]).withdrawn == 0)


def keys_of_person(books: Books, person: int) -> np.ndarray:
    return np.union1d([person], further_accounts(books, np.array([person]))["account"])


def deaths_of(books: Books, keys: np.ndarray) -> Rows:
    """The events that are in force."""
    events = news.in_force(books, schema.events, members=np.unique(keys))
    return news.of_kind(books, events, Event.DIE)


def copy_deaths(
    batch: Batch, deaths: Rows, accounts: np.ndarray, persons: np.ndarray, after_row: int = 0
) -> None:
    """Book each of some persons' `deaths` for their accounts too.

    An event is known by its origin, so the copies count as rows beyond the file's last.
    """
    place = looked_up([persons], [deaths["member"]])
    copies = take(deaths, place[place >= 0])
    copies |= {
        "member": accounts[place >= 0],
        "origin_batch": np.full(size(copies), batch.id),
        "origin_row": after_row + 1 + np.arange(size(copies)),
        "effective": news.effective_days(batch.books, copies["happened"]),
    }
    news.record(batch, schema.events, copies)


def copy_details(batch: Batch, persons: np.ndarray, new: Rows, *, writes: bool) -> None:
    """`new` has these persons' rows of the register, with `name` and `birth_date`."""
    books = batch.books
    further = further_accounts(books, persons)
    keys = further["account"]
    if not len(keys):
        return
    new = take(new, looked_up([further["person"]], [persons]))
    rows = vars(register(books, keys)) | {name: new[name] for name in _PERSONAL}
    batch.add(schema.register, member=keys, **rows)
    if keeps_birthdays(books):
        birthdays.record(batch, keys, new["birth_date"])
    if writes:
        replace_people(
            books, {"member": keys, "name": new["name"], "birth_date": new["birth_date"]}
        )


def have_drawn(books: Books, keys: np.ndarray) -> np.ndarray:
    """Which of some dependants' sorted keys were ever awarded a pension, rightly or not."""
    parts = [
        books.read(table, books.writing(table), ["member"], drawing, members=keys)
        for table in (schema.positions, schema.settlements, schema.settled_days)
        for drawing in [table.c.status == int(Status.RETIRED)]
    ]
    # A restatement can award a pension that has already ended.
    restatements = books.of_kind(BatchKind.RESTATEMENT)
    parts.append(books.read(schema.entries, restatements, ["member"], members=keys))
    return np.isin(keys, joined(parts)["member"])


def opened_with_a_pension(books: Books, keys: np.ndarray) -> np.ndarray:
    """Which of some sorted keys were in payment when the scheme was taken on."""
    return positions(books, books.valued.get(books.first_year - 1), keys).status == Status.RETIRED
