"""Running many designs on the same random numbers, so that only the design makes a difference."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from policies.kernel import Market
from projection.engine import Extractor, Result, Runner, RunSize, Threads, blocks
from projection.events import Event
from projection.markets.derived import with_equity_share
from projection.markets.models import ScenarioGenerator
from projection.simulation import Simulation
from valuation.scheme.study_settings import MarketSettings

_MOST_KEPT_BYTES = 2**29
# What one year of one scenario takes, roughly.
_BYTES_OF_RETURNS = 8 * 4
_BYTES_WITH_A_CURVE = 8 * 140


class _DrawnFrom(NamedTuple):
    """All that can change the scenarios from one design to the next. The mix does not."""

    settings: MarketSettings
    books_curve: bytes | None
    needs_curve: bool
    event: Event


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
        """What is extracted from each block, in the order of the blocks."""
        generator = replace(simulation.generator, skipped=self._skipped)
        simulation = replace(simulation, generator=generator)
        if not isinstance(self.runner, Threads) or not self._fit_in_memory(generator):
            return self.runner.run(simulation, self.size.scenarios, extract)

        def run_on(drawn: Market) -> Result:
            market = with_equity_share(drawn, generator.settings)
            return extract(market, simulation.run(market))

        markets = self._drawn(generator, self.runner)
        return self.runner.map(run_on, [(market,) for market in markets])

    def _fit_in_memory(self, generator: ScenarioGenerator) -> bool:
        each = _BYTES_WITH_A_CURVE if generator.needs_curve else _BYTES_OF_RETURNS
        return each * self.size.years * self.size.scenarios <= _MOST_KEPT_BYTES

    def _drawn(self, generator: ScenarioGenerator, threads: Threads) -> list[Market]:
        wanted = _DrawnFrom(
            settings=generator.settings.model_copy(update={"equity_share": None}),
            books_curve=None if generator.books_curve is None else generator.books_curve.tobytes(),
            needs_curve=generator.needs_curve,
            event=generator.event,
        )
        if wanted != self._drawn_from:
            self._markets = list(threads.map(generator.draw, blocks(self.size.scenarios)))
            self._drawn_from = wanted
        return self._markets
