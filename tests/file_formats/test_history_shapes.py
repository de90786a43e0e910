"""Histories of levels and of returns, and scenarios. All are made up."""

import math

import publishers_shapes as shapes
import pytest
from helpers import refused
from small_files import by, in_every_form, preview, text_file

from file_formats.reading.options import FileOptions
from file_formats.reading.source import load_source
from projection.markets.files import read_scenarios

COUNTRIES = """year,country,iso,cpi,eq_tr,bond_tr,bill_rate
2030,Sampleland,SAM,100,,0.01,0.01
2031,Sampleland,SAM,102,0.3,0.01,0.01
2032,Sampleland,SAM,104,0.1,0.02,0.02
2033,New Sampleland,SAM,106,-0.2,0.03,0.03
2031,Otherland,OTH,100,0.5,0.5,0.05
"""
BARE_RETURNS = "Year,Equity,Bonds,Cash\n2031,10,5,1\n2032,-20,4,2\n"


def equity(file, **options):
    return by(preview("history", file, **options), "equity", "month")


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (
            "Year,Equity,Bonds,Cash\n2031,110,101,0.01\n2030,100,100,0.01\n",
            {},
            {"2030-12": 100, "2031-12": 110},
        ),
        (
            "Year,Stocks,Bonds,Cash\n2031,10%,5%,1%\n2032,20%,4%,2%\n2031-2032,15%,4.5%,1.5%\n",
            {},
            {"2030-12": 1, "2031-12": 1.1, "2032-12": 1.32},
        ),
        (
            "Yearly returns in percent\n" + BARE_RETURNS,
            {},
            {"2030-12": 1, "2031-12": 1.1, "2032-12": 0.88},
        ),
        (
            "Year,S&P 500 (includes dividends),3-month T.Bill,US T. Bond (10-year)\n"
            "2031,0.1,0.03,0.01\n2032,-0.2,0.03,0.04\n",
            {},
            {"2030-12": 1, "2031-12": 1.1, "2032-12": 0.88},
        ),
        (
            "Date,Equity,Bonds,Cash\n2030.09,100,100,0.01\n2030.1,101,100,0.01\n",
            {},
            {"2030-09": 100, "2030-10": 101},
        ),
        (
            "Total returns in percent\nYear,Equity,Bonds,Cash\n2030,100,100,1\n2031,110,101,1\n",
            {},
            {"2030-12": 100, "2031-12": 110},
        ),
        (
            "Log returns\nYear,Equity,Bonds,Cash\n2031,0.1,0.01,0\n2032,-0.2,0.01,0\n",
            {},
            {"2030-12": 1, "2031-12": math.exp(0.1), "2032-12": math.exp(-0.1)},
        ),
        (COUNTRIES, {"country": "SAM"}, {"2031-12": 1.3, "2032-12": 1.43, "2033-12": 1.144}),
        (
            "Year,Month,Equity,Bonds,Cash\n2030,12,100,100,0.01\n2031,1,101,100,0.01\n",
            {},
            {"2030-12": 100, "2031-01": 101},
        ),
        (
            "Quarter,Equity,Bonds,Cash\n2030Q4,100,100,0.01\n2031Q1,101,100,0.01\n",
            {},
            {"2030-12": 100, "2031-03": 101},
        ),
    ],
)
def test_each_shape_in_every_form(tmp_path, content, options, expected):
    for file in in_every_form(tmp_path, content):
        assert equity(file, **options) == pytest.approx(expected)


def test_figures_that_may_be_returns_are_asked_about(tmp_path):
    file = text_file(tmp_path, BARE_RETURNS)
    with refused("ambiguous", "--series returns"):
        equity(file)
    with refused("ambiguous", "--rates percent"):
        equity(file, series="returns")
    rows = preview("history", file, series="returns", rates="percent").rows
    assert rows.equity.tolist() == pytest.approx([1, 1.1, 0.88])
    # Cash earns 1% in 2031, which is the step after the first row.
    assert rows.cash_rate.tolist()[:2] == [0.01, 0.02]


def test_returns_that_are_all_positive_are_not_taken_for_levels(tmp_path):
    file = text_file(tmp_path, "Year,Equity,Bonds,Cash\n2031,0.15,0.08,0\n2032,0.12,0.06,0\n")
    with refused("ambiguous", "0.15, 0.12"):
        equity(file)
    assert equity(file, series="levels") == {"2031-12": 0.15, "2032-12": 0.12}
    with refused("bad-file", "'15%'"):
        equity(text_file(tmp_path, file.read_text().replace("0.15", "15%")), series="levels")


