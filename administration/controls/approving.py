"""The second person's word on a proposal."""

from dataclasses import replace
from typing import Any

from administration.booking import Booking, with_booking
from administration.controls.needs import controls_of
from administration.controls.orders import Order, moved_since, unbooked
from administration.controls.outcome import outcome_digest
from administration.controls.payees import PayeesOrder
from administration.corrections import ReopenOrder, ReverseOrder
from administration.members.adjust import AdjustOrder
from administration.payments.cancelling import CancelOrder
from administration.payments.overpayments import RecoverOrder
from administration.payments.refunds import RefundOrder
from administration.payments.results import PaymentRun
from administration.payments.returns import ReturnOrder
from administration.payments.runs import PayOrder
from administration.payments.suspending import ResumeOrder, SuspendOrder
from administration.receipts import Receipt
from administration.settlements.marks import MarkOrder
from administration.settlements.settle import SettlementRun, SettleOrder
from administration.setup import AmendOrder
from administration.valuations import OpenOrder, ValueOrder
from ledger import payments, proposals
from ledger.account_numbers import with_ibans_masked
from ledger.books import Books
from ledger.errors import NOTHING_CHANGED, Refusal
from ledger.facts import Facts, ProposalFacts
from ledger.failures import DatabaseFailure
from ledger.files import FilePath
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.signatures import Signature, bare_name, signature
from valuation.summary import Valuation

Approved = Receipt | PaymentRun | Valuation | SettlementRun

_ORDERS: tuple[type[Order[Any]], ...] = (
    *(PayOrder, CancelOrder, ReturnOrder, SuspendOrder, ResumeOrder, RefundOrder, RecoverOrder),
    *(OpenOrder, ValueOrder, ReopenOrder, AmendOrder, AdjustOrder, ReverseOrder),
    *(MarkOrder, SettleOrder, PayeesOrder),
)


def approve(
    db: Database,
    batch: int,
    *,
    out: FilePath | None = None,
    dry_run: bool = False,
    reason: str = "",
    by: str | None = None,
) -> Approved:
    """Do what someone else proposed, if it still comes to exactly the same.

    The result is that of the proposed command. A payment file goes to `out`, or else where the
    proposer asked for it.
    """

    def work(booking: Booking) -> tuple[Order[Any], Approved]:
        books = booking.books
        proposal = _proposal(books, batch)
        was_cut_short = not dry_run and _was_cut_short(books, proposal, booking.author)
        notes = []
        if not was_cut_short:
            _require_waiting(books, proposal)
            notes = _require_second_person(books, proposal, booking.author)
        order = _order(books, proposal)
        if out is not None and isinstance(order, PayOrder):
            order.out = str(out)
        elif out is not None:
            notes.append(f"Proposal {batch} is no payment run, so nothing is written to {out}.")
        if was_cut_short:
            return order, order.work(booking)  # which only writes the file

        before = booking.savepoint()
        booking.tentative = dry_run
        result = _done_as_proposed(booking, order, proposal)
        if dry_run:
            booking.roll_back_to(before)
            result = unbooked(result, f"This would {proposal.facts(ProposalFacts).what}.")
        return order, replace(result, warnings=[*notes, *result.warnings])

    reason = with_ibans_masked(reason)
    # Whatever was to be caught up with, the proposal has seen to.
    order, result = with_booking(db, work, by=by, reason=reason, catches_up=False)
    return result if dry_run else order.finish(db, result)


def reject(
    db: Database, batch: int, *, dry_run: bool = False, reason: str = "", by: str | None = None
) -> Receipt:
    """End a proposal for good. Anyone may, and its proposer too."""

    def work(booking: Booking) -> Receipt:
        proposal = _proposal(booking.books, batch)
        _require_waiting(booking.books, proposal)
        what = f"proposal {batch}, to {proposal.facts(ProposalFacts).what}"
        if dry_run:
            return Receipt(None, f"This would reject {what}.", 1)
        booking.proposal = proposal
        rejection = booking.batch(BatchKind.REJECTION)
        booking.store(rejection, Facts())
        return Receipt(rejection.id, f"Rejected {what}, as batch {rejection.id}.", 1)

    reason = with_ibans_masked(reason)  # it may well say what was wrong with an account
    return with_booking(db, work, dry_run=dry_run, by=by, reason=reason, catches_up=False)


