"""What each event does to a member, and when contributions stand in for a rejoining."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ledger.status import IN_SCHEME, Event, Status
from ledger.years import month_start

PAID_OUT = (Status.LEFT, Status.TRANSFERRED)
CAN_REJOIN = (Status.DEFERRED, Status.LEFT)  # by contributions alone
LAST_PAY_AFTER_LEAVING = 62  # days within which a row can be the last pay for earlier service
_BETWEEN_PAY_DAYS = 45  # the most days between two rows of one spell of work


class MemberEvent(NamedTuple):
    """Something that happened to one member."""

    place: int
    day: int  # its real one, which may lie in a closed year
    event: Event


def in_order_of_time(events: Iterable[MemberEvent]) -> list[MemberEvent]:
    """By day, and on one day in the order of `Event`."""
    return sorted(events, key=lambda one: (one.day, one.event.same_day_rank))


def status_after(event: Event, status: Status, keeps_leavers: bool) -> Status:
    """An event that does not apply to a status leaves it as it is."""
    match event:
        case Event.DIE:
            return Status.DEAD
        case Event.REJOIN if status is Status.DEFERRED or status in PAID_OUT:
            return Status.ACTIVE
        case Event.LEAVE if status is Status.ACTIVE:
            return Status.DEFERRED if keeps_leavers else Status.LEFT
        case Event.TRANSFER if status in IN_SCHEME:
            return Status.TRANSFERRED
        case Event.RETIRE if status in IN_SCHEME:
            return Status.RETIRED
        case _:
            return status


class PayDay(NamedTuple):
    """A row of contributions that stands for work."""

    day: int
    first_day: int  # of its period, or 0


def resumed_on(pay_days: Sequence[PayDay], stopped: int) -> int | None:
    """The day on which someone whose service stopped was at work again, if their rows show one."""
    starts = [row.first_day for row in pay_days if row.first_day > stopped]
    days = sorted(row.day for row in pay_days if not row.first_day and row.day > stopped)
    too_late = [i for i, day in enumerate(days) if day > stopped + LAST_PAY_AFTER_LEAVING]
    if too_late:
        # The rows that lead up to it without a break were no last pay either.
        first = too_late[0]
        while first and days[first] - days[first - 1] <= _BETWEEN_PAY_DAYS:
            first -= 1
        starts.append(max(int(month_start(np.array(days[first]))), stopped + 1))
    return min(starts, default=None)
