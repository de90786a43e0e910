"""A few members' status today. It needs no rule, so that look-ups start quickly.

Events and contributions are read by the valuation's own `status_after` and `unreported_work`.
"""

import datetime as dt
from dataclasses import replace

import numpy as np

from ledger import news, payments, schema
from ledger.books import Books
from ledger.positions import positions
from ledger.register import register
from ledger.rows import Rows, take
from ledger.settled_days import settled_rows
from ledger.settlements import overlay
from ledger.status import Event, Status, is_any
from ledger.years import NEVER, day_of
from valuation.history.payslips import Payslips, read_payroll
from valuation.history.refund_matching import after_take_backs
from valuation.history.rejoining import unreported_work
from valuation.life_events import CAN_REJOIN, MemberEvent, in_order_of_time, status_after


def statuses_today(books: Books, keys: np.ndarray) -> np.ndarray:
    """As the open year began, followed through the news since.

    It takes a settlement or a valuation to retire someone by their age, or to pay a leaver out.
    Until then the scheme holds a leaver's rights under any rule: they are deferred.
    """
    today = _today(books)
    restated = overlay(books, books.latest_valuation, keys)
    statuses = restated.over_positions(positions(books, books.latest_valuation, keys)).status
    details = register(books, keys)
    has_joined = (details.joined <= today) & (details.withdrawn == 0)
    settled = settled_rows(books, books.open_year, members=keys)
    has_joined |= np.isin(keys, settled["member"])
    starts = has_joined & (statuses == Status.PENDING)
    statuses[starts] = np.where(details.is_dependant[starts], Status.RETIRED, Status.ACTIVE)

    rows = news.in_force(books, schema.events, members=keys)
    rows = take(rows, (rows["happened"] <= today) & (rows["kind"] != books.code(Event.DEFER)))
    events, left = [], {}
    for one in _events(books, keys, rows, "happened"):
        # Restating has allowed for a late event, but not under every rule. A death holds anyway.
        if one.day >= books.opens or one.event is Event.DIE or not books.valued:
            events.append(one)
        elif one.event is Event.LEAVE:
            left[one.place] = one.day

    # A birthday is no event on record. A settlement counts once it is made, even ahead of its day.
    exits = set(_events(books, keys, settled, "effective"))
    events = in_order_of_time([*events, *exits.difference(events)])

    slips = leavers_rows(books, keys, books.open_year, statuses, restated.covers, rows)
    work = unreported_work(slips, range(books.opens, NEVER), statuses, events, left, True)
    for one in in_order_of_time([*events, *work.rejoinings]):
        old = Status(statuses[one.place])
        statuses[one.place] = status_after(one.event, old, keeps_leavers=one not in exits)
    return statuses


def _events(books: Books, keys: np.ndarray, rows: Rows, day: str) -> list[MemberEvent]:
    places = np.searchsorted(keys, rows["member"]).tolist()
    kinds = map(Event, books.names(rows["kind"]))
    return in_order_of_time(map(MemberEvent, places, rows[day].tolist(), kinds))


def _today(books: Books) -> int:
    """Books that are kept for years to come, as in a trial, have a later today than the clock."""
    return max(day_of(dt.date.today()), books.opens, payments.paid_to(books))


def leavers_rows(
    books: Books,
    keys: np.ndarray,
    year: int,
    statuses: np.ndarray,
    restated: np.ndarray,
    events: Rows,
) -> Payslips:
    """From a year on, less refunds. Only their contributions can show a rejoining."""
    leaving = news.of_kind(books, events, Event.LEAVE)
    leavers = np.flatnonzero(is_any(statuses, *CAN_REJOIN) | np.isin(keys, leaving["member"]))
    slips = read_payroll(books, keys[leavers], year, restated[leavers]).in_force
    slips, _ = after_take_backs(slips, books.calendar, NEVER, np.ones(len(slips), bool))
    return replace(slips, place=leavers[slips.place])
