"""`reserve-fund` in the books, after section 2.2 of Lucas and Smith.

A member has three accounts. Only `capital` is a liability. `worker` is what they get if they go
unvested, and `floor` is what the reserve tops them up towards if they go vested.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ledger.accounts import Account
from ledger.flows import Flow
from ledger.records import from_stored, to_stored
from policies.actuarial import sums
from policies.actuarial.cents import nearest_minor, round_to_minor, split
from policies.rules.flows import RuleFlow
from policies.rules.reserve_fund import final_pay, formulas
from policies.rules.reserve_fund.formulas import Terms
from policies.rules.reserve_fund.stored import MOST_AVERAGED, Declaration, Held, pay_holding
from policies.settling import PastYear
from policies.year import Figure, Opening, Outcome, Year

if TYPE_CHECKING:
    from policies.rules.reserve_fund.rule import ReserveFund

_MEMORANDUM_ACCOUNTS = (Account.WORKER, Account.FLOOR)


def take_on(rule: ReserveFund, opening: Opening) -> Outcome:
    """Book the three accounts as they are given. The rest of the assets is the reserve."""
    accounts = opening.accounts
    accounts.bring_to(Flow.OPENING, opening.balances["capital"])
    for account in _MEMORANDUM_ACCOUNTS:
        accounts.keep_memorandum(account, opening.balances[account])
    nothing = np.zeros(len(opening.members), np.int64)
    return Outcome(
        pension=nothing,
        built_up=accounts.value * rule.annuity_factor,
        adjustment=Figure("adjustment", "Rate credited", None),
        reason="full",
        declared=rule.start(),
        working=[],
        holdings={Held.ANNUITY: nothing},
    )


def close_year(rule: ReserveFund, year: Year) -> Outcome:
    """Credit the accounts, pay out those who go, and share a rebate among those who stay."""
    accounts = year.accounts
    moves = year.movements
    terms = rule.terms()

    # 1. Capital earns the return up to the ceiling (Eq. 1), and the reserve gets the rest.
    capped = min(year.fund_return, terms.ceiling)
    sweep = _credit_capital(year, capped)
    employer_part = _credit_memorandum_accounts(terms, year)

    # 2. Everyone who goes is paid a lump sum, which the reserve adds to or takes from.
    final, pay_holdings = _pay_history(year)
    most = final_pay.largest_lump_sums(rule, final, moves.retiring)
    top_up_shares, leavers_working = _value_leavers(terms, year, most)
    accounts.close_accounts(moves.leaving, moves.retired)
    for account in _MEMORANDUM_ACCOUNTS:
        accounts.keep_memorandum(account, accounts.balances[account] * ~moves.leaving)

    # 3. The reserve's target is a multiple of the usual year's lump sums.
    lump_sums = int((accounts.lump_sums + year.settled.lump_sums).sum())
    history = [lump_sums, *from_stored(Declaration, year.declared).lump_sums][:MOST_AVERAGED]
    averaged = history[: rule.reserve_years]
    usual = sum(averaged) / len(averaged)

    # 4. Part of what is above it goes to those who stay, in proportion to their capital.
    reserve = year.assets - accounts.liabilities
    remaining = int(accounts.value.sum())
    rebate = (
        nearest_minor(formulas.rebate(terms, reserve, usual), year.method) if remaining > 0 else 0
    )
    accounts.add(RuleFlow.REBATE, split(rebate, accounts.value))

    credited = capped * (1 + rebate / max(remaining, 1)) - 1
    taken = accounts.lump_sums * moves.retiring + year.settled.on_retiring
    annuity = round_to_minor(taken * rule.annuity_factor)
    if Held.SHORTFALL in year.holdings:
        pay_holdings[Held.SHORTFALL] = np.zeros(len(taken))
    return Outcome(
        pension=np.zeros(len(year.members), np.int64),
        built_up=accounts.value * rule.annuity_factor + annuity,
        adjustment=Figure("adjustment", "Rate credited, with the rebate", credited),
        credited=credited,
        reason=_reason(sweep, rebate),
        declared=to_stored(Declaration(history, top_up_shares)),
        holdings={
            Held.EMPLOYER_PART: employer_part * ~moves.leaving,
            **pay_holdings,
            Held.ANNUITY: annuity,
        },
        working=[
            Figure("ceiling_rate", "Ceiling", rule.ceiling_rate),
            Figure("capped_return", "Return up to the ceiling", capped - 1),
            Figure("sweep", "Swept into the reserve", sweep, "money"),
            *leavers_working,
            Figure("lump_sums", "Lump sums settled", lump_sums, "money"),
            Figure("reserve_target", "Reserve target", rule.reserve_multiple * usual, "money"),
            Figure("reserve_before_rebate", "Reserve before the rebate", reserve, "money"),
            Figure("rebate", "Rebate to remaining accounts", rebate, "money"),
        ],
    )


def _credit_capital(year: Year, capped: float) -> int:
    """Credit the capped return. Returns the sweep: what the full return would have added."""
    accounts = year.accounts

    def capital_at(factor: float) -> np.ndarray:
        return accounts.opening[Account.CAPITAL] * factor + year.contributions.grown(factor)

    accounts.bring_to(RuleFlow.CREDIT, capital_at(capped), source=Account.ASSETS)
    sweep = int((round_to_minor(capital_at(year.fund_return)) - accounts.value).sum())
    accounts.move_total(RuleFlow.SWEEP, Account.ASSETS, Account.RESERVE, sweep)
    return sweep


class Memorandum(NamedTuple):
    """The accounts that stand outside the balance sheet."""

    worker: np.ndarray
    employer_part: np.ndarray  # of `worker`
    floor: np.ndarray


def memorandum_accounts(
    terms: Terms,
    year: Year | PastYear,
    worker: np.ndarray,
    employer_part: np.ndarray,
    floor: np.ndarray,
) -> Memorandum:
    """A year on from the balances given."""
    # A member's own contributions earn the fund's whole return.
    own_part = (worker - employer_part) * year.fund_return + year.employee.grown(year.fund_return)
    # Where the unvested get the employer's too, those earn a fixed rate (section 5.1).
    if factor := terms.employer_factor:
        employer_part = round_to_minor(
            employer_part * factor + year.contributions.grown(factor) - year.employee.grown(factor)
        )
    floor = floor * terms.floor + year.contributions.grown(terms.floor)
    return Memorandum(own_part + employer_part, employer_part, floor)


def _credit_memorandum_accounts(terms: Terms, year: Year) -> np.ndarray:
    """Credit `worker` and `floor`. Returns the part of `worker` that the employer paid."""
    accounts = year.accounts
    worker, floor = (accounts.opening[account] for account in _MEMORANDUM_ACCOUNTS)
    credited = memorandum_accounts(terms, year, worker, year.held(Held.EMPLOYER_PART), floor)
    accounts.keep_memorandum(Account.WORKER, credited.worker)
    accounts.keep_memorandum(Account.FLOOR, credited.floor)
    return credited.employer_part


def _pay_history(year: Year) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Each member's final pay, and the holdings from which later years will work it out."""
    coming_year = year.basis.coming_year
    if year.method == 1:  # the mean of yearly figures, in which a part year weighs as a whole one
        latest = {pay_holding(coming_year): year.yearly_pay}
        return final_pay.final_pay({**year.holdings, **latest}), latest
    holdings = final_pay.with_year(year.holdings, coming_year, year.pay, year.served)
    return final_pay.final_pay(holdings), final_pay.cleared(holdings, year.movements.leaving)


