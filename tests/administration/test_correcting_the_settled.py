"""Amendments and corrections that meet members who were settled on the day."""

import pytest
from helpers import ON_THE_DAY, Plan, contents, opening_row, refused
from on_the_day_plans import BIRTHDAY, SETTLEMENT, choose, said, settled, simple_plan, verifies

import cdc


@pytest.fixture
def plan(tmp_path):
    """`old` has retired on their birthday, and has had 1,000 for April."""
    plan = simple_plan(tmp_path)
    plan.settled = cdc.settle(plan.db, "2023-04-30").batch
    assert plan.pay("2023-04-30") == {"old": 1000}
    return plan


def amend(plan, from_year, **changes):
    return cdc.amend(plan.db, plan.scheme_file(**changes), from_year=from_year)


def test_keys_that_can_change_nothing_get_a_note(tmp_path):
    plan = Plan(tmp_path, "individual")
    keys = {"adjustment_delay_months": 6, "most_cash": 0.2, "most_recovered": 0.5}
    file = plan.scheme_file(**ON_THE_DAY | {"settlement": {"timing": "on-the-day"} | keys})
    for done in (cdc.init(tmp_path / "new.db", file), cdc.amend(plan.db, file, from_year=2023)):
        named = [warning.split()[1] for warning in done.warnings]
        assert named == [*(f"settlement.{key}" for key in keys), "basis.ages"]
    file = Plan(tmp_path / "pensions", "fair-horizon").scheme_file(**ON_THE_DAY)
    assert cdc.init(tmp_path / "pensions.db", file).warnings == []


@pytest.mark.slow
def test_an_amendment_takes_no_settlement_back(plan):
    before = contents(plan.db)
    for changes in ({"settlement": {}}, {"retirement_age": 66}):
        with refused("conflict", "member old", "Amend from 2024 on"):
            amend(plan, 2023, **changes)
    assert contents(plan.db) == before
    cdc.reverse(plan.db, plan.settled)
    amend(plan, 2023, settlement={})
    plan.value(2023, 0.0)
    assert plan.pay("2024-02-01") == {"old": 1000}  # two months, less April's
    assert verifies(plan)


@pytest.mark.slow
def test_switching_on_and_off_again_while_a_valuation_is_awaited(tmp_path):
    plan = simple_plan(tmp_path, {}, next="1959-03-01", cash="1960-03-01", waits="1959-03-01")
    amend(plan, 2024, settlement=SETTLEMENT)
    choose(plan, ("cash", "2025-03-01", "retire", 0.25), ("waits", "2024-01-01", "defer", ""))
    assert settled(plan, "2024-03-31") == [("next", "2024-03-01", "retire", 12_000, 0)]
    with refused("conflict", "member next", "Amend from 2025 on"):
        amend(plan, 2024, settlement={})
    assert "stands" in said(amend(plan, 2025, settlement=SETTLEMENT | {"most_cash": 0.1}))
    notes = said(amend(plan, 2025, settlement={}))
    assert "chosen by member cash lapses" in notes
    assert "holds nobody back (member waits)" in notes
    for year in (2023, 2024, 2025):
        plan.value(year, 0.0)
    sent = plan.pay("2026-01-01")
    expected = {"old": 25_000, "next": 23_000, "cash": 1000, "waits": 1000}
    assert sent == pytest.approx(expected, abs=30)
    assert verifies(plan)


@pytest.mark.slow
def test_another_birthday_or_age_moves_the_retirement(plan):
    assert "retired on 2023-03-01" in said(cdc.correct(plan.db, "old", birth_date="1958-03-01"))
    assert plan.pay("2023-04-30") == {"old": 1000}
    assert "nothing is settled" in said(cdc.correct(plan.db, "old", retirement_age=66))
    assert cdc.member(plan.db, "old").owed == -2000
    assert verifies(plan)


@pytest.mark.slow
def test_another_birthday_can_change_what_a_defer_means(tmp_path):
    plan = simple_plan(tmp_path)
    plan.book("events", ("old", BIRTHDAY, "defer"))
    assert "they retire on that day" in said(cdc.correct(plan.db, "old", birth_date="1958-03-01"))

    def updated(born, age):
        rows = [("young", "Sample young", "1980-01-02", "2000-01-01", "")]
        rows.append(("old", "Sample old", born, "2000-01-01", age))
        file = plan.file("member_id,name,birth_date,join_date,retirement_age", rows)
        return said(cdc.import_file(plan.db, "members", file, update=True))

    assert "defer" not in updated("1958-03-02", 65)
    assert "row 3: the member's `defer` is now dated on their" in updated("1958-03-02", 66)
    assert settled(plan, "2023-04-30") == []
    assert "row 3: the member's `defer` is now dated after their" in updated("1957-03-02", 66)
    assert settled(plan, "2023-04-30") == [("old", BIRTHDAY, "retire", 12_000, 0)]


