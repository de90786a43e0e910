"""What a projection of `fair-horizon` holds, and how the books and amendments bring it about.

The books keep levels as purchases. Here a cell holds one level for each age, in `State.held`.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from policies.actuarial.mortality import AGES
from policies.closing import ClosingMembers
from policies.kernel import (
    OWN,
    Market,
    ProjectionBasis,
    State,
)
from policies.rules.fair_horizon.formulas import (
    prices_on,
)
from policies.rules.fair_horizon.levels import Levels
from policies.rules.fair_horizon.stored import Declaration

if TYPE_CHECKING:
    from policies.rules.fair_horizon.rule import FairHorizon

# Rows of `State.fund`, as of the last valuation. After CASH, each has a row per horizon.
CASH = OWN  # the one-year rate, as a factor
VALUES = CASH + 1  # of all members' payments
OWN_PRICES = VALUES + AGES
MARKET_PRICES = OWN_PRICES + AGES
DRAWING = MARKET_PRICES + AGES  # the two parts of `Payments`, once a year has been projected
DYING = DRAWING + AGES


def gather(valued: ClosingMembers, cell: np.ndarray, cells: int) -> np.ndarray:
    """[cell, age] The sum of the levels of each cell's members."""
    by_horizon = Levels.stored(valued, valued.retired).totals(cell, cells)
    age_now = np.zeros(cells, np.int64)
    age_now[cell] = valued.members.age
    horizon = np.arange(AGES) - np.clip(age_now, 0, AGES - 1)[:, None]
    return np.take_along_axis(by_horizon, np.maximum(horizon, 0), axis=1) * (horizon >= 0)


def fund_rows(rule: FairHorizon, declared: Declaration, scale: int) -> list[float]:
    """The rows from CASH to the last of DYING."""
    prices = prices_on(rule.design(declared.payments_per_year), np.array(declared.curve)[:, None])
    values = np.array(declared.values) / scale
    cash = math.exp(-declared.curve[1])
    rows = [[cash], values, prices.own[:, 0], prices.market[:, 0], np.zeros(2 * AGES)]
    return [float(row) for row in np.concatenate(rows)]


def market_curve(rule: FairHorizon, declared: Declaration, inflation: float) -> np.ndarray | None:
    """The last valuation's curve in nominal terms, or None if there has been no valuation."""
    if not declared.factors:
        return None
    curve = np.array(declared.curve)
    if rule.indexed:
        return curve - math.log1p(inflation) * np.arange(AGES + 1)
    return curve


def extend_levels(held: np.ndarray, first_age: np.ndarray) -> None:
    """Give each cell its first level from `first_age` on, if that is earlier than it began.

    The books would also give those years the past adjustments of their own horizons.
    """
    for levels, age in zip(held, first_age.tolist(), strict=True):
        in_use = np.flatnonzero(levels.reshape(AGES, -1).any(axis=1))
        if len(in_use):
            levels[max(age, 0) : in_use[0]] = levels[in_use[0]]


def take_up_amendment(
    rule: FairHorizon, plan: ProjectionBasis, market: Market, t: int, state: State
) -> None:
    """Put last year's prices under today's design, so that a change counts as experience."""
    cells = plan.cells
    first_age = cells.age + cells.start - (cells.early > 0)
    extend_levels(state.held, np.where(cells.start > t, first_age, AGES))
    design = rule.design(plan.payments_per_year)
    inflation = math.log1p(plan.inflation) * np.arange(AGES + 1) * rule.indexed
    prices = prices_on(design, market.curve[t] + inflation[:, None])
    state.fund[OWN_PRICES : OWN_PRICES + AGES] = prices.own
    state.fund[MARKET_PRICES : MARKET_PRICES + AGES] = prices.market
