"""Events in a stress test and in a projection, and a scheme that closes."""

import math

import pytest
from helpers import PAPERS, refused, rules_with_quick, run, write_csv

import cdc

GOECKE = PAPERS / "goecke-2018.toml"
CALM = {"market.equity_volatility": 0.0, "market.equity_share": 0.5}


@rules_with_quick("reserve-ratio")
def test_a_stress_gives_the_median_of_the_projections_paired_scenarios(mixed, kind):
    db = mixed(kind).db
    stressed = cdc.stress(db, shock=-0.2, years=12)
    projected = cdc.project(db, shock=-0.2, years=12, scenarios=512)
    medians = [row.level.p50 for row in projected.effect]
    assert [row.pension_level for row in stressed.years] == pytest.approx(medians)
    assert f"stand at {medians[10]:.1%}" in " ".join(cdc.as_text(stressed).split())


@rules_with_quick("sustainable-increase")
def test_the_level_of_benefits_is_that_of_two_single_paths(mixed, kind, tmp_path):
    def payouts(first_year, **event):
        rows = [(1, t, first_year if t == 2 else 0.04) for t in range(12)]
        file = write_csv(tmp_path / "path.csv", "scenario,year,equity", rows)
        # Without deaths, all that is paid is pensions, or else retirees' and leavers' lump sums.
        changes = {"market.model": "file", "market.file": str(file), "basis.mortality": "none"}
        if event:
            return cdc.project(mixed(kind).db, changes=changes, **event).effect
        return cdc.paths(mixed(kind).db, changes=changes).payouts

    ratios = (payouts(1.04 * math.exp(-0.3) - 1) / payouts(0.04))[1:]
    effect = payouts(0.04, shock=-0.3, event_year=2028)[:-1]
    paid = [(row.level.p50, ratio) for row, ratio in zip(effect, ratios, strict=True) if ratio > 0]
    levels, expected = zip(*paid, strict=True)
    assert levels == pytest.approx(expected)
    assert min(levels) < 0.99
    assert [row.level.p50 for row in effect[:2]] == [1, 1]


def test_goeckes_transfers_leave_out_the_death_benefits_of_the_events_year():
    down, up = (cdc.stress(GOECKE, shock=shock, years=1) for shock in (-0.2, 0.2))
    at_65 = next(cohort for cohort in down.cohorts if cohort.age == 65)
    assert at_65.per_head == pytest.approx(2.39, abs=0.005)  # section 4.2.2 and Table 1
    assert (down.redistribution, up.redistribution) == pytest.approx((0.0217, 0.0286), abs=1e-4)
    assert down.estates == pytest.approx(-5851 * math.expm1(-0.2), rel=0.01)
    assert abs(down.total) < 1e-9 * down.assets


@pytest.mark.parametrize("years", [1, 2, pytest.param(500, marks=pytest.mark.slow)])
def test_a_stress_is_the_same_at_any_length(years):
    usual, found = cdc.stress(GOECKE, years=11), cdc.stress(GOECKE, years=years)
    assert len(found.years) == years
    assert found.redistribution == pytest.approx(usual.redistribution, rel=1e-3)
    assert found.years[0] == usual.years[0]
    assert "benefits stand at" in " ".join(cdc.as_text(found).split())


@pytest.mark.slow
def test_what_a_shift_of_rates_moves_does_not_grow_with_the_horizon(mixed):
    # Flat accrual hands a debt on from cohort to cohort, which a low return never discounts away.
    db = mixed("sustainable-increase").db
    event = {"rate_shift": -0.02, "duration": 10, "changes": CALM}
    usual, longer = (cdc.stress(db, years=years, **event) for years in (200, 300))
    assert longer.redistribution == pytest.approx(usual.redistribution)
    living = [cohort.transfer for cohort in usual.cohorts if cohort.age >= 0]
    gains, losses = sum(max(one, 0) for one in living), sum(max(-one, 0) for one in living)
    # The unborn, with the estates, make up the difference between the two.
    moved = max(gains, losses - usual.estates)
    assert usual.redistribution == pytest.approx(moved / usual.assets)


