"""What a projection of `fair-horizon` does within a year: settlements, and delayed adjustments."""

import numpy as np

from policies.formula import formula
from policies.kernel import RETURN, Cells, State, add_scaled, age_at, copy_into, live, set_scaled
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


@formula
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
        price = np.zeros(len(money))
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
def share_delayed(cells: Cells, t: int, c: int) -> float:
    """The share of the coming year's instalments at the old level that a cell will draw."""
    if not saves(cells, t, c):
        return delay_left(cells, t + 1, 0.0)
    if cells.on_the_day[t] and t + 2 == cells.start[c]:
        return delay_left(cells, t + 1, 1 - cells.early[c])
    return 0.0


@formula
def note_the_old_level(cells: Cells, t: int, c: int, state: State, old_level: np.ndarray) -> None:
    """Before the adjustment. A saver's is taken to be the level at which their pension starts."""
    is_saver = saves(cells, t, c)
    copy_into(old_level, state.held[c, age_at(cells, c, t + is_saver)])
    copy_into(state.delayed[c], old_level if is_saver else state.pension[c])


@formula
def value_the_old_level(
    cells: Cells,
    t: int,
    c: int,
    state: State,
    first_months: np.ndarray,
    share: float,
    dying: float,
    still_old: np.ndarray,
) -> None:
    """Turn `still_old` from that level into its value, and take those months out of the cell's."""
    level = state.held[c, age_at(cells, c, t + 1)]
    for s in range(len(still_old)):
        price = (first_months[0, s] - dying * first_months[1, s]) * share
        still_old[s] *= price
        state.value[c, s] -= level[s] * price
