"""Putting a simulation together from a scheme's members, its entrants and a study's probes."""

from dataclasses import replace

from projection.events import NO_EVENT, Event
from projection.initial_state import InitialState
from projection.population.assumptions import demography_of
from projection.population.members import entrants
from projection.population.model_points import OWN_CELL, ModelPoints, pooled
from projection.population.survivors import with_survivors
from projection.population.timeline import timeline
from projection.simulation import Simulation
from projection.source import StudySource
from projection.stages import stages_of
from valuation.cells import birthday_groups


def prepare(
    initial: InitialState,
    years: int,
    seed: int = 0,
    probes: ModelPoints | None = None,
    *,
    by_age: bool = False,
    event: Event = NO_EVENT,
) -> Simulation:
    """The simulation of so many years from an initial state.

    `by_age` keeps every age in a cell of its own.
    """
    source = initial.source
    rule = source.scheme.rule
    members = initial.members
    if source.books and rule.keeps_leavers:
        # Active and deferred members can share a cell, in which only some pay in.
        alike = (
            members.age,
            members.sex,
            members.retires,
            members.pension_ends,
            members.is_survivor,
        )
        members = pooled(members, *alike, birthday_groups(members.early, members.retires))
    points = members + entrants(source, initial.population, range(years + 1))
    if by_age:
        points = points.with_columns(cell_key=OWN_CELL)
    first_probe = len(points)
    if probes is not None:
        points = points + probes.with_columns(cell_key=OWN_CELL, may_leave=False)

    demography = demography_of(source, initial.population, years)
    if event.mortality_shift:
        actual = [demography.mortality_of(year) for year in range(years + 1)]
        actual[event.year :] = [one.shifted(event.mortality_shift) for one in actual[event.year :]]
        demography = replace(demography, mortality=actual)
    laid_out = timeline(rule, _with_amended_terms(source, points), demography, years)
    probe_cells = laid_out.cell_of[first_probe:]
    laid_out = with_survivors(source, laid_out, demography)
    return Simulation(
        stages=stages_of(source, laid_out, source.first_year, event),
        cell_points=laid_out.cell_points,
        fund=initial.fund,
        generator=replace(source.scenario_generator(years, seed), event=event),
        probe_cells=probe_cells,
    )


def _with_amended_terms(source: StudySource, points: ModelPoints) -> ModelPoints:
    """A pension for a fixed term lasts as long as the scheme says in the year before it starts."""
    for first_year, scheme in source.later:
        if term := scheme.rule.pension_years:
            points = points.with_term(term, points.retires > first_year)
    return points
