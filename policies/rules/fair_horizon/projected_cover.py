"""Partners' pensions in a projection of `fair-horizon`. It mirrors `pricing`."""

import numpy as np

from policies.actuarial.mortality import AGES
from policies.formula import formula
from policies.kernel import (
    RETURN,
    Cells,
    State,
    add_scaled,
    age_at,
    copy_into,
    instalment_cost,
    live,
    multiply,
)
from policies.kernel_days import contribution
from policies.kernel_lives import Lives
from policies.kernel_partners import Cover
from policies.kernel_survivors import (
    AFTER_THE_START,
    BEFORE_THE_START,
    fill_cover,
    has_new_survivors,
    is_covered,
    pass_on,
    pay_new_survivors,
    saved_at_face,
    years_paid_in,
)
from policies.rules.fair_horizon.projected_levels import add_price
from policies.rules.fair_horizon.projected_prices import Horizons
from policies.rules.fair_horizon.projected_state import VALUES


@formula
def bequeath(
    cover: Cover | None, cells: Cells, t: int, state: State, earned: np.ndarray, money: np.ndarray
) -> None:
    """A pensioner leaves a share of every level.

    A saver leaves a share of their first one, as a level pension, and the year's contributions.
    Each 1 of those has become `earned`, and is added to the heir's `money`.
    """
    if cover is None:
        return
    m = cells.fractions.shape[1]
    _, saved = instalment_cost(state.fund[RETURN], cells.fractions[t])
    for c in live(cells, t):
        if not has_new_survivors(cover, t, c):
            continue
        heir, age, of_savers = cover.heirs + c, age_at(cells, c, t), cover.of_savers[t, c]
        first = state.held[c, age_at(cells, c, max(cells.start[c], t))]
        level = state.pension[c] if t >= cells.start[c] else first
        pay_new_survivors(cover, t, c, state, level, saved, saved_at_face(m, m))
        pass_on(cover, t, c, state, age)
        if of_savers > 0:
            add_scaled(state.pension[heir], cover.share * of_savers, first)
            for slot in range(age, state.held.shape[1]):
                add_scaled(state.held[heir, slot], cover.share * of_savers, first)
            paid_in = contribution(cells, t, c) * years_paid_in(cells, t, c)
            add_scaled(money[heir], of_savers * paid_in, earned)


@formula
def add_cover(
    cover: Cover | None,
    q: Lives,
    cells: Cells,
    t: int,
    c: int,
    horizons: Horizons,
    chances: np.ndarray,
    left_early: np.ndarray,
) -> None:
    """Add a cell's partners to its `chances`, and price what its savers leave as `left_early`."""
    if cover is None:
        return
    if not is_covered(cover, c, t + 1):
        return
    partners = np.empty((2, 2, chances.shape[1]))
    fill_cover(cover, q, cells, c, t + 1, False, partners)
    for row in range(2):
        add_scaled(chances[row], 1.0, partners[AFTER_THE_START, row])
    if c < len(left_early) and t + 1 < cells.start[c]:
        add_price(cells, horizons, partners[BEFORE_THE_START], left_early[c])


@formula
def value_left_early(
    cover: Cover | None,
    cells: Cells,
    t: int,
    state: State,
    horizons: Horizons,
    all_chances: np.ndarray,
    left_early: np.ndarray,
    all_values: np.ndarray,
) -> None:
    """Add what savers would leave to `all_values`, at the level that the adjustment will give."""
    if cover is None:
        return
    for c in live(cells, t):
        if c < len(left_early) and t + 1 < cells.start[c]:
            worth = _of_the_first_level(cells, c, state, left_early)
            k = _first_horizon(cells, t, c, len(horizons.factor))
            if all_chances[c, 0, k] > 0:
                multiply(worth, horizons.factor[k])
            add_scaled(all_values, cells.staying[t, c], worth)


@formula
def store_left_early(
    cover: Cover | None, cells: Cells, t: int, state: State, left_early: np.ndarray
) -> None:
    """Add the same at their final level to their own value, and to that of their first horizon."""
    if cover is None:
        return
    for c in live(cells, t):
        if c < len(left_early) and t + 1 < cells.start[c]:
            worth = _of_the_first_level(cells, c, state, left_early)
            add_scaled(state.value[c], 1.0, worth)
            values = state.fund[VALUES + _first_horizon(cells, t, c, AGES)]
            add_scaled(values, cells.staying[t, c], worth)


@formula
def _of_the_first_level(cells: Cells, c: int, state: State, left_early: np.ndarray) -> np.ndarray:
    worth = np.empty(left_early.shape[1])
    copy_into(worth, left_early[c])
    multiply(worth, state.held[c, age_at(cells, c, cells.start[c])])
    return worth


@formula
def _first_horizon(cells: Cells, t: int, c: int, horizons: int) -> int:
    return min(cells.start[c] - t - 1, horizons - 1)
