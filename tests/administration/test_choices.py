"""What members choose in the events file: a share as cash, or a later day to retire."""

import pytest
from helpers import ON_THE_DAY, Plan, contents, refused
from on_the_day_plans import BIRTHDAY, choose, found, said, settled, simple_plan, verifies

import cdc


@pytest.fixture
def plan(tmp_path):
    return simple_plan(tmp_path)


def shares_in(tmp_path, header, *cells):
    file = tmp_path / "events.csv"
    rows = (f"m{row};2023-04-01;retire;{cell}\n" for row, cell in enumerate(cells))
    file.write_text(f"member_id;date;event;{header}\n{''.join(rows)}", encoding="utf-8")
    return cdc.preview("events", file).rows.cash_share.tolist()


def test_spellings_of_a_share(tmp_path):
    cells = ("0,25", "25%", "12,5 %", "", "none", "n/a", "-", "1")
    assert shares_in(tmp_path, "Cash share", *cells) == [0.25, 0.25, 0.125, 0, 0, 0, 0, 1]
    for header in ("Cash share (%)", "Cash percentage"):
        assert shares_in(tmp_path, header, "25", "10%", "0") == [0.25, 0.1, 0]
    for cell in ("25", "-0.1", "125%", "max"):
        with refused("bad-file", "row 2", "cash_share"):
            shares_in(tmp_path, "cash_share", cell)
    with refused("ambiguous", "says percent"):
        shares_in(tmp_path, "Cash share %", "0.25")


def test_cash_on_the_birthday_is_stated_even_after_the_settlement(plan):
    assert settled(plan, BIRTHDAY) == [("old", BIRTHDAY, "retire", 12_000, 0)]
    assert plan.pay("2023-04-30") == {"old": 1000}
    assert "lump sum 30,000.00" in said(choose(plan, ("old", BIRTHDAY, "retire", "25%")))
    assert plan.pay("2023-05-31") == {"old": 30_000 + 2 * 750 - 1000}
    assert verifies(plan)


@pytest.mark.slow
def test_another_share_is_a_changed_choice_that_can_be_reversed(plan):
    first, second = (("old", BIRTHDAY, "retire", share) for share in (0.25, 0.1))
    choose(plan, first)
    assert settled(plan, BIRTHDAY) == [("old", BIRTHDAY, "retire", 9000, 30_000)]
    for same in (
        choose(plan, first),
        choose(plan, (*first[:3], "")),
        plan.book("events", first[:3]),
    ):
        assert (same.batch, same.repeats) == (None, 1)

    before = contents(plan.db)
    assert "lump sum 12,000.00. It was" in said(choose(plan, second, dry_run=True))
    assert contents(plan.db) == before
    changed = choose(plan, second)
    assert (changed.rows, changed.corrected, changed.repeats) == (1, 1, 0)
    assert choose(plan, first).held_back == 1  # the old file comes again
    assert "lump sum 30,000.00. It was" in said(cdc.reverse(plan.db, changed.batch))
    with refused("conflict", "reversed already"):
        cdc.reverse(plan.db, changed.batch)
    assert choose(plan, second).corrected == 1
    assert choose(plan, first, again=True).corrected == 1
    assert choose(plan, (*first[:3], 0)).corrected == 1
    assert plan.pay(BIRTHDAY) == {"old": 1000}
    assert verifies(plan)


@pytest.mark.slow
def test_a_choice_that_changes_after_its_year_is_valued_restates_the_member(plan):
    choose(plan, ("old", BIRTHDAY, "retire", 0.1))
    plan.value(2023, 0.0)
    assert plan.pay("2023-12-31") == {"old": 12_000 + 9 * 900}
    changed = choose(plan, ("old", BIRTHDAY, "retire", 0.25))
    assert cdc.member(plan.db, "old").owed == 18_000 - 9 * 150
    cdc.reverse(plan.db, changed.batch)
    assert cdc.member(plan.db, "old").owed == 0
    assert verifies(plan)


