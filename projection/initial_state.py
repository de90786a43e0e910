"""A scheme's members and money at time 0: read from its books, or grown from a model's past."""

from dataclasses import dataclass, replace

import numpy as np

from ledger.errors import Refusal
from policies import kernel
from policies.kernel import State
from projection.markets.derived import first_year_repeated
from projection.output import Condition
from projection.population.assumptions import (
    PopulationAssumptions,
    demography_of,
    population_assumptions,
)
from projection.population.members import entrants, members_of_the_books
from projection.population.model_points import ModelPoints
from projection.population.survivors import with_survivors
from projection.population.timeline import Timeline, timeline
from projection.simulation import Simulation
from projection.source import BooksSnapshot, StudySource
from projection.stages import stages_of

_SETTLING_YEARS = 100  # after a full lifetime, for a reserve to find its level
_RESERVE_BUILDING_YEARS = 300  # one that is built up from nothing disturbs several generations
_FUNDING_ROUNDS = 4  # of correcting the last past return, to arrive at `population.funding`


@dataclass(frozen=True)
class InitialState:
    """A scheme at time 0. Money is in major units."""

    source: StudySource
    population: PopulationAssumptions
    members: ModelPoints
    fund: np.ndarray  # the rows of `State.fund`
    warnings: list[str]

    def birth_year(self, age: int) -> int:
        """The year in which someone was born who has this age at time 0."""
        return self.source.first_year - 1 - age


def initial_state(source: StudySource) -> InitialState:
    """Where every projection of this source starts."""
    population = population_assumptions(source)
    if source.books is None:
        return _of_a_model(source, population)
    return _of_the_books(source, source.books, population)


def empty_fund(source: StudySource) -> np.ndarray:
    """No money yet, but the rule's own rows."""
    scale = source.books.scale if source.books else 1
    own = source.scheme.rule.fund_rows(source.declared_under(source.scheme), scale)
    return np.append(np.zeros(kernel.OWN), own)


def _of_the_books(
    source: StudySource, books: BooksSnapshot, population: PopulationAssumptions
) -> InitialState:
    fund = empty_fund(source)
    fund[kernel.LIABILITIES] = books.facts.liabilities / books.scale
    fund[kernel.LUMP_SUMS] = books.stored_cells.lump_sums / books.scale
    if funding := source.opening_funding:
        fund[kernel.ASSETS] = funding * fund[kernel.LIABILITIES]
    else:
        fund[kernel.ASSETS] = books.facts.assets / books.scale
    members = members_of_the_books(source, books, population.pay_growth)
    warnings = []
    if members.active.any() and not members.contributions.any():
        warnings.append(
            "The books show no contributions yet, so none are projected. See "
            "population.employee_rate."
        )
    return InitialState(source, population, members, fund, warnings)


def _of_a_model(source: StudySource, population: PopulationAssumptions) -> InitialState:
    """As `population.start` says: no members, members without money, or a steady state."""
    settings = source.scheme.settings.population
    fund = empty_fund(source)
    if settings.start == "new":
        nobody = entrants(source, population, range(0))
        return InitialState(source, population, nobody, fund, warnings=[])

    # Go back, and let entrants join year by year. Those who join at time 0 are there too, as the
    # last valuation looks to their contributions.
    past = _years_of_past(source, population)
    joiners = entrants(source, population, range(-past, 1))
    joiners = _with_time_moved(joiners, -past, population.pay_growth)
    demography = demography_of(source, population, past)
    demography = replace(demography, first_year=source.first_year - past)
    history = timeline(source.scheme.rule, joiners, demography, past)
    points = history.closing_points

    if settings.start == "steady":
        # A model knows nobody's sex, so the survivors that its past leaves have the members' age.
        history = with_survivors(source, history, demography)
        state = _run_through_the_past(source, history, past)
        fund = state.fund[:, 0]
        points = history.closing_points.with_columns(
            value=state.value[history.cell_of, 0],
            pension=state.pension[history.cell_of, 0],
            delayed=state.delayed[history.cell_of, 0],
            held=state.held[history.cell_of, :, 0],
        )
    points = _with_time_moved(points, past, population.pay_growth)
    members = points[(points.heads > 0) & (points.joins < 0)]
    members = members.with_columns(joins=0, retires=np.maximum(members.retires, 0))
    return InitialState(source, population, members, fund, warnings=[])


def _years_of_past(source: StudySource, population: PopulationAssumptions) -> int:
    """A working life fills the workforce. A steady state takes a retirement more, and a reserve."""
    scheme = source.scheme
    rule = scheme.rule
    retirement_age = scheme.settings.retirement_age
    years = retirement_age - min(population.entry_ages)
    if scheme.settings.population.start != "steady":
        return years
    if rule.keeps_retirees:
        years += rule.pension_years or scheme.mortality.last_age + 1 - retirement_age
    if rule.has_reserve:
        years += _SETTLING_YEARS if rule.resting_funding() == 1 else _RESERVE_BUILDING_YEARS
    return years


def _with_time_moved(points: ModelPoints, years: int, pay_growth: float) -> ModelPoints:
    """The same people, with time 0 set `years` later."""
    rise = (1 + pay_growth) ** years
    return points.with_columns(
        age=points.age + years,
        service=points.service + years,
        joins=points.joins - years,
        retires=points.retires - years,
        pension_ends=points.pension_ends - years,
        employee=points.employee * rise,
        employer=points.employer * rise,
        pay=points.pay * rise,
    )


def _run_through_the_past(source: StudySource, history: Timeline, years: int) -> State:
    """The state, in one scenario, after years that all went as the coming one is expected to."""
    simulation = Simulation(
        stages=stages_of(source, history, source.first_year - years),
        cell_points=history.cell_points,
        fund=empty_fund(source),
        generator=source.scenario_generator(years=1, seed=0),
    )
    market = first_year_repeated(simulation.generator.central(), years)
    if funding := source.opening_funding:
        # The last year's return brings the funding about, so that the rule has answered to it.
        for _ in range(_FUNDING_ROUNDS):
            series = simulation.run(market).series
            market.jolt[-1] *= funding * series.liabilities[-1, 0] / series.assets[-1, 0]
    state = simulation.opening_state(market)
    series = simulation.advance(state, market).series
    if series.condition[-1, 0] == Condition.EXHAUSTED:
        raise Refusal(
            "undefined-state",
            f"{source.name}: this scheme runs out of assets even when every year goes as "
            'expected, so it has no steady state. Try population.start = "empty".',
        )
    return state
