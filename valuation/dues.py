"""Booking the pensions and lump sums that have fallen due.

What should be due is worked out afresh, and only its difference from what is booked gets posted.
So it does not matter how often, how late or by which command this runs.
"""

from dataclasses import dataclass

import numpy as np

from ledger import news, payments, queries, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.flows import Flow
from ledger.keys import Keys, listed, places_in
from ledger.register import one_member
from ledger.rows import Rows, empty, joined, summed, take
from ledger.status import Event
from ledger.years import NEVER
from policies.holdings import Holding
from valuation.cash_flows import DatedAmounts
from valuation.closing import Closing, latest_closing
from valuation.instalments import Pensions, share_of_a_term
from valuation.pension_year import DUE_COLUMNS, PensionYear, book_missing
from valuation.settled_dues import SettledDues
from valuation.write_offs import review_write_offs


@dataclass(frozen=True)
class Dues:
    """What the open year pays out, whenever it was booked."""

    pensions: DatedAmounts
    arrears: int  # of restated members for closed years; negative for what was taken back
    lump_sums: DatedAmounts  # that were settled on their own days


def owed_after_dues(
    batch: Batch, through: int | None = None, lapsing: int = 0, members: Keys | None = None
) -> np.ndarray:
    """Bring every year's dues up to date in `batch`, and return what each member is then owed.

    News and reopenings leave the booked dues behind, so no money may move without this. `through`
    is by default the day up to which payments have been made. `lapsing` is the batch of a write-off
    that `batch` reverses. With `members`, nobody else is read or booked.
    """
    books = batch.books
    if through is None:
        through = payments.paid_to(books)
    span = books.span(members)
    before = latest_closing(books).part(span)
    if before.batch is None:  # while the opening is reopened, its pensions go on
        before = _superseded(books, before.year, span) or before
    _book(batch, before, through, _last_year_with_dues(books), lists_pensions=False)
    review_write_offs(batch, lapsing, span)
    new = batch.rows(schema.entries)
    newly_due = summed(places_in(span, new["member"]), new["amount"], len(span))
    return payments.owed(books, members) + newly_due


def _last_year_with_dues(books: Books) -> int:
    are_dues = np.isin(books.names(books.totals["flow"]), (Flow.PENSION, Flow.LUMP_SUM))
    return int(books.totals["year"][are_dues].max(initial=0))


def book_dues(batch: Batch, before: Closing, through: int) -> Dues:
    """Book what is due up to a day, for the members of `before`."""
    return _book(batch, before, through, booked_to=0, lists_pensions=True)


def _book(
    batch: Batch, before: Closing, through: int, booked_to: int, lists_pensions: bool
) -> Dues:
    """What is booked already is also put right beyond `through`, up to the year `booked_to`.

    Unless it `lists_pensions`, the result lacks their millions of regular instalments.
    """
    books, span = batch.books, before.span
    events = news.standing(books, schema.events, books.open_year, span)
    events = take(events, events["sign"] > 0)
    deaths = news.days_of_death(books, events)[listed(span) - 1]
    settled = SettledDues(books, span)
    last_days = settled.last_days(deaths)
    arrears = _book_lump_sums(batch, before, settled, through)

    open_year = PensionYear(batch, before, books.open_year, settled)
    pensions = settled.over(_pensions_of(before))
    due = open_year.book_instalments(pensions, last_days, through, lists_pensions)
    # Restating a member has put their closed years right. For the others that is done here.
    arrears += open_year.set_aside_closed_years(before.restated)
    taken_back = _paid_after_late_deaths(books, span, np.where(before.restated, NEVER, deaths))
    open_year.book_taken_back(taken_back)

    last_year = max(books.calendar.year_of_day(max(through, books.opens)), booked_to)
    level = before
    for year in range(books.open_year + 1, last_year + 1):
        level = _superseded(books, year - 1, span) or level
        later_year = PensionYear(batch, level, year, settled)
        pensions = settled.in_a_later_year(_pensions_going_on(level, events, year), before, level)
        later_year.book_instalments(pensions, last_days, through, lists_regular=False)
        _book_later_lump_sums(batch, level, settled, year, through)
        # After a reopening, whatever this year took back belongs to the open year again.
        later_year.book_taken_back(empty(schema.entries, DUE_COLUMNS))

    first_day = np.full(len(taken_back["member"]), books.opens)
    due += DatedAmounts(taken_back["member"], first_day, taken_back["amount"])
    return Dues(due, arrears, settled.lump_sums(books.open_year))


