"""Figures and lines of working that several rules share."""

import numpy as np

from policies.actuarial import sums
from policies.formula import RuleError
from policies.year import Figure, ValuationInput, Year

_SMALLEST_SHOWN = 5e-5  # a statement gives small rates to a hundredth of a percent


def funding(now: ValuationInput, if_empty: float) -> float:
    """Assets over liabilities, or `if_empty` for a scheme that owes nothing yet."""
    liabilities = now.accounts.liabilities
    if liabilities <= 0:
        if now.assets and _last_members_have_gone(now):
            raise RuleError("no members are left to whom the assets could belong")
        return if_empty
    if now.assets <= 0:
        raise RuleError("the assets are exhausted")
    return now.assets / liabilities


def _last_members_have_gone(now: ValuationInput) -> bool:
    if not isinstance(now, Year):
        return False
    moves = now.movements
    return bool((moves.leaving | moves.was_retired).any() and not moves.active.any())


def shows(change: float) -> bool:
    """Whether a rate is large enough to show on a statement."""
    return abs(change) >= _SMALLEST_SHOWN


def direction(change: float, up: str, down: str, level: str) -> str:
    """Which of three reasons fits a change. One too small to show on a statement counts as none."""
    if not shows(change):
        return level
    return up if change > 0 else down


def funding_figure(ratio: float) -> Figure:
    """The line for the funding ratio from which a rate was declared."""
    return Figure("funding_ratio", "Funding ratio F", ratio, "ratio")


def credited_figure(rate: float) -> Figure:
    """The line for the rate that accounts earned in the year just ended."""
    return Figure("credited", "Rate credited for the year", rate)


def declared_figure(rate: float) -> Figure:
    """The decision of a rule that declares its rate a year ahead."""
    return Figure("adjustment", "Rate declared for the coming year", rate)


def set_aside_figure(set_aside: np.ndarray) -> Figure:
    """The line for the new money that took no part in the adjustment."""
    total = sums.total(set_aside)
    return Figure("set_aside", "Contributions set aside, with return", total, "money")


def cover_figures(now: ValuationInput, values: np.ndarray | float) -> list[Figure]:
    """`values` are those of the pensions that living members would leave to their partners."""
    if now.members.partners is None:
        return []
    return [Figure("cover", "Value of partners' cover", sums.total(np.asarray(values)), "money")]
