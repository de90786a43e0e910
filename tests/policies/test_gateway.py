"""The tests for authorisation, against a separate calculation."""

import csv
import json

import pytest
from helpers import ON_THE_DAY, Plan, contents, refused, run
from models.viability import Estimates, Worker, gateway_increase
from viability_plans import MULTI, SINGLE, rows_of, uk_plan

import cdc

AGES = {"young": 25, "middle": 45, "near": 61}
RATES = {"employee_rate": 0.1, "employer_rate": 0.08}


def registered(folder, policy=SINGLE, **settings):
    plan = uk_plan(folder, policy, **settings)
    plan.members(**AGES)
    return plan


def workers(own=4000, both=7200):
    return [Worker(age, 40_000, own, both) for age in AGES.values()]


@pytest.mark.parametrize(("employer_rate", "result"), [(0.02, "met"), (0.0, "not met")])
def test_both_tests_come_from_the_register_and_book_nothing(tmp_path, employer_rate, result):
    plan = registered(tmp_path)
    before = contents(plan.db)
    out = tmp_path / "members.csv"
    made = cdc.gateway(plan.db, employee_rate=0.1, employer_rate=employer_rate, out=out)
    assert contents(plan.db) == before
    first, second = rows_of(made)
    increase = gateway_increase(workers(both=40_000 * (0.1 + employer_rate)))
    assert (first["figure"], first["result"]) == (pytest.approx(increase), result)
    assert first["limit"] == "at least inflation, 2.00%"
    assert "reg. 11(4)" in first["test"]
    assert "reg. 11(6)" in second["test"]

    ratios = list(map(Estimates(increase, first_rise=0).own_ratio, workers()))
    assert second["figure"] == pytest.approx(min(ratios))
    assert second["result"] == "not met for 1 member"
    with out.open(encoding="utf-8-sig") as file:
        found = {row["member_id"]: float(row["own_ratio"]) for row in csv.DictReader(file)}
    assert [found[id] for id in AGES] == pytest.approx(ratios)
    assert "No entrants are assumed" in made.warnings[0]


def test_entrants_leavers_and_rises_in_pay(tmp_path):
    expected = {"entry_ages": 22, "entrants": 2, "growth": 0.1, "closes_after": 4, "pay": 30_000}
    population = RATES | expected | {"leave_rates": 0.07, "pay_growth": 0.03}
    made = cdc.gateway(registered(tmp_path, population=population).db)
    entrants = [Worker(22 - year, 30_000, 3000, 5400, year, 2 * 1.1**year) for year in range(4)]
    estimates = {"leaving": 0.07, "pay_growth": 0.03}
    increase = gateway_increase(workers() + entrants, **estimates)
    first, second = rows_of(made)
    assert first["figure"] == pytest.approx(increase)
    lowest = min(map(Estimates(increase, first_rise=0, **estimates).own_ratio, entrants))
    assert second["figure"] == pytest.approx(lowest)


@pytest.mark.slow
def test_entrants_take_the_place_of_those_who_retire(tmp_path):
    population = {"employee_rate": 0.18, "employer_rate": 0.0, "entry_ages": 20}
    first, second = rows_of(cdc.gateway(registered(tmp_path, population=population).db))
    entrant = Worker(16, 40_000, both=7200, joins=4)
    assert first["figure"] == pytest.approx(gateway_increase([*workers(), entrant]))
    assert second["result"] == "not met for 1 member, and entrants aged 20"


@pytest.mark.slow
def test_later_joiners_count_from_their_day_and_leavers_not_at_all(tmp_path):
    plan = registered(tmp_path, population=RATES)
    plan.members(joined="2025-01-01", later=35)
    plan.members(gone=50)
    plan.members(salary=0, unpaid=50)
    plan.book("events", ("gone", "2023-01-05", "leave"))
    made = cdc.gateway(plan.db, assumptions={"expected_return": 0.06, "cut_years": 2})
    later = Worker(35, 40_000, both=7200, joins=2)
    increase = gateway_increase([*workers(), later], interest=0.06)
    assert rows_of(made)[0]["figure"] == pytest.approx(increase)
    assert "without a salary (member unpaid)" in made.warnings[0]
    assert "cut_years is not used" in made.warnings[-1]


