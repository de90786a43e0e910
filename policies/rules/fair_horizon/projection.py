"""A projected year of `fair-horizon`.

The books keep levels as purchases. Here a cell holds one level for each age, in `State.held`.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from policies.actuarial.annuities import first_prices
from policies.actuarial.mortality import AGES
from policies.closing import ClosingMembers
from policies.formula import formula
from policies.kernel import (
    ADJUSTMENT,
    ASSETS,
    LIABILITIES,
    OWN,
    RETURN,
    UNDEFINED,
    Cells,
    Market,
    ProjectionBasis,
    State,
    add_scaled,
    age_at,
    copy_into,
    live,
    part_year,
    pay_out,
    set_scaled,
)
from policies.kernel_days import (
    EVENLY,
    awaiting,
    begins,
    contribution,
    day_at,
    pay_lump_sums,
    savers_contributions,
    saves,
    start_pension,
    years_at_work,
)
from policies.kernel_lives import Lives, fill_chances
from policies.rules.fair_horizon.formulas import (
    Design,
    adjust,
    blank_prices,
    fill_prices,
    no_adjustment,
    prices_on,
)
from policies.rules.fair_horizon.levels import Levels
from policies.rules.fair_horizon.stored import Declaration

if TYPE_CHECKING:
    from policies.rules.fair_horizon.rule import FairHorizon

# Rows of `State.fund`, as of the last valuation. After CASH, each has a row per horizon.
CASH = OWN  # the one-year rate, as a factor
VALUES = CASH + 1  # of all members' payments
OWN_PRICES = VALUES + AGES
MARKET_PRICES = OWN_PRICES + AGES


class Terms(NamedTuple):
    """The rule's keys and tables, as compiled code can take them."""

    design: Design
    indexed: bool
    log_inflation: float  # expected, which makes a nominal curve a real one; 0 unless indexed
    q: Lives
    ages: int  # nobody reaches this age


class _Horizons(NamedTuple):
    """[today's horizon, scenario] What this valuation finds for a year's pension of 1."""

    price: np.ndarray  # for someone who lives through that year
    saved: np.ndarray  # the part of the price that a death in it saves
    factor: np.ndarray  # the adjustment of its level, with inflation
    first_months: np.ndarray  # [2, scenario] `price` and `saved` of the delayed instalments


def terms_of(rule: FairHorizon, plan: ProjectionBasis) -> Terms:
    """What the steps need, for one projection."""
    oldest = max(plan.mortality[0].last_age, int(plan.cells.age.max(initial=0)) + 1)
    return Terms(
        design=rule.design(plan.payments_per_year),
        indexed=rule.indexed,
        log_inflation=math.log1p(plan.inflation) if rule.indexed else 0.0,
        q=Lives.chances_of_dying(plan, plan.mortality),
        ages=min(oldest + 1, AGES),
    )


def gather(valued: ClosingMembers, cell: np.ndarray, cells: int) -> np.ndarray:
    """[cell, age] The sum of the levels of each cell's members."""
    by_horizon = Levels.stored(valued, valued.retired).totals(cell, cells)
    age_now = np.zeros(cells, np.int64)
    age_now[cell] = valued.members.age
    horizon = np.arange(AGES) - np.clip(age_now, 0, AGES - 1)[:, None]
    return np.take_along_axis(by_horizon, np.maximum(horizon, 0), axis=1) * (horizon >= 0)


def fund_rows(rule: FairHorizon, declared: Declaration, scale: int) -> list[float]:
    """The rows from CASH to the last of MARKET_PRICES."""
    prices = prices_on(rule.design(declared.payments_per_year), np.array(declared.curve))
    values = np.array(declared.values) / scale
    cash = math.exp(-declared.curve[1])
    return [cash, *values.tolist(), *prices.own.tolist(), *prices.market.tolist()]


def market_curve(rule: FairHorizon, declared: Declaration, inflation: float) -> np.ndarray | None:
    """The last valuation's curve in nominal terms, or None if there has been no valuation."""
    if not declared.factors:
        return None
    curve = np.array(declared.curve)
    if rule.indexed:
        return curve - math.log1p(inflation) * np.arange(AGES + 1)
    return curve


def extend_levels(held: np.ndarray, first_age: np.ndarray) -> None:
    """Give each cell its first level from `first_age` on, if that is earlier than it began.

    The books would also give those years the past adjustments of their own horizons.
    """
    for levels, age in zip(held, first_age.tolist(), strict=True):
        in_use = np.flatnonzero(levels.reshape(AGES, -1).any(axis=1))
        if len(in_use):
            levels[max(age, 0) : in_use[0]] = levels[in_use[0]]


