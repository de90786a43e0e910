"""What deaths leave to partners, in a projection of `reserve-ratio`."""

import numpy as np

from policies.formula import formula
from policies.kernel import ASSETS, RETURN, Cells, State, age_at, instalment_cost, live
from policies.kernel_days import MID_YEAR, contribution
from policies.kernel_partners import Cover
from policies.kernel_survivors import (
    has_new_survivors,
    pass_on,
    pay_new_survivors,
    saved_at_face,
    years_paid_in,
)
from policies.rules.reserve_ratio.projected_terms import BASE_PENSION, MULTIPLIER


@formula
def bequeath(cover: Cover | None, cells: Cells, t: int, state: State) -> None:
    """Pensioners who die leave a share of their pension."""
    if cover is None:
        return
    m = cells.fractions.shape[1]
    _, saved = instalment_cost(state.fund[RETURN], cells.fractions[t])
    for c in live(cells, t):
        if has_new_survivors(cover, t, c):
            pay_new_survivors(cover, t, c, state, state.pension[c], saved, saved_at_face(m, m))
            pass_on(cover, t, c, state, BASE_PENSION)


@formula
def convert_bequests(
    cover: Cover | None,
    cells: Cells,
    t: int,
    state: State,
    annuity: np.ndarray,
    growth: np.ndarray,
    earned: np.ndarray,
    pension_change: np.ndarray,
) -> None:
    """The capital of savers who die buys their partners a pension, at the year's end.

    On the day, it also pays for the half year that they have drawn by then.
    Capital earns `growth`, and each 1 that was paid in has become `earned`. The heir's pensions
    have yet to take the year's `pension_change`, so the new ones join them as if before it.
    """
    if cover is None:
        return
    drawn = MID_YEAR if cells.on_the_day[t] else 0.0
    for c in live(cells, t):
        if c < cells.first_heir and cover.of_savers[t, c] > 0:
            heir = cover.heirs + c
            for_1 = cover.of_savers[t, c] / (annuity[heir, age_at(cells, c, t + 1)] + drawn)
            paid_in = contribution(cells, t, c) * years_paid_in(cells, t, c)
            for s in range(len(growth)):
                capital = state.value[c, s] * growth[s] + paid_in * earned[s]
                base = capital * for_1 / pension_change[s]
                state.held[heir, BASE_PENSION, s] += base
                state.pension[heir, s] += base * state.fund[MULTIPLIER, s]
                paid = cells.staying[t, heir] * base * state.fund[MULTIPLIER, s] * drawn
                by_the_years_end = paid * state.fund[RETURN, s] ** (drawn / 2)
                state.beyond[heir, s] += by_the_years_end
                state.fund[ASSETS, s] -= by_the_years_end
                state.paid[s] += paid
