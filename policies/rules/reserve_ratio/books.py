"""`reserve-ratio` in the books. Equations are those of Goecke (2018), and rates are logs.

The accounts hold a *base* pension. A reserve-neutral scheme pays that times the last funding ratio,
its *multiplier*. In any other the multiplier is 1, and the base pension is the pension.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np

from ledger.accounts import Account
from ledger.flows import Flow
from ledger.records import from_stored, to_stored
from policies.actuarial import sums
from policies.actuarial.annuities import first_instalments, whole_life
from policies.actuarial.cents import round_to_minor
from policies.flows import Flows
from policies.formula import RuleError
from policies.holdings import Holding
from policies.rules import figures
from policies.rules.flows import RuleFlow
from policies.rules.reserve_ratio import formulas, new_pensions
from policies.rules.reserve_ratio.cover import cover_in_a_year, cover_of
from policies.rules.reserve_ratio.stored import Declaration, Held
from policies.year import Basis, Figure, Members, Opening, Outcome, Settled, ValuationInput, Year

if TYPE_CHECKING:
    from policies.rules.reserve_ratio.rule import ReserveRatio, ReserveRatioAssumptions


def first_declaration(rule: ReserveRatio) -> Declaration:
    """For a scheme that starts empty: as if it were on target."""
    steering = rule.steering
    risk_free = math.log1p(rule.risk_free_rate)
    _, risk, expected = formulas.steer(steering, steering.log_target, risk_free)
    return Declaration(
        credit=float(expected),
        drift=-math.log1p(rule.actuarial_rate),
        multiplier=rule.target_funding if rule.reserve_neutral else 1.0,
        risk=float(risk),
    )


def take_on(rule: ReserveRatio, opening: Opening) -> Outcome:
    """Book savers' capital and the value of pensioners' pensions, and declare the first rate."""
    annuities = annuities_of(rule, opening.basis)
    pension = opening.balances["pension"]
    values = opening.balances["capital"] + pension * price_of(rule, opening.basis, opening.members)
    opening.accounts.bring_to(Flow.OPENING, values)
    return _declare(rule, opening, annuities, pension, opening.retired, contributions=0.0)


def close_year(rule: ReserveRatio, year: Year) -> Outcome:
    """Credit the rate that was declared a year ago, move pensions with it, and declare the next."""
    accounts = year.accounts
    moves = year.movements
    declared = from_stored(Declaration, year.declared)
    annuities = annuities_of(rule, year.basis)
    today = year.members.lookup()
    annuity = price_of(rule, year.basis, year.members)
    base = year.pension if declared.multiplier == 1 else year.held(Held.BASE_PENSION)
    base = base * (moves.was_retired & ~moves.died)

    # 1. Every account earns the declared rate, or as much of it as the scheme can afford.
    credit = _affordable_credit(rule, year, declared, pension_values=base * annuity)
    growth = math.exp(credit)
    lowering = new_pensions.lowering(year.settled, declared, credit)
    capital = _credit_accounts(year, growth, declared.multiplier, lowering)

    # 2. Pensions in payment follow that rate, less the interest that their price counted on.
    old_base = base
    base = adjusted_base(base * lowering, credit + declared.drift, year.settled)
    adjusted = base * moves.retired

    # 3. A pensioner's value becomes that of their pension, and the reserve takes the difference.
    # On last year's basis that is due to deaths and partners, and the rest to a change of basis.
    earlier_rule = cast("ReserveRatio", year.earlier_rule)
    earlier_annuity = price_of(earlier_rule, year.earlier_basis, year.members)
    if (as_before := year.with_earlier_partners) is not None:
        values = capital + base * earlier_annuity
        accounts.bring_to(Flow.SURVIVOR_PENSION, values, moves.was_retired & year.inheriting)
        # A pension that began within the year was priced on the partner of its own day.
        going_on = moves.was_retired & (year.settled.rest == 1)
        unchanged = capital + base * price_of(earlier_rule, year.earlier_basis, as_before)
        accounts.bring_to(RuleFlow.MORTALITY, unchanged, going_on)
        accounts.bring_to(RuleFlow.PARTNERS, values, going_on)
    accounts.bring_to(RuleFlow.MORTALITY, capital + base * earlier_annuity, moves.was_retired)
    accounts.bring_to(RuleFlow.BASIS, capital + base * annuity, moves.was_retired)

    # 4. Those who go are paid their capital. That of those who are retired buys pension.
    accounts.close_accounts(moves.leaving, moves.retired)
    base = (base + round_to_minor(capital / annuity)) * moves.retired
    accounts.bring_to(RuleFlow.ROUNDING, base * annuity, moves.retired)
    delayed = old_base * moves.retired - adjusted
    if year.basis.delayed:
        accounts.add(RuleFlow.DELAY, delayed * today.of(first_months_of(rule, year.basis)))

    # 5. The coming year's rate. Those still active are expected to pay what they did this year.
    contributions = sums.total((year.contributions.total - year.transfers_in.total)[moves.active])
    still_old = sums.total(delayed) * year.basis.delayed / year.basis.payments_per_year
    outcome = _declare(rule, year, annuities, base, moves.retired, contributions, still_old)
    holdings = dict(outcome.holdings)
    if year.basis.delayed:
        multiplier = from_stored(Declaration, outcome.declared).multiplier
        holdings |= delay_holdings(year.pension, adjusted, delayed, multiplier)
    return replace(
        outcome,
        holdings=holdings,
        credited=growth - 1,
        reason=_reason(declared, credit),
        working=[*_past_years_working(rule, declared, credit), *outcome.working],
    )


def annuities_of(rule: ReserveRatio, basis: Basis) -> np.ndarray:
    """[life, horizon] The value of 1 a year for life from then on, on the prudent table."""
    q = basis.prudent.by_horizon(basis.coming_year)
    return whole_life(q, rule.actuarial_rate, basis.payments_per_year)


def price_of(
    rule: ReserveRatio, basis: Basis, members: Members, older: np.ndarray | None = None
) -> np.ndarray:
    """[member] Of a pension of 1, with any cover for a partner: now, or when so much older."""
    own = members.lookup(older).of(annuities_of(rule, basis))
    return own + cover_of(rule, basis, members, 0 if older is None else older)


def first_months_of(rule: ReserveRatio, basis: Basis) -> np.ndarray:
    """[life, horizon] The value of 1 a year, in only the instalments that stay at the old level."""
    q = basis.prudent.by_horizon(basis.coming_year)
    log_prices = -math.log1p(rule.actuarial_rate) * np.arange(q.shape[1] + 1)
    return first_instalments(q, log_prices, basis.payments_per_year, basis.delayed)


def adjusted_base(base: np.ndarray, log_change: float, settled: Settled) -> np.ndarray:
    """A pension that began within the year takes the change in proportion to the time since."""
    return round_to_minor(base * math.exp(log_change) ** settled.rest)


def delay_holdings(
    old_pension: np.ndarray, adjusted: np.ndarray, delayed: np.ndarray, multiplier: float
) -> dict[str, np.ndarray]:
    """`adjusted` are the base pensions that go on, and `delayed` what they were less that."""
    in_cash = (old_pension - round_to_minor(adjusted * multiplier)) * (adjusted > 0)
    return {Holding.DELAYED.value: in_cash, Held.DELAYED_BASE.value: delayed}


def _affordable_credit(
    rule: ReserveRatio, year: Year, declared: Declaration, pension_values: np.ndarray
) -> float:
    """The declared rate, unless a retrospective scheme must lower it (remark 7)."""
    if not rule.enforced_funding:
        return declared.credit
    capital = year.accounts.opening[Account.CAPITAL].sum()
    rest = np.broadcast_to(year.settled.rest, pension_values.shape)
    began = rest < 1  # such a pension follows the rate from when its money came in
    whole_year = capital + sums.total(pension_values * ~began) * math.exp(declared.drift)
    fractions, by_day = _by_day(year.contributions)
    by_day /= declared.multiplier
    new = new_pensions.sources(year.settled, declared)
    since = rest[new.member]
    at_no_credit = np.exp(declared.drift * since - declared.credit * new.fraction)
    fractions = np.append(fractions, new.fraction + since)
    by_day = np.append(by_day, pension_values[new.member] * new.amount * at_no_credit)
    most = year.assets / rule.enforced_funding
    return float(formulas.affordable(declared.credit, most, whole_year, by_day, fractions))


def _by_day(flows: Flows) -> tuple[np.ndarray, np.ndarray]:
    """Each fraction that occurs, in rising order, and everyone's amounts for it."""
    fractions = np.unique([one for some in flows.parts() for one in np.unique(some.fraction)])
    amounts = np.zeros(len(fractions))
    for some in flows.parts():
        np.add.at(amounts, np.searchsorted(fractions, some.fraction), some.amount.astype(float))
    return fractions, amounts


