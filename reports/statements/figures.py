"""The figures of members' statements, straight from the books and one projection."""

import datetime as dt
from decimal import Decimal

import numpy as np

from administration.lookups.payees import own_accounts
from ledger import news, pay_details, queries, schema
from ledger.accounts import Account
from ledger.books import Books
from ledger.flows import Flow
from ledger.keys import places_in
from ledger.register import member_ids, people, register
from ledger.rows import Rows, summed
from ledger.status import Status, in_scheme, status_names
from ledger.years import NEVER, date_of
from policies.actuarial.cents import round_to_minor
from policies.explaining import Standing
from policies.holdings import Holding
from projection.source import StudySource
from projection.studies.outlook import Outlook
from reports.statements.adjustments import adjustments
from reports.statements.ahead import Ahead
from reports.statements.endings import early_among, endings, new_pensioners
from reports.statements.explaining import explanations, year_before
from reports.statements.instalments import ComingInstalments
from reports.statements.later_news import MembersNews
from reports.statements.partners import MembersPartners, Survivors
from reports.statements.pension_steps import pension_steps
from reports.statements.settled import (
    YearsSettlements,
    adjustment_day,
)
from reports.statements.statement import Statement
from valuation.closing import Closing
from valuation.flow_names import flow_place

_SETTLEMENT = "settlement"  # the flow that turns a member's value into a lump sum


def statements_of(
    closing: Closing, today: Books, source: StudySource, outlook: Outlook | None
) -> list[Statement]:
    """For those of the closing's members who were in the scheme in its year, or had an entry."""
    figures = _MemberFigures(closing, today, source, outlook)
    return [figures.statement(place) for place in np.flatnonzero(figures.has_statement).tolist()]


