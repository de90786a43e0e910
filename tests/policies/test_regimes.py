"""What each UK regime allows and refuses, against closed forms. Nobody here dies before 84."""

import pytest
from helpers import POLICIES, Plan, refused, released_books, run, slow, working
from released.histories import BOOKS, OPEN_YEAR, history_of
from scipy.optimize import brentq
from test_sustainable_increase import AGES, PENSIONS, closed, cost, worth

import cdc
from ledger.books import open_books
from policies.rules.sustainable_increase.formulas import NO_CAP
from valuation.scheme.changing import with_changes
from valuation.scheme.storing import stored_scheme

KIND = "sustainable-increase"
SINGLE = {"regime": "single-employer"}
EQUAL_VALUE = {"accrual": "equal-value", "accrual_rate": None}
MULTI = {"regime": "multi-employer"} | EQUAL_VALUE


def policy(*keys):
    merged = {"kind": KIND} | POLICIES[KIND]
    for more in keys:
        merged |= more
    return {key: value for key, value in merged.items() if value is not None}


def solved(valuation, steps, low=-0.1, high=1.0):
    """The x at which the adjustments `steps(x)` cost the first valuation's assets."""
    return brentq(lambda x: cost(PENSIONS, 1, steps(x)) - float(valuation.assets), low, high)


def tried(plan, fund_return, **assumptions):
    return plan.value(2023, fund_return, assumptions=assumptions, dry_run=True)


@pytest.fixture(scope="module")
def single(tmp_path_factory):
    """Opened, and not to be written to."""
    return closed(tmp_path_factory.mktemp("single"), SINGLE)


@pytest.fixture(scope="module")
def multi(tmp_path_factory):
    return closed(tmp_path_factory.mktemp("multi"), MULTI)


@pytest.fixture(scope="module")
def neither(tmp_path_factory):
    return closed(tmp_path_factory.mktemp("neither"))


# What is refused

FORBIDDEN = [
    (SINGLE | {"increase_cap": 0.02}, "SI 2022/255 reg. 17(4)(e)(i)"),
    (SINGLE | {"increase_cap": 0.99}, "SI 2022/255 reg. 17(4)(e)(i)"),
    (SINGLE | {"cut_years": 4}, "SI 2022/255 reg. 17(8)(a)"),
    (SINGLE | EQUAL_VALUE, "SI 2022/255 reg. 4(1)(a)"),
    (MULTI | {"increase_cap": 0}, "SI 2025/1313 reg. 40(4)(f)"),
    (MULTI | {"increase_cap": 0.0199}, "SI 2025/1313 reg. 40(4)(f)"),
    (MULTI | {"cut_years": 4}, "SI 2025/1313 reg. 40(9)(a)"),
    ({"regime": "multi-employer"}, "SI 2025/1313 reg. 40(5)"),
]


@pytest.mark.parametrize(("keys", "paragraph"), FORBIDDEN)
def test_what_a_regime_forbids_is_refused_with_its_paragraph(tmp_path, neither, keys, paragraph):
    with refused("bad-scheme", paragraph):
        Plan(tmp_path, KIND, keys)
    with refused("bad-scheme", paragraph):
        cdc.amend(neither.db, neither.scheme_file(policy=policy(keys)), from_year=2023)
    with refused("bad-scheme", paragraph):
        cdc.project(neither.db, changes={f"policy.{key}": one for key, one in keys.items()})


def test_so_are_assumptions_and_ranges(single, multi):
    for plan, spread, cap in ((single, "17(8)(a)", "17(4)(e)(i)"), (multi, "40(9)(a)", "40(4)(f)")):
        with refused("bad-scheme", spread):
            tried(plan, 0.05, cut_years=4)
        with refused("bad-scheme", cap):
            tried(plan, 0.05, increase_cap=0.05)
        with refused("bad-scheme", spread):
            cdc.optimise(plan.db, {"policy.cut_years": (1, 4)})
        with refused("bad-scheme", cap):
            cdc.optimise(plan.db, {"policy.increase_cap": (0.01, 0.05)})


