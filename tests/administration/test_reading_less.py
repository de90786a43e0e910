"""What an import or a payment run leaves unread must not change what it books."""

import json

import numpy as np
import pytest
from helpers import Plan, contents, refused, run_years, tamper

import cdc
from ledger import queries, register
from ledger.audit import chain
from ledger.books import open_books
from ledger.rows import objects
from valuation import pension_year
from valuation.closing import latest_closing

MARCH = [("A", "2023-03-01", 1, 2), ("A", "2023-03-31", 3, 4)]


@pytest.fixture
def plan(tmp_path, db):
    plan = Plan(tmp_path, "individual", db=db)
    plan.members(A=40)
    plan.march = plan.book("contributions", *MARCH).batch
    return plan


def test_a_row_is_known_again_at_either_end_of_an_earlier_file(plan):
    for other_day, row in zip(("2023-01-05", "2023-06-05"), MARCH, strict=True):
        assert plan.book("contributions", ("A", other_day, 5, 6), row).rows == 1
    with refused("conflict", f"batch {plan.march} has other amounts"):
        plan.book("contributions", ("A", "2023-03-31", 3, 5))
    cdc.reverse(plan.db, plan.march, reason="Wrong")
    assert plan.book("contributions", ("A", "2023-03-31", 3, 5)).rows == 1
    assert cdc.verify(plan.db).ok


def test_verify_holds_the_days_that_an_import_states_to_its_rows(plan, monkeypatch):
    with open_books(plan.db) as books:
        facts = json.loads(books.header(plan.march).detail)
    assert facts["dated"] == [19417, 19447]  # days from 1970
    forged = json.dumps(facts | {"dated": [19417, 19446]})
    tamper(plan.db, "batches", f"UPDATE batches SET detail = '{forged}' WHERE id = {plan.march}")
    monkeypatch.setattr(chain, "batch_hash", lambda previous, header, digests: header.hash)
    assert "other days than its contributions" in cdc.verify(plan.db).problems[0]


def test_parts_of_the_register_are_those_of_the_whole(tmp_path, db, monkeypatch):
    monkeypatch.setattr(register, "KEYS_PER_READ", 2)
    plan = Plan(tmp_path, "individual", db=db)
    first = plan.members(**{f"{number:03}": 25 + number % 40 for number in range(90)}).batch
    plan.members(later=30)
    cdc.correct(plan.db, "007", salary=50_000, join_date="2011-01-01", reason="Wrong")
    with open_books(plan.db) as books:
        whole = register.register(books)
        for name, column in vars(register.enrolment(books)).items():
            assert column.tolist() == getattr(whole, name).tolist()
        few = objects(["089", "7", "later", "000", "089", "\0"])
        assert register.keys_of(books, few).tolist() == [90, 0, 91, 1, 90, 0]
        assert register.keys_of(books.through(first), few).tolist() == [90, 0, 0, 1, 90, 0]
        for keys in ([1, 40, 41, 77, 90], [3, 4, 6]):
            names = register.people(books, np.array(keys)).names
            assert names.tolist() == [f"Sample {key - 1:03}" for key in keys]


@pytest.mark.slow
def test_dues_are_the_same_for_a_few_members_at_a_time(tmp_path, monkeypatch):
    def books_after_late_news(folder):
        folder.mkdir()
        monkeypatch.chdir(folder)
        plan = run_years(".", "reserve-ratio", payments=12)
        table = plan.table()
        plan.book("events", (table.index[table.pension > 0][0], "2025-05-10", "die"))
        with open_books(plan.db) as books:
            narrow, whole = latest_closing(books).benefits, latest_closing(books).position
            assert latest_closing(books).restated.any()
        assert np.array_equal(narrow, [whole.pension, whole.lump_sum])
        assert plan.pay("2026-03-01")
        return contents(plan.db)

    at_once = books_after_late_news(tmp_path / "at-once")
    monkeypatch.setattr(pension_year, "MEMBERS_PER_READ", 4)
    assert books_after_late_news(tmp_path / "in-parts") == at_once


def test_everyones_balances_are_those_of_the_single_entries(tmp_path, db):
    plan = run_years(tmp_path, "reserve-ratio", payments=12, db=db, members=10)
    table = plan.table()
    saver = table.index[table.status == "active"][0]
    plan.book("contributions", (saver, "2026-01-25", 1, 2), (saver, "2026-02-25", 30, 40))
    plan.book("contributions", (saver, "2026-12-25", 500, 0), (saver, "2027-01-25", 6000, 0))
    plan.book("cash", ("2026-03-01", "expense", 7))
    plan.pay("2026-01-01")
    plan.pay("2026-03-01")
    with open_books(plan.db) as books:
        for year in (2025, 2026, 2027):
            singly = queries.member_balances(books, year, books.everyone)
            for account, balances in queries.member_balances(books, year).items():
                assert balances.tolist() == singly[account].tolist()


@pytest.mark.parametrize("hashing", [hash, len, lambda text: 0], ids=["usual", "weak", "none"])
def test_ids_are_found_by_their_text_whatever_their_hashes(monkeypatch, hashing):
    monkeypatch.setattr(register, "hash", hashing, raising=False)
    known, wanted = objects(["007", "7", "é7"]), objects(["7", "07", "é7", "", "007", "7", "0007"])
    assert register._places_of_texts(wanted, known).tolist() == [1, -1, 2, -1, 0, 1, -1]
    assert register._places_of_texts(wanted, known[:0]).tolist() == [-1] * 7
    assert register._places_of_texts(wanted[:0], known).tolist() == []
