"""Which batches need a second person. It goes by what is sealed, whichever command sealed it."""

from collections.abc import Iterator

from ledger.books import Books
from ledger.facts import AnyFacts
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.signatures import Signature
from valuation.scheme.controls import Control, Controls
from valuation.scheme.stored import latest_section

_CONTROL_OF: dict[str, Control] = {
    BatchKind.PAYMENT: Control.PAY,
    BatchKind.OPENING: Control.VALUE,
    BatchKind.VALUATION: Control.VALUE,
    BatchKind.PAYEES: Control.PAYEES,
    BatchKind.AMENDMENT: Control.AMEND,
    BatchKind.BENEFIT_CORRECTION: Control.ADJUST,
    BatchKind.REFUND: Control.REFUND,
    BatchKind.RECOVERY: Control.RECOVER,
    BatchKind.WRITE_OFF: Control.RECOVER,
    BatchKind.CANCELLATION: Control.CANCEL,
    BatchKind.RETURN: Control.RETURNED,
    BatchKind.SUSPENSION: Control.SUSPEND,
    BatchKind.RESUMPTION: Control.RESUME,
    BatchKind.REVERSAL: Control.REVERSE,
    BatchKind.REOPENING: Control.REOPEN,
    BatchKind.SETTLEMENT: Control.SETTLE,
    BatchKind.MARK: Control.MARK,
}


def controls_of(books: Books) -> Controls:
    """Those of the latest amendment, which count at once."""
    return Controls(**latest_section(books, "controls"))


def unapproved(books: Books, after_batch: int) -> Iterator[Header]:
    """The later batches that needed a second person when they were sealed, and name none."""
    controls = None
    for header in books.headers:
        if header.id <= after_batch or header.kind not in _CONTROL_OF:
            continue
        controls = controls or controls_of(books.through(header.id - 1))
        is_needed = not _controls_over(books, header).isdisjoint(controls.countersign)
        if header.kind == BatchKind.AMENDMENT:
            before, controls = controls, controls_of(books.through(header.id))
            is_needed |= bool(before.weakened_by(controls))
        if is_needed and header.facts(Signature).proposal is None:
            yield header


def _controls_over(books: Books, header: Header) -> set[Control | None]:
    """Any one of these makes a batch wait. What took two people cannot be undone by one."""
    facts = header.facts(AnyFacts)
    if header.kind == BatchKind.REOPENING:
        return {Control.REOPEN, Control.VALUE}
    if facts.reverses and header.kind != BatchKind.CANCELLATION:
        return {Control.REVERSE, _CONTROL_OF.get(books.header(facts.reverses).kind)}
    if header.kind == BatchKind.SETTLEMENT and facts.through is None:
        return set()  # it settles nobody further, and only follows from other news
    return {_CONTROL_OF[header.kind]}
