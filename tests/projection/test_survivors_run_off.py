"""A closed scheme whose experience equals its assumptions pays its survivors just what it holds."""

import itertools

import numpy as np
import pytest
from couples import PAYING_FOR_LIFE, couples, policy
from helpers import working
from riskless import RATE, riskless_model

import cdc

pytestmark = pytest.mark.slow

CASES = [*itertools.product(PAYING_FOR_LIFE, (1, 12), ("lump-sum", "pension"))]
LIFETIMES = 110


def closed_model(folder, kind, payments=1, **survivors):
    keys = {key: value for key, value in policy(kind).items() if value is not None}
    settings = {"survivors": survivors} if survivors else {}
    population = {"preset": "goecke", "entry_ages": 25, "closes_after": 5}
    return riskless_model(
        folder, kind, policy=keys, payments_per_year=payments, population=population, **settings
    )


def departures(source, adjustment):
    """From a steady adjustment and a funding ratio of 1, and what is left over."""
    path = cdc.paths(source, years=LIFETIMES, scenarios=1)
    assert path.condition.iloc[-1] == "ended"
    # Beyond these years, the last digits of the earlier ones are all that there is.
    large = path[path.liabilities > 1e-3 * path.liabilities.max()]
    assert len(large) > 55
    # A scheme that is cut short shows no assets either, so it must have run to its very end.
    assert path.assets[path.condition == "running"].iloc[-1] < 1e-6 * path.assets.max()
    left = path.assets[path.condition == "ended"].iloc[0] / path.assets.max()
    return (large.adjustment - adjustment).abs().max(), (large.funding_ratio - 1).abs().max(), left


@pytest.mark.parametrize(("kind", "payments", "before"), CASES)
def test_a_model_runs_off(tmp_path, kind, payments, before):
    model = closed_model(tmp_path, kind, payments, share=0.6, before_retirement=before)
    # The adjustment of `fair-horizon` is its experience factor here, less 1.
    steady = {"sustainable-increase": 0.01, "reserve-ratio": RATE, "fair-horizon": 0.0}[kind]
    assert max(departures(model, steady)) < 1e-9


@pytest.mark.parametrize(("kind", "payments", "before"), CASES)
def test_books_run_off_from_their_own_values(tmp_path, kind, payments, before):
    survivors = {"share": 0.6, "before_retirement": before}
    plan = couples(tmp_path, kind, survivors, payments_per_year=payments)
    steady = {"reserve-ratio": RATE, "fair-horizon": 0.0}.get(kind)
    if steady is None:
        steady = working(plan.opening)["first_adjustment"]
    # The books round to cents, and their months begin up to three days from the even twelfths at
    # which they are priced.
    most = 1e-7 if payments == 1 else RATE * 3 / 365
    assert max(departures(plan.db, steady)) < most


def test_a_couples_payouts_are_those_of_the_textbook(tmp_path):
    # On the standard table at 5%: ä(60) = 14.9041, ä(70) = 12.0083 and ä(60,70) = 11.2220.
    value = 1000 * (12.0083 + 0.5 * (14.9041 - 11.2220))
    members = {"a": (70, "M", 1000, (60, "F"))}
    plan = couples(
        tmp_path, "fair-horizon", {"share": 0.5}, members, basis={"mortality": "makeham"}
    )
    path = cdc.paths(plan.db, years=60, scenarios=1)
    payouts = path.payouts * 1000 / path.payouts[0]
    assert payouts @ 1.05 ** -np.arange(60) == pytest.approx(value, abs=0.1)


@pytest.mark.parametrize("kind", PAYING_FOR_LIFE)
def test_a_share_of_nothing_changes_no_figure(tmp_path, kind):
    risky = {"market.equity_volatility": 0.2, "population.entrants": 1}

    def figures(source):
        return cdc.paths(source, years=50, scenarios=3, changes=risky)

    nothing = {"share": 0, "before_retirement": "pension"}
    without = figures(closed_model(tmp_path, kind))
    assert figures(closed_model(tmp_path, kind, **nothing)).equals(without)
    without = figures(couples(tmp_path / "without", kind, None).db)
    assert figures(couples(tmp_path / "nothing", kind, nothing).db).equals(without)
