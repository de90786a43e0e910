"""Settings in words, tables that line up, and whatever tables a user's rule gives."""

import re
from typing import Literal

import pytest
from helpers import PAPERS
from regulated_plans import regulated_plan, table_of

import cdc
from policies.fields import Rate, Rates
from policies.registry import RULES, rule_class
from policies.rule import Rule
from reports.rendering.document import Document, ReportTable
from reports.rendering.notation import Notation
from reports.rendering.pages import document_page
from reports.rendering.terminal import table_lines
from reports.settings.labels import LABELS
from reports.settings.wording import SettingWords
from reports.valuation.rule_tables import table_section
from valuation.scheme import settings, study_settings
from valuation.summary import RuleTable


class Unlabelled(Rule):
    kind = "unlabelled"
    lowest_rate: Rate | None = None
    ladder: Rates = [0.0]  # noqa: RUF012
    top_up_order: Literal["oldest-first", "pro_rata"] = "pro_rata"
    is_smoothed: bool = True
    most_years: int = 5


@pytest.mark.parametrize(
    ("key", "value", "label", "text"),
    [
        ("lowest_rate", 0.015, "Lowest rate", "1.5%"),
        ("lowest_rate", {"log": 0.02}, "Lowest rate", "2% as a log rate"),
        ("ladder", [0.01, 0.01, -0.005], "Ladder", "1% in 2024 to 2025, then -0.5%"),
        ("top_up_order", "oldest-first", "Top up order", "oldest first"),
        ("is_smoothed", True, "Is smoothed", "yes"),
        ("most_years", 50, "Most years", "50"),
    ],
)
def test_a_rule_without_labels_goes_by_its_names_and_types(monkeypatch, key, value, label, text):
    monkeypatch.setitem(RULES, "unlabelled", f"{__name__}:Unlabelled")
    words = SettingWords("unlabelled")
    assert (words.label(f"policy.{key}"), words.value(f"policy.{key}", value, 2024)) == (
        label,
        text,
    )


def test_rates_by_maturity_have_no_dates():
    text = SettingWords("fair-horizon").value("policy.spread", [0.01, 0.02], 2024)
    assert text == "1% in year 1, then 2%"


def test_a_warning_names_settings_in_words_unless_it_says_what_to_type():
    reworded = SettingWords("reserve-fund").without_keys
    assert reworded("--set policy.floor_rate is unused: see market.csv.") == (
        "The change to “Floor rate” is unused: see market.csv."
    )
    assert reworded("Use --set policy.floor_rate.") == "Use --set policy.floor_rate."


def test_each_shipped_rule_labels_its_keys_and_assumptions(kind):
    rule = rule_class(kind)
    assert set(rule.key_labels) == {*rule.model_fields, *rule.Assumptions.model_fields}


def test_every_key_that_reports_show_has_a_label():
    sections = {
        "basis": settings.BasisSettings,
        "settlement": settings.SettlementSettings,
        "survivors": settings.SurvivorSettings,
        "market": study_settings.MarketSettings,
        "population": study_settings.Population,
        "objective": study_settings.Objective,
        "accounts": study_settings.AccountSettings,
    }
    names = {f"{name}.{key}" for name, section in sections.items() for key in section.model_fields}
    assert names - LABELS.keys() == set()


def test_columns_line_up_whatever_the_size_of_amounts_and_letters():
    columns = {"Who": Notation.TEXT, "Sum": Notation.AMOUNT}
    table = ReportTable("", columns, [("見本", 123.45), ("Abcde", 9.87), ("Zero", 0)])
    assert table_lines(table)[2:] == ["見本   123.5", "Abcde    9.9", "Zero     0.0"]


def test_a_rules_long_table_of_texts_keeps_its_rows_and_fits_a_terminal():
    rows = [{"who": f"Employer {n} " + "and sons " * 15, "a": 0.1, "b": 0.2} for n in range(20)]
    labels, units = (
        {"who": "who", "a": "Rate", "b": "Rate"},
        {"who": "text", "a": "rate", "b": "rate"},
    )
    section = table_section(RuleTable("tests", "Tests", labels, units, rows))
    (table,) = section.parts
    lines = table_lines(table)
    assert lines[1].split() == ["Who", "Rate", "Rate"]
    assert sum(line.endswith("10.00%  20.00%") for line in lines) == 20
    assert max(map(len, lines)) <= 100
    assert "Employer 19" in document_page(Document("Sample", "", [], [section]))


@pytest.mark.slow
def test_a_study_shows_what_held_after_assume_set_and_an_amendment(tmp_path):
    plan = regulated_plan(tmp_path, regime=None)
    plan.value(2024, 0.05, assumptions={"inflation": [0.08, 0.03], "cut_years": 1})
    cdc.amend(plan.db, plan.scheme_file(retirement_age=67), from_year=2027)

    def studied(**changes):
        result = cdc.project(plan.db, years=5, scenarios=8, changes=changes)
        return result, cdc.write_study(result, tmp_path / "study.html")

    result, page = studied(**{"market.equity_return": 0.05})
    of_the_rule = [text for (text,) in table_of(page, "The rule").values()]
    assert "8% in 2025, then 3% (given at the last valuation)" in of_the_rule
    assert result.inputs.in_use["policy.cut_years"] == 3  # it was given for that valuation alone
    assert table_of(page, "Terms")["Retirement age"] == ["65; from 2027, 67"]
    markets = table_of(page, "Markets")
    assert markets["Mean return on equity"] == ["5% (set for this run)"]
    assert (markets["Share in equity"], markets["Interest rate at the start"]) == (["50%"], ["2%"])
    assert "Volatility of interest rates" not in markets
    assert "8% in 2025, then 3%" in cdc.as_text(result)

    result, page = studied(**{"policy.inflation": 0.01})
    assert result.inputs.assumed == []
    assert ["1% (set for this run)"] in table_of(page, "The rule").values()


@pytest.mark.slow
def test_studies_print_no_key():
    bams, size = PAPERS / "bams.toml", {"years": 10, "scenarios": 20}
    tried = {"policy.adjustment_speed": [0.2, 0.4], "market.equity_share": [0.3, 0.6]}
    variant = {"variants.slow": {"policy.adjustment_speed": 0.1}}
    optimum, sweep = cdc.optimise(bams, **size), cdc.sweep(bams, tried, **size)
    comparison = cdc.compare(bams, ["slow"], scenarios=8, changes=variant)
    for result in (optimum, sweep, comparison):
        text = " ".join(cdc.as_text(result).split())
        assert "speed of adjustment set to" in text
        assert not re.search(r"[a-z]_[a-z]|policy\.|market\.", text)
    assert "0.4 60%" in " ".join(cdc.as_text(sweep).split())
