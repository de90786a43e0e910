"""A quotation is the settlement that would be made on the same news, or says why there is none."""

import hashlib
import json
from decimal import Decimal
from pathlib import Path

import pytest
from helpers import ON_THE_DAY, RULES, Plan, refused, rules_with_quick, run
from quoted_plans import copy_of, pay_in, pays_pensions, quoted_plan, settled_as_quoted
from released.rules import collar_rule

import cdc
from policies.registry import RULES as REGISTRY


@pytest.fixture(scope="module")
def plan_of(tmp_path_factory):
    """Each rule's, with a delay if it pays pensions. Not to be written to."""
    made = {}

    def of(kind):
        if kind not in made:
            folder, more = tmp_path_factory.mktemp(kind), {"LATE": 63, "OTHER": 50}
            made[kind] = quoted_plan(folder, kind, delay=6 * pays_pensions(kind), more=more)
        return made[kind]

    return of


def lines(quotation):
    return {line.key: line.value for line in quotation.working}


@pytest.fixture
def without_a_range(monkeypatch):
    """It changes no settlement's figures, and would have the rule compiled."""
    monkeypatch.setattr("reports.quotations.quote._needs_a_range", lambda case, settled: False)


@rules_with_quick("reserve-ratio")
def test_a_quotation_equals_the_settlement_made_on_the_same_news(plan_of, tmp_path, kind):
    plan = copy_of(plan_of(kind), tmp_path)
    plan.book("events", ("LATE", "2024-01-10", "defer"))
    transfer_in = plan.file("member_id,date,amount", [("EARLY", "2024-02-05", 9000)])
    cdc.import_file(plan.db, "transfers", transfer_in)
    cash = 0.25 if pays_pensions(kind) else None
    early = settled_as_quoted(plan, "EARLY", "retire", "2024-04-10", cash)
    assert lines(early)["transfers_in"] == 9000
    settled_as_quoted(plan, "YOUNG", "transfer", "2024-04-30")
    settled_as_quoted(plan, "OTHER", "die", "2024-05-02")
    on_the_birthday = settled_as_quoted(plan, "DUE", "retire", "2024-06-15")
    late = settled_as_quoted(plan, "LATE", "retire", "2024-11-01", cash and 0.1)
    if pays_pensions(kind):
        assert "starts before 2027-06-15" in early.notes[0]
        is_delayed = abs(early.first_instalment - early.pension / 12 * 21 / 30) > 0.02
        assert is_delayed == any("takes effect only on 2024-07-01" in one for one in early.notes)
        assert on_the_birthday.notes[0] == "You reach your retirement age of 65 on that day."
        assert "after 2024-06-15" in late.notes[0]
        assert not any("takes effect" in note or "covers only" in note for note in late.notes)
        settled_as_quoted(plan, "OLD", "die", "2024-11-20")
        settled_as_quoted(plan, "EARLY", "die", "2024-12-31")


@pytest.mark.slow
@pytest.mark.parametrize("kind", RULES)
@pytest.mark.usefixtures("without_a_range")
def test_it_does_for_a_restated_member_and_while_valuations_are_awaited(plan_of, tmp_path, kind):
    plan = copy_of(plan_of(kind), tmp_path)
    before = cdc.quote(plan.db, "OTHER", transfer="2024-04-30")
    plan.book("contributions", ("OTHER", "2023-05-05", 700, 0))
    cdc.adjust(plan.db, "OTHER", capital=1000, reason="a ruling")
    restated = settled_as_quoted(plan, "OTHER", "transfer", "2024-04-30")
    assert restated.lump_sum > before.lump_sum + 900

    pay_in(plan, 2024, range(4, 13), ["YOUNG", "EARLY", "NEXT"])
    cdc.mark(plan.db, "2024-12-31", fund_return=-0.08)
    cdc.mark(plan.db, "2025-01-31", fund_return=0.01)
    settled_as_quoted(plan, "YOUNG", "die", "2025-02-10")
    awaited = settled_as_quoted(plan, "NEXT", "retire", "2025-06-15")
    assert "The valuation of 2024-12-31 is still to come" in awaited.assumptions[-1]
    cash = 0.2 if pays_pensions(kind) else None
    with_cash = settled_as_quoted(plan, "EARLY", "retire", "2026-12-31", cash)
    assert " ".join(with_cash.assumptions).count("is still to come") == 1


