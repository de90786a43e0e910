"""The projection engine."""

import json
import os
import tempfile
import tomllib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import cdc
from benchmarks import bams_peers
from benchmarks.release import first_release
from benchmarks.timing import Line, NewDatabase, Run, require, run_program, time_call
from policies.registry import RULES, rule_class

YEARS = 200
SCENARIOS = 10_000
_PAPERS = Path(__file__).resolve().parent.parent / "examples" / "papers"
_BAMS = _PAPERS / "bams.toml"
_PUBLISHED_BENEFIT = 0.32  # Lucas and Smith's Table 8, at the lower risk
_TIMES_THE_RELEASE = {("fair-horizon", 1): 4, ("sustainable-increase", 1): 2}  # the targets
_PROJECT = """import cdc, json, sys, time
model, scenarios, changes = sys.argv[1], int(sys.argv[2]), json.loads(sys.argv[3])
cdc.project(model, years=50, scenarios=1, changes=changes)
times = []
for _ in range(3):
    start = time.perf_counter()
    found = cdc.project(model, years=50, scenarios=scenarios, changes=changes)
    times.append(time.perf_counter() - start)
print(json.dumps([sorted(times)[1], found.years[-1].assets.mean]))"""


def against_heavylight(folder: Path, new_db: NewDatabase) -> Iterator[Line]:
    """The Bams model, beside the same in heavylight and in tuned NumPy."""
    ours = cdc.paths(_BAMS, years=YEARS, scenarios=SCENARIOS)
    returns = np.ascontiguousarray(1 + ours.fund_return.to_numpy().reshape(SCENARIOS, YEARS).T)
    closing_assets = ours.assets[ours.year == YEARS]
    for model in (bams_peers.with_heavylight, bams_peers.with_tuned_numpy):
        require(np.allclose(model(returns), closing_assets, rtol=1e-7), model.__name__)
    whole = cdc.project(_BAMS, years=YEARS, scenarios=SCENARIOS)
    require(np.isclose(whole.years[-1].assets.p50, closing_assets.median()), "the median assets")

    for work, call, peer, least in (
        ("draws and last-year statistics", "last_year", "numpy", 2),
        ("the same on one thread", "on_one_thread", "numpy", 1.2),
        ("all of `cdc project`'s statistics, for every year", "every_year", "heavylight", 7),
    ):
        # They take turns, since this machine's speed drifts.
        turns = [[_time_bams(name) for name in (call, peer)] for _ in range(3)]
        seconds, theirs = np.median(turns, axis=0)
        yield Line(
            f"The Bams model, {SCENARIOS:,} scenarios of {YEARS} years: {work}",
            f"{seconds:.2f} s: {theirs / seconds:.1f} times as fast",
            f"{peer} {theirs:.2f} s",
            f"{least} times",
            bool(theirs / seconds >= least),
        )
    yield from _as_a_command()


def _time_bams(call: str) -> float:
    """Each has a process of its own, since the engine changes how its process keeps memory."""
    script = "import sys; from benchmarks.engine import time_bams; print(time_bams(sys.argv[1]))"
    return float(run_program("python", "-c", script, call, source=_PAPERS.parent.parent).output)


def time_bams(call: str) -> float:
    """The seconds of the middle one of five calls, after a first."""

    def last_year(threads: int | None = None) -> None:
        paths = cdc.paths(_BAMS, years=YEARS, scenarios=SCENARIOS, last_years=1, threads=threads)
        paths.assets.quantile([0.05, 0.5, 0.95])

    def of_a_peer(model: Callable[[np.ndarray], np.ndarray]) -> None:
        np.percentile(model(bams_peers.draw_returns(YEARS, SCENARIOS)), (5, 50, 95))

    calls: dict[str, Callable[[], object]] = {
        "last_year": last_year,
        "on_one_thread": partial(last_year, threads=1),
        "every_year": lambda: cdc.project(_BAMS, years=YEARS, scenarios=SCENARIOS),
        "numpy": partial(of_a_peer, bams_peers.with_tuned_numpy),
        "heavylight": partial(of_a_peer, bams_peers.with_heavylight),
    }
    calls[call]()
    return time_call(calls[call], 5)


