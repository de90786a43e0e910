"""The benchmark's own sums, from the files that went in and came out, to hold the books to."""

import re
from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.timing import require
from benchmarks.whole_year.people import Partner, People, Stage

_PAYMENT = re.compile(rb'<InstdAmt Ccy="EUR">(\d+)\.(\d\d)<.*?<IBAN>DE\d{10}(\d{10})<', re.DOTALL)
_CONTROL_SUM = re.compile(rb"<CtrlSum>([\d.]+)<")


def cents(amount: str | int | Decimal) -> int:
    return int(100 * Decimal(amount))


@dataclass
class Sums:
    """All in cents, since the books were opened."""

    contributed: int = 0
    transferred_in: int = 0
    expenses: int = 0
    sent_to: Counter[int] = field(default_factory=Counter)  # by account number
    booked: Counter[str] = field(default_factory=Counter)  # to the assets, by flow

    def add_bank_file(self, run: dict[str, Any]) -> None:
        """`run` is what `cdc pay` said of it."""
        content = Path(run["file"]).read_bytes()
        payments = [(int(to), int(whole + part)) for whole, part, to in _PAYMENT.findall(content)]
        for account, amount in payments:
            self.sent_to[account] += amount
        totals = {cents(stated.decode()) for stated in _CONTROL_SUM.findall(content)}
        totals |= {cents(run["total"])}
        require(totals == {sum(amount for _, amount in payments)}, "a bank file's total")
        require(len(payments) == run["payments"], "a bank file's number of payments")
        require(not run["held"], "payments were held")

    def check_year(self, valuation: dict[str, Any], status: dict[str, Any], people: People) -> None:
        """Money in, money out and the number of pensions, just after a valuation."""
        booked = self.booked
        booked.update({line["flow"]: cents(line["assets"]) for line in valuation["roll_forward"]})
        contributions = booked["employee_contribution"] + booked["employer_contribution"]
        require(contributions == self.contributed, "contributions")
        require(booked["transfer_in"] == self.transferred_in, "transfers in")
        require(-booked["expense"] == self.expenses, "expenses")
        due = -booked["pension"] - booked["lump_sum"]
        require(due - cents(status["unsent"]) == self.sent_to.total(), "money out")
        counts = valuation["members"]
        require(counts["retired"] == (people.stage == Stage.RETIRED).sum(), "pensioners")
        require(counts["survivors"] == (people.partner == Partner.SURVIVOR).sum(), "survivors")

    def check_first_pensions(self, people: People, drawing: np.ndarray) -> None:
        """Of those `drawing` from the start, all who live have had their opening pension."""
        living = drawing[people.stage[drawing] == Stage.RETIRED]
        sent = [self.sent_to[number] for number in living.tolist()]
        require(sent == (100 * people.opening_pension[living]).tolist(), "the year's pensions")
