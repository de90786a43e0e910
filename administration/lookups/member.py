"""One member: who they are, where they stand today, and their history."""

import datetime as dt
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from administration.lookups.member_years import MemberYear, member_years
from administration.lookups.owed import owed_today
from administration.lookups.partners import Partnership, as_a_partner, partners_of
from administration.lookups.payees import ShownPayee, payees_of
from administration.lookups.payments import (
    Payment,
    Suspension,
    held_today,
    payments_of,
    suspension_of,
)
from administration.lookups.settled import (
    SettlementRecord,
    delay_ends,
    settlement_records,
)
from administration.lookups.standing import statuses_today
from ledger import news, schema
from ledger.books import Books, open_books
from ledger.contacts import contacts
from ledger.employments import employments
from ledger.locations import Database
from ledger.positions import positions
from ledger.register import SEXES, member_key, one_member, people, register
from ledger.rows import Rows, take
from ledger.salaries import ALWAYS, salaries
from ledger.settled_days import settled_rows
from ledger.settlements import overlay
from ledger.status import Status, status_names
from ledger.years import LAST_YEAR, NEVER, date_of
from policies.holdings import Holding
from valuation.closing import latest_closing


@dataclass(frozen=True)
class TransferIn:
    """Money from another scheme. It earns from `effective`, which is later if it came late."""

    date: dt.date
    effective: dt.date
    amount: Decimal
    reference: str
    batch: int


@dataclass(frozen=True)
class Salary:
    since: dt.date | None  # None for the first
    salary: Decimal


@dataclass(frozen=True)
class Employment:
    employer: str
    payroll_number: str
    since: dt.date | None  # None if from joining
    until: dt.date | None  # None unless they moved, or left it for another that they had


@dataclass(frozen=True)
class BenefitCorrection:
    """One that `cdc adjust` made, and that has not been reversed."""

    batch: int
    date: dt.date  # from which it counts
    capital: Decimal
    pension: Decimal  # a year
    reason: str
    by: str


@dataclass(frozen=True)
class Member:
    """A member as today's news has them, and their history year by year."""

    member_id: str
    name: str | None  # None once forgotten
    birth_date: dt.date | None
    join_date: dt.date | None  # None for a dependant
    sex: str
    salary: Decimal
    employer: str
    currency: str
    owed: Decimal  # due and not sent, up to the day paid to; negative if overpaid
    years: list[MemberYear]
    status: str
    open_year: int
    value: Decimal  # as the open year began
    pension: Decimal  # a year: as of then, or of a settlement since. It ends with news of a death
    lump_sum: Decimal  # of the last valuation, and of the settlements since
    restated: bool  # whether news since the last valuation had them worked out again
    salaries: list[Salary]
    employments: list[Employment]
    corrections: list[BenefitCorrection]
    warnings: list[str]
    settlements: list[SettlementRecord] = field(default_factory=list)  # on their own days
    transfers_in: list[TransferIn] = field(default_factory=list)
    # With a delayed adjustment, `old_pension` is paid until `pension_from`.
    old_pension: Decimal | None = None
    pension_from: dt.date | None = None
    partners: list[Partnership] = field(default_factory=list)
    partner_of: list[Partnership] = field(default_factory=list)  # where they are the dependant
    address: str = ""
    postcode: str = ""
    identity_number: str = ""
    payees: list[ShownPayee] = field(default_factory=list)
    suspended: Suspension | None = None
    held: Decimal = Decimal(0)  # of `owed`, by the suspension or for want of an account
    stopped_payments: list[Payment] = field(default_factory=list)  # held, returned or cancelled


def member(db: Database, member: str, *, year: int | None = None) -> Member:
    """A member's details and every year's figures, up to now or to the end of `year`."""
    with open_books(db) as books:
        return member_in(books, member, year)


