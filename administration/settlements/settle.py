"""Settling the retirements, transfers and deaths up to a day, and undoing that."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from administration.booking import Booking
from administration.controls.orders import Order, carry_out
from administration.receipts import Receipt
from administration.settlements.timing import require_near, scheme_on_the_day
from ledger import schema, settled_days
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import Refusal, counted
from ledger.facts import SettlementFacts
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.register import member_ids, named
from ledger.rows import Rows, empty, take
from ledger.settled_days import SettlementTerms
from ledger.status import Event, Status
from ledger.years import NEVER, date_of, given_day
from valuation.scheme.storing import stored_scheme
from valuation.settling.interim import STALE_AFTER
from valuation.settling.settle import SettlementBatch, made_by, members_due, settle_members
from valuation.settling.wording import in_words


@dataclass(frozen=True)
class Settlement:
    """One member's, on one day."""

    member_id: str
    date: dt.date
    event: str
    pension: Decimal  # yearly, from that day
    lump_sum: Decimal


@dataclass(frozen=True)
class SettlementRun:
    """`batch` is None if nothing was written: in a dry run, or if nothing was due."""

    batch: int | None
    through: dt.date
    settlements: list[Settlement]
    pensions: Decimal  # in all
    lump_sums: Decimal
    warnings: list[str]
    waits: bool = False  # for a second person. Then `batch` is the proposal, and nothing is booked


def settle(
    db: Database,
    through: dt.date | str,
    *,
    dry_run: bool = False,
    reason: str = "",
    by: str | None = None,
) -> SettlementRun:
    """Settle all that is due up to a day, each on its own. The next `pay` sends the money."""
    day = given_day(through, "The date")
    return carry_out(db, SettleOrder(str(date_of(day))), dry_run=dry_run, by=by, reason=reason)


@dataclass
class SettleOrder(Order[SettlementRun]):
    command = "settle"
    through: str

    def work(self, booking: Booking) -> SettlementRun:
        day = given_day(self.through, "The date")
        books = booking.books
        scheme_on_the_day(books, day, "A settlement")
        require_near(books, day, "A settlement")
        batch = booking.batch(BatchKind.SETTLEMENT)
        settled = settle_members(batch, members_due(books, day), day)
        booked = booking.seal(batch, settled.facts) if settled else None
        rows = _new_rows(settled)
        major = books.currency.major
        return SettlementRun(
            batch=booked,
            through=date_of(day),
            settlements=_listed(batch, rows),
            pensions=major(rows["pension"].sum()),
            lump_sums=major(rows["lump_sum"].sum()),
            warnings=[*booking.warnings, *_warnings(batch, rows)],
        )

    def in_words(self, books: Books, result: SettlementRun) -> str:
        made = f"{counted(len(result.settlements), 'settlement')} up to {self.through}"
        pensions = f"pensions of {result.pensions:,f} a year"
        return f"make {made}, with {pensions} and lump sums of {result.lump_sums:,f}"


def settle_the_year(booking: Booking) -> list[str]:
    """Before the open year is valued, whatever is left of it. Returns warnings."""
    books = booking.books
    last_day = books.calendar.last_day(books.open_year)
    known = settled_days.latest_rows(books, books.open_year, books.open_year)["member"]
    batch = booking.batch(BatchKind.SETTLEMENT)
    keys = np.union1d(members_due(books, last_day), known)
    settled = settle_members(batch, keys, last_day, closes=True)
    if settled is None:
        return []
    booking.try_it_out()
    booking.seal(batch, settled.facts)
    rows = _new_rows(settled)
    count = counted(settled.facts.rows, "member")
    note = f"Settled first, each on its own day and by the marks: {count}."
    return [note, *_warnings(batch, rows)]


