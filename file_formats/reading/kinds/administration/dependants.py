"""Members' partners: who each is, and from when to when."""

import re
from dataclasses import replace

import numpy as np

from file_formats.reading.columns.text import choices, identifiers, texts
from file_formats.reading.kinds.administration.file_records import FileRecords, without
from file_formats.reading.kinds.administration.optional import filled, optional_dates
from file_formats.reading.kinds.administration.personal_headers import OF_THE_PARTNER
from file_formats.reading.kinds.administration.persons import full_names, read_sexes
from file_formats.reading.names import bare_name
from file_formats.reading.tables.header_refusals import as_argument
from file_formats.reading.tables.table import FileTable
from ledger.errors import Refusal
from ledger.money import Currency

_NOBODY = re.compile(r"(?i)|none|no (partner|spouse|depend[ae]nt)|nil|null|n/a|[-–—]+")
_YES_OR_NO = {"yes": "y true 1 x", "no": "n false 0"}


def read_dependants(table: FileTable, currency: Currency) -> FileRecords:
    """A row that says that there is no partner has an empty `dependant_id`.

    Whether a row needs a name and a date of birth depends on whom the books know.
    """
    table = _without_the_members_details(_without_placeholders(table))
    columns = {"member_id": identifiers(table, "member_id")}
    given = {name: filled(table, name) for name in ("birth_date", "start_date", "end_date")}
    days = {name: optional_dates(table, name) for name in given}
    names = full_names(table, required=False)
    has_an_id = ~_says_nobody(texts(table, "dependant_id"))
    names[~has_an_id & _says_nobody(names)] = ""
    table.require(
        has_an_id | ((names == "") & ~given["birth_date"]),
        "dependant_id",
        "a partner needs an ID. To say that there is none, leave the name and date of birth empty.",
    )
    columns["dependant_id"] = np.full(len(table), "", object)
    if has_an_id.any():
        columns["dependant_id"][has_an_id] = identifiers(table.keeping(has_an_id), "dependant_id")
    columns |= {"name": names, "birth_date": days["birth_date"]}
    columns["sex"] = read_sexes(table) if "sex" in table else texts(table, "sex")
    columns |= days
    table.require(
        ~(given["start_date"] & given["end_date"]) | (days["start_date"] <= days["end_date"]),
        "end_date",
        "{} is before the partnership's start.",
    )
    if "in_payment" in table:
        given["in_payment"] = choices(table, "in_payment", _YES_OR_NO, empty="no") == "yes"
        columns["in_payment"] = given["in_payment"]
        cause = "{} goes only with a dependant."
        table.require(has_an_id | ~given["in_payment"], "in_payment", cause)
    return FileRecords(table, columns, given | {"name": names != "", "sex": columns["sex"] != ""})


def _without_placeholders(table: FileTable) -> FileTable:
    """A row that says `none` may well say so in these columns too."""
    columns = dict(table.columns)
    for name in {"birth_date", "sex"} & columns.keys():
        lacking = {cell for cell in set(columns[name]) if _NOBODY.fullmatch(str(cell).strip())}
        columns[name] = ["" if cell in lacking else cell for cell in columns[name]]
    return replace(table, columns=columns)


def _without_the_members_details(table: FileTable) -> FileTable:
    """Where a file describes both people, a header that says neither may be the member's."""
    plain = {header for headers in OF_THE_PARTNER.values() for header in headers.split()}
    unmarked = [
        name
        for name in OF_THE_PARTNER
        if name in table
        and bare_name(table.headers[name]) in plain
        and name not in table.options.columns
    ]
    if "name" in unmarked and all(
        one in table and one not in unmarked for one in ("forename", "surname")
    ):
        table = without(table, "name")
        unmarked.remove("name")
    if "name" in table and "name" not in unmarked:
        table = without(table, *{"forename", "surname"}.intersection(unmarked))
    unmarked = [name for name in unmarked if name in table]
    is_marked = any(name in table and name not in unmarked for name in OF_THE_PARTNER)
    if unmarked and is_marked and plain.intersection(map(bare_name, table.unused.values())):
        header = table.headers[unmarked[0]]
        raise Refusal(
            "ambiguous",
            f"{table.place}: the column {header} could be the member's or the partner's. Say "
            f"--column {unmarked[0]}={as_argument(header)} if it is the partner's, and otherwise "
            f"--ignore {as_argument(header)}.",
        )
    return table


def _says_nobody(cells: np.ndarray) -> np.ndarray:
    return np.fromiter(map(bool, map(_NOBODY.fullmatch, cells.tolist())), bool, len(cells))
