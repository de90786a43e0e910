"""Runs for a payroll, with their starters and leavers, and how a run differs from the last."""

import datetime as dt
from decimal import Decimal

import pytest
from bank_plans import DUTCH, pay, pensioners, rows_of
from helpers import ON_THE_DAY, Plan

import cdc


def marks(run):
    names = ("starter", "leaver", "leaving_date", "leaving_cause")
    marked = [row for row in rows_of(run) if row["starter"] or row["leaver"]]
    assert len(marked) == len({row["member_id"] for row in marked})
    return {row["member_id"]: tuple(row[name] for name in names) for row in marked}


STARTER = ("yes", "", "", "")


def leaver(date, cause):
    return ("", "yes", date, cause)


@pytest.fixture(scope="module")
def months(tmp_path_factory):
    """`held` is suspended until February. A run of one lump sum comes in the middle of it."""
    pensions = {"a": "12000.01", "b": 6000, "held": 1200}
    plan = pensioners(tmp_path_factory.mktemp("payroll"), pensions, **ON_THE_DAY)
    cdc.correct(plan.db, "a", name="=Sample(1)", address="1 Sample Road", identity_number="S-1")
    plan.book("payees", ("a", "+Sample A", DUTCH))
    cdc.suspend(plan.db, "held", reason="a test")
    plan.january = pay(plan, "2023-01-01", "payroll")
    plan.book("events", ("b", "2023-01-20", "die"), ("saver", "2023-01-25", "transfer"))
    cdc.settle(plan.db, "2023-01-25")
    plan.lump_sums = pay(plan, "2023-01-25", "csv")
    cdc.resume(plan.db, "held", reason="a test")
    retirement = plan.file(
        "member_id,date,event,cash_share", [("early", "2023-02-01", "retire", 0.2)]
    )
    cdc.import_file(plan.db, "events", retirement)
    cdc.settle(plan.db, "2023-02-01")
    plan.dry = pay(plan, "2023-02-01", "payroll", dry_run=True)
    plan.february = pay(plan, "2023-02-01", "payroll")
    plan.march = pay(plan, "2023-03-01", "payroll")
    return plan


def test_each_starter_and_leaver_is_marked_once(months):
    assert marks(months.january) == {"a": STARTER, "b": STARTER}
    assert marks(months.february) == {
        "early": STARTER,
        "held": STARTER,
        "b": leaver("2023-01-20", "died"),
    }
    assert marks(months.march) == {}


def test_the_parts_of_a_payment_stand_apart(months):
    rows = {row["member_id"]: row for row in rows_of(months.february)}
    parts = ("amount", "pension", "arrears", "lump_sum", "other")
    assert [rows["held"][name] for name in parts] == ["200.00", "100.00", "100.00", "0.00", "0.00"]
    assert (rows["b"]["payment_id"], rows["b"]["amount"]) == ("", "0.00")
    assert (rows["early"]["lump_sum_kind"], rows["early"]["lump_sum"] != "0.00") == (
        "retirement",
        True,
    )
    assert sum(Decimal(row["amount"]) for row in rows.values()) == months.february.total
    about = ("name", "payee_role", "payee_name", "iban", "birth_date")
    assert (rows["a"]["address"], rows["a"]["identity_number"]) == ("1 Sample Road", "S-1")
    assert [rows["a"][name] for name in about] == [
        *("'=Sample(1)", "member", "'+Sample A", DUTCH, "1952-06-15")
    ]


def test_a_remade_file_has_the_marks_of_its_day(months, tmp_path):
    for made in (months.january, months.february):
        again = cdc.payment_file(months.db, made.batch, out=tmp_path)
        assert again.file.read_bytes() == made.file.read_bytes()


def test_a_run_of_lump_sums_does_not_make_everyone_leave_and_start(months):
    between, after = months.lump_sums.changes, months.february.changes
    assert [(one.member_id, one.date) for one in between.leavers] == [("b", dt.date(2023, 1, 20))]
    assert (between.starters, between.changed_amounts) == ([], [])
    assert between.largest[0].member_id == "saver"
    assert after.since == months.lump_sums.batch
    assert sorted(one.member_id for one in after.starters) == ["early", "held"]
    assert (after.leavers, after.changed_amounts) == ([], [])  # `a` differs by the odd cent
    assert months.dry.changes == after


