"""The live-running tests, against a separate calculation."""

from dataclasses import replace

import pytest
from helpers import HEADERS, ON_THE_DAY, Plan, refused, released_books, run, slow, working
from models.viability import Estimates, Worker
from viability_plans import MULTI, SINGLE, register, rows_of, uk_plan

import cdc

AGES = {"young": 30, "near": 57}
OWN = {"young": 6800, "near": 1000}
BOTH = 7000


def run_a_year(plan, year, fund_return=0.05, **assumptions):
    rows = [(id, f"{year}-01-01", own, BOTH - own, 40_000) for id, own in OWN.items()]
    plan.book("contributions", *rows)
    return plan.value(year, fund_return, assumptions=assumptions)


def workers(coming_year):
    return [Worker(AGES[id] + coming_year - 2023, 40_000, OWN[id], BOTH) for id in AGES]


def new_scheme(folder, policy=SINGLE, **settings):
    plan = uk_plan(folder, policy, **settings)
    plan.members(**AGES)
    return plan


def taken_on(folder, policy=SINGLE, **assumptions):
    plan = new_scheme(folder, policy)
    balances = ("pension", ("young", 2000), ("near", 10_000))
    return plan, plan.open(135_000, *balances, assumptions=assumptions)


def findings(plan):
    return [one.message for one in cdc.check(plan.db).findings if one.code == "test-not-met"]


@pytest.mark.parametrize("instalments", [1, slow(12)])
def test_each_members_accrual_is_held_against_their_own_money(tmp_path, instalments):
    plan = new_scheme(tmp_path, payments_per_year=instalments)
    valuation = run_a_year(plan, 2023)
    estimates = Estimates(working(valuation)["increase"], instalments=instalments)
    young, near = map(estimates.own_ratio, workers(2024))
    first, second = rows_of(valuation)
    assert list(first) == ["test", "figure", "limit", "result"]
    assert "SI 2022/255 reg. 11(7)" in first["test"]
    assert "SI 2022/255 reg. 11(9)" in second["test"]
    assert (first["figure"], first["result"]) == (pytest.approx(young), "not met for 1")

    members = cdc.export(plan.db, "viability").set_index("member_id")
    assert members.own_ratio.to_dict() == pytest.approx({"young": young, "near": near})
    assert members.own_result.to_dict() == {"young": "not met", "near": "met"}
    assert members.accrual_value["near"] == round(estimates.accrual(workers(2024)[1], 5), 2)
    (finding,) = findings(plan)
    assert "reg. 11(7): not met for 1" in finding
    assert any("reg. 11(7): not met for 1" in warning for warning in valuation.warnings)


@pytest.mark.slow
def test_the_second_test_looks_back_five_years_each_on_its_own_basis(tmp_path):
    plan = new_scheme(tmp_path)
    # The first year's accrual was to be worth its contributions, which came on its first day.
    values = [BOTH / 40_000]
    for year, interest in enumerate([0.05, 0.06, 0.04, 0.05, 0.045, 0.05], 2023):
        valuation = run_a_year(plan, year, 0.03, expected_return=interest)
        values.append(
            Estimates(working(valuation)["increase"], interest).accrual_value(workers(year + 1))
        )
        last_five = values[-5:]
        second = rows_of(valuation)[1]
        assert second["figure"] == pytest.approx(sum(last_five) / len(last_five) / 0.175)
        assert second["result"] == "met"
    shown = rows_of(valuation, "accrual_values")[:5]
    assert [row["year"] for row in shown] == ["2025", "2026", "2027", "2028", "2029"]
    assert [row["value"] for row in shown] == pytest.approx(last_five)
    assert cdc.verify(plan.db).differences == []


@pytest.mark.slow
def test_a_first_year_counts_from_its_first_money(tmp_path):
    plan = new_scheme(tmp_path)
    plan.book("contributions", *((id, "2023-10-20", 1000, 6000, 40_000) for id in AGES))
    first, coming = rows_of(plan.value(2023, 0.05), "accrual_values")[:2]
    assert (first["weight"], coming["weight"]) == pytest.approx((0.2 / 1.2, 1 / 1.2))
    assert first["value"] == pytest.approx(0.175 / 1.05**0.8)


