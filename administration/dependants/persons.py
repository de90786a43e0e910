"""One person can have several keys. What is true of the person is carried to them all."""

import numpy as np

from ledger import news, schema
from ledger.batch import Batch
from ledger.rows import Rows, looked_up, take


def copy_deaths(
    batch: Batch, deaths: Rows, accounts: np.ndarray, persons: np.ndarray, after_row: int = 0
) -> int:
    """Book each of some persons' `deaths` for their accounts too. Returns how many that makes.

    An event is known by its origin, so the copies count as rows beyond the file's last.
    """
    place = looked_up([persons], [deaths["member"]])
    copies = take(deaths, place[place >= 0])
    count = len(copies["member"])
    copies |= {
        "member": accounts[place >= 0],
        "origin_batch": np.full(count, batch.id),
        "origin_row": after_row + 1 + np.arange(count),
        "effective": news.effective_days(batch.books, copies["happened"]),
    }
    news.record(batch, schema.events, copies)
    return count
