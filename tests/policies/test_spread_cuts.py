"""Each spread cut's identity and history, against closed forms. Nobody here dies before 84."""

import math

import pytest
from helpers import Plan, refused, run, slow, working
from scipy.optimize import brentq
from test_sustainable_increase import AGES, PENSIONS, closed, cost, rate_that_costs, worth

import cdc
from policies.rules.sustainable_increase import books

KIND = "sustainable-increase"
SINGLE = {"regime": "single-employer"}
STEP = -0.0154


def rows(valuation, key, *columns):
    found = [row for table in valuation.tables if table.key == key for row in table.rows]
    return [tuple(row[name] for name in columns) for row in found]


def overview(valuation):
    return rows(valuation, "spread_cuts", "cut", "duration", "steps_made", "steps_left", "state")


def steps(valuation, column="rate"):
    found = rows(valuation, "spread_cut_steps", "cut", "year", column)
    return {(cut, year): value for cut, year, value in found}


def lines(valuation):
    return working(valuation)["cuts_in_effect"], working(valuation)["cuts_going_on"]


def both(*rates):
    return math.prod(1 + rate for rate in rates) - 1


@pytest.mark.slow
def test_a_cut_that_runs_its_course(tmp_path):
    plan = closed(tmp_path)
    assert lines(cdc.valuation(plan.db)) == ("none", "none")
    at_once = plan.value(2023, -0.45, assumptions={"cut_years": 1}, dry_run=True)
    assert (lines(at_once), overview(at_once)) == (("none", "none"), [])

    years = [plan.value(2023, -0.45), *(plan.value(year, 0.05) for year in range(2024, 2028))]
    assert list(map(overview, years)) == [
        [("2023", 3, 1, 2, "in effect")],
        [("2023", 3, 2, 1, "in effect")],
        [("2023", 3, 3, 0, "made in full in 2025")],
        [("2023", 3, 3, 0, "made in full in 2025")],
        [],
    ]
    assert [lines(one) for one in years[:4]] == [
        ("none", "2023"),
        ("2023", "2023"),
        ("2023", "none"),
        ("none", "none"),
    ]
    cut = rate_that_costs(years[0], PENSIONS, 1, lambda x: [x, x, x, 0], between=(-0.5, 0))
    assert list(steps(years[2]).values()) == pytest.approx([cut] * 3, abs=1e-5)
    assert set(steps(years[2], "state").values()) == {"made as planned"}


def test_cuts_are_stacked_offset_and_cease(tmp_path):
    plan = closed(tmp_path, SINGLE)

    def value(year, fund_return, path, between, **arguments):
        held = plan.table().built_up.to_dict()
        valuation = plan.value(year, fund_return, **arguments)
        return valuation, rate_that_costs(valuation, held, year - 2022, path, between)

    _, a = value(2023, -0.45, lambda x: [x, x, x, 0], (-0.5, 0))
    second, b = value(2024, -0.1, lambda x: [both(a, x), both(a, x), x, 0], (-0.5, 0))
    stacked = {("2023", year): a for year in (2023, 2024, 2025)}
    stacked |= {("2024", year): b for year in (2024, 2025, 2026)}
    assert steps(second) == pytest.approx(stacked)
    assert lines(second) == ("2023", "2023 and 2024")

    third = plan.value(2025, -0.1, dry_run=True)
    assert [row[:4] for row in overview(third)] == [
        ("2023", 3, 3, 0),
        ("2024", 3, 2, 1),
        ("2025", 3, 1, 2),
    ]
    assert third.adjustment < working(third)["next_cut"] < working(third)["later_cut"] < 0

    def less(rate, kept):
        return (1 + rate) ** kept - 1

    eased, kept = value(2025, 0.15, lambda x: [less(both(a, b), x), less(b, x), 0], (0, 1))
    offset = {("2023", 2025): less(a, kept)}
    offset |= {("2024", year): less(b, kept) for year in (2025, 2026)}
    assert steps(eased) == pytest.approx(stacked | offset)
    assert steps(eased, "planned") == pytest.approx(stacked)
    assert steps(eased, "state")["2024", 2026] == "to come, less gains"
    assert rows(eased, "spread_cut_offsets", "cut", "year", "step", "before", "after") == [
        (cut, 2025, year, pytest.approx(stacked[cut, year]), pytest.approx(rate))
        for (cut, year), rate in offset.items()
    ]

    recovered, increase = value(2026, 0.4, lambda x: [x], (0, 0.1))
    assert overview(recovered) == [
        ("2023", 3, 3, 0, "made in full in 2025"),
        ("2024", 3, 2, 0, "ceased in 2026: offset in full by gains"),
    ]
    assert rows(recovered, "spread_cuts", "remaining_increase")[1] == (pytest.approx(increase),)
    assert steps(recovered, "state")["2024", 2026] == "cancelled"
    assert (lines(recovered), cdc.verify(plan.db).problems) == (("2024", "none"), [])

    cdc.reopen(plan.db, 2026, reason="a test")
    assert overview(plan.value(2026, 0.05))[1] == ("2024", 3, 3, 0, "made in full in 2026")
    assert overview(cdc.valuation(plan.db, 2024)) == overview(second)


