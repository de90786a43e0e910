"""The model points of the books' members, and of those who join later."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ledger.status import Status
from policies.actuarial.mortality import AGES
from policies.kernel_partners import LIVES
from projection.population.assumptions import PopulationAssumptions
from projection.population.birthdays import retiring_on_birthdays, usual_part_age
from projection.population.model_points import OWN_CELL, ModelPoints, new_points, pension_ends
from projection.source import BooksSnapshot, StudySource
from valuation.cell_partners import KnownPartners


def members_of_the_books(
    source: StudySource, books: BooksSnapshot, pay_growth: float
) -> ModelPoints:
    """A model point for each stored cell. Pay and contributions are those of the coming year."""
    rule = source.scheme.rule
    settings = source.scheme.settings.population
    cells = books.stored_cells.cells
    heads = np.array(cells.heads)
    status = np.array(cells.status)
    age = np.array(cells.age)
    retired = status == Status.RETIRED
    retirement_age = np.array(cells.retirement_age)
    if cells.own_retirement_age is None:  # the first release did not say
        has_own_age = retirement_age != books.scheme.settings.retirement_age
    else:
        has_own_age = np.array(cells.own_retirement_age, bool)
    retires = retirement_times(source, age, retirement_age * has_own_age, retired)

    def per_head(sums: Sequence[float]) -> np.ndarray:
        return np.array(sums) / heads / books.scale

    def contribution(rate: float | None, booked: Sequence[float]) -> np.ndarray:
        if rate is None:
            return per_head(booked)
        return per_head(cells.pay) * rate

    held = np.array(cells.held).reshape(len(heads), rule.slots())
    payments_left = np.array(cells.payments_left)
    # Only cells that were valued by their birthdays have these.
    part_age = cells.part_age or usual_part_age(source)
    term_left = np.array(cells.term_left or payments_left)
    rise = 1 + pay_growth
    points = new_points(
        rule,
        age,
        part_age=part_age,
        part_service=cells.part_service or usual_part_age(source),
        early=payments_left - term_left,
        delayed=per_head(cells.delayed) if cells.delayed else 0,
        sex=cells.sex,
        service=np.rint(np.array(cells.service) / heads),
        retires=retires,
        pension_ends=pension_ends(rule, retires, retired, payments_left),
        heads=heads,
        active=status == Status.ACTIVE,
        may_leave=True,
        employee=contribution(settings.employee_rate, cells.employee) * rise,
        employer=contribution(settings.employer_rate, cells.employer) * rise,
        pay=per_head(cells.pay) * rise,
        value=per_head(cells.value),
        pension=per_head(cells.pension),
        is_survivor=cells.is_survivor or False,
        unrecorded=cells.partners.unrecorded if cells.partners else 1,
        partners=cells.partners.recorded if cells.partners and source.pays_survivors else [],
    )
    points = retiring_on_birthdays(source, points, retirement_age * has_own_age)
    first_age = age + points.retires - (points.early > 0)
    earlier = ~retired & (first_age < retirement_age)
    if earlier.any():
        rule.starting_earlier(held, np.where(earlier, first_age, AGES))
    return points.with_columns(held=held / heads[:, None] / books.scale)


def with_own_partners(probes: ModelPoints, known: KnownPartners) -> ModelPoints:
    """Probes for single members, who are priced with the same partner in every year."""
    partners = np.zeros((len(probes), LIVES))
    each = np.arange(len(probes))
    partners[each, np.minimum(known.life + 1, LIVES - 1)] = known.part_age
    partners[each, known.life] += known.recorded - known.part_age
    return probes.with_columns(unrecorded=known.unrecorded, partners=partners, partner_stays=True)


def retirement_times(
    source: StudySource, age: np.ndarray, own_age: np.ndarray, retired: np.ndarray
) -> np.ndarray:
    """`ModelPoints.retires` for members of the books. `own_age` is 0 where the scheme's holds.

    It is at least 1 for whoever has not retired yet, however old they are.
    """
    times = np.where(own_age > 0, np.maximum(own_age - age, 1), source.retirement_times(age))
    return np.where(retired, 0, times)


def entrants(source: StudySource, population: PopulationAssumptions, years: range) -> ModelPoints:
    """Those who join on the first day of each of `years`, counted from the projection's start."""
    rule = source.scheme.rule
    open_years = np.array([year for year in years if _admits(population, year)], np.int64)
    # A model point for each year and entry age.
    joins = np.repeat(open_years, len(population.entry_ages))
    entry_age = np.tile(list(population.entry_ages), len(open_years))
    share = np.tile(list(population.entry_ages.values()), len(open_years))
    points = new_points(
        rule,
        entry_age - joins,
        part_age=usual_part_age(source),
        service=-joins,
        joins=joins,
        retires=source.retirement_times(entry_age - joins, joins),
        heads=population.entrants * share * (1 + population.growth) ** np.maximum(joins, 0),
        may_leave=True,
        # Where only service matters, all who join in one year can share a cell.
        cell_key=joins if rule.cohorts_by_joining else OWN_CELL,
        employee=population.entrant.employee,
        employer=population.entrant.employer,
        pay=population.entrant.pay,
        unrecorded=1,
    )
    return retiring_on_birthdays(source, points)


def _admits(population: PopulationAssumptions, year: int) -> bool:
    closed = population.closes_after is not None and year >= population.closes_after
    return population.entrants > 0 and not closed


def career_probe(
    source: StudySource, population: PopulationAssumptions, retires: int, service: int
) -> ModelPoints:
    """A probe who pays in like an entrant, and retires at that valuation after so much service."""
    entry_age = source.scheme_in(retires - 1).settings.retirement_age - service
    alone = replace(population, entry_ages={entry_age: 1.0}, entrants=1, closes_after=None)
    joins = retires - service
    probe = entrants(source, alone, range(joins, joins + 1))
    return probe.with_columns(heads=0, retires=retires, followed_until=retires)
