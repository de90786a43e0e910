"""Failures, kills and races. The books are as before or as after, and a rerun mends the rest."""

import contextlib
import multiprocessing
import random
import shutil
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from flat_plans import payments_in
from helpers import ON_THE_DAY, Plan, contents, refused, slow
from payee_plans import DE, NL
from sqlalchemy import Engine, event

import cdc
from ledger import bulk, database, schema
from ledger.books import open_books
from ledger.locations import is_url

ON_THEIR_DAY = ("mark", "settle", "transfer in", "settle anew", "unsettle", "settle and value")
OF_PARTNERS = ("dependants", "reverse dependants")
OF_PAYMENTS = ("cancel", "returned", "suspend", "resume")
COUNTERSIGNED = ("propose", "approve a run", "reject")


class Stage:
    """Books on the eve of a job, and what each job makes of them if left alone."""

    def __init__(self, folder, new_db, job):
        settings = ON_THE_DAY if job in ON_THEIR_DAY else {}
        if job in OF_PARTNERS:
            settings = {"survivors": {"share": 0.5}}
        if job in COUNTERSIGNED:
            settings = {"controls": {"countersign": ["pay", "suspend"]}}
        self.plan = Plan(folder, "reserve-ratio", payments_per_year=4, **settings)
        self.new_db, self.job, self.out = new_db, job, folder / "payments"
        self.plan.members(saver=40, retiring=64, pensioner=70)
        self.plan.open(
            600_000,
            "capital,pension",
            ("saver", 100_000, 0),
            ("retiring", 200_000, 0),
            ("pensioner", 0, 12_000),
        )
        if job in ("approve a run", "reject"):
            self.proposal = cdc.pay(self.plan.db, "2023-07-01", out=self.out, by="Ann").batch
        self.file = self.plan.file(
            "member_id,date,employee,employer",
            [("saver", f"2023-{month:02}-25", 100, 200) for month in range(1, 13)],
        )
        if job == "restate":
            self.plan.value(2023, 0.05)
            self.file = self.plan.file("member_id,date,event", [("retiring", "2023-11-05", "die")])
        if job in ON_THEIR_DAY:
            self.prepare_to_settle()
        if job in OF_PARTNERS:
            self.prepare_partners()
        if job in OF_PAYMENTS:
            self.sent = cdc.pay(self.plan.db, "2023-07-01", out=folder / "sent.csv")
            cdc.suspend(self.plan.db, "retiring" if job == "suspend" else "pensioner")
        if job == "payees":
            self.plan.book("payees", ("saver", "Sample saver", DE))
            self.file = self.plan.file(
                "member_id,name,iban,share", [("saver", "Sample Son", NL, 1)]
            )
        db = self.fresh()
        self.before, started = contents(db), time.perf_counter()
        self.run(db)
        self.seconds, self.after, self.files = (
            time.perf_counter() - started,
            contents(db),
            self.payment_files(),
        )

    def prepare_to_settle(self):
        self.plan.book("events", ("saver", "2023-08-10", "transfer"))
        if self.job in ("settle anew", "unsettle"):
            self.settled = cdc.settle(self.plan.db, "2023-09-30").batch
            self.file = self.plan.file("member_id,date,event", [("retiring", "2023-05-05", "die")])
        if self.job == "transfer in":
            self.file = self.plan.file("member_id,date,amount", [("retiring", "2023-02-01", 9000)])

    def prepare_partners(self):
        """One comes forward late, and the other is a member who has died."""
        self.plan.book("events", ("pensioner", "2023-05-05", "die"), ("saver", "2023-06-06", "die"))
        self.plan.value(2023, 0.05)
        rows = [("pensioner", "widow", "Sample W", "1955-03-03"), ("retiring", "saver", "", "")]
        self.file = self.plan.file("member_id,dependant_id,name,birth_date", rows)
        if self.job == "reverse dependants":
            self.imported = cdc.import_file(self.plan.db, "dependants", self.file).batch

    def fresh(self):
        shutil.rmtree(self.out, ignore_errors=True)
        db = self.new_db()
        cdc.copy_books(self.plan.db, db)
        return db

    def run(self, db):
        if self.job == "import":
            return cdc.import_file(db, "contributions", self.file)
        if self.job in ("restate", "settle anew"):
            return cdc.import_file(db, "events", self.file)
        if self.job == "transfer in":
            return cdc.import_file(db, "transfers", self.file)
        if self.job in ("dependants", "payees"):
            return cdc.import_file(db, self.job, self.file)
        if self.job == "reverse dependants":
            return cdc.reverse(db, self.imported, reason="a test")
        if self.job == "mark":
            return cdc.mark(db, "2023-07-31", assets=610_000)
        if self.job == "settle":
            return cdc.settle(db, "2023-09-30")
        if self.job == "unsettle":
            return cdc.reverse(db, self.settled, reason="a test")
        if self.job == "cancel":
            return cdc.cancel(db, self.sent.batch)
        if self.job == "returned":
            return cdc.returned(db, payments_in(self.sent.file)[0].id)
        if self.job in ("suspend", "resume"):
            return getattr(cdc, self.job)(db, "pensioner")
        if self.job == "propose":
            return cdc.suspend(db, "pensioner")
        if self.job == "pay":
            return cdc.pay(db, "2023-07-01", out=self.out)
        if self.job == "reject":
            return cdc.reject(db, self.proposal)
        if self.job == "approve a run":
            return cdc.approve(db, self.proposal, by="Bob")
        return cdc.value(db, 2023, fund_return=0.05)

    def payment_files(self):
        return {path.name: path.read_bytes() for path in self.out.glob("*.csv")}

    def mend(self, db):
        """Returns whether the job had left the books as before."""
        state = contents(db)
        assert state in (self.before, self.after, self.after | {"deliveries": []})
        if state == self.before:
            assert self.payment_files() == {}
            return True
        assert cdc.verify(db).ok
        with contextlib.suppress(cdc.Refusal):  # a valuation that is done says so
            self.run(db)
        assert (contents(db), self.payment_files()) == (self.after, self.files)
        return False


