"""`cdc check` finds what is planted in an ordinary scheme's books, and nothing else."""

import calendar
import json
import random
import re
import shutil
from pathlib import Path

import pytest
from helpers import ROOT, Plan, released_books, run, slow

import cdc
from administration.checks import check, survey, warnings
from administration.checks.findings import BEFORE_PAYMENT, BEFORE_VALUATION, Code
from valuation.history import open_year

STAFF = {"ann": 3000, "bob": 2500, "cat": 4000, "dan": 3200, "eve": 2800, "fay": 5000}  # a month
PAYROLL = "member_id,date,employee,employer,salary"
PERIODS = f"{PAYROLL},period_start,period_end"


def scheme(folder, kind="sustainable-increase", **settings):
    plan = Plan(folder, kind, payments_per_year=12, **settings)
    for_all = ("1980-06-15", "2010-01-01")
    staff = ((id, f"Sample {id}", *for_all, 12 * pay, "", "Works") for id, pay in STAFF.items())
    plan.book("members", *staff)
    return plan


def row(id, date, pay=None, paid_on=None):
    """5% and 10% of pay."""
    pay = STAFF[id] if pay is None else pay
    paid_on = pay if paid_on is None else paid_on
    return (id, date, paid_on / 20, paid_on / 10, pay)


def payroll(months=range(1, 7), but=(), year=2023):
    """`but` has members, or a member and a month."""
    return [
        row(id, f"{year}-{month:02}-25")
        for month in months
        for id in STAFF
        if id not in but and (id, month) not in but
    ]


def with_period(one, month=None):
    month = month or int(one[1][5:7])
    return (*one, f"2023-{month:02}-01", f"2023-{month:02}-{calendar.monthrange(2023, month)[1]}")


def book(plan, rows, header=PAYROLL):
    return cdc.import_file(plan.db, "contributions", plan.file(header, rows))


def found(plan):
    return [(one.code, one.member_id) for one in cdc.check(plan.db).findings]


def only_message(plan, code, member_id):
    (finding,) = cdc.check(plan.db).findings
    assert (finding.code, finding.member_id) == (code, member_id)
    return finding.message


@pytest.fixture(scope="module")
def registered(tmp_path_factory):
    return scheme(tmp_path_factory.mktemp("registered"))


@pytest.fixture
def plan(registered, tmp_path):
    """A copy is quicker to make than new books."""
    plan = object.__new__(Plan)
    vars(plan).update(vars(registered), folder=tmp_path, db=str(tmp_path / "scheme.db"))
    shutil.copy(registered.db, plan.db)
    return plan


def test_an_ordinary_scheme_has_no_findings_in_any_month(tmp_path):
    """A March year end, a joiner, a leaver's last pay, a rise, a bonus, and a late valuation."""
    plan = scheme(tmp_path, year_end="03-31")
    plan.book("members", ("new", "Sample new", "1999-01-01", "2022-08-20", 24_000, "", "Works"))
    assert found(plan) == []
    for count in range(15):
        year, month = divmod(2022 * 12 + 3 + count, 12)
        date = f"{year}-{month + 1:02}-25"
        factor = (1.04 if count >= 6 else 1) * (2 if count == 8 else 1)
        rows = [row(id, date, round(pay * factor)) for id, pay in STAFF.items() if id != "bob"]
        rows += [row("new", date, 700 if count == 4 else 2000)] * (count >= 4)
        rows += [row("bob", date, {5: 900, 6: 200}.get(count, 2500))] * (count <= 6)
        book(plan, rows)
        if count == 5:
            plan.book("events", ("bob", "2022-09-10", "leave"))
        if count == 13:
            assert "cdc check" not in " ".join(plan.value(2023, 0.05).warnings)
        if count % 2 or count == 14:
            assert found(plan) == [], date


@pytest.mark.parametrize("months", [(3, 6, 9), (6,)])
def test_nor_has_one_that_pays_by_the_quarter_or_the_year(plan, months):
    share = 3 if len(months) > 1 else 12
    book(plan, [row(id, f"2023-{m:02}-28", share * STAFF[id]) for m in months for id in STAFF])
    assert found(plan) == []


def test_a_lone_members_first_row_has_nothing_to_be_held_against(plan):
    book(plan, [row("ann", "2023-01-25")])
    assert "pay-mismatch" not in dict(found(plan))


def test_a_month_that_colleagues_paid_until_it_is_made_up(plan):
    book(plan, payroll(but=[("ann", 6)]))
    assert "2023-06, when most" in only_message(plan, "missing-contribution", "ann")
    book(plan, [*payroll([7], but=["ann"]), row("ann", "2023-07-25", 6000)])
    assert found(plan) == []


