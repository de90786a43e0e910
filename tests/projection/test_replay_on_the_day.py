"""The engine against books that settle on the day, by exact ages and with delayed adjustments."""

import datetime as dt

import pytest
from helpers import RULES, flows, slow
from replay import (
    LEAVING_ON_REACHING,
    PAY_GROWTH,
    RETURNS,
    Replay,
    first_day,
)

import cdc

# Deaths come out as whole people, by exact ages too, which spread them over two years.
DYING = {31: 0.5, 76: 0.5, 99: 1}
SAVERS = {28: 32, 50: 1, 59: 12, 60: 1, 62: 12, 63: 12, 64: 12}
PENSIONERS = {66: 12, 75: 192}  # of whom as many die after each instalment
BORN_ON_THE_FIRST_DAY = 60


def spread_over(t, count):
    """Days that lie evenly in year t."""
    return [first_day(t) + dt.timedelta(int((n + 0.5) / count * 365)) for n in range(count)]


class DayReplay(Replay):
    """Those near retirement have birthdays all over the year, and pay in monthly until theirs."""

    dying = DYING
    entrants = 32

    def __init__(self, folder, kind, policy=None, *, timing, ages, delay, **settings):
        self.exact, self.on_the_day = ages == "exact", timing == "on-the-day"
        settlement = {"timing": timing, "adjustment_delay_months": delay}
        super().__init__(
            folder, kind, policy, monthly=True, ages=ages, settlement=settlement, **settings
        )

    def born(self, age, count):
        if age == BORN_ON_THE_FIRST_DAY:
            return [first_day(-age)]
        return spread_over(-age - 1, count) if 59 <= age <= 66 else super().born(age, count)

    def holding(self, age):
        return super().holding(age) // (4 if age == 75 else 1)

    def opening_ages(self):
        return SAVERS | (PENSIONERS if self.pays_pensions else {})

    def contributions(self, t):
        days = self.pay_days(t)
        for cohort in self.cohorts:
            month = cohort.pay * (1 + PAY_GROWTH) ** t / 12
            for id in cohort.active:
                stops = min(self.going.get(id, dt.date.max), self.retires(id))
                for day in days:
                    worked = min(max((stops - day.replace(day=1)).days / 30, 0), 1)
                    amounts = [round(share * month * worked, 2) for share in (0.05, 0.1, 1)]
                    if worked:
                        yield (id, min(day, stops), *amounts)

    def retires(self, id):
        birthday = self.born_on[id].replace(year=self.born_on[id].year + 65)
        if self.on_the_day:
            return birthday
        return next(first_day(t) for t in range(-50, 99) if first_day(t) >= birthday)

    def a_year(self, t):
        events = [event for cohort in self.cohorts for event in self.drawn(cohort, t)]
        self.going = {id: day for id, day, _ in events}
        self.plan.book("contributions", *self.contributions(t))
        for cohort in self.cohorts:
            cohort.others = [id for id in cohort.others if id not in self.going]
            if self.plan.kind != "reserve-fund":
                cohort.others += [
                    id for id, _, how in events if how == "leave" and id in cohort.active
                ]
            cohort.active = [id for id in cohort.active if id not in self.going]
        if events:
            self.plan.book("events", *events)
        if self.on_the_day:
            self.mark(t, {*self.going.values(), *map(self.retires, self.born_on)})

    def mark(self, t, days):
        """The fund earns evenly, and is marked on each day on which someone goes."""
        length = (first_day(t + 1) - first_day(t)).days
        for day in sorted(day for day in days if first_day(t) <= day < first_day(t + 1)):
            earned = (1 + RETURNS[t]) ** (((day - first_day(t)).days + 1) / length) - 1
            cdc.mark(self.plan.db, day, fund_return=earned)

    def drawn(self, cohort, t):
        age = cohort.age + t
        last_day = first_day(t + 1) - dt.timedelta(1)
        dying = DYING.get(age, 0)
        if self.exact:
            dying = (dying + DYING.get(age + 1, 0)) / 2
        for ids in (cohort.active, cohort.others):
            dead = ids[: int(len(ids) * dying)]
            days = (
                spread_over(t, len(dead)) if self.on_the_day or age > 65 else [last_day] * len(dead)
            )
            yield from ((id, day, "die") for id, day in zip(dead, days, strict=True))
        if age + 1 == LEAVING_ON_REACHING:
            leavers = cohort.active[::2]
            is_paid_out = self.on_the_day and self.plan.kind == "reserve-fund"
            days = spread_over(t, len(leavers)) if is_paid_out else [last_day] * len(leavers)
            yield from ((id, day, "leave") for id, day in zip(leavers, days, strict=True))


def departures(replay):
    """The largest in any year, as a share of the books' figure."""
    projected = replay.through_the_engine()
    valuations = replay.through_the_books()
    booked = {
        "liabilities": [float(one.liabilities) for one in valuations],
        "assets": [float(one.assets) for one in valuations],
        "payouts": [
            -sum(flows(one, "assets").get(flow, 0) for flow in ("pension", "lump_sum"))
            for one in valuations
        ],
    }
    return {name: (projected[name] / figures - 1).abs().max() for name, figures in booked.items()}


ALL = {"timing": "on-the-day", "ages": "exact", "delay": 6}
CASES = [(kind, {}, ALL) for kind in RULES]
CASES += [
    ("reserve-ratio", {"retrospective": True, "min_funding": 1.0}, ALL | {"delay": 0}),
    ("reserve-ratio", {"reserve_neutral": True}, ALL | {"ages": "last-birthday"}),
    ("return-smoothing", {"payout_years": 3}, ALL | {"delay": 3}),
    ("reserve-fund", {"top_up_order": "longest-service", "max_replacement_rate": 0.2}, ALL),
    ("fair-horizon", {}, ALL | {"ages": "last-birthday", "delay": 12}),
    ("sustainable-increase", {"accrual": "equal-value", "accrual_rate": None}, ALL | {"delay": 12}),
    ("sustainable-increase", {}, ALL | {"timing": "year-end"}),
]


@pytest.mark.parametrize(("kind", "policy", "keys"), [*map(slow, CASES)])
def test_liabilities_and_payouts_agree_within_a_quarter_of_a_percent(tmp_path, kind, policy, keys):
    found = departures(DayReplay(tmp_path, kind, policy, **keys))
    assert max(found.values()) < 0.0025
