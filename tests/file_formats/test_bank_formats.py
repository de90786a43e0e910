"""SEPA's text, and reading what banks report, without any books."""

import re
from decimal import Decimal

import pytest
from bank_plans import ISO, block, camt_054, entry, pain_002, status, transaction
from helpers import public_data, refused
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from file_formats.reading.kinds.bank.reports import read_bank_report
from file_formats.reading.source import Source, load_source
from file_formats.writing.sepa_text import sepa_text

RUN = "P20230131-1"
ONE, TWO = f"{RUN}-3", f"{RUN}-4"


def read(text, encoding="utf-8"):
    return read_bank_report(Source("report.xml", text.encode(encoding)))


def unpaid(text):
    return [(one.id, one.is_whole_file, str(one.money or "")) for one in read(text).unpaid]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Zoë Müller-Weiß", "Zoe Muller-Weiss"),
        ("Łukasz Ørsted", "Lukasz Orsted"),
        ("Νίκος", "Nikos"),
        ("Иван Петров", "Ivan Petrov"),
        ("王小明", "WangXiaoMing"),
        ("O’Neil & <Sons>", "O'Neil + (Sons)"),
        ("/a//b  c/", "a/b c"),
        ("\ue000", "."),
        ("ß" * 70, "s" * 70),
    ],
)
def test_names_come_out_in_sepas_characters(name, expected):
    assert sepa_text(name, 70) == expected


@pytest.mark.slow
@settings(max_examples=60, deadline=None, database=None, derandomize=True)
@given(st.text(max_size=50) | st.text(" /a&\n\u00a0\u200d", max_size=50))
def test_any_text_comes_out_as_something_that_a_bank_takes(text):
    made = sepa_text(text, 35)
    assert re.fullmatch(r"[A-Za-z0-9/?:().,'+ -]{1,35}", made)
    assert made == made.strip(" /")
    assert "//" not in made


@pytest.mark.parametrize(
    ("file", "id", "is_whole", "code", "money"),
    [
        ("pain002-b", "MsgId-005", True, "AM10", None),
        ("pain002-d", "EndToEndId-001-03-04", False, "AC01", None),
        ("camt054-returns", "EndToEndId-001-03-04", False, "AC01", (Decimal(500), "CHF")),
    ],
)
def test_a_swiss_banks_samples_give_their_check_values(file, id, is_whole, code, money):
    report = read_bank_report(load_source(public_data(f"bank/postfinance-{file}.xml")))
    (one,) = report.unpaid
    assert (one.id, one.is_whole_file, one.money) == (id, is_whole, money)
    assert [reason.code for reason in one.reasons] == [code]
    assert report.warnings == []


def test_the_reports_that_these_tests_make_are_valid():
    for name, text in (
        (
            "pain.002.001.10",
            pain_002(RUN, "PART", block(RUN, "PART", status(ONE, "RJCT", "AC04", 5))),
        ),
        ("camt.054.001.04", camt_054(entry(5, transaction(ONE, 5, "AC04")))),
    ):
        schema = etree.XMLSchema(etree.parse(public_data(f"bank/{name}.xsd")))
        schema.assertValid(etree.fromstring(text))


@pytest.mark.parametrize(
    "namespace",
    [
        f"{ISO}pain.002.001.03",
        f"{ISO}pain.002.003.03",
        "http://www.six-interbank-clearing.com/de/pain.002.001.03.ch.02.xsd",
    ],
)
def test_a_file_a_block_or_single_payments_are_rejected(namespace):
    def report(*parts, **more):
        return unpaid(pain_002(RUN, *parts, namespace=namespace, **more))

    assert report("RJCT", total="7.50") == [(RUN, True, "7.50")]
    assert report("", block(RUN, "RJCT")) == [(RUN, True, "")]
    assert report("", block("NOTPROVIDED", "RJCT", status(ONE, "RJCT"))) == [(RUN, True, "")]
    some = block(RUN, "PART", status(ONE, "ACSP"), status(TWO, "RJCT", "AC04", "5.00"))
    assert report("PART", some) == [(TWO, False, "5.00 EUR")]


