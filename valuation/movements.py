"""Following members through a year's events to their status after its valuation."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ledger.books import Books
from ledger.facts import MovementCounts
from ledger.rows import Rows
from ledger.status import GONE, IN_SCHEME, Event, Status, has_gone, is_any
from ledger.years import NEVER, date_of, whole_years
from policies.holdings import Holding
from policies.rule import Rule
from policies.year import Members, Movements
from valuation.life_events import MemberEvent, in_order_of_time, status_after


@dataclass(frozen=True)
class YearMovements:
    """Where a year's events left each member."""

    movements: Movements  # as the rule is told them
    status: np.ndarray
    served: np.ndarray  # the part of the year in active service
    rejoined: np.ndarray  # see `Holding`
    stopped: np.ndarray
    counts: MovementCounts


class Exit(NamedTuple):
    """An event that a scheme can settle on its day: it ends a membership, or starts a pension."""

    place: int
    day: int
    event: Event
    service: int  # whole years
    back_on: int = NEVER  # the day on which they joined again, in the same year


@dataclass(frozen=True)
class Service:
    """When members were in active service within a year."""

    days: range
    days_served: np.ndarray  # how many
    first_day: np.ndarray  # of those who were active as the year began, or joined in it
    changes: list[tuple[int, int, int]]  # a place, the first day of a change, and 1 or -1

    @classmethod
    def on_days(cls, days: range, at_work: np.ndarray) -> "Service":
        """From [member, day] whether they were in service."""
        steps = np.diff(at_work.astype(np.int64), axis=1, prepend=0)
        places, offsets = np.nonzero(steps)
        changes = zip(
            places.tolist(), (days[0] + offsets).tolist(), steps[steps != 0].tolist(), strict=True
        )
        return cls(days, at_work.sum(axis=1), np.full(len(at_work), days.stop), list(changes))

    @cached_property
    def _changes(self) -> np.ndarray:
        return np.array(self.changes, np.int64).reshape(-1, 3).T

    @property
    def changing(self) -> np.ndarray:
        """The places of those who have `changes`."""
        return self._changes[0]

    def days_of_change(self, places: np.ndarray) -> np.ndarray:
        """Those on which any of some members begins to be in service, or to be out of it."""
        place, day, _ = self._changes
        return np.append(self.first_day[places], day[np.isin(place, places)])

    def by_day(self, places: np.ndarray, days: np.ndarray | None = None) -> np.ndarray:
        """[member, day] Whether each of some members was in service, on these days or on all.

        `places` and `days` are sorted.
        """
        days = np.array(self.days) if days is None else days
        steps = np.zeros((len(places), len(days) + 1), np.int64)
        steps[np.arange(len(places)), np.searchsorted(days, self.first_day[places])] = 1
        place, day, step = self._changes
        theirs = np.isin(place, places)
        at = (np.searchsorted(places, place[theirs]), np.searchsorted(days, day[theirs]))
        np.add.at(steps, at, step[theirs])
        return np.cumsum(steps, axis=1)[:, :-1] > 0


def member_events(books: Books, rows: Rows, places: np.ndarray) -> list[MemberEvent]:
    """Rows of events, in the order in which they take effect."""
    kinds = map(Event, books.names(rows["kind"]))
    return in_order_of_time(map(MemberEvent, places.tolist(), rows["happened"].tolist(), kinds))


def _whole_years(first: int, last: int) -> int:
    """`whole_years` for one member, without the cost of arrays."""
    began, ended = date_of(first), date_of(last)
    return ended.year - began.year - ((ended.month, ended.day) < (began.month, began.day))


def joining_days(
    joined: np.ndarray, withdrawn: np.ndarray, has_paid: np.ndarray, last_day: int
) -> np.ndarray:
    """Whoever has paid in has joined, even if their date was corrected to a later one."""
    joined = np.where(has_paid, np.minimum(joined, last_day), joined)
    return np.where(withdrawn > 0, NEVER, joined)


