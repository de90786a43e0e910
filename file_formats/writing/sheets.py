"""Tables on their way out: as DataFrames, CSV or .xlsx. Users' text never becomes a formula.

A table comes in parts, each a `Sheet` with the same columns, so that a long one need not be in
memory all at once.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from file_formats.writing.csv_lines import all_escaped, csv_lines
from file_formats.writing.workbooks import money_format, new_workbook, write_cell
from ledger.errors import Refusal
from ledger.files import FilePath, escaped, replacing
from ledger.money import Currency
from ledger.rows import Rows, joined, objects

if TYPE_CHECKING:
    import pandas as pd

_MOST_XLSX_ROWS = 1_048_576
_COLUMN_WIDTH = 16  # characters
_NAME_COLUMN_WIDTH = 28


@dataclass(frozen=True)
class Sheet:
    """Some rows of a table. The columns named in `money` are in minor units."""

    columns: Rows
    money: tuple[str, ...]
    currency: Currency

    def in_major_units(self) -> Rows:
        """All the columns, with money as floats."""
        scale = self.currency.scale
        return {
            name: cells / scale if name in self.money else cells
            for name, cells in self.columns.items()
        }


def frame(parts: Iterable[Sheet]) -> "pd.DataFrame":
    """The table as a DataFrame. Money comes as floats, each the nearest to its exact amount.

    A float does not say how many decimals its currency has, so `attrs["decimals"]` does.
    """
    import pandas as pd

    rows = []
    attributes = {}
    for part in parts:
        rows.append(part.in_major_units())
        attributes["decimals"] = part.currency.decimals
    table = pd.DataFrame(joined(rows))
    table.attrs.update(attributes)
    return table


def csv_text(parts: Iterable[Sheet]) -> Iterator[str]:
    """The table as CSV: a piece of text for each part, with the header in the first."""
    for number, part in enumerate(parts):
        header = csv_lines([[name] for name in part.columns]) if number == 0 else ""
        yield header + csv_lines([_csv_cells(part, name) for name in part.columns])


def _csv_cells(part: Sheet, column: str) -> list[Any]:
    cells = part.columns[column]
    if column in part.money:
        with_all_decimals = f"{{:.{part.currency.decimals}f}}"
        amounts, places = np.unique(cells, return_inverse=True)  # many are alike, or 0
        texts = map(with_all_decimals.format, (amounts / part.currency.scale).tolist())
        return list(objects(texts)[places].tolist())
    if cells.dtype == object:
        return all_escaped(cells.tolist())
    return _with_blanks(cells)


def _with_blanks(cells: np.ndarray) -> list[Any]:
    """NaN stands for a figure that a row does not have."""
    if cells.dtype.kind == "f" and (lacking := np.isnan(cells)).any():
        cells = np.where(lacking, "", cells.astype(object))
    return list(cells.tolist())


def write_table(parts: Iterable[Sheet], path: FilePath, name: str) -> Path:
    """Save the table as .csv or .xlsx, by the ending of `path`. `name` is for the sheet's tab."""
    ending = Path(path).suffix.lower()
    if ending == ".csv":
        _write_csv(parts, path)
    elif ending == ".xlsx":
        _write_xlsx(parts, path, name)
    else:
        raise Refusal("bad-argument", f"{path} must end in .csv or .xlsx.")
    return Path(path)


def write_frame(table: "pd.DataFrame", path: FilePath, name: str) -> Path:
    """Save a DataFrame as `write_table` does, with its numbers as they are."""
    columns = {column: table[column].to_numpy(object) for column in table}
    return write_table([Sheet(columns, money=(), currency=Currency(""))], path, name)


def _write_csv(parts: Iterable[Sheet], path: FilePath) -> None:
    # The byte order mark tells Excel that this is UTF-8.
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as file:
        file.writelines(csv_text(parts))


def _write_xlsx(parts: Iterable[Sheet], path: FilePath, name: str) -> None:
    with new_workbook(path) as workbook:
        worksheet = workbook.add_worksheet(name)
        row = 0  # the last one written. The header's is 0
        for part in parts:
            if row == 0:
                _write_header(workbook, worksheet, part)
            columns = map(_with_blanks, part.in_major_units().values())
            for values in zip(*columns, strict=True):
                row += 1
                _write_row(worksheet, row, values)


def _write_header(workbook: Any, worksheet: Any, part: Sheet) -> None:
    """The header's row, and each column's width and format."""
    money_style = workbook.add_format({"num_format": money_format(part.currency.decimals)})
    for place, column in enumerate(part.columns):
        width = _NAME_COLUMN_WIDTH if column == "name" else _COLUMN_WIDTH
        style = money_style if column in part.money else None
        worksheet.set_column(place, place, width, style)
    worksheet.write_row(0, 0, list(part.columns), workbook.add_format({"bold": True}))
    worksheet.freeze_panes(1, 0)


def _write_row(worksheet: Any, row: int, values: tuple[Any, ...]) -> None:
    if row >= _MOST_XLSX_ROWS:
        raise Refusal("too-large", f"A sheet holds only {_MOST_XLSX_ROWS:,} rows. Export to .csv.")
    for place, value in enumerate(values):
        if isinstance(value, str) and value.startswith("'"):
            # Our reader would take an apostrophe before a formula sign for an escape, and drop it.
            value = escaped(value)
        write_cell(worksheet, row, place, value)
