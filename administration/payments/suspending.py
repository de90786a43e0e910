"""Holding a member's payments, and releasing them. What falls due meanwhile stays owed."""

from administration.booking import Booking, with_booking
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

    def work(booking: Booking) -> Receipt:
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

    return with_booking(db, work, dry_run=dry_run, by=by, reason=reason)


def resume(
    db: Database, member: str, *, dry_run: bool = False, reason: str = "", by: str | None = None
) -> Receipt:
    """Let a member's payments go out again. The next run sends all that was held."""

    def work(booking: Booking) -> Receipt:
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

    return with_booking(db, work, dry_run=dry_run, by=by, reason=reason)


def _arrears(books: Books, key: int) -> int:
    """Even someone who is overpaid gets what the scheme's limit has left them."""
    owed = owed_today(books, one_member(key))[0][0]
    return int(max(owed, left_and_not_arrived(books)[key - 1]))
