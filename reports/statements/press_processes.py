"""Presses in processes of their own, since setting pages is Python's work and holds its lock.

They are not those of `multiprocessing`, which would run a user's own script again in each.
"""

import gc
import pickle
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Any, cast

from ledger.errors import Refusal
from reports.statements.press import Addressed, Printed, PrintJob, press

# It finds the product where this process did.
_SCRIPT = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer);"
    f"from {__name__} import serve; serve()"
)


def can_start_python() -> bool:
    """Not where Python is built into another program."""
    return Path(sys.executable or "").name.lower().startswith("python")


def printed_by_processes(
    bundles: Iterable[Sequence[Addressed]], job: PrintJob, count: int
) -> list[Printed]:
    """They take bundles in turn. However this ends, none is still writing afterwards."""
    printed = []
    with ExitStack() as stack:
        idle, busy = [], deque[_Process]()
        for _ in range(count):
            idle.append(process := _Process())
            stack.callback(process.close)
            process.send(sys.path)
        for process in idle:
            process.send(job)
        for bundle in bundles:
            if not idle:
                printed.append(busy[0].result())
                idle.append(busy.popleft())
            busy.append(idle.pop())
            busy[-1].send(bundle)
        return printed + [process.result() for process in busy]


class _Process:
    def __init__(self) -> None:
        command = [sys.executable, "-P", "-c", _SCRIPT]
        try:
            # In the terminal's session, Ctrl-C would reach it before `serve` can ignore that.
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
            )
        except OSError as error:
            raise _failure(f"could not be started: {error.strerror}") from None
        self._orders = cast(IO[bytes], self._process.stdin)
        self._results = cast(IO[bytes], self._process.stdout)

    def send(self, order: object) -> None:
        with suppress(OSError):  # it has ended, and `result` says why
            _send(order, self._orders)

    def result(self) -> Printed:
        try:
            result: Printed | Refusal = pickle.load(self._results)
        except (EOFError, pickle.UnpicklingError):
            raise _failure("ended early") from None
        if isinstance(result, Refusal):
            raise result
        return result

    def close(self) -> None:
        """It finishes the bundle that it has."""
        with suppress(OSError):
            self._orders.close()
        self._results.read()
        self._results.close()
        self._process.wait()


def _failure(what: str) -> Refusal:
    advice = "Run the command again. With NUMBA_NUM_THREADS=1 it needs no other process."
    return Refusal("storage", f"A process for writing pages {what}. {advice}")


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def serve() -> None:
    """The work of one such process. It ends with its orders, and so never outlasts its starter."""
    # These can reach all of a command's processes, and would leave a scratch file behind.
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    gc.set_threshold(50_000)  # pages leave no cycles, so looking for them is rarely worth it
    orders = _orders(sys.stdin.buffer)
    # Not through `sys.stdout`, which would complain at the end if nobody reads any more.
    with suppress(StopIteration, BrokenPipeError), open(1, "wb", closefd=False) as results:
        try:
            with press(next(orders)) as print_some:
                for bundle in orders:
                    _send(print_some(bundle), results)
        except Refusal as refusal:
            _send(refusal, results)


def _orders(pipe: IO[bytes]) -> Iterator[Any]:
    with suppress(EOFError, pickle.UnpicklingError):  # the second if it was cut off
        while True:
            yield pickle.load(pipe)
