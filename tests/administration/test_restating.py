"""Late and contradicting news, in cases small enough to work out by hand."""

from decimal import Decimal

import pytest
from helpers import Plan, contents, flows, refused, released_books, tamper
from released.rules import collar_rule

import cdc
from policies.registry import RULES
from policies.rules.individual import settling
from policies.rules.individual.rule import Individual


@pytest.fixture
def savers(tmp_path, db):
    """Two accounts of 1,000, which earn 10% in 2023 and in 2024."""
    plan = Plan(tmp_path, "individual", db=db)
    plan.members(A=40, B=50)
    plan.open(2000, "capital", ("A", 1000), ("B", 1000))
    return plan


@pytest.fixture
def drawdown(tmp_path):
    """Accounts earn nothing. R retires at the end of 2023, on 12,000 over ten years."""
    policy = {"expected_return": 0.0, "adjustment_speed": 0.0, "payout_years": 10}
    plan = Plan(tmp_path, "return-smoothing", policy, payments_per_year=12)
    plan.members(R=64, S=40)
    plan.open(20_000, "capital", ("R", 12_000), ("S", 5000))
    plan.value(2023, 0.0)
    assert plan.pay("2024-03-01") == {"R": 300}
    return plan


def overpaid(plan):
    return dict(cdc.overpayments(plan.db)[["member_id", "overpaid"]].to_numpy())


def test_a_death_two_years_late_pays_what_that_year_would_have(savers):
    savers.value(2023, 0.1)
    savers.value(2024, 0.1)
    receipt = savers.book("events", ("A", "2023-06-01", "die"))
    assert "A is restated from the close of 2023: dead, not active" in receipt.warnings[1]
    assert savers.pay("2025-01-01") == {"A": 1100}

    # A's account had gone on to 1,210. The 110 goes to B, who is all that is left.
    valued = savers.value(2025, 0.0)
    assert flows(valued, "liabilities")["restatement"] == -110
    assert savers.table().value.tolist() == [0, 1320]
    assert savers.table(2024).value.tolist() == [1210, 1210]
    assert cdc.verify(savers.db).problems == []


def test_a_wrong_death_is_reversed_after_its_lump_sum_was_sent(savers):
    death = savers.book("events", ("A", "2023-06-01", "die")).batch
    savers.value(2023, 0.1)
    assert savers.pay("2024-01-01") == {"A": 1100}
    savers.value(2024, 0.1)
    cdc.reverse(savers.db, death)
    assert savers.table().loc["A", ["status", "value"]].tolist() == ["active", 1210]
    assert overpaid(savers) == {"A": 1100}


def test_a_death_before_a_retirement_sets_the_pension_sent_against_the_lump_sum(drawdown):
    drawdown.book("events", ("R", "2023-12-10", "die"))
    assert drawdown.pay("2024-04-01") == {"R": 12_000 - 300}


def test_a_death_before_a_retirement_on_record_makes_that_void(savers):
    savers.book("events", ("A", "2023-09-30", "retire"))
    receipt = savers.book("events", ("A", "2023-06-01", "die"))
    assert "retire on 2023-09-30, which now has no effect" in receipt.warnings[0]
    savers.value(2023, 0.0)
    assert savers.table().loc["A", ["status", "annuity"]].tolist() == ["dead", 0]


def test_a_member_retired_by_a_wrong_birth_date_is_active_again(drawdown):
    cdc.correct(drawdown.db, "R", birth_date="1988-06-15")
    assert overpaid(drawdown) == {"R": 300}
    drawdown.value(2024, 0.0)
    row = drawdown.table().loc["R"]
    assert (row.status, row.value, row.pension) == ("active", 12_000, 0)


def test_a_member_who_should_have_retired_gets_the_arrears(drawdown):
    drawdown.value(2024, 0.0)
    cdc.correct(drawdown.db, "S", birth_date="1958-06-15")
    # A tenth of 5,000 for 2024, and January's twelfth of it.
    assert drawdown.pay("2025-01-01")["S"] == pytest.approx(500 + 41.67)


def test_a_dry_run_shows_the_restatement_and_books_nothing(drawdown):
    before = contents(drawdown.db)
    receipt = drawdown.book("events", ("R", "2023-12-10", "die"), dry_run=True)
    assert (receipt.batch, contents(drawdown.db)) == (None, before)
    assert "lump sum 12,000.00, not 0.00" in receipt.warnings[1]


def test_reopening_undoes_a_restatement_and_pensions_go_on_meanwhile(drawdown):
    drawdown.book("events", ("S", "2023-05-01", "transfer"))
    assert drawdown.pay("2024-03-01") == {"S": 5000}
    cdc.reopen(drawdown.db, 2023)
    assert drawdown.pay("2024-04-01") == {"R": 100}
    valued = drawdown.value(2023, 0.0)
    assert "restatement" not in flows(valued)
    assert (drawdown.pay("2024-05-01"), overpaid(drawdown)) == ({"R": 100}, {})
    assert cdc.verify(drawdown.db).problems == []


