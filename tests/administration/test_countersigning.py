"""Commands that wait for a second person. The same command without controls is the reference."""

import json
import os
import pwd
import shutil
from dataclasses import replace

import pytest
from controlled_plans import BANK, effects, running_plan, set_controls
from helpers import Plan, contents, refused, run, sent, slow

import cdc
from administration.booking import with_booking
from administration.controls.auditing import control_problems
from administration.payments.suspending import SuspendOrder
from ledger import signatures
from ledger.batch import Batch
from ledger.books import open_books
from ledger.facts import Facts, SuspensionFacts
from ledger.kinds import BatchKind
from valuation.scheme.controls import Control

COMMANDS = {
    "pay": lambda plan, db, **by: cdc.pay(db, "2024-07-01", out=f"{db}-files/", **by),
    "value": lambda plan, db, **by: cdc.value(db, 2024, fund_return=0.03, **by),
    "amend": lambda plan, db, **by: cdc.amend(
        db, plan.scheme_file(name="B", controls={"countersign": ["amend"]}), from_year=2024, **by
    ),
    "adjust": lambda plan, db, **by: cdc.adjust(db, "pensioner", pension=120, reason="x", **by),
    "refund": lambda plan, db, **by: cdc.refund(db, "saver", date="2024-03-01", employee=50, **by),
    "recover": lambda plan, db, **by: cdc.recover(db, "gone", 100, **by),
    "cancel": lambda plan, db, **by: cdc.cancel(db, plan.run, **by),
    "returned": lambda plan, db, **by: cdc.returned(db, "P20240401-1-3", **by),
    "suspend": lambda plan, db, **by: cdc.suspend(db, "pensioner", **by),
    "resume": lambda plan, db, **by: cdc.resume(db, "away", **by),
    "reverse": lambda plan, db, **by: cdc.reverse(db, plan.paid_in, **by),
    "reopen": lambda plan, db, **by: cdc.reopen(db, 2023, **by),
    "settle": lambda plan, db, **by: cdc.settle(db, "2024-08-01", **by),
    "mark": lambda plan, db, **by: cdc.mark(db, "2024-06-30", fund_return=0.02, **by),
}


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return running_plan(tmp_path_factory.mktemp("controls"))


@pytest.fixture
def books(plan, tmp_path):
    """Makes copies of the plan's books, in which some commands are countersigned."""

    def copy(*names, called="books.db", **keys):
        db = str(shutil.copy(plan.db, tmp_path / called))
        set_controls(plan, db, *names, **keys)
        return db

    return copy


def test_every_control_is_tried():
    assert set(COMMANDS) | {"payees"} == set(Control)


@pytest.mark.parametrize("name", [one if one == "pay" else slow(one) for one in COMMANDS])
def test_it_waits_without_effect_and_then_does_what_one_person_would_have(plan, books, name):
    alone, db = books(called="alone.db"), books(name)
    expected, before = COMMANDS[name](plan, alone), effects(db)

    proposed = COMMANDS[name](plan, db, by="Ann")
    assert (proposed.waits, expected.waits, effects(db)) == (True, False, before)
    assert f"cdc approve {proposed.batch}" in cdc.as_text(proposed)
    assert [one.command for one in cdc.proposals(db).proposals] == [name]
    assert COMMANDS[name](plan, db, by="ann").batch == proposed.batch

    # This shifts the numbers of batches, and takes the next code for a label.
    joiner = ("new", "Sample New", "1990-01-01", "2025-03-01", 30_000, "female", "Sample Works")
    for one in (alone, db):
        header = "member_id,name,birth_date,join_date,salary,sex,employer"
        cdc.import_file(one, "members", plan.file(header, [joiner]))
    waiting = contents(db)
    assert cdc.approve(db, proposed.batch, by="Bob", dry_run=True).batch is None
    assert contents(db) == waiting

    done = cdc.approve(db, proposed.batch, by="Bob")
    assert (type(done), done.waits) == (type(expected), False)
    got, wanted = (one | {"batches": sorted(one["batches"])} for one in map(effects, (db, alone)))
    assert got == wanted
    last = cdc.batches(db).iloc[-1]
    assert (last.by, last.proposed_by) == ("Bob", "Ann")
    with open_books(db) as opened:
        assert (list(control_problems(opened)), cdc.proposals(db).proposals) == ([], [])
    if name == "pay":
        assert proposed.file is None and done.file.read_bytes() == expected.file.read_bytes()


