"""Headlines of studies that settling on the day, or a delay, must not distort."""

import pytest
from helpers import PAPERS, Plan

import cdc

pytestmark = pytest.mark.slow
ON_THE_DAY = {"settlement.timing": "on-the-day", "basis.ages": "exact"}


def test_a_term_that_ends_in_mid_year_is_no_cut():
    riskless = {"market.equity_share": 0, "policy.expected_return": 0.03, **ON_THE_DAY}
    riskless |= {"market.risk_free_rate": 0.03}
    years = cdc.project(PAPERS / "bams.toml", years=5, scenarios=2, changes=riskless).years
    # The fund earns what is expected. A last half-year would take 3% off fifteen generations.
    assert max(one.cut_depth.mean for one in years[1:]) < 0.002


def test_the_best_floor_is_the_same_whenever_members_are_settled():
    def floor(changes):
        found = cdc.project(PAPERS / "lucas-smith.toml", scenarios=512, changes=changes)
        return found.objective["floor_rate"]

    assert floor(ON_THE_DAY) == pytest.approx(floor({}), abs=0.003)


def test_a_delay_does_not_make_the_first_horizon_lose_half():
    delayed = {"payments_per_year": 12, "settlement.adjustment_delay_months": 6}
    found = cdc.fairness(PAPERS / "boelaars-broeders.toml", scenarios=256, changes=delayed)
    assert found.horizons[0].horizon == 2
    assert any("first horizon is left out" in one for one in found.warnings)


def test_a_scheduled_pension_counts_up_to_the_birthday(tmp_path):
    """Born on 15 June, the member retires 166 days into a year, and ten years after 2023's end."""
    plan = Plan(tmp_path, "reserve-fund", settlement={"timing": "on-the-day"})
    plan.members(A=53)
    plan.open(10_000, "capital,worker,floor", ("A", 10_000, 5000, 10_000))
    plan.value(2023, 0.04)
    (one,) = cdc.statements(plan.db, 2023)
    assert str(one.outlook_date) == "2034-06-15"
    scheduled = 0.04 * 10_000 * 1.04 ** (11 + 166 / 365)
    assert float(one.details["scheduled"]) == pytest.approx(scheduled, abs=0.1)
