"""Someone with two employers has a dated salary at each, and earns on both."""

import pytest
from helpers import Plan, refused

import cdc

MILL, SHOP = "Sample Mill", "Sample Shop"
REGISTER = "member_id,name,birth_date,join_date,employer,salary"
ANN = ("X", "Ann Sample", "1980-03-04", "2010-01-01")
FROM_JULY = 184 / 365


def book(plan, kind, header, *rows, **arguments):
    return cdc.import_file(plan.db, kind, plan.file(header, rows), **arguments)


def with_jobs(folder, *jobs):
    plan = Plan(folder, "sustainable-increase")
    book(plan, "members", REGISTER, *((*ANN, *job) for job in jobs))
    return plan


@pytest.fixture
def plan(tmp_path):
    return with_jobs(tmp_path, (MILL, 18_000), (SHOP, 12_000))


def pay(plan, employer, months=range(1, 13), monthly=""):
    rows = [("X", f"2023-{month:02}-25", 90, 180, monthly) for month in months]
    book(plan, "contributions", "member_id,date,employee,employer,pay", *rows, employer=employer)


def assert_earns(plan, pay_in_2023, tell=lambda: None, late=False):
    """`tell` books news, which must come to the same before the valuation and after it."""
    if not late:
        tell()
    adjustment = plan.value(2023, 0.0).adjustment
    if late:
        tell()
    expected = round(pay_in_2023 / 80, 2) * (1 + adjustment)
    assert plan.table().built_up["X"] == pytest.approx(expected, abs=0.0051)


def register(plan):
    member = cdc.member(plan.db, "X")
    return member.employer, member.salary


@pytest.mark.parametrize("mill_pays", [1500, ""])
@pytest.mark.parametrize("late", [pytest.param(False, marks=pytest.mark.slow), True])
def test_a_rise_in_one_job_counts_from_its_date(plan, mill_pays, late):
    def rise():
        row = (*ANN, SHOP, 15_000)
        for rows in (1, 0):
            told = book(plan, "members", REGISTER, row, update=True, from_date="2023-07-01")
            assert told.rows == rows

    pay(plan, MILL, monthly=mill_pays)
    pay(plan, SHOP)
    assert_earns(plan, 30_000 + 3_000 * FROM_JULY, rise, late)
    assert register(plan) == (MILL, 33_000)


@pytest.mark.parametrize("shop_pays", [1000, pytest.param("", marks=pytest.mark.slow)])
def test_a_job_that_ends_takes_its_salary_and_its_name_along(plan, shop_pays):
    pay(plan, MILL, range(1, 7))
    pay(plan, SHOP, monthly=shop_pays)
    trial = cdc.value(plan.db, 2023, fund_return=0.0, dry_run=True)
    assert any("One of two employers" in line for line in trial.warnings) == bool(shop_pays)
    told = []

    def leaves():
        told.append(plan.book("events", ("X", "2023-06-30", "leave"), employer=MILL))

    assert_earns(plan, 30_000 - 18_000 * FROM_JULY, leaves, late=True)
    assert register(plan) == (SHOP, 12_000)
    cdc.reverse(plan.db, told[0].batch)
    assert register(plan) == (MILL, 30_000)
    assert cdc.verify(plan.db).ok


@pytest.mark.parametrize("mill_pays", [pytest.param(1500, marks=pytest.mark.slow), ""])
def test_a_second_job_adds_its_salary_from_its_first_day(tmp_path, mill_pays):
    plan = with_jobs(tmp_path, (MILL, 18_000))
    cdc.correct(plan.db, "X", add_employer=SHOP, salary=8_000, from_date="2023-07-01")
    pay(plan, MILL, monthly=mill_pays)
    pay(plan, SHOP, (9, 12))  # by the quarter
    assert_earns(plan, 18_000 + 8_000 * FROM_JULY)
    assert register(plan) == (MILL, 26_000)


def test_a_second_job_in_the_first_file_counts_from_its_own_date(tmp_path):
    plan = Plan(tmp_path, "sustainable-increase")
    book(plan, "members", REGISTER, (*ANN, MILL, 18_000), (*ANN[:3], "2023-07-01", SHOP, 8_000))
    plan.book("contributions", ("X", "2023-12-25", 900, 1800))
    assert_earns(plan, 18_000 + 8_000 * FROM_JULY)


@pytest.mark.slow
@pytest.mark.parametrize("order", [1, -1])
def test_news_of_jobs_and_salaries_comes_in_any_order(plan, order):
    def salary(employer, amount, day):
        return lambda: cdc.correct(
            plan.db, "X", add_employer=employer, salary=amount, from_date=day
        )

    news = [
        salary(SHOP, 13_000, "2023-03-01"),
        salary(SHOP, 14_000, "2023-05-01"),
        lambda: plan.book("events", ("X", "2023-06-30", "leave"), employer=SHOP),
        salary(MILL, 30_000, "2023-07-01"),
    ]
    for tell in news[::order]:
        tell()
    member = cdc.member(plan.db, "X")
    assert [(one.since and str(one.since), one.salary) for one in member.salaries] == [
        (None, 30_000),
        ("2023-03-01", 31_000),
        ("2023-05-01", 32_000),
        ("2023-07-01", 30_000),
    ]
    assert [str(one.until) for one in member.employments] == ["None", "2023-06-30"]


def test_a_salary_that_could_be_either_jobs_is_refused(plan):
    with refused("bad-argument", "--add-employer"):
        cdc.correct(plan.db, "X", salary=31_000)
    with refused("conflict", "row 2", "--employer"):
        book(plan, "members", REGISTER, (*ANN, "", 31_000), update=True)
    for employer in ("", MILL):  # as the export of members has it
        assert book(plan, "members", REGISTER, (*ANN, employer, 30_000), update=True).batch is None


def test_a_move_from_both_jobs_keeps_the_salary_until_another_is_given(plan):
    cdc.correct(plan.db, "X", employer="Sample Farm", from_date="2023-07-01")
    assert register(plan) == ("Sample Farm", 30_000)
    cdc.correct(plan.db, "X", salary=35_000, from_date="2023-09-01")
    assert register(plan) == ("Sample Farm", 35_000)


@pytest.mark.parametrize("move_first", [True, False])
def test_the_old_employers_leaver_is_explained(tmp_path, move_first):
    plan = with_jobs(tmp_path, (MILL, 18_000))
    news = [
        lambda: cdc.correct(plan.db, "X", employer=SHOP, from_date="2023-07-01"),
        lambda: plan.book("events", ("X", "2023-06-30", "leave"), employer=MILL),
    ]
    first, second = (tell() for tell in (news if move_first else news[::-1]))
    if move_first:
        assert (second.repeats, "booked already" in second.summary) == (0, False)
        assert "moved to another employer" in second.warnings[0]
    else:
        assert f"cdc reverse {first.batch}" in second.warnings[0]


def test_each_jobs_contributions_are_held_against_its_own_salary(tmp_path):
    plan = with_jobs(tmp_path, (MILL, 108_000), (SHOP, 9_000))
    for employer, monthly in ((MILL, 900), (SHOP, 75)):  # a tenth of each
        rows = [("X", f"2023-{month:02}-25", monthly, 0) for month in range(1, 13)]
        book(plan, "contributions", "member_id,date,employee,employer", *rows, employer=employer)
    assert "pay-mismatch" not in {finding.code for finding in cdc.check(plan.db).findings}
