"""The columns that give a bank account: an IBAN, or a UK sort code and account number."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from file_formats.reading.columns.cells import distinct
from file_formats.reading.columns.text import texts, with_zeros_as_shown
from file_formats.reading.source import Source
from file_formats.reading.tables.table import FileTable
from ledger.account_numbers import electronic, iban_faults, is_bic, masked, with_ibans_masked
from ledger.errors import Refusal
from ledger.rows import Rows, objects

ACCOUNT_COLUMNS = ("iban", "bic", "sort_code", "account_number")
_NOTHING = re.compile(r"(?i)n/?a|n\.a\.?|none|null|nil|not ?provided|[-–—]+")
_REMOVE = re.compile(r"(?i)removed?|deleted?")
_STARTS_AS_AN_IBAN = re.compile(r"(?i)(iban:? *)?[a-z]{2} ?\d\d")
_SORT_CODE = re.compile(r"\d\d([-–. ]*)\d\d\1\d\d", re.ASCII)
_LIKE_A_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[-/.]\w{1,3}[-/.]\d{4}|\d\d?/\d\d?/\d\d")
_NOT_DIGITS = re.compile(r"\D")
_AS_TEXT = "Export the column again, formatted as text"
_QUOTED = re.compile(r"""(?<!\w)(['"])(.*?)\1(?!\w)""")
_MANY_DIGITS = re.compile(r"\d(?:[ -]?\d){6,}")


def read_accounts(table: FileTable) -> tuple[Rows, np.ndarray]:
    """In electronic form. Also which rows say `remove` in place of an account."""
    cells = {name: _cells(table, name) for name in ACCOUNT_COLUMNS}
    said = {name: _where(_REMOVE.fullmatch, column) for name, column in cells.items()}
    removes = np.any(list(said.values()), axis=0)
    iban, bic, sort_code, number = (np.where(said[name], "", cells[name]) for name in cells)

    # One column may hold IBANs for some, and numbers that go with a sort code for others.
    moved = (iban == "") & _where(_STARTS_AS_AN_IBAN.match, number)
    iban, number = np.where(moved, number, iban), np.where(moved, "", number)
    if "sort_code" not in table:  # it is then some country's own form of the IBAN
        number = np.where(iban == "", number, "")
    iban = objects(map(electronic, iban.tolist()))
    _require_ibans(table, iban, moved)
    is_uk = (sort_code != "") | ((number != "") & (iban == ""))
    number = np.where(is_uk, number, "")
    if is_uk.any():
        sort_code[is_uk] = _sort_codes(table.keeping(is_uk), sort_code[is_uk])
        number[is_uk] = _account_numbers(table.keeping(is_uk), number[is_uk])
        _require_one_account(table, iban, sort_code + number)

    has_one = (iban != "") | is_uk
    column = "iban" if "iban" in table else "account_number"
    cause = "the row has no account. Give an IBAN, or a sort code and an account number."
    table.require(has_one | removes, column, f"{cause} To take a payee away, write `remove`.")
    table.require(~(has_one & removes), column, "the row gives an account, and says `remove` too.")
    bic = _bics(table, np.where(removes, "", bic))
    return dict(zip(ACCOUNT_COLUMNS, (iban, bic, sort_code, number), strict=True)), removes


def _cells(table: FileTable, column: str) -> np.ndarray:
    cells = texts(with_zeros_as_shown(table, column), column)
    return np.where(_where(_NOTHING.fullmatch, cells), "", cells)


def _where(matches: Callable[[str], object], cells: np.ndarray) -> np.ndarray:
    found = cells != ""
    found[found] = list(map(bool, map(matches, cells[found].tolist())))
    return found


def _require_ibans(table: FileTable, ibans: np.ndarray, moved: np.ndarray) -> None:
    faults = np.full(len(table), "", object)
    if (given := ibans != "").any():
        faults[given] = iban_faults(ibans[given].tolist())
    for column, rows in (("iban", ~moved), ("account_number", moved)):
        table.require(
            ~rows | (faults == ""),
            column,
            lambda row: f"{masked(ibans[row])} is not a valid IBAN: {faults[row]}.",
        )


def _sort_codes(table: FileTable, cells: np.ndarray) -> np.ndarray:
    def cause(row: int) -> str:
        cell = cells[row]
        if not cell:
            return "an account number needs its sort code. Outside the UK, give the IBAN."
        if _LIKE_A_DATE.fullmatch(cell):
            return f"this is a sort code that a spreadsheet has made a date of. {_AS_TEXT}."
        if cell.isdigit() and len(cell) < 6:
            return _too_short("a sort code", 6, cell)
        return "a sort code is six digits and not all zeros, written like 12-34-56 or 123456."

    digits = objects(_NOT_DIGITS.sub("", cell) for cell in cells.tolist())
    table.require(_where(_SORT_CODE.fullmatch, cells) & (digits != "000000"), "sort_code", cause)
    return digits


def _account_numbers(table: FileTable, cells: np.ndarray) -> np.ndarray:
    numbers = objects(cell.replace(" ", "").replace("-", "") for cell in cells.tolist())

    def cause(row: int) -> str:
        number = numbers[row]
        if not number:
            return "a sort code needs its account number."
        if number.isdigit() and len(number) < 8:
            return _too_short("an account number", 8, number)
        return f"{masked(number)} is no UK account number, which is eight digits and not all zeros."

    fine = _where(re.compile(r"(?!0+$)[0-9]{8}").fullmatch, numbers)
    table.require(fine, "account_number", cause)
    return numbers


def _too_short(what: str, digits: int, cell: str) -> str:
    """Nothing tells lost zeros from a digit that was left out, and there is no check digit."""
    return (
        f"{what} has {digits} digits, and this has {len(cell)}. A spreadsheet has probably removed "
        f"leading zeros. {_AS_TEXT}, or write the zeros in."
    )


def _require_one_account(table: FileTable, ibans: np.ndarray, in_the_uk: np.ndarray) -> None:
    """A British or Irish IBAN ends in the sort code and the account number."""
    both = (ibans != "") & (in_the_uk != "")
    both[both] = [
        not one.endswith(end) for one, end in zip(ibans[both], in_the_uk[both], strict=True)
    ]
    cause = "the IBAN is of another account than the sort code and account number. Give only one."
    table.require(~both, "iban", cause)


def _bics(table: FileTable, cells: np.ndarray) -> np.ndarray:
    different = distinct(cells.tolist())
    bics = list(map(electronic, different.cells))
    fine = different.by_row([not bic or is_bic(bic) for bic in bics], bool)
    cause = "{} is not a BIC, which has 8 or 11 characters, with a country's as the 5th and 6th."
    table.require(fine, "bic", cause)
    return different.by_row(bics, object)


@contextmanager
def accounts_masked(source: Source) -> Iterator[None]:
    """For reading a file of accounts. Messages quote cells, and a number can stand in any."""

    def in_a_cell(cell: re.Match[str]) -> str:
        if source.is_on_record(cell[2]):
            return cell[0]
        return _MANY_DIGITS.sub(lambda digits: masked(electronic(digits[0])), cell[0])

    def hidden(text: str) -> str:
        return _QUOTED.sub(in_a_cell, with_ibans_masked(text))

    try:
        yield
    except Refusal as refusal:
        raise Refusal(refusal.code, *map(hidden, refusal.lines)) from None
    finally:
        source.notes[:] = dict.fromkeys(map(hidden, source.notes))
