"""How `Books.chunks` gets its rows: from packs where it can, and else in bounded queries."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, Protocol

import numpy as np
from sqlalchemy import ColumnElement, Connection, Table

from ledger import packs
from ledger.bulk import fetch
from ledger.header import Header
from ledger.keys import Keys
from ledger.packs import Bounds, Pack
from ledger.portions import MEMBERS_PER_READ, Portion, portions
from ledger.rows import Rows, in_key_order, size, take

_LOG = logging.getLogger(__name__)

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
    def header(self, batch: int) -> Header: ...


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
        for portion in portions_of(source, wanted.table, list(some), members):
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
            pack = Pack(wanted.table, batch, block)
            if content := _sound_content(source, pack):
                yield packs.unpacked(pack.table, content, wanted.names, keys, wanted.within)
            else:
                yield wanted.fetched(source, *pack.conditions(keys))


def _sound_content(source: Source, pack: Pack) -> bytes | None:
    """A damaged pack must neither set a pension nor hold one up, as its rows are still there."""
    if pack not in source.packs:
        return None
    content = packs.content_of(source.connection, source.header(pack.batch), pack)
    if content is None:
        _LOG.warning(pack.fault("is damaged, so the rows themselves were read"))
    return content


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
    for portion in portions_of(source, wanted.table, batches, keys):
        rows = wanted.fetched(source, *portion)
        if size(rows := take(rows, np.isin(rows["member"], keys))):
            yield rows


def portions_of(
    source: Source, table: Table, batches: list[int], members: Keys | None
) -> Iterator[Portion]:
    """The `portions` of a read of any table, for some members or for all."""
    is_short = members is None and len(batches) == 1 and source.member_count <= MEMBERS_PER_READ
    if is_short or "member" not in table.c:
        return ([table.c.batch_id == one] for one in batches)
    # Without `members`, the scheme's own rows are wanted too. They have the key 0.
    keys = range(source.member_count + 1) if members is None else members
    return portions(source.connection, table, batches, keys)
