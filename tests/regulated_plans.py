"""A small scheme under the United Kingdom's regulations, and what its reports say."""

from unittest.mock import patch

from helpers import Plan
from lxml import html

import cdc


def regulated_plan(folder, regime="single-employer", **arguments):
    """Valued for 2023. Adjustments wait six months, and P and Q draw 18,000 a year."""
    settings = {"payments_per_year": 12, "settlement": {"adjustment_delay_months": 6}} | arguments
    plan = Plan(folder, "sustainable-increase", {"regime": regime}, **settings)
    plan.members(A=30, B=41, D=50, P=70, Q=75)
    pensions = {"A": 1000, "B": 2000, "D": 3000, "P": 12_000, "Q": 6000}
    plan.open(310_000, "pension", *pensions.items())
    plan.book("contributions", *((id, "2023-06-30", 2000, 4000) for id in "AB"))
    plan.book("events", ("D", "2023-01-01", "leave"))
    plan.value(2023, 0.05)
    return plan


def misapply(plan):
    """The rate that was paid, and the one that should have been."""
    applied = cdc.valuation(plan.db).adjustment
    plan.pay("2024-07-01")
    cdc.reopen(plan.db, 2023)
    return applied, plan.value(2023, 0.0).adjustment


def report_page(plan, year=2023, kind="valuation"):
    """Without its charts, which take most of the time."""
    with patch("reports.rendering.pages.chart_svg", return_value=""):
        return cdc.write_report(plan.db, year, plan.folder / "report.html", kind=kind)


def report_text(plan, year=2023, kind="valuation"):
    file = report_page(plan, year, kind)
    return " ".join(html.parse(file).find(".//main").text_content().split())


def table_of(file, title):
    """The rows of a page's table, by their first cell."""
    (box,) = html.parse(file).xpath("//div[@aria-label=$title][table]", title=title)
    rows = ([cell.text_content() for cell in row] for row in box.iter("tr"))
    return {first: others for first, *others in rows}
