"""`sustainable-increase` for single members, on terms that a valuation has declared."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ledger.records import from_stored
from policies.actuarial.cents import round_to_minor
from policies.holdings import Holding
from policies.on_the_day import PartYear
from policies.rules.benefits import bought_with, set_aside_factor
from policies.rules.sustainable_increase.books import accrual, delayed, given_estimates, pricing_at
from policies.rules.sustainable_increase.stored import Declaration, Estimate, Held
from policies.settling import DeclaredTerms, PastYear, Rights

if TYPE_CHECKING:
    from policies.rules.sustainable_increase.rule import SustainableIncrease


def carry(rule: SustainableIncrease, rights: Rights, year: PastYear) -> Rights:
    """Pay earns pension, and all of it gets the adjustment that was made."""
    declared = from_stored(Declaration, year.declared)
    lapsed = year.movements.died & year.movements.was_retired
    new_money, transferred_in = (
        flows.grown(year.fund_return) for flows in (year.contributions, year.transfers_in)
    )
    earned, set_aside = accrual(rule, year, new_money, transferred_in, lapsed)
    unadjusted = np.maximum(rights.held(Held.ACCRUED) + earned, 0) * ~lapsed
    adjusted = round_to_minor(unadjusted * (1 + (year.adjustment or 0.0)))
    set_aside = set_aside * set_aside_factor(year, declared.on_set_aside)

    # The valuation bought pension at the price from before it shared out the last cents. Those who
    # go, or retire early, keep their money until they are settled, when the price includes that.
    sharing = declared.on_values or 1.0
    price = _price(rule, rights, year)
    moves = year.movements
    early = moves.retiring & (year.members.pension_starts(moves.was_retired) > 0)
    spent = set_aside * ~(moves.leaving | early)
    holdings = {
        Held.ACCRUED: round_to_minor(adjusted + bought_with(spent, price / sharing)),
        Held.LAST_VALUE: rights.value,
        Holding.UNADJUSTED: unadjusted,
        Holding.ADJUSTED: adjusted,
    }
    if declared.old_level is not None:
        going_on = moves.was_retired & moves.retired
        accrued = holdings[Held.ACCRUED]
        holdings[Holding.DELAYED] = delayed(accrued, rights.pension, going_on, declared.old_level)
    return rights.changed(
        {str(name): figures for name, figures in holdings.items()},
        value=adjusted * price + spent,
        uninvested=set_aside - spent,
    )


def expected_growth(rule: SustainableIncrease, terms: DeclaredTerms) -> float:
    """The last valuation's central estimate for the coming year."""
    return float(1 + rule.estimate(Estimate.EXPECTED_RETURN, given_estimates(terms))[0])


def carry_to_day(rule: SustainableIncrease, rights: Rights, part: PartYear) -> Rights:
    """The last value at the interim return, with the pension earned since at the same price."""
    fund = part.fund
    lapsed = part.movements.died & part.movements.was_retired
    new_money, transferred_in = fund.on(part.contributions), fund.on(part.transfers_in)
    earned, set_aside = accrual(rule, part, new_money, transferred_in, lapsed)
    earned = np.maximum(earned, -rights.held(Held.ACCRUED))
    rights = rights.changed(value=rights.value * fund.over(part.years) - fund.on(part.pensions))
    value = earned * _price(rule, rights, part) if earned.any() else earned
    rights = _with_pension(rights, earned, value, part)
    return reduce(rights, lapsed.astype(float)).changed(uninvested=set_aside)


def reduce(rights: Rights, share: np.ndarray) -> Rights:
    """The pension built up, and its value."""
    accrued = round_to_minor(rights.held(Held.ACCRUED) * (1 - share))
    return rights.scaled(1 - share).changed({Held.ACCRUED: accrued})


def award(
    rule: SustainableIncrease, rights: Rights, money: np.ndarray, terms: DeclaredTerms
) -> Rights:
    """Money buys pension at equal value, whatever the scheme's way of accruing."""
    bought = bought_with(money, _price(rule, rights, terms)) if money.any() else money
    rights = _with_pension(rights, bought, money, terms)
    accrued = round_to_minor(rights.held(Held.ACCRUED))
    return rights.changed(
        {Holding.BUILT_UP: accrued, Held.TRANSFER_VALUE: round_to_minor(rights.value)},
        pension=accrued * rights.retired,
    )


def _with_pension(
    rights: Rights, pension: np.ndarray, value: np.ndarray, terms: DeclaredTerms
) -> Rights:
    """With so much more, which like all pension waits for a delayed adjustment."""
    accrued = round_to_minor(rights.held(Held.ACCRUED) + pension)
    holdings = {Held.ACCRUED.value: accrued}
    if (old_level := from_stored(Declaration, terms.declared).old_level) is not None:
        more = round_to_minor((accrued - rights.held(Held.ACCRUED)) * (old_level - 1))
        holdings[Holding.DELAYED.value] = rights.held(Holding.DELAYED) + more
    return rights.changed(holdings, value=rights.value + value)


def _price(rule: SustainableIncrease, rights: Rights, terms: DeclaredTerms) -> np.ndarray:
    """The share of the assets that goes with a pension of 1."""
    rule = terms.priced_by(rule)
    pricing = pricing_at(rule, terms)
    start = terms.pension_starts(rights.retired)
    unit_values = pricing.unit_values(_adjustments(rule, terms), start)
    return unit_values * (from_stored(Declaration, terms.declared).on_values or 1.0) * terms.growth


def _adjustments(rule: SustainableIncrease, terms: DeclaredTerms) -> np.ndarray:
    """The factors of the adjustments that a valuation expected to follow its own."""
    declared = from_stored(Declaration, terms.declared)
    inflation = rule.priced_inflation(declared)
    margin = terms.working.get("margin", 0.0)  # a scheme that starts empty aims at inflation
    factors = np.ones(len(inflation))
    factors[0] /= declared.old_level or 1.0
    if margin is not None:
        factors[1:] += np.maximum(inflation[1:] + margin, 0.0)
    if declared.expected:
        factors[1 : 1 + len(declared.expected)] = declared.expected
    elif (first := terms.working.get("first_adjustment")) is None:
        factors[1:3] *= declared.planned
    else:  # an opening, which puts off even a one-off increase or the steps of a cut
        steps = 1 if margin is not None else terms.assumptions.cut_years or rule.cut_years
        factors[1 : 1 + steps] = 1 + first
    return factors
