"""A projected year of `sustainable-increase`."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ledger.records import from_stored
from policies.actuarial.annuities import first_prices, year_prices
from policies.actuarial.mortality import AGES
from policies.formula import day_formula, formula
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
    add_rows,
    add_scaled,
    copy_into,
    fill,
    filled,
    live,
    part_year,
    pay_out,
    zeros,
)
from policies.kernel_days import contribution, owed_lump_sums, savers_contributions, saves
from policies.kernel_lives import Lives, fill_chances
from policies.kernel_partners import Cover
from policies.kernel_survivors import AFTER_THE_START, BEFORE_THE_START, fill_cover, is_covered
from policies.rules.sustainable_increase.formulas import (
    MOST_CUTS,
    Position,
    decide,
    fill_factors,
    in_line_with_inflation,
    made_every_year,
    still_planned,
)
from policies.rules.sustainable_increase.projected_cover import bequeath
from policies.rules.sustainable_increase.projected_days import ACCRUED, settle
from policies.rules.sustainable_increase.stored import Declaration, Estimate

if TYPE_CHECKING:
    from policies.rules.sustainable_increase.rule import SustainableIncrease

# Rows of `State.fund`: the factors of the cuts that are planned for the next two adjustments.
NEXT_CUT, LATER_CUT = range(OWN, OWN + 2)
# The rows of `_prices`. They are one and the same, unless savers leave pensions.
_COVERED, _PAID_OUT = 0, -1

# Columns beyond the scenarios, in tables that are read downwards. Rows that are a power of two long
# would all compete for the same few places in the processor's cache.
_SPARE = 8


class Terms(NamedTuple):
    """The rule's keys and tables, as compiled code can take them."""

    accrual_rate: float  # 0 if contributions buy pension at equal value
    cap: float
    every_year: bool  # whether an increase must be one that is made every year
    cut_years: int
    log_returns: np.ndarray  # [valuation, horizon] central estimates
    inflation: np.ndarray  # the same axes
    q: Lives
    cover: Cover | None
    savers_leave_pensions: bool


def terms_of(rule: SustainableIncrease, plan: ProjectionBasis) -> Terms:
    """What the steps need, for one projection."""
    given = from_stored(Declaration, plan.declared).estimates
    horizons = np.arange(plan.mortality[0].last_age + 1)
    valuations = len(plan.cells.heads) + 1

    def at_each_valuation(name: Estimate) -> np.ndarray:
        rates = rule.estimate(name, given, valuations + AGES)
        # Estimates given at a valuation move on with the years. The scheme file's hold at each one.
        years_on = np.arange(valuations) if name in given else np.zeros(valuations, np.int64)
        return rates[years_on[:, None] + horizons]

    return Terms(
        accrual_rate=rule.accrual_rate or 0.0,
        cap=rule.cap,
        every_year=rule.regime is not None,
        cut_years=rule.cut_years,
        log_returns=np.log1p(at_each_valuation(Estimate.EXPECTED_RETURN)),
        inflation=at_each_valuation(Estimate.INFLATION),
        q=Lives.chances_of_dying(plan, plan.mortality),
        cover=plan.cover,
        savers_leave_pensions=plan.savers_leave_pensions,
    )


