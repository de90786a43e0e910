"""Designs meet on equal terms in `cdc compare`, and give what the papers found."""

import math

import numpy as np
import pytest
from helpers import (
    PAPERS,
    Plan,
    rules_with_quick,
    write_csv,
)
from riskless import (
    ANNUITY,
    CAPITAL,
    NEUTRAL,
    NO_RISK,
    RATE,
    alive_from,
    riskless_model,
)

import cdc


def test_a_members_risk_is_not_evened_out_between_cohorts(tmp_path):
    market = NO_RISK | {"equity_return": 0.06, "equity_volatility": 0.2, "equity_share": 0.2}
    accounts = {"early_equity_share": 1.0, "late_equity_share": 1.0, "annuity_loading": 0.0}
    population = {"preset": "goecke", "entry_ages": 25, "start": "empty"}
    policy = {"kind": "individual", "annuity_factor": 1 / ANNUITY}
    settings = {"market": market, "accounts": accounts, "population": population, "policy": policy}
    model = riskless_model(tmp_path, "individual", **settings)
    size = {"years": 30, "scenarios": 40}
    together = cdc.compare(model, "annuity", **size).designs[1].all_cohorts
    paths = cdc.paths(model, **size)

    def capital(returns):
        """[scenario, cohort] The cohort that retires in n years pays in 1 for n years."""
        growth = np.cumprod(1 + returns.to_numpy().reshape(40, 30), axis=1)
        return growth * np.cumsum(np.hstack([np.ones((40, 1)), 1 / growth[:, :-1]]), axis=1)

    members = alive_from(25)[39:9:-1]
    pensions = capital(paths.equity) / ANNUITY
    low = np.average(np.quantile(pensions, 0.05, axis=0), weights=members)
    assert together.pension.p5 == pytest.approx(low)
    ahead = (capital(paths.fund_return) > capital(paths.equity)).mean(axis=0)
    chance = together.scheme_gain.chance_ahead.mean
    assert chance == pytest.approx(np.average(ahead, weights=members))


@rules_with_quick("reserve-ratio")
def test_a_variant_of_a_model_starts_from_the_schemes_own_money(tmp_path, kind):
    market = NO_RISK | {"equity_return": 0.06, "equity_share": 0.5}
    variants = {"same": {"market.equity_share": 0.5}, "bolder": {"market.equity_share": 1.0}}
    model = riskless_model(tmp_path, kind, market=market, variants=variants)
    scheme, same, bolder = cdc.compare(model, list(variants), scenarios=1, years=2).designs
    assert bolder.opening_assets == scheme.opening_assets
    assert same.all_cohorts.lifetime_income.mean == pytest.approx(
        scheme.all_cohorts.lifetime_income.mean
    )
    for own, other in zip(scheme.pensioners, bolder.pensioners, strict=True):
        assert other.pension.mean == pytest.approx(own.pension.mean)


def test_every_design_bears_the_schemes_fee(tmp_path):
    model = riskless_model(tmp_path, "individual")
    others = ["as return-smoothing", "annuity"]
    changes = {"policy.fee": 0.01, "variants.as return-smoothing": {
        "policy.kind": "return-smoothing", "policy.expected_return": RATE - 0.01,
        "policy.adjustment_speed": 1.0, "policy.payout_years": 1,
    }}  # fmt: skip
    found = cdc.compare(model, others, scenarios=1, years=41, changes=changes)
    _, paid_at_once, annuity = (design.cohorts[-1].pension.mean for design in found.designs)
    capital = sum((1 + RATE - 0.01) ** years for years in range(1, 41))
    assert (paid_at_once, annuity) == pytest.approx((capital, capital / ANNUITY))


@pytest.mark.slow
def test_an_age_with_both_sexes_gets_the_money_that_its_pension_costs(tmp_path):
    write_csv(tmp_path / "m.csv", "age,qx", [(age, int(age == 74)) for age in range(18, 75)])
    write_csv(tmp_path / "f.csv", "age,qx", [(age, int(age == 94)) for age in range(18, 95)])
    plan = Plan(
        tmp_path,
        "sustainable-increase",
        NEUTRAL["sustainable-increase"],
        basis={"mortality": {"male": "m.csv", "female": "f.csv"}},
        market=NO_RISK,
        accounts={"annuity_loading": 0.0},
    )
    people = [("A", "M"), ("B", "M"), ("C", "F")]
    members = [(one, f"Sample {one}", "1963-06-01", sex, "2023-01-01") for one, sex in people]
    cdc.import_file(plan.db, "members", plan.file("member_id,name,birth_date,sex,joined", members))
    paid = [(one, "2023-12-31", 1000, 0) for one, _ in people]
    cdc.import_file(plan.db, "contributions", plan.file("member_id,date,employee,employer", paid))
    cdc.value(plan.db, 2023, assets=3000)
    scheme, annuity = cdc.compare(plan.db, "annuity", scenarios=1, years=5).designs
    assert scheme.cohorts[0].from_others.mean == pytest.approx(0, abs=1e-4)
    assert annuity.cohorts[0].pension.mean == pytest.approx(scheme.cohorts[0].pension.mean, 1e-4)


