"""The scheme's own words for its reports: how they are kept, and when they are missed."""

import json

import pytest
from helpers import Plan, contents, refused, run, slow
from regulated_plans import misapply, regulated_plan, report_text

import cdc

FOR_THE_VALUATION = dict.fromkeys(("certificate", "derivation", "changes"), "Sample words.")
TO_PUBLISH = dict.fromkeys(("contributions", "risks", "winding_up", "enquiries"), "Sample terms.")
TO_PUT_RIGHT = {
    name: f"Our {name}." for name in ("cause", "remedy", "timetable", "impact", "prevention")
}


@pytest.fixture
def plan(tmp_path):
    return regulated_plan(tmp_path)


def found(plan, code="words-missing"):
    """The findings that `cdc annotate` can put right."""
    findings = cdc.check(plan.db).findings
    return [one.message for one in findings if one.code == code and "annotate" in one.message]


def test_words_are_missed_with_their_paragraph_until_they_are_supplied(plan):
    for paragraph in ("19(4)(a)", "19(4)(b)", "19(4)(l)"):
        assert sum(paragraph in message and "of 2023" in message for message in found(plan)) == 1
        assert f"yet to supply this (SI 2022/255 reg. {paragraph})" in report_text(plan)
    assert sum("29B" in message for message in found(plan)) == len(TO_PUBLISH)

    file = plan.folder / "words.toml"
    file.write_text('certificate = """I certify <b>this</b>.\n\nSample Actuary"""\n')
    texts = [f"--text={name}=As of a=b, 1" for name in ("derivation", "changes", *TO_PUBLISH)]
    words = ("annotate", 2023, file, *texts, "--db", plan.db, "--by", "Ann", "--reason", "Signed")
    before = contents(plan.db)
    assert json.loads(run(*words, "--dry-run", "--json").stdout)["batch"] is None
    assert contents(plan.db) == before
    assert json.loads(run(*words, "--json").stdout)["rows"] == 7

    text = report_text(plan)
    assert "I certify <b>this</b>." in text and "As of a=b, 1" in text and "by Ann" in text
    assert "Missing" not in text and "not complete" not in text
    assert found(plan) == []
    last = cdc.batches(plan.db).iloc[-1]
    assert (last.kind, last.reason, last.source) == ("annotation", "Signed", "words.toml")
    assert "certificate" in last.what
    assert cdc.annotate(plan.db, 2023, file).batch is None


@pytest.mark.slow
def test_later_words_replace_earlier_ones_until_they_are_reversed(new_db, tmp_path):
    plan = regulated_plan(tmp_path, db=new_db())
    first = cdc.annotate(plan.db, 2023, texts={"certificate": "First draft", "remarks": "Kept"})
    second = cdc.annotate(plan.db, 2023, texts={"certificate": "Second draft"})
    assert f"batch {first.batch}" in second.warnings[0]
    text = report_text(plan)
    assert "Second draft" in text and "Kept" in text and "First draft" not in text

    with refused("not-applicable", "no member"):
        cdc.reverse(plan.db, second.batch, member="A")
    cdc.reverse(plan.db, second.batch)
    assert "First draft" in report_text(plan)
    with refused("conflict", "already"):
        cdc.reverse(plan.db, second.batch)
    assert cdc.verify(plan.db).ok


def test_a_certificate_lapses_with_its_valuation_and_the_design_does_not(plan):
    cdc.annotate(plan.db, 2023, texts=FOR_THE_VALUATION | TO_PUBLISH)
    assert "certificate, derivation, changes lapse" in cdc.reopen(plan.db, 2023).warnings[0]
    with refused("wrong-year"):
        cdc.annotate(plan.db, 2023, texts=FOR_THE_VALUATION)
    plan.value(2023, 0.05)
    plan.value(2024, 0.05)
    assert "Sample words." not in report_text(plan)
    assert ["of 2023 to 2024" in message for message in found(plan)] == [True] * 3