def test_who_may_approve_and_how_often(plan, books, tmp_path, monkeypatch):
    db, out = books("pay"), tmp_path / "out"
    before = contents(db)
    assert not cdc.pay(db, "2024-07-01", dry_run=True).waits and contents(db) == before
    first = cdc.pay(db, "2024-07-01", out=out, by="Ann  Müller").batch
    second = cdc.pay(db, "2024-07-01", out=out, by="Cy").batch
    assert f"Proposal {first} waits" in cdc.status(db).warnings[0]
    assert [one.code for one in cdc.check(db).findings].count("awaits-approval") == 2

    before = contents(db)
    monkeypatch.setenv("CDC_USER", "ANN MÜLLER")
    for name in (None, " ann müller", "AnnMuller", "Ann\u200b Mu\u0308ller."):
        with refused("conflict", "second person"):
            cdc.approve(db, first, by=name)
    with refused("bad-argument", "--by"):
        cdc.approve(db, first, by=" ")
    with refused("not-found", "not a proposal"):
        cdc.approve(db, plan.run, by="Bob")
    with refused("not-found", "not a payment run"):
        cdc.payment_file(db, first, out=out)
    with refused("not-applicable", "cdc reject"):
        cdc.reverse(db, first)
    assert cdc.reject(db, first, dry_run=True).batch is None
    assert contents(db) == before and not out.exists()

    done = cdc.approve(db, first, by="Bob")
    assert done.file.parent == out and "same login" in done.warnings[0]
    with refused("conflict", "approved already, by Bob"):
        cdc.approve(db, first, by="Bob")
    with refused("conflict", "approved already"):
        cdc.reject(db, first)
    with refused("conflict", "books have moved", "do nothing"):
        cdc.approve(db, second, by="Bob")
    cdc.reject(db, second, by="Cy")
    with refused("conflict", "rejected, by Cy"):
        cdc.approve(db, second, by="Bob")
    idle = cdc.pay(db, "2024-07-01", out=out)
    assert (idle.batch, idle.waits, list(out.iterdir())) == (None, False, [done.file])


@pytest.mark.parametrize(
    ("name", "news"),
    [
        ("pay", "death"),
        slow(("pay", "swap")),
        slow(("pay", "bank")),
        slow(("value", "contribution")),
        slow(("settle", "contribution")),
        slow(("amend", "bank")),
        slow(("resume", "suspension")),
    ],
)
def test_it_is_refused_once_the_result_would_differ(plan, books, name, news):
    db = books(name)
    proposal = COMMANDS[name](plan, db, by="Ann").batch

    def at_once(result):
        return cdc.approve(db, result.batch, by="Bob") if result.waits else result

    if news == "death":
        rows = [("pensioner", "2024-05-05", "die")]
        cdc.import_file(db, "events", plan.file("member_id,date,event", rows))
    elif news == "swap":  # as many payments and the same total, to another member
        cdc.suspend(db, "pensioner")
        cdc.resume(db, "away")
    elif news == "bank":
        bank = BANK | {"iban": "NL91ABNA0417164300"}
        file = plan.scheme_file(bank=bank, controls={"countersign": [name]})
        at_once(cdc.amend(db, file, from_year=2026, by="Cy"))
    elif news == "contribution":
        rows = [("retiring", "2024-02-25", 0.01, 0)]
        cdc.import_file(db, "contributions", plan.file("member_id,date,employee,employer", rows))
    else:
        at_once(cdc.resume(db, "away", by="Cy"))
        cdc.suspend(db, "away")
    before = contents(db)
    for dry_run in (True, False):
        with refused("conflict", "books have moved", f"cdc reject {proposal}"):
            cdc.approve(db, proposal, by="Bob", dry_run=dry_run)
    assert contents(db) == before


