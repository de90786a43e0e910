"""Life tables and improvement scales in the shapes that publishers give them. All are made up."""

import math

import pytest
from helpers import Plan, refused
from small_files import by, continental, in_every_form, preview, text_file, workbook, xtbml

import cdc

TWO_ROWS = """Sample Headcount-Weighted Tables

,Females,,,Males,
Age,Employee,Healthy Retiree,,Employee,Healthy Retiree
63,0.002,,,0.004,
64,0.003,0.006,,0.005,0.01
65,,0.007,,,0.011
"""
FOUR_ROWS = """,Selekt,Selekt,Aggregat,Aggregat,Aggregat,Aggregat
,qx(2001),qx(2001),qx(2001),qx(2001),qx(2001),qx(2001)
,2. Ordnung,,2. Ordnung,,1. Ordnung,
Alter,Männer,Frauen,Männer,Frauen,Männer,Frauen
64,0.011,0.012,0.013,0.014,0.015,0.016
65,0.021,0.022,0.023,0.024,0.025,0.026
"""
CENTRED = """,,Males,,,Females,
Age,qx,lx,ex,qx,lx,ex
64,0.01,1000,20.5,0.005,1000,22.5
65,0.02,990,19.5,0.006,995,21.5
"""
TWO_AGES = """Males,,,Females,
age,qx,,age,qx
64,0.01,,64,0.005
65,0.02,,65,0.006
"""
STACKED = """Sample tables
Men
Age,qx
64,0.01
65,0.02

Women
Age,qx
64,0.005
65,0.006
"""
DATABASE = """indicator,sex,age,geo,TIME_PERIOD,OBS_VALUE,flag,decimals
Life expectancy,F,Y64,AA,2030,22.5,,3
Life expectancy,F,Y_GE65,AA,2030,21.5,,3
Probability of dying,F,Y64,AA,2030,0.005,p,3
Probability of dying,F,Y_GE65,AA,2030,0.006,,3
Probability of dying,F,Y64,BB,2030,0.007,,3
Probability of dying,F,Y_GE65,BB,2030,0.008,,3
"""
YEARS_ACROSS = """gender,x,2030,2031,2032+
M,64,0.011,0.012,0.013
M,65,0.021,0.022,0.023
F,64,0.001,0.002,0.003
F,65,0.004,0.005,0.006
"""
AGES_ACROSS = "Sample death probabilities\nYear,64,65\n2030,0.011,0.021\n2031,0.012,0.022\n"
BY_ISSUE_AGE = """Issue Age,1,2,Ult.,Att. Age
62,0.001,0.002,0.03,64
63,,0.004,0.04,65
64,0.005,0.006,0.05,66
"""
BY_AGE_REACHED = """Age x,Duration 0,Duration 1,Durations 2+
63,0.001,,
64,0.002,0.003,0.03
65,,0.004,0.04
"""
SCALE = """Sample scale - Male
,2030,2031,2032+
≤ 64,-0.001,0.002,0.003
65,0.004,0.005,0.006
"""
RISING = "".join(f"{age},{0.001 * 1.1 ** (age - 60):.5f}\n" for age in range(60, 101))


def qx(file, **options):
    return by(preview("mortality", file, **options), "qx", "age")


