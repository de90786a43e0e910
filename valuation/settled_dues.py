"""What settlements on the day have made due, from the open year on."""

import numpy as np

from ledger import settled_days
from ledger.books import Books
from ledger.keys import Keys, places_in
from ledger.rows import take
from ledger.status import Event
from valuation.cash_flows import DatedAmounts
from valuation.closing import Closing
from valuation.instalments import Pensions


class SettledDues:
    """For some members. Arrays by member are for all of them."""

    def __init__(self, books: Books, members: Keys) -> None:
        self._books = books
        self._members = members
        self._latest = settled_days.latest_rows(books, books.open_year, members=members)
        self._rows = settled_days.standing(self._latest)

    def ever(self, year: int | None = None) -> np.ndarray:
        """The keys of those who have a settlement, or had one: in a year, or in any."""
        keys = self._latest["member"]
        if year is not None:
            keys = keys[self._books.calendar.year_of(self._latest["effective"]) == year]
        return np.unique(keys)

    def lump_sums(self, year: int) -> DatedAmounts:
        rows = take(self._rows, self._books.calendar.year_of(self._rows["effective"]) == year)
        lump_sums = DatedAmounts(rows["member"], rows["effective"], rows["lump_sum"])
        return lump_sums.take(lump_sums.amount != 0)

    def last_days(self, deaths: np.ndarray) -> np.ndarray:
        """On which an instalment can be due. A death counts at once, a transfer once settled."""
        gone = take(self._rows, self._rows["kind"] == self._books.code(Event.TRANSFER))
        last_days = deaths.copy()
        places = places_in(self._members, gone["member"])
        last_days[places] = np.minimum(last_days[places], gone["effective"])
        # Someone who came back after a transfer can retire again.
        again, new = self._new_pensions()
        last_days[again] = np.where(new.starts > last_days[again], deaths[again], last_days[again])
        return last_days

    def over(self, pensions: Pensions) -> Pensions:
        """The last valuation's pensions, and those that have started since."""
        return pensions.with_new(*self._new_pensions())

    def in_a_later_year(self, pensions: Pensions, before: Closing, level: Closing) -> Pensions:
        """`pensions` go on from `level`, which is `before` unless a later year was reopened."""
        places, new = self._new_pensions()
        if level.year > before.year:
            # That valuation knew the settlements before it, though some may have been undone since.
            ever = places_in(self._members, self.ever())
            undone = np.setdiff1d(ever[before.benefits.pension[ever] == 0], places)
            nothing = np.zeros(len(undone), np.int64)
            pensions = pensions.with_new(undone, Pensions.going_on(nothing, nothing))
            unknown = pensions.yearly[places] == 0
            places, new = places[unknown], new.take(unknown)
        return pensions.with_new(places, new)

    def _new_pensions(self) -> tuple[np.ndarray, Pensions]:
        rows = take(self._rows, self._rows["pension"] != 0)
        places = places_in(self._members, rows["member"])
        return places, Pensions(rows["pension"], rows["delayed"], rows["effective"])
