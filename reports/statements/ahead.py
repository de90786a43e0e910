"""The part of a statement that looks ahead: when a member retires, and on what."""

import datetime as dt
from typing import Any, NamedTuple

import numpy as np

from ledger.money import Currency
from ledger.status import Status, in_scheme
from ledger.years import NEVER, anniversaries, date_of
from policies.abilities import AddsMemberFacts, MemberFacts, ability
from policies.year import Figure, Workings
from projection.source import StudySource
from projection.studies.outlook import Outlook
from projection.studies.outlook_kinds import retirement_ages, years_to_pension
from reports.statements.parts import Outcomes
from valuation.closing import Closing
from valuation.summary import in_major


class MemberOutlook(NamedTuple):
    """Fields of a `Statement`."""

    outlook_date: dt.date | None
    if_continued: Outcomes | None
    if_stopped: Outcomes | None
    details: dict[str, Any]
    tables: dict[str, list[dict[str, Any]]]


class Ahead:
    """For a closing's members. Without an `outlook`, it knows only when they retire."""

    def __init__(
        self, closing: Closing, source: StudySource, outlook: Outlook | None, born: np.ndarray
    ) -> None:
        self._closing = closing
        self._has_outlook = in_scheme(closing.position.status) & (outlook is not None)
        self._paying = closing.position.status == Status.ACTIVE
        self._years = years_to_pension(source, closing)
        self._rule_facts = None
        if outlook:
            self._if_continued, self._years = outlook.pensions(closing, self._paying)
            self._if_stopped, _ = outlook.pensions(closing, np.zeros_like(self._paying))
            if rule := ability(closing.scheme.rule, AddsMemberFacts):
                self._rule_facts = rule.member_facts(outlook.prospects(closing, self._paying))

        self.retirement_ages = retirement_ages(source, closing)
        self._birthdays = _birthdays_of_retiring(source, born, self.retirement_ages, self._years)
        self._birthdays[closing.members.retired | ~in_scheme(closing.position.status)] = NEVER
        self.works_on = self._birthdays <= closing.books.calendar.last_day(closing.year)

    def of(self, place: int, join_date: dt.date) -> MemberOutlook:
        if not self._has_outlook[place]:
            return MemberOutlook(None, None, None, {}, {})
        closing = self._closing
        date = if_continued = if_stopped = None
        if years := int(self._years[place]):
            day = self._birthdays[place]
            if self.works_on[place] or day == NEVER:
                day = closing.books.calendar.first_day(closing.year + 1 + years)
            date = date_of(day)
            if_stopped = self._outcomes(self._if_stopped[place])
            if self._paying[place]:
                if_continued = self._outcomes(self._if_continued[place])

        facts = self._rule_facts[place] if self._rule_facts else MemberFacts()
        currency = closing.books.currency
        details = {one.key: _detail(one, join_date, currency) for one in facts.figures}
        tables = {table.key: _rows(table, currency) for table in facts.tables}
        return MemberOutlook(date, if_continued, if_stopped, details, tables)

    def _outcomes(self, percentiles: np.ndarray) -> Outcomes:
        return Outcomes(*map(self._closing.books.currency.major, np.rint(percentiles)))


def _birthdays_of_retiring(
    source: StudySource, born: np.ndarray, ages: np.ndarray, years_ahead: np.ndarray
) -> np.ndarray:
    """The day on which each reaches an age, or NEVER if the scheme then settles at year end."""
    years = range(max(int(years_ahead.max(initial=0)), 1))
    on_the_day = np.array([source.scheme_in(t).settings.settlement.on_the_day for t in years])
    applies = on_the_day[np.maximum(years_ahead - 1, 0)] & (born != NEVER)
    return np.where(applies, anniversaries(np.where(applies, born, 0), ages), NEVER)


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
