"""The UK rule, against a separate calculation. Nobody here dies before 84."""

import pytest
from helpers import Plan, refused, working
from scipy.optimize import brentq

import cdc

AGES = {"young": 45, "near": 63, "old": 75}
PENSIONS = {"young": 4000, "near": 15_000, "old": 12_000}


def worth(age, steps, rate=0.05):
    """A pension of 1, after which come these adjustments. The last one goes on for ever."""
    total = 0.0
    level = 1.0
    for k in range(85 - age):
        level *= 1 + steps[min(k, len(steps) - 1)]
        if age + k >= 65:
            total += level / (1 + rate) ** k
    return total


def cost(pensions, years_on, steps):
    return sum(pension * worth(AGES[id] + years_on, steps) for id, pension in pensions.items())


def closed(tmp_path, policy=None, increase=0.03, salary=0, **settings):
    """A scheme that opens with just the assets for this increase."""
    plan = Plan(tmp_path, "sustainable-increase", policy, last_age=84, **settings)
    plan.members(salary=salary, **AGES)
    plan.open(round(cost(PENSIONS, 0, [0, increase]), 2), "pension", *PENSIONS.items())
    return plan


@pytest.mark.slow
def test_a_closed_scheme_on_its_assumptions_gets_one_increase_and_ends_with_nothing(tmp_path):
    plan = closed(tmp_path)
    plan.book("events", ("old", "2032-06-01", "die"), ("near", "2044-06-01", "die"))
    increases = [plan.value(year, 0.05).adjustment for year in range(2023, 2062)]
    assert increases == pytest.approx([0.03] * 39, abs=1e-5)
    assert float(cdc.status(plan.db).assets) == pytest.approx(
        plan.table().pension["young"], abs=0.011
    )


def test_a_year_with_accrual_a_transfer_and_a_death(tmp_path):
    plan = closed(tmp_path, salary=48_000)
    plan.book(
        "contributions",
        ("young", "2023-01-01", 2400, 4800, 48_000),
        ("near", "2023-01-01", 1200, 2400, 24_000),
    )
    plan.book("events", ("near", "2023-06-30", "transfer"), ("old", "2023-03-01", "die"))
    valuation = plan.value(2023, -0.2)
    pensions = {"young": 4000 + 48_000 / 80, "near": 15_000 + 24_000 / 80}
    increase = brentq(lambda x: cost(pensions, 1, [x]) - float(valuation.assets), 0, 0.04)
    members = plan.table()
    assert valuation.adjustment == pytest.approx(increase, abs=1e-10)
    assert members.built_up["young"] == round(4600 * (1 + increase), 2)
    assert members.transfer_value["young"] == pytest.approx(4600 * worth(46, [increase]), abs=0.1)
    assert members.lump_sum["near"] == pytest.approx(15_300 * worth(64, [increase]), abs=0.1)
    assert members.last_value["young"] == plan.table(2022).value["young"]


def test_above_the_cap_the_rest_is_granted_once(tmp_path):
    valuation = closed(tmp_path).value(2023, 0.45)
    once = float(valuation.assets) / cost(PENSIONS, 1, [0.04])
    assert once > 1
    assert (valuation.adjustment, working(valuation)["one_off"]) == pytest.approx(
        (1.04 * once - 1, once - 1)
    )


def test_a_cut_at_once(tmp_path):
    valuation = closed(tmp_path).value(2023, -0.45, assumptions={"cut_years": 1})
    assert valuation.adjustment == pytest.approx(
        float(valuation.assets) / cost(PENSIONS, 1, [0]) - 1
    )


def rate_that_costs(valuation, pensions, years_on, steps, between):
    """The x at which the adjustments `steps(x)` make the pensions cost a valuation's assets."""
    return brentq(lambda x: cost(pensions, years_on, steps(x)) - float(valuation.assets), *between)


