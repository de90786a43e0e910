"""One member's life, with the event that a quotation asks about supposed."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from administration.quotations.household import Household, supposing
from administration.quotations.question import Question
from administration.quotations.refusals import (
    no_choice_of_cover,
    not_there,
    of_other_news,
    require_a_survivor,
    require_cash_allowed,
    require_unsettled,
    require_within_life,
)
from administration.settlements.timing import is_near, require_open, require_values_within_a_year
from ledger import choices, news, schema
from ledger.books import Books
from ledger.choices import Cover
from ledger.errors import Refusal
from ledger.register import member_id_of, member_key, register
from ledger.rows import Rows, size, take
from ledger.settled_days import settled_rows
from ledger.status import Event, Status
from ledger.years import NEVER
from valuation.ages import members_at
from valuation.closing import latest_closing
from valuation.history.working_year import Exits, together
from valuation.scheme.model import Scheme
from valuation.scheme.storing import stored_scheme
from valuation.settling.span import Span
from valuation.survivors.on_record import PartnerStatus, partner_statuses


@dataclass(frozen=True)
class Case:
    """One member, from the last valuation to the year of the question."""

    member_id: str
    event: Event
    day: int
    cash_share: float
    cover: Cover  # NOT_SAID where there is no such choice
    span: Span  # of them alone
    household: Household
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
        return is_near(self.books, self.day) and self.day in self.household.span.exits().day

    @property
    def buys_a_pension(self) -> bool:
        return self.event is Event.RETIRE and self.scheme.rule.keeps_retirees

    @property
    def ends_a_pension_for_life(self) -> bool:
        return self.event is Event.DIE and self.was_retired and not self.scheme.rule.pension_years

    @property
    def is_survivor(self) -> bool:
        return bool(self.span.details.is_dependant[0])

    @property
    def partner(self) -> PartnerStatus | None:
        """Whom their pension would pass to, if the scheme pays survivors and that matters here."""
        if not self.scheme.settings.cover or self.is_survivor or self.event is Event.TRANSFER:
            return None
        status: PartnerStatus = partner_statuses(self.span.partnerships, self.day)[0]
        return status

    @property
    def heir(self) -> int | None:
        """The key of the partner on record to whom this leaves a pension."""
        return self.household.heir if self.event is Event.DIE else None

    @cached_property
    def widowed(self) -> Household | None:
        """The household in which this leaves a pension, to that partner or else the assumed one."""
        if self.event is not Event.DIE or self.partner is None:
            return None
        household = self.household
        if self.partner is PartnerStatus.ASSUMED:
            household = household.with_the_assumed_partner(self.day)
        return household if household.heir else None

    def choosing(self, cover: Cover) -> "Case":
        """The same retirement, with or without a pension for a partner."""

        def chosen(span: Span) -> Span:
            return replace(span, partnerships=span.partnerships.supposing(cover))

        household = replace(self.household, span=chosen(self.household.span))
        return replace(self, cover=cover, span=chosen(self.span), household=household)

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
    event, day, cash, _ = asked
    key = member_key(books, member_id)
    keys, member_id = np.array([key]), member_id_of(books, key)
    require_open(books, day, "A quotation")
    open_scheme = stored_scheme(books, books.open_year)
    require_values_within_a_year(open_scheme)
    details = register(books, keys)
    require_within_life(member_id, details, day, open_scheme)
    if details.is_dependant[0] and event is not Event.DIE:
        raise Refusal(
            "conflict",
            f"{member_id} is on record as a member's partner, and can neither retire nor transfer. "
            "Only a survivor's death can be quoted, with --die.",
        )
    settled = settled_rows(books, books.open_year, members=keys)
    require_unsettled(member_id, asked, settled)

    year = books.calendar.year_of_day(day)
    closing = latest_closing(books)
    household = Household.of(closing, key, year, open_scheme)
    span = household.span
    if len(span.keys) > 1:
        span = Span.from_the_books(closing.part(keys), year, open_scheme)
    if details.is_dependant[0]:
        require_a_survivor(member_id, asked, household)
    events = news.in_force(books, schema.events, members=keys)
    events = take(events, events["happened"] >= books.opens)
    if cash is None:  # they may have chosen already
        cash = float(span.history.cash_shares(keys, np.array([day]))[0]) * (event is Event.RETIRE)
    require_cash_allowed(span.schemes[-1], cash, year)
    span = replace(supposing(span, key, event, day, cash), with_heirs=False)
    household = household.supposing(event, day, cash)

    exits = _exits(household.span)
    exits = exits.take(exits.member == key)
    asked_about = np.flatnonzero((exits.day == day) & (exits.event == event))
    if not len(asked_about):
        raise not_there(member_id, asked, span, exits.take(exits.day <= day))
    exits = exits.take(np.arange(asked_about[0] + 1))
    was_retired = _status_as_the_year_begins(span) is Status.RETIRED or bool(
        details.is_dependant[0]
    )
    # At year end, someone who retires and dies within one year has never drawn a pension.
    if event is not Event.DIE or span.schemes[-1].settings.settlement.on_the_day:
        was_retired |= bool((exits.event[:-1] == Event.RETIRE).any())
    warnings = of_other_news(member_id, asked, news.of_kind(books, events, event))
    case = Case(
        member_id, event, day, cash, Cover.NOT_SAID, span, household, exits, was_retired, warnings
    )
    if cover := _cover(case, asked.cover, news.of_kind(books, events, Event.RETIRE)):
        case = case.choosing(cover)
    if event is Event.TRANSFER and was_retired:
        # As in an import, only a retirement by age that is not settled yet leaves room for one.
        has_chosen = size(news.of_kind(books, events, Event.RETIRE)) or span.rights.retired[0]
        if has_chosen or not case.can_be_settled:
            raise not_there(member_id, asked, span, exits.take(np.arange(len(exits) - 1)))
        warnings.append(
            f"Member {member_id} retires by age before this transfer. If they put that off, book "
            "a `defer` that is dated on their birthday or before."
        )
    return case


def _exits(span: Span) -> Exits:
    """With those of years that are settled at their end, each on the day of its event."""
    by_year = []
    status, holdings = span.status, span.rights.holdings
    for year, scheme, work in zip(span.years, span.schemes, span.work, strict=True):
        exits = work.exits
        if not scheme.settings.settlement.on_the_day:
            members = members_at(span.details, scheme, year + 1)
            no_birthday = replace(members, retires_on=np.full(len(members), NEVER))
            exits = span.history.year(year, scheme.rule, no_birthday, status, holdings).exits
        by_year.append(exits)
        status = work.moved.status
        holdings = {str(name): figures for name, figures in work.holdings().items()}
    return together(by_year)


def _status_as_the_year_begins(span: Span) -> Status:
    """That of the question."""
    return Status([span.status, *(work.moved.status for work in span.work)][-2][0])


def _cover(case: Case, asked: Cover, retirements: Rows) -> Cover:
    """The choice that leads: the one asked for, else the one on record, else with the cover."""
    scheme = case.scheme
    if case.buys_a_pension and scheme.settings.cover and not scheme.rule.holds_pensions:
        on_record = choices.covers(case.books, retirements)
        return asked or (Cover.WITHOUT if Cover.WITHOUT in on_record else Cover.WITH)
    if asked:
        raise no_choice_of_cover(scheme, case.year)
    return Cover.NOT_SAID
