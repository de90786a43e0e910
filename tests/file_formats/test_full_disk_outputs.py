"""A full disk under any output is refused with the file and the cause, and leaves nothing."""

import errno
import gc
import os
import shutil
import tempfile
from pathlib import Path

import psutil
import pytest
from full_disk import files_limited_to
from helpers import PAPERS, refused

import cdc
from ledger.books import open_books

pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")


def export_journal(db, out):
    cdc.write_export(db, "journal", out)


def write_report(db, out):
    cdc.write_report(db, 2024, out)


def write_statement(db, out):
    cdc.write_statements(db, 2024, out.parent, format=out.suffix.removeprefix("."), member="001")


# What writes each file.
OUTPUTS = {
    "journal.xlsx": export_journal,
    "journal.csv": export_journal,
    "report.xlsx": write_report,
    "report.html": write_report,
    "statement-2024-001.html": write_statement,
    "statement-2024-001.pdf": write_statement,
    "statement-2024-001.csv": write_statement,
    "statement-2024-001.json": write_statement,
}


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    """The system's temporary folder, empty."""
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture
def books(mixed):
    """Held open, so that SQLite has its own files before the disk fills."""
    db = mixed("individual").db
    with open_books(db):
        yield db


def open_under(folder):
    """The files in a folder that this process has open."""
    paths = [Path(file.path) for file in psutil.Process().open_files()]
    return [path for path in paths if path.is_relative_to(folder)]


@pytest.mark.slow
@pytest.mark.parametrize("name", OUTPUTS)
def test_a_full_disk_is_refused_and_the_earlier_file_stays(books, tmp_path, temporary, name):
    out = tmp_path / "out" / name
    OUTPUTS[name](books, out)
    earlier = out.read_bytes()
    for room in (0, len(earlier) // 4, len(earlier) * 3 // 4):
        # A PDF's template is written first, and may be what does not fit.
        named = "statement" if name.endswith(".pdf") else name
        with refused("storage", named, "File too large"), files_limited_to(room):
            OUTPUTS[name](books, out)
        gc.collect()  # a file left half closed would complain now
        assert list(out.parent.iterdir()) == [out]
        assert out.read_bytes() == earlier
        assert list(temporary.iterdir()) == []


def test_a_workbook_says_which_disk_is_full(books, tmp_path, temporary, monkeypatch):
    out = tmp_path / "out" / "members.xlsx"
    with refused("storage", f"temporary folder {temporary}", "TMPDIR"), files_limited_to(100):
        cdc.write_export(books, "members", out)

    def no_room(path, content):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", no_room)
    with refused("storage", f"Cannot write {out}: No space left on device."):
        cdc.write_export(books, "members", out)
    assert list(out.parent.iterdir()) == []
    assert list(temporary.iterdir()) == []


@pytest.mark.parametrize("room", [0, 1500, 4000, 8000])
@pytest.mark.parametrize("name", ["journal.xlsx", "report.xlsx"])
def test_a_failed_workbook_closes_its_files_before_deleting_them(
    books, tmp_path, temporary, monkeypatch, name, room
):
    """Windows cannot delete an open file."""
    still_open = []
    remove = shutil.rmtree

    def watched(folder, **options):
        still_open.append(open_under(temporary))
        remove(folder, **options)

    monkeypatch.setattr(shutil, "rmtree", watched)
    with refused("storage", name), files_limited_to(room):
        OUTPUTS[name](books, tmp_path / name)
    assert still_open == [[]]


def test_scenarios_that_do_not_fit_the_temporary_folder_are_refused(temporary, monkeypatch):
    def study():
        return cdc.project(PAPERS / "goecke-2018.toml", years=5, scenarios=100)

    in_memory = study()
    monkeypatch.setattr("projection.spool._IN_MEMORY_BYTES", 1)
    assert study().years == in_memory.years
    for room in (0, 10_000):
        with refused("storage", "File too large", str(temporary)), files_limited_to(room):
            study()
        assert list(temporary.iterdir()) == []


@pytest.mark.parametrize("room", [0, 60_000])
def test_a_demo_that_does_not_fit_leaves_things_as_they_were(tmp_path, room):
    (tmp_path / "empty").mkdir()
    for name in ("empty", "new"):
        with refused("storage"), files_limited_to(room):
            cdc.demo(tmp_path / name)
    assert list(tmp_path.rglob("*")) == [tmp_path / "empty"]
