"""The members whom a comparison follows, and how long they live. That is the same in each design.

Arrays by year count from the projection's start, and those by pension year from each cohort's
retirement.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ledger.errors import Refusal
from ledger.rows import groups
from projection.carrying import assets_for_each_1
from projection.initial_state import InitialState
from projection.population.assumptions import demography_of
from projection.population.model_points import NEGLIGIBLE_HEADS, ModelPoints, pooled
from projection.studies.project.cohorts import final_pay_of, working_cohorts

# How long pensioners live in a model that has neither a life table nor a term for pensions.
USUAL_RETIRED_YEARS = 25


@dataclass(frozen=True)
class Cohorts:
    """An average member of each year of birth: first the workers, then today's pensioners."""

    points: ModelPoints  # with the heads for whom they stand
    opening_money: np.ndarray  # [cohort] their share of the scheme's assets
    final_pay: np.ndarray  # [cohort] 0 if it is unknown
    contributions: np.ndarray  # [year, cohort]
    timing: float  # the part of the year for which those earn
    fractions: np.ndarray  # [year, instalment] the part of the year left on each due date
    alive: np.ndarray  # [year, cohort] at its start, of 1 today. It has one year more
    died: np.ndarray  # [year, cohort] evenly over it. Any others who go do so at its end

    def __len__(self) -> int:
        return len(self.points)

    @property
    def years(self) -> int:
        return len(self.died)

    @property
    def retires(self) -> np.ndarray:
        return self.points.retires

    @property
    def probes(self) -> ModelPoints:
        return self.points.with_columns(heads=NEGLIGIBLE_HEADS)

    @property
    def instalments(self) -> int:
        return self.fractions.shape[1]

    @cached_property
    def working(self) -> np.ndarray:
        """[year, cohort] Whether they have yet to retire."""
        return np.arange(self.years)[:, None] < self.retires

    @cached_property
    def outlasting(self) -> np.ndarray:
        """[year, cohort] Those whose life ends with the year, where there is no life table."""
        return np.maximum(self.alive[:-1] - self.died - self.alive[1:], 0)

    # By pension year

    @cached_property
    def year_of(self) -> np.ndarray:
        """[pension year, cohort] Beyond a cohort's life, it stays at the last year of all."""
        longest = int(((self.alive[:-1] > 0) & ~self.working).sum(axis=0).max())
        return np.minimum(np.arange(longest)[:, None] + self.retires, self.years - 1)

    def by_pension_year(self, by_year: np.ndarray) -> np.ndarray:
        """[pension year, cohort, ...] From [year, cohort, ...], with 0 beyond the last year."""
        found = by_year[self.year_of, np.arange(len(self))]
        found[np.arange(len(found))[:, None] + self.retires >= self.years] = 0
        return found

    @cached_property
    def reach_retirement(self) -> np.ndarray:
        """[cohort] The chance of that."""
        return self.alive[self.retires, np.arange(len(self))]

    @cached_property
    def alive_in_retirement(self) -> np.ndarray:
        """[pension year, cohort] At its start, of 1 who retires."""
        return self.by_pension_year(self.alive[:-1]) / self.reach_retirement

    @cached_property
    def dying_in_retirement(self) -> np.ndarray:
        """[pension year, cohort] Of 1 who retires."""
        return self.by_pension_year(self.died) / self.reach_retirement

    @cached_property
    def drawn(self) -> np.ndarray:
        """[pension year, cohort] How much of a yearly pension of 1 is paid, for 1 who retires."""
        unpaid_at_death = (self.instalments - 1) / (2 * self.instalments)
        return self.alive_in_retirement - self.dying_in_retirement * unpaid_at_death


def _cohort_points(initial: InitialState, years: int) -> ModelPoints:
    """Those who retire within so many years, as `project` has them, and today's pensioners."""
    members = initial.members
    retired = members[(members.retires == 0) & (members.heads > 0) & ~members.is_survivor]
    # A pensioner's value goes with their sex and term, so the commonest kind stands for an age.
    kinds = pooled(retired, retired.age, retired.sex, retired.pension_ends)
    kinds = kinds[np.argsort(-kinds.heads, kind="stable")]
    age_of_kind, commonest = groups(-kinds.age)
    pensioners = kinds[commonest].with_columns(heads=np.bincount(age_of_kind, kinds.heads))
    return _at_their_own_price(initial, working_cohorts(initial, years)) + pensioners


def _at_their_own_price(initial: InitialState, cohorts: ModelPoints) -> ModelPoints:
    """The same, each with the value that its pension has for its own sex and time of retirement.

    A cohort has the average pension of its age, but the commonest sex and retirement. With the
    average value, an account would get more money than that pension costs, or less.
    """
    scheme = initial.source.scheme
    if not scheme.rule.holds_pensions:
        return cohorts
    members = initial.members[initial.members.active > 0]
    alike = (members.age == cohorts.age[:, None]) & (members.retires == cohorts.retires[:, None])
    if scheme.mortality.by_sex:
        alike &= members.sex == cohorts.sex[:, None]
    values = alike @ (members.heads * members.value)
    pensions = alike @ (members.heads * members.held.sum(axis=1))
    price = np.divide(values, pensions, out=np.zeros_like(values), where=pensions > 0)
    own_value = price * cohorts.held.sum(axis=1)
    return cohorts.with_columns(value=np.where(pensions > 0, own_value, cohorts.value))


def cohorts_of(initial: InitialState, years: int) -> Cohorts:
    """Followed until the last of them has died."""
    scheme = initial.source.scheme
    points = _cohort_points(initial, years)
    if scheme.settings.basis.mortality:
        last_age = max(one.mortality.last_age for _, one in initial.source.terms)
        points = points[points.age + points.retires <= last_age]
        gone_by = last_age + 1 - points.age
    elif scheme.rule.pension_years:
        gone_by = points.pension_ends
    else:
        gone_by = points.retires + USUAL_RETIRED_YEARS
    if not len(points):
        raise Refusal("not-applicable", f"Nobody draws a pension within {years} years.")

    lifetimes = int(gone_by.max())
    demography = demography_of(initial.source, initial.population, lifetimes)
    year = np.arange(lifetimes)[:, None]
    dying = np.array(
        [
            demography.mortality_of(t).rates(points.sex, points.age + t, demography.first_year + t)
            for t in year[:, 0]
        ]
    )
    joined = year >= points.joins
    dying *= joined
    alive = np.cumprod(
        np.vstack([np.ones(len(points)), (1 - dying) * (year + 1 < gone_by)]), axis=0
    )
    paying = joined & (year < points.retires)
    return Cohorts(
        points=points,
        opening_money=points.value * assets_for_each_1(initial),
        final_pay=final_pay_of(initial, points) * (points.retires > 0),
        contributions=points.contributions * (1 + demography.pay_growth) ** year * paying,
        timing=demography.timing,
        fractions=np.array([demography.fractions_of(t) for t in range(lifetimes)]),
        alive=alive,
        died=alive[:-1] * dying,
    )