def test_a_scheme_that_is_taken_on_is_told_which_years_it_lacks(tmp_path):
    plan, opening = taken_on(tmp_path)
    assert [(row["figure"], row["result"][:14]) for row in rows_of(opening)] == [
        (None, "cannot be made")
    ] * 2
    valuation = run_a_year(plan, 2023)
    second = rows_of(valuation)[1]
    assert second["result"].startswith(
        "cannot be made: no value of accrual is on record for 2020 to"
    )
    increase = working(opening)["increase"]
    known = [
        Estimates(increase).accrual_value(workers(2023)),
        Estimates(working(valuation)["increase"]).accrual_value(workers(2024)),
    ]
    assert second["figure"] == pytest.approx(sum(known) / 2 / 0.175)

    with refused("undefined-state", "has 1 value", "each of 2021 and 2022"):
        run_a_year(plan, 2024, earlier_accrual_values=0.2)
    with refused("undefined-state", "running in 2023"):
        plan.value(2024, 0.05, assumptions={"began_operating": 2024})
    told = {"began_operating": 2022, "earlier_accrual_values": 0.2}
    valuation = plan.value(2024, 0.05, assumptions=told)
    known += [0.2, Estimates(working(valuation)["increase"]).accrual_value(workers(2025))]
    second = rows_of(valuation)[1]
    assert (second["figure"], second["result"]) == (pytest.approx(sum(known) / 4 / 0.175), "met")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("earlier", "result"), [([0.571, 0.613, 0.676], "met"), ([0.3] * 3, "not")]
)
def test_one_bad_year_is_judged_with_the_four_before_it(tmp_path, earlier, result):
    plan, _ = taken_on(tmp_path, earlier_accrual_values=[0.175 * one for one in (9 / 7, *earlier)])
    valuation = run_a_year(plan, 2023, -0.6, cut_years=1)
    *before, last = (row["value"] / 0.175 for row in rows_of(valuation, "accrual_values")[:5])
    assert before[:3] == pytest.approx(earlier)
    assert last == pytest.approx(Estimates(0).accrual_value(workers(2024)) / 0.175)
    second = rows_of(valuation)[1]
    assert second["figure"] == pytest.approx((sum(before) + last) / 5)
    assert second["result"].startswith(result)
    assert any("11(9)" in finding for finding in findings(plan)) == (result == "not")


@pytest.mark.slow
def test_a_regime_that_is_switched_on_has_the_history_and_a_reopened_year_leaves_none(tmp_path):
    always, later = new_scheme(tmp_path / "a"), new_scheme(tmp_path / "b", {})
    for plan in (always, later):
        before = run_a_year(plan, 2023, -0.1)
    assert len(rows_of(before)) == 3
    assert not any("reg." in row["test"] for row in rows_of(before))
    assert findings(later) == []
    with refused("not-applicable", "No member was tested in 2023"):
        cdc.export(later.db, "viability")
    cdc.amend(later.db, later.scheme_file(policy=always.settings["policy"]), from_year=2024)
    run_a_year(later, 2024, -0.3)
    cdc.reopen(later.db, 2024, reason="a wrong return")
    assert later.value(2024, 0.05).tables == run_a_year(always, 2024).tables


@pytest.mark.slow
def test_years_that_the_release_valued_are_said_to_be_missing(tmp_path):
    db = released_books("sustainable-increase", tmp_path / "old.db")
    cdc.upgrade(db)
    year = cdc.status(db).open_year
    plan = Plan(tmp_path, "sustainable-increase", SINGLE)
    cdc.amend(db, plan.scheme_file(year_end="03-31", payments_per_year=4), from_year=year)
    active = cdc.export(db, "members").query("status == 'active'").member_id
    rows = [(id, f"{year}-01-31", 1000, 4000, 30_000, "test") for id in active]
    cdc.import_file(db, "contributions", plan.file(HEADERS["contributions"], rows))
    second = rows_of(cdc.value(db, year, fund_return=0.05))[1]
    assert f"on record for {year - 3} to {year}" in second["result"]


@pytest.mark.slow
def test_no_test_applies_before_the_first_money_or_after_the_last_active_member(tmp_path):
    plan = uk_plan(tmp_path)
    assert all("`cdc gateway`" in row["result"] for row in rows_of(plan.value(2023, 0.05)))
    plan.members(joined="2024-01-01", **AGES)
    assert rows_of(run_a_year(plan, 2024), "accrual_values")[0]["year"] == "2024"
    plan.book("events", *((id, "2025-01-01", "leave") for id in AGES))
    assert [(row["figure"], row["result"]) for row in rows_of(plan.value(2025, 0.05))] == [
        (None, "does not apply: there is no active member")
    ] * 2
    assert findings(plan) == []
    assert cdc.export(plan.db, "viability").empty
    assert len(cdc.export(plan.db, "viability", year=2024)) == 2


def test_a_multi_employer_scheme_has_one_live_running_test(tmp_path):
    plan = uk_plan(tmp_path, MULTI)
    register(plan, ("young", 30, "Mill"), ("near", 57, "Shop"))
    valuation = run_a_year(plan, 2023, began_operating=2020)
    paragraphs = [row["test"].split(", ")[1].split(":")[0] for row in rows_of(valuation)]
    assert paragraphs == [f"SI 2025/1313 reg. {one}" for one in ("34(7)", "40(5)(a)", "40(5)(b)")]
    assert [row["figure"] for row in rows_of(valuation)] == pytest.approx([70 / 68, 1, 1])
    assert [row["result"] for row in rows_of(valuation)] == ["met"] * 3
    assert [row["employer"] for row in rows_of(valuation, "employers")] == ["Mill", "Shop"]
    assert "began_operating is not used" in " ".join(valuation.warnings)