@pytest.mark.slow
def test_a_scheme_without_regulations_is_asked_for_nothing(tmp_path):
    plan = regulated_plan(tmp_path, regime=None)
    misapply(plan)
    assert found(plan) == found(plan, "adjustment-misapplied") == []
    text = report_text(plan)
    assert "Missing" not in text and "SI 20" not in text and "credit member" not in text
    assert "Missing" in report_text(plan, kind="misapplied-notice")


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ('certficate = "x"', "Did you mean certificate?"),
        ("certificate = 3", "must be text"),
        ('certificate = " "', "is empty"),
        ('certificate = "a\\u001b"', "control character"),
        (f'certificate = "{"a" * 30_001}"', "30,001 characters"),
        ("I certify", "line 1"),
        ("", "No words"),
    ],
    ids=range(7),
)
def test_a_bad_file_of_words_is_refused_before_the_books_are_opened(tmp_path, written, cause):
    (tmp_path / "words.toml").write_text(written)
    with refused("bad-file", cause):
        cdc.annotate(tmp_path / "none.db", 2023, tmp_path / "words.toml")


def test_forget_says_where_the_words_name_a_member(tmp_path):
    plan = Plan(tmp_path, "individual")
    plan.book("members", ("A", "Sample Quibble", "1980-01-01", "2020-01-01"))
    plan.book("events", ("A", "2023-03-01", "die"))
    plan.value(2023, 0.0)
    batch = cdc.annotate(plan.db, 2023, texts={"remarks": "Mr Quibble has died."}).batch
    cdc.reverse(plan.db, batch)
    assert f"the words on remarks in batch {batch}" in " ".join(cdc.forget(plan.db, "A").warnings)


def test_a_misapplied_adjustment_is_found_and_told_with_both_rates(plan):
    applied, due = misapply(plan)
    (message,) = found(plan, "adjustment-misapplied")
    assert f"{applied:+.4%} took effect on 2024-07-01" in message
    assert f"{due:+.4%}" in message and "22B" in message and "reg. 20" in message
    assert f"1 July 2024{applied:.4%}{due:.4%}" in report_text(plan)

    cdc.annotate(plan.db, 2023, texts=TO_PUT_RIGHT)
    assert found(plan, "adjustment-misapplied") == []
    for kind, left_out in (("misapplied-notice", "cause"), ("misapplied-report", "prevention")):
        text = report_text(plan, kind=kind)
        assert f"of {applied:+.2%} was applied" in text and f"have been {due:+.2%}" in text
        assert [name for name, words in TO_PUT_RIGHT.items() if words not in text] == [left_out]
        assert "Missing" not in text


@pytest.mark.parametrize(
    ("case", "is_misapplied"),
    [
        ("paid at the old level only", False),
        slow(("the run was cancelled", False)),
        slow(("the same rate", False)),
        slow(("paid while it was reopened", True)),
        slow(("the next year was valued", True)),
    ],
)
def test_only_another_rate_that_took_effect_is_misapplied(plan, case, is_misapplied):
    if case == "paid at the old level only":
        plan.pay("2024-06-30")
    elif case == "the run was cancelled":
        cdc.cancel(plan.db, cdc.pay(plan.db, "2024-07-01", out=plan.folder).batch)
    elif case == "the same rate":
        plan.pay("2024-07-01")
    elif case == "the next year was valued":
        plan.value(2024, 0.05)
        cdc.reopen(plan.db, 2024)
    cdc.reopen(plan.db, 2023)
    if case == "paid while it was reopened":
        plan.pay("2024-07-01")
    plan.value(2023, 0.05 if case == "the same rate" else 0.0)
    assert len(found(plan, "adjustment-misapplied")) == is_misapplied
    if not is_misapplied:
        with refused("not-applicable", "No other adjustment"):
            report_text(plan, kind="misapplied-notice")
        with refused("not-applicable", "No other adjustment"):
            cdc.annotate(plan.db, 2023, texts={"remedy": "None is needed."})
