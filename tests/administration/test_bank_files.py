"""Runs as SEPA files, and what the bank reports back."""

import os
import re
from decimal import Decimal

import pytest
from bank_plans import (
    BANK,
    BELGIAN,
    DUTCH,
    FRENCH,
    SWISS,
    block,
    camt_054,
    entry,
    pain_002,
    pay,
    pensioners,
    status,
    transaction,
)
from helpers import ON_THE_DAY, Plan, contents, public_data, refused, run
from lxml import etree

import cdc

RUN = "P20230131-1"
A, B = f"{RUN}-1", f"{RUN}-2"
ADDRESS = {"street": "Sample Street 1", "postcode": "50667", "town": "Köln", "country": "DE"}


def texts(file, path):
    return [one.text for one in etree.parse(file).iterfind(".//{*}" + path.replace("/", "/{*}"))]


@pytest.fixture(scope="module")
def paid(tmp_path_factory):
    """January in version 09. Then, with other accounts, February in 03 with a death benefit."""
    folder = tmp_path_factory.mktemp("sepa")
    plan = pensioners(folder, {"a": 12_000, "b": "6000.60", "c": 2400, "d": 1200}, **ON_THE_DAY)
    plan.book(
        "payees",
        ("a", "Sample Иван & <Søn>", DUTCH, "member", "", "ABNANL2A"),
        ("b", "Sample " + "ß" * 60, FRENCH, "member", "", ""),
        ("c", "Sample C", SWISS, "member", "", ""),
        ("saver", "Sample Nominee", BELGIAN, "nominee", "100%", ""),
    )
    plan.january = pay(plan, "2023-01-31", "sepa")
    plan.book("payees", ("a", "Sample A", BELGIAN), ("d", "Sample D", DUTCH))
    bank = BANK | ADDRESS | {"iban": FRENCH, "bic": "PSSTFRPP"}
    cdc.amend(plan.db, plan.scheme_file(bank=bank), from_year=2024, reason="a new bank")
    plan.book("events", ("saver", "2023-02-10", "die"))
    cdc.settle(plan.db, "2023-02-28")
    plan.february = pay(plan, "2023-02-28", "sepa", sepa_version="03")
    return plan


@pytest.fixture
def db_copy(paid, tmp_path):
    cdc.copy_books(paid.db, tmp_path / "copy.db")
    return tmp_path / "copy.db"


@pytest.fixture
def report(tmp_path):
    def write(text):
        (tmp_path / "report.xml").write_text(text, encoding="utf-8")
        return tmp_path / "report.xml"

    return write


def test_both_versions_are_valid(paid):
    for made, version in ((paid.january, "09"), (paid.february, "03")):
        schema = etree.XMLSchema(etree.parse(public_data(f"bank/pain.001.001.{version}.xsd")))
        schema.assertValid(etree.parse(made.file))


def test_a_file_holds_the_payments_that_it_can_reach_with_their_totals(paid):
    file = paid.january.file
    assert file.suffix == ".xml"
    assert os.name == "nt" or file.stat().st_mode & 0o777 == 0o600
    assert etree.parse(file).getroot().tag.endswith("pain.001.001.09}Document")
    expected = {
        "MsgId": [RUN],
        "NbOfTxs": ["3", "3"],
        "CtrlSum": ["1700.05", "1700.05"],
        "SvcLvl/Cd": ["SEPA"],
        "CtgyPurp/Cd": ["PENS"],
        "ChrgBr": ["SLEV"],
        "ReqdExctnDt/Dt": ["2023-01-31"],
        "DbtrAcct/Id/IBAN": ["DE89370400440532013000"],
        "DbtrAgt/FinInstnId/Othr/Id": ["NOTPROVIDED"],
        "EndToEndId": [A, B, f"{RUN}-3"],
        "InstdAmt": ["1000.00", "500.05", "200.00"],
        "CdtrAgt/FinInstnId/BICFI": ["ABNANL2A"],
        "Cdtr/Nm": ["Sample Ivan + (Son)", "Sample " + "s" * 63, "Sample C"],
        "CdtrAcct/Id/IBAN": [DUTCH, FRENCH, SWISS],
        "Ustrd": ["Pension, due by 2023-01-31, from Sample Plan + Co"] * 3,
    }
    assert {path: texts(file, path) for path in expected} == expected
    assert re.search(r"Held, and still owed\n.*\n.*\nd +member +100.00", cdc.as_text(paid.january))


