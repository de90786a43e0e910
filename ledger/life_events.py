"""Which events can follow which in a member's life."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ledger import queries, status
from ledger.batch import Batch
from ledger.rows import Rows, take
from ledger.years import date_of

SAME_DAY_ORDER = ("leave", "retire", "transfer", "rejoin", "die")
_RETIRED = (status.RETIRED, status.RETIRED_OUT)
_PAID_OUT = (status.LEFT, status.TRANSFERRED)


class Event(NamedTuple):
    day: int
    rank: int
    year: int  # in which it is settled
    place: int  # among the news, or -1 if it is booked already

    @property
    def kind(self) -> str:
        return SAME_DAY_ORDER[self.rank]


def impossible(batch: Batch, booked: Rows, news: Rows) -> Iterator[tuple[int, str]]:
    """For each member, the place of a new event that does not fit their others, and why not."""
    books, lives = batch.books, defaultdict(list)
    for rows in (take(booked, np.isin(booked["member"], news["member"])), news):
        ranks = {
            code: SAME_DAY_ORDER.index(batch.name(code)) for code in set(rows["kind"].tolist())
        }
        years = books.calendar.year_of(rows["effective"]).tolist()
        columns = (rows[name].tolist() for name in ("member", "happened", "kind"))
        for place, (member, day, kind) in enumerate(zip(*columns, strict=True)):
            lives[member].append(
                Event(day, ranks[kind], years[place], place if rows is news else -1)
            )
    standing = queries.positions(books, max(books.valued.values(), default=None))["status"]
    opens = books.calendar.first_day(books.open_year)
    for member, life in lives.items():
        life.sort()
        if problem := _misfit(life, standing[member - 1], opens):
            event, cause = problem
            story = ", ".join(f"{one.kind} on {date_of(one.day)}" for one in life)
            culprit = event.place if event.place >= 0 else max(one.place for one in life)
            yield culprit, f"{cause} ({story})"


def _misfit(life: list[Event], standing: int, opens: int) -> tuple[Event, str] | None:
    """`standing` is the member's status on the day `opens`, when the open year began."""
    since_joining: dict[str, Event] = {}
    for event in life:
        transfer = since_joining.get("transfer")
        if "die" in since_joining:
            return event, "cannot have an event after their death"
        if event.kind in since_joining:
            return event, f"cannot {event.kind} twice"
        if event.place >= 0 and event.kind in ("leave", "retire", "transfer"):
            if "retire" in since_joining or (event.day >= opens and standing in _RETIRED):
                return event, f"has retired, and cannot {event.kind}"
            if transfer or (event.day >= opens and standing in _PAID_OUT):
                return event, f"has left with a lump sum, and cannot {event.kind}"
        elif event.kind == "retire" and transfer:
            return event, "cannot retire after their transfer"
        if event.kind != "rejoin":
            since_joining[event.kind] = event
        elif "retire" in since_joining or (standing == status.RETIRED and event.place >= 0):
            return event, "has retired and cannot rejoin, though their contributions still count"
        elif not since_joining:
            return event, "cannot rejoin without having left"
        elif transfer and transfer.year == event.year:
            return event, "cannot rejoin in the year in which their transfer is settled"
        else:
            since_joining.clear()
            standing = status.ACTIVE if event.day >= opens else standing
    return None
