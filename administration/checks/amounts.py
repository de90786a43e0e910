"""Contributions and pay that are out of line: with each other, or with the member's usual."""

from collections.abc import Iterator

import numpy as np

from administration.checks.findings import Code, Finding
from administration.checks.rates import (
    FEW,
    HIGHEST_RATE,
    LOWEST_RATE,
    SHORT,
    WILD,
    Colleagues,
    OwnRates,
    Rates,
)
from administration.checks.series import (
    Series,
    highest_before,
    is_steady,
    known_or,
    middle,
    of_jobs_with,
    previous,
    quantile,
    series_of,
)
from administration.checks.survey import Examined, first_of_each
from ledger.rows import differs, groups
from ledger.years import date_of, month_start
from policies.holdings import Holding
from valuation.ages import members_at

_RISE, _FALL = 1.5, 0.5  # of steady pay
_BACKDATED_BY_AT_MOST = 366  # days
_HELD_AGAINST_EACH_OTHER = 100_000  # members, whose rows must all be kept until then


class OddAmounts:
    """Each row is explained once: as pay that does not fit, as short, or as a jump in pay.

    That depends on a member's colleagues, so several runs of members are judged together.
    """

    def __init__(self) -> None:
        self._waiting: list[tuple[Examined, Series, OwnRates]] = []
        self._found: list[Finding] = []

    def add(self, some: Examined) -> None:
        rows = series_of(some)
        self._waiting.append((some.without_rows(), rows, OwnRates(some, rows)))
        if sum(len(some) for some, _, _ in self._waiting) >= _HELD_AGAINST_EACH_OTHER:
            self._judge()

    def findings(self) -> list[Finding]:
        """Once every run has been added."""
        if self._waiting:
            self._judge()
        return self._found

    def _judge(self) -> None:
        colleagues = Colleagues.among([own for _, _, own in self._waiting])
        with_pay = []
        while self._waiting:
            some, rows, own = self._waiting.pop(0)
            rates = Rates(rows, own, colleagues, some.survey.pay_counts)
            self._found += _mismatches(some, rows, rates)
            self._found += _short_for_their_pay(some, rows, rates)
            comparable = rows.is_whole & ~rates.mismatch
            self._found += _short_of_their_usual(some, rows.take(comparable & (rows.pay == 0)))
            with_pay.append((some, rows.take(comparable & (rows.pay > 0))))
        bonuses = _in_a_bonus_month([rows for _, rows in with_pay])
        for (some, rows), is_bonus in zip(with_pay, bonuses, strict=True):
            self._found += _jumps(some, rows.take(~is_bonus))


def _mismatches(some: Examined, rows: Series, rates: Rates) -> Iterator[Finding]:
    def words(row: int, more: str) -> str:
        message = f"Contributions of {some.money(rows.money[row])} on {date_of(rows.day[row])} "
        if np.isnan(rates.rate[row]):
            message += "come with pay of 0"
        else:
            source = "their pay of" if rows.pay_given[row] else "the pay that their salary gives,"
            message += f"are {rates.rate[row]:.1%} of {source} {some.money(rates.pay[row])}"
            if LOWEST_RATE <= rates.usual[row] <= HIGHEST_RATE:
                message += f", where {rates.usual[row]:.1%} is usual"
        return f"{message}.{more}"

    yield from some.findings(Code.PAY_MISMATCH, rows.place, rates.mismatch & rows.bears, words)


def _short_for_their_pay(some: Examined, rows: Series, rates: Rates) -> Iterator[Finding]:
    short = (rows.pay > 0) & ~rates.mismatch & (rates.rate < SHORT * rates.due)

    def words(row: int, more: str) -> str:
        return (
            f"Contributions of {some.money(rows.money[row])} on {date_of(rows.day[row])} are "
            f"{rates.rate[row]:.1%} of pay. The usual {rates.due[row]:.1%} would be "
            f"{some.money(rates.due[row] * rows.pay[row])}.{more}"
        )

    yield from some.findings(Code.SHORT_CONTRIBUTION, rows.place, short & rows.bears, words)


