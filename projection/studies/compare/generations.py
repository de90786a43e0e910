"""Who pays for what a rule shares: all of its members in three generations, and its reserve."""

from typing import NamedTuple

import numpy as np

from policies import kernel
from projection.output import Condition, Output, Tallied
from projection.simulation import Simulation, Tally
from projection.studies.compare.payouts import discounts, instalment_values

NAMES = ("Today's pensioners", "Today's other members", "Those who join later")


class GenerationSums(NamedTuple):
    """Discounted to today with the fund's return. The last axis is the scenario."""

    own_money: np.ndarray  # [generation, scenario]
    benefits: np.ndarray  # the same, with what they still hold at the end
    reserve_left: np.ndarray
    equity_share: np.ndarray  # the mean over the years in which the scheme goes on
    exhausted: np.ndarray  # whether the assets run out


class _Tallied(NamedTuple):
    """A generation's tallies, in their order."""

    pensions: np.ndarray  # for the coming year
    pensions_of_the_dying: np.ndarray
    lump_sums: np.ndarray
    beyond: np.ndarray  # see `State`
    held: np.ndarray


def tallying_generations(simulation: Simulation) -> Simulation:
    """The same, with what `generation_sums` needs."""
    cells = simulation.cells
    retired = np.arange(len(cells.heads))[:, None] >= cells.start
    anyone_goes = cells.died + cells.left + cells.retired > 0

    def in_the_coming_year(heads: np.ndarray) -> np.ndarray:
        return np.roll(heads * retired, -1, axis=0)

    tallies = []
    for is_of_it in _generations(simulation):
        tallies += [
            Tally(Tallied.PENSION, in_the_coming_year(cells.heads) * is_of_it),
            Tally(Tallied.PENSION, in_the_coming_year(cells.died) * is_of_it),
            Tally(Tallied.LUMP, anyone_goes * is_of_it),
            Tally(Tallied.BEYOND, np.ones_like(cells.heads) * is_of_it),
            Tally(Tallied.VALUE, cells.staying * is_of_it),
        ]
    return simulation.tallying(tallies)


def _generations(simulation: Simulation) -> np.ndarray:
    """[generation, cell] 1 where the cell is of it."""
    points = simulation.cell_points
    generation = np.select([points.retires == 0, points.joins == 0], [0, 1], 2)
    return (generation == np.arange(len(NAMES))[:, None]).astype(float)


def generation_sums(simulation: Simulation, output: Output) -> GenerationSums:
    """Of one block."""
    cells = simulation.cells
    points = simulation.cell_points
    series = output.series
    years = len(series.assets)
    growth = series.fund_return
    discount = discounts(growth)
    going_on = series.condition != Condition.EXHAUSTED
    cost, saved_by_a_death = instalment_values(growth, cells.fractions[:years])
    earned = growth ** cells.timing[:years, None] * discount[1:] * going_on

    held = cells.heads[0] * points.value
    invested = simulation.fund[kernel.ASSETS] - simulation.fund[kernel.LUMP_SUMS]
    opening_money = invested * held / (held.sum() or 1)
    contributions = (cells.heads * (cells.employee + cells.employer))[:years]
    first_pensions = points.pension * (cells.start == 0)

    def in_each_year(first: float, tallied: np.ndarray) -> np.ndarray:
        return np.vstack([np.full(tallied.shape[1], first), tallied[:-1]])

    own_money = []
    benefits = []
    by_generation = output.tallies.reshape(len(NAMES), len(_Tallied._fields), *growth.shape)
    for is_of_it, tallies in zip(_generations(simulation), by_generation, strict=True):
        tallied = _Tallied(*tallies)
        pensions = in_each_year(cells.heads[0] * is_of_it @ first_pensions, tallied.pensions)
        of_the_dying = in_each_year(
            cells.died[0] * is_of_it @ first_pensions, tallied.pensions_of_the_dying
        )
        paid = (pensions * cost - of_the_dying * saved_by_a_death) * discount[:-1] * going_on
        paid += (tallied.lump_sums + tallied.beyond) * discount[1:]
        benefits.append(paid.sum(axis=0) + tallied.held[-1] * discount[-1])
        paid_in = (contributions @ is_of_it)[:, None] * earned
        own_money.append(opening_money @ is_of_it + paid_in.sum(axis=0))

    running = series.condition == Condition.RUNNING
    return GenerationSums(
        own_money=np.array(own_money),
        benefits=np.array(benefits),
        reserve_left=(series.assets[-1] - series.liabilities[-1]) * discount[-1],
        equity_share=np.where(running, series.equity_share, 0).sum(axis=0)
        / np.maximum(running.sum(axis=0), 1),
        exhausted=~going_on[-1],
    )
