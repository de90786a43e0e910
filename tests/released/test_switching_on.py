"""Released books are upgraded, amended to settle on the day, and go on."""

import datetime as dt
from decimal import Decimal

import pytest
from helpers import rules_with_quick, sent

import cdc
from released import views
from released.histories import BOOKS, OPEN_YEAR, history_of
from released.record import HERE, unpack

ON_THE_DAY = {
    "settlement": {"timing": "on-the-day", "adjustment_delay_months": 6},
    "basis": {"mortality": "goecke", "ages": "exact"},
}


@pytest.fixture
def history(kind, tmp_path, monkeypatch):
    """Half-way through its open year."""
    monkeypatch.chdir(tmp_path)
    unpack(HERE / "format-0001" / f"{kind}-monthly.db.gz")
    cdc.upgrade(BOOKS)
    return history_of(f"{kind}-monthly")


def paid(day):
    made = cdc.pay(BOOKS, day, out="payments")
    return sent(made.file) if made.file else {}


@rules_with_quick("sustainable-increase")
def test_from_the_open_year(history):
    released = cdc.verify(BOOKS).hash
    closed = cdc.export(BOOKS, "members", year=OPEN_YEAR - 1)
    cdc.amend(BOOKS, history.scheme_file(**ON_THE_DAY), from_year=OPEN_YEAR, reason="a test")

    day = history.day(OPEN_YEAR, 200)
    cdc.mark(BOOKS, day, fund_return=0.02)
    history.events(("refunded", day, "transfer"), ("rejoiner", day, "retire"))
    settled = {one.member_id: one for one in cdc.settle(BOOKS, day).settlements}
    assert {id: one.date for id, one in settled.items()} == {"refunded": day, "rejoiner": day}
    assert Decimal(str(paid(day)["refunded"])) == settled["refunded"].lump_sum > 0

    for year in (OPEN_YEAR, OPEN_YEAR + 1):
        cdc.value(BOOKS, year, fund_return=0.03, **history.market(year))
        assert "refunded" not in paid(history.day(year + 1, 0))
    checked = cdc.verify(BOOKS, known_hash=released)
    assert (checked.problems, checked.warnings) == ([], [])
    assert cdc.export(BOOKS, "members", year=OPEN_YEAR - 1).equals(closed)


@pytest.mark.slow
@rules_with_quick("reserve-ratio")
def test_from_the_next_year(history, kind):
    cdc.amend(BOOKS, history.scheme_file(**ON_THE_DAY), from_year=OPEN_YEAR + 1, reason="a test")
    history.finish_the_year()
    record = views.load(HERE / "format-0001" / f"{kind}-monthly.next-year.json.gz")
    assert list(views.departures(record["members"], views.latest_views(BOOKS)["members"])) == []

    day = history.day(OPEN_YEAR + 1, 0) + dt.timedelta(45)
    history.events(("saver", day, "die"))
    settled = cdc.settle(BOOKS, day).settlements
    assert [(one.member_id, one.date) for one in settled] == [("saver", day)]
    cdc.value(BOOKS, OPEN_YEAR + 1, fund_return=0.03, **history.market(OPEN_YEAR + 1))
    assert cdc.verify(BOOKS).problems == []
