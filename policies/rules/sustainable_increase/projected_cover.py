"""What deaths leave to partners, in a projection of `sustainable-increase`."""

import numpy as np

from policies.formula import formula
from policies.kernel import RETURN, Cells, State, add_scaled, delayed_cost, live
from policies.kernel_days import begins, contribution
from policies.kernel_partners import Cover
from policies.kernel_survivors import (
    has_new_survivors,
    pass_on,
    pay_new_survivors,
    saved_at_face,
    years_paid_in,
)
from policies.rules.sustainable_increase.projected_days import ACCRUED


@formula
def bequeath(
    cover: Cover | None,
    accrual_rate: float,
    cells: Cells,
    t: int,
    state: State,
    inherited: np.ndarray,
) -> None:
    """Each leaves a share of their pension, and a saver also the contributions that would buy more.

    Fills in those as `inherited`, by heir and for each of its heads.
    """
    if cover is None:
        return
    m, count = cells.fractions.shape[1], cells.delayed[t]
    _, saved = delayed_cost(state.fund[RETURN], cells.fractions[t], m)
    _, first_saved = delayed_cost(state.fund[RETURN], cells.fractions[t], count)
    for c in live(cells, t):
        if not has_new_survivors(cover, t, c):
            continue
        heir, accrued, of_savers = cover.heirs + c, state.held[c, ACCRUED], cover.of_savers[t, c]
        pay_new_survivors(cover, t, c, state, accrued, saved, saved_at_face(m, m))
        if count:
            old_level = state.delayed[c]
            pay_new_survivors(cover, t, c, state, old_level, first_saved, saved_at_face(count, m))
        pass_on(cover, t, c, state, ACCRUED)
        if of_savers > 0:
            # A cell that has retired within the year holds its pay and contributions as pension.
            years = 0.0 if begins(cells, t, c) else years_paid_in(cells, t, c)
            theirs = state.held[heir, ACCRUED]
            add_scaled(theirs, cover.share * of_savers, accrued)
            for s in range(len(theirs)):
                theirs[s] += cover.share * of_savers * accrual_rate * cells.pay[t, c] * years
            inherited[heir] = of_savers * contribution(cells, t, c) * years * (accrual_rate == 0)
