"""Booking a refund. `valuation/history/refund_matching.py` decides what it takes back."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from administration.booking import Booking
from administration.controls.orders import Order, carry_out
from administration.dependants.persons import require_a_member
from administration.payments.refund_limits import refundable, restates_members
from administration.receipts import Receipt
from ledger import news, queries, schema
from ledger.books import Books
from ledger.errors import Refusal
from ledger.facts import RefundFacts
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.money import Amount
from ledger.news import MoneyKind
from ledger.register import member_key, one_member
from ledger.rows import Rows, objects, size
from ledger.settled_days import settled_rows
from ledger.settlements import latest_positions
from ledger.status import Event, Status
from ledger.years import date_of, given_day


def refund(
    db: Database,
    member: str,
    *,
    date: dt.date | str,
    employee: Amount = 0,
    employer: Amount = 0,
    dry_run: bool = False,
    reason: str = "",
    by: str | None = None,
) -> Receipt:
    """Take contributions out again, the latest first, with the benefit that they bought.

    The next payment run sends the member their own part.
    """
    day = str(date_of(given_day(date, "The date")))
    order = RefundOrder(member, day, str(employee), str(employer))
    return carry_out(db, order, dry_run=dry_run, by=by, reason=reason)


@dataclass
class RefundOrder(Order[Receipt]):
    command = "refund"
    member: str
    date: str
    employee: str
    employer: str

    def work(self, booking: Booking) -> Receipt:
        member, date, employee, employer = self.member, self.date, self.employee, self.employer
        books = booking.books
        currency = books.currency
        key = member_key(books, member)
        require_a_member(books, key, member, "contributions to refund")
        day = given_day(date, "The date")
        own = currency.minor(employee, "The refund")
        employers = currency.minor(employer, "The refund")
        total = own + employers
        if min(own, employers) < 0 or not total:
            cause = "Give the amount to refund, above 0, as --employee or --employer."
            raise Refusal("bad-argument", cause)

        paid = news.in_force(books, schema.contributions, members=one_member(key))
        same_amounts = (paid["employee"] == -own) & (paid["employer"] == -employers)
        if (same_amounts & (paid["happened"] == day)).any():
            summary = f"This refund to member {member} has been booked already."
            return Receipt(None, summary, repeats=1)
        _require_paid_in(books, member, paid, day, {"employee": own, "employer": employers})
        if not restates_members(books) and not _is_held(books, key, total):
            raise Refusal("conflict", f"The books hold less than that for member {member}.")

        batch = booking.batch(BatchKind.REFUND)
        figures = {
            "member": key,
            "origin_batch": batch.id,
            "origin_row": 1,
            "sign": 1,
            "happened": day,
            "effective": max(day, books.opens),
            "kind": batch.code(MoneyKind.REFUND),
            "employee": -own,
            "employer": -employers,
            "salary": -_pay_behind(paid, total),
        }
        row = {name: np.array([figure]) for name, figure in figures.items()}
        news.record(batch, schema.contributions, row | {"reference": objects([""])})
        booked = booking.seal(batch, RefundFacts(member=key, amount=total))

        what = f"{currency.text(total)} for member {member}"
        summary = f"Refunded {what}, as batch {booked}." if booked else f"{what} would be refunded."
        nothing_left = total == (paid["employee"] + paid["employer"]).sum()
        warnings = [*_advice(books, key, employers, nothing_left), *booking.warnings]
        return Receipt(booked, summary, 1, amount=currency.major(total), warnings=warnings)

    def in_words(self, books: Books, result: Receipt) -> str:
        own = books.currency.text(books.currency.minor(self.employee, "The refund"))
        whose = f"the contributions of member {self.member}"
        return f"refund {result.amount:,f} of {whose} on {self.date}, {own} of it to the member"


def _is_held(books: Books, key: int, amount: int) -> bool:
    return bool(queries.covered(books, np.array([key]), np.array([-amount]))[key - 1])


def _require_paid_in(
    books: Books, member: str, paid: Rows, day: int, parts: dict[str, int]
) -> None:
    for payer, amount in parts.items():
        most = refundable(paid, payer, day)
        if amount > most:
            cause = f"The {payer} had paid only {books.currency.text(most)} for member {member}"
            raise Refusal("conflict", f"{cause} by then that has not been refunded.")


def _advice(books: Books, key: int, employers: int, nothing_left: bool) -> Iterator[str]:
    if employers:
        amount = books.currency.text(employers)
        yield f"Return {amount} to the employer: payment files hold members only."
    position = latest_positions(books, one_member(key))
    if position.pension[0] > 0:
        yield "This member has retired, so the refund lowers their pension."
    events = news.in_force(books, schema.events, members=one_member(key))
    settled = settled_rows(books, members=one_member(key))
    has_events = size(settled) or (events["kind"] != books.code(Event.DEFER)).any()
    if nothing_left and not has_events and position.status[0] in (Status.PENDING, Status.ACTIVE):
        yield "All that was paid is refunded. If the member has opted out, book their `leave` too."


def _pay_behind(paid: Rows, refunded: int) -> int:
    """It counts only where the refund cannot be matched to its rows: see `refund_matching.py`."""
    contributions = int((paid["employee"] + paid["employer"]).sum())
    return refunded * int(paid["salary"].sum()) // max(contributions, refunded)
