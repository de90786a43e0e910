"""Running many designs on the same random numbers, so that only the design makes a difference."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from policies.kernel import Market
from projection.engine import Extractor, Result, Runner, RunSize, Threads, blocks
from projection.events import Event
from projection.markets.derived import side_by_side, with_equity_share
from projection.markets.models import BLOCK_SIZE, ScenarioGenerator
from projection.simulation import Simulation
from valuation.scheme.study_settings import MarketSettings

_MOST_KEPT_BYTES = 2**29
# What one year of one scenario takes, roughly.
_BYTES_OF_RETURNS = 8 * 4
_BYTES_WITH_A_CURVE = 8 * 140
# With so few figures in a scenario, starting a block takes as long as running it, so we join some.
_FEW_FIGURES = 1000
_MOST_JOINED = 4


class _DrawnFrom(NamedTuple):
    """All that can change the scenarios from one design to the next. The mix does not."""

    settings: MarketSettings
    books_curve: bytes | None
    needs_curve: bool
    event: Event
    joined: int  # blocks in each market


class CommonScenarios:
    """Scenarios of one size and seed. If they fit in memory, they are drawn only once."""

    def __init__(self, runner: Runner, size: RunSize, seed: int, skipped: int = 0) -> None:
        """`skipped` is how many of a scenario file's first scenarios are not among them."""
        self.runner = runner
        self.size = size
        self.seed = seed
        self._skipped = skipped
        self._drawn_from: _DrawnFrom | None = None
        self._markets: list[Market] = []

    def run(self, simulation: Simulation, extract: Extractor[Result]) -> Iterator[Result]:
        """What is extracted from some scenarios at a time, in their order.

        It must have a part for each scenario, since they need not come in the usual blocks.
        """
        generator = replace(simulation.generator, skipped=self._skipped)
        simulation = replace(simulation, generator=generator)
        if not isinstance(self.runner, Threads) or not self._fit_in_memory(generator):
            return self.runner.run(simulation, self.size.scenarios, extract)

        def run_on(drawn: Market) -> Result:
            market = with_equity_share(drawn, generator.settings)
            return extract(market, simulation.run(market))

        is_small = len(simulation.cell_points) * (1 + simulation.rule.slots()) <= _FEW_FIGURES
        for_each_thread = self.size.scenarios // BLOCK_SIZE // self.runner.count
        joined = max(min(for_each_thread // 2, _MOST_JOINED), 1) if is_small else 1
        markets = self._drawn(generator, self.runner, joined)
        return self.runner.map(run_on, [(market,) for market in markets])

    def _fit_in_memory(self, generator: ScenarioGenerator) -> bool:
        each = _BYTES_WITH_A_CURVE if generator.needs_curve else _BYTES_OF_RETURNS
        return each * self.size.years * self.size.scenarios <= _MOST_KEPT_BYTES

    def _drawn(self, generator: ScenarioGenerator, threads: Threads, joined: int) -> list[Market]:
        wanted = _DrawnFrom(
            settings=generator.settings.model_copy(update={"equity_share": None}),
            books_curve=None if generator.books_curve is None else generator.books_curve.tobytes(),
            needs_curve=generator.needs_curve,
            event=generator.event,
            joined=joined,
        )
        if wanted != self._drawn_from:
            drawn = list(threads.map(generator.draw, blocks(self.size.scenarios)))
            # A last, narrow block stays alone: numpy would add up a single column in another order.
            whole = self.size.scenarios // BLOCK_SIZE // joined * joined
            wide = [
                side_by_side(drawn[first : first + joined]) for first in range(0, whole, joined)
            ]
            self._markets = wide + drawn[whole:]
            self._drawn_from = wanted
        return self._markets
