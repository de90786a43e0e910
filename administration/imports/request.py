"""What an import is asked to do beyond reading its file, and what it reports back."""

from dataclasses import dataclass, field

import numpy as np

from administration.imports.totals import PARTS_OF_OTHERS
from ledger.batch import Batch
from ledger.books import Books
from ledger.facts import AnyFacts, ImportFacts
from ledger.kinds import BatchKind


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `import_file`, checked."""

    update: bool
    clear_empty: bool
    from_day: int | None
    employer: str
    again: bool
    accept_voluntary: bool
    writes: bool  # False in a dry run


@dataclass(frozen=True)
class Outcome:
    """What became of a file's rows. Any that no mask selects was booked already."""

    new: np.ndarray
    corrected: np.ndarray  # booked already, but with other pay or another choice
    held_back: np.ndarray  # reversed earlier
    totals: dict[str, int] = field(default_factory=dict)  # of the new rows' money
    second_rows: int = 0  # that are stored for rows of the file which hold two things
    needless: int = (
        0  # rows that no mask selects, and that were never booked since they need not be
    )

    @property
    def repeats(self) -> int:
        return int((~(self.new | self.corrected | self.held_back)).sum()) - self.needless

    @property
    def amount(self) -> int:
        return sum(total for name, total in self.totals.items() if name not in PARTS_OF_OTHERS)

    @classmethod
    def of(cls, new: np.ndarray, held_back: np.ndarray | None = None) -> "Outcome":
        none = np.zeros(len(new), bool)
        return cls(new, none, none if held_back is None else held_back)


def reversals(books: Books) -> dict[int, AnyFacts]:
    """By their batch."""
    return {one: books.header(one).facts(AnyFacts) for one in books.of_kind(BatchKind.REVERSAL)}


def booked_before(batch: Batch, sha256: str) -> int | None:
    """The last batch that was made from this very file, unless any of it has been reversed."""
    books = batch.books
    for earlier in reversed(books.of_kind(batch.kind)):
        if books.header(earlier).facts(ImportFacts).sha256 == sha256:
            is_reversed = any(one.reverses == earlier for one in reversals(books).values())
            return None if is_reversed else earlier
    return None