def test_small_figures_beside_returns_are_asked_about(tmp_path):
    content = "Year,Equity,Bonds,Cash\n2031,10%,5,0\n2032,20%,4,0\n"
    with refused("ambiguous", "'index' in its header", "--series returns"):
        equity(text_file(tmp_path, content))
    found = preview("history", text_file(tmp_path, content), series="returns", rates="percent")
    assert found.rows.bonds.tolist() == pytest.approx([1, 1.05, 1.092])
    found = preview("history", text_file(tmp_path, content.replace("Bonds", "Bond index")))
    assert found.rows.bonds.tolist() == [5, 4]


def yearly(folder, equities, bonds, header="Year,Equity,Bonds,Cash", cash=None):
    rows = zip(equities, bonds, cash or [0.01] * len(bonds), strict=True)
    lines = [",".join(map(str, (year, *row))) for year, row in enumerate(rows, 2031)]
    return text_file(folder, "\n".join([header, *lines]))


@pytest.mark.parametrize("repeats", [1, 5])
def test_steady_returns_in_percent_are_not_taken_for_levels(tmp_path, repeats):
    file = yearly(tmp_path, [7, 8, 6.5, 7.5] * repeats, [4, 4.2, 3.9, 4.1] * repeats)
    with refused("ambiguous", "7, 8, 6.5", "--series returns"):
        equity(file)
    assert equity(file, series="returns", rates="percent")["2032-12"] == pytest.approx(1.07 * 1.08)


def test_factors_of_growth_are_not_taken_for_levels(tmp_path):
    with refused("ambiguous", "may be returns"):
        equity(yearly(tmp_path, [1, 1.1, 0.95, 1.2] * 3, [1, 1.04, 1.01, 1.05] * 3))


def test_small_levels_are_known_by_their_base_or_their_course(tmp_path):
    for base in (1, 10):
        found = preview("history", yearly(tmp_path, [base, base * 0.8], [base, base]))
        assert (found.rows.equity.tolist(), found.warnings) == ([base, base * 0.8], [])
    falling = [20 - step for step in range(12)]
    found = preview("history", yearly(tmp_path, falling, falling[::-1]))
    assert found.rows.equity.tolist() == falling
    assert "read as the levels" in found.warnings[0]
    assert "equity from the levels in 'Equity'" in found.description


def test_yields_are_no_bond_index_and_an_index_is_no_cash_rate(tmp_path):
    levels = [100, 102, 104]
    file = yearly(tmp_path, levels, [4.1, 4.2, 4.3], "Year,Equity,Bond yield,Cash")
    with refused("bad-file", "Bond yield", "total-return index"):
        equity(file, columns={"bonds": "Bond yield"})
    with refused("bad-file", "column Cash", "levels of an index"):
        equity(yearly(tmp_path, levels, levels, cash=levels), rates="percent")


def test_a_total_return_index_is_a_level(tmp_path):
    file = text_file(tmp_path, "Year,Total return,Bonds,Cash\n2031,100,100,0\n2032,112,101,0\n")
    assert equity(file, columns={"equity": "Total return"})["2032-12"] == 112


@pytest.mark.parametrize("title", ["Made from Mkt-RF and RF", "Mkt-RF,plus RF"])
def test_a_history_may_mention_frenchs_factors(tmp_path, title):
    rows = "\ndate,equity,bonds,cash_rate\n2030-12,100,100,0\n2031-01,101,100,0\n"
    assert equity(text_file(tmp_path, title + rows))["2031-01"] == 101


def test_bundesbank_series_go_by_their_titles_and_need_values(tmp_path):
    bonds = shapes.bundesbank(tmp_path, "bonds", "points", {"2031-01": "100", "2031-02": "101"})
    shares = shapes.bundesbank(tmp_path, "shares", "points", {"2031-01": "10", "2031-02": "12"})
    money = shapes.bundesbank(tmp_path, "money", "% p.a.", {"2031-01": "1", "2031-02": "1"})
    assert equity([bonds, shares, money]) == {"2031-01": 10, "2031-02": 12}
    empty = shapes.bundesbank(tmp_path, "empty", "% p.a.", {"2031-01": "."})
    with refused("bad-file", "EMPTY", "no month with a value"):
        equity([shares, bonds, empty])


def scenarios(folder, rows, **options):
    file = text_file(folder, "scenario,year,equity\n" + "".join(rows))
    return read_scenarios(load_source(file), FileOptions(**options))


def test_scenarios_of_factors_are_not_taken_for_returns(tmp_path):
    rows = [f"1,{year},1.05\n" for year in range(30)]
    with refused("ambiguous", "1.05 as 0.05"):
        scenarios(tmp_path, rows)
    assert scenarios(tmp_path, rows, rates="percent").returns.equity[0, 0] == pytest.approx(
        0.010445, 1e-4
    )


def test_few_scenario_rows_that_span_many_years_are_refused(tmp_path):
    with refused("bad-file", "scenario 1 has no row for year 0"):
        scenarios(tmp_path, [f"{name},{3000 * (name % 2)},0.05\n" for name in range(20_000)])