@formula
def project_year(terms: Terms, cells: Cells, market: Market, t: int, state: State) -> None:
    """Add the year's accrual, and adjust all pensions alike so that they cost just the assets."""
    fund = state.fund
    count = fund.shape[1]
    # Where a saver's partner gets a pension, a lump sum is for those who leave none.
    alone = terms.savers_leave_pensions
    if cells.on_the_day[t]:
        _settle(terms, cells, market, t, state)
    inherited = filled(len(cells.age), 0.0)  # contributions, for each head
    bequeath(terms.cover, terms.accrual_rate, cells, t, state, inherited)
    all_prices, all_old = _prices(terms, cells, market, t, t + 1)
    prices, still_old = all_prices[_COVERED], all_old[_COVERED]
    single, single_old = all_prices[_PAID_OUT], all_old[_PAID_OUT]
    earned = part_year(fund[RETURN], cells.timing[t])
    horizons = prices.shape[1]

    # 1. Pay earns pension, and all pensions are valued as they stand.
    present = live(cells, t)
    pensions = np.empty((len(present), count))
    weights = np.empty((horizons, len(present)))  # what each 1 of a cell's adds to `payments`
    available = np.empty(count)
    copy_into(available, fund[ASSETS])
    for i, c in enumerate(present):
        accrued = state.held[c, ACCRUED]
        heads, dead = cells.staying[t, c], 0.0
        if saves(cells, t, c):
            accrual = terms.accrual_rate * cells.pay[t, c]
            for s in range(count):
                accrued[s] += accrual
            dead = owed_lump_sums(cells, t, c)  # they take their value with them
        elif cells.on_the_day[t]:  # at year end, `savers_contributions` has these too
            add_scaled(available, -heads * inherited[c], earned)
        add_scaled(available, -heads * still_old[i] - dead * single_old[i], accrued)
        copy_into(pensions[i], accrued)
        for k in range(horizons):
            weights[k, i] = heads * prices[i, k] + dead * single[i, k]
    every_cell, every_horizon = np.arange(len(present)), np.arange(horizons)
    payments = zeros(horizons, count + _SPARE)
    for k in range(horizons):
        add_rows(payments[k, :count], weights[k], pensions, every_cell)

    # 2. The adjustments that the assets can pay for. Money that is to buy pension stays out of it.
    buying = terms.accrual_rate == 0
    add_scaled(available, -savers_contributions(cells, t) * buying, earned)
    levels = _adjust(terms, t, fund, payments, available)

    # 3. A cell's value is that of its pension and of that money. All of it is then held as pension.
    unit_value = np.empty(count)  # of a pension of 1, before this year's adjustment
    first_level = levels[0]
    for i, c in enumerate(present):
        accrued = state.held[c, ACCRUED]
        value = state.value[c]
        paid = contribution(cells, t, c) if buying and saves(cells, t, c) else inherited[c]
        if alone and saves(cells, t, c):
            fill(unit_value, single_old[i])
            add_rows(unit_value, single[i], levels, every_horizon)
            for s in range(count):
                value[s] = accrued[s] * unit_value[s] + paid * earned[s]
            pay_out(state, c, owed_lump_sums(cells, t, c), value)
        if (
            paid == 0
            and cells.heads[t, c] + cells.staying[t, c] == 0
            and _is_unread(cells, t, c, state)
        ):
            fill(unit_value, 1.0)  # a probe's pension does not depend on it
        else:
            fill(unit_value, still_old[i])
            add_rows(unit_value, prices[i], levels, every_horizon)
        for s in range(count):
            value[s] = accrued[s] * unit_value[s] + paid * earned[s]
            unadjusted = value[s] / unit_value[s] if unit_value[s] > 0 else accrued[s]
            accrued[s] = first_level[s] * unadjusted
        if cells.delayed[t + 1]:
            for s in range(count):
                state.delayed[c, s] = accrued[s] * (1 / first_level[s] - 1)
        if saves(cells, t, c) and not alone:
            pay_out(state, c, owed_lump_sums(cells, t, c), value)
        add_scaled(fund[LIABILITIES], cells.staying[t, c], value)
        if t + 1 >= cells.start[c]:
            copy_into(state.pension[c], accrued)


@formula
def _is_unread(cells: Cells, t: int, c: int, state: State) -> bool:
    """Whether no study reads a cell's value, and no settlement in the coming year."""
    return not state.watched[c] and not cells.on_the_day[t + 1]


@day_formula
def _settle(terms: Terms, cells: Cells, market: Market, t: int, state: State) -> None:
    prices, still_old = _prices(terms, cells, market, t, t)
    usual = _usual_prices(terms.inflation[t], prices, still_old)
    settle(terms.accrual_rate, cells, t, state, usual[_COVERED], usual[_PAID_OUT])


