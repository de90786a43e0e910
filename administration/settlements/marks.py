"""Recording the fund's return up to a day, for settlements to go by."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from administration.booking import Booking
from administration.controls.orders import Order, carry_out
from administration.receipts import Receipt
from administration.settlements.timing import require_near, scheme_on_the_day
from ledger import queries, schema
from ledger.accounts import Account
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import Refusal, counted
from ledger.facts import MarkFacts, ReversalFacts
from ledger.flows import Flow
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.marks import marks
from ledger.money import Amount
from ledger.rows import summed, take
from ledger.settled_days import settled_rows
from ledger.years import date_of, given_day
from policies.formula import RuleError
from valuation.closing import latest_closing
from valuation.dues import owed_after_dues
from valuation.fund_flows import flows_that_earn
from valuation.fund_return import FundYear, is_wild
from valuation.methods import LATEST_METHOD
from valuation.record import Inputs
from valuation.settled_dues import SettledDues

_COLUMNS = ("member", "effective", "flow", "debit", "credit", "amount")
_LEAP = 0.2  # a gain or loss that is questioned, if it comes within...
_SHORT_TIME = 92  # ...so many days


def mark(
    db: Database,
    date: dt.date | str,
    *,
    assets: Amount | None = None,
    fund_return: float | None = None,
    accept_return: bool = False,
    dry_run: bool = False,
    reason: str = "",
    by: str | None = None,
) -> Receipt:
    """Record the fund's return from the start of its scheme year to the end of a day.

    Give that return, or the assets after all that fell due by then. A gain or loss of over 50% is
    refused, unless `accept_return` is set.
    """
    day = given_day(date, "The date")
    if (assets is None) == (fund_return is None):
        raise Refusal("bad-argument", "Give either the assets (--assets) or the return (--return).")
    order = MarkOrder(
        str(date_of(day)),
        None if assets is None else str(assets),
        None if fund_return is None else float(fund_return),
        accept_return,
    )
    return carry_out(db, order, dry_run=dry_run, by=by, reason=reason)


@dataclass
class MarkOrder(Order[Receipt]):
    command = "mark"
    date: str
    assets: str | None
    fund_return: float | None
    accept_return: bool

    def work(self, booking: Booking) -> Receipt:
        day, assets, fund_return = given_day(self.date, "The date"), self.assets, self.fund_return
        books = booking.books
        scheme_on_the_day(books, day, "A mark")
        require_near(books, day, "A mark")
        minor = None if assets is None else books.currency.minor(assets, "The assets")
        earned = float(fund_return or 0) if minor is None else _return_for(books, day, minor)
        _require_plausible(earned, self.accept_return)

        start = date_of(books.calendar.first_day(books.calendar.year_of_day(day)))
        summary = f"The fund returned {earned:.2%} from {start} to {date_of(day)}."
        if any(one[1:] == (day, 1 + earned, minor) for one in marks(books)):
            return Receipt(None, f"{summary} That is marked already.", 0, fund_return=earned)

        facts = MarkFacts(through=str(date_of(day)), fund_return=earned, assets=minor)
        warnings = [*_of_a_leap(books, day, 1 + earned), *_of_a_new_mark(books, day)]
        booked = booking.seal(booking.batch(BatchKind.MARK), facts)
        if booked:
            summary += f" Marked, as batch {booked}."
        return Receipt(booked, summary, 1, warnings=warnings, fund_return=earned)

    def in_words(self, books: Books, result: Receipt) -> str:
        return f"mark a return of {result.fund_return:.2%} from the year's start to {self.date}"


def undo_mark(booking: Booking, target: Header) -> Receipt:
    """Settlements that went by it keep their terms, until they are reversed too."""
    books = booking.books
    reversals = map(books.header, books.of_kind(BatchKind.REVERSAL))
    if any(header.facts(ReversalFacts).reverses == target.id for header in reversals):
        raise Refusal("conflict", f"Batch {target.id} has been reversed already.")
    day = given_day(target.facts(MarkFacts).through, "The date")
    scheme_on_the_day(books, day, "A mark that is reversed")
    batch = booking.batch(BatchKind.REVERSAL)
    booking.seal(batch, ReversalFacts(reverses=target.id, rows=1))
    summary = f"Reversed the mark of {date_of(day)}, as batch {batch.id}."
    return Receipt(batch.id, summary, 1, warnings=_of_settlements_since(books, day))


def _require_plausible(earned: float, accepted: bool) -> None:
    is_possible = -1 < earned < np.inf
    if not is_possible or (is_wild(1 + earned) and not accepted):
        advice = "If it is right, add --accept-return" if is_possible else "It must be above -100%"
        raise Refusal(
            "bad-argument",
            f"That is a return of {earned:,.1%}. Check for a slipped digit, that 5% is written "
            f"0.05, and that the year's files are all booked. {advice}.",
        )


def _of_a_leap(books: Books, day: int, growth: float) -> list[str]:
    """Early in a year, 0.4 for 0.4% is within what a whole year can bring."""
    since, before = books.calendar.last_day(books.calendar.year_of_day(day) - 1), 1.0
    if earlier := [one for one in marks(books) if since < one.day < day]:
        since, before = earlier[-1].day, earlier[-1].growth
    change = growth / before - 1
    if day - since > _SHORT_TIME or abs(change) <= _LEAP:
        return []
    return [
        f"That is {change:+.1%} in the {counted(day - since, 'day')} since {date_of(since)}. Check "
        "the figure before anything is settled on it: a return runs from the year's start, and "
        "0.5% is written 0.005. A second mark for the day replaces it."
    ]


def _of_a_new_mark(books: Books, day: int) -> list[str]:
    replaced = [one for one in marks(books) if one.day == day]
    notes = [
        f"It replaces the mark of {one.growth - 1:.2%} in batch {one.batch}." for one in replaced
    ]
    return notes + _of_settlements_since(books, day)


def _of_settlements_since(books: Books, day: int) -> list[str]:
    rows = settled_rows(books, books.open_year)
    count = int(((rows["effective"] >= day) & (rows["lump_sum"] > 0)).sum())
    if not count:
        return []
    return [
        f"Left on their own terms: {counted(count, 'lump sum')} settled from {date_of(day)} on. To "
        "settle one anew, reverse its batch."
    ]


def _return_for(books: Books, day: int, assets: int) -> float:
    """As a valuation solves for it, over the days so far."""
    if assets < 0:
        raise Refusal("bad-argument", "The assets cannot be negative.")
    trial = Batch.trial(books)
    owed_after_dues(trial, day)
    try:
        fund = _fund_until(trial, day)
        return fund.assets_and_return(_inputs(assets, None), LATEST_METHOD)[1] - 1
    except RuleError as error:
        raise Refusal("undefined-state", f"{date_of(day)} cannot be marked: {error}.") from None


def _fund_until(trial: Batch, day: int) -> FundYear:
    """From the start of the day's year. `trial` has the dues that are not booked yet."""
    books = trial.books
    year = books.calendar.year_of_day(day)
    first_day = books.calendar.first_day(year)
    flows = np.zeros(day - first_day + 2, np.int64)
    new = trial.rows(schema.entries)
    codes = [trial.known_code(flow) for flow in flows_that_earn()]
    booked = queries.entry_chunks(books, year, year, flows=flows_that_earn(), names=_COLUMNS)
    for rows in (take(new, np.isin(new["flow"], codes)), *booked):
        rows = take(rows, (rows["effective"] >= first_day) & (rows["effective"] <= day))
        # The lump sum of a settlement leaves the fund at the end of its day.
        settled = (rows["flow"] == trial.known_code(Flow.LUMP_SUM)) & (
            rows["effective"] > first_day
        )
        days_in = rows["effective"] - first_day + settled
        flows += summed(days_in, queries.change(books, rows, Account.ASSETS), len(flows))
    # So does one of the first day, on which those of the last valuation leave at its start.
    lump_sums = SettledDues(books, books.everyone).lump_sums(year)
    flows[:2] += np.array([1, -1]) * lump_sums.amount[lump_sums.day == first_day].sum()
    return FundYear(_assets_before(trial, year), flows, np.linspace(1, 0, len(flows)))


def _assets_before(trial: Batch, year: int) -> int:
    """As the last valuation has them or, while that is awaited, a mark on its day."""
    books = trial.books
    if year == books.open_year:
        return latest_closing(books).assets
    year_end = books.calendar.last_day(year - 1)
    found = next((one for one in marks(books) if one.day == year_end), None)
    if found is None:
        raise Refusal(
            "wrong-year",
            f"{year - 1} is not valued yet, so the assets with which {year} began are unknown. "
            f"Mark {date_of(year_end)} first, or give the return with --return.",
        )
    if found.assets is not None:
        return found.assets
    inputs = _inputs(None, found.growth - 1)
    return _fund_until(trial, year_end).assets_and_return(inputs, LATEST_METHOD)[0]


def _inputs(assets: int | None, fund_return: float | None) -> Inputs:
    return Inputs(assets=assets, fund_return=fund_return, curve=None, assumptions={})