def _credit_accounts(
    year: Year, growth: float, multiplier: float, lowering: np.ndarray | float
) -> np.ndarray:
    """Credit the year's factor. Returns each member's capital, before it is rounded."""
    accounts = year.accounts
    if multiplier != 1:  # Eq. 13: each flow carries its share of the reserve
        net_outflow = year.pensions.total - year.contributions.total
        accounts.add(RuleFlow.RESERVE_SHARE, net_outflow * (1 - 1 / multiplier))
    paid_in = year.contributions.grown(growth) / multiplier
    paid_out = year.pensions.grown(growth) / multiplier
    capital = accounts.opening[Account.CAPITAL] * growth + paid_in
    in_payment = accounts.opening[Account.IN_PAYMENT] * lowering * growth**year.settled.rest
    accounts.bring_to(RuleFlow.CREDIT, capital + (in_payment - paid_out))
    return capital


def _reason(declared: Declaration, credit: float) -> str:
    if credit < declared.credit:
        return "lowered"
    return figures.direction(declared.gap or 0.0, "above", "below", "on_target")


def _past_years_working(rule: ReserveRatio, declared: Declaration, credit: float) -> list[Figure]:
    working = []
    if rule.retrospective:
        working.append(Figure("declared", "Rate declared a year ago", math.expm1(declared.credit)))
    working.append(figures.credited_figure(math.exp(credit) - 1))
    change = math.expm1(credit + declared.drift)
    working.append(Figure("pension_change", "Change in pensions in payment", change))
    return working


