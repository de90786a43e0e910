"""A random run of everything an administrator does, against a separate model of `return-smoothing`.

The model keeps no books. It holds the facts that stand, and works every year out from the start.
"""

import datetime as dt
import math
import random
from collections import Counter
from dataclasses import dataclass

from helpers import Plan

import cdc

AGES = {"a": 30, "b": 45, "c": 62, "d": 63, "e": 64, "f": 70, "g": 71, "h": 72}
OPENING = {id: 5_000_000 + 700_001 * i for i, id in enumerate(AGES)}  # cents
LEFT = {"f": 9, "g": 3, "h": 12}
ASSETS, PAYOUT_YEARS = 60_000_000, 15


@dataclass
class Fact:
    batch: int
    member: str
    day: dt.date
    year: int  # in which it takes effect
    cents: int = 0  # 0 for a death


def cents(amount):
    return int(math.copysign(math.floor(abs(amount) + 0.5), amount))


def part(day, year):
    first, last = dt.date(year, 1, 1), dt.date(year, 12, 31)
    return ((last - max(day, first)).days + 1) / ((last - first).days + 1)


def due_days(year):
    return [dt.date(year, month, 1) for month in (1, 4, 7, 10)]


def instalments(pension, year):
    return {day: pension // 4 + (i < pension % 4) for i, day in enumerate(due_days(year))}


class Model:
    def __init__(self):
        self.facts, self.returns, self.sent = [], {}, Counter()

    @property
    def open_year(self):
        return 2023 + len(self.returns)

    def replay(self):
        """The state after the last valuation, and all that is due up to the open year's end."""
        value, left, assets, lumps, due = dict(OPENING), dict(LEFT), ASSETS, {}, []
        for year in range(2023, self.open_year + 1):
            growth = 1.04 * (assets / (sum(value.values()) + sum(lumps.values()))) ** 0.3
            one_year = sum(growth ** (part(day, year) - 1) for day in due_days(year)) / 4
            pension = {
                id: cents(value[id] / (one_year * sum(growth**-k for k in range(n))))
                for id, n in left.items()
            }
            deaths = {f.member: f.day for f in self.facts if not f.cents and f.year == year}
            paid = [
                (id, day, amount)
                for id in pension
                for day, amount in instalments(pension[id], year).items()
                if day <= deaths.get(id, day)
            ]
            paid += [
                (id, dt.date(year, 1, 1), -amount)
                for id, day, amount, is_pension in due
                if is_pension and day > deaths.get(id, day)
            ]
            due += [(*one, True) for one in paid] + [
                (id, dt.date(year, 1, 1), amount, False) for id, amount in lumps.items()
            ]
            if year == self.open_year:
                return value, pension, lumps, assets, due
            flows = [(f.member, f.day, f.cents) for f in self.facts if f.year == year] + [
                (id, day, -amount) for id, day, amount in paid
            ]
            earned = 1 + self.returns[year]
            assets = round(
                (assets - sum(lumps.values())) * earned
                + sum(amount * earned ** part(day, year) for _, day, amount in flows)
            )
            lumps = {}
            for id in AGES:
                grown = cents(
                    value.get(id, 0) * growth
                    + sum(a * growth ** part(day, year) for who, day, a in flows if who == id)
                )
                if id in deaths or id not in value:
                    lumps[id] = grown
                    value.pop(id, None), left.pop(id, None)
                elif left.get(id) == 1:
                    del value[id], left[id]
                else:
                    value[id] = grown
                    if id in left or AGES[id] + year - 2022 >= 65:
                        left[id] = left.get(id, PAYOUT_YEARS + 1) - 1
        raise AssertionError


class Run:
    def __init__(self, plan, seed):
        self.plan, self.model, self.draw, self.files, self.through = (
            plan,
            Model(),
            random.Random(seed),
            {},
            dt.date(2023, 1, 1),
        )

    def _day(self):
        """Sometimes in the closed year, and sometimes in the one after the open year."""
        return dt.date(self.model.open_year, 1, 1) + dt.timedelta(self.draw.randrange(-120, 420))

    def _book(self, kind, rows, facts):
        batch = self.plan.book(kind, *rows).batch
        self.files[batch] = kind, rows
        self.model.facts += [
            Fact(batch, id, day, max(day.year, self.model.open_year), amount)
            for id, day, amount in facts
        ]

    def contribute(self):
        facts = [
            (id, self._day(), self.draw.randrange(1, 90_000)) for id in self.draw.sample("abcde", 3)
        ]
        self._book(
            "contributions",
            [(id, day, amount / 100, 0, 0, f"file {len(self.files)}") for id, day, amount in facts],
            facts,
        )

    def die(self):
        id, day = self.draw.choice("cdfh"), self._day()
        if all(fact.cents or fact.member != id for fact in self.model.facts):
            self._book("events", [(id, day, "die")], [(id, day, 0)])

    def repeat(self):
        whole = [
            b
            for b, (_, rows) in self.files.items()
            if rows and sum(f.batch == b for f in self.model.facts) == len(rows)
        ]
        if whole:
            kind, rows = self.files[self.draw.choice(whole)]
            assert self.plan.book(kind, *rows).batch is None

    def reverse(self):
        model = self.model
        choices = [
            f
            for f in model.facts
            if f.batch and (f.year >= model.open_year or (f.cents and f.member in "ab"))
        ]
        if choices:
            fact = self.draw.choice(choices)
            cdc.reverse(self.plan.db, fact.batch, member=fact.member)
            model.facts.remove(fact)
            if fact.year < model.open_year:
                model.facts += [
                    Fact(0, fact.member, fact.day, fact.year, fact.cents),
                    Fact(0, fact.member, fact.day, model.open_year, -fact.cents),
                ]

    def value(self):
        if self.model.open_year < 2028:
            year, earned = self.model.open_year, self.draw.uniform(-0.2, 0.25)
            self.plan.value(year, earned)
            self.model.returns[year] = earned

    def reopen(self):
        if self.model.returns:
            year = self.model.open_year - 1
            cdc.reopen(self.plan.db, year)
            del self.model.returns[year]
            for fact in self.model.facts:
                if fact.year == year + 1 and fact.day.year <= year:
                    fact.year = year

    def pay(self):
        """A run into the next year, which goes on at the old level."""
        self._send(dt.date(self.model.open_year + 1, 1, 1) + dt.timedelta(self.draw.randrange(200)))

    def _send(self, through):
        self.through = max(self.through, through)
        self.model.sent.update(
            {id: cents(100 * amount) for id, amount in self.plan.pay(through).items()}
        )

    def compare(self):
        value, pension, lumps, assets, _ = self.model.replay()
        members, status = self.plan.table(), cdc.status(self.plan.db)
        for column, expected in (("value", value), ("pension", pension), ("lump_sum", lumps)):
            assert [cents(100 * members[column][id]) for id in AGES] == [
                expected.get(id, 0) for id in AGES
            ], column
        since = Counter()
        for fact in self.model.facts:
            since[fact.member] += fact.cents * (fact.year >= self.model.open_year)
        assert (status.open_year, 100 * status.assets, 100 * status.contributions) == (
            self.model.open_year,
            assets,
            since.total(),
        )
        id = self.draw.choice("ab")
        assert 100 * cdc.member(self.plan.db, id).years[-1].closing == value[id] + since[id]
        assert (
            cents(100 * cdc.balances(self.plan.db, members=True).set_index("member_id").capital[id])
            == value[id] + since[id]
        )
        entries = cdc.journal(self.plan.db, member=id).query(
            f"flow == 'employee_contribution' and year >= {self.model.open_year}"
        )
        assert cents(100 * entries.amount.sum()) == since[id]

    def settle_up(self):
        """Once every year that was paid ahead is the open one or closed, sent less overpaid is what
        was due.
        """
        while self.model.open_year < self.through.year:
            self.plan.value(self.model.open_year, 0.0)
            self.model.returns[self.model.open_year] = 0.0
        self._send(dt.date(self.model.open_year, 12, 31))
        due, overpaid = Counter(), cdc.overpayments(self.plan.db).set_index("member_id").overpaid
        for id, _, amount, _ in self.model.replay()[4]:
            due[id] += amount
        assert {id: self.model.sent[id] - cents(100 * overpaid.get(id, 0)) for id in AGES} == {
            id: due[id] for id in AGES
        }


def test_a_random_run_agrees_with_the_model(tmp_path, db):
    seed = int("://" in db)  # another run on each database
    plan = Plan(tmp_path, "return-smoothing", db=db, payments_per_year=4)
    plan.members(**AGES)
    plan.open(
        ASSETS / 100,
        "capital,payments_left",
        *((id, OPENING[id] / 100, LEFT.get(id, 0)) for id in AGES),
    )
    run = Run(plan, seed)
    steps = (
        [run.contribute] * 3
        + [run.value] * 3
        + [run.pay] * 2
        + [run.die, run.die, run.repeat, run.reverse, run.reverse, run.reopen]
    )
    for _ in range(30):
        run.draw.choice(steps)()
        run.compare()
    run.settle_up()
    assert cdc.verify(db).problems == []
