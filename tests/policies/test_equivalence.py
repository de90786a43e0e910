"""Actuarial equivalence, by member and by employer."""

import pytest
from models.viability import Estimates, Worker
from viability_plans import HEADER, MULTI, imported, register, rows_of, uk_plan

import cdc

FLAT = {"equivalence_years": 3, "equivalence_tolerance": 0.1, "increase_cap": 0.99}
MONTHS = [f"2023-{month:02}-28" for month in range(1, 13)]


def monthly(id, months, both, pay=""):
    return [(id, day, 0, both, pay) for day in months]


def by_employer(valuation):
    """Each one's contributions for a whole year, from their value over the coming one."""
    return {
        row["employer"]: round(float(row["contributions"]) / 1.02 * 1.05**0.5)
        for row in rows_of(valuation, "employers")
    }


def test_flat_accrual_fails_by_member_and_by_employer(tmp_path):
    plan = uk_plan(tmp_path, FLAT)
    register(plan, ("A", 25, "Shop"), ("B", 45, "Mill"), ("C", 62, "Mill"), ("D", 44, "Yard"))
    plan.book("contributions", *((id, "2023-01-01", 2000, 4000) for id in "ABCD"))
    valuation = plan.value(2023, 0.05)
    estimates = Estimates(valuation.adjustment)
    a, b, c, d = (Worker(age, 40_000, both=6000) for age in (26, 46, 63, 45))
    ratios = [estimates.equivalence([one], 3) for one in (a, b, c, d)]
    members = cdc.export(plan.db, "viability")
    assert list(members.equivalence_ratio) == pytest.approx(ratios)
    assert list(members.equivalence_result) == ["not met", "met", "not met", "met"]
    assert list(members.employer) == ["Shop", "Mill", "Mill", "Yard"]

    employers = rows_of(valuation, "employers")
    expected = [estimates.equivalence(some, 3) for some in ([b, c], [a], [d])]
    assert [row["figure"] for row in employers] == pytest.approx(expected)
    assert [(row["employer"], row["members"], row["result"]) for row in employers] == [
        ("Mill", 2, "not met"),
        ("Shop", 1, "not met"),
        ("Yard", 1, "met"),
    ]
    assert [row["result"] for row in rows_of(valuation, "equivalence")] == ["not met for 2"] * 2
    assert len(rows_of(valuation)) == 3  # it is not asked of this scheme
    assert not [one for one in cdc.check(plan.db).findings if one.code == "test-not-met"]
    assert cdc.verify(plan.db).differences == []


@pytest.mark.slow
@pytest.mark.parametrize("employer", ["Mill", ""])
def test_either_test_is_enough_but_an_unknown_employer_meets_none(tmp_path, employer):
    plan = uk_plan(tmp_path, FLAT)
    register(plan, ("A", 25, employer), ("B", 55, employer))
    plan.book("contributions", *((id, "2023-07-01", 2000, 4000) for id in "AB"))
    members, employers = rows_of(plan.value(2023, 0.05), "equivalence")
    if employer:
        assert members["result"].startswith("not needed, as the test by employer is met: 2 outside")
        assert employers["result"] == "met"
    else:
        assert members["result"] == "not met for 2"
        assert employers["figure"] is None
        assert employers["result"].startswith("cannot be made: no employer is on record for 2")


@pytest.mark.slow
@pytest.mark.parametrize("named", [True, False])
def test_a_member_who_moved_counts_for_the_new_employer_at_its_rate(tmp_path, named):
    plan = uk_plan(tmp_path, MULTI)
    register(plan, ("A", 30, "Shop"), ("B", 40, "Shop"), ("C", 40, "Shop"))
    cdc.correct(plan.db, "A", employer="Mill", from_date="2023-07-01")
    cdc.correct(plan.db, "C", employer="Yard", from_date="2024-01-01")
    shop = monthly("A", MONTHS[:6], 100) + monthly("B", MONTHS, 200) + monthly("C", MONTHS, 50)
    imported(plan, HEADER, *shop, employer="Shop" if named else None)
    imported(plan, HEADER, *monthly("A", MONTHS[6:], 400), employer="Mill" if named else None)
    mill = round(2400 * 365 / 184)
    assert by_employer(plan.value(2023, 0.05)) == {"Mill": mill, "Shop": 2400, "Yard": 600}


@pytest.mark.slow
def test_one_row_for_the_whole_year_is_not_taken_for_the_new_jobs_part(tmp_path):
    plan = uk_plan(tmp_path, MULTI)
    register(plan, ("A", 30, "Shop"))
    cdc.correct(plan.db, "A", employer="Mill", from_date="2023-07-01")
    plan.book("contributions", ("A", "2023-12-31", 1000, 2000))
    assert by_employer(plan.value(2023, 0.05)) == {"Mill": 3000}


def test_two_jobs_are_each_their_employers(tmp_path):
    plan = uk_plan(tmp_path, FLAT | {"equivalence_years": 1})
    register(plan, ("A", 40, "Shop"), ("B", 40, "Shop"), salary=30_000)
    for id in "AB":
        cdc.correct(plan.db, id, add_employer="Mill", salary=10_000)
    imported(plan, HEADER, *monthly("A", MONTHS, 300, 2500), employer="Shop")
    imported(plan, HEADER, *monthly("A", MONTHS, 200), employer="Mill")
    imported(plan, HEADER, *monthly("B", MONTHS, 400))  # which the salaries share out
    valuation = plan.value(2023, 0.05)
    assert by_employer(valuation) == {"Mill": 2400 + 1200, "Shop": 3600 + 3600}
    estimates = Estimates(valuation.adjustment)
    jobs = [Worker(41, 20_000, both=3600), Worker(41, 60_000, both=7200)]
    expected = [estimates.equivalence([job], 1) for job in jobs]
    assert [row["figure"] for row in rows_of(valuation, "employers")] == pytest.approx(expected)
    assert list(cdc.export(plan.db, "viability").employer) == ["Mill; Shop"] * 2
