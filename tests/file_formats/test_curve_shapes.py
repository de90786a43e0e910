"""Curves in the shapes that publishers give them, and what they say of themselves. All made up."""

import math

import pytest
from helpers import Plan, refused, run
from small_files import by, in_every_form, preview, text_file, workbook

import cdc

EIOPA = """Main menu,Euro,Denmark,Ireland,Liechtenstein,United Kingdom
,EUR_31_12_2022_SWP,DK_31_12_2022_SWP,IE_31_12_2022_SWP,LI_31_12_2022_SWP,UK_31_12_2022_OIS
LLP,20,20,20,10,50
1,0.01,0.02,0.03,0.04,0.05
10,0.011,0.021,0.031,0.041,0.051
"""
ECB = """KEY,FREQ,TIME_PERIOD,OBS_VALUE
YC.B.U2.EUR.4F.G_N_A.SV_C_YM.BETA0,B,2022-12-30,1.5
YC.B.U2.EUR.4F.G_N_A.SV_C_YM.IF_1Y,B,2022-12-30,9.5
YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_1Y,B,2022-12-29,0.15
YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_1Y,B,2022-12-30,0.1
YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_10Y6M,B,2022-12-30,0.2
"""
IN_MONTHS = """Sample zero-coupon yields
Annualized continuously-compounded yields in percentage points

,1 m,6 m,120 m
202211,1.1,1.2,
202212,2.1,2.2,2.3
"""
FED = """Series,Compounding Convention,Mnemonic(s)
Par yield,Coupon-Equivalent,SVENPYXX

Date,BETA0,SVENF01,SVENF02,SVENPY01,SVENPY02,SVENY01,SVENY02
2022-12-29,4.5,5.1,5.2,6.1,6.2,3.1,3.2
2022-12-30,4.5,5.1,5.2,6.1,6.2,4.1,4.2
2023-01-02,NA,NA,NA,NA,NA,NA,NA
"""
DESCRIBED = """Title,Zero-coupon yield 1 yr,Zero-coupon yield 10 yrs
Units,Per cent per annum,Per cent per annum
Multiplier:,1,1
2022-12-30,2.5,3.0
"""
TREASURY = "Date,3 Mo,6 Mo,1 Yr,2 Yr,5 Yr,10 Yr\n12/01/2022,3.0,3.0,4.0,4.0,5.0,5.0\n"


def bank(title, *days):
    return f",{title}\nMaturity\nyears:,1,10\n" + "".join(f"{day},1.5,2.5\n" for day in days)


def rates(file, **options):
    return by(preview("curve", file, **options), "rate", "maturity")


