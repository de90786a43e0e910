"""The order in which a rule sees the members."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ledger.books import Books
from ledger.errors import Refusal, first_few
from ledger.keys import Keys, listed, places_in
from ledger.register import member_ids
from policies.formula import RuleError

_SHORT_ID = 16  # letters


@dataclass(frozen=True)
class Roll:
    """The members in the order of their IDs. A member's *place* is their index in that order.

    Sums and ties then come out the same in whatever order members were imported.
    """

    books: Books
    members: Keys
    order: np.ndarray  # indexing an array in key order by this puts it in the roll's order
    rank: np.ndarray  # and this puts it back

    @classmethod
    def of(cls, books: Books) -> "Roll":
        order = _in_order(member_ids(books).tolist())
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order))
        return cls(books, books.everyone, order, rank)

    @classmethod
    def of_some(cls, books: Books, keys: np.ndarray) -> "Roll":
        """In the order of their keys: nothing is shared out among only some members."""
        return cls(books, keys, np.arange(len(keys)), np.arange(len(keys)))

    def __len__(self) -> int:
        return len(self.order)

    def places(self, keys: np.ndarray) -> np.ndarray:
        return self.rank[places_in(self.members, keys)]

    def keys(self, places: np.ndarray) -> np.ndarray:
        return listed(self.members)[self.order[places]]

    def ids(self, places: np.ndarray) -> np.ndarray:
        """They are read again: only a message needs them, and a million take room."""
        return member_ids(self.books, self.members)[self.order[places]]


def _in_order(ids: list[str]) -> np.ndarray:
    """The places that put texts in Python's order."""
    if max(map(len, ids), default=0) > _SHORT_ID or not "".join(ids).isascii():
        return np.array(sorted(range(len(ids)), key=ids.__getitem__), np.int64)
    # Eight letters make a number, and numbers sort several times faster.
    words = np.array(ids, f"S{_SHORT_ID}").view(">u8").reshape(-1, _SHORT_ID // 8)
    return np.lexsort(words.astype(np.uint64).T[::-1])


@contextmanager
def refusing_undefined(roll: Roll, year: int, done: str = "valued") -> Iterator[None]:
    """Turn a state that the rule does not define into a refusal that names the members."""
    try:
        yield
    except RuleError as error:
        who = ""
        if error.members is not None:
            who = f" (member {first_few(roll.ids(error.members))})"
        raise Refusal("undefined-state", f"{year} cannot be {done}: {error}{who}.") from None
