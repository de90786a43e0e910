"""However a read is cut into statements, it gives the rows that were asked for."""

from dataclasses import asdict, replace

import numpy as np
import pytest
from helpers import Plan, slow

from ledger import portions, schema, sqlite_files
from ledger.books import load, open_books
from ledger.bulk import insert

_MEMBERS = 3000


def with_payments(books, members_of_each):
    """Books with a further batch for each array of keys, and all its rows as (batch, member)."""
    rows = []
    for batch, keys in enumerate(members_of_each, books.head + 1):
        columns = {"batch_id": keys * 0 + batch, "member": keys, "amount": keys, "carried": keys}
        insert(books.connection, schema.payments, columns)
        books.connection.execute(
            schema.batches.insert(), asdict(replace(books.header(1), id=batch))
        )
        rows += [(batch, key) for key in keys.tolist()]
    return load(books.connection), rows


def scattered(random, count, first=1, stop=_MEMBERS):
    return np.sort(random.choice(np.arange(first, stop), count, replace=False))


@pytest.mark.parametrize("most", [slow(100_000), 500])
def test_any_members_of_any_batches_are_read_once_and_in_order(tmp_path, db, monkeypatch, most):
    monkeypatch.setattr(portions, "MEMBERS_PER_READ", most)
    limits = {"KEYS_PER_READ": 70, "_BATCHES_PER_READ": 7, "_LARGE": 40, "_SEEKS_PER_STATEMENT": 90}
    for name, small in limits.items():
        monkeypatch.setattr(portions, name, small)
    random = np.random.default_rng(0)
    sizes = random.choice([0, 1, 5, 39, 40, 41, 300], 30)
    batches = [scattered(random, size) for size in sizes]
    batches += [np.arange(first, first + 200) for first in (1, 1400, 2800)] + [np.arange(_MEMBERS)]
    with open_books(Plan(tmp_path, "individual", db=db).db, write=True) as empty:
        books, rows = with_payments(empty, [batches[one] for one in random.permutation(34)])
        asked = [scattered(random, count) for count in (0, 1, 16, 17, 160, 300, 1000)]
        asked += [scattered(random, 50, 2700), range(5, 5), range(7, 8), range(900, 1401)]
        for keys in (*asked, range(_MEMBERS)):
            for some in (range(2, 36), range(3, 30, 2), [9]):
                read = books.read(schema.payments, some, members=keys)
                found = list(zip(read["batch_id"].tolist(), read["member"].tolist(), strict=True))
                if not isinstance(keys, range):
                    found.sort(key=lambda row: row[1])  # which keeps each member's order
                wanted = set(np.array(keys).tolist())
                expected = [row for row in rows if row[0] in some and row[1] in wanted]
                if not isinstance(keys, range):
                    expected.sort(key=lambda row: row[1])
                assert found == expected


def test_many_members_are_not_each_looked_for_in_many_small_batches(tmp_path, monkeypatch):
    connect, ticks = sqlite_files.connect, []

    def counting(*given):
        raw = connect(*given)
        raw.set_progress_handler(lambda: ticks.append(1), 100)
        return raw

    monkeypatch.setattr(sqlite_files, "connect", counting)
    random = np.random.default_rng(1)
    with open_books(Plan(tmp_path, "individual").db, write=True) as empty:
        books, _ = with_payments(empty, [scattered(random, 3) for _ in range(100)])
        ticks.clear()
        books.read(schema.payments, range(2, 102), members=scattered(random, 300))
    assert 100 * len(ticks) < 300 * 100  # fewer of SQLite's steps than there are pairs
