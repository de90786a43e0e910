"""When a member was at work, and what became of them in each year."""

import datetime as dt
from dataclasses import dataclass

from models.lives.life import Event, Payslip
from models.scheme import FIRST_YEAR, RETIREMENT_AGE, whole_years

LAST_PAY_WITHIN = dt.timedelta(62)
_STATUS_AFTER = {
    "join": "active",
    "rejoin": "active",
    "leave": "deferred",
    "retire": "retired",
    "transfer": "transferred",
    "die": "dead",
}


@dataclass(frozen=True)
class Standing:
    """A member in one year. The statuses are those of a rule that keeps leavers and pensioners."""

    before: str  # pending until they join
    after: str
    served: list[dt.date]  # each day of active service
    stopped: dt.date | None  # the last day of service, unless they are still active
    started: dt.date | None  # the last joining or rejoining in this year


def days_from(first, last):
    return [first + dt.timedelta(days) for days in range((last - first).days + 1)]


def events_of(life):
    """Those that were told, the joining, and each rejoining that only payslips show."""
    events = [Event(life.joining.day, "join"), *life.all(Event)]
    for slip in life.all(Payslip):
        first = slip.span[0]
        latest = [events[0], *(event for event in events if event.day <= first)][-1]
        if latest.kind != "leave" or not slip.covers_service:
            continue
        if slip.period and first > latest.day:
            events.append(Event(first, "rejoin"))
        elif first > latest.day + LAST_PAY_WITHIN:
            events.append(Event(first.replace(day=1), "rejoin"))
        events.sort(key=lambda event: event.day)
    return events


def standings(scheme, life, opens_retired, last_year):
    """By year, from the first."""
    events = events_of(life)
    status = "pending"
    if opens_retired:
        status = "retired"
    elif life.joining.day < scheme.first_day(FIRST_YEAR):
        status = "active"
    stopped = None
    found = {}
    for year in range(FIRST_YEAR, last_year + 1):
        before, served, started = status, [], None
        since = scheme.first_day(year)
        for event in events:
            if scheme.year_of(event.day) != year:
                continue
            if status == "active":
                served += days_from(since, event.day)
                stopped = event.day
            if status != "retired" or event.kind == "die":
                status = _STATUS_AFTER[event.kind]
            if status == "active":
                since = started = event.day
                stopped = None
        if status == "active":
            served += days_from(since, scheme.last_day(year))
        is_of_age = whole_years(life.joining.born, scheme.first_day(year + 1)) >= RETIREMENT_AGE
        if is_of_age and status in ("active", "deferred"):
            status = "retired"
            stopped = stopped or scheme.last_day(year)
        found[year] = Standing(before, status, served, stopped, started)
    return found