@pytest.mark.slow
def test_inflation_by_year_is_averaged_over_the_same_benefits(tmp_path):
    plan = uk_plan(tmp_path, population=RATES | {"pay_growth": 0.02})
    plan.members(only=64)
    first, _ = rows_of(cdc.gateway(plan.db, assumptions={"inflation": [0.5, 0.1, 0.0]}))
    # One year's accrual, which gets 10% once, and is paid for twenty years.
    once = sum(1.1 / 1.05**year for year in range(1, 21))
    average = float(first["limit"].split()[-1].rstrip("%")) / 100
    level = sum(((1 + average) / 1.05) ** year for year in range(1, 21))
    assert level == pytest.approx(once, rel=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {
            "survivors": {"share": 0.5},
            "year_end": "03-31",
            "payments_per_year": 12,
            "basis": ON_THE_DAY["basis"],
            "settlement": {"timing": "on-the-day", "adjustment_delay_months": 6},
        },
    ],
)
def test_at_equal_value_contributions_pay_for_just_inflation(tmp_path, settings):
    population = RATES | {"entry_ages": {"20-40": 1.0}, "leave_rates": 0.05}
    plan = Plan(tmp_path, "sustainable-increase", MULTI, population=population, **settings)
    plan.members(**AGES, past=70)
    first, second = rows_of(cdc.gateway(plan.db))
    assert "SI 2025/1313 reg. 34(4)" in first["test"]
    assert [first["figure"], second["figure"]] == pytest.approx([0.02, 1.8])
    assert first["result"] == second["result"] == "met"


@pytest.mark.slow
def test_the_first_valuation_of_a_scheme_that_runs_as_expected_gives_that_increase(tmp_path):
    """Members who all retire after one year earn only what that valuation prices."""
    settings = {"survivors": {"share": 0.5}, "payments_per_year": 12, "population": RATES}
    settings["settlement"] = {"adjustment_delay_months": 6}
    plan = Plan(tmp_path, "sustainable-increase", SINGLE | {"accrual_rate": 0.011}, **settings)
    plan.members(A=64, B=64)
    increase = rows_of(cdc.gateway(plan.db))[0]["figure"]
    plan.book("contributions", *((id, "2023-07-02", 4000, 3200) for id in "AB"))
    assert plan.value(2023, 0.05).adjustment == pytest.approx(increase, abs=1e-4)


@pytest.mark.slow
def test_a_scheme_that_has_begun_is_told_that_they_no_longer_apply(tmp_path):
    plan = registered(tmp_path, population=RATES)
    before = cdc.gateway(plan.db).tables
    plan.members(pensioner=70)
    plan.open(150_000, "pension", ("pensioner", 10_000))
    taken_on = cdc.gateway(plan.db)
    assert "has begun operating" in taken_on.warnings[0]
    plan.value(2023, 0.05)
    plan.members(joined="2024-01-01", later=30)
    valued = cdc.gateway(plan.db)
    assert "2023 has been valued" in valued.warnings[0]
    assert valued.tables == taken_on.tables == before


@pytest.mark.slow
def test_a_scheme_begins_with_its_first_contribution(tmp_path):
    plan = registered(tmp_path, population=RATES)
    paid = plan.book("contributions", ("young", "2023-01-31", 100, 200))
    assert "has begun operating" in cdc.gateway(plan.db).warnings[0]
    cdc.reverse(plan.db, paid.batch, reason="another scheme's")
    assert not any("begun" in warning for warning in cdc.gateway(plan.db).warnings)


def test_what_the_tests_cannot_do_without(tmp_path):
    with refused("not-applicable", "names no regulations"):
        cdc.gateway(registered(tmp_path / "none", {}).db, **RATES)
    plan = uk_plan(tmp_path, SINGLE | {"inflation": None})
    with refused("not-applicable", "No active member"):
        cdc.gateway(plan.db, **RATES)
    plan.members(**AGES)
    with refused("bad-argument", "--employer-rate", "population.employer_rate"):
        cdc.gateway(plan.db, employee_rate=0.05)
    with refused("bad-argument", "For 5% give 0.05"):
        cdc.gateway(plan.db, employee_rate=5, employer_rate=10)
    with refused("undefined-state", "--assume inflation"):
        cdc.gateway(plan.db, **RATES)

    command = ["gateway", "--db", plan.db, "--employee-rate", 0, "--employer-rate", 0.2]
    command += ["--assume", "inflation=0.02"]
    assert "First gateway test" in run(*command).stdout
    second = json.loads(run(*command, "--json").stdout)["tables"][0]["rows"][1]
    assert (second["figure"], second["result"][:10]) == (None, "not needed")
