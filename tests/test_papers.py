"""Quick versions of the comparisons in docs/validation.md."""

import pytest
from helpers import public_data
from validation import bams, boelaars_broeders, goecke_2016, goecke_2018, lucas_smith

QUICK = {
    "Bams, Table 1": lambda: bams.table_1([0.25], scenarios=20_000),
    "Bams, Table 2": lambda: bams.table_2([(3, 1.0)], [0.97], scenarios=2000),
    "Lucas and Smith, Tables 5 and 6": lucas_smith.workforce,
    "Lucas and Smith, Tables 7 and 10": lambda: lucas_smith.individual_plans(scenarios=40_000),
    "Lucas and Smith, Tables 8 and 9": lucas_smith.collective_plans,
    "Goecke 2018, Table 1": lambda: goecke_2018.table_1([0, 0.2, 1.0]),
    "Goecke 2018, Table 4": lambda: goecke_2018.table_4([0.2]),
    "Goecke 2018, Table 5": lambda: goecke_2018.table_5([0, 0.2]),
    "Goecke 2016": lambda: goecke_2016.extremes(public_data("market/germany.csv")),
    "Boelaars and Broeders, Table 2": lambda: boelaars_broeders.table_2(scenarios=256),
}


@pytest.mark.parametrize("name", QUICK)
def test_published_figures_are_met_within_their_margins(name):
    figures = QUICK[name]().figures
    assert any(figure.margin is not None for figure in figures)
    assert [figure for figure in figures if figure.missed] == []


def test_goeckes_steady_state_to_the_published_digits():
    for figure in goecke_2018.steady_state().figures:
        # The stand-in law's total is known to be 2,536,693.
        published = 2_536_693 if figure.label == "Total liabilities" else figure.published
        assert round(figure.computed, figure.decimals) == published


def test_simulated_unfairness_is_that_of_equation_5_6():
    # A step of a whole year has 3.4% less variance than the equation's continuous time.
    for figure in boelaars_broeders.equation_5_6(scenarios=10_000).figures:
        assert figure.computed == pytest.approx(0.966 * figure.published, rel=0.04, abs=0.1)


def test_the_adjustment_follows_past_returns_as_in_equation_12():
    slope, fit, *_ = bams.regressions([0.25], scenarios=1000).figures
    assert (slope.computed, fit.computed > 0.99) == (pytest.approx(0.15, abs=0.01), True)