def member_in(books: Books, member: str, year: int | None = None) -> Member:
    currency = books.currency
    span = one_member(member_key(books, member))
    details = register(books, span)
    is_dependant = bool(details.is_dependant[0])
    (name,), (birth_date,) = people(books, span)
    owed, warnings = owed_today(books, span)
    status = statuses_today(books, np.array(span))
    restated = overlay(books, books.latest_valuation, span)
    position = restated.over_positions(positions(books, books.latest_valuation, span))
    settled = settled_rows(books, members=span, with_terms=True)
    since = take(settled, settled["effective"] >= books.opens)
    pension = int(np.append(position.pension, since["pension"])[-1])
    pension *= int(status[0] != Status.DEAD)
    old_pension, pension_from = _delay(books, span, pension, since)
    last_year = year or LAST_YEAR
    settled = take(settled, books.calendar.year_of(settled["effective"]) <= last_year)
    return Member(
        member_id=member,
        name=name or None,
        birth_date=dt.date.fromisoformat(birth_date) if birth_date else None,
        join_date=None if is_dependant else date_of(details.joined[0]),
        sex=SEXES[details.sex[0]],
        salary=currency.major(details.salary[0]),
        employer=books.names(details.employer)[0],
        currency=currency.code,
        owed=currency.major(owed[0]),
        years=member_years(books, span, last_year, settled, is_dependant),
        status="withdrawn" if details.withdrawn[0] else status_names(status, is_dependant)[0],
        open_year=books.open_year,
        value=currency.major(position.value[0]),
        pension=currency.major(pension),
        lump_sum=currency.major(position.lump_sum[0] + since["lump_sum"].sum()),
        restated=bool(restated.covers[0]),
        salaries=[] if is_dependant else _salaries(books, span, int(details.joined[0])),
        employments=[] if is_dependant else _employments(books, span),
        corrections=_corrections(books, span),
        warnings=warnings,
        settlements=settlement_records(books, settled),
        transfers_in=_transfers_in(books, span, last_year),
        old_pension=old_pension,
        pension_from=pension_from,
        partners=partners_of(books, span),
        partner_of=as_a_partner(books, span[0]),
        **{name: text for name, (text,) in contacts(books, span)._asdict().items()},
        payees=payees_of(books, span),
        suspended=suspension_of(books, span[0]),
        held=currency.major(held_today(books, span)),
        stopped_payments=payments_of(books, span, with_sent=False),
    )


def _delay(
    books: Books, span: range, pension: int, since: Rows
) -> tuple[Decimal | None, dt.date | None]:
    """The level at which the open year begins, and the day from which `pension` is paid instead."""
    day = delay_ends(books, books.open_year)
    if not pension or day == books.opens:
        return None, None
    closing = latest_closing(books).part(span)
    delayed = round(np.append(closing.holding(Holding.DELAYED), since["delayed"])[-1])
    if not delayed or (since["effective"] >= day).any():
        return None, None
    return books.currency.major(pension + delayed), date_of(day)


def _transfers_in(books: Books, span: range, last_year: int) -> list[TransferIn]:
    rows = news.in_force(books, schema.transfers, members=span)
    rows = take(rows, books.calendar.year_of(rows["effective"]) <= last_year)
    names = ("happened", "effective", "amount", "reference", "origin_batch")
    return [
        TransferIn(date_of(day), date_of(effective), books.currency.major(amount), reference, batch)
        for day, effective, amount, reference, batch in sorted(
            zip(*(rows[name].tolist() for name in names), strict=True)
        )
    ]


def _salaries(books: Books, span: range, joined: int) -> list[Salary]:
    """The first is the one on the day of joining: any before it were corrected."""
    history = salaries(books, span)
    first = int(np.searchsorted(history.first_day, joined, "right")) - 1
    return [
        Salary(None if day <= joined else date_of(day), books.currency.major(salary))
        for day, salary in zip(history.first_day[first:], history.salary[first:], strict=True)
    ]


def _employments(books: Books, span: range) -> list[Employment]:
    held = employments(books, span)
    held = held.take(np.argsort(held.first_day, kind="stable"))
    columns = (books.names(held.employer), held.payroll_number, held.first_day, held.last_day)
    return [
        Employment(
            employer,
            number,
            None if first == ALWAYS else date_of(first),
            None if last == NEVER else date_of(last),
        )
        for employer, number, first, last in zip(*columns, strict=True)
        if employer or number
    ]


def _corrections(books: Books, span: range) -> list[BenefitCorrection]:
    rows = news.in_force(books, schema.benefit_corrections, members=span)
    return [
        BenefitCorrection(
            batch=header.id,
            date=date_of(rows["happened"][row]),
            capital=books.currency.major(rows["capital"][row]),
            pension=books.currency.major(rows["pension"][row]),
            reason=header.reason,
            by=header.actor,
        )
        for row, header in enumerate(map(books.header, rows["origin_batch"].tolist()))
    ]
