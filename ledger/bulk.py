"""Rows on their way into and out of the database, by the fastest path that each driver has."""

import sqlite3
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Connection,
    LargeBinary,
    Select,
    Table,
    Text,
    cast,
    func,
    select,
)

from ledger.rows import Rows, is_number, objects, size, take

_END_OF_TEXT = "\x1f"  # no stored text has control characters
_ROWS_PER_STATEMENT = 256
_ROWS_PER_CALL = 256 * _ROWS_PER_STATEMENT
_ROWS_AS_OBJECTS = 8 * _ROWS_PER_STATEMENT
_BINARY_START = b"PGCOPY\n\xff\r\n\0" + bytes(8)  # a signature, no flags and no extension
_BINARY_END = b"\xff\xff"


class MisshapenRows(ValueError):
    """Stored values that the ledger never writes, and that cannot be read as rows."""


def fetch(opened: Connection, table: Table, names: Sequence[str], *where: ColumnElement) -> Rows:
    """Matching rows, in no set order."""
    if any(isinstance(table.c[name].type, LargeBinary) for name in names):
        return _fetch_one_by_one(opened, table, names, *where)
    lists = opened.execute(_as_lists(table, tuple(names), opened.dialect.name).where(*where)).one()
    rows = {}
    for name, listed in zip(names, lists, strict=True):
        if is_number(table, name):
            rows[name] = np.fromstring(listed or "", np.int64, sep=",")
        else:
            rows[name] = objects((listed or "").split(_END_OF_TEXT)[:-1])
    if len({len(column) for column in rows.values()}) > 1:
        raise MisshapenRows(f"the columns of {table.name} differ in length")
    return rows


def fetch_sums(opened: Connection, table: Table, *where: ColumnElement) -> Rows:
    """The `amount` of matching rows, added up for each batch and `member`. In no set order."""
    sums = select(table.c.member, func.sum(table.c.amount)).where(*where)
    columns = sums.group_by(table.c.batch_id, table.c.member).subquery().c
    lists = select(*(_with_commas(column, opened.dialect.name) for column in columns))
    members, amounts = (
        np.fromstring(listed or "", np.int64, sep=",") for listed in opened.execute(lists).one()
    )
    return {"member": members, "amount": amounts}


def _fetch_one_by_one(
    opened: Connection, table: Table, names: Sequence[str], *where: ColumnElement
) -> Rows:
    records = opened.execute(select(*(table.c[name] for name in names)).where(*where)).all()
    rows = {}
    for place, name in enumerate(names):
        dtype = np.int64 if is_number(table, name) else object
        rows[name] = np.fromiter((record[place] for record in records), dtype)
    return rows


@cache
def _as_lists(table: Table, names: tuple[str, ...], dialect: str) -> Select:
    """One string for each column crosses the driver several times faster than a tuple a row."""
    return select(
        *(
            _with_commas(table.c[name], dialect)
            if is_number(table, name)
            else func.aggregate_strings(table.c[name] + _END_OF_TEXT, "")
            for name in names
        )
    )


def _with_commas(numbers: ColumnElement, dialect: str) -> ColumnElement:
    if dialect == "sqlite":  # it needs neither cast nor comma, and is a quarter quicker without
        return func.group_concat(numbers)
    return func.aggregate_strings(cast(numbers, Text), ",")


def insert(opened: Connection, table: Table, rows: Rows) -> None:
    """Append rows."""
    write = _insert_sqlite if opened.dialect.name == "sqlite" else _copy
    for start in range(0, size(rows), _ROWS_PER_CALL):
        write(opened, table, take(rows, slice(start, start + _ROWS_PER_CALL)))


def _shared(table: Table, rows: Rows) -> dict[str, str]:
    """As SQL, the number or the empty text that many rows all have in a column."""
    if size(rows) <= _ROWS_PER_STATEMENT:
        return {}
    shared = {}
    for name, column in rows.items():
        if is_number(table, name):
            if (column == column[0]).all():
                shared[name] = str(int(column[0]))
        elif _is_empty_text(column):
            shared[name] = "''"
    return shared


def _is_empty_text(column: np.ndarray) -> bool:
    return bool(column[0] == "") and column.tolist().count("") == len(column)


def _insert_sqlite(opened: Connection, table: Table, rows: Rows) -> None:
    """Many rows a statement. What they share is written once, in place of a parameter for each."""
    shared = _shared(table, rows)
    varying = [name for name in rows if name not in shared]
    count, width = size(rows), len(varying)
    all_numbers = all(is_number(table, name) for name in varying)
    matrix = np.empty((count, width), np.int64 if all_numbers else object)
    for place, name in enumerate(varying):
        matrix[:, place] = rows[name]
    into = f"{table.name} ({', '.join([*shared, *varying])})"
    row = f"({', '.join([*shared.values(), *'?' * width])})"
    # Before version 3.32, SQLite allows a statement only 999 parameters.
    driver: Any = opened.connection.driver_connection
    most = min(_ROWS_PER_STATEMENT, driver.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) // width)
    whole = count - count % most
    for part, at_once in ((matrix[:whole], most), (matrix[whole:], 1)):
        statement = f"INSERT INTO {into} VALUES {', '.join([row] * at_once)}"
        parameters = part.reshape(-1, width * at_once)
        # `tolist` makes Python integers: SQLite would store numpy's as blobs. A few thousand at a
        # time stay in the processor's cache.
        step = _ROWS_AS_OBJECTS // at_once
        for start in range(0, len(parameters), step):
            values = list(map(tuple, parameters[start : start + step].tolist()))
            opened.exec_driver_sql(statement, values)


def _copy(opened: Connection, table: Table, rows: Rows) -> None:
    driver: Any = opened.connection.driver_connection
    command = f"COPY {table.name} ({', '.join(rows)}) FROM STDIN"
    packed = _packed(table, rows)
    with driver.cursor() as cursor:
        if packed is not None:
            with cursor.copy(f"{command} (FORMAT BINARY)") as copy:
                copy.write(packed)
            return
        with cursor.copy(command) as copy:
            for row in zip(*(column.tolist() for column in rows.values()), strict=True):
                copy.write_row(row)


def _packed(table: Table, rows: Rows) -> bytes | None:
    """Rows in PostgreSQL's binary form, which spares both sides the digits.

    A row is its number of fields, and then each one's length and bytes. None unless all rows are
    equally long, which they are without text, and each number fits its column.
    """
    fields = [np.array(len(rows), ">i2")]
    for name, column in rows.items():
        if is_number(table, name):
            numbers = column.astype(">i8" if isinstance(table.c[name].type, BigInteger) else ">i4")
            if (numbers != column).any():
                return None
            fields += [np.array(numbers.itemsize, ">i4"), numbers]
        elif _is_empty_text(column):
            fields.append(np.array(0, ">i4"))
        else:
            return None
    records = np.empty(size(rows), [("", field.dtype) for field in fields])
    for name, field in zip(records.dtype.names or (), fields, strict=True):
        records[name] = field
    return _BINARY_START + records.tobytes() + _BINARY_END
