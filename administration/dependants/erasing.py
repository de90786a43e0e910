"""Whether a dependant's details can go, as far as their partnership has a say in it."""

import numpy as np

from administration.dependants.persons import deaths_of
from ledger import relations
from ledger.books import Books
from ledger.register import member_id_of
from ledger.settlements import latest_positions
from ledger.status import Status, has_gone
from ledger.years import NEVER
from valuation.scheme.stored import scheme_record


def awaits_a_pension(books: Books, account: int) -> bool:
    """Whether they outlived their member, whose death no valuation has gone by yet."""
    member = _member_of(books, account)
    died, own_death = _day_of_death(books, member), _day_of_death(books, account)
    if died == NEVER or own_death <= died or _partner_on(books, member, died) != account:
        return False
    if latest_positions(books, np.array([member])).status[0] == Status.DEAD:
        return False
    year = books.calendar.year_of_day(died)
    scheme = scheme_record(books, year)
    return scheme.pays_survivors and (
        scheme.on_the_day or own_death > books.calendar.last_day(year)
    )


def still_covered(books: Books, account: int) -> list[str]:
    """A warning, for the current partner of a member who is in the scheme."""
    member = _member_of(books, account)
    is_over = min(_day_of_death(books, member), _day_of_death(books, account)) != NEVER
    is_over |= bool(has_gone(latest_positions(books, np.array([member])).status)[0])
    if is_over or _partner_on(books, member, NEVER) != account:
        return []
    return [
        f"They stay on record as the partner of member {member_id_of(books, member)}. If a pension "
        "falls due to them, enter their details again with `cdc correct`."
    ]


def _member_of(books: Books, account: int) -> int:
    return int(relations.heads_of(books, np.array([account]))[0])


def _day_of_death(books: Books, key: int) -> int:
    return int(deaths_of(books, np.array([key]))["happened"].min(initial=NEVER))


def _partner_on(books: Books, member: int, day: int) -> int:
    keys = np.array([member])
    return int(relations.relations(books, keys).on(keys, np.array([day]), np.array([True]))[0])
