"""Contributions that should have come, and have not."""

from collections.abc import Iterator

import numpy as np

from administration.checks.attendance import Attendance
from administration.checks.findings import Code, Finding
from administration.checks.pay_months import PayMonths
from administration.checks.periods import gaps_of
from administration.checks.survey import Examined, first_of_each
from ledger.books import Books
from ledger.errors import first_few
from ledger.years import NEVER, date_of

_MAKES_UP_FOR_A_MONTH = 1.75  # times the member's usual month
_A_MONTH_AND_ITS_PAY_DAY = 45  # days


def missing_payrolls(attendance: Attendance) -> Iterator[Finding]:
    """An employer's whole month, or all of its months."""
    survey, months = attendance.survey, attendance.months
    books = survey.books
    missed = attendance.left_out.copy()
    for employer, skipped in months.skipped(due_before(attendance)):
        # These may pay late, or for several months at once. Their periods tell the difference.
        if attendance.gives_periods[employer]:
            last_paid = np.flatnonzero(months.paid[employer])[-1]
            skipped = [month for month in skipped if month > last_paid + 1]
        if books.open_year == books.first_year and months.pays_early[employer]:
            skipped = [month for month in skipped if month]  # its first pay day may be in arrears
        missed[employer, skipped] = True
    missed &= months.starts[:-1] <= survey.until
    for employer in np.flatnonzero(missed.any(axis=1)).tolist():
        which = first_few((months.names[month] for month in np.flatnonzero(missed[employer])), 12)
        message = (
            f"Contributions for {which} are missing for all or most {_staff(books, employer)}."
        )
        yield Finding(Code.MISSING_PAYROLL, None, message)

    if len(months.paid_by_most) > 1 and not _year_is_over(attendance):
        for employer in np.flatnonzero((months.in_work > 0) & (months.rows == 0)).tolist():
            message = (
                f"No contributions have come for {_staff(books, employer)} since "
                f"{date_of(books.opens)}, though others have paid up to "
                f"{months.names[months.paid_by_most[-1]]}."
            )
            yield Finding(Code.MISSING_PAYROLL, None, message)


def _staff(books: Books, employer: int) -> str:
    name = books.names(np.array([employer]))[0]
    return f"members at {name}" if name else "members with no employer on record"


def due_before(attendance: Attendance) -> int:
    """The month before which payroll is overdue: others have paid it, or it is long past."""
    months = attendance.months
    paid_to = int(months.month_of(np.array([attendance.survey.paid_to]))[0])
    return max(paid_to - 1, *months.paid_by_most, 0)


def _year_is_over(attendance: Attendance) -> bool:
    months, survey = attendance.months, attendance.survey
    last_day = survey.books.calendar.last_day(survey.books.open_year)
    payroll_to = months.starts[months.paid_by_most[-1] + 1] - 1 if months.paid_by_most else -NEVER
    return bool(max(survey.paid_to, payroll_to) >= last_day)


def no_contributions(some: Examined, attendance: Attendance) -> Iterator[Finding]:
    """Active service with no rows at all, once colleagues' rows or the year's end show it."""
    books, employers, months = some.books, some.details.employer, attendance.months
    silent = np.bincount(some.payments.place, minlength=len(some)) == 0
    silent[_with_periods_running_on(some)] = False
    expected = _expected(some, months) & some.bears(months.starts[:-1])
    overdue = (expected & months.paid[employers]).any(axis=1)

    # Where payments follow no calendar, most members having paid must stand in for one.
    over = _year_is_over(attendance)
    last_day = books.calendar.last_day(books.open_year)
    until = last_day if over else min(months.last_day, last_day)
    spells = some.spells
    served = np.minimum(spells.last_day, until) - np.maximum(spells.first_day, books.opens)
    has_served = np.bincount(spells.place, served > _A_MONTH_AND_ITS_PAY_DAY, len(some)) > 0
    most_have_paid = 2 * months.active_payers >= months.in_work.sum()
    overdue |= has_served & (over | (most_have_paid & (months.rows[employers] > 0)))

    for place in np.flatnonzero(silent & overdue).tolist():
        since = max(books.opens, int(some.details.joined[place]))
        message = f"Has had active service since {date_of(since)}, and no contributions."
        yield some.finding(Code.NO_CONTRIBUTIONS, place, message + _assumed(some, place, since))


