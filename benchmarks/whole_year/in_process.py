"""Commands without a process for each, which builds a long history in a fraction of the time."""

import sqlite3
import time
from collections import Counter
from typing import Any
from unittest.mock import patch

from click.testing import CliRunner

from benchmarks.timing import Run
from cli.main import command
from ledger import sqlite_files

_STEPS_PER_TICK = 100


class InProcess:
    """A `Runner`. It cannot tell one command's memory, but counts the work that SQLite does.

    `steps` of SQLite's virtual machine are the same on any computer, however busy it is.
    """

    def __init__(self) -> None:
        self.steps: Counter[str] = Counter()  # by command, with what it imports

    def __call__(self, *arguments: object) -> Run:
        words, connect = list(map(str, arguments)), sqlite_files.connect
        name = " ".join(words[: 2 if words[0] == "import" else 1])

        def tick() -> None:
            self.steps[name] += _STEPS_PER_TICK

        def counting(*given: Any) -> sqlite3.Connection:
            raw = connect(*given)
            raw.set_progress_handler(tick, _STEPS_PER_TICK)
            return raw

        start = time.perf_counter()
        with patch.object(sqlite_files, "connect", counting):
            done = CliRunner().invoke(command, words, catch_exceptions=False)
        if done.exit_code:
            raise RuntimeError(f"cdc {words} failed: {done.stderr}")
        return Run(time.perf_counter() - start, megabytes=0, output=done.stdout)
