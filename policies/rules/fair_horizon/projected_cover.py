"""Partners' pensions in a projection of `fair-horizon`. It mirrors `pricing`."""

import numpy as np

from policies.formula import formula
from policies.kernel import RETURN, Cells, State, add_scaled, age_at, instalment_cost, live
from policies.kernel_days import contribution
from policies.kernel_partners import Cover
from policies.kernel_survivors import (
    has_new_survivors,
    pass_on,
    pay_new_survivors,
    saved_at_face,
    years_paid_in,
)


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
def price_of(chances: np.ndarray, price: np.ndarray, saved: np.ndarray, total: np.ndarray) -> None:
    """Add up a level pension of 1, from its [2, horizon] chances and [horizon, scenario] prices."""
    for k in range(chances.shape[1]):
        add_scaled(total, chances[0, k], price[k])
        add_scaled(total, -chances[1, k], saved[k])
