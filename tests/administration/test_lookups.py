"""Finding members, and look-ups that go by today's news."""

import json
import random
import subprocess
import sys
import unicodedata

import pytest
from helpers import Plan, contents, execute, refused, released_books, run

import cdc
from ledger import schema, search_blocks, search_texts
from ledger.batch import Batch
from ledger.books import open_books
from ledger.facts import CorrectionFacts
from ledger.kinds import BatchKind
from ledger.register import member_key
from policies.registry import RULES

NAMES = {
    "00042": "Sample Müller",
    "14201": "Sample Schmüller-Ødegård",
    "7": "Strauß, Sample",
    "8": "Łukasz Sample",
    "9": "İpek Işık Sample",
    "A_1": "Sample 100% O\u2019Test",
    "AB1": "ΣΩΚΡΆΤΗΣ Δείγμα",
    "plain": "Sample MULLERSON",
}


def give_payroll_number(db, member_id, number):
    with open_books(db, write=True) as books:
        batch, key = Batch(books, BatchKind.CORRECTION), member_key(books, member_id)
        days = {"first_day": 0, "last_day": 0, "salaries": ""}
        batch.add(schema.employments, member=key, employer=0, payroll_number=number, **days)
        batch.seal(CorrectionFacts(member=key, fields=[]))


def test_find(tmp_path, db):
    plan = Plan(tmp_path, "individual", db=db)
    plan.book(
        "members", *((*one, "1980-01-01", "2010-01-01", 0, "", "Works") for one in NAMES.items())
    )
    for member_id, number in (("7", "OLD-5"), ("8", "OLD-6"), ("7", "PAY-5")):
        give_payroll_number(db, member_id, number)

    def ids(text, **arguments):
        return [one.member_id for one in cdc.find(db, text, **arguments).members]

    expected = {
        "muller": ["00042", "plain", "14201"],
        unicodedata.normalize("NFD", "MÜLLER"): ["00042", "plain", "14201"],
        "odegard muller": ["14201"],
        "strauss": ["7"],
        "sample, lukasz": ["8"],
        "isik IPEK": ["9"],
        "σωκρατης": ["AB1"],
        "42": ["00042", "14201"],
        "muller 0004": ["00042"],
        "%": ["A_1"],
        "a_1": ["A_1"],
        "o'test": ["A_1"],
        "pay-5": ["7"],
        "old-": ["8"],
        "nobody": [],
    }
    assert {text: ids(text) for text in expected} == expected
    assert json.loads(run("find", "muller", "--limit", 1, "--json", "--db", db).stdout) == {
        "members": [
            {
                "member_id": "00042",
                "name": "Sample Müller",
                "birth_date": "1980-01-01",
                "employer": "Works",
                "status": "active",
            }
        ],
        "more": 2,
    }
    assert "And 2 more" in cdc.as_text(cdc.find(db, "muller", limit=1))
    with refused("bad-argument"):
        cdc.find(db, " \u0301")

    cdc.forget(db, "8")
    cdc.reverse(db, 2, member="7")
    assert ids("lukasz") == ids("strauss") == []
    assert [(one.name, one.status) for one in cdc.find(db, "7").members] == [(None, "withdrawn")]


def test_find_follows_every_change_across_blocks(tmp_path, db, new_db, monkeypatch):
    """Against a plain search of what was typed, and against a copy, whose blocks are made anew."""
    for module in (search_texts, search_blocks):
        monkeypatch.setattr(module, "MEMBERS_PER_BLOCK", 4)
    plan, draw = Plan(tmp_path, "individual", db=db), random.Random(0)
    names, numbers = {}, {}

    def text():
        return "".join(draw.choices("abc", k=4))

    def book(ids, **arguments):
        names.update({id: f"Sample {text()}" for id in ids})
        rows = [(id, names[id], "1980-01-01", "2023-01-01") for id in ids]
        return plan.book("members", *rows, **arguments).batch

    def assert_found():
        for word in ("a", "ab", "cca", "1", "sample", "-b"):
            expected = {id for id in names if word in f"{id} {names[id]} {numbers.get(id)}".lower()}
            ids = [one.member_id for one in cdc.find(db, word, limit=99).members]
            assert set(ids) == expected
            first = cdc.find(db, word, limit=3)
            assert [one.member_id for one in first.members] == ids[:3]
            assert first.more == len(ids[3:])

    book(["1", "2", "3", "4", "5", "6"])
    second = book(["7", "8", "9", "10", "11"])
    book(["11", "2", "12", "5"], update=True)
    for id in ("3", "10", "3"):
        names[id], numbers[id] = f"Sample {text()}", f"P-{text()}"
        cdc.correct(db, id, name=names[id], payroll_number=numbers[id])
    cdc.correct(db, "1", name="Sample abcca", dry_run=True)
    assert_found()
    cdc.forget(db, "12")
    cdc.reverse(db, second, member="8")
    names |= {"12": "", "8": ""}
    assert_found()
    book(["8"])
    assert_found()
    cdc.copy_books(db, copy := new_db())
    assert contents(copy)["search_texts"] == contents(db)["search_texts"]


