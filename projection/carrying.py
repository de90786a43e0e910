"""Taking a scheme's members and money across to other keys or another rule, at time 0.

Only a rule knows what money buys under it. So the new rule runs one year in which nothing happens
but that each member pays in their value, on its last day.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from policies import kernel
from policies.actuarial.mortality import LAWS, Mortality, Table
from policies.kernel import State
from policies.rule import Rule
from projection.initial_state import InitialState, empty_fund
from projection.markets.derived import first_year_repeated
from projection.population.assumptions import demography_of, population_assumptions
from projection.population.model_points import (
    FAR_FUTURE,
    OWN_CELL,
    ModelPoints,
    new_points,
    pooled,
)
from projection.population.survivors import with_survivors
from projection.population.timeline import timeline
from projection.simulation import Simulation
from projection.source import StudySource
from projection.stages import stages_of

_OF_THE_OLD_RULE = ("age", "pension_ends", "pension", "delayed", "held", "cell_key")
_NO_DEATHS = Table.of(0, LAWS["none"]().tolist())


@dataclass(frozen=True)
class Carried:
    """The scheme under its new rule, with the probes that came along."""

    initial: InitialState
    probes: ModelPoints


def assets_for_each_1(initial: InitialState) -> float:
    """What members would get for each 1 of their value, if the reserve were shared out."""
    lump_sums = initial.fund[kernel.LUMP_SUMS]
    values = initial.fund[kernel.LIABILITIES] - lump_sums
    return float((initial.fund[kernel.ASSETS] - lump_sums) / values) if values > 0 else 1.0


def with_other_keys(source: StudySource, initial: InitialState) -> InitialState:
    """A model's members and money under the keys of `source`, as if it had been amended.

    A past under those keys would have left it richer or poorer, whatever they are worth from now.
    """
    members = initial.members
    if term := source.scheme.rule.pension_years:
        members = members.with_term(term, members.retires > 0)
    fund = initial.fund.copy()
    funding = source.opening_funding
    if funding and funding != initial.source.opening_funding:
        fund[kernel.ASSETS] = funding * fund[kernel.LIABILITIES]
    return InitialState(source, population_assumptions(source), members, fund, initial.warnings)


def carried_to(source: StudySource, initial: InitialState, probes: ModelPoints) -> Carried:
    """The same assets and members under the rule of `source`.

    A rule without a reserve shares it out. If a rule pays no pensions, today's pensioners leave
    with their share of the assets.
    """
    rule = source.scheme.rule
    members = initial.members
    if (members.cell_key != OWN_CELL).any():  # they share cells by service, and must go by age
        members = pooled(members, members.age, members.sex, members.retires)
    points = _without_the_old_rule(rule, members + probes)
    is_probe = np.arange(len(points)) >= len(members)
    stays = (points.retires > 0) | rule.keeps_retirees

    # 1. What each takes along, and what is left as a reserve.
    with_reserve = points.value * assets_for_each_1(initial)
    points = points.with_columns(
        value=np.where(stays & rule.has_reserve, points.value, with_reserve)
    )
    lump_sums = initial.fund[kernel.LUMP_SUMS]
    reserve = initial.fund[kernel.ASSETS] - lump_sums - points.heads @ points.value

    # 2. What that buys under the new rule. Those who have yet to join hold nothing.
    paying_in = stays & (points.joins == 0)
    state = _pay_in(source, initial, points[paying_in], reserve if rule.has_reserve else 0.0)

    # 3. The scheme as that leaves it. It still owes the lump sums of the last valuation.
    value, pension, held = points.value.copy(), points.pension.copy(), points.held.copy()
    own = slice(paying_in.sum())  # any heirs come after these cells, and are empty
    value[paying_in] = state.value[own, 0]
    pension[paying_in] = state.pension[own, 0] * (points.retires[paying_in] == 0)
    held[paying_in] = state.held[own, :, 0]
    delayed = np.zeros(len(points))
    delayed[paying_in] = state.delayed[own, 0]
    points = points.with_columns(value=value, pension=pension, held=held, delayed=delayed)
    fund = state.fund[:, 0].copy()
    fund[[kernel.ASSETS, kernel.LIABILITIES, kernel.LUMP_SUMS]] += lump_sums
    carried = replace(initial, source=source, members=points[stays & ~is_probe], fund=fund)
    return Carried(carried, points[is_probe])


def _without_the_old_rule(rule: Rule, points: ModelPoints) -> ModelPoints:
    """A pension for a fixed term begins anew, even for those who have drawn one for years."""
    columns = {
        column.name: getattr(points, column.name)
        for column in fields(points)
        if column.name not in _OF_THE_OLD_RULE
    }
    saving = points.retires > 0
    points = new_points(rule, points.age, **columns | {"early": points.early * saving})
    return points.with_term(rule.pension_years, saving) if rule.pension_years else points


def _pay_in(
    source: StudySource, initial: InitialState, points: ModelPoints, reserve: float
) -> State:
    """The state, in one scenario and with a cell for each point, after the year before time 0.

    In that year nobody dies or leaves, nothing earns a return, and pensioners have yet to retire.
    """
    buying = replace(source.scheme, rule=source.scheme.rule.buying_at_equal_value())
    source = replace(source.as_it_stands(), scheme=buying)
    a_year_before = points.with_columns(
        age=points.age - 1,
        service=points.service - 1,
        retires=points.retires + 1,
        pension_ends=points.pension_ends + 1,
        followed_until=FAR_FUTURE,
        active=1,
        may_leave=False,
        employee=points.value,
        employer=0,
        pay=0,
        value=0,
        partners=np.roll(points.partners, -1, axis=1),  # each a year younger
    )
    demography = replace(
        demography_of(source, initial.population, years=1),
        first_year=source.first_year - 1,
        mortality=[Mortality(_NO_DEATHS, _NO_DEATHS)],
        timing=0.0,
    )
    year = timeline(buying.rule, a_year_before, demography, years=1)
    year = with_survivors(source, year, demography)
    # The valuation must look to a usual year's contributions, and not to these sums again.
    real_contributions = (points.heads * points.active) @ points.contributions
    cells = year.cells._replace(expected_contributions=np.full(2, real_contributions))

    fund = empty_fund(source)
    fund[kernel.ASSETS] = reserve
    simulation = Simulation(
        stages=stages_of(source, replace(year, cells=cells), source.first_year - 1),
        cell_points=year.cell_points,
        fund=fund,
        generator=source.scenario_generator(years=1, seed=0),
    )
    market = first_year_repeated(simulation.generator.central(), years=1)
    level = np.ones((1, 1))
    market = market._replace(equity=level, bonds=level, inflation=level, continuous=False)
    state = simulation.opening_state(market)
    simulation.advance(state, market)
    return state