def _as_a_command() -> Iterator[Line]:
    for scenarios in (SCENARIOS, 10 * SCENARIOS):
        size = ("--years", YEARS, "--scenarios", scenarios)
        run = run_program("cdc", "project", _BAMS, *size, "--json", repeats=3)
        yield Line(
            f"`cdc project` on it, {scenarios:,} scenarios of {YEARS} years, start-up included",
            f"{run.seconds:.1f} s; {run.megabytes:,.0f} MB",
            target="Under 2 GB",
            met=run.megabytes < 2000,
        )


def every_rule(folder: Path, new_db: NewDatabase) -> Iterator[Line]:
    """One population and market under each rule, with its sample keys."""
    for kind in RULES:
        keys = {"kind": kind} | tomllib.loads(rule_class(kind).sample)
        for pensions, payments in (("yearly", 1), ("monthly", 12)):
            changes = {f"policy.{key}": value for key, value in keys.items()}
            changes["payments_per_year"] = payments
            # The release's valuations knew the coming year's contributions.
            ours, assets = _time_projection(changes | {"population.foresight": True}, source=None)
            theirs, their_assets = _time_projection(changes, first_release(folder))
            require(np.isclose(assets, their_assets, rtol=1e-9), f"the assets under {kind}")
            work = (
                f"Project {SCENARIOS:,} scenarios of 50 years, Vasicek market: {kind}, {pensions}"
            )
            yield _beside_the_release(work, ours, theirs, _TIMES_THE_RELEASE.get((kind, payments)))


def _time_projection(changes: dict[str, Any], source: Path | None) -> tuple[float, float]:
    """The seconds of a call once the rule is compiled, and the mean of the last year's assets."""
    model = _PAPERS / "boelaars-broeders.toml"
    arguments = (model, SCENARIOS, json.dumps(changes))
    run = run_program("python", "-c", _PROJECT, *arguments, source=source)
    seconds, assets = json.loads(run.output)
    return seconds, assets


def _beside_the_release(work: str, ours: float, theirs: float, least: float | None) -> Line:
    return Line(
        work,
        f"{ours:.2f} s: {theirs / ours:.1f} times as fast",
        f"1.0.0 {theirs:.2f} s",
        f"{least} times" if least else "",
        theirs / ours >= least if least else None,
    )


def optimisation(folder: Path, new_db: NewDatabase) -> Iterator[Line]:
    """A search over three parameters, each trial of which is a search of its own."""
    model = _PAPERS / "lucas-smith.toml"

    def optimise(source: Path | None) -> tuple[float, float]:
        run_program("cdc", "project", model, "--scenarios", 1, source=source)  # compiles the rule
        run = run_program(
            "cdc", "optimise", model, "--scenarios", SCENARIOS, "--json", source=source
        )
        return run.seconds, json.loads(run.output)["fresh"]["scheduled_benefit"]

    ours, benefit = optimise(None)
    theirs, their_benefit = optimise(first_release(folder))
    require(abs(benefit - _PUBLISHED_BENEFIT) < 0.035, "the scheduled benefit")
    require(np.isclose(benefit, their_benefit, rtol=1e-9), "the release's scheduled benefit")
    work = f"Optimise Lucas and Smith's Table 8 on {SCENARIOS:,} scenarios"
    yield _beside_the_release(work, ours, theirs, 3)


def first_study(folder: Path, new_db: NewDatabase) -> Iterator[Line]:
    """`cdc project` with nothing compiled yet."""

    def cold(name: str, source: Path | None) -> Run:
        model = (source / "examples" / "papers" if source else _PAPERS) / f"{name}.toml"
        run_program("cdc", "project", model, "--scenarios", 1, source=source)  # Python's bytecode
        runs = []
        for _ in range(3):
            with patch.dict(os.environ, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder)):
                runs.append(run_program("cdc", "project", model, "--json", source=source))
        return sorted(runs, key=lambda run: run.seconds)[1]

    for name, least in (("bams", 2), ("goecke-2018", None), ("boelaars-broeders", None)):
        runs = [cold(name, source) for source in (None, first_release(folder))]
        assets = [json.loads(run.output)["years"][-1]["assets"]["mean"] for run in runs]
        require(np.isclose(*assets, rtol=1e-9), f"the assets of {name}")
        work = f"The first study after installing, of `{name}.toml`"
        yield _beside_the_release(work, runs[0].seconds, runs[1].seconds, least)
