"""Events that bear on a retirement by age, in a scheme that retires members on their birthday.

An event that is dated up to the day of a settled retirement is late news, and settles the member
anew. One that is dated after it cannot undo it.
"""

from dataclasses import dataclass

import numpy as np

from administration.members.departures import departures_by, named_events
from administration.settlements.waiting import exits_until
from file_formats.reading.kinds.administration.records import FileRecords
from ledger.books import Books
from ledger.register import Register
from ledger.rows import Rows, looked_up, take
from ledger.settled_days import settled_rows
from ledger.settlements import latest_positions
from ledger.status import Event, Status, is_any
from ledger.years import NEVER, date_of
from valuation.history.normal_retirement import birthdays_of
from valuation.scheme.stored import scheme_record
from valuation.scheme.storing import stored_scheme

_CANNOT_FOLLOW = (Event.RETIRE, Event.TRANSFER, Event.REJOIN, Event.DEFER)


def check_retirements(
    books: Books, records: FileRecords, details: Register, booked: Rows, rows: Rows, new: np.ndarray
) -> np.ndarray:
    """Refuse new rows that cannot be. Returns the keys of those whose retirement is taken back."""
    events = records.columns["event"]
    concerned = new & np.isin(events, _CANNOT_FOLLOW)
    defers = new & (events == Event.DEFER)
    keys, days = rows["member"], rows["happened"]
    own = take(named_events(books, booked), np.isin(booked["member"], keys[concerned]))
    told = _Told(books, records, keys, days, own, new)
    settled_on = told.settled_by_age(concerned)
    if defers.any():
        birthdays = birthdays_of(books, details.take(keys - 1))
        _require_yet_to_retire(told, birthdays, settled_on, defers)
        _require_on_the_day(told, birthdays, details.joined[keys - 1], defers)
        _say_what_they_do(told, birthdays, defers & (told.asked_to_retire() == NEVER))
    put_off = np.isin(keys, keys[defers & (days <= settled_on) & (settled_on != NEVER)])
    _require_not_retired(told, np.where(put_off, NEVER, settled_on), concerned)
    _warn_of_transfers_after(told, new & (events == Event.TRANSFER) & (settled_on == NEVER))
    return np.unique(keys[put_off])


@dataclass(frozen=True)
class _Told:
    """A file's rows, beside what the books have of their members."""

    books: Books
    records: FileRecords
    keys: np.ndarray
    days: np.ndarray
    booked: Rows  # see `named_events`
    new: np.ndarray

    def member(self, row: int) -> str:
        return f"member {self.records.columns['member_id'][row]}"

    @property
    def new_events(self) -> Rows:
        events = {"member": self.keys, "day": self.days, "event": self.records.columns["event"]}
        return take(events, self.new)

    def of_each(self, rows: Rows, column: str) -> np.ndarray:
        """[row] From the last of some rows that is about its member, or NEVER."""
        return np.append(rows[column], NEVER)[looked_up([self.keys], [rows["member"]])]

    def asked_to_retire(self) -> np.ndarray:
        """[row] The day of the member's `retire` on record, or NEVER."""
        return self.of_each(take(self.booked, self.booked["event"] == Event.RETIRE), "day")

    def settled_by_age(self, which: np.ndarray) -> np.ndarray:
        """[row] The day on which the member was retired without a `retire`, or NEVER."""
        rows = settled_rows(self.books, members=np.unique(self.keys[which]))
        days = self.of_each(take(rows, rows["kind"] == self.books.code(Event.RETIRE)), "effective")
        return np.where(self.asked_to_retire() == NEVER, days, NEVER)


def _require_on_the_day(
    told: _Told, birthdays: np.ndarray, joined: np.ndarray, defers: np.ndarray
) -> None:
    """In the year in which the member would retire, and in any to which that is put off."""
    books, table = told.books, told.records.table
    due = np.where(birthdays == NEVER, told.days, np.maximum(birthdays, joined))
    for bearing in (due, np.maximum(due, told.days)):
        years = np.maximum(books.calendar.year_of(bearing), books.first_year)
        for year in np.unique(years[defers]).tolist():
            table.require(
                ~(defers & (years == year)) | scheme_record(books, year).on_the_day,
                "event",
                f"in {year} this scheme retires members at year end, so there is no day to defer. "
                "Give the member a later age with `cdc correct --retirement-age`, or set "
                '[settlement] timing = "on-the-day" with `cdc amend`.',
                "not-applicable",
            )


