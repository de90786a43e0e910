"""The member register: IDs, what the rules need of each member, and their personal details."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import repeat
from typing import NamedTuple

import numpy as np
from sqlalchemy import ColumnElement, bindparam, select

from ledger import schema, search_texts
from ledger.books import KEYS_PER_READ, Books
from ledger.bulk import fetch, insert
from ledger.contacts import erase_contacts
from ledger.errors import Refusal, first_few
from ledger.keys import Keys, is_among, places_in
from ledger.rows import Rows, last_of_each, looked_up, size, take
from ledger.search_texts import Field
from ledger.text import LONGEST, is_storable, tidy
from ledger.years import NEVER

SEXES = ("", "male", "female")  # by their stored number

# The limits of a member's details, for imports and corrections alike.
JOINING_AGES = range(10, 121)
RETIREMENT_AGES = range(18, 101)
PARTNER_AGES = range(16, 131)

_FEW = 10  # For fewer than one member in this many, looking each up beats reading all.


@dataclass(frozen=True)
class Enrolment:
    """Who is a member since when, with which employer and salary: all that bears on paying in."""

    joined: np.ndarray  # a day, or NEVER for a dependant
    salary: np.ndarray  # for a year
    employer: np.ndarray  # a label's code, or 0
    withdrawn: np.ndarray  # 1 if they were entered by mistake

    @property
    def is_dependant(self) -> np.ndarray:
        """Who is there as a member's partner, and not in their own right. See `relations.py`."""
        return self.joined == NEVER


@dataclass(frozen=True)
class Register(Enrolment):
    """Members' details as they are hashed. They hold no name."""

    birth_year: np.ndarray
    age_origin: np.ndarray  # age on the first day of a scheme year = year - age_origin
    join_age: np.ndarray
    sex: np.ndarray
    retirement_age: np.ndarray  # 0 for the scheme's own
    born: np.ndarray  # a day, in a scheme that keeps `birthdays`; else NEVER

    def take(self, which: np.ndarray | slice) -> "Register":
        return Register(**take(vars(self), which))


FIELDS = tuple(column.name for column in schema.register.c if not column.primary_key)


class People(NamedTuple):
    """Personal details as they stand today. A forgotten member's are empty."""

    names: np.ndarray
    births: np.ndarray  # ISO dates


def register(books: Books, members: Keys | None = None) -> Register:
    """Each member's latest details. Those who are not registered yet have zeros."""
    span = books.span(members)
    columns = _current(books, FIELDS, members)
    born = np.full(len(span), NEVER)
    for rows in books.chunks(schema.birthdays, books.writing(schema.birthdays), members=members):
        latest = last_of_each(rows, "member")
        born[places_in(span, latest["member"])] = latest["born"]
    return Register(**columns, born=born)


def enrolment(books: Books) -> Enrolment:
    """That part of everyone's `register`, which takes half as long to read."""
    return Enrolment(**_current(books, [field.name for field in fields(Enrolment)]))


def birth_years(books: Books) -> np.ndarray:
    """That part of everyone's `register`."""
    return _current(books, ["birth_year"])["birth_year"]


def _current(books: Books, names: Sequence[str], members: Keys | None = None) -> Rows:
    """Some columns of the register as they stand, in the order of the keys."""
    table, span = schema.register, books.span(members)
    columns = {name: np.zeros(len(span), np.int64) for name in names}
    wanted = ["batch_id", "member", *names]
    for rows in books.chunks(table, books.writing(table), wanted, members=members):
        # Rows come in the order of recording, so the last of each member's is the current one.
        latest = last_of_each(rows, "member")
        places = places_in(span, latest["member"])
        for name, column in columns.items():
            column[places] = latest[name]
    return columns


def member_ids(books: Books, members: Keys | None = None) -> np.ndarray:
    """In the order of the keys."""
    names = ["member", "member_id"]  # keys rise from batch to batch
    rows = books.read(schema.members, books.writing(schema.members), names, members=members)
    return rows["member_id"]


def ids_of(books: Books, keys: np.ndarray) -> np.ndarray:
    """For keys in any order. The key 0 has an empty one."""
    known = np.setdiff1d(keys, [0])
    return np.append(member_ids(books, known), "")[looked_up([keys], [known])]


def member_id_of(books: Books, key: int) -> str:
    """The ID by which users know the member with a key."""
    return str(member_ids(books, one_member(key))[0])


def named(books: Books, keys: np.ndarray) -> str:
    """The first few of some members, for a message."""
    return f"member {first_few(member_ids(books, np.unique(keys)))}"


def member_key(books: Books, member_id: str) -> int:
    """The key of the member with this ID, as it is stored or as an import would store it."""
    columns = schema.members.c
    for spelling in filter(is_storable, (member_id, tidy(member_id))):
        found = select(columns.member).where(
            columns.member_id == spelling, columns.batch_id <= books.head
        )
        if key := books.connection.execute(found).scalar():
            return int(key)
    raise Refusal("not-found", f"There is no member {member_id!r}. Leading zeros count.")


