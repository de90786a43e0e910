"""A projection's survivors: how many draw a pension, and how much."""

from dataclasses import dataclass

import numpy as np

from projection.output import Output, Tallied
from projection.simulation import Simulation, Tally
from projection.spool import BlockFigures, Spool
from projection.statistics import Distribution, distributions


@dataclass(frozen=True)
class ProjectedSurvivors:
    """At a year's end."""

    year: int
    number: float  # the same in every scenario
    pensions: Distribution  # all of theirs, for the coming year


def heads_of_survivors(simulation: Simulation) -> np.ndarray:
    """[year, cell] After the valuation: today's survivors, and those who are widowed later."""
    return simulation.cells.staying * simulation.cell_points.is_survivor


def tallying_survivors(simulation: Simulation) -> Simulation:
    """The same, with what `survivors_block` needs if there are any."""
    heads = heads_of_survivors(simulation)
    return simulation.tallying([Tally(Tallied.PENSION, heads)]) if heads.any() else simulation


def survivors_block(output: Output) -> BlockFigures | None:
    """Their pensions, for a spool."""
    return [output.tallies[0]] if len(output.tallies) else None


def summarise_survivors(
    simulation: Simulation, first_year: int, spool: Spool
) -> list[ProjectedSurvivors] | None:
    """Sum up a spool of `survivors_block`s, unless there were none."""
    if not spool.scenarios:
        return None
    numbers = heads_of_survivors(simulation).sum(axis=1)
    pensions = [one for slab in spool.slabs() for one in distributions(slab.figures()[0])]
    return [
        ProjectedSurvivors(first_year + t, float(numbers[t]), one) for t, one in enumerate(pensions)
    ]
