"""The question that a quotation answers, and one member's life with its event supposed."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from administration.settlements.timing import is_near, require_open, require_values_within_a_year
from ledger import choices, news, schema
from ledger.books import Books
from ledger.errors import Refusal
from ledger.register import Register, member_id_of, member_key, register
from ledger.rows import Rows, size, take
from ledger.settled_days import settled_rows
from ledger.status import GONE, Event, Status
from ledger.years import NEVER, date_of, given_day
from valuation.ages import members_at
from valuation.closing import latest_closing
from valuation.history.working_year import Exits, together
from valuation.scheme.model import Scheme
from valuation.scheme.storing import stored_scheme
from valuation.settling.span import Span

_OLDEST = 120  # beyond this age a date is a slip, whatever the table
_NOUNS = {Event.RETIRE: "retirement", Event.TRANSFER: "transfer", Event.DIE: "death"}
_WHAT_HAPPENED = {
    Status.LEFT: "has left with a lump sum",
    Status.TRANSFERRED: "has transferred out",
    Status.DEAD: "has died",
    Status.RETIRED: "has retired",
    Status.RETIRED_OUT: "has retired, and the scheme holds nothing more for them",
}


class Question(NamedTuple):
    """What would be paid if this happened on that day?"""

    event: Event
    day: int
    cash: float | None


def question(dates: dict[Event, dt.date | str | None], cash: float | None) -> Question:
    """From a caller's arguments, of which one date must be given."""
    given = [(event, date) for event, date in dates.items() if date is not None]
    if len(given) != 1:
        raise Refusal("bad-argument", "Give just one of --retire, --transfer and --die.")
    event, date = given[0]
    if cash is not None and event is not Event.RETIRE:
        raise Refusal("bad-argument", "--cash is a share of a pension, so it goes with --retire.")
    return Question(event, given_day(date, "The date"), None if cash is None else _share(cash))


def _share(cash: float) -> float:
    try:
        if 0 <= float(cash) <= 1:
            return choices.as_stored(float(cash))
    except (TypeError, ValueError):
        pass
    cause = f"The cash share {cash} is not a number from 0 to 1"
    raise Refusal("bad-argument", f"{cause}. A quarter is written 0.25.")


@dataclass(frozen=True)
class Case:
    """One member, from the last valuation to the year of the question."""

    member_id: str
    event: Event
    day: int
    cash_share: float
    span: Span
    exits: Exits  # theirs, of which the last is the one that is asked about
    was_retired: bool  # by then
    warnings: list[str]

    @property
    def books(self) -> Books:
        return self.span.closing.books

    @property
    def year(self) -> int:
        return self.span.years[-1]

    @property
    def scheme(self) -> Scheme:
        """As it stands for that year."""
        return self.span.schemes[-1]

    @property
    def on_the_day(self) -> bool:
        return self.scheme.settings.settlement.on_the_day

    @property
    def due(self) -> int:
        """The day on which a pension would start, and a lump sum fall due."""
        return self.day if self.on_the_day else self.books.calendar.first_day(self.year + 1)

    @property
    def can_be_settled(self) -> bool:
        """Whether `cdc settle` could do it today."""
        return is_near(self.books, self.day) and self.day in self.span.exits().day

    @property
    def buys_a_pension(self) -> bool:
        return self.event is Event.RETIRE and self.scheme.rule.keeps_retirees

    @property
    def ends_a_pension_for_life(self) -> bool:
        return self.event is Event.DIE and self.was_retired and not self.scheme.rule.pension_years

    @property
    def usual_start(self) -> int:
        """The day on which their pension starts if they choose no other."""
        members = self.span.members(self.scheme)
        if members.retires_on is not None:
            return int(members.retires_on[0])
        years = max(int(members.retirement_age[0] - members.age[0]), 1)
        return self.books.calendar.first_day(self.span.years[0] + years)


def case_of(books: Books, member_id: str, asked: Question) -> Case:
    """Refuses what could not happen to this member, or could not be settled."""
    event, day, cash = asked
    keys = np.array([member_key(books, member_id)])
    member_id = member_id_of(books, int(keys[0]))
    require_open(books, day, "A quotation")
    open_scheme = stored_scheme(books, books.open_year)
    require_values_within_a_year(open_scheme)
    _require_within_life(member_id, register(books, keys), day, open_scheme)
    settled = settled_rows(books, books.open_year, members=keys)
    _require_unsettled(member_id, asked, settled)

    year = books.calendar.year_of_day(day)
    span = Span.from_the_books(latest_closing(books).part(keys), year, open_scheme)
    events = news.in_force(books, schema.events, members=keys)
    events = take(events, events["happened"] >= books.opens)
    if cash is None:  # they may have chosen already
        cash = float(span.history.cash_shares(keys, np.array([day]))[0]) * (event is Event.RETIRE)
    _require_cash_allowed(span.schemes[-1], cash, year)
    span = replace(span, history=span.history.supposing(0, day, event, cash))

    exits = _exits(span)
    asked_about = np.flatnonzero((exits.day == day) & (exits.event == event))
    if not len(asked_about):
        raise _not_there(member_id, asked, span, exits.take(exits.day <= day))
    exits = exits.take(np.arange(asked_about[0] + 1))
    was_retired = _status_as_the_year_begins(span) is Status.RETIRED
    was_retired |= bool((exits.event[:-1] == Event.RETIRE).any())
    warnings = _of_other_news(member_id, asked, news.of_kind(books, events, event))
    case = Case(member_id, event, day, cash, span, exits, was_retired, warnings)
    if event is Event.TRANSFER and was_retired:
        # As in an import, only a retirement by age that is not settled yet leaves room for one.
        has_chosen = size(news.of_kind(books, events, Event.RETIRE)) or span.rights.retired[0]
        if has_chosen or not case.can_be_settled:
            raise _not_there(member_id, asked, span, exits.take(np.arange(len(exits) - 1)))
        warnings.append(
            f"Member {member_id} retires by age before this transfer. If they put that off, book "
            "a `defer` that is dated on their birthday or before."
        )
    return case


