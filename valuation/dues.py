"""Booking the pensions and lump sums that have fallen due.

What should be due is worked out afresh, and only its difference from what is booked gets posted.
So it does not matter how often, how late or by which command this runs.
"""

from dataclasses import dataclass

import numpy as np

from ledger import news, payments, queries, schema
from ledger.accounts import Account
from ledger.batch import Batch
from ledger.books import Books
from ledger.flows import Flow
from ledger.keys import Keys, listed, places_in
from ledger.register import one_member
from ledger.rows import Rows, empty, joined, looked_up, netted, summed, take
from ledger.status import Event
from ledger.years import NEVER
from policies.holdings import Holding
from valuation.cash_flows import DatedAmounts
from valuation.closing import Closing, latest_closing
from valuation.instalments import DueDays, Pensions, share_of_a_term
from valuation.settled_dues import SettledDues
from valuation.write_offs import review_write_offs

_COLUMNS = ("member", "happened", "amount")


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
    book_dues(batch, before, through, _last_year_with_dues(books))
    review_write_offs(batch, lapsing, span)
    new = batch.rows(schema.entries)
    newly_due = summed(places_in(span, new["member"]), new["amount"], len(span))
    return payments.owed(books, members) + newly_due


def _last_year_with_dues(books: Books) -> int:
    are_dues = np.isin(books.names(books.totals["flow"]), (Flow.PENSION, Flow.LUMP_SUM))
    return int(books.totals["year"][are_dues].max(initial=0))


def book_dues(batch: Batch, before: Closing, through: int, booked_to: int = 0) -> Dues:
    """Book what is due up to a day, for the members of `before`.

    What is booked already is also put right beyond `through`, up to the year `booked_to`.
    """
    books, span = batch.books, before.span
    events = news.standing(books, schema.events, books.open_year, span)
    events = take(events, events["sign"] > 0)
    deaths = news.days_of_death(books, events)[listed(span) - 1]
    settled = SettledDues(books, span)
    last_days = settled.last_days(deaths)
    arrears = _book_lump_sums(batch, before, settled, through)

    open_year = _PensionYear(batch, before, books.open_year, settled)
    due = open_year.book_instalments(settled.over(_pensions_of(before)), last_days, through)
    # Restating a member has put their closed years right. For the others that is done here.
    arrears += open_year.set_aside_closed_years(before.restated)
    taken_back = _paid_after_late_deaths(books, span, np.where(before.restated, NEVER, deaths))
    open_year.book_taken_back(taken_back)

    last_year = max(books.calendar.year_of_day(max(through, books.opens)), booked_to)
    level = before
    for year in range(books.open_year + 1, last_year + 1):
        level = _superseded(books, year - 1, span) or level
        later_year = _PensionYear(batch, level, year, settled)
        pensions = settled.in_a_later_year(_pensions_going_on(level, events, year), before, level)
        later_year.book_instalments(pensions, last_days, through)
        _book_later_lump_sums(batch, level, settled, year, through)
        # After a reopening, whatever this year took back belongs to the open year again.
        later_year.book_taken_back(empty(schema.entries, _COLUMNS))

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
    rows = queries.entries(books, year, year, flows=[Flow.LUMP_SUM], names=_COLUMNS, members=span)
    earlier = rows["happened"] < books.opens
    wanted = _on_the_first_day(before, year) + settled.lump_sums(year)
    _book_missing(batch, Flow.LUMP_SUM, wanted, take(rows, ~earlier), through)
    return int(rows["amount"][earlier].sum())


def _book_later_lump_sums(
    batch: Batch, level: Closing, settled: SettledDues, year: int, through: int
) -> None:
    """Of settlements that did not wait for the valuation. What a superseded one booked stays."""
    keys = settled.ever(year)
    if not len(keys):
        return
    books = batch.books
    rows = queries.entries(books, year, year, flows=[Flow.LUMP_SUM], names=_COLUMNS, members=keys)
    rows = take(rows, rows["happened"] >= books.calendar.first_day(year))
    wanted = settled.lump_sums(year)
    if level.year == year - 1:
        wanted += _on_the_first_day(level.part(keys), year)
    _book_missing(batch, Flow.LUMP_SUM, wanted, rows, through)


def _on_the_first_day(closing: Closing, year: int) -> DatedAmounts:
    lump_sums = closing.position.lump_sum
    first_day = np.full(len(lump_sums), closing.books.calendar.first_day(year))
    return DatedAmounts(listed(closing.span), first_day, lump_sums).take(lump_sums != 0)


def _book_missing(
    batch: Batch, flow: Flow, wanted: DatedAmounts, booked: Rows, through: int
) -> DatedAmounts:
    """Bring single payments to what is due, and return those that are.

    One whose day has not come waits, though one that is booked already is still put right.
    """
    booked = netted(booked, ("member", "happened"), "amount")
    is_booked = looked_up([wanted.member, wanted.day], [booked["member"], booked["happened"]]) >= 0
    due = wanted.take((wanted.day <= through) | is_booked)
    rows = due - DatedAmounts(booked["member"], booked["happened"], booked["amount"])
    missing = netted(vars(rows), ("member", "day"), "amount")
    paid_from = Account.PAYABLE if flow == Flow.LUMP_SUM else Account.IN_PAYMENT
    batch.post(
        flow,
        paid_from,
        Account.ASSETS,
        missing["amount"],
        member=missing["member"],
        effective=missing["day"],
    )
    return due


