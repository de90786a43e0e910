"""To whom members' money goes: each payee's role, name and account, and nominees' shares."""

import re
from fractions import Fraction

import numpy as np

from file_formats.reading.columns.cells import distinct
from file_formats.reading.columns.checks import require_no_spreadsheet_errors
from file_formats.reading.columns.text import choices, identifiers, texts, with_zeros_as_shown
from file_formats.reading.grids.grid import blanks
from file_formats.reading.kinds.administration.bank_accounts import ACCOUNT_COLUMNS, read_accounts
from file_formats.reading.kinds.administration.file_records import (
    FileRecords,
    refusal_of_missing,
    without,
)
from file_formats.reading.kinds.administration.nominees import Written, division, written_share
from file_formats.reading.kinds.administration.optional import filled
from file_formats.reading.kinds.administration.persons import full_names
from file_formats.reading.names import bare_name
from file_formats.reading.tables.headings import heading_of
from file_formats.reading.tables.table import FileTable
from ledger.rows import groups

NOMINEE = "nominee"
REMOVES = "removes"
_ROLES = {
    "member": "own self ownaccount memberaccount membersaccount pensioner retiree employee "
    "survivor",
    NOMINEE: "nominees nominated nomination nominatedbeneficiary beneficiary beneficiaries "
    "deathbeneficiary expressionofwish",
    "estate": "executor executors executrix personalrepresentative personalrepresentatives "
    "legalpersonalrepresentative lpr administratorofestate estateaccount",
    "scheme": "receivingscheme newscheme transfer transferout transferscheme pensionscheme "
    "provider receivingprovider",
}
_SAYS_WHEN = re.compile(r"\b(effective|valid|(start|end|from|to) date|date (from|to)|until)\b")


def read_payees(table: FileTable, left_out: np.ndarray) -> FileRecords:
    """`share` is an exact fraction. A row that `removes` its role's payees has no account.

    `left_out` are the numbers of the rows that are refused already.
    """
    if "iban" not in table and "account_number" not in table:
        raise refusal_of_missing(table, "iban", "In the UK, sort_code and account_number will do.")
    if "name" not in table and "surname" not in table:
        raise refusal_of_missing(table, "name")
    if "name" in table and bare_name(table.headers["name"]) != "name":
        table = without(table, "forename", "surname")  # which are then the member's
    ids = identifiers(table, "member_id")
    accounts, removes = read_accounts(table)
    names = full_names(table, required=False)
    cause = "the cell is empty. A bank needs the name of the account's holder."
    table.require(removes | (names != ""), "name" if "name" in table else "surname", cause)
    columns = {"member_id": ids, "role": _roles(table), "name": names, **accounts}
    records = FileRecords(table, columns, {REMOVES: removes})
    _require_each_once(records)
    columns["share"] = _shares(records, left_out)
    _warn_of_dates(table)
    return records


def _roles(table: FileTable) -> np.ndarray:
    roles = choices(table, "role", _ROLES, empty="")
    headers = (table.headers.get(name, "") for name in ("name", "surname", "iban"))
    lists_nominees = any(bare_name(header).startswith("nomin") for header in headers)
    by_default = np.where(filled(table, "share") | lists_nominees, NOMINEE, "member")
    return np.where(roles == "", by_default.astype(object), roles)


def _require_each_once(records: FileRecords) -> None:
    """A member's, estate's or scheme's row may be repeated, but a nominee's would count twice."""
    table, columns = records.table, records.columns
    member, role = (_codes(columns[name]) for name in ("member_id", "role"))
    group, first = groups(member, role)
    if len(first) == len(table):
        return
    same, first_same = groups(group, *(_codes(columns[one]) for one in ("name", *ACCOUNT_COLUMNS)))
    is_nominee = columns["role"] == NOMINEE
    table.require(
        is_nominee | (same == same[first[group]]),
        "member_id",
        lambda row: (
            f"row {table.row_numbers[first[group[row]]]} gives this member another payee with the "
            f"role {columns['role'][row]}. There can be only one. Nominees need a role or a share."
        ),
    )
    table.require(
        ~is_nominee | (first_same[same] == np.arange(len(table))),
        "member_id",
        lambda row: f"this nominee stands in row {table.row_numbers[first_same[same[row]]]} too.",
    )


def _codes(column: np.ndarray) -> np.ndarray:
    return distinct(column.tolist()).place_of_row


def _shares(records: FileRecords, left_out: np.ndarray) -> np.ndarray:
    table, ids = records.table, records.columns["member_id"]
    is_nominee = (records.columns["role"] == NOMINEE) & ~records.gives(REMOVES)
    written = _written(records, is_nominee)
    shares = np.full(len(table), Fraction(1), object)
    # Where one of a member's rows is refused already, the others cannot add up.
    refused = set(texts(with_zeros_as_shown(table.with_rows(left_out), "member_id"), "member_id"))
    rows_of: dict[str, list[int]] = {}
    for row in np.flatnonzero(is_nominee).tolist():
        if ids[row] not in refused:
            rows_of.setdefault(ids[row], []).append(row)

    causes, rounded = np.full(len(table), "", object), np.zeros(len(table), bool)
    for member, rows in rows_of.items():
        given = tuple(written[row] for row in rows if row in written)
        if len(given) == len(rows):
            shares[rows], rounded[rows] = found = division(given)
            if (total := sum(found.shares)) != 1:
                causes[rows] = (
                    f"the shares of member {member}'s nominees add up to {float(100 * total):.10g}"
                    "%, and not to 100%. List all of their nominees."
                )
        elif len(rows) > 1:
            causes[rows] = f"member {member} has {len(rows)} nominees, so each needs a share."
    table.require(causes == "", "share", causes.__getitem__)
    table.warn(rounded, "these shares add up only as the fractions that they round, such as 1/3.")
    return shares


def _written(records: FileRecords, is_nominee: np.ndarray) -> dict[int, Written]:
    """By the index of each row that has a share."""
    table = records.table
    rows = np.flatnonzero(filled(table, "share") & ~records.gives(REMOVES))
    if not len(rows):
        return {}
    require_no_spreadsheet_errors(table, "share")
    different = distinct([table.columns["share"][row] for row in rows.tolist()])
    read = list(map(written_share, different.cells))

    def require(fine: list[bool], among: np.ndarray, cause: str) -> None:
        is_wrong = np.zeros(len(table), bool)
        is_wrong[rows] = ~different.by_row(fine, bool)
        table.require(~(is_wrong & among), "share", cause)

    cause = "{} is not a share above 0. Write it like 0.6, 60, 60% or 1/3."
    require([one is not None and one.number > 0 for one in read], is_nominee, cause)
    say_nothing = [
        str(cell).strip().lower() in ("-", "n/a") if one is None else _is_all_or_nothing(one)
        for cell, one in zip(different.cells, read, strict=True)
    ]
    require(say_nothing, ~is_nominee, "{} is a share, which only a nominee can have.")
    pairs = zip(rows.tolist(), different.place_of_row.tolist(), strict=True)
    return {row: share for row, place in pairs if (share := read[place])}


def _is_all_or_nothing(share: Written) -> bool:
    return division((share,)).shares[0] in (0, 1)


def _warn_of_dates(table: FileTable) -> None:
    for place, title in table.unused.items():
        if _SAYS_WHEN.search(heading_of(title).words):
            table.warn(
                ~blanks(table.cells_at(place)),
                f"{title} is not read. A payee counts from this import on, until the next.",
            )
