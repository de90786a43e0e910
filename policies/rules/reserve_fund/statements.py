"""What `reserve-fund` tells members: its sentences, the scheduled pension, and top-ups to come."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ledger.accounts import Account
from policies.abilities import MemberFacts
from policies.closing import Prospects
from policies.explaining import (
    Explanation,
    LeavingTerms,
    Standing,
    ValuedYear,
    usual_explanation,
)
from policies.rules.reserve_fund.formulas import shortfall
from policies.year import Figure

if TYPE_CHECKING:
    from policies.rules.reserve_fund.rule import ReserveFund


def explanation(rule: ReserveFund, year: ValuedYear, standing: Standing) -> Explanation:
    """Those who go have no part in the rebate."""
    told = usual_explanation(year, standing)
    # The stored reason goes by the cents that were swept, of which empty accounts have none.
    is_capped = year.fund_return > rule.ceiling_rate
    why = "reason_capped" if is_capped else "reason_full"
    if not year.working.get("rebate"):
        return replace(told, why=[why])
    if standing is Standing.GONE:
        return replace(told, why=[why, "reason_no_rebate"], own_rate=year.working["capped_return"])
    return replace(told, why=[f"{why}_rebate"])


def leaving_terms(rule: ReserveFund, service: int) -> LeavingTerms:
    capped = ("retirement_cap",) if rule.max_replacement_rate else ()
    if service >= rule.vesting_years:
        return LeavingTerms(("death_vested", "death_amount"), capped)
    if rule.unvested_employer_rate is not None:
        return LeavingTerms(("death", "death_unvested_employer"), capped)
    return LeavingTerms(("death",), capped)


def member_facts(rule: ReserveFund, prospects: Prospects) -> list[MemberFacts]:
    """Each member's scheduled pension and vesting date."""
    vesting = Figure("vesting_date", "vesting_date", rule.vesting_years, "anniversary")
    return [
        MemberFacts([Figure("scheduled", "scheduled", pension, "money"), vesting])
        for pension in _scheduled(rule, prospects).tolist()
    ]


def protected(
    rule: ReserveFund, pensions: np.ndarray, cover: np.ndarray, prospects: Prospects
) -> np.ndarray:
    """[member, scenario] What the pensions that accounts would buy come to at retirement."""
    valued = prospects.valued

    # A vested member is held to the cap, and topped up as far as the reserve covers shortfalls.
    final_pay = np.where(prospects.final_pay > 0, prospects.final_pay, np.inf)
    most = (final_pay * (rule.max_replacement_rate or np.inf))[:, None]
    short = shortfall(pensions, _scheduled(rule, prospects)[:, None], most)
    if_vested = np.minimum(pensions, most) + cover * short

    # Whoever retires unvested gets their own part, taken to grow as the account does.
    to_come = prospects.accumulate(1.0)
    own = valued.balances[Account.WORKER] + to_come * prospects.own_share
    whole = valued.balances[Account.CAPITAL] + to_come
    if_unvested = pensions * (own / np.maximum(whole, 1))[:, None]

    vested = valued.service + prospects.years >= rule.vesting_years
    return np.where(vested[:, None], if_vested, if_unvested)


def _scheduled(rule: ReserveFund, prospects: Prospects) -> np.ndarray:
    floor = prospects.valued.balances[Account.FLOOR]
    return rule.scheduled(floor, prospects.years, prospects.accumulate)
