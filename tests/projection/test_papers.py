"""Quick versions of the comparisons in docs/validation.md."""

import math

import pytest
from helpers import public_data, slow
from validation import (
    bams,
    boelaars_broeders,
    goecke_2016,
    goecke_2018,
    goecke_2018_text,
    lucas_smith,
)
from validation import goecke_2018_population as steady
from validation.figures import Outcome, outcome
from validation.goecke_2018_books import booked_shock
from validation.goecke_2018_stress import cohort, shared_shock, stress

# The market of Boelaars and Broeders' Table 1.
MEAN_REVERSION = 0.0347
RATE_VOLATILITY = 0.01

AGREEING = {
    "Bams, Table 1": lambda: bams.table_1([0.25], scenarios=20_000),
    "Bams, autocorrelations": lambda: bams.autocorrelations([0.25], scenarios=5000),
    "Bams, Table 2": lambda: bams.table_2([(3, 1.0)], [0.97], scenarios=2000),
    "Lucas and Smith, Tables 5 and 6": lucas_smith.workforce,
    "Lucas and Smith, Tables 7 and 10": lambda: lucas_smith.individual_plans(scenarios=40_000),
    "Lucas and Smith, Tables 8 and 9": lucas_smith.collective_plans,
    "Goecke 2018, Table 1": lambda: goecke_2018.table_1([0.3, 1.0]),
    "Goecke 2018, Table 5": lambda: goecke_2018.table_5([0, 0.2]),
    "Boelaars and Broeders, Table 2": lambda: boelaars_broeders.table_2(scenarios=256),
    "Boelaars and Broeders, Eq. 7.14": lambda: boelaars_broeders.full_correction(scenarios=256),
}
LONGEST = (
    "Bams, Table 2",
    "Boelaars and Broeders, Table 2",
    "Boelaars and Broeders, Eq. 7.14",
    "Lucas and Smith, Tables 7 and 10",
    "Lucas and Smith, Tables 8 and 9",
)


def differing(comparison):
    """The outcome of each figure that does not agree, by its place."""
    assert comparison.figures
    return {(one.row, one.column): outcome(one) for one in comparison.figures if not one.agrees}


@pytest.mark.parametrize("name", [slow(name) if name in LONGEST else name for name in AGREEING])
def test_published_figures_agree(name):
    assert differing(AGREEING[name]()) == {}


@pytest.mark.slow
def test_all_of_goeckes_table_1_is_met_but_for_the_column_that_is_a_row_out():
    column = "+0.2: oldest who gains"
    expected = {(f"θ = {speed}", column): Outcome.EXPLAINED for speed in (0.0, 0.1, 0.2, 0.4)}
    assert differing(goecke_2018.table_1()) == expected


def test_goeckes_table_4_is_met_in_its_rates_and_nearly_in_its_amounts():
    for figure in goecke_2018.table_4([0.2]).figures:
        if figure.column in ("η", "ρ"):
            assert figure.agrees
        else:
            assert figure.computed == pytest.approx(figure.published, rel=0.011)


def test_goeckes_steady_state_differs_only_by_the_life_table():
    assert differing(goecke_2018_text.steady_state()) == {
        ("Table 3: ä(65) at Δ = -0.5", "Value"): Outcome.EXPLAINED
    }
    assert differing(goecke_2018_text.steady_population()) == {
        ("4.1: total liabilities", "Value"): Outcome.EXPLAINED
    }


def test_goeckes_extremes_are_met_for_the_indices():
    comparison = goecke_2016.extremes(public_data("market/germany.csv"))
    assert {figure.row for figure in comparison.figures if figure.agrees} == {
        "REXP, 10 years: lowest yield",
        "DAX, 10 years: lowest yield",
        "DAX, 10 years: imbalance",
        "CDC1: lowest log reserve ratio from any start after 1980",
    }
    ours = {figure.row: figure.computed for figure in comparison.figures}
    # The separate calculation's figure. The paper has 5.55.
    assert round(ours["CDC1, 10 years: lowest yield"], 2) == 5.52


