"""What a projection does within a year: settlements on the day, and delayed adjustments.

Savers who die or leave do so evenly over their year, and a cell retires on its mean birthday.
The driver has counted a whole year's contributions for everyone, so those who stop are given the
rest back. As in `policies.kernel`, t is a year, c a cell and s a scenario.
"""

from typing import NamedTuple

import numpy as np

from policies.formula import day_formula, formula
from policies.kernel import (
    ASSETS,
    RETURN,
    Cells,
    State,
    add_scaled,
    copy_into,
    delayed_cost,
    filled,
    live,
    part_year,
)

MID_YEAR = 0.5
# Half go at each of these parts of their year. That has the mean and variance of an even spread.
EVENLY = (0.5 - 12**-0.5, 0.5 + 12**-0.5)


class Earnings(NamedTuple):
    """[scenario] At some rate, from the start of a year to a day in it."""

    of_an_account: np.ndarray
    of_contributions: np.ndarray  # those that have come by then, of 1 a year


class Day(NamedTuple):
    """A day of the year, and what the fund earns around it."""

    years: float  # since the year began
    so_far: Earnings
    onward: np.ndarray  # [scenario] from then to the year's end
    unpaid: np.ndarray  # the rest of a yearly contribution of 1, at the year's end


@formula
def earnings(cells: Cells, t: int, factor: np.ndarray, years: float) -> Earnings:
    """If 1 grows to `factor` in a whole year."""
    # They come as long before or after the middle of that time as a year's do.
    earning = min(max(years / 2 + cells.timing[t] - MID_YEAR, 0.0), years)
    of_contributions = part_year(factor, earning)
    for s in range(len(factor)):
        of_contributions[s] *= years
    return Earnings(part_year(factor, years), of_contributions)


@formula
def day_at(cells: Cells, t: int, state: State, years: float) -> Day:
    growth = state.fund[RETURN]
    so_far = earnings(cells, t, growth, years)
    onward = part_year(growth, 1 - years)
    unpaid = part_year(growth, cells.timing[t])
    for s in range(len(growth)):
        unpaid[s] -= so_far.of_contributions[s] * onward[s]
    return Day(years, so_far, onward, unpaid)


@formula
def carried(account: np.ndarray, paid_in: float, earned: Earnings) -> np.ndarray:
    """An account on the day, if `paid_in` is a whole year's contribution to it."""
    worth = np.empty(len(account))
    for s in range(len(account)):
        worth[s] = account[s] * earned.of_an_account[s] + paid_in * earned.of_contributions[s]
    return worth


@formula
def contribution(cells: Cells, t: int, c: int) -> float:
    """Each head's, for a whole year."""
    return cells.employee[t, c] + cells.employer[t, c]


@formula
def begins(cells: Cells, t: int, c: int) -> bool:
    """Whether a cell retires within this year, and not at its end."""
    return cells.on_the_day[t] and t + 1 == cells.start[c] and cells.early[c] > 0


@formula
def saves(cells: Cells, t: int, c: int) -> bool:
    """Whether it pays in until the year's end."""
    return t < cells.start[c] and not begins(cells, t, c)


@formula
def years_at_work(cells: Cells, t: int, c: int) -> float:
    """The part of the year before a cell that has not retired yet does so."""
    return 1 - cells.early[c] if begins(cells, t, c) else 1.0


@formula
def awaiting(cells: Cells, t: int, heads: float) -> float:
    """Of so many who go, those whom the valuation still has to settle."""
    return 0.0 if cells.on_the_day[t] else heads


@formula
def owed_lump_sums(cells: Cells, t: int, c: int) -> float:
    """Of a cell's savers who die, those to whom the valuation pays one."""
    return 0.0 if cells.on_the_day[t] else cells.died[t, c] * (1 - cells.widowing[t, c])


@formula
def savers_contributions(cells: Cells, t: int) -> float:
    """The year's contributions that no settlement has taken in."""
    if not cells.on_the_day[t]:
        return cells.contributions[t]
    total = 0.0
    for c in live(cells, t):
        if saves(cells, t, c):
            total += cells.staying[t, c] * contribution(cells, t, c)
    return total


