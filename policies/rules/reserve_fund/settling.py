"""`reserve-fund` for single members, on terms that a valuation has declared."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ledger.records import from_stored
from policies.actuarial.cents import round_to_minor
from policies.formula import RuleError
from policies.holdings import Holding
from policies.on_the_day import PartYear
from policies.rules.reserve_fund import final_pay, formulas
from policies.rules.reserve_fund.books import memorandum_accounts
from policies.rules.reserve_fund.stored import Declaration, Held
from policies.settling import DeclaredTerms, PastYear, Rights, taken_on_retiring

if TYPE_CHECKING:
    from policies.rules.reserve_fund.rule import ReserveFund


def carry(rule: ReserveFund, rights: Rights, year: PastYear) -> Rights:
    """Credit the three accounts. Those who stay get the rebate at the rate that the others got."""
    terms = rule.terms()
    capped = min(year.fund_return, terms.ceiling)
    capital = round_to_minor(rights.value * capped + year.contributions.grown(capped))
    rebate_rate = (1 + (year.credited or 0.0)) / capped - 1 if year.working["rebate"] else 0.0
    rebate = (capital - year.contributions.late) * rebate_rate * ~year.movements.leaving

    employer_part = rights.held(Held.EMPLOYER_PART)
    credited = memorandum_accounts(terms, year, rights.worker, employer_part, rights.floor)
    holdings = final_pay.with_year(rights.holdings, year.basis.coming_year, year.pay, year.served)
    waiting = rights.held(Held.SHORTFALL)
    if waiting.any():
        holdings[Held.SHORTFALL] = np.zeros(len(waiting))
        capital = capital + round_to_minor(waiting * _top_up_shares(rule, year, waiting > 0))
    return rights.changed(
        {**holdings, Held.EMPLOYER_PART: credited.employer_part},
        value=capital + rebate,
        worker=round_to_minor(credited.worker),
        floor=round_to_minor(credited.floor),
    )


def carry_to_day(rule: ReserveFund, rights: Rights, part: PartYear) -> Rights:
    """The interim return, with the ceiling and the floor in proportion to time.

    Any shortfall from the floor waits for the valuation, when the year's queue is known.
    """
    terms, fund, years = rule.terms(), part.fund, part.years
    capital = rights.value * fund.over(years, terms.ceiling)
    capital += fund.on(part.contributions, terms.ceiling)
    employer_part = rights.held(Held.EMPLOYER_PART)
    own_part = (rights.worker - employer_part) * fund.over(years) + fund.on(part.employee)
    if factor := terms.employer_factor:
        paid_in = part.contributions.grown(factor) - part.employee.grown(factor)
        employer_part = round_to_minor(employer_part * factor**years + paid_in)
    holdings = final_pay.with_year(
        rights.holdings, part.basis.coming_year + 1, part.pay, part.served
    )
    rights = rights.changed(
        {**holdings, Held.EMPLOYER_PART: employer_part},
        value=round_to_minor(capital),
        worker=round_to_minor(own_part + employer_part),
        floor=round_to_minor(
            rights.floor * terms.floor**years + part.contributions.grown(terms.floor)
        ),
    )
    _, short = _capital_and_shortfall(rule, rights, part)
    return rights.changed({Held.SHORTFALL: rights.held(Held.SHORTFALL) + short})


def worth(rule: ReserveFund, rights: Rights, terms: DeclaredTerms) -> np.ndarray:
    """The unvested get their worker account. The vested get that year's share of a top-up."""
    capital, short = _capital_and_shortfall(rule, rights, terms)
    if not isinstance(terms, PartYear):
        capital = capital + short * _top_up_shares(rule, terms, short > 0)
    return np.where(terms.movements.service >= rule.vesting_years, capital, rights.worker)


def _capital_and_shortfall(
    rule: ReserveFund, rights: Rights, terms: DeclaredTerms
) -> tuple[np.ndarray, np.ndarray]:
    """Within any cap. Only vested leavers have a shortfall."""
    moves = terms.movements
    most = final_pay.largest_lump_sums(rule, final_pay.final_pay(rights.holdings), moves.retiring)
    capital = np.minimum(rights.value, most)
    protected = moves.leaving & (moves.service >= rule.vesting_years)
    return capital, formulas.shortfall(capital, rights.floor, most) * protected


def _top_up_shares(
    rule: ReserveFund, terms: DeclaredTerms, short: np.ndarray
) -> np.ndarray | float:
    longest_first = rule.terms().longest_first
    if shares := from_stored(Declaration, terms.declared).top_up_shares:
        return np.array(shares)[formulas.rank(longest_first, terms.movements.service)]
    # Method 1 kept only the totals.
    working = terms.working
    if not working["shortfalls"]:
        return float(working["reserve_before_top_ups"] > 0)
    share = float(working["top_ups"] / working["shortfalls"])
    if longest_first and 0 < share < 1 and short.any():
        cause = "its valuation did not keep how far the top-ups reached. Use `cdc reopen`"
        raise RuleError(cause, short)
    return share


def reduce(rights: Rights, share: np.ndarray) -> Rights:
    """All three accounts shrink alike."""
    holdings = final_pay.cleared(rights.holdings, share == 1)
    holdings[Held.EMPLOYER_PART] = round_to_minor(rights.held(Held.EMPLOYER_PART) * (1 - share))
    return rights.scaled(1 - share).changed(holdings)


def award(rule: ReserveFund, rights: Rights, money: np.ndarray, terms: DeclaredTerms) -> Rights:
    """It counts as the member's own money, so that they keep it however they leave."""
    money = round_to_minor(money)
    value = rights.value + money
    annuity = round_to_minor(taken_on_retiring(rights, terms) * rule.annuity_factor)
    built_up = round_to_minor(value) * rule.annuity_factor + annuity
    return rights.changed(
        {Held.ANNUITY: annuity, Holding.BUILT_UP: built_up},
        value=value,
        worker=rights.worker + money,
        floor=rights.floor + money,
    )
