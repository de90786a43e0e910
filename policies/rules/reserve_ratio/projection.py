"""A projected year of `reserve-ratio`. Equations are those of Goecke (2018), and rates are logs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from policies import kernel
from policies.formula import day_formula, formula
from policies.kernel import (
    ADJUSTMENT,
    ASSETS,
    LIABILITIES,
    LUMP_SUMS,
    SHARE,
    UNDEFINED,
    Cells,
    Market,
    State,
    add_scaled,
    age_at,
    copy_into,
    filled,
    live,
    multiply,
    part_year,
    pay_out,
    roll,
    set_scaled,
)
from policies.kernel_days import (
    begins,
    carried,
    contribution,
    day_at,
    earnings,
    owed_lump_sums,
    savers_contributions,
    saves,
    settle_deaths,
    start_pension,
    years_at_work,
)
from policies.rules.reserve_ratio.formulas import (
    affordable,
    credit_rate,
    safety_margin,
    steer,
    stock_effect,
)
from policies.rules.reserve_ratio.projected_bequests import bequeath, convert_bequests
from policies.rules.reserve_ratio.projected_terms import (
    BASE_PENSION,
    CREDIT,
    DRIFT,
    MULTIPLIER,
    RISK,
    Terms,
)


class _InPayment(NamedTuple):
    """[scenario] Sums over the base pensions of the coming year."""

    pensions: np.ndarray
    expected_value: np.ndarray  # a year from now, with the best estimate of who is still alive
    prudent_value: np.ndarray  # the same on the prudent table


@formula
def invest(terms: Terms, market: Market, t: int, fund: np.ndarray) -> None:
    """The fund's return, on the share of equity that gives the declared risk."""
    if not market.fixed_mix and market.volatility > 0:
        for s in range(fund.shape[1]):
            fund[SHARE, s] = min(fund[RISK, s] / market.volatility, 1.0)
    kernel.invest(terms, market, t, fund)


@formula
def project_year(terms: Terms, cells: Cells, market: Market, t: int, state: State) -> None:
    """Credit the rate that was declared a year ago, move pensions with it, and declare the next."""
    fund = state.fund
    if cells.on_the_day[t]:
        _settle(terms, cells, t, state)
    bequeath(terms.cover, cells, t, state)
    lowering = filled(fund.shape[1], 1.0)  # the year's factor, over the one that was declared
    if terms.min_funding > 0:
        _lower_credit(terms, cells, t, state, lowering)
    in_payment = _credit(terms, cells, t, state, lowering)
    _declare(terms, cells, market, t, fund, in_payment)

    # What is paid out takes its share of the reserve, if the scheme is reserve-neutral (Eq. 13).
    for c in live(cells, t):
        if t + 1 >= cells.start[c]:
            is_delayed = cells.delayed[t + 1] > 0 and not saves(cells, t, c)
            if is_delayed:
                copy_into(state.delayed[c], state.pension[c])
            for s in range(fund.shape[1]):
                state.pension[c, s] = state.held[c, BASE_PENSION, s] * fund[MULTIPLIER, s]
            if is_delayed:
                add_scaled(state.delayed[c], -1.0, state.pension[c])
        if terms.reserve_neutral and not cells.on_the_day[t]:
            multiply(state.lump[c], fund[MULTIPLIER])


@day_formula
def _settle(terms: Terms, cells: Cells, t: int, state: State) -> None:
    """Capital earns the declared rate to the day, and is then paid out or buys a pension."""
    fund = state.fund
    growth = np.empty(fund.shape[1])
    for s in range(len(growth)):
        growth[s] = np.exp(fund[CREDIT, s])
    # Either is at the multiplier, which for this step is put into the capital.
    for c in live(cells, t):
        if t < cells.start[c] and terms.reserve_neutral:
            multiply(state.value[c], fund[MULTIPLIER])
    settle_deaths(cells, t, state, growth)
    for c in live(cells, t):
        if begins(cells, t, c):
            years = years_at_work(cells, t, c)
            earned = earnings(cells, t, growth, years)
            capital = carried(state.value[c], contribution(cells, t, c), earned)
            set_scaled(state.pension[c], 1 / terms.on_retiring[cells.assumed[t], c], capital)
            for s in range(len(growth)):
                state.held[c, BASE_PENSION, s] = state.pension[c, s] / fund[MULTIPLIER, s]
            start_pension(cells, t, c, state, day_at(cells, t, state, years), True)
        if t < cells.start[c] and terms.reserve_neutral:
            for s in range(len(growth)):
                state.value[c, s] /= fund[MULTIPLIER, s]


@formula
def _lower_credit(terms: Terms, cells: Cells, t: int, state: State, lowering: np.ndarray) -> None:
    """Lower the declared rate where it would leave the funding below its minimum (remark 7)."""
    fund = state.fund
    count = fund.shape[1]
    capital = filled(count, 0.0)
    pension_values = filled(count, 0.0)
    for c in live(cells, t):
        heads, base = cells.staying[t, c], state.held[c, BASE_PENSION]
        annuity = terms.annuity[cells.assumed[t + 1], c, age_at(cells, c, t + 1)]
        if saves(cells, t, c):
            dead = owed_lump_sums(cells, t, c) + cells.died[t, c] * cells.widowing[t, c]
            add_scaled(capital, heads + dead, state.value[c])
        elif begins(cells, t, c):  # its pension follows the rate all year, as its capital would
            years = years_at_work(cells, t, c)
            for s in range(count):
                at_no_credit = np.exp(fund[DRIFT, s] * (1 - years) - fund[CREDIT, s] * years)
                capital[s] += heads * annuity * base[s] * at_no_credit
        else:
            add_scaled(pension_values, heads * annuity, base)
    # The year's contributions are a single flow.
    flows = np.empty(1)
    fractions = filled(1, cells.timing[t])
    paid_in = savers_contributions(cells, t)
    for s in range(count):
        flows[0] = paid_in / fund[MULTIPLIER, s]
        whole_year = capital[s] + pension_values[s] * np.exp(fund[DRIFT, s])
        most = fund[ASSETS, s] / terms.min_funding
        credit = affordable(fund[CREDIT, s], most, whole_year, flows, fractions)
        lowering[s] = np.exp(credit - fund[CREDIT, s])
        fund[CREDIT, s] = credit


