"""Members who were sent more than fell due, and what becomes of that money."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from administration.booking import Booking
from administration.controls.orders import Order, carry_out
from administration.lookups.owed import owed_today
from administration.payments.estates import survivors_of_the_overpaid
from administration.receipts import Receipt
from file_formats.writing.sheets import Sheet, frame
from ledger import news, schema
from ledger.accounts import Account
from ledger.batch import Batch
from ledger.books import Books, open_books
from ledger.errors import Refusal
from ledger.facts import RecoveryFacts
from ledger.flows import Flow
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.money import Amount
from ledger.register import at_keys, member_ids, member_key, named, people
from ledger.relations import has_dependants
from ledger.rows import take
from ledger.years import NEVER, iso_dates
from valuation.dues import owed_after_dues

if TYPE_CHECKING:
    import pandas as pd


def overpayments(db: Database) -> "pd.DataFrame":
    """Members who have been sent more than fell due, with the date of any death.

    Where there are dependants, any survivor is named with what is due to them and not sent yet.
    """
    with open_books(db) as books:
        owed = owed_after_dues(Batch.trial(books))
        deaths = news.days_of_death(books, news.in_force(books, schema.events))
        columns = {
            "member_id": member_ids(books),
            "name": people(books).names,
            "died": np.where(deaths == NEVER, "", iso_dates(deaths)),
            "overpaid": -owed,
        }
        money = ["overpaid"]
        if has_dependants(books):
            pairs, survivor = survivors_of_the_overpaid(books, owed), np.zeros(len(owed), np.int64)
            survivor[pairs["member"] - 1] = pairs["survivor"]
            columns["survivor"] = at_keys(columns["member_id"], survivor, "")
            columns["owed_to_survivor"] = at_keys(np.maximum(owed, 0), survivor, 0)
            money.append("owed_to_survivor")
        return frame([Sheet(take(columns, owed < 0), tuple(money), books.currency)])


def recover(
    db: Database,
    member: str,
    amount: Amount | None = None,
    *,
    write_off: bool = False,
    reason: str = "",
    by: str | None = None,
) -> Receipt:
    """Book an overpayment, by default all of it, as paid back or as written off."""
    order = RecoverOrder(member, None if amount is None else str(amount), write_off)
    return carry_out(db, order, by=by, reason=reason)


@dataclass
class RecoverOrder(Order[Receipt]):
    command = "recover"
    member: str
    amount: str | None
    write_off: bool

    def work(self, booking: Booking) -> Receipt:
        member, amount, write_off = self.member, self.amount, self.write_off
        books = booking.books
        currency = books.currency
        key = member_key(books, member)
        kind = BatchKind.WRITE_OFF if write_off else BatchKind.RECOVERY
        batch = booking.batch(kind)
        overpaid = _overpaid(batch, key)
        minor = overpaid if amount is None else currency.minor(amount, "The amount")
        if not 0 < minor <= overpaid:
            cause = f"Member {member} is overpaid by {currency.text(max(overpaid, 0))}."
            raise Refusal("conflict", cause)
        booking.store(batch, _book_recovery(batch, key, minor, overpaid))
        done = "Wrote off" if write_off else "Recovered"
        summary = f"{done} {currency.text(minor)} of member {member}, as batch {batch.id}."
        return Receipt(
            batch.id, summary, 1, amount=currency.major(minor), warnings=booking.warnings
        )

    def in_words(self, books: Books, result: Receipt) -> str:
        how = "written off" if self.write_off else "paid back"
        return f"book {result.amount:,f} that member {self.member} was overpaid as {how}"


def overpaid_before(books: Books, keys: np.ndarray) -> list[str]:
    """A warning, if money that some members turn out not to have got will not all be sent again."""
    forgiven = [
        books.header(one).facts(RecoveryFacts) for one in books.of_kind(BatchKind.WRITE_OFF)
    ]
    had_too_much = (owed_today(books, keys)[0] < 0) | np.isin(
        keys, [one.member for one in forgiven]
    )
    if not had_too_much.any():
        return []
    return [
        f"For {named(books, keys[had_too_much])}, it first makes good what was overpaid or written "
        "off, so less may be sent again. See `cdc member`."
    ]


def undo_recovery(booking: Booking, target: Header) -> Receipt:
    """Book the opposite of a recovery or a write-off, as another batch of its kind."""
    books, facts = booking.books, target.facts(RecoveryFacts)
    others = map(books.header, books.of_kind(BatchKind.RECOVERY, BatchKind.WRITE_OFF))
    if facts.reverses or any(one.facts(RecoveryFacts).reverses == target.id for one in others):
        cause = f"Batch {target.id} has been reversed already, or is a reversal."
        raise Refusal("conflict", cause)
    batch = booking.batch(BatchKind(target.kind))
    if batch.kind is BatchKind.WRITE_OFF:
        # Later news may have cancelled part of it already, so what is left is worked out afresh.
        owed_after_dues(batch, lapsing=target.id)
        booking.store(batch, replace(facts, amount=-facts.amount, reverses=target.id))
    else:
        overpaid = _overpaid(batch, facts.member)
        booking.store(
            batch, _book_recovery(batch, facts.member, -facts.amount, overpaid, target.id)
        )
    return Receipt(batch.id, f"Reversed batch {target.id}, as batch {batch.id}.", 1)


def _overpaid(batch: Batch, key: int) -> int:
    """This also brings everyone's dues up to date in the batch."""
    return -int(owed_after_dues(batch)[key - 1])


def _book_recovery(
    batch: Batch, key: int, amount: int, overpaid: int, reverses: int | None = None
) -> RecoveryFacts:
    if batch.kind is BatchKind.WRITE_OFF:
        # The scheme makes the member a gift of it, which cancels their debt.
        sent = 0
        batch.post(
            Flow.WRITE_OFF,
            Account.RESERVE,
            Account.ASSETS,
            amount,
            member=key,
            effective=batch.books.opens,
        )
    else:
        sent = -amount
        batch.add(schema.payments, member=key, amount=sent, carried=amount - overpaid)
    return RecoveryFacts(member=key, amount=amount, sent=sent, reverses=reverses)
