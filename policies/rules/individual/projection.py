"""A projected year of individual accounts, with the collar, fee and tontines of the papers."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from policies.actuarial.annuities import whole_life
from policies.actuarial.options import call_price, put_price
from policies.formula import day_formula, formula
from policies.kernel import (
    ADJUSTMENT,
    ASSETS,
    LIABILITIES,
    RETURN,
    SHARE,
    Cells,
    Market,
    ProjectionBasis,
    State,
    add_scaled,
    age_at,
    filled,
    instalment_cost,
    live,
    mixed,
    multiply,
    part_year,
    pay_out,
    roll,
    set_scaled,
)
from policies.kernel_days import (
    awaiting,
    begins,
    carried,
    contribution,
    day_at,
    instalments_after,
    pay_lump_sums,
    settle_deaths,
    start_pension,
    years_at_work,
)
from policies.kernel_lives import Lives

if TYPE_CHECKING:
    from policies.rules.individual.rule import Individual

LUMP_SUM, OPEN_TONTINE, COHORT_TONTINE = range(3)
_PAYOUTS = {"lump-sum": LUMP_SUM, "open-tontine": OPEN_TONTINE, "cohort-tontine": COHORT_TONTINE}


class Terms(NamedTuple):
    """The rule's keys, as compiled code can take them."""

    call_strike: float  # 0 without a collar
    put_strike: float
    fee: float
    payout: int
    annuity_factor: float
    annuity: np.ndarray  # [assumption, cell, age] the value of 1 a year for life
    on_retiring: np.ndarray  # [assumption, cell] the same, from its birthday


def terms_of(rule: Individual, plan: ProjectionBasis) -> Terms:
    """What the steps need, for one projection."""
    q = Lives.chances_of_dying(plan, plan.mortality)
    annuities = q.each(lambda q: whole_life(q, rule.actuarial_rate, plan.payments_per_year))
    return Terms(
        call_strike=rule.call_strike or 0.0,
        put_strike=rule.put_strike or 0.0,
        fee=rule.fee,
        payout=_PAYOUTS[rule.payout],
        annuity_factor=rule.annuity_factor,
        on_retiring=annuities.on_retiring(plan.cells),
        annuity=annuities.blended(plan.cells),
    )


@formula
def invest(terms: Terms, market: Market, t: int, fund: np.ndarray) -> None:
    """The fund's return, with any collar on its equity and after the fee."""
    for s in range(fund.shape[1]):
        equity = market.equity[t, s]
        if terms.call_strike > 0:
            equity = _collared(terms, equity, market.cash[t, s], market.volatility)
        fund[RETURN, s] = mixed(market, fund[SHARE, s], equity, market.bonds[t, s]) - terms.fee


@formula
def _collared(terms: Terms, equity: float, cash: float, volatility: float) -> float:
    """Lucas and Smith 2.3: one call is sold on each unit of stock, and buys what puts it can."""
    put = put_price(terms.put_strike, cash, volatility)
    puts = call_price(terms.call_strike, cash, volatility) / put if put > 1e-12 else 0.0
    return min(equity, terms.call_strike) + puts * max(terms.put_strike - equity, 0.0)


@formula
def project_year(terms: Terms, cells: Cells, market: Market, t: int, state: State) -> None:
    """Savers' accounts earn the fund's return. A tontine's pensioners share what is not theirs."""
    fund = state.fund
    growth = fund[RETURN]
    annuity = terms.annuity[cells.assumed[t + 1]]
    earned = part_year(growth, cells.timing[t])
    if cells.on_the_day[t]:
        settle_deaths(cells, t, state, growth)
    for c in live(cells, t):
        if begins(cells, t, c):
            _retire_on_the_day(terms, cells, t, c, state)
        elif t < cells.start[c]:
            value = state.value[c]
            roll(value, growth, contribution(cells, t, c), earned)
            pay_out(state, c, awaiting(cells, t, cells.died[t, c]) + cells.retired[t, c], value)
            add_scaled(fund[LIABILITIES], cells.staying[t, c], value)
            if t + 1 == cells.start[c]:
                pension_for_1 = terms.annuity_factor
                if terms.payout != LUMP_SUM:
                    pension_for_1 = 1 / annuity[c, age_at(cells, c, t + 1)]
                set_scaled(state.pension[c], pension_for_1, value)
    _adjust_tontine(terms, cells, t, state, annuity)
    for s in range(len(growth)):
        fund[ADJUSTMENT, s] = growth[s] - 1


@day_formula
def _retire_on_the_day(terms: Terms, cells: Cells, t: int, c: int, state: State) -> None:
    """A tontine's member joins its sharing at the year's end, with what they have left."""
    value, pension = state.value[c], state.pension[c]
    day = day_at(cells, t, state, years_at_work(cells, t, c))
    capital = carried(value, contribution(cells, t, c), day.so_far)
    if terms.payout == LUMP_SUM:
        retiring = cells.heads[t, c] - cells.died[t, c] * day.years
        pay_lump_sums(cells, t, c, state, retiring, capital, day)
        set_scaled(pension, terms.annuity_factor, capital)
        return
    set_scaled(pension, 1 / terms.on_retiring[cells.assumed[t], c], capital)
    start_pension(cells, t, c, state, day, False)
    fractions = cells.fractions[t]
    _, cost = instalments_after(state.fund[RETURN], fractions, cells.early[c], len(fractions))
    # Those who die after their day leave their accounts to the others.
    survivors = 1 - cells.dying[t, c]
    sharing = (1 - cells.dying[t, c] * day.years) / survivors if survivors > 0 else 0.0
    for s in range(len(value)):
        value[s] = (capital[s] * day.onward[s] - pension[s] * cost[s]) * sharing
    add_scaled(state.fund[LIABILITIES], cells.staying[t, c], value)
    set_scaled(pension, 1 / terms.annuity[cells.assumed[t + 1], c, age_at(cells, c, t + 1)], value)


@formula
def _adjust_tontine(terms: Terms, cells: Cells, t: int, state: State, annuity: np.ndarray) -> None:
    """Set the pensions in payment. LIABILITIES must hold just what is owed to the savers."""
    fund = state.fund
    count = fund.shape[1]
    growth = fund[RETURN]
    cost, saved = instalment_cost(growth, cells.fractions[t])

    # 1. In a cohort tontine, the survivors of each cohort share its money (Goecke 2018, Eq. 14).
    all_pensions = filled(count, 0.0)  # their value
    for c in live(cells, t):
        if t >= cells.start[c]:
            value = state.value[c]
            pension = state.pension[c]
            price = annuity[c, age_at(cells, c, t + 1)]
            q = cells.dying[t, c]
            if terms.payout == COHORT_TONTINE and q < 1:
                for s in range(count):
                    pot = value[s] * growth[s] - pension[s] * (cost[s] - q * saved[s])
                    pension[s] = pot / (1 - q) / price
            add_scaled(all_pensions, cells.staying[t, c] * price, pension)

    # 2. One factor on all pensions makes them worth the assets that are not the savers'.
    factor = filled(count, 1.0)
    for s in range(count):
        if all_pensions[s] > 0:
            factor[s] = (fund[ASSETS, s] - fund[LIABILITIES, s]) / all_pensions[s]
            fund[LIABILITIES, s] = fund[ASSETS, s]
    for c in live(cells, t):
        if t >= cells.start[c]:
            multiply(state.pension[c], factor)
            set_scaled(state.value[c], annuity[c, age_at(cells, c, t + 1)], state.pension[c])