@formula
def pay_lump_sums(
    cells: Cells, t: int, c: int, state: State, heads: float, amounts: np.ndarray, day: Day
) -> None:
    """Pay some heads `amounts` each, on a day, but for what `Cells.widowing` keeps for partners."""
    stopped, own = contribution(cells, t, c), 1 - cells.widowing[t, c]
    for s in range(len(amounts)):
        by_the_years_end = heads * (own * amounts[s] * day.onward[s] + stopped * day.unpaid[s])
        state.lump[c, s] += by_the_years_end
        state.fund[ASSETS, s] -= by_the_years_end
    add_scaled(state.paid, heads * own, amounts)


@day_formula
def settle_deaths(cells: Cells, t: int, state: State, growth: np.ndarray) -> None:
    """Savers who die are paid their account, which earns `growth` in a whole year."""
    for part in EVENLY:
        usual_day = day_at(cells, t, state, part)
        usual = earnings(cells, t, growth, part)
        for c in live(cells, t):
            if t < cells.start[c] and cells.died[t, c] > 0:
                day, earned, years = usual_day, usual, years_at_work(cells, t, c)
                if years < 1:
                    day = day_at(cells, t, state, years * part)
                    earned = earnings(cells, t, growth, years * part)
                worth = carried(state.value[c], contribution(cells, t, c), earned)
                pay_lump_sums(cells, t, c, state, cells.died[t, c] * years / 2, worth, day)


@formula
def instalments_after(
    factor: np.ndarray, fractions: np.ndarray, rest: float, count: int
) -> tuple[float, np.ndarray]:
    """Of the first `count` instalments of 1 a year, those in the last `rest` of the year.

    Returns their sum, and what they cost by the year's end.
    """
    m = len(fractions)
    face = 0.0
    cost = filled(len(factor), 0.0)
    for j in range(count):
        following = fractions[j + 1] if j + 1 < m else 0.0
        due = min(fractions[j], rest)
        if due > following:
            share = (due - following) / (fractions[j] - following) / m
            face += share
            add_scaled(cost, share, part_year(factor, due))
    return face, cost


@formula
def start_pension(cells: Cells, t: int, c: int, state: State, day: Day, lapses: bool) -> None:
    """Pay a cell's `State.pension`, and what is delayed of it, from that day to the year's end.

    If it `lapses` at death, those who die after the day draw half of that.
    """
    copy_into(state.first_pension[c], state.pension[c])
    rest = 1 - day.years
    retiring = cells.heads[t, c] - cells.died[t, c] * day.years
    drawing = retiring - cells.died[t, c] * rest / 2 * lapses
    fractions = cells.fractions[t]
    growth = state.fund[RETURN]
    face, cost = instalments_after(growth, fractions, rest, len(fractions))
    first_face, first_cost = instalments_after(growth, fractions, rest, cells.delayed[t])
    stopped = retiring * contribution(cells, t, c)
    for s in range(len(growth)):
        pension, delayed = drawing * state.pension[c, s], drawing * state.delayed[c, s]
        by_the_years_end = pension * cost[s] + delayed * first_cost[s] + stopped * day.unpaid[s]
        state.beyond[c, s] += by_the_years_end
        state.fund[ASSETS, s] -= by_the_years_end
        state.paid[s] += pension * face + delayed * first_face


@formula
def delay_left(cells: Cells, t: int, years: float) -> float:
    """The share of year t's time at the old level that is left after so many years."""
    count, fractions = cells.delayed[t], cells.fractions[min(t, len(cells.fractions) - 1)]
    if count == 0:
        return 0.0
    return max(1 - years / (1 - fractions[count] if count < len(fractions) else 1.0), 0.0)


@day_formula
def pay_the_old_level(cells: Cells, t: int, state: State) -> None:
    """The driver has paid the new level all year. Add the difference in its first months."""
    count, m = cells.delayed[t], cells.fractions.shape[1]
    cost, saved = delayed_cost(state.fund[RETURN], cells.fractions[t], count)
    for c in live(cells, t):
        if t >= cells.start[c]:
            heads, died = cells.heads[t, c], cells.died[t, c]
            for s in range(len(cost)):
                by_the_years_end = state.delayed[c, s] * (heads * cost[s] - died * saved[s])
                state.beyond[c, s] += by_the_years_end
                state.fund[ASSETS, s] -= by_the_years_end
            drawn = (heads - died * (count - 1) / (2 * m)) * count / m
            add_scaled(state.paid, drawn, state.delayed[c])
