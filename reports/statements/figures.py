"""The figures of members' statements, straight from the books and one projection."""

import datetime as dt
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np

from ledger import news, queries, schema
from ledger.accounts import Account
from ledger.flows import Flow
from ledger.keys import places_in
from ledger.money import Currency
from ledger.register import member_ids, people
from ledger.rows import Rows, summed
from ledger.status import Status, in_scheme, status_names
from ledger.years import NEVER, date_of
from policies.abilities import AddsMemberFacts, MemberFacts, ability
from policies.actuarial.cents import round_to_minor
from policies.holdings import Holding
from policies.year import Figure, Workings
from projection.studies.outlook import Outlook
from reports.statements.adjustments import adjustments
from reports.statements.partners import MembersPartners, StatedPartner, StatedSurvivor, Survivors
from reports.statements.parts import Outcomes
from reports.statements.settled import (
    StatedSettlement,
    YearsSettlements,
    adjustment_day,
    birthdays_of_retiring,
)
from valuation.closing import Closing
from valuation.flow_names import flow_place
from valuation.summary import in_major

_SETTLEMENT = "settlement"  # the flow that turns a member's value into a lump sum


@dataclass(frozen=True)
class Statement:
    """One member's figures for a year. opening_value + the sum of `flows` = closing_value.

    The adjustment is to the account, or where `adjusted_from` is given, to the yearly pension.
    """

    member_id: str
    name: str
    year: int
    status: str
    in_scheme: bool
    join_date: dt.date | None  # None for a survivor, as is the next
    retirement_age: int | None
    opening_value: Decimal
    flows: dict[str, Decimal]
    closing_value: Decimal
    pension: Decimal  # payable in the coming year
    lump_sum: Decimal  # of the year: those of `settlements`, and any at its end
    built_up: Decimal  # the yearly pension earned so far
    adjustment: Decimal
    adjustment_rate: float | None
    adjusted_from: Decimal | None
    outlook_date: dt.date | None  # on which the two outlooks stand
    if_continued: Outcomes | None  # if contributions go on
    if_stopped: Outcomes | None  # if they stop now, or have stopped
    details: dict[str, Any]  # the rule's own figures
    tables: dict[str, list[dict[str, Any]]]  # and its own tables
    took_part: bool  # in the year's adjustment; not if they had gone, or came after it
    restated: bool  # whether late news or a refund changed what earlier years had given them
    earlier_lump_sum: Decimal  # what that, or a correction, added to their earlier lump sums
    pension_correction: Decimal  # what `cdc adjust` added, where it was given as yearly pension
    settlements: list[StatedSettlement] = field(default_factory=list)
    # With a delayed adjustment, `old_pension` is paid until `pension_from`.
    old_pension: Decimal | None = None
    pension_from: dt.date | None = None
    works_on: bool = False  # past the birthday on which they would have retired
    partner: StatedPartner | None = None  # where the scheme pays survivors
    survivor: StatedSurvivor | None = None
    paid_into: str | None = None  # the account that their pension goes to today, masked

    @property
    def draws_a_pension(self) -> bool:
        return self.in_scheme and self.status in ("retired", "survivor")


def statements_of(closing: Closing, outlook: Outlook, born: np.ndarray) -> list[Statement]:
    """For those of the closing's members who were in the scheme in its year, or had an entry.

    `born` is each one's day of birth, as `Register` has it.
    """
    figures = _MemberFigures(closing, outlook, born)
    return [figures.statement(place) for place in np.flatnonzero(figures.has_statement).tolist()]


