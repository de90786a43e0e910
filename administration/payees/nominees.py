"""What is stored of a member's nominees: a number that stays with each, and exact shares."""

from collections.abc import Callable, Hashable
from itertools import chain, count
from typing import NamedTuple

import numpy as np

from administration.imports.matching import ranks
from administration.imports.names import words
from administration.payees.versions import Versions
from ledger.payees import WHOLE, Payee
from ledger.rows import summed


class _Nominee(NamedTuple):
    name: tuple[str, ...]  # its words
    account: str


# The surest sign of being the same person comes first.
_LIKENESSES: tuple[Callable[[_Nominee], Hashable], ...] = (
    lambda one: one,
    lambda one: one.name,
    lambda one: one.account,
)


def nominees_numbers(told: Versions, before: Versions) -> np.ndarray:
    """A payment that is held or has come back waits under its nominee's number."""
    numbers = Payee.FIRST_NOMINEE + ranks(told.member)
    before = before.take((before.role == Payee.FIRST_NOMINEE) & np.isin(before.member, told.member))
    again = np.flatnonzero(np.isin(told.member, before.member))
    old = _by_member(before, before.payee)
    for key, new in _by_member(told.take(again), again).items():
        found = _numbered(new, old[key])
        numbers[list(found)] = list(found.values())
    return numbers


def _by_member(nominees: Versions, labels: np.ndarray) -> dict[int, dict[int, _Nominee]]:
    found: dict[int, dict[int, _Nominee]] = {}
    details = nominees.details
    for key, label, name, account in zip(
        nominees.member.tolist(), labels.tolist(), details.name, details.identities(), strict=True
    ):
        found.setdefault(key, {})[label] = _Nominee(words(name), account)
    return found


def _numbered(new: dict[int, _Nominee], old: dict[int, _Nominee]) -> dict[int, int]:
    """One member's: the number for each row. A newcomer takes the place of one who has gone."""
    numbers: dict[int, int] = {}
    vacant = dict(old)
    for likeness in _LIKENESSES:
        for row, one in new.items():
            alike = [number for number, was in vacant.items() if likeness(was) == likeness(one)]
            if alike and row not in numbers:
                numbers[row] = alike[0]
                del vacant[alike[0]]
    free = chain(vacant, (number for number in count(Payee.FIRST_NOMINEE) if number not in old))
    return numbers | {row: next(free) for row in new if row not in numbers}


def whole_shares(nominees: Versions, fractions: np.ndarray) -> np.ndarray:
    """Of `WHOLE`. What thirds leave over goes by number, so the order of a file changes nothing."""
    parts = [divmod(one.numerator * WHOLE, one.denominator) for one in fractions.tolist()]
    shares = np.array([share for share, _ in parts], np.int64)
    is_exact = np.array([not rest for _, rest in parts], bool)
    keys, member = np.unique(nominees.member, return_inverse=True)
    left_over = WHOLE - summed(member, shares, len(keys))
    order = np.lexsort([nominees.payee, is_exact, member])
    shares[order] += ranks(member[order]) < left_over[member[order]]
    return shares