def test_an_employers_whole_month(plan):
    book(plan, payroll([2, 3, 5, 6]))
    message = only_message(plan, "missing-payroll", None)
    assert "2023-01, 2023-04 are missing for all or most members at Works" in message


def test_an_employer_who_has_not_paid_at_all_is_one_finding(plan):
    shop = [(id, f"Sample {id}", "1990-01-01", "2020-01-01", 1, "", "Shop") for id in "xyz"]
    plan.book("members", *shop)
    book(plan, payroll([1]))
    assert found(plan) == []
    book(plan, payroll([2]))
    assert "members at Shop" in only_message(plan, "missing-payroll", None)


def test_service_with_no_rows_or_between_periods_takes_the_salary(plan):
    book(plan, map(with_period, payroll(but=["ann", ("bob", 3)])), PERIODS)
    silent, gap = cdc.check(plan.db).findings
    assert (silent.code, silent.member_id) == ("no-contributions", "ann")
    assert "36,000.00 a year will be assumed" in silent.message
    assert (gap.code, gap.member_id) == ("missing-contribution", "bob")
    assert "2023-03-01 to 2023-03-31. A salary of 30,000.00" in gap.message


def test_a_missing_week_is_a_contribution_and_a_few_days_are_a_gap(plan):
    def weeks(id, *starts):
        days = [(f"2023-01-{start:02}", f"2023-01-{start + 6:02}") for start in starts]
        return [(*row(id, last, 700), first, last) for first, last in days]

    rows = [*weeks("ann", 1, 8, 22), *weeks("bob", 1, 8, 19)]
    book(plan, rows + [one for id in list(STAFF)[2:] for one in weeks(id, 1, 8, 15, 22)], PERIODS)
    assert found(plan) == [("missing-contribution", "ann"), ("period-gap", "bob")]


def test_a_month_that_a_large_employers_periods_leave_out_is_one_finding(plan):
    shop = [f"s{number}" for number in range(21)]
    plan.book("members", *((id, id, "1990-01-01", "2020-01-01", 1, "", "Shop") for id in shop))
    rows = [row("ann", f"2023-0{month}-25")[1:] for month in (1, 2, 4, 5, 6)]
    rows = [(id, *one) for id in shop for one in rows if (id, one[0]) != ("s0", "2023-04-25")]
    book(plan, map(with_period, [*payroll(), *rows]), PERIODS)
    assert found(plan) == [("missing-payroll", None), ("missing-contribution", "s0")]
    assert "2023-03 are missing" in cdc.check(plan.db).findings[0].message


@pytest.mark.parametrize(
    ("planted", "code", "words"),
    [
        (row("ann", "2023-04-25", paid_on=1500), "short-contribution", "15.0% would be 450.00"),
        (row("ann", "2023-04-25", paid_on=300), "short-contribution", "1.5% of pay"),
        ((*row("ann", "2023-04-25", 2000)[:4], ""), "short-contribution", None),
        (row("ann", "2023-04-25", 36_000, 3000), "pay-mismatch", "of their pay of 36,000.00"),
        (row("ann", "2023-04-25", 300, 3000), "pay-mismatch", "150.0%"),
        (row("ann", "2023-04-25", 6000), "pay-jump", "3,000.00 on 2023-03-25 to 6,000.00"),
        (row("ann", "2023-04-25", 30_000), "pay-jump", "to 30,000.00"),
    ],
)
def test_one_odd_row(plan, planted, code, words):
    rows = [*payroll(but=[("ann", 4)]), planted]
    if words is None:  # a file without pay
        book(plan, [one[:4] for one in rows], "member_id,date,employee,employer")
    else:
        book(plan, rows)
    assert (words or "300.00 on 2023-04-25 are short of their usual 450.00") in only_message(
        plan, code, "ann"
    )


def test_back_pay_beside_a_dated_rise_that_the_salary_has_counted(plan):
    book(plan, [one[:4] for one in payroll()], "member_id,date,employee,employer")
    cdc.correct(plan.db, "ann", salary=37_200, from_date="2023-04-01")
    book(plan, [(*row("ann", "2023-06-28", 300), "yes")], f"{PAYROLL},back_pay")
    assert "rise from 2023-04-01" in only_message(plan, "rise-counted-twice", "ann")


def test_always_short_of_colleagues_rates(plan):
    short = [row("ann", f"2023-0{month}-25", paid_on=2000) for month in range(1, 7)]
    book(plan, [*payroll(but=["ann"]), *short])
    assert "5 more" in only_message(plan, "short-contribution", "ann")


