"""A dependant who joins the scheme. Their key becomes a member's, and the partnership moves."""

from dataclasses import replace

import numpy as np

from administration.dependants.accounts import Dependants, further_ids
from administration.dependants.persons import IS_NO_MEMBER, deaths_of, have_drawn
from administration.imports.names import are_other_names
from file_formats.reading.kinds.administration.records import FileRecords
from ledger import relations, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.register import SEXES, People, at_keys, keys_of, member_ids, register
from ledger.rows import Rows, looked_up, objects, take
from ledger.text import LONGEST
from ledger.years import iso_dates


def require_able_to_join(
    books: Books, records: FileRecords, keys: np.ndarray, known: People
) -> None:
    """Of a file of members, with each row's key or 0."""
    if not relations.has_dependants(books):
        return
    details = register(books)
    is_partner = at_keys(details.is_dependant & (details.withdrawn == 0), keys, False)
    if not is_partner.any():
        return
    table, columns = records.table, records.columns
    names, births = (at_keys(column, keys, "") for column in known)
    differs = (births != iso_dates(columns["birth_date"])) | are_other_names(columns["name"], names)
    table.require(
        ~(is_partner & differs),
        "member_id",
        f"{{}} {IS_NO_MEMBER}, with another name or birth_date. Someone else needs an ID of their "
        "own. If it is the same person, mend the record first with `cdc correct`.",
        "conflict",
    )
    theirs = np.unique(keys[is_partner])
    is_dead = np.isin(keys, deaths_of(books, theirs)["member"])
    table.require(~is_dead, "member_id", f"{{}} {IS_NO_MEMBER}, and has died.", "conflict")
    is_fixed = have_drawn(books, theirs) | (relations.heads_of(books, theirs) == theirs)
    is_fixed |= relations.persons_of(books, theirs) != theirs
    ids = _further_ids(books, theirs)
    is_fixed |= (keys_of(books, ids) > 0) | np.isin(ids, columns["member_id"])
    is_fixed |= np.array([len(one) > LONGEST for one in ids])
    table.require(
        ~np.isin(keys, theirs[is_fixed]),
        "member_id",
        "a survivor's pension is kept under the ID {}, so it cannot be a member's too. Give them "
        "another as a member, and book a death under both.",
        "conflict",
    )


def move_partnerships(
    batch: Batch, records: FileRecords, rows: Rows, joining: np.ndarray, *, writes: bool
) -> None:
    """`rows` are the file's, for the register and with personal details. Some are of dependants."""
    books = batch.books
    new = take(rows, np.flatnonzero(joining)[np.argsort(rows["member"][joining])])
    relations.close_accounts(batch, new["member"])
    new = take(new, new["is_partner"])
    persons = new["member"]
    if not len(persons):
        return
    last_key = max(books.member_count, int(batch.rows(schema.members)["member"].max(initial=0)))
    accounts = last_key + 1 + np.arange(len(persons))
    heads, ids = relations.heads_of(books, persons), _further_ids(books, persons)
    personal = (new["name"], new["birth_date"], objects(SEXES)[new["sex"]])
    opened = Dependants(accounts, persons, heads, np.ones(len(persons), bool), ids, *personal)
    opened.open(batch, writes=writes)

    theirs = relations.relations(books, np.unique(heads))
    place = looked_up([theirs.dependant], [persons])
    moved = replace(theirs, dependant=np.where(place >= 0, accounts[place], theirs.dependant))
    relations.record(batch, np.unique(theirs.member), moved)
    records.table.warn(
        joining & rows["is_partner"],
        "this is a member's partner, who is now a member too. What they get as a partner is kept "
        f"apart, under an ID such as {ids[0]}.",
    )


def _further_ids(books: Books, persons: np.ndarray) -> np.ndarray:
    ids = member_ids(books)
    return further_ids(ids[persons - 1], ids[relations.heads_of(books, persons) - 1])