class _MemberFigures:
    """The figures of many members, as arrays, from which each one's statement is picked."""

    def __init__(
        self, closing: Closing, today: Books, source: StudySource, outlook: Outlook | None
    ) -> None:
        books = closing.books
        members = closing.members
        self._closing = closing
        self._currency = books.currency
        self._ids = member_ids(books, closing.span)
        self._names = people(books, closing.span).names

        # The year that has ended.
        earlier = year_before(closing)
        # The value carries on from the last statement. The year itself began as restated.
        as_valued, restated = earlier.position, earlier.as_restated()
        before = restated.overlay.over_positions(as_valued)
        self._opening_value = as_valued.value
        self._closing_value = closing.position.value
        entries = queries.entries(books, closing.year, closing.year, members=closing.span)
        self._flows = _flows(closing, entries)
        self._settled = YearsSettlements(closing, entries)
        self._lump_sums = closing.position.lump_sum + self._settled.lump_sums
        self._adjustments = adjustments(closing, before, self._flows, self._settled)
        self._pension_corrections = _pension_corrections(closing)
        self._sacrificed = _sacrificed(closing)
        nothing = np.zeros(len(closing.span), np.int64)
        self._earlier_lump_sums = -self._flows.get(_SETTLEMENT, nothing) - self._lump_sums
        self._earlier_lump_sums *= restated.restated
        self._restated = self._flows.get(Flow.RESTATEMENT, nothing) != 0
        self._restated |= before.status != as_valued.status
        self._built_up = round_to_minor(members.held(Holding.BUILT_UP))
        self._is_dependant = closing.register.is_dependant
        self._statuses = status_names(closing.position.status, self._is_dependant)
        self._inside = in_scheme(closing.position.status)
        instalments = ComingInstalments(closing)
        was_paid = as_valued.status == Status.RETIRED
        self._survivors = Survivors(closing, entries, was_paid, instalments)
        cover = source.scheme.settings.cover
        self._partners = MembersPartners(closing, cover) if cover else None

        # The years ahead. An amendment since may have been the first to need birthdays.
        born = closing.register.born
        born = np.where(born == NEVER, register(today, closing.span).born, born)
        self._ahead = Ahead(closing, source, outlook, born)
        self._delayed, self._backdated = instalments.delayed, instalments.backdated()
        self._news = MembersNews(today, closing)
        self._accounts = own_accounts(today, closing.span)
        self._minimum_age = source.scheme.settings.statements.minimum_pension_age

        # Who gets a statement.
        self._took_part = self._inside | in_scheme(before.status) | ~restated.restated
        self._took_part |= self._adjustments.amount != 0
        self._took_part &= self._inside | (self._settled.last_day == -NEVER)
        # Where a pension passes on at the year's end, neither of the two has had it adjusted.
        passed_on = (self._flows.get(Flow.SURVIVOR_PENSION, nothing) != 0) | self._is_dependant
        passed_on &= (self._settled.last_day == -NEVER) & (before.status != Status.RETIRED)
        self._took_part &= ~passed_on
        self._passed_on = passed_on
        self.has_statement = self._inside | in_scheme(as_valued.status) | in_scheme(before.status)
        for amounts in self._flows.values():
            self.has_statement |= amounts != 0

        # What began or ended.
        self._endings = endings(closing, self.has_statement & (self._settled.last_day == -NEVER))
        self._is_new = new_pensioners(closing, before)
        self._is_early = early_among(self._is_new, closing, self._settled, born)
        to_pension = self._adjustments.is_to_pension & ~passed_on
        own_adjustments = self._adjustments._replace(is_to_pension=to_pension)
        self._pensions = pension_steps(closing, earlier, self._settled, own_adjustments)
        self._stopped = members.held(Holding.STOPPED).astype(np.int64)
        self._years_left = members.payments_left
        self._ends_in_part = members.held(Holding.PAYMENTS_LEFT) < self._years_left
        self._contributions = round_to_minor(
            members.held(Holding.EMPLOYEE) + members.held(Holding.EMPLOYER)
        )
        self._pay = round_to_minor(members.held(Holding.PAY))
        # The figures of years that were valued by method 1 stay as they were sent.
        is_released = closing.record.method == 1
        self._rate_if_gone = None if is_released else explanations(closing)[Standing.GONE].own_rate

    def statement(self, place: int) -> Statement:
        closing = self._closing
        major = self._currency.major
        join_date, is_member = date_of(closing.service_began[place]), not self._is_dependant[place]

        adjusted_from = None
        if self._adjustments.is_to_pension[place] and not self._passed_on[place]:
            adjusted_from = major(self._adjustments.pension_before[place])

        delayed, pensions = self._delayed[place], self._pensions
        left_on = self._stopped[place] * (closing.position.status[place] == Status.DEFERRED)
        paying = closing.position.status[place] == Status.ACTIVE
        draws, lives = closing.members.retired[place], closing.members.members
        valued_age = int(lives.retirement_age[place])
        return Statement(
            member_id=self._ids[place],
            name=self._names[place],
            year=closing.year,
            status=self._statuses[place],
            in_scheme=bool(self._inside[place]),
            join_date=join_date if is_member else None,
            retirement_age=int(self._ahead.retirement_ages[place]) if is_member else None,
            opening_value=major(self._opening_value[place]),
            flows=self._amounts_of(self._flows, place),
            closing_value=major(self._closing_value[place]),
            pension=major(closing.position.pension[place]),
            lump_sum=major(self._lump_sums[place]),
            built_up=major(self._built_up[place]),
            adjustment=major(self._adjustments.amount[place] * ~self._passed_on[place]),
            adjustment_rate=self._adjustment_rate(place),
            adjusted_from=adjusted_from,
            **self._ahead.of(place, join_date)._asdict(),
            took_part=bool(self._took_part[place]),
            restated=bool(self._restated[place]),
            earlier_lump_sum=major(self._earlier_lump_sums[place]),
            pension_correction=major(self._pension_corrections[place]),
            settlements=self._settled.of(place),
            old_pension=major(closing.position.pension[place] + delayed) if delayed else None,
            pension_from=date_of(adjustment_day(closing.scheme, closing.year)) if delayed else None,
            works_on=bool(self._ahead.works_on[place]),
            partner=self._partners.of(place) if self._partners else None,
            survivor=self._survivors.of(place),
            paid_into=self._accounts[place] or None if draws else None,
            left_on=date_of(left_on) if left_on else None,
            ended=self._endings.get(place),
            pension_is_new=bool(self._is_new[place]),
            retired_early=bool(self._is_early[place]),
            pension_until=self._pension_until(place),
            ends_in_part=bool(self._ends_in_part[place] and draws),
            backdated=major(self._backdated[place]),
            opening_pension=major(pensions.opening[place]) if pensions.applies[place] else None,
            pension_steps=self._amounts_of(pensions.steps, place)
            if pensions.applies[place]
            else {},
            valued_retirement_age=valued_age if is_member else None,
            retires_late=bool(self._inside[place] and not draws and lives.age[place] >= valued_age),
            service=int(closing.members.service[place]) if is_member else 0,
            has_minimum_age=bool(lives.age[place] >= self._minimum_age),
            yearly_contributions=major(self._contributions[place] * paying),
            yearly_pay=major(self._pay[place] * paying),
            sacrificed=major(self._sacrificed[place]),
            later=self._news.of(place),
        )

    def _amounts_of(self, everyones: dict[str, np.ndarray], place: int) -> dict[str, Decimal]:
        amounts = {name: by_member[place] for name, by_member in everyones.items()}
        return {name: self._currency.major(amount) for name, amount in amounts.items() if amount}

    def _adjustment_rate(self, place: int) -> float | None:
        has_gone = not self._inside[place] and self._settled.last_day[place] != -NEVER
        if has_gone or self._passed_on[place]:
            return None
        if not self._adjustments.is_to_pension[place]:
            own_rate = None if self._inside[place] else self._rate_if_gone
            return self._closing.facts.credited if own_rate is None else own_rate
        before = self._adjustments.pension_before[place]
        return float(self._adjustments.amount[place] / before) if before else None

    def _pension_until(self, place: int) -> dt.date | None:
        closing, years_left = self._closing, int(self._years_left[place])
        if not years_left or not closing.members.retired[place]:
            return None
        return date_of(closing.books.calendar.last_day(closing.year + years_left))


