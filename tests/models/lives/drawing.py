"""Random working lives. Each follows a story, and chance decides all else."""

import datetime as dt
from dataclasses import replace
from itertools import pairwise

from models import sample
from models.lives.life import Event, Joining, Life, Payslip, Refund, Rise
from models.scheme import FIRST_YEAR, ONE_DAY, RETIREMENT_AGE

# No event ever befalls these, so the scheme is never empty and they always hold something.
STAYS = "stays"
PENSIONER = "pensioner"
STORIES = (
    *("joins", "leaves", "rejoins", "comes_back", "opts_out", "overpays", "transfers"),
    *("dies_in_service", "retires_early", "retires", "works_on", PENSIONER, "dies_retired"),
)


def days(count):
    return dt.timedelta(count)


def next_month(day):
    """The same day of the month after. It must be one that every month has."""
    return dt.date(day.year + day.month // 12, day.month % 12 + 1, day.day)


def draw_lives(scheme, draw, stories, years, last_day, taken_on):
    """By story, which is also the member's ID.

    A story can be told of several, as `leaves` and `leaves-2`. Their events lie in the first
    `years`, and payroll runs on to `last_day`.
    """
    writer = _Writer(scheme, draw, years, last_day, taken_on)
    if not taken_on or scheme.kind in ("reserve-fund", "individual"):
        stories = [story for story in stories if not story.startswith((PENSIONER, "dies_retired"))]
    return {story: getattr(writer, story.split("-")[0])() for story in (STAYS, *stories)}


class _Writer:
    def __init__(self, scheme, draw, years, last_day, taken_on):
        self.scheme = scheme
        self.draw = draw
        self.years = years
        self.start = scheme.first_day(FIRST_YEAR)
        self.end = scheme.last_day(FIRST_YEAR + years - 1)
        self.last_day = last_day
        self.taken_on = taken_on

    # The stories

    def stays(self):
        return self._working(self._life(25, 50, size=6), (self.start, self.last_day))

    def joins(self):
        life = self._life(20, 55, joins=self._day(before_end=200))
        return self._working(life, (life.joining.day, self.last_day))

    def leaves(self):
        life, left = self._life(25, 58), self._day()
        life.facts.append(Event(left, "leave"))
        return self._working(life, (self.start, left))

    def rejoins(self):
        return self._break(is_reported=True)

    def comes_back(self):
        return self._break(is_reported=False)

    def opts_out(self):
        """Often near a year's end, so that a valuation can come between paying and refunding."""
        year_end = self.scheme.last_day(FIRST_YEAR + self.draw.randrange(self.years - 1))
        life = self._life(20, 50, joins=year_end - days(self.draw.randrange(35, 200)))
        left = life.joining.day + days(self.draw.randrange(20, 100))
        life.facts.append(Event(left, "leave"))
        slips = self._working(life, (life.joining.day, left), extras=False).all(Payslip)
        day = max(left, slips[-1].day) + days(self.draw.randrange(1, 250))
        own, employers = sum(s.employee for s in slips), sum(s.employer for s in slips)
        life.facts.append(Refund(day, own, employers))
        return life

    def overpays(self):
        life = self._working(self._life(25, 55), (self.start, self.last_day))
        usual = life.joining.salary // 12 // 20
        first = self._day(after=self.start + days(250), before_end=100)
        for day in (first, self._day(after=first)):
            own, employers = (self.draw.randrange(1, 3 * usual * part) for part in (1, 3))
            life.facts.append(Refund(day, own, self.draw.choice([0, employers])))
        return life

    def transfers(self):
        return self._ending(self._life(25, 58), "transfer")

    def dies_in_service(self):
        """Often in the year at whose end they would have retired."""
        if self.draw.random() < 0.5:
            return self._ending(self._life(30, 58), "die")
        life, retired = self._near_retirement()
        died = retired - days(self.draw.randrange(300))
        life.facts.append(Event(died, "die"))
        return self._working(life, (self.start, died))

    def retires_early(self):
        return self._perhaps_dying(self._ending(self._life(55, 60), "retire"))

    def retires(self):
        life, retired = self._near_retirement()
        return self._perhaps_dying(self._working(life, (self.start, retired)), retired)

    def works_on(self):
        life, retired = self._near_retirement()
        stops = min(retired + days(self.draw.randrange(60, 700)), self.last_day)
        return self._perhaps_dying(self._working(life, (self.start, stops)), stops)

    def pensioner(self):
        return self._life(66, 80)

    def dies_retired(self):
        life = self._life(66, 85)
        life.facts.append(Event(self._day(), "die"))
        return life

    # What they share

    def _day(self, after=None, before_end=0):
        first = (after or self.start + days(30)) + ONE_DAY
        return first + days(self.draw.randrange(max((self.end - first).days - before_end, 1)))

    def _life(self, youngest, oldest, joins=None, size=1):
        """The ages are those on the scheme's first day."""
        draw = self.draw
        age = draw.randint(youngest, oldest)
        born = self.start.replace(year=self.start.year - age) - days(draw.randrange(364))
        if joins is None:  # with service on both sides of vesting
            joins = self.start - days(draw.randrange(1, min(age - 18, 16) * 365))
        salary = 0 if age >= RETIREMENT_AGE else size * draw.randrange(2_400_000, 6_000_000)
        life = Life(Joining(joins, born, salary))
        if self.taken_on and joins < self.start:
            worth = size * draw.randrange(3_000_000, 12_000_000)
            life.opening = sample.opening_row(self.scheme.kind, age, worth, draw.randint(8, 14))
        return life

    def _near_retirement(self):
        """A life, and the day of the valuation that retires it by age."""
        wait = self.draw.randrange(self.years - 1)
        age = RETIREMENT_AGE - 1 - wait
        return self._life(age, age), self.scheme.last_day(FIRST_YEAR + wait)

    def _break(self, is_reported):
        life = self._life(25, 55)
        left = self._day(before_end=300)
        back = left + days(self.draw.randrange(100, 280))
        until = self.last_day
        life.facts.append(Event(left, "leave"))
        if is_reported:
            life.facts.append(Event(back, "rejoin"))
        if (self.end - back).days > 200 and self.draw.random() < 0.4:
            until = self._day(after=back + days(150))
            life.facts.append(Event(until, "leave"))
        return self._working(life, (self.start, left), (back, until))

    def _ending(self, life, kind):
        """Service ends with an event, or some time before it."""
        stopped = day = self._day(before_end=100)
        if self.scheme.kind != "reserve-fund" and self.draw.random() < 0.3:
            life.facts.append(Event(stopped, "leave"))
            day = self._day(after=stopped + days(60))
        life.facts.append(Event(day, kind))
        return self._working(life, (self.start, stopped))

    def _perhaps_dying(self, life, after=None):
        after = after or life.all(Event)[-1].day
        if after < self.end - days(30) and self.draw.random() < 0.5:
            life.facts.append(Event(self._day(after=after), "die"))
        return life

    def _working(self, life, *spells, extras=True):
        """Add the rises, and the payslips of each spell of work."""
        draw = self.draw
        for _ in range(draw.choice([0, 1, 2]) * extras):
            day = self._day(after=max(life.joining.day, self.start))
            if all(rise.day != day for rise in life.all(Rise)):
                life.facts.append(Rise(day, round(life.joining.salary * draw.uniform(1.02, 1.3))))
        payroll = _Payroll(self.scheme, draw, life)
        for first, last in spells:
            slips = payroll.monthly(first, last)
            if extras and len(slips) > 6:
                slips = payroll.untidy(slips)
            life.facts += [slip for slip in slips if slip.day <= self.last_day]
        return life


class _Payroll:
    """One employer's way of reporting."""

    def __init__(self, scheme, draw, life):
        self.scheme = scheme
        self.draw = draw
        self.life = life
        self.gives_salaries = draw.random() < 0.4  # in rows without pay
        self.chance_of_pay = draw.choice([0, 0.6, 1])
        self.gives_periods = draw.random() < 0.4
        self.starts_on = draw.choice([1, 21]) if self.gives_periods else 1
        # From a period's last day. Only a row with a period can be paid in the month after.
        self.paid_after = days(draw.choice([0, 5] if self.gives_periods else [0, -5]))

    def monthly(self, first, last):
        starts = [next_month(first.replace(day=self.starts_on, year=first.year - 1))]
        while starts[-1] <= last:
            starts.append(next_month(starts[-1]))
        slips = []
        for start, following in pairwise(starts):
            period = max(start, first), min(following - ONE_DAY, last)
            day = max(following - ONE_DAY + self.paid_after, period[0])
            if period[0] <= period[1]:
                share = ((period[1] - period[0]).days + 1) / (following - start).days
                pay = self.life.salary_on(period[1]) / 12 * share * self.draw.uniform(0.9, 1.2)
                gives_pay = self.draw.random() < self.chance_of_pay
                slip = _slip(day, pay, gives_pay, period if self.gives_periods else None)
                if self.gives_salaries and not gives_pay:
                    slip = replace(slip, annual_salary=round(pay * 12 / share))
                slips.append(slip)
        return slips

    def untidy(self, slips):
        """A month is missed and one is unpaid, while back pay and a bonus come on top."""
        missed, unpaid, with_bonus, earlier = self.draw.sample(slips[1:-1], 4)
        usual = self.life.joining.salary / 12
        more = [
            Payslip(unpaid.day, 0, unpaid.employer, 0, unpaid.period),
            _slip(earlier.day + days(3), usual * self.draw.uniform(0.1, 2), back_pay=True),
        ]
        if not self.gives_periods:
            bonus = _slip(with_bonus.day, usual * self.draw.uniform(0.1, 0.3))
            more.append(replace(bonus, reference="bonus"))
        slips = [slip for slip in slips if slip not in (missed, unpaid)]
        return slips + more + self._negative_row(slips)

    def _negative_row(self, slips):
        """After three rows of its year, so that it is too small to count as a refund."""
        year_of = self.scheme.year_of
        days_for_it = [
            slip.day + days(2)
            for earlier, slip in zip(slips, slips[2:], strict=False)
            if year_of(earlier.day) == year_of(slip.day + days(2)) and slip is not slips[-1]
        ]
        if not days_for_it:
            return []
        pay = self.life.joining.salary / 12 * self.draw.uniform(0.05, 0.3)
        slip = _slip(self.draw.choice(days_for_it), pay, self.draw.random() < self.chance_of_pay)
        return [Payslip(slip.day, -slip.employee, -slip.employer, slip.pay and -slip.pay)]


def _slip(day, pay, gives_pay=True, period=None, back_pay=False):
    """A twentieth from the member and three from the employer. It is even, so it can be halved."""
    part = 2 * max(round(pay / 40), 1)
    return Payslip(day, part, 3 * part, round(pay) if gives_pay else None, period, back_pay)
