"""A projection's first pensions, for an average member of each year of birth."""

from dataclasses import dataclass, replace

import numpy as np

from policies.kernel import Market
from projection.initial_state import InitialState
from projection.output import Output
from projection.population.members import entrants
from projection.population.model_points import ModelPoints, pooled
from projection.population.timeline import final_pay_factor
from projection.statistics import Distribution, Spool, distributions, spool_block
from projection.studies.measures import price_index


@dataclass(frozen=True)
class ProjectedCohort:
    """An average member who goes on paying in. The pension is the first, in today's prices."""

    birth_year: int
    retirement_year: int
    pension: Distribution
    replacement_rate: Distribution | None  # of the last five years' pay, if that is known


def cohort_probes(initial: InitialState, years: int) -> ModelPoints:
    """A probe for each cohort that retires within the projection, the oldest first."""
    cohorts = working_cohorts(initial, years)
    return cohorts.with_columns(heads=0, followed_until=cohorts.retires)


def working_cohorts(initial: InitialState, years: int) -> ModelPoints:
    """Each is the average of today's workers of that age, or else joins at the lowest entry age."""
    members = initial.members
    working = members[(members.retires > 0) & (members.active > 0)]
    youngest = replace(initial.population, entry_ages={min(initial.population.entry_ages): 1.0})
    coming = entrants(initial.source, youngest, range(years))
    probes = pooled(working, working.age) + coming[~np.isin(coming.age, working.age)]
    probes = probes[probes.retires <= years]
    probes = probes[np.argsort(-probes.age)]
    return probes.with_columns(active=1)


def final_pay_of(initial: InitialState, probes: ModelPoints) -> np.ndarray:
    """The mean of their last years' pay, or 0 where pay is unknown."""
    growth = initial.population.pay_growth
    return probes.pay * (1 + growth) ** (probes.retires - 1.0) * final_pay_factor(growth)


def cohort_block(retires: np.ndarray, market: Market, output: Output) -> np.ndarray:
    """The probes' first pensions for a spool: as they are paid, and in today's prices."""
    prices = price_index(market.inflation)[retires - 1]
    return spool_block([output.pensions, output.pensions / prices])


def summarise_cohorts(
    initial: InitialState, probes: ModelPoints, spool: Spool
) -> list[ProjectedCohort]:
    """Sum up a spool of `cohort_block`s."""
    final_pay = final_pay_of(initial, probes)
    cohorts = []
    for slab in spool.slabs():
        nominal, real = slab.figures
        for row, pension in enumerate(distributions(real)):
            probe = slab.first_row + row
            replacement_rate = None
            if final_pay[probe]:
                [replacement_rate] = distributions(nominal[row, None] / final_pay[probe])
            cohorts.append(
                ProjectedCohort(
                    birth_year=initial.birth_year(int(probes.age[probe])),
                    retirement_year=initial.source.first_year + int(probes.retires[probe]),
                    pension=pension,
                    replacement_rate=replacement_rate,
                )
            )
    return cohorts
