"""What the members of a cell get out of a projection, less what they put in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from policies.kernel import Cells
from projection.output import Trace
from projection.simulation import Simulation


@dataclass(frozen=True)
class Claims:
    """Of some traced cells. Every result is by [cell, scenario], for all of a cell's heads."""

    cells: Cells
    traced: np.ndarray  # which of them `trace` is of
    trace: Trace
    survivors: Sequence["Claims"] = ()  # of their heirs, place by place. These count as their own.

    @classmethod
    def of_probes(cls, simulation: Simulation, cells: Cells, trace: Trace) -> "Claims":
        """Of a simulation that was `tracing_probes`."""
        probes = simulation.probe_cells
        traced = [probes, *simulation.heirs_of(probes)]
        traces = zip(*(np.split(figure, len(traced), axis=1) for figure in trace), strict=True)
        own, *heirs = (
            cls(cells, one, Trace(*its)) for one, its in zip(traced, traces, strict=True)
        )
        return replace(own, survivors=heirs)

    def part(self, places: np.ndarray, last_year: int) -> "Claims":
        """Of these places among the traced cells, up to a year."""
        trace = Trace(*(figure[: last_year + 1, places] for figure in self.trace))
        survivors = [heirs.part(places, last_year) for heirs in self.survivors]
        return Claims(self.cells, self.traced[places], trace, survivors)

    def holdings(self, t: int) -> np.ndarray:
        """What the books hold for those who remain at the end of year t."""
        own = self.cells.staying[t, self.traced, None] * self.trace.value[t]
        return sum((heirs.holdings(t) for heirs in self.survivors), own)

    def net_payments(self, t: int, pension: np.ndarray, growth: np.ndarray) -> np.ndarray:
        """Year t's pensions less its contributions, each grown to the year's end.

        `pension` is what was set for each head, and `growth` is the factor for a whole year.
        """
        cells = self.cells
        heads = cells.heads[t, self.traced, None]
        died = cells.died[t, self.traced, None]
        drawing = t >= cells.start[self.traced, None]
        # Deaths are spread evenly over the year's m instalments.
        m = cells.fractions.shape[1]
        paid = sum((heads - died * j / m) * growth ** cells.fractions[t, j] for j in range(m)) / m
        per_head = (cells.employee[t] + cells.employer[t])[self.traced, None]
        contributions = per_head * growth ** cells.timing[t]
        own = pension * paid * drawing + self.trace.beyond[t] - heads * contributions
        # Heirs have no heads in year 0, so the pension that is read for it counts for nothing.
        theirs = (one.net_payments(t, one.trace.pension[t - 1], growth) for one in self.survivors)
        return sum(theirs, own)

    def worth(self, growth: np.ndarray, last_year: int) -> np.ndarray:
        """The payments of years 1 to `last_year` and what is then held, at the end of year 0.

        They are discounted with `growth`, by [year, scenario].
        """
        discount = 1 / np.cumprod(growth[1 : last_year + 1], axis=0)
        total = self.holdings(last_year) * discount[-1]
        for t in range(1, last_year + 1):
            paid = self.net_payments(t, self.trace.pension[t - 1], growth[t]) + self.trace.lump[t]
            total += paid * discount[t - 1]
        return total