def test_without_a_regime_no_paragraph_is_cited(tmp_path, neither):
    result = run("value", 2023, "--return", 0.05, "--assume", "cut_years=4", "--db", neither.db)
    assert result.exit_code != 0
    assert "less than or equal to 3" in result.stderr
    assert "reg." not in result.stderr
    plan = Plan(tmp_path, KIND, {"increase_cap": 0.0})
    with refused("bad-scheme", "17(4)(e)(i)", "--set policy.KEY=none"):
        cdc.project(plan.scheme_file(), changes={"policy.regime": "single-employer"})


# Increases


@pytest.mark.parametrize("fund_return", [0.05, 0.45, 0.99])
def test_a_single_employer_gives_the_increase_that_can_be_made_every_year(single, fund_return):
    valuation = tried(single, fund_return)
    increase = solved(valuation, lambda x: [x])
    figures = working(valuation)
    assert (valuation.adjustment, figures["margin"]) == pytest.approx((increase, increase - 0.02))
    assert figures["one_off"] == 0


@pytest.mark.slow
def test_it_opens_without_a_cap_too(tmp_path):
    plan = closed(tmp_path, SINGLE, increase=0.07)
    assert working(cdc.valuation(plan.db))["first_adjustment"] == pytest.approx(0.07)
    assert plan.table().value["young"] == pytest.approx(4000 * worth(45, [0, 0.07]), abs=0.02)


def test_assets_that_no_lasting_increase_can_use_are_refused(tmp_path):
    plan = Plan(tmp_path, KIND, SINGLE, last_age=84)
    plan.members(last=83)
    with refused("undefined-state", "17(4)(e)(i)"):
        plan.open(1_000_000, "pension", ("last", 100))


def test_a_multi_employer_scheme_explains_its_one_off(multi):
    valuation = tried(multi, 0.45)
    once = float(valuation.assets) / cost(PENSIONS, 1, [0.04])
    (table,) = (one for one in valuation.tables if one.key == "one_off")
    expected = [solved(valuation, lambda x: [x]), 0.04, once - 1, 1.04 * once - 1]
    assert [row["rate"] for row in table.rows] == pytest.approx(expected)
    assert any("published_inflation" in warning for warning in valuation.warnings)
    assert working(valuation)["published_inflation"] is None


def test_the_threshold_and_the_first_increase_go_by_the_published_index(multi):
    valuation = tried(multi, 0.45, published_inflation=0.061)
    once = float(valuation.assets) / cost(PENSIONS, 1, [0.081, 0.04])
    figures = working(valuation)
    assert (figures["increase"], figures["one_off"]) == pytest.approx((0.081, once - 1))
    assert figures["central_inflation"] == 0.02
    # Only the margin could be paid every year. The first increase has the index's 6.1% in it.
    margin = solved(valuation, lambda x: [0.061 + x, 0.02 + x])
    (affordable, *_) = next(one.rows for one in valuation.tables if one.key == "one_off")
    assert f"every year for inflation and {margin:.2%} more" in affordable["step"]
    assert affordable["rate"] == pytest.approx(0.061 + margin)
    assert not any("published_inflation" in warning for warning in valuation.warnings)

    ordinary = tried(multi, 0.05, published_inflation=0.001)
    margin = solved(ordinary, lambda x: [0.001 + x, 0.02 + x])
    assert ordinary.adjustment == pytest.approx(0.001 + margin)


def test_an_opening_takes_no_index(tmp_path):
    plan = Plan(tmp_path, KIND, MULTI)
    plan.members(**AGES)
    with refused("bad-scheme", "published_inflation", "cdc value"):
        plan.open(1e6, "pension", *PENSIONS.items(), assumptions={"published_inflation": 0.03})


FALLING = [0.08, 0.02]


