"""Single cases of how money and pay are counted, each worked out by hand."""

import pytest
from helpers import Plan

import cdc

PERIODS = "member_id,date,employee,employer,salary,period_start,period_end"


def at_a_fixed_rate(folder):
    """Every account earns 10% a year, whatever the fund does."""
    plan = Plan(folder, "return-smoothing", {"expected_return": 0.1, "adjustment_speed": 0})
    plan.members(A=40, B=40)
    plan.open(100_000, "capital", ("A", 0), ("B", 100_000))
    return plan


def with_flat_accrual(folder):
    """A pension of an eightieth of pay."""
    plan = Plan(folder, "sustainable-increase")
    plan.members(A=40, B=40, salary=0)
    plan.open(100_000, "pension", ("A", 0), ("B", 10_000))
    return plan


def test_a_corrected_row_keeps_the_return_on_its_own_money_only(tmp_path):
    plan = at_a_fixed_rate(tmp_path)
    december = ("A", "2023-12-31", 1000, 0)
    wrong = plan.book("contributions", ("A", "2023-01-01", 1000, 0), december).batch
    plan.value(2023, 0.1)
    cdc.reverse(plan.db, wrong)
    plan.book("contributions", ("A", "2023-01-01", 2000, 0), december, again=True)
    plan.value(2024, 0.1)
    at_the_close = 1000 * 1.1 + 1000 * 1.1 ** (1 / 365) + 1000
    assert plan.table().value["A"] == pytest.approx(1.1 * at_the_close, abs=0.011)


def test_a_row_that_is_corrected_twice_keeps_the_return_on_each_part(tmp_path):
    plan = at_a_fixed_rate(tmp_path)
    batch = plan.book("contributions", ("A", "2023-01-01", 1000, 0)).batch
    for year, amount in {2023: 1500, 2024: 1700}.items():
        plan.value(year, 0.1)
        cdc.reverse(plan.db, batch)
        batch = plan.book("contributions", ("A", "2023-01-01", amount, 0)).batch
    plan.value(2025, 0.1)
    assert plan.table().value["A"] == pytest.approx(1000 * 1.1**3 + 500 * 1.1**2 + 200 * 1.1)


def test_a_valuation_between_the_reversal_and_the_corrected_row_costs_nothing(tmp_path):
    plan = at_a_fixed_rate(tmp_path)
    wrong = plan.book("contributions", ("A", "2023-01-01", 10_000, 0)).batch
    plan.value(2023, 0.1)
    cdc.reverse(plan.db, wrong)
    plan.value(2024, 0.1)
    plan.book("contributions", ("A", "2023-01-01", 1000, 0))
    plan.value(2025, 0.1)
    assert plan.table().value["A"] == pytest.approx(1000 * 1.1**3)


def test_refunded_money_does_not_stand_in_for_a_late_row(tmp_path):
    plan = at_a_fixed_rate(tmp_path)
    december = ("A", "2023-12-01", 1000, 0)
    reversed_in_error = plan.book("contributions", december).batch
    plan.value(2023, 0.1)
    cdc.reverse(plan.db, reversed_in_error)
    plan.book("contributions", december, ("A", "2023-01-01", 1000, 0), again=True)
    cdc.refund(plan.db, "A", date="2024-02-01", employee=1000)
    plan.value(2024, 0.1)
    assert plan.table().value["A"] == pytest.approx(1000 * 1.1)


def test_a_refund_of_a_top_up_does_not_count_its_period_twice(tmp_path):
    plan = with_flat_accrual(tmp_path)
    january = (8000, "2023-01-01", "2023-01-31")
    rows = [("A", "2023-01-31", 400, 800, *january), ("A", "2023-02-10", 50, 100, *january)]
    cdc.import_file(plan.db, "contributions", plan.file(PERIODS, rows))
    cdc.refund(plan.db, "A", date="2023-03-01", employee=10)
    adjustment = plan.value(2023, 0.05).adjustment
    assert plan.table().built_up["A"] == pytest.approx(8000 / 80 * (1 + adjustment), abs=0.005)


def test_late_money_is_paid_out_at_face_value_in_a_reserve_neutral_scheme(tmp_path):
    plan = Plan(tmp_path, "reserve-ratio", {"reserve_neutral": True})
    plan.members(A=40, B=40)
    plan.open(110_000, "capital", ("A", 0), ("B", 100_000))
    plan.book("events", ("A", "2023-06-30", "transfer"))
    plan.value(2023, 0.3)
    plan.book("contributions", ("A", "2023-05-31", 1000, 0))
    assert plan.pay("2024-01-31") == {"A": pytest.approx(1000, abs=0.011)}


def test_last_pay_that_earned_pension_in_the_year_before_is_not_paid_out_as_well(tmp_path):
    plan = with_flat_accrual(tmp_path)
    plan.book("events", ("A", "2023-12-31", "transfer"))
    row = ("A", "2024-01-05", 400, 800, 8000, "2023-12-01", "2023-12-31")
    cdc.import_file(plan.db, "contributions", plan.file(PERIODS, [row]))
    plan.value(2023, 0.05)
    assert plan.table().lump_sum["A"] > 0
    plan.value(2024, 0.05)
    assert plan.table().lump_sum["A"] == 0


def test_a_scheme_that_started_empty_can_value_its_first_year_again_after_a_ruling(tmp_path):
    plan = Plan(tmp_path, "individual")
    plan.members(A=40, B=40)
    plan.book("contributions", ("A", "2023-01-01", 1000, 0), ("B", "2023-01-01", 1000, 0))
    plan.value(2023, 0.0)
    cdc.adjust(plan.db, "A", capital=500, reason="Ruling")
    cdc.reopen(plan.db, 2023)
    plan.value(2023, 0.0)
    plan.value(2024, 0.0)
    assert dict(plan.table().value) == {"A": 1200, "B": 800}


def test_a_negative_row_that_is_booked_again_keeps_its_day(tmp_path):
    plan = at_a_fixed_rate(tmp_path)
    negative = ("A", "2023-01-02", -200, 0)
    wrong = plan.book("contributions", ("A", "2023-01-01", 1100, 0), negative).batch
    plan.value(2023, 0.1)
    cdc.reverse(plan.db, wrong)
    plan.book("contributions", ("A", "2023-01-01", 1000, 0), negative)
    expected = 1000 * 1.1 - 200 * 1.1 ** (364 / 365)
    assert plan.table().value["A"] == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("rule", ["individual", "reserve-ratio"])
def test_someone_who_is_registered_late_is_active_with_their_late_money(tmp_path, rule):
    plan = Plan(tmp_path, rule)
    plan.members(B=40)
    plan.open(110_000, "capital", ("B", 100_000))
    plan.value(2023, 0.1)
    plan.book("members", ("A", "Ann Sample", "1990-01-01", "2023-11-01", 24_000))
    plan.book("contributions", ("A", "2023-11-25", 100, 200))
    assert (plan.table().status["A"], plan.table().value["A"]) == ("active", 300)


def test_a_negative_row_after_a_member_was_paid_out_is_owed_back(tmp_path):
    plan = at_a_fixed_rate(tmp_path)
    plan.book("contributions", ("A", "2023-01-01", 1000, 0))
    plan.book("events", ("A", "2023-06-30", "transfer"))
    for year in (2023, 2024):
        plan.value(year, 0.1)
    assert plan.pay("2025-01-31") == {"A": 1100}
    plan.book("contributions", ("A", "2023-02-01", -200, 0))
    assert cdc.member(plan.db, "A").owed == -200
