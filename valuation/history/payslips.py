"""Members' rows of contributions as they stand today, each with what is known of its pay."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ledger import news, pay_details, schema
from ledger.books import Books
from ledger.keys import Keys, listed, places_in
from ledger.news import MoneyKind
from ledger.rows import Rows, groups, joined, looked_up, netted, only, size, summed, take
from ledger.years import LAST_YEAR, NEVER

_COLUMNS = (
    *("member", "origin_batch", "origin_row", "sign", "effective", "happened", "kind"),
    *("employee", "employer", "salary"),
)


@dataclass(frozen=True)
class Payslips:
    """One place in each array for each row. `ledger/pay_details.py` explains those about pay.

    There can be a million rows, and most arrays say the same of all. So arrays are shared and
    never written to, and one that repeats a single value may take no room.
    """

    place: np.ndarray  # of its member, among the keys that were read
    day: np.ndarray  # on which it counts
    arrived: np.ndarray  # the day from which the fund had its money
    employee: np.ndarray
    employer: np.ndarray
    sacrifice: np.ndarray  # a part of that
    is_refund: np.ndarray
    pay: np.ndarray
    pay_given: np.ndarray
    yearly_salary: np.ndarray
    first_day: np.ndarray
    last_day: np.ndarray
    back_pay: np.ndarray
    paid_by: np.ndarray
    kept: np.ndarray  # the share of it that has not been refunded

    def __len__(self) -> int:
        return len(self.place)

    @cached_property
    def money(self) -> np.ndarray:
        return self.employee + self.employer

    @cached_property
    def has_period(self) -> np.ndarray:
        return self.last_day != 0

    @cached_property
    def earliest_day(self) -> np.ndarray:
        """The first on which it bears."""
        if not self.has_period.any():
            return self.day
        return np.where(self.has_period, np.minimum(self.first_day, self.day), self.day)

    def has_rows(self, members: int) -> np.ndarray:
        """Which of so many members have any."""
        found = np.zeros(members, bool)
        found[self.place] = True
        return found

    def take(self, which: np.ndarray) -> "Payslips":
        """Those at some places, or where a mask is true."""
        if which.dtype == bool:
            if which.all():
                return self
            which = np.flatnonzero(which)
        return Payslips(**{one.name: _at(getattr(self, one.name), which) for one in fields(self)})


def _at(column: np.ndarray, rows: np.ndarray) -> np.ndarray:
    repeats_one_value = len(column) and column.strides == (0,)
    return np.broadcast_to(column[0], len(rows)) if repeats_one_value else column[rows]


@dataclass(frozen=True)
class Payroll:
    """The rows that bear on the years from some year on."""

    in_force: Payslips  # in the order of the members, and each one's in the order of recording
    reversed: Payslips  # in a later year than they were booked in
    booked: Rows  # as the journal has them, by the day on which they take effect


def read_payroll(books: Books, members: Keys, first_year: int, restated: np.ndarray) -> Payroll:
    """`restated` marks those whose position before `first_year` allows for its late news already.

    For anyone else, a row from before `first_year` counts on the day on which it took effect.
    """
    start = books.calendar.first_day(first_year)
    booked = _standing(books, members, first_year, LAST_YEAR)
    rows, undone = _without_pairs(booked)

    is_old = np.maximum(rows["happened"], books.calendar.first_day(books.first_year)) < start
    allowed_for = is_old & (rows["effective"] == start)
    allowed_for &= restated[places_in(members, rows["member"])]
    as_booked = is_old & ~allowed_for
    # What is left of a sign of -1 undoes a row of an earlier year.
    counts = (rows["sign"] > 0) | ~allowed_for
    earlier = _earlier_rows(books, members, first_year, restated, booked)
    rows = only(rows | {"as_booked": as_booked}, counts)
    if size(earlier):
        rows = joined([rows, earlier | {"as_booked": np.zeros(size(earlier), bool)}])
    rows = take(rows, np.argsort(rows["member"], kind="stable"))
    return Payroll(
        in_force=_as_back_pay(_payslips(books, members, rows), rows["as_booked"]),
        reversed=_payslips(books, members, undone),
        booked=booked,
    )


def _standing(books: Books, members: Keys, first_year: int, last_year: int) -> Rows:
    table = schema.contributions
    batches = news.batches_with(books, table, first_year, last_year)
    days = range(books.calendar.first_day(first_year), books.calendar.last_day(last_year) + 1)
    rows = books.read(table, batches, _COLUMNS, within={"effective": days}, members=members)
    if (rows["sign"] > 0).all():
        return rows
    return netted(rows, (*news.ORIGIN, "effective"), "sign")


def _without_pairs(rows: Rows) -> tuple[Rows, Rows]:
    """The rows that no other undoes, and the originals of those that a later year undid."""
    if (rows["sign"] > 0).all():
        return rows, take(rows, slice(0))
    origin, first = groups(*(rows[key] for key in news.ORIGIN))
    cancelled = (summed(origin, rows["sign"], len(first)) == 0)[origin]
    return take(rows, ~cancelled), take(rows, cancelled & (rows["sign"] > 0))


def _earlier_rows(
    books: Books, members: Keys, first_year: int, restated: np.ndarray, later: Rows
) -> Rows:
    """Rows of earlier years that a refund can take back, or whose period runs on past them."""
    parts = [take(later, slice(0))]
    if first_year > books.first_year:
        taking_back = np.unique(later["member"][later["employee"] + later["employer"] < 0])
        taking_back = np.intersect1d(taking_back, listed(members)[restated])
        running_on = np.setdiff1d(_paid_in_advance(books, members, first_year), taking_back)
        parts.append(_standing(books, taking_back, books.first_year, first_year - 1))
        parts.append(_standing(books, running_on, first_year - 1, first_year - 1))
    rows, _ = _without_pairs(joined(parts))
    if not size(rows):
        return rows
    undone_later = looked_up(*([part[key] for key in news.ORIGIN] for part in (rows, later))) >= 0
    return take(rows, (rows["sign"] > 0) & ~undone_later)


def _paid_in_advance(books: Books, members: Keys, year: int) -> np.ndarray:
    table = schema.pay_details
    start = books.calendar.first_day(year)
    running_on = {"happened": range(-NEVER, start), "last_day": range(start, 4 * NEVER)}
    batches = news.batches_with(books, table, year - 1)
    rows = books.read(table, batches, ["member"], within=running_on, members=members)
    return np.unique(rows["member"])


def _payslips(books: Books, members: Keys, rows: Rows) -> Payslips:
    details = pay_details.details_to_read(books, rows, members)
    sign = rows["sign"]
    first_day = books.calendar.first_day(books.first_year)
    # A row from before the books began says nothing about service in them.
    too_early = (rows["happened"] < first_day) & (details["last_day"] == 0)
    undoes = sign < 0

    def signed(amounts: np.ndarray) -> np.ndarray:
        return sign * amounts if undoes.any() else amounts

    employee, employer = signed(rows["employee"]), signed(rows["employer"])
    return Payslips(
        place=places_in(members, rows["member"]),
        day=np.maximum(rows["happened"], first_day),
        arrived=rows["effective"],
        employee=employee,
        employer=employer,
        sacrifice=signed(details["sacrifice"]),
        is_refund=(rows["kind"] == books.code(MoneyKind.REFUND)) & (sign > 0),
        pay=signed(details["pay"]),
        pay_given=details["pay_given"] > 0,
        yearly_salary=details["yearly_salary"],
        first_day=details["first_day"],
        last_day=details["last_day"],
        back_pay=(details["back_pay"] > 0) | too_early | undoes | (employee + employer < 0),
        paid_by=details["paid_by"],
        kept=np.broadcast_to(1.0, len(sign)),
    )


def _as_back_pay(slips: Payslips, which: np.ndarray) -> Payslips:
    """These rows count when their money arrived, and cover no service."""
    if not which.any():
        return slips
    return replace(
        slips,
        day=np.where(which, slips.arrived, slips.day),
        first_day=np.where(which, 0, slips.first_day),
        last_day=np.where(which, 0, slips.last_day),
        back_pay=slips.back_pay | which,
    )
