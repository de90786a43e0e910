"""The probes whose claims show whether a scheme is fair."""

from dataclasses import dataclass

import numpy as np

from policies.abilities import HoldsByHorizon, ability
from projection.initial_state import InitialState
from projection.population.model_points import (
    LONG_SERVICE,
    NEGLIGIBLE_HEADS,
    ModelPoints,
    new_points,
    pooled,
)
from valuation.scheme.model import Scheme

LONGEST_HORIZON = 60
# With a reserve, a year's risk reaches members later, so their claims are followed for longer.
_YEARS_WITH_RESERVE = 20
_PAYMENT_HOLDERS_AGE = 20
_YOUNG_SAVERS_YEARS = 35  # until retirement, so that it is still far off when the study ends


@dataclass(frozen=True)
class Probes:
    """Three sets of probes in one table. `horizons`, `ages` and `accrual` are places in it."""

    points: ModelPoints
    horizons: np.ndarray  # a holder of each single payment; or else one young saver
    horizon_years: np.ndarray  # [horizon] for how long the claim is followed
    ages: np.ndarray  # the average member of each age
    age_years: int  # for how long they are followed
    accrual: np.ndarray  # one year's contributions at each working age

    @property
    def follows_one_year(self) -> bool:
        """Whether each horizon is one year of a payment, rather than many years of the saver."""
        return bool(self.horizon_years.max() == 1)

    @property
    def years(self) -> int:
        """How long a projection they need, with the year in which they buy in."""
        return 1 + max(int(self.horizon_years.max()), self.age_years)

    def ages_at_purchase(self, places: np.ndarray) -> list[int]:
        """At the end of year 0, from which the claims are measured."""
        return (self.points.age[places] + 1).tolist()


def fairness_probes(initial: InitialState) -> Probes:
    """Probes for each horizon, for each age, and for what a year's contributions buy."""
    scheme = initial.source.scheme
    rule = scheme.rule
    longest = min(LONGEST_HORIZON, scheme.mortality.last_age - _PAYMENT_HOLDERS_AGE - 1)
    horizons = np.arange(1, longest + 1)
    if holding := ability(rule, HoldsByHorizon):
        by_horizon = _payment_holders(scheme, holding, horizons)
        horizon_years = np.ones(len(horizons), np.int64)
    else:
        by_horizon = _young_saver(scheme)
        horizon_years = horizons[:_YEARS_WITH_RESERVE]

    cohorts = _cohorts(initial)
    if rule.has_reserve:
        # What was bought shows only over the years, as the reserve is shared out.
        paying = np.zeros(len(cohorts), bool)
    else:
        paying = (cohorts.retires > 1) & (cohorts.contributions > 0)
    buyers = cohorts[paying].with_columns(
        joins=1, stops_paying=2, active=1, value=0, pension=0, held=0
    )
    points = by_horizon + cohorts.with_columns(stops_paying=0) + buyers
    return Probes(
        points=points.with_columns(heads=NEGLIGIBLE_HEADS),
        horizons=np.arange(len(by_horizon)),
        horizon_years=horizon_years,
        ages=len(by_horizon) + np.arange(len(cohorts)),
        age_years=_YEARS_WITH_RESERVE if rule.has_reserve else 1,
        accrual=len(by_horizon) + len(cohorts) + np.arange(len(buyers)),
    )


def _payment_holders(scheme: Scheme, rule: HoldsByHorizon, horizons: np.ndarray) -> ModelPoints:
    """Each is owed 1, so many years after the end of year 0."""
    held = [rule.horizon_holding(_PAYMENT_HOLDERS_AGE + 1 + years) for years in horizons.tolist()]
    ages = np.full(len(horizons), _PAYMENT_HOLDERS_AGE)
    return new_points(scheme.rule, ages, held=np.array(held))


def _young_saver(scheme: Scheme) -> ModelPoints:
    """Pays in 1 during year 0, and nothing more."""
    return new_points(
        scheme.rule,
        np.array([scheme.settings.retirement_age - _YOUNG_SAVERS_YEARS]),
        retires=_YOUNG_SAVERS_YEARS,
        stops_paying=1,
        service=LONG_SERVICE,
        linear=True,
        employee=1,
        pay=1,
    )


def _cohorts(initial: InitialState) -> ModelPoints:
    """The average member of each age that holds something, and stays long enough to measure."""
    scheme = initial.source.scheme
    members = initial.members[~initial.members.is_survivor]
    cohorts = pooled(members, members.age)
    years_left = np.minimum(cohorts.pension_ends, scheme.mortality.last_age + 1 - cohorts.age)
    measurable = (cohorts.value > 0) & (years_left > 2)
    if not scheme.rule.keeps_retirees:
        measurable &= cohorts.retires > 1
    return cohorts[measurable]
