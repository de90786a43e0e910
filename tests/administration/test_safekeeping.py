"""Guards, backups, copies and upgrades."""

import os
import shutil
import sqlite3
import stat
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from helpers import (
    Plan,
    command_line,
    contents,
    execute,
    fill_the_tables_since_the_release,
    refused,
    released_books,
    run,
    tamper,
)
from released.histories import history_of

import cdc
from administration import safekeeping
from ledger import schema
from ledger.books import open_books
from ledger.database import transaction
from ledger.formats import stored_format
from ledger.locations import is_url
from ledger.storage import copy_rows, new_database


@pytest.fixture
def old(tmp_path):
    return released_books("reserve-ratio-monthly", tmp_path / "old.db")


@pytest.fixture
def books(old, db):
    cdc.copy_books(old, db)
    return db


@pytest.fixture
def old_books(old, db):
    """In format 0001, on each database."""
    with open_books(old) as source, new_database(db, "0001") as opened:
        assert copy_rows(source, opened) == []
    return db


def format_of(db):
    with transaction(db) as opened:
        return stored_format(opened)


def test_the_database_itself_refuses_to_change_the_journal(books, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    members = cdc.export(books, "members")
    saver = members.member_id[members.status == "active"].iloc[0]
    day, history = f"{cdc.status(books).open_year}-02-02", history_of("reserve-ratio-monthly")
    fill_the_tables_since_the_release(books, tmp_path, saver, day, history.scheme_file)
    before = contents(books)
    for table in (schema.batches, schema.deliveries, *schema.HASHED):
        name, column = table.name, table.c[0].name
        assert before[name], f"a guard on rows shows only where there are some: {name}"
        attempts = [f"UPDATE {name} SET {column} = {column}", f"DELETE FROM {name}"]
        if is_url(books):
            upsert = f"ON CONFLICT ON CONSTRAINT {name}_key DO UPDATE SET {column} = 1"
            attempts += [f"TRUNCATE {name}", f"INSERT INTO {name} SELECT * FROM {name} {upsert}"]
        else:
            attempts.append(f"INSERT OR REPLACE INTO {name} SELECT * FROM {name}")
        for attempt in attempts:
            with refused("storage", "append-only"):
                execute(books, attempt)
    for addition in (
        "INSERT INTO entries VALUES (2, 1, 999, 0, 0, 1, 1, 2, 100)",
        "INSERT INTO deliveries VALUES (2, '')",
        "INSERT INTO deliveries VALUES (999, '')",
    ):
        with refused("storage", "append-only"):
            execute(books, addition)
    assert contents(books) == before


@pytest.mark.slow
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
        assert stored_format(opened) == schema.FORMAT


def test_an_upgrade_backs_up_first(old_books, tmp_path):
    head = cdc.status(old_books).hash
    with refused("wrong-format", "cdc upgrade"):
        cdc.correct(old_books, "saver", salary=1)
    cdc.upgrade(old_books, backup_to=tmp_path / "before.db")
    assert (format_of(tmp_path / "before.db"), format_of(old_books)) == ("0001", schema.FORMAT)
    for db in (tmp_path / "before.db", old_books):
        checked = cdc.verify(db)
        assert (checked.hash, checked.problems, checked.warnings) == (head, [], [])
    assert cdc.correct(old_books, "saver", salary=1).batch
    assert "up to date" in cdc.upgrade(old_books).summary


def test_an_upgrade_that_fails_leaves_the_old_format(old_books, tmp_path, monkeypatch):
    migrate = safekeeping.migrate

    def lose_a_batch(opened):
        migrate(opened)
        guard = "no_change ON batches" if is_url(old_books) else "no_delete"
        opened.exec_driver_sql(f"DROP TRIGGER batches_{guard}")
        opened.exec_driver_sql("DELETE FROM batches WHERE id = 5")

    monkeypatch.setattr(safekeeping, "migrate", lose_a_batch)
    with refused("storage", "undone", "Batch 5"):
        cdc.upgrade(old_books, backup_to=tmp_path / "before.db")
    assert (format_of(old_books), cdc.verify(old_books).ok) == ("0001", True)


def test_altered_books_are_neither_copied_nor_upgraded(old_books, tmp_path):
    tamper(old_books, "positions", "UPDATE positions SET pension = pension + 1")
    for keep in (cdc.backup, cdc.copy_books, lambda db, to: cdc.upgrade(db, backup_to=to)):
        with refused("storage", "not intact", "Batch 5 (opening"):
            keep(old_books, tmp_path / "copy.db")
    assert not list(tmp_path.glob("*copy*")) + list(tmp_path.glob(".cdc-*"))
    assert format_of(old_books) == "0001"


def test_a_backup_keeps_the_format_and_a_copy_has_the_newest(old, tmp_path):
    as_released = Path(old).read_bytes()
    cdc.backup(old, tmp_path / "backup.db")
    cdc.copy_books(tmp_path / "backup.db", tmp_path / "restored.db")
    assert format_of(tmp_path / "backup.db") == "0001"
    assert format_of(tmp_path / "restored.db") == schema.FORMAT
    assert Path(old).read_bytes() == as_released


def test_a_payment_file_can_be_had_from_books_that_are_not_upgraded(old, tmp_path):
    batches = cdc.batches(old)
    first_run = int(batches.batch[batches.kind == "payment"].min())
    assert cdc.payment_file(old, first_run, out=tmp_path).file.exists()


def test_half_a_hash_does_not_cast_doubt_on_the_books(old):
    with refused("bad-argument", "64 hexadecimal digits"):
        cdc.verify(old, known_hash=cdc.status(old).hash[:32])


def test_books_of_a_newer_version_are_left_alone(books):
    execute(books, "UPDATE alembic_version SET version_num = '9999'")
    for command in (cdc.status, cdc.upgrade, cdc.verify):
        with refused("wrong-format", "newer version"):
            command(books)


def bound_by_permissions():
    """What to put before a command, so that file permissions hold even for root."""
    if os.geteuid() != 0:
        return ()
    return ("setpriv", "--bounding-set=-dac_override,-dac_read_search")


@pytest.mark.slow
@pytest.mark.parametrize("made_by", ["the release", "this version"])
def test_a_backup_restores_from_read_only_media(old, tmp_path, made_by):
    vault = tmp_path / "vault"
    vault.mkdir()
    (shutil.copy if made_by == "the release" else cdc.backup)(old, vault / "backup.db")
    (vault / "backup.db").chmod(0o400)
    vault.chmod(0o500)
    limited = {"prefix": bound_by_permissions()}
    copied = command_line("copy", tmp_path / "restored.db", "--db", vault / "backup.db", **limited)
    upgraded = command_line("upgrade", "--db", vault / "backup.db", **limited)
    vault.chmod(0o700)
    assert (copied.returncode, "Warning" in copied.stderr) == (0, False)
    assert "write-protected" in upgraded.stderr and "cdc copy" in upgraded.stderr
    assert cdc.status(tmp_path / "restored.db").hash == cdc.status(old).hash
    assert [path.name for path in vault.iterdir()] == ["backup.db"]


def test_write_protected_books_are_read_with_their_log_and_leave_nothing_behind(tmp_path):
    plan = Plan(tmp_path, "individual")
    limited = {"prefix": bound_by_permissions()}
    with open_books(plan.db):  # while a reader is there, the new member stays in the log
        plan.members(A=40)
        Path(plan.db).chmod(0o400)
        assert "Sample A" in command_line("member", "A", "--db", plan.db, **limited).stdout
    assert command_line("status", "--db", plan.db, **limited).returncode == 0
    assert [path.name for path in tmp_path.glob("scheme.db*")] == ["scheme.db"]


def test_a_reader_without_locks_is_told_of_a_write_meanwhile(old, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)
    with refused("busy", "disregard"), open_books(old), closing(sqlite3.connect(old)) as writer:
        writer.execute("CREATE TABLE meanwhile AS SELECT zeroblob(9999)")


def test_an_older_sqlite_works_or_is_named(tmp_path, monkeypatch):
    connect = sqlite3.connect

    def before_version_3_32(*arguments, **options):
        raw = connect(*arguments, **options)
        raw.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999)
        return raw

    monkeypatch.setattr(sqlite3, "connect", before_version_3_32)
    plan = Plan(tmp_path, "individual")
    plan.members(**{f"m{n}": 25 + n % 35 for n in range(600)})
    plan.book("contributions", *((f"m{n}", "2023-01-01", n, 1) for n in range(600)))
    assert plan.value(2023, 0.0).assets == sum(range(600)) + 600
    assert cdc.backup(plan.db).warnings == []
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 7, 17))
    with refused("storage", "SQLite 3.7.17", "3.22.0 or later"):
        cdc.status(plan.db)