def _require_yet_to_retire(
    told: _Told, birthdays: np.ndarray, settled_on: np.ndarray, defers: np.ndarray
) -> None:
    books, table, days = told.books, told.records.table, told.days

    def require(fine: np.ndarray, cause: str, days: np.ndarray) -> None:
        table.require(
            ~defers | fine,
            "event",
            lambda row: f"{told.member(row)} {cause.format(date_of(days[row]))}",
            "conflict",
        )

    asked = told.asked_to_retire()
    stands = (asked == NEVER) | (((asked > birthdays) | (birthdays == NEVER)) & (asked >= days))
    advice = "To put it off, reverse that `retire` first."
    require(stands, f"retires on {{}} by an event, which leaves nothing to defer. {advice}", asked)

    members, places = np.unique(told.keys, return_inverse=True)
    status = latest_positions(books, members).status[places]
    retired = is_any(status, Status.RETIRED, Status.RETIRED_OUT)
    require(~retired | (settled_on != NEVER) | (asked != NEVER), "has retired already.", days)

    # The day of a `defer` can lie after the member has gone, since it is the day that they chose.
    by_then = np.minimum(days, birthdays)[defers]
    gone = departures_by(books, told.keys[defers], by_then, [told.booked, told.new_events])
    place = np.cumsum(defers) - 1
    table.require(
        ~(defers & gone.has_gone[place]),
        "event",
        lambda row: f"{told.member(row)} {gone.in_words(place[row])}, and has nothing to defer.",
        "conflict",
    )


def _say_what_they_do(told: _Told, birthdays: np.ndarray, defers: np.ndarray) -> None:
    """The date of a `defer` has two meanings, so the less obvious one is spelt out."""
    latest = np.full(told.books.member_count + 1, -NEVER)
    for events in (told.booked, told.new_events):
        theirs = take(events, events["event"] == Event.DEFER)
        np.maximum.at(latest, theirs["member"], theirs["day"])
    until = latest[told.keys]
    retiring = told.new_events["member"][told.new_events["event"] == Event.RETIRE]
    defers = defers & (until > birthdays) & ~np.isin(told.keys, retiring)
    told.records.table.warn(
        defers & (told.days == until),
        "dated after the birthday, so the member retires on this day. To defer without naming a "
        "day, date it on the birthday or before.",
    )
    told.records.table.warn(
        defers & (told.days < until),
        "this changes nothing, since another `defer` names a later day on which the member "
        "retires. Reverse that one, or book `retire`.",
    )


def _require_not_retired(told: _Told, settled_on: np.ndarray, concerned: np.ndarray) -> None:
    books, events = told.books, told.records.columns["event"]
    # On its own day a retirement comes before a transfer, and a `retire` only confirms it.
    follows = told.days + np.isin(events, (Event.TRANSFER, Event.REJOIN)) > settled_on

    def cause(row: int) -> str:
        day, event = int(settled_on[row]), events[row]
        what = "retire a second time" if event == Event.RETIRE else event
        advice = f"If they had put it off, add a row with `defer`, dated {date_of(day)} or before."
        if event == Event.RETIRE:
            advice = f"If they only stopped work later, the event is `leave`. {advice}"
        if day >= books.opens:
            made = _batch_that_retired(books, int(told.keys[row]), day)
            whom = told.records.columns["member_id"][row]
            advice += f" Or undo the settlement first: `cdc reverse {made} --member {whom}`."
        return (
            f"{told.member(row)} has retired by age on {date_of(day)}, and cannot {what}. {advice}"
        )

    told.records.table.require(~(concerned & follows), "event", cause, "conflict")


def _batch_that_retired(books: Books, key: int, day: int) -> int:
    """The first, since a later one may be this very command's, and go with its refusal."""
    made = books.head + 1
    while True:
        rows = settled_rows(books.through(made - 1), members=np.array([key]))
        if day not in rows["effective"]:
            return made
        made = int(rows["batch_id"][rows["effective"] == day][0])


def _warn_of_transfers_after(told: _Told, transfers: np.ndarray) -> None:
    """Unless it is put off, a retirement that is not settled yet still comes first."""
    new = told.new_events
    choosing = new["member"][np.isin(new["event"], (Event.RETIRE, Event.DEFER))]
    transfers = transfers & ~np.isin(told.keys, choosing)
    if transfers.any():
        keys, last = np.unique(told.keys[transfers]), int(told.days[transfers].max())
        exits = exits_until(told.books, keys, last)
        retires_on = told.of_each(take(exits, exits["event"] == Event.RETIRE), "day")
        effect = "They are paid all that is theirs then, and the transfer has no effect"
        if stored_scheme(told.books, told.books.open_year).rule.keeps_retirees:
            effect = "They draw a pension until then, and what is left is transferred"
        told.records.table.warn(
            transfers & (retires_on <= told.days),
            f"the member retires by age before this transfer. {effect}. If they put that off, book "
            "a `defer` that is dated on their birthday or before.",
        )