def _flows(closing: Closing, entries: Rows) -> dict[str, np.ndarray]:
    """What each flow of the year added to each member's value, in the order of reports."""
    books = closing.books
    added = queries.change(books, entries, Account.CAPITAL, Account.IN_PAYMENT)
    places = places_in(closing.span, entries["member"])
    flows = {}
    for flow, code in books.codes.items():
        of_flow = entries["flow"] == code
        if of_flow.any():
            flows[flow] = summed(places[of_flow], added[of_flow], len(closing.span))
    return {flow: flows[flow] for flow in sorted(flows, key=flow_place)}


def _sacrificed(closing: Closing) -> np.ndarray:
    books, span, year = closing.books, closing.span, closing.year
    if not books.writing(schema.pay_details):
        return np.zeros(len(span), np.int64)
    table, days = schema.contributions, books.calendar.days(year)
    within = table.c.effective.between(days[0], days[-1])
    rows = books.read(
        table, news.batches_with(books, table, year, year), None, within, members=span
    )
    amounts = pay_details.sacrificed(books, rows, span)
    return summed(places_in(span, rows["member"]), amounts, len(span))


def _pension_corrections(closing: Closing) -> np.ndarray:
    books, days = closing.books, closing.books.calendar.days(closing.year)
    table = schema.benefit_corrections
    rows = news.in_force(books, table, members=closing.span, dated=(days[0], days[-1]))
    return summed(places_in(closing.span, rows["member"]), rows["pension"], len(closing.span))
