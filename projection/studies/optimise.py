"""`cdc optimise`: searching for the values of some settings that score best."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ledger.errors import Refusal
from ledger.locations import Database
from policies.abilities import SchedulesBenefit, ability
from projection.cluster import open_runner
from projection.engine import Progress, RunSize
from projection.source import (
    Changes,
    Provenance,
    Question,
    StudyKind,
    StudySource,
    load_study_source,
    record_of,
)
from projection.studies.halton import halton_points
from projection.studies.objectives.common_scenarios import CommonScenarios
from projection.studies.objectives.scoring import (
    Score,
    design_of,
    needless_trials,
    objective_of,
    score,
    scoring_size,
    welfare_gain,
)

_FIRST_LOOK = 8  # trials for each parameter, spread over the bounds
_CLOSER_LOOK = 30  # and at most so many more around the best
_AT_A_BOUND = 1e-3  # of the distance between the bounds


@dataclass(frozen=True)
class Trial:
    """One design that the search tried."""

    values: dict[str, float]
    score: float


@dataclass(frozen=True)
class Optimum:
    """The best design that was found.

    `figures` come from the search's scenarios, and `fresh` from new ones: trust those.
    """

    seed: int
    objective: str
    best: dict[str, float]
    bounds: dict[str, tuple[float, float]]
    score: float
    figures: dict[str, float]
    fresh: dict[str, float]
    benchmark: dict[str, Any]  # the design that the best is compared with
    benchmark_figures: dict[str, float]
    trials: list[Trial]
    inputs: Provenance
    warnings: list[str]
    certainty_equivalent: float | None = field(default=None, metadata={"optional": True})
    equivalent_funding_ratio: float | None = field(default=None, metadata={"optional": True})
    fresh_scenarios: int = 0  # how many. With none, `fresh` is of the search's own


@dataclass(frozen=True)
class _Parameter:
    """A setting that the search varies."""

    name: str
    low: float
    high: float
    whole: bool  # whether it takes whole numbers only

    def at(self, share: float) -> float:
        """Its value at this share of the way from `low` to `high`."""
        exact = self.low + share * (self.high - self.low)
        return round(exact) if self.whole else round(exact, 6)

    def is_at_a_bound(self, value: float) -> bool:
        nearest = min(abs(value - self.low), abs(value - self.high))
        return nearest <= _AT_A_BOUND * (self.high - self.low)


class _Scored(NamedTuple):
    values: dict[str, float]
    score: Score


def optimise(
    source: Database,
    vary: Mapping[str, tuple[float, float]] | None = None,
    *,
    years: int | None = None,
    scenarios: int | None = None,
    seed: int = 0,
    changes: Changes | None = None,
    threads: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Optimum:
    """Find the values that score best within bounds, such as {"market.equity_share": (0, 1)}."""
    study_source = load_study_source(source, changes)
    objective = objective_of(study_source)
    size = scoring_size(study_source, years, scenarios, seed)
    size, held_back = _part_the_scenarios(study_source, size, as_asked=scenarios is not None)
    parameters = _parameters(study_source, vary)
    idle = {"objective.vary": "--vary was given"} if vary else {}
    question = Question.sized(StudyKind.OPTIMISE, years, scenarios, idle)
    inputs, warnings = record_of(study_source, question, *size)
    warnings += needless_trials([one.name for one in parameters], [study_source], question)
    with open_runner(cluster, threads) as runner:
        trials = _search(study_source, parameters, CommonScenarios(runner, size, seed), progress)
        best = max(trials, key=lambda trial: trial.score.value)
        # The search favours a design that suits its own scenarios, so others must judge it.
        fresh_size = size._replace(scenarios=held_back or size.scenarios)
        skipped = size.scenarios if held_back else 0
        fresh_scenarios = CommonScenarios(runner, fresh_size, seed + 1, skipped)
        winner = study_source.changed(best.values)
        fresh = score(winner, fresh_scenarios)
        benchmark = score(design_of(study_source, objective.benchmark), fresh_scenarios)
        gain = None
        if objective.kind == "welfare":
            gain = welfare_gain(winner, fresh, benchmark, fresh_scenarios)
    as_it_is = {name: study_source.scheme.setting(name) for name in best.values}
    return Optimum(
        seed=seed,
        objective=str(objective.kind),
        best=dict(best.values),
        bounds={parameter.name: (parameter.low, parameter.high) for parameter in parameters},
        score=best.score.value,
        figures=best.score.figures,
        fresh=fresh.figures,
        benchmark=objective.benchmark or as_it_is,
        benchmark_figures=benchmark.figures,
        trials=[Trial(trial.values, trial.score.value) for trial in trials],
        inputs=inputs,
        warnings=warnings + _warnings(parameters, best.values, fresh, held_back),
        certainty_equivalent=gain.certainty_equivalent if gain else None,
        equivalent_funding_ratio=gain.equivalent_funding_ratio if gain else None,
        fresh_scenarios=held_back,
    )


def _part_the_scenarios(source: StudySource, size: RunSize, as_asked: bool) -> tuple[RunSize, int]:
    """The size of the search, and how many other scenarios there are to judge its winner.

    A model gives new ones without end. Of a file, half are held back unless the size was given.
    """
    in_file = source.scenario_file_size
    if in_file is None:
        return size, size.scenarios
    if not as_asked:
        size = size._replace(scenarios=math.ceil(in_file.scenarios / 2))
    return size, min(in_file.scenarios - size.scenarios, size.scenarios)


def _parameters(
    source: StudySource, vary: Mapping[str, tuple[float, float]] | None
) -> list[_Parameter]:
    """As asked; or else as the objective has them, or the rule."""
    bounds = vary or objective_of(source).vary or _usual_bounds(source)
    parameters = [
        _Parameter(name, float(low), float(high), whole=type(source.scheme.setting(name)) is int)
        for name, (low, high) in bounds.items()
    ]
    for parameter in parameters:
        _require_variable(source, parameter)
    return parameters


def _usual_bounds(source: StudySource) -> dict[str, tuple[float, float]]:
    bounds = {f"policy.{key}": ends for key, ends in source.scheme.rule.tunable.items()}
    if not bounds or objective_of(source).kind == "shortfall":
        bounds["market.equity_share"] = (0.0, 1.0)
    return bounds


def _require_variable(source: StudySource, parameter: _Parameter) -> None:
    name = parameter.name
    if not parameter.low < parameter.high or name.startswith("objective."):
        raise Refusal(
            "bad-argument", f"{name} must be a parameter with a lower bound below its upper."
        )
    schedule = ability(source.scheme.rule, SchedulesBenefit)
    sets_the_schedule = schedule is not None and name == f"policy.{schedule.scheduled_by()}"
    if sets_the_schedule and objective_of(source).kind == "shortfall":
        raise Refusal(
            "bad-argument", f"{name} is set by the shortfall limits, so it cannot be varied."
        )
    for bound in (parameter.low, parameter.high):
        # This refuses a value that the scheme file would, before any time is spent.
        source.changed({name: round(bound) if parameter.whole else bound})


def _search(
    source: StudySource,
    parameters: list[_Parameter],
    scenarios: CommonScenarios,
    progress: Progress | None,
) -> list[_Scored]:
    """Every design that was tried, in order. None is run twice."""
    budget = (_FIRST_LOOK + _CLOSER_LOOK) * len(parameters)
    trials: dict[tuple[float, ...], _Scored] = {}

    def loss(shares: np.ndarray) -> float:
        values = {
            parameter.name: parameter.at(float(share))
            for parameter, share in zip(parameters, shares, strict=True)
        }
        point = tuple(values.values())
        if point not in trials:
            trials[point] = _Scored(values, score(source.changed(values), scenarios))
            if progress:
                progress(min(len(trials), budget), budget)
        return -trials[point].score.value

    # Scores can have kinks, so both searches look everywhere before they close in.
    if len(parameters) == 1:
        _search_a_line(loss)
    else:
        _search_a_cube(loss, len(parameters))
    return list(trials.values())


def _search_a_line(loss: Callable[[np.ndarray], float]) -> None:
    """An even grid from 0 to 1, then the stretch between the best point's neighbours."""
    from scipy.optimize import minimize_scalar

    def loss_at(share: float) -> float:
        return loss(np.array([share]))

    grid = np.linspace(0, 1, _FIRST_LOOK + 1)
    best = int(np.argmin([loss_at(share) for share in grid]))
    neighbours = (grid[max(best - 1, 0)], grid[min(best + 1, _FIRST_LOOK)])
    minimize_scalar(loss_at, bounds=neighbours, options={"xatol": 1e-3, "maxiter": _CLOSER_LOOK})


