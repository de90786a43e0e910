"""What the books know of members beyond a year's valuation, and that its statements must heed."""

import numpy as np

from administration.lookups.owed import owed_today
from ledger import news, payments, schema
from ledger.books import Books
from ledger.keys import listed, places_in
from ledger.rows import Rows, joined, take
from ledger.settled_days import settled_rows
from ledger.status import Event, Status, has_gone, in_scheme
from ledger.years import NEVER, date_of
from reports.statements.statement import LaterNews
from valuation.closing import Closing

# Of several, a statement tells of the one that comes last here.
_OVERTAKING = (Event.LEAVE, Event.REJOIN, Event.RETIRE, Event.TRANSFER, Event.DIE)


def books_to_heed(today: Books, closing: Closing) -> Books:
    """Today's for the latest year. An earlier year's statements come out as they did at first."""
    return today if closing.batch == today.latest_valuation else closing.books


class MembersNews:
    """For a closing's members. A death is always as it is known today, whatever the year."""

    def __init__(self, today: Books, closing: Closing) -> None:
        span, status = closing.span, closing.position.status
        books = books_to_heed(today, closing)
        self._major = books.currency.major
        self._events = np.full(len(span), None, object)
        self._days = np.full(len(span), NEVER)
        concerned = {
            Event.LEAVE: status == Status.ACTIVE,
            Event.REJOIN: status == Status.DEFERRED,
            Event.RETIRE: in_scheme(status) & (status != Status.RETIRED),
            Event.TRANSFER: in_scheme(status),
        }
        later = _later_events(books, closing)
        for event in _OVERTAKING[:-1]:
            rows = news.of_kind(books, later, event)
            places = places_in(span, rows["member"])
            applies = concerned[event][places]
            self._events[places[applies]] = event.value
            self._days[places[applies]] = rows["happened"][applies]

        deaths = news.days_of_death(today, news.in_force(today, schema.events, members=span))
        deaths = deaths[listed(span) - 1]
        died_since = (deaths != NEVER) & (status != Status.DEAD)
        self._events[died_since], self._days[died_since] = Event.DIE.value, deaths[died_since]
        self._death_reversed = (deaths == NEVER) & (status == Status.DEAD)

        now = Closing.of(books, closing.year, closing.batch).part(span).as_restated()
        self._restated = np.any(
            [then != getattr(now.position, name) for name, then in vars(closing.position).items()],
            axis=0,
        )
        # A pensioner's late death leaves true all that their page says of the time before it.
        died = (status == Status.RETIRED) & (now.position.status == Status.DEAD)
        self._undone = (has_gone(status) | (status == Status.RETIRED)) & ~died
        self._undone &= status != now.position.status
        self._undone |= self._death_reversed
        self._suspended = np.isin(listed(span), list(payments.suspended(today)))
        self._pension = now.position.pension * (now.position.pension != closing.position.pension)
        self._overpaid_at_closing = np.maximum(-payments.owed(closing.books, span), 0)
        self._overpaid = self._overpaid_at_closing
        if books is today:
            self._overpaid = np.maximum(-owed_today(today, span)[0], 0)

    def of(self, place: int) -> LaterNews:
        event, pension = self._events[place], self._pension[place]
        return LaterNews(
            event=event,
            date=date_of(self._days[place]) if event else None,
            death_reversed=bool(self._death_reversed[place]),
            undone=bool(self._undone[place]),
            restated=bool(self._restated[place]),
            pension=self._major(pension) if pension else None,
            overpaid=self._major(self._overpaid[place]),
            overpaid_at_closing=self._major(self._overpaid_at_closing[place]),
            suspended=bool(self._suspended[place]),
        )


def _later_events(books: Books, closing: Closing) -> Rows:
    """Those that the valuation did not count. A retirement by age has only its settlement."""
    year, span = closing.year + 1, closing.span
    recorded = news.standing(books, schema.events, year, span)
    recorded = take(recorded, recorded["sign"] > 0)
    settled = settled_rows(books, year, members=span)
    settled |= {"happened": settled["effective"]}
    names = ("member", "kind", "happened")
    rows = joined([{name: one[name] for name in names} for one in (recorded, settled)])

    # Someone who has come back since is where the statement has them.
    back = news.of_kind(books, rows, Event.REJOIN)
    back_on = np.full(len(span), -NEVER)
    np.maximum.at(back_on, places_in(span, back["member"]), back["happened"])
    is_undone = rows["happened"] <= back_on[places_in(span, rows["member"])]
    is_undone &= (rows["kind"] == books.code(Event.LEAVE)) & closing.scheme.rule.keeps_leavers
    return take(rows, ~is_undone)
