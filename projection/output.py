"""What the engine is asked to record, and the arrays that it records in.

As in `policies.kernel`, t is a year, c a cell and s a scenario.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np


class Condition(IntEnum):
    """How a scheme stands in one scenario, at the end of a year."""

    RUNNING = 0
    EXHAUSTED = 1  # the assets have run out
    ENDED = 2  # no members are left


class Tallied(IntEnum):
    """The figure of `State` that a tally adds up."""

    VALUE = 0
    PENSION = 1
    LUMP = 2
    BEYOND = 3


class Watch(NamedTuple):
    """What to record of cells, beside the series of the whole scheme.

    A tally is a weighted sum over all cells at each valuation. It serves where tracing them all
    would take too much memory.
    """

    pension_cells: np.ndarray  # whose pension to record
    pension_times: np.ndarray  # and at which valuation
    traced_cells: np.ndarray  # which to record in every year
    tallied: np.ndarray  # [tally] a `Tallied`
    weights: np.ndarray  # [tally, year, cell]
    equality: float  # ρ of Bams, Schotman and Tyagi, Eq. 10, for `Series.welfare`
    as_they_began: bool = False  # a pension that began within that year, before its adjustment
    series_from: int = 0  # the year of the first row of `Series`, which earlier years write over


def nothing_watched() -> Watch:
    """Only the series of the whole scheme."""
    none = np.zeros(0, np.int64)
    return Watch(none, none, none, tallied=none, weights=np.zeros((0, 0, 0)), equality=1.0)


class Series(NamedTuple):
    """[year, scenario] The figures of the whole scheme. Stocks are at the year's end."""

    fund_return: np.ndarray  # a factor
    equity_share: np.ndarray  # as the rule leaves it at the year's end
    assets: np.ndarray
    liabilities: np.ndarray
    payouts: np.ndarray
    welfare: np.ndarray  # the payouts, weighed for how equally they are shared
    adjustment: np.ndarray
    pension_change: np.ndarray  # of the pensions that go on; without any, the adjustment
    protection: np.ndarray  # the share of shortfalls below a floor that was made good
    condition: np.ndarray


class Trace(NamedTuple):
    """[year, traced cell, scenario] The cells' `State` at each year's end."""

    value: np.ndarray
    pension: np.ndarray
    lump: np.ndarray
    beyond: np.ndarray


class Output(NamedTuple):
    """All that is recorded of a block of scenarios."""

    series: Series
    pensions: np.ndarray  # [watched cell, scenario]
    trace: Trace
    tallies: np.ndarray  # [tally, year, scenario]
    solvency: np.ndarray  # [scenario] a `Solvency`, as of the last year that was run
    # [scenario] What the driver keeps from a year's start until it records its end.
    opening_assets: np.ndarray
    old_pensions: np.ndarray


def empty_output(years: int, scenarios: int, watch: Watch) -> Output:
    """Room for the driver to record in."""
    # Each is an array of its own, so that a study can keep some and let the others go.
    types = (np.int8 if name == "condition" else float for name in Series._fields)
    return Output(
        series=Series(*(np.empty((years - watch.series_from, scenarios), one) for one in types)),
        pensions=np.zeros((len(watch.pension_cells), scenarios)),
        trace=Trace(*np.zeros((len(Trace._fields), years, len(watch.traced_cells), scenarios))),
        tallies=np.zeros((len(watch.tallied), years, scenarios)),
        solvency=np.zeros(scenarios, np.int8),  # all SOLVENT
        opening_assets=np.empty(scenarios),
        old_pensions=np.empty(scenarios),
    )
