"""`return-smoothing` in the books. Equations are those of Bams, Schotman and Tyagi."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ledger.flows import Flow
from ledger.records import from_stored, to_stored
from policies.actuarial import sums
from policies.actuarial.cents import round_to_minor
from policies.holdings import Holding
from policies.rules import figures
from policies.rules.flows import RuleFlow
from policies.rules.return_smoothing.formulas import declared_growth, payout_rates
from policies.rules.return_smoothing.stored import Declaration
from policies.year import Basis, Figure, Opening, Outcome, ValuationInput, Year

if TYPE_CHECKING:
    from policies.rules.return_smoothing.rule import ReturnSmoothing


def take_on(rule: ReturnSmoothing, opening: Opening) -> Outcome:
    """Book the accounts as they are given, and declare the first rate and pensions."""
    opening.accounts.bring_to(Flow.OPENING, opening.balances["capital"])
    years_left = opening.balances["payments_left"]
    notes = []
    if (years_left > rule.payout_years).any():
        notes.append(
            f"Some payments_left are over payout_years, {rule.payout_years}. They count years, "
            "however often pensions are paid."
        )
    return replace(_declare(rule, opening, years_left, np.zeros_like(years_left)), notes=notes)


def close_year(rule: ReturnSmoothing, year: Year) -> Outcome:
    """Credit the rate that was declared a year ago, and declare the next."""
    accounts = year.accounts
    moves = year.movements
    declared = from_stored(Declaration, year.declared)
    growth = declared.growth

    # 1. Accounts earn the declared factor. Contributions and pensions count from their dates.
    new_money = year.contributions.grown(growth)
    drawn_down = accounts.opening_value * growth**year.settled.rest - year.pensions.grown(growth)
    accounts.bring_to(RuleFlow.CREDIT, drawn_down + new_money)

    # 2. A pensioner has one year fewer to come, and whoever retires now has the whole term.
    a_year_fewer = np.maximum(year.held(Holding.PAYMENTS_LEFT) - 1, 0)
    years_left = np.where(moves.was_retired, a_year_fewer, rule.payout_years)

    # 3. When a term ends, odd cents go to the reserve and any late contribution is paid out.
    finished = moves.retired & (years_left == 0)
    accounts.bring_to(RuleFlow.ROUNDING, new_money, finished)
    accounts.close_accounts(moves.leaving | finished, moves.retired)

    # 4. The coming year's factor and pensions.
    outcome = _declare(rule, year, years_left * moves.retired, year.pension, growth)
    return replace(
        outcome,
        finished=finished,
        credited=growth - 1,
        reason=figures.direction(declared.funding - 1, "above", "below", "on_target"),
        working=[figures.credited_figure(growth - 1), *outcome.working],
    )


class Payout(NamedTuple):
    """What accounts pay, or would pay from retirement."""

    pension: np.ndarray
    built_up: np.ndarray
    first_rate: float  # the pension that a capital of 1 pays over the whole term
    holdings: dict[str, np.ndarray]


def pensions(
    rule: ReturnSmoothing,
    growth: float,
    basis: Basis,
    value: np.ndarray,
    years_left: np.ndarray,
    old_pension: np.ndarray,
    delay_left: np.ndarray | float = 1.0,
) -> Payout:
    """A pension spreads the account evenly over the years left (Eq. 3). With none left, it is 0.

    A term that began within a year ends with a part of one, which is spread over that whole year.
    """
    most_years = max(math.ceil(years_left.max(initial=0)), rule.payout_years)
    rates = payout_rates(np.array([growth]), basis.fractions, most_years + 1)[:, 0]
    whole, part = np.divmod(np.where(years_left > 0, np.maximum(years_left, 1), 0), 1)
    rate = rates[whole.astype(np.int64)]
    between = np.flatnonzero(part)
    longer = rates[whole[between].astype(np.int64) + 1]
    rate[between] = 1 / ((1 - part[between]) / rate[between] + part[between] / longer)
    pension = round_to_minor(value * rate)

    holdings = {}
    if basis.delayed:
        # What is left after the instalments at the old level pays for the others. That cannot be
        # done in the last year, which must use the account up, or if they would take it all.
        first = growth ** (basis.fractions[: basis.delayed] - 1)
        first_cost = np.full(len(value), sums.total(first) / basis.payments_per_year) * delay_left
        rest = value - old_pension * first_cost
        delays = (old_pension * first_cost > 0) & (years_left > 1) & (rest > 0)
        pension[delays] = round_to_minor(rest[delays] / (1 / rate[delays] - first_cost[delays]))
        holdings[Holding.DELAYED.value] = (old_pension - pension) * delays
    first_rate = float(rates[rule.payout_years])
    built_up = np.where(years_left > 0, pension, value * first_rate)
    return Payout(pension, built_up, first_rate, holdings)


def _declare(
    rule: ReturnSmoothing,
    now: ValuationInput,
    years_left: np.ndarray,
    old_pension: np.ndarray,
    old_growth: float | None = None,
) -> Outcome:
    """Set the coming year's factor from the funding ratio (Eq. 6), and every pension at it."""
    funding = figures.funding(now, if_empty=1.0)
    growth = declared_growth(1 + rule.expected_return, rule.adjustment_speed, funding)
    payout = pensions(rule, growth, now.basis, now.accounts.value, years_left, old_pension)
    return Outcome(
        pension=payout.pension,
        built_up=payout.built_up,
        adjustment=figures.declared_figure(growth - 1),
        reason="on_target",
        declared=to_stored(Declaration(growth, funding, old_growth if now.basis.delayed else None)),
        holdings={Holding.PAYMENTS_LEFT: years_left, **payout.holdings},
        working=[
            figures.funding_figure(funding),
            Figure("expected_return", "Expected return", rule.expected_return),
            Figure("adjustment_speed", "Adjustment speed α", rule.adjustment_speed, "number"),
            Figure("growth", "I = (1 + expected return) × F^α", growth, "number"),
            Figure("payout_rate", "First pension for a capital of 1", payout.first_rate),
        ],
    )
