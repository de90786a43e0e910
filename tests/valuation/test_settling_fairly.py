"""What settling on the day must give under any rule. The expected values are closed forms."""

import datetime as dt
import math

import pytest
from helpers import Plan, flows, rules_with_quick, slow, working
from settling_helpers import (
    PAY_PENSIONS,
    choose,
    day,
    dues,
    gone_by,
    on_the_day,
    register,
    settled,
    take_on,
)

import cdc

# Birthdays on 1 January, so that pensions start on the same day under either timing.
STAYING = {"young": "1985-01-01", "older": "1963-01-01"}
GOING = {"first": "2023-01-01", "summer": "2023-07-09", "last": "2023-12-31"}
NOTHING_BITES = {
    "reserve-fund": {"floor_rate": -0.05, "ceiling_rate": 0.2, "rebate_rate": 0.0},
    "sustainable-increase": {"accrual": "equal-value", "accrual_rate": None, "increase_cap": 0.1},
}
EXPECTED = 0.05  # the curve's rate, and the central estimate


def rules_that_pay_pensions(*quick):
    return pytest.mark.parametrize("kind", [k if k in quick else slow(k) for k in PAY_PENSIONS])


class BothWays:
    """One year of the same scheme, settled on the day and at year end. Everyone pays in 1,000."""

    def __init__(self, folder, kind, event):
        self.lapses = (kind, event) == ("fair-horizon", "die")
        self.plans = [
            on_the_day(folder / timing, kind, NOTHING_BITES.get(kind), mortality=90, timing=timing)
            for timing in ("on-the-day", "year-end")
        ]
        born = STAYING | dict.fromkeys(GOING, "1970-01-01")
        for plan in self.plans:
            opening = take_on(plan, born, rate=EXPECTED)
            plan.book("contributions", *((id, "2023-01-01", 400, 600) for id in born))
            plan.book("events", *((id, date, event) for id, date in GOING.items()))
        self.opening = self.plans[0].table().value.astype(float)
        self.declared = opening.adjustment

    def worth(self, member, rate, years):
        return (self.opening[member] * (not self.lapses) + 1000) * (1 + rate) ** years

    def run(self, marked, earned):
        """The marks follow one yearly rate, and the fund earns another."""
        for date in GOING.values():
            cdc.mark(self.plans[0].db, date, fund_return=(1 + marked) ** gone_by(date) - 1)
        self.lump_sums = {
            id: float(one.lump_sum) for id, one in settled(self.plans[0], "2023-12-31").items()
        }
        self.valued = [plan.value(2023, earned, rate=EXPECTED) for plan in self.plans]
        self.values = [plan.table().value[list(STAYING)].astype(float) for plan in self.plans]


@rules_with_quick("sustainable-increase")
@pytest.mark.parametrize("event", ["transfer", slow("die")])
def test_going_is_nothing_to_the_others_if_the_fund_earns_the_credit(tmp_path, kind, event):
    both = BothWays(tmp_path, kind, event)
    rate = EXPECTED if both.declared is None else both.declared
    both.run(marked=rate, earned=rate)
    assert both.lump_sums == pytest.approx(
        {id: both.worth(id, rate, gone_by(date)) for id, date in GOING.items()}, abs=0.01
    )
    on_its_day, at_year_end = both.valued
    assert float(on_its_day.reserve) == pytest.approx(float(at_year_end.reserve), abs=0.05)
    # A cent of pension is worth up to 25.
    allowed = 0.25 if kind == "sustainable-increase" else 0.02
    assert list(both.values[0]) == pytest.approx(list(both.values[1]), abs=allowed)
    assert flows(on_its_day).get("interim_terms", 0) == pytest.approx(0, abs=0.03)


@rules_with_quick("reserve-ratio")
def test_otherwise_the_others_gain_what_waiting_would_have_paid_beyond_it(tmp_path, kind):
    both = BothWays(tmp_path, kind, "transfer")
    marked, earned = -0.02, 0.13
    both.run(marked, earned)
    to_the_day, to_the_end = (marked, earned) if both.declared is None else [both.declared] * 2
    cost = sum(
        both.worth(id, to_the_day, gone_by(date)) * (1 + earned) ** (1 - gone_by(date))
        for id, date in GOING.items()
    )
    gain = sum(both.worth(id, to_the_end, 1) for id in GOING) - cost
    on_its_day, at_year_end = both.valued
    assert abs(gain) > 1000
    assert flows(on_its_day)["interim_terms"] == pytest.approx(gain, abs=0.05)
    assert "interim_terms" not in {f for f, cash in flows(on_its_day, "assets").items() if cash}

    if kind in ("fair-horizon", "sustainable-increase"):  # waiting earns an adjustment instead
        gain = float(at_year_end.after.lump_sums) - cost
    left = [float(one.reserve) + sum(v) for one, v in zip(both.valued, both.values, strict=True)]
    assert left[0] - left[1] == pytest.approx(gain, abs=0.05)
    if on_its_day.reserve:
        assert list(both.values[0]) == list(both.values[1])


