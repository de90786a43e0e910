"""Who retires by their age in a year, in a scheme that settles on the day."""

import numpy as np

from ledger.rows import Rows
from ledger.status import Event, Status, is_any
from ledger.years import NEVER
from valuation.life_events import MemberEvent


def retirements_by_age(
    days: range, birthdays: np.ndarray, status: np.ndarray, joined: np.ndarray, events: Rows
) -> list[MemberEvent]:
    """On the birthday, or as soon after it as can be, unless an event says otherwise.

    `events` are of all years, with their `place` and `event`. A `retire` sets the day itself. A
    `defer` that is dated after the birthday puts it off to that day, any other until a `retire`.
    """

    def days_of(event: Event) -> tuple[np.ndarray, np.ndarray]:
        theirs = events["event"] == event
        return events["place"][theirs], events["happened"][theirs]

    due = birthdays.copy()
    places, deferred_on = days_of(Event.DEFER)
    np.maximum.at(due, places, deferred_on)
    due[places[due[places] == birthdays[places]]] = NEVER
    places, retiring_on = days_of(Event.RETIRE)
    due[places[retiring_on >= days[0]]] = NEVER

    # Whoever joins past the age has nothing to retire with until the year's end.
    due = np.where((joined > due) & (joined >= days[0]), days[-1], np.maximum(due, days[0]))
    can_retire = is_any(status, Status.PENDING, Status.ACTIVE, Status.DEFERRED)
    places, back_on = days_of(Event.REJOIN)
    can_retire[places[(back_on >= days[0]) & (back_on <= due[places])]] = True
    retiring = np.flatnonzero(can_retire & (joined <= days[-1]) & (due <= days[-1]))
    return [MemberEvent(place, int(due[place]), Event.RETIRE) for place in retiring.tolist()]