def _superseded(books: Books, year: int, members: Keys) -> Closing | None:
    """The last valuation of a year that is open again."""
    rows = books.small(schema.valuations, ["batch_id", "year"])
    batches = rows["batch_id"][rows["year"] == year]
    if not len(batches):
        return None
    return Closing.of(books, year, int(batches.max())).part(members).as_restated()


def _book_lump_sums(batch: Batch, before: Closing, settled: SettledDues, through: int) -> int:
    """The last valuation's fall due on the open year's first day, and a settlement's on its own.

    Returns what the year has booked for the lump sums of earlier valuations.
    """
    books, span = batch.books, before.span
    year = books.open_year
    rows = queries.entries(
        books, year, year, flows=[Flow.LUMP_SUM], names=DUE_COLUMNS, members=span
    )
    earlier = rows["happened"] < books.opens
    wanted = _on_the_first_day(before, year) + settled.lump_sums(year)
    book_missing(batch, Flow.LUMP_SUM, wanted, take(rows, ~earlier), through)
    return int(rows["amount"][earlier].sum())


def _book_later_lump_sums(
    batch: Batch, level: Closing, settled: SettledDues, year: int, through: int
) -> None:
    """Of settlements that did not wait for the valuation. What a superseded one booked stays."""
    keys = settled.ever(year)
    if not len(keys):
        return
    books = batch.books
    rows = queries.entries(
        books, year, year, flows=[Flow.LUMP_SUM], names=DUE_COLUMNS, members=keys
    )
    rows = take(rows, rows["happened"] >= books.calendar.first_day(year))
    wanted = settled.lump_sums(year)
    if level.year == year - 1:
        wanted += _on_the_first_day(level.part(keys), year)
    book_missing(batch, Flow.LUMP_SUM, wanted, rows, through)


def _on_the_first_day(closing: Closing, year: int) -> DatedAmounts:
    lump_sums = closing.benefits.lump_sum
    first_day = np.full(len(lump_sums), closing.books.calendar.first_day(year))
    return DatedAmounts(listed(closing.span), first_day, lump_sums).take(lump_sums != 0)


def _pensions_of(closing: Closing) -> Pensions:
    pension = closing.benefits.pension
    is_delayed = closing.scheme.settings.delayed_instalments > 0
    delayed = closing.holding(Holding.DELAYED) if is_delayed else np.zeros(len(pension))
    return Pensions.going_on(pension, delayed)


def _pensions_going_on(level: Closing, events: Rows, year: int) -> Pensions:
    """Until its valuation comes, a later year goes on at the last level, for those still there."""
    books = level.books
    share = np.ones(len(level.span))
    transfers = news.of_kind(books, events, Event.TRANSFER)
    gone = transfers["member"][transfers["effective"] < books.calendar.first_day(year)]
    share[places_in(level.span, gone)] = 0
    if level.scheme.rule.pension_years and year > level.year + 1:
        share *= share_of_a_term(level.holding(Holding.PAYMENTS_LEFT), year - level.year - 1)
    return _pensions_of(level).for_a_part(share)


def _paid_after_late_deaths(books: Books, members: Keys, deaths: np.ndarray) -> Rows:
    """The opposite of what closed years booked for days after a death that they did not know of."""
    last_closed = books.open_year - 1
    parts = [empty(schema.entries, DUE_COLUMNS)]
    for place in np.flatnonzero(deaths < books.calendar.last_day(last_closed)).tolist():
        rows = queries.entries(
            books,
            books.calendar.year_of_day(deaths[place]),
            last_closed,
            flows=[Flow.PENSION],
            names=DUE_COLUMNS,
            members=one_member(int(members[place])),
        )
        after_death = take(rows, rows["happened"] > deaths[place])
        parts.append(after_death | {"amount": -after_death["amount"]})
    return joined(parts)
