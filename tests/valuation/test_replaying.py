"""Without late news, taking members through their years again must give what was valued.

That holds each rule's `carry`, `worth`, `reduce` and `award` to its own annual valuation.
"""

import numpy as np
import pytest
from helpers import run_years, slow

from ledger.books import open_books
from valuation.closing import latest_closing
from valuation.restating.closings import Closings
from valuation.restating.replay import replay

DESIGNS = [
    ("individual", {}),
    ("return-smoothing", {"payout_years": 2}),
    ("reserve-ratio", {}),
    ("reserve-ratio", {"reserve_neutral": True}),
    ("reserve-ratio", {"retrospective": True, "min_funding": 1.0}),
    ("reserve-fund", {}),
    ("reserve-fund", {"top_up_order": "longest-service", "floor_rate": 0.2}),
    ("reserve-fund", {"max_replacement_rate": 0.1, "unvested_employer_rate": 0.01}),
    ("fair-horizon", {}),
    ("fair-horizon", {"spread": 0.01, "correction": "full"}),
    ("sustainable-increase", {}),
    ("sustainable-increase", {"accrual": "equal-value", "accrual_rate": None}),
]


def replayed_and_valued(db):
    with open_books(db) as books:
        keys = np.array(books.everyone)
        closing = latest_closing(books)
        again = replay(Closings(books), books, keys, min(books.valued))
        return again, closing.position, closing.holdings()


@pytest.mark.slow
@pytest.mark.parametrize("taken_on", [True, slow(False)], ids=["taken on", "new"])
@pytest.mark.parametrize(("kind", "policy"), DESIGNS, ids=str)
def test_a_replay_without_news_changes_nothing(tmp_path, kind, policy, taken_on):
    plan = run_years(
        tmp_path, kind, policy=policy, payments=12, year_end="03-31", taken_on=taken_on
    )
    again, position, holdings = replayed_and_valued(plan.db)
    for name, valued in vars(position).items():
        assert getattr(again.position, name).tolist() == valued.tolist(), name
    assert again.holdings.keys() == holdings.keys()
    for name, valued in holdings.items():
        assert again.holdings[name] == pytest.approx(valued, rel=1e-6), name