@pytest.mark.slow
def test_under_a_delay_of_a_year_a_cut_is_in_effect_until_its_last_step_is_paid(tmp_path):
    plan = closed(tmp_path, {"cut_years": 2}, settlement={"adjustment_delay_months": 12})
    years = [plan.value(2023, -0.45), *(plan.value(year, 0.05) for year in (2024, 2025))]
    assert list(map(lines, years)) == [("none", "2023"), ("2023", "none"), ("2023", "none")]


@pytest.mark.parametrize(
    "returns",
    [(-0.45, -0.1, 0.15, 0.05), slow(((0.05, -0.45, 0.6, 0.05),)), slow(((-0.45,) + (0.0,) * 4,))],
)
def test_cuts_are_traced_through_valuations_that_kept_only_their_totals(
    tmp_path, monkeypatch, returns
):
    *earlier, (last_year, last_return) = enumerate(returns, 2023)
    keeping, released = closed(tmp_path / "keeping"), closed(tmp_path / "released")
    for year, fund_return in earlier:
        keeping.value(year, fund_return)
    with monkeypatch.context() as patch:
        stored = books.to_stored
        patch.setattr(books, "to_stored", lambda record: stored(record) | {"cuts": None})
        for year, fund_return in earlier:
            released.value(year, fund_return)
    expected, found = (plan.value(last_year, last_return) for plan in (keeping, released))
    assert overview(found) == overview(expected) != []
    assert steps(found) == pytest.approx(steps(expected))
    assert steps(found, "state") == steps(expected, "state")


# At the opening


def to_open(folder, policy=None, **settings):
    plan = Plan(folder, KIND, policy, last_age=84, **settings)
    plan.members(salary=0, **AGES)
    return plan


def bring_in(plan, cuts, path=(STEP, STEP), **arguments):
    assets = round(cost(PENSIONS, 0, [0, *path, 0]), 2)
    assumptions = {"planned_cuts": cuts}
    return plan.open(assets, "pension", *PENSIONS.items(), assumptions=assumptions, **arguments)


def test_two_cuts_to_come_are_priced_and_made(tmp_path):
    plan = to_open(tmp_path, SINGLE)
    forgotten = bring_in(plan, None, dry_run=True)
    assert working(forgotten)["first_adjustment"] > STEP + 0.004  # three smaller ones

    balances = plan.file("member_id,pension", PENSIONS.items())
    assets = round(cost(PENSIONS, 0, [0, STEP, STEP, 0]), 2)
    given = ("--assume", "planned_cuts=0.0154,0.0154", "--db", plan.db)
    assert "brought in" in run("open", balances, "--assets", assets, *given).stdout
    opened = cdc.valuation(plan.db)
    assert overview(opened) == [("brought in", None, None, 2, "in effect")]
    assert lines(opened) == ("brought in", "brought in")
    values = {id: PENSIONS[id] * worth(age, [0, STEP, STEP, 0]) for id, age in AGES.items()}
    assert plan.table().value.to_dict() == pytest.approx(values, abs=0.02)

    ruling = cdc.adjust(plan.db, "young", pension=100, reason="a test")
    added = float(cdc.member(plan.db, "young").value) - values["young"]
    assert added == pytest.approx(values["young"] / 40, abs=0.05)
    cdc.reverse(plan.db, ruling.batch, reason="a test")

    made = [plan.value(year, 0.05).adjustment for year in (2023, 2024, 2025)]
    assert made == pytest.approx([STEP, STEP, 0], abs=1e-6)
    assert cdc.verify(plan.db).problems == []
    with refused("bad-scheme", "planned_cuts", "`cdc open` alone"):
        plan.value(2026, 0.05, assumptions={"planned_cuts": 0.01})


TWO = [
    {"decided": 2022, "to_come": [-0.01, -0.01]},
    {"decided": 2021, "made": [0.02, 0.02], "to_come": 0.02},
]
OF_TWO = (both(-0.01, -0.02), -0.01)


