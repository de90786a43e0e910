"""What a projection of `return-smoothing` does within a year: settlements, and delays."""

import numpy as np

from policies.formula import day_formula, formula
from policies.kernel import (
    ASSETS,
    OWN,
    RETURN,
    Cells,
    State,
    add_scaled,
    copy_into,
    delayed_cost,
    fill,
    live,
    multiply,
    part_year,
    pay_out,
    set_scaled,
)
from policies.kernel_days import (
    MID_YEAR,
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
from policies.rules.return_smoothing.formulas import payout_rates

GROWTH = OWN  # the row of `State.fund` for I, the factor that has been declared
EARLIER_GROWTH = OWN + 1  # and the one before, if adjustments are delayed, or else 0


@day_formula
def settle(cells: Cells, t: int, state: State) -> None:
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
            if delay_left(cells, t, years) > 0 and _any(earlier) and term > 1:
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
            pay_estates(cells, t, c, state, cells.died[t, c] * rest, value, 1 - rest / 2)


@formula
def pay_estates(
    cells: Cells, t: int, c: int, state: State, heads: float, amounts: np.ndarray, years: float
) -> None:
    """Of pensioners who die so far into the year. `amounts` are as of its end."""
    if cells.on_the_day[t]:
        _pay_on_the_day(cells, c, state, heads, amounts, years)
    else:
        pay_out(state, c, heads, amounts)


@day_formula
def _pay_on_the_day(
    cells: Cells, c: int, state: State, heads: float, amounts: np.ndarray, years: float
) -> None:
    on_the_day = part_year(state.fund[GROWTH], years - 1)
    multiply(on_the_day, amounts)
    by_the_years_end = part_year(state.fund[RETURN], 1 - years)
    multiply(by_the_years_end, on_the_day)
    add_scaled(state.lump[c], heads, by_the_years_end)
    add_scaled(state.fund[ASSETS], -heads, by_the_years_end)
    add_scaled(state.paid, heads, on_the_day)


@day_formula
def draw_the_old_level(cells: Cells, t: int, state: State) -> None:
    """Before accounts are credited, take the delayed instalments off them, as of the year's start.

    Those who die have not drawn them all, and that part is paid out too.
    """
    growth = state.fund[GROWTH]
    cost, saved = delayed_cost(growth, cells.fractions[t], cells.delayed[t])
    for c in live(cells, t):
        if t < cells.start[c]:
            continue
        value, delayed, undrawn = state.value[c], state.delayed[c], np.empty(len(growth))
        for s in range(len(growth)):
            value[s] -= delayed[s] * cost[s] / growth[s]
            undrawn[s] = delayed[s] * saved[s]
        if cells.died[t, c] > 0:
            pay_estates(cells, t, c, state, cells.died[t, c], undrawn, MID_YEAR)


@day_formula
def set_pensions_by_days(cells: Cells, t: int, state: State, rates: np.ndarray) -> None:
    """Where terms can begin within a year, or under a delay. `rates` are by whole years left."""
    growth = state.fund[GROWTH]
    first_cost, _ = delayed_cost(growth, cells.fractions[t + 1], cells.delayed[t + 1])
    for c in live(cells, t):
        if t + 1 < cells.start[c]:
            continue
        value, pension, delayed = state.value[c], state.pension[c], state.delayed[c]
        whole_years = cells.end[c] - t - 1
        rate = rates[whole_years]
        part = cells.early[c] % 1  # by which a term that began within a year ends earlier
        if part > 0 and whole_years > 1:
            rate = _between(rate, rates[whole_years - 1], part)
        if cells.delayed[t + 1] and whole_years > 1 and not saves(cells, t, c):
            _delay(value, rate, first_cost, growth, pension, delayed)
            continue
        copy_into(pension, value)
        multiply(pension, rate)
        if cells.delayed[t + 1]:
            fill(delayed, 0.0)


@formula
def _any(factors: np.ndarray) -> bool:
    """Whether they have been declared. No one scenario can tell, since it may have failed."""
    found = False
    for s in range(len(factors)):
        found |= factors[s] != 0
    return found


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
