"""Setting up the state of a block of scenarios, in memory that the block before it has used."""

import math
import threading

import numpy as np

from policies import kernel
from policies.kernel import Market, State
from projection.population.model_points import ModelPoints

_FLOATS_IN_A_LINE = 8  # of the processor's cache
_OF_EACH_THREAD = threading.local()


class Room:
    """Memory for one state at a time. New pages cost more than all that a small rule does."""

    def __init__(self) -> None:
        self._floats = np.empty(0)

    def zeros(self, *shape: int) -> np.ndarray:
        """They begin at a line of the cache, so that no load or store straddles two."""
        size = math.prod(shape)
        if size + _FLOATS_IN_A_LINE > len(self._floats):
            self._floats = np.empty(size + _FLOATS_IN_A_LINE)
        address = self._floats.__array_interface__["data"][0]
        first = -address // self._floats.itemsize % _FLOATS_IN_A_LINE
        table = self._floats[first : first + size]
        table.view(np.uint8).fill(0)
        return table.reshape(shape)


def room_of_this_thread() -> Room:
    """It goes with the thread. The main thread gets a new one, since it would keep it for good."""
    if threading.current_thread() is threading.main_thread():
        return Room()
    return _OF_EACH_THREAD.__dict__.setdefault("room", Room())


def state_in_each_scenario(
    points: ModelPoints, fund_rows: np.ndarray, market: Market, room: Room
) -> State:
    """With each cell's money as `points` have it, and every cell watched."""
    scenarios = market.equity.shape[1]
    cells, slots = points.held.shape
    by_cell = 6 * cells
    rows = room.zeros(by_cell + cells * slots + len(fund_rows), scenarios)
    figures = rows[:by_cell].reshape(6, cells, scenarios)
    value, pension, delayed, lump, beyond, first_pension = figures
    held = rows[by_cell : by_cell + cells * slots].reshape(cells, slots, scenarios)
    fund = rows[by_cell + cells * slots :]

    at_first = np.concatenate([points.value, points.pension, points.delayed])
    in_use = np.flatnonzero(at_first)
    rows[in_use] = at_first[in_use, None]
    in_slots = np.nonzero(points.held)
    held[in_slots] = points.held[in_slots][:, None]
    fund[:] = fund_rows[:, None]
    fund[kernel.SHARE] = market.share
    return State(
        value=value,
        pension=pension,
        lump=lump,
        held=held,
        fund=fund,
        delayed=delayed,
        beyond=beyond,
        paid=np.zeros(scenarios),
        first_pension=first_pension,
        watched=np.ones(cells, bool),
    )