@pytest.mark.slow
@pytest.mark.parametrize("kind", RULES)
def test_it_does_in_a_new_scheme_with_yearly_pensions_and_a_march_year_end(tmp_path, kind):
    plan = Plan(tmp_path, kind, year_end="03-31", **ON_THE_DAY)
    plan.members(A=64, B=40, joined="2022-04-01")
    pay_in(plan, 2022, range(4, 10), ["A", "B"])
    settled_as_quoted(plan, "B", "transfer", "2022-09-30")
    settled_as_quoted(plan, "A", "retire", "2022-10-01")


def test_a_transfer_after_a_birthday_that_is_not_settled_follows_it(plan_of, tmp_path):
    plan = copy_of(plan_of("reserve-ratio"), tmp_path)
    quoted = settled_as_quoted(plan, "DUE", "transfer", "2024-08-10")
    assert "retires by age before this transfer" in quoted.warnings[0]
    assert quoted.notes[0] == "By that day you would have retired, on 2024-06-15."


def test_the_working_of_a_worked_case(tmp_path, new_db):
    plan = Plan(tmp_path, "individual", db=new_db(), **ON_THE_DAY)
    plan.members(A=40)
    plan.open(10_000, "capital", ("A", 10_000))
    plan.book("contributions", ("A", "2023-07-20", 100, 200))
    cdc.mark(plan.db, "2023-06-30", fund_return=0.04)
    result = run("quote", "A", "--transfer", "2023-07-20", "--json", "--db", plan.db)
    found = json.loads(result.stdout)
    assert (found["pension"], found["lump_sum"], found["survivor_pension"]) == (0, 10_700.06, 0)
    assert {line["key"]: line["value"] for line in found["working"]} == pytest.approx(
        {
            "mark": 0.04,
            "expected_return": 0,
            "interim_return": 0.04,
            "opening_value": 10_000,
            "contributions": 300,
            "return_on_value": 400,
            "return_on_cash": round(300 * (1.04 ** (1 / 201) - 1), 2),  # one day of 201
            "lump_sum": 10_700.06,
        }
    )
    assert (found["range"], found["warnings"]) == (None, [])
    assert cdc.quote(plan.db, "A", transfer="2023-08-14").warnings == []
    assert "no mark within 45 days" in cdc.quote(plan.db, "A", transfer="2023-08-15").warnings[0]


def test_it_tells_what_the_floor_and_vesting_do(tmp_path):
    plan = Plan(tmp_path, "reserve-fund", **ON_THE_DAY)
    plan.members(VESTED=40)
    plan.members(NEW=30, joined="2020-01-01")
    rows = [(id, 1000, 400, 1000) for id in ("VESTED", "NEW")]
    plan.open(2500, "capital,worker,floor", *rows)
    new, vested = (cdc.quote(plan.db, id, transfer="2023-12-31") for id in ("NEW", "VESTED"))
    assert (new.lump_sum, lines(new)["unvested"]) == (400, -600)
    assert "less than 10 years of service" in new.notes[-1]
    assert vested.lump_sum == 1000
    assert cdc.quote(plan.db, "VESTED", retire="2023-12-31").annuity == 40
    assert "40.00 below the scheme's floor" in vested.notes[-1]


def test_it_goes_by_a_choice_on_record_and_says_if_it_sets_one_aside(plan_of, tmp_path):
    plan = copy_of(plan_of("reserve-ratio"), tmp_path)
    events = plan.file("member_id,date,event,cash_share", [("EARLY", "2024-05-01", "retire", 0.2)])
    cdc.import_file(plan.db, "events", events)
    assert cdc.quote(plan.db, "EARLY", retire="2024-05-01").cash_share == 0.2
    assert cdc.quote(plan.db, "EARLY", retire="2024-05-01", cash=0).lump_sum == 0
    other_day = cdc.quote(plan.db, "EARLY", retire="2024-07-01")
    assert other_day.cash_share == 0
    assert "retirement on record for 2024-05-01" in other_day.warnings[0]
    with refused("conflict", "retires on 2024-05-01", "no transfer"):
        cdc.quote(plan.db, "EARLY", transfer="2024-07-01")


def test_it_writes_nothing_and_prints_its_result(plan_of, tmp_path):
    plan = copy_of(plan_of("reserve-ratio"), tmp_path)
    before = hashlib.sha256(Path(plan.db).read_bytes()).digest()
    Path(plan.db).chmod(0o400)
    quoted = cdc.quote(plan.db, "DUE", retire="2024-06-15", cash=0.25)
    printed = run("quote", "DUE", "--retire", "2024-06-15", "--cash", 0.25, "--db", plan.db).stdout
    assert printed == cdc.as_text(quoted) + "\n"
    assert f"{quoted.pension:,f}" in printed
    assert quoted.lump_sum == round(lines(quoted)["worth"] / 4, 2) > Decimal(40_000)
    assert hashlib.sha256(Path(plan.db).read_bytes()).digest() == before


