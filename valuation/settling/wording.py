"""What a command says when its news has changed settlements that were made."""

import numpy as np

from ledger.books import Books
from ledger.rows import Rows, take
from ledger.years import date_of
from valuation.settling.settle import SettlementBatch
from valuation.survivors.wording import how_many, who_is

_MOST_NAMED = 5
_IN_WORDS = {
    "retire": "retired",
    "transfer": "transferred",
    "die": "died",
    "leave": "left",
    "survive": "a survivor's pension started",
}


def in_words(books: Books, settled: SettlementBatch) -> list[str]:
    """A line for each of the first few members whose benefits have changed."""
    keys = sorted({*settled.before["member"].tolist(), *settled.after["member"].tolist()})
    was, now = (_by_member(books, rows) for rows in (settled.before, settled.after))
    changed = [key for key in keys if was.get(key) != now.get(key)]
    lines = [
        f"{who_is(books, key)} is settled anew: {now.get(key, 'nothing is settled')}. "
        f"It was: {was.get(key, 'nothing')}."
        for key in changed[:_MOST_NAMED]
    ]
    if len(others := np.array(changed[_MOST_NAMED:])):
        lines.append(
            f"So {'is' if len(others) == 1 else 'are'} {how_many(books, others, 'other')}."
        )
    return lines


def _by_member(books: Books, rows: Rows) -> dict[int, str]:
    text = books.currency.text
    described: dict[int, list[str]] = {}
    for place, event in enumerate(books.names(rows["kind"])):
        row = {name: column[0] for name, column in take(rows, slice(place, place + 1)).items()}
        parts = [f"{_IN_WORDS[event]} on {date_of(row['effective'])}"]
        if row["pension"]:
            parts.append(f"yearly pension {text(row['pension'])}")
        if row["lump_sum"]:
            parts.append(f"lump sum {text(row['lump_sum'])}")
        described.setdefault(int(row["member"]), []).append(", ".join(parts))
    return {key: "; ".join(parts) for key, parts in described.items()}
