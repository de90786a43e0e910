"""What a member chose along with an event. A row goes with the event of the same origin."""

from enum import IntEnum

import numpy as np

from ledger import schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.news import ORIGIN
from ledger.rows import Rows, looked_up

_PARTS = 10**9  # in which a share is stored


class Cover(IntEnum):
    """Whether a pension that capital buys goes on to a partner. The numbers are stored."""

    NOT_SAID = 0  # and so with it
    WITH = 1
    WITHOUT = 2


def in_parts(shares: np.ndarray) -> np.ndarray:
    """As they are stored."""
    return np.rint(shares * _PARTS).astype(np.int64)


def of_parts(parts: np.ndarray) -> np.ndarray:
    """Shares, from how they are stored."""
    return parts / _PARTS


def record(
    batch: Batch, events: Rows, cash_shares: np.ndarray, covers: np.ndarray | int = Cover.NOT_SAID
) -> None:
    """For some events, old or new. The latest row of an event counts."""
    batch.add(
        schema.choices,
        member=events["member"],
        **{name: events[name] for name in ORIGIN},
        cash_share=in_parts(cash_shares),
        cover=covers,
    )


def as_stored(cash_share: float) -> float:
    """A share as it would be read back."""
    return round(cash_share * _PARTS) / _PARTS


def cash_shares(books: Books, events: Rows) -> np.ndarray:
    """The share of the pension that is to be taken as cash, for each of these events."""
    return of_parts(chosen(books, events, "cash_share"))


def covers(books: Books, events: Rows) -> np.ndarray:
    """The `Cover` that goes with each of these events."""
    return chosen(books, events, "cover")


def chosen(books: Books, events: Rows, name: str) -> np.ndarray:
    """One stored column for each of these events, or 0."""
    keys = np.unique(events["member"])
    rows = books.read(schema.choices, books.writing(schema.choices), members=keys)
    place = looked_up([events[key] for key in ORIGIN], [rows[key] for key in ORIGIN])
    return np.append(rows[name], 0)[place]
