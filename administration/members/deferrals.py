"""What a new date of birth or retirement age does to a `defer` that is on record."""

import numpy as np

from ledger import news, schema
from ledger.books import Books
from ledger.register import FIELDS, Register
from ledger.rows import Rows, looked_up, take
from ledger.status import Event
from valuation.history.normal_retirement import birthdays_of

_ADVICE = "If that is not meant, reverse it and book another."
_NAMES_THE_DAY = "after their birthday, so they retire on that day"
_NAMES_NO_DAY = "on their birthday or before, so they do not retire until a `retire` is booked"


def changed_deferrals(
    books: Books, keys: np.ndarray, old: Rows, new: Rows
) -> list[tuple[np.ndarray, str]]:
    """Whose `defer` means something else now, as a mask over `keys`, and what.

    That depends on whether it is dated after the birthday. `old` and `new` are as in a `Register`.
    """
    moved = (keys > 0) & (
        (old["born"] != new["born"]) | (old["retirement_age"] != new["retirement_age"])
    )
    if not moved.any():
        return []
    events = news.in_force(books, schema.events, members=np.unique(keys[moved]))
    retiring = news.of_kind(books, events, Event.RETIRE)["member"]
    defers = news.of_kind(books, events, Event.DEFER)
    defers = take(defers, np.argsort(defers["happened"]))  # since the latest counts
    place = looked_up([keys], [defers["member"]])
    rows = np.flatnonzero(moved & (place >= 0) & ~np.isin(keys, retiring))

    def names_the_day(details: Rows) -> np.ndarray:
        theirs = Register(**{name: details[name][rows] for name in (*FIELDS, "born")})
        is_after = np.zeros(len(keys), bool)
        is_after[rows] = defers["happened"][place[rows]] > birthdays_of(books, theirs)
        return is_after

    was, now = names_the_day(old), names_the_day(new)
    return [
        (whose, f"member's `defer` is now dated {effect}. {_ADVICE}")
        for whose, effect in ((now & ~was, _NAMES_THE_DAY), (was & ~now, _NAMES_NO_DAY))
        if whose.any()
    ]