def test_a_damaged_file_is_named_and_not_its_copy(old, tmp_path):
    content = bytearray(Path(old).read_bytes())
    content[40_960:] = bytes(len(content) - 40_960)
    Path(old).write_bytes(content)
    with refused("storage", "old.db is damaged", "Restore a backup"):
        cdc.backup(old, tmp_path / "copy.db")


def test_a_scheme_can_set_its_decimals_and_never_change_them(tmp_path):
    plan = Plan(tmp_path, "individual", currency="JPY", decimals=2)
    plan.members(A=40)
    assert str(plan.book("contributions", ("A", "2023-01-01", "0.25", 0)).amount) == "0.25"
    with refused("conflict", "decimals cannot be amended"):
        cdc.amend(plan.db, plan.scheme_file(decimals=0), from_year=2023)


def test_look_ups_print_the_decimals_of_the_books(tmp_path):
    plan = Plan(tmp_path, "individual", currency="KWD")
    plan.members(A=40)
    plan.book("contributions", ("A", "2023-01-01", "0.125", 0))
    for command in ("journal", "balances"):
        assert "0.125" in run(command, "--db", plan.db).stdout


def test_books_open_under_a_babel_that_has_dropped_their_locale(tmp_path, monkeypatch):
    plan = Plan(tmp_path, "individual", statements={"locale": "de_DE"})
    monkeypatch.setattr("babel.localedata.exists", lambda name: False)
    plan.value(2023, 0.0)
    assert cdc.verify(plan.db).ok
    with refused("bad-scheme", "statements.locale"):
        cdc.amend(plan.db, plan.scheme_file(), from_year=2024)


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
