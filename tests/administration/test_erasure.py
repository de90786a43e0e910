"""After `forget`, the name cannot be found."""

import random
import re
from collections import Counter

import pytest
from helpers import Plan, execute, released_books, statistics, stored_bytes

import cdc
from ledger import database
from ledger.books import open_books
from ledger.storage import copy_rows, new_database

NAME, BORN = "Sample Quillfeather", "1975-11-30"


@pytest.fixture
def plan(tmp_path):
    plan = Plan(tmp_path, "individual")
    plan.book("members", ("7", NAME, BORN, "2023-01-01"))
    return plan


def test_no_byte_of_the_file_keeps_a_name_that_moved_between_pages(tmp_path):
    plan, draw = Plan(tmp_path, "individual"), random.Random(1)

    def book(numbers, longest, **arguments):
        names = {n: f"Sample{n:05}Q{'x' * draw.randrange(3, longest)}" for n in numbers}
        rows = [(f"{n:05}", name, "1980-01-01", "2023-01-01") for n, name in names.items()]
        plan.book("members", *rows, **arguments)

    book(range(1500), 15)
    for _ in range(40):
        book(draw.sample(range(1500), 150), 60, update=True)
        copies = Counter(re.findall(rb"Sample(\d{5})Q", stored_bytes(plan.db)))
        if with_stale_copies := [id.decode() for id, count in copies.items() if count > 1]:
            break
    assert with_stale_copies, "the case needs a name that SQLite has left behind"
    cdc.forget(plan.db, with_stale_copies[0])
    assert f"Sample{with_stale_copies[0]}Q".lower().encode() not in stored_bytes(plan.db).lower()
    assert (cdc.export(plan.db, "members").name != "").sum() == 1499


def test_earlier_names_go_too(plan):
    cdc.correct(plan.db, "7", name="Sample Inkwell", birth_date="1975-11-29")
    cdc.forget(plan.db, "7")
    assert not re.search(rb"(?i)Quillfeather|Inkwell|1975-11", stored_bytes(plan.db))


def test_a_reader_that_holds_the_old_rows_is_reported_and_a_repeat_clears_them(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(database, "WAIT_SECONDS", 0.05)
    plan = Plan(tmp_path, "individual")
    with database.connection(plan.db) as idle:  # keeps the log from being removed
        idle.exec_driver_sql("SELECT 1 FROM batches").all()
        plan.book("members", ("7", NAME, BORN, "2023-01-01"))
        with open_books(plan.db):
            assert "Run `cdc forget 7` again" in cdc.forget(plan.db, "7").warnings[-1]
        assert cdc.forget(plan.db, "7").warnings == []
        # Reading the file here drops this process's locks on it, so it comes last.
        assert NAME.lower().encode() not in stored_bytes(plan.db).lower()


@pytest.mark.parametrize(
    "reason",
    [f"{NAME.upper()}, born {BORN}, asked", "Quillfeather,  Sample, born 30/11/1975, asked"],
)
def test_an_erasure_does_not_bring_the_name_back(plan, reason):
    receipt = cdc.forget(plan.db, "7", reason=reason, by=NAME)
    sealed = cdc.batches(plan.db).iloc[-1]
    assert (sealed.reason, sealed.by) == ("[erased], born [erased], asked", "[erased]")
    assert "The reason named the member" in receipt.warnings[1]


def test_sealed_text_that_names_the_member_is_pointed_out(plan):
    booked = plan.book("contributions", ("7", "2023-02-01", 1, 1, 0, f"For {NAME}")).batch
    undone = cdc.reverse(plan.db, booked, reason=f"{NAME} never joined").batch
    warning = cdc.forget(plan.db, "7").warnings[-1]
    assert f"author of batch {undone}" in warning and f"reference in batch {booked}" in warning


def test_a_name_quoted_from_the_opening_file_is_not_sealed(tmp_path):
    plan = Plan(tmp_path, "individual")
    plan.members(A=40)
    (tmp_path / "opening.csv").write_bytes("member_id,name,capital\nA,Sämple,10\n".encode("cp1252"))
    assert "Sämple" in cdc.open_scheme(plan.db, tmp_path / "opening.csv", assets=10).warnings[0]
    assert not re.search(rb"S(\\u00e4|\xc3\xa4)mple", stored_bytes(plan.db))


@pytest.mark.slow
def test_postgres_keeps_no_sample_of_personal_details(tmp_path, new_postgres):
    db = new_postgres()
    old = released_books("individual-monthly", tmp_path / "old.db")
    with open_books(old) as source, new_database(db, "0001") as opened:
        copy_rows(source, opened)
    execute(db, "ANALYZE people")
    assert "Sample unvested" in statistics(db)
    cdc.upgrade(db, backup_to=tmp_path)
    execute(db, "ANALYZE people")
    assert "Sample unvested" not in statistics(db)


def test_forgetting_on_postgres_says_what_the_server_keeps(tmp_path, new_postgres):
    plan = Plan(tmp_path, "individual", db=new_postgres())
    plan.book("members", ("7", NAME, BORN, "2023-01-01"), ("8", "Sample", BORN, "2023-01-01"))
    execute(plan.db, "ANALYZE people, search_texts")
    assert "write-ahead log" in " ".join(cdc.forget(plan.db, "7").warnings)
    assert not re.search(f"{NAME}|{BORN}|{NAME.lower().encode().hex()}", statistics(plan.db))