@formula
def _credit(terms: Terms, cells: Cells, t: int, state: State, lowering: np.ndarray) -> _InPayment:
    """Take capital and pensions to the year's end, and add up the liabilities."""
    fund = state.fund
    count = fund.shape[1]
    growth = np.empty(count)
    pension_change = np.empty(count)
    for s in range(count):
        growth[s] = np.exp(fund[CREDIT, s])
        pension_change[s] = np.exp(fund[CREDIT, s] + fund[DRIFT, s])
    earned = part_year(growth, cells.timing[t])
    for s in range(count):
        earned[s] /= fund[MULTIPLIER, s]  # the rest of a contribution is the reserve's (Eq. 13)

    assumed = cells.assumed[t + 1]
    annuity = terms.annuity[assumed]
    if terms.savers_leave_pensions:
        convert_bequests(terms.cover, cells, t, state, annuity, growth, earned, pension_change)
    in_payment = _InPayment(filled(count, 0.0), filled(count, 0.0), filled(count, 0.0))
    delayed = np.empty(count)  # a cell's old base pension, less its new one
    for c in live(cells, t):
        value = state.value[c]
        base = state.held[c, BASE_PENSION]
        age = age_at(cells, c, t + 1)
        heads = cells.staying[t, c]
        is_delayed = cells.delayed[t + 1] > 0 and not saves(cells, t, c)
        if is_delayed:
            copy_into(delayed, base)
        if saves(cells, t, c):
            roll(value, growth, contribution(cells, t, c), earned)
            pay_out(state, c, owed_lump_sums(cells, t, c), value)
            if t + 1 == cells.start[c]:  # the capital buys a pension, at the price that was quoted
                set_scaled(base, 1 / terms.annuity[cells.quoted[t + 1], c, age], value)
        elif begins(cells, t, c):  # it takes the change in proportion to the time since
            multiply(base, part_year(pension_change, cells.early[c]))
            if terms.min_funding > 0:
                multiply(base, part_year(lowering, years_at_work(cells, t, c)))
        else:
            multiply(base, pension_change)
        if t + 1 >= cells.start[c]:
            set_scaled(value, annuity[c, age], base)
            later = heads * annuity[c, age_at(cells, c, t + 2)]
            expected = later * (1 - terms.lapsing[assumed, c, age])
            prudent = later * (1 - terms.prudent_lapsing[assumed, c, age])
            add_scaled(in_payment.pensions, heads, base)
            add_scaled(in_payment.expected_value, expected, base)
            add_scaled(in_payment.prudent_value, prudent, base)
        if is_delayed:
            add_scaled(delayed, -1.0, base)
            add_scaled(value, terms.first_months[assumed, c, age], delayed)
            share = cells.delayed[t + 1] / cells.fractions.shape[1]
            add_scaled(in_payment.pensions, heads * share, delayed)
        add_scaled(fund[LIABILITIES], heads, value)
    return in_payment


@formula
def _declare(
    terms: Terms, cells: Cells, market: Market, t: int, fund: np.ndarray, in_payment: _InPayment
) -> None:
    """Set the coming year's rate (ALM 2), risk (ALM 1), drift and multiplier."""
    steering = terms.steering
    for s in range(fund.shape[1]):
        assets = fund[ASSETS, s]
        liabilities = fund[LIABILITIES, s]
        funding = assets / liabilities if liabilities > 0 else np.exp(steering.log_target)
        outflow = fund[LUMP_SUMS, s] + in_payment.pensions[s] - cells.expected_contributions[t]

        stock = 0.0
        fund[MULTIPLIER, s] = 1.0
        if terms.reserve_neutral:
            fund[MULTIPLIER, s] = funding
            fund[LIABILITIES, s] += fund[LUMP_SUMS, s] * (funding - 1)
            fund[LUMP_SUMS, s] *= funding
        elif liabilities > 0 and liabilities - outflow > 1e-9 * liabilities:  # members will remain
            fund[UNDEFINED, s] = assets <= outflow
            stock = stock_effect(assets, liabilities, outflow)

        risk_free = terms.risk_free + market.shift[t + 1]
        if terms.follow_market:
            risk_free = np.log(market.cash[t + 1, s])
        gap, risk, expected = steer(steering, np.log(funding), risk_free)
        margin = safety_margin(in_payment.expected_value[s], in_payment.prudent_value[s])
        fund[RISK, s] = risk
        fund[CREDIT, s] = credit_rate(steering, gap, expected, stock)
        fund[DRIFT, s] = margin - terms.actuarial_rate
        fund[ADJUSTMENT, s] = np.expm1(fund[CREDIT, s])
