"""Suspending, cancelling and returning: afterwards the books owe what has not arrived."""

import datetime as dt
import shutil

import pytest
from flat_plans import FlatPlan, PayingPlan, payments_in
from helpers import contents, refused, released_books
from on_the_day_plans import said
from test_limited_recovery import cut_in_september

import cdc

A, B = "Sample a", "Sample b"


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    return FlatPlan(tmp_path_factory.mktemp("opened"), {"a": 12_000, "b": 6000}, {"saver": 10_000})


@pytest.fixture
def plan(opened, tmp_path):
    return opened.copied(tmp_path)


def test_a_suspended_member_gets_the_arrears_on_resuming(plan):
    plan.run("2023-01-01", "csv")
    cdc.suspend(plan.db, "a")
    for month, format in ((2, "csv"), (3, "payroll")):
        assert plan.run(f"2023-0{month}-01", format) == {B: 500}
        assert plan.held() == [("a", "member", 1000 * (month - 1), "suspended")]
    assert plan.owed() == {"a": 2000}
    assert cdc.resume(plan.db, "a").amount == 2000
    assert plan.run("2023-04-01", "payroll") == {A: 3000, B: 500}
    assert (plan.parts(A), plan.held()) == ({"pension": 1000, "arrears": 2000}, [])


@pytest.mark.slow
def test_a_mistyped_date_is_cancelled_and_leaves_nothing_due(plan):
    plan.run("2023-01-01", "csv")
    plan.happen(("saver", "2023-06-10", "transfer"))
    assert plan.run("2024-02-01", "csv") == {A: 13_000, B: 6500, "Sample saver": 10_000}
    wrong, its_ids = plan.last, set(plan.ids.values())
    receipt = cdc.cancel(plan.db, wrong.batch)
    assert (receipt.amount, str(wrong.file) in said(receipt)) == (29_500, True)
    assert (plan.owed(), cdc.status(plan.db).paid_through) == ({}, "2023-01-01")
    assert plan.run("2023-02-01", "payroll") == {A: 1000, B: 500}
    assert plan.parts(A) == {"pension": 1000}
    plan.run("2024-02-01", "csv")
    assert its_ids.isdisjoint(plan.ids.values())
    assert plan.verifies()


def test_bad_input_and_dry_runs_change_nothing(plan):
    plan.run("2023-01-01", "csv")
    gone, gone_id = plan.last.batch, plan.ids[A]
    cancellation = cdc.cancel(plan.db, gone).batch
    plan.run("2023-01-01", "csv")
    went = plan.last.batch
    plan.comes_back(B)
    cdc.suspend(plan.db, "b")
    plan.run("2023-02-01", "csv")
    before = contents(plan.db)
    for code, words, command, argument in (
        ("conflict", "cancelled already", cdc.cancel, gone),
        ("conflict", "went to the bank", cdc.cancel, went),
        ("not-found", "not a payment run", cdc.cancel, cancellation),
        ("not-found", "no batch", cdc.cancel, 99),
        ("conflict", "cancelled", cdc.payment_file, gone),
        ("not-found", "cancelled", cdc.returned, gone_id),
        ("not-found", "no run's file", cdc.returned, "P20230201-1-2"),  # which was held
        ("not-found", "no run's file", cdc.returned, plan.ids[A] + "-2"),
        ("not-found", "no run's file", cdc.returned, "P20230301-1-1"),
        ("conflict", "suspended already", cdc.suspend, "b"),
        ("conflict", "not suspended", cdc.resume, "a"),
        ("not-found", "nobody", cdc.suspend, "nobody"),
        ("not-found", "nobody", cdc.resume, "nobody"),
        ("not-applicable", "next `cdc pay`", cdc.reverse, cancellation),
    ):
        with refused(code, words):
            command(plan.db, argument)
    assert (plan.comes_back(B).batch, plan.comes_back(B).repeats) == (None, 1)
    for command, argument, amount in (
        (cdc.cancel, plan.last.batch, 1000),
        (cdc.returned, plan.ids[A], 1000),
        (cdc.resume, "b", 1000),
        (cdc.suspend, "a", None),
    ):
        receipt = command(plan.db, argument, dry_run=True)
        assert (receipt.batch, receipt.amount or None) == (None, amount)
    assert contents(plan.db) == before


