"""What `check`, `pay` and `value` say in a scheme that settles on the day."""

import datetime as dt

import pytest
from helpers import ON_THE_DAY, Plan, opening_row, refused
from on_the_day_plans import BIRTHDAY, found, said, simple_plan

import cdc


def month_end(month):
    return dt.date(2023 + month // 12, month % 12 + 1, 1) - dt.timedelta(1)


def test_a_retirement_is_listed_for_six_months_and_then_until_it_is_settled(tmp_path):
    plan = simple_plan(tmp_path, edge="1958-07-01", later="1958-07-02", waits="1958-03-01")
    plan.book("events", ("waits", "2023-02-01", "defer"))
    assert found(plan) == [("retirement-due", "edge"), ("retirement-due", "old")]
    run = cdc.pay(plan.db, BIRTHDAY, dry_run=True)
    assert f"(member old). Run `cdc settle --through {BIRTHDAY}`" in said(run)
    assert cdc.pay(plan.db, "2023-03-31", dry_run=True).warnings == []

    cdc.mark(plan.db, BIRTHDAY, fund_return=0.0)
    soon = [("retirement-due", "edge"), ("retirement-due", "later")]
    assert found(plan) == [("unsettled", "old"), *soon]
    cdc.settle(plan.db, BIRTHDAY)
    assert found(plan) == soon
    assert cdc.pay(plan.db, BIRTHDAY, dry_run=True).warnings == []


@pytest.mark.slow
def test_books_that_are_kept_up_to_date_go_by_the_clock(tmp_path):
    today = dt.date.today()
    plan = Plan(tmp_path, "individual", first_year=today.year, **ON_THE_DAY)
    for id, days in (("soon", 170), ("later", 190)):
        day = today + dt.timedelta(days)
        born = day.replace(year=day.year - 65, day=min(day.day, 28))
        plan.book("members", (id, f"Sample {id}", born, "2000-01-01"))
    assert found(plan) == [("retirement-due", "soon")]


@pytest.mark.slow
def test_a_year_end_scheme_has_nothing_to_list_until_it_switches(tmp_path):
    plan = simple_plan(tmp_path, {}, next="1959-02-01")
    plan.book("events", ("young", "2023-02-01", "transfer"))
    plan.book("contributions", *((id, "2023-09-30", 1, 1) for id in ("old", "next")))
    assert found(plan) == []
    cdc.amend(plan.db, plan.scheme_file(settlement={"timing": "on-the-day"}), from_year=2024)
    assert found(plan) == [("retirement-due", "next")]


def test_a_transfer_that_waits_needs_a_recent_mark(tmp_path):
    plan = Plan(tmp_path, "individual", **ON_THE_DAY)
    plan.members(a=40)
    plan.book("events", ("a", "2023-09-15", "transfer"))
    for day in (None, "2023-07-31", "2023-09-16"):
        if day:
            cdc.mark(plan.db, day, fund_return=0.0)
        assert found(plan) == [("unsettled", "a"), ("stale-mark", "a")]
    cdc.mark(plan.db, "2023-08-01", fund_return=0.0)  # 45 days before
    assert found(plan) == [("unsettled", "a")]


@pytest.mark.parametrize("kind", ["reserve-fund", "sustainable-increase"])
@pytest.mark.slow
def test_a_tidy_year_raises_no_doubts_about_those_who_were_settled(tmp_path, kind):
    plan = Plan(tmp_path, kind, payments_per_year=12, **ON_THE_DAY)
    last_months = {"old": 6, "early": 3, "dies": 4, "goes": 5, "leaves": 7, "on": 12}
    last_months |= dict.fromkeys("abc", 12)
    ages = dict.fromkeys(last_months, 50) | {"old": 64, "early": 60, "on": 64}
    plan.members(**ages)
    rows = [(id, *opening_row(kind, age, 150_000)[1]) for id, age in ages.items()]
    plan.open(160_000 * len(ages), opening_row(kind, 0, 0)[0], *rows)
    events = {"early": "retire", "dies": "die", "goes": "transfer", "leaves": "leave"}
    plan.book(
        "events",
        ("on", "2023-05-01", "defer"),
        *((id, f"2023-0{last_months[id]}-15", event) for id, event in events.items()),
    )
    plan.book(
        "contributions",
        *(
            (id, month_end(month), 100, 200, 3333.33)
            for id, last in last_months.items()
            for month in range(1, last + 1)
        ),
    )
    cdc.mark(plan.db, "2023-05-01", fund_return=0.01)
    cdc.settle(plan.db, "2023-12-31")
    assert cdc.pay(plan.db, "2023-12-31", out=tmp_path).warnings == []
    assert found(plan) == []
    assert plan.value(2023, 0.03).warnings == []
    assert found(plan) == []


@pytest.mark.slow
def test_contributions_that_a_settlement_took_in_are_not_said_to_be_missing(tmp_path):
    plan = simple_plan(tmp_path)
    plan.book("contributions", ("old", "2023-01-31", 100, 200))
    warnings = said(plan.value(2023, 0.0))
    assert "1 active member paid nothing" in warnings
    assert "No contributions are booked" not in warnings


@pytest.mark.slow
def test_pay_that_goes_on_after_the_birthday_is_a_pensioners(tmp_path):
    plan = simple_plan(tmp_path)
    cdc.settle(plan.db, BIRTHDAY)
    rows = ((id, month_end(month), 100, 200) for id in ("old", "young") for month in range(1, 8))
    plan.book("contributions", *rows)
    assert found(plan) == [("contribution-after-retiring", "old")]


@pytest.mark.slow
def test_many_that_wait_are_one_finding(tmp_path):
    plan = simple_plan(tmp_path, **{f"m{number}": "1958-02-01" for number in range(21)})
    cdc.mark(plan.db, BIRTHDAY, fund_return=0.0)
    (finding,) = cdc.check(plan.db).findings
    assert (finding.member_id, finding.message[:30]) == (None, "22 settlements from 2023-02-01")


def test_a_mark_that_leaps_is_questioned(tmp_path):
    plan = simple_plan(tmp_path)
    assert "+40.0% in the 31 days" in said(cdc.mark(plan.db, "2023-01-31", fund_return=0.4))
    assert "Check" not in said(cdc.mark(plan.db, "2023-01-31", fund_return=0.004))
    assert not cdc.mark(plan.db, "2023-09-30", fund_return=0.25).warnings
    assert not cdc.mark(plan.db, "2023-10-31", fund_return=0.3).warnings
    assert "-22.3% in the 30 days" in said(cdc.mark(plan.db, "2023-11-30", fund_return=0.01))
    with refused("bad-argument", "above -100%"):
        cdc.mark(plan.db, "2023-12-31", fund_return=-5, accept_return=True)
