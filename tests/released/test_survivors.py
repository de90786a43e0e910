"""Released books are upgraded, amended to pay survivors, and go on. A released rule cannot."""

import pytest
from helpers import Plan, refused, write_csv
from survivor_helpers import PAY_FOR_LIFE

import cdc
from policies.registry import RULES
from released import users_rules
from released.histories import BOOKS, OPEN_YEAR, history_of
from released.record import HERE, unpack


@pytest.mark.slow
@pytest.mark.parametrize("kind", PAY_FOR_LIFE)
def test_released_books_switch_survivors_on(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    unpack(HERE / "format-0001" / f"{kind}-monthly.db.gz")
    cdc.upgrade(BOOKS)
    history = history_of(f"{kind}-monthly")
    released = cdc.batches(BOOKS).hash.iloc[-1]
    closed = cdc.export(BOOKS, "members", year=OPEN_YEAR - 1)

    cdc.amend(BOOKS, history.scheme_file(survivors={"share": 0.5}), from_year=OPEN_YEAR)
    rows = [(id, f"{id}+", "Sample Partner", "1955-05-05") for id in ("pensioner", "dies-retired")]
    file = write_csv("partners.csv", "member_id,dependant_id,name,birth_date", rows)
    cdc.import_file(BOOKS, "dependants", file)
    history.events(("pensioner", history.day(OPEN_YEAR, 200), "die"))
    valued = cdc.value(BOOKS, OPEN_YEAR, fund_return=0.03, **history.market(OPEN_YEAR))

    working = {line.key: line.value for line in valued.working}
    change = working.get("pension_change", valued.adjustment)
    pension = cdc.export(BOOKS, "members").set_index("member_id").pension
    was = closed.set_index("member_id").pension["pensioner"]
    if kind != "fair-horizon":  # whose levels differ from year to year
        assert pension["pensioner+"] == pytest.approx(was / 2 * (1 + change), abs=0.02)
    assert pension["pensioner+"] > 0 == pension.get("dies-retired+", 0)
    checked = cdc.verify(BOOKS, known_hash=released)
    assert (checked.problems, checked.warnings) == ([], [])
    assert cdc.export(BOOKS, "members", year=OPEN_YEAR - 1).equals(closed)


def test_the_released_example_says_why_it_has_none(tmp_path, monkeypatch):
    monkeypatch.setitem(RULES, "collar", users_rules.CLASSES["collar"])
    keys = {"lowest_rate": 0.0, "highest_rate": 0.06}
    with refused("bad-scheme", "collar cannot have [survivors]", "a lump sum at retirement"):
        Plan(tmp_path, "collar", keys, survivors={"share": 0.5})