@pytest.mark.slow
def test_an_earlier_run_goes_out_as_arrears(plan):
    plan.run("2023-01-01", "csv")
    january = plan.last.batch
    plan.run("2023-02-01", "csv")
    cdc.cancel(plan.db, january)
    assert plan.owed() == {"a": 1000, "b": 500}
    for _ in range(2):
        assert plan.run("2023-03-01", "payroll") == {A: 2000, B: 1000}
        assert plan.parts(A) == {"pension": 1000, "arrears": 1000}
        cdc.cancel(plan.db, plan.last.batch)
    assert (plan.owed(), plan.verifies()) == ({"a": 1000, "b": 500}, True)


@pytest.mark.slow
def test_a_mistyped_run_that_another_has_followed(plan):
    plan.run("2023-12-01", "csv")
    wrong = plan.last.batch
    plan.happen(("saver", "2023-02-10", "transfer"))
    assert plan.run("2023-03-01", "csv") == {"Sample saver": 10_000}
    cdc.cancel(plan.db, wrong)
    assert plan.owed() == {"a": 3000, "b": 1500}
    plan.run("2023-04-01", "payroll")
    assert plan.parts(A) == {"pension": 1000, "arrears": 3000}


@pytest.mark.slow
@pytest.mark.parametrize(
    "steps",
    [
        "run value cancel",
        "value run reopen cancel",
        "value reopen run cancel",
    ],
)
def test_around_a_valuation_the_books_are_as_without_the_run(plan, steps):
    plan.run("2023-03-01", "csv")
    plan.happen(("saver", "2023-06-10", "transfer"))
    for step in steps.split():
        if step == "run":
            plan.run("2024-05-01", "csv")
        elif step == "cancel":
            cdc.cancel(plan.db, plan.last.batch)
        else:
            plan.close(2023) if step == "value" else cdc.reopen(plan.db, 2023)
    assert plan.owed() == {"a": 9000, "b": 4500, "saver": 10_000}
    assert plan.run("2024-01-01", "csv") == {A: 10_000, B: 5000, "Sample saver": 10_000}
    assert plan.verifies()


