"""Everyone's open year, for the annual job."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ledger import news, schema
from ledger.books import Books
from ledger.register import Register, spans
from ledger.rows import Rows, narrowed, summed, take
from policies.holdings import Holding
from valuation.ages import members_at
from valuation.cash_flows import DatedAmounts
from valuation.closing import Closing
from valuation.draft import Terms
from valuation.history.jobs import CurrentJobs
from valuation.history.members import MEMBERS_PER_RUN, History
from valuation.history.working_year import WorkingYear, for_a_whole_year, together, year_pay
from valuation.movements import Lives, joining_days, member_events


class Run(NamedTuple):
    """What has been read of some members."""

    keys: range
    details: Register
    status: np.ndarray  # as the year began
    history: History


# Is shown each run as it is read, so that one pass can also check the members' rows.
Onlooker = Callable[[Run], None]


@dataclass(frozen=True)
class OpenYear:
    """The open year's news, for the rule and for the fund."""

    work: WorkingYear
    paid_in: np.ndarray  # on each day of the year, net of refunds, whatever year it counts in
    late_rows: int  # of contributions, dated in a closed year
    jobs: CurrentJobs | None = None  # if the rule wants them


def open_year(
    books: Books, before: Closing, details: Register, terms: Terms, onlooker: Onlooker | None = None
) -> OpenYear:
    """Counted by the valuation's own method. The first method reads no history."""
    if terms.method.job == 1:
        return _by_method_1(books, before, details, terms)
    year, rule = books.open_year, terms.scheme.rule
    holdings = _service_holdings(before)
    parts, paid_in, late_rows = [], np.zeros(books.calendar.length(year), np.int64), 0
    jobs, money = [], _Money()
    # A large scheme has over ten million rows in a year, so they are read for some at a time.
    for span in spans(books.everyone, MEMBERS_PER_RUN):
        some = slice(span.start - 1, span.stop - 1)
        own = details.take(some)
        history = History(books, span, own, year, before.restated[some], rule.accrues_on_pay)
        members = members_at(own, terms.scheme, year + 1)
        status = before.position.status[some]
        work = history.year(year, rule, members, status, take(holdings, some))
        money.add(work)
        parts.append(work.without_money())
        if rule.tests_by_employer:
            jobs.append(history.jobs(year, work))
        paid_in += _by_day(books, history.booked)
        transfers = history.booked_transfers
        day = transfers["effective"] - books.opens
        paid_in += summed(day, transfers["sign"] * transfers["amount"], len(paid_in))
        late_rows += _late_rows(books, history.booked)
        if onlooker:
            onlooker(Run(span, own, status, history))
        del history, work  # before the next is read
    return OpenYear(
        money.into(together(parts)), paid_in, late_rows, together(jobs) if jobs else None
    )


class _Money:
    """All runs' contributions. Its columns grow in place: joining them would double the memory."""

    def __init__(self) -> None:
        self._columns = [np.zeros(0, np.int32) for _ in range(4)]

    def add(self, work: WorkingYear) -> None:
        """Its `employee` and `both` have the same rows."""
        new = (work.both.member, work.both.day, work.employee.amount, work.both.amount)
        for place, more in enumerate(map(narrowed, new)):
            column = self._columns[place]
            column = column.astype(np.result_type(column, more), copy=False)
            count = len(column)
            column.resize(count + len(more), refcheck=False)  # nothing has a view of it yet
            column[count:] = more
            self._columns[place] = column

    def into(self, work: WorkingYear) -> WorkingYear:
        member, day, own, both = self._columns
        return replace(
            work, employee=DatedAmounts(member, day, own), both=DatedAmounts(member, day, both)
        )


def _service_holdings(before: Closing) -> Rows:
    return {name: before.holding(name) for name in (Holding.REJOINED, Holding.STOPPED)}


def _by_day(books: Books, rows: Rows) -> np.ndarray:
    amounts = rows["sign"] * (rows["employee"] + rows["employer"])
    return summed(rows["effective"] - books.opens, amounts, books.calendar.length(books.open_year))


def _late_rows(books: Books, rows: Rows) -> int:
    return int(rows["sign"][rows["happened"] < books.opens].sum())


def _by_method_1(books: Books, before: Closing, details: Register, terms: Terms) -> OpenYear:
    """All news counts in the year in which it came, and a refund is a flow on its own day.

    Pay is the sum of the rows' or, if that is 0, today's salary for the time served.
    """
    year, count = books.open_year, books.member_count
    days = books.calendar.days(year)
    table = schema.contributions
    rows = books.read(
        table,
        news.batches_with(books, table, year, year),
        ["member", "effective", "happened", "sign", "employee", "employer", "salary"],
        table.c.effective.between(days[0], days[-1]),
    )
    keys, sign = rows["member"], rows["sign"]
    employee = DatedAmounts(keys, rows["effective"], sign * rows["employee"])
    both = DatedAmounts(keys, rows["effective"], sign * (rows["employee"] + rows["employer"]))
    own_total, total = (summed(keys - 1, part.amount, count) for part in (employee, both))

    events = news.standing(books, schema.events, year)
    events = take(events, events["effective"] <= days[-1])
    joined = joining_days(details.joined, details.withdrawn, total != 0, days[-1])
    lives = Lives(
        terms.scheme.rule, days, before.position.status, joined, _service_holdings(before)
    )
    members = members_at(details, terms.scheme, year + 1)
    moved = lives.follow(member_events(books, events, events["member"] - 1), members)

    reported = summed(keys - 1, sign * rows["salary"], count)
    earned = np.where(reported != 0, reported, details.salary * moved.served)
    yearly = np.where(reported > 0, for_a_whole_year(reported, moved.served), details.salary)
    nobody = np.zeros(count, bool)
    pay = year_pay(earned, yearly, nobody, nobody, moved, own_total, total)
    work = WorkingYear(moved, employee, both, pay, nobody)
    return OpenYear(work, _by_day(books, rows), _late_rows(books, rows))
