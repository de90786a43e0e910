"""A projected year of `fair-horizon`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from policies.actuarial.annuities import first_prices
from policies.actuarial.mortality import AGES
from policies.formula import formula
from policies.kernel import (
    ADJUSTMENT,
    ASSETS,
    LIABILITIES,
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
    contribution,
    owed_lump_sums,
    saves,
)
from policies.kernel_lives import Lives, fill_chances
from policies.kernel_partners import Cover
from policies.kernel_survivors import AFTER_THE_START, BEFORE_THE_START, fill_cover, is_covered
from policies.rules.fair_horizon.formulas import (
    Design,
    adjust,
    blank_prices,
    fill_prices,
    no_adjustment,
)
from policies.rules.fair_horizon.projected_cover import bequeath, price_of
from policies.rules.fair_horizon.projected_days import (
    note_the_old_level,
    settle,
    share_delayed,
    value_the_old_level,
)
from policies.rules.fair_horizon.projected_state import CASH, MARKET_PRICES, OWN_PRICES, VALUES

if TYPE_CHECKING:
    from policies.rules.fair_horizon.rule import FairHorizon


class Terms(NamedTuple):
    """The rule's keys and tables, as compiled code can take them."""

    design: Design
    indexed: bool
    log_inflation: float  # expected, which makes a nominal curve a real one; 0 unless indexed
    q: Lives
    ages: int  # nobody reaches this age
    cover: Cover | None
    savers_leave_pensions: bool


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
        ages=AGES if plan.heirs else min(oldest + 1, AGES),  # a partner can outlive the table
        cover=plan.cover,
        savers_leave_pensions=plan.savers_leave_pensions,
    )


@formula
def project_year(terms: Terms, cells: Cells, market: Market, t: int, state: State) -> None:
    """Adjust every level, so that all are worth just the assets, and buy new ones."""
    fund = state.fund
    count = fund.shape[1]

    # 1. Contributions are set aside with the fund's return, but for what settlements take.
    money = np.zeros(state.value.shape)  # [cell, scenario] for each head
    if cells.on_the_day[t]:
        settle(terms.q, terms.cover, terms.ages, cells, t, state, fund[OWN_PRICES:], money)
    earned = part_year(fund[RETURN], cells.timing[t])
    bequeath(terms.cover, cells, t, state, earned, money)
    for_levels = fund[ASSETS].copy()
    for c in live(cells, t):
        heads = cells.staying[t, c]
        if saves(cells, t, c):
            set_scaled(money[c], contribution(cells, t, c), earned)
            heads += owed_lump_sums(cells, t, c)
        add_scaled(for_levels, -heads, money[c])

    # 2. Each horizon takes its share of what the fund earned beyond matching bonds (Eq. C8).
    # Instalments that stay at the old level are owed as they are.
    horizons = _allocate(terms, market, t, fund, cells.delayed[t + 1])
    unit_prices = np.zeros(state.value.shape)  # [cell, scenario] of a level pension of 1
    still_old = np.zeros(state.value.shape)
    all_values = np.zeros(count)
    chances = np.empty((len(state.value), 2, terms.ages))
    partners = np.empty((2, 2, terms.ages))
    # [cell, scenario] The price of what a saver's death leaves, for each 1 of their first level.
    left_early = np.zeros((cells.first_heir * terms.savers_leave_pensions, count))
    for c in live(cells, t):
        fill_chances(terms.q, cells, c, t + 1, False, chances[c])
        dying = chances[c, 1, 0] / chances[c, 0, 0] if chances[c, 0, 0] > 0 else 0.0
        covered = is_covered(terms.cover, c, t + 1)
        if covered:
            fill_cover(terms.cover, terms.q, cells, c, t + 1, False, partners)
            for row in range(2):
                add_scaled(chances[c, row], 1.0, partners[AFTER_THE_START, row])
        share = share_delayed(cells, t, c)
        if share > 0:
            note_the_old_level(cells, t, c, state, still_old[c])
        _adjust_and_value(terms, cells, t, c, state, horizons, chances[c], unit_prices[c])
        if covered and c < len(left_early) and t + 1 < cells.start[c]:
            price_of(partners[BEFORE_THE_START], horizons.price, horizons.saved, left_early[c])
            add_scaled(unit_prices[c], 1.0, left_early[c])
            for s in range(count):
                first_level = state.held[c, age_at(cells, c, cells.start[c]), s]
                state.value[c, s] += first_level * left_early[c, s]
        if share > 0:
            first = horizons.first_months
            value_the_old_level(cells, t, c, state, first, share, dying, still_old[c])
            add_scaled(for_levels, -cells.staying[t, c], still_old[c])
        add_scaled(all_values, cells.staying[t, c], state.value[c])

    # 3. One factor on all levels makes them worth the rest of the assets.
    experience = np.ones(count)
    for s in range(count):
        if all_values[s] > 0:
            experience[s] = for_levels[s] / all_values[s]
            fund[UNDEFINED, s] = for_levels[s] <= 0
        fund[ADJUSTMENT, s] = horizons.factor[0, s] * experience[s] - 1

    # 4. The money buys a level pension. That of members who died is paid out.
    fund[VALUES : VALUES + AGES] = 0.0
    bought = np.empty(count)
    for c in live(cells, t):
        if saves(cells, t, c):
            pay_out(state, c, owed_lump_sums(cells, t, c), money[c])
        for s in range(count):
            bought[s] = money[c, s] / unit_prices[c, s] if money[c, s] > 0 else 0.0
            state.value[c, s] = state.value[c, s] * experience[s] + money[c, s]
        _set_levels(terms, cells, t, c, state, horizons, chances[c], experience, bought)
        if c < len(left_early) and t + 1 < cells.start[c]:
            values = fund[VALUES + min(cells.start[c] - t - 1, AGES - 1)]
            for s in range(count):
                first_level = state.held[c, age_at(cells, c, cells.start[c]), s]
                values[s] += cells.staying[t, c] * first_level * left_early[c, s]
        if share_delayed(cells, t, c) > 0:
            add_scaled(state.value[c], 1.0, still_old[c])
            add_scaled(state.delayed[c], -1.0, state.held[c, age_at(cells, c, t + 1)])
            if saves(cells, t, c):  # what they buy now has no old level
                add_scaled(state.delayed[c], 1.0, bought)
        add_scaled(fund[LIABILITIES], cells.staying[t, c], state.value[c])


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
    in_use = False
    for k in range(terms.ages - age):
        alive, dying = chances[0, k], chances[1, k]
        # Levels beyond the member's own life are kept for a partner whom an amendment may cover.
        in_use = alive > 0 or (in_use and cells.first_heir < len(cells.age))
        if in_use:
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
    in_use = False
    for k in range(terms.ages - age):
        in_use = chances[0, k] > 0 or (in_use and cells.first_heir < len(cells.age))
        if in_use:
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
