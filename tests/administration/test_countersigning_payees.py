"""Payees that wait for a second person, and runs that wait while payees change."""

import shutil
from pathlib import Path

import pytest
from controlled_plans import running_plan, set_controls
from helpers import contents, execute, refused

import cdc

pytestmark = pytest.mark.slow

# The sample accounts of the IBAN registry.
OLD, NEW, OTHER = "NL91ABNA0417164300", "BE68539007547034", "AT611904300234573201"
HEADER = "member_id,name,iban,role,share"
NEWCOMER = ("late", "Sample Latecomer", "1990-01-01", "2024-02-01")


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    plan = running_plan(tmp_path_factory.mktemp("payees"))
    plan.first = import_payees(plan, plan.db, ("pensioner", "Sample pensioner", OLD)).batch
    return plan


@pytest.fixture
def books(plan, tmp_path):
    return str(shutil.copy(plan.db, tmp_path / "books.db"))


def import_payees(plan, db, *rows, **arguments):
    header = ",".join(HEADER.split(",")[: len(rows[0])])
    return cdc.import_file(db, "payees", plan.file(header, rows), **arguments)


def account_paid(db, through):
    """Which of the accounts a SEPA run goes to."""
    run = cdc.pay(db, through, format="sepa", out=f"{db}-files/")
    return [iban for iban in (OLD, NEW, OTHER) if iban in run.file.read_text()]


def test_an_account_counts_only_once_it_is_approved(plan, books, tmp_path):
    set_controls(plan, books, "payees")
    file = plan.file(HEADER, [("pensioner", "Sample pensioner", NEW, "member", "")])
    proposed = cdc.import_file(books, "payees", file, by="Ann", save_layout="bank")
    assert proposed.waits and cdc.layouts(books).empty
    again = cdc.import_file(books, "payees", file, by="Ann", save_layout="bank")
    assert again.batch == proposed.batch
    file.write_text(file.read_text().replace(NEW, OTHER))

    listed = cdc.proposals(books)
    changes = [(one.member_id, one.change, one.account) for one in listed.proposals[0].payees]
    assert changes == [("pensioner", "loses", "NL****4300"), ("pensioner", "gains", "BE****7034")]
    assert "BE****7034" in cdc.as_text(listed) and NEW not in str(cdc.as_dict(listed))
    assert [table for table, rows in contents(books).items() if NEW in str(rows)] == [
        "payee_details"
    ]
    assert account_paid(books, "2024-07-01") == [OLD]

    copy = str(tmp_path / "copy.db")
    cdc.copy_books(books, copy)
    assert cdc.verify(copy).problems == []
    done = cdc.approve(copy, proposed.batch, by="Bob")
    assert account_paid(copy, "2024-10-01") == [NEW] and len(cdc.layouts(copy)) == 1

    undoing = cdc.reverse(copy, done.batch, by="Ann")
    assert undoing.waits and account_paid(copy, "2025-01-01") == [NEW]
    changes = [(one.change, one.account) for one in cdc.proposals(copy).proposals[0].payees]
    assert changes == [("loses", "BE****7034"), ("gains", "NL****4300")]
    cdc.approve(copy, undoing.batch, by="Bob")
    assert account_paid(copy, "2025-04-01") == [OLD] and cdc.verify(copy).problems == []


def test_payees_are_refused_if_they_changed_since_or_were_altered(plan, books):
    set_controls(plan, books, "payees")
    rows = [
        ("pensioner", "Sample pensioner", NEW, "member", ""),
        ("pensioner", "Sample Heir", OTHER, "nominee", "100%"),
        ("saver", "Sample saver", OTHER, "member", ""),
        ("away", "Sample away", OTHER, "member", ""),
    ]
    own, heir, saver, away = (import_payees(plan, books, row, by="Ann").batch for row in rows)
    cdc.approve(books, own, by="Bob")
    with refused("conflict", "books have moved", "pensioner"):  # it has the old account
        cdc.approve(books, heir, by="Bob")
    cdc.approve(books, saver, by="Bob")

    execute(books, f"UPDATE payee_details SET iban = '{NEW}' WHERE batch_id = {away}")
    with refused("conflict", "erased or altered"):
        cdc.approve(books, away, by="Bob")
    assert f"batch {away}" in cdc.verify(books).problems[0]


def test_a_run_is_refused_only_if_an_account_that_it_pays_has_changed(plan, books, tmp_path):
    set_controls(plan, books, "pay")

    def propose(through):
        return cdc.pay(books, through, format="sepa", sepa_version="03", out=tmp_path, by="Ann")

    proposal = propose("2024-07-01").batch
    import_payees(plan, books, ("saver", "Sample saver", NEW))
    import_payees(plan, books, ("pensioner", "Sample Heir", OTHER, "nominee", "100%"))
    text = cdc.approve(books, proposal, by="Bob").file.read_text()
    assert OLD in text and "pain.001.001.03" in text

    proposal = propose("2024-10-01").batch
    import_payees(plan, books, ("pensioner", "Sample pensioner", NEW))
    with refused("conflict", "payee's details were changed", "pensioner"):
        cdc.approve(books, proposal, by="Bob")
    assert propose("2024-10-01").batch > proposal


def test_forgetting_reaches_the_payees_of_a_proposal(plan, books):
    cdc.import_file(books, "members", plan.file("member_id,name,birth_date,join_date", [NEWCOMER]))
    registered = cdc.status(books).batches
    set_controls(plan, books, "payees")
    waiting, rejected = (
        import_payees(plan, books, ("late", "Sample Latecomer", iban), by="Ann").batch
        for iban in (NEW, OTHER)
    )
    cdc.reject(books, rejected, reason=f"{OTHER} is not theirs")
    cdc.reverse(books, registered)
    cdc.forget(books, "late")
    stored = Path(books).read_bytes()
    assert [text for text in (NEW, OTHER, "Latecomer") if text.encode() in stored] == []
    with refused("conflict", "erased"):
        cdc.approve(books, waiting, by="Bob")
    assert cdc.verify(books).problems == []
