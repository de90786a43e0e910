"""Whom a row is about: names, and what else tells two people with one number apart."""

from collections.abc import Callable

import numpy as np

from file_formats.reading.columns.text import choices, texts
from file_formats.reading.kinds.administration.optional import filled, optional_dates
from file_formats.reading.kinds.sexes import SEX_SPELLINGS
from file_formats.reading.names import bare_name
from file_formats.reading.tables.table import FileTable
from ledger.errors import Refusal
from ledger.rows import Rows, objects

_SEX_CODES = {"male": "1", "female": "2", "": "0 3 9"}  # of ISO 5218, and SuperStream's 3


def read_sexes(table: FileTable) -> np.ndarray:
    """Programs number the sexes in different ways, so digits count only under `Sex code`."""
    spellings = SEX_SPELLINGS
    if bare_name(table.headers["sex"]) == "sexcode":
        spellings = {sex: f"{words} {_SEX_CODES[sex]}" for sex, words in spellings.items()}
    return choices(table, "sex", spellings, empty="")


def full_names(table: FileTable, *, required: bool) -> np.ndarray:
    """From a column of whole names if there is one, and otherwise from their two parts."""
    # Beside a surname, and with no other column of forenames, "Name" is the forename.
    name_is_forename = "surname" in table and "forename" not in table
    if "name" in table and not name_is_forename:
        return texts(table, "name", required=required)
    forenames = texts(table, "name" if name_is_forename else "forename")
    surnames = texts(table, "surname", required=required)
    return objects(
        f"{forename} {surname}".strip()
        for forename, surname in zip(forenames, surnames, strict=True)
    )


def read_identity(table: FileTable) -> tuple[Rows, Rows]:
    """The employer, name and date of birth, as far as the file has them, and which rows do.

    The last two are never booked, so a fault in them is no reason to refuse the file.
    """
    columns: Rows = {}
    if "employer_name" in table:
        columns["employer_name"] = texts(table, "employer_name")
    readers: dict[str, Callable[[], np.ndarray]] = {}
    if "name" in table or "surname" in table:
        readers["name"] = lambda: full_names(table, required=False)
    if "birth_date" in table:
        readers["birth_date"] = lambda: optional_dates(table, "birth_date")
    for name, read in readers.items():
        try:
            columns[name] = read()
        except Refusal as refusal:
            cause = refusal.lines[-1].removeprefix(f"{table.place}, ")
            table.source.note(f"{name} is not held against the register, because of {cause}")
    given = {
        name: filled(table, name) if name == "birth_date" else column != ""
        for name, column in columns.items()
    }
    return columns, given
