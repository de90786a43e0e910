"""Events, from a column that names them or from payroll's dates of leaving and their reasons."""

from dataclasses import replace

import numpy as np

from file_formats.reading.columns.dates import dates
from file_formats.reading.columns.text import identifiers, texts
from file_formats.reading.kinds.administration import layouts
from file_formats.reading.kinds.administration.cash_shares import with_cash_shares
from file_formats.reading.kinds.administration.cover import with_cover
from file_formats.reading.kinds.administration.file_records import (
    FileRecords,
    refusal_of_missing,
    renamed,
    rows_at,
    without,
)
from file_formats.reading.kinds.administration.optional import filled, optional_dates
from file_formats.reading.kinds.administration.persons import read_identity
from file_formats.reading.kinds.administration.reasons import (
    NOT_UNDERSTOOD,
    is_code,
    meanings,
    require_understood,
    sounds_grave,
)
from file_formats.reading.names import bare_name
from file_formats.reading.options import NO_EVENT, FileOptions
from file_formats.reading.tables.header_refusals import as_argument
from file_formats.reading.tables.table import FileTable
from ledger.rows import Rows, joined, take
from ledger.status import Event

# Among the masks of a file's records: leavings of people who may have left the scheme before.
MAY_HAVE_LEFT = "may_have_left"

_LEAVE, _RETIRE, _DIE = Event.LEAVE.value, Event.RETIRE.value, Event.DIE.value
_REASON = "leaving_reason"


def with_a_date_named(options: FileOptions) -> tuple[FileOptions, str]:
    """A file of events is found by its `date`, so a named date of leaving stands in for that.

    Returns the options for finding it, and which column the date then is, if the user has said.
    """
    named = [column for column in layouts.LEAVING_DATES if column in options.columns]
    if not named or options.columns.get("date") not in (None, options.columns[named[0]]):
        return options, ""
    columns = {"date" if one == named[0] else one: its for one, its in options.columns.items()}
    return replace(options, columns=columns), named[0]


def with_dates_told_apart(table: FileTable, date_is: str) -> FileTable:
    """The table with either a `date` and an `event` or reason, or dates of leaving."""
    if "event" in table:
        return without(table, *layouts.LEAVING_DATES)
    header = bare_name(table.headers["date"])
    for column in layouts.LEAVING_DATES:
        is_it = column == date_is or (
            not date_is and header in table.layout.accepted_headers(column)
        )
        if is_it:
            return renamed(without(table, column), "date", column)
    # In PAPDIS, `EventDate` is that of an enrolment.
    if "exit_date" in table and "date" not in table.options.columns and not table.given_once:
        return without(table, "date")
    return table


def read_events(table: FileTable) -> FileRecords:
    return with_cover(with_cash_shares(table, _read_events(table)))


def _read_events(table: FileTable) -> FileRecords:
    if "date" not in table:
        return read_leavings(table)
    if "event" not in table and _REASON not in table:
        if not table.given_once and any(map(table.__contains__, layouts.LEAVING_DATES)):
            return read_leavings(without(table, "date"))
        header = as_argument(table.headers["date"])
        otherwise = f"If these are the days on which they left, give --column exit_date={header}."
        raise refusal_of_missing(table, "event", "" if table.given_once else otherwise)
    if "event" in table:
        events = meanings(table, "event")
        require_understood(table, "event", events != NOT_UNDERSTOOD)
        events = _with_reasons(table, events)
    else:
        table.require(filled(table, _REASON), _REASON, "the cell is empty, and there is no event.")
        table = renamed(without(table, "exit_date"), "date", "exit_date")
        return read_leavings(table)
    table.warn(events == NO_EVENT, "no event, as --leaving-reason says.")
    table, events = table.keeping(events != NO_EVENT), events[events != NO_EVENT]
    return _records(table, dates(table, "date"), events)


def _with_reasons(table: FileTable, events: np.ndarray) -> np.ndarray:
    """Payroll calls everyone a leaver, and says in the reason who has died or retired."""
    if _REASON not in table:
        return events
    reasons, leaves = meanings(table, _REASON), events == _LEAVE
    unknown = leaves & (reasons == NOT_UNDERSTOOD)
    require_understood(table, _REASON, ~_must_be_explained(table, unknown))
    header = table.headers[_REASON]
    table.warn(unknown, f"`leave`, as its event says. {header} is not understood.")
    is_contrary = ~leaves & (events != _DIE) & np.isin(reasons, (_DIE, _RETIRE))
    is_contrary &= (events != Event.DEFER.value) | (reasons != _RETIRE)  # as in "Late retirement"
    table.require(~is_contrary | (reasons == events), _REASON, "{} contradicts the row's event.")
    overrules = leaves & ~np.isin(reasons, ("", _LEAVE, NOT_UNDERSTOOD))
    table.warn(overrules, f"the event is taken from {header}, which says more than `leave`.")
    return np.where(overrules, reasons, events)