def _declare(
    rule: ReserveRatio,
    now: ValuationInput,
    annuities: np.ndarray,
    base: np.ndarray,
    retired: np.ndarray,
    contributions: float,
    still_old: float = 0.0,
) -> Outcome:
    """Set the coming year's rate, risk and pensions.

    `contributions` are those expected in it, and `still_old` is what a delay adds to its pensions.
    """
    accounts = now.accounts
    steering = rule.steering
    assumptions: ReserveRatioAssumptions = now.assumptions
    risk_free = _risk_free_rate(rule, assumptions)
    if assumptions.expected_contributions is not None:
        contributions = assumptions.expected_contributions

    # The distance from the target sets the risk (ALM 1), and with it the expected return (Eq. 3).
    funding = figures.funding(now, if_empty=rule.target_funding)
    steered = formulas.steer(steering, math.log(funding), math.log1p(risk_free))
    gap, risk, expected = map(float, steered)

    # The rate is that return, with the coming cash flow's effect and a part of the gap (ALM 2).
    outflow = int(accounts.lump_sums.sum()) + int(base.sum()) + still_old - contributions
    stock = 0.0 if rule.reserve_neutral else _stock_effect(now, outflow)
    credit = formulas.credit_rate(steering, gap, expected, stock)

    # Pensioners will get back the margin that the prudent table put into their price.
    margin = _safety_margin(rule, now, annuities, base)
    drift = margin - math.log1p(rule.actuarial_rate)

    # If the scheme is reserve-neutral, what is paid out takes its share of the reserve (Eq. 13).
    multiplier = funding if rule.reserve_neutral else 1.0
    share = accounts.lump_sums * (multiplier - 1)
    accounts.move(RuleFlow.RESERVE_SHARE, Account.RESERVE, Account.PAYABLE, share)
    pension = round_to_minor(base * multiplier)

    at_retirement = price_of(rule, now.basis, now.members, now.members.older_at_the_start(retired))
    next_change = math.expm1(credit + drift)
    return Outcome(
        pension=pension,
        built_up=np.where(retired, pension, accounts.value * multiplier / at_retirement),
        adjustment=figures.declared_figure(math.expm1(credit)),
        reason="on_target",
        declared=to_stored(Declaration(credit, drift, multiplier, risk, gap)),
        holdings={Held.BASE_PENSION: base} if rule.reserve_neutral else {},
        working=[
            figures.funding_figure(funding),
            Figure("target_funding", "Target funding ratio", rule.target_funding, "ratio"),
            Figure("gap", "Gap: ln F - ln target", gap),
            Figure("risk", "Risk to take, σ", risk),
            Figure("risk_free_rate", "Risk-free rate", risk_free),
            Figure("expected_log_return", "Expected log return μ", expected),
            Figure("expected_contributions", "Contributions expected", contributions, "money"),
            Figure("outflow", "Net outflow CF in the coming year", outflow, "money"),
            Figure("stock_effect", "Stock effect δ", stock),
            Figure("steering", "Speed θ × gap", rule.adjustment_speed * gap),
            Figure("log_credit", "η = μ + δ + θ × gap", credit),
            Figure("safety_margin", "Margin in the prudent table, π̂", margin),
            Figure("next_pension_change", "Change in pensions a year from now", next_change),
            *figures.cover_figures(now, base * cover_of(rule, now.basis, now.members)),
        ],
    )


def _risk_free_rate(rule: ReserveRatio, assumptions: ReserveRatioAssumptions) -> float:
    if assumptions.risk_free_rate is not None:
        return assumptions.risk_free_rate
    if rule.follow_market_rate:
        raise RuleError("the scheme follows the market rate, so it needs --risk-free-rate")
    return rule.risk_free_rate


def _stock_effect(now: ValuationInput, outflow: float) -> float:
    liabilities = now.accounts.liabilities
    if liabilities <= 0:
        return 0.0
    if liabilities <= outflow:
        raise RuleError("no members are left after the coming year's payments, so no rate exists")
    if now.assets <= outflow:
        raise RuleError("the assets are exhausted by the coming year's payments")
    return float(formulas.stock_effect(now.assets, liabilities, outflow))


def _safety_margin(
    rule: ReserveRatio, now: ValuationInput, annuities: np.ndarray, base: np.ndarray
) -> float:
    basis = now.basis
    today = now.members.lookup()
    value_in_a_year = base * today.of(np.roll(annuities, -1, axis=1))

    def expected(q: np.ndarray) -> float:
        cover = base * cover_in_a_year(rule, basis, now.members, annuities, q)
        return sums.total(value_in_a_year * (1 - today.of(q)) + cover)

    prudent_q = basis.prudent.by_horizon(basis.coming_year)
    return float(formulas.safety_margin(expected(basis.q), expected(prudent_q)))
