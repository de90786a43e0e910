"""Telling the administrator what a restatement did."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ledger.books import Books
from ledger.money import Currency
from ledger.register import register
from ledger.status import Status, status_names
from valuation.restating.posting import Changes
from valuation.restating.restate import Restatement
from valuation.survivors.wording import how_many, who_is

_MEMBERS_NAMED = 5
_OF_A_DEPENDANT = {
    Status.PENDING: "without a pension",
    Status.RETIRED: "drawing a survivor's pension",
}


def in_words(books: Books, restatement: Restatement, holds_pensions: bool) -> list[str]:
    """A line for each of the first few members, and one for all."""
    currency, facts = books.currency, restatement.facts
    described = (
        (one, row, "; ".join(_what_changed(currency, one, row, holds_pensions, is_dependant)))
        for one in restatement.changes
        for row, is_dependant in enumerate(register(books, one.keys).is_dependant)
    )
    changed = (line for line in described if line[2])
    lines = [
        f"{who_is(books, int(one.keys[row]))} is restated from the close of "
        f"{one.from_year}: {what}."
        for one, row, what in islice(changed, _MEMBERS_NAMED)
    ]
    if not lines and not facts.amount:
        return []
    who = how_many(books, np.concatenate([one.keys for one in restatement.changes]))
    if facts.rows > len(lines):
        who += f" (`cdc journal --batch {books.head + 1}` has them all)"
    amount = f"{currency.text(abs(facts.amount))} in {books.open_year}"
    if facts.amount > 0:
        effect = f"costs the scheme {amount}"
    elif facts.amount < 0:
        effect = f"gains the scheme {amount}, counting any money that came late"
    else:
        effect = "costs the scheme nothing"
    stands = "Closed valuations stand: only `cdc reopen` makes them again."
    return [*lines, f"Restating {who} {effect}. {stands}"]


def _status(status: int, is_dependant: bool) -> str:
    name: str = status_names(np.array([status]))[0]
    return _OF_A_DEPENDANT.get(Status(status), name) if is_dependant else name


def _what_changed(
    currency: Currency, changes: Changes, row: int, holds_pensions: bool, is_dependant: bool
) -> Iterator[str]:
    before, after = changes.before, changes.after
    old, new = (_status(position.status[row], is_dependant) for position in (before, after))
    if old != new:
        yield f"{new}, not {old}"
    figures = {
        "value": (before.value[row], after.value[row]),
        "yearly pension": (before.pension[row], after.pension[row]),
        "lump sum": (before.lump_sum[row], after.lump_sum[row]),
    }
    if holds_pensions and not (before.pension[row] or after.pension[row]):
        figures["pension built up"] = (changes.built_up[0][row], changes.built_up[1][row])
    for label, amounts in figures.items():
        old_amount, new_amount = (round(float(amount)) for amount in amounts)
        if old_amount != new_amount:
            yield f"{label} {currency.text(new_amount)}, not {currency.text(old_amount)}"
    if arrears := int(changes.arrears[row]):
        yield f"{currency.text(abs(arrears))} {'more' if arrears > 0 else 'less'} was due earlier"
