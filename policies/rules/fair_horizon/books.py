"""`fair-horizon` in the books. Equations are those of Boelaars and Broeders."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ledger.flows import Flow
from ledger.records import from_stored, to_stored
from policies.actuarial import sums
from policies.actuarial.cents import round_to_minor, split
from policies.actuarial.mortality import AGES
from policies.formula import RuleError
from policies.holdings import Holding
from policies.rules.benefits import bought_with, share_out
from policies.rules.fair_horizon import formulas
from policies.rules.fair_horizon.delay import Delay
from policies.rules.fair_horizon.levels import Levels, a_year_on
from policies.rules.fair_horizon.pricing import Pricing
from policies.rules.fair_horizon.stored import Declaration, Held, bought_holding
from policies.rules.figures import cover_figures, direction, set_aside_figure
from policies.rules.flows import RuleFlow
from policies.settling import DeclaredTerms
from policies.year import Column, Figure, Opening, Outcome, ValuationInput, Workings, Year

if TYPE_CHECKING:
    from policies.rules.fair_horizon.rule import FairHorizon, FairHorizonAssumptions

_DECISION = "Change in the coming year's pensions"


@dataclass(frozen=True)
class _Allocation:
    """How the year's investment result falls on the horizons. Returns are factors."""

    earlier_values: np.ndarray  # [last year's horizon] of all members' payments
    adjustment: formulas.Adjustment
    matching: float  # the return that would have left every level as it was
    inflation: float  # 1 unless benefits are indexed

    @property
    def factors(self) -> np.ndarray:
        """[today's horizon] The factor on each level, with inflation."""
        return a_year_on(self.adjustment.factor) * self.inflation


def first_declaration() -> Declaration:
    """For a scheme that starts empty: it owes nothing, so its curve does not matter."""
    return Declaration(
        factors={},
        values=[0.0] * AGES,
        payments_per_year=1,
        curve=[0.0] * (AGES + 1),
        price_index=None,
    )


def take_on(rule: FairHorizon, opening: Opening) -> Outcome:
    """Scale all opening pensions by one factor, so that they are worth just the assets."""
    pricing = pricing_at(rule, opening)
    start = opening.members.pension_starts(opening.retired)
    pension = opening.balances["pension"]
    values = pension * pricing.of_a_level(start)
    opening.accounts.bring_to(Flow.OPENING, split(opening.assets, values))

    cover = opening.assets / sums.total(values) if values.any() else 1.0
    notes = []
    if abs(cover - 1) > 1e-6:
        notes.append(f"Every pension was scaled by {cover:.6f}, so that liabilities equal assets.")
    nothing_yet = Levels(bought={}, factors={}, since=np.zeros(len(pension)), start=start)
    outcome = _outcome(rule, opening, nothing_yet, pension * cover, pricing, opening.retired)
    scaling = Figure("scaling", "Factor on every opening pension", cover, "number")
    return replace(
        outcome,
        working=[scaling, *outcome.working],
        notes=notes,
        cover=cover,
    )


def close_year(rule: FairHorizon, year: Year) -> Outcome:
    """Adjust every level, so that all are worth just the assets, and buy new ones."""
    accounts = year.accounts
    moves = year.movements
    alive = ~moves.died
    pricing = pricing_at(rule, year)
    allocation = _allocate(rule, year)

    # 1. Last year's levels are valued on today's curve, and those of the dead lapse. The year's
    # contributions are set aside with the fund's return: they take no part in the adjustment.
    last_years = Levels.stored(year, moves.was_retired)
    unadjusted = last_years.a_year_on()
    set_aside = year.contributions.grown(year.fund_return) + pricing.provisional_money(year.settled)
    held = pricing.values(unadjusted) * alive + set_aside
    if (as_before := year.with_earlier_partners) is None:
        accounts.bring_to(RuleFlow.INTEREST, held, alive)
    else:
        accounts.bring_to(Flow.SURVIVOR_PENSION, held, year.inheriting)
        unchanged = replace(pricing, members=as_before).values(unadjusted) + set_aside
        accounts.bring_to(RuleFlow.INTEREST, unchanged, alive)
        accounts.bring_to(RuleFlow.PARTNERS, held, alive)
    accounts.bring_to(RuleFlow.MORTALITY, set_aside, moves.died)

    # 2. Each horizon takes its share of what the fund earned beyond matching bonds (Eq. C8).
    adjusted = unadjusted.times(allocation.factors)
    values = pricing.values(adjusted) * alive
    accounts.bring_to(RuleFlow.ADJUSTMENT, values + set_aside)

    # 3. One factor on all levels takes up the rest, such as deaths and changes of basis.
    # Instalments that stay at the old level are owed as they are, and take no part in it.
    delay = Delay.of(year, pricing.log_prices, last_years, year.pension)
    still_old = delay.old_level * delay.price if delay else 0.0
    if delay:
        values = values - adjusted.first() * delay.price
        accounts.bring_to(RuleFlow.DELAY, values + still_old + set_aside)
    experience, on_set_aside = share_out(year, values, set_aside + still_old)
    set_aside = set_aside * on_set_aside
    adjusted = adjusted.times(experience)

    # 4. Whoever leaves or retires early gives up their levels, for what those are worth.
    early = moves.retiring & (adjusted.start > 0)
    kept = replace(
        adjusted,
        since=np.where(early | moves.leaving, year.basis.coming_year - 1, adjusted.since),
        start=np.where(early, 0, adjusted.start),
    )

    # 5. A leaver is paid that money. For anyone else it buys a level pension, as contributions do.
    money = (set_aside + values * experience * early) * ~moves.leaving
    bought = bought_with(money, pricing.of_a_level(kept.start))
    accounts.close_accounts(moves.leaving, moves.retired)

    changes = allocation.factors * experience - 1
    outcome = _outcome(rule, year, kept, bought, pricing, moves.retired, on_set_aside)
    holdings = dict(outcome.holdings)
    if delay:
        holdings[Holding.DELAYED] = delay.excess(year, adjusted, pricing)
    return replace(
        outcome,
        holdings=holdings,
        adjusted=(unadjusted.first() * alive, adjusted.first() * alive),
        adjustment=Figure("adjustment", _DECISION, float(changes[0])),
        reason=direction(year.fund_return - allocation.matching, "ahead", "behind", "level"),
        working=[*_working(rule, year, allocation, set_aside, experience), *outcome.working],
        tables=[_table_by_horizon(allocation, changes)],
        notes=_notes(allocation),
    )


