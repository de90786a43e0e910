"""One member's history, with each year's value built up from the one before."""

import datetime as dt
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from ledger import choices, news, pay_details, queries, schema
from ledger.accounts import Account
from ledger.books import Books
from ledger.choices import Cover
from ledger.rows import Rows, size, take
from ledger.status import Event, in_scheme, status_names
from ledger.years import date_of
from valuation.flow_names import flow_place


@dataclass(frozen=True)
class MemberEvent:
    """It is `late` if it was booked after its year had been valued."""

    date: dt.date
    event: str
    late: bool
    cash_share: float = 0.0  # of the pension, chosen with a retirement
    cover: bool | None = None  # for a partner, if the member said so on retiring


@dataclass(frozen=True)
class MemberYear:
    """opening + the sum of `flows` = closing. The rest is None until the year is valued."""

    year: int
    opening: Decimal
    flows: dict[str, Decimal]
    closing: Decimal
    events: list[MemberEvent]
    status: str | None = None
    credited: float | None = None  # the rate that accounts earned
    adjustment: float | None = None
    pension: Decimal | None = None  # in the coming year
    lump_sum: Decimal | None = None  # settled within the year, or at its end
    worker: Decimal | None = None
    floor: Decimal | None = None
    sacrificed: Decimal = Decimal(0)  # the pay given up for a part of the employer's contributions


def member_years(
    books: Books, span: range, last_year: int, settled: Rows, is_dependant: bool
) -> list[MemberYear]:
    """Every year in which the member had an entry or an event, or was in the scheme."""
    major = books.currency.major
    entries = queries.entries(books, members=span)
    events = news.in_force(books, schema.events, members=span)
    valued = books.read(schema.positions, books.valued.values(), members=span)
    entry_years = books.calendar.year_of(entries["effective"])
    event_years = books.calendar.year_of(events["effective"])
    inside_at = valued["batch_id"][in_scheme(valued["status"])]
    years = {year for year, batch in books.valued.items() if batch in inside_at}
    settled_years = books.calendar.year_of(settled["effective"])
    years |= {*entry_years.tolist(), *event_years.tolist(), *settled_years.tolist()}

    paid = books.read(schema.contributions, books.writing(schema.contributions), members=span)
    sacrificed = pay_details.sacrificed(books, paid, span)
    paid_years = books.calendar.year_of(paid["effective"])

    history = []
    value = 0
    for year in sorted(year for year in years if year <= last_year):
        of_year = take(entries, entry_years == year)
        flows = queries.flow_totals(books, of_year, Account.CAPITAL, Account.IN_PAYMENT)
        settled_in_it = take(settled, settled_years == year)
        opening = value
        value += sum(flows.values())
        so_far = MemberYear(
            year=year,
            opening=major(opening),
            flows={flow: major(flows[flow]) for flow in sorted(flows, key=flow_place)},
            closing=major(value),
            events=_events(books, take(events, event_years == year), settled_in_it, events),
            sacrificed=major(sacrificed[paid_years == year].sum()),
        )
        position = take(valued, valued["batch_id"] == books.valued.get(year))
        position["lump_sum"] = position["lump_sum"] + settled_in_it["lump_sum"].sum()
        history.append(
            _with_valuation(books, so_far, position, is_dependant) if size(position) else so_far
        )
    return history


def _events(books: Books, rows: Rows, settled: Rows, of_all_years: Rows) -> list[MemberEvent]:
    """A year's. A retirement on the birthday has no row of its own, only its settlement."""
    late = rows["happened"] < rows["effective"]
    dates = map(date_of, rows["happened"])
    shares = choices.cash_shares(books, rows).tolist()
    covers = map({Cover.WITH: True, Cover.WITHOUT: False}.get, choices.covers(books, rows).tolist())
    events = list(map(MemberEvent, dates, books.names(rows["kind"]), late.tolist(), shares, covers))
    retired = news.of_kind(books, settled, Event.RETIRE)["effective"]
    on_record = news.of_kind(books, of_all_years, Event.RETIRE)["happened"]
    for day in np.setdiff1d(retired, on_record):
        events.append(MemberEvent(date_of(day), Event.RETIRE.value, late=False))
    return sorted(events, key=lambda one: one.date)


def _with_valuation(
    books: Books, year: MemberYear, position: Rows, is_dependant: bool
) -> MemberYear:
    major = books.currency.major
    facts = books.valuation_facts(year.year)
    return replace(
        year,
        status=status_names(position["status"], is_dependant)[0],
        credited=facts.credited,
        adjustment=facts.adjustment,
        pension=major(position["pension"][0]),
        lump_sum=major(position["lump_sum"][0]),
        worker=major(position["worker"][0]),
        floor=major(position["floor"][0]),
    )
