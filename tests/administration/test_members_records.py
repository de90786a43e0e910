"""Addresses and identity numbers, and how complete members' records are."""

import pytest
from helpers import Plan, contents, released_books, run

import cdc

REGISTER = "member_id,name,birth_date,join_date"


@pytest.fixture
def plan(tmp_path):
    return Plan(tmp_path, "reserve-ratio", currency="GBP")


def book(plan, more, *rows, kind="members", **arguments):
    """Each row has an ID, and the cells of `more`."""
    rows = [(id, f"Sample {id}", "1980-01-01", "2020-01-01", *cells) for id, *cells in rows]
    return cdc.import_file(plan.db, kind, plan.file(f"{REGISTER},{more}", rows), **arguments)


def record(plan, id):
    member = cdc.member(plan.db, id)
    return member.address, member.postcode, member.identity_number


def test_the_register_takes_them_and_changes_them_only_when_asked(plan):
    more = "NI number,Address line 1,Address line 2,Town,Post Code"
    first = ("a", "AB 12 34 56 C", "Flat 1\n2 Sample St", "", "Sampleton", "ZZ1 1ZZ")
    book(plan, more, first, ("b", "n/a", "", "", "", ""))
    whole = ("Flat 1, 2 Sample St, Sampleton", "ZZ1 1ZZ", "AB 12 34 56 C")
    assert (record(plan, "a"), record(plan, "b")) == (whole, ("", "", ""))
    assert book(plan, "nino", ("a", "ab123456c"), update=True).batch is None

    moved = ("a", "3 Other Rd", "")
    receipt = book(plan, "address,identity_number", moved)
    assert receipt.batch is None and "add --update" in receipt.warnings[0]
    book(plan, "address,identity_number", moved, update=True, dry_run=True)
    assert record(plan, "a") == whole
    book(plan, "address,identity_number", moved, update=True)
    assert record(plan, "a") == ("3 Other Rd", *whole[1:])
    book(plan, "postcode,nino", ("a", "#N/A", ""), update=True, clear_empty=True)
    assert record(plan, "a") == ("3 Other Rd", "ZZ1 1ZZ", "")
    run(
        "correct",
        "a",
        "--postcode",
        "",
        "--identity-number",
        "CE123456A",
        "--reason",
        "seen",
        "--db",
        plan.db,
    )
    assert record(plan, "a") == ("3 Other Rd", "", "CE123456A")
    assert cdc.batches(plan.db).what.iloc[-1] == "member a, postcode, identity_number"

    hashed = {name: rows for name, rows in contents(plan.db).items() if name != "contacts"}
    assert "Other Rd" not in str(hashed) and "123456" not in str(hashed) and cdc.verify(plan.db).ok


@pytest.mark.slow
def test_payroll_gives_them_for_joiners_and_on_request_for_the_others(plan):
    def pay(month, *rows, **arguments):
        rows = [(id, f"2023-{month}-25", 10, 20, *cells) for id, *cells in rows]
        more = "date,employee,employer,Address 1,Postcode,National Insurance Number"
        return book(plan, more, *rows, kind="payroll", **arguments)

    pay("01", ("a", "1 Sample St", "ZZ1 1ZZ", "AB123456C"))
    assert record(plan, "a") == ("1 Sample St", "ZZ1 1ZZ", "AB123456C")
    moved = ("a", "2 Other Rd", "ZZ2 2ZZ", "")
    assert "another address" in pay("02", moved).warnings[0]
    assert pay("02", moved, update=True).parts["details"].rows == 1
    assert record(plan, "a") == ("2 Other Rd", "ZZ2 2ZZ", "AB123456C")
    cdc.reverse(plan.db, pay("03", ("b", "3 Sample St", "", "")).batch)
    assert len(contents(plan.db)["contacts"]) == 1


def test_files_in_which_these_columns_were_passed_over_are_still_accepted(plan):
    receipt = book(plan, "address,address,nino", ("a", "1 Sample St", "Sampleton", "1.2E+11"))
    assert record(plan, "a") == ("", "", "") and len(receipt.warnings) == 2
    book(plan, "address,postcode", ("b", "x" * 2000, "#REF!"), ("c", "1 St", ""), ("c", "2 St", ""))
    assert (record(plan, "b")[0], record(plan, "c")[0]) == ("", "2 St")

    rows = [
        ("d", "Sample d", "1980-01-01", "2020-01-01", 100, "AB123456C"),
        ("", "", "", "", 100, 1),
    ]
    assert cdc.import_file(plan.db, "members", plan.file(f"{REGISTER},salary,nino", rows)).rows == 1
    file = plan.file("NI number,name,birth_date,join_date", [rows[0][:4]])
    options = cdc.FileOptions(columns={"member_id": "NI number"})
    assert cdc.import_file(plan.db, "members", file, options=options).repeats == 1


def test_the_nine_items_are_scored_and_those_who_lack_one_are_named(plan):
    rows = [
        ("a", "Sample Adams", "1980-01-01", "2020-01-01", "f", "AB123456C", "1 St", "ZZ1 1ZZ"),
        ("b", "B. Sample", "1950-02-01", "2000-01-01", "m", "ce 12 34 56 a", "2 St, ZZ2 2ZZ", ""),
        ("c", "Mr Sample", "1982-01-01", "2020-01-01", "", "TN010182M", "3 St", ""),
        ("d", "Sample Early", "1963-01-01", "2000-01-01", "f", "", "4 St", "ZZ4 4ZZ"),
    ]
    cdc.import_file(plan.db, "members", plan.file(f"{REGISTER},sex,nino,address,postcode", rows))
    plan.open(90_000, "capital,pension", ("a", 10, 0), ("b", 0, 100), ("c", 10, 0), ("d", 0, 100))
    checked = cdc.check(plan.db)
    assert (checked.records.members, checked.records.share, len(checked.records.items)) == (
        4,
        0.5,
        9,
    )
    assert {one.item: (one.share, one.lacking) for one in checked.records.items if one.lacking} == {
        "identity_number": (0.5, ["c", "d"]),
        "name": (0.75, ["c"]),
        "sex": (0.75, ["c"]),
        "status_date": (0.75, ["d"]),
        "address": (0.75, ["c"]),
    }
    assert [(one.code, one.member_id) for one in checked.findings] == [
        ("identity-number", "c"),
        ("record-incomplete", "c"),
        ("record-incomplete", "d"),
    ]
    assert "Records: 50.0% of 4 members" in cdc.as_text(checked) and "TN01" not in str(checked)
    cdc.correct(plan.db, "d", identity_number="AB 12 34 56 C")
    twice = [one.member_id for one in cdc.check(plan.db).findings if "someone else" in one.message]
    assert twice == ["a", "d"]


@pytest.mark.slow
def test_released_books_are_scored_and_exported_as_they_are(tmp_path):
    db = released_books("reserve-ratio-monthly", tmp_path / "released.db")
    assert cdc.check(db).records.share == 0 and cdc.export(db, "payees").empty
    assert cdc.export_member(db, "saver", tmp_path / "saver.json").rows > 10