@pytest.mark.slow
def test_a_run_and_next_years_money_do_not_refuse_a_valuation(plan, books, tmp_path):
    db = books("value")
    proposed = cdc.value(db, 2024, fund_return=0.03, by="Ann")
    assert cdc.pay(db, "2024-10-01", out=tmp_path).payments == 1
    rows = [("saver", "2025-01-25", 100, 200)]
    cdc.import_file(db, "contributions", plan.file("member_id,date,employee,employer", rows))
    done = cdc.approve(db, proposed.batch, by="Bob")
    same = {"batch": 0, "hash": "", "warnings": [], "waits": False}
    assert replace(done, **same) == replace(proposed, **same)


@pytest.mark.slow
def test_an_approval_reads_no_file_again(tmp_path):
    controls = {"countersign": ["value", "amend"]}
    plan = Plan(tmp_path / "plan", "fair-horizon", last_age=90, controls=controls)
    plan.db = shutil.move(plan.db, tmp_path / "books.db")
    plan.members(A=70, B=50)

    def approved(proposed):
        shutil.rmtree(plan.folder)
        plan.folder.mkdir()
        return cdc.approve(plan.db, proposed.batch, by="Bob")

    (plan.folder / "tables").mkdir()
    (plan.folder / "tables" / "new.csv").write_text("age,qx\n94,0\n95,1\n")
    file = plan.scheme_file(basis={"mortality": "tables/new.csv"})
    assert "new.csv" in approved(cdc.amend(plan.db, file, from_year=2022, by="Ann")).summary
    for propose in (
        lambda: plan.open(90_000, "pension", ("A", 3000), ("B", 2000), rate=0.031, by="Ann"),
        lambda: plan.value(2023, 0.04, rate={1: 0.01, 30: 0.027}, by="Ann"),
    ):
        proposed = propose()
        done = approved(proposed)
        assert (proposed.hash, done.hash) == (None, cdc.status(plan.db).hash)
        assert (done.working, done.basis) == (proposed.working, proposed.basis)
    assert cdc.verify(plan.db).ok


@pytest.mark.parametrize(
    "weaker",
    [
        {"countersign": []},
        slow({"most_days_ahead": 46}),
        slow({"most_days_ahead": None}),
        slow({"separate_logins": False}),
    ],
)
def test_weakening_a_control_waits_whatever_is_listed(plan, books, weaker, monkeypatch):
    keys = {"countersign": ["mark"], "most_days_ahead": 45, "separate_logins": True}
    db = books("mark", most_days_ahead=45, separate_logins=True, from_year=2030)

    def amend(keys, year):
        written = {key: value for key, value in keys.items() if value is not None}
        return cdc.amend(db, plan.scheme_file(controls=written), from_year=year, by="Ann")

    # In 2024 the old scheme has no controls to lose, but the amendment would replace the later one.
    early, late = amend(keys | weaker, 2024), amend(keys | weaker, 2040)
    assert early.waits and late.waits and "weakens the controls" in early.summary
    with refused("conflict", "same login", "separate_logins"):
        cdc.approve(db, late.batch, by="Bob")
    monkeypatch.setattr(signatures, "_login", lambda: "another")
    assert cdc.approve(db, late.batch, by="Bob").warnings == []
    assert not amend(keys | {"most_days_ahead": 10}, 2024).waits
    with open_books(db) as opened:
        assert list(control_problems(opened)) == []


@pytest.mark.slow
def test_there_is_no_way_round_a_control(plan, books):
    db = books(called="undone.db")
    undoable = [COMMANDS[name](plan, db).batch for name in ("adjust", "recover", "mark", "settle")]
    set_controls(plan, db, "adjust", "recover", "mark", "settle", "value")
    before = effects(db)
    assert [cdc.reverse(db, batch).waits for batch in undoable] == [True] * 4
    assert cdc.reopen(db, 2023).waits and effects(db) == before
    assert not cdc.reverse(db, plan.paid_in).waits

    db = books("settle", "suspend")
    before = effects(db)
    assert cdc.value(db, 2024, fund_return=0.03).waits  # it would settle a retirement first
    with refused("conflict", "second person"):
        with_booking(db, SuspendOrder("saver").work)
    assert effects(db) == before


