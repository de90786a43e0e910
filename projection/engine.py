"""Running a simulation's scenarios in blocks, on as many threads as there are cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from ledger.errors import Refusal
from policies.kernel import Market
from projection.compiling import threads_in_environment
from projection.markets.models import BLOCK_SIZE
from projection.output import Output
from projection.simulation import Simulation

Result = TypeVar("Result")
# Told how much is done, and how much there is in all.
Progress = Callable[[int, int], None]
# Takes from a block what a study needs, so that the rest can be freed. It runs where the block
# does, so for a cluster it must be importable.
Extractor = Callable[[Market, Output], Result]

_MOST_YEARS = 500
_MOST_SCENARIOS = 2_000_000
_MOST_SCENARIO_YEARS = 100_000_000
_MOST_THREADS = 1024


class RunSize(NamedTuple):
    """How long a projection runs, and over how many scenarios."""

    years: int
    scenarios: int


USUAL_SIZE = RunSize(years=40, scenarios=2000)


class Block(NamedTuple):
    """Scenarios that are drawn and run together."""

    number: int
    scenarios: int


def blocks(scenarios: int) -> list[Block]:
    """Full blocks, and a last one for what is left."""
    return [
        Block(number, min(BLOCK_SIZE, scenarios - first))
        for number, first in enumerate(range(0, scenarios, BLOCK_SIZE))
    ]


def run_block(simulation: Simulation, block: Block, extract: Extractor[Result]) -> Result:
    """Draw one block's scenarios and run them."""
    market = simulation.generator.draw(block.number, block.scenarios)
    return extract(market, simulation.run(market))


class Runner(Protocol):
    """Where blocks run: on this machine's threads, or on a cluster."""

    def run(
        self, simulation: Simulation, scenarios: int, extract: Extractor[Result]
    ) -> Iterator[Result]:
        """What is extracted from each block, in the order of the blocks."""


class Threads:
    """The compiled code lets go of Python's lock, so plain threads use every core."""

    def __init__(self, count: int | None = None) -> None:
        if count is not None and not 1 <= count <= _MOST_THREADS:
            raise Refusal(
                "bad-argument", f"The number of threads must be from 1 to {_MOST_THREADS:,}."
            )
        from_environment = threads_in_environment()  # refuses a bad value even if it is not used
        self.count = count or from_environment or _cores()

    def run(
        self, simulation: Simulation, scenarios: int, extract: Extractor[Result]
    ) -> Iterator[Result]:
        """What is extracted from each block, in the order of the blocks."""
        return self.map(run_block, [(simulation, block, extract) for block in blocks(scenarios)])

    def map(
        self, function: Callable[..., Result], calls: Iterable[tuple[Any, ...]]
    ) -> Iterator[Result]:
        """The function's result for each tuple of arguments, in their order."""
        _keep_freed_memory()
        pool = ThreadPoolExecutor(self.count)
        waiting = deque[Future[Result]]()
        try:
            for call in calls:
                waiting.append(pool.submit(function, *call))
                if len(waiting) > 2 * self.count:  # so that results cannot pile up
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


@cache
def _keep_freed_memory() -> None:
    """Let each block use the memory of the last, and not wait for the system to clear new pages.

    That can take a third of the time. glibc keeps freed memory in proportion to the largest piece
    that it has had back, up to 32 MB. Elsewhere this does nothing.
    """
    np.empty(31 * 2**20, np.uint8)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def require_size(years: int, scenarios: int, seed: int = 0) -> None:
    """Refuse a run that is empty or absurdly large, or a seed that numpy would not take."""
    empty = years < 1 or scenarios < 1
    too_large = (
        years > _MOST_YEARS
        or scenarios > _MOST_SCENARIOS
        or years * scenarios > _MOST_SCENARIO_YEARS
    )
    if empty or too_large:
        raise Refusal(
            "bad-argument" if empty else "too-large",
            f"{scenarios:,} scenarios of {years:,} years cannot be run. The limits are 1 to "
            f"{_MOST_YEARS} years, 1 to {_MOST_SCENARIOS:,} scenarios, and "
            f"{_MOST_SCENARIO_YEARS:,} for their product.",
        )
    if not 0 <= seed < 2**63:
        raise Refusal("bad-argument", "The seed must be a whole number from 0 up.")
