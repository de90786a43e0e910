"""Repeatability, closed forms and limits of the projection."""

import json
import math
import os
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest
from helpers import PAPERS, ROOT, Plan, refused, run, write_csv

import cdc
from policies.registry import RULES

BAMS = PAPERS / "bams.toml"


def test_the_same_seed_gives_the_same_result_on_any_threads_and_through_a_file(monkeypatch):
    size = {"years": 20, "scenarios": 700}
    one = cdc.project(BAMS, seed=7, threads=1, **size)
    monkeypatch.setattr("projection.spool._IN_MEMORY_BYTES", 1000)
    assert one == cdc.project(BAMS, seed=7, threads=3, **size)
    assert one.years != cdc.project(BAMS, seed=8, **size).years
    assert one.seed == 7
    assert one.inputs.product_version == cdc.__version__
    assert one.inputs.settings["policy"]["payout_years"] == 15


def test_summaries_are_those_of_the_exported_paths():
    found = cdc.project(BAMS, years=10, scenarios=600).years[-1]
    paths = cdc.paths(BAMS, years=10, scenarios=600)
    before = paths[paths.year == 9]
    last = paths[paths.year == 10]
    percentiles = last.assets.quantile([0.05, 0.5, 0.95]).tolist()
    assert [found.assets.p5, found.assets.p50, found.assets.p95] == pytest.approx(percentiles)
    assert found.assets.standard_error == pytest.approx(last.assets.sem())
    assert found.cut_chance.mean == pytest.approx((last.pension_change < 0).mean())
    assert found.reserve_exhausted.mean == (last.reserve <= 0).mean()
    rolled = (before.assets.to_numpy() + last.contributions - last.payouts) * (1 + last.fund_return)
    assert last.assets.tolist() == pytest.approx(rolled.tolist())


def test_a_steady_population_without_risk_stays_at_the_closed_form():
    growth = 0.6 * math.exp(0.06125) + 0.4 * 1.02
    capital = growth * (growth**40 - 1) / (growth - 1)
    pension = capital / sum(growth**-k for k in range(15))
    found = cdc.project(BAMS, years=60, scenarios=1, changes={"market.equity_volatility": 0.0})
    assert [year.payouts.mean for year in found.years] == pytest.approx([15 * pension] * 60)
    assert [cohort.pension.p50 for cohort in found.cohorts] == pytest.approx([pension] * 60)


@pytest.mark.parametrize("growth", [0.01, -0.01])
def test_a_population_can_grow_or_shrink(growth):
    paths = cdc.paths(BAMS, years=50, scenarios=1, changes={"population.growth": growth})
    workers = sum((1 + growth) ** year for year in range(10, 50))  # who each pay in 1
    assert paths.contributions.iloc[-1] == pytest.approx(workers)


@pytest.mark.parametrize("model", ["bams", "goecke-2018", "lucas-smith", "boelaars-broeders"])
def test_a_closed_scheme_runs_off_without_a_nan(model):
    found = cdc.project(
        PAPERS / f"{model}.toml",
        years=125,
        scenarios=8,
        changes={"population.closes_after": 10, "objective": None},
    )
    json.dumps(cdc.as_dict(found), allow_nan=False)
    last = found.years[-1]
    assert last.liabilities.p95 == 0
    assert last.no_members_left.mean + last.assets_exhausted.mean == 1


def test_scenarios_that_run_out_are_counted_and_kept():
    found = cdc.project(BAMS, years=120, scenarios=300, changes={"policy.adjustment_speed": 0.0})
    json.dumps(cdc.as_dict(found), allow_nan=False)
    assert 0.2 < found.assets_ever_exhausted.mean == found.years[-1].assets_exhausted.mean < 0.9
    assert found.years[-1].assets.p5 == 0
    assert found.years[-1].funding_ratio.p5 == 0