def _with_periods_running_on(some: Examined) -> np.ndarray:
    """Who paid before the open year for a period in it."""
    slips = some.history.payslips
    return slips.place[slips.last_day >= some.books.opens]


def _expected(some: Examined, months: PayMonths) -> np.ndarray:
    """[member, month] Who was in service for the time that a month's row would be for."""
    books = some.books
    expected = months.in_service(some.spells)
    month_before = np.roll(expected, 1, axis=1)
    has_year_before = books.open_year > books.first_year
    first = int(months.starts[0])
    month_before[:, 0] = some.spells.throughout(first - 28, first) & has_year_before
    return expected & (month_before | ~months.pays_early[some.details.employer, None])


def missing_months(some: Examined, attendance: Attendance) -> Iterator[Finding]:
    """Months in which most colleagues paid, and the member did not."""
    months, count = attendance.months, len(some)
    paid = some.payments
    regular = paid.take(~paid.back_pay)
    has_rows = np.bincount(paid.place, minlength=count) > 0
    missed = _expected(some, months) & months.paid[some.details.employer] & has_rows[:, None]
    missed &= ~months.with_rows(count, regular.place, regular.day)

    # Between given periods, it is the periods that tell.
    periods = regular.take(regular.has_period)
    covered_to = np.full(count, -NEVER)
    np.maximum.at(covered_to, periods.place, np.maximum(periods.last_day, periods.day))
    missed &= months.starts[:-1] > covered_to[:, None]

    places = np.flatnonzero(missed.any(axis=1))
    theirs = paid.take(np.isin(paid.place, places))
    money = months.by_month(
        len(places), np.searchsorted(places, theirs.place), theirs.day, theirs.money
    )
    gives_pay = np.bincount(regular.place, regular.pay_given & ~regular.has_period, count) > 0
    for place, by_month in zip(places.tolist(), money, strict=True):
        left = _not_made_up(np.flatnonzero(missed[place]).tolist(), by_month)
        if still_missed := [month for month in left if months.starts[month] <= some.survey.until]:
            which = first_few((months.names[month] for month in still_missed), 12)
            message = f"No contribution for {which}, when most colleagues paid."
            if not gives_pay[place]:
                message += _assumed(some, place, int(months.starts[still_missed[0]]))
            elif some.survey.pay_counts:
                message += " No pay is counted for that time."
            yield some.finding(Code.MISSING_CONTRIBUTION, place, message)


def _not_made_up(missed: list[int], money: np.ndarray) -> list[int]:
    """A double payment in the month after, or the month before, stands for a missed one."""
    others = np.sort(money[money > 0])
    usual = others[(len(others) - 1) // 2] if len(others) else np.inf
    spare = np.floor(money / usual + 2 - _MAKES_UP_FOR_A_MONTH) - 1
    left = []
    for month in reversed(missed):
        later = next((one for one in range(month + 1, len(money)) if one not in missed), month)
        giver = next((one for one in (later, month - 1) if one >= 0 and spare[one] >= 1), None)
        if giver is None:
            left.append(month)
        else:
            spare[giver] -= 1
    return left[::-1]


def period_gaps(some: Examined, attendance: Attendance) -> Iterator[Finding]:
    """Rows that the given periods show to be missing, and shorter times that they leave out."""
    gaps = gaps_of(some)
    covering = gaps.covering(attendance.months.starts)
    own = covering & ~attendance.left_out[some.details.employer[gaps.place]]
    is_the_employers = covering.any(axis=1) & ~own.any(axis=1)
    gaps = gaps.take(some.bears(gaps.first_day) & ~is_the_employers)
    for code, which, words in (
        (Code.MISSING_CONTRIBUTION, gaps.is_whole, "No contribution for"),
        (Code.PERIOD_GAP, ~gaps.is_whole, "No period covers service from"),
    ):
        for row, more in first_of_each(gaps.place, which):
            place, first_day = gaps.place[row], gaps.first_day[row]
            message = f"{words} {date_of(first_day)} to {date_of(gaps.last_day[row])}.{more}"
            yield some.finding(code, place, message + _assumed(some, place, first_day))


def _assumed(some: Examined, place: int, day: int) -> str:
    """What a valuation will make of service that no pay was given for."""
    if not some.survey.pay_counts:
        return ""
    if salary := int(some.salaries_of(place).on(np.array([place]), day)[0]):
        return f" A salary of {some.money(salary)} a year will be assumed for that time."
    return " No salary is on record, so no pay is counted for that time."
