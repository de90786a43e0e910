"""Studies of real books under every rule, and their measures on cases worked by hand."""

import json
import math

import numpy as np
import pytest
from helpers import PAPERS, refused, rules_with_quick, run, write_csv

import cdc
from projection.studies.backtest.saving_plans import measure
from reports.demo import sample

GOECKE = PAPERS / "goecke-2018.toml"


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    header, *rows = sample.history()
    return write_csv(
        tmp_path_factory.mktemp("history") / "history.csv", ",".join(header), rows[:160]
    )


@pytest.mark.slow
@rules_with_quick("reserve-ratio", "sustainable-increase")
def test_every_study_runs_on_the_books_of_every_rule(mixed, kind, history, tmp_path):
    def study(*arguments):
        result = run(
            *arguments, "--db", mixed(kind).db, "--json", "--out", tmp_path / "report.xlsx"
        )
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    first = study("project", "--years", 5, "--scenarios", 64)["years"][0]
    assert first["year"] == 2026
    assert {"mean", "p5", "p50", "p95"} <= first["funding_ratio"].keys()

    event = ["--shock", -0.2, "--rate-shift", 0.01, "--duration", 5]
    stressed = study("stress", *event, "--years", 110)
    assert abs(stressed["total"]) < 1e-9 * stressed["assets"]
    assert (stressed["redistribution"] < 1e-9) == (kind == "individual")

    assert study("fairness", "--scenarios", 256)["fair"] == (kind in ("individual", "fair-horizon"))

    plans = study("backtest", "--history", history)["plans"]
    assert {"scheme", "equity", "bonds", "cash"} <= {plan["vehicle"] for plan in plans}

    vary = ["--vary", "market.equity_share=0.2:0.6"]
    best = study("optimise", *vary, "--years", 32, "--scenarios", 16)["best"]
    assert 0.2 <= best["market.equity_share"] <= 0.6


@pytest.mark.slow
def test_a_study_without_meaning_for_a_rule_says_so(mixed):
    with refused("not-applicable", "longevity"):
        cdc.stress(mixed("reserve-fund").db, mortality_shift=0.5)
    with refused("not-applicable", "no meaning"):
        cdc.steady_state(mixed("fair-horizon").db)
    with refused("not-applicable", "model file"):
        cdc.project(mixed("individual").db, changes={"payments_per_year": 4})


@pytest.mark.slow
def test_gradual_recognition_lies_between_instant_and_delayed():
    def moved(recognition):
        return cdc.stress(GOECKE, mortality_shift=0.5, recognition=recognition).redistribution

    assert moved("instant") < moved("gradual") < moved("delayed")


def test_the_steady_state_with_wage_growth_is_proposition_4():
    growth = math.expm1(0.01)
    target = {"policy.target_funding": math.exp(0.2)}
    found = cdc.steady_state(GOECKE, wage_growth=growth, changes=target)
    stock_effect = -math.log(math.exp(0.2) + math.exp(0.015) - math.exp(0.215))
    assert found.stock_effect == pytest.approx(stock_effect)
    projected = cdc.stress(GOECKE, years=2, changes=target | {"population.pay_growth": growth})
    assert math.log1p(projected.years[0].adjustment_without) == pytest.approx(found.credit)


def test_under_flat_accrual_the_young_pay_for_the_old(mixed):
    def worth_by_age(changes):
        found = cdc.fairness(mixed("sustainable-increase").db, scenarios=100, changes=changes)
        return [row.worth for row in found.accrual]

    flat = worth_by_age(None)
    assert flat[-1] > flat[0]
    equal = worth_by_age({"policy.accrual": "equal-value", "policy.accrual_rate": None})
    assert equal == pytest.approx([1] * len(equal))


def test_without_smoothing_every_age_holds_the_funds_equity_share():
    ages = cdc.fairness(PAPERS / "boelaars-broeders.toml", scenarios=100).ages
    assert [age.equity_share for age in ages] == pytest.approx([0.5] * len(ages), abs=1e-3)
    assert ages[0].duration > 30 > 0 > ages[-1].duration


