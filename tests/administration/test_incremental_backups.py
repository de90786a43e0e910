"""A backup that builds on the last one is the backup that a full one would be."""

import json
import shutil
from pathlib import Path

import pytest
from flat_plans import FlatPlan
from helpers import Plan, contents, refused, released_books, run, stored_bytes, tamper

import cdc
from administration import verification
from ledger import backup_records
from ledger.audit import chain
from ledger.audit.intact import audit
from ledger.books import open_books


@pytest.fixture
def plan(tmp_path, db):
    made = Plan(tmp_path, "individual", db=db)
    made.members(Ann=40, Zacharias=50)
    made.book("contributions", ("Ann", "2023-01-01", 100, 0))
    return made


@pytest.fixture
def on_sqlite(tmp_path):
    made = Plan(tmp_path, "individual")
    made.members(Ann=40)
    return made


def nightly(plan, **arguments):
    return cdc.backup(plan.db, plan.folder / "backups", incremental=True, **arguments)


def test_it_is_whole_and_has_todays_personal_details(plan):
    plan.book("payees", ("Ann", "Sample Ann", "DE89370400440532013000"))
    plan.book("events", ("Zacharias", "2023-01-05", "transfer"))
    plan.pay("2023-02-01")
    first = nightly(plan)
    assert (first.built_on, first.warnings) == (None, [])
    plan.value(2023, 0.1)
    plan.pay("2024-01-01")
    cdc.correct(plan.db, "Ann", name="Sample Renamed")
    cdc.forget(plan.db, "Zacharias")
    second = nightly(plan)
    assert (second.built_on, second.warnings) == (first.books, [])
    assert b"Sample Zacharias" in Path(first.books).read_bytes()
    assert b"sample zacharias" not in stored_bytes(second.books).lower()

    Path(first.books).unlink()
    third = json.loads(
        run("backup", plan.folder / "backups", "--incremental", "--json", "--db", plan.db).stdout
    )
    assert third["built_on"] == second.books
    Path(second.books).unlink()
    assert contents(third["books"]) == contents(plan.db)
    checked = cdc.verify(third["books"])
    assert (checked.problems, checked.warnings, checked.hash) == ([], [], cdc.status(plan.db).hash)


def test_it_reads_and_recomputes_only_the_batches_since(on_sqlite, monkeypatch):
    plan, read, recomputed, rows_of = on_sqlite, set(), [], chain._rows_of
    plan.value(2023, 0.1)
    nightly(plan)
    new = plan.value(2024, 0.1).batch
    monkeypatch.setattr(chain, "_rows_of", lambda *given: read.add(given[2]) or rows_of(*given))
    monkeypatch.setattr(
        verification, "differences", lambda _, header, __: recomputed.append(header.id) or []
    )
    nightly(plan)
    assert (read, recomputed) == ({new}, [new])


def test_a_new_batch_that_was_altered_keeps_no_backup(on_sqlite):
    plan = on_sqlite
    nightly(plan)
    there = sorted((plan.folder / "backups").iterdir())
    batch = plan.book("contributions", ("Ann", "2023-01-01", 100, 0)).batch
    tamper(plan.db, "entries", "UPDATE entries SET amount = 1")
    with refused("storage", "not intact", f"Batch {batch} "):
        nightly(plan)
    assert sorted((plan.folder / "backups").iterdir()) == there


def test_an_old_batch_that_was_altered_stays_as_it_was_in_the_backup(on_sqlite):
    plan = on_sqlite
    nightly(plan)
    tamper(plan.db, "register", "UPDATE register SET salary = 1")
    assert (cdc.verify(nightly(plan).books).ok, cdc.verify(plan.db).intact) == (True, False)


@pytest.mark.parametrize("mishap", ["has changed", "restored", "before an upgrade"])
def test_an_unusable_backup_gives_a_full_one_and_a_warning(on_sqlite, mishap, monkeypatch):
    plan = on_sqlite
    earlier = shutil.copy(plan.db, plan.folder / "earlier.db")
    plan.members(Ben=30)
    last = nightly(plan).books
    if mishap == "has changed":
        tamper(last, "register", "UPDATE register SET salary = 1")
    elif mishap == "restored":
        plan.db = str(earlier)
        plan.members(Cy=30)
    else:
        monkeypatch.setattr(backup_records, "__version__", "99")
    made = nightly(plan)
    assert (made.built_on, len(made.warnings)) == (None, 1)
    assert last in made.warnings[0] and mishap in made.warnings[0]
    assert contents(made.books) == contents(plan.db)
    assert nightly(plan).built_on == made.books


def test_other_files_in_the_folder_are_not_built_on(on_sqlite, tmp_path):
    plan, folder = on_sqlite, tmp_path / "backups"
    own = nightly(plan)
    cdc.backup(plan.db, folder)
    other = Plan(tmp_path / "other", "individual", name="Another Plan")
    assert cdc.backup(other.db, folder, incremental=True).warnings == []
    for name, content in {"a": "{", "b": "[1]", "c": "{}", "d": "null"}.items():
        (folder / f"{name}.verified").write_text(content)
    assert nightly(plan).built_on == own.books


@pytest.mark.slow
def test_books_of_the_first_format_are_built_on(tmp_path):
    old = released_books("individual", tmp_path / "old.db")
    first, second = (cdc.backup(old, tmp_path / "backups", incremental=True) for _ in range(2))
    assert (second.built_on, second.warnings) == (first.books, [])
    assert cdc.verify(second.books).hash == cdc.status(old).hash


def findings_from_every_batch(db, before=None):
    """What the audit finds if it starts after each batch in turn, and after none."""
    with open_books(db) as books:
        return {tuple(audit(books, after=after).problems) for after in range(before or books.head)}


@pytest.mark.slow
def test_balances_are_checked_alike_from_any_batch(tmp_path, monkeypatch):
    db = released_books("reserve-fund", tmp_path / "old.db")
    assert "reopening" in set(cdc.batches(db).kind)
    assert findings_from_every_batch(db) == {()}
    monkeypatch.setattr(chain, "batch_hash", lambda previous, header, digests: header.hash)
    last = cdc.valuation(db).batch
    tamper(db, "positions", f"UPDATE positions SET capital = capital + 1 WHERE batch_id = {last}")
    [[finding]] = findings_from_every_batch(db, before=last)
    assert finding.startswith(f"Batch {last} ") and "capital other than the journal" in finding


@pytest.mark.slow
def test_payments_are_checked_alike_from_any_batch(tmp_path, monkeypatch):
    plan = FlatPlan(tmp_path, {"p": 12_000}, {"saver": 10_000})
    plan.payees(("saver", "Ann", "60%"), ("saver", "Ben", "40%"))
    plan.happen(("saver", "2023-01-01", "die"))
    plan.run("2023-01-01")
    first = plan.last.batch
    plan.comes_back("Ben")
    plan.run("2023-02-01", "csv")
    second, cancellation = plan.last.batch, cdc.cancel(plan.db, plan.last.batch).batch
    plan.run("2023-03-01", "csv")
    assert findings_from_every_batch(plan.db) == {()}
    monkeypatch.setattr(chain, "batch_hash", lambda previous, header, digests: header.hash)
    other_run = f"""detail = replace(detail, '"reverses": {second}', '"reverses": {first}')"""
    tamper(plan.db, "batches", f"UPDATE batches SET {other_run} WHERE id = {cancellation}")
    [[finding]] = findings_from_every_batch(plan.db, before=cancellation)
    assert "went to the bank" in finding
