"""Telling members from their dependants, in what a command says of them."""

import numpy as np

from ledger.books import Books
from ledger.errors import counted
from ledger.register import member_id_of, one_member, register


def who_is(books: Books, key: int) -> str:
    """To begin a sentence: `Member 7`, or `Dependant 7a`."""
    is_dependant = register(books, one_member(key)).is_dependant[0]
    return f"{'Dependant' if is_dependant else 'Member'} {member_id_of(books, key)}"


def how_many(books: Books, keys: np.ndarray, adjective: str = "") -> str:
    """`2 members`, or `1 member and 1 dependant`."""
    dependants = int(register(books, np.unique(keys)).is_dependant.sum())
    counts = {"member": len(keys) - dependants, "dependant": dependants}
    return " and ".join(
        counted(count, f"{adjective} {noun}".strip()) for noun, count in counts.items() if count
    )
