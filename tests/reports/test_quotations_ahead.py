"""A quotation for a later year agrees with the statements, and with books that go as assumed."""

import datetime as dt
import math

import pytest
from helpers import ON_THE_DAY, RULES, Plan
from quoted_plans import assert_adds_up, pay_in, pays_pensions, quoted_plan

import cdc

# The fund earns 4% in every scenario, prices and pay stand still, and nobody joins or dies.
CERTAIN = {
    "market": {"equity_volatility": 0.0, "equity_share": 0.5, "inflation": 0.0},
    "population": {"closes_after": 0, "pay_growth": 0.0},
}
FOR_LIFE = ("reserve-ratio", "fair-horizon", "sustainable-increase")
CHOICES = {
    "YOUNG": ("transfer", "2027-09-10"),
    "EARLY": ("retire", "2027-06-15"),  # on the birthday
    "MIDDLE": ("retire", "2027-02-10"),  # five years early
    "NEXT": ("retire", "2027-10-20"),  # over two years late
    "OTHER": ("die", "2027-04-10"),
    "OLD": ("die", "2027-08-10"),
}


def certain_plan(folder, kind, policy=None, **terms):
    (folder / "table.csv").write_text("age,qx\n89,0\n90,1\n")
    basis = {"mortality": "table.csv", "ages": "exact"}
    more = {"MIDDLE": 55, "OTHER": 50}
    return quoted_plan(folder, kind, policy, basis=basis, more=more, **CERTAIN, **terms)


def live_until_2027(plan, last_days):
    """Each pays in up to their last day, and the fund earns its 4%."""
    for year in range(2024, 2028):
        for id, last_day in last_days.items():
            months = [m for m in range(1, 13) if "2024-04" < f"{year}-{m:02}-28" <= last_day]
            if months:
                pay_in(plan, year, months, [id])
        if year < 2027:
            plan.value(year, 0.04)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "policy"),
    [
        *((kind, None) for kind in RULES),
        ("sustainable-increase", {"accrual": "equal-value", "accrual_rate": None}),
        ("reserve-ratio", {"reserve_neutral": True}),
    ],
)
def test_a_projection_is_what_the_books_come_to_if_all_goes_as_assumed(tmp_path, kind, policy):
    plan = certain_plan(tmp_path, kind, policy)
    cdc.mark(plan.db, "2024-03-31", fund_return=1.04 ** (91 / 366) - 1)
    choices = {id: one for id, one in CHOICES.items() if id != "OLD" or pays_pensions(kind)}
    quoted = {id: cdc.quote(plan.db, id, **{event: day}) for id, (event, day) in choices.items()}

    plan.book("events", *((id, day, event) for id, (event, day) in choices.items()))
    last_days = {id: day for id, (_, day) in choices.items() if id != "OLD"}
    live_until_2027(plan, last_days | {"DUE": "2024-06-15"})
    for _, day in choices.values():
        days = dt.date.fromisoformat(day).timetuple().tm_yday
        cdc.mark(plan.db, day, fund_return=1.04 ** (days / 365) - 1)
    # A pension is moved to start at a valuation. Half a year of it is a fortieth of its value.
    within = 0.03 if kind in FOR_LIFE else 0.01
    for settled in cdc.settle(plan.db, "2027-12-31").settlements:
        one = quoted.pop(settled.member_id)
        assert float(one.pension) == pytest.approx(float(settled.pension), rel=within)
        # Contributions are assumed by the day and paid by the month, which can differ by one's.
        assert float(one.lump_sum) == pytest.approx(float(settled.lump_sum), rel=within, abs=500)
        assert one.basis == "projection"
        assert_adds_up(one)
    assert not quoted


@pytest.mark.slow
@pytest.mark.parametrize("kind", RULES)
def test_at_the_usual_age_the_range_is_the_statements_outlook(tmp_path, kind):
    plan = quoted_plan(tmp_path, kind, on_the_day=False, paid_months=0)
    (statement,) = cdc.statements(plan.db, 2023, member="YOUNG")
    quoted = cdc.quote(plan.db, "YOUNG", retire=statement.outlook_date - dt.timedelta(1))
    assert (quoted.due, quoted.in_todays_prices) == (statement.outlook_date, True)
    assert_adds_up(quoted)
    if pays_pensions(kind):
        assert quoted.range.pension == statement.if_continued
    else:
        assert float(quoted.annuity) == pytest.approx(
            float(statement.if_continued.middle), abs=0.011
        )


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["reserve-ratio", "return-smoothing", "sustainable-increase"])
def test_on_the_day_the_two_are_made_apart_and_agree_within_a_percent(tmp_path, kind):
    plan = quoted_plan(tmp_path, kind, paid_months=0)
    (statement,) = cdc.statements(plan.db, 2023, member="YOUNG")
    quoted = cdc.quote(plan.db, "YOUNG", retire=statement.outlook_date)
    assert float(quoted.pension) == pytest.approx(float(statement.if_continued.middle), rel=0.01)


