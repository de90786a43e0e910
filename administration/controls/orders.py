"""A command with its arguments, which is either carried out or sealed as a proposal.

Where a scheme has controls, the work is done after a savepoint. If what it sealed needs a second
person, it is digested and rolled back, and a proposal is sealed in its place.
"""

import json
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar

import numpy as np

from administration.booking import Booking, with_booking
from administration.controls.needs import controls_of, unapproved
from administration.controls.outcome import outcome_digest
from administration.controls.payee_changes import NewPayees, moved_payees
from ledger import proposals
from ledger.batch import Batch
from ledger.books import Books
from ledger.facts import ProposalFacts
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.records import from_stored, to_stored
from ledger.signatures import bare_name
from valuation.scheme.controls import Controls


class CommandResult(Protocol):
    """What the results of all such commands have in common."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def waits(self) -> bool: ...

    @property
    def warnings(self) -> list[str]: ...


Result = TypeVar("Result", bound=CommandResult)


@dataclass
class Order(ABC, Generic[Result]):
    """Its fields are sealed in a proposal, so they are plain data and never personal details."""

    command: ClassVar[str]  # as it is stored
    catches_up: ClassVar[bool] = True  # see `with_booking`

    @abstractmethod
    def work(self, booking: Booking) -> Result:
        """Do it, and touch nothing outside the books: it may be rolled back."""

    @abstractmethod
    def in_words(self, books: Books, result: Result) -> str:
        """For the second person, to follow "This would". It is sealed, so it names nobody."""

    def to_be_stored(self) -> Self:
        """With its fields as another process must have them."""
        return self

    def keep_inputs(self, proposal: Batch) -> None:
        """Add to a proposal what `work` has read from files, and the fields do not hold."""

    def load_inputs(self, books: Books, proposal: Header) -> None:
        """Have `work` go by what `keep_inputs` kept."""

    def what_has_moved(self, then: Books, now: Books, result: Result) -> str:
        """Whatever bears on the result, has changed since a proposal, and is in no sealed row."""
        return ""

    def finish(self, db: Database, result: Result) -> Result:
        """Do what must wait for the commit."""
        return result

    @classmethod
    def proposed_in(cls, books: Books, proposal: Header) -> Self:
        order = from_stored(cls, proposal.facts(ProposalFacts).arguments)
        order.load_inputs(books, proposal)
        return order


def carry_out(
    db: Database,
    order: Order[Result],
    *,
    dry_run: bool = False,
    by: str | None = None,
    reason: str = "",
) -> Result:
    """Do a command's work in one transaction, or propose it if it needs a second person."""

    def work(booking: Booking) -> Result:
        controls = controls_of(booking.books)
        if dry_run or controls == Controls():
            return order.work(booking)
        before = booking.savepoint()
        booking.tentative = order.command in controls.countersign
        result = order.work(booking)
        if not any(unapproved(booking.books, before.head)):
            return result
        facts = ProposalFacts(
            command=order.command,
            arguments=_arguments(order),
            what=order.in_words(booking.books, result),
            outcome=outcome_digest(booking.books, before.head),
        )
        source = booking.books.header(before.head + 1).source
        repeated = _waiting_already(booking, before, order, result, facts)
        payees = NewPayees.sealed_after(booking.books, before.head)
        booking.roll_back_to(before)
        if repeated:
            return _as_waiting(result, repeated, facts.what, is_new=False)
        proposal = booking.batch(BatchKind.PROPOSAL, source)
        order.keep_inputs(proposal)
        payees.record(proposal)
        booking.store(proposal, facts)
        return _as_waiting(result, proposal.id, facts.what, is_new=True)

    result = with_booking(
        db, work, dry_run=dry_run, by=by, reason=reason, catches_up=order.catches_up
    )
    return result if dry_run or result.waits else order.finish(db, result)


def moved_since(
    proposal: Header, books: Books, work_after: int, order: Order[Result], result: Result
) -> str:
    """In words, how the work after a batch departs from a proposal where no digest shows it."""
    own = order.what_has_moved(books.through(proposal.id), books, result)
    return own or moved_payees(books, proposal.id, work_after)


def unbooked(result: Result, summary: str) -> Result:
    """The result of work that was rolled back, without what only a booked one has."""
    changes: dict[str, Any] = {"batch": None, "file": None, "hash": None, "summary": summary}
    own = {field.name for field in fields(result)}
    return replace(result, **{name: changes[name] for name in changes.keys() & own})


def _arguments(order: Order[Result]) -> dict[str, Any]:
    """As they will read back. A caller may have given a `Decimal`, or a number of numpy's."""

    def plain(number: Any) -> Any:
        return number.item() if isinstance(number, np.generic) else float(number)

    return json.loads(json.dumps(to_stored(order.to_be_stored()), default=plain))


def _waiting_already(
    booking: Booking,
    before: Books,
    order: Order[Result],
    result: Result,
    facts: ProposalFacts,
) -> int | None:
    """A command that is repeated, as after a kill, must not be there to be approved twice."""
    for header in proposals.waiting(before):
        is_same = bare_name(header.actor) == bare_name(booking.author)
        is_same &= header.facts(ProposalFacts) == facts
        if is_same and not moved_since(header, booking.books, before.head, order, result):
            return header.id
    return None


def _as_waiting(result: Result, proposal: int, what: str, *, is_new: bool) -> Result:
    how = f"`cdc approve {proposal}`"
    result = unbooked(result, f"Proposal {proposal} waits for {how}. It would {what}.")
    note = f"Nothing takes effect until a second person runs {how}. See `cdc proposals`."
    repeat = [] if is_new else [f"This waits already as proposal {proposal}, and no other is made."]
    changes: dict[str, Any] = {"batch": proposal, "waits": True}
    return replace(result, **changes, warnings=[note, *repeat, *result.warnings])