def _short_of_their_usual(some: Examined, rows: Series) -> Iterator[Finding]:
    """For rows that give no pay."""
    money = rows.by_month(rows.money)
    steady = is_steady(rows.job, money)
    before = previous(rows.job, money)
    # What is usual was paid twice running, or is the middle. Low rows before a rise were not short.
    repeated = highest_before(rows.job, known_or(np.minimum(money, before), 0))
    usual = np.minimum(quantile(rows.job, money, 0.5), highest_before(rows.job, money))
    usual = np.where(steady, np.fmax(usual, repeated), usual)
    # A first row can only be held against the later ones, which a rise may have lifted.
    usual = np.where(np.isnan(before), quantile(rows.job, money, 0, least=1), usual)
    share = np.where(steady, np.where(np.isnan(before), 1 / _RISE, SHORT), 1 / WILD)
    short = (money < share * usual) & ~(rows.pay_given & (rows.money == 0))

    def words(row: int, more: str) -> str:
        expected = usual[row] * np.nan_to_num(rows.months[row], nan=1)
        return (
            f"Contributions of {some.money(rows.money[row])} on {date_of(rows.day[row])} are short "
            f"of their usual {some.money(expected)}.{more}"
        )

    yield from some.findings(Code.SHORT_CONTRIBUTION, rows.place, short & rows.bears, words)


def _jumps(some: Examined, rows: Series) -> Iterator[Finding]:
    pay_last_year = some.closing.holding(Holding.PAY)
    rows = rows.take(of_jobs_with(rows.job, _can_be_jumps(rows, pay_last_year)))
    pay = rows.by_month(rows.pay)
    before = previous(rows.job, pay)
    steady = is_steady(rows.job, pay)
    jumps = pay > np.where(steady, _RISE, WILD) * before
    jumps |= pay < np.where(steady, _FALL, 1 / WILD) * before
    told = np.zeros(len(some), bool)
    told[rows.place[jumps & rows.bears]] = True

    def from_the_row_before(row: int, _: str) -> str:
        return (
            f"Pay went from {some.money(rows.pay[row - 1])} on {date_of(rows.day[row - 1])} to "
            f"{some.money(rows.pay[row])} on {date_of(rows.day[row])}."
        )

    yield from some.findings(Code.PAY_JUMP, rows.place, jumps & rows.bears, from_the_row_before)

    # A first row has only last year to be held against, and only a whole year of it will do.
    books = some.books
    last_year = pay_last_year[rows.place]
    was_whole = some.details.joined[rows.place] <= books.calendar.first_day(books.open_year - 1)
    at_least = np.where(np.isnan(rows.months), rows.pay, 12 * pay)
    risen = np.isnan(before) & was_whole & (last_year > 0) & ~told[rows.place]
    risen &= at_least > np.where(steady | np.isnan(rows.months), _RISE, WILD) * last_year

    def from_last_year(row: int, _: str) -> str:
        return (
            f"Pay of {some.money(rows.pay[row])} on {date_of(rows.day[row])} is far above the "
            f"rate of last year's {some.money(last_year[row])}."
        )

    yield from some.findings(Code.PAY_JUMP, rows.place, risen & rows.bears, from_last_year)


def _can_be_jumps(rows: Series, pay_last_year: np.ndarray) -> np.ndarray:
    """The rows that would be if all pay were steady, and every last year whole."""
    pay = rows.by_month(rows.pay)
    before = np.roll(pay, 1)
    can_be = (pay > _RISE * before) | (pay < _FALL * before)
    first = np.flatnonzero(differs(rows.job))
    last_year = pay_last_year[rows.place[first]]
    can_be[first] = (last_year > 0) & (12 * pay[first] > _RISE * last_year)
    return can_be


