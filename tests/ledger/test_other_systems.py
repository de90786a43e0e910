"""What Windows and macOS do otherwise, simulated."""

import errno
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from helpers import Plan, refused, released_books

import cdc
from ledger import files, signatures
from ledger.database import connection


@pytest.fixture
def windows(monkeypatch):
    """No links, and no file can be renamed, replaced or removed while it is open."""

    def unless_open(operation):
        def guarded(*paths, **options):
            held = {file.path for file in psutil.Process().open_files()}
            if held & {str(Path(path).resolve()) for path in paths}:
                raise PermissionError(errno.EACCES, "Being used by another process")
            return operation(*paths, **options)

        return guarded

    def no_links(*_):
        raise OSError(errno.EPERM, "Incorrect function")

    monkeypatch.setattr(files, "_ON_WINDOWS", True)
    monkeypatch.setattr(files, "_RENAME_PAUSES", (0, 0))
    monkeypatch.setattr(os, "link", no_links)
    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, unless_open(getattr(os, name)))


@pytest.mark.slow
def test_no_file_is_renamed_or_removed_while_it_is_open(tmp_path, windows):
    db = released_books("individual-monthly", tmp_path / "scheme.db")
    cdc.upgrade(db, backup_to=tmp_path / "out")
    cdc.value(db, 2026, fund_return=0.0)
    cdc.refund(db, "saver", date="2026-04-01", employee=1)
    cdc.pay(db, "2026-04-01", out=tmp_path / "out")
    cdc.backup(db, tmp_path / "out")
    cdc.copy_books(db, tmp_path / "out" / "copy.db")
    for name in ("journal.csv", "journal.xlsx", "journal.beancount"):
        cdc.write_export(db, "journal", tmp_path / "out" / name)
    cdc.write_report(db, 2026, tmp_path / "out" / "report.xlsx")
    assert len(list((tmp_path / "out").iterdir())) == 8
    assert list(tmp_path.rglob(".cdc-*")) == []


def test_a_file_that_is_open_in_a_spreadsheet_is_left_whole(tmp_path, windows):
    plan, out = Plan(tmp_path, "individual"), tmp_path / "members.csv"
    out.write_text("as it was")
    with out.open(), refused("storage", "members.csv", "close it there"):
        cdc.write_export(plan.db, "members", out)
    assert (out.read_text(), list(tmp_path.glob(".cdc-*"))) == ("as it was", [])


def test_a_file_that_a_scanner_holds_for_a_moment_is_still_written(tmp_path, windows, monkeypatch):
    with files.replacing(tmp_path / "new.csv") as scratch:
        scanner = scratch.open()
        monkeypatch.setattr("time.sleep", lambda seconds: scanner.close())
    assert (tmp_path / "new.csv").exists()


@pytest.mark.parametrize("name", ["NUL.csv", "run 12:00.csv", "con.csv"])
def test_a_name_that_windows_reserves_is_refused_before_a_run_is_booked(tmp_path, windows, name):
    plan = Plan(tmp_path, "individual")
    plan.members(A=64)
    plan.book("contributions", ("A", "2023-01-01", 100, 0))
    plan.value(2023, 0.0)
    with refused("bad-argument", "Windows"):
        cdc.pay(plan.db, "2024-01-01", out=tmp_path / name)
    assert cdc.status(plan.db).paid_through is None


def test_a_folder_that_windows_calls_writable_and_is_not_is_still_read(tmp_path, monkeypatch):
    db = released_books("individual", tmp_path / "backup.db")

    def refusing(folder):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(files, "_ON_WINDOWS", True)
    monkeypatch.setattr(files, "_new_scratch_file", refusing)
    with connection(db) as opened:
        opened.exec_driver_sql("SELECT count(*) FROM batches")
        assert [path.name for path in tmp_path.iterdir()] == ["backup.db"]


def test_a_folder_with_a_dot_is_known_by_its_slash(tmp_path):
    plan = Plan(tmp_path, "individual")
    assert Path(cdc.backup(plan.db, f"{tmp_path}/2025.03/").books).parent.name == "2025.03"


def test_macos_is_asked_to_flush_to_the_disk_itself(tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr("fcntl.F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr("fcntl.fcntl", lambda handle, command: asked.append(command))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        files.write_file(tmp_path / "payments.csv", "", durable=True)
    assert asked == [51, 51]  # the file, and its folder
    with connection(Plan(tmp_path, "individual").db) as opened:
        assert opened.exec_driver_sql("PRAGMA fullfsync").scalar() == 1


def test_an_account_without_a_login_name_can_write(tmp_path, monkeypatch):
    for name in ("CDC_USER", "LOGNAME", "USER", "LNAME", "USERNAME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setitem(sys.modules, "pwd", None)
    batches = cdc.batches(Plan(tmp_path, "individual").db)
    assert (batches.by[0], batches.login[0]) == ("unknown", f"uid {os.getuid()}")


def test_on_windows_the_login_is_that_of_the_process(tmp_path, monkeypatch):
    monkeypatch.setenv("USERNAME", "pretender")
    monkeypatch.setattr(signatures, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(os, "getlogin", lambda: "Sample Clerk")
    assert cdc.batches(Plan(tmp_path, "individual").db).login[0] == "Sample Clerk"
