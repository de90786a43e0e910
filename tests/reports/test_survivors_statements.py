"""Statements and the valuation's report in a scheme that pays survivors."""

import csv
import datetime as dt
from decimal import Decimal

import pytest
from documents import WebPage, on_one_line, pdf_text
from helpers import refused, run
from quoted_plans import quoted_plan
from widowed_plans import FOR_LIFE, widowed_plan

import cdc

DEATHS = [("OLD", "2023-05-20", "die"), ("YOUNG", "2023-07-10", "die")]


def statements(plan, year=2023):
    return {one.member_id: one for one in cdc.statements(plan.db, year)}


def pages(plan, year=2023):
    folder = cdc.write_statements(plan.db, year, plan.folder / "statements").folder
    files = {file.stem.split("-", 2)[2]: file for file in folder.glob(f"statement-{year}-*.html")}
    return {id: on_one_line(WebPage(file).text) for id, file in files.items()}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "on_the_day"), [*zip(FOR_LIFE, (False, False, True), strict=True)]
)
def test_a_survivor_has_a_statement_of_their_own(kind, on_the_day, tmp_path):
    plan = widowed_plan(tmp_path, kind, on_the_day=on_the_day, news=DEATHS)
    found, texts = statements(plan), pages(plan)
    assert "P-DUE" not in found
    with refused("not-found", "drew no pension"):
        list(cdc.statements(plan.db, 2023, member="P-DUE"))
    for one in found.values():
        assert one.opening_value + sum(one.flows.values()) == one.closing_value

    for member, died, _ in DEATHS:
        own, text = found[f"P-{member}"], texts[f"P-{member}"]
        began = died if on_the_day else "2024-01-01"
        assert (own.status, own.join_date, own.survivor.partner_of) == ("survivor", None, member)
        assert own.survivor.pension_began == dt.date.fromisoformat(began)
        level = own.settlements[0].pension if on_the_day else own.pension
        rest_of_the_month = (32 - own.survivor.pension_began.day) / 31
        first = float(level) / 12 * rest_of_the_month
        assert float(own.survivor.first_payment) == pytest.approx(first, abs=0.015)
        assert f"€{own.survivor.first_payment:,}" in text
        assert float(own.pension) == plan.table().pension[own.member_id]
        for untrue in ("Joined", "paid in", "retire", "Your account", "For your partner"):
            assert untrue not in text
    assert "passed to a partner" in texts["YOUNG"].lower()


@pytest.mark.slow
@pytest.mark.parametrize("kind", FOR_LIFE[:2])
def test_a_member_is_told_what_a_partner_would_get(kind, tmp_path):
    plan = widowed_plan(tmp_path, kind)
    found, texts = statements(plan), pages(plan)
    partners = {id: one.partner for id, one in found.items()}
    assert abs(partners["OLD"].pension - found["OLD"].pension / 2) <= Decimal("0.005")
    assert f"€{partners['OLD'].pension:,} a year" in texts["OLD"]
    assert "Sample P-OLD as your partner" in texts["OLD"]
    assert "no partner on record for you. Please tell us" in texts["QUIET"]
    assert (partners["SINGLE"].status, partners["SINGLE"].pension) == ("none", 0)
    assert "your partner gets a pension. No lump sum" in texts["YOUNG"]
    assert "No lump sum" not in texts["SINGLE"]

    # A death on the next day adds a day's return and pay, and January's contributions.
    for id in ("YOUNG", "SILENT"):
        quoted = cdc.quote(plan.db, id, die="2024-01-01").survivor_pension
        assert float(partners[id].pension_before_retirement) == pytest.approx(float(quoted), 0.01)


@pytest.mark.slow
def test_statements_follow_the_choice_of_cover_and_a_late_award(tmp_path):
    plan = widowed_plan(
        tmp_path, "reserve-ratio", "lump-sum", news=[("QUIET", "2023-05-20", "die")]
    )
    assert "A partner gets no pension if you die before you retire" in pages(plan)["YOUNG"]
    choice = plan.file("member_id,date,event,cover", [("DUE", "2024-06-15", "retire", "no")])
    cdc.import_file(plan.db, "events", choice)
    plan.book("dependants", ("QUIET", "LATE", "Sample Late", "1950-01-01", "f"))
    plan.value(2024, 0.04)
    texts, late = pages(plan, 2024), statements(plan, 2024)["LATE"]
    assert "You retired without the cover" in texts["DUE"]
    assert late.survivor.pension_began == dt.date(2023, 5, 20)
    assert "awarded during this year" in texts["LATE"]

    cdc.write_statements(plan.db, 2024, tmp_path, format="csv")
    with (tmp_path / "statements-2024.csv").open(encoding="utf-8-sig") as file:
        rows = {row["member_id"]: row for row in csv.DictReader(file)}
    assert rows["DUE"]["partner_status"] == "declined"
    assert (rows["LATE"]["join_date"], rows["LATE"]["survivor_partner_of"]) == ("", "QUIET")
    cdc.write_statements(plan.db, 2024, tmp_path, format="pdf", member="LATE")
    assert f"€{late.pension:,}" in pdf_text(tmp_path / "statement-2024-LATE.pdf")


def test_the_valuation_counts_survivors_apart_and_says_what_the_cover_costs(tmp_path):
    news = [*DEATHS, ("P-OLD", "2023-11-03", "die"), ("P-DUE", "2023-02-01", "die")]
    plan = widowed_plan(tmp_path, "sustainable-increase", news=news)
    valuation = cdc.valuation(plan.db)
    assert valuation.members == {"active": 3, "deferred": 0, "retired": 1, "survivors": 1}
    assert valuation.movements["died"] == 2
    assert 0 < valuation.cover < valuation.liabilities / 5
    assert valuation.cover_share == pytest.approx(float(valuation.cover / valuation.liabilities))

    text = on_one_line(WebPage(cdc.write_report(plan.db, 2023, tmp_path / "report.html")).text)
    assert f"costs {valuation.cover:,f}, or {valuation.cover_share:.1%} of the liabilities" in text
    assert "50% of the member's pension" in text
    for row in ("Members64", "At 31 December 2022 0 Began 2 Ended 1 At 31 December 2023 1"):
        assert row.replace(" ", "") in text.replace(" ", "")

    plan.book("events", ("QUIET", "2024-04-02", "die"))
    plan.book("dependants", ("QUIET", "LATE", "Sample Late", "1950-01-01", "f"))
    printed = run("settle", "--through", "2024-04-30", "--db", plan.db).stdout
    assert "LATE Survivor's pension" in on_one_line(printed)


@pytest.mark.slow
def test_a_valuation_without_survivors_does_not_speak_of_them(tmp_path):
    plan = quoted_plan(tmp_path, "reserve-ratio")
    assert list(cdc.valuation(plan.db).members) == ["active", "deferred", "retired"]
    report = WebPage(cdc.write_report(plan.db, 2023, tmp_path / "report.html"))
    assert "survivor" not in report.text.lower()
