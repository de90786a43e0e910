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


def _tuned_numpy(returns: np.ndarray) -> np.ndarray:
    """Blocks that fit the cache, scenarios innermost, and generations in rings, not shifted."""
    first, closing = Bams(returns[:, :1]).rights(0)[0], []
    for block in np.array_split(returns, max(returns.shape[1] // 2000, 1), axis=1):
        rights = np.repeat(first[:, None], block.shape[1], axis=1)
        saving, drawing = rights[:40], rights[40:]
        assets, powers = rights.sum(axis=0), np.empty_like(drawing)
        for t, earned in enumerate(block):
            growth = _EXPECTED * np.sqrt(np.sqrt(assets / rights.sum(axis=0)))
            discount, power = 1 / growth, 1.0
            for left in range(15):
                power = np.multiply(power, discount, out=powers[(14 - left - t) % 15])
            np.subtract(1, powers, out=powers)
            np.divide(drawing, powers, out=powers)
            powers *= 1 - discount
            assets = (assets + 40 - powers.sum(axis=0)) * earned
            drawing -= powers
            saving += 1
            rights *= growth
            drawing[(14 - t) % 15], saving[(39 - t) % 40] = saving[(39 - t) % 40], 0
        closing.append(assets)
    return np.concatenate(closing)


def _with_draws(model) -> np.ndarray:
    shocks = np.random.default_rng(0).standard_normal((YEARS, SCENARIOS))
    return np.percentile(model(0.6 * np.exp(0.05 + 0.15 * shocks) + 0.4 * 1.02), (5, 50, 95))


def against_heavylight(folder: Path, new_db) -> Iterator[Line]:
    model, size = PAPERS / "bams.toml", {"years": YEARS, "scenarios": SCENARIOS}
    drawn = cdc.paths(model, **size)
    returns = np.ascontiguousarray(1 + drawn.fund_return.to_numpy().reshape(SCENARIOS, YEARS).T)
    times = {}
    for name, peer in (("heavylight", _peer), ("NumPy", _tuned_numpy)):
        agrees = np.allclose(peer(returns), drawn.assets[drawn.year == YEARS], rtol=1e-7)
        require(agrees, f"{name}'s assets")
        times[name] = seconds(partial(_with_draws, peer), 3)

    def last_year(threads: int | None = None) -> None:
        cdc.paths(model, last_years=1, threads=threads, **size).assets.quantile([0.05, 0.5, 0.95])

    for label, run, targets in (
        ("draws and last-year statistics", last_year, True),
        ("the same on one thread", partial(last_year, 1), False),
        (
            "all of `cdc project`'s statistics, for every year",
            partial(cdc.project, model, **size),
            False,
        ),
    ):
        ours = seconds(run, 5)
        heavy, tuned = (took / ours for took in times.values())
        yield Line(
            f"The Bams model, {SCENARIOS:,} scenarios of {YEARS} years: {label}",
            f"{ours:.2f} s: {heavy:.1f} and {tuned:.1f} times as fast",
            ", ".join(f"{name} {took:.2f} s" for name, took in times.items()),
            "8 times (goal 20) and 2 times" if targets else "",
            heavy >= 8 and tuned >= 2 if targets else None,
        )
    large = process("cdc", "project", model, "--years", YEARS, "--scenarios", 100_000, "--json")
    yield Line(
        f"`cdc project` on it, 100,000 scenarios of {YEARS} years",
        f"{large.seconds:.1f} s; {large.megabytes:,.0f} MB",
        "",
        "Under 2 GB",
        large.megabytes < 2000,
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
