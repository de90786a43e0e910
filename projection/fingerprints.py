"""Hashes that change whenever the code of a rule's projection does.

One is of its source files, and is the same on every machine. The other is of the code as this
process has loaded it, which catches what the files miss: a constant from some other module, a rule
that was typed into a notebook, or a file that has been edited since it was imported.
"""

import hashlib
import inspect
from collections.abc import Callable, Iterable, Iterator
from enum import EnumType
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

import policies
from policies.formula import FOR_DAYS, STAND_INS

_POLICIES = Path(inspect.getfile(policies)).parent
# numba has its own code for these, so their Python is never compiled.
_LIBRARIES = ("builtins", "math", "numba", "numpy")


def source_hash(kind: str, steps: Iterable[Callable[..., None]], run: Callable[..., None]) -> str:
    """Of the source that all rules share, the rule's own folder, and whatever else `run` calls."""
    files = {path for path in _POLICIES.rglob("*.py") if not _is_of_one_rule(path)}
    for step in steps:
        files.update(Path(inspect.getfile(step)).parent.glob("*.py"))
    files.update(Path(inspect.getfile(function)) for function in _functions_reached(run))
    contents = sorted(path.read_bytes() for path in files if path.is_file())
    return _hash([kind.encode(), *contents])


def loaded_hash(run: Callable[..., None]) -> str:
    """Of the bytecode of `run` and all that it calls, and of every constant that they read."""
    parts: list[bytes] = []
    for function in _functions_reached(run):
        for value in (function.__code__, function.__defaults__, *_values_named_in(function)):
            parts.extend(_contents(value))
        parts.append(b"for days" if function in FOR_DAYS else b"")
    return _hash(parts)


def modules_hash(*modules: ModuleType) -> str:
    """Of the source of some modules that shape the compiled code, without being in it."""
    return _hash(Path(inspect.getfile(module)).read_bytes() for module in modules)[:8]


def _hash(parts: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(hashlib.sha256(part).digest())
    return digest.hexdigest()[:24]


def _is_of_one_rule(path: Path) -> bool:
    """Whether a file lies in a shipped rule's folder."""
    return _POLICIES / "rules" in path.parent.parents


def _functions_reached(run: Callable[..., None]) -> list[Callable[..., Any]]:
    """`run`, and every function that it can call, in a fixed order."""
    reached = [run]
    for function in reached:  # the list grows as it is read
        for value in (*_values_named_in(function), STAND_INS.get(function, function)):
            called = getattr(value, "py_func", value)  # a rule may have compiled it itself
            is_own = isinstance(called, FunctionType) and not _is_library(called.__module__)
            if is_own and called not in reached:
                reached.append(called)
    return reached


def _values_named_in(function: Callable[..., Any]) -> Iterator[Any]:
    """What a function takes from outside: its closure, its globals, and attributes of modules."""
    names = list(_names_in(function.__code__))
    values = [cell.cell_contents for cell in function.__closure__ or ()]
    values += [function.__globals__[name] for name in names if name in function.__globals__]
    searched = []
    for value in values:  # the list grows as it is read
        if not isinstance(value, ModuleType):
            yield value
        elif value not in searched and not _is_library(value.__name__):
            searched.append(value)
            values += [vars(value)[name] for name in names if name in vars(value)]


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):  # a comprehension, or an inner function
            yield from _names_in(constant)


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES


def _contents(value: Any) -> Iterator[bytes]:
    """What numba would build into the compiled code from a value. It has no address in it."""
    if isinstance(value, CodeType):
        yield value.co_code
        yield from _contents((value.co_names, value.co_varnames, value.co_consts))
    elif isinstance(value, tuple):
        yield repr((len(value), getattr(value, "_fields", None))).encode()
        for item in value:
            yield from _contents(item)
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape)).encode()
        yield value.tobytes()
    elif isinstance(value, EnumType):
        yield repr(list(value.__members__.values())).encode()
    elif isinstance(value, type) and issubclass(value, tuple):
        yield repr((getattr(value, "_fields", ()), getattr(value, "_field_defaults", {}))).encode()
    elif callable(value):
        yield getattr(value, "__name__", type(value).__name__).encode()
    elif value is None or isinstance(value, int | float | complex | str | bytes | np.generic):
        yield repr(value).encode()
