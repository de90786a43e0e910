"""`reserve-ratio` for single members, on terms that a valuation has declared."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ledger.records import from_stored
from policies.actuarial.cents import round_to_minor
from policies.holdings import Holding
from policies.on_the_day import PartYear
from policies.rules.reserve_ratio import formulas, new_pensions
from policies.rules.reserve_ratio.books import (
    adjusted_base,
    delay_holdings,
    first_months_of,
    price_of,
)
from policies.rules.reserve_ratio.stored import Declaration, Held
from policies.settling import DeclaredTerms, PastYear, Rights

if TYPE_CHECKING:
    from policies.rules.reserve_ratio.rule import ReserveRatio


def carry(rule: ReserveRatio, rights: Rights, year: PastYear) -> Rights:
    """Capital earns the rate that was credited, and pensions follow it."""
    moves = year.movements
    declared = from_stored(Declaration, year.earlier_declared)
    growth = 1 + (year.credited or 0.0)
    was_lowered = growth < math.exp(declared.credit)
    credit = math.log(growth) if was_lowered else declared.credit

    # Late money joins at the close, so it carries the share of the reserve that stood then.
    late = year.contributions.late
    paid_in = (year.contributions.grown(growth) - late) / declared.multiplier
    paid_in += late / from_stored(Declaration, year.declared).multiplier
    old_base = _base_pension(rights, declared) * (moves.was_retired & ~moves.died)
    lowering = new_pensions.lowering(year.settled, declared, credit)
    base = adjusted_base(old_base * lowering, credit + declared.drift, year.settled)
    annuity = price_of(rule, year.basis, year.members)
    if year.basis.delayed:
        multiplier = from_stored(Declaration, year.declared).multiplier
        rights = rights.changed(delay_holdings(rights.pension, base, old_base - base, multiplier))
    return _with_base_pension(rule, rights, base, year).changed(
        value=np.where(moves.was_retired, base * annuity, rights.value * growth + paid_in),
        uninvested=paid_in * moves.was_retired,
    )


def expected_growth(rule: ReserveRatio, terms: DeclaredTerms) -> float:
    """That of the risk which the last valuation set."""
    steering = rule.steering
    _, _, on_target = formulas.steer(steering, steering.log_target, math.log1p(rule.risk_free_rate))
    return math.exp(terms.working.get("expected_log_return", on_target))


def carry_to_day(rights: Rights, part: PartYear) -> Rights:
    """Capital earns the rate that was last declared. A pensioner's value ends with their life."""
    moves = part.movements
    declared = from_stored(Declaration, part.declared)
    growth = math.exp(declared.credit)
    paid_in = part.contributions.grown(growth) / declared.multiplier
    grown = rights.value * growth**part.years
    in_payment = (grown - part.pensions.grown(growth) / declared.multiplier) * ~moves.died
    return rights.changed(
        value=round_to_minor(np.where(moves.was_retired, in_payment, grown + paid_in)),
        uninvested=paid_in * moves.was_retired,
    )


def worth(rights: Rights, terms: DeclaredTerms) -> np.ndarray:
    """If the scheme is reserve-neutral, a lump sum takes its share of the reserve along."""
    held = rights.value + rights.uninvested
    lump_sum = round_to_minor(held)
    lump_sum += round_to_minor(lump_sum * (from_stored(Declaration, terms.declared).multiplier - 1))
    return np.where(terms.movements.leaving, lump_sum, held)


def reduce(rule: ReserveRatio, rights: Rights, share: np.ndarray, terms: DeclaredTerms) -> Rights:
    """Capital, or the base pension."""
    base = _base_pension(rights, from_stored(Declaration, terms.declared))
    if Held.DELAYED_BASE in rights.holdings:
        delayed = round_to_minor(rights.held(Held.DELAYED_BASE) * (1 - share))
        rights = rights.changed({Held.DELAYED_BASE: delayed})
    rights = _with_base_pension(rule, rights, round_to_minor(base * (1 - share)), terms)
    return rights.scaled(1 - share)


def award(rule: ReserveRatio, rights: Rights, money: np.ndarray, terms: DeclaredTerms) -> Rights:
    """Money buys pension for those who are retired, and is capital for the others."""
    declared = from_stored(Declaration, terms.declared)
    members, retired = terms.members, rights.retired
    rule = terms.priced_by(rule)
    # A pension is priced at the age at which it starts.
    annuity = price_of(rule, terms.basis, members, terms.older_at_the_start(retired))
    base = (_base_pension(rights, declared) + round_to_minor(money / annuity)) * retired
    value = round_to_minor(np.where(retired, base * annuity, rights.value + money))
    if terms.basis.delayed:
        first_months = members.lookup().of(first_months_of(rule, terms.basis))
        value += round_to_minor(rights.held(Held.DELAYED_BASE) * first_months)

    rights = _with_base_pension(rule, rights, base, terms)
    built_up = np.where(retired, rights.pension, value * declared.multiplier / annuity)
    return rights.changed({Holding.BUILT_UP: built_up}, value=value)


def _base_pension(rights: Rights, declared: Declaration) -> np.ndarray:
    return rights.pension if declared.multiplier == 1 else rights.held(Held.BASE_PENSION)


def _with_base_pension(
    rule: ReserveRatio, rights: Rights, base: np.ndarray, terms: DeclaredTerms
) -> Rights:
    multiplier = from_stored(Declaration, terms.declared).multiplier
    holdings = {Held.BASE_PENSION.value: base} if terms.priced_by(rule).reserve_neutral else {}
    return rights.changed(holdings, pension=round_to_minor(base * multiplier))
