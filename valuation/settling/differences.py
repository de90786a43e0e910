"""Where settlements that are worked out again differ from those that a batch stored."""

from collections.abc import Iterator

import numpy as np

from ledger import schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.rows import Rows, looked_up, take
from valuation.differences import Gap

_IDENTITY = ("member", "effective", "kind")
_MONEY = ("value", "pension", "delayed", "lump_sum")
# A tipped cent of pension moves its value by so many.
_MOST_BY_ROUNDING = {"value": 100}


def settled_day_gaps(books: Books, again: Batch) -> Iterator[Gap]:
    """`again` stands in the place of the stored batch, on the books before it."""
    stored = books.read(schema.settled_days, [again.id])
    rows = again.rows(schema.settled_days)
    place = _places(stored, rows)
    for one, missing in ((stored, place < 0), (rows, _places(rows, stored) < 0)):
        if missing.any():
            was, now = ("settled", "not settled") if one is stored else ("not settled", "settled")
            key = int(one["member"][missing][0])
            yield Gap("settlement", key, was, now, "number", int(missing.sum()), rounding=False)

    stored, rows = take(stored, place >= 0), take(rows, place[place >= 0])
    for name in _MONEY:
        sizes = np.abs(rows[name] - stored[name])
        if sizes.any():
            worst = int(sizes.argmax())
            figures = int(stored[name][worst]), int(rows[name][worst])
            rounding = bool(sizes[worst] <= _MOST_BY_ROUNDING.get(name, 1))
            count = int(np.count_nonzero(sizes))
            yield Gap(name, int(stored["member"][worst]), *figures, "money", count, rounding)


def _places(wanted: Rows, known: Rows) -> np.ndarray:
    return looked_up(*([rows[name] for name in _IDENTITY] for rows in (wanted, known)))