def _in_a_bonus_month(runs: list[Series]) -> list[np.ndarray]:
    """Of each run, the rows that are high in a month when most colleagues' are too."""
    are_high = []
    for rows in runs:
        pay = rows.by_month(rows.pay)
        starts = np.flatnonzero(differs(rows.job))
        varies = np.maximum.reduceat(pay, starts) > _RISE * np.minimum.reduceat(pay, starts)
        high = np.repeat(varies, np.diff(starts, append=len(pay)))
        usual = middle(groups(rows.job[high])[0], pay[high])
        high[high] = (pay[high] > _RISE * usual) & (pay[high] <= WILD * usual)
        are_high.append(high)
    high = np.concatenate(are_high)
    if high.any():
        employer = np.concatenate([rows.employer for rows in runs])
        month, _ = groups(employer, np.concatenate([month_start(rows.day) for rows in runs]))
        count = np.bincount(month)
        high &= ((count >= FEW) & (2 * np.bincount(month, high) > count))[month]
    return np.split(high, np.cumsum([len(one) for one in are_high])[:-1])


def salary_jumps(some: Examined) -> Iterator[Finding]:
    """Changes in the register, from the start of the open year on."""
    history = some.salaries
    before = previous(history.place, history.salary)
    jumps = (history.salary > _RISE * before) | (history.salary < _FALL * before)
    jumps &= (before > 0) & (history.salary > 0) & (history.first_day >= some.books.opens)
    # One that holds from the very start replaced a wrong salary, which then never counted.
    first_day = some.books.calendar.first_day(some.books.first_year)
    jumps &= history.first_day > np.maximum(some.details.joined[history.place], first_day)
    for row, _ in first_of_each(history.place, jumps & some.bears(history.first_day)):
        message = (
            f"Yearly salary went from {some.money(before[row])} to "
            f"{some.money(history.salary[row])} on {date_of(history.first_day[row])}."
        )
        yield some.finding(Code.PAY_JUMP, history.place[row], message)


def rises_counted_twice(some: Examined) -> Iterator[Finding]:
    """Where rows give no pay, a backdated rise earns through the salary, so back pay repeats it."""
    rows = some.payments
    back_pay = np.flatnonzero(rows.back_pay & (rows.pay > 0) & some.bears(rows.earliest_day))
    on_salary = ~rows.back_pay & ~rows.pay_given & (rows.yearly_salary == 0)
    back_pay = back_pay[np.isin(rows.place[back_pay], rows.place[on_salary])]
    if not len(back_pay) or not some.survey.pay_counts:
        return
    for row in back_pay.tolist():
        place, day = rows.place[row], rows.day[row]
        own = some.salaries_of(place)
        rises = own.first_day[1:][np.diff(own.salary) > 0]
        rises = rises[(rises < day) & (rises > day - _BACKDATED_BY_AT_MOST)]
        if len(rises):
            message = (
                f"Has back pay of {some.money(rows.pay[row])} on {date_of(day)}, and a rise from "
                f"{date_of(rises[-1])} that earns through the salary. If they are the same, it "
                "counts twice."
            )
            yield some.finding(Code.RISE_COUNTED_TWICE, place, message)


def unknown_pay(some: Examined) -> Iterator[Finding]:
    """What the next valuation would be refused for."""
    scheme, year = some.survey.scheme, some.books.open_year
    if not scheme.rule.accrues_on_pay:
        return
    holdings = {
        str(name): some.closing.holding(name) for name in (Holding.REJOINED, Holding.STOPPED)
    }
    members = members_at(some.details, scheme, year + 1)
    work = some.history.year(year, scheme.rule, members, some.status, holdings)
    for place in np.flatnonzero(work.pay.unknown).tolist():
        message = f"Has contributions with no pay and no salary, so {year} cannot be valued."
        yield some.finding(Code.PAY_UNKNOWN, place, message)
