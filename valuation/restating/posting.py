"""The entries that take restated members from what is booked to where they should stand.

All take effect on the open year's first day, and are dated in the closed years that they put right.
"""

from dataclasses import dataclass

import numpy as np

from ledger import queries, settlements
from ledger.accounts import LIABILITIES, Account
from ledger.batch import Batch
from ledger.books import Books
from ledger.flows import Flow
from ledger.positions import Positions
from ledger.rows import Rows, joined, netted, summed, take
from ledger.status import Status
from policies.holdings import Holding
from valuation.closing import Closing
from valuation.restating.replay import Replayed
from valuation.settling.outcome import stored_rows
from valuation.settling.posting import store_rows

_PAID_FROM = {Flow.PENSION: Account.IN_PAYMENT, Flow.LUMP_SUM: Account.PAYABLE}
_BACKDATED_FLOWS = (
    *(*_PAID_FROM, Flow.RESTATEMENT, Flow.BENEFIT_CORRECTION),
    *("settlement", "retirement", "memorandum"),
)


@dataclass(frozen=True)
class Changes:
    """What a restatement did, for each member whom it changed."""

    keys: np.ndarray
    from_year: int
    before: Positions
    after: Positions
    built_up: tuple[np.ndarray, np.ndarray]  # before and after
    arrears: np.ndarray  # due for closed years; negative if too much was
    cost: np.ndarray  # to the scheme


def post_restatement(batch: Batch, closing: Closing, replayed: Replayed) -> Changes:
    """`closing` is the latest, for the replayed members."""
    books, keys, target = batch.books, replayed.keys, replayed.position
    as_valued = closing.as_valued()
    so_far = queries.entries(
        books, books.open_year, books.open_year, flows=_BACKDATED_FLOWS, members=keys
    )
    so_far = take(so_far, so_far["happened"] < books.opens)

    def by_member(rows: Rows, amounts: np.ndarray) -> np.ndarray:
        return summed(np.searchsorted(keys, rows["member"]), amounts, len(keys))

    # 1. What the journal holds for the closed years.
    booked = {
        account: balance + by_member(so_far, queries.change(books, so_far, account))
        for account, balance in as_valued.position.balances().items()
    }
    booked[Account.CAPITAL] += replayed.backdated

    # 2. What fell due in them, against what was booked as due.
    arrears = np.zeros(len(keys), np.int64)
    touched = replayed.differs.copy()
    for flow, account in _PAID_FROM.items():
        missing = _missing_dues(books, replayed, flow)
        batch.post(
            flow,
            account,
            Account.ASSETS,
            missing["amount"],
            member=missing["member"],
            effective=books.opens,
            happened=missing["happened"],
        )
        booked[account] -= by_member(missing, missing["amount"])
        arrears += by_member(missing, missing["amount"])
        touched |= np.isin(keys, missing["member"])

    for year in replayed.settlements:
        last_day = np.full(len(year.exits), books.calendar.last_day(year.span.years[0]))
        touched |= np.isin(
            keys, store_rows(batch, year, last_day, stored_rows(year.span))["member"]
        )

    # 3. The scheme makes up the difference, or gains it.
    wanted = target.balances()
    cost = sum(wanted[account] - booked[account] for account in LIABILITIES) + np.zeros_like(keys)
    is_correction = so_far["flow"] == books.code(Flow.BENEFIT_CORRECTION)
    corrected = replayed.corrected - by_member(so_far, so_far["amount"] * is_correction)
    retired = target.status == Status.RETIRED

    def move(flow: str, debit: Account, credit: Account, amounts: np.ndarray) -> None:
        nonlocal touched
        touched |= amounts != 0
        day = books.opens
        batch.post(flow, debit, credit, amounts, member=keys, effective=day, happened=day - 1)
        for account, sign in ((debit, -1), (credit, 1)):
            if account in booked:
                booked[account] += sign * amounts

    for flow, amounts in (
        (Flow.BENEFIT_CORRECTION, corrected),
        (Flow.RESTATEMENT, cost - corrected),
    ):
        move(flow, Account.RESERVE, Account.CAPITAL, amounts * ~retired)
        move(flow, Account.RESERVE, Account.IN_PAYMENT, amounts * retired)

    # 4. Each amount goes to the account in which it belongs.
    for name, debit, credit in (
        ("settlement", Account.CAPITAL, Account.PAYABLE),
        ("retirement", Account.CAPITAL, Account.IN_PAYMENT),
        ("memorandum", Account.MEMORANDUM, Account.WORKER),
        ("memorandum", Account.MEMORANDUM, Account.FLOOR),
    ):
        move(name, debit, credit, wanted[credit] - booked[credit])

    # The next valuation counts late rows in the open year for anyone who has no row.
    touched |= ~closing.restated & replayed.has_late_rows
    after = target.take(touched)
    holdings = take(replayed.holdings, touched)
    from_year = np.full(int(touched.sum()), replayed.from_year)
    as_stored = take(as_valued.holdings(), touched)
    settlements.store(batch, keys[touched], from_year, after, holdings, as_stored)
    return Changes(
        keys=keys[touched],
        from_year=replayed.from_year,
        before=closing.position.take(touched),
        after=after,
        built_up=(closing.holding(Holding.BUILT_UP)[touched], holdings[Holding.BUILT_UP]),
        arrears=arrears[touched],
        cost=cost[touched],
    )


def _missing_dues(books: Books, replayed: Replayed, flow: Flow) -> Rows:
    """By member and due day, whenever it was that they were booked."""
    first_year = max(replayed.from_year, books.first_year)
    names = ("member", "happened", "amount")
    booked = queries.entries(
        books, first_year, books.open_year, flows=[flow], names=names, members=replayed.keys
    )
    in_closed_years = booked["happened"] >= books.calendar.first_day(first_year)
    booked = take(booked, in_closed_years & (booked["happened"] < books.opens))
    due = [
        {"member": one.member, "happened": one.day, "amount": one.amount}
        for one in replayed.dues[flow]
    ]
    rows = joined([booked | {"amount": -booked["amount"]}, *due])
    return netted(rows, ("member", "happened"), "amount")