def test_pay_against_last_years_and_rows_of_a_closed_year(plan):
    book(plan, payroll(range(1, 13), but=[("bob", 12)]))
    plan.value(2023, 0.0)
    assert found(plan) == []
    doubled = [row("ann", f"2024-0{month}-25", 6000) for month in (1, 2, 3)]
    book(plan, [*payroll([1, 2, 3], but=["ann"], year=2024), *doubled, row("bob", "2023-12-25")])
    assert found(plan) == [("pay-jump", "ann"), ("late-contribution", "bob")]


def test_a_row_long_after_its_period_and_a_period_paid_twice(plan):
    rows = [with_period(one) for one in payroll(but=[("ann", 1)])]
    rows += [with_period(row("ann", "2023-05-02"), 1), with_period(row("bob", "2023-03-02"), 2)]
    book(plan, rows, PERIODS)
    assert found(plan) == [("duplicate-contribution", "bob"), ("late-contribution", "ann")]


def with_a_pensioner(plan):
    """So that each payment run has something to book."""
    plan.book("members", ("old", "Sample old", "1950-01-01", "1980-01-01", 0, "", "Works"))
    plan.open(30_000, "pension", ("old", 1200), *((id, 0) for id in STAFF))


def test_late_rows_are_news_for_three_runs_or_until_made_good(plan):
    with_a_pensioner(plan)
    book(plan, map(with_period, payroll(range(1, 13), but=[("ann", 12), ("bob", 12)])), PERIODS)
    plan.value(2023, 0.0)
    late = [row("ann", "2023-12-25"), row("bob", "2024-03-05")]
    book(plan, [with_period(one, 12) for one in late], PERIODS)

    def late_ones():
        return [id for code, id in found(plan) if code == "late-contribution"]

    plan.pay("2024-01-01")
    plan.pay("2024-02-01")
    assert late_ones() == ["ann", "bob"]
    cdc.adjust(plan.db, "ann", pension=1, reason="Lost return")
    assert late_ones() == ["bob"]
    plan.pay("2024-03-01")
    assert late_ones() == []


def test_a_pensioner_who_works_on_is_news_only_at_first(plan):
    with_a_pensioner(plan)

    def works(date):
        book(plan, [("old", *row("ann", date)[1:])])

    def is_listed():
        return ("contribution-after-retiring", "old") in found(plan)

    works("2023-01-25")
    for month in (1, 2, 3):
        assert is_listed()
        plan.pay(f"2023-0{month}-01")
    works("2023-02-25")
    assert not is_listed()
    cdc.refund(plan.db, "old", date="2023-03-02", employee=300, employer=600)
    works("2023-03-25")  # so it was a mistake, and payroll has made it again
    assert is_listed()
    plan.value(2023, 0.0)
    works("2024-01-25")
    assert not is_listed()


def test_similar_ids_are_questioned_until_a_year_is_valued(plan):
    plan.book("members", ("ANN", "Sample Other", "1990-01-01", "2020-01-01", 1))
    assert found(plan) == [("similar-id", "ann")]
    book(plan, payroll([6]))
    plan.value(2023, 0.0)
    assert found(plan) == []
    plan.book("members", ("Bob", "Sample Third", "1990-01-01", "2024-01-01", 1))
    assert found(plan) == [("similar-id", "bob")]


def test_unknown_pay_is_found_before_the_valuation_refuses_it(plan):
    plan.book("members", ("x", "Sample x", "1990-01-01", "2020-01-01"))
    plan.book("contributions", ("x", "2023-01-25", 10, 20))
    assert "2023 cannot be valued" in only_message(plan, "pay-unknown", "x")
    with pytest.raises(cdc.Refusal, match="member x"):
        plan.value(2023, 0.0)


def test_money_after_service_has_ended(plan):
    book(plan, payroll())
    events = {"ann": "die", "bob": "retire", "cat": "transfer", "dan": "leave"}
    plan.book("events", *((id, "2023-01-31", event) for id, event in events.items()))
    plan.book("events", ("eve", "2023-05-31", "leave"))  # June's is her last pay
    assert found(plan) == [
        ("contribution-after-death", "ann"),
        ("contribution-after-retiring", "bob"),
        ("contribution-after-leaving", "cat"),
        ("rejoining-assumed", "dan"),
        ("implausible-age", "bob"),
    ]


def test_an_opting_out_without_its_leave(plan):
    book(plan, payroll([1]))
    cdc.refund(plan.db, "ann", date="2023-02-01", employee=150, employer=300)
    plan.pay("2023-02-01")
    only_message(plan, "refunded-but-active", "ann")
    plan.book("events", ("ann", "2023-02-01", "leave"))
    assert found(plan) == []


