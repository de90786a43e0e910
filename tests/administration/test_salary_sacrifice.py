"""Sacrificed pay is booked once, as the employer's money, and tested as the member's own."""

import pytest
from helpers import slow
from viability_plans import HEADER, SINGLE, imported, rows_of, uk_plan

import cdc

WITH_SACRIFICE = f"{HEADER},Sal Sac"
IN_EMPLOYER = {"options": cdc.FileOptions(sacrifice="in-employer")}
# Five years of 1 a year, which rises by 2% a year and is paid in mid-year.
FIVE_YEARS = sum(1.02 ** (year + 1) / 1.05 ** (year + 0.5) for year in range(5))


@pytest.fixture
def plan(tmp_path):
    plan = uk_plan(tmp_path)
    plan.members(A=30)
    return plan


def own_money(plan, year=2023):
    """What the valuation takes the member to pay themselves in a year."""
    plan.value(year, 0.05)
    assert cdc.verify(plan.db).differences == []
    return round(cdc.export(plan.db, "viability").own_contributions[0] / FIVE_YEARS)


def half_years(plan, year=2023):
    return [
        imported(plan, WITH_SACRIFICE, ("A", day, 100, 4000, 20_000, 1500), **IN_EMPLOYER).batch
        for day in (f"{year}-06-30", f"{year}-12-31")
    ]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (f"{HEADER},salary_sacrifice", (0, 200, 40_000, 6800)),
        (f"{HEADER},of which salary sacrifice", (0, 7000, 40_000, 6800)),
        slow((f"{HEADER},Sal Sac?", (6800, 200, 40_000, "Yes"))),
        slow((f"{HEADER},Sal Exch,Total", (0, 7000, 40_000, 6800, 7000))),
    ],
)
def test_the_result_is_that_of_paying_it_oneself(tmp_path, header, cells):
    results = []
    for name, file in {"own": (HEADER, (6800, 200, 40_000)), "given up": (header, cells)}.items():
        plan = uk_plan(tmp_path / name)
        plan.members(A=30, B=60)
        assert (
            imported(plan, file[0], *((id, "2023-01-01", *file[1]) for id in "AB")).amount == 14_000
        )
        results.append(rows_of(plan.value(2023, 0.05)))
    assert results[0] == results[1]
    assert results[0][0]["result"] == "not met for 1"


@pytest.mark.slow
@pytest.mark.parametrize("policy", [SINGLE, {}])
def test_without_any_own_money_nothing_is_said_to_be_met(tmp_path, policy):
    plan = uk_plan(tmp_path, policy)
    plan.members(A=30)
    plan.book("contributions", ("A", "2023-01-01", 0, 7000))
    (row,) = [row for row in rows_of(plan.value(2023, 0.05)) if "own contrib" in row["test"]]
    assert row["figure"] is None
    assert row["result"].startswith("cannot be made: no member has contributions of their own")