@pytest.mark.parametrize(
    ("member", "arguments", "code", "words"),
    [
        ("YOUNG", {}, "bad-argument", "just one of"),
        ("YOUNG", {"retire": "2024-05-01", "die": "2024-05-01"}, "bad-argument", "just one of"),
        ("YOUNG", {"transfer": "2024-05-01", "cash": 0.1}, "bad-argument", "goes with --retire"),
        ("YOUNG", {"retire": "1 May"}, "bad-argument", "not a date"),
        ("YOUNG", {"retire": "2024-05-01", "cash": 0.26}, "bad-argument", "at most 0.25"),
        ("YOUNG", {"retire": "2024-05-01", "cash": 25}, "bad-argument", "written 0.25"),
        ("YOUNG", {"retire": "2024-05-01", "cash": -0.1}, "bad-argument", "from 0 to 1"),
        ("YOUNG", {"retire": "2024-05-01", "cash": float("nan")}, "bad-argument", "from 0 to 1"),
        ("YOUNG", {"retire": "2023-12-31"}, "wrong-year", "2023 is closed"),
        ("YOUNG", {"retire": "0001-01-01"}, "wrong-year", "is closed"),
        ("YOUNG", {"die": "9999-12-31"}, "bad-argument", "Check the date"),
        ("NOBODY", {"die": "2024-05-01"}, "not-found", "no member"),
        ("OLD", {"retire": "2024-05-01"}, "conflict", "has retired"),
        ("OLD", {"transfer": "2024-05-01"}, "conflict", "has retired"),
        ("DUE", {"transfer": "2030-05-01"}, "conflict", "retires on 2024-06-15"),
    ],
)
def test_a_bad_question_is_refused(plan_of, member, arguments, code, words):
    with refused(code, words):
        cdc.quote(plan_of("reserve-ratio").db, member, **arguments)


def test_someone_who_is_not_there_on_the_day_is_refused(plan_of, tmp_path):
    plan = copy_of(plan_of("reserve-ratio"), tmp_path)
    plan.members(NEW=30, joined="2024-09-01")
    plan.book("events", ("YOUNG", "2024-04-01", "transfer"), ("OTHER", "2024-04-01", "die"))

    def assert_refused(member, words, **arguments):
        with refused("conflict", words):
            cdc.quote(plan.db, member, **arguments)

    assert_refused("NEW", "joins only on 2024-09-01", transfer="2024-08-31")
    assert_refused("YOUNG", "transfers out on 2024-04-01", die="2024-04-02")
    assert_refused("OTHER", "dies on 2024-04-01", retire="2030-01-01")
    cdc.settle(plan.db, "2024-06-30")
    assert_refused("YOUNG", "has transferred out", retire="2024-03-01")
    assert_refused("DUE", "settled for 2024-06-15", retire="2024-09-01")
    plan.value(2024, 0.03)
    assert_refused("OTHER", "has died", die="2025-02-01")
    assert_refused("DUE", "has retired", retire="2025-02-01")


def test_a_scheme_that_settles_at_year_end_has_no_cash_and_no_late_retirement(tmp_path):
    plan = Plan(tmp_path, "reserve-ratio")
    plan.members(A=64)
    with refused("bad-argument", "no part of a pension"):
        cdc.quote(plan.db, "A", retire="2023-06-15", cash=0.1)
    with refused("conflict", "retires by age with the valuation of 2023-12-31"):
        cdc.quote(plan.db, "A", retire="2024-06-15")


def test_a_rule_without_values_within_a_year_says_so(tmp_path, monkeypatch):
    monkeypatch.setitem(REGISTRY, "collar", f"{collar_rule.__name__}:Collar")
    plan = Plan(tmp_path, "collar", {"lowest_rate": 0.0, "highest_rate": 0.1})
    plan.members(A=40)
    with refused("not-applicable", "settles at year end"):
        cdc.quote(plan.db, "A", transfer="2023-06-15")


def test_at_year_end_a_pensioner_leaves_only_what_they_paid_in_that_year(tmp_path):
    plan = Plan(tmp_path, "reserve-ratio")
    plan.members(A=70)
    plan.open(20_000, "capital,pension", ("A", 0, 1000))
    plan.book("contributions", ("A", "2023-02-01", 100, 200))
    this_year, next_year = (cdc.quote(plan.db, "A", die=f"{year}-06-15") for year in (2023, 2024))
    assert (this_year.lump_sum, str(this_year.due), next_year.lump_sum) == (300, "2024-01-01", 0)
    assert "before the gain or loss" in this_year.notes[2]
