"""The valuation report, the studies' reports and the journal for beancount."""

import pytest
from beancount import loader
from documents import WebPage
from helpers import PAPERS, rules_with_quick
from python_calamine import CalamineWorkbook

import cdc


def assert_has_charts_and_needs_no_network(page):
    assert "svg" in page.tags
    assert all(link.startswith("#") for link in page.links)


@rules_with_quick("reserve-ratio", "fair-horizon")
def test_the_valuation_report_and_its_workbook(mixed, kind, tmp_path):
    plan = mixed(kind)
    valuation = plan.valuations[-1]
    page = WebPage(cdc.write_report(plan.db, 2025, tmp_path / "report.html"))
    assert f"{valuation.adjustment:+.2%}" in page.text
    assert f"{valuation.assets:,f}" in page.text
    assert valuation.hash in page.text
    assert "Roll-forward" in page.text
    assert ("Viability" in page.text) == (kind == "sustainable-increase")
    assert_has_charts_and_needs_no_network(page)

    file = cdc.write_report(plan.db, 2025, tmp_path / "report.xlsx")
    sheet = CalamineWorkbook.from_path(str(file)).get_sheet_by_name("Roll-forward")
    _header, *lines, closing = [row for row in sheet.to_python() if any(row)]
    sums = [sum(row[column] or 0 for row in lines) for column in (1, 2, 3)]
    assert sums == pytest.approx(closing[1:], abs=1e-6)
    assert closing[1] == float(valuation.assets)


@pytest.mark.slow
def test_every_studys_report_is_one_page_with_charts_and_inputs(demo, tmp_path):
    bams = PAPERS / "bams.toml"
    goecke = PAPERS / "goecke-2018.toml"
    results = [
        cdc.optimise(bams, years=20, scenarios=50, seed=4),
        cdc.sweep(bams, {"policy.adjustment_speed": [0.2, 0.4]}, years=20, scenarios=50),
        cdc.stress(goecke),
        cdc.steady_state(goecke),
        cdc.backtest(demo.books),
        cdc.fairness(bams, scenarios=200),
    ]
    pages = [WebPage(cdc.write_study(result, tmp_path / "study.html")) for result in results]
    for page in (*pages, WebPage(demo.folder / "projection.html")):
        assert_has_charts_and_needs_no_network(page)
        assert "table" in page.tags
        assert "policy.adjustment_speed" in page.text
    assert "seed 4" in pages[0].text


@pytest.mark.parametrize("kind", ["reserve-fund", "fair-horizon"])
def test_beancount_accepts_the_journal_with_the_same_balances(mixed, kind, odd, tmp_path):
    file = tmp_path / "journal.beancount"
    for db in (mixed(kind).db, odd.db):
        cdc.write_export(db, "journal", file)
        entries, errors, _ = loader.load_string(file.read_text())  # what bean-check runs
        assert errors == []
        assert beancount_balance(entries, "Assets") == cdc.valuation(db).assets
        assert beancount_balance(entries, "Liabilities") == -cdc.valuation(db).liabilities


def beancount_balance(entries, side):
    postings = [posting for entry in entries for posting in getattr(entry, "postings", ())]
    return sum(posting.units.number for posting in postings if posting.account.startswith(side))