def falls(file, **options):
    return preview("improvement", file, **options).rows.rate.tolist()


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (TWO_ROWS, {"sex": "male", "table": "healthy retiree"}, {64: 0.01, 65: 0.011}),
        (TWO_ROWS, {"sex": "f", "columns": {"qx": "Employee"}}, {63: 0.002, 64: 0.003}),
        (TWO_ROWS, {"table": "Males, Employee"}, {63: 0.004, 64: 0.005}),
        (FOUR_ROWS, {"sex": "female", "table": "2. Ordnung Aggregat"}, {64: 0.014, 65: 0.024}),
        (FOUR_ROWS, {"sex": "male", "table": "3"}, {64: 0.015, 65: 0.025}),
        (FOUR_ROWS, {"columns": {"qx": "E"}}, {64: 0.014, 65: 0.024}),
        (
            "64,0.01\n65,0.02\n",
            {"no_header": True, "columns": {"age": "1", "qx": "2"}},
            {64: 0.01, 65: 0.02},
        ),
        ("Age,Males (%),Females (%)\n64,1.5%,0.5%\n", {"sex": "male"}, {64: 0.015}),
        (DATABASE, {"table": "AA", "columns": {"qx": "OBS_VALUE"}}, {64: 0.005, 65: 0.006}),
        ("age,qx\n6.4e+01,1.0e-02\n", {}, {64: 0.01}),
        (CENTRED, {"sex": "male"}, {64: 0.01, 65: 0.02}),
        (TWO_AGES, {"sex": "female"}, {64: 0.005, 65: 0.006}),
        (STACKED, {"sex": "female"}, {64: 0.005, 65: 0.006}),
        (STACKED, {"sex": "male"}, {64: 0.01, 65: 0.02}),
        (DATABASE, {"table": "BB"}, {64: 0.007, 65: 0.008}),
        (YEARS_ACROSS, {"sex": "male", "year": 2032}, {64: 0.013, 65: 0.023}),
        (YEARS_ACROSS, {"sex": "female", "columns": {"qx": "2031"}}, {64: 0.002, 65: 0.005}),
        (AGES_ACROSS, {"year": 2031}, {64: 0.012, 65: 0.022}),
        (BY_ISSUE_AGE, {}, {64: 0.03, 65: 0.04, 66: 0.05}),
        (BY_ISSUE_AGE, {"select_age": 63}, {64: 0.004, 65: 0.04, 66: 0.05}),
        (BY_AGE_REACHED, {"select_age": 63}, {63: 0.001, 64: 0.003, 65: 0.04}),
        ("Age,qx (men),qx (women)\n64,0.01,0.02\n", {"sex": "female"}, {64: 0.02}),
        ("Titel\n\nAlter,Tafel M,Tafel F\n64,0.01,0.02\n", {"sex": "female"}, {64: 0.02}),
        ("Age,qx (‰)\n64,9.5\n65,10.5\n", {}, {64: 0.0095, 65: 0.0105}),
        ("Age,1000 qx\n20,0.5\n", {}, {20: 0.0005}),
        ("Rates per 100000\nAge,qx\n64,950\n65,1050\n", {}, {64: 0.0095, 65: 0.0105}),
        ("Survivors per 100000\nAge,qx,lx\n64,0.01,100000\n", {}, {64: 0.01}),
        ("Age,lx,Lx\n64,1000,995\n65,990,940\n66,891,800\n", {}, {64: 0.01, 65: 0.1}),
        ("Age,px\n64-65,0.99\n65 and over,0\n", {}, {64: 0.01, 65: 1}),
        ("Age,mx\n64,0.02\n", {}, {64: pytest.approx(1 - math.exp(-0.02))}),
    ],
)
def test_each_shape_in_every_form(tmp_path, content, options, expected):
    for file in in_every_form(tmp_path, content):
        assert qx(file, **options) == expected


