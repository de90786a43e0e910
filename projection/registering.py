"""Telling numba of the formulas, each in the way that it was marked."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import overload

from policies.formula import FOR_DAYS, FORMULAS, STAND_INS
from policies.kernel import Cells, Market, State
from projection.borrowing import Borrowed, borrow_from_python
from projection.counts import Counts
from projection.linking import FormulaCompiler
from projection.output import Output, Watch

# Dividing by zero must not raise: the driver finds and counts undefined scenarios.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "pipeline_class": FormulaCompiler}
_registered: set[Callable[..., Any]] = set()

borrow_from_python(Cells, Counts, Market, State, Watch, Output)


def register_formulas() -> None:
    """Those that numba has not been told of yet. A rule that is imported later adds more."""
    for function in set(FORMULAS) - _registered:
        _register(function)
        _registered.add(function)


def _register(function: Callable[..., Any]) -> None:
    def code_for(*arguments: Any, **keywords: Any) -> Callable[..., Any]:
        if function in FOR_DAYS and any(map(_has_no_days, arguments)):
            return _left_out
        return STAND_INS.get(function, function)

    overload(function, jit_options=_OPTIONS, strict=False)(code_for)


def _has_no_days(argument: Any) -> bool:
    if not isinstance(argument, Borrowed) or argument.record.instance_class is not Cells:
        return False
    return bool(argument.record[Cells._fields.index("has_days")] == types.none)


def _left_out(*arguments: Any) -> None:
    raise AssertionError("A `day_formula` was called for a scheme without settlements or delays.")
