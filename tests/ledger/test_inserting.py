"""The quick ways to insert rows, held against reading them back one by one."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from helpers import Plan, contents, refused
from sqlalchemy import select

from ledger import schema
from ledger.bulk import insert
from ledger.database import transaction
from ledger.rows import objects

ODD_TEXTS = ["", "it's", "a\\N", "?", "%d %s", "Łódź", ""]


def contributions(count, references):
    random = np.random.default_rng(count)
    rows = {name: np.full(count, 9) for name in schema.contributions.c.keys()}  # noqa: SIM118
    return rows | {
        "member": np.arange(count, dtype=np.int32),
        "origin_row": random.integers(-(2**31), 2**31, count),
        "sign": np.broadcast_to(-1, count),
        "employee": random.integers(-(2**62), 2**62, count),
        "salary": np.full(count, 2**40),
        "reference": objects(references[row % len(references)] for row in range(count)),
    }


@pytest.mark.parametrize("references", [[""], ["it's"], ODD_TEXTS], ids=["empty", "same", "odd"])
def test_rows_come_back_as_they_went_in(tmp_path, db, references):
    Plan(tmp_path, "individual", db=db)
    table = schema.contributions
    with transaction(db, write=True) as opened:
        for batch, count in enumerate([1, 256, 257, 700], start=10):
            rows = contributions(count, references) | {"batch_id": np.full(count, batch)}
            insert(opened, table, rows)
            stored = select(table).where(table.c.batch_id == batch).order_by(table.c.member)
            given = zip(*(column.tolist() for column in rows.values()), strict=True)
            assert list(map(tuple, opened.execute(stored))) == list(given)


@pytest.mark.slow
def test_postgres_is_not_sent_a_number_that_has_wrapped_round(tmp_path, new_postgres):
    db = Plan(tmp_path, "individual", db=new_postgres()).db
    rows = contributions(300, [""]) | {"line": np.full(300, 2**32 + 1)}
    with refused("storage", "out of range"), transaction(db, write=True) as opened:
        insert(opened, schema.contributions, rows)


@pytest.mark.parametrize("how", ["OR REPLACE", "OR FAIL", "OR IGNORE", ""])
def test_rows_that_sqlite_refuses_for_a_sealed_batch_cannot_be_committed(tmp_path, how):
    plan = Plan(tmp_path, "individual")
    plan.members(A=40)
    sealed = plan.book("contributions", ("A", "2023-01-25", 1, 2)).batch
    before = contents(plan.db)
    line = 1 if how == "OR REPLACE" else 3  # one that is there, or the next
    rows = ", ".join(f"({batch}, 1, {line}, 0, 0, 1, 1, 2, 9)" for batch in (sealed + 1, sealed))
    with closing(sqlite3.connect(plan.db)) as raw:
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            raw.execute(f"INSERT {how} INTO entries VALUES {rows}")
        raw.commit()
    assert contents(plan.db) == before
