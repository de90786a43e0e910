"""Who each member's partner is on a day: the one on record, none, or else an assumed one."""

from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from ledger import choices, news, schema
from ledger.books import Books
from ledger.choices import Cover
from ledger.keys import Keys, listed, places_in
from ledger.register import Register, register
from ledger.relations import NO_PARTNER, NOT_KNOWN, Relations, relations
from ledger.rows import Rows, joined, looked_up
from ledger.status import Event
from ledger.years import NEVER, whole_years
from policies.actuarial.mortality import FEMALE, MALE
from policies.partners import Partners
from policies.year import Members
from valuation.ages import members_at
from valuation.scheme.model import Scheme
from valuation.scheme.settings import SurvivorSettings


class Partnerships:
    """Of some members, by today's news. Arrays are in the order of their keys.

    Nothing is read until it is asked for, so a scheme without survivors pays nothing for it.
    """

    def __init__(self, books: Books, members: Keys, details: Register) -> None:
        self._books = books
        self.members = members
        self.details = details
        self._supposed: Cover | None = None
        self._supposed_death = (NO_PARTNER, NEVER)  # a key and a day

    def supposing(self, cover: Cover) -> "Partnerships":
        """As if they had all made that choice on retiring, for a quotation."""
        other = copy(self)
        other._supposed = cover
        return other

    def with_death(self, key: int, day: int) -> "Partnerships":
        """As if one of them died on a day at the latest, for a quotation."""
        other = copy(self)
        other._supposed_death = (key, day)
        other.deaths = other.days_of_death(listed(self.members))
        return other

    def with_partner(self, member: int, dependant: int) -> "Partnerships":
        """As if one of them, whom the books do not have, were recorded today without a date."""
        row = Relations(*np.array([[member], [dependant], [self._books.opens], [NEVER], [0]]))
        other = Partnerships(self._books, self.members, self.details)
        other._relations = Relations(**joined([vars(self._relations), vars(row)]))
        other._theirs = self.details.take(places_in(self.members, other._dependants))
        return other

    @cached_property
    def deaths(self) -> np.ndarray:
        """Each member's day, or NEVER."""
        return self.days_of_death(listed(self.members))

    def days_of_death(self, keys: np.ndarray) -> np.ndarray:
        """Of any of these members or their dependants."""
        rows = news.of_kind(self._books, self._events, Event.DIE)
        days = np.append(rows["happened"], NEVER)[looked_up([keys], [rows["member"]])]
        key, day = self._supposed_death
        return np.where(keys == key, np.minimum(days, day), days)

    def on(self, days: np.ndarray | int, deaths: np.ndarray | None = None) -> np.ndarray:
        """The key of each one's living partner at the end of a day, NO_PARTNER or NOT_KNOWN.

        For the dead it is the partner whom they left. Dependants have none, and nor has anyone
        who retired without the cover.
        """
        deaths = self.deaths if deaths is None else deaths
        days = np.minimum(days, deaths)
        found = self._relations.on(listed(self.members), days, dying=days == deaths)
        found[(found > 0) & (self.days_of_death(found) <= days)] = NO_PARTNER
        found[self.details.is_dependant] = NO_PARTNER
        found[self.declined_on <= days] = NO_PARTNER
        return found

    def beside(
        self, members: Members, scheme: Scheme, coming_year: int, days: np.ndarray | int
    ) -> Members:
        """All these members, with their partners of some days if the scheme pays survivors."""
        cover = scheme.settings.cover
        if cover is None:
            return members
        return replace(members, partners=self.priced(cover, members, scheme, coming_year, days))

    def priced(
        self,
        cover: SurvivorSettings,
        members: Members,
        scheme: Scheme,
        coming_year: int,
        days: np.ndarray | int,
        birthdays: np.ndarray | None = None,
    ) -> Partners:
        """`scheme` says how ages are counted.

        With `birthdays`, those that the members have had by their days, a partner's whole age is
        set so that as many more make it their own on that day.
        """
        found = self.on(days)
        partners = assumed_partners(cover, members)
        known = np.flatnonzero(found > 0)
        details = self._theirs.take(np.searchsorted(self._dependants, found[known]))
        own = members_at(details, scheme, coming_year)
        partners.chance[found != NOT_KNOWN] = found[found != NOT_KNOWN] > 0
        partners.age[known] = own.age
        partners.sex[known] = own.sex
        if partners.part_age is not None:
            partners.part_age[known] = own.part_age
        elif birthdays is not None:
            on_the_day = whole_years(details.born, np.broadcast_to(days, found.shape)[known])
            partners.age[known] = on_the_day - birthdays[known]
        return partners

    @cached_property
    def _relations(self) -> Relations:
        return relations(self._books, self.members)

    @cached_property
    def _dependants(self) -> np.ndarray:
        return np.setdiff1d(self._relations.dependant, [NO_PARTNER])

    @cached_property
    def _theirs(self) -> Register:
        return register(self._books, self._dependants)

    @cached_property
    def _events(self) -> Rows:
        keys = np.union1d(listed(self.members), self._dependants)
        return news.in_force(self._books, schema.events, members=keys)

    @property
    def declined_on(self) -> np.ndarray:
        if self._supposed is None:
            return self._declined_on_record
        return np.full(len(self.members), -NEVER if self._supposed is Cover.WITHOUT else NEVER)

    @cached_property
    def _declined_on_record(self) -> np.ndarray:
        """The day on which each retired without the cover, or NEVER."""
        books, days = self._books, np.full(len(self.members), NEVER)
        retiring = news.of_kind(books, self._events, Event.RETIRE)
        declined = choices.covers(books, retiring) == Cover.WITHOUT
        days[places_in(self.members, retiring["member"][declined])] = retiring["happened"][declined]
        return days


def assumed_partners(cover: SurvivorSettings, members: Members) -> Partners:
    """Of the other sex. If a member's is not known, nor is the partner's, who is of their age."""
    is_man, is_woman = members.sex == MALE, members.sex == FEMALE
    return Partners(
        share=cover.share,
        before_retirement=cover.pays_before_retirement,
        chance=np.full(len(members), cover.with_partner),
        age=members.age + np.select([is_man, is_woman], [-cover.age_gap, cover.age_gap]),
        sex=np.select([is_man, is_woman], [FEMALE, MALE], members.sex),
        part_age=None if members.part_age is None else members.part_age.copy(),
    )
