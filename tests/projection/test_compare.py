"""`cdc compare`, held against closed forms, against `project` and against single paths."""

import json
import re

import numpy as np
import pytest
from helpers import (
    PAPERS,
    RULES,
    refused,
    rules_with_quick,
    run,
    slow,
)
from riskless import (
    ANNUITY,
    CAPITAL,
    RATE,
    Q,
    alive_from,
    by_name,
    riskless_model,
)

import cdc


@pytest.mark.parametrize(
    ("kind", "payments"),
    [("reserve-ratio", 1), *(slow((kind, 12)) for kind in RULES if kind != "reserve-ratio")],
)
def test_without_risk_every_cohorts_benefits_are_worth_its_money(tmp_path, kind, payments):
    others = RULES if payments == 12 else ["sustainable-increase"]
    # reserve-ratio counts a year's pensions as paid on its first day, so it is exact only then.
    names = [f"as {other}" for other in others if other != "reserve-ratio"]
    model = riskless_model(tmp_path, kind, payments_per_year=payments)
    found = cdc.compare(model, [*names, "annuity", "drawdown"], scenarios=1, years=45)
    for design in found.designs:
        assert len(design.cohorts) == 45
        assert design.pensioners or kind in ("reserve-fund", "individual")
        beyond = [one.from_others.mean for one in design.cohorts + design.pensioners]
        assert beyond == pytest.approx([0] * len(beyond), abs=1e-9), design.name
        for generation in design.generations:
            assert abs(generation.gain.mean) < 1e-9 * generation.own_money.mean


def test_an_annuity_and_drawdown_are_their_closed_forms(tmp_path):
    model = riskless_model(tmp_path, "reserve-ratio", accounts={"drawdown_age": 90})
    designs = by_name(cdc.compare(model, ["annuity", "drawdown"], scenarios=1, years=41))
    scheme, annuity, drawdown = (design.cohorts[-1] for design in designs.values())
    alive = alive_from(65)

    assert annuity.pension.mean == pytest.approx(CAPITAL / ANNUITY / 1.05)
    assert annuity.lifetime_income.mean == pytest.approx(annuity.pension.mean * alive.sum())
    assert annuity.certainty_equivalent.mean == pytest.approx(annuity.pension.mean)
    assert annuity.replacement_rate.mean == pytest.approx(annuity.pension.mean)  # of a pay of 1
    assert (annuity.outliving_chance.mean, annuity.cut_chance.mean) == (0, 0)
    saved = np.cumsum((1 + RATE) ** np.arange(1, 41))
    before_retirement = (alive_from(25)[:40] * Q[25:65]) @ saved
    assert annuity.left_at_death.mean == pytest.approx(before_retirement)

    certain = np.cumsum((1 + RATE) ** -np.arange(25))
    pension = CAPITAL / certain[-1]
    assert drawdown.pension.mean == pytest.approx(pension)
    assert drawdown.lifetime_income.mean == pytest.approx(pension * alive[:25].sum())
    assert drawdown.outliving_chance.mean == pytest.approx(alive[25])
    estates = (alive[:24] * Q[65:89]) @ (pension * certain[:24][::-1]) * alive_from(25)[40]
    assert drawdown.left_at_death.mean == pytest.approx(before_retirement + estates)

    # The scheme's pension rises by the return beyond its actuarial rate of 1%.
    rising = ((1 + RATE) / 1.01) ** np.arange(len(alive))
    first = CAPITAL / (alive @ 1.01 ** -np.arange(len(alive)))
    assert scheme.lifetime_income.mean == pytest.approx(first * (alive @ rising))
    weights = alive * 0.97 ** np.arange(len(alive))
    equivalent = (weights @ (first * (rising + 0.5)) ** -2.0 / weights.sum()) ** -0.5 - first / 2
    assert scheme.certainty_equivalent.mean == pytest.approx(equivalent)


def test_each_source_of_a_gain_shows_under_its_own_name(tmp_path):
    def shares(design, **changes):
        model = riskless_model(tmp_path, "sustainable-increase")
        other = cdc.compare(model, design, scenarios=1, years=41, changes=changes).designs[1]
        cohort = other.cohorts[-1]
        split = cohort.scheme_gain.mean_lifetime_income
        parts = (split.risk, split.pooling, split.sharing, split.total)
        return [part.mean / cohort.lifetime_income.mean for part in parts]

    assert shares("annuity") == pytest.approx([0, 0, 0, 0], abs=1e-9)

    loaded = shares("annuity", **{"accounts.annuity_loading": 0.1})
    assert loaded == pytest.approx([0, 0.1, 0, 0.1], abs=1e-9)

    charged = sum((1 + RATE - 0.01) ** years for years in range(1, 41))
    risk, pooling, sharing, total = shares("annuity", **{"accounts.extra_charge": 0.01})
    assert total == pytest.approx(CAPITAL / charged - 1)
    assert sharing == pytest.approx(0, abs=1e-9)
    # At a lower return, a little more of the money is left by those who die before retirement.
    assert abs(pooling) < 0.02 * risk


