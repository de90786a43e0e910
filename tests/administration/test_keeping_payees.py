"""Payees' details and addresses: erased to the byte, verified, copied, and given to their owner."""

import json
import os
import re

import pytest
from helpers import (
    contents,
    execute,
    fill_the_tables_since_the_release,
    refused,
    run,
    statistics,
    stored_bytes,
)
from payee_plans import AT, DE, FR, GB, NL, TR, by_sepa, nominate, own, pensioners, shown

import cdc
from ledger import packs, schema
from ledger.locations import is_url


@pytest.fixture
def plan(paying):
    return paying


def test_forgetting_leaves_no_byte_of_any_version(plan):
    plan.book("members", ("new", "Sample new", "1990-01-01", "2023-02-01"))
    cdc.correct(
        plan.db, "new", address="1 Quill Lane", postcode="ZZ1 1ZZ", identity_number="AB123456C"
    )
    cdc.correct(plan.db, "new", address="2 Inkwell Road")
    own(plan, new=DE, ann=AT)
    own(plan, new=NL)
    nominate(plan, "new", ("Sample Featherstone", FR, ""))
    nominate(plan, "cy", ("Sample new", TR, ""))
    receipt = cdc.forget(plan.db, "new", reason=f"ab 12 34 56 c closed {NL}")
    assert "payee of member cy has the same name" in " ".join(receipt.warnings)
    gone = f"(?i){DE}|{NL}|{FR}|Featherstone|Quill|Inkwell|ZZ1 1ZZ|AB ?12 ?34"
    assert not re.search(gone.encode(), stored_bytes(plan.db)) and AT.encode() in stored_bytes(
        plan.db
    )
    assert shown(plan, "new") == [] and cdc.verify(plan.db).ok
    assert "has been forgotten" in own(plan, new=DE).warnings[0] and shown(plan, "new") == []


@pytest.mark.slow
def test_a_member_who_stays_can_have_former_payees_erased(plan):
    own(plan, ann=DE)
    early = by_sepa(plan, "2023-01-01").batch
    own(plan, ann=AT)
    late = by_sepa(plan, "2023-02-01")
    nominate(plan, "ann", ("Sample Featherstone", FR, 50), ("Sample Stays", NL, 50))
    with refused("conflict", "still a nominee"):
        cdc.forget(plan.db, "ann", nominee="featherstone, sample")
    with refused("not-found", "no former nominee"):
        cdc.forget(plan.db, "ann", nominee="Sample Nobody")
    last = nominate(plan, "ann", ("Sample Stays", NL, "")).batch
    before = shown(plan, "ann")

    cdc.forget(plan.db, "ann", nominee="Sample Featherstone", reason="Featherstone asked")
    assert not re.search(f"Featherstone|{FR}".encode(), stored_bytes(plan.db))
    assert DE.encode() in stored_bytes(plan.db)
    with refused("conflict", "erased"):
        cdc.reverse(plan.db, last)
    result = run("forget", "ann", "--old-payees", "--reason", "retention", "--db", plan.db)
    assert "Erased 1 former payee" in result.stdout and f"run {early} " in result.stderr
    assert DE.encode() not in stored_bytes(plan.db) and shown(plan, "ann") == before
    assert cdc.batches(plan.db).what.iloc[-1] == "former payees of member ann"
    assert cdc.forget(plan.db, "ann", old_payees=True).batch is None

    again = cdc.payment_file(plan.db, late.batch, out=plan.folder / "again").file
    assert again.read_bytes() == late.file.read_bytes()
    with refused("conflict", "erased"):
        cdc.payment_file(plan.db, early, out=plan.folder / "again")
    assert cdc.verify(plan.db).ok
    execute(plan.db, "DELETE FROM people WHERE member = 1")  # which that erasure does not excuse
    assert "nobody erased them" in cdc.verify(plan.db).problems[0]


