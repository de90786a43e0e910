"""A run's payments with their payees, a portion at a time, for any kind of file."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from file_formats.writing.sheets import Sheet, csv_text
from ledger import payees, payment_lines, payments
from ledger.books import MEMBERS_PER_READ, Books
from ledger.errors import Refusal
from ledger.keys import places_in
from ledger.payees import Accounts, Payee
from ledger.payment_lines import Lines
from ledger.register import member_ids, named, people, spans

_MONEY = ("amount", "pension", "lump_sum", "other")


@dataclass(frozen=True)
class Portion:
    """Some of a run's payments, in the order of its file."""

    books: Books  # as they were when it was made
    lines: Lines
    payment_id: np.ndarray
    member_id: np.ndarray
    name: np.ndarray  # the member's, as it stands today

    def accounts(self, which: np.ndarray) -> Accounts:
        """Those of the run's day. They are empty for other lines, and where none is on record."""
        lines, books = self.lines, self.books
        known = payees.payees(books, np.unique(lines.member[which]), with_digests=True)
        place = np.where(which, known.places(lines.member, lines.payee), -1)
        found, is_whole = payees.accounts(books, known)
        if (lost := ~np.append(is_whole, True)[place]).any():
            raise Refusal(
                "conflict",
                f"The file of run {books.head} cannot be made: the payee's details have been "
                f"erased or altered for {named(books, lines.member[lost])}. See `cdc verify`.",
            )
        return Accounts(*(np.append(column, "")[place] for column in vars(found).values()))


def portions(books: Books, run: int) -> Iterator[Portion]:
    """There is at least one, which may be empty."""
    then, run_id = books.through(run), payment_lines.run_ids(books)[run]
    for span in spans(then.everyone, MEMBERS_PER_READ):
        lines = payment_lines.sent_in(then, run, span)
        places = places_in(span, lines.member)
        ids, names = member_ids(books, span)[places], people(books, span).names[places]
        yield Portion(then, lines, payment_lines.payment_ids(run_id, lines), ids, names)


def as_csv(books: Books, run: int) -> Iterator[str]:
    """The default file. It names a payee other than the member, but gives no account."""
    date = payments.run_facts(books, run).through

    def sheet(portion: Portion) -> Sheet:
        lines, to_others = portion.lines, portion.lines.payee != Payee.MEMBER
        names = portion.name
        if to_others.any():
            names = np.where(to_others, portion.accounts(to_others).name, names)
        columns = {
            "payment_id": portion.payment_id,
            "member_id": portion.member_id,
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
