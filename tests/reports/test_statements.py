"""Statements hold the ledger's figures, a sound outlook, and the scheme's own words."""

import csv
import json
import re
from dataclasses import astuple

import pytest
from documents import WebPage, on_one_line, pdf_text
from helpers import Plan, refused, rules_with_quick, run
from pypdf import PdfReader

import cdc


def percentiles(outcomes):
    return [float(amount) for amount in astuple(outcomes)]


def assert_is_the_ledgers(statement, row, opening_value):
    assert statement.opening_value + sum(statement.flows.values()) == statement.closing_value
    assert float(statement.opening_value) == opening_value
    assert float(statement.closing_value) == row.value
    assert float(statement.pension) == row.pension
    assert float(statement.lump_sum) == row.lump_sum


def assert_is_on_its_page(statement, folder):
    text = WebPage(folder / f"statement-2024-{statement.member_id}.html").text
    for amount in (statement.opening_value, statement.closing_value, *statement.flows.values()):
        assert f"€{abs(amount):,.2f}" in text
    assert not re.search(r"\{\w+\}|\bnan\b|None", text)


@rules_with_quick("reserve-ratio", "fair-horizon")
def test_figures_equal_the_ledgers_and_add_up_to_the_valuation(mixed, kind, tmp_path):
    plan = mixed(kind)
    before = plan.table(2023)
    after = plan.table(2024)
    statements = list(cdc.statements(plan.db, 2024))
    assert {"active", "retired", "dead"} <= {one.status for one in statements}
    cdc.write_statements(plan.db, 2024, tmp_path)
    for one in statements:
        assert_is_the_ledgers(one, after.loc[one.member_id], before.value[one.member_id])
        assert_is_on_its_page(one, tmp_path)
        if continued := one.if_continued:
            assert 0 < one.if_stopped.middle <= continued.middle
            assert continued.unfavourable <= continued.middle <= continued.favourable

    valuation = plan.valuations[-2]
    assert sum(one.closing_value + one.lump_sum for one in statements) == valuation.liabilities
    for line in valuation.roll_forward:
        if line.flow != "lump_sum":  # last year's statements showed it leaving
            assert sum(one.flows.get(line.flow, 0) for one in statements) == line.liabilities

    one_of_each_status = {one.status: one for one in statements}
    for one in one_of_each_status.values():
        assert list(cdc.statements(plan.db, 2024, member=one.member_id)) == [one]
        cdc.write_statements(plan.db, 2024, tmp_path, format="pdf", member=one.member_id)
        file = tmp_path / f"statement-2024-{one.member_id}.pdf"
        assert len(PdfReader(file).pages) <= 2
        assert f"€{one.closing_value:,.2f}" in pdf_text(file)


@pytest.mark.parametrize("kind", ["individual", "reserve-fund"])
def test_the_outlook_without_risk_is_the_closed_form(tmp_path, kind):
    market = {"equity_share": 0, "risk_free_rate": 0.03, "inflation": 0.02}
    policy = {"floor_rate": 0.01, "rebate_rate": 0} if kind == "reserve-fund" else {}
    plan = Plan(tmp_path, kind, policy, market=market, population={"pay_growth": 0.01})
    plan.members(A=54)
    plan.book("contributions", ("A", "2023-01-01", 4000, 6000))
    plan.value(2023, 0.0)
    (one,) = cdc.statements(plan.db, 2023)

    def capital(rate, *, paying):
        """At retirement, in ten years."""
        grown = (1 + rate) ** 10
        if paying:
            grown += sum(1.01**year * (1 + rate) ** (11 - year) for year in range(1, 11))
        return 10_000 * grown

    for outcomes, paying in ((one.if_stopped, False), (one.if_continued, True)):
        pension = 0.04 * capital(0.03, paying=paying) / 1.02**10
        assert percentiles(outcomes) == pytest.approx([pension] * 3, abs=0.006)
    if kind == "reserve-fund":
        scheduled = 0.04 * (capital(0.01, paying=True) + 100 * 1.01**10)
        assert float(one.details["scheduled"]) == pytest.approx(scheduled, abs=0.006)
        assert str(one.details["vesting_date"]) == "2020-01-01"


