"""Undoing an import of dependants: each member gets back the history that they had before it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from administration.dependants.persons import (
    deaths_of,
    further_accounts,
    have_drawn,
    opened_with_a_pension,
)
from administration.imports.request import reversals
from ledger import news, relations, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import Refusal, first_few
from ledger.kinds import BatchKind
from ledger.payees import payees
from ledger.register import erase_people, member_ids, named, register
from ledger.relations import Relations
from ledger.rows import looked_up, take


class Undone(NamedTuple):
    rows: int
    warnings: list[str]


def undo_dependants(reversal: Batch, target: int, only: range | None) -> Undone:
    """`only` is a member, or a dependant, who stands for theirs."""
    books = reversal.books
    heads = None if only is None else relations.heads_of(books, np.array(only))
    listed = np.unique(books.read(schema.relations, [target], ["member"], members=heads)["member"])
    taken_on = _taken_on(books, target, heads)
    if not len(listed) and not len(taken_on):
        raise Refusal("not-found", f"Batch {target} has no rows for this member.")
    taken_on = taken_on[register(books, taken_on).withdrawn == 0]
    stands, latest = _standing(books, target, listed)
    members, warnings = listed[stands & (latest == target)], []
    if (changed := stands & (latest > target)).any():
        warnings.append(
            f"Left alone: {named(books, listed[changed])}, whose partners a later batch has "
            f"changed again. Reverse batch {first_few(np.unique(latest[changed])[::-1])} first."
        )
    if not len(members) and not len(taken_on):
        cause = f"These rows of batch {target} have been reversed already."
        raise Refusal("conflict", *warnings or [cause])

    now = relations.relations(books, members)
    before = _under_todays_keys(books, relations.relations(books.through(target - 1), members))
    relations.record(reversal, members, before)
    dropped = np.union1d(np.setdiff1d(now.dependant, np.append(before.dependant, 0)), taken_on)
    _require_not_taken_on(books, dropped)
    if len(kept := _withdraw_unused(reversal, dropped)):
        warnings.append(
            f"The details of {first_few(member_ids(books, kept))} stay on record, since the books "
            "have a pension, a death or another partnership for them. See `cdc correct` and "
            "`cdc forget`."
        )
    both = [[part.member, part.dependant, part.first_day, part.last_day] for part in (now, before)]
    rows = max(int((looked_up(*both) < 0).sum()), len(members))
    return Undone(rows + len(taken_on), warnings)


def _taken_on(books: Books, target: int, only: np.ndarray | None) -> np.ndarray:
    """The survivors whom a batch entered without a member, unless another has done so since."""
    table = schema.dependants
    keys = np.unique(books.read(table, [target], None, table.c.partner_of == 0)["account"])
    later = [one for one in books.writing(table) if one > target]
    since = books.read(table, later, None, table.c.member == table.c.account, members=keys)
    keys = np.setdiff1d(keys, since["account"])
    return keys if only is None else np.intersect1d(keys, only)


def _standing(books: Books, target: int, members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For whom the target is not reversed yet, and the latest import of each that is not."""
    names, undoing = ["member", "batch_id"], reversals(books)
    rows = books.read(schema.relations, books.of_kind(BatchKind.DEPENDANTS), names, members=members)
    undone = books.read(schema.relations, undoing, names, members=members)
    targets = np.array([undoing[one].reverses for one in undone["batch_id"].tolist()], np.int64)
    rows = take(
        rows, looked_up([rows["member"], rows["batch_id"]], [undone["member"], targets]) < 0
    )
    latest = np.zeros(len(members), np.int64)
    np.maximum.at(latest, np.searchsorted(members, rows["member"]), rows["batch_id"])
    return np.isin(members, rows["member"][rows["batch_id"] == target]), latest


def _under_todays_keys(books: Books, rows: Relations) -> Relations:
    """A partner who has joined the scheme since has moved to a further account."""
    further = further_accounts(books, rows.dependant)
    place = looked_up([rows.dependant, rows.member], [further["person"], further["partner_of"]])
    moved = np.append(further["account"], 0)[place]
    return replace(rows, dependant=np.where(place >= 0, moved, rows.dependant))


def _require_not_taken_on(books: Books, keys: np.ndarray) -> None:
    if len(in_payment := keys[opened_with_a_pension(books, keys)]):
        raise Refusal(
            "wrong-year",
            f"The opening has a pension for {first_few(member_ids(books, in_payment))}. Reopen the "
            f"years back to {books.first_year - 1} first, with `cdc reopen`.",
        )


def _withdraw_unused(reversal: Batch, dropped: np.ndarray) -> np.ndarray:
    """Take accounts off the register that nothing else rests on. Returns those that stay."""
    books = reversal.books
    persons = relations.persons_of(books, dropped)
    with_payees = payees(books, np.union1d(dropped, persons)).member
    is_needed = have_drawn(books, dropped) | np.isin(dropped, with_payees)
    further = dropped[(persons != dropped) & ~is_needed]
    news.undo(reversal, schema.events, deaths_of(books, further))

    # A first key may have stayed only for the sake of a further account that now goes.
    first = np.unique(persons)
    first = first[register(books, first).is_dependant]
    heads = relations.heads_of(books, first)
    in_use = np.isin(first, relations.relations(books, np.unique(heads)).dependant)
    in_use = (in_use | (heads == first)) & ~np.isin(first, dropped)
    others = further_accounts(books, first)
    in_use |= np.isin(first, others["person"][~np.isin(others["account"], further)])
    in_use |= have_drawn(books, first) | np.isin(first, deaths_of(books, first)["member"])
    in_use |= np.isin(first, with_payees)

    keys = np.union1d(further, first[~in_use])
    if len(keys):
        reversal.add(schema.register, member=keys, **vars(register(books, keys)) | {"withdrawn": 1})
        erase_people(books, keys)
    return np.setdiff1d(dropped, keys)