def test_each_payee_is_told_what_it_is_for(paid):
    file = paid.february.file
    assert [text.split(",")[0] for text in texts(file, "Ustrd")] == [
        *("Pension", "Pension", "Pension", "Pension and pension arrears", "Death benefit")
    ]
    assert texts(file, "Purp/Cd") == ["PENS"] * 4
    assert texts(file, "ReqdExctnDt") == ["2023-02-28"]
    assert texts(file, "DbtrAgt/FinInstnId/BIC") == ["PSSTFRPP"]
    assert "saver" not in file.read_text()


def test_payments_beyond_the_eea_need_the_schemes_address_and_a_bic(paid):
    def lacking(made):
        return re.findall(r"EEA without the (.*?) \(member c\)", " ".join(made.warnings))

    assert lacking(paid.january) == ["scheme's address", "payee's BIC"]
    assert lacking(paid.february) == ["payee's BIC"]
    assert texts(paid.february.file, "Dbtr/PstlAdr/TwnNm") == ["Koln"]


def test_a_remade_file_is_the_same_whatever_has_changed_since(paid, tmp_path):
    for made in (paid.january, paid.february):
        again = cdc.payment_file(paid.db, made.batch, out=tmp_path)
        assert again.file.read_bytes() == made.file.read_bytes()
        assert again.changes == made.changes
    with refused("conflict", "sepa 09"):
        cdc.payment_file(paid.db, paid.january.batch, out=tmp_path, sepa_version="03")


def test_a_changed_account_is_shown_masked(paid):
    (changed,) = paid.february.changes.changed_accounts
    assert (changed.member_id, changed.before, changed.account) == ("a", "NL****4300", "BE****7034")


def test_options_that_do_not_fit_are_refused(paid):
    for arguments, words in (
        ({"format": "csv", "sepa_version": "03"}, "--format sepa"),
        ({"format": "sepa", "sepa_version": "05"}, "09, 03"),
        ({"format": "sepa", "out": "march.csv"}, "end in .xml"),
    ):
        with refused("bad-argument", words):
            cdc.pay(paid.db, "2023-03-31", dry_run=True, **arguments)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pension", "settings", "code", "words"),
    [
        (1200, {"currency": "GBP"}, "not-applicable", "only EUR"),
        (1200, {"bank": None}, "bad-scheme", "[bank]"),
        (12_000_000_000, {}, "too-large", "1,000,000,000.00"),
        ("1200.012", {"decimals": 3}, "too-large", "100.001"),
    ],
)
def test_what_sepa_cannot_carry_is_refused_before_anything_is_booked(
    tmp_path, pension, settings, code, words
):
    plan = pensioners(tmp_path, {"a": pension}, **settings)
    plan.book("payees", ("a", "Sample A", DUTCH))
    before = contents(plan.db)
    for dry_run in (True, False):
        with refused(code, words):
            pay(plan, "2023-01-31", "sepa", dry_run=dry_run)
    assert contents(plan.db) == before
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"iban": "DE88370400440532013000"}, "check digits"),
        ({"iban": "TR330006100519786457841326"}, "not a country of SEPA"),
        ({"bic": "COBA"}, "bank.bic"),
        ({"street": "Sample Street 1"}, "town and country"),
    ],
)
def test_the_account_that_pays_is_checked_with_the_scheme_file(tmp_path, keys, words):
    with refused("bad-scheme", "scheme.toml", words):
        Plan(tmp_path, "individual", bank=BANK | keys)


