"""Money for members who are not at work, and members at work with no money left."""

from collections.abc import Iterator

import numpy as np

from administration.checks.fading import known_to_work_on
from administration.checks.findings import Code, Finding
from administration.checks.survey import Examined, first_of_each
from administration.settlements.waiting import exits_until
from ledger import news, schema
from ledger.keys import listed, places_in
from ledger.rows import summed, take
from ledger.status import Event, Status, is_any
from ledger.years import NEVER, date_of
from valuation.ages import members_at
from valuation.life_events import LAST_PAY_AFTER_LEAVING
from valuation.scheme.stored import scheme_record


def money_after_service(some: Examined) -> Iterator[Finding]:
    """A last pay soon after service has ended is ordinary, and so is one for a period within it."""
    paid = some.payments.take(some.with_ends_of_service(some.payments))
    paid = paid.take(paid.money > 0)
    for_day = np.where(paid.has_period, paid.first_day, paid.day - LAST_PAY_AFTER_LEAVING)
    _, ended = some.spells.latest_begun(
        paid.place, np.where(paid.has_period, paid.last_day, paid.day)
    )
    outside = (ended < for_day) & (paid.day >= some.details.joined[paid.place])

    died = some.history.days_of_death()[paid.place]
    after_death = outside & (died < paid.day)
    retired = _retired_on(some, paid.place[outside])[paid.place] < paid.day
    bears = some.bears(paid.earliest_day)
    alive = outside & ~after_death & bears
    # A later year's row casts doubt on a death that is yet to be settled.
    after_death &= bears | (some.bears(died) & (some.status[paid.place] != Status.DEAD))
    unexpected = _not_known_to_work_on(some, paid.place, ended, alive & retired)
    for code, which, since in (
        (Code.CONTRIBUTION_AFTER_DEATH, after_death, "their death"),
        (Code.CONTRIBUTION_AFTER_RETIRING, unexpected, "they retired"),
        (Code.CONTRIBUTION_AFTER_LEAVING, alive & ~retired, "they left"),
    ):
        for row, more in first_of_each(paid.place, which):
            message = (
                f"Contributions of {some.money(paid.money[row])} on {date_of(paid.day[row])} came "
                f"after {since}"
            )
            if code is Code.CONTRIBUTION_AFTER_DEATH:
                message += f" on {date_of(died[row])}"
            elif ended[row] != -NEVER:
                message += f": their service ended on {date_of(ended[row])}"
            yield some.finding(code, paid.place[row], f"{message}.{more}")


def _not_known_to_work_on(
    some: Examined, places: np.ndarray, ended: np.ndarray, which: np.ndarray
) -> np.ndarray:
    """Of some pensioners' rows, those that are still news."""
    if not which.any():
        return which
    pensioners, first = np.unique(places[which], return_index=True)
    known = known_to_work_on(some.books, listed(some.keys)[pensioners], ended[which][first])
    return which & ~np.isin(places, pensioners[known])


def _retired_on(some: Examined, doubtful: np.ndarray) -> np.ndarray:
    """By an event or their age, or NEVER. Birthdays are looked into only at `doubtful` places."""
    books = some.books
    days = np.full(len(some), NEVER)
    for year in reversed(range(books.open_year, some.survey.last_year)):
        if scheme_record(books, year).on_the_day:
            continue
        members = members_at(some.details, some.survey.scheme, year + 1)
        of_age = members.age >= members.retirement_age
        days[of_age & (some.careers.status == Status.RETIRED)] = books.calendar.last_day(year)
    exits = exits_until(books, listed(some.keys)[np.unique(doubtful)], some.survey.days[-1])
    exits = take(exits, exits["event"] == Event.RETIRE)
    np.minimum.at(days, places_in(some.keys, exits["member"]), exits["day"])
    asked = news.of_kind(books, some.events, Event.RETIRE)
    np.minimum.at(days, asked["place"], asked["happened"])
    days[is_any(some.status, Status.RETIRED, Status.RETIRED_OUT)] = -NEVER
    return days


def rejoinings(some: Examined) -> Iterator[Finding]:
    for place, day, _ in some.careers.rejoinings:
        if day > some.survey.until:
            continue
        message = (
            f"Had left, but has contributions again. They count as a rejoining on {date_of(day)}."
        )
        yield some.finding(Code.REJOINING_ASSUMED, place, message)


def refunded_but_active(some: Examined) -> Iterator[Finding]:
    """An opting out whose `leave` was not booked."""
    slips, books = some.history.payslips, some.books
    refunded = np.unique(slips.place[(slips.kept < 1) | (slips.is_refund & some.bears(slips.day))])
    last_day = np.full(len(refunded), books.calendar.last_day(books.open_year))
    _, ended = some.spells.latest_begun(refunded, last_day)
    keys = listed(some.keys)[refunded[ended >= last_day]]
    rows = news.in_force(books, schema.contributions, members=keys)
    left = summed(places_in(keys, rows["member"]), rows["employee"] + rows["employer"], len(keys))
    for place in places_in(some.keys, keys[left == 0]).tolist():
        message = "All that was paid in has been refunded, but they are still active."
        yield some.finding(Code.REFUNDED_BUT_ACTIVE, place, message)