def keys_of(books: Books, ids: np.ndarray) -> np.ndarray:
    """The key of each ID, or 0 for one that is not in the register."""
    if len(ids) * _FEW >= books.member_count:
        return _places_of_texts(ids, member_ids(books)) + 1
    known = _keys_by_index(books, list(filter(is_storable, set(ids.tolist()))))
    return np.fromiter(map(known.get, ids.tolist(), repeat(0)), np.int64, len(ids))


def _places_of_texts(wanted: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The place of each text among known ones that all differ, or -1.

    With a million, sorting their hashes takes half as long as filling a dict and asking it.
    """
    known_hashes, order = _sorted_hashes(known)
    if not len(known) or (known_hashes[1:] == known_hashes[:-1]).any():  # a rare chance
        place_of = {text: place for place, text in enumerate(known)}
        return np.array([place_of.get(text, -1) for text in wanted], np.int64)
    wanted_hashes, rows = _sorted_hashes(wanted)
    places = np.empty(len(wanted), np.int64)
    places[rows] = order.take(np.searchsorted(known_hashes, wanted_hashes), mode="clip")
    return np.where(known[places] == wanted, places, -1)


def _sorted_hashes(texts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Also the place of the text that each belongs to."""
    hashes = np.fromiter(map(hash, texts.tolist()), np.int64, len(texts))
    order = np.argsort(hashes)
    return hashes[order], order


def _keys_by_index(books: Books, ids: list[str]) -> dict[str, int]:
    table = schema.members
    known: dict[str, int] = {}
    for start in range(0, len(ids), KEYS_PER_READ):
        wanted = table.c.member_id.in_(ids[start : start + KEYS_PER_READ])
        rows = fetch(books.connection, table, ["member_id", "member"], wanted)
        known.update(zip(rows["member_id"].tolist(), rows["member"].tolist(), strict=True))
    return {member_id: key for member_id, key in known.items() if key <= books.member_count}


def at_keys(column: np.ndarray, keys: np.ndarray, for_key_0: object) -> np.ndarray:
    """A column of everyone's, at keys among which 0 stands for nobody, or for the scheme."""
    return np.append(np.array([for_key_0], column.dtype), column)[keys]


def one_member(key: int) -> range:
    """A key, in the form in which readers take some members."""
    return range(key, key + 1)


def spans(members: range, most: int) -> list[range]:
    """Keys in runs of a bounded length. At least one, so that an empty table gets its header."""
    return [members[start : start + most] for start in range(0, len(members), most)] or [members]


def people(books: Books, members: Keys | None = None) -> People:
    """Names and dates of birth, in the order of the keys."""
    return People(*personal_details(books, members, "name", "birth_date"))


def personal_details(books: Books, members: Keys | None, *names: str) -> list[np.ndarray]:
    """Some columns of the table `people`, in the order of the keys."""
    span = books.span(members)
    table = schema.people
    found = [np.full(len(span), "", object) for _ in names]
    for within in _portions_of_people(span):
        rows = fetch(books.connection, table, ["member", *names], within)
        rows = take(rows, is_among(span, rows["member"]))
        places = places_in(span, rows["member"])
        for name, column in zip(names, found, strict=True):
            column[places] = rows[name]
    return found


def _portions_of_people(keys: Keys) -> Iterator[ColumnElement]:
    member = schema.people.c.member
    if not len(keys):
        return
    first, last = int(keys[0]), int(keys[-1])
    if isinstance(keys, range) or (len(keys) > KEYS_PER_READ and len(keys) * _FEW > last - first):
        yield member.between(first, last)
        return
    for start in range(0, len(keys), KEYS_PER_READ):
        yield member.in_(keys[start : start + KEYS_PER_READ].tolist())


def add_people(books: Books, rows: Rows) -> None:
    """Store the personal details of members who have none."""
    insert(books.connection, schema.people, rows)
    search_texts.put(books, Field.NAME, rows["member"], rows["name"])


def replace_people(books: Books, rows: Rows) -> None:
    """Personal details are the one thing in the books that is overwritten."""
    if size(rows):
        _delete_people(books, rows["member"])
        add_people(books, rows)


def erase_people(books: Books, keys: np.ndarray) -> None:
    """Delete members' personal details. `ledger/erasure.py` clears what that leaves in files."""
    _delete_people(books, keys)
    erase_contacts(books, keys)
    search_texts.put(books, Field.NAME, keys, np.full(len(keys), "", object))


def _delete_people(books: Books, keys: np.ndarray) -> None:
    erase = schema.people.delete().where(schema.people.c.member == bindparam("key"))
    books.connection.execute(erase, [{"key": key} for key in keys.tolist()])


def given_text(text: str, what: str) -> str:
    """A name or the like that was passed as an argument, as an import would store it."""
    if not is_storable(text):
        raise Refusal("bad-argument", f"{what} {text!r} holds bytes that are not text.")
    if len(tidy(text)) > LONGEST:
        raise Refusal("bad-argument", f"{what} is over {LONGEST} characters long.")
    return tidy(text)