def continuous(percent):
    return {years: math.exp(rate / 100) - 1 for years, rate in percent.items()}


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (DESCRIBED, {}, {1: 0.025, 10: 0.03}),
        ("Maturity (days),rate\n73,0.01\n3650,0.02\n", {}, {0.2: 0.01, 10: 0.02}),
        (
            "observation_date,DGS6MO,DGS1\n2022-12-30,4.0,4.0\n",
            {"quotes": "par"},
            {0.5: 0.0404, 1: 0.0404},
        ),
        (
            "term,zero rate,discount factor\n1,0.03,0.970446\n10,0.04,0.67032\n",
            {},
            continuous({1: 3, 10: 4}),
        ),
        (
            "term,zero rate,discount factor\n1,0.03,0.970874\n10,0.04,0.675564\n",
            {},
            {1: 0.03, 10: 0.04},
        ),
        (EIOPA, {"country": "DK"}, {1: 0.02, 10: 0.021}),
        (EIOPA, {"country": "ie", "date": "31.12.2022"}, {1: 0.03, 10: 0.031}),
        (ECB, {"date": "2022-12-31"}, continuous({1: 0.1, 10.5: 0.2})),
        (IN_MONTHS, {"date": "2022-12"}, continuous({1 / 12: 2.1, 0.5: 2.2, 10: 2.3})),
        (FED, {"date": "2022-12-30"}, continuous({1: 4.1, 2: 4.2})),
        (bank("Sample spot curve", "2022-12-31"), {}, continuous({1: 1.5, 10: 2.5})),
        ("Maturity (months),Spot (%)\n6,1.5\n24,2.5\n", {}, {0.5: 0.015, 2: 0.025}),
        (
            "Tenor,Forward rate,Zero rate\n6M,0.05,0.01\n1Y6M,0.06,0.02\n",
            {},
            {0.5: 0.01, 1.5: 0.02},
        ),
        ("term,rate (%)\n1,1.5%\n", {}, {1: 0.015}),
        ("term,rate (%)\n1,0.15\n", {}, {1: 0.0015}),
        ("Yields in %\nDate,1Y,2Y\n2022-12-31,1.5%,2.5%\n", {}, {1: 0.015, 2: 0.025}),
        (
            "1,0.01\n2,0.02\n",
            {"no_header": True, "columns": {"maturity": "A", "rate": "B"}},
            {1: 0.01, 2: 0.02},
        ),
        (
            "Date,ZC025YR,ZC100YR,\n2022-12-30,0.01,0.02,\n2022-12-31,na,na,\n",
            {},
            continuous({0.25: 1, 1: 2}),
        ),
        (
            "CubeId,sample\n\nDate,D0,Value\n2022-11,1J,0.5\n2022-12,1J,0.4\n2022-12,30J,\n",
            {"date": "2022-12-31", "rates": "percent"},
            {1: 0.004},
        ),
        (
            "Date,Day,1Y,2Y\n2022-12-29,Thu,0.1,0.1\n2022-12-30,Fri,0.01,0.02\n",
            {"date": "2022-12-30"},
            {1: 0.01, 2: 0.02},
        ),
        (
            "sveny01,sveny02,date\n1.0,2.0,2022-12-30\n3.0,4.0,2022-11-30\n",
            {"date": "2022-12"},
            continuous({1: 1, 2: 2}),
        ),
        ("term,rate (bp)\n1,150\n", {}, {1: 0.015}),
        ("term,Discount factor\n0,1\n2,0.64\n", {}, {2: 0.25}),
        ("Compounded semi-annually\nterm,rate\n1,0.1\n", {}, {1: 0.1025}),
        ("term,2022-11-30,2022-12-31\n1,0.01,0.02\n", {"date": "2022-11-30"}, {1: 0.01}),
        ("date,term,rate\n2022-11-30,1,0.01\n2022-12-31,1,0.02\n", {"date": "2022-12"}, {1: 0.02}),
        ("Spot rates\nterm,EUR,GBP\n1,0.01,0.02\n2,0.03,\n", {"table": "GBP"}, {1: 0.02}),
        ("maturity,1Y,2Y\nforward,0.05,0.06\nspot,0.01,0.02\n", {}, {1: 0.01, 2: 0.02}),
    ],
)
def test_each_shape_in_every_form(tmp_path, content, options, expected):
    for file in in_every_form(tmp_path, content):
        assert rates(file, **options) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("content", "options", "code", "words", "followed", "at_1"),
    [
        (EIOPA, {"country": "King"}, "not-found", ["(UK)"], {"country": "UK"}, 0.05),
        (
            EIOPA,
            {"country": "Euro", "date": "2025-12-31"},
            "not-found",
            ["curve of 2022-12-31"],
            {"country": "Euro"},
            0.01,
        ),
        ("term,rate (%)\n1,2.5\n", {"rates": "decimal"}, "bad-file", ["Leave out"], {}, 0.025),
        (
            "term,rate\n6,0.01\n12,0.02\n24,0.03\n60,0.04\n",
            {},
            "ambiguous",
            ["--maturities months"],
            {"maturities": "months"},
            0.02,
        ),
        (
            "The inflation curve is overleaf\nterm,rate\n1,0.02\n",
            {},
            "bad-file",
            ["overleaf", "--quotes spot"],
            {"quotes": "spot"},
            0.02,
        ),
        (
            "Continuously compounded\nterm,rate\n1,0.1\n",
            {"compounding": "yearly"},
            "bad-file",
            ["'Continuously compounded'"],
            {},
            math.exp(0.1) - 1,
        ),
        (
            "Date,6,12\n2022-12-31,0.01,0.02\n",
            {},
            "ambiguous",
            ["--maturities"],
            {"maturities": "months"},
            0.02,
        ),
        (
            "A title\n\nLaufzeit,Wert\n1,0.02\n",
            {},
            "bad-file",
            ["'Laufzeit', 'Wert'", "--column rate="],
            {"columns": {"rate": "Wert"}},
            0.02,
        ),
        ("Yields in %\nterm,rate\n1,0.1\n", {}, "ambiguous", ["%"], {"rates": "percent"}, 0.001),
    ],
)
def test_advice_leads_to_the_right_rates(tmp_path, content, options, code, words, followed, at_1):
    file = text_file(tmp_path, content)
    with refused(code, *words):
        rates(file, **options)
    assert rates(file, **followed)[1] == pytest.approx(at_1)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (bank("Sample instantaneous forward curve", "2022-12-31"), ["forward curve'"]),
        (bank("Sample implied inflation spot curve", "2022-12-31"), ["inflation"]),
        ("term,Forward rate\n1,0.02\n", ["'Forward rate'"]),
        ("term,rate\n1,0.02\nten,0.03\n", ["row 3", "'ten'"]),
        ("Date,1Y,2Y\n2022-12-31,0.01,0.02\nlater,0.01,0.02\n", ["row 3", "'later'"]),
        ("Date,1Y,2Y\n2022-12-31,0.01,#N/A\n", ["row 2", "#N/A"]),
    ],
)
def test_what_is_no_zero_curve_is_refused(tmp_path, content, words):
    with refused("bad-file", *words):
        rates(text_file(tmp_path, content))


