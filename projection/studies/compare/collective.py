"""What a rule pays each cohort, read from the probes that stand for them."""

import numpy as np

from projection.output import Condition, Output
from projection.population.model_points import NEGLIGIBLE_HEADS
from projection.simulation import Simulation
from projection.studies.claims import Claims
from projection.studies.compare.accounts import AccountTerms
from projection.studies.compare.payouts import Block, Payouts, discounts, instalment_values


def under_a_rule(
    simulation: Simulation, output: Output, terms: AccountTerms, block: Block
) -> Payouts:
    """The simulation has traced its probes. `terms` are for a lump sum that buys an annuity."""
    cohorts = block.cohorts
    cells = simulation.cells
    probes = simulation.probe_cells
    years = cohorts.years
    claims = Claims.of_probes(simulation, cells, output.trace)
    trace = claims.trace
    growth = output.series.fund_return
    discount = discounts(growth)
    going_on = output.series.condition != Condition.EXHAUSTED  # [year, scenario]

    paid_in = growth**cohorts.timing * discount[1:] * going_on
    money_worth = cohorts.opening_money[:, None] + _summed(
        cohorts.alive[:-1] * cohorts.contributions, paid_in
    )

    # A cell's lump sums are for all who go. Where some of those retire, they get the same each.
    going = (cells.died + cells.retired)[:years, probes, None]
    lump_sum = np.divide(trace.lump, going, out=np.zeros_like(trace.lump), where=going > 0)
    in_the_scheme = cells.heads[:years, probes] > 0
    still_held = cells.staying[:years, probes] > 0
    estates = lump_sum * (cohorts.died * in_the_scheme)[..., None]
    estates += trace.value * (cohorts.outlasting * still_held)[..., None]
    left_at_death = (estates / block.prices[1:, None]).sum(axis=0)
    estates_worth = (estates * discount[1:, None]).sum(axis=0)
    for heirs in claims.survivors:
        to_partners = _paid_to(heirs, growth) / NEGLIGIBLE_HEADS * going_on[:, None]
        left_at_death += (to_partners / block.prices[1:, None]).sum(axis=0)
        estates_worth += (to_partners * discount[1:, None]).sum(axis=0)

    opening = simulation.cell_points.pension[probes, None]
    pensions = np.concatenate(
        [np.broadcast_to(opening, trace.pension[:1].shape), trace.pension[:-1]]
    )
    pensions *= going_on[:, None]
    if simulation.rule.keeps_retirees:
        income = cohorts.by_pension_year(pensions * in_the_scheme[..., None])
        income_worth = _pensions_worth(income, growth, block)
        # The accounts that it is compared with go by whole years. So what a scheme pays before
        # the first of those, or at an old level, is spread over the whole pension at equal value.
        heads = cells.heads[:years, probes, None]
        beyond = np.divide(trace.beyond, heads, out=np.zeros_like(trace.beyond), where=heads > 0)
        more = (beyond * cohorts.alive[:-1, :, None] * discount[1:, None]).sum(axis=0)
        first = income[0].copy()
        income *= 1 + np.divide(more, income_worth, out=np.zeros_like(more), where=income_worth > 0)
        income_worth += more
        all_worth = income_worth + estates_worth
        return Payouts(income, left_at_death, money_worth, income_worth, all_worth, first)

    each = np.arange(len(cohorts))
    taken = np.where(
        cohorts.retires[:, None] > 0,
        lump_sum[cohorts.retires - 1, each] * going_on[cohorts.retires],
        simulation.cell_points.value[probes, None],
    )
    at_cost = taken / (1 + terms.settings.annuity_loading)
    income = _annuity(at_cost, pensions[cohorts.retires, each], terms, block)
    to_today = discount[cohorts.retires] * cohorts.reach_retirement[:, None]
    income_worth = (income * block.annuity_prices).sum(axis=0) * to_today
    all_worth = income_worth + (taken - at_cost) * to_today + estates_worth
    return Payouts(income, left_at_death, money_worth, income_worth, all_worth)


def _paid_to(heirs: Claims, growth: np.ndarray) -> np.ndarray:
    """[year, cohort, scenario] As of the year's end. The last year has all that they still hold."""
    pensions = heirs.trace.pension
    paid = np.array([heirs.net_payments(t, pensions[t - 1], one) for t, one in enumerate(growth)])
    paid[-1] += heirs.holdings(len(growth) - 1)
    return paid


def _summed(amounts: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """[cohort, scenario] Amounts by [year, cohort] times factors by [year, scenario]."""
    return np.einsum("tc,ts->cs", amounts, factors)


def _pensions_worth(income: np.ndarray, growth: np.ndarray, block: Block) -> np.ndarray:
    cohorts = block.cohorts
    cost, saved_by_a_death = instalment_values(growth, cohorts.fractions)
    discount = discounts(growth)[:-1]
    for_each_1 = (
        cohorts.alive_in_retirement[..., None] * (cost * discount)[cohorts.year_of]
        - cohorts.dying_in_retirement[..., None] * (saved_by_a_death * discount)[cohorts.year_of]
    )
    return (income * for_each_1).sum(axis=0) * cohorts.reach_retirement[:, None]


def _annuity(
    money: np.ndarray, first_pension: np.ndarray, terms: AccountTerms, block: Block
) -> np.ndarray:
    """A lump sum is spent in the same market for annuities as an individual account is.

    If the rule says what first pension it buys, the market's price sets how that then rises.
    """
    quoted = (first_pension > 0) & (money > 0)
    as_quoted = block.annuity_starting_at(
        np.where(quoted, money, 10), np.where(quoted, first_pension, 1)
    )
    return np.where(quoted, as_quoted, block.annuity(money, terms.annuity_increase))
