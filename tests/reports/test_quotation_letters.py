"""The letter of a quotation: its figures, its words, and where it goes."""

import html
import re

import pytest
from helpers import ON_THE_DAY, Plan, refused, run

import cdc
from valuation.scheme.wording import usual_wording

ODD_ID = "../a/<b>"
ODD_NAME = "<script>Sample</script> #panic() {due}"


def words_of(file):
    page = file.read_text(encoding="utf-8").split("<body>")[1]
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())


def plan_with(folder, **statements):
    settings = {"payments_per_year": 12, "name": "Sample {date} Plan", "statements": statements}
    policy = {"expected_return": 0.0, "payout_years": 10}
    plan = Plan(folder, "return-smoothing", policy, **ON_THE_DAY, **settings)
    plan.book("members", (ODD_ID, ODD_NAME, "1958-06-15", "2010-01-01", 40_000))
    plan.open(160_000, "capital,payments_left", (ODD_ID, 160_000, 0))
    return plan


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    """160,000 that earns nothing and is spread over ten years. Not to be written to."""
    return plan_with(tmp_path_factory.mktemp("letters"))


def test_a_letter_tells_a_pension_from_a_sum_and_shows_its_working(plan, tmp_path):
    made = cdc.quote(plan.db, ODD_ID, retire="2023-06-15", cash=0.25, out=tmp_path / "a.html")
    words = words_of(made.letter)
    for expected in (
        "Yearly pension €12,000.00 a year from 15 June 2023",
        "Cash sum €40,000.00 once due on 15 June 2023",
        "First payment, on 15 June 2023 €533.33",
        "over 10 years, and is not paid for life",
        "Taken as cash −€40,000.00 Value of your pension €120,000.00",
        "Divided by the price of 1 a year 10.000000 Yearly pension €12,000.00 a year",
    ):
        assert expected in words
    assert "rest of your life" not in words


def test_users_text_stays_text_in_the_letter_and_its_name(plan, tmp_path):
    result = run("quote", ODD_ID, "--die", "2023-03-01", "--out", tmp_path / "out", "--db", plan.db)
    (file,) = (path for path in tmp_path.rglob("*") if path.is_file())
    assert re.fullmatch(r"quotation-die-2023-03-01-___a__b_\.\w{10}\.html", file.name)
    assert file.parent == tmp_path / "out"
    assert f"Wrote {file}." in result.stdout
    assert "<script>" not in file.read_text(encoding="utf-8")
    assert ODD_NAME in words_of(file)
    assert "the administrator of Sample {date} Plan" in words_of(file)


@pytest.mark.slow
def test_a_pdf_comes_out_the_same_each_time(plan, tmp_path):
    first, second = (
        cdc.quote(plan.db, ODD_ID, transfer="2023-03-01", out=tmp_path / name, format="pdf").letter
        for name in ("first", "second")
    )
    assert first.read_bytes().startswith(b"%PDF")
    assert first.read_bytes() == second.read_bytes()


def test_a_letter_that_cannot_be_written_is_refused(plan, tmp_path):
    for words, arguments in (
        (".html or .pdf", {"out": tmp_path / "letter.docx"}),
        ("must end in .pdf", {"out": tmp_path / "letter.html", "format": "pdf"}),
        ("html or pdf", {"out": tmp_path, "format": "csv"}),
        ("Add --out", {"format": "pdf"}),
        ("for a letter in PDF", {"out": tmp_path, "fonts": [tmp_path]}),
    ):
        with refused("bad-argument", words):
            cdc.quote(plan.db, ODD_ID, transfer="2023-03-01", **arguments)
    assert not list(tmp_path.iterdir())


def test_a_scheme_has_its_own_words_and_locale_in_the_letter_only(tmp_path):
    wording = {"quote_transferred": "Fällig am {due}.", "quote_once": "einmalig {amount}"}
    plan = plan_with(tmp_path, locale="de_DE", wording=wording)
    made = cdc.quote(plan.db, ODD_ID, transfer="2023-03-01", out=tmp_path)
    assert "einmalig 160.000,00 €" in words_of(made.letter)
    assert "Fällig am 1. März 2023." in words_of(made.letter)
    assert made.notes == [usual_wording("quotation")["quote_transferred"]]
    with refused("bad-scheme", "no figure {funding}"):
        plan_with(tmp_path / "other", wording={"quote_transferred": "{funding}"})
