"""Holding single payments, returns and cancellations against the net amounts in `payments`."""

import numpy as np

from ledger import payment_lines, payments, schema
from ledger.books import Books
from ledger.facts import AnyFacts, CancellationFacts, RunFacts
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.payment_lines import Lines, State
from ledger.rows import Rows, groups, joined, looked_up, netted, size, take


class PaymentLines:
    """Is asked about each batch that can move money, in their order."""

    def __init__(self, books: Books, after: int) -> None:
        self._books = books
        self._returned = Lines.of(np.zeros(0, np.int64))
        self._cancelled: set[int] = set()
        if after:
            self._returned = payment_lines.returned(books.through(after))
            self._cancelled = set(payments.cancelled(books.through(after)))

    def check(self, header: Header) -> list[str]:
        books = self._books.through(header.id)
        moved = books.read(schema.payments, [header.id], ["member", "amount"])
        if int(moved["amount"].sum()) != header.facts(AnyFacts).sent:
            return ["states another total than its payments add up to"]
        match header.kind:
            case BatchKind.PAYMENT:
                return _check_run(books, header, moved)
            case BatchKind.RETURN:
                return self._check_return(books, moved)
            case BatchKind.CANCELLATION:
                return self._check_cancellation(books, header, moved)
        return []

    def _check_return(self, books: Books, moved: Rows) -> list[str]:
        back = payment_lines.stored_by(books, books.head)
        if not _cancel_out(moved, {"member": back.member, "amount": back.amount}):
            return ["makes other amounts owed again than its returned payments had"]
        sent = Lines.of(back.member[:0])
        for run in set(back.run.tolist()) & payments.live_runs(books).keys():
            sent += payment_lines.sent_in(books, run, np.unique(back.member))
        self._returned += back
        are_once = len(groups(*_told_apart(self._returned))[1]) == len(self._returned)
        if not are_once or (looked_up(_told_apart(back), _told_apart(sent)) < 0).any():
            return ["returns a payment that was never sent, or has come back already"]
        return []

    def _check_cancellation(self, books: Books, header: Header, moved: Rows) -> list[str]:
        run = header.facts(CancellationFacts).reverses
        went_out = run in self._returned.run
        if run not in payments.runs(books) or run in self._cancelled or went_out:
            return ["cancels what is no run, is cancelled already, or went to the bank"]
        self._cancelled.add(run)
        if not _cancel_out(moved, books.read(schema.payments, [run], ["member", "amount"])):
            return [f"makes other amounts owed again than run {run} had sent"]
        return []


def _check_run(books: Books, header: Header, moved: Rows) -> list[str]:
    lines = payment_lines.stored_by(books, header.id)
    sent = lines.take(lines.state == State.SENT)
    has_lines = np.isin(moved["member"], lines.member)
    if not _cancel_out(take(moved, has_lines), {"member": sent.member, "amount": -sent.amount}):
        return ["has single payments that do not add up to what it sent to their members"]
    count = len(sent) + int((moved["amount"][~has_lines] > 0).sum())
    is_sound = (lines.run == header.id) & (lines.amount > 0) & (lines.state != State.RETURNED)
    is_sound &= (lines.part > 0) == (lines.state == State.SENT)
    have_own_ids = len(groups(sent.member, sent.part)[1]) == len(sent)
    if count != header.facts(RunFacts).payments or not (is_sound.all() and have_own_ids):
        return ["lists other single payments than it states"]
    return []


def _cancel_out(*amounts: Rows) -> bool:
    """Whether they add up to nothing for each member."""
    return not size(netted(joined(amounts), ["member"], "amount"))


def _told_apart(lines: Lines) -> list[np.ndarray]:
    return [lines.run, lines.member, lines.part, lines.payee, lines.amount]