@pytest.mark.parametrize(
    ("title", "at_10"),
    [
        ("Continuous Casting Staff Scheme", 0.04),
        ("Converted from continuously compounded rates", 0.04),
        ("Not continuously compounded", 0.04),
        ("Source: semi-annual report", 0.04),
        ("Supplied by Forward Partners Ltd", 0.04),
        ("Forward rates are held flat after 30 years", 0.04),
        ("Par Hotels Pension Plan", 0.04),
        ("Discount curve from swap rates", 0.04),
        ("Discount factors and rates", 0.04),
        ("Terms reviewed every 12 months", 0.04),
        ("Compounding: continuous", math.exp(0.04) - 1),
        ("Zero rates (continuous)", math.exp(0.04) - 1),
        ("Semi-annual zero rates", 1.02**2 - 1),
        ("Compounded quarterly", 1.01**4 - 1),
    ],
)
def test_a_title_counts_only_for_what_it_says_of_the_rates(tmp_path, title, at_10):
    file = text_file(tmp_path, title + "\nmaturity,rate\n1,0.03\n10,0.04\n")
    assert rates(file)[10] == pytest.approx(at_10)


def test_what_a_title_only_mentions_is_quoted(tmp_path):
    file = text_file(tmp_path, "Derived from forward rates\nmaturity,rate\n1,0.03\n")
    assert "'Derived from forward rates'" in preview("curve", file).warnings[0]
    assert preview("curve", file, quotes="spot").warnings == []


def test_an_option_cannot_alter_a_publishers_convention(tmp_path):
    options = {"country": "Kingdom", "rates": "percent", "compounding": "continuous"}
    found = preview("curve", text_file(tmp_path, EIOPA), **options)
    assert found.rows.rate.tolist() == [0.05, 0.051]
    for words in ("'United Kingdom'", "--rates percent is unused", "continuous is unused"):
        assert any(words in warning for warning in found.warnings)


def test_a_publishers_layout_may_hold_a_users_own_figures(tmp_path):
    in_percent = text_file(tmp_path, EIOPA.replace("1,0.01,", "1,1.5,").replace("0.011", "2.5"))
    assert rates(in_percent, country="Euro", rates="percent") == {1: 0.015, 10: 0.025}
    assert rates(text_file(tmp_path, TREASURY), quotes="spot", compounding="yearly")[10] == 0.05


