"""The projection engine."""

import json
import tomllib
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from heavylight import LightModel

import cdc
from benchmarks.timing import Line, process, require, seconds
from policies.registry import RULES, rule_class

PAPERS = Path(__file__).resolve().parent.parent / "examples" / "papers"
YEARS, SCENARIOS = 200, 10_000
_EXPECTED = 0.6 * np.exp(0.06125) + 0.4 * 1.02
_LEFT = np.arange(15, 0, -1)


class Bams(LightModel):
    """The same model for heavylight, with all scenarios and generations in one array a year."""

    def __init__(self, returns: np.ndarray) -> None:
        super().__init__()
        self.returns = returns

    def rights(self, t):
        if t == 0:
            saved = _EXPECTED * (_EXPECTED ** np.arange(41) - 1) / (_EXPECTED - 1)
            drawn = saved[40] * (1 - _EXPECTED ** -_LEFT[1:]) / (1 - _EXPECTED**-15)
            return np.tile(np.append(saved, drawn), (self.returns.shape[1], 1))
        rights, growth = np.zeros_like(self.rights(t - 1)), self.growth(t - 1)[:, None]
        rights[:, 1:41] = (self.rights(t - 1)[:, :40] + 1) * growth
        rights[:, 41:] = (self.rights(t - 1)[:, 40:-1] - self.pensions(t - 1)[:, :-1]) * growth
        return rights

    def liabilities(self, t):
        return self.rights(t).sum(axis=1)

    def assets(self, t):
        return (
            (self.assets(t - 1) + 40 - self.payouts(t - 1)) * self.returns[t - 1]
            if t
            else self.liabilities(0)
        )

    def growth(self, t):
        return _EXPECTED * (self.assets(t) / self.liabilities(t)) ** 0.25

    def pensions(self, t):
        discount = 1 / self.growth(t)[:, None]
        return self.rights(t)[:, 40:] * (1 - discount) / (1 - discount**_LEFT)

    def payouts(self, t):
        return self.pensions(t).sum(axis=1)


def _peer(returns: np.ndarray) -> np.ndarray:
    model = Bams(returns)
    model.RunModel(YEARS)
    return model.assets(YEARS)


def against_heavylight(folder: Path, new_db) -> Iterator[Line]:
    model, size = PAPERS / "bams.toml", {"years": YEARS, "scenarios": SCENARIOS}
    drawn = cdc.paths(model, **size)
    returns = np.ascontiguousarray(1 + drawn.fund_return.to_numpy().reshape(SCENARIOS, YEARS).T)
    require(
        np.allclose(_peer(returns), drawn.assets[drawn.year == YEARS], rtol=1e-7),
        "heavylight's assets",
    )
    peer = seconds(lambda: _peer(returns), 3)
    for label, run, target in (
        ("every path to its last year", lambda: cdc.paths(model, last_years=1, **size), 8),
        ("the same on one thread", lambda: cdc.paths(model, last_years=1, threads=1, **size), None),
        ("with all of `cdc project`'s statistics", lambda: cdc.project(model, **size), None),
    ):
        ours = seconds(run, 5)
        work = f"The Bams model, {SCENARIOS:,} scenarios of {YEARS} years: {label}"
        yield Line(
            work,
            f"{ours:.2f} s: {peer / ours:.1f} times as fast",
            f"heavylight {peer:.2f} s",
            "8 times; goal 20" if target else "",
            target and peer / ours >= target,
        )


def every_rule(folder: Path, new_db) -> Iterator[Line]:
    for kind in RULES:
        keys = {
            f"policy.{key}": value for key, value in tomllib.loads(rule_class(kind).sample).items()
        }
        run = partial(
            cdc.project,
            PAPERS / "boelaars-broeders.toml",
            years=50,
            changes={"policy.kind": kind} | keys,
        )
        run(scenarios=1)
        took = seconds(partial(run, scenarios=SCENARIOS), 3)
        yield Line(
            f"Project {SCENARIOS:,} scenarios of 50 years, Vasicek market: {kind}",
            f"{took:.2f} s",
            "",
            "",
            None,
        )


def optimisation(folder: Path, new_db) -> Iterator[Line]:
    process("cdc", "project", PAPERS / "lucas-smith.toml", "--scenarios", 1)
    run = process("cdc", "optimise", PAPERS / "lucas-smith.toml", "--json")
    require(
        abs(json.loads(run.output)["fresh"]["scheduled_benefit"] - 0.32) < 0.035,
        "the scheduled benefit",
    )
    yield Line(
        "Optimise Lucas and Smith's Table 8 on 10,000 scenarios",
        f"{run.seconds:.0f} s",
        "",
        "Under 60 s",
        run.seconds < 60,
    )
