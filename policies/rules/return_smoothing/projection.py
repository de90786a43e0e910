"""A projected year of `return-smoothing`: equations 1 to 6 of Bams, Schotman and Tyagi."""

from typing import NamedTuple

import numpy as np

from policies.formula import formula
from policies.kernel import (
    ADJUSTMENT,
    ASSETS,
    LIABILITIES,
    OWN,
    RETURN,
    Cells,
    Market,
    State,
    add_scaled,
    copy_into,
    delayed_cost,
    instalment_cost,
    live,
    multiply,
    part_year,
    pay_out,
    roll,
    set_scaled,
)
from policies.kernel_days import (
    MID_YEAR,
    awaiting,
    begins,
    carried,
    contribution,
    day_at,
    delay_left,
    earnings,
    instalments_after,
    saves,
    settle_deaths,
    start_pension,
    years_at_work,
)
from policies.rules.return_smoothing.formulas import declared_growth, payout_rates

GROWTH = OWN  # the row of `State.fund` for I, the factor that has been declared
EARLIER_GROWTH = OWN + 1  # and the one before, if adjustments are delayed, or else 0


class Terms(NamedTuple):
    """The rule's keys, as compiled code can take them."""

    expected: float  # a factor
    speed: float


@formula
def project_year(terms: Terms, cells: Cells, market: Market, t: int, state: State) -> None:
    """Credit the factor that was declared a year ago, and declare the next."""
    fund = state.fund
    count = fund.shape[1]
    growth = fund[GROWTH]

    if cells.on_the_day[t]:
        _settle(cells, t, state)

    # 1. Accounts earn the declared factor, and what is left of them is paid out on death.
    earned = part_year(growth, cells.timing[t])
    cost, saved = instalment_cost(growth, cells.fractions[t])
    first_cost, first_saved = delayed_cost(growth, cells.fractions[t], cells.delayed[t])
    estate = np.empty(count)
    most_years = 0  # that any pension has left
    for c in live(cells, t):
        value = state.value[c]
        pension = state.pension[c]
        died = cells.died[t, c]
        if saves(cells, t, c):
            roll(value, growth, contribution(cells, t, c), earned)
            pay_out(state, c, awaiting(cells, t, died), value)
        elif t >= cells.start[c]:
            for s in range(count):
                value[s] = value[s] * growth[s] - pension[s] * cost[s]
            if cells.delayed[t]:
                for s in range(count):
                    value[s] -= state.delayed[c, s] * first_cost[s]
            if died > 0:
                for s in range(count):
                    estate[s] = value[s] + pension[s] * saved[s]
                    estate[s] += state.delayed[c, s] * first_saved[s]
                _pay_estates(cells, t, c, state, died, estate, MID_YEAR)
        add_scaled(fund[LIABILITIES], cells.staying[t, c], value)
        if t + 1 >= cells.start[c]:
            most_years = max(most_years, cells.end[c] - t - 1)

    # 2. The coming year's factor follows the funding ratio (Eq. 6).
    if cells.delayed[t + 1]:
        copy_into(fund[EARLIER_GROWTH], growth)
    expected = terms.expected * np.exp(market.shift[t + 1])
    for s in range(count):
        funding = fund[ASSETS, s] / fund[LIABILITIES, s] if fund[LIABILITIES, s] > 0 else 1.0
        growth[s] = declared_growth(expected, terms.speed, funding)
        fund[ADJUSTMENT, s] = growth[s] - 1

    # 3. Each pension spreads its account over the years left, at that factor (Eq. 3).
    rates = payout_rates(growth, cells.fractions[t + 1], most_years)
    first_cost, _ = delayed_cost(growth, cells.fractions[t + 1], cells.delayed[t + 1])
    for c in live(cells, t):
        if t + 1 >= cells.start[c]:
            value = state.value[c]
            pension = state.pension[c]
            whole_years = cells.end[c] - t - 1
            rate = rates[whole_years]
            part = cells.early[c] % 1  # by which a term that began within a year ends earlier
            if part > 0 and whole_years > 1:
                rate = _between(rate, rates[whole_years - 1], part)
            if cells.delayed[t + 1] and whole_years > 1 and not saves(cells, t, c):
                _delay(value, rate, first_cost, growth, pension, state.delayed[c])
                continue
            for s in range(count):
                pension[s] = value[s] * rate[s]
            if cells.delayed[t + 1]:
                set_scaled(state.delayed[c], 0.0, pension)


