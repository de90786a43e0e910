"""The projection engine."""

import json
import tomllib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import cdc
from benchmarks import bams_peers
from benchmarks.timing import Line, NewDatabase, require, run_program, time_call
from policies.registry import RULES, rule_class

YEARS = 200
SCENARIOS = 10_000
_PAPERS = Path(__file__).resolve().parent.parent / "examples" / "papers"
_BAMS = _PAPERS / "bams.toml"
_PUBLISHED_BENEFIT = 0.32  # Lucas and Smith's Table 8, at the lower risk


def against_heavylight(folder: Path, new_db: NewDatabase) -> Iterator[Line]:
    """The Bams model, beside the same in heavylight and in tuned NumPy."""
    ours = cdc.paths(_BAMS, years=YEARS, scenarios=SCENARIOS)
    returns = np.ascontiguousarray(1 + ours.fund_return.to_numpy().reshape(SCENARIOS, YEARS).T)
    closing_assets = ours.assets[ours.year == YEARS]

    def time_peer(name: str, model: Callable[[np.ndarray], np.ndarray]) -> float:
        require(np.allclose(model(returns), closing_assets, rtol=1e-7), f"{name}'s assets")
        return time_call(partial(_last_year_of_a_peer, model), 3)

    heavylight = time_peer("heavylight", bams_peers.with_heavylight)
    numpy = time_peer("NumPy", bams_peers.with_tuned_numpy)

    def line(work: str, seconds: float, target: str = "", met: bool | None = None) -> Line:
        return Line(
            f"The Bams model, {SCENARIOS:,} scenarios of {YEARS} years: {work}",
            f"{seconds:.2f} s: {heavylight / seconds:.1f} and {numpy / seconds:.1f} times as fast",
            f"heavylight {heavylight:.2f} s, NumPy {numpy:.2f} s",
            target,
            met,
        )

    seconds = time_call(_last_year, 5)
    met = heavylight / seconds >= 8 and numpy / seconds >= 2
    yield line("draws and last-year statistics", seconds, "8 times (goal 20) and 2 times", met)
    yield line("the same on one thread", time_call(partial(_last_year, threads=1), 5))
    whole = partial(cdc.project, _BAMS, years=YEARS, scenarios=SCENARIOS)
    yield line("all of `cdc project`'s statistics, for every year", time_call(whole, 5))
    yield _memory()


def _last_year(threads: int | None = None) -> None:
    paths = cdc.paths(_BAMS, years=YEARS, scenarios=SCENARIOS, last_years=1, threads=threads)
    paths.assets.quantile([0.05, 0.5, 0.95])


def _last_year_of_a_peer(model: Callable[[np.ndarray], np.ndarray]) -> None:
    np.percentile(model(bams_peers.draw_returns(YEARS, SCENARIOS)), (5, 50, 95))


def _memory() -> Line:
    many = 10 * SCENARIOS
    run = run_program("cdc", "project", _BAMS, "--years", YEARS, "--scenarios", many, "--json")
    return Line(
        f"`cdc project` on it, {many:,} scenarios of {YEARS} years",
        f"{run.seconds:.1f} s; {run.megabytes:,.0f} MB",
        target="Under 2 GB",
        met=run.megabytes < 2000,
    )


def every_rule(folder: Path, new_db: NewDatabase) -> Iterator[Line]:
    """One population and market under each rule, with its sample keys."""
    for kind in RULES:
        keys = {"kind": kind} | tomllib.loads(rule_class(kind).sample)
        changes = {f"policy.{key}": value for key, value in keys.items()}
        project = partial(
            cdc.project, _PAPERS / "boelaars-broeders.toml", years=50, changes=changes
        )
        project(scenarios=1)  # compiles the rule
        seconds = time_call(partial(project, scenarios=SCENARIOS), 3)
        yield Line(
            f"Project {SCENARIOS:,} scenarios of 50 years, Vasicek market: {kind}",
            f"{seconds:.2f} s",
        )


def optimisation(folder: Path, new_db: NewDatabase) -> Iterator[Line]:
    """A search over three parameters, each trial of which is a search of its own."""
    model = _PAPERS / "lucas-smith.toml"
    run_program("cdc", "project", model, "--scenarios", 1)  # compiles the rule
    run = run_program("cdc", "optimise", model, "--scenarios", SCENARIOS, "--json")
    benefit = json.loads(run.output)["fresh"]["scheduled_benefit"]
    require(abs(benefit - _PUBLISHED_BENEFIT) < 0.035, "the scheduled benefit")
    yield Line(
        f"Optimise Lucas and Smith's Table 8 on {SCENARIOS:,} scenarios",
        f"{run.seconds:.0f} s",
        target="Under 60 s",
        met=run.seconds < 60,
    )
