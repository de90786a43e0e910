"""Booking a file of events: leaving, retiring, transferring, dying, rejoining and deferring."""

import numpy as np

from administration.dependants.deaths import book_deaths
from administration.imports.choices import book_choices
from administration.imports.endings import are_on_record, end_employments, reversed_endings
from administration.imports.leavers import check_leavings
from administration.imports.news import book_new, news_rows
from administration.imports.request import Outcome, Request
from administration.imports.reversed_rows import Likeness, held_back, reversed_rows
from administration.imports.whose import whose_rows
from file_formats.reading.kinds.administration.events import MAY_HAVE_LEFT
from file_formats.reading.kinds.administration.records import FileRecords
from ledger import news, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.register import Register, register
from ledger.rows import Rows, groups, joined, looked_up, size, take
from ledger.status import Event
from valuation.history.possible_events import misfits
from valuation.scheme.stored import keeps_birthdays

_IDENTITY = ("member", "happened", "kind")
_IF_WRONG = "If an event on record is wrong, undo it first with `cdc reverse BATCH --member ID`."
_LIKE_A_REVERSED_ROW = Likeness(
    equal=_IDENTITY,
    corrects=[("member", "happened"), ("member", "kind"), ("happened", "kind")],
    if_given=("paid_by",),
)


def book_events(batch: Batch, records: FileRecords, request: Request) -> Outcome:
    books, table, columns = batch.books, records.table, records.columns
    details = register(books)
    whose = whose_rows(batch, records, details, request)
    has_joined = columns["date"] >= details.joined[whose.keys - 1]
    has_joined |= details.is_dependant[whose.keys - 1]
    # Payroll keeps the day of an opt-out after the person has been enrolled again.
    is_old = ~has_joined & records.gives(MAY_HAVE_LEFT) & (columns["event"] == Event.LEAVE.value)
    table.require(has_joined | is_old, "date", "{} is before the member joined.")
    table.warn(is_old, "no event is booked, since this leaving is from before the member joined.")
    rows = news_rows(batch, records, whose.keys, batch.codes(columns["event"]))
    rows |= {"paid_by": whose.employers, "origin_row": _origins(table.row_numbers)}
    booked = news.in_force(books, schema.events)

    unknown = looked_up(*([part[name] for name in _IDENTITY] for part in (rows, booked))) < 0
    unknown &= ~is_old
    on_record, had_moved = are_on_record(batch, records, whose, rows, unknown)
    unknown &= ~on_record
    same, first = groups(*(rows[name] for name in (*_IDENTITY, "paid_by")))
    unknown &= first[same] == np.arange(len(table))
    held = held_back(books, records, request, _undone(batch), rows, unknown, _LIKE_A_REVERSED_ROW)
    # Two employers can report one event, which must not come back by way of the second.
    event, _ = groups(*(rows[name] for name in _IDENTITY))
    endings = end_employments(batch, records, whose, booked, rows, unknown & ~held)
    held |= unknown & ~endings.ended & np.isin(event, event[held])
    rows |= {"happened": endings.days, "effective": news.effective_days(books, endings.days)}
    new = _first_reports(rows, unknown & ~held & ~endings.ended)

    put_off = _check_retirements(books, records, details, booked, rows, new)
    had_left = _have_left(batch, records, booked, rows, new)
    new &= ~had_left
    _require_in_order(batch, records, booked, rows, new, put_off)
    changes = book_choices(batch, records, request, booked, rows, new)
    book_new(batch, schema.events, records, rows, new)
    book_deaths(batch, records, details, rows, new)
    whose.warn_if_off_record(records, new)
    events = joined(
        [{name: part[name] for name in _IDENTITY} for part in (booked, take(rows, new))]
    )
    check_leavings(batch, records, events, rows, new)
    needless = int((is_old | had_moved | had_left).sum())
    return Outcome(new | endings.ended, changes.made, held | changes.held_back, needless=needless)


def _origins(lines: np.ndarray) -> np.ndarray:
    """An origin must be one event's alone, so a line's further ones count as beyond the last."""
    is_further = np.diff(lines, prepend=0) == 0
    return np.where(is_further, lines.max(initial=0) + np.cumsum(is_further), lines)


def _check_retirements(
    books: Books, records: FileRecords, details: Register, booked: Rows, rows: Rows, new: np.ndarray
) -> np.ndarray:
    """See `check_retirements`. It loads the scheme's rule, which other schemes can do without."""
    events = records.columns["event"][new]
    if np.isin(events, (Event.LEAVE, Event.DIE)).all() or not (
        Event.DEFER in events or keeps_birthdays(books)
    ):
        return np.zeros(0, np.int64)
    from administration.imports.retiring import check_retirements

    return check_retirements(books, records, details, booked, rows, new)


def _undone(batch: Batch) -> Rows:
    events = reversed_rows(batch.books, schema.events)
    events["paid_by"] = np.zeros(size(events), np.int64)
    names = (*_IDENTITY, "paid_by", "reversal", "import")
    return joined([{name: events[name] for name in names}, *reversed_endings(batch)])


def _first_reports(rows: Rows, among: np.ndarray) -> np.ndarray:
    """Which of some rows tell of an event that no earlier one of them has."""
    is_first = np.zeros(len(among), bool)
    is_first[np.flatnonzero(among)[groups(*(rows[name][among] for name in _IDENTITY))[1]]] = True
    return is_first


def _have_left(
    batch: Batch, records: FileRecords, booked: Rows, rows: Rows, new: np.ndarray
) -> np.ndarray:
    """Someone who has opted out or retired still leaves their job one day, which is no event."""
    doubtful = new & records.gives(MAY_HAVE_LEFT) & (rows["kind"] == batch.known_code(Event.LEAVE))
    found = np.zeros(len(new), bool)
    if not doubtful.any():
        return found
    row_in_file = np.flatnonzero(new)
    for one in misfits(batch, booked, take(rows, new)):
        if doubtful[row := row_in_file[one.row]]:
            found[row] = True
            records.table.warn(
                np.arange(len(new)) == row,
                f"no event is booked, since member {records.columns['member_id'][row]} "
                f"{one.cause}. If the other event is wrong, reverse it and import the file again.",
            )
    return found


def _require_in_order(
    batch: Batch,
    records: FileRecords,
    booked: Rows,
    rows: Rows,
    new: np.ndarray,
    put_off: np.ndarray,
) -> None:
    table, ids = records.table, records.columns["member_id"]
    row_in_file = np.flatnonzero(new).tolist()
    found = list(misfits(batch, booked, take(rows, new), put_off))
    causes = {row_in_file[one.row]: one.cause for one in found if not one.overrides}
    table.require(
        ~np.isin(np.arange(len(table)), list(causes)),
        "event",
        lambda row: f"member {ids[row]} {causes[row]}. {_IF_WRONG}",
        "conflict",
    )
    for one in found:
        row = row_in_file[one.row]
        table.warn(np.arange(len(table)) == row, f"member {ids[row]} {one.cause}.")
