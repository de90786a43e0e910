"""How `Books.chunks` gets its rows: from packs where it can, and else in bounded queries."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, Protocol

import numpy as np
from sqlalchemy import ColumnElement, Connection, Table

from ledger import packs
from ledger.bulk import fetch
from ledger.keys import Keys
from ledger.packs import Bounds, Pack
from ledger.rows import Rows, in_key_order, size, take

MEMBERS_PER_READ = 100_000
# An older SQLite takes 999 parameters.
_BATCHES_PER_READ = 500
KEYS_PER_READ = 400
# Where more than one in this many is wanted, it is quicker to read them all and drop the others.
_DENSE = 8


class Source(Protocol):
    """What is needed of `Books`."""

    @property
    def connection(self) -> Connection: ...
    @property
    def member_count(self) -> int: ...
    @property
    def packs(self) -> set[Pack]: ...


class Wanted(NamedTuple):
    """Some columns of the rows that meet some conditions."""

    table: Table
    names: Sequence[str]
    where: Sequence[ColumnElement]
    within: Bounds

    def fetched(self, source: Source, *portion: ColumnElement) -> Rows:
        """From the table itself, in key order."""
        table = self.table
        bounds = [table.c[name].between(it.start, it.stop - 1) for name, it in self.within.items()]
        rows = fetch(source.connection, table, self.names, *portion, *self.where, *bounds)
        return in_key_order(table, rows)


def chunks(
    source: Source, wanted: Wanted, batches: list[int], members: Keys | None
) -> Iterator[Rows]:
    """Each member's rows come in the order of recording."""
    if isinstance(members, np.ndarray):
        yield from _scattered_chunks(source, wanted, batches, members)
        return
    packed = _with_packs(source, wanted, members)
    for has_packs, some in groupby(batches, packed.__contains__):
        if has_packs:
            yield from filter(size, _from_packs(source, wanted, some, members))
            continue
        for portion in portions(source, wanted.table, list(some), members):
            if size(rows := wanted.fetched(source, *portion)):
                yield rows


def _with_packs(source: Source, wanted: Wanted, members: range | None) -> set[int]:
    """The batches whose packs can serve a read."""
    table = wanted.table
    if wanted.where or table not in packs.TABLES:
        return set()
    count = source.member_count if members is None else len(members)
    if count < packs.FEWEST_ROWS or not set(wanted.names) <= set(packs.columns_of(table)):
        return set()
    return {pack.batch for pack in source.packs if pack.table is table}


def _from_packs(
    source: Source, wanted: Wanted, batches: Iterable[int], members: range | None
) -> Iterator[Rows]:
    keys = range(1, source.member_count + 1) if members is None else members
    for batch in batches:
        for block in packs.blocks_of(keys):
            if (pack := Pack(wanted.table, batch, block)) in source.packs:
                yield packs.read(source.connection, pack, wanted.names, keys, wanted.within)
            else:
                yield wanted.fetched(source, *pack.conditions(keys))


def _scattered_chunks(
    source: Source, wanted: Wanted, batches: list[int], keys: np.ndarray
) -> Iterator[Rows]:
    """The wanted names must include `member`."""
    if not len(keys):
        return
    around = range(int(keys[0]), int(keys[-1]) + 1)
    if len(around) <= _DENSE * len(keys):
        for rows in chunks(source, wanted, batches, around):
            yield take(rows, np.isin(rows["member"], keys))
        return
    columns = wanted.table.c
    for first in range(0, len(keys), KEYS_PER_READ):
        theirs = columns.member.in_(keys[first : first + KEYS_PER_READ].tolist())
        for start in range(0, len(batches), _BATCHES_PER_READ):
            of_batches = columns.batch_id.in_(batches[start : start + _BATCHES_PER_READ])
            if size(rows := wanted.fetched(source, of_batches, theirs)):
                yield rows


def portions(
    source: Source, table: Table, batches: list[int], members: range | None
) -> Iterator[list[ColumnElement]]:
    """Conditions that cut a read into portions: few members in many batches, or the reverse."""
    batch = table.c.batch_id
    if "member" not in table.c:
        yield from ([batch == one] for one in batches)
        return
    member = table.c.member
    # Without a range, the scheme's own rows are wanted too. They have the key 0.
    keys = range(source.member_count + 1) if members is None else members
    if len(keys) <= MEMBERS_PER_READ + 1:
        within = [] if members is None else [member.between(keys.start, keys.stop - 1)]
        step = min(_BATCHES_PER_READ, max(MEMBERS_PER_READ // max(len(keys), 1), 1))
        for start in range(0, len(batches), step):
            yield [batch.in_(batches[start : start + step]), *within]
        return
    for one in batches:
        for first in keys[::MEMBERS_PER_READ]:
            last = min(first + MEMBERS_PER_READ, keys.stop) - 1
            yield [batch == one, member.between(first, last)]
