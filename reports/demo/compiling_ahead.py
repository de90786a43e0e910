"""Compiling a rule's projection on a second core, while the first keeps the demo's books.

A first demo spends more time on compiling than on anything else. numba holds Python's lock for much
of it, so it takes a process of its own, which leaves its work in the usual cache.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_PROGRAM = """import sys
from projection.studies.project import project
project(sys.argv[1], years=1, scenarios=2)
"""


@contextmanager
def compiling_ahead(scheme_file: Path) -> Iterator[None]:
    """Leaving the block waits for the compiler, and an error in the block stops it.

    No result depends on it. If it cannot run, as for a rule that only this process knows, the first
    study compiles the rule itself and reports whatever is wrong.
    """
    compiler = _start(scheme_file)
    if compiler is None:
        yield
        return
    try:
        yield
        compiler.wait()
    finally:
        compiler.kill()
        compiler.wait()


def _start(scheme_file: Path) -> "subprocess.Popen[bytes] | None":
    # In a frozen program, or one that embeds Python, `sys.executable` is that program.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if not is_python or (os.cpu_count() or 1) < 2:
        return None
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, scheme_file],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        return None