def take_up_amendment(
    rule: FairHorizon, plan: ProjectionBasis, market: Market, t: int, state: State
) -> None:
    """Put last year's prices under today's design, so that a change counts as experience."""
    cells = plan.cells
    first_age = cells.age + cells.start - (cells.early > 0)
    extend_levels(state.held, np.where(cells.start > t, first_age, AGES))
    design = rule.design(plan.payments_per_year)
    inflation = math.log1p(plan.inflation) * np.arange(AGES + 1) * rule.indexed
    for s in range(state.fund.shape[1]):
        prices = prices_on(design, market.curve[t, :, s] + inflation)
        state.fund[OWN_PRICES : OWN_PRICES + AGES, s] = prices.own
        state.fund[MARKET_PRICES : MARKET_PRICES + AGES, s] = prices.market


@formula
def project_year(terms: Terms, cells: Cells, market: Market, t: int, state: State) -> None:
    """Adjust every level, so that all are worth just the assets, and buy new ones."""
    fund = state.fund
    count = fund.shape[1]

    if cells.on_the_day[t]:
        _settle(terms, cells, t, state)

    # 1. Each horizon takes its share of what the fund earned beyond matching bonds (Eq. C8).
    horizons = _allocate(terms, market, t, fund, cells.delayed[t + 1])
    unit_prices = np.zeros(state.value.shape)  # [cell, scenario] of a level pension of 1
    all_values = np.zeros(count)
    for_levels = fund[ASSETS].copy()
    chances = np.empty((len(state.value), 2, terms.ages))
    still_old = np.zeros(state.value.shape)  # the value of the instalments at the old level
    for c in live(cells, t):
        fill_chances(terms.q, cells, c, t + 1, False, chances[c])
        _adjust_and_value(terms, cells, t, c, state, horizons, chances[c], unit_prices[c])
        if cells.delayed[t + 1] and not saves(cells, t, c):
            _set_aside_the_old_level(cells, t, c, state, horizons, chances[c], still_old[c])
            add_scaled(for_levels, -cells.staying[t, c], still_old[c])
        add_scaled(all_values, cells.staying[t, c], state.value[c])

    # 2. One factor on all levels makes them worth the assets, less the year's contributions.
    earned = part_year(fund[RETURN], cells.timing[t])
    add_scaled(for_levels, -savers_contributions(cells, t), earned)
    experience = np.ones(count)
    for s in range(count):
        if all_values[s] > 0:
            experience[s] = for_levels[s] / all_values[s]
            fund[UNDEFINED, s] = for_levels[s] <= 0
        fund[ADJUSTMENT, s] = horizons.factor[0, s] * experience[s] - 1

    # 3. Contributions buy a level pension. Those of members who died are paid out.
    fund[VALUES : VALUES + AGES] = 0.0
    bought = np.empty(count)
    for c in live(cells, t):
        paid = contribution(cells, t, c) if saves(cells, t, c) else 0.0
        pay_out(state, c, awaiting(cells, t, cells.died[t, c]) * paid, earned)
        for s in range(count):
            bought[s] = paid * earned[s] / unit_prices[c, s] if paid > 0 else 0.0
            state.value[c, s] = state.value[c, s] * experience[s] + paid * earned[s]
        _set_levels(terms, cells, t, c, state, horizons, chances[c], experience, bought)
        if cells.delayed[t + 1] and not saves(cells, t, c):
            add_scaled(state.value[c], 1.0, still_old[c])
            add_scaled(state.delayed[c], -1.0, state.pension[c])
        add_scaled(fund[LIABILITIES], cells.staying[t, c], state.value[c])


@formula
def _settle(terms: Terms, cells: Cells, t: int, state: State) -> None:
    """A saver's death pays their contributions. At retirement those buy a level pension."""
    fund = state.fund
    m = cells.fractions.shape[1]
    usual_days = (day_at(cells, t, state, EVENLY[0]), day_at(cells, t, state, EVENLY[1]))
    chances = np.empty((2, terms.ages))
    money = np.empty(fund.shape[1])
    for c in live(cells, t):
        if t >= cells.start[c]:
            continue
        years, paid = years_at_work(cells, t, c), contribution(cells, t, c)
        for half, part in enumerate(EVENLY):
            day = usual_days[half] if years == 1 else day_at(cells, t, state, years * part)
            set_scaled(money, paid, day.so_far.of_contributions)
            pay_lump_sums(cells, t, c, state, cells.died[t, c] * years / 2, money, day)
        if not begins(cells, t, c):
            continue

        # It is at the last valuation's prices, of which a death saves about half a year's.
        day, age = day_at(cells, t, state, years), age_at(cells, c, t)
        fill_chances(terms.q, cells, c, t, False, chances)
        price = np.zeros(len(money))
        for k in range(terms.ages):
            drawn = chances[0, k] - chances[1, k] * (m - 1) / (2 * m)
            add_scaled(price, drawn, fund[OWN_PRICES + k])
        for s in range(len(money)):
            money[s] = (
                paid * day.so_far.of_contributions[s] / day.so_far.of_an_account[s] / price[s]
            )
        for later in range(age, terms.ages):
            add_scaled(state.held[c, later], 1.0, money)
        copy_into(state.pension[c], state.held[c, age])
        start_pension(cells, t, c, state, day, True)


