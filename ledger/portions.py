"""Cutting a read of some members' rows in some batches into statements.

Looking for every member in every batch gets dearer with each month's batches, though most of those
are small. So a long read first asks what each batch holds. It then reads the small ones together,
and looks for a member only in the large ones that can have them.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import NamedTuple, TypeVar

import numpy as np
from sqlalchemy import ColumnElement, Connection, Select, Table, bindparam, select

from ledger import schema
from ledger.keys import Keys

MEMBERS_PER_READ = 100_000
# An older SQLite takes 999 parameters.
KEYS_PER_READ = 400
_BATCHES_PER_READ = 500
_SEEKS_PER_ROW = 4  # that take as long as reading it
_SEEKS_PER_STATEMENT = 2000  # that take as long as one more
_LARGE = 5000  # rows, beside which a statement of their own costs next to nothing
_MOST_ROWS = 250_000  # in one statement for small batches
_FEW_BATCHES = 8  # for which it is never worth asking what they hold

Portion = list[ColumnElement]  # the conditions of one statement
Item = TypeVar("Item")


class _Extent(NamedTuple):
    """What a batch may have of the members who are wanted."""

    batch: int
    first: int  # key
    last: int
    is_small: bool = False


def portions(opened: Connection, table: Table, batches: list[int], keys: Keys) -> Iterator[Portion]:
    """They cover these members' rows once, each member's in the order of the batches.

    For keys that are no range, they may cover others' rows too.
    """
    if not len(keys):
        return
    around = range(int(keys[0]), int(keys[-1]) + 1)
    if not _is_worth_asking(batches, keys):
        yield from _by_member(table, [_Extent(one, around[0], around[-1]) for one in batches], keys)
        return
    small = _LARGE if isinstance(keys, range) else min(len(keys) // _SEEKS_PER_ROW + 1, _LARGE)
    extents = _extents(opened, table, batches, around, small)
    by_member: list[_Extent] = []
    for is_small, group in groupby(extents, lambda one: one.is_small):
        alike = list(group)
        if not is_small or len(alike) * len(keys) < _SEEKS_PER_STATEMENT:
            by_member += alike
            continue
        yield from _by_member(table, by_member, keys)
        by_member = []
        for some in _cut(alike, min(_BATCHES_PER_READ, _MOST_ROWS // small)):
            yield [_in_batches(table, some), _between(table, around)]
    yield from _by_member(table, by_member, keys)


def _is_worth_asking(batches: list[int], keys: Keys) -> bool:
    """Whether there are some statements to be saved, or as many seeks. A range takes only one."""
    per_statement = MEMBERS_PER_READ if isinstance(keys, range) else _SEEKS_PER_STATEMENT
    return len(batches) > _FEW_BATCHES and len(batches) * len(keys) > 2 * per_statement


def _by_member(table: Table, extents: list[_Extent], keys: Keys) -> Iterator[Portion]:
    """Few members in many batches, or the reverse."""
    if isinstance(keys, np.ndarray):
        for start in range(0, len(keys), KEYS_PER_READ):
            wanted = keys[start : start + KEYS_PER_READ].tolist()
            near = [one for one in extents if one.first <= wanted[-1] and one.last >= wanted[0]]
            for some in _cut(near, _BATCHES_PER_READ):
                yield [_in_batches(table, some), table.c.member.in_(wanted)]
    elif len(keys) <= MEMBERS_PER_READ + 1:
        for some in _cut(extents, min(_BATCHES_PER_READ, max(MEMBERS_PER_READ // len(keys), 1))):
            yield [_in_batches(table, some), _between(table, keys)]
    else:
        for one in extents:
            for first in range(one.first, one.last + 1, MEMBERS_PER_READ):
                span = range(first, min(first + MEMBERS_PER_READ, one.last + 1))
                yield [table.c.batch_id == one.batch, _between(table, span)]


def _extents(
    opened: Connection, table: Table, batches: list[int], around: range, small: int
) -> list[_Extent]:
    """Of the batches that have rows within a range. A small one has at most `small` there."""
    found = {}
    given = {"first": around[0], "last": around[-1], "small": small}
    for some in _cut(batches, _BATCHES_PER_READ):
        for batch, first, last, beyond in opened.execute(_asking(table), given | {"some": some}):
            if first is not None:
                found[batch] = _Extent(batch, first, last, is_small=beyond is None)
    return [found[batch] for batch in dict.fromkeys(batches) if batch in found]


@cache
def _asking(table: Table) -> Select:
    """For each batch, its first and last key, and that of the row which makes it large."""
    batch, member = schema.batches.c.id, table.c.member
    within = member.between(bindparam("first"), bindparam("last"))
    one = select(member).where(table.c.batch_id == batch, within).limit(1)
    rising = one.order_by(member)
    picks = (rising, one.order_by(member.desc()), rising.offset(bindparam("small")))
    asked = batch.in_(bindparam("some", expanding=True))
    return select(batch, *(pick.scalar_subquery() for pick in picks)).where(asked)


def _in_batches(table: Table, extents: Sequence[_Extent]) -> ColumnElement:
    return table.c.batch_id.in_([one.batch for one in extents])


def _between(table: Table, keys: range) -> ColumnElement:
    return table.c.member.between(keys[0], keys[-1])


def _cut(items: Sequence[Item], most: int) -> Iterator[Sequence[Item]]:
    return (items[start : start + most] for start in range(0, len(items), most))