@pytest.mark.slow
def test_an_interrupted_run(plan, monkeypatch):
    def no_room(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, refused("storage", "is booked"):
        patch.setattr("os.fsync", no_room)
        plan.run("2023-12-01", "csv")
    run = cdc.status(plan.db).batches
    # Its file is still to come, and would pay that a second time.
    with refused("conflict", "no file yet"):
        cdc.returned(plan.db, "P20231201-1-1")
    assert f"Run {run} is booked" in said(cdc.suspend(plan.db, "b"))
    cdc.cancel(plan.db, run)
    assert (plan.owed(), cdc.status(plan.db).warnings) == ({}, [])
    assert (plan.run("2023-01-01", "csv"), plan.verifies()) == ({A: 1000}, True)


@pytest.mark.slow
def test_a_run_that_only_held(plan):
    assert plan.run("2023-12-01") == {}
    assert cdc.cancel(plan.db, plan.last.batch).amount == 0
    assert (plan.owed(), plan.run("2023-01-01", "csv")) == ({}, {A: 1000, B: 500})


@pytest.mark.slow
@pytest.mark.parametrize("way", ["cancel", "return"])
def test_the_runs_of_the_release(tmp_path, way):
    db, twin = (str(tmp_path / name) for name in ("books.db", "twin.db"))
    cdc.copy_books(released_books("reserve-ratio-monthly", tmp_path / "old.db"), db)
    through = cdc.status(db).paid_through
    cdc.pay(db, through, out=tmp_path / "caught-up.csv")
    shutil.copy(db, twin)
    batches = cdc.batches(db)
    runs = batches.batch[batches.kind == "payment"].tolist()
    files = {run: payments_in(cdc.payment_file(db, run, out=tmp_path).file) for run in runs[:-1]}
    run = max(files, key=lambda run: sum(one.row["lump_sum"] != "0.00" for one in files[run]))
    back = [one for one in files[run] if one.member != "dies-retired"]  # who was overpaid
    assert any(one.row["lump_sum"] != "0.00" for one in back)
    if way == "cancel":
        cdc.cancel(db, run)
    else:
        cdc.returned(db, [one.id for one in back])
    again = {one.member: one for one in payments_in(cdc.pay(db, through, out=tmp_path).file)}
    for one in back:
        assert (again[one.member].amount, again[one.member].row["lump_sum"]) == (
            one.amount,
            one.row["lump_sum"],
        )
    assert cdc.status(db).owed == cdc.status(twin).owed
    assert cdc.verify(db).ok


@pytest.fixture
def died_in_february(plan):
    """March and April were sent to them, each by a run of its own."""
    plan.runs = []
    for month in (2, 3, 4):
        plan.run(f"2023-0{month}-01", "csv")
        plan.runs.append((plan.last.batch, plan.ids[A]))
    plan.happen(("a", "2023-02-10", "die"))
    assert plan.owed() == {"a": -2000}
    return plan


@pytest.mark.slow
@pytest.mark.parametrize(
    ("way", "settled", "owed"),
    [
        ("return", {"amount": 500}, [-500, 500, 2500]),
        ("return", {"write_off": True}, [0, 0, 2000]),
        ("cancel", {"amount": 500}, [-500, 500, 2500]),
        ("cancel", {"amount": 500, "write_off": True}, [-500, 0, 2000]),
    ],
)
def test_pension_after_a_death_that_never_arrived(died_in_february, way, settled, owed):
    plan = died_in_february
    cdc.recover(plan.db, "a", **settled)
    for (run, payment), expected in zip(reversed(plan.runs), owed, strict=True):
        cdc.cancel(plan.db, run) if way == "cancel" else cdc.returned(plan.db, payment)
        if way == "cancel" and run == plan.runs[0][0]:
            expected -= 2000  # no run has reached January now
        assert cdc.member(plan.db, "a").owed == expected
    plan.owed()
    assert plan.run("2023-05-01", "csv")[A] == owed[-1]
    assert plan.verifies()


@pytest.mark.slow
def test_a_write_off_lapses_after_a_run_that_sent_what_a_valuation_had_booked(plan):
    plan.close(2023)
    assert plan.run("2023-03-01", "csv")[A] == 12_000
    death = plan.book("events", ("a", "2023-10-15", "die"))
    assert cdc.recover(plan.db, "a", write_off=True).amount == 2000
    cdc.reverse(plan.db, death.batch)
    assert plan.owed() == {}


@pytest.mark.slow
@pytest.mark.parametrize("way", ["return", "cancel", "suspend"])
def test_the_part_that_the_scheme_leaves_an_overpaid_pensioner_still_comes(tmp_path, way):
    plan = cut_in_september(tmp_path, plan_of=PayingPlan)
    if way == "suspend":
        cdc.suspend(plan.db, "p")
    plan.run("2024-10-31", "csv")
    october = plan.last.batch, plan.ids.get("Sample p")
    plan.run("2024-11-30", "csv")
    if way == "suspend":
        assert plan.held() == [("p", "member", 1200, "suspended")]
        assert cdc.resume(plan.db, "p").amount == 1200
    else:
        cdc.cancel(plan.db, october[0]) if way == "cancel" else cdc.returned(plan.db, october[1])
    assert plan.run("2024-12-31", "csv") == {"Sample p": 1800 if way == "suspend" else 1200}
    assert plan.run("2025-01-31", "csv") == {"Sample p": 600}
    assert (plan.owed(), plan.verifies()) == ({"p": -1800 + 4 * 200}, True)


@pytest.mark.slow
def test_a_mistyped_run_does_not_use_up_that_limit(tmp_path):
    plan = cut_in_september(tmp_path, plan_of=PayingPlan)
    assert plan.run("2025-03-31", "csv") == {"Sample p": 3600}
    cdc.cancel(plan.db, plan.last.batch)
    assert plan.owed() == {"p": -1800}
    assert plan.run("2024-10-31", "csv") == {"Sample p": 600}


@pytest.mark.slow
def test_a_return_that_goes_to_an_overpayment_says_so(died_in_february):
    assert "overpaid" in said(died_in_february.comes_back(A))


def test_a_date_far_ahead_is_warned_of_or_refused(tmp_path):
    today = dt.date.today()
    plan = PayingPlan(tmp_path, "individual", first_year=today.year)

    def said_of(days):
        return said(cdc.pay(plan.db, today + dt.timedelta(days), out=tmp_path, dry_run=True))

    assert ("after today" in said_of(45), "46 days after today" in said_of(46)) == (False, True)
    for most in (60, 0):
        amended = plan.scheme_file(controls={"most_days_ahead": most})
        cdc.amend(plan.db, amended, from_year=today.year, reason="a test")
        assert ("after today" in said_of(most)) == (most > 45)
        before = contents(plan.db)
        with refused("bad-argument", "most_days_ahead"):
            cdc.pay(plan.db, today + dt.timedelta(most + 1), out=tmp_path)
        assert contents(plan.db) == before
