"""What ended a membership or started a pension, where no settlement on the day says so."""

import numpy as np

from ledger import news, schema
from ledger.keys import listed, places_in
from ledger.positions import Positions
from ledger.status import Event, Status, has_gone
from ledger.years import NEVER, anniversaries, date_of
from policies.rule import Rule
from reports.statements.settled import YearsSettlements
from reports.statements.statement import StatedEvent
from valuation.closing import Closing
from valuation.movements import member_events

END_OF_TERM = "term"  # in place of an event, for a pension that has run its years


def ending_events(rule: Rule) -> set[Event]:
    """Those after which the scheme holds nothing for a member."""
    ending = {Event.DIE, Event.TRANSFER}
    if not rule.keeps_leavers:
        ending.add(Event.LEAVE)
    if not rule.keeps_retirees:
        ending.add(Event.RETIRE)
    return ending


def endings(closing: Closing, wanted: np.ndarray) -> dict[int, StatedEvent]:
    """By place, for those of the `wanted` who have gone: the first since they last joined."""
    books, status, rule = closing.books, closing.position.status, closing.scheme.rule
    gone = wanted & has_gone(status)
    last_day = books.calendar.last_day(closing.year)
    rows = news.in_force(books, schema.events, members=listed(closing.span)[gone])
    found: dict[int, StatedEvent] = {}
    for place, day, event in member_events(books, rows, places_in(closing.span, rows["member"])):
        if day > last_day:
            break
        if event is Event.REJOIN:
            found.pop(place, None)
        elif event in ending_events(rule):
            found.setdefault(place, StatedEvent(event.value, date_of(day)))

    # Neither a retirement by age nor the end of a term is an event on record.
    unrecorded = END_OF_TERM if rule.keeps_retirees else Event.RETIRE.value
    for place in np.flatnonzero(gone & (status == Status.RETIRED_OUT)).tolist():
        found.setdefault(place, StatedEvent(unrecorded, date_of(last_day)))
    return found


def new_pensioners(closing: Closing, before: Positions) -> np.ndarray:
    """Members whose own pension began in the year, or begins as it ends."""
    is_member = ~closing.register.is_dependant
    return closing.members.retired & (before.status != Status.RETIRED) & is_member


def early_among(
    new: np.ndarray, closing: Closing, settled: YearsSettlements, born: np.ndarray
) -> np.ndarray:
    """Those of the new pensioners whose pension starts before their retirement age."""
    lives = closing.members.members
    on_a_day = (settled.pension != 0) & (born != NEVER)
    birthdays = anniversaries(np.where(on_a_day, born, 0), lives.retirement_age)
    return new & np.where(on_a_day, settled.last_day < birthdays, lives.age < lives.retirement_age)