@pytest.mark.slow
def test_a_scheme_can_say_that_members_pay_nothing(tmp_path):
    plan = uk_plan(tmp_path, SINGLE | {"sacrifice_rate": 0})
    plan.members(A=30)
    plan.book("contributions", ("A", "2023-01-01", 0, 7000))
    valuation = plan.value(2023, 0.05)
    assert rows_of(valuation)[0]["result"].startswith("not needed, as members pay nothing")
    assert not any("live-running" in warning for warning in valuation.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(("keys", "warnings"), [({}, 1), ({"sacrifice_rate": 0}, 0)])
def test_one_members_own_money_does_not_hide_that_others_show_none(tmp_path, keys, warnings):
    plan = uk_plan(tmp_path, SINGLE | keys)
    plan.members(A=30, B=30, C=60)
    own = {"A": 0, "B": 0, "C": 10}
    plan.book("contributions", *((id, "2023-01-01", paid, 7000) for id, paid in own.items()))
    valuation = plan.value(2023, 0.05)
    assert rows_of(valuation)[0]["result"] == "met"
    assert sum("salary sacrifice: 2." in warning for warning in valuation.warnings) == warnings


@pytest.mark.slow
def test_a_rate_for_the_scheme_stands_in_where_payroll_says_nothing(tmp_path):
    plan = uk_plan(tmp_path, SINGLE | {"sacrifice_rate": 0.06})
    cells = {"A": (0, 7000, ""), "B": (2400, 4600, ""), "C": (0, 7000, 1000), "D": (0, 900, "")}
    plan.members(**dict.fromkeys(cells, 30))
    rows = [
        (id, "2023-01-01", own, other, 40_000, part) for id, (own, other, part) in cells.items()
    ]
    imported(plan, WITH_SACRIFICE, *rows, **IN_EMPLOYER)
    plan.value(2023, 0.05)
    own = cdc.export(plan.db, "viability").own_contributions / FIVE_YEARS
    assert list(own.round()) == [2400, 2400, 1000, 900]


@pytest.mark.slow
def test_a_reversed_row_takes_its_sacrifice_along(plan):
    cdc.reverse(plan.db, half_years(plan)[1], reason="wrong")
    assert cdc.member(plan.db, "A").years[0].sacrificed == 1500
    assert own_money(plan) == 1600


def test_a_refund_takes_its_share(plan):
    half_years(plan)
    cdc.refund(plan.db, "A", date="2023-12-31", employer=2000)
    assert own_money(plan) == 200 + 3000 - 750


@pytest.mark.slow
@pytest.mark.parametrize(("taken", "left"), [(1000, 2000), (4500, 2000)])
def test_a_negative_row_takes_what_it_names(plan, taken, left):
    half_years(plan)
    row = ("A", "2023-12-31", 0, -taken, 0, -1000, "error")
    imported(plan, f"{WITH_SACRIFICE},reference", row, **IN_EMPLOYER)
    assert own_money(plan) == 200 + left


def test_importing_again_adds_it_to_booked_rows_and_can_be_undone(plan):
    row = ("A", "2023-06-30", 0, 7000, 40_000)
    imported(plan, HEADER, row)
    corrected = imported(plan, WITH_SACRIFICE, (*row, 2000), **IN_EMPLOYER)
    assert "another sacrifice, which this corrects" in " ".join(corrected.warnings)
    assert imported(plan, HEADER, row).batch is None  # a file without the column says nothing
    wrong = imported(plan, WITH_SACRIFICE, (*row, 0), **IN_EMPLOYER).batch
    assert cdc.member(plan.db, "A").years[0].sacrificed == 0
    cdc.reverse(plan.db, wrong, reason="wrong")
    year = cdc.member(plan.db, "A").years[0]
    assert (year.sacrificed, year.closing) == (2000, 7000)
    assert "Salary sacrifice" in cdc.as_text(cdc.member(plan.db, "A"))
    assert own_money(plan) == 2000


@pytest.mark.slow
def test_a_row_that_was_booked_as_the_members_own_is_not_counted_twice(plan):
    row = ("A", "2023-06-30", 2000, 5000, 40_000)
    imported(plan, HEADER, row)
    assert imported(plan, WITH_SACRIFICE, (*row, "Y")).batch is None
    assert own_money(plan) == 2000


@pytest.mark.slow
def test_late_rows_count_in_their_own_year(plan):
    imported(plan, HEADER, ("A", "2023-03-31", 0, 7000, 20_000))
    plan.value(2023, 0.05)
    half_years(plan, 2023)
    half_years(plan, 2024)
    assert own_money(plan, 2024) == 3200


@pytest.mark.slow
@pytest.mark.parametrize(
    ("header", "cell"),
    [("Sal Sac %", 5), ("Sal Sac", "5%"), ("Sal Sac", "Y"), ("Tax relief", "Salary sacrifice")],
)
def test_a_sacrifice_without_its_amount_is_pointed_out(plan, header, cell):
    receipt = imported(plan, f"{HEADER},{header}", ("A", "2023-06-30", 0, 7000, 40_000, cell))
    assert receipt.amount == 7000
    assert "none is recorded" in " ".join(receipt.warnings)
