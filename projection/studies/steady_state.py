"""A scheme in which nothing changes but the level of pay (Goecke 2018, section 3.4).

Rates are logs, payments yearly, and amounts in units of this year's contribution for one member.
"""

import math
from dataclasses import dataclass

from ledger.errors import Refusal
from ledger.locations import Database
from policies.abilities import HasSteadyState, SteadyRates, ability
from policies.formula import RuleError
from projection.initial_state import InitialState, initial_state
from projection.preparing import prepare
from projection.source import (
    Changes,
    Provenance,
    Question,
    StudyKind,
    StudySource,
    load_study_source,
    record_of,
)
from projection.studies.steady_cohort import SteadyCohort, SteadyPair, steady_cohort

_MOST_WAGE_GROWTH = 0.2
_MOST_ADJUSTMENT = 0.3  # either way, among the compatible pairs


@dataclass(frozen=True)
class SteadyAge:
    """One member of an age."""

    age: int
    value: float  # what the books hold for them
    value_added: float  # what they get beyond an individual account, from the reserve's return


@dataclass(frozen=True)
class SteadyState:
    """The rates and values at which the funding ratio stays at the rule's target."""

    log_return: float
    log_wage_growth: float
    funding_ratio: float
    stock_effect: float
    credit: float
    pension_adjustment: float
    capital_at_retirement: float
    annuity_at_retirement: float
    liabilities: float  # for each yearly entrant
    ages: list[SteadyAge]
    compatible: list[SteadyPair]  # others that would also keep the funding ratio where it is
    inputs: Provenance
    warnings: list[str]


def steady_state(
    source: Database, *, wage_growth: float | None = None, changes: Changes | None = None
) -> SteadyState:
    """The steady state at the rule's target funding.

    `wage_growth` is a yearly rate, by default the population's.
    """
    study_source = load_study_source(source, changes)
    idle = {} if wage_growth is None else {"population.pay_growth": "--wage-growth was given"}
    inputs, warnings = record_of(study_source, Question(StudyKind.STEADY_STATE, idle))
    funding = study_source.scheme.rule.resting_funding()
    at_target = {} if study_source.why_funding_is_fixed else {"population.funding": funding}
    initial = initial_state(study_source.as_it_stands().changed(at_target))
    if wage_growth is None:
        wage_growth = initial.population.pay_growth
    if not abs(wage_growth) < _MOST_WAGE_GROWTH:
        raise Refusal(
            "bad-argument",
            f"Wage growth of {wage_growth} is beyond ±{_MOST_WAGE_GROWTH}. Rates are decimals.",
        )
    log_return = _expected_log_return(initial)
    log_growth = math.log1p(wage_growth)
    rates = _rates_of_the_rule(study_source, log_return, log_growth)
    interest = rates["actuarial_rate"]
    cohort = steady_cohort(initial, interest, log_growth)

    # A pension is priced with the actuarial rate, so only the rest of the credit adjusts it.
    collective = SteadyPair(rates["credit"], rates["credit"] - interest)
    individual = SteadyPair(log_return, log_return - interest)
    added = cohort.worth(collective, log_return) - cohort.worth(individual, log_return)
    values = cohort.today(cohort.accounts(collective).value)
    return SteadyState(
        log_return=log_return,
        log_wage_growth=log_growth,
        funding_ratio=funding,
        stock_effect=rates["stock_effect"],
        credit=collective.credit,
        pension_adjustment=collective.pension_adjustment,
        capital_at_retirement=float(values[cohort.working_years]),
        annuity_at_retirement=float(cohort.annuity[cohort.working_years]),
        liabilities=cohort.liabilities(collective),
        ages=[
            SteadyAge(int(age), float(value), float(value_added))
            for age, value, value_added in zip(cohort.ages, values, added, strict=True)
        ],
        compatible=_compatible_pairs(cohort, funding, log_return),
        inputs=inputs,
        warnings=warnings,
    )


def _expected_log_return(initial: InitialState) -> float:
    """The fund's in the second year, by when the rule has chosen its mix."""
    simulation = prepare(initial, years=2)
    series = simulation.run(simulation.generator.central()).series
    return math.log(series.fund_return[-1, 0])


def _rates_of_the_rule(source: StudySource, log_return: float, log_growth: float) -> SteadyRates:
    rule = source.scheme.rule
    steady = ability(rule, HasSteadyState)
    if steady is None:
        raise Refusal(
            "not-applicable", f"The steady state of Goecke (2018) has no meaning for {rule.kind}."
        )
    try:
        return steady.steady_rates(log_return, log_growth)
    except RuleError as error:
        raise Refusal("undefined-state", f"{source.name}: {error}.") from None


def _compatible_pairs(cohort: SteadyCohort, funding: float, log_return: float) -> list[SteadyPair]:
    """For credits within two points of the return, the adjustment that keeps funding level."""
    from scipy.optimize import brentq

    def imbalance(adjustment: float, credit: float) -> float:
        """The net outflow beyond what the assets can spare while they grow with pay."""
        rates = SteadyPair(credit, adjustment)
        outflow = cohort.net_outflow(rates) / cohort.liabilities(rates)
        return outflow + funding * math.expm1(cohort.wage_growth - log_return)

    pairs = []
    for half_points in range(-4, 5):
        credit = log_return + half_points / 200
        if imbalance(-_MOST_ADJUSTMENT, credit) < 0 < imbalance(_MOST_ADJUSTMENT, credit):
            adjustment = brentq(imbalance, -_MOST_ADJUSTMENT, _MOST_ADJUSTMENT, args=(credit,))
            pairs.append(SteadyPair(credit, adjustment))
    return pairs