def _require_within_life(member_id: str, details: Register, day: int, scheme: Scheme) -> None:
    dated = f"A quotation cannot be dated {date_of(day)}, since member {member_id}"
    if details.withdrawn[0]:
        raise Refusal("conflict", f"Member {member_id} was withdrawn, as entered by mistake.")
    if day < details.joined[0]:
        raise Refusal("conflict", f"{dated} joins only on {date_of(details.joined[0])}.")
    oldest = min(scheme.mortality.last_age, _OLDEST)
    if date_of(day).year - details.birth_year[0] > oldest:
        raise Refusal("bad-argument", f"{dated} would be over {oldest - 1}. Check the date.")


def _require_unsettled(member_id: str, asked: Question, settled: Rows) -> None:
    """A settlement stands even against an earlier day. Only a death can come before a pension."""
    for status, day, batch in zip(
        map(Status, settled["status"]), settled["effective"], settled["batch_id"], strict=True
    ):
        has_gone = status in GONE and day >= asked.day
        if has_gone or (status is Status.RETIRED and asked.event is not Event.DIE):
            cause = f"That was settled for {date_of(day)}, in batch {batch}"
            raise _cannot(member_id, asked, _WHAT_HAPPENED[status], f" {cause}.")


def _require_cash_allowed(scheme: Scheme, cash: float, year: int) -> None:
    most = scheme.settings.settlement.most_cash
    if cash > choices.as_stored(most):
        allowed = f"at most {most:g} of a pension" if most else "no part of a pension"
        raise Refusal(
            "bad-argument",
            f"A cash share of {cash:g} is too much: in {year} {allowed} can be taken as cash "
            "([settlement] most_cash).",
        )


def _exits(span: Span) -> Exits:
    """With those of years that are settled at their end, each on the day of its event."""
    by_year = []
    status, holdings = span.status, span.rights.holdings
    for year, scheme, work in zip(span.years, span.schemes, span.work, strict=True):
        exits = work.exits
        if not scheme.settings.settlement.on_the_day:
            members = members_at(span.details, scheme, year + 1)
            no_birthday = replace(members, retires_on=np.array([NEVER]))
            exits = span.history.year(year, scheme.rule, no_birthday, status, holdings).exits
        by_year.append(exits)
        status = work.moved.status
        holdings = {str(name): figures for name, figures in work.holdings().items()}
    return together(by_year)


def _status_as_the_year_begins(span: Span) -> Status:
    """That of the question."""
    return Status([span.status, *(work.moved.status for work in span.work)][-2][0])


def _not_there(member_id: str, asked: Question, span: Span, earlier: Exits) -> Refusal:
    """Why the event could not happen, from the exits before it."""
    if len(earlier):
        verb = {Event.RETIRE: "retires", Event.TRANSFER: "transfers out", Event.DIE: "dies"}
        what = verb.get(earlier.event[-1], "leaves with a lump sum")
        return _cannot(member_id, asked, f"{what} on {date_of(earlier.day[-1])}, by today's news")
    if (status := Status(span.status[0])) in _WHAT_HAPPENED:
        return _cannot(member_id, asked, _WHAT_HAPPENED[status])
    retiring = [work.moved.movements.retiring[0] for work in span.work]
    last_day = span.closing.books.calendar.last_day(span.years[int(np.argmax(retiring))])
    return _cannot(member_id, asked, f"retires by age with the valuation of {date_of(last_day)}")


def _cannot(member_id: str, asked: Question, what: str, more: str = "") -> Refusal:
    quoted = f"no {_NOUNS[asked.event]} on {date_of(asked.day)} can be quoted"
    return Refusal("conflict", f"Member {member_id} {what}, so {quoted}.{more}")


def _of_other_news(member_id: str, asked: Question, on_record: Rows) -> list[str]:
    """`on_record` has their events of the kind that is asked about."""
    others = take(on_record, on_record["happened"] != asked.day)
    if asked.event is not Event.RETIRE:  # an earlier one was followed by a rejoining
        others = take(others, others["happened"] > asked.day)
    if not size(others):
        return []
    return [
        f"Member {member_id} has a {_NOUNS[asked.event]} on record for "
        f"{date_of(others['happened'].max())}. This quotation is for {date_of(asked.day)} instead."
    ]