def undo_settlements(booking: Booking, target: Header, only: range | None) -> Receipt:
    """The events stay on record, so the next `settle` settles them anew."""
    books = booking.books
    made = made_by(books, target.id, None if only is None else np.array(only))
    # Whoever has been settled anew since an earlier reversal keeps that settlement.
    made = take(made, ~np.isin(made["member"], _reversed_already(books, target)))
    if (made["effective"] < books.opens).any():
        year = books.calendar.year_of_day(made["effective"].min())
        advice = "Reverse or correct the event instead, or reopen the year."
        raise Refusal(
            "wrong-year", f"Batch {target.id} settled members in {year}, which is closed. {advice}"
        )
    batch = booking.batch(BatchKind.SETTLEMENT)
    settled = settle_members(batch, np.unique(made["member"]), reverses=target.id)
    if settled is None:
        whose = "" if only is None else " for this member"
        raise Refusal("conflict", f"Batch {target.id} has no settlement left to reverse{whose}.")
    booking.seal(batch, settled.facts)
    whom = counted(settled.facts.rows, "member")
    summary = f"Reversed what batch {target.id} settled for {whom}, as batch {batch.id}."
    note = "The next `cdc settle` settles them anew, unless their events are reversed or corrected."
    return Receipt(
        batch.id, summary, settled.facts.rows, warnings=[*in_words(booking.books, settled), note]
    )


def _reversed_already(books: Books, target: Header) -> np.ndarray:
    reversals = [
        batch
        for batch in books.of_kind(BatchKind.SETTLEMENT)
        if books.header(batch).facts(SettlementFacts).reverses == target.id
    ]
    return books.read(schema.settled_days, reversals, ["member"])["member"]


def _new_rows(settled: SettlementBatch | None) -> Rows:
    """A batch lists all of a member's year, so those that were there before are left out."""
    if settled is None:
        return empty(schema.settled_days)
    return settled_days.new_among(settled.after, settled.before)


def _listed(batch: Batch, rows: Rows) -> list[Settlement]:
    books = batch.books
    keys, place = np.unique(rows["member"], return_inverse=True)
    ids = member_ids(books, keys)[place]
    events = {code: batch.name(code) for code in set(rows["kind"].tolist())}
    major = books.currency.major
    columns = (rows[name].tolist() for name in ("effective", "kind", "pension", "lump_sum"))
    listed = [
        Settlement(member_id, date_of(day), events[kind], major(pension), major(lump_sum))
        for member_id, day, kind, pension, lump_sum in zip(ids, *columns, strict=True)
    ]
    return sorted(listed, key=lambda one: (one.date, one.member_id))


def _warnings(batch: Batch, rows: Rows) -> list[str]:
    books = batch.books
    warnings = []
    transfers = take(rows, rows["kind"] == batch.known_code(Event.TRANSFER))
    marked = [SettlementTerms.read(text).mark or -NEVER for text in transfers["terms"]]
    stale = transfers["effective"] - np.array(marked, np.int64) > STALE_AFTER
    if stale.any():
        warnings.append(
            f"There is no mark within {STALE_AFTER} days before the transfer of "
            f"{named(books, transfers['member'][stale])}. The other members bear what the fund has "
            "gained or lost since. See `cdc mark`."
        )
    if len(retired := _retired_first(batch, rows, transfers["member"])):
        warnings.append(
            f"Some retired before their transfer ({named(books, retired)}). Their pension is due "
            "until then, and only what is left is transferred. If they had put off retiring, book "
            "a `defer` that is dated on their birthday or before."
        )
    is_new = books.latest_valuation is None
    if is_new and rows["pension"].any() and stored_scheme(books, books.open_year).rule.needs_curve:
        warnings.append(
            "No valuation has given a curve yet, so pensions are priced without interest until the "
            "first one buys them anew. To give one now: `cdc open --assets 0 --curve FILE`."
        )
    benefits = take(rows, (rows["pension"] > 0) | (rows["lump_sum"] > 0))
    if (books.calendar.year_of(benefits["effective"]) > books.open_year).any():
        warnings.append(
            f"{books.open_year} is not valued yet. Lump sums are final, and pensions will be "
            "worked out again once it is."
        )
    return warnings


def _retired_first(batch: Batch, rows: Rows, transferring: np.ndarray) -> np.ndarray:
    """Those among some members whose pension was settled: in the new `rows`, or earlier."""
    if not len(transferring):
        return transferring
    earlier = settled_days.settled_rows(batch.books, members=np.unique(transferring))
    pensioners = [one["member"][one["status"] == Status.RETIRED] for one in (earlier, rows)]
    return np.intersect1d(transferring, np.concatenate(pensioners))
