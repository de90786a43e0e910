"""A projection's first pensions, for an average member of each year of birth."""

from dataclasses import dataclass, replace

import numpy as np

from policies.kernel import Market
from projection.engine import Threads
from projection.initial_state import InitialState
from projection.output import Output
from projection.population.members import entrants
from projection.population.model_points import ModelPoints, pooled
from projection.population.timeline import final_pay_factor
from projection.spool import BlockFigures, Slab, Spool
from projection.statistics import Distribution, distributions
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


def cohort_block(retires: np.ndarray, market: Market, output: Output) -> BlockFigures:
    """The probes' first pensions for a spool: as they are paid, and in today's prices."""
    prices = price_index(market.inflation)[retires - 1]
    return [output.pensions, output.pensions / prices]


def summarise_cohorts(
    initial: InitialState, probes: ModelPoints, spool: Spool, threads: Threads
) -> list[ProjectedCohort]:
    """Sum up a spool of `cohort_block`s."""
    calls = ((initial, probes, slab) for slab in spool.slabs())
    return [cohort for part in threads.map(_summarise, calls) for cohort in part]


def _summarise(initial: InitialState, probes: ModelPoints, slab: Slab) -> list[ProjectedCohort]:
    nominal, real = slab.figures()
    rows = slice(slab.first_row, slab.first_row + len(real))
    final_pay = final_pay_of(initial, probes)[rows]
    is_known = final_pay != 0
    replacement_rates = iter(distributions(nominal[is_known] / final_pay[is_known, None]))
    return [
        ProjectedCohort(
            birth_year=initial.birth_year(int(age)),
            retirement_year=initial.source.first_year + int(retires),
            pension=pension,
            replacement_rate=next(replacement_rates) if has_pay else None,
        )
        for age, retires, pension, has_pay in zip(
            probes.age[rows], probes.retires[rows], distributions(real), is_known, strict=True
        )
    ]
