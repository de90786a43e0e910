"""What is overpaid is right at every moment, so that no recovery can send money the wrong way."""

import csv

import pytest
from helpers import Plan, refused

import cdc


@pytest.fixture
def plan(tmp_path, db):
    made = Plan(tmp_path, "reserve-ratio", db=db, payments_per_year=12, last_age=90)
    made.members(saver=40, stays=50, pensioner=70)
    rows = (("saver", 50_000, 0), ("stays", 500_000, 0), ("pensioner", 0, 12_000))
    made.open(900_000, "capital,pension", *rows)
    return made


def overpaid(plan):
    table = cdc.overpayments(plan.db)
    return dict(zip(table.member_id, map(float, table.overpaid), strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("write_off", [False, True])
@pytest.mark.parametrize("paid_on", [False, True])
def test_a_late_death_counts_once_through_a_reopening(plan, write_off, paid_on):
    plan.pay("2023-12-01")
    plan.value(2023, 0.04)
    plan.book("events", ("pensioner", "2023-06-15", "die"))
    july_to_december = {"pensioner": 6000}
    assert overpaid(plan) == july_to_december
    if paid_on:
        plan.pay("2024-01-01")
    else:
        cdc.recover(plan.db, "pensioner", 1000, write_off=write_off)
        july_to_december["pensioner"] -= 1000
    cdc.reopen(plan.db, 2023)
    assert overpaid(plan) == july_to_december
    plan.value(2023, 0.04)
    assert overpaid(plan) == july_to_december
    receipt = cdc.recover(plan.db, "pensioner", write_off=write_off)
    assert (receipt.amount, overpaid(plan)) == (july_to_december["pensioner"], {})
    assert plan.pay("2024-02-01") == {}
    cdc.reverse(plan.db, receipt.batch)
    assert overpaid(plan) == july_to_december
    with refused("conflict", "reversed already"):
        cdc.reverse(plan.db, receipt.batch)
    plan.value(2024, 0.04)
    assert (overpaid(plan), cdc.verify(plan.db).ok) == (july_to_december, True)


def test_a_transfer_paid_in_error_shows_at_once(plan):
    event = plan.book("events", ("saver", "2023-03-01", "transfer"))
    plan.value(2023, 0.04)
    sent = plan.pay("2024-01-01")["saver"]
    cdc.forget(plan.db, "saver")
    cdc.reopen(plan.db, 2023)
    cdc.reverse(plan.db, event.batch)
    plan.value(2023, 0.04)
    assert overpaid(plan)["saver"] == sent
    cdc.correct(plan.db, "saver", name="Sample saver", birth_date="1982-06-15")
    assert cdc.member(plan.db, "saver").name == "Sample saver"


def test_restored_books_give_no_old_id_to_a_new_payment(plan, tmp_path):
    def first_id(db, through, folder):
        with cdc.pay(db, through, out=tmp_path / folder).file.open() as file:
            return next(csv.DictReader(file))["payment_id"]

    restored = cdc.backup(plan.db, tmp_path / "backups").books
    plan.book("cash", ("2023-01-01", "expense", 5))
    january = first_id(plan.db, "2023-01-01", "before")
    assert first_id(restored, "2023-01-01", "after") == january
    assert first_id(restored, "2023-02-01", "after") != january
