"""Random runs of everything an administrator does, against a separate model of each rule."""

import pytest
from helpers import Plan, rules_with_quick
from models import sample
from models.run import Run

import cdc

# The last month of the year, and the payments in a year. The seeds take them in turn.
CALENDARS = [(3, 12), (12, 4), (12, 12), (3, 4)]
STEPS = {"contribute", "die", "go_away", "repeat", "reverse", "pay", "value", "reopen"}


def check_run(folder, kind, seed, rounds, db=None):
    """Make a run, which compares the books with the model as it goes, and verify the books."""
    last_month, payments_per_year = CALENDARS[seed % len(CALENDARS)]
    run = Run(folder, db, sample.scheme(kind, last_month, payments_per_year), seed)
    run.go(rounds)
    assert set(run.done) == STEPS
    assert cdc.verify(run.plan.db).problems == []


@rules_with_quick("reserve-ratio")
def test_a_random_run_agrees_with_the_model(tmp_path, kind):
    check_run(tmp_path, kind, seed=0, rounds=2)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_longer_runs_agree_with_the_model(tmp_path, kind, seed):
    check_run(tmp_path, kind, seed, rounds=3)


@pytest.mark.slow
def test_so_does_a_single_employers_scheme(tmp_path, monkeypatch):
    monkeypatch.setitem(sample.POLICIES, "sustainable-increase", sample.SINGLE_EMPLOYER)
    check_run(tmp_path, "sustainable-increase", seed=4, rounds=3)


@pytest.mark.slow
def test_a_run_on_postgresql_agrees_with_the_model(tmp_path, new_postgres):
    check_run(tmp_path, "return-smoothing", seed=5, rounds=3, db=new_postgres())


def test_half_a_cent_of_rebate_rounds_away_from_zero(tmp_path):
    plan = Plan(tmp_path, "reserve-fund", {"rebate_rate": 0.5})
    plan.members(A=40)
    plan.open(1000.05, "capital,worker,floor", ("A", 1000, 500, 1000))
    plan.value(2023, 0.0)
    assert plan.table().value["A"] == 1000.03