def test_ages_dates_and_doubles(plan):
    plan.book(
        "members",
        ("ancient", "Sample One", "1907-06-01", "1950-01-01"),
        ("old", "Sample Two", "1916-01-01", "1950-01-01"),
        ("child", "Sample Three", "2011-01-01", "2023-01-01"),
        ("future", "Sample Four", "1990-01-01", "2032-01-01"),
        ("m1", "Sample Müller-Strauß", "1970-01-01", "2020-01-01"),
        ("m2", "MULLER STRAUSS, Sample", "1970-01-01", "2020-01-01"),
        ("m3", "Sample Müller-Strauß", "1970-01-02", "2020-01-01"),
        ("ANN", "Sample Five", "1990-01-01", "2020-01-01"),
    )
    plan.book("events", ("bob", "2023-06-01", "leave"), ("cat", "2032-01-01", "leave"))
    plan.book("events", ("bob", "2023-03-01", "die"))
    assert found(plan) == [
        ("age-beyond-table", "ancient"),
        ("implausible-age", "child"),
        ("implausible-age", "old"),
        ("event-after-death", "bob"),
        ("far-ahead", "cat"),
        ("far-ahead", "future"),
        ("duplicate-member", "m1"),
        ("similar-id", "ann"),
    ]
    assert "Sample" not in json.dumps(cdc.as_dict(cdc.check(plan.db)))
    warnings = cdc.pay(plan.db, "2023-01-01", dry_run=True).warnings
    assert len(warnings) == 4
    assert all("`cdc check`" in line and "far-ahead" not in line for line in warnings)


def test_sums_owed_either_way(tmp_path, db):
    plan = Plan(tmp_path, "reserve-ratio", db=db, payments_per_year=12)
    plan.members(A=70, B=71)
    plan.open(60_000, "pension", ("A", 1200), ("B", 2400))
    wrong = plan.book("events", ("B", "2023-01-15", "die")).batch
    plan.pay("2023-03-01")
    assert found(plan) == []
    plan.book("events", ("A", "2023-01-15", "die"))
    cdc.reverse(plan.db, wrong)
    overpaid, unsent = cdc.check(plan.db).findings
    assert (overpaid.code, overpaid.member_id, overpaid.message[:6]) == ("overpaid", "A", "200.00")
    assert (unsent.code, unsent.member_id, unsent.message[:6]) == ("unsent", "B", "400.00")


def test_a_run_without_its_file(tmp_path, monkeypatch):
    plan = Plan(tmp_path, "reserve-ratio")
    plan.members(A=70)
    plan.open(20_000, "pension", ("A", 1200))
    with monkeypatch.context() as patch:
        patch.setattr("administration.payments.runs._deliver_new", lambda *arguments: None)
        plan.pay("2023-01-01")
    only_message(plan, "run-without-file", None)
    assert "run-without-file" in cdc.pay(plan.db, "2023-01-01", dry_run=True).warnings[0]


def test_released_books_are_read_as_they_are(tmp_path):
    db = released_books("reserve-ratio-monthly", tmp_path / "released.db")
    Path(db).chmod(0o444)
    before = Path(db).read_bytes()
    result = run("check", "--json", "--db", db)
    assert result.exit_code == 0
    assert all(
        list(one) == ["code", "member_id", "message"]
        for one in json.loads(result.stdout)["findings"]
    )
    assert [one.member_id for one in cdc.find(db, "saver").members] == ["saver", "saver-two"]
    assert Path(db).read_bytes() == before


def test_late_news_of_the_first_release_awaits_the_next_command(tmp_path, monkeypatch):
    with monkeypatch.context() as as_released:
        as_released.setattr("ledger.batch.__version__", "1.0.0")
        as_released.setattr("administration.booking.Booking.restate", lambda *_, **__: None)
        plan = scheme(tmp_path, "individual")
        book(plan, payroll(range(1, 13)))
        plan.value(2023, 0.05)
        plan.book("events", ("ann", "2023-12-30", "die"))
    only_message(plan, "awaits-restating", "ann")
    assert "cdc check" in cdc.status(plan.db).warnings[-1]
    assert list(plan.pay("2024-01-01")) == ["ann"]
    assert found(plan) == []


def test_a_valuation_shows_findings_and_stores_none(plan):
    short = row("bob", "2023-04-25", paid_on=1000)
    book(plan, [*payroll(range(1, 12), but=[("ann", 3), ("bob", 4)]), short])
    expected = ["missing-contribution. Member ann", "short-contribution. Member bob", "in 2023-12"]

    def assert_shown(valuation):
        shown = [line for line in valuation.warnings if "`cdc check`" in line]
        assert all(words in line for words, line in zip(expected, shown, strict=True))
        return shown

    assert_shown(plan.value(2023, 0.0))
    assert "cdc check" not in " ".join(cdc.valuation(plan.db).warnings)


