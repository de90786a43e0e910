"""One year's entrants to a scheme in its steady state, through their lives and their partners'.

Rates are logs, and payments yearly.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from policies.actuarial.annuities import survival, whole_life
from policies.actuarial.joint_lives import given
from projection.initial_state import InitialState


@dataclass(frozen=True)
class SteadyPair:
    """A credit on accounts and an adjustment of pensions, both the same in every year."""

    credit: float
    pension_adjustment: float


class _Accounts(NamedTuple):
    """[years since entry] For a cohort that entered with one member, at the pay of that time."""

    value: np.ndarray  # of each member who is alive
    death_benefits: np.ndarray
    net_pensions: np.ndarray  # pensions less contributions
    new_survivors: np.ndarray  # the pensions that the last year's deaths have left


@dataclass(frozen=True)
class SteadyCohort:
    """The scheme holds one such cohort at every age. Partners have the members' age and table."""

    ages: np.ndarray
    dying: np.ndarray  # the chance of that
    single_annuity: np.ndarray  # the price of a pension of 1 for one life
    annuity: np.ndarray  # the same for a member, with any cover for a partner
    passed_on: np.ndarray  # the share of a pension that a death in the last year leaves
    capital_passed_on: float  # the share of savers' capital that buys their partners a pension
    working_years: int
    wage_growth: float

    @property
    def alive(self) -> np.ndarray:
        """The share of members."""
        return survival(self.dying)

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
        of_the_dead = just_died * capital * (years <= retires)
        bought = of_the_dead * self.capital_passed_on / self.single_annuity
        return _Accounts(
            value=np.where(working, capital, pension * self.annuity),
            death_benefits=of_the_dead * (1 - self.capital_passed_on),
            net_pensions=self.alive * (pension - paid_in),
            new_survivors=just_died * pension * self.passed_on + bought,
        )

    def survivors_pensions(self, rates: SteadyPair) -> np.ndarray:
        """[years since entry] All that are in payment."""
        going_on = self.alive * np.exp(rates.pension_adjustment * np.arange(len(self.ages)))
        return going_on * np.cumsum(given(self.accounts(rates).new_survivors, going_on))

    def today(self, amounts: np.ndarray) -> np.ndarray:
        """The same amounts for today's members of each age, who entered when pay was lower."""
        return amounts * np.exp(-self.wage_growth * np.arange(len(amounts)))

    def liabilities(self, rates: SteadyPair) -> float:
        """Of the whole scheme, with the death benefits that are about to be paid."""
        accounts = self.accounts(rates)
        survivors = self.survivors_pensions(rates) * self.single_annuity
        held = self.alive * accounts.value + accounts.death_benefits + survivors
        return float(self.today(held).sum())

    def net_outflow(self, rates: SteadyPair) -> float:
        """The whole scheme's benefits of a year, less its contributions."""
        accounts = self.accounts(rates)
        paid = accounts.death_benefits + accounts.net_pensions + self.survivors_pensions(rates)
        return float(self.today(paid).sum())

    def worth(self, rates: SteadyPair, log_return: float) -> np.ndarray:
        """For each member alive: benefits to come less contributions, discounted at the return."""
        accounts = self.accounts(rates)
        for_life = whole_life(self.dying, math.expm1(log_return - rates.pension_adjustment), 1)
        left = accounts.death_benefits + accounts.new_survivors * for_life
        discount = np.exp(-log_return * np.arange(len(self.ages)))
        discounted = (left + accounts.net_pensions) * discount
        from_each_age_on = np.cumsum(discounted[::-1])[::-1] / discount
        return self.today((from_each_age_on - left) / self.alive)


def steady_cohort(initial: InitialState, log_interest: float, log_growth: float) -> SteadyCohort:
    """Who join at the lowest entry age. Assumed partners are those of the day of retirement."""
    scheme = initial.source.scheme
    entry_age = min(initial.population.entry_ages)
    ages = np.arange(entry_age, scheme.mortality.last_age + 1)
    dying = scheme.mortality.rates(np.array(0), ages, np.array(initial.source.first_year))
    retires = scheme.settings.retirement_age - entry_age
    single = whole_life(dying, math.expm1(log_interest), 1)
    covered, capital_passed_on = np.zeros(len(ages)), 0.0
    if cover := scheme.settings.cover:
        covered[retires:] = cover.share * cover.with_partner * survival(dying[retires:])
        capital_passed_on = cover.with_partner * cover.pays_before_retirement
    both_alive = whole_life(1 - (1 - dying) ** 2, math.expm1(log_interest), 1)
    return SteadyCohort(
        ages=ages,
        dying=dying,
        single_annuity=single,
        annuity=single + covered * (single - both_alive),
        passed_on=covered * (np.arange(len(ages)) > retires),
        capital_passed_on=capital_passed_on,
        working_years=retires,
        wage_growth=log_growth,
    )