@pytest.mark.slow
@pytest.mark.parametrize("reopened", [[2024], [2024, 2023]])
def test_an_adjustment_of_a_kept_lump_sum_counts_once_after_reopening(tmp_path, reopened):
    """The transfer was settled while two valuations were awaited, and both raised the rate."""
    plan = simple_plan(tmp_path)
    plan.book("events", ("young", "2025-01-01", "transfer"))
    cdc.settle(plan.db, "2025-01-01")
    assert plan.pay("2025-01-01")["young"] == 120_000
    for year in (2023, 2024):
        plan.value(year, 0.1)
    cdc.adjust(plan.db, "young", capital=500, reason="ruling")
    assert plan.pay("2025-01-01")["young"] == pytest.approx(500, abs=0.1)  # with a day's return
    for year in reopened:
        cdc.reopen(plan.db, year)
    for year in sorted(reopened):
        plan.value(year, 0.1)
    assert cdc.member(plan.db, "young").owed == 0
    assert verifies(plan)


@pytest.mark.slow
def test_an_adjustment_and_a_refund_settle_the_member_anew(plan):
    with refused("conflict", f"retired with it on {BIRTHDAY}", "--capital"):
        cdc.adjust(plan.db, "old", pension=1200, reason="ruling")
    cdc.adjust(plan.db, "old", capital=12_000, reason="ruling")
    plan.book("contributions", ("old", "2023-01-31", 2400, 0))
    assert plan.pay("2023-04-30") == {"old": 120}
    refunded = cdc.refund(plan.db, "old", date="2023-09-01", employee=2400)
    assert "yearly pension 13,200.00. It was" in said(refunded)
    assert "opted out" not in said(refunded)
    assert plan.pay("2023-09-01") == {"old": 2400 + 5 * 1100 - 20}
    assert verifies(plan)


@pytest.mark.slow
def test_a_settled_leaver_is_forgotten_only_after_the_valuation(plan):
    plan.book("events", ("young", "2023-05-01", "transfer"))
    cdc.settle(plan.db, "2023-05-01")
    plan.pay("2023-05-01")
    with refused("conflict", "was settled in 2023, which is not valued yet"):
        cdc.forget(plan.db, "young")
    plan.value(2023, 0.0)
    cdc.forget(plan.db, "young")
    assert verifies(plan)


@pytest.mark.slow
def test_every_correction_and_its_undoing_leave_the_same_benefits(tmp_path):
    kind = "reserve-ratio"
    plan = Plan(tmp_path, kind, payments_per_year=12, **ON_THE_DAY)
    ages = {"old": 64, "early": 60, "goes": 50, "stays": 40}
    plan.members(**ages)
    rows = [(id, *opening_row(kind, age, 150_000)[1]) for id, age in ages.items()]
    plan.open(640_000, opening_row(kind, 0, 0)[0], *rows)
    plan.book("contributions", *((id, "2023-01-31", 100, 200, 3000) for id in ages))
    choose(plan, ("early", "2023-03-10", "retire", 0.2), ("goes", "2023-03-20", "transfer", ""))
    cdc.mark(plan.db, "2023-03-01", fund_return=0.02)
    cdc.settle(plan.db, "2023-06-30")
    plan.pay("2023-12-31")

    def there_and_back():
        cdc.correct(plan.db, "old", birth_date="1958-05-02")
        made = [
            cdc.adjust(plan.db, "early", capital=500, reason="ruling"),
            cdc.refund(plan.db, "goes", date="2023-12-01", employee=100, employer=200),
        ]
        for one in made:
            cdc.reverse(plan.db, one.batch)
        cdc.correct(plan.db, "old", birth_date="1958-06-15")
        status = cdc.status(plan.db)
        assert (status.owed, status.overpaid) == (0, 0)

    plan.value(2023, 0.05)
    plan.pay("2024-01-31")
    first = plan.table()
    there_and_back()
    cdc.reopen(plan.db, 2023)
    plan.value(2023, 0.05)
    assert plan.table().equals(first)
    assert plan.pay("2024-01-31") == {}
    restored = str(tmp_path / "restored.db")
    assert (
        cdc.copy_books(cdc.backup(plan.db, tmp_path / "backup.db").books, restored).warnings == []
    )
    assert contents(restored) == contents(plan.db)