def _curve(now: ValuationInput | DeclaredTerms) -> np.ndarray:
    if now.curve is None:
        raise RuleError("it needs a zero curve: give one with --curve")
    return now.curve


def _price_index(rule: FairHorizon, now: ValuationInput) -> float | None:
    assumptions: FairHorizonAssumptions = now.assumptions
    if rule.indexed != (assumptions.price_index is not None):
        raise RuleError("--price-index is for index-linked benefits, and they always need it")
    return assumptions.price_index


def pricing_at(rule: FairHorizon, now: ValuationInput | DeclaredTerms) -> Pricing:
    design = rule.design(now.basis.payments_per_year)
    log_prices = design.own_discount if design.fixed else design.own_discount + _curve(now)
    return Pricing(now.basis, now.members, log_prices)


def _allocate(rule: FairHorizon, year: Year) -> _Allocation:
    declared = from_stored(Declaration, year.declared)
    inflation = 1.0
    if rule.indexed and declared.price_index and (index := _price_index(rule, year)):
        inflation = index / declared.price_index
    design = rule.design(year.basis.payments_per_year)
    earlier_values = np.array(declared.values)
    found = formulas.adjust(
        design,
        earlier_values[:, None],
        # Last year's prices under today's design, so that a change of basis counts as experience.
        before=formulas.prices_on(design, np.array(declared.curve)[:, None]),
        now=formulas.prices_on(design, _curve(year)[:, None]),
        returns=formulas.Returns(
            fund=np.array([year.fund_return]),
            cash=np.array([math.exp(-declared.curve[1])]),
            inflation=np.array([inflation]),
        ),
    )
    adjustment = formulas.Adjustment(*(figures[..., 0] for figures in found))
    return _Allocation(earlier_values, adjustment, float(adjustment.matching), inflation)


def _outcome(
    rule: FairHorizon,
    now: ValuationInput,
    levels: Levels,
    bought: np.ndarray,
    pricing: Pricing,
    retired: np.ndarray,
    on_set_aside: float = 1.0,
) -> Outcome:
    """Add this valuation's purchases to the levels. The nearest level is a pensioner's pension."""
    closed_year = now.basis.coming_year - 1
    levels = levels.with_purchase(closed_year, bought)
    first = levels.first()
    pension = round_to_minor(np.maximum(first, 0) * retired)
    declaration = Declaration(
        factors={str(year): row.tolist() for year, row in levels.factors.items()},
        values=pricing.by_horizon(levels).tolist(),
        payments_per_year=now.basis.payments_per_year,
        curve=_curve(now).tolist(),
        price_index=_price_index(rule, now),
        on_set_aside=on_set_aside,
    )
    return Outcome(
        pension=pension,
        built_up=first,
        adjustment=Figure("adjustment", _DECISION, None),
        reason="level",
        declared=to_stored(declaration),
        working=cover_figures(now, pricing.of_the_cover(levels)),
        holdings={bought_holding(closed_year): bought, Held.SINCE: levels.since},
    )


def _working(
    rule: FairHorizon, year: Year, allocation: _Allocation, set_aside: np.ndarray, experience: float
) -> list[Figure]:
    mismatch = year.fund_return - allocation.matching
    working = [
        Figure("matching", "Return on the matching bonds", allocation.matching - 1),
        Figure("mismatch", "Fund's return less the matching return", mismatch),
    ]
    if rule.indexed:
        working.append(Figure("inflation", "Rise in the price index", allocation.inflation - 1))
    return [
        *working,
        set_aside_figure(set_aside),
        Figure("experience", "Experience factor", experience, "number"),
        Figure("experience_change", "Change from experience", experience - 1),
    ]


def _table_by_horizon(allocation: _Allocation, changes: np.ndarray) -> Workings:
    """A row for each of today's horizons, as far as anything was owed."""
    adjustment = allocation.adjustment
    rows = int(np.flatnonzero(allocation.earlier_values >= 0.5).max(initial=0))
    earlier = slice(1, rows + 1)  # the same payments, by last year's horizons
    return Workings(
        "horizons",
        "Adjustment by horizon",
        [
            Column("horizon", "Years ahead", "count", list(range(rows))),
            Column(
                "value", "Value a year ago", "money", allocation.earlier_values[earlier].tolist()
            ),
            Column("bond_return", "Bond return", "rate", (adjustment.bond[earlier] - 1).tolist()),
            Column("alpha", "α", "number", adjustment.alpha[earlier].tolist()),
            Column("adjustment", "Adjustment", "rate", (adjustment.factor[earlier] - 1).tolist()),
            Column("change", "Change in all", "rate", changes[:rows].tolist()),
        ],
    )


def _notes(allocation: _Allocation) -> list[str]:
    stopped = np.flatnonzero((allocation.adjustment.factor == 0) & (allocation.earlier_values > 0))
    if not len(stopped):
        return []
    return [f"Levels stopped at zero at {len(stopped)} horizons, from {stopped[0] - 1} years on."]