def _search_a_cube(loss: Callable[[np.ndarray], float], dimensions: int) -> None:
    """Points spread over the unit cube, then a simplex from the best of them."""
    from scipy.optimize import minimize

    best = min(halton_points(_FIRST_LOOK * dimensions, dimensions), key=loss)
    inwards = np.diag(np.where(best < 0.5, 0.2, -0.2))
    options = {
        "initial_simplex": np.vstack([best, best + inwards]),
        "maxfev": _CLOSER_LOOK * dimensions,
        "xatol": 5e-3,
        "fatol": np.inf,
    }
    minimize(loss, best, method="Nelder-Mead", bounds=[(0, 1)] * dimensions, options=options)


def _warnings(
    parameters: list[_Parameter], best: dict[str, float], fresh: Score, held_back: int
) -> list[str]:
    warnings = [
        f"The best {parameter.name} lies at a bound: a better one may lie beyond."
        for parameter in parameters
        if parameter.is_at_a_bound(best[parameter.name])
    ]
    if not held_back:
        warnings.append(
            "The search used every scenario of the file, so none is fresh and the winner's score "
            "flatters it. Ask for fewer, or give a larger file."
        )
    if not fresh.value:
        warnings.append(
            "In some scenarios nothing is paid in some years, so that no design scores above 0."
        )
    return warnings
