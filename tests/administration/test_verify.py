"""Whether books are intact: whatever is altered, `verify` names the batch."""

import shutil

import pytest
from flat_plans import FlatPlan
from helpers import (
    Plan,
    execute,
    fill_the_tables_since_the_release,
    refused,
    released_books,
    run,
    tamper,
)
from sqlalchemy import Integer, LargeBinary, select

import cdc
from administration import verification
from ledger import schema
from ledger.audit import chain
from ledger.database import transaction
from ledger.locations import is_url


@pytest.fixture
def books(tmp_path, db):
    cdc.copy_books(released_books("reserve-ratio-neutral", tmp_path / "old.db"), db)
    return db


def last_row(db, table):
    with transaction(db) as opened:
        newest_first = select(table).order_by(*(column.desc() for column in table.primary_key))
        return opened.execute(newest_first).mappings().first()


def alter_last_row(db, table, column, value):
    """Returns the batch that the row belongs to."""
    row = last_row(db, table)
    where = " AND ".join(f"{key.name} = {row[key.name]}" for key in table.primary_key)
    tamper(db, table.name, f"UPDATE {table.name} SET {column} = {value} WHERE {where}")
    return row["id" if table is schema.batches else "batch_id"]


def runs(db):
    batches = cdc.batches(db)
    return batches.batch[batches.kind == "payment"].tolist()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "column", "value"),
    [
        (schema.entries, "amount", "amount + 1"),
        (schema.payments, "amount", "amount + 1"),
        (schema.members, "member", "2147483647"),
        (schema.labels, "name", "'capital'"),
        (schema.batches, "detail", "'{'"),
    ],
    ids=lambda one: getattr(one, "name", None),
)
def test_verify_names_the_batch_that_was_altered(books, tmp_path, table, column, value):
    batch = alter_last_row(books, table, column, value)
    result = run("verify", "--db", books)
    assert (result.exit_code, "not intact" in result.stdout) == (1, True)
    assert result.stderr.startswith(f"Error: Batch {batch} ")
    with refused("storage", "not intact", f"Batch {batch} "):
        cdc.backup(books, tmp_path / "copy.db")
    assert not (tmp_path / "copy.db").exists()


def odd_values(column):
    """As SQL for SQLite, which stores anything anywhere."""
    name = column.name
    if isinstance(column.type, Integer):
        beyond = [f"{name} + 1000", "-5", "1000000001", "9223372036854775807"]
        return [*beyond, f"{name} + 0.5", "'1,2'", f"CAST({name} AS BLOB)"]
    if isinstance(column.type, LargeBinary):
        return ["x''", "'text'", "7"]
    endings = [f"{name} || {ending}" for ending in ("char(31)", "char(0)", "CAST(x'ff' AS TEXT)")]
    return [*endings, f"CAST({name} AS BLOB)"]


@pytest.fixture(scope="module")
def smallest_books(tmp_path_factory):
    """With a row in every table."""
    plan = Plan(tmp_path_factory.mktemp("smallest"), "reserve-ratio")
    plan.members(A=40, B=40)
    plan.book("contributions", ("A", "2023-01-01", 100, 0), ("B", "2023-01-01", 100, 0))
    plan.book("cash", ("2023-02-01", "expense", 1))
    plan.book("events", ("A", "2023-03-01", "transfer"))
    plan.value(2023, 0.1)
    plan.pay("2024-01-01")
    fill_the_tables_since_the_release(plan.db, plan.folder, "B", "2024-02-02", plan.scheme_file)
    cdc.reopen(plan.db, 2023)
    return plan.db


@pytest.mark.slow
@pytest.mark.parametrize("table", [schema.batches, *schema.HASHED], ids=lambda table: table.name)
def test_any_value_in_any_hashed_column_is_traced_to_its_batch(smallest_books, tmp_path, table):
    altered = str(tmp_path / "altered.db")
    tried = 0
    for column in table.c:
        for value in odd_values(column):
            shutil.copy(smallest_books, altered)
            try:
                batch = alter_last_row(altered, table, column.name, value)
            except cdc.Refusal as refusal:
                assert "mismatch" in refusal.message  # a row's own number is always an integer
                continue
            checked, tried = cdc.verify(altered), tried + 1
            assert not checked.intact, (column.name, value)
            assert f"Batch {batch} " in " ".join(checked.problems), (column.name, value)
    assert tried >= 3 * len(table.c)


@pytest.mark.slow
@pytest.mark.parametrize("detail", ["'{'", "'[]'", "'{}'", '\'{"year_end": "x"}\''])
def test_a_first_batch_that_cannot_be_read_is_named(books, detail):
    tamper(books, "batches", f"UPDATE batches SET detail = {detail} WHERE id = 1")
    assert [problem[:8] for problem in cdc.verify(books).problems] == ["Batch 1 "]


def test_verify_finds_a_chain_that_was_cut_short(books, tmp_path):
    head = cdc.status(books)
    assert cdc.verify(books, known_hash=head.hash).ok
    tamper(books, "batches", f"DELETE FROM batches WHERE id IN (3, {head.batches})")
    problems = " ".join(cdc.verify(books, known_hash=head.hash).problems)
    assert "Batch 3 is missing." in problems
    assert f"Batch {head.batches} is missing" in problems and "cut short" in problems


def test_rows_that_no_batch_seals_are_not_dropped_by_a_copy(books, tmp_path):
    execute(books, "INSERT INTO reopenings VALUES (999, 5)")
    with refused("storage", "Batch 999 is missing"):
        cdc.backup(books, tmp_path / "copy.db")


