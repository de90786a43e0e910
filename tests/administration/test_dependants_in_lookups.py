"""Dependants in look-ups, exports, payment runs and checks."""

import json

import pytest
from helpers import run
from partnered_plans import known, partner, partnered, said, statuses, verified

import cdc


def found(plan):
    routine = ("unsent", "no-contributions", "retirement-due")
    findings = cdc.check(plan.db).findings
    return [(one.code, one.member_id) for one in findings if one.code not in routine]


@pytest.mark.parametrize(("kind", "on_the_day"), [("reserve-ratio", True), ("fair-horizon", False)])
@pytest.mark.slow
def test_survivors_are_listed_and_other_partners_are_not(tmp_path, kind, on_the_day):
    plan = partnered(tmp_path, kind, on_the_day=on_the_day)
    rows = [partner("A", "P", "1980-01-01"), partner("B", "Q"), partner("C", "R"), known("D", "")]
    plan.book("dependants", *rows)
    plan.book("events", ("A", "2023-04-04", "die"), ("R", "2023-05-05", "die"))
    if on_the_day:
        assert found(plan) == [("unsettled", "A")]
        cdc.settle(plan.db, "2023-07-01")
        assert statuses(plan, "P") == ["survivor"]
        assert plan.table().status["P"] == "survivor"
    assert found(plan) == []
    plan.value(2023, 0.03)
    assert found(plan) == []

    members = plan.table()
    assert list(members.index) == list("ABCDP")
    assert list(members.loc["P", ["status", "survivor_of", "join_date"]]) == ["survivor", "A", ""]
    cohorts = cdc.export(plan.db, "cohorts")
    assert (cohorts.members.sum(), cohorts.survivors.sum()) == (3, 1)
    assert cohorts.value.sum() == pytest.approx(members.value.sum())
    benefits = cdc.export(plan.db, "benefits")
    assert set(benefits.member_id[benefits.survivor]) == {"P"} and "Q" not in set(
        benefits.member_id
    )
    listed = cdc.export(plan.db, "dependants")
    assert list(listed.status) == ["survivor", "dependant", "dead", "none"]
    assert list(listed.died) == ["", "", "2023-05-05", ""]
    assert cdc.export(plan.db, "dependants", year=2022).empty

    status = cdc.status(plan.db)
    assert (status.registered, status.members["survivors"]) == (4, 1)
    assert [one.status for one in cdc.find(plan.db, "sample q").members] == ["dependant"]
    shown = json.loads(run("member", "P", "--db", plan.db, "--json").stdout)
    assert (shown["join_date"], shown["partner_of"][0]["member_id"]) == (None, "A")
    assert "Dependant P: Sample P" in run("member", "P", "--db", plan.db).stdout
    assert "1980-01-01" in run("member", "A", "--db", plan.db).stdout
    missing = cdc.reconcile(plan.db, "2023-01-01", "2023-05-31").missing
    assert [one.member_id for one in missing] == ["C", "D"]

    plan.book("events", ("P", "2024-04-04", "die"))
    plan.value(2024, 0.03)
    assert plan.table().status["P"] == "dead"
    copy = cdc.backup(plan.db, tmp_path / "copy.db").books
    assert cdc.export(copy, "dependants").equals(cdc.export(plan.db, "dependants"))


def test_arrears_are_not_set_against_the_estate(tmp_path):
    plan = partnered(tmp_path)
    plan.book("dependants", partner("A", "P"))
    plan.value(2023, 0.03)
    plan.pay("2024-03-01")
    pension = float(cdc.member(plan.db, "A").pension)
    plan.book("events", ("A", "2023-10-15", "die"))
    (row,) = cdc.overpayments(plan.db).itertuples()
    assert (row.member_id, row.survivor) == ("A", "P")
    assert row.overpaid == pytest.approx(2000 + pension / 4, abs=0.03)
    assert row.owed_to_survivor == pytest.approx(pension / 8, abs=0.03)
    paid = cdc.pay(plan.db, "2024-03-01", out=tmp_path)
    assert (float(paid.total), float(paid.overpaid)) == (row.owed_to_survivor, row.overpaid)
    assert said(paid, f"Survivor P gets {paid.total:,} in full") and said(paid, "from the estate")
    verified(plan)


@pytest.mark.slow
def test_findings_about_partners(tmp_path):
    plan = partnered(tmp_path)
    twin = ("C", "b", "Sample B", "1954-06-15", "", "", "")
    plan.book("dependants", twin, partner("D", "old", born="1950-01-01"))
    assert found(plan) == [("age-gap", "D")]
    plan.book("events", ("B", "2023-04-04", "die"), ("D", "2023-04-04", "die"))
    wanted = [("namesake-died", "b"), ("partner-unknown", "B")]
    assert found(plan) == [*wanted, ("age-gap", "D")]
    assert said(plan.value(2023, 0.03), "partner-unknown")
    assert found(plan) == wanted
    plan.book("dependants", known("B", "none"))
    plan.book("events", ("b", "2023-04-04", "die"))
    assert found(plan) == []