@formula
def _set_aside_the_old_level(
    cells: Cells,
    t: int,
    c: int,
    state: State,
    horizons: _Horizons,
    chances: np.ndarray,
    still_old: np.ndarray,
) -> None:
    """A pensioner's first instalments are owed as they are, and leave the value that is shared."""
    level = state.held[c, age_at(cells, c, t + 1)]
    for s in range(len(still_old)):
        price = horizons.first_months[0, s] - chances[1, 0] * horizons.first_months[1, s]
        still_old[s] = state.pension[c, s] * price
        state.value[c, s] -= level[s] * price
    copy_into(state.delayed[c], state.pension[c])


@formula
def _allocate(terms: Terms, market: Market, t: int, fund: np.ndarray, delayed: int) -> _Horizons:
    """Price and adjust each horizon, a scenario at a time. Leaves today's prices in `fund`."""
    shape = (terms.ages, fund.shape[1])
    found = _Horizons(np.empty(shape), np.empty(shape), np.empty(shape), np.empty((2, shape[1])))
    curve = np.zeros(terms.ages + 1)
    values = np.zeros(terms.ages)
    before = blank_prices(terms.ages)
    now = blank_prices(terms.ages)
    adjustment = no_adjustment(terms.ages)
    for s in range(fund.shape[1]):
        for k in range(terms.ages):
            values[k] = fund[VALUES + k, s]
            before.own[k] = fund[OWN_PRICES + k, s]
            before.market[k] = fund[MARKET_PRICES + k, s]
        for k in range(terms.ages + 1):
            curve[k] = market.curve[t + 1, k, s] + terms.log_inflation * k
        fill_prices(terms.design, curve, now)
        inflation = market.inflation[t, s] if terms.indexed else 1.0
        cash = fund[CASH, s]
        adjust(terms.design, values, before, now, fund[RETURN, s], cash, inflation, adjustment)

        fund[CASH, s] = np.exp(-curve[1])
        log_price = terms.design.own_discount[1] + (0.0 if terms.design.fixed else curve[1])
        first = first_prices(0.0, log_price, terms.design.payments_per_year, delayed)
        found.first_months[0, s], found.first_months[1, s] = first
        for k in range(terms.ages):
            fund[OWN_PRICES + k, s] = now.own[k]
            fund[MARKET_PRICES + k, s] = now.market[k]
            found.price[k, s] = now.own[k]
            found.saved[k, s] = now.saved[k]
            found.factor[k, s] = adjustment.factor[min(k + 1, terms.ages - 1)] * inflation
    return found


@formula
def _adjust_and_value(
    terms: Terms,
    cells: Cells,
    t: int,
    c: int,
    state: State,
    horizons: _Horizons,
    chances: np.ndarray,
    unit_price: np.ndarray,
) -> None:
    """Adjust a cell's levels and set its value. Adds up the price of a level of 1 too."""
    age = age_at(cells, c, t + 1)
    value = state.value[c]
    value[:] = 0.0
    for k in range(terms.ages - age):
        alive, dying = chances[0, k], chances[1, k]
        if alive > 0:
            level = state.held[c, age + k]
            price = horizons.price[k]
            saved = horizons.saved[k]
            factor = horizons.factor[k]
            for s in range(len(value)):
                worth = alive * price[s] - dying * saved[s]
                level[s] *= factor[s]
                value[s] += level[s] * worth
                unit_price[s] += worth


@formula
def _set_levels(
    terms: Terms,
    cells: Cells,
    t: int,
    c: int,
    state: State,
    horizons: _Horizons,
    chances: np.ndarray,
    experience: np.ndarray,
    bought: np.ndarray,
) -> None:
    """Give a cell its final levels and its pension, and add what they are worth to VALUES."""
    age = age_at(cells, c, t + 1)
    for k in range(terms.ages - age):
        if chances[0, k] > 0:
            level = state.held[c, age + k]
            price = horizons.price[k]
            saved = horizons.saved[k]
            values = state.fund[VALUES + k]
            alive, dying = cells.staying[t, c] * chances[0, k], cells.staying[t, c] * chances[1, k]
            for s in range(len(level)):
                level[s] = level[s] * experience[s] + bought[s]
                values[s] += level[s] * (alive * price[s] - dying * saved[s])
    if t + 1 >= cells.start[c]:
        copy_into(state.pension[c], state.held[c, age])
