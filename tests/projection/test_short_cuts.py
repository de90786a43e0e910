"""Each short cut that makes the engine fast, beside the plain way to the same result."""

import math
from dataclasses import replace
from decimal import Decimal, getcontext

import numpy as np
import pytest
from helpers import PAPERS, POLICIES
from hypothesis import given
from hypothesis import strategies as st

import cdc
from policies import elementary
from policies.actuarial.annuities import year_prices
from policies.formula import STAND_INS
from policies.kernel import add_rows
from policies.rules.fair_horizon.projected_prices import _fill_year_prices
from policies.rules.fair_horizon.rule import FairHorizon
from policies.rules.return_smoothing.formulas import payout_rates
from policies.rules.sustainable_increase.formulas import cost, decide
from projection import spool
from projection.engine import RunSize, Threads
from projection.events import Event
from projection.fingerprints import loaded_hash
from projection.initial_state import initial_state
from projection.population.assumptions import demography_of
from projection.population.members import entrants
from projection.population.timeline import timeline
from projection.preparing import prepare
from projection.solvency import Solvency
from projection.source import load_study_source
from projection.source.study_source import Amendment
from projection.statistics import chances, distributions, estimate
from projection.studies.halton import halton_points
from projection.studies.objectives.common_scenarios import CommonScenarios
from projection.studies.project.cohorts import cohort_probes

RANDOM = np.random.default_rng(0)


def last_places_off(found, exact):
    return abs(Decimal(float(found)) - exact) / Decimal(math.ulp(float(exact)))


def test_the_series_are_within_two_last_places_of_exact_arithmetic():
    assert getcontext().prec > 20
    for x in [*RANDOM.uniform(-1, 1, 1000), *RANDOM.uniform(-745, 709, 1000)]:
        assert last_places_off(elementary.exp_by_series(x), Decimal(x).exp()) < 2
    for x in [*RANDOM.uniform(0.5, 2, 1000), *10 ** RANDOM.uniform(-323, 308, 1000)]:
        assert last_places_off(elementary.log_by_series(x), Decimal(x).ln()) < 2


def test_the_series_end_as_the_usual_functions_do():
    with np.errstate(all="ignore"):
        for x in np.array([0.0, -0.0, -800, 710, 1e300, -1e300, np.inf, -np.inf, np.nan]):
            np.testing.assert_equal(elementary.exp_by_series(x), np.exp(x))
        for x in np.array([1.0, 0.0, -0.0, -1, -np.inf, np.inf, np.nan]):
            np.testing.assert_equal(elementary.log_by_series(x), np.log(x))
        for x, y in np.array([(0, 0.5), (0, 0), (0, -1), (1.07, 1), (-2, 1), (1, 9), (-2, 0.5)]):
            np.testing.assert_equal(elementary.power_by_logs(x, y), x**y)


