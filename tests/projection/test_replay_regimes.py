"""The engine against books that run under one of the UK's regimes."""

import pytest
from helpers import POLICIES, Plan, working
from replay import YEARS, Replay
from test_replay import PENSIONERS, POPULATION, ROUNDING, WORKERS, departures, take_on

import cdc
from projection.carrying import carried_to
from projection.initial_state import initial_state
from projection.source import load_study_source

pytestmark = pytest.mark.slow

KIND = "sustainable-increase"
SINGLE = {"regime": "single-employer"}
MULTI = {"regime": "multi-employer", "accrual": "equal-value", "accrual_rate": None}


def valuations(replay):
    return [cdc.valuation(replay.plan.db, year) for year in range(2023, 2023 + YEARS)]


def test_increases_without_a_cap(tmp_path):
    replay = Replay(tmp_path, KIND, {"expected_return": 0.07})
    replay.amend(1, policy=SINGLE | {"expected_return": 0.11})
    assert max(departures(replay)) < ROUNDING
    first, *later = map(working, valuations(replay))
    assert first["one_off"] > 0
    assert {one["one_off"] for one in later} == {0}
    assert max(one["margin"] or 0 for one in later) > 0.02


def test_increases_that_are_made_level(tmp_path):
    replay = Replay(tmp_path, KIND, MULTI | {"inflation": [0.3, 0.1, 0.02]})
    assert max(departures(replay)) < ROUNDING
    assert any("40(4)(e)(i)" in " ".join(one.warnings) for one in valuations(replay))


def test_members_carried_into_a_single_employers_scheme_keep_their_money(tmp_path):
    keys = {f"policy.{key}": value for key, value in (POLICIES[KIND] | SINGLE).items()}
    plan = Plan(tmp_path, "fair-horizon", population=POPULATION)
    take_on(plan, WORKERS | PENSIONERS)
    source = load_study_source(plan.db, None)
    before = initial_state(source)
    uk = source.under_another_rule({"policy.kind": KIND} | keys)
    after = carried_to(uk, before, before.members[:0]).initial
    assert after.source.scheme.rule.accrual == "flat"
    assert after.members.value == pytest.approx(before.members.value)


def test_a_study_may_try_the_other_accrual_and_says_that_the_books_could_not(tmp_path):
    plan = Plan(tmp_path, "sustainable-increase", {"regime": "single-employer"})
    plan.members(A=40)
    plan.open(15_000, "pension", ("A", 1000))
    changes = {"policy.accrual": "equal-value", "policy.accrual_rate": None}
    tried = cdc.project(plan.db, years=2, scenarios=2, changes=changes)
    assert any("could not take" in one and "4(1)(a)" in one for one in tried.warnings)
    with pytest.raises(cdc.Refusal, match=r"40\(5\)"):
        cdc.project(plan.db, years=2, scenarios=2, changes={"policy.regime": "multi-employer"})