@pytest.mark.parametrize("recovery", [0.05, 0.12, 0.5])
def test_a_spread_cut_and_its_cancelling(tmp_path, recovery):
    plan = closed(tmp_path)
    first = plan.value(2023, -0.45)
    cut = rate_that_costs(first, PENSIONS, 1, lambda x: [x, x, x, 0], between=(-0.5, 0))
    cuts = [first.adjustment, working(first)["next_cut"], working(first)["later_cut"]]
    assert cuts == pytest.approx([cut] * 3)

    held = plan.table().built_up.to_dict()
    second = plan.value(2024, recovery)
    if recovery == 0.5:  # enough to cancel the cuts, and for an increase
        increase = rate_that_costs(second, held, 2, lambda x: [x], between=(0, 0.04))
        expected = [increase, 0]
    else:
        remaining = rate_that_costs(second, held, 2, lambda x: [x, x, 0], between=(-0.5, 0))
        expected = [remaining, remaining]
        if recovery == 0.05:  # just what was expected
            assert remaining == pytest.approx(cut, abs=1e-6)
        else:
            assert cut + 0.01 < remaining < 0
    assert [second.adjustment, working(second)["next_cut"]] == pytest.approx(expected, abs=1e-6)


def test_estimates_by_year_keep_one_margin_over_inflation(tmp_path):
    inflation = [0.06, 0.04, 0.02]
    valuation = closed(tmp_path).value(2023, 0.05, assumptions={"inflation": inflation})
    margin = brentq(
        lambda x: cost(PENSIONS, 1, [rate + x for rate in inflation]) - float(valuation.assets),
        -0.02,
        0.02,
    )
    assert valuation.adjustment == pytest.approx(0.06 + margin)


def test_accrual_at_equal_value_moves_nobody_else(tmp_path):
    plan = closed(tmp_path, {"accrual": "equal-value", "accrual_rate": None})
    plan.book("contributions", ("young", "2023-01-01", 10_000, 0))
    assert plan.value(2023, 0.05).adjustment == pytest.approx(0.03, abs=1e-8)
    assert plan.table().built_up["young"] == pytest.approx(
        4000 * 1.03 + 10_500 / worth(46, [0, 0.03]), abs=0.011
    )


def test_the_viability_tests(tmp_path):
    plan = closed(tmp_path, salary=40_000)
    plan.book(
        "contributions", ("young", "2023-01-01", 7000, 1000), ("near", "2023-01-01", 2000, 6000)
    )
    valuation = plan.value(2023, 0.05)
    increase = valuation.adjustment
    inflation, own, overall = valuation.tables[0].rows

    def accrual(age, years):
        return sum(
            500 * 1.02 ** (j + 1) * worth(age + j + 1, [increase]) / 1.05 ** (j + 1)
            for j in range(years)
        )

    def paid(years):
        return sum(1.02 ** (j + 1) / 1.05 ** (j + 0.5) for j in range(years))

    assert inflation["result"] == "met"
    assert own["figure"] == pytest.approx(accrual(46, 5) / (7000 * paid(5)))
    assert own["result"] == "not met for 1"
    all_accrual = accrual(46, 5) + accrual(64, 1)
    assert overall["figure"] == pytest.approx(all_accrual / (8000 * (paid(5) + paid(1))))
    assert overall["result"] == "met"


def test_flat_accrual_without_a_salary_names_the_member(tmp_path):
    plan = closed(tmp_path)
    plan.book("contributions", ("young", "2023-01-01", 100, 100))
    with refused("undefined-state", "salary", "young"):
        plan.value(2023, 0.05)


def test_pension_that_is_not_paid_for_or_that_moves_is_pointed_out(tmp_path):
    plan = Plan(tmp_path, "sustainable-increase")
    plan.members(pays=40, idle=50)
    plan.book("contributions", ("pays", "2023-06-30", 4000, 8000))
    warnings = " ".join(plan.value(2023, 0.05).warnings)
    assert "1 active member paid nothing" in warnings
    assert "but paid nothing: 1." in warnings
    amended = cdc.amend(plan.db, plan.scheme_file(retirement_age=68), from_year=2024)
    assert "moves value between members" in amended.warnings[0]
