"""One scenario, run through the real books and through the engine."""

import datetime as dt
import math

import pytest
from helpers import RULES, Plan, opening_row, slow, working
from replay import DYING, Replay, life_table
from replay import RETURNS as RETURNS_LIVING

import cdc

YEARS = 20
RETURNS = [
    0.08, -0.45, 0.12, 0.02, 0.3, 0.07, -0.1, 0.5, 0.04, 0.09,
    -0.05, 0.11, 0.03, 0.25, -0.2, 0.06, 0.1, 0.0, 0.05, 0.07,
]  # fmt: skip
RATES = [0.02 + 0.002 * (7 * year % 9) for year in range(YEARS)]
# Nobody dies within the 20 years and no two members share a cell, so cohorts lose nothing.
WORKERS = {"a": 25, "b": 40, "c": 47, "d": 52, "e": 58, "f": 64}
PENSIONERS = {"g": 70, "h": 77}
POPULATION = {
    "entrants": 0,
    "leave_rates": 0.0,
    "pay_growth": 0.0,
    "contribution_timing": 1.0,
    "employee_rate": 0.05,
    "employer_rate": 0.1,
}
PAYMENTS_PER_YEAR = {
    "reserve-ratio": 12,
    "return-smoothing": 4,
    "reserve-fund": 1,
    "fair-horizon": 12,
    "individual": 1,
    "sustainable-increase": 4,
}
OPTIONS = [
    ("reserve-ratio", {"retrospective": True, "min_funding": 1.0}),
    ("reserve-ratio", {"reserve_neutral": True}),
    (
        "reserve-fund",
        {
            "top_up_order": "longest-service",
            "reserve_years": 3,
            "vesting_years": 20,
            "unvested_employer_rate": 0.02,
            "max_replacement_rate": 0.3,
        },
    ),
    ("fair-horizon", {"spread": [0.0, 0.01], "correction": "spread", "smoothing_shape": "step"}),
    (
        "sustainable-increase",
        {"accrual": "equal-value", "accrual_rate": None, "inflation": [0.04, 0.02]},
    ),
]
CASES = [(kind, {}, PAYMENTS_PER_YEAR[kind]) for kind in RULES]
CASES += [(kind, policy, 1) for kind, policy in OPTIONS]


def take_on(plan, ages):
    """Members who hold 4,000 for each year of their age, in a fund with a tenth more."""
    plan.members(**ages)
    rows = []
    for member, age in ages.items():
        columns, figures = opening_row(plan.kind, age, 4000 * age)
        rows.append((member, *figures))
    plan.open(4400 * sum(ages.values()), columns, *rows)


def through_the_engine(plan):
    rows = [(1, t, RETURNS[t], RATES[t], RATES[t]) for t in range(YEARS)]
    scenario = plan.file("scenario,year,return,short_rate,long_rate", rows)
    return cdc.paths(plan.db, changes={"market.model": "file", "market.file": str(scenario)})


def through_the_books(plan, ages):
    paid = [
        (member, dt.date(2023 + t, 1, 1), 2000, 4000)
        for member, age in ages.items()
        for t in range(YEARS)
        if age + t < 65
    ]
    plan.book("contributions", *paid)
    return [plan.value(2023 + t, RETURNS[t], rate=RATES[t]) for t in range(YEARS)]


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "policy", "payments"), [CASES[-1], *map(slow, CASES[:-1])])
def test_a_closed_scheme_agrees_for_20_wild_years(tmp_path, kind, policy, payments):
    plan = Plan(
        tmp_path, kind, policy, last_age=100, payments_per_year=payments, population=POPULATION
    )
    ages = WORKERS if kind in ("reserve-fund", "individual") else WORKERS | PENSIONERS
    take_on(plan, ages)
    projected = through_the_engine(plan)
    valuations = through_the_books(plan, ages)

    for side in ("assets", "liabilities", "reserve"):
        booked = [float(getattr(valuation, side)) for valuation in valuations]
        # Each pension is rounded to the cent every year, and is worth some thirty times itself.
        assert booked == pytest.approx(projected[side].tolist(), abs=3)
    adjustments = [valuation.adjustment for valuation in valuations]
    assert adjustments == pytest.approx(projected.adjustment.tolist(), abs=1e-5)
    if kind == "sustainable-increase":
        later_cuts = [working(valuation)["later_cut"] for valuation in valuations]
        assert min(later_cuts) < 0, "the replay must include a spread cut"


# With deaths, leavers, entrants, rising pay, monthly pensions and a March year end