def test_a_valuation_shows_nothing_of_the_following_year(plan):
    book(plan, payroll(range(1, 13)))
    rows = payroll(range(1, 8), but=[("ann", 2), ("bob", 3), ("cat", 3)], year=2024)
    rows = [one for one in rows if one[1] != "2024-06-25"]
    book(plan, [*rows, row("bob", "2024-03-25", paid_on=900), row("cat", "2024-03-25", 9000)])
    plan.book("events", ("dan", "2024-01-31", "leave"), ("eve", "2024-02-01", "leave"))
    plan.book("events", ("fay", "2024-01-31", "retire"), ("eve", "2024-01-31", "die"))
    plan.book("members", ("ANN", "Sample ann", "1980-06-15", "2024-01-01", 1, "", "Works"))
    assert len(dict(found(plan))) == 12
    assert "cdc check" not in " ".join(plan.value(2023, 0.0, dry_run=True).warnings)


def test_but_it_shows_a_row_of_that_year_for_a_period_of_its_own(plan):
    rows = [*payroll(range(1, 13), but=[("ann", 12)]), row("ann", "2024-01-05", paid_on=900)]
    book(plan, [*map(with_period, rows[:-1]), with_period(rows[-1], 12)], PERIODS)
    assert "short-contribution. Member ann" in " ".join(plan.value(2023, 0.0).warnings)


@pytest.mark.parametrize("seed", [0, *map(slow, range(1, 6))])
def test_no_finding_is_lost_by_reading_only_some_members(tmp_path, monkeypatch, seed):
    """A run picks whom to read, and so does the search for missing rows in a large scheme."""
    plan, draw = Plan(tmp_path, "sustainable-increase"), random.Random(seed)
    people, rows, events = [], [], []
    for number in range(60):
        id = draw.choice([f"m{number}"] * 9 + [f"M0{number - 1}"])
        born = draw.choice([1980] * 12 + [1916, 1917, 1918, 1919, 1940, 2009])
        name = draw.choice([f"Sample {number}", f"{number - 1}, SAMPLE"])
        joined = draw.choice(["2021-01-01"] * 4 + ["2023-05-10"])
        people.append((id, name, f"{born}-06-15", joined, 36_000, "", f"Works {number % 2}"))
        share = draw.choice([1, 1, 0.9, 0])
        for month in range(int(joined[5:7]), 13):
            one = with_period((id, *row("ann", f"2023-{month:02}-25")[1:]))
            rows += [one if number % 2 else (*one[:5], "", "")] * (draw.random() < share)
        if draw.random() < 0.3:
            events.append((id, "2023-06-30", draw.choice(["die", "leave", "retire"])))
    plan.book("members", *people)
    book(plan, rows, PERIODS)
    plan.book("events", *events)

    expected = cdc.check(plan.db).findings
    assert len({one.code for one in expected}) >= 7
    monkeypatch.setattr(survey, "MEMBERS_PER_RUN", 16)
    monkeypatch.setattr(open_year, "MEMBERS_PER_RUN", 16)
    monkeypatch.setattr(warnings, "_summary", lambda findings: findings)
    assert cdc.check(plan.db).findings == expected
    for result, codes in (
        (cdc.pay(plan.db, "2023-01-01", dry_run=True), BEFORE_PAYMENT),
        (plan.value(2023, 0.0, dry_run=True), BEFORE_VALUATION),
    ):
        shown = [one for one in result.warnings if not isinstance(one, str)]
        wanted = [one for one in expected if one.code in codes]
        assert [(one.code, one.member_id) for one in shown] == [
            (one.code, one.member_id) for one in wanted
        ]
        # A summary quotes only the first of each code, and need not word the others.
        assert {one.code: one for one in shown[::-1]} == {one.code: one for one in wanted[::-1]}


def test_every_code_has_a_check_and_a_row_in_the_manual():
    page = (ROOT / "docs" / "checks.md").read_text(encoding="utf-8")
    assert re.findall(r"(?m)^\| `([a-z-]+)` \|", page.split("###")[0]) == list(Code)
    assert set().union(
        *check._OF_MEMBERS.values(), *check._OF_THE_SCHEME.values(), check._OF_AMOUNTS
    ) == (set(Code) - check._NEED_ATTENDANCE - {Code.IDENTITY_NUMBER, Code.RECORD_INCOMPLETE})
