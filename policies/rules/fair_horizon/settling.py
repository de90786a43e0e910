"""`fair-horizon` for single members, on terms that a valuation has declared."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ledger.records import from_stored
from policies.actuarial.cents import round_to_minor
from policies.actuarial.mortality import AGES
from policies.holdings import Holding
from policies.on_the_day import PartYear
from policies.rules.benefits import bought_with, set_aside_factor
from policies.rules.fair_horizon.books import pricing_at
from policies.rules.fair_horizon.delay import Delay
from policies.rules.fair_horizon.levels import Levels
from policies.rules.fair_horizon.stored import Declaration, Held, bought_holding
from policies.settling import DeclaredTerms, PastYear, Rights
from policies.year import Declared

if TYPE_CHECKING:
    from policies.rules.fair_horizon.rule import FairHorizon


def carry(rule: FairHorizon, rights: Rights, year: PastYear) -> Rights:
    """A valuation's factors hold all its adjustments, so earlier purchases need only be valued."""
    alive = ~year.movements.died
    closed_year = year.basis.coming_year - 1
    rights = rights.changed({bought_holding(closed_year): np.zeros(len(alive))})
    last_years = _levels(rights, year.earlier_declared, year)
    before = last_years.a_year_on()
    after = _levels(rights, year.declared, year)
    stored = from_stored(Declaration, year.declared).on_set_aside
    pricing = pricing_at(rule, year)
    value = pricing.values(after) * alive
    if delay := Delay.of(year, pricing.log_prices, last_years, rights.pension):
        value += (delay.old_level - after.first()) * delay.price
        rights = rights.changed({Holding.DELAYED: delay.excess(year, after, pricing)})
    set_aside = year.contributions.grown(year.fund_return) + pricing.provisional_money(year.settled)
    return rights.changed(
        {Holding.UNADJUSTED: before.first() * alive, Holding.ADJUSTED: after.first() * alive},
        value=value,
        uninvested=set_aside * set_aside_factor(year, stored),
    )


def expected_growth(terms: DeclaredTerms) -> float:
    """The one-year rate of the last valuation's curve."""
    return math.exp(-from_stored(Declaration, terms.declared).curve[1])


def carry_to_day(rights: Rights, part: PartYear) -> Rights:
    """The last value and the money since, at the interim return.

    The levels of the dead lapse, with those that an awaited valuation is to buy for them.
    """
    fund, died = part.fund, part.movements.died
    of_the_year = fund.on(part.in_the_days_year(part.contributions))
    return rights.changed(
        value=(rights.value * fund.over(part.years) - fund.on(part.pensions)) * ~died,
        uninvested=np.where(died, of_the_year, fund.on(part.contributions)),
    )


def reduce(rights: Rights, share: np.ndarray, terms: DeclaredTerms) -> Rights:
    """To give up everything is to void one's purchases. Otherwise each is scaled."""
    closed_year = terms.basis.coming_year - 1
    whole = share == 1
    holdings = {Held.SINCE.value: np.where(whole, closed_year, rights.held(Held.SINCE))}
    for year in _levels(rights, terms.declared, terms).factors:
        kept = 1 - share if year == closed_year else np.where(whole, 1, 1 - share)
        holdings[bought_holding(year)] = rights.held(bought_holding(year)) * kept
    return rights.scaled(1 - share).changed(holdings)


def award(rule: FairHorizon, rights: Rights, money: np.ndarray, terms: DeclaredTerms) -> Rights:
    """Money buys a level pension from each member's start."""
    name = bought_holding(terms.basis.coming_year - 1)
    if money.any():
        if terms.curve is None and isinstance(terms, PartYear):
            # A new scheme has no curve yet. Its first valuation will buy this pension anew.
            terms = replace(terms, curve=np.zeros(AGES + 1))
        pricing = pricing_at(terms.priced_by(rule), terms)
        price = pricing.of_a_level(terms.pension_starts(rights.retired))
        rights = rights.changed(
            {name: rights.held(name) + bought_with(money, price * terms.growth)}
        )
    first = _levels(rights, terms.declared, terms).first()
    return rights.changed(
        {Holding.BUILT_UP: first},
        value=rights.value + money,
        pension=round_to_minor(np.maximum(first, 0) * rights.retired),
    )


def _levels(rights: Rights, declared: Declared, terms: DeclaredTerms) -> Levels:
    stored = sorted(from_stored(Declaration, declared).factors.items())
    factors = {int(year): np.array(row) for year, row in stored}
    if isinstance(terms, PartYear):  # a new scheme has made no purchases yet
        factors.setdefault(terms.basis.coming_year - 1, np.ones(AGES))
    return Levels(
        bought={year: rights.held(bought_holding(year)) for year in factors},
        factors=factors,
        since=rights.held(Held.SINCE),
        start=terms.pension_starts(rights.retired),
    )
