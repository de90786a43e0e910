"""The passes of a projected year of `fair-horizon` over the cells' levels.

`chances` are a cell's [2, horizon], as `fill_chances` gives them for the year's end.
"""

from typing import NamedTuple

import numpy as np

from policies.actuarial.mortality import AGES
from policies.formula import formula
from policies.kernel import (
    Cells,
    State,
    add_rows,
    add_scaled,
    age_at,
    copy_into,
    fill,
    filled,
    live,
    multiply,
    zeros,
)
from policies.rules.fair_horizon.projected_prices import Horizons
from policies.rules.fair_horizon.projected_state import DRAWING, DYING, VALUES


class Payments(NamedTuple):
    """[horizon, scenario] All members' levels, each times a chance."""

    drawing: np.ndarray  # that of drawing it as the horizon begins
    dying: np.ndarray  # that of dying in it


@formula
def opening_payments(fund: np.ndarray, ages: int, carries_over: bool) -> Payments:
    """They stand in the fund's rows: last year's, a horizon nearer, or else zeros to add to."""
    for first in (DRAWING, DYING):
        for k in range(ages):
            if carries_over and k + 1 < ages:
                copy_into(fund[first + k], fund[first + k + 1])
            else:
                fill(fund[first + k], 0.0)
    return Payments(fund[DRAWING : DRAWING + ages], fund[DYING : DYING + ages])


@formula
def add_levels(
    cells: Cells, t: int, c: int, state: State, chances: np.ndarray, payments: Payments
) -> None:
    heads, levels = cells.staying[t, c], state.held[c, age_at(cells, c, t + 1) :]
    if heads == 0:
        return
    for k in range(chances.shape[1] - age_at(cells, c, t + 1)):
        add_scaled(payments.drawing[k], heads * chances[0, k], levels[k])
        if _deaths_save(cells):
            add_scaled(payments.dying[k], heads * chances[1, k], levels[k])


@formula
def _deaths_save(cells: Cells) -> bool:
    """A single instalment is paid as its year begins, whoever dies in it."""
    return cells.fractions.shape[1] > 1


@formula
def _may_buy(cells: Cells, t: int, c: int) -> bool:
    return t < cells.start[c] or c >= cells.first_heir


@formula
def add_price(cells: Cells, horizons: Horizons, chances: np.ndarray, total: np.ndarray) -> None:
    """Of a level pension of 1."""
    every_horizon = np.arange(len(horizons.price))
    add_rows(total, chances[0], horizons.price, every_horizon)
    if _deaths_save(cells):
        saved = filled(len(total), 0.0)
        add_rows(saved, chances[1], horizons.saved, every_horizon)
        add_scaled(total, -1.0, saved)


@formula
def fill_bought(
    cells: Cells,
    t: int,
    c: int,
    horizons: Horizons,
    chances: np.ndarray,
    left_early: np.ndarray,
    money: np.ndarray,
    bought: np.ndarray,
) -> None:
    """The level pension that each head's money buys."""
    fill(bought, 0.0)
    if not _may_buy(cells, t, c):
        return
    price = filled(len(bought), 0.0)
    add_price(cells, horizons, chances, price)
    if c < len(left_early):
        add_scaled(price, 1.0, left_early[c])
    for s in range(len(bought)):
        bought[s] = money[s] / price[s] if money[s] > 0 else 0.0


@formula
def set_levels(
    cells: Cells,
    t: int,
    c: int,
    state: State,
    horizons: Horizons,
    chances: np.ndarray,
    bought: np.ndarray,
    as_foreseen: bool,
) -> None:
    """Give a cell its final levels and its pension, and its value if a study reads that."""
    age, value = age_at(cells, c, t + 1), state.value[c]
    if state.watched[c]:
        fill(value, 0.0)
    needed = chances.shape[1] - age
    if (as_foreseen or cells.staying[t, c] == 0) and not state.watched[c]:
        # Nothing will read its levels for the years after it was last followed.
        needed = min(needed, cells.followed_until[c] - t)
    in_use = False
    for k in range(needed):
        alive, dying = chances[0, k], chances[1, k]
        # Levels beyond the member's own life are kept for a partner whom an amendment may cover.
        in_use = alive > 0 or (in_use and cells.first_heir < len(cells.age))
        if not in_use:
            continue
        level, factor = state.held[c, age + k], horizons.factor[k]
        for s in range(len(level)):
            level[s] = level[s] * factor[s] + bought[s]
        if state.watched[c]:
            price, saved = horizons.price[k], horizons.saved[k]
            for s in range(len(level)):
                value[s] += level[s] * (alive * price[s] - dying * saved[s])
    if t + 1 >= cells.start[c]:
        copy_into(state.pension[c], state.held[c, age])


@formula
def store_values(
    cells: Cells,
    t: int,
    fund: np.ndarray,
    horizons: Horizons,
    all_chances: np.ndarray,
    payments: Payments,
    bought: np.ndarray,
) -> None:
    """Bring `payments` to the adjusted levels and the new ones, and set VALUES to their worth."""
    ages = len(horizons.price)
    for row in range(1 + _deaths_save(cells)):
        buying = zeros(ages, len(bought))  # [horizon, cell] heads, times their chance
        for c in live(cells, t):
            heads = cells.staying[t, c] * _may_buy(cells, t, c)
            for k in range(ages if heads else 0):
                buying[k, c] = heads * all_chances[c, row, k]
        totals = payments.dying if row else payments.drawing
        for k in range(ages):
            multiply(totals[k], horizons.factor[k])
            add_rows(totals[k], buying[k], bought, live(cells, t))
    for k in range(ages):
        values, price, saved = fund[VALUES + k], horizons.price[k], horizons.saved[k]
        drawing, dying = payments.drawing[k], payments.dying[k]
        for s in range(len(values)):
            values[s] = drawing[s] * price[s] - dying[s] * saved[s]
    for k in range(ages, AGES):
        fill(fund[VALUES + k], 0.0)
