"""Findings that are news, and no fault in the books. They end once a person has had time for them.

Nothing records that a finding was read, so time is counted in payment runs.
"""

import numpy as np

from ledger import news, pay_details, payments, schema
from ledger.books import Books
from ledger.keys import places_in
from ledger.rows import Rows, looked_up, summed
from ledger.years import NEVER
from valuation.life_events import LAST_PAY_AFTER_LEAVING

_RUNS = 3


def still_news(books: Books, keys: np.ndarray, batches: np.ndarray) -> np.ndarray:
    """Of late rows, by member and batch: the recent ones that no `cdc adjust` has followed."""
    corrections = news.in_force(books, schema.benefit_corrections)
    adjusted_in = np.zeros(books.member_count + 1, np.int64)
    np.maximum.at(adjusted_in, corrections["member"], corrections["origin_batch"])
    return (batches > _old_up_to(books)) & (batches > adjusted_in[keys])


def batches_of(books: Books, keys: np.ndarray, days: np.ndarray) -> np.ndarray:
    """The batch that booked each member's row of a day."""
    rows = _rows_since(books, np.unique(keys), books.opens)
    at = looked_up([keys, days], [rows["member"], rows["happened"]])
    return np.append(rows["origin_batch"], books.head)[at]


def known_to_work_on(books: Books, keys: np.ndarray, ended: np.ndarray) -> np.ndarray:
    """Which pensioners have long paid for a time after their service `ended`, with no refund."""
    rows = _rows_since(books, keys, books.calendar.first_day(books.open_year - 1))
    details = pay_details.details_of(books, rows, keys)
    places, money = places_in(keys, rows["member"]), rows["employee"] + rows["employer"]
    for_day = np.where(
        details["last_day"] != 0, details["first_day"], rows["happened"] - LAST_PAY_AFTER_LEAVING
    )
    is_old = (rows["effective"] < books.opens) | (rows["origin_batch"] <= _old_up_to(books))
    counts = (is_old & (for_day > ended[places]) & (details["back_pay"] == 0)) | (money < 0)
    return summed(places, money * counts, len(keys)) > 0


def _old_up_to(books: Books) -> int:
    """The last batch that is no longer recent."""
    runs = list(payments.live_runs(books))
    return runs[-_RUNS] if len(runs) >= _RUNS else 0


def _rows_since(books: Books, keys: np.ndarray, day: int) -> Rows:
    return news.in_force(books, schema.contributions, members=keys, dated=(day, NEVER))
