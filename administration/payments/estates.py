"""An estate that was overpaid, beside a survivor who is owed money. The two are never netted."""

import numpy as np

from administration.dependants.persons import deaths_of
from ledger.books import Books
from ledger.errors import counted
from ledger.register import member_id_of
from ledger.relations import has_dependants, relations
from ledger.rows import Rows, take

_MOST_NAMED = 5


def survivors_of_the_overpaid(books: Books, owed: np.ndarray) -> Rows:
    """The keys of each such `member` and their `survivor`. `owed` is everyone's."""
    deaths = deaths_of(books, np.flatnonzero((owed < 0) & has_dependants(books)) + 1)
    deaths = take(deaths, np.argsort(deaths["member"]))
    keys = deaths["member"]
    left = relations(books, keys).on(keys, deaths["happened"], np.ones(len(keys), bool))
    return take({"member": keys, "survivor": left}, left > 0)


def paid_in_full(books: Books, sent: np.ndarray, carried: np.ndarray) -> list[str]:
    """What a payment run says of them."""
    pairs, text = survivors_of_the_overpaid(books, carried), books.currency.text
    pairs = take(pairs, sent[pairs["survivor"] - 1] > 0)
    lines = [
        f"Survivor {member_id_of(books, survivor)} gets {text(sent[survivor - 1])} in full, with "
        f"any arrears. The {text(-carried[member - 1])} overpaid to member "
        f"{member_id_of(books, member)} is not set against it: recover that from the estate."
        for member, survivor in zip(
            *(keys[:_MOST_NAMED].tolist() for keys in pairs.values()), strict=True
        )
    ]
    if others := len(pairs["member"][_MOST_NAMED:]):
        lines.append(f"The same holds for {counted(others, 'other survivor')}.")
    return lines
