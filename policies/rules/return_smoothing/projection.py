"""A projected year of `return-smoothing`: equations 1 to 6 of Bams, Schotman and Tyagi."""

from typing import NamedTuple

import numpy as np

from policies.formula import formula
from policies.kernel import (
    ADJUSTMENT,
    ASSETS,
    LIABILITIES,
    Cells,
    Market,
    State,
    add_rows,
    copy_into,
    instalment_cost,
    live,
    part_year,
    pay_out,
    roll,
)
from policies.kernel_days import MID_YEAR, awaiting, contribution, saves
from policies.rules.return_smoothing.formulas import declared_growth, payout_rates
from policies.rules.return_smoothing.projected_days import (
    EARLIER_GROWTH,
    GROWTH,
    draw_the_old_level,
    pay_estates,
    set_pensions_by_days,
    settle,
)


class Terms(NamedTuple):
    """The rule's keys, as compiled code can take them."""

    expected: float  # a factor
    speed: float


@formula
def project_year(terms: Terms, cells: Cells, market: Market, t: int, state: State) -> None:
    """Credit the factor that was declared a year ago, and declare the next."""
    fund = state.fund
    growth, assets, liabilities = fund[GROWTH], fund[ASSETS], fund[LIABILITIES]
    if cells.on_the_day[t]:
        settle(cells, t, state)

    # 1. Accounts earn the declared factor, and what is left of them is paid out on death.
    _credit(cells, t, state)
    add_rows(liabilities, cells.staying[t], state.value, live(cells, t))

    # 2. The coming year's factor follows the funding ratio (Eq. 6).
    if cells.delayed[t + 1]:
        copy_into(fund[EARLIER_GROWTH], growth)
    expected, adjustment = terms.expected * np.exp(market.shift[t + 1]), fund[ADJUSTMENT]
    for s in range(len(growth)):
        funding = assets[s] / liabilities[s] if liabilities[s] > 0 else 1.0
        growth[s] = declared_growth(expected, terms.speed, funding)
        adjustment[s] = growth[s] - 1

    # 3. Each pension spreads its account over the years left, at that factor (Eq. 3).
    _set_pensions(cells, t, state)


@formula
def _credit(cells: Cells, t: int, state: State) -> None:
    growth = state.fund[GROWTH]
    earned = part_year(growth, cells.timing[t])
    cost, saved = instalment_cost(growth, cells.fractions[t])
    if cells.delayed[t]:
        draw_the_old_level(cells, t, state)
    for c in live(cells, t):
        value, pension, died = state.value[c], state.pension[c], cells.died[t, c]
        if saves(cells, t, c):
            roll(value, growth, contribution(cells, t, c), earned)
            pay_out(state, c, awaiting(cells, t, died), value)
        elif t >= cells.start[c]:
            for s in range(len(value)):
                value[s] = value[s] * growth[s] - pension[s] * cost[s]
            if died > 0:
                estate = np.empty(len(value))
                for s in range(len(value)):
                    estate[s] = value[s] + pension[s] * saved[s]
                pay_estates(cells, t, c, state, died, estate, MID_YEAR)


@formula
def _set_pensions(cells: Cells, t: int, state: State) -> None:
    most_years = 0  # that any pension has left
    for c in live(cells, t):
        if t + 1 >= cells.start[c]:
            most_years = max(most_years, cells.end[c] - t - 1)
    rates = payout_rates(state.fund[GROWTH], cells.fractions[t + 1], most_years)
    if cells.has_days:
        set_pensions_by_days(cells, t, state, rates)
        return
    for c in live(cells, t):
        if t + 1 >= cells.start[c]:
            value, pension, rate = state.value[c], state.pension[c], rates[cells.end[c] - t - 1]
            for s in range(len(value)):
                pension[s] = value[s] * rate[s]
