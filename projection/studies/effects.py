"""What an event does to benefits: the same scenarios, run with it and without it."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from policies.kernel import Cells, Market
from projection.engine import Runner
from projection.output import Output, Tallied
from projection.simulation import Simulation, Tally
from projection.spool import Spool
from projection.statistics import Distribution, distributions


class Benefits(StrEnum):
    """What stands for benefits at a valuation."""

    PENSIONS = "pensions"  # all that are in payment in the coming year, new ones included
    LUMP_SUMS = "lump sums"  # just settled, under a rule that pays no pensions
    ACCOUNTS = "accounts"  # what members hold, while nobody is paid anything


@dataclass(frozen=True)
class YearEffect:
    """Benefits at a year's end, as a share of what they would have been without the event."""

    year: int
    level: Distribution
    level_of: Benefits


@dataclass(frozen=True)
class Pair:
    """Two simulations that differ only by the event. Both tally the benefits of the same people."""

    after: Simulation
    without: Simulation
    level_of: list[Benefits]  # by year

    def level(self, after: np.ndarray, without: np.ndarray) -> np.ndarray:
        """[year, scenario] From each run's tallies. It is 1 where there would have been nothing."""
        now, usual = after.sum(axis=0), without.sum(axis=0)
        return np.divide(now, usual, out=np.ones_like(now), where=usual > 0)

    def effects(self, runner: Runner, scenarios: int, first_year: int) -> list[YearEffect]:
        """Run both through so many scenarios."""
        spool = Spool()
        after = runner.run(self.after, scenarios, _tallies)
        without = runner.run(self.without, scenarios, _tallies)
        for block in zip(after, without, strict=True):
            spool.add([self.level(*block)])
        return [
            YearEffect(first_year + t, level, self.level_of[t])
            for t, level in enumerate(_by_year(spool))
        ]


def paired(after: Simulation, without: Simulation) -> Pair:
    """The people are those who are alive after the event, so that longer lives are no gain."""
    cells = after.cells
    times = np.arange(len(cells.heads))[:, None] + 1
    pays_pensions = after.rule.keeps_retirees
    paid = cells.staying * (times >= cells.start) if pays_pensions else _going(cells)
    anyone_paid = paid.sum(axis=1) > 0
    accounts = Tally(Tallied.VALUE, cells.staying * ~anyone_paid[:, None])

    def tallying(simulation: Simulation) -> Simulation:
        if pays_pensions:
            return simulation.tallying([Tally(Tallied.PENSION, paid), accounts])
        own = _going(simulation.cells)  # a cell's lump sums are for all of these
        weights = np.divide(paid, own, out=np.zeros_like(paid), where=own > 0)
        return simulation.tallying([Tally(Tallied.LUMP, weights), accounts])

    benefits = Benefits.PENSIONS if pays_pensions else Benefits.LUMP_SUMS
    level_of = [benefits if anyone else Benefits.ACCOUNTS for anyone in anyone_paid]
    return Pair(tallying(after), tallying(without), level_of)


def _going(cells: Cells) -> np.ndarray:
    return cells.died + cells.left + cells.retired


def _tallies(market: Market, output: Output) -> np.ndarray:
    return output.tallies


def _by_year(spool: Spool) -> Iterator[Distribution]:
    for slab in spool.slabs():
        yield from distributions(slab.figures()[0])
