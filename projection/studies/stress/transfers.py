"""What each cohort gains from the scheme's sharing of an event, beyond an account of its own."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from policies import kernel
from policies.kernel import Market
from projection.initial_state import InitialState
from projection.output import Output
from projection.simulation import Simulation
from projection.studies.claims import Claims


@dataclass(frozen=True)
class Transfer:
    """What one cohort gains by the scheme's sharing of the event, in money of that time.

    A negative age is that of a cohort yet to be born.
    """

    age: int
    birth_year: int
    heads: float
    transfer: float
    per_head: float
    pension_change: float | None  # in their next or first pension


class Sharing(NamedTuple):
    """Everybody's gain. The three add up to zero."""

    cohorts: list[Transfer]
    estates: float  # of those who died in the event's year
    later_generations: float  # who get the reserve that is left

    @property
    def moved(self) -> float:
        """What those who gain get in all. The unborn count as one generation.

        A scheme can pass a debt from each cohort to the next for ever. Cohort by cohort, their
        gains then add up to more the longer the study runs, and its last cohorts pay for them all.
        """
        born = [cohort.transfer for cohort in self.cohorts if cohort.age >= 0]
        unborn = sum(cohort.transfer for cohort in self.cohorts if cohort.age < 0)
        return sum(max(transfer, 0) for transfer in [*born, unborn + self.later_generations])


class Path(NamedTuple):
    """One of the two runs. Its arrays have a single scenario."""

    simulation: Simulation
    output: Output
    claims: Claims  # of every cell


def follow_every_cell(simulation: Simulation, market: Market) -> Path:
    """Run one path."""
    every_cell = np.arange(len(simulation.cell_points))
    output = simulation.tracing(every_cell).run(market)
    return Path(simulation, output, Claims(simulation.cells, every_cell, output.trace))


def sharing(initial: InitialState, without: Path, after: Path, last_year: int) -> Sharing:
    """The scheme moves money between cohorts even without the event. Only the change counts."""
    transfers = _gains(after, last_year) - _gains(without, last_year)
    to_estates = _gains_of_estates(without, after)
    return Sharing(
        cohorts=_by_cohort(initial, without, after, transfers - to_estates, last_year),
        estates=float(to_estates.sum()),
        later_generations=_reserve_left(after, last_year) - _reserve_left(without, last_year),
    )


def _in_accounts(path: Path) -> np.ndarray:
    """[cell] After the first year, had all the assets been shared out at its start."""
    growth = path.output.series.fund_return[0]
    fund = path.simulation.fund
    points = path.simulation.cell_points
    held = path.claims.cells.heads[0] * points.value
    invested = fund[kernel.ASSETS] - fund[kernel.LUMP_SUMS]
    paid_out = path.claims.net_payments(0, points.pension[:, None], growth)[:, 0]
    return invested * held / (held.sum() or 1) * growth - paid_out


def _gains(path: Path, last_year: int) -> np.ndarray:
    """[cell] What the scheme gives beyond those accounts, at the end of the first year."""
    to_come = path.claims.worth(path.output.series.fund_return, last_year)
    return (path.claims.trace.lump[0] + to_come)[:, 0] - _in_accounts(path)


def _reserve_left(path: Path, last_year: int) -> float:
    series = path.output.series
    reserve = series.assets[last_year, 0] - series.liabilities[last_year, 0]
    return float(reserve / series.fund_return[1 : last_year + 1].prod())


def _gains_of_estates(without: Path, after: Path) -> np.ndarray:
    """[cell] That year's death benefits, beyond what they would be if they moved as accounts do."""

    def lump_sum_for_each(path: Path) -> np.ndarray:
        cells = path.claims.cells
        going = cells.died[0] + cells.left[0] + cells.retired[0]
        return _ratio(path.claims.trace.lump[0, :, 0], going)

    as_accounts_move = _ratio(_in_accounts(after), _in_accounts(without))
    beyond = lump_sum_for_each(after) - lump_sum_for_each(without) * as_accounts_move
    return after.claims.cells.died[0] * beyond


def _ratio(amounts: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.divide(amounts, others, out=np.zeros_like(amounts), where=others != 0)


def _by_cohort(
    initial: InitialState, without: Path, after: Path, transfers: np.ndarray, last_year: int
) -> list[Transfer]:
    """Add up the cells of each age, the oldest first."""
    cells = after.claims.cells
    points = after.simulation.cell_points
    in_the_study = points.joins <= last_year
    at_the_event = cells.staying[0] + cells.retired[0] + cells.left[0]
    heads = np.where(points.joins > 0, points.heads, at_the_event) * in_the_study
    heads[cells.first_heir :] = 0  # what survivors get counts for the members whom they follow
    set_in = np.maximum(cells.start, 1) - 1  # the year that sets their next or first pension

    def pensions(path: Path) -> np.ndarray:
        each = path.claims.trace.pension[np.minimum(set_in, last_year), np.arange(len(points)), 0]
        return each * heads * (set_in <= last_year)

    pensions_without = pensions(without)
    pensions_after = pensions(after)
    cohorts = []
    for age in np.unique(points.age[in_the_study])[::-1].tolist():
        cohort = points.age == age
        count = float(heads[cohort].sum())
        transfer = float(transfers[cohort].sum())
        old_pension = float(pensions_without[cohort].sum())
        new_pension = float(pensions_after[cohort].sum())
        cohorts.append(
            Transfer(
                age=age + 1,  # the event is a year after time 0
                birth_year=initial.birth_year(age),
                heads=count,
                transfer=transfer,
                per_head=transfer / count if count > 0 else 0.0,
                pension_change=new_pension / old_pension - 1 if old_pension > 0 else None,
            )
        )
    return cohorts