def test_under_a_regime_an_increase_that_would_die_away_is_made_level(single, multi, neither):
    once = tried(neither, -0.2, inflation=FALLING)
    assert working(once)["margin"] < -0.02
    assert once.adjustment == pytest.approx(solved(once, lambda x: [x, 0]))
    for plan, paragraph in ((single, "17(4)(e)(i)"), (multi, "40(4)(e)(i)")):
        valuation = tried(plan, -0.2, inflation=FALLING)
        level = solved(valuation, lambda x: [x])
        assert 0 < level < once.adjustment / 5
        figures = working(valuation)
        found = (valuation.adjustment, figures["increase"], figures["margin"] + 0.02)
        assert found == pytest.approx((level,) * 3)
        assert any(paragraph in warning for warning in valuation.warnings)


def test_one_that_lasts_follows_inflation(single):
    valuation = tried(single, -0.1, inflation=FALLING)
    margin = solved(valuation, lambda x: [0.08 + x, 0.02 + x])
    assert -0.02 < margin < 0
    assert valuation.adjustment == pytest.approx(0.08 + margin)


@pytest.mark.parametrize(
    ("fund_return", "assumptions", "later"),
    [
        (-0.2, {"inflation": [0.08, 0.05, 0.02]}, lambda first: first),
        slow((0.6, {"published_inflation": 0.05}, lambda first: first - 0.03)),
    ],
)
def test_single_members_are_priced_as_the_valuation_priced(
    tmp_path, fund_return, assumptions, later
):
    plan = closed(tmp_path, SINGLE)
    first = plan.value(2023, fund_return, assumptions=assumptions).adjustment
    before = plan.table().value["young"]
    cdc.adjust(plan.db, "young", pension=100, reason="a test")
    added = float(cdc.member(plan.db, "young").value) - before
    assert added == pytest.approx(100 * worth(46, [0, later(first)]), abs=0.02)
    assert cdc.verify(plan.db).problems == []


# Stored books


def test_a_study_of_stored_books_gets_the_cap_of_the_regime_that_it_is_given(single, neither):
    def cap(plan, keys):
        with open_books(plan.db) as books:
            scheme = stored_scheme(books, 2023)
        rule = with_changes(scheme, {f"policy.{key}": one for key, one in keys.items()}).rule
        return rule.buying_at_equal_value().cap, rule.model_dump().get("increase_cap")

    assert cap(single, {}) == cap(single, {"cut_years": 1}) == (NO_CAP, None)
    assert cap(neither, SINGLE) == (NO_CAP, None)
    assert cap(single, MULTI) == cap(single, {"regime": "none"}) == (0.02, 0.02)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "keys"), [("spread-cuts", SINGLE), ("equal-value", MULTI)])
def test_released_books_take_up_a_regime(tmp_path, monkeypatch, name, keys):
    monkeypatch.chdir(tmp_path)
    released_books(f"{KIND}-{name}", BOOKS)
    cdc.upgrade(BOOKS)
    history, released = history_of(f"{KIND}-{name}"), cdc.verify(BOOKS).hash
    history.payroll(OPEN_YEAR, range(2, 4))

    def windfall(**arguments):
        return cdc.value(BOOKS, OPEN_YEAR, fund_return=0.9, **arguments)

    before = windfall(dry_run=True)
    cdc.amend(BOOKS, history.scheme_file(policy=policy(keys)), from_year=OPEN_YEAR)
    after = windfall()
    assert working(before)["one_off"] > 0.1
    if keys == SINGLE:
        assert (working(after)["one_off"], after.adjustment < 0.1) == (0, True)
    else:
        assert after.adjustment == before.adjustment
    cdc.reopen(BOOKS, OPEN_YEAR, reason="a test")
    assert windfall().adjustment == after.adjustment
    checked = cdc.verify(BOOKS, known_hash=released)
    assert (checked.problems, checked.warnings) == ([], [])
