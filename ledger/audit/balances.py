"""Checking what each batch states against the journal, added up from its first entry."""

from collections import defaultdict
from itertools import chain

import numpy as np
from sqlalchemy import Table, func, select

from ledger import accounts, payments, queries, schema
from ledger.accounts import Account
from ledger.audit.chain import about
from ledger.audit.payment_lines import PaymentLines
from ledger.batch import TOTAL_KEYS, totals_of
from ledger.books import Books
from ledger.facts import AnyFacts, ValuationFacts
from ledger.flows import OWED_FLOWS
from ledger.header import Header
from ledger.kinds import BatchKind, kinds_that_write
from ledger.positions import positions
from ledger.rows import Rows, joined, netted, size, take
from ledger.years import FIRST_YEAR

_MEMBER_ACCOUNTS = tuple(accounts.POSITION_COLUMNS)
_LONG_CLOSED = 0  # stands for all years that no later valuation goes back to


class Balances:
    """Is shown each batch's rows, and then asked to check that batch."""

    def __init__(self, books: Books, after: int) -> None:
        """The batches up to `after` are known to be intact, and are not shown."""
        registered = select(func.count()).select_from(schema.members)
        if books.connection.execute(registered).scalar() != books.member_count:
            raise ValueError("the members are not numbered from 1 without gaps")
        self._books = books
        self._days_paid_in: list[int] = []  # the ends of each chunk of the batch's contributions
        shape = (len(_MEMBER_ACCOUNTS), books.member_count + 1)
        self._by_year: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(shape, np.int64))
        self._owed = np.zeros(books.member_count + 1, np.int64)
        self._lines = PaymentLines(books, after)
        self._unmatched_totals: list[Rows] = []
        valuations = books.small(schema.valuations, ["batch_id", "year"])
        self._year_valued_by = dict(
            zip(valuations["batch_id"].tolist(), valuations["year"].tolist(), strict=True)
        )
        if after:
            self._take_up(books.through(after))

    def _take_up(self, intact: Books) -> None:
        """Start from the sums that intact batches state, which were held to the journal before."""
        self._owed[1 : intact.member_count + 1] = payments.owed(intact)
        to_check = [year for batch, year in self._year_valued_by.items() if batch > intact.head]
        if not to_check:
            return
        # After a reopening, the next valuation can be of an earlier year than the last was.
        earlier = [(year, batch) for year, batch in intact.valued.items() if year < min(to_check)]
        year, batch = max(earlier, default=(FIRST_YEAR, None))
        stated = positions(self._books, batch).balances()
        self._by_year[_LONG_CLOSED][:, 1:] = [stated[account] for account in _MEMBER_ACCOUNTS]
        names = ("effective", *queries.MOVEMENT_COLUMNS)
        for rows in chain(
            queries.entry_chunks(intact, year + 1, names=names),
            queries.entry_chunks(intact, last_year=year, names=names, after_batch=batch or 0),
        ):
            self._add_to_years(rows)

    def add(self, table: Table, rows: Rows) -> None:
        if table is schema.entries:
            self._add_entries(rows)
        elif table is schema.totals:
            stated = {name: rows[name] for name in TOTAL_KEYS}
            self._unmatched_totals.append(stated | {"amount": -rows["amount"]})
        elif table is schema.contributions and size(rows):
            self._days_paid_in += [int(rows["happened"].min()), int(rows["happened"].max())]

    def check(self, header: Header) -> list[str]:
        findings = []
        if self._unmatched_totals:
            if size(netted(joined(self._unmatched_totals), TOTAL_KEYS, "amount")):
                findings.append("has totals that differ from its entries")
            self._unmatched_totals = []
        days, self._days_paid_in = self._days_paid_in, []
        if days and header.facts(AnyFacts).dated not in (None, [min(days), max(days)]):
            findings.append("states other days than its contributions have")
        if header.kind in kinds_that_write(schema.payments):
            findings += self._check_payments(header)
            findings += self._lines.check(header)
        if header.id in self._year_valued_by:
            findings += self._check_positions(header)
            findings += self._check_balance_sheet(header)
        return [about(header, finding) for finding in findings]

    def _add_entries(self, rows: Rows) -> None:
        books = self._books
        self._unmatched_totals.append(totals_of(rows, books.calendar))
        self._add_to_years(rows)
        due = take(rows, np.isin(rows["flow"], [books.code(flow) for flow in OWED_FLOWS]))
        np.subtract.at(self._owed, due["member"], queries.change(books, due, Account.ASSETS))

    def _add_to_years(self, rows: Rows) -> None:
        years = self._books.calendar.year_of(rows["effective"])
        for year in np.unique(years).tolist():
            part = take(rows, years == year)
            for balance, account in zip(self._by_year[year], _MEMBER_ACCOUNTS, strict=True):
                np.add.at(balance, part["member"], queries.change(self._books, part, account))

    def _check_payments(self, header: Header) -> list[str]:
        rows = self._books.read(schema.payments, [header.id])
        self._owed[rows["member"]] -= rows["amount"]
        # A run lists everyone who is still owed something. A recovery lists its one member.
        carried = (
            np.zeros_like(self._owed) if header.kind == BatchKind.PAYMENT else self._owed.copy()
        )
        carried[rows["member"]] = rows["carried"]
        if (carried != self._owed).any():
            return ["carries forward other amounts than were due and not sent"]
        return []

    def _check_positions(self, header: Header) -> list[str]:
        year = self._year_valued_by[header.id]
        still_open = min(y for batch, y in self._year_valued_by.items() if batch >= header.id)
        for closed in [y for y in self._by_year if _LONG_CLOSED < y < still_open]:
            self._by_year[_LONG_CLOSED] += self._by_year.pop(closed)
        journal = self._by_year[_LONG_CLOSED].copy()
        for earlier in [y for y in self._by_year if _LONG_CLOSED < y <= year]:
            journal += self._by_year[earlier]
        stated = positions(self._books.through(header.id), header.id, self._books.everyone)
        return [
            f"states members' {column} other than the journal does"
            for balance, column in zip(journal, accounts.POSITION_COLUMNS.values(), strict=True)
            if balance[0] or (balance[1:] != getattr(stated, column)).any()
        ]

    def _check_balance_sheet(self, header: Header) -> list[str]:
        year, stated = self._year_valued_by[header.id], header.facts(ValuationFacts)
        sheet = queries.scheme_balances(self._books.through(header.id), year)
        assets, reserve = sheet[Account.ASSETS], sheet[Account.RESERVE]
        liabilities = queries.liabilities_of(sheet)
        findings = []
        if (assets, liabilities, reserve) != (stated.assets, stated.liabilities, stated.reserve):
            findings.append("states a balance sheet other than the journal does")
        if assets != liabilities + reserve:
            findings.append("leaves assets unequal to liabilities plus reserve")
        return findings
