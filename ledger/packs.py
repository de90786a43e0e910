"""Packs: a second copy of the numbers in large batches, column by column.

A valuation reads a year of payroll, and the database takes some twenty times as long over its rows
as over their packs. A pack has one batch's rows of one table for a *block* of members. Packs stand
outside the hashes and the guards, so each has a checksum that ties it to its batch, and `verify`
holds each to its rows. Where one is absent or fails its checksum, the rows are read.
"""

import zlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from sqlalchemy import ColumnElement, Connection, Table, select

from ledger import schema
from ledger.header import Header
from ledger.rows import Rows, is_number, size, take

# These, the layout in `packed` and `_checksum` are part of the stored format.
TABLES = (schema.register, schema.positions, schema.contributions, schema.pay_details)
MEMBERS_PER_BLOCK = 20_000
_WIDTHS = (0, 1, 2, 4, 8)  # in bytes

FEWEST_ROWS = 500  # that are worth a pack, to write or to read

Bounds = Mapping[str, range]  # the values that are wanted in some columns


class Pack(NamedTuple):
    """Which rows one holds."""

    table: Table
    batch: int
    block: int

    @property
    def keys(self) -> range:
        first = self.block * MEMBERS_PER_BLOCK + 1
        return range(first, first + MEMBERS_PER_BLOCK)

    def conditions(self, keys: range) -> list[ColumnElement]:
        """For the same rows in the table itself, of those among some members."""
        first, stop = max(keys.start, self.keys.start), min(keys.stop, self.keys.stop)
        return [self.table.c.batch_id == self.batch, self.table.c.member.between(first, stop - 1)]

    def fault(self, what: str) -> str:
        """What is wrong with it, and the remedy."""
        return (
            f"The packed copy of batch {self.batch}'s rows in {self.table.name} {what}. "
            "`cdc copy` makes books in which it is made afresh."
        )


def blocks_of(keys: range) -> range:
    """The blocks in which some members lie."""
    return range((keys.start - 1) // MEMBERS_PER_BLOCK, (keys.stop - 2) // MEMBERS_PER_BLOCK + 1)


def columns_of(table: Table) -> list[str]:
    """Those that its packs hold."""
    return [name for name in table.c.keys() if is_number(table, name)]  # noqa: SIM118


def stored(opened: Connection) -> set[Pack]:
    """All that the books have."""
    columns, tables = schema.packs.c, {table.name: table for table in TABLES}
    found = opened.execute(select(columns.source, columns.batch_id, columns.block))
    return {Pack(tables[name], batch, block) for name, batch, block in found if name in tables}


def add(opened: Connection, header: Header, table: Table, rows: Rows) -> None:
    """`rows` are in key order, and are all that one batch has for their blocks."""
    if table not in TABLES or size(rows) < FEWEST_ROWS:
        return
    keys = rows["member"]
    for block in blocks_of(range(int(keys[0]), int(keys[-1]) + 1)):
        pack = Pack(table, header.id, block)
        part = take(rows, slice(*np.searchsorted(keys, [pack.keys.start, pack.keys.stop])))
        if size(part) >= FEWEST_ROWS:
            content = packed(table, part)
            key = {"source": table.name, "batch_id": header.id, "block": block}
            held = {"checksum": _checksum(header, pack, content), "content": content}
            opened.execute(schema.packs.insert(), key | held)


def _checksum(header: Header, pack: Pack, content: bytes) -> int:
    """It fails for damage, and for a pack of other rows or other books. It stops no forger."""
    return zlib.crc32(content, zlib.crc32(f"{header.hash} {pack.table.name} {pack.block}".encode()))


def packed(table: Table, rows: Rows) -> bytes:
    """The number of rows, each column's lowest value and width, and then the columns.

    Values are kept as what they exceed the lowest by, so a column that never changes takes no room.
    All numbers are little-endian, and those before the columns have eight bytes.
    """
    heading, columns = [size(rows)], []
    for name in columns_of(table):
        lowest, highest = int(rows[name].min()), int(rows[name].max())
        width = next(one for one in _WIDTHS if highest - lowest < 256**one)
        heading += [lowest, width]
        if width:
            columns.append((rows[name].astype(np.int64) - lowest).astype(f"<u{width}").tobytes())
    return b"".join([np.array(heading, "<i8").tobytes(), *columns])


def content_of(opened: Connection, header: Header, pack: Pack) -> bytes | None:
    """As `packed` made it, or None if it fails its checksum. `header` is its batch's."""
    columns = schema.packs.c
    found = select(columns.checksum, columns.content).where(
        columns.source == pack.table.name,
        columns.batch_id == pack.batch,
        columns.block == pack.block,
    )
    checksum, content = opened.execute(found).one()
    is_sound = isinstance(content, bytes) and checksum == _checksum(header, pack, content)
    return content if is_sound else None


def unpacked(
    table: Table, content: bytes, names: Sequence[str], keys: range, within: Bounds
) -> Rows:
    """Some columns of some members' rows, in key order."""
    all_names = columns_of(table)
    heading = np.frombuffer(content, "<i8", 1 + 2 * len(all_names))
    count, start, columns = int(heading[0]), heading.nbytes, {}
    for name, (lowest, width) in zip(all_names, heading[1:].reshape(-1, 2), strict=True):
        excess = np.broadcast_to(np.uint8(0), count)
        if width:
            excess = np.frombuffer(content, f"<u{width}", count, start)
        columns[name] = lowest, excess
        start += int(width) * count

    def column(name: str, rows: slice | np.ndarray) -> np.ndarray:
        lowest, excess = columns[name]
        values: np.ndarray = np.add(excess[rows], lowest, dtype=np.int64, casting="unsafe")
        return values

    first, stop = np.searchsorted(column("member", slice(None)), [keys.start, keys.stop])
    theirs, fits = slice(first, stop), np.ones(stop - first, bool)
    for name, bounds in within.items():
        values = column(name, theirs)
        fits &= (values >= bounds.start) & (values < bounds.stop)
    wanted = theirs if fits.all() else first + np.flatnonzero(fits)
    return {name: column(name, wanted) for name in names}