@pytest.mark.slow
def test_an_interrupted_run_keeps_its_format_whatever_the_next_asks(db_copy, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("administration.payments.runs._deliver_new", lambda *arguments: None)
        cdc.pay(db_copy, "2023-03-31", format="sepa", out=tmp_path / "lost")
    with refused("conflict", "no file yet"):
        cdc.returned(db_copy, "P20230331-1-1")
    done = cdc.pay(db_copy, "2023-03-31", out=tmp_path / "march.csv")
    assert (done.file.parent, texts(done.file, "MsgId")) == (tmp_path, ["P20230331-1"])
    assert "It is a sepa file" in done.warnings[0]


@pytest.mark.slow
def test_a_return_counts_once_however_it_is_reported(db_copy, report):
    rejected = report(pain_002(RUN, "PART", block(RUN, "PART", status(A, "RJCT", "AC04"))))
    assert cdc.returned(db_copy, rejected, dry_run=True).batch is None
    done = cdc.returned(db_copy, rejected)
    assert (done.rows, done.amount) == (1, 1000)
    assert "member a: AC04, the account is closed" in done.summary
    assert (cdc.returned(db_copy, str(rejected)).batch, cdc.returned(db_copy, A).repeats) == (
        None,
        1,
    )

    both = entry("1500.05", transaction(A, 1000, "AC04"), transaction(B, "500.05", "MD07"))
    done = cdc.returned(db_copy, [report(camt_054(both)), B])
    assert (done.rows, done.repeats, done.amount) == (1, 1, Decimal("500.05"))
    whole = report(pain_002(RUN, "RJCT", reason="AM10", total="1700.05"))
    printed = run("returned", whole, "--db", db_copy).output
    assert "1 payment for 200.00" in printed
    assert "AM10, the control sum is wrong" in printed
    assert cdc.status(db_copy).unsent == Decimal("1700.05")


def test_reports_that_book_nothing_say_why(paid, report):
    for text, words in (
        (pain_002(RUN, "ACCP"), "as accepted (ACCP). Nothing was changed."),
        (pain_002(RUN, "RJCT", reason="DU01"), "first copy may have been paid"),
        (camt_054(entry(5, transaction("contribution", 5))), "no return of a payment: 1"),
    ):
        done = cdc.returned(paid.db, report(text))
        assert done.batch is None
        assert words in " ".join([done.summary, *done.warnings])


@pytest.mark.slow
def test_a_report_that_differs_from_the_books_changes_nothing(db_copy, report):
    good, before = entry("500.05", transaction(B, "500.05", "AC04")), contents(db_copy)
    charged = camt_054(good, entry(992, transaction(A, 992, "AC04")))
    for text, code, words in (
        (charged, "conflict", "entry 2: the bank gives 992 EUR for P20230131-1-1, but 1,000.00"),
        (camt_054(entry(1000, transaction(A, 1000, "AC04", currency="CHF"))), "conflict", "CHF"),
        (pain_002(RUN, "RJCT", total=1700), "conflict", "1,700.05"),
        (camt_054(good, entry(100, transaction(f"{RUN}-4", 100, "AC04"))), "not-found", B),
        (pain_002("P20230131-2", "RJCT"), "not-found", "no run's"),
    ):
        with refused(code, words, "Nothing was changed"):
            cdc.returned(db_copy, report(text))
    with refused("bad-file", "Cannot read"):
        cdc.returned(db_copy, "missing.xml")
    assert contents(db_copy) == before

    cdc.returned(db_copy, A)
    done = cdc.returned(db_copy, report(charged))
    assert (done.amount, "992 EUR" in done.warnings[0]) == (Decimal("500.05"), True)


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("pain002-b", ["'MsgId-005'", "AM10"]),
        ("pain002-d", ["'EndToEndId-001-03-04'", "AC01"]),
        ("camt054-returns", ["'EndToEndId-001-03-04'", "500.00 CHF", "AC01"]),
    ],
)
def test_a_banks_samples_name_payments_that_were_never_sent(paid, file, words):
    with refused("not-found", *words, "Nothing was changed"):
        cdc.returned(paid.db, public_data(f"bank/postfinance-{file}.xml"))


@pytest.mark.slow
def test_a_report_waits_for_a_second_person_without_the_banks_words(paid, db_copy, report):
    scheme = paid.scheme_file(controls={"countersign": ["returned"]})
    cdc.amend(db_copy, scheme, from_year=2024, reason="controls")
    text = pain_002(RUN, "RJCT", reason="AM10").replace("</Rsn>", "</Rsn><AddtlInf>Xy</AddtlInf>")
    proposed = cdc.returned(db_copy, report(text), by="one")
    assert (proposed.waits, cdc.status(db_copy).unsent) == (True, 0)
    assert "AM10" in " ".join(proposed.warnings)
    assert "Xy" not in str(contents(db_copy)["batches"])
    assert cdc.approve(db_copy, proposed.batch, by="two").amount == Decimal("1700.05")
