"""Those whom a projection of `reserve-fund` pays out within a year. Their top-ups wait."""

from typing import NamedTuple

import numpy as np

from policies.formula import day_formula, formula
from policies.kernel import (
    FINAL_PAY_YEARS,
    RETURN,
    Cells,
    State,
    add_scaled,
    filled,
    live,
    pay_out,
    set_scaled,
)
from policies.kernel_days import (
    EVENLY,
    carried,
    contribution,
    day_at,
    earnings,
    pay_lump_sums,
    years_at_work,
)
from policies.rules.reserve_fund.formulas import Terms, rank, shortfall

# Slots of `State.held`. The first and last together are the books' worker account.
SLOTS = 3
OWN_PART, FLOOR, EMPLOYER_PART = range(SLOTS)
_RETIREES = len(EVENLY)  # those who go are each half of the leavers, and then these
_KINDS = _RETIREES + 1


class Waiting(NamedTuple):
    """[kind, live cell] Those who were paid out below their floor."""

    heads: np.ndarray
    rank: np.ndarray  # in the queue
    shortfall: np.ndarray  # for each head, with a last axis of scenarios


@formula
def largest_lump_sum(terms: Terms, final_pay: float) -> float:
    """A retiree's cap. One whose pay is unknown has none."""
    return terms.most_per_pay * final_pay if final_pay > 0 else np.inf


@formula
def nobody_waiting(cells: Cells, t: int, count: int) -> Waiting:
    shape = (_KINDS, len(live(cells, t)) if cells.on_the_day[t] else 0)
    return Waiting(np.zeros(shape), np.zeros(shape, np.int64), np.zeros((*shape, count)))


@day_formula
def settle(
    terms: Terms,
    cells: Cells,
    t: int,
    state: State,
    capped: np.ndarray,
    waiting: Waiting,
    shortfalls: np.ndarray,
) -> None:
    """With the ceiling and the floor in proportion to time.

    Fills in who is `waiting`, and adds what they lack to [rank, scenario] `shortfalls`.
    """
    for i, c in enumerate(live(cells, t)):
        retires_now = t + 1 == cells.start[c]
        for who in range(_KINDS):
            if who != _RETIREES:
                heads, most = (cells.died[t, c] + cells.left[t, c]) / 2, np.inf
                years = EVENLY[who] * years_at_work(cells, t, c)
            else:
                heads, years = cells.retired[t, c], 1 - cells.early[c]
                # Only a part of the last year counts towards their final pay.
                earned = FINAL_PAY_YEARS * cells.final_pay[t, c] - cells.early[c] * cells.pay[t, c]
                most = largest_lump_sum(terms, earned / (FINAL_PAY_YEARS - cells.early[c]))
            if heads == 0 and not (who == _RETIREES and retires_now):
                continue
            service = cells.service[c] + t + int(cells.part_service[c] + years)
            short = waiting.shortfall[who, i]
            amount = _lump_sum(terms, cells, t, c, state, capped, years, service, most, short)
            pay_lump_sums(cells, t, c, state, heads, amount, day_at(cells, t, state, years))
            waiting.heads[who, i] = heads
            waiting.rank[who, i] = rank(terms.longest_first, service)
            add_scaled(shortfalls[waiting.rank[who, i]], heads, short)
            if who == _RETIREES and retires_now:
                set_scaled(state.pension[c], terms.annuity_factor, amount)


@formula
def _lump_sum(
    terms: Terms,
    cells: Cells,
    t: int,
    c: int,
    state: State,
    capped: np.ndarray,
    years: float,
    service: int,
    most: float,
    short: np.ndarray,
) -> np.ndarray:
    """What one head gets so far into the year. Fills in what that is `short` of their floor."""
    held, count = state.held[c], len(capped)
    if service < terms.vesting_years:
        full = earnings(cells, t, state.fund[RETURN], years)
        amount = carried(held[OWN_PART], cells.employee[t, c], full)
        if terms.employer_factor > 0:
            fixed = earnings(cells, t, filled(count, terms.employer_factor), years)
            add_scaled(amount, 1.0, carried(held[EMPLOYER_PART], cells.employer[t, c], fixed))
        return amount
    paid_in = contribution(cells, t, c)
    amount = carried(state.value[c], paid_in, earnings(cells, t, capped, years))
    if not cells.linear[c]:
        floor = carried(held[FLOOR], paid_in, earnings(cells, t, filled(count, terms.floor), years))
        for s in range(count):
            short[s] = shortfall(amount[s], floor[s], most)
            amount[s] = min(amount[s], most)
    return amount


@day_formula
def top_up(
    terms: Terms, cells: Cells, t: int, state: State, waiting: Waiting, shares: np.ndarray
) -> None:
    """Owe each the share of their shortfall that the reserve meets at their rank."""
    for who in range(_KINDS):
        for i in range(waiting.heads.shape[1]):
            c = live(cells, t)[i]
            amount = waiting.shortfall[who, i]
            for s in range(len(amount)):
                amount[s] *= shares[waiting.rank[who, i], s]
            pay_out(state, c, waiting.heads[who, i], amount)
            if who == _RETIREES and t + 1 == cells.start[c]:
                add_scaled(state.pension[c], terms.annuity_factor, amount)
