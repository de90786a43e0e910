"""Holding a period of the books against payroll and the bank."""

import datetime as dt
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from administration.imports.control_totals import read_controls
from administration.lookups.missing import Missing, missing_contributions
from administration.lookups.owed import Owed, owed_in_all
from administration.lookups.settled import SettledTotal, settled_totals
from file_formats.reading.options import FileOptions, flag_of
from file_formats.reading.source import load_source
from ledger import news, payment_lines, payments, queries, schema
from ledger.accounts import Account
from ledger.books import Books, open_books
from ledger.employments import employers_of
from ledger.errors import Refusal
from ledger.files import FilePath
from ledger.flows import OWED_FLOWS
from ledger.locations import Database
from ledger.money import Amount
from ledger.news import MoneyKind
from ledger.register import register
from ledger.rows import Rows, take
from ledger.settled_days import settled_rows
from ledger.years import date_of, given_day


@dataclass(frozen=True)
class EmployerTotal:
    """What one employer paid in the period, against their control total if there is one."""

    employer: str
    members: int
    employee_part: Decimal
    employer_part: Decimal
    total: Decimal
    control: Decimal | None
    difference: Decimal | None


@dataclass(frozen=True)
class Reconciliation:
    """Contributions and benefits count by their real dates, and payment runs by their own."""

    first: dt.date
    last: dt.date
    currency: str
    agrees: bool  # with every control total that was given
    employers: list[EmployerTotal]
    total: Decimal
    control: Decimal | None
    missing: list[Missing]
    due: dict[str, Decimal]
    sent: Decimal
    unsent: Decimal  # `owed` less `overpaid`
    # These are of all periods. Like `due`, they go by today's news.
    owed: Decimal
    overpaid: Decimal
    warnings: list[str]
    settled: list[SettledTotal] = field(default_factory=list)  # on days within the period
    transfers_in: Decimal = Decimal(0)  # no part of `total`


def reconcile(
    db: Database,
    first: dt.date | str,
    last: dt.date | str,
    *,
    control: Amount | None = None,
    control_file: FilePath | None = None,
    options: FileOptions | None = None,
) -> Reconciliation:
    """`control` is the period's total contributions; `control_file` has `employer, amount`.

    `options` say how to read that file.
    """
    if control_file is None and options and options.names():
        flags = ", ".join(map(flag_of, options.names()))
        raise Refusal("bad-argument", f"{flags} goes with --control-file.")
    days = range(given_day(first, "The first day"), given_day(last, "The last day") + 1)
    if not 0 < len(days) < 40_000:
        raise Refusal(
            "bad-argument", f"{first} to {last} is not a period of up to a hundred years."
        )
    with open_books(db) as books:
        currency = books.currency
        details = register(books)
        paid = news.in_force(books, schema.contributions, dated=(days[0], days[-1]))
        paid = news.of_kind(books, paid, MoneyKind.CONTRIBUTION)
        source = None if control_file is None else load_source(control_file)
        controls = None if source is None else read_controls(books, source, options)
        employers = _by_employer(books, paid, controls)
        total = currency.major(int(paid["employee"].sum() + paid["employer"].sum()))
        wanted = None
        if control is not None:
            wanted = currency.major(currency.minor(control, "The control total"))
        sent = _sent(books, days)
        owed = owed_in_all(books)
        due = _due(books, days, owed)
        transfers = news.in_force(books, schema.transfers, dated=(days[0], days[-1]))
        return Reconciliation(
            first=date_of(days[0]),
            last=date_of(days[-1]),
            currency=currency.code,
            agrees=wanted in (None, total) and not any(line.difference for line in employers),
            employers=employers,
            total=total,
            control=wanted,
            missing=missing_contributions(books, details, paid, days),
            due={flow: currency.major(amount) for flow, amount in due.items()},
            sent=currency.major(sent),
            unsent=currency.major(owed.net),
            owed=currency.major(owed.to_members),
            overpaid=currency.major(owed.overpaid),
            warnings=[*(source.notes if source else []), *owed.warnings],
            settled=_settled(books, days),
            transfers_in=currency.major(int(transfers["amount"].sum())),
        )


def _sent(books: Books, days: range) -> int:
    """By the runs of some days, less what came back of them."""
    runs = payments.live_runs(books)
    theirs = [run for run in runs if given_day(runs[run].through, "The date") in days]
    back = payment_lines.returned(books)
    return sum(runs[run].sent for run in theirs) - int(back.amount[np.isin(back.run, theirs)].sum())


def _settled(books: Books, days: range) -> list[SettledTotal]:
    first_year, last_year = map(books.calendar.year_of_day, (days[0], days[-1]))
    rows = settled_rows(books, first_year, last_year)
    within = (rows["effective"] >= days[0]) & (rows["effective"] <= days[-1])
    return settled_totals(books, take(rows, within))


def _due(books: Books, days: range, owed: Owed) -> dict[str, int]:
    """What fell due to members within some days, by flow."""
    due = {flow.value: owed.not_booked(flow, days) for flow in OWED_FLOWS}
    for rows in queries.entry_chunks(books, books.calendar.year_of_day(days[0]), flows=OWED_FLOWS):
        within = take(rows, (rows["happened"] >= days[0]) & (rows["happened"] <= days[-1]))
        for flow, amount in queries.flow_totals(books, within, Account.ASSETS).items():
            due[flow] -= amount
    return due


def _by_employer(books: Books, paid: Rows, controls: dict[str, int] | None) -> list[EmployerTotal]:
    major = books.currency.major
    codes = employers_of(books, paid)
    lines = []
    for name in sorted({*books.names(np.unique(codes)), *(controls or ())}):
        rows = take(paid, codes == (books.code(name) if name else 0))
        employee_part = major(rows["employee"].sum())
        employer_part = major(rows["employer"].sum())
        total = employee_part + employer_part
        control = None if controls is None else major(controls.get(name, 0))
        lines.append(
            EmployerTotal(
                employer=name,
                members=len(np.unique(rows["member"])),
                employee_part=employee_part,
                employer_part=employer_part,
                total=total,
                control=control,
                difference=None if control is None else total - control,
            )
        )
    return lines
