"""Holding a member's payments, and releasing them. What falls due meanwhile stays owed."""

from dataclasses import dataclass

from administration.booking import Booking
from administration.controls.orders import Order, carry_out
from administration.lookups.owed import owed_today
from administration.payments.recovering import left_and_not_arrived
from administration.receipts import Receipt
from ledger import payments
from ledger.books import Books
from ledger.errors import Refusal
from ledger.facts import SuspensionFacts
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.register import member_key, one_member


def suspend(
    db: Database, member: str, *, dry_run: bool = False, reason: str = "", by: str | None = None
) -> Receipt:
    """Hold all of a member's payments, from the next run on."""
    return carry_out(db, SuspendOrder(member), dry_run=dry_run, by=by, reason=reason)


@dataclass
class SuspendOrder(Order[Receipt]):
    command = "suspend"
    member: str

    def work(self, booking: Booking) -> Receipt:
        member = self.member
        key = member_key(booking.books, member)
        if since := payments.suspended(booking.books).get(key):
            raise Refusal("conflict", f"Member {member} is suspended already, by batch {since}.")
        sealed = booking.seal(booking.batch(BatchKind.SUSPENSION), SuspensionFacts(member=key))
        whose = f"the payments of member {member}"
        summary = (
            f"Suspended {whose}, as batch {sealed}." if sealed else f"This would hold {whose}."
        )
        warnings = list(booking.warnings)
        if run := payments.undelivered(booking.books):
            cause = f"Run {run} is booked and waits for its file, which this does not change"
            warnings.append(f"{cause}. To hold a payment of it, see `cdc cancel`.")
        return Receipt(sealed, summary, 1, warnings=warnings)

    def in_words(self, books: Books, result: Receipt) -> str:
        return f"hold the payments of member {self.member}"


def resume(
    db: Database, member: str, *, dry_run: bool = False, reason: str = "", by: str | None = None
) -> Receipt:
    """Let a member's payments go out again. The next run sends all that was held."""
    return carry_out(db, ResumeOrder(member), dry_run=dry_run, by=by, reason=reason)


@dataclass
class ResumeOrder(Order[Receipt]):
    command = "resume"
    member: str

    def work(self, booking: Booking) -> Receipt:
        member = self.member
        books = booking.books
        key = member_key(books, member)
        if key not in payments.suspended(books):
            raise Refusal("conflict", f"Member {member} is not suspended.")
        held = _arrears(books, key)
        sealed = booking.seal(booking.batch(BatchKind.RESUMPTION), SuspensionFacts(member=key))
        whose = f"the payments of member {member}"
        summary = (
            f"Resumed {whose}, as batch {sealed}." if sealed else f"This would resume {whose}."
        )
        summary += f" The next run sends {books.currency.text(held)} of arrears." * bool(held)
        amount = books.currency.major(held)
        return Receipt(sealed, summary, 1, amount=amount, warnings=booking.warnings)

    def in_words(self, books: Books, result: Receipt) -> str:
        return f"resume the payments of member {self.member}, with the arrears"

    def what_has_moved(self, then: Books, now: Books, result: Receipt) -> str:
        key = member_key(now, self.member)
        since = payments.suspended(now.through((result.batch or now.head + 1) - 1)).get(key)
        is_same = since == payments.suspended(then).get(key)
        return "" if is_same else f"member {self.member} was suspended anew, in batch {since}"


def _arrears(books: Books, key: int) -> int:
    """Even someone who is overpaid gets what the scheme's limit has left them."""
    owed = owed_today(books, one_member(key))[0][0]
    return int(max(owed, left_and_not_arrived(books)[key - 1]))