@formula
def _between(rate: np.ndarray, of_a_year_less: np.ndarray, part: float) -> np.ndarray:
    between = np.empty(len(rate))
    for s in range(len(rate)):
        between[s] = 1 / ((1 - part) / rate[s] + part / of_a_year_less[s])
    return between


@formula
def _delay(
    value: np.ndarray,
    rate: np.ndarray,
    first_cost: np.ndarray,
    growth: np.ndarray,
    pension: np.ndarray,
    delayed: np.ndarray,
) -> None:
    """What is left after the instalments at the old level pays for the others, if anything is."""
    for s in range(len(value)):
        old, first = pension[s], first_cost[s] / growth[s]
        rest = value[s] - old * first
        pension[s] = rest / (1 / rate[s] - first) if old > 0 and rest > 0 else value[s] * rate[s]
        delayed[s] = old - pension[s] if old > 0 and rest > 0 else 0.0


@formula
def _settle(cells: Cells, t: int, state: State) -> None:
    """Savers who die, and those who retire. Their accounts are taken on to the year's end."""
    growth = state.fund[GROWTH]
    fractions = cells.fractions[t]
    settle_deaths(cells, t, state, growth)
    for c in live(cells, t):
        if begins(cells, t, c):
            years, rest = years_at_work(cells, t, c), cells.early[c]
            value, pension = state.value[c], state.pension[c]
            capital = carried(value, contribution(cells, t, c), earnings(cells, t, growth, years))
            term = cells.end[c] - t - 1 + (rest == 1)
            rate = payout_rates(growth, fractions, term)[term]
            earlier, delayed = state.fund[EARLIER_GROWTH], state.delayed[c]
            if delay_left(cells, t, years) > 0 and earlier[0] > 0 and term > 1:
                # It begins at the old level, as the others go on at that.
                copy_into(pension, payout_rates(earlier, fractions, term)[term])
                multiply(pension, capital)
                at_the_old_level, _ = delayed_cost(growth, fractions, cells.delayed[t])
                set_scaled(at_the_old_level, delay_left(cells, t, years), at_the_old_level)
                _delay(capital, rate, at_the_old_level, growth, pension, delayed)
            else:
                copy_into(pension, rate)
                multiply(pension, capital)
            _, cost = instalments_after(growth, fractions, rest, len(fractions))
            _, first_cost = instalments_after(growth, fractions, rest, cells.delayed[t])
            onward = part_year(growth, rest)
            for s in range(len(growth)):
                value[s] = (
                    capital[s] * onward[s] - pension[s] * cost[s] - delayed[s] * first_cost[s]
                )
            start_pension(cells, t, c, state, day_at(cells, t, state, years), False)
            _pay_estates(cells, t, c, state, cells.died[t, c] * rest, value, 1 - rest / 2)


@formula
def _pay_estates(
    cells: Cells, t: int, c: int, state: State, heads: float, amounts: np.ndarray, years: float
) -> None:
    """Of pensioners who die so far into the year. `amounts` are as of its end."""
    if not cells.on_the_day[t]:
        pay_out(state, c, heads, amounts)
        return
    on_the_day = part_year(state.fund[GROWTH], years - 1)
    multiply(on_the_day, amounts)
    onward = part_year(state.fund[RETURN], 1 - years)
    for s in range(len(amounts)):
        state.lump[c, s] += heads * on_the_day[s] * onward[s]
        state.fund[ASSETS, s] -= heads * on_the_day[s] * onward[s]
    add_scaled(state.paid, heads, on_the_day)
