"""Finding the retirements, transfers and deaths that letters are written for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from administration.lookups.settled import SettlementRecord, settlement_records
from ledger import news, schema
from ledger.books import Books
from ledger.keys import Keys, listed, places_in
from ledger.register import register
from ledger.relations import heads_of
from ledger.rows import take
from ledger.settled_days import settled_rows
from ledger.status import Event, Status, has_gone, in_scheme
from ledger.years import day_of
from reports.statements.endings import END_OF_TERM, ending_events, endings
from reports.statements.explaining import year_before
from valuation.closing import Closing, latest_closing
from valuation.movements import member_events
from valuation.survivors.partners import Partnerships


@dataclass(frozen=True)
class Exit:
    """One event, as today's books have it. The start of a survivor's pension is one too."""

    key: int
    event: Event
    day: int
    batch: int  # the last that bore on it
    settlement: SettlementRecord | None = None  # if it was settled on its day
    valued_in: int | None = None  # or else the year whose closing first shows it

    @property
    def is_settled(self) -> bool:
        return self.settlement is not None or self.valued_in is not None


def exits_of(books: Books, members: Keys, first_year: int) -> list[Exit]:
    """Those that were settled on their day, those of closings from a year on, and those to come."""
    rows = settled_rows(books, members=members, with_terms=True)
    records = zip(rows["member"].tolist(), settlement_records(books, rows), strict=True)
    found = {
        (key, one.event, day_of(one.date)): Exit(
            key, Event(one.event), day_of(one.date), one.batch, one
        )
        for key, one in records
    }
    on_their_day = {name[:2]: name for name in found}

    for year in range(max(first_year, books.first_year), books.open_year):
        closing = Closing.of(books, year, books.valued[year]).part(members).as_restated()
        for one, adds_a_sum in _at_a_year_end(closing):
            name = (one.key, one.event.value, one.day)
            if closing.scheme.settings.settlement.on_the_day:  # a birthday has no event on record
                name = on_their_day.get(name[:2], name)
            if name not in found:
                found[name] = one
            elif adds_a_sum:
                found[name] = replace(found[name], batch=one.batch)
    for one in _to_be_settled(books, members):
        found.setdefault((one.key, one.event.value, one.day), one)
    return sorted(found.values(), key=lambda one: (one.key, one.day))


def _at_a_year_end(closing: Closing) -> Iterator[tuple[Exit, bool]]:
    """What a closing shows and the one before did not, and whether it has a lump sum for that."""
    keys, now = listed(closing.span), closing.position
    before = year_before(closing).as_restated().position.status
    batches = np.full(len(keys), closing.batch)
    batches[closing.overlay.places] = closing.overlay.rows["batch_id"]

    def exit(place: int, event: Event, day: int) -> tuple[Exit, bool]:
        one = Exit(int(keys[place]), event, day, int(batches[place]), valued_in=closing.year)
        return one, bool(now.lump_sum[place])

    is_dependant = register(closing.books, closing.span).is_dependant
    was_there = in_scheme(before) | ((before == Status.PENDING) & ~is_dependant)
    for place, ended in endings(closing, was_there | (now.lump_sum != 0)).items():
        if ended.event != END_OF_TERM:
            yield exit(place, Event(ended.event), day_of(ended.date))

    starting = np.flatnonzero((now.status == Status.RETIRED) & (before != Status.RETIRED))
    days = _days_of_starting(closing, keys[starting])
    for place, day in zip(starting.tolist(), days.tolist(), strict=True):
        yield exit(place, Event.SURVIVE if is_dependant[place] else Event.RETIRE, day)


def _days_of_starting(closing: Closing, keys: np.ndarray) -> np.ndarray:
    """Of the retirement or the death that started each one's pension. By age, the year's last."""
    books = closing.books
    days = np.full(len(keys), books.calendar.last_day(closing.year))
    chosen = news.of_kind(books, news.in_force(books, schema.events, members=keys), Event.RETIRE)
    np.minimum.at(days, places_in(keys, chosen["member"]), chosen["happened"])
    members, whose = np.unique(heads_of(books, keys), return_inverse=True)
    deaths = Partnerships(books, members, register(books, members)).deaths[whose]
    return np.where(members[whose] != keys, np.minimum(days, deaths), days)


def _to_be_settled(books: Books, members: Keys) -> Iterator[Exit]:
    """The events on record that no valuation has counted, up to the one that ends a membership."""
    closing = latest_closing(books).part(members)
    status, ending = closing.position.status, ending_events(closing.scheme.rule)
    is_partner = register(books, members).is_dependant & (status == Status.PENDING)
    is_partner[
        places_in(members, settled_rows(books, books.open_year, members=members)["member"])
    ] = False
    is_out = has_gone(status) | is_partner
    rows = news.standing(books, schema.events, books.open_year, members)
    rows = take(rows, rows["sign"] > 0)
    batches = dict(
        zip(zip(rows["member"], rows["happened"], strict=True), rows["batch_id"], strict=True)
    )
    keys = listed(members)
    for place, day, event in member_events(books, rows, places_in(members, rows["member"])):
        if event is Event.REJOIN:
            is_out[place] = False
        elif not is_out[place] and not (event is Event.RETIRE and status[place] == Status.RETIRED):
            yield Exit(int(keys[place]), event, day, int(batches[keys[place], day]))
            is_out[place] = event in ending