def test_what_a_scenario_file_lacks_is_said(tmp_path):
    file = write_csv(
        tmp_path / "path.csv", "scenario,year,equity", [(1, t, RATE) for t in range(41)]
    )
    changes = {"market.model": "file", "market.file": str(file), "accounts.glide_years": 3}
    found = cdc.compare(riskless_model(tmp_path, "reserve-ratio"), "annuity", changes=changes)
    assert found.designs[1].cohorts[-1].pension.mean == pytest.approx(CAPITAL / ANNUITY)
    assert found.inputs.unused == ["accounts.glide_years"]
    assert "whatever its mix" in " ".join(found.warnings)
    assert "no short_rate and long_rate" in " ".join(found.warnings)


@pytest.mark.slow
def test_lucas_and_smiths_average_benefits_with_and_without_a_reserve():
    accounts = {"policy.kind": "individual", "market.equity_share": 0.6}
    changes = {
        "variants.risk-free": accounts | {"market.equity_share": 0.0},
        "variants.collar": accounts | {"policy.call_strike": 1.19, "policy.put_strike": 0.9},
        "accounts.early_equity_share": 0.6,
        "accounts.late_equity_share": 0.6,
        # Over 25 years, a pension that rises with the risk-free rate has their factor of 0.04.
        "accounts.annuity_loading": 0.0,
        "accounts.annuity_increase": 0.025,
    }
    published = {"scheme": 0.43, "annuity": 0.46, "risk-free": 0.28, "collar": 0.39}  # Tables 7-10
    model = PAPERS / "lucas-smith-higher-risk.toml"
    found = cdc.compare(model, list(published)[1:], years=32, scenarios=1000, changes=changes)
    for design in found.designs:
        rate = design.cohorts[-1].replacement_rate  # after 32 years of service
        rounding = 0.005
        assert abs(rate.mean - published[design.name]) < rounding + 2 * rate.standard_error


@pytest.mark.slow
def test_bams_smoothing_leaves_the_mean_payout_as_it_is_and_is_better():
    changes = {"variants.unsmoothed": {"policy.adjustment_speed": 1.0}}
    model = PAPERS / "bams.toml"
    found = cdc.compare(model, "unsmoothed", years=60, scenarios=1000, changes=changes)
    for design in found.designs:
        # In a steady state, a year's payouts to 15 cohorts are one cohort's over 15 years.
        income = design.cohorts[-1].lifetime_income
        assert abs(income.mean - 157.0) < 3 * income.standard_error  # Table 1
    gain = found.designs[1].all_cohorts.scheme_gain.certainty_equivalent.total
    assert gain.mean > 3 * gain.standard_error


@pytest.mark.slow
def test_goecke_2018_the_collective_gives_what_accounts_do_and_its_reserves_return():
    tontine = {"policy.kind": "individual", "policy.payout": "cohort-tontine"}
    changes = {
        "variants.IDC": tontine | {"policy.actuarial_rate": {"log": 0.01}},
        "market.equity_volatility": 0.0,
        "market.equity_return": math.expm1(0.025),
        "market.equity_share": 1.0,
    }
    model = PAPERS / "goecke-2018.toml"
    found = cdc.compare(model, "IDC", scenarios=1, changes=changes)
    for design in found.designs:  # section 4.1, on the stand-in for its life table
        assert design.cohorts[0].pension.mean == pytest.approx(4.7003, rel=1e-3)
    gain = found.designs[1].all_cohorts.scheme_gain
    assert gain.lifetime_income.mean == pytest.approx(0, abs=1e-6)

    changes["policy.target_funding"] = math.exp(0.15)
    scheme, idc = cdc.compare(model, "IDC", years=45, scenarios=1, changes=changes).designs
    contributions = alive_from(20)[:45] @ np.exp(-0.025 * np.arange(45))
    added = (scheme.cohorts[-1].from_others.mean - idc.cohorts[-1].from_others.mean) * contributions
    assert added == pytest.approx(4.39, abs=0.005)  # Figure 5, for an entrant
