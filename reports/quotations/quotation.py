"""A quotation as users get it: in major units, with dates, and in English."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Literal

import numpy as np

from administration.quotations.todays_news import OnTodaysNews, stretches
from ledger.choices import Cover
from ledger.money import Currency
from ledger.register import people
from ledger.years import date_of
from reports.quotations import sentences
from reports.quotations.answer import Answer, Estimate
from reports.quotations.partner import of_a_partner
from reports.quotations.said import Phrases
from reports.statements.parts import Outcomes
from valuation.scheme.wording import usual_wording
from valuation.summary import Quantity


@dataclass(frozen=True)
class Range:
    """What a projection found. Each is None if nothing of the kind is paid."""

    pension: Outcomes | None
    lump_sum: Outcomes | None
    scenarios: int
    survivor_pension: Outcomes | None = None  # that a death starts


@dataclass(frozen=True)
class Quotation:
    """What one member would get.

    On the `basis` of a settlement, that is what `settle` would book on today's news. On that of a
    projection, it is the middle outcome of the `range`.
    """

    member_id: str
    name: str
    event: str
    date: dt.date
    due: dt.date  # of the lump sum and the first instalment: `date`, unless it waits for year end
    basis: Literal["settlement", "projection"]
    currency: str
    in_todays_prices: bool  # those of the last valuation; else all is in the money of the day
    pension: Decimal  # yearly
    lump_sum: Decimal
    survivor_pension: Decimal  # yearly, for a partner: from this death, or after this pension
    cash_share: float
    first_instalment: Decimal
    annuity: Decimal  # yearly, that a retiree's lump sum is taken to buy outside the scheme
    range: Range | None
    working: list[Quantity]
    notes: list[str]
    assumptions: list[str]
    letter: Path | None
    warnings: list[str]
    partner: str | None = None  # on-record, assumed, none or declined, where it matters
    # Where there is a choice: whether `pension` has the cover for a partner, and it either way.
    cover: bool | None = None
    pension_with_cover: Decimal | None = None
    pension_without_cover: Decimal | None = None


class _PlainFormats:
    """As other commands print figures."""

    def money(self, amount: Decimal, *, whole: bool = False) -> str:
        return f"{amount:,f}"

    def percent(self, rate: float, decimals: int = 1) -> str:
        return f"{rate:.{decimals}%}"

    def date(self, date: dt.date) -> str:
        return str(date)


def quotation_of(answer: Answer, letter: Path | None, warnings: list[str]) -> Quotation:
    """It keeps the usual wording, which a scheme's own replaces only in the letter."""
    case, working, first = answer.case, answer.working, answer.first_instalment
    currency = case.books.currency
    phrases = Phrases(answer, usual_wording("quotation").__getitem__, _PlainFormats())
    assumptions = []
    if answer.settled:
        assumptions += phrases.texts(sentences.basis(answer, answer.settled))
    if answer.estimate:
        assumed = phrases.texts(sentences.assumptions(answer, answer.estimate))
        assumptions += [f"For the range: {text}" if answer.settled else text for text in assumed]

    def pension(cover: Cover) -> Decimal | None:
        chosen = answer.choosing(cover)
        return currency.major(chosen.working.pension) if chosen else None

    return Quotation(
        member_id=case.member_id,
        name=people(case.books, case.span.keys).names[0],
        event=str(case.event),
        date=date_of(case.day),
        due=date_of(case.due),
        basis="settlement" if answer.settled else "projection",
        currency=currency.code,
        in_todays_prices=answer.in_todays_prices,
        pension=currency.major(working.pension),
        lump_sum=currency.major(working.lump_sum),
        survivor_pension=currency.major(answer.survivor_pension),
        cash_share=case.cash_share,
        first_instalment=currency.major(first.amount if first else 0),
        annuity=currency.major(answer.annuity),
        range=range_of(answer.estimate, currency) if answer.estimate else None,
        working=list(_working(answer, phrases)),
        notes=phrases.texts(sentences.meaning(answer)) + phrases.texts(of_a_partner(answer)),
        assumptions=assumptions,
        letter=letter,
        warnings=warnings,
        partner=case.partner and case.partner.value,
        cover=case.cover is Cover.WITH if case.cover else None,
        pension_with_cover=pension(Cover.WITH),
        pension_without_cover=pension(Cover.WITHOUT),
    )


def range_of(estimate: Estimate, currency: Currency) -> Range:
    def outcomes(percentiles: np.ndarray) -> Outcomes | None:
        return Outcomes(*map(currency.major, percentiles)) if percentiles.any() else None

    return Range(
        pension=outcomes(estimate.pensions),
        lump_sum=outcomes(estimate.lump_sums),
        scenarios=estimate.scenarios,
        survivor_pension=outcomes(estimate.left_to_a_partner),
    )


def _working(answer: Answer, phrases: Phrases) -> Iterator[Quantity]:
    """The rates that it goes by, then the money, and last what that buys."""
    working, major = answer.working, answer.case.books.currency.major
    if answer.settled:
        yield from _rates(answer, answer.settled, phrases)
    for key, amount, _ in working.lines():
        yield Quantity(key, phrases.text(sentences.label_of(answer, key)), major(amount), "money")
    for key, figure in answer.purchase(working):
        label = phrases.text(sentences.label_of(answer, key))
        if isinstance(figure, float):
            yield Quantity(key, label, figure, "number")
        else:
            yield Quantity(key, label, major(figure), "money")


def _rates(answer: Answer, settled: OnTodaysNews, phrases: Phrases) -> Iterator[Quantity]:
    def rate(key: str, value: float, **figures: dt.date) -> Quantity:
        return Quantity(key, phrases.say(f"line_{key}", **figures), value, "rate")

    if not settled.follows_the_fund:
        if settled.own_return is not None:
            yield rate("declared_return", settled.own_return)
        return
    days = stretches(answer.case)
    for first, _, mark in days:
        if mark:
            yield rate("mark", mark.growth - 1, first=date_of(first), marked_on=date_of(mark.day))
    if any(one.mark is None or one.mark.day < one.last_day for one in days):
        yield rate("expected_return", settled.expected_return)
    yield rate("interim_return", settled.interim_return, first=date_of(days[0].first_day))