class Lives:
    """Everyone's state as it changes over one year."""

    def __init__(
        self,
        rule: Rule,
        days: range,
        status: np.ndarray,
        joined: np.ndarray,
        holdings: Mapping[str, np.ndarray],
    ) -> None:
        """`status` and `holdings` are as the last valuation left them."""
        nobody = np.zeros(len(status))
        self._rule = rule
        self._days = days
        self._before = status
        self._joined = joined
        self._joining = (status == Status.PENDING) & (joined <= days[-1])
        self._status = np.where(self._joining, Status.ACTIVE, status)
        self._rejoined = holdings.get(Holding.REJOINED, nobody).astype(np.int64)
        self._stopped = holdings.get(Holding.STOPPED, nobody).astype(np.int64)
        # Whoever is active is taken to serve to the year's end, until an event says otherwise.
        first_day = np.clip(joined, days[0], days[-1])
        self._first_day = np.where(self._status == Status.ACTIVE, first_day, days.stop)
        self._days_served = days.stop - self._first_day
        self._changes: list[tuple[int, int, int]] = []
        self._on_the_day = False
        self.exits: list[Exit] = []  # in the order of time
        self._latest_exit: dict[int, int] = {}  # by place, its index there
        self._happened = {event: np.zeros(len(status), bool) for event in Event}

    def follow(self, events: list[MemberEvent], members: Members) -> YearMovements:
        """Apply the year's events, and then retire those who have reached their age."""
        self._on_the_day = members.retires_on is not None
        for one in events:
            self._apply(one)
        retiring = self._retire(members)
        status, happened, last_day = self._status, self._happened, self._days[-1]
        began = np.where(self._rejoined != 0, self._rejoined, np.minimum(self._joined, last_day))
        ended = np.where(self._stopped != 0, self._stopped, last_day)
        return YearMovements(
            movements=Movements(
                was_retired=self._before == Status.RETIRED,
                retiring=retiring,
                died=happened[Event.DIE],
                transferred=happened[Event.TRANSFER],
                leaving=has_gone(status),
                active=status == Status.ACTIVE,
                service=whole_years(began, ended + 1),
            ),
            status=status,
            served=np.maximum(self._days_served, 0) / len(self._days),
            rejoined=self._rejoined,
            stopped=self._stopped,
            counts=MovementCounts(
                joined=int(self._joining.sum()),
                rejoined=int(happened[Event.REJOIN].sum()),
                left=int(happened[Event.LEAVE].sum()),
                retired=int(retiring.sum()),
                transferred=int(happened[Event.TRANSFER].sum()),
                died=int(happened[Event.DIE].sum()),
                completed=0,  # only the rule knows
            ),
        )

    @property
    def service(self) -> Service:
        """As the events that were followed have left it."""
        days_served = np.maximum(self._days_served, 0)
        return Service(self._days, days_served, self._first_day, self._changes)

    def _apply(self, one: MemberEvent) -> None:
        place, day, event = one
        days = self._days
        old = Status(self._status[place])
        new = status_after(event, old, self._rule.keeps_leavers)
        if new is old:
            return
        self._status[place] = new
        # Someone who was paid out earlier in the year died, but not as a member.
        self._happened[event][place] = event is Event.REJOIN or old in IN_SCHEME
        if old is Status.ACTIVE:
            self._change_service(place, max(day + 1, days[0]), -1)
            self._stopped[place] = day
        elif new is Status.ACTIVE:
            self._change_service(place, max(day, days[0]), 1)
            self._stopped[place] = 0
            # If they took their money, service starts afresh.
            if self._before[place] in GONE or (self._on_the_day and old in GONE):
                self._rejoined[place] = day
        if self._on_the_day:
            self._note_exit(one, old, new)

    def _note_exit(self, one: MemberEvent, old: Status, new: Status) -> None:
        place, day, event = one
        day = max(day, self._days[0])
        if new is Status.ACTIVE and place in self._latest_exit:
            latest = self._latest_exit.pop(place)
            self.exits[latest] = self.exits[latest]._replace(back_on=day)
        was_paid_out = old is Status.RETIRED and not self._rule.keeps_retirees
        if old in IN_SCHEME and not was_paid_out and new not in (Status.ACTIVE, Status.DEFERRED):
            began = self._rejoined[place] or min(self._joined[place], day)
            ended = self._stopped[place] or day
            self._latest_exit[place] = len(self.exits)
            self.exits.append(Exit(place, day, event, _whole_years(began, ended + 1)))

    def _change_service(self, place: int, first_day: int, step: int) -> None:
        self._days_served[place] += step * (self._days.stop - first_day)
        self._changes.append((place, first_day, step))

    def _retire(self, members: Members) -> np.ndarray:
        """Returns who retires at this valuation, by their age or by an event."""
        status = self._status
        by_age = is_any(status, Status.ACTIVE, Status.DEFERRED)
        # On the day, a birthday has come among the events instead.
        by_age &= (members.age >= members.retirement_age) & (not self._on_the_day)
        self._stopped[by_age & (status == Status.ACTIVE)] = self._days[-1]
        retiring = by_age | (self._happened[Event.RETIRE] & (status == Status.RETIRED))
        status[retiring] = Status.RETIRED if self._rule.keeps_retirees else Status.RETIRED_OUT
        return retiring