@pytest.mark.slow
def test_a_run_without_its_file_comes_before_an_approval(plan, books, tmp_path, monkeypatch):
    db, out = books("pay"), tmp_path / "out"
    first, second = (cdc.pay(db, "2024-07-01", out=out, by=who).batch for who in ("Ann", "Cy"))

    def no_room(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, refused("storage", "repeat the command"):
        patch.setattr("os.fsync", no_room)
        cdc.approve(db, first, by="Bob")
    for proposal in (first, second):
        with refused("conflict", "no file yet"):
            cdc.approve(db, proposal, by="Di")
    assert list(out.iterdir()) == []
    finished = cdc.pay(db, "2024-10-01", out=out, by="Ann")  # only what Bob approved
    assert (str(finished.through), list(sent(finished.file))) == ("2024-07-01", ["pensioner"])


def test_an_unknown_name_is_refused(plan, tmp_path):
    with refused("bad-scheme", "controls.countersign", "'payee'", "Did you mean payees?"):
        cdc.init(tmp_path / "new.db", plan.scheme_file(controls={"countersign": ["payee"]}))


def test_verify_finds_what_no_command_would_seal(plan, books):
    db = books("suspend")
    proposal = cdc.suspend(db, "saver", by="Ann").batch

    def seal(kind, facts, by, names=None):
        with open_books(db, write=True) as opened:
            Batch(opened, kind, by=by, proposal=names and opened.header(names)).seal(facts)

    seal(BatchKind.SUSPENSION, SuspensionFacts(member=2), "Ann")
    seal(BatchKind.SUSPENSION, SuspensionFacts(member=1), "Bob", proposal)
    seal(BatchKind.APPROVAL, Facts(), " ANN", proposal)
    seal(BatchKind.APPROVAL, Facts(), "Bob", proposal)
    seal(BatchKind.APPROVAL, Facts(), "Bob", plan.run)
    found = cdc.verify(db)
    causes = ("has no approval", "follows no approval", "own proposer", "again", "no proposal")
    assert found.intact and not found.ok
    for number, (problem, cause) in enumerate(zip(found.problems, causes, strict=True), 1):
        assert problem.startswith(f"Batch {proposal + number} ") and cause in problem


def test_the_login_is_not_the_environments(tmp_path, db, monkeypatch):
    for name in ("CDC_USER", "LOGNAME", "USER", "LNAME", "USERNAME"):
        monkeypatch.setenv(name, "pretender")
    Plan(tmp_path, "individual", db=db)
    (row,) = json.loads(run("batches", "--db", db, "--json").stdout)
    on_the_server = "tester" if db.startswith("postgres") else ""
    login = pwd.getpwuid(os.getuid()).pw_name
    assert (row["by"], row["login"], row["database_user"]) == ("pretender", login, on_the_server)
    assert login in run("batches", "--db", db).stdout


@pytest.mark.slow
def test_the_commands(books, tmp_path, monkeypatch):
    db = books("pay", "resume")
    monkeypatch.setenv("CDC_DB", db)
    monkeypatch.chdir(tmp_path)
    paying = json.loads(run("pay", "--through", "2024-07-01", "--by", "Ann", "--json").stdout)
    assert (paying["waits"], paying["file"]) == (True, None)
    run("resume", "away", "--by", "Ann", "--reason", "Found again")
    listed = run("proposals").stdout
    assert f"{paying['total']:,.2f}" in listed and "Reason: Found again" in listed
    assert run("approve", paying["batch"], "--by", "Ann").exit_code == 1
    assert "This would send" in run("approve", paying["batch"], "--by", "Bob", "--dry-run").stdout
    assert run("approve", paying["batch"], "--by", "Bob", "--out", "bank.csv").exit_code == 0
    assert sum(sent("bank.csv").values()) == pytest.approx(paying["total"])
    assert "Rejected proposal" in run("reject", paying["batch"] + 1).stdout
    assert run("proposals").stdout == "No proposal waits.\n"