@pytest.mark.slow
def test_verify_tells_altered_from_lost_from_erased_and_copies_carry_the_rest(tmp_path, new_db):
    plan = pensioners(tmp_path, new_db())
    first = own(plan, ann=DE, bob=NL, cy=GB).batch
    own(plan, cy=FR)
    cdc.correct(plan.db, "di", address="1 Sample Lane")
    cdc.forget(plan.db, "cy", old_payees=True)
    backup, copy = cdc.backup(plan.db, tmp_path / "backup.db"), new_db()
    assert cdc.copy_books(backup.books, copy).warnings == []
    assert contents(copy) == contents(plan.db) and len(contents(copy)["payee_details"]) == 3
    if is_url(copy):
        execute(copy, "ANALYZE payee_details, contacts")
        assert "Sample Lane" not in statistics(copy) and DE not in statistics(copy)

    execute(
        plan.db,
        f"UPDATE payee_details SET iban = '{AT}' WHERE member = 1",
        "DELETE FROM payee_details WHERE member = 2",
        f"INSERT INTO payee_details VALUES ({first}, 3, 1, '', 'Sample', '{GB}', '', '', '')",
        f"INSERT INTO payee_details VALUES ({first}, 4, 1, '', 'Sample', '{GB}', '', '', '')",
        "INSERT INTO contacts VALUES (9, 'Nowhere', '', '')",
    )
    checked = cdc.verify(plan.db)
    expected = [
        "no name on record",
        "ann.*altered",
        "bob.*gone",
        "cy.*there again",
        "no batch lists",
    ]
    assert checked.intact and len(checked.problems) == len(expected)
    assert all(map(re.search, expected, checked.problems))
    assert shown(plan, "ann") == [("member", "(erased or altered)", "")]
    with refused("conflict", "missing or altered"):  # a new digest would vouch for the theft
        nominate(plan, "ann", ("Sample Son", NL, ""))

    assert own(plan, ann=AT, bob=NL).rows == 2
    for member in ("ann", "bob", "cy"):
        cdc.forget(plan.db, member, old_payees=True)
    assert cdc.copy_books(plan.db, new_db()).warnings == []


@pytest.mark.slow
def test_a_persons_export_has_their_rows_of_every_table_and_nobody_elses(tmp_path):
    plan = pensioners(tmp_path)
    plan.book("members", ("old", "Sample old", "1959-06-15", "2023-01-01"))
    plan.book("contributions", ("old", "2023-03-25", 100, 200), ("di", "2023-03-25", 777.77, 0))
    own(plan, old=FR, di=GB)
    plan.value(2023, 0.05)
    plan.book("contributions", ("old", "2023-04-25", 100, 200))
    cdc.suspend(plan.db, "old", reason="letters came back")
    cdc.resume(plan.db, "old")
    fill_the_tables_since_the_release(plan.db, tmp_path, "old", "2024-02-02", plan.scheme_file)

    out = tmp_path / "old.json"
    assert "names other people" in run("member", "old", "--export", out, "--db", plan.db).stderr
    assert os.name == "nt" or out.stat().st_mode & 0o777 == 0o600
    text = out.read_text(encoding="utf-8")
    held, stored = json.loads(text), contents(plan.db)
    (key,) = (row.member for row in stored["members"] if row.member_id == "old")
    # Those without a column `member`, and where what they say of a person is in the export.
    otherwise = {
        "batches": any(one["reason"] == "letters came back" for one in held["batches"]),
        "holdings": held["holdings"][0]["figures"]["built_up"] > 0,
        "labels": held["tables"]["register"][-1]["employer"] == "Sample Works",
        "search_texts": held["tables"]["people"][0]["name"] == "Sample old",  # it is a copy
        "packs": all(held["tables"][table.name] for table in packs.TABLES),  # so are they
    }
    of_the_scheme = {"totals", "schemes", "valuations", "reopenings", "documents", "deliveries"}
    for table in schema.metadata.sorted_tables:
        if "member" not in table.c:
            assert table.name in of_the_scheme or otherwise[table.name], table.name
            continue
        theirs = [row for row in stored[table.name] if row.member == key]
        assert theirs or table.name in ("cash", "dependants"), f"the case needs {table.name}"
        exported = held["tables"].get(table.name, [])
        assert len(exported) == len(theirs), table.name
        assert all({*table.c.keys()} - {"salt", "digest"} <= row.keys() for row in exported)
    paid_in = held["tables"]["contributions"][0]
    assert (paid_in["happened"], paid_in["employee"], paid_in["member"]) == (
        "2023-03-25",
        100,
        "old",
    )
    assert FR in text and "1959-06-15" in text and "Sample Street" in text
    assert held["payments"]["old"][0]["state"] == "sent"
    assert GB not in text and "777.77" not in text and "Sample di" not in text

    cdc.export_member(plan.db, "partner", out)
    assert {"dependants", "relations", "people"} <= json.loads(out.read_text())["tables"].keys()
    with refused("conflict", "is a database"):
        cdc.export_member(plan.db, "old", plan.db)