@formula
def _prices(
    terms: Terms, cells: Cells, market: Market, t: int, time: int
) -> tuple[np.ndarray, np.ndarray]:
    """At a valuation, for the cells of year t. An earlier death that pays a lump sum saves nothing.

    Returns by [row, live cell, horizon] the value of what 1 a year pays at that adjustment's level,
    and by [row, live cell] that of what it pays before the first takes effect.
    """
    horizons = _horizons_in_use(terms, cells, t, time)
    m = cells.fractions.shape[1]
    whole, first = np.empty((horizons, 2)), np.empty((horizons, 2))
    log_start = 0.0
    for k in range(horizons):
        log_end = log_start - terms.log_returns[time, k] - market.shift[time]
        whole[k, 0], whole[k, 1] = year_prices(log_start, log_end, m)
        first[k, 0], first[k, 1] = first_prices(log_start, log_end, m, cells.delayed[time])
        log_start = log_end
    rows, present = 1 + terms.savers_leave_pensions, live(cells, t)
    prices = np.zeros((rows, len(present), horizons))
    still_old = zeros(rows, len(present))
    chances, partners = np.empty((2, horizons)), np.empty((2, 2, horizons))
    for i, c in enumerate(present):
        fill_chances(terms.q, cells, c, time, True, chances)
        for row in range(rows - 1, -1, -1):  # the cover is added last
            if row == _COVERED and is_covered(terms.cover, c, time):
                widowed = fill_cover(terms.cover, terms.q, cells, c, time, rows == 1, partners)
                for j in range(2):
                    for k in range(horizons):
                        theirs = partners[AFTER_THE_START, j, k] + partners[BEFORE_THE_START, j, k]
                        chances[j, k] = chances[j, k] * (1 - widowed) + theirs
            own = prices[row, i]
            for k in range(horizons):
                delayed = chances[0, k] * first[k, 0] - chances[1, k] * first[k, 1]
                own[k] += chances[0, k] * whole[k, 0] - chances[1, k] * whole[k, 1] - delayed
                if k == 0:
                    still_old[row, i] = delayed
                else:
                    own[k - 1] += delayed
    return prices, still_old


@formula
def _horizons_in_use(terms: Terms, cells: Cells, t: int, time: int) -> int:
    """Beyond them, even the youngest has died. A partner can be of any age."""
    longest = terms.inflation.shape[1]
    if cells.first_heir < len(cells.age):
        return longest
    youngest = longest
    for c in live(cells, t):
        youngest = min(youngest, max(cells.age[c] + time, 0))
    return min(max(longest - youngest + 1, MOST_CUTS), longest)


@formula
def _usual_prices(inflation: np.ndarray, prices: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """[row, live cell] Of a pension of 1 that rises with inflation, from what `_prices` returns."""
    level = 1.0
    for k in range(prices.shape[2]):
        level *= 1 + inflation[k] * (k > 0)
        for row in range(len(usual)):
            for i in range(usual.shape[1]):
                usual[row, i] += prices[row, i, k] * level
    return usual


@formula
def _adjust(
    terms: Terms, t: int, fund: np.ndarray, payments: np.ndarray, available: np.ndarray
) -> np.ndarray:
    """Decide, a scenario at a time. Returns [horizon, scenario] what a pension of 1 becomes."""
    horizons, count = len(payments), len(available)
    levels = np.empty(payments.shape)
    own_payments = np.empty(horizons)
    factors = np.empty(horizons)
    planned = filled(MOST_CUTS, 1.0)
    inflation = terms.inflation[t + 1]
    for s in range(count):
        owed = 0.0
        for k in range(horizons):
            own_payments[k] = payments[k, s]
            owed += own_payments[k]
        planned[0] = fund[NEXT_CUT, s]
        planned[1] = fund[LATER_CUT, s]
        assets = available[s]
        position = Position(own_payments, assets, inflation, planned, terms.cut_years)

        fund[UNDEFINED, s] = owed > 0 and not assets > 0
        if owed > 0 and assets > 0:
            decision = decide(position, terms.cap, factors)
            if terms.every_year:
                decision = made_every_year(position, decision, factors)
        else:
            decision = in_line_with_inflation()
            fill_factors(position, decision, factors)
        fund[NEXT_CUT, s], fund[LATER_CUT, s] = still_planned(decision, factors)
        fund[ADJUSTMENT, s] = factors[0] - 1
        level = 1.0
        for k in range(horizons):
            level *= factors[k]
            levels[k, s] = level
    return levels