@given(st.lists(st.sampled_from([0.0, 0.3, -7.1]), max_size=14), st.randoms())
def test_adding_rows_by_fours_gives_just_what_adding_each_gives(weights, random):
    rows = RANDOM.normal(size=(len(weights), 3))
    rows[np.array(weights) == 0] = np.nan
    which = random.sample(range(len(weights)), len(weights) * 3 // 4)
    found, expected = np.ones(3), np.ones(3)
    add_rows(found, np.array(weights), rows, np.array(which, int))
    for row in which:
        if weights[row]:
            expected += weights[row] * rows[row]
    assert found.tolist() == expected.tolist()


@pytest.mark.parametrize("horizons", [0, 3, 4, 9, 121])
def test_the_cost_by_fours_is_the_cost(horizons):
    payments, factors = RANDOM.uniform(0.5, 1.5, (2, horizons))
    assert STAND_INS[cost](payments, factors) == pytest.approx(
        payments @ factors.cumprod(), rel=1e-13
    )


@pytest.mark.parametrize("instalments", [1, 12])
def test_a_row_of_prices_is_the_price_of_each(instalments):
    start, end = RANDOM.uniform(-2, 0, (2, 5))
    found = np.empty((2, 5))
    _fill_year_prices(start.copy(), end.copy(), instalments, *found)
    assert found == pytest.approx(np.array(year_prices(start, end, instalments)), rel=1e-13)


def test_the_optimisers_first_points_are_haltons():
    from scipy.stats import qmc

    expected = qmc.Halton(6, scramble=False).random(49)[1:]
    assert halton_points(48, 6) == pytest.approx(expected, abs=1e-15)


def test_payout_rates_by_discounting_are_the_payout_rates():
    arguments = np.array([0.93, 1.0, 1.08]), 1 - np.arange(12) / 12, 20
    assert STAND_INS[payout_rates](*arguments) == pytest.approx(payout_rates(*arguments), rel=1e-13)


def test_the_last_years_alone_are_as_in_the_whole_run_even_after_a_failure():
    arguments = {
        "years": 30,
        "scenarios": 40,
        "changes": {"market.equity_volatility": 0.9, "policy.adjustment_speed": 0.01},
    }
    whole = cdc.paths(PAPERS / "bams.toml", **arguments)
    last = cdc.paths(PAPERS / "bams.toml", last_years=3, **arguments)
    assert set(whole.condition[whole.year == last.year.min() - 1]) == {"running", "exhausted"}
    assert last.equals(whole[whole.year >= last.year.min()].reset_index(drop=True))


def a_model(kind, **changes):
    changes |= {f"policy.{key}": value for key, value in POLICIES[kind].items()}
    changes |= {"policy.kind": kind, "payments_per_year": 12, "population.leave_rates": 0.04}
    return initial_state(load_study_source(PAPERS / "goecke-2018.toml", changes))


@pytest.mark.slow
@pytest.mark.parametrize("timing", ["year-end", "on-the-day"])
def test_leaving_out_what_no_study_reads_changes_nothing_that_one_does(kind, timing):
    initial = a_model(kind, **{"settlement.timing": timing})
    probes = cohort_probes(initial, 12)
    simulation = prepare(initial, 12, 0, probes).watching_probes(probes.retires)
    simulation = simulation.tracing(np.array([3, simulation.probe_cells[-1]]))
    market = simulation.generator.draw(0, 5)
    found = simulation.run(market)
    expected = simulation.advance(simulation.opening_state(market), market)
    assert expected.pensions.all()
    assert found.pensions == pytest.approx(expected.pensions, rel=1e-12)
    assert np.array(found.series) == pytest.approx(np.array(expected.series), rel=1e-12)
    assert np.array(found.trace) == pytest.approx(np.array(expected.trace), rel=1e-12)


@pytest.mark.parametrize("shift", [0.0, 0.3])
def test_payments_that_are_carried_over_are_those_that_the_levels_add_up_to(shift):
    simulation = prepare(a_model("fair-horizon"), 25, event=Event(mortality_shift=shift))
    [stage] = simulation.stages
    assert stage.terms.as_foreseen == (shift == 0)
    added_up = replace(stage, basis=replace(stage.basis, holds_throughout=False))
    assert not added_up.terms.as_foreseen
    market = simulation.generator.draw(0, 3)
    expected = replace(simulation, stages=[added_up]).run(market).series
    assert np.array(simulation.run(market).series) == pytest.approx(np.array(expected), rel=1e-11)


def test_payments_are_not_carried_over_past_a_users_own_step():
    class WithABonus(FairHorizon):
        @classmethod
        def steps(cls):
            return FairHorizon.steps()[0], lambda terms, cells, market, t, state: None

    [stage] = prepare(a_model("fair-horizon"), 3).stages
    assert stage.terms.as_foreseen
    assert not WithABonus.model_construct(**dict(stage.rule)).terms(stage.basis).as_foreseen


def test_all_lump_sums_are_each_cells_even_once_the_employers_part_has_ended():
    keys = {"policy.unvested_employer_rate": 0.02, "population.employer_rate": 0.1}
    source = load_study_source(PAPERS / "lucas-smith.toml", keys)
    rule = source.scheme.rule.model_copy(update={"unvested_employer_rate": None})
    amended = replace(source, later=(Amendment(1, replace(source.scheme, rule=rule)),))
    simulation = prepare(initial_state(amended), 4)
    simulation = simulation.tracing(np.arange(len(simulation.cell_points)))
    output = simulation.run(simulation.generator.draw(0, 2))
    by_cell = output.trace.lump.sum(axis=1)
    assert output.series.payouts[1:] == pytest.approx(by_cell[:-1], rel=1e-12)


@pytest.mark.slow
def test_a_scenario_that_fails_changes_no_other_in_its_block():
    keys = {"settlement.timing": "on-the-day", "settlement.adjustment_delay_months": 9}
    source = load_study_source(PAPERS / "bams.toml", keys | {"payments_per_year": 12})
    simulation = prepare(initial_state(source), 5)
    market = simulation.generator.draw(0, 2)
    expected = simulation.run(market).series.payouts[:, 1]
    market.equity[0, 0] = market.bonds[0, 0] = 0.001
    output = simulation.run(market)
    assert output.solvency.tolist() == [Solvency.WOUND_UP, Solvency.SOLVENT]
    assert output.series.payouts[:, 1].tolist() == expected.tolist()


def test_another_stand_in_makes_another_build(monkeypatch):
    before = loaded_hash(decide)
    monkeypatch.setitem(STAND_INS, cost, lambda payments, factors: 0.0)
    assert loaded_hash(decide) != before


def test_blocks_that_are_joined_give_just_what_they_give_apart():
    simulation = prepare(a_model("reserve-fund"), years=3)

    def assets(market, output):
        return output.series.assets[-1]

    size = RunSize(3, 9 * 256 + 1)
    joined = list(CommonScenarios(Threads(1), size, seed=0).run(simulation, assets))
    apart = list(Threads(2).run(simulation, size.scenarios, assets))
    assert len(joined) < len(apart)
    assert np.concatenate(joined).tolist() == np.concatenate(apart).tolist()


@pytest.mark.parametrize("kind", ["reserve-fund", "reserve-ratio"])
def test_following_all_years_at_once_gives_what_following_each_gives(kind):
    source = load_study_source(
        PAPERS / "goecke-2018.toml",
        {f"policy.{key}": value for key, value in (POLICIES[kind] | {"kind": kind}).items()}
        | {"population.leave_rates": 0.04, "population.start": "new"},
    )
    population, rule = initial_state(source).population, source.scheme.rule
    demography = demography_of(source, population, 60)
    points = entrants(source, population, range(2, 3))[np.array([0])]
    cells = timeline(rule, points, demography, 60).cells

    heads, active = points.heads[0], 1.0
    assert not cells.heads[:2].any()
    for t in range(2, 61):
        year = np.array(demography.first_year + t)
        dying = demography.mortality_of(t).rates(points.sex, points.age + t, year)[0]
        pay = points.pay[0] * (1 + demography.pay_growth) ** t * active * (t < points.retires[0])
        assert (cells.heads[t, 0], cells.died[t, 0]) == pytest.approx((heads, heads * dying))
        assert cells.pay[t, 0] == pytest.approx(pay)
        heads *= 1 - dying
        if t + 1 < points.retires[0] and rule.keeps_leavers:
            active *= 0.96
        elif t + 1 < points.retires[0]:
            heads *= 0.96
        elif not rule.keeps_retirees:
            heads = 0.0
        assert cells.staying[t, 0] == pytest.approx(heads)


@pytest.mark.parametrize("in_memory", [0, 5000, 10**9])
def test_a_spool_gives_back_every_scenario_wherever_it_kept_them(monkeypatch, in_memory):
    monkeypatch.setattr(spool, "_IN_MEMORY_BYTES", in_memory)
    figures = [RANDOM.normal(size=(37, 20)), RANDOM.integers(3, size=(37, 20), dtype=np.int8)]
    kept = spool.Spool()
    for block in (slice(8), slice(8, 16), slice(16, 20)):
        kept.add([figure[:, block] for figure in figures])
    found = np.concatenate([slab.figures() for slab in kept.slabs()], axis=1)
    assert found.tolist() == np.array(figures).tolist()


@pytest.mark.parametrize("scenarios", [1, 2, 777])
def test_statistics_of_many_rows_are_those_of_numpy_for_each(scenarios):
    rows = RANDOM.lognormal(size=(3, scenarios)) + 1e6
    for row, found, chance in zip(rows, distributions(rows), chances(rows > 1e6 + 1), strict=True):
        percentiles = [found.p5, found.p25, found.p50, found.p75, found.p95]
        assert percentiles == pytest.approx(np.percentile(row, [5, 25, 50, 75, 95]), rel=1e-14)
        assert found.mean == pytest.approx(row.mean(), rel=1e-14)
        assert found.standard_error == pytest.approx(estimate(row).standard_error)
        assert vars(chance) == pytest.approx(vars(estimate(row > 1e6 + 1)))
