"""Guards, tampering, backups, copies, and books of released formats."""

import gzip
import sqlite3
import stat
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from helpers import ROOT, RULES, Plan, contents, refused, run

import cdc
from ledger import audit, database, schema
from ledger.books import open_books
from ledger.database import is_url, transaction
from valuation import safekeeping

RELEASED = sorted((ROOT / "tests/books").glob("*/*.db.gz"))


@pytest.fixture
def books(mixed, db):
    cdc.copy_books(mixed("reserve-ratio").db, db)
    return db


def execute(db, *statements):
    with transaction(db, write=True) as opened:
        for statement in statements:
            opened.exec_driver_sql(statement)


def tamper(db, table, *statements):
    """As someone with the owner's rights could."""
    guards = [f"DROP TRIGGER {table}_no_{change}" for change in ("update", "delete")]
    execute(
        db, *([f"ALTER TABLE {table} DISABLE TRIGGER USER"] if is_url(db) else guards), *statements
    )


def test_the_database_itself_refuses_to_change_the_journal(books):
    before = contents(books)
    for table in (schema.batches, *schema.HASHED):
        name, column = table.name, table.c[0].name
        upsert = f"ON CONFLICT ON CONSTRAINT {name}_key DO UPDATE SET {column} = 1"
        attempts = [f"UPDATE {name} SET {column} = {column}", f"DELETE FROM {name}"]
        attempts += (
            [f"TRUNCATE {name}", f"INSERT INTO {name} SELECT * FROM {name} {upsert}"]
            if is_url(books)
            else [f"INSERT OR REPLACE INTO {name} SELECT * FROM {name}"]
        )
        for attempt in attempts * bool(before[name]):
            with refused("storage", "append-only"):
                execute(books, attempt)
    with refused("storage", "append-only"):
        execute(books, "INSERT INTO entries VALUES (2, 1, 999, 0, 0, 1, 1, 2, 100)")
    assert contents(books) == before


@pytest.mark.parametrize(
    ("table", "change"),
    [
        ("entries", "amount = amount + 1"),
        ("positions", "pension = pension + 1"),
        ("contributions", "employee = 0"),
        ("register", "age_origin = 1950"),
    ],
)
def test_verify_names_the_batch_that_was_altered(books, tmp_path, table, change):
    batch, member = contents(books)[table][-1][:2]
    tamper(
        books, table, f"UPDATE {table} SET {change} WHERE batch_id = {batch} AND member = {member}"
    )
    result = run("verify", "--db", books)
    assert (result.exit_code, f"Batch {batch} " in result.stderr) == (1, True)
    with refused("storage", "does not verify"):
        cdc.backup(books, tmp_path / "copy.db")
    assert not (tmp_path / "copy.db").exists()


def test_verify_finds_a_chain_that_was_cut_short(books):
    head = cdc.status(books)
    assert cdc.verify(books, known_hash=head.hash).ok
    tamper(books, "batches", f"DELETE FROM batches WHERE id = {head.batches}")
    problems = " ".join(cdc.verify(books, known_hash=head.hash).problems)
    assert f"Batch {head.batches} is missing" in problems and "cut short" in problems


def test_verify_checks_balances_and_recomputes_even_if_the_hashes_were_forged(books, monkeypatch):
    monkeypatch.setattr(audit, "batch_hash", lambda previous, header, digests: header.hash)
    batch = cdc.valuation(books).batch
    tamper(
        books, "positions", f"UPDATE positions SET pension = pension + 1 WHERE batch_id = {batch}"
    )
    assert "recomputed" in cdc.verify(books).problems[0]
    execute(books, f"UPDATE positions SET capital = capital + 1 WHERE batch_id = {batch}")
    assert "capital other than the journal" in cdc.verify(books).problems[0]


def test_a_backup_in_use_is_whole_private_and_restores(books, new_db, tmp_path):
    with open_books(books, write=True):
        made = cdc.backup(books, tmp_path / "backup.db")
    assert stat.S_IMODE((tmp_path / "backup.db").stat().st_mode) == 0o600
    restored = new_db()
    assert cdc.copy_books(made.books, restored).hash == cdc.status(books).hash
    assert contents(restored) == contents(books)
    with refused("conflict"):
        cdc.copy_books(made.books, restored)


def test_the_migrations_match_the_schema_in_code(books):
    with transaction(books) as opened:
        assert compare_metadata(MigrationContext.configure(opened), schema.metadata) == []
        assert database.stored_format(opened) == schema.FORMAT


def test_books_of_every_rule_are_kept():
    assert {path.name for path in RELEASED if path.parent.name == f"format-{schema.FORMAT}"} == {
        f"{kind}.db.gz" for kind in RULES
    }


@pytest.mark.parametrize("fixture", RELEASED, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_released_books_open_verify_and_go_on(fixture, tmp_path, db):
    (tmp_path / "old.db").write_bytes(gzip.decompress(fixture.read_bytes()))
    cdc.upgrade(tmp_path / "old.db")
    cdc.copy_books(tmp_path / "old.db", db)
    (tmp_path / "curve.csv").write_text("maturity,rate\n1,0.02\n")
    cdc.value(db, 2026, fund_return=0.03, curve=tmp_path / "curve.csv")
    checked = cdc.verify(db)
    assert (checked.problems, checked.valuations) == ([], 6)


def test_an_upgrade_backs_up_first(books, tmp_path, monkeypatch):
    before = contents(books)
    for module in (schema, database):
        monkeypatch.setattr(module, "FORMAT", "0002")
    monkeypatch.setattr(
        safekeeping,
        "migrate",
        lambda opened: opened.exec_driver_sql("UPDATE alembic_version SET version_num = '0002'"),
    )
    with refused("wrong-format", "cdc upgrade"):
        cdc.status(books)
    cdc.upgrade(books, backup_to=tmp_path / "before.db")
    assert cdc.verify(books).ok
    monkeypatch.undo()
    assert (contents(tmp_path / "before.db"), cdc.verify(tmp_path / "before.db").ok) == (
        before,
        True,
    )
    for command in (cdc.status, cdc.upgrade):
        with refused("wrong-format", "newer version"):
            command(books)


def test_only_init_creates_books_and_only_once(tmp_path):
    with refused("no-books", "cdc init"):
        cdc.status(tmp_path / "scheme.db")
    assert list(tmp_path.iterdir()) == []
    plan = Plan(tmp_path, "individual")
    assert stat.S_IMODE(Path(plan.db).stat().st_mode) == 0o600
    with refused("conflict"):
        cdc.init(plan.db, plan.scheme_file())
    with refused("no-books"):
        cdc.status(plan.scheme_file())
    with sqlite3.connect(plan.db) as raw, pytest.raises(sqlite3.IntegrityError):
        raw.execute("INSERT INTO entries VALUES (9, 1, 1, 0, 0, 1, 1, 2, 1.5)")


@pytest.mark.parametrize("password", ["s3cret", "s3c%40ret", "s3c@ret"])
def test_no_message_shows_a_password(postgres, new_postgres, tmp_path, password):
    result = run("status", "--db", postgres.replace("tester@", f"tester:{password}@") + "/missing")
    assert (result.exit_code, "s3c" in result.output, "ret@" in result.output) == (1, False, False)
    if "@" not in password:
        db = new_postgres().replace("tester@", f"tester:{password}@")
        Plan(tmp_path, "individual", db=db)
        assert "s3c" not in run("status", "--db", db).output + str(contents(db))
