"""A member with their partners, since a death passes rights from one to the other."""

from dataclasses import dataclass, replace

import numpy as np

from ledger.keys import places_in
from ledger.relations import households
from ledger.status import Event
from ledger.years import NEVER, anniversaries
from valuation.closing import Closing
from valuation.history.working_year import Exits, together
from valuation.scheme.model import Scheme
from valuation.settling.span import Span
from valuation.survivors.partners import assumed_partners


@dataclass(frozen=True)
class Household:
    """From the last valuation on, with the event that is asked about supposed."""

    span: Span
    key: int  # of the one who is asked about

    @classmethod
    def of(cls, closing: Closing, key: int, last_year: int, open_scheme: Scheme) -> "Household":
        keys = households(closing.books, np.array([key]))
        return cls(Span.from_the_books(closing.part(keys), last_year, open_scheme), key)

    @property
    def place(self) -> int:
        return self.place_of(self.key)

    def place_of(self, key: int) -> int:
        return int(places_in(self.span.keys, np.array([key]))[0])

    @property
    def heir(self) -> int | None:
        """The key of the partner whose pension their death starts in the last year."""
        found = self.span.work[-1].successions
        return next(iter(found.heir[found.member == self.key].tolist()), None)

    def exits_with(self, own: Exits) -> Exits:
        """All that must be settled with some of their own, up to the day of the last."""
        exits = self.span.exits()
        exits = exits.take((exits.member != self.key) & (exits.day <= own.day[-1]))
        if own.event[-1] != Event.DIE and self.heir:  # a death later on that day is not asked about
            exits = exits.take(exits.member != self.heir)
        exits = together([own, exits])
        return exits.take(np.argsort(exits.member, kind="stable"))

    def with_the_assumed_partner(self, day: int) -> "Household":
        """As if that partner were recorded today, for a member who is supposed to die on a day."""
        span, books = self.span, self.span.closing.books
        scheme, place = span.schemes[-1], self.place
        cover = scheme.settings.cover
        if cover is None:
            raise LookupError("this scheme assumes no partner")
        own = span.members(scheme).take(np.array([place]))
        partner = assumed_partners(cover, own)
        younger, born = own.age - partner.age, span.details.born[[place]]

        keys = np.append(span.keys, books.member_count + 1)
        wider = Span.from_the_books(span.closing.part(keys), span.years[-1], span.schemes[0])
        details = wider.details  # whose last row is empty
        details.joined[-1] = NEVER
        details.sex[-1:] = partner.sex
        details.age_origin[-1:] = span.details.age_origin[place] + younger
        details.born[-1:] = np.where(born == NEVER, NEVER, anniversaries(born, younger))
        wider = replace(wider, partnerships=wider.partnerships.with_partner(self.key, keys[-1]))
        return Household(wider, self.key).supposing(Event.DIE, day)

    def supposing(self, event: Event, day: int, cash_share: float = 0.0) -> "Household":
        return replace(self, span=supposing(self.span, self.key, event, day, cash_share))


def supposing(span: Span, key: int, event: Event, day: int, cash_share: float) -> Span:
    """With one more event for one of its members."""
    place = int(places_in(span.keys, np.array([key]))[0])
    span = replace(span, history=span.history.supposing(place, day, event, cash_share))
    if event is Event.DIE:
        return replace(span, partnerships=span.partnerships.with_death(key, day))
    return span
