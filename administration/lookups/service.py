"""Who was at work when, by today's news, in years that are closed, open or still to come.

Events and contributions are read as a valuation reads them. No rule is needed, since all rules
agree on when service begins and ends.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from administration.lookups.standing import leavers_rows
from ledger import news, schema
from ledger.books import Books
from ledger.keys import Keys, listed, places_in
from ledger.register import Register
from ledger.rows import Rows, joined, take
from ledger.status import Event, Status, is_any
from ledger.years import NEVER, anniversaries
from policies.holdings import Holding
from valuation.closing import Closing
from valuation.history.birthdays import retirements_by_age
from valuation.history.payslips import Payslips
from valuation.history.rejoining import unreported_work
from valuation.life_events import MemberEvent, in_order_of_time, status_after
from valuation.movements import member_events
from valuation.scheme.stored import scheme_record

_NOT_RETIRED = (Status.ACTIVE, Status.DEFERRED)


@dataclass(frozen=True)
class Spells:
    """A row for each unbroken time of active service. One that goes on ends on NEVER."""

    members: int  # how many there are
    place: np.ndarray
    first_day: np.ndarray
    last_day: np.ndarray

    def throughout(self, first: int, last: int) -> np.ndarray:
        """Which members were in service on all these days."""
        covers = (self.first_day <= first) & (self.last_day >= last)
        return np.bincount(self.place[covers], minlength=self.members) > 0

    def latest_begun(self, places: np.ndarray, days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first and last day of each member's latest spell to begin by a day, or -NEVER."""
        # For the many with one spell, there is nothing to search.
        firsts, lasts = np.full((2, self.members), -NEVER)
        firsts[self.place], lasts[self.place] = self.first_day, self.last_day
        first, last = firsts[places], lasts[places]
        unsure = first > days
        unsure |= (np.bincount(self.place, minlength=self.members) > 1)[places]
        first[unsure], last[unsure] = self._searched(places[unsure], days[unsure])
        return first, last

    def _searched(self, places: np.ndarray, days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        width = 4 * NEVER
        starts = self.place * width + self.first_day
        order = np.argsort(starts)
        at = np.searchsorted(starts[order], places * width + days, "right") - 1
        row = np.append(order, -1)[at]
        is_theirs = np.append(self.place, -1)[row] == places
        first, last = (
            np.where(is_theirs, np.append(column, 0)[row], -NEVER)
            for column in (self.first_day, self.last_day)
        )
        return first, last


class Careers:
    """Follows some members from year to year. Arrays are in the order of their keys."""

    def __init__(
        self,
        books: Books,
        members: Keys,
        details: Register,
        events: Rows,
        start: Closing,
        status: np.ndarray,
    ) -> None:
        """`events` are those in force for these members, and `status` is theirs at `start`."""
        self.status = status.copy()  # after all that has been followed
        self.rejoinings: list[MemberEvent] = []  # those that only contributions tell of
        self._books = books
        self._details = details
        self._year = start.year
        self._stopped = start.holding(Holding.STOPPED).astype(np.int64)
        self._since = np.maximum(details.joined, start.holding(Holding.REJOINED).astype(np.int64))

        # A late event that nobody was restated for counts in the year in which it came.
        calendar = books.calendar
        begins = calendar.first_day(start.year + 1)
        places = places_in(members, events["member"])
        real_year = np.maximum(calendar.year_of(events["happened"]), books.first_year)
        allowed_for = start.restated[places] & (events["effective"] == begins)
        as_booked = (real_year <= start.year) & ~allowed_for
        year = np.where(as_booked, calendar.year_of(events["effective"]), real_year)
        self._events = events | {
            "place": places,
            "year": year,
            "event": books.names(events["kind"]),
        }

        ended = np.flatnonzero((self.status != Status.ACTIVE) & (self._stopped != 0))
        self._ended = [self._spells_of(ended)]

    def follow(self, slips: Payslips) -> None:
        """Go through one more year. `slips` must hold the rows of all who have left."""
        self._year += 1
        books, details, status = self._books, self._details, self.status
        days = books.calendar.days(self._year)
        of_year = take(self._events, self._events["year"] == self._year)
        of_year = take(of_year, of_year["event"] != Event.DEFER)
        events = member_events(books, of_year, of_year["place"])
        scheme = scheme_record(books, self._year)
        own_age = details.retirement_age
        retirement_age = np.where(own_age > 0, own_age, scheme.written["retirement_age"])
        if scheme.on_the_day:
            events = in_order_of_time([*events, *self._birthdays(days, retirement_age)])
        idle = np.flatnonzero((self._stopped != 0) & slips.has_rows(len(status)))
        stopped = dict(zip(idle.tolist(), self._stopped[idle].tolist(), strict=True))
        rejoinings = unreported_work(slips, days, status, events, stopped, True).rejoinings
        self.rejoinings += rejoinings
        events = in_order_of_time([*events, *rejoinings])

        has_joined = (details.joined <= days[-1]) & (details.withdrawn == 0)
        status[has_joined & (status == Status.PENDING)] = Status.ACTIVE
        ended = np.array(list(self._apply(events)), np.int64).reshape(-1, 3)
        self._ended.append(dict(zip(("place", "first_day", "last_day"), ended.T, strict=True)))

        of_age = (self._year + 1 - details.age_origin >= retirement_age) & (not scheme.on_the_day)
        at_work = np.flatnonzero(of_age & (status == Status.ACTIVE))
        self._stopped[at_work] = days[-1]
        self._ended.append(self._spells_of(at_work))
        status[of_age & is_any(status, *_NOT_RETIRED)] = Status.RETIRED

    def _birthdays(self, days: range, retirement_age: np.ndarray) -> list[MemberEvent]:
        details = self._details
        born = np.where(details.born == NEVER, days[0], details.born)  # forgotten, and long gone
        birthdays = anniversaries(born, retirement_age)
        joined = np.where(details.withdrawn > 0, NEVER, details.joined)
        return retirements_by_age(days, birthdays, self.status, joined, self._events)

    def spells(self) -> Spells:
        active = np.flatnonzero(self.status == Status.ACTIVE)
        going_on = self._spells_of(active) | {"last_day": np.full(len(active), NEVER)}
        return Spells(len(self.status), **joined([*self._ended, going_on]))

    def _spells_of(self, places: np.ndarray) -> Rows:
        first_day, last_day = self._since[places], self._stopped[places]
        return {"place": places, "first_day": first_day, "last_day": last_day}

    def _apply(self, events: list[MemberEvent]) -> Iterator[tuple[int, int, int]]:
        """Yields the spells that they end."""
        for place, day, event in events:
            old = Status(self.status[place])
            new = status_after(event, old, keeps_leavers=True)
            self.status[place] = new
            if old is Status.ACTIVE and new is not old:
                self._stopped[place] = day
                yield place, self._since[place], day
            elif new is Status.ACTIVE and new is not old:
                self._since[place], self._stopped[place] = day, 0


def spells_within(books: Books, details: Register, days: range) -> Spells:
    """Everyone's. They are right for these days, and need not be for others."""
    first_year, last_year = (books.calendar.year_of_day(day) for day in (days[0], days[-1]))
    first_year = int(np.clip(first_year, books.first_year, books.open_year))
    last_year = max(last_year, first_year)
    events = news.in_force(books, schema.events)

    # Most start from the valuation before. Those of whom it was wrong start from the beginning.
    wrong = _misstated(books, events, first_year)
    parts = []
    for keys, year in (
        (np.setdiff1d(listed(books.everyone), wrong, assume_unique=True), first_year),
        (wrong, books.first_year),
    ):
        own_events = take(events, np.isin(events["member"], keys))
        start = Closing.of(books, year - 1, books.valued.get(year - 1)).part(keys).as_restated()
        careers = Careers(
            books, keys, details.take(keys - 1), own_events, start, start.position.status
        )
        slips = leavers_rows(books, keys, year, start.position.status, start.restated, own_events)
        for _ in range(year, last_year + 1):
            careers.follow(slips)
        found = careers.spells()
        parts.append((keys[found.place] - 1, found.first_day, found.last_day))
    return Spells(books.member_count, *map(np.concatenate, zip(*parts, strict=True)))


def _misstated(books: Books, events: Rows, year: int) -> np.ndarray:
    """The keys of those whose status before a year was overtaken by later news."""
    table = schema.settlements
    reaching_back = table.c.from_year < year
    restated = books.read(table, books.writing(table), ["member", "valuation"], reaching_back)
    later = [batch for valued, batch in books.valued.items() if valued >= year]
    begins = books.calendar.first_day(year)
    came_late = (events["happened"] < begins) & (events["effective"] > begins)
    return np.union1d(
        restated["member"][np.isin(restated["valuation"], later)], events["member"][came_late]
    )