def test_verify_checks_balances_and_recomputes_even_if_the_hashes_were_forged(books, monkeypatch):
    monkeypatch.setattr(chain, "batch_hash", lambda previous, header, digests: header.hash)
    of_pensioners = f"WHERE batch_id = {cdc.valuation(books).batch} AND pension > 0"
    tamper(books, "positions", f"UPDATE positions SET pension = pension + 100 {of_pensioners}")
    checked = cdc.verify(books)
    assert (checked.intact, checked.ok, checked.differences[0].size) == (True, False, -1)
    tamper(books, "positions", f"UPDATE positions SET capital = capital + 1 {of_pensioners}")
    checked = cdc.verify(books)
    assert (checked.intact, "capital other than the journal" in checked.problems[0]) == (
        False,
        True,
    )
    alter_last_row(books, schema.entries, "member", 5000)
    tamper(books, "positions", f"UPDATE positions SET capital = capital - 1 {of_pensioners}")
    assert "values that the ledger never writes" in cdc.verify(books).problems[0]


@pytest.mark.slow
def test_single_payments_must_add_up_even_if_the_hashes_were_forged(tmp_path, monkeypatch):
    plan = FlatPlan(tmp_path, {"p": 12_000}, {"saver": 10_000})
    plan.payees(("saver", "Ann", "60%"), ("saver", "Ben", "40%"))
    plan.happen(("saver", "2023-01-01", "die"))
    plan.run("2023-01-01")
    first, back = plan.last.batch, plan.comes_back("Ben").batch
    plan.run("2023-02-01", "csv")
    second, cancellation = plan.last.batch, cdc.cancel(plan.db, plan.last.batch).batch
    monkeypatch.setattr(chain, "batch_hash", lambda previous, header, digests: header.hash)
    assert plan.verifies()
    other_run = f"""detail = replace(detail, '"reverses": {second}', '"reverses": {first}')"""
    for table, batch, change, finding in (
        ("payment_lines", first, "amount = amount + 1", "do not add up"),
        ("payment_lines", first, "state = 1", "do not add up"),
        ("payment_lines", first, "part = min(part, 1)", "other single payments"),
        ("payment_lines", back, "amount = amount - 1", "other amounts owed again"),
        ("payment_lines", back, "payee = 4", "never sent"),
        ("batches", cancellation, other_run, "went to the bank"),
        ("batches", first, "detail = replace(detail, '1000000', '1000001')", "another total"),
    ):
        altered = str(shutil.copy(plan.db, tmp_path / "altered.db"))
        key = "id" if table == "batches" else "batch_id"
        tamper(altered, table, f"UPDATE {table} SET {change} WHERE {key} = {batch}")
        checked = cdc.verify(altered)
        assert not checked.intact and checked.problems[0].startswith(f"Batch {batch} ")
        assert finding in checked.problems[0]


@pytest.fixture
def without_recomputing(monkeypatch):
    monkeypatch.setattr(verification, "differences", lambda *_: [])


@pytest.mark.slow
def test_a_lost_record_of_a_payment_file_is_found_and_sends_nothing_twice(
    books, tmp_path, without_recomputing
):
    first = runs(books)[0]
    tamper(books, "deliveries", f"DELETE FROM deliveries WHERE batch_id = {first}")
    checked = cdc.verify(books)
    assert (checked.intact, checked.ok) == (True, False)
    assert f"cdc pay --run {first}" in checked.problems[0]
    assert cdc.pay(books, "2026-01-01", out=tmp_path).file is None
    cdc.payment_file(books, first, out=tmp_path)
    assert cdc.verify(books).ok


@pytest.mark.slow
def test_the_last_runs_record_is_a_problem_if_its_guard_is_gone(books, without_recomputing):
    with transaction(books) as opened:
        last = max(opened.execute(select(schema.deliveries.c.batch_id)).scalars())
    later = [one for one in runs(books) if one > last]
    assert later == []
    tamper(books, "deliveries", f"DELETE FROM deliveries WHERE batch_id = {last}")
    checked = cdc.verify(books)
    assert (checked.ok, f"run {last} has no file" in checked.warnings[0]) == (True, True)
    execute(
        books,
        "ALTER TABLE deliveries DISABLE TRIGGER USER"
        if is_url(books)
        else "DROP TRIGGER deliveries_no_delete",
    )
    checked = cdc.verify(books)
    assert (checked.ok, "changes to deliveries" in checked.warnings[0]) == (False, True)


@pytest.mark.slow
def test_a_record_of_a_file_for_a_run_to_come_stops_that_run(books, tmp_path, without_recomputing):
    coming = cdc.status(books).batches + 1
    tamper(books, "deliveries", f"INSERT INTO deliveries VALUES ({coming}, '')")
    assert f"batch {coming}, which is no payment run" in cdc.verify(books).problems[0]
    with refused("storage", "cdc verify"):
        cdc.pay(books, "2027-01-01", out=tmp_path)
    cdc.copy_books(books, tmp_path / "mended.db")
    assert cdc.pay(tmp_path / "mended.db", "2027-01-01", out=tmp_path).file.exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "finding"),
    [
        ("DELETE FROM people WHERE name = 'Sample own-age'", "own-age are gone"),
        (
            "UPDATE people SET birth_date = '1900-01-01' WHERE name = 'Sample own-age'",
            "own-age dis",
        ),
        ("UPDATE people SET birth_date = 'never'", "cannot be read"),
    ],
)
def test_changed_personal_details_are_a_problem_that_blocks_no_backup(
    books, tmp_path, change, finding, without_recomputing
):
    execute(books, change)
    checked = cdc.verify(books)
    assert (checked.intact, checked.ok, finding in checked.problems[0]) == (True, False, True)
    assert cdc.backup(books, tmp_path / "copy.db").warnings == checked.problems
