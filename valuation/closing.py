"""A valuation as it was stored: where the next one, and every report of it, starts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ledger import holdings, schema, settlements
from ledger.books import Books
from ledger.facts import ValuationFacts
from ledger.header import Header
from ledger.keys import Keys
from ledger.positions import Benefits, Positions, benefits, positions
from ledger.records import from_stored
from ledger.register import Register, register
from ledger.rows import empty
from ledger.settlements import Overlay
from ledger.status import Status
from ledger.years import whole_years
from policies.holdings import Holding
from policies.rule import ClosingMembers
from policies.year import Declared, Members, PastValuation
from valuation.ages import members_at
from valuation.record import ValuationRecord
from valuation.scheme.model import Scheme
from valuation.scheme.storing import stored_scheme
from valuation.survivors.partners import Partnerships


class _Stored:
    """What does not depend on the members, read once for all parts of a closing."""

    def __init__(self, books: Books, year: int, batch: int | None) -> None:
        self.then = books.through(batch or 1)
        self._year = year
        self._batch = batch

    @cached_property
    def record(self) -> ValuationRecord | None:
        if self._batch is None:
            return None
        return from_stored(ValuationRecord, self.then.body(schema.valuations, self._batch))

    @cached_property
    def scheme(self) -> Scheme:
        scheme = stored_scheme(self.then, self._year)
        return scheme.with_parameters(self.record.parameters) if self.record else scheme


@dataclass(frozen=True)
class Closing:
    """The close of a year, for the members of `span`, in the order of their keys.

    A scheme that starts empty has a closing too, for the year before its first. It has no `batch`,
    and so no `header`, `facts` or `record`.

    With `overlaid`, members stand as later news has restated them. The valuation's own facts and
    record are the same either way.
    """

    books: Books
    year: int
    batch: int | None
    span: Keys
    _stored: _Stored
    overlaid: bool = False

    @classmethod
    def of(cls, books: Books, year: int, batch: int | None) -> "Closing":
        """For everyone in `books`."""
        return cls(books, year, batch, books.everyone, _Stored(books, year, batch))

    def part(self, span: Keys) -> "Closing":
        """The same valuation for other members."""
        return replace(self, span=span)

    def as_restated(self) -> "Closing":
        return replace(self, overlaid=True)

    def as_valued(self) -> "Closing":
        return replace(self, overlaid=False)

    @property
    def header(self) -> Header:
        return self.books.header(self.batch or 0)

    @cached_property
    def facts(self) -> ValuationFacts:
        return self.header.facts(ValuationFacts)

    @property
    def record(self) -> ValuationRecord:
        if self._stored.record is None:
            raise LookupError("a scheme that starts empty has no opening valuation")
        return self._stored.record

    @property
    def scheme(self) -> Scheme:
        """With the very parameters that the valuation used."""
        return self._stored.scheme

    @property
    def assets(self) -> int:
        return self.facts.assets if self.batch else 0

    @property
    def declared(self) -> Declared:
        return self.record.declared if self.batch else self.books.founding.declared

    @property
    def holdings_stored_in(self) -> dict[str, int]:
        """The batch that last stored each holding."""
        return self.record.holdings if self.batch else {}

    @cached_property
    def overlay(self) -> Overlay:
        if not self.overlaid:
            return Overlay(self.span, empty(schema.settlements))
        return settlements.overlay(self.books, self.batch, self.span)

    @property
    def restated(self) -> np.ndarray:
        """Who stands otherwise than the valuation left them."""
        return self.overlay.covers

    @cached_property
    def position(self) -> Positions:
        return self.overlay.over_positions(positions(self.books, self.batch, self.span))

    @cached_property
    def benefits(self) -> Benefits:
        """That part of `position`, without reading the rest."""
        if "position" in vars(self):  # it has been read
            return Benefits(self.position.pension, self.position.lump_sum)
        found = benefits(self.books, self.batch, self.span)
        for name, column in found._asdict().items():
            column[self.overlay.places] = self.overlay.rows[name]
        return found

    @cached_property
    def register(self) -> Register:
        """As it stood at the time."""
        return register(self._stored.then, self.span)

    def holding(self, name: str) -> np.ndarray:
        """One holding, or zeros if no valuation has stored it."""
        stored_in = {name: self.holdings_stored_in.get(name, 0)}
        as_valued = holdings.load(self.books, stored_in, self.span)[name]
        return self.overlay.over_holding(name, as_valued)

    def holdings(self) -> dict[str, np.ndarray]:
        stored_in = dict.fromkeys(self.overlay.holdings, 0) | self.holdings_stored_in
        as_valued = holdings.load(self.books, stored_in, self.span)
        return {name: self.overlay.over_holding(name, as_valued[name]) for name in as_valued}

    @cached_property
    def service_began(self) -> np.ndarray:
        """The day on which each member joined, or joined again after taking a lump sum."""
        joined = self.register.joined
        rejoined = self.holding(Holding.REJOINED).astype(np.int64)
        return np.where(rejoined != 0, np.maximum(joined, rejoined), joined)

    @cached_property
    def partnerships(self) -> Partnerships:
        """As they were known at the time, or with an overlay as they are today."""
        books = self.books if self.overlaid else self._stored.then
        return Partnerships(books, self.span, self.register)

    @cached_property
    def lives(self) -> Members:
        """Who its members and their partners were."""
        coming_year, last_day = self.year + 1, self.books.calendar.last_day(self.year)
        members = members_at(self.register, self.scheme, coming_year)
        return self.partnerships.beside(members, self.scheme, coming_year, last_day)

    @cached_property
    def members(self) -> ClosingMembers:
        """As a rule is shown them for statements and projections."""
        coming_year = self.year + 1
        first_day = np.array([self.books.calendar.first_day(coming_year)])
        return ClosingMembers(
            members=self.lives,
            retired=self.position.status == Status.RETIRED,
            service=whole_years(self.service_began, first_day),
            balances={str(name): values for name, values in self.position.balances().items()},
            pension=self.position.pension,
            holdings=self.holdings(),
            declared=self.declared,
        )


def latest_closing(books: Books) -> Closing:
    """The close of the year before the open one, with all members and news of today."""
    return Closing.of(books, books.open_year - 1, books.latest_valuation).as_restated()


def past_valuation(books: Books, year: int) -> PastValuation | None:
    """As a rule is shown it, if the year has one."""
    if year not in books.valued:
        return None
    closing = Closing.of(books, year, books.valued[year])
    return PastValuation(closing.facts.adjustment, closing.declared)


def closing_of(books: Books, year: int | None) -> Closing:
    """The valuation of a year, or the latest, with the books as they were known then."""
    batch = books.valuation_batch(year)
    return Closing.of(books.through(batch), max(books.valued) if year is None else year, batch)
