"""The pay and the money that count for a member, once refunds have taken theirs back."""

import calendar
import datetime as dt
from collections import Counter
from dataclasses import dataclass
from statistics import median

from models.lives.life import Payslip, Refund, Rise
from models.lives.service import days_from


@dataclass(frozen=True)
class Deposit:
    """Money for the account. Without a day it came late, and joins at the year's close."""

    employee: float
    employer: float
    day: dt.date | None


def _by_day_and_size(slip):
    return slip.day, slip.employee + slip.employer


def refunded(life):
    """What the refunds took from each payslip, by payer: the latest first."""
    taken = {slip: Counter() for slip in sorted(life.all(Payslip), key=_by_day_and_size)}
    for refund in life.all(Refund):
        for payer in ("employee", "employer"):
            wanted = getattr(refund, payer)
            for slip in reversed(taken):
                if slip.day <= refund.day and not slip.is_negative:
                    part = min(wanted, getattr(slip, payer) - taken[slip][payer])
                    taken[slip][payer] += part
                    wanted -= part
            assert not wanted, "more is refunded than was paid in"
    return taken


def deposits(scheme, arrivals, taken, accrues_on_pay, passed_on_in=None):
    """By year. `arrivals` has the `Money` of each payslip, in the order in which it came.

    Where pay earns the pension, late money has done its work in its own year. Where a saver's
    rights can pass to a survivor, money from before the death joins them, in `passed_on_in`.
    """
    by_year = {}
    for slip, refunds in taken.items():
        employee = slip.employee - refunds["employee"]
        employer = slip.employer - refunds["employer"]
        own_year = scheme.year_of(slip.day)
        for money in arrivals.get(slip, []):
            kept = min(money.employee, employee), min(money.employer, employer)
            employee, employer = employee - kept[0], employer - kept[1]
            if money.came <= own_year:
                by_year.setdefault(own_year, []).append(Deposit(*kept, slip.day))
            else:
                year = own_year if accrues_on_pay else money.came - 1
                if passed_on_in and own_year <= passed_on_in:
                    year = min(year, passed_on_in)
                by_year.setdefault(year, []).append(Deposit(*kept, None))
    return by_year


def pay_in(scheme, life, year, standing, taken):
    """The year's pay: that of each row for the days that it covers, and else the salary."""
    first, last = scheme.first_day(year), scheme.last_day(year)
    kept = {slip: 1 - taken[slip].total() / (slip.employee + slip.employer) for slip in taken}
    so_far = [kept[slip] for slip in kept if slip.span[0] <= last]
    if so_far and not any(so_far):
        return 0  # they have opted out
    slips = [slip for slip in taken if slip.span[0] <= last and slip.span[1] >= first]
    covered = _days_covered(slips, standing)
    salaries = _salaries(life, first, last)

    def salary_for(days, of_the_row=None):
        return sum(of_the_row or salaries[day] for day in days if day in salaries) / len(salaries)

    total = salary_for(set(standing.served).difference(*covered.values()))
    for slip in slips:
        if slip.pay is None:
            total += kept[slip] * salary_for(covered.get(slip, ()), slip.annual_salary)
        else:
            days = days_from(*slip.span)
            total += kept[slip] * slip.pay * sum(day in salaries for day in days) / len(days)
    return total


def _salaries(life, first, last):
    """The yearly salary on each day."""
    changes = {rise.day for rise in life.all(Rise)} | {first}
    salaries = {}
    for day in days_from(first, last):
        if day in changes:
            salary = life.salary_on(day)
        salaries[day] = salary
    return salaries


def _one_for_each_day(slips):
    """Of two rows on one day, the one that is nearer to the usual contribution covers service."""
    on_day = Counter(slip.day for slip in slips)
    alone = [slip.employee + slip.employer for slip in slips if on_day[slip.day] == 1]
    usual = median(alone) if alone else 10**12
    furthest_first = sorted(slips, key=lambda s: (s.day, -abs(s.employee + s.employer - usual)))
    return list({slip.day: slip for slip in furthest_first}.values())


def _days_covered(slips, standing):
    ordinary = _one_for_each_day([slip for slip in slips if slip.covers_service])
    if standing.before == "retired":
        return {slip: days_from(*(slip.period or _month_of(slip.day))) for slip in ordinary}
    covered = {}
    rest = standing.served
    for slip in ordinary:
        if slip.period:
            first, last = slip.period
            covered[slip] = [day for day in standing.served if first <= day <= last]
        else:
            last = dt.date.max if slip is ordinary[-1] else slip.day
            covered[slip] = [day for day in rest if day <= last]
        rest = [day for day in rest if day > last]
    return covered


def _month_of(day):
    return day.replace(day=1), day.replace(day=calendar.monthrange(day.year, day.month)[1])
