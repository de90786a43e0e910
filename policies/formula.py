"""Formulas that serve both the annual valuation and the projection."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# A float, or an array of them.
Number = Any

# Every function that has been marked, for the compiler to find.
FORMULAS: list[Callable[..., Any]] = []
FOR_DAYS: set[Callable[..., Any]] = set()
STAND_INS: dict[Callable[..., Any], Callable[..., Any]] = {}


def formula(function: Function) -> Function:
    """Mark a function for the projection to compile. It stays plain Python for the valuation.

    It may use only what numba supports, and call only other formulas.
    """
    FORMULAS.append(function)
    return function


def day_formula(function: Function) -> Function:
    """Mark a formula that is called only where a scheme settles on the day or delays adjustments.

    Other schemes do not wait for it to compile. It must take the `Cells`, and return nothing.
    """
    FOR_DAYS.add(function)
    return formula(function)


def compiled_as(stand_in: Callable[..., Any]) -> Callable[[Function], Function]:
    """Mark a small formula that has a faster twin for compiled loops, equal to within rounding."""

    def mark(function: Function) -> Function:
        STAND_INS[function] = stand_in
        return formula(function)

    return mark


class RuleError(ValueError):
    """A state or an input for which a rule defines no result, and the members concerned."""

    def __init__(self, cause: str, members: np.ndarray | None = None) -> None:
        super().__init__(cause)
        self.members = members
