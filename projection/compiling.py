"""Compiling a rule's projection, with a cache that cannot go stale.

numba notices a change only in the file of the function that it was given. So each build gets a
folder of its own, named by hashes of all the code that can be in it.
"""

import gc
import logging
import os
import sys
import tempfile
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, cast

from ledger.errors import Refusal
from policies.rule import Rule
from projection.driver import driver
from projection.fingerprints import loaded_hash, modules_hash, source_hash

_LOG = logging.getLogger(__name__)
_LOCK = threading.Lock()


@cache
def fingerprint(rule: type[Rule]) -> str:
    """Changes whenever the source behind a rule's projection does, but not with another rule's."""
    return source_hash(rule.kind, rule.steps(), driver(*rule.steps()))


def threads_in_environment() -> int | None:
    """NUMBA_NUM_THREADS, if it is set. numba reads it on import, and fails on a bad value."""
    text = os.environ.get("NUMBA_NUM_THREADS", "")
    if not text:
        return None
    refusal = Refusal(
        "bad-argument",
        f"The environment variable NUMBA_NUM_THREADS is {text!r}. "
        "Set it to a whole number from 1 up, or unset it.",
    )
    try:
        count = int(text)
    except ValueError:
        raise refusal from None
    if count < 1:
        raise refusal
    return count


def compiled(rule: type[Rule]) -> Callable[..., None]:
    """The engine's loop over years with this rule's steps in it. Threads share one build."""
    with _LOCK:
        return _build(rule)


@cache
def _build(rule: type[Rule]) -> Callable[..., None]:
    threads_in_environment()  # refuses a bad value before numba meets it
    import numba

    from projection import borrowing, counts, linking, output, registering

    run = driver(*rule.steps())
    if numba.config.DISABLE_JIT:  # the plain reference, for a debugger
        return run
    registering.register_formulas()
    checks = "checked" if numba.config.BOUNDSCHECK else "plain"
    shaping = modules_hash(borrowing, counts, linking, output, registering)
    code = f"{fingerprint(rule)}-{loaded_hash(run)}-{shaping}"
    folder = _cache_folder(f"{code}-{numba.__version__}-{checks}")
    return jit(run, folder)


def jit(function: Callable[..., Any], folder: Path | None) -> Callable[..., Any]:
    """The function, compiled when first called, and kept in `folder` if there is one."""
    import numba

    from projection.compile_cache import CheckedCache
    from projection.linking import LoopCompiler

    jitted = numba.njit(
        nogil=True, no_cfunc_wrapper=True, error_model="numpy", pipeline_class=LoopCompiler
    )(function)
    jitted.compile = _without_collecting(jitted.compile)
    if folder is not None:
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            # What `cache=True` does, but with our own files. numba has no public way to do it.
            jitted._cache = CheckedCache(function)
        except RuntimeError as error:  # numba's word for a folder that it cannot write to
            _LOG.warning("The compiled rule is not kept for the next run: %s", error)
        finally:
            numba.config.CACHE_DIR = usual
    return cast(Callable[..., Any], jitted)


def _without_collecting(compile_for: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Python would spend an eighth of the wait on looking for garbage among numba's objects."""

    def compile_quickly(signature: Any) -> Any:
        was_on = gc.isenabled()
        gc.disable()
        try:
            return compile_for(signature)
        finally:
            if was_on:
                gc.enable()

    return compile_quickly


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