def _value_leavers(terms: Terms, year: Year, most: np.ndarray) -> tuple[list[float], list[Figure]]:
    """Bring each leaver's capital to the lump sum that they are due.

    Returns the share of each rank's shortfalls that was met, and the working.
    """
    accounts = year.accounts
    moves = year.movements
    vested = moves.service >= terms.vesting_years
    vested_leavers = moves.leaving & vested

    # The unvested get their worker account, and the reserve gains or bears the difference.
    liabilities_before = accounts.liabilities
    worker = accounts.balances[Account.WORKER]
    accounts.bring_to(RuleFlow.FORFEITURE, worker, moves.leaving & ~vested)
    forfeited = liabilities_before - accounts.liabilities

    # The vested get their capital, up to any cap.
    accounts.bring_to(RuleFlow.CAP, np.minimum(accounts.value, most), vested_leavers)

    # The reserve then meets their shortfalls from the floor, rank by rank, while it lasts.
    reserve = year.assets - accounts.liabilities
    floor = accounts.balances[Account.FLOOR]
    short = formulas.shortfall(accounts.value, floor, most) * vested_leavers
    short = short + year.held(Held.SHORTFALL)  # of those who were paid out on their day
    ranks = formulas.rank(terms.longest_first, moves.service)
    top_rank = int(formulas.rank(terms.longest_first, formulas.LONGEST_SERVICE))
    by_rank = np.bincount(ranks, short, minlength=top_rank + 1).astype(float)
    # The formula works on scenarios, of which the books have one.
    shares = formulas.top_up_shares(by_rank[:, None], np.array([float(reserve)]))[:, 0]
    shortfalls = int(sums.total(short))
    paid = min(shortfalls, max(reserve, 0))
    accounts.add(RuleFlow.TOP_UP, split(paid, short * shares[ranks]))
    return shares.tolist(), [
        Figure("forfeitures", "Forfeited by unvested leavers", forfeited, "money"),
        Figure("reserve_before_top_ups", "Reserve before top-ups", reserve, "money"),
        Figure("shortfalls", "Vested leavers' shortfalls from their floor", shortfalls, "money"),
        Figure("top_ups", "Top-ups paid", paid, "money"),
    ]


def _reason(sweep: int, rebate: int) -> str:
    if sweep > 0:
        return "capped_rebate" if rebate else "capped"
    return "full_rebate" if rebate else "full"
