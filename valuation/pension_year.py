"""One scheme year's pensions: what is booked for it, and the entries that make that what is due."""

import numpy as np

from ledger import queries, schema
from ledger.accounts import Account
from ledger.batch import Batch
from ledger.books import MEMBERS_PER_READ
from ledger.flows import Flow
from ledger.keys import Keys, listed, places_in
from ledger.rows import Rows, empty, joined, looked_up, netted, take
from valuation.cash_flows import DatedAmounts
from valuation.closing import Closing
from valuation.instalments import DueDays, Pensions
from valuation.settled_dues import SettledDues

DUE_COLUMNS = ("member", "happened", "amount")


def book_missing(
    batch: Batch, flow: Flow, wanted: DatedAmounts, booked: Rows, through: int
) -> DatedAmounts:
    """Bring single payments to what is due, and return those that are.

    One whose day has not come waits, though one that is booked already is still put right.
    """
    booked = netted(booked, ("member", "happened"), "amount")
    is_booked = looked_up([wanted.member, wanted.day], [booked["member"], booked["happened"]]) >= 0
    due = wanted.take((wanted.day <= through) | is_booked)
    rows = due - DatedAmounts(booked["member"], booked["happened"], booked["amount"])
    missing = netted(vars(rows), ("member", "day"), "amount")
    paid_from = Account.PAYABLE if flow == Flow.LUMP_SUM else Account.IN_PAYMENT
    batch.post(
        flow,
        paid_from,
        Account.ASSETS,
        missing["amount"],
        member=missing["member"],
        effective=missing["day"],
    )
    return due


class PensionYear:
    """For the members of a closing. Its instalments must be booked before all else.

    An entry is for one of the year's due days, is the first part of a pension that started between
    two, or puts right an instalment of a closed year.
    """

    def __init__(self, batch: Batch, level: Closing, year: int, settled: SettledDues) -> None:
        self._batch = batch
        self._span = level.span
        self._year = year
        self._settled = settled
        self._due_days = DueDays.of(year, level.scheme, is_adjusted=year == level.year + 1)
        self._days = self._due_days.days
        self._first_parts = [empty(schema.entries, DUE_COLUMNS)]
        self._taken_back = [empty(schema.entries, DUE_COLUMNS)]

    def book_instalments(
        self, pensions: Pensions, last_days: np.ndarray, through: int, lists_regular: bool
    ) -> DatedAmounts:
        """Bring the year's instalments to what is due. Returns the first parts that are due.

        If it `lists_regular` ones too, they come before those.
        """
        listing = [vars(DatedAmounts.none())]
        first_parts = np.zeros(len(self._span), np.int64)
        # Some members at a time, since each has a place for every due day.
        for start in range(0, len(self._span), MEMBERS_PER_READ):
            some = slice(start, start + MEMBERS_PER_READ)
            booked, has_entries = self._booked(self._span[some])
            concerned = np.flatnonzero((pensions.yearly[some] != 0) | has_entries)
            keys, places = listed(self._span[some])[concerned], start + concerned
            due, first_parts[places] = pensions.take(places).instalments(
                self._due_days, last_days[places]
            )
            due = self._book_regular(keys, due, booked[concerned], last_days[places], through)
            if lists_regular:
                row, column = np.nonzero(due)
                listing.append(vars(DatedAmounts(keys[row], self._days[column], due[row, column])))
        first = DatedAmounts(listed(self._span), pensions.starts, first_parts).take(
            first_parts != 0
        )
        first = book_missing(self._batch, Flow.PENSION, first, joined(self._first_parts), through)
        return DatedAmounts(**joined([*listing, vars(first)]))

    def _booked(self, members: Keys) -> tuple[np.ndarray, np.ndarray]:
        """[member, due day] What is booked, and who has any such entry. Others are put aside."""
        books, year, days = self._batch.books, self._year, self._days
        booked = np.zeros((len(members), len(days)), np.int64)
        has_entries = np.zeros(len(members), bool)
        for rows in queries.entry_chunks(
            books, year, year, flows=[Flow.PENSION], names=DUE_COLUMNS, members=members
        ):
            instalment = np.minimum(np.searchsorted(days, rows["happened"]), len(days) - 1)
            is_regular = days[instalment] == rows["happened"]
            if not is_regular.all():
                is_earlier = rows["happened"] < days[0]
                self._taken_back.append(take(rows, is_earlier))
                self._first_parts.append(take(rows, ~is_regular & ~is_earlier))
                rows, instalment = take(rows, is_regular), instalment[is_regular]
            places = places_in(members, rows["member"])
            has_entries[places] = True
            np.add.at(booked.reshape(-1), places * len(days) + instalment, rows["amount"])
        return booked, has_entries

    def _book_regular(
        self,
        keys: np.ndarray,
        due: np.ndarray,
        booked: np.ndarray,
        last_days: np.ndarray,
        through: int,
    ) -> np.ndarray:
        """`due` and `booked` are by member and due day. Returns what is booked afterwards."""
        days = self._days
        # While no valuation has set this year's level, what has been booked stands, unless a death
        # or a settlement says otherwise.
        if self._year != self._batch.books.open_year:
            stands = (booked != 0) & (last_days[:, None] >= days)
            stands[np.isin(keys, self._settled.ever())] = False
            due = np.where(stands, booked, due)
        # It is booked once its day has come. One that an earlier run paid ahead stays booked.
        due[(days > through) & (booked == 0)] = 0
        row, column = np.nonzero(due != booked)
        self._post(due[row, column] - booked[row, column], keys[row], days[column], days[column])
        return due

    def set_aside_closed_years(self, members: np.ndarray) -> int:
        """Leave what is booked for some members' closed years as it is. Returns its sum."""
        booked = joined(self._taken_back)
        theirs = members[places_in(self._span, booked["member"])]
        self._taken_back = [take(booked, ~theirs)]
        return int(booked["amount"][theirs].sum())

    def book_taken_back(self, wanted: Rows) -> None:
        """Bring what this year takes back of closed years' instalments to `wanted`."""
        booked = joined(self._taken_back)
        undone = booked | {"amount": -booked["amount"]}
        change = netted(joined([wanted, undone]), ("member", "happened"), "amount")
        self._post(change["amount"], change["member"], int(self._days[0]), change["happened"])

    def _post(
        self,
        amounts: np.ndarray,
        keys: np.ndarray,
        effective: np.ndarray | int,
        happened: np.ndarray,
    ) -> None:
        self._batch.post(
            Flow.PENSION,
            Account.IN_PAYMENT,
            Account.ASSETS,
            amounts,
            member=keys,
            effective=effective,
            happened=happened,
        )