@pytest.mark.parametrize(
    ("content", "options", "code", "words", "followed", "expected"),
    [
        (TWO_ROWS, {}, "ambiguous", ["--sex"], {"table": "Males Employee"}, 0.005),
        (
            TWO_ROWS,
            {"sex": "male", "table": "Retiree"},
            "not-found",
            ["2: Healthy Retiree"],
            {"sex": "male", "table": "2: Healthy Retiree"},
            0.01,
        ),
        ("age,qx\n64,9.5\n", {}, "ambiguous", ["per-mille"], {"rates": "per-mille"}, 0.0095),
        ("age,qx (‰)\n64,9.5\n", {"rates": "percent"}, "bad-file", ["‰", "Leave out"], {}, 0.0095),
        (
            "A title\n\nAlter,Wert\n64,0.01\n",
            {},
            "bad-file",
            ["row 3", "'Alter', 'Wert'", "--column qx="],
            {"columns": {"qx": "Wert"}},
            0.01,
        ),
        (
            "age,qx\n64,1000000\n65,990000\n",
            {},
            "ambiguous",
            ["--column lx='qx'"],
            {"columns": {"lx": "qx"}},
            0.01,
        ),
        (
            "age,qx\n63,0.995\n64,0.99\n65,0.98\n",
            {},
            "bad-file",
            ["--column px='qx'"],
            {"columns": {"px": "qx"}},
            0.01,
        ),
        ("Male lives\nage,qx\n64,0.01\n", {"sex": "f"}, "not-found", ["'Male lives'"], {}, 0.01),
        ("age,qx\n64,0.01\n", {"select_age": 64}, "not-found", ["no select rates"], {}, 0.01),
    ],
)
def test_advice_leads_to_the_right_rates(
    tmp_path, content, options, code, words, followed, expected
):
    file = text_file(tmp_path, content)
    with refused(code, *words):
        qx(file, **options)
    assert qx(file, **followed)[64] == expected


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("age,qx\n6O,0.01\n61,0.02\n", ["row 2", "'6O'"]),
        ("age,qx\n60,0.01\n61,0.02\n,0.03\n", ["row 4"]),
        ("age,qx\n60,0.01\n61,\n", ["row 3", "empty"]),
        ("age,qx,age,qx\n60,0.01,62,0.03\n61,0.02,63,\n", ["row 3", "empty"]),
        ("age,qx\n60,0.01\n61,0,02\n", ["row 3", "more cells"]),
        ("age,qx\n60,0.01\n60,0.02\n", ["row 3", "twice"]),
        ("age,qx\n0,0.01\n1-4,0.02\n", ["'1-4'", "each age"]),
        ("age,2030,2031\n60,0.1,0.1\n61,0.2,\n", ["age 61 in 2031"]),
        ("Life expectancy\nage,Males\n60,21.5\n", ["'Life expectancy'"]),
        ("age,2030,2031\n60,0.1,\n61,0.2,\n", ["empty"]),
        (",2030,2031\n60,0.1,0.1\n,0.2,0.2\n62,0.3,0.3\n", ["row 3"]),
        ("age,qx\n60,0.1\nx,0.2\n62,0.3\n", ["row 3", "'x'"]),
        (SCALE, ["probability"]),
        ("Improvement scale\nage,2030,2031\n60,0.01,0.01\n", ["'Improvement scale'"]),
    ],
)
def test_no_row_is_dropped_and_no_other_figures_are_taken(tmp_path, content, words):
    with refused("bad-file", *words):
        qx(text_file(tmp_path, content))


def test_a_select_table_must_show_which_age_its_rows_are_for(tmp_path):
    content = "Age,1,Ultimate\n63,0.001,0.03\n64,0.002,0.04\n"
    with refused("ambiguous", "'Issue age'"):
        qx(text_file(tmp_path, content))
    assert qx(text_file(tmp_path, "Issue " + content)) == {64: 0.03, 65: 0.04}
    assert qx(text_file(tmp_path, "Attained " + content)) == {63: 0.03, 64: 0.04}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("age,qx,age,qx\n64,0.01,66,0.03\n65,0.02,,\n", {}),
        ("geo,age,qx\nNL,64,0.01\nNL,65,0.02\nnl.,66,0.03\nBE,64,0.1\n", {"country": "NL"}),
        ("age,qx,birth year\n64,0.01,1960\n65,0.02,1959\n66,0.03,1958\n", {}),
        (
            "Âge,Sexe masculin,Sexe féminin\n64,0.1,0.01\n65,0.2,0.02\n66,0.3,0.03\n",
            {"sex": "female"},
        ),
        (
            "Perioden,Oud,Sterftekans\n2030,64 jaar,0.01\n2030,65 jaar,0.02\n2030,66 jaar,0.03\n",
            {"columns": {"age": "B"}},
        ),
    ],
)
def test_other_ways_to_lay_out_three_ages(tmp_path, content, options):
    for file in in_every_form(tmp_path, content):
        assert qx(file, **options) == {64: 0.01, 65: 0.02, 66: 0.03}


@pytest.mark.parametrize(
    ("title", "header"),
    [
        ("Base table before improvements", "Basis"),
        ("For use with Scale MP-2021", "Basis"),
        ("Derived from central death rates", "Basis"),
        ("Survivors pension scheme", "Basis"),
        ("Probability of survival model", "Basis"),
        ("Sample", "Rate with improvement"),
        ("Sample", "P"),
    ],
)
def test_words_in_passing_do_not_change_a_named_column(tmp_path, title, header):
    file = text_file(tmp_path, f"{title}\nage,{header}\n64,0.01\n65,0.02\n")
    assert qx(file, columns={"qx": header}) == {64: 0.01, 65: 0.02}