def test_bad_choices_are_refused_and_change_nothing(plan):
    plan.book("events", ("young", "2023-02-01", "transfer"))
    before = contents(plan.db)
    retire = ("old", BIRTHDAY, "retire")
    for rows, code, words in (
        ([(*retire, "26%")], "bad-file", "most_cash is 25%"),
        ([("old", BIRTHDAY, "transfer", 0.1)], "bad-file", "only with the event `retire`"),
        ([(*retire, 0.1), (*retire, 0.2)], "conflict", "another share"),
        ([("old", "1999-12-31", "defer", "")], "bad-file", "before the member joined"),
        ([("young", "2023-03-01", "defer", "")], "conflict", "transferred out on 2023-02-01"),
        ([("old", "2023-03-01", "deferred", "")], "bad-file", "--leaving-reason"),
    ):
        with refused(code, words, "row "):
            choose(plan, *rows)
    assert contents(plan.db) == before
    plan.book("events", retire)
    with refused("conflict", "cannot retire twice", "cdc reverse"):
        plan.book("events", ("old", "2023-05-01", "retire"))
    with refused("conflict", "reverse that `retire`"):
        plan.book("events", ("old", "2023-03-01", "defer"))


@pytest.mark.slow
def test_the_year_of_the_retirement_decides_what_is_allowed(tmp_path):
    plan = simple_plan(tmp_path, {}, next="1959-04-01")
    with refused("not-applicable", "settles at year end"):
        choose(plan, ("old", BIRTHDAY, "retire", 0.1))
    with refused("not-applicable", "--retirement-age"):
        plan.book("events", ("old", "2023-03-01", "defer"))
    settlement = {"timing": "on-the-day", "most_cash": 0.1}
    cdc.amend(plan.db, plan.scheme_file(settlement=settlement), from_year=2024)
    with refused("not-applicable", "in 2023"):
        plan.book("events", ("old", "2024-03-01", "defer"))
    assert plan.book("events", ("next", "2023-10-01", "defer")).rows == 1
    assert choose(plan, ("old", BIRTHDAY, "retire", 0), ("next", "2024-05-01", "retire", 0.1)).rows


@pytest.mark.slow
def test_cash_that_would_go_unheeded_gets_a_warning(plan, tmp_path):
    header = "member_id,date,event,Tax-free cash"
    assert "Tax-free cash is not read" in said(
        choose(plan, ("old", BIRTHDAY, "retire", "25%"), header=header)
    )
    accounts = Plan(tmp_path / "accounts", "individual", **ON_THE_DAY)
    accounts.members(a=60)
    assert "changes nothing" in said(choose(accounts, ("a", BIRTHDAY, "retire", 0.1)))


@pytest.mark.slow
def test_a_refused_payroll_names_a_batch_that_can_be_reversed(plan):
    run = cdc.settle(plan.db, "2023-04-30")
    plan.book("contributions", ("old", "2023-03-31", 1, 2))
    header = "member_id,date,employee,employer,exit_date,leaving_reason"
    file = plan.file(header, [("old", "2023-04-30", 1, 2, "2023-04-20", "Retirement")])
    with refused("conflict", "the event is `leave`", f"cdc reverse {run.batch} --member old"):
        cdc.import_file(plan.db, "payroll", file)
    cdc.reverse(plan.db, run.batch, member="old")
    cdc.import_file(plan.db, "payroll", file)
    assert [one[:3] for one in settled(plan, "2023-04-30")] == [("old", "2023-04-20", "retire")]


@pytest.mark.slow
def test_payrolls_reason_for_leaving_carries_a_share(plan):
    header = "member_id,opt_out_date,exit_date,leaving_reason,cash_share"
    choose(plan, ("old", "2023-01-31", BIRTHDAY, "Retirement", "20%"), header=header)
    assert settled(plan, BIRTHDAY) == [("old", BIRTHDAY, "retire", 9600, 24_000)]


@pytest.mark.slow
def test_a_defer_names_a_day_or_leaves_it_open(tmp_path):
    plan = simple_plan(tmp_path, dated="1958-04-01", far="1958-04-01")
    assert plan.book("events", ("old", BIRTHDAY, "defer")).warnings == []
    rows = [("dated", "2023-07-01", "defer"), ("far", "2028-07-01", "defer")]
    assert "row 2, 3: dated after the birthday" in said(plan.book("events", *rows))
    assert "changes nothing" in said(plan.book("events", ("far", "2023-09-01", "defer")))
    assert settled(plan, "2023-08-31") == [("dated", "2023-07-01", "retire", 12_000, 0)]
    plan.book("events", ("old", "2023-10-01", "retire"), ("far", "2023-08-01", "die"))
    assert found(plan) == [("unsettled", "far"), ("retirement-due", "old")]
    assert settled(plan, "2023-12-31") == [
        ("far", "2023-08-01", "die", 0, 120_000),
        ("old", "2023-10-01", "retire", 12_000, 0),
    ]
    plan.value(2023, 0.0)
    plan.pay("2023-12-31")
    assert "keeps the day of birth" in said(cdc.forget(plan.db, "far"))
    assert verifies(plan)


