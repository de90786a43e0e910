"""Compiling a rule's projection, with a cache that cannot go stale.

numba notices a change only in the file of the function that it was given. So each build gets a
folder of its own, named by a hash of the source of every formula and type that can be in it.
"""

import hashlib
import inspect
import os
import sys
import tempfile
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path

from policies.formula import FORMULAS
from policies.rule import Rule
from projection.driver import driver

_LOCK = threading.Lock()
_registered: set[Callable[..., object]] = set()


@cache
def fingerprint(rule: type[Rule]) -> str:
    """Changes whenever the code behind a rule's projection does."""
    shared = Path(inspect.getfile(Rule)).parent
    files = {Path(inspect.getfile(driver)), *shared.rglob("*.py")}
    # A rule that lives elsewhere may call formulas of any module beside it.
    files |= {
        path for step in rule.steps() for path in Path(inspect.getfile(step)).parent.glob("*.py")
    }
    digest = hashlib.sha256(rule.kind.encode())
    for content in sorted(path.read_bytes() for path in files):
        digest.update(hashlib.sha256(content).digest())
    return digest.hexdigest()[:24]


def compiled(rule: type[Rule]) -> Callable[..., None]:
    with _LOCK:
        return _build(rule)


@cache
def _build(rule: type[Rule]) -> Callable[..., None]:
    import numba
    from numba.extending import register_jitable

    run = driver(*rule.steps())
    for function in set(FORMULAS) - _registered:
        # Dividing by zero must not raise: the driver finds and counts undefined scenarios.
        register_jitable(error_model="numpy", no_cfunc_wrapper=True)(function)
        _registered.add(function)
    checks = "checked" if numba.config.BOUNDSCHECK else "plain"
    folder = _cache_folder(f"{fingerprint(rule)}-{numba.__version__}-{checks}")
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        jitted: Callable[..., None] = numba.njit(
            nogil=True, no_cfunc_wrapper=True, error_model="numpy", cache=bool(folder)
        )(run)
    finally:
        numba.config.CACHE_DIR = usual
    return jitted


def _cache_folder(name: str) -> Path | None:
    """None where nothing can be written: the rule is then compiled on every run."""
    base = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get(
        "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    )
    try:
        folder = Path(base or Path.home() / ".cache") / "cdc-ledger" / name
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder
