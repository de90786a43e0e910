"""Contributions that are dated after a member left: a last pay, or a rejoining."""

from collections import defaultdict

import numpy as np

from file_formats.reading.kinds.administration.records import FileRecords
from ledger import news, pay_details, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import first_few
from ledger.rows import Rows, looked_up, take
from ledger.settlements import latest_positions
from ledger.status import Event, Status, is_any
from ledger.years import NEVER, date_of
from valuation.life_events import PayDay, resumed_on

_DAYS_NAMED = 5


class Absences:
    """For each leaving, the time until that member's next event."""

    def __init__(self, batch: Batch, events: Rows) -> None:
        events = take(events, events["kind"] != batch.known_code(Event.DEFER))
        leaves = events["kind"] == batch.known_code(Event.LEAVE)
        order = np.lexsort([~leaves, events["happened"], events["member"]])
        keys, days, leaves = events["member"][order], events["happened"][order], leaves[order]
        until = np.where(np.diff(keys, append=0) == 0, np.roll(days, -1), NEVER)
        self.member, self.left, self.until = keys[leaves], days[leaves], until[leaves]

    def around(self, rows: Rows) -> np.ndarray:
        """The absence in which each row of contributions begins, or -1."""
        days = np.where(rows["last_day"] != 0, rows["first_day"], rows["happened"])
        if not len(self.member):
            return np.full(len(days), -1)
        width = 4 * NEVER
        place = np.searchsorted(self.member * width + self.left, rows["member"] * width + days) - 1
        within = (self.member[place] == rows["member"]) & (days < self.until[place])
        return np.where(within, place, -1)

    def pay_days(self, rows: Rows) -> dict[int, list[PayDay]]:
        """By absence, its rows that stand for work."""
        absence = self.around(rows)
        at_work = (absence >= 0) & _for_work(rows)
        found = defaultdict(list)
        columns = (absence, rows["happened"], rows["first_day"])
        for one, day, first_day in zip(*(part[at_work].tolist() for part in columns), strict=True):
            found[one].append(PayDay(day, first_day))
        return found

    def booked_pay_days(self, books: Books, which: np.ndarray) -> dict[int, list[PayDay]]:
        keys = np.unique(self.member[which])
        since = (int(self.left[which].min()), NEVER)
        rows = news.in_force(books, schema.contributions, members=keys, dated=since)
        return self.pay_days(rows | pay_details.details_of(books, rows, keys))

    def resumed(self, absence: int, pay_days: list[PayDay]) -> int:
        """The day of the rejoining that these rows show, or NEVER."""
        day = resumed_on(pay_days, int(self.left[absence]))
        return NEVER if day is None else day


def _for_work(rows: Rows) -> np.ndarray:
    return (rows["employee"] + rows["employer"] > 0) & (rows["back_pay"] == 0)


def check_leavers_rows(
    batch: Batch, records: FileRecords, events: Rows, rows: Rows, new: np.ndarray
) -> np.ndarray:
    """Say which new contributions make a rejoining. Returns those that are only a last pay."""
    books, absences = batch.books, Absences(batch, events)
    absence = np.where(new & _for_work(rows), absences.around(rows), -1)
    away = absence >= 0
    if not away.any():
        return away
    booked = absences.booked_pay_days(books, absence[away])
    before, now = np.full((2, len(absences.member)), NEVER)
    for one, pay_days in absences.pay_days(take(rows, away)).items():
        before[one] = absences.resumed(one, booked[one])
        now[one] = absences.resumed(one, [*booked[one], *pay_days])
    resumed = np.where(away, now[absence], NEVER)
    _warn_of_rejoinings(
        books,
        records,
        rows["member"],
        np.where(resumed != before[absence], resumed, NEVER),
        "the member had left, so this counts as a rejoining from {}. If it is late pay for earlier "
        "service, import it again marked as back_pay, or with its period_start and period_end.",
    )
    return away & (rows["happened"] < resumed)


def check_leavings(
    batch: Batch, records: FileRecords, events: Rows, rows: Rows, new: np.ndarray
) -> None:
    """Say which new leavings are followed by booked contributions that make a rejoining."""
    absences = Absences(batch, events)
    absence = looked_up([rows["member"], rows["happened"]], [absences.member, absences.left])
    leaving = new & (rows["kind"] == batch.known_code(Event.LEAVE))
    if not leaving.any():
        return
    resumed = np.full(len(absences.member), NEVER)
    for one, pay_days in absences.booked_pay_days(batch.books, absence[leaving]).items():
        resumed[one] = absences.resumed(one, pay_days)
    _warn_of_rejoinings(
        batch.books,
        records,
        rows["member"],
        np.where(leaving, resumed[absence], NEVER),
        "the member has later contributions, which count as a rejoining from {}. If they are late "
        "pay for earlier service, import them again marked as back_pay. If they were not due, "
        "see `cdc refund`.",
    )


def _warn_of_rejoinings(
    books: Books, records: FileRecords, keys: np.ndarray, days: np.ndarray, text: str
) -> None:
    rejoins = days != NEVER
    if not rejoins.any():
        return
    # A leaver who has retired since goes on earning as a pensioner, and does not rejoin.
    members, places = np.unique(keys[rejoins], return_inverse=True)
    retired = is_any(latest_positions(books, members).status, Status.RETIRED, Status.RETIRED_OUT)
    rejoins[rejoins] = ~(retired[places] & (days[rejoins] >= books.opens))
    different = np.unique(days[rejoins])
    for day in different[:_DAYS_NAMED].tolist():
        records.table.warn(rejoins & (days == day), text.format(date_of(day)))
    if len(others := different[_DAYS_NAMED:]):
        dates = first_few(map(date_of, others))
        records.table.warn(rejoins & np.isin(days, others), text.format(f"one of {dates}"))
