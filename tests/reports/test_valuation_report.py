"""What the valuation report holds, against figures that can be worked out by eye."""

import re

import pytest
from helpers import Plan, refused, rules_with_quick, run, working, write_csv
from python_calamine import CalamineWorkbook
from regulated_plans import regulated_plan, report_page, report_text, table_of

import cdc

RAW = re.compile(r"[a-z]_[a-z]|\[[\d'\"]|\b(True|False|None)\b|A year ago")


def amount(text):
    return float(text.replace(",", ""))


def test_members_pensions_and_the_previous_valuation(tmp_path):
    plan = regulated_plan(tmp_path)
    first, second = cdc.valuation(plan.db), plan.value(2024, 0.05)
    page = report_page(plan, 2023)
    # They are a year older than on 1 January 2023.
    assert table_of(page, "Members") == {
        "Status": ["31 December 2022", "31 December 2023", "Average age"],
        "Active": ["3", "2", "36.5"],
        "Deferred": ["0", "1", "51.0"],
        "Retired": ["2", "2", "73.5"],
        "Members": ["5", "5", "54.2"],
    }
    pensions = table_of(page, "Yearly pensions in payment")
    assert pensions[""] == ["At 31 December 2023", "From 1 July 2024"]
    assert list(map(amount, pensions["Retired members"])) == pytest.approx(
        [18_000, 18_000 * (1 + first.adjustment)], abs=0.01
    )
    # With no increase, the cost is well below the assets that pay for one every year.
    _, unadjusted = table_of(page, "Results")["Required amount, without any adjustment"]
    assert amount(unadjusted) == float(working(first)["level_cost"]) < first.assets
    assert "made no adjustment" in report_text(plan)

    results = table_of(report_page(plan, 2024), "Results")
    assert results["Effective date"] == ["31 December 2023", "31 December 2024"]
    assert results["In effect from"] == ["1 July 2024", "1 July 2025"]
    assert results["Available assets"] == [f"{one.assets:,f}" for one in (first, second)]
    assert results["Required amount, after the adjustment"][0] == f"{first.liabilities:,f}"
    assert f"of {first.adjustment:+.2%}, with effect from 1 July 2024" in report_text(plan, 2024)


@pytest.mark.slow
@pytest.mark.parametrize("months", [0, 6, 12])
def test_pensions_in_payment_are_those_that_december_paid(tmp_path, months):
    settlement = {"adjustment_delay_months": months, "timing": "on-the-day"}
    plan = regulated_plan(tmp_path, settlement=settlement)
    plan.book("events", ("Q", "2024-03-10", "die"), ("D", "2024-05-20", "retire"))
    cdc.settle(plan.db, "2024-11-30")
    plan.pay("2024-11-30")
    december = plan.pay("2024-12-31")
    assert set(december) == {"D", "P"}
    plan.value(2024, 0.05)
    in_payment, _ = table_of(report_page(plan, 2024), "Yearly pensions in payment")[
        "Retired members"
    ]
    assert amount(in_payment) == pytest.approx(12 * sum(december.values()), abs=0.25)


@pytest.mark.slow
def test_the_assumptions_are_those_that_were_used_and_changes_are_listed(tmp_path):
    plan = regulated_plan(tmp_path, regime=None)
    assert "every assumption are those of the valuation at 31 December 2022" in report_text(plan)
    given = plan.value(2024, 0.05, assumptions={"inflation": [0.08, 0.04, 0.04, 0.02]})
    by_year = "8% in 2025, 4% in 2026 to 2027, then 2%"
    assert f"{by_year} (given for" in " ".join(cdc.as_text(given).split())
    page = report_page(plan, 2024)
    assert table_of(page, "Estimates by year")["2028 onwards"] == ["5.00%", "2.00%"]
    _, *changes = table_of(page, "Changes since the previous valuation").values()
    assert changes == [["2%", by_year]]
    assert not RAW.search(report_text(plan, 2024))
    sheet = CalamineWorkbook.from_path(
        cdc.write_report(plan.db, 2024, tmp_path / "a.xlsx")
    ).get_sheet_by_name("Parameters")
    assert ["inflation", "[0.08, 0.04, 0.04, 0.02]"] in [row[:2] for row in sheet.to_python()]

    # The same estimates a year on are no change. Another table and another age are.
    table = write_csv(tmp_path / "new.csv", "age,qx", [(99, 0), (100, 1)]).name
    cdc.amend(
        plan.db, plan.scheme_file(retirement_age=66, basis={"mortality": table}), from_year=2025
    )
    plan.value(2025, 0.05, assumptions={"inflation": [0.04, 0.04, 0.02]})
    changes = table_of(report_page(plan, 2025), "Changes since the previous valuation")
    assert list(changes) == ["", "Mortality", "Retirement age"]
    assert changes["Retirement age"] == ["65", "66"]


@rules_with_quick("reserve-ratio")
def test_every_rules_documents_are_in_words_and_keep_their_sheets(mixed, kind, tmp_path):
    plan = mixed(kind)
    for valuation in (plan.valuations[0], plan.valuations[-1]):
        assert not RAW.search(cdc.as_text(valuation))
    workbook = CalamineWorkbook.from_path(cdc.write_report(plan.db, 2025, tmp_path / "report.xlsx"))
    headers = {
        "Balance sheet": ["", "A year ago", "Before", "After"],
        "The rules working": ["Quantity", "Value"],
        "Reserve flows": ["Flow", "Amount"],
        "Members": ["Status", "A year ago", "Now"],
        "Parameters": ["Key", "Value"],
    }
    for name, header in headers.items():
        assert workbook.get_sheet_by_name(name).to_python()[0][: len(header)] == header
    assert {"Summary", "Movements in the year", "Cohorts", "Basis", "History"} < set(
        workbook.sheet_names
    )
    texts = (row[0] for row in workbook.get_sheet_by_name("In words").to_python())
    assert next(texts) == "Method" and len(next(texts)) > 50


@pytest.mark.slow
def test_what_is_published_has_the_schemes_words_and_the_assumptions_used(tmp_path, monkeypatch):
    plan = regulated_plan(tmp_path, market={"equity_return": 0.065})
    valuation = plan.value(2024, 0.05, assumptions={"inflation": [0.08, 0.03]})
    cdc.annotate(
        plan.db, 2024, texts={"enquiries": "Ask Sample Secretary.", "changes": "Prices rose."}
    )
    design, summary, model = (
        report_text(plan, 2024, kind) for kind in ("design", "summary", "model")
    )
    assert "no promise or guarantee" in design and "Retirement age65" in design
    assert design.count("Missing") == 3
    assert f"{valuation.adjustment:+.2%}" in summary and "Prices rose." in summary
    assert "Mean return on equity6.5%" in model
    for text in (summary, model):
        assert "8% in 2025, then 3%" in text
    for text in (design, summary, model):
        assert "Ask Sample Secretary." in text and not RAW.search(text)

    monkeypatch.chdir(tmp_path)
    assert "summary-2024.html" in run("report", 2024, "--kind", "summary", "--db", plan.db).stdout
    with refused("bad-argument", "Did you mean design?"):
        report_text(plan, 2024, "desing")


def test_the_design_can_be_published_before_any_valuation(tmp_path):
    plan = Plan(tmp_path, "return-smoothing")
    cdc.annotate(plan.db, 2023, texts={"risks": "We meet monthly."})
    assert "We meet monthly." in report_text(plan, kind="design")
    with refused("wrong-year"):
        report_text(plan, kind="summary")
