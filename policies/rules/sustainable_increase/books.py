"""`sustainable-increase` in the books. A member's value is their share of the assets."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ledger.flows import Flow
from ledger.records import from_stored, to_stored
from policies.actuarial import sums
from policies.actuarial.cents import round_to_minor, split
from policies.holdings import Holding
from policies.on_the_day import PartYear
from policies.rules.benefits import Sharing, bought_with, share_out
from policies.rules.figures import cover_figures, set_aside_figure
from policies.rules.flows import RuleFlow
from policies.rules.sustainable_increase import cuts, cuts_shown, deciding, viability
from policies.rules.sustainable_increase.deciding import Solution, solve
from policies.rules.sustainable_increase.formulas import MOST_CUTS
from policies.rules.sustainable_increase.pricing import Pricing
from policies.rules.sustainable_increase.stored import Declaration, Estimate, Held
from policies.settling import DeclaredTerms, PastYear
from policies.year import Figure, Opening, Outcome, ValuationInput, Year

if TYPE_CHECKING:
    from policies.rules.sustainable_increase.rule import SustainableIncrease

_DECISION = "Adjustment to all pensions"


def take_on(rule: SustainableIncrease, opening: Opening) -> Outcome:
    """Take pensions on as they are, and share out the assets in proportion to their value."""
    pricing = pricing_at(rule, opening)
    pension = opening.balances["pension"]
    start = opening.members.pension_starts(opening.retired)

    # The coming year is paid unadjusted, so the rule solves for the years after it.
    payments, still_old = pricing.payments(pension, start)
    assets = opening.assets - payments[0] - still_old
    this_year = _year_of(opening)
    spread = cuts.brought_in(opening.assumptions.planned_cuts or [], this_year)
    planned = cuts.planned_after(spread, this_year)
    solution = solve(rule, opening, payments[1:], assets, pricing.inflation[1:], planned)
    factors = np.append(1, solution.factors)
    values = pension * pricing.unit_values(factors, start)
    opening.accounts.bring_to(Flow.OPENING, split(opening.assets, values))
    sharing = Sharing(opening.assets / sums.total(values) if values.any() else 1.0, 1.0)

    label = "First adjustment, if the year goes as expected"
    first_adjustment = Figure("first_adjustment", label, solution.first_rate)
    priced = viability.Priced(pricing, factors, pricing.unit_values(factors, start), solution.cover)
    tests = viability.at_the_opening(rule, opening, priced)
    # The opening decides nothing, so the cuts stand as they were given.
    declaration = replace(
        _declaration(opening, solution, sharing),
        planned=planned,
        cuts=spread,
        expected=solution.factors[:MOST_CUTS].tolist() if spread else None,
    )
    return replace(
        _outcome(opening, pension, opening.retired, declaration, tests),
        working=[
            *deciding.working(opening, pricing, solution),
            first_adjustment,
            *cover_figures(opening, pension * pricing.of_the_cover(factors, start)),
            *(deciding.planned_working(planned) if spread else []),
            *cuts_shown.working(spread, this_year, applied_through=this_year),
        ],
        cover=solution.cover,
    )


def close_year(rule: SustainableIncrease, year: Year) -> Outcome:
    """Add the year's accrual, and adjust all pensions alike so that they cost just the assets."""
    accounts = year.accounts
    moves = year.movements
    declared = from_stored(Declaration, year.declared)
    pricing = pricing_at(rule, year)
    start = year.members.pension_starts(moves.was_retired)

    # 1. Pay earns pension. A pensioner's death ends theirs, while any other death pays its value.
    lapsed = moves.died & moves.was_retired
    new_money = year.contributions.grown(year.fund_return)
    transferred_in = year.transfers_in.grown(year.fund_return)
    earned, set_aside = accrual(rule, year, new_money, transferred_in, lapsed)
    unadjusted = (year.held(Held.ACCRUED) + earned) * ~lapsed
    if year.method > 1:  # pay that is taken back can cancel a pension, but no more
        unadjusted = np.maximum(unadjusted, 0)

    # 2. The adjustments that the assets can pay for. The first is made now.
    payments, still_old = pricing.payments(unadjusted, start)
    assets = year.assets - sums.total(set_aside) - still_old
    solution = solve(rule, year, payments, assets, pricing.inflation, declared.planned)
    factors = solution.factors
    adjusted = round_to_minor(unadjusted * factors[0])
    unit_values = pricing.unit_values(factors, start)

    # 3. Each member's value becomes that of their pension, by one posting for each cause.
    grown = accounts.opening_value * year.fund_return**year.settled.rest + new_money
    accounts.bring_to(RuleFlow.CREDIT, grown - year.pensions.grown(year.fund_return))
    accounts.bring_to(RuleFlow.MORTALITY, set_aside, lapsed)
    accrual_gain = earned * factors[0] * unit_values + set_aside - new_money
    accounts.add(RuleFlow.ACCRUAL, accrual_gain * ~lapsed)
    if (as_before := year.with_earlier_partners) is not None:
        accounts.bring_to(
            Flow.SURVIVOR_PENSION, adjusted * unit_values + set_aside, year.inheriting
        )
        unchanged = replace(pricing, members=as_before).unit_values(factors, start)
        accounts.add(RuleFlow.PARTNERS, adjusted * (unit_values - unchanged))
    sharing = share_out(year, adjusted * unit_values, set_aside)
    set_aside = set_aside * sharing.on_set_aside

    # 4. Retiring early turns a pension into one of equal value that starts now.
    new_start = np.where(moves.retiring, 0, start)
    price = pricing.unit_values(factors, new_start)
    early = moves.retiring & (start > 0)
    kept = np.where(early, bought_with(adjusted * unit_values, price), adjusted)

    # 5. The money set aside buys pension at that price too. Those who go are paid their value.
    bought = bought_with(set_aside * ~moves.leaving, price)
    accrued = round_to_minor(kept + bought) * ~moves.leaving
    accounts.close_accounts(moves.leaving, moves.retired)

    level_cost = sums.total(payments) + still_old
    old_level = float(1 / factors[0]) if year.basis.delayed else None
    priced = viability.Priced(pricing, factors, unit_values, solution.cover)
    tests = viability.of_the_year(rule, year, priced, earned, declared.tested)
    totals = cuts.Totals(
        _year_of(year), declared.planned, float(factors[0]), solution.planned, bool(payments.any())
    )
    spread = cuts.after_a_valuation(cuts.as_the_year_began(year, declared), totals)
    declaration = replace(_declaration(year, solution, sharing), old_level=old_level, cuts=spread)
    outcome = _outcome(year, accrued, moves.retired, declaration, tests)
    holdings = dict(outcome.holdings)
    if old_level is not None:
        going_on = moves.was_retired & moves.retired
        holdings[Holding.DELAYED] = delayed(accrued, year.pension, going_on, old_level)
    return replace(
        outcome,
        holdings=holdings,
        adjustment=Figure("adjustment", _DECISION, solution.first_rate),
        adjusted=(unadjusted, adjusted),
        reason=solution.reason,
        working=[
            set_aside_figure(set_aside),
            Figure("level_cost", "Cost of pensions without any change", level_cost, "money"),
            *deciding.working(year, pricing, solution),
            Figure("cut", "Cut made now", min(solution.first_rate, 0.0)),
            *deciding.planned_working(solution.planned),
            *cover_figures(year, accrued * pricing.of_the_cover(factors, new_start)),
            *deciding.published_working(rule, year),
            *cuts_shown.working(spread, totals.year, _applied_through(year)),
        ],
        tables=[*outcome.tables, *deciding.one_off_tables(rule, solution)],
        notes=[
            *_notes(year, declared, earning=(earned > 0) & ~lapsed),
            *deciding.notes(rule, year, solution),
            *tests.notes,
        ],
    )