def test_nothing_later_undoes_a_settled_retirement_unless_it_was_put_off(plan):
    run = cdc.settle(plan.db, "2023-04-30")
    before = contents(plan.db)
    for event in ("retire", "transfer", "defer"):
        words = f"retired by age on {BIRTHDAY}", "`defer`", f"cdc reverse {run.batch} --member old"
        with refused("conflict", *words):
            plan.book("events", ("old", "2023-06-01", event))
    assert contents(plan.db) == before
    plan.book("events", ("old", "2023-06-01", "retire"), ("old", BIRTHDAY, "defer"))
    assert settled(plan, "2023-06-30") == [("old", "2023-06-01", "retire", 12_000, 0)]
    assert verifies(plan)


@pytest.mark.parametrize(("event", "valued"), [("die", True), ("transfer", False)])
@pytest.mark.slow
def test_an_earlier_death_or_transfer_is_late_news(plan, event, valued):
    cdc.settle(plan.db, "2023-04-30")
    assert plan.pay("2023-04-30") == {"old": 1000}
    if valued:
        plan.value(2023, 0.0)
    plan.book("events", ("old", "2023-03-01", event))
    assert plan.pay("2024-01-31" if valued else "2023-05-31") == {"old": 119_000}
    assert verifies(plan)


@pytest.mark.slow
def test_a_deferral_reaches_into_a_closed_year_and_so_does_its_reversal(plan):
    plan.value(2023, 0.0)
    with refused("conflict", "retire a second time", "add a row with `defer`"):
        plan.book("events", ("old", "2024-02-01", "retire"))
    made = plan.book("events", ("old", "2024-02-01", "retire"), ("old", BIRTHDAY, "defer"))
    assert settled(plan, "2024-02-01") == [("old", "2024-02-01", "retire", 12_000, 0)]
    assert plan.pay("2024-02-01") == {"old": 1000}
    cdc.reverse(plan.db, made.batch)
    assert cdc.member(plan.db, "old").owed == pytest.approx(10_000, abs=15)
    with refused("conflict", "retired by age"):
        plan.book("events", ("old", "2024-02-01", "defer"))
    assert verifies(plan)


@pytest.mark.slow
def test_reversing_a_later_day_retires_the_member_on_a_birthday_that_is_past(plan):
    made = plan.book("events", ("old", "2024-06-01", "defer"))
    plan.value(2023, 0.0)
    assert "retired, not active" in said(cdc.reverse(plan.db, made.batch))
    assert plan.pay("2023-12-31") == {"old": 9000}
    assert verifies(plan)


@pytest.mark.slow
def test_a_transfer_after_the_birthday_is_questioned(plan):
    warned = said(plan.book("events", ("old", "2023-05-10", "transfer")))
    assert "retires by age before" in warned and "draw a pension until then" in warned
    run = cdc.settle(plan.db, "2023-05-31")
    made = [(one.event, one.pension, one.lump_sum) for one in run.settlements]
    assert made == [("retire", 12_000, 0), ("transfer", 0, 118_000)]
    assert "retired before their transfer (member old)" in said(run)
    assert plan.pay("2023-12-31") == {"old": 120_000}

    plan.book("events", ("old", BIRTHDAY, "defer"))
    [transfer] = cdc.member(plan.db, "old").settlements
    assert (transfer.lump_sum, cdc.member(plan.db, "old").owed) == (120_000, 0)
    assert verifies(plan)


@pytest.mark.slow
def test_a_transfer_finds_nothing_after_a_retirement_that_pays_all(tmp_path):
    plan = Plan(tmp_path, "individual", **ON_THE_DAY)
    plan.members(old=64)
    plan.open(1000, "capital", ("old", 1000))
    assert "has no effect" in said(plan.book("events", ("old", "2023-07-10", "transfer")))
    assert settled(plan, "2023-07-31") == [("old", "2023-06-15", "retire", 0, 1000)]


@pytest.mark.slow
def test_someone_who_was_paid_on_the_day_can_rejoin_within_the_year(plan):
    plan.book("events", ("young", "2023-02-01", "transfer"), ("young", "2023-09-01", "rejoin"))
    plan.book("contributions", ("young", "2023-09-30", 100, 200))
    plan.value(2023, 0.0)
    assert plan.pay("2023-12-31")["young"] == 120_000
    assert plan.table().loc["young", ["status", "value"]].tolist() == ["active", 300]