def test_an_option_that_picks_nothing_is_listed(tmp_path):
    found = preview("mortality", text_file(tmp_path, "age,qx\n64,0.01\n"), year=2030, country="DK")
    assert "--year, --country" in found.warnings[0]


# XTbML

ULTIMATE = ("Ultimate", ["Age"], {90: 0.2, 91: 0.21, 92: 0.22, 93: 0.23})


def test_select_rates_keep_their_durations(tmp_path):
    rows = {90: {1: "", 2: "", 3: 0.15}, 91: {1: 0.1, 2: "", 3: 0.16}}
    file = xtbml(tmp_path, ("Select", ["Age", "Duration"], rows), ULTIMATE)
    assert qx(file, select_age=90) == {92: 0.15, 93: 0.23}
    with refused("bad-file", "age 92"):
        qx(file, select_age=91)


def test_select_rates_by_the_age_reached(tmp_path):
    rows = {90: {1: 0.1, 2: 0.11}, 91: {1: 0.12, 2: 0.13}}
    file = xtbml(tmp_path, ("Values of q[x-t]+t", ["Age", "Duration"], rows), ULTIMATE)
    assert qx(file, select_age=90) == {90: 0.1, 91: 0.13, 92: 0.22, 93: 0.23}


def test_a_table_is_not_picked_by_a_piece_of_its_name(tmp_path):
    names = ("Sample-Non-Smoker-Female", "Sample-Disabled Retiree-Female")
    file = xtbml(tmp_path, *((name, ["Age"], {65: n / 10}) for n, name in enumerate(names, 1)))
    for piece in ("Smoker", "Retiree", "male", "Dis"):
        with refused("not-found", "1: Sample-Non-Smoker-Female"):
            qx(file, table=piece)
    assert qx(file, table="non-smoker") == {65: 0.1}
    assert qx(file, table="Disabled") == {65: 0.2}


AS_SHEET = """Table Name:,Sample Select Table
Content Type:,Annuitant Mortality

Table # ,1
Table Description:,Select
"Row, Column (if applicable)->AxisName:",Age,Duration

Row\\Column,1,2
90,,0.15
91,0.1,0.16

Table # ,2
Table Description:,Ultimate
Scaling Factor:,0
"Row, Column (if applicable)->AxisName:",Age

Row\\Column,1
92,0.22
93,0.23
"""


def test_xtbml_laid_out_as_a_sheet(tmp_path):
    for content in (AS_SHEET, continental(AS_SHEET)):
        file = text_file(tmp_path, content)
        assert qx(file) == {92: 0.22, 93: 0.23}
        assert qx(file, select_age=90) == {91: 0.15, 92: 0.22, 93: 0.23}
    with refused("bad-file", "row 18", "'O.22'"):
        qx(text_file(tmp_path, AS_SHEET.replace("0.22", "O.22")))
    with refused("bad-file", "not an improvement scale"):
        falls(text_file(tmp_path, AS_SHEET), table="Ultimate")


def test_a_table_of_lapses_is_no_life_table(tmp_path):
    with refused("bad-file", "'Termination Voluntary'"):
        qx(xtbml(tmp_path, ULTIMATE, content="Termination Voluntary"))


def test_survivors_in_xtbml(tmp_path):
    survivors = {age: 1200 - 100 * age for age in range(13)}
    found = qx(xtbml(tmp_path, ("Sample", ["Age"], survivors), content="Life Table"))
    assert (found[2], found[11]) == (0.1, 1)


@pytest.mark.parametrize(
    ("axes", "values"),
    [
        (["Age"], {0: 0.1, 10**12: 0.2}),
        (["Age", "Year"], {65: {2000: 0.1, 10**12: 0.2}}),
        (["Age", "Duration"], {65: {1: 0.1, 10**12: 0.2}}),
    ],
)
@pytest.mark.parametrize("kind", ["mortality", "improvement"])
def test_absurd_axes_are_refused(tmp_path, kind, axes, values):
    content = "Projection Scale" if kind == "improvement" else "Annuitant Mortality"
    with refused("bad-file"):
        preview(kind, xtbml(tmp_path, ("Sample", axes, values), content=content))