@pytest.mark.slow
def test_monthly_rows_a_part_year_and_a_march_year_end(tmp_path):
    plan = uk_plan(tmp_path, year_end="03-31")
    born = "1991-10-01"  # 31 on 1 April 2023
    rows = [("old", "2010-01-01"), ("new", "2022-10-01")]
    plan.book("members", *((id, f"Sample {id}", born, day, 36_000) for id, day in rows))
    months = [f"{2022 + (month > 12)}-{(month - 1) % 12 + 1:02}-28" for month in range(4, 16)]
    paid = [("old", day) for day in months] + [("new", day) for day in months[6:]]
    plan.book("contributions", *((id, day, 150, 300, 3000) for id, day in paid))
    valuation = plan.value(2023, 0.05)
    expected = Estimates(working(valuation)["increase"]).own_ratio(Worker(31, 36_000, 1800))
    assert list(cdc.export(plan.db, "viability").own_ratio) == pytest.approx([expected] * 2, 1e-5)
    assert rows_of(valuation, "accrual_values")[-1]["value"] == pytest.approx(0.15, 1e-5)


@pytest.mark.slow
def test_service_ends_on_the_birthday_and_whoever_works_on_is_tested_for_a_year(tmp_path):
    plan = uk_plan(tmp_path, settlement=ON_THE_DAY["settlement"])
    plan.members(young=30, soon=63, late=64, gone=64)
    plan.book("events", ("late", "2023-01-02", "defer"))
    ids = ("young", "soon", "late", "gone")
    plan.book("contributions", *((id, "2023-01-01", 2000, 7000, 40_000) for id in ids))
    valuation = plan.value(2023, 0.05)
    members = cdc.export(plan.db, "viability").set_index("member_id")
    assert set(members.index) == {"young", "soon", "late"}
    part = 166 / 366  # of 2024, before 15 June
    assert members.own_contributions["soon"] == round(2040 * part / 1.05 ** (part / 2), 2)
    assert members.own_contributions["late"] == round(2040 / 1.05**0.5, 2)
    # They are 65 as 2024 begins, and so draw for a year less than someone of 64.
    estimates = Estimates(working(valuation)["increase"])
    last_payment = 510 * ((1 + estimates.increase) / 1.05) ** 20
    expected = estimates.accrual(Worker(64, 40_000), 1) - last_payment
    assert members.accrual_value["late"] == pytest.approx(expected, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {"survivors": {"share": 0.5}},
        {"survivors": {"share": 0.5, "before_retirement": "pension"}, **ON_THE_DAY},
        {"settlement": {"adjustment_delay_months": 6}, "payments_per_year": 12},
    ],
)
def test_accrual_is_valued_as_the_books_value_pensions(tmp_path, settings):
    plan = Plan(tmp_path, "sustainable-increase", SINGLE, **settings)
    plan.members(**AGES)
    valuation = run_a_year(plan, 2023)
    held = plan.table()
    a_years_accrual = 0.0125 * (held.value / held.built_up).mean()
    assert rows_of(valuation, "accrual_values")[1]["value"] == pytest.approx(a_years_accrual, 1e-5)


@pytest.mark.slow
def test_the_export_leaves_blank_what_a_member_does_not_have(tmp_path):
    plan = new_scheme(tmp_path)
    plan.book("contributions", ("young", "2023-01-01", 0, 7000), ("near", "2023-01-01", 10, 7000))
    plan.value(2023, 0.05)
    assert run("export", "viability", "--db", plan.db).stdout.splitlines()[2].endswith(",0.00,,")
    assert '"own_ratio": null' in run("export", "viability", "--json", "--db", plan.db).stdout
    cdc.write_export(plan.db, "viability", tmp_path / "members.xlsx")
    assert (tmp_path / "members.xlsx").stat().st_size


@pytest.mark.slow
def test_spread_cuts_lower_the_accrual_that_they_reach(tmp_path):
    plan, _ = taken_on(tmp_path)
    valuation = run_a_year(plan, 2023, -0.6)
    cut, level = 1 + valuation.adjustment, Estimates(0)
    assert cut < 1
    near = workers(2024)[1]
    each_year = [level.accrual(replace(near, joins=year), year + 1) for year in range(5)]
    expected = each_year[0] * cut**2 + each_year[1] * cut + sum(each_year[2:])
    found = cdc.export(plan.db, "viability").set_index("member_id").accrual_value["near"]
    assert found == pytest.approx(expected, abs=0.01)
