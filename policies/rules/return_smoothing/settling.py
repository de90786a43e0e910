"""`return-smoothing` for single members, on terms that a valuation has declared."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ledger.records import from_stored
from policies.actuarial.cents import round_to_minor
from policies.holdings import Holding
from policies.on_the_day import PartYear
from policies.rules.return_smoothing.books import pensions
from policies.rules.return_smoothing.stored import Declaration
from policies.settling import DeclaredTerms, PastYear, Rights

if TYPE_CHECKING:
    from policies.rules.return_smoothing.rule import ReturnSmoothing


def carry(rights: Rights, year: PastYear) -> Rights:
    """The factor that was declared a year before. A pensioner has one year fewer to come."""
    moves = year.movements
    growth = from_stored(Declaration, year.earlier_declared).growth
    new_money = year.contributions.grown(growth)
    drawn_down = rights.value * growth**year.settled.rest - year.pensions.grown(growth)
    years_left = np.maximum(rights.held(Holding.PAYMENTS_LEFT) - 1, 0) * moves.was_retired
    finished = moves.was_retired & moves.retired & (years_left == 0)
    holdings = {Holding.PAYMENTS_LEFT.value: years_left}
    if year.basis.delayed:  # the pension of the year that has ended is now the old level
        holdings[Holding.DELAYED.value] = np.zeros(len(years_left))
    return rights.changed(
        holdings,
        value=round_to_minor(np.where(finished, new_money, drawn_down + new_money)),
        finished=finished,
    )


def carry_to_day(rights: Rights, part: PartYear) -> Rights:
    """The factor that was last declared, up to the day."""
    growth = from_stored(Declaration, part.declared).growth
    drawn_down = rights.value * growth**part.years - part.pensions.grown(growth)
    return rights.changed(value=round_to_minor(drawn_down + part.contributions.grown(growth)))


def award(rule: ReturnSmoothing, rights: Rights, money: np.ndarray, terms: DeclaredTerms) -> Rights:
    """Money joins the account. Whoever has just retired has the whole term to draw it."""
    value = round_to_minor(rights.value + money)
    years_left = rights.held(Holding.PAYMENTS_LEFT)
    years_left = np.where(years_left > 0, years_left, rule.payout_years) * rights.retired
    declared, basis = from_stored(Declaration, terms.declared), terms.basis
    starts = terms.pension_starts(rights.retired)
    old_pension = rights.pension + rights.held(Holding.DELAYED)
    if isinstance(terms, PartYear) and (earlier := declared.earlier_growth):
        # A pension that starts within the delay begins at the old level, as the others go on at it.
        old_pension = pensions(rule, earlier, basis, value, years_left, 0 * value).pension
    delay_left = basis.delay_left(starts)
    payout = pensions(rule, declared.growth, basis, value, years_left, old_pension, delay_left)
    # Each valuation takes a whole year off, so a term that starts later counts from the last one.
    years_left = years_left + starts * rights.retired
    return rights.changed(
        {Holding.PAYMENTS_LEFT: years_left, Holding.BUILT_UP: payout.built_up, **payout.holdings},
        value=value,
        pension=payout.pension,
    )
