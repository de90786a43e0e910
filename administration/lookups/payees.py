"""Members' payees as look-ups and exports show them: with their accounts masked."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from file_formats.writing.sheets import Sheet
from ledger import payees
from ledger.books import MEMBERS_PER_READ, Books
from ledger.keys import Keys, places_in
from ledger.payees import WHOLE, Payee, Reach, role_names
from ledger.register import ids_of, spans
from ledger.rows import Rows, objects

_NOT_WHOLE = "(erased or altered)"


@dataclass(frozen=True)
class ShownPayee:
    """One who is to get a member's money."""

    role: str  # member, nominee, estate or scheme
    name: str
    account: str  # masked
    bic: str
    share: float  # of 1, which all but nominees have
    sepa: bool  # whether a SEPA file can pay to it
    batch: int  # that last changed any of the member's payees
    recorded: dt.date


def payees_of(books: Books, member: range) -> list[ShownPayee]:
    columns = _columns(books, member)
    del columns["member_id"]
    columns["recorded"] = objects(map(dt.date.fromisoformat, columns["recorded"]))
    return [
        ShownPayee(*row) for row in zip(*(one.tolist() for one in columns.values()), strict=True)
    ]


def payee_sheets(books: Books, year: int | None) -> Iterator[Sheet]:
    """Everyone's: today, or when a year had just been valued."""
    if year is not None:
        books = books.through(books.valuation_batch(year))
    for span in spans(books.everyone, MEMBERS_PER_READ):
        yield Sheet(_columns(books, span), (), books.currency)


def own_accounts(books: Books, members: Keys) -> np.ndarray:
    """For each, the masked account that their pension goes to. It is empty if there is none."""
    known = payees.payees(books, members, with_digests=True)
    known = known.take(known.payee == Payee.MEMBER)
    details, is_whole = payees.accounts(books, known)
    shown = np.full(len(members), "", object)
    shown[places_in(members, known.member)] = np.where(is_whole, details.masked(), "")
    return shown


def _columns(books: Books, members: Keys) -> Rows:
    known = payees.payees(books, members, with_digests=True)
    details, is_whole = payees.accounts(books, known)
    batches, place = np.unique(known.batch_id, return_inverse=True)
    days = objects(books.header(batch).recorded_at[:10] for batch in batches.tolist())
    return {
        "member_id": ids_of(books, known.member),
        "role": role_names(known.payee),
        "name": np.where(is_whole, details.name, _NOT_WHOLE),
        "account": np.where(is_whole, details.masked(), ""),
        "bic": np.where(is_whole, details.bic, ""),
        "share": known.share / WHOLE,
        "sepa": known.reach == Reach.SEPA,
        "batch": known.batch_id,
        "recorded": days[place],
    }