def test_several_cuts_keep_their_identities(tmp_path):
    plan = to_open(tmp_path)
    opened = bring_in(plan, TWO, OF_TWO)
    assert overview(opened) == [("2021", 3, 2, 1, "in effect"), ("2022", 3, 1, 2, "in effect")]
    assert list(steps(opened).values()) == pytest.approx([-0.02] * 3 + [None, -0.01, -0.01])
    figures = working(opened)
    assert (figures["next_cut"], figures["later_cut"]) == pytest.approx(OF_TWO)
    gain = plan.value(2023, 0.2)
    assert {row[-1] for row in overview(gain)} == {"ceased in 2023: offset in full by gains"}


@pytest.fixture(scope="module")
def unopened(tmp_path_factory):
    return to_open(tmp_path_factory.mktemp("unopened"), SINGLE)


@pytest.mark.parametrize(
    ("cuts", "words"),
    [
        ([0.01] * 3, "17(8)(a)"),
        ({"decided": 2021, "to_come": [0.01, 0.01]}, "that of 2021 has had 2"),
        ([0.01, 0.02], "17(8)(b)"),
        ([1.54, 1.54], "write 0.0154"),
        (0.9846, "write 0.0154"),
        ([0.01, -0.01], "same sign"),
        ("1.54%", "valid number"),
        ({"decided": 2023, "to_come": 0.01}, "before that of 2023"),
        ({"decided": 2022, "to_come": 0}, "no step to come"),
        ({"decided": 2021, "made": 0.01, "to_come": 0.01}, "2 and not 1"),
        ({"made": 0.01, "to_come": 0.01}, "made needs decided"),
        ({"decided": 2022, "tocome": 0.01}, "Did you mean to_come?"),
        ([{"decided": 2022, "to_come": 0.01}] * 2, "a year of its own"),
    ],
)
def test_cuts_that_cannot_be_under_way_are_refused(unopened, cuts, words):
    with refused("bad-scheme", "planned_cuts", words):
        bring_in(unopened, cuts)


def monthly_worth(age, path, delay):
    """Of 1 a year in months, with half for a partner three years younger.

    Each of them dies evenly in the year at 84. `path` has the adjustments from the opening's on.
    """

    def alive(first_age, time):
        return min(max(85 - first_age - time, 0), 1)

    total = 0.0
    for month in range(12 * max(65 - age, 0), 12 * (88 - age)):
        time = month / 12
        level = math.prod(1 + rate for rate in path[: max(month - delay, 0) // 12 + 1])
        paid = alive(age, time) + (1 - alive(age, time)) * alive(age - 3, time) / 2
        total += level * paid / 12 / 1.05**time
    return total


@pytest.mark.slow
def test_with_months_a_march_year_end_a_delay_and_survivors(tmp_path):
    settings = {
        "year_end": "03-31",
        "payments_per_year": 12,
        "settlement": {"adjustment_delay_months": 6},
        "survivors": {"share": 0.5, "with_partner": 1.0},
    }
    plan = Plan(tmp_path, KIND, SINGLE, last_age=84, **settings)
    born = {id: f"{2021 - age}-06-15" for id, age in AGES.items()}
    plan.book("members", *((id, "Sample", born[id], "2010-01-01", 0, "male") for id in AGES))

    def values(path):
        return {id: PENSIONS[id] * monthly_worth(age, path, 6) for id, age in AGES.items()}

    priced = values([0, *OF_TWO])
    assets = round(sum(priced.values()), 2)
    plan.open(assets, "pension", *PENSIONS.items(), assumptions={"planned_cuts": TWO})
    assert plan.table().value.to_dict() == pytest.approx(priced, abs=0.02)

    windfall = plan.value(2023, 0.9, dry_run=True)

    def excess(increase):
        path = [increase] * 50
        # A year on, the first months are paid before the adjustment: the path is one year later.
        rest = {id: monthly_worth(age, [0, *path], 6) for id, age in AGES.items()}
        rest["old"] -= sum(1.05 ** (-month / 12) for month in range(12)) / 12
        return 1.05 * sum(PENSIONS[id] * rest[id] for id in AGES) - float(windfall.assets)

    assert windfall.adjustment == pytest.approx(brentq(excess, 0, 0.2))
    assert windfall.adjustment > 0.04

    # The fund earns by days, and prices go by twelfths of a year.
    made = [plan.value(year, 0.05).adjustment for year in (2023, 2024)]
    assert made == pytest.approx(OF_TWO, abs=1e-5)
    assert cdc.verify(plan.db).problems == []


@pytest.mark.slow
def test_a_projection_starts_from_them(tmp_path):
    plan = to_open(tmp_path, SINGLE, population={"entrants": 0})
    bring_in(plan, TWO, OF_TWO)
    scenario = plan.file("scenario,year,return", [(1, year, 0.05) for year in range(3)])
    paths = cdc.paths(plan.db, changes={"market.model": "file", "market.file": str(scenario)})
    assert paths.adjustment.tolist() == pytest.approx([*OF_TWO, 0], abs=1e-6)
