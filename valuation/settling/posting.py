"""Booking the difference between what settlements come to and what the books have for them."""

import numpy as np

from ledger import schema, settled_days
from ledger.accounts import Account
from ledger.batch import Batch
from ledger.flows import Flow
from ledger.kinds import BatchKind
from ledger.rows import Rows, joined, netted, objects, take
from policies.actuarial.cents import round_to_minor
from policies.rules.flows import RuleFlow
from valuation.settling.outcome import Settlements

_ENTRY = ("member", "effective", "flow", "debit", "credit")
_COMPARED = (
    "member",
    "effective",
    "kind",
    "status",
    "value",
    "pension",
    "delayed",
    "lump_sum",
    "terms",
)


def store_rows(batch: Batch, settlements: Settlements, through: np.ndarray, stored: Rows) -> Rows:
    """Add the rows of each member's year in which they differ from those `stored`, and return them.

    `through` is by exit.
    """
    calendar = batch.books.calendar
    new = settlements.rows()
    new |= {"kind": batch.codes(new.pop("event")), "through": through}
    old = settled_days.standing(stored)

    def by_year(rows: Rows) -> dict[tuple[int, int], list[tuple]]:
        listed: dict[tuple[int, int], list[tuple]] = {}
        years = calendar.year_of(rows["effective"]).tolist()
        for year, row in zip(
            years, zip(*(rows[name].tolist() for name in _COMPARED), strict=True), strict=True
        ):
            listed.setdefault((row[0], year), []).append(row)
        return listed

    wanted, booked = by_year(new), by_year(old)
    years = calendar.year_of(new["effective"]).tolist()
    own_years = zip(new["member"].tolist(), years, strict=True)
    changed = take(new, np.array([wanted[one] != booked.get(one) for one in own_years], bool))

    undone = sorted(booked.keys() - wanted.keys())
    none_left = {name: np.zeros(len(undone), np.int64) for name in new} | {
        "member": np.array([key for key, _ in undone], np.int64),
        "effective": np.array([calendar.first_day(year) for _, year in undone], np.int64),
        "terms": objects("" for _ in undone),
    }
    rows = joined([changed, none_left])
    batch.add(schema.settled_days, **rows)
    return rows


def post_entries(batch: Batch, settlements: Settlements) -> np.ndarray:
    """Bring the span's entries of settlements to what these make. Returns whose changed.

    What falls due by them is booked with all other dues.
    """
    books, span = batch.books, settlements.span
    first_day = books.calendar.first_day(span.years[0])
    batches = sorted(set(books.of_kind(BatchKind.SETTLEMENT)) & set(books.touching(span.years[0])))
    within = schema.entries.c.effective.between(first_day, books.calendar.last_day(span.years[-1]))
    booked = books.read(schema.entries, batches, [*_ENTRY, "amount"], within, members=span.keys)
    rows = joined([booked | {"amount": -booked["amount"]}, *_entries(batch, settlements)])
    missing = netted(rows, _ENTRY, "amount")
    batch.add(schema.entries, **missing, happened=missing["effective"])
    return np.unique(missing["member"])


def _entries(batch: Batch, settlements: Settlements) -> list[Rows]:
    """From the accounts with the cash at face value, to a lump sum and the value of a pension."""
    exits, steps = settlements.exits, settlements.outcome.steps
    balances = {
        Account.CAPITAL: steps.opening * ~steps.was_retired + steps.paid_in,
        Account.IN_PAYMENT: steps.opening * steps.was_retired - steps.drawn,
    }
    entries = []

    def move(flow: str, debit: Account, credit: Account, amounts: np.ndarray) -> None:
        if amounts.any():
            codes = {"flow": flow, "debit": debit, "credit": credit}
            rows = {name: np.full(len(exits), batch.code(label)) for name, label in codes.items()}
            entries.append(
                rows | {"member": exits.member, "effective": exits.day, "amount": amounts}
            )
        for account, sign in ((debit, -1), (credit, 1)):
            if account in balances:
                balances[account] = balances[account] + sign * amounts

    def add(flow: str, amounts: np.ndarray) -> None:
        move(flow, Account.RESERVE, Account.CAPITAL, amounts * ~steps.was_retired)
        move(flow, Account.RESERVE, Account.IN_PAYMENT, amounts * steps.was_retired)

    if not len(exits):
        return entries
    at_face_value = steps.opening + steps.paid_in - steps.drawn
    add(Flow.INTERIM_CREDIT, steps.carried + steps.released - at_face_value)
    add(RuleFlow.MORTALITY, -steps.released)
    beyond = steps.lump_sum + steps.value - steps.carried
    # Whole cents of pension cost a little more or less than the money that buys them.
    for_pension = steps.carried - round_to_minor(steps.carried * steps.cash_share)
    rounding = (steps.value - for_pension) * (steps.pension > 0) * ~steps.passes_on
    add(RuleFlow.ROUNDING, rounding)
    add(Flow.SURVIVOR_PENSION, beyond * steps.passes_on)
    add(Flow.SETTLING, (beyond - rounding) * ~steps.passes_on)

    from_pension = balances[Account.IN_PAYMENT] * (steps.value == 0)
    move("settlement", Account.IN_PAYMENT, Account.PAYABLE, from_pension)
    move("settlement", Account.CAPITAL, Account.PAYABLE, steps.lump_sum - from_pension)
    move("retirement", Account.CAPITAL, Account.IN_PAYMENT, balances[Account.CAPITAL])
    move("memorandum", Account.MEMORANDUM, Account.WORKER, -steps.worker)
    move("memorandum", Account.MEMORANDUM, Account.FLOOR, -steps.floor)
    return entries
