"""A command that is interrupted says so, and leaves nothing behind."""

import signal
import subprocess
import sys

import pytest
from helpers import Plan


@pytest.mark.slow
@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGHUP])
def test_a_command_that_is_told_to_end_leaves_no_scratch_file(tmp_path, ending):
    plan = Plan(tmp_path, "individual")
    script = (
        "import os, sys, time; from cli.main import main\n"
        "def held(handle): print(flush=True); time.sleep(60)\n"
        "os.fsync = held; main()"
    )
    program = [sys.executable, "-c", script, "backup", tmp_path / "out.db", "--db", plan.db]
    with subprocess.Popen(
        program,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(ending, signal.SIG_DFL),
    ) as process:
        process.stdout.readline()
        assert len(list(tmp_path.glob(".cdc-*"))) == 1
        process.send_signal(ending)
        assert b"Stopped" in process.stderr.read()
    assert list(tmp_path.glob(".cdc-*")) + list(tmp_path.glob("out.db")) == []