@pytest.fixture
def saver(tmp_path):
    """With 100,000 in equities and nothing more to pay, so that closed forms hold."""
    market = {"equity_share": 1.0, "equity_return": 0.06, "equity_volatility": 0.2}
    plan = Plan(tmp_path, "individual", market=market, **ON_THE_DAY)
    plan.members(A=40)
    plan.open(100_000, "capital", ("A", 100_000))
    return plan


def assert_lognormal(outcomes, known, years):
    """To three standard errors of 512 scenarios: 0.17 deviations at the middle, 0.28 at 5%."""
    deviation = 0.2 * math.sqrt(years)
    for amount, score, error in zip(
        vars(outcomes).values(), (-1.645, 0, 1.645), (0.28, 0.17, 0.28), strict=True
    ):
        expected = math.log(known) + (math.log(1.06) - 0.02) * years + score * deviation
        assert math.log(amount) == pytest.approx(expected, abs=error * deviation)


@pytest.mark.slow
def test_a_year_that_awaits_its_valuation_has_a_range_for_the_days_since_the_mark(saver):
    cdc.mark(saver.db, "2023-12-31", fund_return=-0.3)
    cdc.mark(saver.db, "2024-03-31", fund_return=0.1)
    quoted = cdc.quote(saver.db, "A", transfer="2024-06-30")
    assert (quoted.basis, quoted.lump_sum, quoted.in_todays_prices) == ("settlement", 77_000, False)
    assert_lognormal(quoted.range.lump_sum, 77_000, 91 / 366)
    assert "For the range: That includes what they are known" in " ".join(quoted.assumptions)

    saver.book("events", ("A", "2023-01-15", "leave"))
    assert cdc.quote(saver.db, "A", transfer="2024-04-30").range is None


def test_a_later_year_is_in_todays_prices_and_says_what_it_assumes(saver):
    quoted = cdc.quote(saver.db, "A", die="2030-06-30")
    assert (quoted.basis, quoted.in_todays_prices) == ("projection", True)
    assert quoted.lump_sum == quoted.range.lump_sum.middle
    assert_lognormal(quoted.range.lump_sum, 100_000 / 1.02**7.5, 7.5)
    assert {"Nothing more is paid in for you."} < set(quoted.assumptions)
    assert "Prices rise by 2% a year. Today's prices are those of 2022-12-31." in quoted.assumptions
    assert "has no contributions on record" in quoted.warnings[0]


def test_at_year_end_a_joiner_pays_in_up_to_the_day_and_is_paid_after_the_valuation(tmp_path):
    market = CERTAIN["market"] | {"equity_return": 0.0, "risk_free_rate": 0.0}
    plan = Plan(tmp_path, "individual", market=market, population={"pay_growth": 0.0})
    plan.members(A=40, joined="2023-02-01")
    pay_in(plan, 2023, range(2, 8), ["A"])
    quoted = cdc.quote(plan.db, "A", transfer="2023-10-31")
    assert (quoted.basis, str(quoted.due)) == ("projection", "2024-01-01")
    assert float(quoted.lump_sum) == pytest.approx(9 * 500, rel=0.02)
    assert "settles at year end" in quoted.warnings[0]
    assert "not on the day" in quoted.notes[0]
    assert "typical new members stand in" in quoted.assumptions[0]
    later = cdc.quote(plan.db, "A", die="2030-06-30")
    assert float(later.lump_sum) == pytest.approx((7 * 12 + 5) * 500, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["reserve-fund", "fair-horizon", "sustainable-increase"])
def test_a_scheme_that_has_had_no_valuation_is_projected_too(tmp_path, kind):
    policy = {"vesting_years": 5} if kind == "reserve-fund" else None
    plan = Plan(tmp_path, kind, policy, **ON_THE_DAY)
    plan.members(A=55, joined="2023-01-01")
    pay_in(plan, 2023, range(1, 7), ["A"])
    for day in ("2032-06-15", "2030-02-01"):
        quoted = cdc.quote(plan.db, "A", retire=day, cash=0.25)
        assert_adds_up(quoted)
        low, middle, high = vars(quoted.range.lump_sum).values()
        assert 0 < low < middle == quoted.lump_sum < high
        # Between seven and ten years' contributions of 6,000, with a few percent of return a year.
        assert 40_000 < middle * (4 if pays_pensions(kind) else 1) < 100_000