def given_estimates(now: ValuationInput | DeclaredTerms) -> dict[str, list[float]]:
    """The estimates that this valuation was given, in place of the scheme file's."""
    return {name.value: rates for name in Estimate if (rates := getattr(now.assumptions, name))}


def pricing_at(rule: SustainableIncrease, now: ValuationInput | DeclaredTerms) -> Pricing:
    given = given_estimates(now)
    returns = rule.estimate(Estimate.EXPECTED_RETURN, given)
    return Pricing.at(now, returns, rule.estimate(Estimate.INFLATION, given))


def accrual(
    rule: SustainableIncrease,
    year: Year | PastYear | PartYear,
    new_money: np.ndarray,
    transferred_in: np.ndarray,
    lapsed: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The pension that pay has earned, and the money set aside to buy pension or be paid out."""
    if rule.accrual_rate is None:
        return np.zeros(len(new_money), np.int64), new_money
    moves = year.movements
    # Money that comes after someone has gone, and earns nothing, is theirs.
    earns_nothing = lapsed | (moves.leaving & (year.pay == 0) & ~year.paid_for_other_years)
    set_aside = np.where(earns_nothing, new_money, transferred_in)
    return round_to_minor(year.pay * rule.accrual_rate), set_aside


def delayed(
    accrued: np.ndarray, old_pension: np.ndarray, going_on: np.ndarray, old_level: float
) -> np.ndarray:
    """`Holding.DELAYED`. A pension that is going on stays at its very cent, with any new part."""
    old_pension = old_pension * going_on
    new_part = accrued - round_to_minor(old_pension / old_level)
    return old_pension + round_to_minor(new_part * old_level) - accrued


def _declaration(now: ValuationInput, solution: Solution, sharing: Sharing) -> Declaration:
    """As far as an opening and a later valuation make it alike."""
    return Declaration(
        solution.planned,
        given_estimates(now),
        *sharing,
        published_inflation=now.assumptions.published_inflation,
        is_level=solution.is_level or None,
    )


def _outcome(
    now: ValuationInput,
    accrued: np.ndarray,
    retired: np.ndarray,
    declaration: Declaration,
    tests: viability.Tests,
) -> Outcome:
    return Outcome(
        pension=accrued * retired,
        built_up=accrued,
        adjustment=Figure("adjustment", _DECISION, None),
        reason="increase",
        declared=to_stored(replace(declaration, tested=tests.kept)),
        holdings={
            Held.ACCRUED: accrued,
            Held.LAST_VALUE: now.accounts.opening_value,
            Held.TRANSFER_VALUE: now.accounts.value,
            **tests.holdings,
        },
        working=[],
        tables=[*tests.tables, *cuts_shown.tables(declaration.cuts or [], _year_of(now))],
        notes=tests.notes,
    )


def _year_of(now: ValuationInput) -> int:
    return now.basis.coming_year - 1


def _applied_through(year: Year) -> int:
    """The last valuation whose adjustment has reached a payment. A delay can last all year."""
    earlier = year.earlier_basis
    return _year_of(year) - (2 if earlier.delayed == earlier.payments_per_year else 1)


def _notes(year: Year, declared: Declaration, earning: np.ndarray) -> list[str]:
    notes = [
        f"{name} was given last year and is not now, so the scheme file's was used."
        for name in declared.estimates
        if name not in given_estimates(year)
    ]
    if unpaid := int((earning & (year.contributions.total == 0)).sum()):
        notes.append(f"Members who earned pension but paid nothing: {unpaid:,}.")
    return notes