def test_accounts_start_with_the_reserve_and_the_scheme_leaves_one_behind(tmp_path):
    model = riskless_model(tmp_path, "reserve-ratio")
    changes = {"policy.target_funding": 1.2}
    found = cdc.compare(model, "annuity", scenarios=1, changes=changes)
    scheme, annuity = found.designs
    years = found.years_followed
    assert scheme.opening_reserve == pytest.approx(scheme.opening_assets / 6)
    assert annuity.opening_assets == scheme.opening_assets

    # A pensioner's value is at the actuarial rate, and buys a level annuity with a fifth more.
    alive = alive_from(70)
    value_of_1, price = (alive @ (1 + rate) ** -np.arange(len(alive)) for rate in (0.01, RATE))
    own, bought = (design.pensioners[-6] for design in (scheme, annuity))
    assert own.birth_year == -70
    # The death benefits that are about to be paid take no share of the reserve.
    assert bought.pension.mean / own.pension.mean == pytest.approx(1.2 * value_of_1 / price, 1e-3)

    # In the steady state a reserve earns the return for ever, and those who come later get that.
    assert scheme.reserve_left.mean == pytest.approx(scheme.opening_reserve / 1.03**years)
    gains = {one.name: one.gain.mean for one in scheme.generations}
    assert gains["Today's pensioners"] < 0 < gains["Those who join later"]


@rules_with_quick("sustainable-increase")
def test_on_books_it_agrees_with_project_and_loses_no_money(mixed, kind):
    db = mixed(kind).db
    size = {"years": 20, "scenarios": 16, "seed": 3}
    others = RULES if kind != "sustainable-increase" else ["reserve-ratio"]
    scheme, same, *carried = cdc.compare(db, [kind, *others], **size).designs

    projected = cdc.project(db, **size).cohorts
    assert [one.birth_year for one in scheme.cohorts] == [one.birth_year for one in projected]
    for own, other in zip(scheme.cohorts, projected, strict=True):
        assert own.retirement_year == other.retirement_year
        assert vars(own.pension) == pytest.approx(vars(other.pension), 1e-6, abs=1e-6)
        assert own.replacement_rate.p50 == pytest.approx(other.replacement_rate.p50)
    assert same.all_cohorts.scheme_gain.lifetime_income.p95 == 0

    for design in (scheme, *carried):
        assert design.opening_assets == scheme.opening_assets
        gains = sum(one.gain.mean for one in design.generations) + design.reserve_left.mean
        assert abs(gains) < 1e-6 * design.opening_assets or design.assets_run_out.mean, design.name
        if gain := design.all_cohorts.scheme_gain:
            for split in (gain.mean_lifetime_income, gain.certainty_equivalent):
                parts = split.risk.mean + split.pooling.mean + split.sharing.mean
                assert parts == pytest.approx(split.total.mean, abs=1e-6)


@pytest.mark.slow
def test_the_errors_of_paired_differences_are_their_spread_over_seeds():
    def gain(seed):
        found = cdc.compare(PAPERS / "bams.toml", "drawdown", years=5, scenarios=100, seed=seed)
        return found.designs[1].all_cohorts.scheme_gain.certainty_equivalent.total

    gains = [gain(seed) for seed in range(40)]
    spread = np.std([one.mean for one in gains], ddof=1)
    # From 40 seeds, a spread is known to about 11%.
    assert np.mean([one.standard_error for one in gains]) == pytest.approx(spread, rel=0.33)


@pytest.mark.slow
def test_a_design_has_one_colour_in_every_chart(tmp_path):
    model = riskless_model(tmp_path, "reserve-ratio")
    found = cdc.compare(model, ["annuity", "as return-smoothing"], scenarios=1, years=3)
    page = cdc.write_study(found, tmp_path / "report.html").read_text()
    # In a legend, a sample of the line comes just before its label.
    colours = re.findall(r"stroke: (#\w+)[^<]*</g>\s*<g>\s*<text[^>]*>as return-smoothing<", page)
    assert len(colours) == page.count("<svg")
    assert len(set(colours)) == 1


def test_the_command_and_its_report(mixed, tmp_path):
    arguments = ["--db", mixed("reserve-ratio").db, "--scenarios", 8, "--years", 10]
    result = run("compare", "--with", "drawdown", "--with", "annuity", *arguments, "--json",
                 "--out", tmp_path / "report.xlsx")  # fmt: skip
    designs = json.loads(result.stdout)["designs"]
    assert [design["name"] for design in designs] == ["scheme", "drawdown", "annuity"]
    assert {"mean", "p5", "p50", "p95"} <= designs[1]["cohorts"][0]["pension"].keys()
    text = " ".join(run("compare", *arguments).stdout.split())
    assert text.index("Against accounts with an annuity") < text.index("Markets")
    assert max(map(len, run("compare", *arguments).stdout.splitlines()[:-2])) <= 100


def test_the_verdict_says_what_a_loading_costs(tmp_path):
    model = riskless_model(tmp_path, "sustainable-increase", accounts={"annuity_loading": 0.08})
    text = " ".join(cdc.as_text(cdc.compare(model, "annuity", scenarios=1)).split())
    assert "the scheme is better than accounts with an annuity." in text
    assert "8.0% better (±0.0 points), above all because less of the money goes to" in text
    assert "annuity 8.0% 0.0% 0.0% 8.0% 0.0%" in text
    assert "Who pays:" not in text


def test_what_cannot_be_compared_is_refused_or_left_out_aloud(tmp_path):
    variants = {"richer": {"population.employer_rate": 0.5}}
    model = riskless_model(tmp_path, "reserve-ratio", variants=variants)
    with refused("bad-argument", "anuity", "annuity"):
        cdc.compare(model, "anuity")
    with refused("not-applicable", "richer", "population.employer_rate"):
        cdc.compare(model, "richer")
    found = cdc.compare(model, scenarios=1, years=1)
    assert list(by_name(found)) == ["scheme", "annuity", "drawdown"]
    assert any("richer is left out" in warning for warning in found.warnings)
