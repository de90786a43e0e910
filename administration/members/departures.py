"""Who had retired, or had gone from the scheme, before some day."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from administration.settlements.waiting import exits_until
from ledger import news, schema
from ledger.books import Books
from ledger.positions import positions
from ledger.rows import Rows, take
from ledger.settled_days import settled_rows
from ledger.settlements import latest_positions
from ledger.status import Event, Status, is_any
from ledger.years import date_of
from valuation.history.possible_events import was_back_at_work
from valuation.scheme.storing import stored_scheme

_IN_WORDS = {
    Event.LEAVE: "left with a lump sum",
    Event.RETIRE: "retired with a lump sum",
    Event.TRANSFER: "transferred out",
    Event.DIE: "died",
}


class _Dated(NamedTuple):
    day: int
    event: Event


@dataclass(frozen=True)
class Departures:
    """For some pairs of a member and a day."""

    has_gone: np.ndarray
    draws_pension: np.ndarray
    by_event: list[_Dated | None]  # how they went, unless a valuation paid them out

    def in_words(self, place: int) -> str:
        """To follow "member X", for one who has gone."""
        if how := self.by_event[place]:
            return f"{_IN_WORDS[how.event]} on {date_of(how.day)}"
        return "had retired and been paid all that was theirs"

    def can_rejoin(self, place: int) -> bool:
        how = self.by_event[place]
        return how is not None and how.event in (Event.LEAVE, Event.TRANSFER)


def departures(books: Books, keys: np.ndarray, days: np.ndarray) -> Departures:
    """By today's news. An event on the day itself has not taken effect yet."""
    members = np.unique(keys)
    events = named_events(books, news.in_force(books, schema.events, members=members))
    settled = settled_rows(books, members=members)
    exits = exits_until(books, np.unique(keys[days >= books.opens]), int(days.max(initial=0)))
    by_age = named_events(books, settled | {"happened": settled["effective"]})
    found = departures_by(books, keys, days, [events, by_age, exits])

    # Only a valuation tells of a retirement at a year's end, or of the end of a fixed term.
    before = _as_the_year_began(books, keys, days)
    now = latest_positions(books, members).status[np.searchsorted(members, keys)]
    has_gone = found.has_gone | ((before == Status.RETIRED_OUT) & (now == Status.RETIRED_OUT))
    retired = found.draws_pension | is_any(before, Status.RETIRED)
    return Departures(has_gone, retired & ~has_gone, found.by_event)


def named_events(books: Books, rows: Rows) -> Rows:
    """Rows of events, with a `member`, a `day` and the `event` by its name."""
    return {"member": rows["member"], "day": rows["happened"], "event": books.names(rows["kind"])}


def departures_by(
    books: Books, keys: np.ndarray, days: np.ndarray, events: list[Rows]
) -> Departures:
    """Going by some `named_events` alone."""
    lives = defaultdict(set)
    for rows in events:
        rows = take(rows, np.isin(rows["member"], keys))
        for key, day, event in zip(*(rows[one] for one in ("member", "day", "event")), strict=True):
            lives[int(key)].add(_Dated(int(day), Event(event)))

    rule = stored_scheme(books, books.open_year).rule
    ending = {Event.TRANSFER, Event.DIE}
    ending |= set() if rule.keeps_leavers else {Event.LEAVE}
    ending |= set() if rule.keeps_retirees else {Event.RETIRE}
    gone: list[_Dated | None] = [None] * len(keys)
    has_gone, retired = np.zeros((2, len(keys)), bool)
    for place in np.flatnonzero(np.isin(keys, list(lives))).tolist():
        key, day = int(keys[place]), int(days[place])
        life = [one for one in lives[key] if one.day < day or one == (day, Event.REJOIN)]
        life.sort(key=lambda one: (one.day, one.event.same_day_rank))
        how = None
        for one in life:
            if one.event is Event.REJOIN:
                how = None
            elif one.event in ending and (how is None or how.event is Event.LEAVE):
                how = one
        if how and how.event is Event.LEAVE and was_back_at_work(books, key, how.day, day):
            how = None
        gone[place], has_gone[place] = how, how is not None
        retired[place] = how is None and any(one.event is Event.RETIRE for one in life)
    return Departures(has_gone, retired, gone)


def _as_the_year_began(books: Books, keys: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Each one's status at the last valuation before their day."""
    members, places = np.unique(keys, return_inverse=True)
    years = books.calendar.year_of(days)
    status = latest_positions(books, members).status[places]
    for year in np.unique(years[years < books.open_year]).tolist():
        its_members, its_places = np.unique(keys[years == year], return_inverse=True)
        then = positions(books, books.valued.get(year - 1), its_members)
        status[years == year] = then.status[its_places]
    return status
