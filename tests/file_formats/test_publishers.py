"""Publishers' files, unedited. Each check value was read from the file itself."""

import csv
import math

import numpy as np
import pytest
from helpers import Plan, public_data, refused

import cdc

ONS = "mortality/nationallifetables3yearuk.xlsx"
SSA = "mortality/PerLifeTables_M_Hist_TR2020.csv"
DAV = "mortality/Germany_Annuities_DAV2004R.csv"
EIOPA = "curves/EIOPA_RFR_20241231_Term_Structures.xlsx"
BANK = "curves/GLC_Nominal_month_end_2016_to_present.xlsx"


def preview(kind, name, interest=None, **options):
    file = public_data(name)
    return cdc.preview(kind, file, options=cdc.FileOptions(**options), interest=interest)


def indexed(found):
    """A preview's rows, by its first column."""
    return found.rows.set_index(found.rows.columns[0])


@pytest.mark.parametrize(
    ("name", "options", "q65"),
    [
        ("mortality/t2386.xml", {}, 0.011239),
        ("mortality/t2382.xml", {}, 0.007944),
        ("mortality/t3534.xml", {}, 0.01083),
        ("mortality/t2360.xml", {}, 0.014243),
        ("mortality/t2360.xml", {"select_age": 65}, 0.009864),
        ("mortality/t3123.xml", {"table": "healthy annuitant"}, 0.011013),
        ("mortality/t1439.xml", {}, 0.012),
        (DAV, {"sex": "male", "table": "Aggregattafel, 2. Ordnung"}, 0.010533),
        (DAV, {"sex": "female", "table": "Aggregattafel, 2. Ordnung"}, 0.005783),
        (ONS, {"sheet": "2017-2019", "sex": "women"}, 0.007988),
        (SSA, {"year": 2017}, 0.016013),
        ("mortality/HMD_USA_mltper_1x1.txt", {"year": 2022}, 0.01780),
    ],
)
def test_life_tables(name, options, q65):
    assert indexed(preview("mortality", name, **options)).qx[65] == q65


def test_the_ons_table_is_closed_and_says_so():
    found = preview("mortality", ONS, year=2019, sex="male")
    rows = indexed(found)
    assert rows.qx[65] == 0.012025
    assert "q(101) = 1" in found.description
    # The ONS lets those who reach 101 live on, which adds a little.
    assert rows.life_expectancy[65] == pytest.approx(18.76, abs=0.015)


def test_our_annuities_are_the_ssas_at_all_ages():
    # The SSA lets q rise on past the last age that it prints.
    rows = indexed(preview("mortality", SSA, interest=0.023, year=2017, closing="extend"))[:120]
    lines = csv.reader(public_data(SSA).read_text().splitlines())
    # Each line ends with the SSA's own annuities, a(x) and 12a(x).
    yearly, monthly = np.array([row[12:14] for row in lines if row[0] == "2017"], float).T
    assert yearly[65] == 14.6344
    assert monthly[65] == 170.11
    assert rows.annuity.to_numpy() == pytest.approx(yearly, abs=1e-4)
    # Its monthly figure is Woolhouse's 12 (ä - 11/24), and ours spreads deaths evenly. The two
    # differ by less than i/6 of a month's payment for each of the twelve.
    assert 12 * rows.annuity.to_numpy() - 5.5 == pytest.approx(monthly, abs=0.0062)
    assert 12 * rows.annuity_monthly.to_numpy() == pytest.approx(
        monthly, abs=12 * 0.023 / 6 + 0.005
    )


def test_an_improvement_scale():
    rows = indexed(preview("improvement", "mortality/t3610.xml"))
    assert rows[rows.year == 2020].rate[65] == -0.0025


def test_a_scale_that_writes_a_fall_as_negative():
    assert indexed(preview("improvement", "mortality/t1441.xml")).rate[65] == 0.0329


def test_a_scale_of_ages_by_years():
    name = "mortality/mortality-improvement-scale-mp-2018-rates.xlsx"
    rates = preview("improvement", name, sex="male").rows.set_index(["age", "year"]).rate
    assert [rates[65, year] for year in (1951, 2020, 2034)] == [0.0082, 0.0005, 0.01]
    assert rates.index[0] == (20, 1951)