class _MemberFigures:
    """The figures of many members, as arrays, from which each one's statement is picked."""

    def __init__(self, closing: Closing, outlook: Outlook, born: np.ndarray) -> None:
        books = closing.books
        members = closing.members
        self._closing = closing
        self._currency = books.currency
        self._ids = member_ids(books, closing.span)
        self._names = people(books, closing.span).names

        # The year that has ended.
        year_before = closing.year - 1
        earlier = Closing.of(books, year_before, books.valued.get(year_before)).part(closing.span)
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
        nothing = np.zeros(len(closing.span), np.int64)
        self._earlier_lump_sums = -self._flows.get(_SETTLEMENT, nothing) - self._lump_sums
        self._earlier_lump_sums *= restated.restated
        self._restated = self._flows.get(Flow.RESTATEMENT, nothing) != 0
        self._restated |= before.status != as_valued.status
        self._built_up = round_to_minor(members.held(Holding.BUILT_UP))
        self._is_dependant = closing.register.is_dependant
        self._statuses = status_names(closing.position.status, self._is_dependant)
        self._inside = in_scheme(closing.position.status)
        self._survivors = Survivors(closing, entries, as_valued.status == Status.RETIRED)
        cover = outlook.initial.source.scheme_in(0).settings.cover
        self._partners = MembersPartners(closing, cover) if cover else None

        # The years ahead.
        self._paying = closing.position.status == Status.ACTIVE
        self._if_continued, self._years_ahead = outlook.pensions(closing, self._paying)
        self._if_stopped, _ = outlook.pensions(closing, np.zeros_like(self._paying))
        self._retirement_ages = outlook.retirement_ages(closing)
        self._birthdays = birthdays_of_retiring(
            outlook.initial.source, born, self._retirement_ages, self._years_ahead
        )
        self._birthdays[members.retired | ~self._inside] = NEVER
        self._delayed = round_to_minor(members.held(Holding.DELAYED))
        self._delayed *= (closing.position.pension != 0) & _is_delayed(closing)
        self._rule_facts = None
        if rule := ability(closing.scheme.rule, AddsMemberFacts):
            self._rule_facts = rule.member_facts(outlook.prospects(closing, self._paying))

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

    def statement(self, place: int) -> Statement:
        closing = self._closing
        major = self._currency.major
        join_date, is_member = date_of(closing.service_began[place]), not self._is_dependant[place]

        adjusted_from = None
        if self._adjustments.is_to_pension[place] and not self._passed_on[place]:
            adjusted_from = major(self._adjustments.pension_before[place])

        birthday, delayed = self._birthdays[place], self._delayed[place]
        works_on = birthday <= closing.books.calendar.last_day(closing.year)
        outlook_date = if_continued = if_stopped = None
        if self._inside[place] and self._years_ahead[place]:
            year = closing.year + 1 + int(self._years_ahead[place])
            first_day = closing.books.calendar.first_day(year)
            outlook_date = date_of(first_day if works_on or birthday == NEVER else birthday)
            if_stopped = self._outcomes(self._if_stopped[place])
            if self._paying[place]:
                if_continued = self._outcomes(self._if_continued[place])

        facts = MemberFacts()
        if self._rule_facts and self._inside[place]:
            facts = self._rule_facts[place]

        return Statement(
            member_id=self._ids[place],
            name=self._names[place],
            year=closing.year,
            status=self._statuses[place],
            in_scheme=bool(self._inside[place]),
            join_date=join_date if is_member else None,
            retirement_age=int(self._retirement_ages[place]) if is_member else None,
            opening_value=major(self._opening_value[place]),
            flows=self._flows_of(place),
            closing_value=major(self._closing_value[place]),
            pension=major(closing.position.pension[place]),
            lump_sum=major(self._lump_sums[place]),
            built_up=major(self._built_up[place]),
            adjustment=major(self._adjustments.amount[place] * ~self._passed_on[place]),
            adjustment_rate=self._adjustment_rate(place),
            adjusted_from=adjusted_from,
            outlook_date=outlook_date,
            if_continued=if_continued,
            if_stopped=if_stopped,
            details={one.key: _detail(one, join_date, self._currency) for one in facts.figures},
            tables={table.key: _rows(table, self._currency) for table in facts.tables},
            took_part=bool(self._took_part[place]),
            restated=bool(self._restated[place]),
            earlier_lump_sum=major(self._earlier_lump_sums[place]),
            pension_correction=major(self._pension_corrections[place]),
            settlements=self._settled.of(place),
            old_pension=major(closing.position.pension[place] + delayed) if delayed else None,
            pension_from=date_of(adjustment_day(closing)) if delayed else None,
            works_on=bool(works_on),
            partner=self._partners.of(place) if self._partners else None,
            survivor=self._survivors.of(place),
        )

    def _flows_of(self, place: int) -> dict[str, Decimal]:
        amounts = {flow: by_member[place] for flow, by_member in self._flows.items()}
        return {flow: self._currency.major(amount) for flow, amount in amounts.items() if amount}

    def _adjustment_rate(self, place: int) -> float | None:
        has_gone = not self._inside[place] and self._settled.last_day[place] != -NEVER
        if has_gone or self._passed_on[place]:
            return None
        if not self._adjustments.is_to_pension[place]:
            return self._closing.facts.credited
        before = self._adjustments.pension_before[place]
        return float(self._adjustments.amount[place] / before) if before else None

    def _outcomes(self, percentiles: np.ndarray) -> Outcomes:
        return Outcomes(*map(self._currency.major, np.rint(percentiles)))


def _is_delayed(closing: Closing) -> bool:
    """A scheme that has given up its delay still has the holding from before."""
    return closing.scheme.settings.delayed_instalments > 0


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


def _pension_corrections(closing: Closing) -> np.ndarray:
    books, days = closing.books, closing.books.calendar.days(closing.year)
    table = schema.benefit_corrections
    rows = news.in_force(books, table, members=closing.span, dated=(days[0], days[-1]))
    return summed(places_in(closing.span, rows["member"]), rows["pension"], len(closing.span))


def _detail(figure: Figure, join_date: dt.date, currency: Currency) -> Any:
    if figure.unit == "anniversary":
        return _anniversary(join_date, int(figure.value or 0))
    return in_major(figure.value, figure.unit, currency)


def _anniversary(date: dt.date, years: int) -> dt.date:
    """It counts from the first of the month, so that 29 February runs on into 1 March."""
    return dt.date(date.year + years, date.month, 1) + dt.timedelta(date.day - 1)


def _rows(table: Workings, currency: Currency) -> list[dict[str, Any]]:
    columns = {
        key: [in_major(value, unit, currency) for value in values]
        for key, _label, unit, values in table.columns
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