def test_a_small_grid_of_very_many_cells_is_refused(tmp_path):
    header = ",".join(["age", *map(str, range(1700, 2400))])
    with refused("too-large"):
        qx(text_file(tmp_path, header + "\n" + "1,0.1\n" * 400))


# Improvement scales


def test_a_scale_of_ages_by_years(tmp_path):
    for file in in_every_form(tmp_path, SCALE):
        found = by(preview("improvement", file), "rate", "age", "year")
        assert (found[64, 2030], found[65, 2032], len(found)) == (-0.001, 0.006, 6)


def test_a_scale_that_says_a_fall_is_negative(tmp_path):
    table = ("Sample", ["Age"], {64: -0.03, 65: -0.02})
    said = "Figures are made up. A negative one means that fewer people die."
    file = xtbml(tmp_path, table, content="Projection Scale", comments=said)
    assert falls(file) == [0.03, 0.02]
    with refused("bad-file", "fewer people die"):
        falls(file, fall="positive")


def test_a_scale_that_does_not_say_is_asked_about(tmp_path):
    file = text_file(tmp_path, "age,rate\n64,-0.03\n65,-0.02\n")
    with refused("ambiguous", "--fall negative or positive"):
        falls(file)
    assert falls(file, fall="negative") == [0.03, 0.02]
    assert falls(file, fall="positive") == [-0.03, -0.02]

    file = text_file(tmp_path, "age,rate\n64,0.98\n")
    with refused("ambiguous", "--fall factor", "--rates percent"):
        falls(file)
    assert falls(file, fall="factor") == [0.02]
    assert falls(file, rates="percent") == pytest.approx([0.0098])


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("age,2030,2031,2032\n64,-0.02,-0.01,0.01\n", [-0.02, -0.01, 0.01]),
        ("age,rate\n64,0.02\n65,-0.001\n66,-0.001\n", [0.02, -0.001, -0.001]),
        ("Stress: mortality worsens\nage,rate\n64,-0.01\n", [-0.01]),
    ],
)
def test_a_scale_may_show_that_its_negative_rates_are_rises(tmp_path, content, expected):
    found = preview("improvement", text_file(tmp_path, content))
    assert found.rows.rate.tolist() == expected
    assert "read as a rise" in found.warnings[0]


def test_a_scale_may_step_up_with_age_and_speak_of_q(tmp_path):
    steps = [0.005] * 15 + [0.015] * 5
    rows = "".join(f"{age},{rate}\n" for age, rate in enumerate(steps, 50))
    assert falls(text_file(tmp_path, "age,Fall in qx\n" + rows)) == steps


def test_cumulative_factors_give_each_years_fall(tmp_path):
    content = "age,2030,2031,2032\n64,1,0.98,0.9702\n"
    with refused("ambiguous", "'Cumulative'", "'Yearly'"):
        falls(text_file(tmp_path, content), fall="factor")
    assert falls(text_file(tmp_path, "Yearly\n" + content), fall="factor") == [0, 0.02, 0.0298]
    for file in in_every_form(tmp_path, "Cumulative\n" + content):
        found = by(preview("improvement", file), "rate", "year")
        assert found == pytest.approx({2031: 0.02, 2032: 0.01})


def test_a_trend_may_be_an_exponent(tmp_path):
    file = text_file(tmp_path, "Alter,Trend\n65,0.02\n")
    assert "--compounding continuous" in preview("improvement", file).warnings[0]
    assert falls(file, compounding="continuous") == pytest.approx([1 - math.exp(-0.02)])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("age,qx\n64,0.01\n", "'qx'"),
        ("Sample life table\nage,2030,2031\n64,0.01,0.01\n", "'Sample life table'"),
        ("age,rate\n" + RISING, "rise with age"),
    ],
)
def test_a_life_table_is_no_scale(tmp_path, content, words):
    with refused("bad-file", "not an improvement scale", words):
        falls(text_file(tmp_path, content))


# In a scheme