def test_the_davs_trend():
    name = "mortality/Germany_Annuities_DAV2004R_Trends.csv"
    assert indexed(preview("improvement", name, sex="m", table="1. Ordnung")).rate[65] == 0.02591357


@pytest.mark.slow
@pytest.mark.parametrize(("sex", "q65"), [("male", 0.0110336004), ("female", 0.0072462481)])
def test_the_dutch_projected_table(sex, q65):
    rows = preview("mortality", "mortality/AG2022.xlsx", sex=sex).rows.set_index(["age", "year"])
    assert rows.qx[65, 2022] == pytest.approx(q65, abs=1e-10)


@pytest.mark.parametrize(("country", "at_10"), [("Euro", 0.02267), ("UK", 0.04072)])
def test_eiopas_curves(country, at_10):
    rows = indexed(preview("curve", EIOPA, country=country))
    assert rows.rate[10] == pytest.approx(at_10, abs=1e-12)


def test_the_bank_of_englands_curve():
    found = preview("curve", BANK, date="2021-12-31")
    assert indexed(found).rate[10] == pytest.approx(math.expm1(0.00978541), abs=1e-8)
    assert "continuously" in found.description
    assert "40 years" in found.description


def test_single_bundesbank_series():
    assert indexed(preview("history", "market/BBK01.WU3141.csv")).value["2003-03"] == 2423.87
    assert indexed(preview("history", "market/BBK01.WU046A.csv")).value["2015-01"] == 473.21


def test_joined_bundesbank_series_give_the_clean_history():
    codes = ("WU3141", "WU046A", "SU0310", "SU0101")
    files = [public_data(f"market/BBK01.{code}.csv") for code in codes]
    joined = indexed(cdc.preview("history", files))
    clean = indexed(preview("history", "market/germany.csv"))
    assert joined.index.tolist() == clean.index.tolist()
    assert joined.to_numpy() == pytest.approx(clean.to_numpy())


def test_frenchs_factors():
    rows = indexed(preview("history", "market/F-F_Research_Data_Factors.CSV"))
    excess_returns = rows.equity.pct_change() - rows.bonds.pct_change()
    assert excess_returns["2008-10"] == pytest.approx(-0.1723)


@pytest.mark.parametrize(
    ("kind", "name", "options", "words"),
    [
        ("mortality", "mortality/t3123.xml", {}, ["--table", "Employee", "Disabled"]),
        ("mortality", ONS, {}, ["--sheet", "2017-2019"]),
        ("mortality", ONS, {"sheet": "2017-2019"}, ["--sex", "female"]),
        ("mortality", SSA, {}, ["--year", "1900", "2017"]),
        ("curve", EIOPA, {}, ["--country", "Euro"]),
        ("curve", BANK, {}, ["--date", "2016-01-31"]),
    ],
)
def test_a_choice_that_is_needed_is_listed(kind, name, options, words):
    with refused("ambiguous", *words):
        preview(kind, name, **options)


def test_a_scheme_is_valued_on_publishers_files(tmp_path):
    tables = {
        "male": str(public_data("mortality/t2386.xml")),
        "female": {"file": str(public_data(ONS)), "sheet": "2017-2019", "sex": "female"},
    }
    plan = Plan(
        tmp_path,
        "fair-horizon",
        basis={
            "mortality": tables,
            "improvement": str(public_data("mortality/t3610.xml")),
            "base_year": 2018,
        },
    )
    plan.members(A=70)
    opened = cdc.open_scheme(
        plan.db,
        plan.file("member_id,pension", [("A", 1000)]),
        assets=15_000,
        curve=public_data(EIOPA),
        curve_options=cdc.FileOptions(country="Euro", accept_curve_date=True),
    )
    assert "S1PMA" in opened.basis["mortality (men)"]
    assert "Euro" in opened.basis["curve"]
    assert any("unknown sex" in warning for warning in opened.warnings)
    assert cdc.verify(plan.db).ok
