"""`settlement.most_recovered`: an overpayment is taken from instalments a little at a time."""

import pytest
from helpers import Plan
from on_the_day_plans import said, verifies

import cdc


def cut_in_september(folder, most_recovered=0.25, plan_of=Plan):
    """1,000 a month is paid to September, and then cut to 800 from January: 1,800 too much.

    The pension has five years to run, at no interest, so 2023 leaves 48,000 before its loss.
    """
    policy = {"expected_return": 0.0, "inflation": 0.0, "cut_years": 1}
    settings = {"payments_per_year": 12, "settlement": {"most_recovered": most_recovered}}
    plan = plan_of(folder, "sustainable-increase", policy, last_age=75, **settings)
    plan.members(p=70)
    plan.open(66_500, "pension", ("p", 12_000))
    assert plan.pay("2024-09-30") == {"p": 21_000}
    cdc.value(plan.db, 2023, assets=54_500 * 0.8)
    assert cdc.member(plan.db, "p").owed == -1800
    return plan


def test_a_backdated_cut_is_recovered_over_later_runs(tmp_path):
    plan = cut_in_september(tmp_path)
    run = cdc.pay(plan.db, "2024-10-31", out=tmp_path)
    assert (run.total, run.overpaid) == (600, 1600)
    assert "Only 25% of each instalment" in said(run)
    assert plan.pay("2024-10-31") == {}
    assert cdc.status(plan.db).overpaid == -cdc.member(plan.db, "p").owed == 1600
    assert plan.pay("2025-05-31") == {"p": 7 * 600}
    cdc.recover(plan.db, "p", 50)
    assert plan.pay("2025-06-30") == {"p": 650}
    assert plan.pay("2025-07-31") == {"p": 800}
    copy = cdc.payment_file(plan.db, run.batch, out=tmp_path / "again.csv")
    assert copy.file.read_bytes() == run.file.read_bytes()
    assert verifies(plan)


@pytest.mark.parametrize(("share", "sent"), [(1, [0, 0, 600]), (0.29, [568] * 3), (0, [800] * 3)])
@pytest.mark.slow
def test_other_limits(tmp_path, share, sent):
    plan = cut_in_september(tmp_path, share)
    assert [plan.pay(f"2024-{month}-01").get("p", 0) for month in (10, 11, 12)] == sent


@pytest.mark.slow
def test_a_write_off_ends_it(tmp_path):
    plan = cut_in_september(tmp_path)
    plan.pay("2024-10-31")
    assert cdc.recover(plan.db, "p", write_off=True).amount == 1600
    assert plan.pay("2024-11-30") == {"p": 800}
    assert verifies(plan)


@pytest.mark.slow
def test_a_last_instalment_goes_to_it_in_full(tmp_path):
    plan = cut_in_september(tmp_path)
    plan.book("events", ("p", "2024-10-15", "die"))
    assert plan.pay("2024-11-30") == {}
    assert cdc.overpayments(plan.db).overpaid.tolist() == [1000]


@pytest.mark.slow
def test_so_do_arrears(tmp_path):
    plan = cut_in_september(tmp_path)
    plan.pay("2024-10-31")
    cdc.adjust(plan.db, "p", pension=480, reason="ruling")  # 40 for each of ten months
    assert plan.pay("2024-11-30") == {"p": 630}
    assert cdc.member(plan.db, "p").owed == -(1600 - 400 - 210)
