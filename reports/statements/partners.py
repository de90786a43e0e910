"""What a statement says of a member's partner, and of a survivor's own pension."""

import datetime as dt
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from ledger.flows import Flow
from ledger.keys import listed, places_in
from ledger.register import member_ids, people, register
from ledger.relations import heads_of
from ledger.rows import Rows, summed, take
from ledger.status import Status, in_scheme
from ledger.years import NEVER, date_of
from policies.actuarial.cents import round_to_minor
from policies.holdings import Holding
from reports.statements.instalments import ComingInstalments
from valuation.closing import Closing
from valuation.scheme.settings import SurvivorSettings
from valuation.scheme.storing import stored_scheme
from valuation.survivors.on_record import (
    PartnerStatus,
    partner_statuses,
    partners_alone,
    pension_prices,
)
from valuation.survivors.partners import Partnerships


@dataclass(frozen=True)
class StatedPartner:
    """A member's, at the year's end. Pensions are yearly, and 0 if nobody would get one."""

    status: str  # on-record, assumed, none or declined
    dependant_id: str | None
    name: str | None
    pension: Decimal  # their share of the member's, or of what is built up
    # What a death now would give in place of a lump sum. None if it would not.
    pension_before_retirement: Decimal | None


@dataclass(frozen=True)
class StatedSurvivor:
    """Someone who is in the scheme as a member's partner."""

    partner_of: str | None  # a member's ID, unless they are from before the books
    pension_began: dt.date | None  # the same
    first_payment: Decimal | None  # if the pension was awarded in this year


class MembersPartners:
    """Those of a closing's members. `cover` is the coming year's."""

    def __init__(self, closing: Closing, cover: SurvivorSettings) -> None:
        books, position, rule = closing.books, closing.position, closing.scheme.rule
        partnerships, day = closing.partnerships, books.calendar.last_day(closing.year)
        self._major = books.currency.major
        self._is_member = in_scheme(position.status) & ~closing.register.is_dependant
        self._statuses = partner_statuses(partnerships, day)
        self._keys = partnerships.on(day)
        self._known = np.unique(self._keys[self._keys > 0])
        self._ids = member_ids(books, self._known)
        self._names = people(books, self._known).names

        retired = position.status == Status.RETIRED
        own = np.where(retired, position.pension, closing.members.held(Holding.BUILT_UP))
        self._pensions = self._early = round_to_minor(own * cover.share)
        self._passes_early = ~retired & cover.pays_before_retirement
        if self._passes_early.any() and not rule.holds_pensions:
            lives, scheme = closing.lives, closing.scheme
            partners = partnerships.priced(cover, lives, scheme, closing.year + 1, day)
            prices = pension_prices(closing, partners_alone(replace(lives, partners=partners)))
            self._early = round_to_minor(position.capital / prices)

    def of(self, place: int) -> StatedPartner | None:
        """None for a survivor, and for someone who has gone."""
        if not self._is_member[place]:
            return None
        status: PartnerStatus = self._statuses[place]
        is_known = status is PartnerStatus.ON_RECORD
        known = np.searchsorted(self._known, self._keys[place])
        passes_early = self._passes_early[place] and status.may_inherit
        return StatedPartner(
            status=status.value,
            dependant_id=self._ids[known] if is_known else None,
            name=self._names[known] if is_known else None,
            pension=self._major(self._pensions[place] * status.may_inherit),
            pension_before_retirement=self._major(self._early[place]) if passes_early else None,
        )


class Survivors:
    """The dependants among a closing's members."""

    def __init__(
        self, closing: Closing, entries: Rows, was_paid: np.ndarray, coming: ComingInstalments
    ) -> None:
        """`entries` are those of the year, and `was_paid` marks the last valuation's pensioners."""
        books, keys = closing.books, listed(closing.span)
        self._major = books.currency.major
        self._is_dependant = closing.register.is_dependant
        self.began = np.full(len(keys), NEVER)
        if not self._is_dependant.any():
            return
        heads = heads_of(books, keys)
        has_member = heads != keys
        members, whose = np.unique(heads[has_member], return_inverse=True)
        self._partner_of = np.full(len(keys), None, object)
        self._partner_of[has_member] = member_ids(books, members)[whose]
        deaths = Partnerships(books, members, register(books, members)).deaths
        self.began[has_member] = _starting_days(closing, deaths)[whose]
        self.began[closing.position.status == Status.PENDING] = NEVER
        self._first_payments = _first_payments(closing, entries, self.began, coming) * ~was_paid

    def of(self, place: int) -> StatedSurvivor | None:
        """None for a member."""
        if not self._is_dependant[place]:
            return None
        began, first = self.began[place], self._first_payments[place]
        return StatedSurvivor(
            partner_of=self._partner_of[place],
            pension_began=None if began == NEVER else date_of(began),
            first_payment=self._major(first) if first > 0 else None,
        )


def _starting_days(closing: Closing, deaths: np.ndarray) -> np.ndarray:
    """Of the pensions that some deaths leave. NEVER for one from before the books."""
    books, calendar = closing.books, closing.books.calendar
    days, years = np.full(len(deaths), NEVER), calendar.year_of(deaths)
    for year in np.unique(years[(years >= books.first_year) & (years <= closing.year)]).tolist():
        on_the_day = stored_scheme(books, year).settings.settlement.on_the_day
        days = np.where(years != year, days, deaths if on_the_day else calendar.first_day(year + 1))
    return days


def _first_payments(
    closing: Closing, entries: Rows, began: np.ndarray, coming: ComingInstalments
) -> np.ndarray:
    """As booked in the year, or else as it falls due on the first day of the next."""
    paid = take(entries, entries["flow"] == closing.books.code(Flow.PENSION))
    places = places_in(closing.span, paid["member"])
    booked = summed(places, paid["amount"] * (paid["happened"] == began[places]), len(began))
    return np.where(began == coming.days[0], coming.amounts[:, 0], booked)