@pytest.fixture(
    params=[
        "import",
        "value",
        slow("pay"),
        slow("restate"),
        *map(slow, (*ON_THEIR_DAY, *OF_PARTNERS, *OF_PAYMENTS, *COUNTERSIGNED)),
        slow("payees"),
    ]
)
def stage(request, tmp_path, new_db):
    return Stage(tmp_path, new_db, request.param)


class Fault(Exception):
    pass


@contextlib.contextmanager
def failing_at(number):
    """Raise at the statement, COPY or commit with this number."""
    count, copy = 0, bulk._copy

    def step(*_):
        nonlocal count
        count += 1
        if count == number:
            raise Fault

    for name in ("before_cursor_execute", "commit"):
        event.listen(Engine, name, step)
    bulk._copy = lambda *arguments: step() or copy(*arguments)
    try:
        yield
    finally:
        bulk._copy = copy
        for name in ("before_cursor_execute", "commit"):
            event.remove(Engine, name, step)


def test_a_failure_at_every_statement_in_turn(stage):
    db, number = stage.fresh(), 0
    while True:
        number += 1
        try:
            with failing_at(number):
                stage.run(db)
            break
        except Fault:
            db = db if stage.mend(db) else stage.fresh()
    assert number > (5 if stage.job == "reject" else 10)
    assert (contents(db), stage.payment_files(), cdc.verify(db).ok) == (
        stage.after,
        stage.files,
        True,
    )


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.slow
def test_kills_at_random_moments(stage):
    draw, db = random.Random(1), stage.fresh()
    for _ in range(8):
        child = multiprocessing.get_context("fork").Process(target=stage.run, args=(db,))
        child.start()
        time.sleep(draw.uniform(0, 1.5 * stage.seconds))
        child.kill()
        child.join()
        with open_books(db, write=True):
            pass  # a server may still be finishing the dead client's commit
        db = db if stage.mend(db) else stage.fresh()
    stage.run(db)
    assert (contents(db), stage.payment_files(), cdc.verify(db).ok) == (
        stage.after,
        stage.files,
        True,
    )


