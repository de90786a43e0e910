"""Members' payees together with their details, as a batch is to record them."""

from dataclasses import dataclass

import numpy as np

from ledger import payees
from ledger.batch import Batch
from ledger.books import Books
from ledger.payees import Accounts, Payee, Payees
from ledger.rows import Rows, joined, looked_up, take


@dataclass(frozen=True)
class Versions:
    """A row for each payee, in any order."""

    member: np.ndarray  # a key
    payee: np.ndarray
    share: np.ndarray
    reach: np.ndarray
    details: Accounts

    @property
    def role(self) -> np.ndarray:
        """As `payee`, but the same for all nominees."""
        return np.minimum(self.payee, Payee.FIRST_NOMINEE)

    @property
    def _hashed(self) -> Rows:
        return {name: getattr(self, name) for name in ("member", "payee", "share", "reach")}

    def __add__(self, other: "Versions") -> "Versions":
        details = Accounts(**joined([vars(self.details), vars(other.details)]))
        return Versions(**joined([self._hashed, other._hashed]), details=details)

    def take(self, which: np.ndarray) -> "Versions":
        return Versions(**take(self._hashed, which), details=self.details.take(which))

    def lacking_in(self, other: "Versions") -> "Versions":
        """Those that the other does not have just so."""
        place = looked_up(list(self._hashed.values()), list(other._hashed.values()))
        same = place >= 0
        same[same] = self.details.take(same).are_like(other.details.take(place[same]))
        return self.take(~same)

    def record(self, batch: Batch, keys: np.ndarray, *, writes: bool) -> None:
        """These are all the payees of the members with `keys`, of whom some may have none."""
        in_order = self.take(np.lexsort([self.payee, self.member]))
        payees.record(batch, keys, in_order._hashed, in_order.details, writes=writes)


def versions_of(books: Books, of: Payees) -> tuple[Versions, np.ndarray]:
    """Also whether each one's details are there just as their digest says."""
    details, is_whole = payees.accounts(books, of)
    return Versions(of.member, of.payee, of.share, of.reach, details), is_whole
