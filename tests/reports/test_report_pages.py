"""Reports in a browser: they pass axe, fit a phone, and break no number."""

import pytest
from browser import PHONE, TABLET, opened, overflows, violations
from helpers import PAPERS, Plan
from regulated_plans import misapply, regulated_plan

import cdc

pytestmark = pytest.mark.slow

BROKEN_FIGURES = """[...document.querySelectorAll('.tile b, td:not(.text, .words)')].filter(box => {
    const text = document.createRange();
    text.selectNodeContents(box);
    return text.getClientRects().length > 1 || box.scrollWidth > box.clientWidth + 1;
}).map(box => box.textContent)"""


def assert_reads_well(browser, file):
    assert violations(browser, file) == []
    assert not overflows(browser, file)


def test_the_documents_of_a_valuation(browser, tmp_path):
    plan = regulated_plan(tmp_path)
    misapply(plan)
    cdc.annotate(plan.db, 2023, texts={"certificate": "https://example.org/" + "long" * 30})
    for kind in ("valuation", "design", "misapplied-report"):
        assert_reads_well(browser, cdc.write_report(plan.db, 2023, tmp_path / "a.html", kind=kind))


def test_a_study_and_the_demos_index(browser, demo, tmp_path):
    study = cdc.steady_state(PAPERS / "goecke-2018.toml")
    assert_reads_well(browser, cdc.write_study(study, tmp_path / "study.html"))
    assert_reads_well(browser, demo.index)


def test_no_figure_of_a_large_scheme_is_broken(browser, tmp_path):
    plan = Plan(tmp_path, "individual")
    plan.members(A=40)
    plan.open(98_765_432_109, "capital", ("A", 98_765_432_109))
    plan.value(2023, 0.1)
    file = cdc.write_report(plan.db, 2023, tmp_path / "report.html")
    for width in (PHONE, TABLET):
        with opened(browser, file, width) as page:
            assert page.evaluate(BROKEN_FIGURES) == []
        assert not overflows(browser, file, width)