def _pensions_of(closing: Closing) -> Pensions:
    pension = closing.position.pension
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


class _PensionYear:
    """The pensions that are booked in one scheme year, and the entries that put them right."""

    def __init__(self, batch: Batch, level: Closing, year: int, settled: SettledDues) -> None:
        books, span = batch.books, level.span
        self._batch = batch
        self._span = span
        self._is_open_year = year == books.open_year
        self._settled = settled
        self._due_days = DueDays.of(year, level.scheme, is_adjusted=year == level.year + 1)
        self._days = days = self._due_days.days
        # An entry is for one of this year's due days, is the first part of a pension that started
        # between two, or puts right an instalment of a closed year.
        self._booked = np.zeros((len(span), len(days)), np.int64)
        self._first_parts = [empty(schema.entries, _COLUMNS)]
        self._taken_back = [empty(schema.entries, _COLUMNS)]
        for rows in queries.entry_chunks(
            books, year, year, flows=[Flow.PENSION], names=_COLUMNS, members=span
        ):
            instalment = np.minimum(np.searchsorted(days, rows["happened"]), len(days) - 1)
            is_regular = days[instalment] == rows["happened"]
            is_earlier = rows["happened"] < days[0]
            self._taken_back.append(take(rows, is_earlier))
            self._first_parts.append(take(rows, ~is_regular & ~is_earlier))
            own = take(rows, is_regular)
            places = places_in(span, own["member"])
            np.add.at(self._booked, (places, instalment[is_regular]), own["amount"])

    def book_instalments(
        self, pensions: Pensions, last_days: np.ndarray, through: int
    ) -> DatedAmounts:
        """Bring this year's instalments to what is due. Returns all that are due."""
        days = self._days
        concerned = np.flatnonzero((pensions.yearly != 0) | self._booked.any(axis=1))
        booked = self._booked[concerned]
        keys = listed(self._span)[concerned]
        pensions, last_days = pensions.take(concerned), last_days[concerned]

        # 1. Each pension is cut into its instalments.
        due, first_parts = pensions.instalments(self._due_days, last_days)
        # 2. While no valuation has set this year's level, what has been booked stands, unless a
        # death or a settlement says otherwise.
        if not self._is_open_year:
            stands = (booked != 0) & (last_days[:, None] >= days)
            stands[np.isin(keys, self._settled.ever())] = False
            due = np.where(stands, booked, due)
        # 3. It is booked once its day has come. One that an earlier run paid ahead stays booked.
        due[(days > through) & (booked == 0)] = 0

        row, column = np.nonzero(due != booked)
        self._post((due - booked)[row, column], keys[row], days[column], days[column])
        row, column = np.nonzero(due)
        first = DatedAmounts(keys, pensions.starts, first_parts).take(first_parts != 0)
        first = _book_missing(self._batch, Flow.PENSION, first, joined(self._first_parts), through)
        return DatedAmounts(keys[row], days[column], due[row, column]) + first

    def set_aside_closed_years(self, members: np.ndarray) -> int:
        """Leave what is booked for some members' closed years as it is. Returns its sum."""
        booked = joined(self._taken_back)
        theirs = members[places_in(self._span, booked["member"])]
        self._taken_back = [take(booked, ~theirs)]
        return int(booked["amount"][theirs].sum())

    def book_taken_back(self, wanted: Rows) -> None:
        """Bring what this year takes back of closed years' instalments to `wanted`."""
        booked = joined(self._taken_back)
        undone = booked | {"amount": -booked["amount"]}
        change = netted(joined([wanted, undone]), ("member", "happened"), "amount")
        self._post(change["amount"], change["member"], int(self._days[0]), change["happened"])

    def _post(
        self,
        amounts: np.ndarray,
        keys: np.ndarray,
        effective: np.ndarray | int,
        happened: np.ndarray,
    ) -> None:
        self._batch.post(
            Flow.PENSION,
            Account.IN_PAYMENT,
            Account.ASSETS,
            amounts,
            member=keys,
            effective=effective,
            happened=happened,
        )


def _paid_after_late_deaths(books: Books, members: Keys, deaths: np.ndarray) -> Rows:
    """The opposite of what closed years booked for days after a death that they did not know of."""
    last_closed = books.open_year - 1
    parts = [empty(schema.entries, _COLUMNS)]
    for place in np.flatnonzero(deaths < books.calendar.last_day(last_closed)).tolist():
        rows = queries.entries(
            books,
            books.calendar.year_of_day(deaths[place]),
            last_closed,
            flows=[Flow.PENSION],
            names=_COLUMNS,
            members=one_member(int(members[place])),
        )
        after_death = take(rows, rows["happened"] > deaths[place])
        parts.append(after_death | {"amount": -after_death["amount"]})
    return joined(parts)
