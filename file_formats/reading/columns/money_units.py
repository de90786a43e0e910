"""The unit of a column of money, as its header, the title and its cells' formats give it."""

import re
import unicodedata
from decimal import Decimal

import numpy as np

from file_formats.reading.tables.headings import heading_of
from file_formats.reading.tables.table import FileTable
from ledger.errors import Refusal
from ledger.money import Currency

# What is written at home for currencies that English knows only by their codes.
_LOCAL_SIGNS = {
    "CHF": ("Fr", "Fr.", "SFr", "SFr."),
    "CZK": ("Kč",),
    "DKK": ("kr", "kr."),
    "NOK": ("kr", "kr."),
    "PLN": ("zł",),
    "SEK": ("kr", "kr."),
}
_BARE_DIGITS = re.compile(r"[-+]?\d{1,18}")
_DECIMALS = re.compile(r"[.,]\d\d?(?!\d)")
_LARGE = 1000  # for one member's contribution, unless it is in cents
_IN_A_YEAR = {"": 1, "year": 1, "quarter": 4, "month": 12}
_SAID = {"units": 0, "cents": -2}
_UNITS = {-2: "hundredths", 3: "thousands", 6: "millions"}


def signs_of(currency: Currency) -> set[str]:
    """All that may stand for a currency: for Canada's dollar, CAD, cad, CA$ and $."""
    from babel.numbers import get_currency_symbol

    signs = {currency.code, currency.code.lower(), *_LOCAL_SIGNS.get(currency.code, ())}
    for locale in ("en_US", "en_GB", "en_CA"):
        symbol = unicodedata.normalize("NFKC", get_currency_symbol(currency.code, locale))
        signs.add(symbol)
        # "Sc" is Unicode's category for the signs of currencies.
        signs.update(character for character in symbol if unicodedata.category(character) == "Sc")
    return signs


def multiplier_of(table: FileTable, column: str, currency: Currency) -> Decimal:
    """What turns the column's numbers into the amounts that are wanted.

    Refuses a column that says that it holds something else: rates, or another currency.
    """
    header = table.headers[column]
    heading = heading_of(header)
    title = heading_of(table.stated_unit)

    def refusal(cause: str) -> Refusal:
        return Refusal("bad-file", f"{table.place}, column {header}: {cause}")

    if heading.is_rate and not _stands_beside_its_rate(table, column):
        advice = f"Name the column of amounts with --column {column}=HEADER, or reword this header."
        raise refusal(f"it holds rates, which are not money. {advice}")
    if heading.is_cumulative:
        table.source.note(f"{header} is read as it stands, though it is headed as a total to date.")
    for named in heading.currencies or title.currencies:
        if named not in signs_of(currency):
            origin = "header" if heading.currencies else "title"
            raise refusal(f"the {origin} says {named}, but the scheme is in {currency.code}.")

    is_scaled = _check_formats(table, column, currency)
    has_own_unit = heading.exponent or heading.currencies
    exponent = heading.exponent if has_own_unit else title.exponent
    multiplier = Decimal(1)
    if table.options.amounts_in == "cents" and not exponent:
        _require_bare_digits(table, column)
        table.source.uses("amounts_in")
        multiplier = multiplier.scaleb(-2)
    elif table.options.amounts_in and exponent != _SAID[table.options.amounts_in]:
        raise refusal(f"the file says {_UNITS[exponent]}, which contradicts --amounts-in.")
    elif is_scaled.any():
        if exponent and not is_scaled.all():
            raise refusal("only some cells are shown scaled. Give them all one format.")
        table.source.note(f"{header} is shown scaled, and is read in full, as it is stored.")
    elif exponent:
        origin = "header" if has_own_unit else "title"
        table.source.note(f"{header} is read in {_UNITS[exponent]}, as the {origin} says.")
        multiplier = multiplier.scaleb(exponent)

    if column in table.layout.yearly:
        if heading.per not in _IN_A_YEAR:
            raise refusal(
                f"{column} is yearly, and a year has no whole number of weeks. Convert it."
            )
        if (times := _IN_A_YEAR[heading.per]) > 1:
            table.source.note(
                f"{header} is for a {heading.per}, so {column} is {times} times that."
            )
            multiplier *= times
    return multiplier


def _stands_beside_its_rate(table: FileTable, column: str) -> bool:
    """`RegPctSalaryEmployee Contribution` is an amount, beside `Employee Contribution Percentage`.

    The user must have named it, and its header must have no sign for a rate.
    """
    if column not in table.options.columns or "%" in table.headers[column]:
        return False
    accepted = table.layout.accepted_headers(column)
    if heading_of(table.headers[column]).name in accepted:
        return False
    others = map(heading_of, table.unused_headers)
    return any(other.is_rate and other.name in accepted for other in others)


def _require_bare_digits(table: FileTable, column: str) -> None:
    has_mark = [
        not cell.is_integer() if isinstance(cell, float) else bool(_DECIMALS.search(str(cell)))
        for cell in table.columns[column]
    ]
    cause = "{} has decimals, which contradicts --amounts-in cents."
    table.require(~np.array(has_mark, bool), column, cause, "ambiguous")


def require_a_known_unit(table: FileTable, currency: Currency) -> None:
    """Files for machines often leave out the decimal mark, and nothing in them says so."""
    columns = [one for one in table.layout.shares if one in table]
    if table.grid.sheet or not currency.decimals or not columns:
        return
    if any(heading_of(text).exponent for text in (table.stated_unit, *table.headers.values())):
        return
    first_rows = [str(cell).strip() for one in columns for cell in table.columns[one][:1000]]
    cells = [cell for cell in first_rows if cell.strip("0")]
    if not cells or not all(map(_BARE_DIGITS.fullmatch, cells)):
        return
    is_padded = any(cell.lstrip("+-").startswith("00") for cell in cells)
    are_large = 2 * sum(abs(int(cell)) >= _LARGE for cell in cells) > len(cells)
    if not is_padded and not (table.has_record_types and are_large):
        return
    if table.options.amounts_in is None:
        raise Refusal(
            "ambiguous",
            f"{table.place}: no amount has a decimal mark, so {cells[0]!r} could be in cents. "
            "Give --amounts-in cents or --amounts-in units.",
        )
    table.source.uses("amounts_in")


def _check_formats(table: FileTable, column: str, currency: Currency) -> np.ndarray:
    """Refuse cells that show a percentage or another currency. Gives which are shown scaled.

    Cells with nothing in them, or 0, are the same in any format, and go along with the others.
    """
    is_scaled = np.zeros(len(table), bool)
    formats = table.formats(column)
    if not formats:
        return is_scaled
    is_nothing = np.array([not cell for cell in table.columns[column]], bool)
    for shown, rows in formats.items():
        fine = ~rows | is_nothing
        code = shown.code.partition(";")[0]
        advice = f"If it is an amount in {currency.code}, format it as a number."
        if shown.has_percent_sign:
            table.require(fine, column, f"{{}} is shown as a percentage ({code}). {advice}")
        if shown.currency and shown.currency not in signs_of(currency):
            table.require(fine, column, f"{{}} is shown in {shown.currency} ({code}). {advice}")
        if shown.is_scaled:
            is_scaled |= rows
    return is_scaled | is_nothing if is_scaled.any() else is_scaled
