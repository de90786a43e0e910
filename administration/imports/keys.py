"""Finding the member whom each row of a file is about."""

from dataclasses import replace
from functools import cache

import numpy as np

from file_formats.reading.columns.text import texts
from file_formats.reading.kinds.administration.records import FileRecords
from file_formats.reading.source import Source
from file_formats.reading.tables.table import quoted
from ledger.books import Books
from ledger.employments import stored_employments
from ledger.register import Enrolment, at_keys, keys_of, member_ids
from ledger.rows import objects


def knowing_members(books: Books, source: Source) -> Source:
    """The same file, for a reader that can tell a member with the ID `Total` from a total."""

    @cache
    def is_on_record(member_id: str) -> bool:
        return bool(keys_of(books, objects([member_id]))[0])

    return replace(source, is_on_record=is_on_record)


def with_ids_as_registered(
    books: Books, records: FileRecords, *, warns: bool = True
) -> FileRecords:
    """A cell that holds 123 and shows 00123 is member 123, if only that one is registered.

    The first release read such cells as they are held, and registered members so.
    """
    table = records.table
    if "member_id" not in table or not any(one.around_digits for one in table.formats("member_id")):
        return records
    shown, held = records.columns["member_id"], texts(table, "member_id")
    as_held = (keys_of(books, shown) == 0) & (keys_of(books, held) > 0)
    table.warn(
        as_held & warns, "this ID is registered without the zeros that its cell's format adds."
    )
    return replace(records, columns=records.columns | {"member_id": np.where(as_held, held, shown)})


def known_keys(books: Books, records: FileRecords, register: Enrolment) -> np.ndarray:
    """Each row's member's key. Rows about anyone who is not in the register are refused."""
    keys = keys_of(books, records.columns["member_id"])
    require_known(books, records, register, keys)
    return keys


def require_known(
    books: Books, records: FileRecords, register: Enrolment, keys: np.ndarray
) -> None:
    ids = records.columns["member_id"]
    known = at_keys(register.withdrawn == 0, keys, False)
    if not known.all():
        padded = {one.lstrip("0"): one for one in member_ids(books) if one.startswith("0")}
        numbers = set(stored_employments(books).payroll_number.tolist())

        def cause(row: int) -> str:
            twin = padded.get(ids[row])
            advice = lost_zeros(twin) if twin else "Import the member first."
            if ids[row] in numbers:
                advice = "It is a payroll number: check the employer, or name it with --employer."
            return f"{quoted(ids[row])} is not in the register. {advice}"

        records.table.require(known, "member_id", cause, "not-found")


def lost_zeros(twin: str) -> str:
    """Advice for an ID that matches a registered one but for its leading zeros."""
    return (
        f"Member {twin} is: Excel has probably removed the leading zeros. "
        "Export the column again, formatted as text."
    )