@pytest.mark.slow
@pytest.mark.parametrize(
    ("speed", "years", "percent", "youngest"), [(1.0, 2, 0.54, 65), slow((0.6, 10, 0.86, 65))]
)
def test_the_books_share_goeckes_shock_as_his_table_1_and_the_engine_do(
    speed, years, percent, youngest
):
    booked = booked_shock(speed, years)
    assert booked.verified
    assert round(booked.shared.percent, 2) == percent
    assert min(booked.shared.gaining) == youngest
    assert round(booked.capital_at_retirement, 4) == 84.2531
    assert round(booked.first_pension, 4) == 4.7003
    # His Proposition 3.
    log_funding = [math.log(valuation.funding_ratio) for valuation in booked.valuations]
    assert log_funding == pytest.approx([-0.2 * (1 - speed) ** k for k in range(years)], abs=1e-8)

    # The books stop with this much of the shock still to be shared, on a cohort of at most 76,000.
    unshared = 76_000 * abs(log_funding[-1])
    projected = shared_shock(speed, -0.2).transfers
    assert set(booked.shared.transfers) == set(steady.AGES)
    for age, transfer in booked.shared.transfers.items():
        assert transfer == pytest.approx(projected[age], abs=0.01 + unshared), age


def transfer_by_goeckes_formulas(speed, age, shift):
    """To one cohort, if lives lengthen and the scheme never says so (sections 2.2 and 4.4.2)."""
    ages = steady.AGES
    capital = {x: steady.capital(x) for x in range(20, 66)}
    pension = {x: steady.pension(x) for x in range(65, 116)}
    before = {x: steady.alive(x) for x in ages}
    assets = steady.liabilities()
    transfer = -before[age - 1] * capital[age]
    for year in range(116 - age):
        alive = {20: 1000} | {x: before[x - 1] * (1 - steady.dying(x - 1, shift)) for x in ages[1:]}
        lumps = {x: (before[x - 1] - alive[x]) * capital[x] for x in range(21, 66)}
        paid = {x: lumps.get(x, 0) + alive[x] * pension.get(x, -1) for x in ages}
        liabilities = sum(before[x - 1] * capital[x] for x in range(21, 66))
        liabilities += sum(alive[x] * pension[x] * steady.annuity(x) for x in range(66, 116))
        transfer += paid[age + year] * math.exp(-0.025 * year)

        outflow = sum(paid.values())
        rho = math.log(assets / liabilities)
        eta = 0.025 + math.log((assets - outflow) / (liabilities - outflow)) - rho + speed * rho
        assets = (assets - outflow) * math.exp(0.025)
        capital = {20: 0} | {x + 1: (capital[x] + 1) * math.exp(eta) for x in range(20, 65)}
        pension = {x + 1: pension[x] * math.exp(eta - 0.01) for x in range(65, 115)}
        pension[65] = capital[65] / steady.annuity(65)
        before = alive
    return transfer


@pytest.mark.parametrize(("speed", "age"), [(0.5, 54), (0.6, 54), (0.2, 65)])
def test_where_goeckes_mortality_shift_is_missed_his_formulas_give_our_figure(speed, age):
    ours = cohort(stress(speed, mortality_shift=0.5), age).transfer
    assert ours == pytest.approx(transfer_by_goeckes_formulas(speed, age, 0.5), abs=1e-4)


def exposure_to_rates(years):
    """Vasicek's B: the fall in a bond's log price when the short rate rises by 1."""
    return (1 - math.exp(-MEAN_REVERSION * years)) / MEAN_REVERSION


def test_simulated_unfairness_is_that_of_equation_5_6_over_a_whole_year():
    """Equation 5.6 is for an instant. Over a year, the short rate has a normal shock of variance v.

    Against cash, a bond with n years left then earns X(n) = exp(-B(n) shock - B(n)² v / 2). With a
    10-year bond against a 20-year liability, the benefit at k years earns X(k) X(10) / X(20), whose
    mean is exp(v (B(10) - B(20)) (B(k) - B(20))). The equation is that exponent with v = σ².
    """
    variance = RATE_VOLATILITY**2 * (1 - math.exp(-2 * MEAN_REVERSION)) / (2 * MEAN_REVERSION)
    mismatch = exposure_to_rates(10) - exposure_to_rates(20)
    horizons = boelaars_broeders.one_cohort(scenarios=10_000).horizons
    # The benefit at 20 years is the liability itself, and earns just what the bond does.
    assert horizons[20].excess_return == pytest.approx(0, abs=1e-12)
    for years in (0, 5, 10, 40, 59):
        found = horizons[years]
        product = mismatch * (exposure_to_rates(years) - exposure_to_rates(20))
        margin = 4 * found.standard_error
        assert abs(found.excess_return - math.expm1(variance * product)) < margin
        # The margin is narrow enough to tell a whole year from continuous time.
        assert abs(found.excess_return - RATE_VOLATILITY**2 * product) > margin


def test_the_adjustment_follows_past_returns_as_in_equation_12():
    comparison = bams.regressions([0.25], scenarios=1000)
    slope = next(cell for cell in comparison.cells if cell.row == "Eq. 12: b₀")
    assert float(slope.text) == pytest.approx(0.6 * 0.25, abs=0.01)
    assert differing(comparison) == {}