def test_a_write_off_lapses_as_far_as_less_was_overpaid(drawdown):
    drawdown.pay("2024-07-01")
    wrong = drawdown.book("events", ("R", "2024-01-15", "die")).batch
    written_off = cdc.recover(drawdown.db, "R", write_off=True)
    assert written_off.amount == 600
    cdc.reverse(drawdown.db, wrong)
    drawdown.book("events", ("R", "2024-05-15", "die"))
    assert (drawdown.pay("2024-08-01"), overpaid(drawdown)) == ({}, {})
    cdc.reverse(drawdown.db, written_off.batch)
    assert overpaid(drawdown) == {"R": 200}


def test_a_write_off_does_not_swallow_later_pensions(drawdown):
    cdc.adjust(drawdown.db, "R", capital=-6000, reason="ruling")
    cdc.recover(drawdown.db, "R", write_off=True)
    assert drawdown.pay("2024-04-01") == {"R": 50}


def test_verify_recomputes_a_restatement(savers, monkeypatch):
    savers.value(2023, 0.1)
    savers.book("events", ("B", "2023-06-01", "die"))
    carry = settling.carry
    monkeypatch.setattr(
        settling, "carry", lambda rights, year: carry(rights.changed(value=rights.value * 2), year)
    )
    checked = cdc.verify(savers.db)
    found = checked.differences[0]
    assert (checked.intact, checked.ok) == (True, False)
    assert (found.what, found.member_id, found.size) == ("lump_sum", "B", Decimal(1100))


def test_an_altered_restatement_is_traced_to_its_batch(savers):
    savers.value(2023, 0.1)
    batch = savers.book("events", ("B", "2023-06-01", "die")).batch + 1
    tamper(savers.db, "settlements", "UPDATE settlements SET lump_sum = lump_sum + 1")
    assert cdc.verify(savers.db).problems[0].startswith(f"Batch {batch} (restatement")


def test_late_news_that_waits_in_released_books_is_restated_by_the_first_run(tmp_path, monkeypatch):
    """Books of this version stand in: their late news is booked while restating is switched off."""
    with monkeypatch.context() as released:
        released.setattr("ledger.batch.__version__", "1.0.0")
        released.setattr("administration.booking.Booking.restate", lambda *_, **__: None)
        plan = Plan(tmp_path, "individual")
        plan.members(A=40, B=50)
        plan.open(2000, "capital", ("A", 1000), ("B", 1000))
        plan.value(2023, 0.1)
        plan.book("events", ("A", "2023-06-01", "die"))
    before = contents(plan.db)
    assert cdc.pay(plan.db, "2024-01-01", dry_run=True).total == 1100
    assert contents(plan.db) == before
    assert plan.pay("2024-01-01") == {"A": 1100}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sustainable-increase-monthly", "reserve-fund-monthly"])
def test_a_year_that_the_release_valued_can_be_restated(tmp_path, name):
    db = released_books(name, tmp_path / "old.db")
    cdc.upgrade(db, backup_to=tmp_path / "backup.db")
    year = cdc.status(db).valued_year
    members = cdc.export(db, "members").set_index("member_id")
    who = members[members.status == "active"].value.idxmin()
    cdc.adjust(db, who, capital=100, reason="ruling")
    after = cdc.export(db, "members").set_index("member_id")
    # That release did not store how the rounding of pensions was shared, which is worth some cents.
    assert after.value[who] == pytest.approx(members.value[who] + 100, abs=0.05)
    assert cdc.export(db, "members", year=year).set_index("member_id").value.equals(members.value)
    assert cdc.verify(db).problems == []


class Doubling(Individual):
    """It inherits `carry`, which knows nothing of its own year."""

    kind = "doubling"

    def value(self, year):
        return super().value(year)


@pytest.mark.parametrize(
    ("kind", "target", "policy"),
    [
        ("collar", f"{collar_rule.__name__}:Collar", {"lowest_rate": 0.0, "highest_rate": 0.1}),
        ("doubling", f"{__name__}:Doubling", {}),
    ],
)
def test_a_rule_that_cannot_restate_refuses_what_contradicts_it(
    tmp_path, monkeypatch, kind, target, policy
):
    monkeypatch.setitem(RULES, kind, target)
    plan = Plan(tmp_path, kind, policy)
    plan.members(A=40, B=50, R=64)
    plan.open(3000, "capital", ("A", 1000), ("B", 1000), ("R", 1000))
    plan.value(2023, 0.1)
    before = contents(plan.db)
    with refused("wrong-year", "member A", "cdc reopen", "2023"):
        plan.book("events", ("A", "2023-06-01", "die"))
    with refused("wrong-year", "member R", "cdc reopen"):
        cdc.correct(plan.db, "R", birth_date="1988-06-15")
    with refused("not-applicable", "cdc reopen"):
        cdc.adjust(plan.db, "A", capital=1, reason="ruling")
    assert contents(plan.db) == before

    plan.book("contributions", ("B", "2023-06-01", 100, 0))
    plan.book("events", ("B", "2023-07-01", "leave"))
    plan.value(2024, 0.1)
    assert plan.table().loc["B", ["status", "value"]].tolist() == ["deferred", 1320]
