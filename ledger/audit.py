"""Checks of the stored books against themselves: hashes, totals and balances."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from sqlalchemy import func, select

from ledger import accounts, queries, schema
from ledger.batch import totals_of
from ledger.books import Books, Header
from ledger.errors import some
from ledger.hashing import batch_hash, table_digest
from ledger.register import member_ids, people, register
from ledger.rows import Rows, joined, netted, size, take
from ledger.years import stamps, whole_years

_ACCOUNTS = tuple(accounts.POSITION_COLUMNS)


class Audit:
    """One pass over the batches in order, which adds up the journal as it goes."""

    def __init__(self, books: Books) -> None:
        self.books = books
        self.problems: list[str] = []
        self.entry_count = 0
        self.digests: dict[int, dict[str, str | None]] = {}
        shape = (len(_ACCOUNTS), books.member_count + 1)
        self._by_year: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(shape, np.int64))
        self._owed = np.zeros(shape[1], np.int64)
        self._totals: list[Rows] = []
        valuations = books.small(schema.valuations, ["batch_id", "year"])
        self._valued = dict(zip(*(column.tolist() for column in valuations.values()), strict=True))

    def run(self) -> Iterator[Header]:
        """Check everything, yielding after each batch."""
        previous = ""
        for number, header in enumerate(self.books.headers, 1):
            if header.id != number and header.id - 1 not in self.digests:
                self.problems.append(f"Batch {header.id - 1} is missing.")
            try:
                self._check(header, previous)
            except (ValueError, TypeError, IndexError, OverflowError):
                self.fail(header, "holds values that the ledger never writes")
            previous = header.hash
            yield header
        self._check_strays()
        if not self.problems:
            self._check_people()

    def fail(self, header: Header, text: str) -> None:
        self.problems.append(f"Batch {header.id} ({header.kind}, {header.recorded_at}) {text}.")

    def _check(self, header: Header, previous: str) -> None:
        books, digests = self.books, self.digests.setdefault(header.id, {})
        self._totals = [take(books.totals, books.totals["batch_id"] == header.id)]
        self._totals[0]["amount"] = -self._totals[0]["amount"]
        for table in schema.HASHED:
            chunks = books.chunks(table, [header.id])
            digests[table.name] = table_digest(
                table, map(self._add_up, chunks) if table is schema.entries else chunks
            )
        if batch_hash(previous, header, digests) != header.hash:
            self.fail(header, "does not match its hash: it, or the hash before it, was altered")
            return
        if self.problems:
            return  # sums over altered rows would only repeat the finding
        keys = ("year", "flow", "debit", "credit")
        totals = joined([{name: part[name] for name in (*keys, "amount")} for part in self._totals])
        if size(netted(totals, keys, "amount")):
            self.fail(header, "has totals that differ from its entries")
        if header.kind in ("payment", "recovery"):
            self._check_payments(header)
        if header.id in self._valued:
            self._check_positions(header, self._valued[header.id])

    def _add_up(self, rows: Rows) -> Rows:
        books = self.books
        self.entry_count += size(rows)
        self._totals.append(totals_of(rows, books.calendar))
        years = books.calendar.year_of(rows["effective"])
        for year in np.unique(self._totals[-1]["year"]).tolist():
            part = take(rows, years == year)
            for balance, name in zip(self._by_year[year], _ACCOUNTS, strict=True):
                np.add.at(balance, part["member"], queries.change(books, part, name))
        due = take(rows, np.isin(rows["flow"], [books.code(flow) for flow in accounts.OWED_FLOWS]))
        np.subtract.at(self._owed, due["member"], queries.change(books, due, accounts.ASSETS))
        return rows

    def _check_payments(self, header: Header) -> None:
        rows = self.books.read(schema.payments, [header.id])
        self._owed[rows["member"]] -= rows["amount"]
        carried = np.zeros_like(self._owed) if header.kind == "payment" else self._owed.copy()
        carried[rows["member"]] = rows["carried"]
        if (carried != self._owed).any():
            self.fail(header, "carries forward other amounts than were due and not sent")

    def _check_positions(self, header: Header, year: int) -> None:
        books = self.books.through(header.id)
        # Years that no later valuation goes back to are kept as one sum.
        still_open = min((y for b, y in self._valued.items() if b >= header.id), default=year)
        for closed in [y for y in self._by_year if 0 < y < still_open]:
            self._by_year[0] += self._by_year.pop(closed)
        journal = self._by_year[0] + sum(part for y, part in self._by_year.items() if 0 < y <= year)
        stated = queries.positions(books, header.id, self.books.everyone)
        for balance, column in zip(journal, accounts.POSITION_COLUMNS.values(), strict=True):
            if balance[0] or (balance[1:] != stated[column]).any():
                self.fail(header, f"states members' {column} other than the journal does")
        sheet, summary = queries.scheme_balances(books, year), header.facts
        liabilities = sum(sheet[name] for name in accounts.LIABILITIES)
        found = (sheet[accounts.ASSETS], liabilities, sheet[accounts.RESERVE])
        if found != (summary["assets"], summary["liabilities"], summary["reserve"]):
            self.fail(header, "states a balance sheet other than the journal does")
        if found[0] != found[1] + found[2]:
            self.fail(header, "leaves assets unequal to liabilities plus reserve")

    def _check_strays(self) -> None:
        """Rows that no batch seals: the mark of a last batch that was cut off."""
        for table in schema.HASHED:
            for end in (func.min, func.max):
                found = self.books.connection.execute(select(end(table.c.batch_id))).scalar()
                if found is not None and found not in self.digests:
                    self.problems.append(f"Batch {found} is missing, but has rows in {table.name}.")
                    break

    def _check_people(self) -> None:
        """Dates of birth stand outside the hashes, but the ages drawn from them do not."""
        books = self.books
        members, births = register(books), people(books, books.everyone)[1]
        known = births != ""
        try:
            days = births[known].astype("datetime64[D]").astype(np.int64)
        except ValueError:
            self.problems.append("The personal details hold a date of birth that is not a date.")
            return
        wrong = books.calendar.age_origin(days) != members.age_origin[known]
        wrong |= stamps(days) // 10000 != members.birth_year[known]
        wrong |= whole_years(days, members.joined[known]) != members.join_age[known]
        if wrong.any():
            who = some(member_ids(books)[known][wrong])
            self.problems.append(f"The date of birth of member {who} disagrees with the register.")
