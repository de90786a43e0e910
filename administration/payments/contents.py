"""A run's payments with their payees, a portion at a time, for any kind of file."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from file_formats.writing.sheets import Sheet, csv_text
from ledger import payees, payment_lines, payments
from ledger.books import Books
from ledger.errors import Refusal
from ledger.keys import places_in
from ledger.payees import Accounts, Payee
from ledger.payment_lines import Lines
from ledger.register import member_ids, named, personal_details, spans

_MONEY = ("amount", "pension", "lump_sum", "other")
_AT_ONCE = 50_000  # members or payments. Their text takes about 100 MB on its way to a file.


@dataclass(frozen=True)
class Portion:
    """The payments of a run to some members, in the order of its file."""

    books: Books  # as they were when it was made
    members: range
    lines: Lines
    payment_id: np.ndarray


def portions(books: Books, run: int) -> Iterator[Portion]:
    """There is at least one, which may be empty."""
    then, run_id = books.through(run), payment_lines.run_ids(books)[run]
    for span in spans(then.everyone, _AT_ONCE):
        lines = payment_lines.sent_in(then, run, span)
        yield Portion(then, span, lines, payment_lines.payment_ids(run_id, lines))


def in_portions(lines: Lines) -> Iterator[Lines]:
    """Those of a run that is not stored yet. There is at least one, which may be empty."""
    for span in spans(range(len(lines)), _AT_ONCE):
        yield lines.take(np.arange(span.start, span.stop))


def accounts_of(books: Books, lines: Lines) -> Accounts:
    """Each line's payee, as these books have them. Empty where none is on record."""
    found, is_whole = payees.accounts_at(books, lines.member, lines.payee)
    if not is_whole.all():
        raise Refusal(
            "conflict",
            "The payment file cannot be made: the payee's details have been erased or altered "
            f"for {named(books, lines.member[~is_whole])}. See `cdc verify`.",
        )
    return found


def as_csv(books: Books, run: int) -> Iterator[str]:
    """The default file. It names a payee other than the member, but gives no account."""
    date = payments.run_facts(books, run).through

    def sheet(portion: Portion) -> Sheet:
        lines, to_others = portion.lines, portion.lines.payee != Payee.MEMBER
        places = places_in(portion.members, lines.member)
        names = personal_details(books, portion.members, "name")[0][places]
        if to_others.any():
            names[to_others] = accounts_of(portion.books, lines.take(to_others)).name
        columns = {
            "payment_id": portion.payment_id,
            "member_id": member_ids(books, portion.members)[places],
            "name": names,
            "date": np.full(len(lines), date, object),
            "currency": np.full(len(lines), books.currency.code, object),
            "amount": lines.amount,
            "pension": lines.pension + lines.arrears,
            "lump_sum": lines.lump_sum,
            "other": lines.other,
        }
        return Sheet(columns, _MONEY, books.currency)

    return csv_text(map(sheet, portions(books, run)))
