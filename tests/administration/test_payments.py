"""Paying pensions: nothing twice, nothing skipped."""

import pytest
from helpers import Plan, refused, sent

import cdc


@pytest.fixture
def plan(tmp_path, db):
    plan = Plan(tmp_path, "reserve-ratio", db=db, payments_per_year=12, last_age=90)
    plan.members(saver=40, retiring=64, pensioner=70, other=72)
    rows = (
        ("saver", 100_000, 0),
        ("retiring", 200_000, 0),
        ("pensioner", 0, "12000.05"),
        ("other", 0, 6000),
    )
    plan.open(750_000, "capital,pension", *rows)
    return plan


def test_instalments_add_up_and_a_repeat_sends_nothing(plan):
    assert plan.pay("2023-01-31") == {"other": 500, "pensioner": 1000.01}
    assert plan.pay("2023-01-31") == {}
    assert plan.pay("2023-12-31") == {"other": 5500, "pensioner": 11_000.04}
    assert cdc.status(plan.db).unsent == 0


def test_a_past_runs_file_can_be_made_again(plan, tmp_path):
    first = cdc.pay(plan.db, "2023-03-01", out=tmp_path / "march.csv")
    plan.pay("2023-06-01")
    again = cdc.payment_file(plan.db, first.batch, out=tmp_path / "again.csv")
    assert again.file.read_bytes() == first.file.read_bytes()


def test_a_payment_file_is_never_overwritten(plan, tmp_path):
    cdc.pay(plan.db, "2023-01-01", out=tmp_path / "run.csv")
    with refused("conflict", "run.csv"):
        cdc.pay(plan.db, "2023-02-01", out=tmp_path / "run.csv")
    assert (sent(tmp_path / "run.csv")["other"], cdc.status(plan.db).paid_through) == (
        500,
        "2023-01-01",
    )


@pytest.mark.parametrize("earned", [0.1, -0.3])
@pytest.mark.slow
def test_pensions_go_on_while_a_valuation_is_awaited_and_the_difference_follows(plan, earned):
    plan.book("events", ("saver", "2023-04-01", "transfer"))
    plan.pay("2023-12-31")
    assert plan.pay("2024-03-31")["other"] == 1500
    plan.value(2023, earned)
    members, paid = plan.table(), plan.pay("2024-12-31")
    assert paid == pytest.approx(
        {
            "saver": members.lump_sum["saver"],
            "retiring": members.pension["retiring"],
            "other": members.pension["other"] - 1500,
            "pensioner": members.pension["pensioner"] - 3000.03,
        }
    )


def test_a_valuation_books_what_is_due_and_warns_that_it_is_unsent(plan):
    assert "18,000.05 fell due" in plan.value(2023, 0.0).warnings[0]
    assert plan.pay("2023-12-31") == {"other": 6000, "pensioner": 12_000.05}


def test_pension_paid_after_a_late_death_is_overpaid_and_the_closed_year_stays(plan):
    plan.pay("2024-01-31")
    closed = plan.value(2023, 0.0)
    assert "late" in plan.book("events", ("other", "2023-10-15", "die")).warnings[0]
    assert "other" not in plan.pay("2024-02-29")
    assert cdc.overpayments(plan.db)[["member_id", "died", "overpaid"]].to_numpy().tolist() == [
        ["other", "2023-10-15", 1500]
    ]
    assert cdc.valuation(plan.db, 2023) == closed
    cdc.recover(plan.db, "other", 1000, reason="from the estate")
    with refused("conflict", "500.00"):
        cdc.recover(plan.db, "other", 600)
    cdc.recover(plan.db, "other", write_off=True, reason="too small to pursue")
    plan.value(2024, 0.0)
    assert (
        len(cdc.overpayments(plan.db)),
        "other" in plan.pay("2025-01-01"),
        cdc.verify(plan.db).problems,
    ) == (0, False, [])


def test_a_death_reported_in_error_is_made_good(plan):
    batch = plan.book("events", ("other", "2023-02-15", "die")).batch
    assert plan.pay("2023-04-30")["other"] == 1000
    cdc.reverse(plan.db, batch, reason="wrong member")
    assert plan.pay("2023-04-30") == {"other": 1000}


def test_reopening_never_undoes_cash_that_was_sent(plan):
    plan.book("events", ("saver", "2023-04-01", "transfer"))
    plan.value(2023, 0.0)
    first = plan.pay("2024-01-31")
    cdc.reopen(plan.db, 2023, reason="assets restated")
    assert plan.pay("2024-01-31") == {}
    plan.value(2023, 0.05)
    assert "saver" not in plan.pay("2024-01-31")
    assert plan.table().lump_sum["saver"] == first["saver"]
    with refused("not-applicable", "cannot be undone"):
        cdc.reverse(plan.db, int(cdc.batches(plan.db).query("kind == 'payment'").batch.iloc[0]))


def test_a_refund_is_sent_on_its_date_and_only_once(plan):
    plan.book("contributions", ("saver", "2023-01-25", 100, 200))
    with refused("conflict", "only 100.00"):
        cdc.refund(plan.db, "saver", date="2023-03-10", employee=101)
    for _ in range(2):
        cdc.refund(
            plan.db, "saver", date="2023-03-10", employee=100, employer=200, reason="opted out"
        )
    assert ("saver" in plan.pay("2023-02-28"), plan.pay("2023-03-31")["saver"]) == (False, 100)
    assert cdc.balances(plan.db, members=True).set_index("member_id").capital["saver"] == 100_000
    assert cdc.verify(plan.db).ok


def test_a_reconciliation(tmp_path):
    plan = Plan(tmp_path, "return-smoothing", payments_per_year=12)
    staff = {"a1": "A", "a2": "A", "a3": "A", "gone": "A", "b1": "B", "silent": "B"}
    plan.book(
        "members",
        *(
            (id, "Sample", "1980-01-01", "2020-01-01", 0, "", employer)
            for id, employer in staff.items()
        ),
    )
    plan.book(
        "contributions",
        *((id, "2023-01-25", 10, 20) for id in ("a1", "a2", "a3", "gone", "b1")),
        *((id, "2023-02-25", 10, 20) for id in ("a1", "a2")),
    )
    plan.book("events", ("gone", "2023-01-31", "leave"))
    control = plan.file("employer,amount", [("A", 180), ("B", 60)])
    found = cdc.reconcile(plan.db, "2023-01-01", "2023-02-28", control=210, control_file=control)
    assert [(line.employer, line.total, line.difference) for line in found.employers] == [
        ("A", 180, 0),
        ("B", 30, -30),
    ]
    assert [(one.member_id, one.months) for one in found.missing] == [
        ("a3", ["2023-02"]),
        ("silent", []),
    ]
    assert (
        found.agrees,
        cdc.reconcile(plan.db, "2023-02-01", "2023-02-28", control=60).agrees,
    ) == (False, True)


def test_a_reconciliation_holds_due_against_sent(plan):
    plan.pay("2023-03-31")
    plan.value(2023, 0.0)
    found = cdc.reconcile(plan.db, "2023-01-01", "2023-12-31")
    assert [float(x) for x in (found.due["pension"], found.sent, found.unsent)] == [
        18_000.05,
        4500.03,
        13_500.02,
    ]
