"""`cdc optimise --sweep`: a table of results over a grid of one or two settings."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from ledger.errors import Refusal
from ledger.locations import Database
from policies.kernel import Market
from projection.cluster import open_runner
from projection.engine import Progress, Runner, RunSize
from projection.initial_state import initial_state
from projection.output import Output
from projection.preparing import prepare
from projection.source import (
    Changes,
    Provenance,
    Question,
    StudyKind,
    StudySource,
    load_study_source,
    record_of,
)
from projection.studies.measures import funding_of, is_cut
from projection.studies.objectives.common_scenarios import CommonScenarios
from projection.studies.objectives.scoring import (
    design_of,
    needless_trials,
    objective_of,
    score,
    scoring_size,
    welfare_gain,
)

_MOST_COMBINATIONS = 400


@dataclass(frozen=True)
class SweepRow:
    """One combination of values, with its objective's figures and its risks."""

    values: dict[str, Any]
    figures: dict[str, float | None]


@dataclass(frozen=True)
class Sweep:
    """Every combination, and the values of the one that scored best."""

    seed: int
    objective: str
    best: dict[str, Any]
    rows: list[SweepRow]
    inputs: Provenance
    warnings: list[str]


def sweep(
    source: Database,
    values: Mapping[str, Sequence[Any]],
    *,
    years: int | None = None,
    scenarios: int | None = None,
    seed: int = 0,
    changes: Changes | None = None,
    threads: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Results for every combination of values of one or two parameters, on the same scenarios."""
    study_source = load_study_source(source, changes)
    objective = objective_of(study_source)
    size = scoring_size(study_source, years, scenarios, seed)
    combinations = _combinations(values)
    designs = [design_of(study_source, combination) for combination in combinations]
    idle = {"objective.vary": "--sweep says what is tried"}
    question = Question.sized(StudyKind.OPTIMISE, years, scenarios, idle)
    inputs, warnings = record_of(study_source, question, size.years, size.scenarios, designs)
    rows = []
    scores = []
    with open_runner(cluster, threads) as runner:
        common = CommonScenarios(runner, size, seed)
        benchmark = score(design_of(study_source, objective.benchmark), common)
        for combination, design in zip(combinations, designs, strict=True):
            own = score(design, common)
            figures: dict[str, float | None] = dict(own.figures)
            if objective.kind == "welfare" and (
                gain := welfare_gain(design, own, benchmark, common)
            ):
                figures |= asdict(gain)
            figures |= _risks(design, runner, size, seed)
            rows.append(SweepRow(combination, figures))
            scores.append(own.value)
            if progress:
                progress(len(rows), len(combinations))
    return Sweep(
        seed=seed,
        objective=str(objective.kind),
        best=combinations[int(np.argmax(scores))],
        rows=rows,
        inputs=inputs,
        warnings=warnings + needless_trials(values, designs, question),
    )


def _combinations(values: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    combinations = [
        dict(zip(values, point, strict=True)) for point in itertools.product(*values.values())
    ]
    if len(values) not in (1, 2) or not 1 <= len(combinations) <= _MOST_COMBINATIONS:
        raise Refusal(
            "bad-argument",
            f"A sweep takes one or two parameters, and 1 to {_MOST_COMBINATIONS} combinations.",
        )
    return combinations


class _BlockRisks(NamedTuple):
    """[scenario]"""

    final_funding: np.ndarray
    years_with_a_cut: np.ndarray  # as a share of all


def _risks(design: StudySource, runner: Runner, size: RunSize, seed: int) -> dict[str, float]:
    """What a row shows whatever the objective is."""
    simulation = prepare(initial_state(design), size.years, seed)
    blocks = list(runner.run(simulation, size.scenarios, _block_risks))
    funding = np.concatenate([block.final_funding for block in blocks])
    cuts = np.concatenate([block.years_with_a_cut for block in blocks])
    low, middle = np.quantile(funding, [0.05, 0.5]).tolist()
    return {"cut_chance": float(cuts.mean()), "final_funding_p5": low, "final_funding_p50": middle}


def _block_risks(market: Market, output: Output) -> _BlockRisks:
    series = output.series
    return _BlockRisks(funding_of(series, -1), is_cut(series.pension_change).mean(axis=0))
