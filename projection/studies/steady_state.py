"""A scheme in which nothing changes but the level of pay (Goecke 2018, section 3.4).

Rates are logs, payments yearly, and amounts in units of this year's contribution for one member.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ledger.errors import Refusal
from ledger.locations import Database
from policies.abilities import HasSteadyState, SteadyRates, ability
from policies.actuarial.annuities import survival, whole_life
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

_MOST_WAGE_GROWTH = 0.2
_MOST_ADJUSTMENT = 0.3  # either way, among the compatible pairs


@dataclass(frozen=True)
class SteadyAge:
    """One member of an age."""

    age: int
    value: float  # what the books hold for them
    value_added: float  # what they get beyond an individual account, from the reserve's return


@dataclass(frozen=True)
class SteadyPair:
    """A credit on accounts and an adjustment of pensions, both the same in every year."""

    credit: float
    pension_adjustment: float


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


class _Accounts(NamedTuple):
    """[years since entry] For a cohort that entered with one member, at the pay of that time."""

    value: np.ndarray  # of each member who is alive
    death_benefits: np.ndarray
    net_pensions: np.ndarray  # pensions less contributions


@dataclass(frozen=True)
class _Cohort:
    """One year's entrants through their lives. The scheme holds one such cohort at every age."""

    ages: np.ndarray
    alive: np.ndarray  # the share of them
    annuity: np.ndarray  # the price of a pension of 1
    working_years: int
    wage_growth: float

    def accounts(self, rates: SteadyPair) -> _Accounts:
        years = np.arange(len(self.ages))
        retires = self.working_years
        working = years < retires
        paid_in = np.exp(self.wage_growth * years) * working
        paid_in_at_entry = np.cumsum(paid_in * np.exp(-rates.credit * years))
        capital = np.exp(rates.credit * years) * np.append(0, paid_in_at_entry[:-1])
        first_pension = capital[retires] / self.annuity[retires]
        pension = first_pension * np.exp(rates.pension_adjustment * (years - retires)) * ~working
        just_died = np.append(0, -np.diff(self.alive))
        return _Accounts(
            value=np.where(working, capital, pension * self.annuity),
            death_benefits=just_died * capital * (years <= retires),
            net_pensions=self.alive * (pension - paid_in),
        )

    def today(self, amounts: np.ndarray) -> np.ndarray:
        """The same amounts for today's members of each age, who entered when pay was lower."""
        return amounts * np.exp(-self.wage_growth * np.arange(len(amounts)))

    def liabilities(self, rates: SteadyPair) -> float:
        """Of the whole scheme, with the death benefits that are about to be paid."""
        accounts = self.accounts(rates)
        return float(self.today(self.alive * accounts.value + accounts.death_benefits).sum())

    def net_outflow(self, rates: SteadyPair) -> float:
        """The whole scheme's benefits of a year, less its contributions."""
        accounts = self.accounts(rates)
        return float(self.today(accounts.death_benefits + accounts.net_pensions).sum())

    def worth(self, rates: SteadyPair, log_return: float) -> np.ndarray:
        """For each member alive: benefits to come less contributions, discounted at the return."""
        accounts = self.accounts(rates)
        discount = np.exp(-log_return * np.arange(len(self.ages)))
        discounted = (accounts.death_benefits + accounts.net_pensions) * discount
        from_each_age_on = np.cumsum(discounted[::-1])[::-1] / discount
        return self.today((from_each_age_on - accounts.death_benefits) / self.alive)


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
    cohort = _cohort(initial, interest, log_growth)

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


def _cohort(initial: InitialState, log_interest: float, log_growth: float) -> _Cohort:
    """Who join at the lowest entry age."""
    scheme = initial.source.scheme
    entry_age = min(initial.population.entry_ages)
    ages = np.arange(entry_age, scheme.mortality.last_age + 1)
    dying = scheme.mortality.rates(np.array(0), ages, np.array(initial.source.first_year))
    return _Cohort(
        ages=ages,
        alive=survival(dying),
        annuity=whole_life(dying, math.expm1(log_interest), 1),
        working_years=scheme.settings.retirement_age - entry_age,
        wage_growth=log_growth,
    )


def _compatible_pairs(cohort: _Cohort, funding: float, log_return: float) -> list[SteadyPair]:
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