def test_a_sweep_tabulates_two_parameters_on_the_same_scenarios():
    values = {"market.equity_share": [0.0, 0.6], "population.employee_rate": [0.1, 0.3]}
    rows = cdc.sweep(PAPERS / "lucas-smith-individual.toml", values, scenarios=500).rows
    safe, safe_double, risky, risky_double = (row.figures["scheduled_benefit"] for row in rows)
    assert safe == pytest.approx(0.04 * 0.2 * 32 * 1.025 / np.mean(1.025 ** -np.arange(5.0)))
    assert safe_double == pytest.approx(2 * safe)
    assert risky_double == pytest.approx(2 * risky)


def test_the_winner_is_scored_again_and_meets_the_shortfall_limits():
    vary = {"policy.ceiling_rate": (0.03, 0.1)}
    found = cdc.optimise(PAPERS / "lucas-smith.toml", vary, scenarios=300)
    assert found.score == max(trial.score for trial in found.trials)
    assert found.score != found.fresh["scheduled_benefit"]
    assert found.figures["shortfall_chance"] <= 0.1
    assert found.figures["severe_chance"] <= 0.02


def test_the_measures_of_saving_plans():
    factors = np.array([[1.0, 1.0, 0.25, 1.0, 2.0], [1.1] * 5])  # capital: 1, 2, 0.75, 1.75, 5.5
    found = measure("own", np.log(factors), np.array(["first", "second"]), 1)
    assert sum((1 + found.min_yield) ** k for k in range(1, 6)) == pytest.approx(5.5)
    assert found.max_yield == pytest.approx(0.1)
    assert found.imbalance == pytest.approx(0.1 - found.min_yield)
    assert found.worst_start == "first"
    assert found.drawdown.max == pytest.approx(0.625)
    assert found.recovery_months.max == 24
    assert found.negative_months.max == 12


def plans_by_vehicle(model, history, **options):
    return {plan.vehicle: plan for plan in cdc.backtest(PAPERS / model, history, **options).plans}


@pytest.mark.parametrize(("steps", "samples"), [("monthly", 40), ("yearly", 4)])
def test_individual_accounts_back_test_as_their_mix_monthly_and_yearly(history, steps, samples):
    plans = plans_by_vehicle("lucas-smith-individual.toml", history, steps=steps)
    assert plans["scheme"].samples == samples
    assert plans["scheme"].mean_yield == pytest.approx(plans["mix-60"].mean_yield)


def test_a_rule_that_shares_nothing_back_tests_the_same_through_the_engine(history):
    changes = {
        "policy.ceiling_rate": 0.99,
        "policy.floor_rate": -0.5,
        "policy.rebate_rate": 0.0,
        "market.equity_share": 0.6,
    }
    plans = plans_by_vehicle("lucas-smith.toml", history, steps="yearly", changes=changes)
    assert plans["scheme"].min_yield == pytest.approx(plans["mix-60"].min_yield)
    assert plans["scheme"].max_yield == pytest.approx(plans["mix-60"].max_yield)


@pytest.mark.slow
def test_growth_in_the_scheme_counts_every_year_of_a_long_history(tmp_path):
    header, *rows = sample.history()
    history = write_csv(tmp_path / "history.csv", ",".join(header), rows)
    changes = {
        "policy.ceiling_rate": 0.99,
        "policy.floor_rate": -0.5,
        "policy.rebate_rate": 0.0,
        "market.equity_share": 1.0,
        "variants.equity": {"market.equity_share": 0.0},
    }
    found = cdc.backtest(PAPERS / "lucas-smith.toml", history, steps="yearly", changes=changes)
    assert len(found.path) == 45
    assert [step.scheme for step in found.path] == pytest.approx([one.equity for one in found.path])
    plans = {plan.vehicle: plan.mean_yield for plan in found.plans}
    assert plans["equity (variant)"] == pytest.approx(plans["bonds"])
