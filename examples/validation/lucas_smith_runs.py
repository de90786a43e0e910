"""Running the models of Lucas and Smith, once or on several seeds."""

import math
import statistics
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import cdc
from validation.figures import PAPERS, Code, error_of_difference
from validation.lucas_smith_tables import RISKS, SCENARIOS, Benefits

FUND = PAPERS / "lucas-smith.toml"
INDIVIDUAL = PAPERS / "lucas-smith-individual.toml"
OPTIONS = PAPERS / "lucas-smith-options.toml"
ENGINE = [Code.ENGINE]
SEEDS = range(5)


class Repeated(NamedTuple):
    """The mean over several seeds, and the standard error of its difference from the paper's."""

    mean: float
    error: float


def benefits(model: Path, risk: str, changes: Mapping[str, Any], **run: int) -> Benefits:
    found = cdc.project(model, changes=RISKS[risk] | changes, **run)
    return Benefits(found.scheduled_benefit, found.average_benefit)


def over_seeds(compute: Callable[[int], Benefits]) -> tuple[Repeated, Repeated]:
    """The scheduled and the average benefit. A projection gives no error for the first."""

    def repeated(values: tuple[float, ...]) -> Repeated:
        ours = statistics.stdev(values) / math.sqrt(len(values))
        error = error_of_difference(ours, len(values) * SCENARIOS, SCENARIOS)
        return Repeated(statistics.mean(values), error)

    scheduled, average = zip(*map(compute, SEEDS), strict=True)
    return repeated(scheduled), repeated(average)
