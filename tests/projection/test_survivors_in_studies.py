"""What each study makes of survivors."""

import numpy as np
import pytest
from couples import ASSUMED, NONE, PAYING_FOR_LIFE, couples
from helpers import PAPERS
from riskless import ANNUITY, CAPITAL, RATE, alive_from, by_name, riskless_model

import cdc

pytestmark = pytest.mark.slow

HALF = {"share": 0.5, "with_partner": 0.8}
EARLIER_TOO = {"survivors.share": 0.5, "survivors.before_retirement": "pension"}
ON_ONE_TABLE = {"basis": {"mortality": "goecke"}}


def reversionary(age, partners_age):
    """The value of 1 a year to a partner, from the member's death on."""
    member, partner = (np.append(alive_from(one), np.zeros(99))[:99] for one in (age, partners_age))
    return (1 - member) * partner @ (1 + RATE) ** -np.arange(99)


def test_project_counts_survivors_and_their_pensions(tmp_path):
    members = {"a": (70, "M", 1000, (60, "F")), "b": (80, "F", 1000, ASSUMED)}
    plan = couples(tmp_path, "reserve-ratio", HALF, members, **ON_ONE_TABLE)
    result = cdc.project(plan.db, years=20, scenarios=1)
    widowed = (1 - alive_from(70)[1:21]) * alive_from(60)[1:21]
    widowed += 0.8 * (1 - alive_from(80)[1:21]) * alive_from(83)[1:21]
    assert [row.number for row in result.survivors] == pytest.approx(widowed)
    assert [row.pensions.mean for row in result.survivors] == pytest.approx(500 * widowed, rel=1e-5)
    assert "Survivors by year" in cdc.as_text(result)
    assert "survivors" not in cdc.as_dict(
        cdc.project(plan.db, years=2, scenarios=1, changes={"survivors.share": 0})
    )


def test_a_study_can_switch_survivors_on_and_assume_others(tmp_path):
    def projected(plan, changes):
        return cdc.project(plan.db, years=30, scenarios=1, changes=changes)

    def numbers(plan, changes=None):
        return [row.number for row in projected(plan, changes).survivors]

    other = {"share": 0.4, "with_partner": 0.3, "age_gap": 8}
    valued_so = numbers(couples(tmp_path / "so", "sustainable-increase", other))
    changes = {f"survivors.{key}": value for key, value in other.items()}
    without = couples(tmp_path / "without", "sustainable-increase", None)
    assert numbers(without, changes) == pytest.approx(valued_so)
    assert numbers(without, {"survivors.share": 0.4}) != pytest.approx(valued_so)

    assert projected(without, changes).inputs.unused == []
    assert projected(without, changes | {"survivors.share": 0}).inputs.unused == list(changes)[1:]
    model = riskless_model(tmp_path, "sustainable-increase", survivors=HALF)
    unused = cdc.project(model, years=1, scenarios=1, changes=changes).inputs.unused
    assert unused == ["survivors.age_gap"]


def test_an_amendment_can_bring_in_survivors_and_then_assume_others(tmp_path):
    members = {"a": (70, "M", 1000, ASSUMED)}
    plan = couples(tmp_path, "fair-horizon", None, members, **ON_ONE_TABLE)
    for year, survivors in {2025: HALF, 2028: HALF | {"with_partner": 0.4, "age_gap": 10}}.items():
        cdc.amend(plan.db, plan.scheme_file(survivors=survivors), from_year=year, reason="a test")
    result = cdc.project(plan.db, years=10, scenarios=1)
    alive = alive_from(70)
    first = 0.8 * (alive[2] - alive[5]) * alive_from(69)[8]
    second = 0.4 * (alive[5] - alive[10]) * alive_from(65)[5]
    assert result.survivors[-1].number == pytest.approx(first + second)
    assert result.inputs.amendments[2028] == {
        "survivors.with_partner": 0.4,
        "survivors.age_gap": 10,
    }
    # Only the valuations that first price other partners find anything to adjust.
    moved = [row.year for row in result.years if abs(row.adjustment.mean) > 1e-6]
    assert moved == [2025, 2028]


def test_what_passes_to_a_survivor_is_no_loss_in_a_stress(tmp_path):
    # Without smoothing, each cohort bears its own share of a shock, and nothing moves between them.
    model = riskless_model(tmp_path, "fair-horizon")
    unsmoothed = {"policy.smoothing_years": 0, "payments_per_year": 12}
    result = cdc.stress(model, years=3, changes=unsmoothed | EARLIER_TOO)
    single = cdc.stress(model, years=3, changes=unsmoothed)
    assert result.total == pytest.approx(0, abs=1e-9 * result.assets)
    assert result.redistribution == pytest.approx(single.redistribution, abs=1e-4)
    # Those who join later are counted without their survivors.
    unborn = [[one.heads for one in each.cohorts if one.age < 20] for each in (result, single)]
    assert unborn[0] == unborn[1]


@pytest.mark.parametrize("kind", PAYING_FOR_LIFE)
def test_transfers_add_up_to_nothing_when_lives_lengthen(tmp_path, kind):
    plan = couples(tmp_path, kind, HALF | {"before_retirement": "pension"}, payments_per_year=12)
    result = cdc.stress(plan.db, years=2, mortality_shift=0.3, recognition="instant")
    assert result.total == pytest.approx(0, abs=1e-9 * result.assets)


def test_a_fair_rule_stays_fair():
    model = PAPERS / "boelaars-broeders.toml"
    result = cdc.fairness(model, scenarios=256, changes=EARLIER_TOO | {"basis.mortality": "goecke"})
    assert result.fair, result.verdict
    assert [row.worth for row in result.accrual] == pytest.approx([1] * len(result.accrual))


