"""Those whom a projection of `sustainable-increase` settles within a year."""

import numpy as np

from policies.formula import formula
from policies.kernel import Cells, State, live
from policies.kernel_days import (
    EVENLY,
    begins,
    contribution,
    day_at,
    pay_lump_sums,
    start_pension,
    years_at_work,
)

# The slot of `State.held`: the yearly pension built up, or in payment.
ACCRUED = 0


@formula
def settle(
    accrual_rate: float, cells: Cells, t: int, state: State, usual: np.ndarray, at_death: np.ndarray
) -> None:
    """Each is worth their last value at the fund's return, with what they have gained since.

    A cell's value shows the last valuation's price of a pension. `usual` is that price, by live
    cell, for one that holds nothing yet. `at_death` is what it would be for a lump sum at death.
    """
    usual_days = (day_at(cells, t, state, EVENLY[0]), day_at(cells, t, state, EVENLY[1]))
    price = np.empty(state.fund.shape[1])
    worth = np.empty(len(price))
    for i, c in enumerate(live(cells, t)):
        if t >= cells.start[c] or (cells.died[t, c] == 0 and not begins(cells, t, c)):
            continue
        accrued, value = state.held[c, ACCRUED], state.value[c]
        years = years_at_work(cells, t, c)
        earned = accrual_rate * cells.pay[t, c] * years
        buying = contribution(cells, t, c) if accrual_rate == 0 else 0.0
        for s in range(len(price)):
            price[s] = value[s] / accrued[s] if accrued[s] > 0 and value[s] > 0 else usual[i]
        for half, part in enumerate(EVENLY):
            day = usual_days[half] if years == 1 else day_at(cells, t, state, years * part)
            for s in range(len(price)):
                worth[s] = (value[s] + earned * part * price[s]) * day.so_far.of_an_account[s]
                worth[s] *= at_death[i] / usual[i] if usual[i] > 0 else 1.0
                worth[s] += buying * day.so_far.of_contributions[s]
            pay_lump_sums(cells, t, c, state, cells.died[t, c] * years / 2, worth, day)

        if begins(cells, t, c):
            day = day_at(cells, t, state, years)
            for s in range(len(price)):
                bought = buying * day.so_far.of_contributions[s] / day.so_far.of_an_account[s]
                pension = accrued[s] + earned + bought / price[s]
                state.delayed[c, s] *= pension / accrued[s] if accrued[s] > 0 else 0.0
                accrued[s] = state.pension[c, s] = pension
            start_pension(cells, t, c, state, day, True)