@pytest.mark.slow
def test_find_in_released_books_before_and_after_an_upgrade(tmp_path):
    db = released_books("individual-monthly", tmp_path / "old.db")
    # As the first release's `correct` would have stored it.
    execute(db, "UPDATE people SET name = 'Sample' || char(10) || 'Zoë' WHERE member = 1")
    before = [cdc.find(db, text) for text in ("zoe", "unvested", "e")]
    assert [one.name for one in before[0].members] == ["Sample\nZoë"]
    assert before[1].members[0].member_id == "unvested"
    findings = cdc.check(db)
    cdc.upgrade(db)
    assert [cdc.find(db, text) for text in ("zoe", "unvested", "e")] == before
    assert cdc.check(db) == findings


def test_find_loads_no_rule_and_no_pandas(plan):
    script = "import cdc, sys; cdc.find(sys.argv[1], 'sample'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, plan.db], text=True).split()
    assert not {"pandas", "pydantic", "policies"}.intersection(loaded)


@pytest.fixture
def plan(tmp_path):
    """Pensions of 100 and 200 a month, paid up to March."""
    plan = Plan(tmp_path, "reserve-ratio", payments_per_year=12)
    plan.members(A=70, B=71, C=40)
    plan.open(70_000, "capital,pension", ("A", 0, 1200), ("B", 0, 2400), ("C", 10_000, 0))
    plan.wrong_death = plan.book("events", ("B", "2023-01-15", "die")).batch
    plan.pay("2023-03-01")
    return plan


def owed(result):
    return result.owed, result.overpaid, result.unsent


def test_what_is_owed_follows_the_news_before_any_run(plan):
    assert owed(cdc.status(plan.db)) == (0, 0, 0)
    plan.book("events", ("A", "2023-01-15", "die"))
    cdc.reverse(plan.db, plan.wrong_death)
    assert owed(cdc.status(plan.db)) == (400, 200, 200)
    february = cdc.reconcile(plan.db, "2023-02-01", "2023-02-28")
    assert (february.due["pension"], *owed(february)) == (200, 400, 200, 200)
    dead, alive = (cdc.member(plan.db, id) for id in "AB")
    assert (dead.status, dead.pension, dead.owed) == ("dead", 0, -200)
    assert (alive.status, alive.pension, alive.owed) == ("retired", 2400, 400)

    assert plan.pay("2023-03-01") == {"B": 400}
    assert owed(cdc.status(plan.db)) == (0, 200, -200)
    cdc.recover(plan.db, "A", 50)
    cdc.recover(plan.db, "A", 30, write_off=True)
    assert owed(cdc.status(plan.db)) == (0, 120, -120)
    plan.value(2023, 0.0)  # books B's other nine months
    assert owed(cdc.status(plan.db)) == (1800, 120, 1680)


def test_look_ups_need_no_rule(plan, monkeypatch):
    plan.book("events", ("A", "2023-01-15", "die"))
    monkeypatch.delitem(RULES._targets, "reserve-ratio")
    year = cdc.reconcile(plan.db, "2023-01-01", "2023-12-31")
    for result in (cdc.status(plan.db), cdc.member(plan.db, "A"), year):
        assert "as last booked" in result.warnings[-1]


def test_a_members_salaries_and_corrections(plan):
    plan.value(2023, 0.0)
    before = cdc.member(plan.db, "C")
    cdc.correct(plan.db, "C", salary=44_000)
    cdc.reverse(plan.db, cdc.adjust(plan.db, "C", capital=9, reason="Sample slip").batch)
    cdc.adjust(plan.db, "C", capital=500, reason="Sample ruling")
    after = cdc.member(plan.db, "C")
    assert (before.restated, after.restated, after.value) == (False, True, before.value + 500)
    assert [(str(one.since), one.salary) for one in after.salaries] == [
        ("None", 40_000),
        ("2024-01-01", 44_000),
    ]
    assert [(one.capital, one.reason) for one in after.corrections] == [(500, "Sample ruling")]
    assert "Sample ruling" in cdc.as_text(after)
    assert cdc.batches(plan.db).what.tolist()[-2:] == [
        "member C, capital +500.00",
        "1 member up to 2023, the scheme bears 500.00",
    ]


def test_reconcile_knows_who_was_really_at_work(tmp_path):
    plan = Plan(tmp_path, "reserve-ratio")
    plan.members(a=30, b=31, c=32, d=33, back=34, gone=35, mistyped=64)
    plan.book("events", ("back", "2023-01-31", "leave"), ("gone", "2023-01-31", "leave"))

    def pay(year, **months_missed):
        rows = [
            (id, f"{year}-{month:02}-25", 10, 20)
            for id in ("a", "b", "c", "d", "back", "mistyped")
            for month in range(1, 13)
            if month not in months_missed.get(id, ())
        ]
        plan.book("contributions", *rows)

    def missing(year):
        found = cdc.reconcile(plan.db, f"{year}-01-01", f"{year}-12-31").missing
        return {one.member_id: one.months for one in found}

    pay(2023, back=[2, 3, 4, 5, 9])
    assert missing(2023) == {"back": ["2023-09"], "gone": ["2023-01"]}
    assert [cdc.member(plan.db, id).status for id in ("back", "gone")] == ["active", "deferred"]
    plan.value(2023, 0.0)
    pay(2024, back=[2], mistyped=range(1, 13))
    plan.value(2024, 0.0)
    assert missing(2024) == {"back": ["2024-02"]}
    cdc.correct(plan.db, "mistyped", birth_date="1985-06-15")
    assert missing(2024) == {"back": ["2024-02"], "mistyped": []}