def test_the_report_of_a_stress_names_the_ages_that_gain_and_pay_most():
    found = cdc.stress(GOECKE, years=1)

    def sums(youngest, oldest):
        cohorts = [one for one in found.cohorts if youngest <= one.age <= oldest]
        total = abs(sum(one.transfer for one in cohorts))
        return f"{total:,.0f} in all, or {total / sum(one.heads for one in cohorts):.2f} each"

    text = " ".join(cdc.as_text(found).split())
    assert f"Those aged 65 to 74 gain most: {sums(65, 74)}" in text
    assert f"Those aged 45 to 54 pay most: {sums(45, 54)}" in text


def test_the_sentences_of_a_projection_are_those_of_its_single_paths():
    size = {"years": 45, "scenarios": 32, "changes": {"population.closes_after": 0}}
    text = " ".join(cdc.as_text(cdc.project(PAPERS / "bams.toml", **size)).split())
    paths = cdc.paths(PAPERS / "bams.toml", **size)
    liabilities = paths.groupby("year").liabilities.quantile(0.75)
    last = liabilities.index[liabilities >= liabilities.max() / 2][-1]
    assert f"The scheme runs off: after year {last} " in text
    adjustment = paths[paths.year == last].adjustment
    assert f"In year {last} the median adjustment of accounts is {adjustment.median():.1%}" in text
    changes = paths[paths.year <= last].pension_change
    cuts = -changes[changes < 0]
    how_often = len(cuts) / len(changes)
    assert f"pensions in payment are cut in {how_often:.0%} of years, by {cuts.mean():.1%}" in text


@pytest.mark.slow
def test_a_shift_in_a_later_year_leaves_the_years_before_and_is_then_the_stress():
    event = {"rate_shift": -0.01, "duration": 5, "mortality_shift": 0.5, "recognition": "gradual"}
    size = {"scenarios": 1, "changes": CALM}
    first = cdc.project(GOECKE, years=15, **size, **event).effect
    later = cdc.project(GOECKE, years=20, event_year=6, **size, **event).effect
    # The model is in a steady state, so that one year is as good as another.
    expected = [1] * 5 + [row.level.mean for row in first]
    assert [row.level.mean for row in later] == pytest.approx(expected, rel=1e-6)
    stressed = cdc.stress(GOECKE, years=15, changes=CALM, **event).years
    assert [row.level_as_expected for row in stressed] == pytest.approx(expected[5:])


def test_the_paths_of_a_projection_have_its_event(tmp_path):
    file = tmp_path / "paths.csv"
    arguments = ["--years", 3, "--scenarios", 1, "--set", "market.equity_volatility=0"]
    result = run("project", PAPERS / "bams.toml", *arguments, "--shock", -0.2, "--event-year", 2,
                 "--paths", file)  # fmt: skip
    assert "In year 2 every scenario has a sudden fall of 18.1%" in " ".join(result.stdout.split())
    header, *rows = (line.split(",") for line in file.read_text("utf-8-sig").splitlines())
    returns = [1 + float(row[header.index("fund_return")]) for row in rows]
    assert returns == pytest.approx([returns[0], returns[0] * math.exp(-0.2), returns[0]])


def test_an_event_that_makes_no_sense_is_refused():
    with refused("bad-argument", "outside the years", "1 to 5"):
        cdc.project(GOECKE, years=5, shock=-0.1, event_year=6)
    with refused("bad-argument", "needs a shock"):
        cdc.project(GOECKE, event_year=3)
    with refused("bad-argument", "duration"):
        cdc.project(GOECKE, duration=3)
    with refused("bad-argument", "negative"):
        cdc.paths(GOECKE, last_years=-1)


@rules_with_quick("reserve-ratio")
def test_a_closed_scheme_runs_off_to_its_last_member(mixed, kind):
    plan = mixed(kind)
    closed = {"population.closes_after": 0}
    found = cdc.project(plan.db, years=100, scenarios=64, changes=closed)
    assert found.assets_ever_exhausted.mean == 0
    assert found.years[-1].no_members_left.mean == 1
    assert any("No members are left from" in warning for warning in found.warnings)
    stressed = cdc.stress(plan.db, changes=closed)
    assert stressed.warnings == []
    assert abs(stressed.total) < 1e-6 * stressed.assets
    assert "yet born" not in cdc.as_text(stressed)


def test_a_closed_scheme_that_really_fails_is_still_said_to():
    changes = {"population.closes_after": 0, "policy.adjustment_speed": 0.0}
    changes |= {"population.start": "empty", "policy.expected_return": 0.1}
    found = cdc.project(PAPERS / "bams.toml", years=60, scenarios=16, changes=changes)
    assert found.assets_ever_exhausted.mean > 0.9
