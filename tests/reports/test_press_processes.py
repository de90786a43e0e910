"""A large run's pages are set and written by other processes, with the same result."""

import os
import subprocess
import sys

import pytest
from helpers import refused

import cdc
from reports.statements import press_processes, printing


@pytest.fixture
def started(monkeypatch):
    """The processes of a run, for which a few pages are enough."""
    processes = []

    class Noted(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            processes.append(self)

    monkeypatch.setattr(subprocess, "Popen", Noted)
    monkeypatch.setattr(printing, "_PAGES_IN_A_BUNDLE", 2)
    monkeypatch.setattr(printing, "_BUNDLES_WORTH_PROCESSES", 2)
    monkeypatch.setattr(printing, "_cores", lambda: 2)
    yield processes
    assert all(one.returncode is not None for one in processes)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("format", ["html", pytest.param("pdf", marks=pytest.mark.slow)])
def test_the_files_and_failures_are_those_of_one_process(
    odd, tmp_path, started, monkeypatch, format
):
    cdc.correct(odd.db, "A", name="Sample \U00016fe4")
    shared = cdc.write_statements(odd.db, 2023, tmp_path / "shared", format=format)
    monkeypatch.setattr(sys, "executable", "a-program-with-python-built-in")
    alone = cdc.write_statements(odd.db, 2023, tmp_path / "alone", format=format)
    assert len(started) == 2
    assert (shared.written, shared.failed) == (alone.written, alone.failed)
    assert list(shared.failed) == (["A"] if format == "pdf" else [])
    assert contents(tmp_path / "shared") == contents(tmp_path / "alone")


def test_a_refusal_there_is_raised_here_and_leaves_no_scratch_file(odd, tmp_path, started):
    taken = tmp_path / "out" / "statement-2023-A.html"
    taken.mkdir(parents=True)
    with refused("storage", f"Cannot write {taken}"):
        cdc.write_statements(odd.db, 2023, taken.parent)
    assert len(started) == 2
    assert not list(taken.parent.glob(".*"))


def test_a_process_that_ends_early_is_not_taken_for_done(odd, tmp_path, started, monkeypatch):
    monkeypatch.setattr(press_processes, "_SCRIPT", "pass")
    with refused("storage", "ended early"):
        cdc.write_statements(odd.db, 2023, tmp_path / "out")


@pytest.mark.skipif(sys.platform == "win32", reason="it has no process groups")
def test_ctrl_c_does_not_reach_a_process_that_is_still_starting():
    """A terminal signals its whole group, and each would print a traceback of its imports."""
    press = press_processes._Process()
    try:
        assert os.getpgid(press._process.pid) != os.getpgrp()
    finally:
        press.send(sys.path)
        press.close()