MORE_OPTIONS = [
    ("reserve-ratio", {"follow_market_rate": True, "min_risk": 0.05}),
    (
        "reserve-ratio",
        {"value_at_risk": 0.95, "min_funding": 1.0, "target_risk": None, "risk_response": None},
    ),
    ("fair-horizon", {"adjustment": "uniform"}),
    ("fair-horizon", {"fixed_rates": [0.02, 0.03], "correction": "full"}),
    ("fair-horizon", {"indexed": True}),
    ("sustainable-increase", {"cut_years": 1, "increase_cap": 0.0}),
]
LIVING = [(kind, {}) for kind in RULES]


def departures(replay, **changes):
    """The largest in any year: of the balance sheet as a share of the assets, and of the rate."""
    projected = replay.through_the_engine(**changes)
    valuations = replay.through_the_books()
    of_money = max(
        abs(float(getattr(valuation, side)) - figure) / float(valuation.assets)
        for side in ("assets", "liabilities")
        for valuation, figure in zip(valuations, projected[side], strict=True)
    )
    pairs = zip(valuations, projected.adjustment, strict=True)
    return of_money, max(abs(valuation.adjustment - figure) for valuation, figure in pairs)


# Each of 100 pensions is rounded to the cent every year, in a fund of some millions.
ROUNDING = 3e-6


@pytest.mark.parametrize(
    ("kind", "policy"), [LIVING[0], *map(slow, [*LIVING[1:], *OPTIONS, *MORE_OPTIONS])]
)
def test_a_living_scheme_agrees_to_the_rounding_of_cents(tmp_path, kind, policy):
    assert max(departures(Replay(tmp_path, kind, policy))) < ROUNDING


@pytest.mark.slow
def test_a_prudent_table_agrees_too(tmp_path):
    assert max(departures(Replay(tmp_path, "reserve-ratio", prudent=True))) < ROUNDING


@pytest.mark.slow
@pytest.mark.parametrize("kind", RULES)
def test_monthly_contributions_differ_only_by_coming_on_their_mean_day(tmp_path, kind):
    # Twelve payments earn more than one on their mean day, by half the variance of their times
    # (1/12) times the squared log return. A year's are at most a fifth of these assets.
    most = sum(math.log1p(earned) ** 2 / 24 / 5 for earned in RETURNS_LIVING)
    assert max(departures(Replay(tmp_path, kind, monthly=True))) < most


@pytest.mark.slow
def test_foresight_is_what_the_books_lack(tmp_path):
    replay = Replay(tmp_path, "reserve-ratio")
    assert min(departures(replay, **{"population.foresight": True})) > 100 * ROUNDING


AMENDMENTS = [
    ("sustainable-increase", 0, {"retirement_age": 66}),
    ("sustainable-increase", 1, {"retirement_age": 66, "policy": {"expected_return": 0.04}}),
    ("reserve-ratio", 3, {"retirement_age": 62, "policy": {"target_funding": 1.05}}),
    ("reserve-ratio", 2, {"policy": {"actuarial_rate": 0.02, "reserve_neutral": True}}),
    ("return-smoothing", 1, {"policy": {"payout_years": 10, "adjustment_speed": 0.5}}),
    ("reserve-fund", 2, {"retirement_age": 63, "policy": {"ceiling_rate": 0.05}}),
    ("fair-horizon", 1, {"retirement_age": 66}),
    ("fair-horizon", 2, {"policy": {"spread": [0.01], "smoothing_years": 5}}),
    ("individual", 0, {"retirement_age": 60}),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "year", "changes"), [AMENDMENTS[1], *map(slow, AMENDMENTS[:1] + AMENDMENTS[2:])]
)
def test_an_amendment_counts_from_its_year_as_in_the_books(tmp_path, kind, year, changes):
    replay = Replay(tmp_path, kind)
    replay.amend(year, **changes)
    assert max(departures(replay)) < ROUNDING


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["reserve-ratio", "fair-horizon", "sustainable-increase"])
def test_so_does_a_new_life_table(tmp_path, kind):
    replay = Replay(tmp_path, kind)
    replay.amend(2, basis={"mortality": life_table(tmp_path / "new.csv", DYING | {90: 0.4})})
    assert max(departures(replay)) < ROUNDING


@pytest.mark.slow
def test_levels_that_an_earlier_retirement_adds_are_nearly_the_books(tmp_path):
    # The engine holds no levels before a pension's start, and takes them to be like its first.
    replay = Replay(tmp_path, "fair-horizon")
    unamended = replay.through_the_engine().adjustment
    replay.amend(3, retirement_age=63)
    projected = replay.through_the_engine().adjustment
    booked = [valuation.adjustment for valuation in replay.through_the_books()]
    assert (projected - booked).abs().max() < (unamended - booked).abs().max() / 2
