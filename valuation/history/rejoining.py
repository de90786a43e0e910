"""Work that only the contributions tell of: a leaver who is back, or a pensioner who works on."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ledger.status import Event, Status, is_any
from ledger.years import NEVER
from valuation.history.payslips import Payslips
from valuation.life_events import CAN_REJOIN, MemberEvent, PayDay, resumed_on, status_after


class UnreportedWork(NamedTuple):
    """What a year's contributions tell, and its events do not."""

    rejoinings: list[MemberEvent]
    pensioners_since: dict[int, int]  # by place, the day from which a pensioner is at work


def unreported_work(
    slips: Payslips,
    days: range,
    status: np.ndarray,
    events: list[MemberEvent],
    last_stopped: Mapping[int, int],
    keeps_leavers: bool,
) -> UnreportedWork:
    """Within one year, from each member's `status` as it began.

    `last_stopped` has the day of any event that had ended a member's service before then.
    """
    own_events = defaultdict(list)
    for one in events:
        own_events[one.place].append(one)
    # Only rows for a time after this day can tell of anything, and most leavers have none.
    idle_after = np.where(is_any(status, *CAN_REJOIN, Status.RETIRED), -NEVER, NEVER)
    at_work = is_any(status, Status.PENDING, Status.ACTIVE)
    for place in {one.place for one in events if one.event in (Event.LEAVE, Event.RETIRE)}:
        idle_after[place] = min(one.day for one in own_events[place]) if at_work[place] else -NEVER

    found = UnreportedWork([], {})
    for place, pay_days in _pay_days(slips, days, idle_after).items():
        now = Status(status[place]) or Status.ACTIVE  # whoever pays in has joined
        stopped = last_stopped.get(place, -NEVER)
        for until, event in _then_the_year_ends(own_events[place], days):
            so_far = [row for row in pay_days if (row.first_day or row.day) <= until]
            resumed = resumed_on(so_far, stopped)
            if resumed is not None and now in CAN_REJOIN:
                found.rejoinings.append(MemberEvent(place, max(resumed, days[0]), Event.REJOIN))
                now = Status.ACTIVE
            elif resumed is not None and now is Status.RETIRED:
                found.pensioners_since.setdefault(place, resumed)
            if event is not None:
                stopped = until if now is Status.ACTIVE else stopped
                now = status_after(event, now, keeps_leavers)
    return found


def _then_the_year_ends(
    events: list[MemberEvent], days: range
) -> Iterator[tuple[int, Event | None]]:
    for one in events:
        yield one.day, one.event
    yield days[-1], None


def _pay_days(slips: Payslips, days: range, after: np.ndarray) -> dict[int, list[PayDay]]:
    """The rows that stand for work in these days, which began `after` each member's day."""
    slips = slips.take((after < NEVER)[slips.place] & (slips.money > 0) & ~slips.back_pay)
    first = np.where(slips.has_period, slips.first_day, slips.day)
    last = np.where(slips.has_period, slips.last_day, slips.day)
    slips = slips.take((first <= days[-1]) & (last >= days[0]) & (first > after[slips.place]))
    by_member = defaultdict(list)
    columns = (slips.place.tolist(), slips.day.tolist(), slips.first_day.tolist())
    for place, day, first_day in zip(*columns, strict=True):
        by_member[place].append(PayDay(day, first_day))
    return by_member
