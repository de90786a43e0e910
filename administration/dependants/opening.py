"""Dependants in a file of opening balances: only a survivor in payment has any."""

import numpy as np

from administration.dependants.persons import IS_NO_MEMBER
from file_formats.reading.kinds.administration.records import FileRecords
from ledger import news, relations, schema
from ledger.books import Books
from ledger.errors import first_few
from ledger.register import Register, member_ids
from ledger.rows import Rows


def check_survivors(
    books: Books, records: FileRecords, details: Register, keys: np.ndarray, balances: Rows
) -> None:
    """`keys` are those of the file's rows, and `balances` everyone's."""
    if not relations.has_dependants(books):
        return
    table, is_dependant = records.table, details.is_dependant[keys - 1]
    for name in sorted(balances.keys() - {"pension"}):
        cause = f"{{}} {IS_NO_MEMBER}, and can hold a survivor's pension but no {name}."
        table.require(~is_dependant | (balances[name][keys - 1] == 0), "member_id", cause)

    everyone = np.array(books.everyone)
    heads = relations.heads_of(books, everyone)
    head = heads[keys - 1]
    draws = is_dependant & (balances["pension"][keys - 1] > 0) & (head != keys)
    deaths = news.days_of_death(books, news.in_force(books, schema.events))
    table.require(
        ~draws | (deaths[head - 1] < books.opens),
        "member_id",
        "{} has a pension, but is the partner of a member who was alive at the opening. If the "
        "member had died, book that first. A partner's cover needs no row.",
        "conflict",
    )
    left_behind = relations.relations(books).on(everyone, deaths, np.ones(len(everyone), bool))
    cause = "{} has a pension, but was not the member's partner when the member died."
    table.require(~draws | (left_behind[head - 1] == keys), "member_id", cause, "conflict")
    table.require(
        ~draws | ~np.any([column[head - 1] for column in balances.values()], axis=0),
        "member_id",
        "{} has a survivor's pension, and their member a balance that would be passed on as well. "
        "Give only one of the two.",
        "conflict",
    )
    without = details.is_dependant & (details.withdrawn == 0) & (heads == everyone)
    without &= balances["pension"] == 0
    if without.any():
        whom = first_few(member_ids(books, everyone[without]))
        table.source.note(f"there is no pension for {whom}, who came as in_payment. None is paid.")
