"""What `cdc check` finds in how a scheme under a regime is run."""

import pytest
from helpers import Plan

import cdc
from administration.checks import survey

KIND = "sustainable-increase"
SINGLE = {"regime": "single-employer"}
MULTI = {"regime": "multi-employer", "accrual": "equal-value", "accrual_rate": None}
IN_ORDER = {"timing": "on-the-day", "adjustment_delay_months": 6}
CODES = ("settled-at-year-end", "adjustment-backdated", "terms-differ")


def scheme(folder, policy, settlement=IN_ORDER, payments=12):
    plan = Plan(folder, KIND, policy, payments_per_year=payments, settlement=settlement)
    plan.members(ann=40, bob=45, cat=50, old=70)
    return plan


def found(plan):
    findings = cdc.check(plan.db).findings
    return [(one.code, one.message) for one in findings if one.code in CODES]


@pytest.mark.parametrize(("policy", "paragraph"), [(SINGLE, "17(4)(d)"), (MULTI, "40(4)(d)")])
def test_the_defaults_are_findings_until_they_are_amended(tmp_path, policy, paragraph):
    plan = scheme(tmp_path, policy, {})
    (first, settling), (second, backdating) = found(plan)
    assert (first, second) == CODES[:2]
    assert "s. 99(2)(c)" in settling
    assert paragraph in backdating
    assert "22A(2)(b)" in backdating
    cdc.amend(plan.db, plan.scheme_file(settlement=IN_ORDER), from_year=2023)
    assert found(plan) == []


@pytest.mark.parametrize(("payments", "count"), [(12, 1), (4, 0)])
@pytest.mark.slow
def test_a_month_leaves_no_time_for_notice_unless_no_payment_comes_then(tmp_path, payments, count):
    plan = scheme(tmp_path, SINGLE, IN_ORDER | {"adjustment_delay_months": 1}, payments)
    assert ["31 days" in message for _, message in found(plan)] == [True] * count


@pytest.mark.slow
def test_a_valuation_that_misses_the_adjustments_day(tmp_path):
    plan = scheme(tmp_path, SINGLE)
    plan.open(200_000, "pension", ("old", 12_000))
    plan.pay("2024-06-30")
    assert found(plan) == []
    plan.pay("2024-07-01")
    ((code, message),) = found(plan)
    assert (code, "2023 takes effect on 2024-07-01" in message) == (CODES[1], True)
    plan.value(2023, 0.05)
    assert found(plan) == []


def with_different_terms(plan):
    plan.open(200_000, "pension", ("old", 12_000))
    cdc.correct(plan.db, "cat", retirement_age=60)
    cdc.correct(plan.db, "old", retirement_age=62)  # who has retired
    # Ann gives up pay for her part, and Bob's first payment was short.
    amounts = {"ann": [(0, 450)] * 3, "bob": [(100, 200), *[(150, 300)] * 2], "cat": [(300, 300)]}
    rows = [
        (id, f"2023-{month:02}-25", *paid, 3000)
        for id, each in amounts.items()
        for month, paid in enumerate(each, 1)
    ]
    plan.book("contributions", *rows)
    return plan


def test_a_single_employers_members_share_one_set_of_terms(tmp_path, monkeypatch):
    plan = with_different_terms(scheme(tmp_path, SINGLE))
    (_, ages), (_, rates) = whole = found(plan)
    assert ages.startswith("The pension age is 65 for 2 members, and 60 for 1 (cat).")
    assert rates.startswith("Contributions are 15.0% of pay for 2 members, and 20.0% for 1 (cat).")
    assert "SI 2022/255 reg. 4(1)" in ages
    monkeypatch.setattr(survey, "MEMBERS_PER_RUN", 3)
    assert found(plan) == whole


@pytest.mark.parametrize(("policy", "settlement"), [(MULTI, IN_ORDER), (None, {})])
@pytest.mark.slow
def test_other_schemes_need_not(tmp_path, policy, settlement):
    assert found(with_different_terms(scheme(tmp_path, policy, settlement))) == []