def test_par_yields_are_refused_or_converted(tmp_path):
    file = text_file(tmp_path, TREASURY)
    with refused("bad-file", "US Treasury", "--quotes par"):
        rates(file)
    zero = rates(file, quotes="par", date="2022-12-01")
    for years, coupon in ((1, 0.02), (10, 0.025)):
        prices = [(1 + zero[half / 2]) ** (-half / 2) for half in range(1, 2 * years + 1)]
        assert coupon * sum(prices) + prices[-1] == pytest.approx(1)


# In a valuation


def opened(plan, curve, **options):
    balances = plan.file("member_id,pension", [("A", 1000)])
    assumptions = {"price_index": 100} if plan.settings["policy"].get("indexed") else None
    return cdc.open_scheme(
        plan.db,
        balances,
        assets=15_000,
        curve=curve,
        curve_options=cdc.FileOptions(**options),
        assumptions=assumptions,
        dry_run=True,
    )


def pensioner(folder, policy=None, **settings):
    plan = Plan(folder, "fair-horizon", policy, **settings)
    plan.members(A=70)
    return plan


def test_the_curve_must_be_of_the_years_end(tmp_path):
    plan = pensioner(tmp_path, year_end="03-31")
    days = ("2021-12-31", "2022-03-28", "2022-03-29", "2022-04-01")
    file = workbook(tmp_path, **{"4. spot curve": bank("Sample nominal spot curve", *days)})
    assert "2022-03-29" in opened(plan, file).basis["curve"]
    with refused("wrong-year", "2021-12-31", "2022-03-31", "--accept-curve-date"):
        opened(plan, file, date="2021-12-31")
    nearby = opened(plan, file, date="2022-04-01")
    assert any("the curve is of 2022-04-01" in warning for warning in nearby.warnings)
    meant = opened(plan, file, date="2021-12-31", accept_curve_date=True)
    assert any("2021-12-31" in warning for warning in meant.warnings)


def test_a_date_in_a_title_counts_but_not_that_of_the_download(tmp_path):
    plan = pensioner(tmp_path)
    rows = "\nmaturity,rate\n1,0.02\n"
    with refused("wrong-year", "2021-12-31"):
        opened(plan, text_file(tmp_path, "Zero curve as at 31 December 2021" + rows))
    opened(plan, text_file(tmp_path, "Downloaded on 14 February 2023" + rows))
    undated = opened(plan, text_file(tmp_path, rows), date="2022-12-31")
    assert any("unused" in warning and "--date" in warning for warning in undated.warnings)


def test_an_older_curve_is_accepted_on_the_command_line(tmp_path):
    plan = pensioner(tmp_path)
    plan.open(15_000, "pension", ("A", 1000))
    file = text_file(tmp_path, EIOPA)
    command = [
        "value",
        "2023",
        "--db",
        plan.db,
        "--return",
        "0",
        "--curve",
        file,
        "--country",
        "DK",
    ]
    assert run(*command).exit_code != 0
    assert run(*command, "--accept-curve-date").exit_code == 0
    assert cdc.verify(plan.db).ok


@pytest.mark.parametrize(
    ("indexed", "right", "wrong"), [(0, "nominal", "real"), (1, "real", "nominal")]
)
def test_a_real_curve_is_for_indexed_benefits_only(tmp_path, indexed, right, wrong):
    plan = pensioner(tmp_path, {"indexed": bool(indexed)})
    opened(plan, text_file(tmp_path, bank(f"Sample {right} spot curve", "2022-12-31")))
    with refused("bad-file", f"'Sample {wrong} spot curve'", f"Give a {right} curve"):
        opened(plan, text_file(tmp_path, bank(f"Sample {wrong} spot curve", "2022-12-31")))
    both = text_file(tmp_path, "term,nominal spot,real spot\n1,0.03,0.01\n")
    assert f"{right} spot" in opened(plan, both).basis["curve"]


def test_a_schemes_settings_give_way_to_what_a_file_says(tmp_path):
    plan = pensioner(tmp_path, files={"rates": "percent", "compounding": "continuous"})
    curve = opened(plan, text_file(tmp_path, EIOPA), country="Euro").basis["curve"]
    assert "compounded yearly" in curve