@pytest.mark.parametrize(
    "kind", ["reserve-ratio", "return-smoothing", "fair-horizon", "sustainable-increase"]
)
def test_a_lone_members_outlook_is_their_cohorts_projection(tmp_path, kind):
    plan = Plan(tmp_path, kind)
    plan.members(A=50, B=30)
    plan.book("contributions", ("A", "2023-01-01", 4000, 6000), ("B", "2023-01-01", 1000, 2000))
    plan.value(2023, 0.05)
    (one,) = cdc.statements(plan.db, 2023, member="A")
    projected = cdc.project(plan.db, scenarios=2048).cohorts[0].pension
    expected = [projected.p5, projected.p50, projected.p95]
    assert percentiles(one.if_continued) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("kind", ["reserve-ratio", "reserve-fund"])
def test_figures_do_not_depend_on_who_is_worked_out_together(tmp_path, monkeypatch, kind):
    plan = Plan(tmp_path, kind)
    ages = {f"M{number}": 50 + 2 * number for number in range(7)}
    plan.members(**ages)
    plan.book("contributions", *((id, "2023-01-01", 10 * age, 900) for id, age in ages.items()))
    plan.value(2023, 0.05)
    together = list(cdc.statements(plan.db, 2023))
    assert len({one.if_continued for one in together}) == len(ages)
    monkeypatch.setattr("projection.studies.outlook._MEMBERS_AT_ONCE", 2)
    monkeypatch.setattr("reports.statements.run._STATEMENTS_AT_ONCE", 5)
    assert list(cdc.statements(plan.db, 2023)) == together


def test_a_missing_glyph_names_the_member_and_stops_nobody_else(odd, odd_names, tmp_path):
    cdc.correct(odd.db, "A", name="Sample \U00016fe4")
    result = run("statements", 2023, "--db", odd.db, "--format", "pdf", "--out", tmp_path / "out")
    assert result.exit_code == 1
    assert "member A:" in result.stderr
    assert "--fonts" in result.stderr
    assert len(list((tmp_path / "out").iterdir())) == len(odd_names) - 1


def test_a_past_statement_comes_out_the_same_later(odd, tmp_path):
    def made(folder):
        for format in ("html", "pdf", "csv", "json"):
            cdc.write_statements(odd.db, 2023, tmp_path / folder, format=format, member="A")
        return {path.name: path.read_bytes() for path in (tmp_path / folder).iterdir()}

    first = made("first")
    odd.book("contributions", ("A", "2023-06-01", 5, 5))
    cdc.correct(odd.db, "A", birth_date="1970-01-01", salary=99)
    cdc.amend(odd.db, odd.scheme_file(market={"inflation": 0.1}), from_year=2024)
    odd.value(2024, -0.1)
    assert made("later") == first
    assert json.loads(first["statement-2023-A.json"])[0]["closing_value"] == 3120.10
    (row,) = csv.DictReader(first["statement-2023-A.csv"].decode("utf-8-sig").splitlines())
    assert row["flow_credit"] == "120.00"


def test_a_schemes_own_wording_logo_and_locale(tmp_path):
    (tmp_path / "logo.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">'
        '<rect width="9" height="9"/></svg>'
    )
    own = {"locale": "de_DE", "logo": "logo.svg", "wording": {"title": "Ihre Rente {year}"}}
    with refused("bad-scheme", "Did you mean title"):
        Plan(tmp_path, "individual", statements=own | {"wording": {"titel": "x"}})
    plan = Plan(tmp_path, "individual", statements=own)
    plan.members(A=40)
    plan.book("contributions", ("A", "2023-01-01", 1000, 234.5))
    plan.value(2023, 0.1)
    for format in ("html", "pdf"):
        cdc.write_statements(plan.db, 2023, tmp_path, format=format)
    page = WebPage(tmp_path / "statement-2023-A.html")
    assert page.links[0].startswith("data:image/svg+xml")
    for text in (on_one_line(page.text), pdf_text(tmp_path / "statement-2023-A.pdf")):
        for words in ("Ihre Rente 2023", "1.357,95 €", "31. Dezember 2023", "10,0 %"):
            assert words in text