def test_a_changed_amount_is_in_the_text_and_the_json(months):
    changed = cdc.as_dict(months.march)["changes"]["changed_amounts"]
    assert changed == [{"member_id": "held", "before": 200.0, "amount": 100.0}]
    tally = f"Since run {months.february.batch}: 0 starters, 0 leavers, 1 changed amount, 0 changed"
    assert tally in cdc.as_text(months.march)
    assert "no earlier run" in cdc.as_text(months.january)


@pytest.mark.slow
def test_money_for_others_says_so_and_a_cancelled_run_has_told_the_payroll_nothing(tmp_path):
    plan = pensioners(tmp_path, {"a": 1200, "b": 2400})
    pay(plan, "2023-11-30", "payroll")
    events = [("saver", "2023-05-01", "transfer"), ("early", "2023-06-01", "die")]
    died = plan.book("events", ("b", "2023-12-10", "die")).batch
    plan.book("events", *events)
    plan.value(2023, 0.0)
    cdc.cancel(plan.db, pay(plan, "2024-01-01", "payroll").batch, reason="a test")
    made = pay(plan, "2024-01-01", "payroll")
    about = ("member_id", "payee_role", "payee_name", "lump_sum_kind")
    assert [tuple(row[name] for name in about) for row in rows_of(made)] == [
        ("a", "member", "Sample a", ""),
        ("b", "estate", "", ""),
        ("early", "estate", "", "death"),
        ("saver", "scheme", "", "transfer"),
    ]
    assert marks(made) == {"b": leaver("2023-12-10", "died")}
    assert any("b, early, saver) is not the member's own" in one for one in made.warnings)

    cdc.reverse(plan.db, died, reason="alive after all")
    assert marks(pay(plan, "2024-02-01", "payroll")) == {"b": STARTER}


@pytest.mark.slow
def test_a_pension_for_a_term_ends_with_its_last_period(tmp_path):
    plan = Plan(tmp_path, "return-smoothing", payments_per_year=4)
    plan.members(short=70, long=70)
    plan.open(30_000, "capital,payments_left", ("short", 10_000, 1), ("long", 20_000, 9))
    assert marks(pay(plan, "2023-12-31", "payroll")) == {"short": STARTER, "long": STARTER}
    assert marks(pay(plan, "2024-01-01", "payroll")) == {"short": leaver("2023-12-31", "ended")}
    plan.value(2023, 0.0)
    assert marks(pay(plan, "2024-04-01", "payroll")) == {}


@pytest.mark.slow
def test_a_large_runs_changes_are_counted_and_only_the_largest_listed(tmp_path):
    plan = pensioners(tmp_path, {f"p{number}": 1200 * number for number in range(1, 131)})
    pay(plan, "2023-01-01", "csv")
    made = pay(plan, "2023-03-01", "csv")
    listed = made.changes.changed_amounts
    assert (made.changes.counts.changed_amounts, len(listed)) == (130, 100)
    assert (listed[0].member_id, listed[0].before, listed[0].amount) == ("p130", 13_000, 26_000)
    assert "And 120 more" in cdc.as_text(made)
    assert len(cdc.as_text(pay(plan, "2023-04-01", "sepa")).splitlines()) < 30


@pytest.mark.slow
def test_a_run_that_is_dated_before_what_it_sends_makes_no_leaver_of_a_starter(tmp_path):
    plan = pensioners(tmp_path, {"a": 1200}, **ON_THE_DAY)
    plan.book("events", ("early", "2023-08-15", "retire"))
    plan.value(2023, 0.0)
    assert marks(pay(plan, "2023-03-31", "payroll")) == {"a": STARTER, "early": STARTER}
    plan.book("events", ("a", "2023-12-05", "die"))
    assert "next one has the leavers" in pay(plan, "2023-12-31", "payroll").warnings[-1]
    assert marks(pay(plan, "2024-01-01", "payroll")) == {"a": leaver("2023-12-05", "died")}
