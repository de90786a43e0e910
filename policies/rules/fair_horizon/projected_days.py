"""What a projection of `fair-horizon` does within a year: settlements, and delayed adjustments."""

from typing import NamedTuple

import numpy as np

from policies.actuarial.annuities import first_prices
from policies.formula import day_formula, formula
from policies.kernel import (
    RETURN,
    Cells,
    State,
    add_scaled,
    age_at,
    copy_into,
    filled,
    live,
    multiply,
    set_scaled,
)
from policies.kernel_days import (
    EVENLY,
    begins,
    contribution,
    day_at,
    delay_left,
    instalments_after,
    pay_lump_sums,
    saves,
    start_pension,
    years_at_work,
)
from policies.kernel_lives import Lives, fill_chances
from policies.kernel_partners import Cover
from policies.kernel_survivors import AFTER_THE_START, fill_cover, is_covered
from policies.rules.fair_horizon.formulas import Design
from policies.rules.fair_horizon.projected_prices import fill_own_log_prices


class FirstMonths(NamedTuple):
    """[cell, scenario] What the instalments that stay at the old level are worth, for each head."""

    at_the_old_level: np.ndarray
    adjusted: np.ndarray  # as the cell's levels count them


@day_formula
def settle(
    q: Lives,
    cover: Cover | None,
    ages: int,
    cells: Cells,
    t: int,
    state: State,
    prices: np.ndarray,
    left: np.ndarray,
) -> None:
    """A saver's death pays their contributions. At retirement those buy a provisional pension.

    `prices` are the last valuation's, by horizon. Fills in what is `left` of that money for each
    head at the year's end, with which the valuation buys the pension anew.
    """
    fractions = cells.fractions[t]
    m = len(fractions)
    usual_days = (day_at(cells, t, state, EVENLY[0]), day_at(cells, t, state, EVENLY[1]))
    chances, partners = np.empty((2, ages)), np.empty((2, 2, ages))
    money = np.empty(state.fund.shape[1])
    for c in live(cells, t):
        if t >= cells.start[c]:
            continue
        years, paid = years_at_work(cells, t, c), contribution(cells, t, c)
        for half, part in enumerate(EVENLY):
            day = usual_days[half] if years == 1 else day_at(cells, t, state, years * part)
            set_scaled(money, paid, day.so_far.of_contributions)
            pay_lump_sums(cells, t, c, state, cells.died[t, c] * years / 2, money, day)
        if not begins(cells, t, c):
            continue

        day = day_at(cells, t, state, years)
        fill_chances(q, cells, c, t, False, chances)
        if is_covered(cover, c, t):
            fill_cover(cover, q, cells, c, t, False, partners)
            for row in range(2):
                add_scaled(chances[row], 1.0, partners[AFTER_THE_START, row])
        price = filled(len(money), 0.0)
        for k in range(ages):  # a death saves about half of its year's instalments
            add_scaled(price, chances[0, k] - chances[1, k] * (m - 1) / (2 * m), prices[k])
        _, cost = instalments_after(state.fund[RETURN], fractions, cells.early[c], m)
        level = state.held[c, age_at(cells, c, t)]
        set_scaled(money, paid, day.so_far.of_contributions)
        for s in range(len(money)):
            provisional = money[s] / day.so_far.of_an_account[s] / price[s]
            state.pension[c, s] = level[s] + provisional
            left[c, s] = money[s] * day.onward[s] - provisional * cost[s]
        start_pension(cells, t, c, state, day, True)


@formula
def _share_delayed(cells: Cells, t: int, c: int) -> float:
    """The share of the coming year's instalments at the old level that a cell will draw."""
    if not saves(cells, t, c):
        return delay_left(cells, t + 1, 0.0)
    if cells.on_the_day[t] and t + 2 == cells.start[c]:
        return delay_left(cells, t + 1, 1 - cells.early[c])
    return 0.0


@day_formula
def owe_the_old_level(
    design: Design,
    log_inflation: float,
    q: Lives,
    cells: Cells,
    t: int,
    state: State,
    curve: np.ndarray,
    factor: np.ndarray,
    all_chances: np.ndarray,
    months: FirstMonths,
) -> None:
    """Fill in `months` before the adjustment, whose first `factor` is given.

    A saver's old level is taken to be that at which their pension starts.
    """
    count = len(factor)
    log_price, whole, saved = np.empty(count), np.empty(count), np.empty(count)
    fill_own_log_prices(design, log_inflation, curve, 1, log_price)
    m, delayed = design.payments_per_year, cells.delayed[t + 1]
    for s in range(count):
        whole[s], saved[s] = first_prices(0.0, log_price[s], m, delayed)
    own_chances = np.empty((2, 1))
    for c in live(cells, t):
        share, is_saver = _share_delayed(cells, t, c), saves(cells, t, c)
        if share == 0:
            continue
        fill_chances(q, cells, c, t + 1, False, own_chances)
        dying = own_chances[1, 0] / own_chances[0, 0] if own_chances[0, 0] > 0 else 0.0
        old_level = state.held[c, age_at(cells, c, t + is_saver)]
        level = state.held[c, age_at(cells, c, t + 1)]
        copy_into(state.delayed[c], old_level if is_saver else state.pension[c])
        for s in range(count):
            price = (whole[s] - dying * saved[s]) * share
            months.at_the_old_level[c, s] = price * old_level[s]
            months.adjusted[c, s] = price * level[s]
        if all_chances[c, 0, 0] > 0:
            multiply(months.adjusted[c], factor)


@day_formula
def note_what_is_delayed(
    cells: Cells,
    t: int,
    state: State,
    months: FirstMonths,
    experience: np.ndarray,
    bought: np.ndarray,
) -> None:
    """After the adjustment, set `State.delayed`, and value those months at the old level."""
    for c in live(cells, t):
        if _share_delayed(cells, t, c) == 0:
            continue
        multiply(months.adjusted[c], experience)
        add_scaled(state.value[c], -1.0, months.adjusted[c])
        add_scaled(state.value[c], 1.0, months.at_the_old_level[c])
        add_scaled(state.delayed[c], -1.0, state.held[c, age_at(cells, c, t + 1)])
        if saves(cells, t, c):  # what they buy now has no old level
            add_scaled(state.delayed[c], 1.0, bought[c])
