"""Correcting one member's capital or pension, as after a ruling."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from administration.booking import Booking
from administration.controls.orders import Order, carry_out
from administration.dependants.persons import IS_NO_MEMBER, have_drawn
from administration.receipts import Receipt
from ledger import queries, schema
from ledger.books import Books
from ledger.errors import Refusal
from ledger.facts import BenefitCorrectionFacts
from ledger.flows import Flow
from ledger.keys import listed
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.money import Amount
from ledger.register import member_key, one_member, register
from ledger.settled_days import settled_rows
from ledger.status import Status, has_gone
from ledger.years import date_of
from policies.holdings import Holding
from policies.settling import settling
from valuation.closing import Closing, latest_closing


def adjust(
    db: Database,
    member: str,
    *,
    capital: Amount = 0,
    pension: Amount = 0,
    reason: str,
    dry_run: bool = False,
    by: str | None = None,
) -> Receipt:
    """Add an amount to a member's capital or yearly pension, or with a minus take it off.

    It counts from the first day of the open year, on the last valuation's terms, and the scheme
    bears it. Capital buys pension where the member holds one, and is paid out if they have gone.
    """
    if not reason.strip():
        raise Refusal("bad-argument", "A corrected benefit needs its reason: --reason.")
    order = AdjustOrder(member, str(capital), str(pension))
    return carry_out(db, order, dry_run=dry_run, by=by, reason=reason)


@dataclass
class AdjustOrder(Order[Receipt]):
    command = "adjust"
    member: str
    capital: str
    pension: str

    def work(self, booking: Booking) -> Receipt:
        member, capital, pension = self.member, self.capital, self.pension
        books = booking.books
        currency = books.currency
        key = member_key(books, member)
        more_capital = currency.minor(capital, "The capital")
        more_pension = currency.minor(pension, "The pension")
        if bool(more_capital) == bool(more_pension):
            cause = "Give the amount to add, or with a minus to take off"
            raise Refusal("bad-argument", f"{cause}, as either --capital or --pension.")
        closing = latest_closing(books).part(one_member(key))
        _require_adjustable(closing, member)
        _require_held(closing, member, more_capital, more_pension)

        batch = booking.batch(BatchKind.BENEFIT_CORRECTION)
        batch.add(
            schema.benefit_corrections,
            member=key,
            origin_batch=batch.id,
            origin_row=1,
            sign=1,
            effective=books.opens,
            happened=books.opens,
            kind=0,
            capital=more_capital,
            pension=more_pension,
        )
        facts = BenefitCorrectionFacts(member=key, capital=more_capital, pension=more_pension)
        booked = booking.seal(batch, facts)

        amount = more_capital or more_pension
        what = f"the {'capital' if more_capital else 'yearly pension'} of member {member}"
        by_how_much = f"by {currency.text(abs(amount))} from the start of {books.open_year}"
        if booked is None:
            summary = f"This would {'raise' if amount > 0 else 'lower'} {what} {by_how_much}."
        else:
            done = "Raised" if amount > 0 else "Lowered"
            summary = f"{done} {what} {by_how_much}, as batch {booked}."
        return Receipt(booked, summary, 1, amount=currency.major(amount), warnings=booking.warnings)

    def in_words(self, books: Books, result: Receipt) -> str:
        what = "capital" if books.currency.minor(self.capital, "The capital") else "yearly pension"
        return f"change the {what} of member {self.member} by {result.amount:+,f}"


def _require_adjustable(closing: Closing, member: str) -> None:
    books, rule = closing.books, closing.scheme.rule
    if closing.batch is None:
        advice = "Correct the opening balances or the contributions instead."
        raise Refusal("wrong-year", f"No valuation has set any terms yet. {advice}")
    if settling(rule) is None:
        advice = "Reopen the years back to the mistake with `cdc reopen`, and correct it there."
        raise Refusal(
            "not-applicable", f"The rule {rule.kind} cannot restate single members. {advice}"
        )
    details = register(books, closing.span)
    if details.withdrawn[0]:
        raise Refusal("conflict", f"Member {member} was withdrawn.")
    if details.is_dependant[0]:
        _require_a_survivor(closing, member)
    elif details.joined[0] > books.calendar.last_day(books.open_year):
        raise Refusal("conflict", f"Member {member} only joins after {books.open_year}.")


def _require_a_survivor(closing: Closing, member: str) -> None:
    books = closing.books
    is_waiting = closing.position.status[0] == Status.PENDING
    if is_waiting or not have_drawn(books, listed(closing.span))[0]:
        raise Refusal(
            "conflict",
            f"{member} {IS_NO_MEMBER}, and drew no pension when {books.open_year} began. One that "
            "starts since follows from the member's: adjust that, or wait for the valuation.",
        )


def _pension_starts(closing: Closing) -> dt.date | None:
    """The day of a retirement that has been settled since the closing."""
    books = closing.books
    rows = settled_rows(books, books.open_year, members=closing.span)
    days = rows["effective"][rows["pension"] > 0]
    return date_of(days[0]) if len(days) else None


def _require_held(closing: Closing, member: str, capital: int, pension: int) -> None:
    """Nothing can be taken that is not there, and a pension changed only where there is one."""
    books, position = closing.books, closing.position
    gone = has_gone(position.status)[0]
    if pension:
        if not closing.scheme.rule.holds_pensions and (started := _pension_starts(closing)):
            cause = (
                f"Member {member} held capital when {books.open_year} began, and retired with it"
            )
            advice = "Until that year is valued, give --capital, and they are settled anew."
            raise Refusal("conflict", f"{cause} on {started}. {advice}")
        if gone or not (closing.scheme.rule.holds_pensions or position.status[0] == Status.RETIRED):
            raise Refusal("conflict", f"Member {member} holds no pension here. Give --capital.")
        what, held = "a yearly pension of", int(closing.holding(Holding.BUILT_UP)[0])
    elif gone:
        paid = queries.entries(books, flows=[Flow.LUMP_SUM], members=closing.span)
        earlier = int(np.sum(paid["amount"], where=paid["happened"] < books.opens))
        what, held = "lump sums of", earlier + int(position.lump_sum[0])
    else:
        what, held = "a value of", int(position.value[0])
    if -(capital or pension) > held:
        cause = f"Member {member} had only {what} {books.currency.text(held)}"
        raise Refusal("conflict", f"{cause} when {books.open_year} began.")