def shares_of_two_pensioners(plan):
    """A is 70 and B is 71 on the first day of 2023, and there is no interest."""
    plan.members(A=70, B=71)
    plan.open(1_000_000, "pension", ("A", 1000), ("B", 1000), rate=0)
    assert cdc.verify(plan.db).ok
    values = plan.table().value
    return values["A"] / values["B"]


@pytest.mark.parametrize(
    ("content", "a", "b"),
    [
        # A meets 0.1 in 2023 and 0.5 in 2024. B meets 0.4 in 2023.
        ("age,2022,2023,2024\n70,0.05,0.1,0.2\n71,0.3,0.4,0.5\n", 1 + 0.9 + 0.9 * 0.5, 1.6),
        # A was born in 1952, and B in 1951.
        (
            "By year of birth\nage,1951,1952,1953\n70,,0.1,0.2\n71,0.3,0.4,0.5\n",
            1 + 0.9 + 0.9 * 0.6,
            1.7,
        ),
    ],
)
def test_a_projected_table_is_followed_by_year_of_birth(tmp_path, content, a, b):
    plan = Plan(tmp_path, "fair-horizon", basis={"mortality": text_file(tmp_path, content).name})
    assert shares_of_two_pensioners(plan) == pytest.approx(a / b)


def test_years_of_birth_with_a_march_year_end(tmp_path):
    """Whoever is 70 on 1 April 2022 was most likely born in 1951."""
    table = text_file(tmp_path, "Year of birth\nage,1950,1951,1952\n70,0,0.1,0.2\n71,0.3,0.4,0.5\n")
    plan = Plan(tmp_path, "fair-horizon", basis={"mortality": table.name}, year_end="03-31")
    plan.book(
        "members",
        ("A", "Sample", "1951-09-15", "2000-01-01"),
        ("B", "Sample", "1950-09-15", "2000-01-01"),
    )
    plan.open(1_000_000, "pension", ("A", 1000), ("B", 1000), rate=0)
    values = plan.table().value
    assert values["A"] / values["B"] == pytest.approx((1 + 0.9 + 0.9 * 0.6) / 1.7)


def test_what_the_years_are_is_asked_where_a_title_leaves_it_open(tmp_path):
    file = text_file(tmp_path, "Cohort table\nage,1960,1961\n64,0.01,0.02\n")
    with refused("ambiguous", "'Cohort table'", "--projected"):
        qx(file)
    found = preview("mortality", file, projected="birth-year")
    assert by(found, "qx", "birth_year") == {1960: 0.01, 1961: 0.02}


def test_years_one_below_another_can_all_be_used(tmp_path):
    file = text_file(tmp_path, "year,age,qx\n2030,64,0.5\n2030,65,0.4\n2031,64,0.3\n2031,65,0.2\n")
    with refused("ambiguous", "--year", "--projected calendar-year"):
        qx(file)
    found = preview("mortality", file, projected="calendar-year")
    assert by(found, "life_expectancy", "age", "year")[64, 2030] == pytest.approx(0.5 + 0.5 + 0.4)


def test_a_projected_table_is_not_improved_again(tmp_path):
    basis = {
        "mortality": text_file(tmp_path, YEARS_ACROSS).name,
        "improvement": text_file(tmp_path, SCALE, "scale.csv").name,
        "base_year": 2030,
    }
    with refused("bad-scheme", "twice", "`year`"):
        Plan(tmp_path, "fair-horizon", basis=basis)
    Plan(
        tmp_path, "fair-horizon", basis=basis | {"mortality": {"file": "sample.csv", "year": 2030}}
    )


def test_each_sex_takes_its_own_table_from_one_file(tmp_path):
    tables = workbook(tmp_path, Male="age,qx\n70,0.5\n", Female="age,qx\n70,0.2\n")
    plan = Plan(tmp_path, "fair-horizon", basis={"mortality": tables.name})
    plan.book(
        "members",
        ("man", "Sample", "1952-06-15", "2000-01-01", 0, "male"),
        ("woman", "Sample", "1952-06-15", "2000-01-01", 0, "female"),
    )
    plan.open(3300, "pension", ("man", 1000), ("woman", 1000), rate=0)
    assert plan.table().value.to_dict() == {"man": 1500, "woman": 1800}