def _proposal(books: Books, batch: int) -> Header:
    header = books.header(batch)
    if header.kind != BatchKind.PROPOSAL:
        raise Refusal("not-found", f"Batch {batch} is not a proposal. See `cdc proposals`.")
    return header


def _order(books: Books, proposal: Header) -> Order[Any]:
    command = proposal.facts(ProposalFacts).command
    for kind in _ORDERS:
        if kind.command == command:
            return kind.proposed_in(books, proposal)
    cause = f"Proposal {proposal.id} is for `{command}`, which this version cannot approve"
    raise Refusal("wrong-format", f"{cause}. It was made by version {proposal.product_version}.")


def _run_without_file(books: Books, proposal: Header) -> int | None:
    run = payments.undelivered(books)
    return run if run and books.header(run).facts(Signature).proposal == proposal.id else None


def _was_cut_short(books: Books, proposal: Header, approver: str) -> bool:
    """Whether this person approved it already, and the run's file was never written."""
    run = _run_without_file(books, proposal)
    return run is not None and bare_name(books.header(run).actor) == bare_name(approver)


def _require_waiting(books: Books, proposal: Header) -> None:
    if decision := proposals.decisions(books).get(proposal.id):
        done = "approved already" if decision.kind == BatchKind.APPROVAL else "rejected"
        cause = f"Proposal {proposal.id} was {done}, by {decision.actor} in batch {decision.id}."
        if run := _run_without_file(books, proposal):
            cause += f" Run {run} has no file yet: `cdc pay --run {run}` writes it."
        raise Refusal("conflict", cause)


def _require_second_person(books: Books, proposal: Header, approver: str) -> list[str]:
    """Returns a warning if there is only their word for it."""
    if not bare_name(approver):
        raise Refusal("bad-argument", "An approval needs the name of who gives it: --by NAME.")
    if bare_name(approver) == bare_name(proposal.actor):
        cause = f"Proposal {proposal.id} was made by {proposal.actor}, who cannot approve it too"
        raise Refusal("conflict", f"{cause}. It needs a second person.")
    logins = signature(books.connection).logins
    if logins != proposal.facts(Signature).logins:
        return []
    cause = f"Proposal {proposal.id} was made from this same login ({logins})"
    if controls_of(books).separate_logins:
        raise Refusal("conflict", f"{cause}. The scheme asks for another (separate_logins).")
    return [f"{cause}, so only the names say that there were two people."]


def _done_as_proposed(booking: Booking, order: Order[Any], proposal: Header) -> Approved:
    """The approval is sealed first, and the batches of the work follow it."""
    booking.proposal = proposal
    approval = booking.batch(BatchKind.APPROVAL)
    booking.store(approval, Facts())
    booking.reason = proposal.reason
    if isinstance(order, PayOrder) and (run := payments.undelivered(booking.books)):
        cause = f"Run {run} is booked and has no file yet, and that comes first"
        raise Refusal("conflict", f"{cause}: `cdc pay --run {run}`. {NOTHING_CHANGED}")
    try:
        result: Approved = order.work(booking)
    except DatabaseFailure:
        raise
    except Refusal as refusal:
        cause = f"Proposal {proposal.id} cannot be carried out. {NOTHING_CHANGED}"
        raise Refusal(refusal.code, cause, *refusal.lines) from None
    books, facts = booking.books, proposal.facts(ProposalFacts)
    moved = moved_since(proposal, books, approval.id, order, result)
    if not moved and outcome_digest(books, approval.id) != facts.outcome:
        now = order.in_words(books, result) if books.head > approval.id else "do nothing"
        moved = "it comes out otherwise in its details"
        if now != facts.what:
            moved = f"it was to {facts.what}, and would now {now}"
    if moved:
        raise Refusal(
            "conflict",
            f"The books have moved since proposal {proposal.id}: {moved}. {NOTHING_CHANGED} "
            f"End it with `cdc reject {proposal.id}`, and propose again.",
        )
    return result
