"""What today's news gives a scheme to settle on the day, whether that is done yet or not."""

import numpy as np

from ledger import news, schema
from ledger.books import Books
from ledger.errors import counted
from ledger.register import named
from ledger.relations import by_household
from ledger.rows import Rows, joined, looked_up, objects, size, take
from ledger.settled_days import settled_rows
from ledger.years import NEVER, date_of
from valuation.closing import latest_closing
from valuation.scheme.stored import scheme_record
from valuation.settling.settle import members_due
from valuation.settling.span import Span

_MOST_YEARS_AHEAD = 3  # of the open one. Nothing later can be settled, or is due soon


def exits_until(books: Books, keys: np.ndarray, day: int) -> Rows:
    """Some members' from the open year on, each with its `member`, `day` and `event`."""
    nothing = np.zeros(0, np.int64)
    parts = [{"member": nothing, "day": nothing, "event": objects([])}]
    last_year = _last_year_on_the_day(books, day)
    for some in by_household(books, keys) if last_year else ():
        exits = Span.from_the_books(latest_closing(books).part(some), last_year).exits()
        exits = exits.take((exits.day <= day) & np.isin(exits.member, keys))
        parts.append({name: getattr(exits, name) for name in parts[0]})
    return joined(parts)


def unsettled(books: Books, day: int, events_until: int = -NEVER) -> Rows:
    """Everyone's exits that a settlement up to a day would take.

    With `events_until`, they go on to that day for any member who has an event.
    """
    keys, last_day = np.zeros(0, np.int64), max(day, events_until)
    if last_year := _last_year_on_the_day(books, day):
        keys = members_due(books, min(day, books.calendar.last_day(last_year)))
    if last_day > day and _last_year_on_the_day(books, last_day):
        events = news.standing(books, schema.events, books.open_year)
        keys = np.union1d(keys, events["member"][events["happened"] > day])
    exits = exits_until(books, keys, last_day)
    if not size(exits):
        return exits
    done = settled_rows(books, books.open_year, members=keys)
    kinds = np.array([books.code(event) for event in exits["event"]])
    wanted = [exits["member"], exits["day"], kinds]
    return take(
        exits, looked_up(wanted, [done[one] for one in ("member", "effective", "kind")]) < 0
    )


def before_paying(books: Books, day: int) -> list[str]:
    """A run sends nothing for what has not been settled."""
    waiting = unsettled(books, day)
    if not size(waiting):
        return []
    return [
        f"Not in this run: {counted(size(waiting), 'settlement')} due by {date_of(day)} and not "
        f"made yet ({named(books, waiting['member'])}). Run `cdc settle --through "
        f"{date_of(waiting['day'].max())}`, and pay again."
    ]


def _last_year_on_the_day(books: Books, day: int) -> int:
    """Of those from the open one to a day's, or 0."""
    last = min(books.calendar.year_of_day(day), books.open_year + _MOST_YEARS_AHEAD)
    years = range(books.open_year, last + 1)
    return max((year for year in years if scheme_record(books, year).on_the_day), default=0)