# Each pair's dates of birth, and the days on which they are 65.
TWINS = {
    "summer": (("1958-06-14", "1958-06-15"), ("2023-06-14", "2023-06-15")),
    "new-year": (("1958-12-31", "1959-01-01"), ("2023-12-31", "2024-01-01")),
    "january": (("1959-01-01", "1959-01-02"), ("2024-01-01", "2024-01-02")),
    "leap": (("1960-02-28", "1960-02-29"), ("2025-02-28", "2025-03-01")),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", PAY_PENSIONS)
@pytest.mark.parametrize("delay", [0, 6])
def test_members_born_a_day_apart_get_the_same_pension_a_day_apart(tmp_path, kind, delay):
    """The fund loses 30% between two of them, the curve moves, and the valuation comes late."""
    at_once = {"sustainable-increase": {"cut_years": 1}, "fair-horizon": {"smoothing_years": 4}}
    plan = on_the_day(tmp_path, kind, at_once.get(kind), adjustment_delay_months=delay)
    born = {f"{pair}-{n}": dates[n] for pair, (dates, _) in TWINS.items() for n in (0, 1)}
    take_on(plan, born | {"young": "1980-05-05"}, funding=1.3, young=900_000)
    plan.book("contributions", *((id, "2023-03-15", 3000, 6000) for id in born))
    made = settled(plan, "2024-01-31")
    plan.value(2023, -0.3, rate=0.015)
    tables = [plan.table()]
    plan.value(2024, 0.2, rate=0.03)
    made |= settled(plan, "2025-03-31")
    plan.value(2025, 0.0, rate=0.03)
    tables += [plan.table(2024), plan.table(2025)]

    for pair, (_, starts) in TWINS.items():
        ids = [f"{pair}-0", f"{pair}-1"]
        paid = [dues(plan, id) for id in ids]
        assert [made[id].date for id in ids] == list(map(day, starts))
        assert [min(one) for one in paid] == list(starts)
        compared_after = starts[1]
        if (kind, pair, delay) == ("fair-horizon", "new-year", 6):
            # The elder's old level has what 2023's contributions bought for a day, on old terms.
            compared_after = "2024-06-30"
        on_the_same_days = sorted(date for date in paid[1] if date > compared_after)
        assert [paid[0][date] for date in on_the_same_days] == pytest.approx(
            [paid[1][date] for date in on_the_same_days], rel=0.001
        ), pair
        assert tables[2].pension[ids[0]] == pytest.approx(tables[2].pension[ids[1]], rel=0.001)
    before, after = (float(table.pension["summer-0"]) for table in tables[:2])
    assert max(abs(before / float(made["summer-0"].pension) - 1), abs(after / before - 1)) > 0.03
    assert cdc.verify(plan.db).problems == []


@pytest.mark.parametrize(
    ("payments", "figures"), [(1, [1.4, 2.4, 0.22]), slow((12, [1.4, 2.5, 0.23]))]
)
def test_age_last_birthday_makes_annuities_too_dear(tmp_path, payments, figures):
    """In per cent, on `makeham` at 3%: at 65 and a half, at 80 and a half, and for a month at 65.

    The figures come from the law's own survival at those ages.
    """
    born = {"65": "1958-01-01", "month": "1957-12-01", "65.5": "1957-07-02", "80.5": "1942-07-02"}
    values = {}
    for ages in ("exact", "last-birthday"):
        keys = {"basis": {"mortality": "makeham", "ages": ages}, "payments_per_year": payments}
        plan = Plan(tmp_path / ages, "reserve-ratio", {"actuarial_rate": 0.03}, **keys)
        take_on(plan, born, funding=1.5)
        values[ages] = plan.table().value.astype(float)
    too_dear = 100 * (values["last-birthday"] / values["exact"] - 1)
    assert too_dear["65"] == 0
    a_month = round(too_dear["month"] * 365 / 31 / 12, 2)
    assert [round(too_dear["65.5"], 1), round(too_dear["80.5"], 1), a_month] == figures


def test_without_exact_ages_capital_is_converted_at_the_age_on_the_day(tmp_path):
    """On `makeham` at 5%, 1 a year in advance costs 13.5498 at 65 and 14.9041 at 60."""
    settings = {"basis": {"mortality": "makeham"}, "settlement": {"timing": "on-the-day"}}
    plan = Plan(tmp_path, "reserve-ratio", {"actuarial_rate": 0.05}, **settings)
    opening = take_on(plan, {"due": "1958-02-10", "early": "1962-11-20"})
    plan.book("events", ("early", "2023-10-01", "retire"))
    made = settled(plan, "2023-12-31")
    for id, price in (("due", 13.5498), ("early", 14.9041)):
        capital = 150_000 * (1 + opening.adjustment) ** gone_by(str(made[id].date))
        assert float(made[id].pension) == pytest.approx(capital / price, rel=1e-5)


def makeham_survival(age, years):
    """The standard ultimate survival model."""
    return math.exp(-0.00022 * years - 2.7e-6 * 1.124**age * (1.124**years - 1) / math.log(1.124))


def instalments_from(start, last):
    """Days and amounts, for a monthly pension of 1 a year."""
    due = start.replace(day=1)
    while due < last:
        following = (due + dt.timedelta(31)).replace(day=1)
        yield max(due, start), min((following - start) / (following - due), 1) / 12
        due = following


@rules_that_pay_pensions("reserve-ratio")
@pytest.mark.parametrize(("born", "late"), [("1962-09-12", False), ("1958-02-03", True)])
def test_early_late_and_cash_are_of_equal_value(tmp_path, kind, born, late):
    """Priced here payment by payment, with the law's own survival at any age."""
    policy = {"actuarial_rate": 0.03} if kind == "reserve-ratio" else None
    plan = on_the_day(tmp_path, kind, policy, mortality="makeham", most_cash=0.25)
    opening = take_on(plan, dict.fromkeys(("pension", "cash", "transfer"), born), 1.2, rate=0.03)
    date = "2023-10-17"
    if late:
        plan.book("events", ("transfer", "2023-01-10", "defer"))
    rows = [("pension", date, "retire", 0), ("cash", date, "retire", 0.25)]
    choose(plan, *rows, ("transfer", date, "transfer", ""))
    made = settled(plan, date)
    pension, worth = float(made["pension"].pension), float(made["transfer"].lump_sum)
    assert float(made["cash"].lump_sum) == pytest.approx(worth / 4, abs=0.01)
    assert float(made["cash"].pension) == pytest.approx(pension * 3 / 4, abs=0.02)

    start = day(date)
    age = (start - day(born)).days / 365.25
    rate = {"return-smoothing": opening.adjustment, "sustainable-increase": 0.05}.get(kind, 0.03)
    increase = working(opening).get("increase", 0)
    for_life = kind != "return-smoothing"
    price = 0.0
    for due, amount in instalments_from(start, start.replace(year=2090 if for_life else 2038)):
        years = (due - start).days / 365.25
        alive = makeham_survival(age, years) if for_life else 1
        price += amount * alive * (1 + increase) ** (due.year - 2023) / (1 + rate) ** years
    if kind == "fair-horizon":  # a death before that day would have cost them their levels
        price *= makeham_survival(age - gone_by(date), gone_by(date))
    # A fixed term ends with a part of a month here, which the sum above has in full.
    assert pension * price == pytest.approx(worth, rel=0.001 if for_life else 0.003)


class TestACutThatIsDecidedInSeptember:
    """A pensioner is sure to live to the end of 2033, and draws 12,000 a year."""

    def run(self, folder, delay):
        policy = {"expected_return": 0.0, "inflation": 0.0, "cut_years": 1}
        settings = {"payments_per_year": 12, "settlement": {"adjustment_delay_months": delay}}
        folder.mkdir(exist_ok=True)
        plan = Plan(folder, "sustainable-increase", policy, last_age=80, **settings)
        register(plan, {"A": "1954-01-01"}, salary=0)
        # Deaths are even over the year of age 80, of whose instalments 13 in 24 are paid.
        self.years = 10 + 13 / 24
        plan.open(round(12_000 * (1 + self.years)), "pension", ("A", 12_000))
        plan.pay("2024-09-01")
        valued = plan.value(2023, assets=round(12_000 * self.years * 0.79))
        return valued, [plan.pay(f"2024-{month}-01").get("A", 0) for month in (10, 11, 12)]

    def test_without_a_delay_it_stops_the_pension_for_two_months(self, tmp_path):
        valued, sent = self.run(tmp_path, delay=0)
        assert valued.adjustment == pytest.approx(-0.21, abs=1e-6)
        assert sent == [0, 0, pytest.approx(3 * 790 - 9 * 210)]

    def test_with_one_the_earlier_payments_stand_and_the_others_pay_for_them(self, tmp_path):
        valued, sent = self.run(tmp_path, delay=9)
        level = (0.79 * self.years - 0.75) / (self.years - 0.75)
        assert valued.adjustment == pytest.approx(level - 1, abs=1e-6)
        assert sent == pytest.approx([1000 * level] * 3, abs=0.01)
