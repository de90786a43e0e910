"""A scheme in which nothing earns or changes, and its payment files as their reader sees them.

A pension of 12,000 is 1,000 on the first of each month, and a lump sum is the opening capital.
"""

import copy
import csv
import shutil
import zlib
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from helpers import Plan

import cdc

_NO_RETURN = dict.fromkeys(
    ("adjustment_speed", "risk_response", "risk_free_rate", "sharpe_ratio", "actuarial_rate"), 0
) | {"target_risk": 0}
ON_THE_DAY = {"timing": "on-the-day", "most_cash": 0.25}


def iban_of(name):
    """A sample account for each name."""
    account = f"37040044{zlib.crc32(name.encode()):010}"
    return f"DE{98 - int(account + '131400') % 97:02}{account}"


BANK = {"name": "Sample Plan", "iban": iban_of("Sample Plan")}


class Paid(NamedTuple):
    """One payment of a file. What its format does not say is empty."""

    id: str
    amount: Decimal
    name: str
    iban: str
    member: str
    row: dict[str, str]


def payments_in(file):
    if file is None:
        return []
    if Path(file).suffix == ".xml":
        transfers = ElementTree.parse(file).findall(".//{*}CdtTrfTxInf")
        tags = ("EndToEndId", "InstdAmt", "Nm", "IBAN")
        texts = [[one.findtext(".//{*}" + tag) for tag in tags] for one in transfers]
        return [Paid(id, Decimal(amount), name, iban, "", {}) for id, amount, name, iban in texts]
    with Path(file).open(encoding="utf-8-sig", newline="") as opened:
        rows = [row for row in csv.DictReader(opened) if row["payment_id"]]
    return [
        Paid(
            row["payment_id"],
            Decimal(row["amount"]),
            row.get("payee_name", row["name"]),
            row.get("iban", ""),
            row["member_id"],
            row,
        )
        for row in rows
    ]


class PayingPlan(Plan):
    """Goes by the names in the files."""

    def __init__(self, *arguments, **settings):
        super().__init__(*arguments, **settings)
        self.ids = {}  # of each name's latest payment

    def copied(self, folder, db=None):
        """The same books in another place."""
        twin = copy.copy(self)
        twin.folder, twin.db, twin.ids = folder, db or str(folder / "scheme.db"), {}
        cdc.copy_books(self.db, twin.db) if db else shutil.copy(self.db, twin.db)
        return twin

    def payees(self, *rows):
        """Each is a member, a name, and a role or a nominee's share."""
        return self.book("payees", *(payee_row(*row) for row in rows))

    def happen(self, event):
        """Book an event, and settle it."""
        booked = self.book("events", event)
        cdc.settle(self.db, max(str(event[1]), f"{cdc.status(self.db).open_year}-01-01"))
        return booked

    def run(self, through, format="sepa"):
        """What the file gives to each name. The run is kept as `last`."""
        self.last = cdc.pay(self.db, through, out=f"{self.folder}/payments/", format=format)
        self.paid = {one.name: one for one in payments_in(self.last.file)}
        assert len(self.paid) == self.last.payments
        self.ids |= {name: one.id for name, one in self.paid.items()}
        return {name: float(one.amount) for name, one in self.paid.items()}

    def held(self):
        """By the last run."""
        return [(one.member_id, one.role, float(one.amount), one.reason) for one in self.last.held]

    def parts(self, name):
        """Of a payment in the last payroll file."""
        row = self.paid[name].row
        parts = {part: float(row[part]) for part in ("pension", "arrears", "lump_sum", "other")}
        return {part: amount for part, amount in parts.items() if amount}

    def comes_back(self, name):
        return cdc.returned(self.db, self.ids[name])

    def owed(self):
        """To each member who is owed anything, or overpaid. Every look-up must say the same."""
        ids = cdc.export(self.db, "members").member_id
        owed = {id: cdc.member(self.db, id).owed for id in ids}
        status = cdc.status(self.db)
        found = cdc.reconcile(self.db, "2023-01-01", "2040-12-31")
        sides = [sum(max(sign * amount, 0) for amount in owed.values()) for sign in (1, -1)]
        assert [status.owed, status.overpaid] == [found.owed, found.overpaid] == sides
        assert status.unsent == found.unsent == sides[0] - sides[1]
        return {id: float(amount) for id, amount in owed.items() if amount}

    def verifies(self):
        return cdc.verify(self.db).problems == []


class FlatPlan(PayingPlan):
    """`pensions` are yearly. A saver whose name begins with `old` is 65 on 15 June 2023."""

    def __init__(self, folder, pensions, capitals, *, settlement=ON_THE_DAY, **settings):
        settings |= {"payments_per_year": 12, "settlement": settlement, "bank": BANK}
        super().__init__(folder, "reserve-ratio", _NO_RETURN, last_age=85, **settings)
        savers = {id: 64 if id.startswith("old") else 40 for id in capitals}
        self.members(**dict.fromkeys(pensions, 70), **savers)
        rows = [(id, 0, yearly) for id, yearly in pensions.items()]
        rows += [(id, capital, 0) for id, capital in capitals.items()]
        # With no more assets than liabilities, the rule declares nothing.
        about = 15 * sum(pensions.values()) + sum(capitals.values())
        trial = self.open(about, "capital,pension", *rows, dry_run=True)
        self.open(trial.liabilities, "capital,pension", *rows)

    def close(self, year):
        liabilities = self.value(year, 0.0, dry_run=True).liabilities
        return cdc.value(self.db, year, assets=liabilities, accept_return=True)


def payee_row(member, name, role, iban=None):
    role, share = (role, "") if role in ("member", "estate", "scheme") else ("nominee", role)
    return (member, name, iban or iban_of(name), role, share)
