"""`fair-horizon` for single members, on terms that a valuation has declared."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ledger.records import from_stored
from policies.actuarial.annuities import from_each_horizon
from policies.actuarial.cents import round_to_minor
from policies.formula import RuleError
from policies.holdings import Holding
from policies.on_the_day import PartYear
from policies.rules.benefits import bought_with, set_aside_factor
from policies.rules.fair_horizon.books import first_months_at, prices_at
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
    before = _levels(rights, year.earlier_declared, year).a_year_on()
    after = _levels(rights, year.declared, year)
    stored = from_stored(Declaration, year.declared).on_set_aside
    value = after.values(prices_at(rule, year), year.members) * alive
    if year.basis.delayed:
        going_on = year.movements.was_retired & year.movements.retired
        value += (rights.pension - after.first()) * first_months_at(rule, year) * going_on
        delayed = (rights.pension - round_to_minor(after.first())) * going_on
        rights = rights.changed({Holding.DELAYED: delayed})
    return rights.changed(
        {Holding.UNADJUSTED: before.first() * alive, Holding.ADJUSTED: after.first() * alive},
        value=value,
        uninvested=year.contributions.grown(year.fund_return) * set_aside_factor(year, stored),
    )


def expected_growth(terms: DeclaredTerms) -> float:
    """The one-year rate of the last valuation's curve."""
    return math.exp(-from_stored(Declaration, terms.declared).curve[1])


def carry_to_day(rights: Rights, part: PartYear) -> Rights:
    """The last value and the money since, at the interim return. The levels of the dead lapse."""
    return rights.changed(
        value=rights.value * part.fund.over(part.years) * ~part.movements.died,
        uninvested=part.fund.on(part.contributions),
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
        if not from_stored(Declaration, terms.declared).factors:
            raise RuleError(
                "no valuation has given a curve on which to price a pension. A new scheme can "
                "give one with `cdc open --assets 0 --curve FILE`",
                money != 0,
            )
        prices = from_each_horizon(prices_at(terms.priced_by(rule), terms))
        price = terms.members.lookup(terms.pension_starts(rights.retired)).of(prices)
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
    return Levels(
        bought={year: rights.held(bought_holding(year)) for year in factors},
        factors=factors,
        since=rights.held(Held.SINCE),
        start=terms.pension_starts(rights.retired),
    )
