"""Timing whole processes and single calls, and the lines of the report."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

_PROGRAMS = Path(sys.executable).parent
# Runs a command, and writes its seconds and peak kilobytes to a file. It is a small process of its
# own, since a child's peak memory begins at its parent's.
_MEASURE = """import os, subprocess, sys, time
record, *command = sys.argv[1:]
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(command).pid, 0)
with open(record, "w") as file:
    file.write(f"{time.perf_counter() - start} {usage.ru_maxrss}")
sys.exit(os.waitstatus_to_exitcode(status))"""

# Gives the URL of an empty database, or None for an SQLite file in the scheme's folder.
NewDatabase = Callable[[], str | None]


@dataclass(frozen=True)
class Run:
    """What one process took, and what it printed."""

    seconds: float
    megabytes: float
    output: str


@dataclass(frozen=True)
class Line:
    """A row of the report's table."""

    work: str
    ours: str
    peer: str = ""
    target: str = ""
    met: bool | None = None  # None without a target

    def __str__(self) -> str:
        verdict = ""
        if self.met is not None:
            verdict = "met" if self.met else "**missed**"
        return f"| {self.work} | {self.ours} | {self.peer} | {self.target} | {verdict} |"


def run_program(
    program: str, *arguments: object, repeats: int = 1, source: Path | None = None
) -> Run:
    """Run a program of this environment so many times, and give the middle run.

    With `source`, it imports the product from that folder instead.
    """
    runs = [_run_once(program, arguments, source) for _ in range(repeats)]
    return sorted(runs, key=lambda run: run.seconds)[repeats // 2]


def _run_once(program: str, arguments: tuple[object, ...], source: Path | None) -> Run:
    environment = dict(os.environ)
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # a user's runs have their bytecode
    if source is not None:
        environment["PYTHONPATH"] = str(source)
        environment["PYTHONSAFEPATH"] = "1"  # or `python -c` would look in the checkout first
    command = [_PROGRAMS / program, *map(str, arguments)]
    with tempfile.NamedTemporaryFile("r") as record:
        done = subprocess.run(
            [sys.executable, "-c", _MEASURE, record.name, *command],
            capture_output=True,
            text=True,
            env=environment,
            check=False,
        )
        if done.returncode:
            raise RuntimeError(f"{program} {arguments} failed: {done.stderr}")
        seconds, kilobytes = map(float, record.read().split())
    return Run(seconds, kilobytes / 1024, done.stdout)


def time_call(function: Callable[[], object], repeats: int = 1) -> float:
    """The seconds that the middle one of so many calls takes."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return statistics.median_high(times)


def require(agrees: bool, what: str) -> None:
    """A time counts only if the work was done right."""
    if not agrees:
        raise RuntimeError(f"The results disagree: {what}")