def test_of_two_racing_writers_one_wins_and_the_other_is_told(stage):
    db, start = stage.fresh(), threading.Barrier(2)

    def race(_):
        start.wait()
        try:
            done = stage.run(db)
            return "won" if done.batch and "waits already" not in str(done.warnings) else "told"
        except cdc.Refusal as refusal:
            assert refusal.code == "conflict"
            return "told"

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(race, range(2))) == ["told", "won"]
    assert (contents(db), stage.payment_files()) == (stage.after, stage.files)


@pytest.mark.slow
def test_of_two_approvers_at_once_one_is_recorded_and_gets_the_file(tmp_path, new_db):
    stage = Stage(tmp_path, new_db, "approve a run")
    db, start = stage.fresh(), threading.Barrier(2)

    def race(name):
        start.wait()
        try:
            return cdc.approve(db, stage.proposal, by=name).file and name
        except cdc.Refusal as refusal:
            assert refusal.code == "conflict" and "approved already" in refusal.message
            return None

    with ThreadPoolExecutor(2) as pool:
        (winner,) = filter(None, pool.map(race, ["Bob", "Cy"]))
    after = cdc.batches(db).query(f"batch > {stage.proposal}")
    assert (list(after.kind), set(after.by)) == (["approval", "payment"], {winner})
    assert stage.payment_files() == stage.files and cdc.verify(db).ok


def test_a_writer_that_waits_too_long_is_told(tmp_path, db, monkeypatch):
    plan = Plan(tmp_path, "individual", db=db)
    monkeypatch.setattr(database, "WAIT_SECONDS", 0.05)
    with open_books(db, write=True), refused("busy"):
        plan.members(A=40)


def test_readers_see_whole_years_only(tmp_path, new_db):
    stage, seen = Stage(tmp_path, new_db, "value"), []
    db = stage.fresh()

    def look(connection, *_):
        if not seen or seen[-1] is not None:
            seen.append(None)
            seen[-1] = cdc.balances(db).balance.tolist()

    before = cdc.balances(db).balance.tolist()
    event.listen(Engine, "after_cursor_execute", look)
    try:
        with open_books(db) as early:
            stage.run(db)
            assert len(early.small(schema.valuations)["year"]) == 1
    finally:
        event.remove(Engine, "after_cursor_execute", look)
    after = cdc.balances(db).balance.tolist()
    assert after != before
    assert seen.count(before) > 20 and all(balances in (before, after) for balances in seen)


def test_a_full_disk_gives_a_clear_error(tmp_path, db, monkeypatch):
    plan = Plan(tmp_path, "individual", db=db)
    before, connect = contents(db), sqlite3.connect

    def with_no_room(*arguments, **options):
        raw = connect(*arguments, **options)
        raw.execute("PRAGMA max_page_count = 1")  # no more pages than there are
        return raw

    monkeypatch.setattr(sqlite3, "connect", with_no_room)
    if is_url(db):
        with database.transaction(db, write=True) as opened:  # the error that a full server sends
            opened.exec_driver_sql(
                "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE "
                "disk_full; END $$"
            )
            opened.exec_driver_sql(
                "CREATE TRIGGER no_room BEFORE INSERT ON register EXECUTE FUNCTION no_room()"
            )
    with refused("storage", "full", "Nothing was changed"):
        plan.members(**{f"m{i}": 40 for i in range(2000)})
    assert contents(db) == before


def test_a_payment_file_that_cannot_be_written_comes_with_the_next_run(
    tmp_path, new_db, monkeypatch
):
    stage = Stage(tmp_path, new_db, "pay")
    db = stage.fresh()

    def no_room(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, refused("storage", "No space", "repeat the command"):
        patch.setattr("os.fsync", no_room)
        stage.run(db)
    assert (stage.payment_files(), len(cdc.status(db).warnings)) == ({}, 1)
    assert "interrupted" in cdc.pay(db, "2023-10-01", out=stage.out).warnings[0]
    assert stage.payment_files() == stage.files
