"""Timing whole processes, and the lines of the report."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

PROGRAMS = Path(sys.executable).parent
# Started from a small process, since a child's peak memory begins at its parent's.
_MEASURE = (
    "import os, subprocess, sys, time; start = time.perf_counter();"
    "_, status, usage = os.wait4(subprocess.Popen(sys.argv[2:]).pid, 0);"
    "open(sys.argv[1], 'w').write(f'{time.perf_counter() - start} {usage.ru_maxrss}');"
    "sys.exit(os.waitstatus_to_exitcode(status))"
)


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str


@dataclass(frozen=True)
class Line:
    work: str
    ours: str
    peer: str
    target: str
    met: bool | None  # None without a target

    def __str__(self) -> str:
        verdict = {True: "met", False: "**missed**", None: ""}[self.met]
        return f"| {self.work} | {self.ours} | {self.peer} | {self.target} | {verdict} |"


def process(program: str, *arguments: object, repeats: int = 1) -> Run:
    """The middle one of some runs."""
    runs, environment = [], {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    for _ in range(repeats):
        with tempfile.NamedTemporaryFile("r") as record:
            command = [
                sys.executable,
                "-c",
                _MEASURE,
                record.name,
                PROGRAMS / program,
                *map(str, arguments),
            ]
            done = subprocess.run(
                command, capture_output=True, text=True, env=environment, check=False
            )
            if done.returncode:
                raise RuntimeError(f"{program} {arguments} failed: {done.stderr}")
            seconds, kilobytes = map(float, record.read().split())
        runs.append(Run(seconds, kilobytes / 1024, done.stdout))
    return sorted(runs, key=lambda run: run.seconds)[repeats // 2]


def cdc(db: object, *arguments: object, repeats: int = 1) -> Run:
    return process("cdc", *arguments, "--db", db, repeats=repeats)


def seconds(function, repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return sorted(times)[repeats // 2]


def require(agrees: bool, what: str) -> None:
    if not agrees:
        raise RuntimeError(f"The results disagree: {what}")
