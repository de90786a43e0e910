"""The money that entered and left the fund in a year, from which its return follows."""

from enum import Enum, auto
from typing import assert_never

import numpy as np

from ledger import news, queries, schema
from ledger.accounts import Account
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import Refusal
from ledger.flows import Flow
from ledger.kinds import BatchKind
from ledger.news import MoneyKind
from ledger.rows import summed, take
from valuation.cash_flows import DatedAmounts
from valuation.closing import Closing
from valuation.dues import Dues
from valuation.fund_return import FundYear


class _Role(Enum):
    DATED = auto()  # earns a return from its day on, or stops earning one
    COST = auto()  # comes out of the return, which is after costs
    GAIN = auto()  # is the return, and only a valuation posts it
    NO_CASH = auto()  # never touches the assets


def _role(flow: Flow) -> _Role:
    match flow:
        case (
            Flow.EMPLOYEE_CONTRIBUTION
            | Flow.EMPLOYER_CONTRIBUTION
            | Flow.EMPLOYEE_REFUND
            | Flow.EMPLOYER_REFUND
            | Flow.RESERVE_PAYMENT
            | Flow.PENSION
            | Flow.LUMP_SUM
            | Flow.TRANSFER_IN
        ):
            return _Role.DATED
        case Flow.EXPENSE | Flow.WRITE_OFF:
            return _Role.COST
        case Flow.OPENING | Flow.RETURN:
            return _Role.GAIN
        case (
            Flow.RESTATEMENT
            | Flow.BENEFIT_CORRECTION
            | Flow.INTERIM_CREDIT
            | Flow.INTERIM_TERMS
            | Flow.SETTLING
            | Flow.SURVIVOR_PENSION
        ):
            return _Role.NO_CASH
        case _:
            assert_never(flow)


def _flows_that_are(*roles: _Role) -> list[Flow]:
    return [flow for flow in Flow if _role(flow) in roles]


def fund_year(batch: Batch, before: Closing, paid_in: np.ndarray, dues: Dues) -> FundYear:
    """The open year of the fund. `paid_in` has the contributions of each day.

    Whatever is missed here would pass for investment return, so it is held against the journal.
    """
    books = batch.books
    days = books.calendar.days(books.open_year)

    def by_day(amounts: DatedAmounts) -> np.ndarray:
        return summed(amounts.day - days[0], amounts.amount, len(days))

    flows = paid_in + by_day(_reserve_payments(books)) - by_day(dues.pensions)
    flows[0] -= before.position.lump_sum.sum() + dues.arrears
    # A settlement has earned to the end of its day, so its money leaves the fund only then.
    flows = np.append(flows, 0) - np.append(0, by_day(dues.lump_sums))
    _require_known_flows(books)
    _require_agreement(batch, before, int(flows.sum()))
    fractions = books.calendar.fraction(books.open_year, np.arange(days.start, days.stop + 1))
    return FundYear(before.assets, flows, fractions)


def flows_that_earn() -> list[Flow]:
    """Those that bring money into the fund or take it out, and are no part of its return."""
    return _flows_that_are(_Role.DATED)


def _reserve_payments(books: Books) -> DatedAmounts:
    rows = news.standing(books, schema.cash, books.open_year)
    rows = news.of_kind(books, rows, MoneyKind.RESERVE)
    rows = take(rows, rows["effective"] <= books.calendar.last_day(books.open_year))
    return DatedAmounts(rows["member"], rows["effective"], rows["amount"] * rows["sign"])


def _require_known_flows(books: Books) -> None:
    totals = books.totals
    assets = books.code(Account.ASSETS)
    flows = books.names(totals["flow"])
    # What a valuation posts to the assets is the return, under whatever names its rule gives it.
    valuations = books.of_kind(BatchKind.OPENING, BatchKind.VALUATION, BatchKind.REOPENING)
    unknown = (totals["debit"] == assets) | (totals["credit"] == assets)
    unknown &= totals["year"] <= books.open_year
    unknown &= ~np.isin(flows, _flows_that_are(_Role.DATED, _Role.COST))
    unknown &= ~np.isin(totals["batch_id"], valuations)
    if unknown.any():
        first = int(np.argmax(unknown))
        raise Refusal(
            "undefined-state",
            f"{books.open_year} cannot be valued: batch {totals['batch_id'][first]} moves "
            f"{books.currency.text(abs(totals['amount'][first]))} into or out of the assets under "
            f"the flow {flows[first]}, which this version does not know. It would pass for "
            "investment return.",
        )


def _require_agreement(batch: Batch, before: Closing, net_flow: int) -> None:
    books = batch.books
    year = books.open_year
    totals = batch.totals()
    codes = [batch.known_code(flow) for flow in _flows_that_are(_Role.DATED)]
    change = queries.change(books, totals, Account.ASSETS)
    in_the_year = int(change[np.isin(totals["flow"], codes) & (totals["year"] == year)].sum())
    behind_the_last_valuation = int(change[totals["year"] < year].sum()) - before.assets
    booked = in_the_year + behind_the_last_valuation
    if booked != net_flow:
        raise Refusal(
            "undefined-state",
            f"{year} cannot be valued: the journal has {books.currency.text(booked)} entering the "
            f"fund, but its contributions, cash and benefits come to "
            f"{books.currency.text(net_flow)}. The difference would pass for investment return.",
        )
