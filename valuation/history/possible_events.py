"""Which events can follow which, for checking new ones against a member's others."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ledger import news, pay_details, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.positions import positions
from ledger.rows import Rows, take
from ledger.settlements import latest_positions
from ledger.status import Event, Status
from ledger.years import date_of
from valuation.life_events import PAID_OUT, PayDay, resumed_on
from valuation.scheme.stored import scheme_record

_RETIRED = (Status.RETIRED, Status.RETIRED_OUT)
_ENDS_SERVICE = (Event.LEAVE, Event.RETIRE, Event.TRANSFER)


class Misfit(NamedTuple):
    row: int  # among the new ones
    cause: str
    overrides: bool  # it can be booked, and makes an event on record void


class _Happening(NamedTuple):
    day: int
    event: Event
    year: int  # whose valuation settles it
    row: int | None  # among the new rows, or None if it is booked already


def misfits(
    batch: Batch, booked: Rows, new: Rows, put_off: np.ndarray | None = None
) -> Iterator[Misfit]:
    """For each member whose new events do not fit their others: the row at fault, and why.

    A `defer` changes no status, and has no place among them. `put_off` has the keys of those whose
    retirement by age a new one takes back.
    """
    books = batch.books
    lives = defaultdict(list)
    changing = new["member"][new["kind"] != batch.known_code(Event.DEFER)]
    of_these_members = take(booked, np.isin(booked["member"], changing))
    for member, happening in _happenings(batch, of_these_members, are_new=False):
        lives[member].append(happening)
    for member, happening in _happenings(batch, new, are_new=True):
        lives[member].append(happening)

    statuses = latest_positions(books).status
    if put_off is not None:
        statuses[put_off - 1] = Status.ACTIVE
    for member, life in lives.items():
        life.sort(key=lambda one: (one.day, one.event.same_day_rank, one.year))
        story = ", ".join(f"{one.event} on {date_of(one.day)}" for one in life)
        last_new_row = max(one.row for one in life if one.row is not None)
        for happening, cause, overrides in _Life(books, member, statuses[member - 1]).check(life):
            row = last_new_row if happening.row is None else happening.row
            yield Misfit(row, f"{cause} ({story})", overrides)


def _happenings(batch: Batch, rows: Rows, are_new: bool) -> Iterator[tuple[int, _Happening]]:
    books = batch.books
    events = {code: Event(batch.name(code)) for code in set(rows["kind"].tolist())}
    years = np.maximum(books.calendar.year_of(rows["happened"]), books.first_year).tolist()
    columns = (rows[name].tolist() for name in ("member", "happened", "kind"))
    for row, (member, day, code) in enumerate(zip(*columns, strict=True)):
        if events[code] is not Event.DEFER:
            yield member, _Happening(day, events[code], years[row], row if are_new else None)


def was_back_at_work(books: Books, key: int, left: int, until: int) -> bool:
    """Whether a leaver's contributions up to a day show that they have rejoined."""
    keys = np.array([key])
    rows = news.in_force(books, schema.contributions, members=keys, dated=(left + 1, until))
    details = pay_details.details_of(books, rows, keys)
    for_work = (rows["employee"] + rows["employer"] > 0) & (details["back_pay"] == 0)
    days, first_days = rows["happened"][for_work], details["first_day"][for_work]
    return resumed_on(list(map(PayDay, days.tolist(), first_days.tolist())), left) is not None


class _Life:
    """Walks through one member's events in the order of time."""

    def __init__(self, books: Books, key: int, status: int) -> None:
        self._books = books
        self._key = np.array([key])
        self._status = Status(status)  # as the open year began
        self._earlier: dict[Event, _Happening] = {}  # of the same spell of membership

    def check(self, life: list[_Happening]) -> Iterator[tuple[_Happening, str, bool]]:
        for happening in life:
            if ending := self._overriding(happening):
                if ending.row is not None:
                    what = f"{happening.event} on {date_of(happening.day)}"
                    yield ending, f"had gone before their {what}, which now has no effect", True
                continue
            cause = self._why_not(happening)
            if cause and self._was_back_at_work(happening):
                self._start_afresh(happening.day)
                cause = self._why_not(happening)
            if cause:
                yield happening, cause, False
                return
            if happening.event is Event.REJOIN:
                self._start_afresh(happening.day)
            else:
                self._earlier[happening.event] = happening

    def _start_afresh(self, day: int) -> None:
        self._earlier.clear()
        if day >= self._books.opens and self._status not in _RETIRED:
            self._status = Status.ACTIVE

    def _overriding(self, happening: _Happening) -> _Happening | None:
        """News of a death or a transfer can come after an event that it rules out."""
        if happening.row is not None:
            return None
        if happening.event is not Event.DIE and Event.DIE in self._earlier:
            return self._earlier[Event.DIE]
        return self._earlier.get(Event.TRANSFER) if happening.event is Event.RETIRE else None

    def _was_back_at_work(self, happening: _Happening) -> bool:
        """Whether contributions show a rejoining, between a leaving and the end of more service."""
        if happening.event not in _ENDS_SERVICE or self._earlier.keys() != {Event.LEAVE}:
            return False
        left = self._earlier[Event.LEAVE].day
        return was_back_at_work(self._books, int(self._key[0]), left, happening.day)

    def _why_not(self, happening: _Happening) -> str | None:
        event, earlier = happening.event, self._earlier
        is_new = happening.row is not None
        # The last valuation's status counts only against what happens after it.
        status = self._status if happening.day >= self._books.opens else None
        if Event.DIE in earlier:
            return "cannot have an event after their death"
        if event in earlier and (is_new or earlier[event].row is not None):
            return f"cannot {event} twice"
        if is_new and event in _ENDS_SERVICE:
            if Event.RETIRE in earlier or status in _RETIRED:
                return f"has retired, and cannot {event}"
            if Event.TRANSFER in earlier or status in PAID_OUT:
                return f"has left with a lump sum, and cannot {event}"
        if event is Event.REJOIN:
            if Event.RETIRE in earlier or (is_new and self._had_retired(happening)):
                return "has retired and cannot rejoin, though their contributions still count"
            if is_new and not earlier:
                return "cannot rejoin without having left"
            same_year = Event.TRANSFER in earlier and earlier[Event.TRANSFER].year == happening.year
            if same_year and not scheme_record(self._books, happening.year).on_the_day:
                return "cannot rejoin in the year in which their transfer is settled"
        return None

    def _had_retired(self, happening: _Happening) -> bool:
        books = self._books
        if happening.day >= books.opens or self._status is not Status.RETIRED:
            return self._status is Status.RETIRED
        then = positions(books, books.valued.get(happening.year - 1), self._key)
        return bool(then.status[0] == Status.RETIRED)
