"""The closed years through which members are restated."""

import numpy as np

from ledger.books import Books
from valuation.closing import Closing


class Closings:
    """Each year's, read once however many groups of members are replayed."""

    def __init__(self, books: Books) -> None:
        self._books = books
        self._read: dict[int, Closing] = {}

    def of(self, year: int, keys: np.ndarray) -> Closing:
        if year not in self._read:
            self._read[year] = Closing.of(self._books, year, self._books.valued.get(year))
        return self._read[year].part(keys).as_restated()