@pytest.mark.parametrize("before", ["lump-sum", "pension"])
def test_the_steady_state_is_the_one_that_a_projection_starts_from(tmp_path, before):
    model = riskless_model(
        tmp_path, "reserve-ratio", survivors=HALF | {"before_retirement": before}
    )
    at_the_return = {"policy.actuarial_rate": RATE}
    steady = cdc.steady_state(model, changes=at_the_return)
    assert steady.annuity_at_retirement == pytest.approx(ANNUITY + 0.4 * reversionary(65, 65))
    opening = cdc.project(model, years=1, scenarios=1, changes=at_the_return).opening_liabilities
    assert 1000 * steady.liabilities == pytest.approx(opening)
    assert max(abs(row.value_added) for row in steady.ages) < 1e-9


def test_designs_without_survivors_give_the_member_what_the_cover_costs(tmp_path):
    model = riskless_model(tmp_path, "reserve-ratio", survivors=HALF)
    changes = {"policy.actuarial_rate": RATE, "variants.single": {"survivors.share": 0}}
    others = ["annuity", "drawdown", "single", "as return-smoothing", "as fair-horizon"]
    result = cdc.compare(model, others, years=2, scenarios=1, changes=changes)
    designs = by_name(result)

    def first_pension(name):
        [cohort] = [one for one in designs[name].cohorts if one.retirement_year == 3]
        return cohort.pension.mean

    assert first_pension("scheme") == pytest.approx(
        CAPITAL / (ANNUITY + 0.4 * reversionary(65, 65))
    )
    assert first_pension("annuity") == pytest.approx(CAPITAL / ANNUITY)
    # All money comes back, to the member or at their death.
    for name in ("scheme", "annuity", "drawdown", "as return-smoothing", "as fair-horizon"):
        assert max(abs(one.from_others.mean) for one in designs[name].cohorts) < 1e-6, name
        assert all(abs(one.gain.mean) < 1e-3 for one in designs[name].generations), name
    [warning] = [line for line in result.warnings if "Survivors" in line]
    assert "paid under scheme, as fair-horizon." in warning
    assert "None are paid under annuity, drawdown, single, as return-smoothing," in warning
    assert "no survivors' pensions" in designs["single"].description


def test_a_sweep_counts_survivors_pensions_as_payouts(tmp_path):
    plan = couples(tmp_path, "reserve-ratio", HALF)
    shares = [0.2, 1.0]
    result = cdc.sweep(plan.db, {"survivors.share": shares}, years=2, scenarios=1)
    for share, row in zip(shares, result.rows, strict=True):
        paid = cdc.paths(plan.db, years=2, scenarios=1, changes={"survivors.share": share}).payouts
        # With the usual risk aversion of 3 and discount of 0.97.
        sure = np.average(paid**-2, weights=[1, 0.97]) ** -0.5
        assert row.figures["equivalent_payout"] == pytest.approx(sure)


SAVERS = {
    "own": (60, "M", 1000, (50, "F")),
    "none": (60, "M", 1000, NONE),
    "assumed": (60, "M", 1000, ASSUMED),
}


def outlooks(plan):
    """The middle pension of each who is still in the scheme, if they go on paying in."""
    statements = [one for one in cdc.statements(plan.db, 2023) if one.outlook_date]
    return {one.member_id: float((one.if_continued or one.if_stopped).middle) for one in statements}


def test_capital_is_converted_for_the_members_own_partner(tmp_path):
    members = SAVERS | {"dies": (70, "M", 1000, (66, "F"))}
    plan = couples(tmp_path, "reserve-ratio", HALF, members, **ON_ONE_TABLE)
    plan.book("events", ("dies", "2023-06-01", "die"))
    plan.value(2023, RATE)
    found = outlooks(plan)
    capital = found["none"] * ANNUITY
    assert found["own"] == pytest.approx(capital / (ANNUITY + 0.5 * reversionary(65, 55)), abs=0.02)
    assumed = ANNUITY + 0.4 * reversionary(65, 62)
    assert found["assumed"] == pytest.approx(capital / assumed, abs=0.02)
    # The death has left a reserve, from which the survivor's pension of 500 goes on rising.
    assert 500 < found["pdies"] < 600

    for cover, alike in ((True, "own"), (False, "none")):
        quoted = cdc.quote(plan.db, "own", retire="2027-12-31", cover=cover)
        assert float(quoted.pension) == pytest.approx(found[alike], abs=0.02)


def test_contributions_buy_pension_at_the_price_of_the_members_own_partner(tmp_path):
    plan = couples(tmp_path, "fair-horizon", HALF, SAVERS, **ON_ONE_TABLE)
    plan.book("contributions", *((id, "2023-01-01", 2000, 4000) for id in SAVERS))
    plan.value(2023, RATE, rate=RATE)
    built_up = {one.member_id: float(one.built_up) for one in cdc.statements(plan.db, 2023)}

    def price(age, gap, chance):
        years = 65 - age
        cover = 0.5 * chance * alive_from(age - gap)[years] * reversionary(65, 65 - gap)
        return alive_from(age)[years] * (ANNUITY + cover) / (1 + RATE) ** years

    found = outlooks(plan)
    for id, partner in {"own": (10, 1), "none": (0, 0), "assumed": (3, 0.8)}.items():
        bought = sum(6000 * (1 + RATE) / price(age, *partner) for age in range(62, 66))
        assert found[id] == pytest.approx(built_up[id] + bought, abs=0.02), id