@pytest.mark.parametrize("payout", ["open-tontine", "cohort-tontine"])
def test_a_tontines_pensions_move_with_the_return(payout):
    changes = {"policy.kind": "individual", "policy.payout": payout, "policy.actuarial_rate": 0.01}
    paths = cdc.paths(PAPERS / "goecke-2018.toml", years=5, changes=changes)
    assert (1 + paths.pension_change).tolist() == pytest.approx(
        ((1 + paths.fund_return) / 1.01).tolist()
    )
    assert paths.funding_ratio.tolist() == pytest.approx([1] * 50)


def test_the_rule_sets_the_mix_unless_it_is_fixed():
    model = PAPERS / "goecke-2016.toml"
    paths = cdc.paths(model, years=2, scenarios=40)
    first_funding = paths.funding_ratio[::2].to_numpy()
    risk = np.clip(0.1 + 0.6 * (np.log(first_funding) - 0.2), 0, 0.2)
    assert paths.equity_share[1::2].tolist() == pytest.approx((risk / 0.2).tolist())
    fixed = cdc.paths(model, years=2, changes={"market.equity_share": 0.3})
    assert set(fixed.equity_share) == {0.3}


def test_an_absurd_size_or_setting_is_refused_at_once():
    with refused("too-large", "limits"):
        cdc.project(BAMS, scenarios=10**12)
    with refused("bad-argument"):
        cdc.project(BAMS, years=0)
    with refused("bad-scheme", "adjustment_speed"):
        cdc.project(BAMS, changes={"policy.adjustment_sped": 1})


def test_ctrl_c_stops_cleanly():
    script = "from cli import main, output; output._SECONDS_BETWEEN_LINES = 0; main.main()"
    command = [sys.executable, "-c", script, "project", BAMS, "--scenarios", "400000"]
    with subprocess.Popen(
        command,
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "Projecting" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    assert process.returncode == 130
    assert out == ""
    assert "Stopped" in err
    assert "Traceback" not in err


@pytest.mark.slow
def test_the_example_rule_runs_through_the_product_without_a_cache_and_never_from_a_stale_one(
    tmp_path, monkeypatch
):
    monkeypatch.setitem(RULES, "collar", "collar_rule:Collar")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(write_csv(tmp_path / "not-a-folder", "", [])))
    plan = Plan(
        tmp_path,
        "collar",
        {"lowest_rate": 0.0, "highest_rate": 0.06},
        market={"equity_volatility": 0, "equity_share": 1, "equity_return": 0.1},
    )
    plan.members(A=40)
    plan.book("contributions", ("A", "2023-01-01", 100, 0))
    assert plan.value(2023, 0.1).reserve == 4
    assert cdc.verify(plan.db).ok
    assert cdc.project(plan.db, scenarios=1).years[0].adjustment.mean == pytest.approx(0.06)
    assert run("statements", 2023, "--db", plan.db, "--out", tmp_path).exit_code == 0
    assert "at most 6.0%" in (tmp_path / "statement-2023-A.html").read_text()

    # Two processes share a cache, and between them the rule's source is changed.
    source = tmp_path / "rules" / "collar_rule.py"
    source.parent.mkdir()
    shutil.copy(ROOT / "examples/collar_rule.py", source)
    script = (
        "import sys, cdc; from policies.registry import RULES; RULES['collar'] = "
        "'collar_rule:Collar'; print(cdc.project(sys.argv[1], "
        "scenarios=1).years[0].adjustment.mean)"
    )
    environment = os.environ | {
        "PYTHONPATH": f"{source.parent}{os.pathsep}{ROOT}",
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
        "NUMBA_OPT": "0",
    }
    for expected in (0.06, 0.1):
        printed = subprocess.check_output([sys.executable, "-c", script, plan.db], env=environment)
        assert float(printed) == pytest.approx(expected)
        source.write_text(source.read_text().replace("terms.highest)", "terms.highest + 1)"))
    assert list((tmp_path / "cache").rglob("*.nbc"))