def _must_be_explained(table: FileTable, unknown: np.ndarray) -> np.ndarray:
    """Of the reasons that are not understood, those that may hide a death or a retirement."""
    holds_codes = "code" in bare_name(table.headers.get(_REASON, ""))
    found = unknown.copy()
    found[unknown] = [
        sounds_grave(reason) or (holds_codes and is_code(reason))
        for reason in texts(table, _REASON)[unknown]
    ]
    return found


def read_leavings(table: FileTable) -> FileRecords:
    """A payroll export lists everyone, with dates for those who have opted out, left or died."""
    has = {column: filled(table, column) for column in layouts.LEAVING_DATES}
    days = {column: optional_dates(table, column) for column in layouts.LEAVING_DATES}
    reasons = meanings(table, _REASON)
    exits, died = has["exit_date"], has["death_date"]
    require_understood(table, _REASON, ~exits | (reasons != NOT_UNDERSTOOD))
    _require_dated(table, reasons, has)
    table.warn(exits & (reasons == NO_EVENT), "no event, as --leaving-reason says.")

    on_exit = np.where(reasons == "", _LEAVE, reasons).astype(object)
    # Payroll closes the record of someone who has died on any convenient day.
    ended_by_death = died & ((on_exit == _DIE) | (days["exit_date"] >= days["death_date"]))
    opted_out = has["opt_out_date"] & ~(exits & (days["exit_date"] <= days["opt_out_date"]))
    opted_out &= ~(died & (days["death_date"] <= days["opt_out_date"]))
    told = {
        "opt_out_date": (opted_out, np.full(len(table), _LEAVE, object)),
        "exit_date": (exits & (on_exit != NO_EVENT) & ~ended_by_death, on_exit),
        "death_date": (died, np.full(len(table), _DIE, object)),
    }
    parts: list[Rows] = []
    for column, (which, events) in told.items():
        cells = np.array(table.columns.get(column, [""] * len(table)), object)
        rows = {"index": np.arange(len(table)), "day": days[column], "event": events, "cell": cells}
        rows[MAY_HAVE_LEFT] = opted_out & (column == "exit_date")
        parts.append(take(rows, which))
        if which.any():
            says = column == "exit_date" and _REASON in table
            what = f"that {table.headers[_REASON]} gives" if says else f"`{events[0]}`"
            table.source.note(f"each {table.headers[column]} is read as the event {what}.")
    found = joined(parts)
    found = take(found, np.argsort(found["index"], kind="stable"))

    table = rows_at(table, found["index"])
    header = " or ".join(table.headers[one] for one in told if one in table)
    dated = replace(
        table,
        columns={**table.columns, "date": found["cell"].tolist()},
        headers={**table.headers, "date": header},
        given_once="",
    )
    records = _records(dated, found["day"], found["event"])
    return replace(records, given=records.given | {MAY_HAVE_LEFT: found[MAY_HAVE_LEFT]})


def _require_dated(table: FileTable, reasons: np.ndarray, has: Rows) -> None:
    undated = ~has["exit_date"] & ~has["death_date"] & filled(table, _REASON)
    is_grave = undated & np.isin(reasons, (_DIE, _RETIRE))
    unknown = undated & (reasons == NOT_UNDERSTOOD)
    require_understood(table, _REASON, ~_must_be_explained(table, unknown))
    advice = "Fill it in, or name its column with --column exit_date=HEADER."
    table.require(~is_grave, _REASON, f"{{}} has no date of leaving. {advice}")
    table.warn(
        undated & ~has["opt_out_date"] & ~np.isin(reasons, ("", NO_EVENT)),
        f"a reason for leaving without a date, so no event is booked. {advice}",
    )


def _records(table: FileTable, days: np.ndarray, events: np.ndarray) -> FileRecords:
    columns = {"member_id": identifiers(table, "member_id"), "date": days, "event": events}
    identity, given = read_identity(table)
    return FileRecords(table, columns | identity, given)