def test_what_is_accepted_or_pending_is_said_and_gives_nothing_to_book():
    report = read(pain_002(RUN, "ACTC", block(RUN, "", status(ONE, "PDNG"), status(TWO, ""))))
    assert report.unpaid == []
    assert report.others == [
        "The bank has 1 payment as pending (PDNG).",
        f"The bank has '{RUN}' as accepted (ACTC).",
    ]
    assert "does not name each payment" in read(pain_002(RUN, "PART")).warnings[0]


@pytest.mark.parametrize(
    ("version", "booked"), [("02", "BOOK"), ("04", "BOOK"), ("08", "<Cd>BOOK</Cd>")]
)
def test_returns_are_found_among_other_entries(version, booked):
    def one(id, amount, reason="", direction="CRDT"):
        return transaction(id, amount, reason, direction=direction, version=version)

    text = camt_054(
        entry(9, one(ONE, 4, "", "DBIT"), one(TWO, 5, "", "DBIT"), direction="DBIT", state=booked),
        entry(700, one("contributions", 700), state=booked),
        entry(70, one("direct-debit", 70, "MD06", "DBIT"), direction="DBIT", state=booked),
        entry(9, one(ONE, 4, "AC04"), one(TWO, 5), state=booked, code="RRTN"),
        entry(6, one(f"{RUN}-5", 6, "AC04"), state=booked.replace("BOOK", "PDNG")),
        entry(30, f"<Btch><PmtInfId>{RUN}</PmtInfId></Btch>", state=booked, code="RRTN"),
        version=version,
    )
    assert unpaid(text) == [
        (ONE, False, "4 EUR"),
        (TWO, False, "5 EUR"),
        (RUN, True, "30 EUR"),
    ]
    assert read(text).warnings == []
    assert [re.findall(r"\d+", one) for one in read(text).others] == [["4"], ["1"]]


def test_what_looks_like_a_return_and_does_not_add_up_gets_a_warning():
    assert ONE in read(camt_054(entry(4, transaction(ONE, 4)))).warnings[0]
    short = camt_054(entry(20, transaction(ONE, 4, "AC04"), transaction(TWO, 5, "AC04")))
    assert "20 EUR is credited, but the returns in it give 9 EUR" in read(short).warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_encodings_prefixes_and_envelopes_make_no_difference(encoding):
    text = pain_002(RUN, "RJCT", reason="AM10").replace("</Rsn>", "</Rsn><AddtlInf>für</AddtlInf>")
    text = re.sub(r"<(/?)", r"<\1n:", text).replace("xmlns", "xmlns:n")
    text = f'\n<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?><Box>{text}</Box>'
    (one,) = read(text, encoding).unpaid
    assert str(one.reasons[0]) == "AM10, the control sum is wrong: 'für'"


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ('<!DOCTYPE d [<!ENTITY e "RJCT">]>' + pain_002(RUN, "&e;"), "bad-file", "entities"),
        (pain_002(RUN, "RJCT")[:-20], "bad-file", "not well-formed"),
        ("payment_id\nP1", "bad-file", "is not XML"),
        ("<Document><CstmrCdtTrfInitn/></Document>", "bad-file", "a payment file"),
        ("<html/>", "bad-file", "is XML, but not"),
        (pain_002(RUN, "OOPS"), "bad-file", "'OOPS' is no status"),
        (pain_002(RUN, ""), "bad-file", "gives no status"),
        (pain_002(RUN, "PART", block(RUN, "", status(ONE, ""))), "bad-file", "has no status"),
        (pain_002(RUN, "", block(RUN, "", status("", "RJCT"))), "bad-file", "transaction 1"),
        (pain_002(RUN, "RJCT", block(RUN, "", status(ONE, "ACSP"))), "ambiguous", ONE),
        (camt_054(entry(5, transaction(ONE, "5,00", "AC04"))), "bad-file", "entry 1: '5,00'"),
        (camt_054(entry(5, transaction("NOTPROVIDED", 5, "AC04"))), "bad-file", "EndToEndId"),
    ],
    ids=range(12),
)
def test_a_report_that_cannot_be_trusted_is_refused(text, code, words):
    with refused(code, "report.xml", words):
        read(text)
