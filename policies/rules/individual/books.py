"""`individual` in the books."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ledger.accounts import Account
from ledger.flows import Flow
from policies.accounts import Accounts
from policies.actuarial import sums
from policies.actuarial.cents import nearest_minor, round_to_minor, split
from policies.rules.benefits import has_holders
from policies.rules.figures import credited_figure
from policies.rules.flows import RuleFlow
from policies.rules.individual.stored import Held
from policies.year import Figure, Opening, Outcome, Year

if TYPE_CHECKING:
    from policies.rules.individual.rule import Individual


def take_on(rule: Individual, opening: Opening) -> Outcome:
    """Share out the assets in proportion to the opening balances."""
    capital = opening.balances["capital"]
    opening.accounts.bring_to(Flow.OPENING, split(opening.assets, capital))

    total = int(capital.sum())
    cover = opening.assets / total if total else 1.0
    notes = []
    if total != opening.assets:
        notes.append(
            f"There is no reserve, so every balance was scaled by {cover:.6f} to meet the assets."
        )
    return replace(
        _outcome(rule, opening.accounts, taken=np.zeros_like(capital), credited=None),
        working=[Figure("scaling", "Factor on every opening balance", cover, "number")],
        notes=notes,
        cover=cover,
    )


def close_year(rule: Individual, year: Year) -> Outcome:
    """Credit the fund's return, so that the accounts add up to the assets."""
    accounts = year.accounts
    moves = year.movements
    growth = year.fund_return

    # 1. Each account earns the fund's return, and each contribution does from its own date.
    exact = accounts.opening_value * growth + year.contributions.grown(growth)
    total = sums.total(exact)
    # Only a payment into the reserve, which this rule does not keep, leaves more than cents over.
    earned = year.assets if abs(year.assets - total) < 1 else nearest_minor(total, year.method)
    accounts.bring_to(RuleFlow.CREDIT, split(earned, exact), source=Account.ASSETS)

    # 2. Any such payment is shared in proportion to the accounts, like the gain on interim terms.
    if has_holders(year, exact):
        accounts.add(RuleFlow.EXPERIENCE, split(year.assets - earned, exact))

    # 3. Whoever retires, transfers or dies is paid their account.
    accounts.close_accounts(moves.leaving, moves.retired)
    taken = accounts.lump_sums * moves.retiring + year.settled.on_retiring
    outcome = _outcome(rule, accounts, taken, credited=growth - 1)
    return replace(outcome, working=[credited_figure(growth - 1)])


def _outcome(
    rule: Individual, accounts: Accounts, taken: np.ndarray, credited: float | None
) -> Outcome:
    """The scheme pays no pensions. What is built up is the annuity that an account would buy.

    `taken` are the lump sums of those who retired in the year.
    """
    annuity = round_to_minor(taken * rule.annuity_factor)
    return Outcome(
        pension=np.zeros(len(taken), np.int64),
        built_up=accounts.value * rule.annuity_factor + annuity,
        adjustment=Figure("adjustment", "Rate credited", credited),
        credited=credited,
        reason="return",
        declared={},
        working=[],
        holdings={Held.ANNUITY: annuity},
    )
