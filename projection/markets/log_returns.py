"""Log returns, as models and files give them, before they become a `Market`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class LogReturns:
    """[step, scenario] A step is a year, except in a history that is monthly or quarterly."""

    equity: np.ndarray
    bonds: np.ndarray
    cash: np.ndarray | None = None
    inflation: np.ndarray | None = None
    # The zero rates at each step's end, if a scenario file has them.
    short_rate: np.ndarray | None = None
    long_rate: np.ndarray | None = None

    def mapped(self, change: Callable[[np.ndarray], np.ndarray]) -> "LogReturns":
        """With the same change made to each series that there is."""

        def if_there(series: np.ndarray | None) -> np.ndarray | None:
            return None if series is None else change(series)

        return LogReturns(
            equity=change(self.equity),
            bonds=change(self.bonds),
            cash=if_there(self.cash),
            inflation=if_there(self.inflation),
            short_rate=if_there(self.short_rate),
            long_rate=if_there(self.long_rate),
        )

    def in_longer_steps(self, steps: int) -> "LogReturns":
        """A history's returns, summed over so many steps at a time. Any left over are dropped."""
        used = len(self.equity) // steps * steps
        return self.mapped(lambda logs: logs[:used].reshape(-1, steps).sum(axis=1, keepdims=True))


@dataclass(frozen=True)
class MarketData:
    """What the files that `[market]` names hold. A modelled market has no returns here."""

    # A scenario file's; or for a bootstrap, a year's returns from each step of the history on.
    returns: LogReturns | None = None
    steps_per_year: int = 1
    first_year: int = 0  # as a scenario file names it

    @property
    def has_one_asset(self) -> bool:
        """Whether a scenario file gives only the whole fund's return, so that no mix matters."""
        return self.returns is not None and self.returns.bonds is self.returns.equity
