"""Rows as columns of arrays: a small, exact table for whole numbers and text.

pandas would turn large integers into floats at the first missing value, and is slow to import.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from sqlalchemy import Integer, Table

Rows = dict[str, np.ndarray]

_WIDEST_KEY = 2**24
_MOST_FOR_A_LOOKUP = 2**20


def is_number(table: Table, name: str) -> bool:
    """Whether a column holds whole numbers, and not text or bytes."""
    return isinstance(table.c[name].type, Integer)


def size(rows: Rows) -> int:
    """How many rows there are."""
    return len(next(iter(rows.values()))) if rows else 0


def take(rows: Rows, which: np.ndarray | slice) -> Rows:
    """The rows at some places, or where a mask is true."""
    return {name: column[which] for name, column in rows.items()}


def only(rows: Rows, wanted: np.ndarray) -> Rows:
    """As `take` with a mask, but without a copy if all are wanted. The result is for reading."""
    return rows if wanted.all() else take(rows, np.flatnonzero(wanted))


def narrowed(column: np.ndarray, dtype: type[np.signedinteger] = np.int32) -> np.ndarray:
    """In a narrower type, if all its numbers fit that with either sign."""
    fits = max(int(column.max(initial=0)), -int(column.min(initial=0))) <= np.iinfo(dtype).max
    return column.astype(dtype, copy=False) if fits else column


def objects(values: Iterable[Any]) -> np.ndarray:
    """Text or bytes as an array, untouched by numpy's fixed-width strings."""
    return np.fromiter(values, dtype=object)


def empty(table: Table, names: Iterable[str] | None = None) -> Rows:
    """No rows, in the columns of a table."""
    return {
        name: np.zeros(0, np.int64 if is_number(table, name) else object)
        for name in names or table.c.keys()
    }


def joined(parts: Sequence[Rows]) -> Rows:
    """The rows of all parts, one after another."""
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def summed(index: np.ndarray, amounts: np.ndarray, length: int) -> np.ndarray:
    """Exact integer sums by index. `bincount` would add them as floats."""
    sums = np.zeros(length, np.int64)
    np.add.at(sums, index, amounts.astype(np.int64, copy=False))
    return sums


def groups(*keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's group among rows with equal keys, and the first row of each group.

    Groups are numbered in the order of their keys.
    """
    if not len(keys[0]):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    combined, possible = _combined(keys)
    if is_in_order(combined):
        starts = differs(combined)
        return np.cumsum(starts) - 1, np.flatnonzero(starts)
    if possible > _MOST_FOR_A_LOOKUP:
        _, first, group = np.unique(combined, return_index=True, return_inverse=True)
        return group, first
    # With few possible keys, a lookup table beats sorting. The last write wins, so go backwards.
    first = np.full(possible, -1)
    first[combined[::-1]] = np.arange(len(combined))[::-1]
    occurs = first >= 0
    return (np.cumsum(occurs) - 1)[combined], first[occurs]


def is_in_order(column: np.ndarray) -> bool:
    """Whether no value is below the one before."""
    return bool((column[1:] >= column[:-1]).all())


def is_rising(column: np.ndarray) -> bool:
    """Whether each value is above the one before."""
    return bool((column[1:] > column[:-1]).all())


def differs(column: np.ndarray) -> np.ndarray:
    """From the row before. The first row does."""
    found = np.ones(len(column), bool)
    np.not_equal(column[1:], column[:-1], out=found[1:])
    return found


def one_key(*keys: np.ndarray) -> np.ndarray:
    """A number for each row that sorts as its keys do. One sort is far quicker than one a key."""
    return _combined(keys)[0] if len(keys[0]) else np.zeros(0, np.int64)


def _combined(keys: Sequence[np.ndarray]) -> tuple[np.ndarray, int]:
    """One number for each row that sorts as its keys do, and how many numbers are possible."""
    count = len(keys[0])
    combined = np.zeros(count, np.int64)
    possible = 1
    for key in keys:
        lowest = int(key.min())
        width = int(key.max()) - lowest + 1
        if width == 1:
            continue
        if width > _WIDEST_KEY:
            key = _ranks(key)
            lowest = 0
            width = count
        if possible * width > 2**62:
            combined = _ranks(combined)
            possible = count
        combined *= width
        combined -= lowest
        combined += key
        possible *= width
    return combined, possible


def _ranks(values: np.ndarray) -> np.ndarray:
    return np.unique(values, return_inverse=True)[1]


def in_key_order(table: Table, rows: Rows) -> Rows:
    """Rows sorted by as much of the table's key as they hold. Mostly they come so already."""
    keys = [rows[column.name] for column in table.primary_key if column.name in rows]
    # From each row to the next: whether the first key that differs falls.
    falls = np.zeros(max(size(rows) - 1, 0), bool)
    for key in reversed(keys):
        falls = (key[1:] < key[:-1]) | (falls & (key[1:] == key[:-1]))
    return take(rows, np.lexsort(keys[::-1])) if falls.any() else rows


def last_of_each(rows: Rows, *keys: str) -> Rows:
    """The last row with each key, in the order of the keys."""
    if is_rising(rows[keys[0]]):
        return {name: column.copy() for name, column in rows.items()}
    backwards = take(rows, slice(None, None, -1))
    return take(backwards, groups(*(backwards[key] for key in keys))[1])


def of_latest_batch(rows: Rows, then_by: str) -> Rows:
    """Where a batch lists all of a member's rows: each one's latest, by member and a column."""
    rows = take(rows, np.lexsort([rows[then_by], rows["batch_id"], rows["member"]]))
    last_row = np.searchsorted(rows["member"], rows["member"], "right") - 1
    return take(rows, rows["batch_id"] == rows["batch_id"][last_row])


def looked_up(wanted: Sequence[np.ndarray], known: Sequence[np.ndarray]) -> np.ndarray:
    """For each wanted row, the place of the last known row with the same keys, or -1."""
    count = len(known[0])
    if not count:
        return np.full(len(wanted[0]), -1)
    group, first = groups(*(np.append(*pair) for pair in zip(known, wanted, strict=True)))
    places = np.full(len(first), -1)
    places[group[:count]] = np.arange(count)
    return places[group[count:]]


def netted(rows: Rows, keys: Sequence[str], amount: str) -> Rows:
    """One row for each key with the amounts added up, leaving out those that cancel."""
    group, first = groups(*(rows[key] for key in keys))
    net = take(rows, first) | {amount: summed(group, rows[amount], len(first))}
    return take(net, net[amount] != 0)
