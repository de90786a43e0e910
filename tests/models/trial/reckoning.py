"""One member's benefits, from what truly happened and from the rates that were declared."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

from .people import MONTHS, year_of


def cents(amount):
    return math.floor(amount + 0.5 + 1e-7)


def days_of(year):
    first = date(year - 1, 4, 1)
    return [first + timedelta(n) for n in range((date(year, 4, 1) - first).days)]


def annuity(age, rate, increase=0.0):
    """The price of 1 a year, monthly in advance, on the table `makeham`."""
    price, alive = 0.0, 1.0
    for ahead, x in enumerate(range(age, 131)):
        q = 1 - math.exp(-0.00022 - 2.7e-6 * 1.124**x * 0.124 / math.log(1.124)) if x < 130 else 1
        in_year = sum((1 - q * month / 12) * (1 + rate) ** (-month / 12) for month in range(12))
        price += alive * ((1 + increase) / (1 + rate)) ** ahead * in_year / 12
        alive *= 1 - q
    return price


@dataclass
class Benefits:
    status: str
    value: int = 0
    pension: int = 0
    """In payment, or built up where pension accrues."""
    due: int = 0
    """All that should have reached the member."""
    worker: int = 0
    floor: int = 0


class Reckoning:
    def __init__(self, person, office):
        self.person, self.office = person, office
        self.rows = [row for row in person.rows if row not in person.refunded]
        self.now = Benefits("active" if person.jobs else "retired")
        self.serving_since = person.joined
        self.vested = False  # when they last went

    def benefits(self):
        person, now, rule = self.person, self.now, self.office.rule
        if rule == "sustainable-increase" or not person.jobs:
            now.pension = person.opening
        else:
            now.value, now.worker, now.floor = (person.opening * n for n in (10, 3, 9))
        for year in (2023, 2024, 2025, 2026):
            self.begin(year)
            if year in self.office.valuations:
                getattr(self, rule.replace("-", "_"))(year, self.office.valuations[year])
        # The employer returns what its own negative rows take back.
        if all(row.own > 0 for row in person.refunded):
            now.due += sum(row.own for row in person.refunded)
        return now

    def begin(self, year):
        """Rulings, and the year's instalments."""
        now = self.now
        for member, since, amount in self.office.rulings:
            if (member, since) == (self.person.id, year):
                now.pension += amount if now.pension else 0
                if not now.pension:  # it counts as the member's own money
                    now.value, now.worker = now.value + amount, now.worker + amount
                    now.floor += amount
        death = next((when for when, what in self.person.events.items() if what == "die"), date.max)
        months = sum(year_of(month) == year and month <= death for month in MONTHS)
        if now.status == "retired":
            each, odd_cents = divmod(now.pension, 12)  # the first instalments take those
            now.due += each * months + min(odd_cents, months)

    def age(self, year):
        born = self.person.born
        return year - born.year - ((born.month, born.day) > (4, 1))

    def move(self, year):
        """Follow the year's events. Gives the one that settles the member, and its day."""
        now = self.now
        for job in self.person.jobs[1:]:
            if year_of(job.first) == year and now.status in ("deferred", "left"):
                now.status, self.serving_since = "active", job.first
        for when, event in self.person.events.items():
            if year_of(when) == year:
                now.status = STATUS_AFTER[event]
                return event, when
        if now.status in ("active", "deferred") and self.age(year) >= 65:
            now.status = "retired"
            return "retire", date(year, 3, 31)
        return None, None

    def pay(self, year):
        total = sum(row.pay or 0 for row in self.rows if year_of(row.date) == year)
        for job in self.person.jobs:
            if job.gives in ("pay", "period") or self.person.refunded:
                continue
            paydays = [month.replace(day=25) for month in MONTHS if year_of(month) == year]
            for when in days_of(year):
                # A row's yearly salary holds since the row before, and the last for the rest.
                payday = next((payday for payday in paydays if payday >= when), paydays[-1])
                salary = job.salary_on(payday if job.gives == "annual" else when)
                total += salary / len(days_of(year)) * (job.first <= when <= job.last)
        return total

    def money(self, year, factor, own_only=False):
        """The year's contributions with their return, and those that came late at its end."""
        on_time = late = 0.0
        for row in self.rows:
            amount = row.own + (0 if own_only else row.employers)
            came = self.office.came_in[row]
            if came <= year_of(row.date) == year:
                days = (date(year, 4, 1) - row.date).days
                on_time += amount * factor ** (days / len(days_of(year)))
            elif year_of(row.date) < came == year + 1:
                late += amount
        return on_time, int(late)

    def sustainable_increase(self, year, valuation):
        now, age = self.now, self.age(year)
        increase = working(valuation)["increase"]
        in_payment = now.status == "retired"
        event, _ = self.move(year)
        pension = cents((now.pension + cents(self.pay(year) / 80)) * (1 + valuation.adjustment))
        waiting = 0 if in_payment else max(65 - age, 0)
        price = annuity(age + waiting, 0.05, increase) * ((1 + increase) / 1.05) ** waiting
        now.value = cents(pension * price * self.office.shares[year])
        if event == "retire":
            pension *= price / annuity(age, 0.05, increase)
        now.pension = cents(pension)
        if now.status in ("dead", "transferred"):
            now.due += 0 if in_payment else now.value
            now.value = now.pension = 0

    def reserve_ratio(self, year, valuation):
        now, price = self.now, annuity(self.age(year), 0.02)
        factor = 1 + working(valuation)["credited"]
        capital = 0 if now.status == "retired" else now.value
        self.move(year)
        on_time, late = self.money(year, factor)
        capital = capital * factor + on_time + late
        now.value = cents(capital)
        if now.status == "retired":
            now.pension = cents(now.pension * factor / 1.02) + cents(capital / price)
            now.value = cents(now.pension * price)
        elif now.status in ("dead", "transferred"):
            now.due += now.value
            now.value = now.pension = 0

    def reserve_fund(self, year, valuation):
        now, declared = self.now, working(valuation)
        earned = 1 + valuation.fund_return
        capped = min(earned, 1.06)
        event, when = self.move(year)
        now.value = cents(now.value * capped + self.money(year, capped)[0])
        now.worker = cents(now.worker * earned + self.money(year, earned, own_only=True)[0])
        now.floor = cents(now.floor * 1.02 + self.money(year, 1.02)[0])
        late, late_own = self.money(year, 1)[1], self.money(year, 1, own_only=True)[1]
        if now.status == "active":
            now.value += cents(now.value * ((1 + valuation.adjustment) / capped - 1)) + late
            now.worker, now.floor = now.worker + late_own, now.floor + late
            return
        if event:
            since, after = self.serving_since, when + timedelta(1)
            self.vested = after >= since.replace(year=since.year + 2)
            now.status = "left" if event == "leave" else now.status
        share = float(declared["top_ups"] / declared["shortfalls"]) if declared["shortfalls"] else 1
        top_up = cents(max(now.floor - now.value, 0) * share)
        now.due += now.value + top_up + late if self.vested else now.worker + late_own
        now.value = now.worker = now.floor = 0


STATUS_AFTER = {"leave": "deferred", "retire": "retired", "transfer": "transferred", "die": "dead"}


def working(valuation):
    return {step.key: step.value for step in valuation.working}


def differences(office):
    """Each benefit as the books have it and as it should be: member, what, found and expected."""
    rows = office.members()
    for member, person in office.people.items():
        expected = Reckoning(person, office).benefits()
        row = rows[member]
        kept = max(expected.due, office.when_written_off.get(member, 0))
        yield member, "status", row.status, expected.status
        yield member, "value", round(row.value * 100), expected.value
        yield member, "received", office.received[member], kept
        if office.pensions:
            accrues = office.rule == "sustainable-increase" and row.status != "retired"
            pension = row.built_up if accrues else row.pension
            yield member, "pension", round(pension * 100), expected.pension
