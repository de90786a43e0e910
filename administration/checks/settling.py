"""What a scheme that settles on the day has to settle: now, or within half a year."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from administration.checks.attendance import Attendance
from administration.checks.findings import MOST_LISTED_SINGLY, Code, Finding
from administration.settlements.waiting import unsettled
from ledger.books import Books
from ledger.errors import counted
from ledger.facts import AnyFacts
from ledger.kinds import BatchKind
from ledger.marks import marks
from ledger.register import member_ids
from ledger.rows import Rows, size, take
from ledger.status import Event
from ledger.years import NEVER, date_of, day_of, given_day, months_later
from valuation.settling.interim import STALE_AFTER

_MONTHS_AHEAD = 6
_IN_WORDS = {
    Event.LEAVE: "leaving",
    Event.RETIRE: "retirement",
    Event.TRANSFER: "transfer",
    Event.SURVIVE: "survivor's pension",
    Event.DIE: "death",
}


def to_be_settled(attendance: Attendance) -> Iterator[Finding]:
    """`attendance` has been counted, since payroll shows how far the year has come."""
    survey = attendance.survey
    books, today = survey.books, _today(attendance)
    horizon = months_later(today, _MONTHS_AHEAD)
    exits = unsettled(books, horizon, events_until=survey.days[-1])
    members, places = np.unique(exits["member"], return_inverse=True)
    exits["id"] = member_ids(books, members)[places]
    # Other events are mostly reported once they have happened, whatever day the books have reached.
    is_ahead = (exits["event"] == Event.RETIRE) & (exits["day"] > today)
    yield from _not_settled(take(exits, ~is_ahead))
    yield from _on_a_stale_mark(books, take(exits, exits["event"] == Event.TRANSFER))
    soon = take(exits, is_ahead & (exits["day"] <= horizon))
    for member_id, day in zip(soon["id"], soon["day"].tolist(), strict=True):
        message = f"Retires on {date_of(day)}. Book any other day, cash or deferral before then."
        yield Finding(Code.RETIREMENT_DUE, member_id, message)


def _today(attendance: Attendance) -> int:
    """The latest day that the books have reached, or the clock's if they are kept up to date."""
    books, months = attendance.survey.books, attendance.months
    dated = map(books.header, books.of_kind(BatchKind.SETTLEMENT))
    through = (header.facts(AnyFacts).through for header in dated)
    days = [books.opens, attendance.survey.paid_to, *(mark.day for mark in marks(books))]
    days += [given_day(day, "The date") for day in through if day]
    if months.paid_by_most:
        days.append(min(months.last_day, int(months.starts[months.paid_by_most[-1] + 1]) - 1))
    # A scheme with one payroll and one run a year shows no other sign that time passes. For books
    # of years long past, as in a trial, the clock would make everybody overdue.
    year_end = books.calendar.last_day(books.calendar.year_of_day(max(days)))
    clock = day_of(dt.date.today())
    return max(*days, clock if clock <= months_later(year_end, _MONTHS_AHEAD) else -NEVER)


def _not_settled(exits: Rows) -> Iterator[Finding]:
    advice = "Nothing is paid before `cdc settle --through {}`."
    if size(exits) > MOST_LISTED_SINGLY:
        first, last = date_of(exits["day"].min()), date_of(exits["day"].max())
        what = f"{counted(size(exits), 'settlement')} from {first} on are not made yet."
        yield Finding(Code.UNSETTLED, None, f"{what} {advice.format(last)}")
        return
    for member_id, day, event in zip(exits["id"], exits["day"], exits["event"], strict=True):
        what = f"Their {_IN_WORDS[event]} on {date_of(day)} is not settled."
        yield Finding(Code.UNSETTLED, member_id, f"{what} {advice.format(date_of(day))}")


def _on_a_stale_mark(books: Books, transfers: Rows) -> Iterator[Finding]:
    """The marks of a year that has been valued count no longer."""
    days = transfers["day"]
    marked = np.array([-NEVER, *(mark.day for mark in marks(books) if mark.day >= books.opens)])
    latest = marked[np.searchsorted(marked, days, "right") - 1]
    for row in np.flatnonzero(days - latest > STALE_AFTER).tolist():
        mark = "no mark" if latest[row] == -NEVER else f"the mark of {date_of(latest[row])}"
        message = (
            f"Their transfer on {date_of(days[row])} would go by {mark}. Record the fund's return "
            f"within {STALE_AFTER} days before it with `cdc mark`, and settle then."
        )
        yield Finding(Code.STALE_MARK, transfers["id"][row], message)
