"""A table as it was found in a file, and the means to refuse its rows or warn about them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from file_formats.reading.bad_rows import NO_ROWS, BadRows, FailedCheck
from file_formats.reading.grids.grid import Cell, Grid
from file_formats.reading.grids.number_formats import NumberFormat
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from file_formats.reading.tables.layout import Layout
from ledger.errors import Code, Refusal, first_few

_LONGEST_QUOTED = 60  # characters


class Total(NamedTuple):
    """A row that seems to add up others, in their own columns."""

    row_number: int
    is_sure: bool  # that it is no data. Otherwise it is a total only if it agrees
    is_of_all: bool = False  # it says so, and cannot be a subtotal
    is_phrase: bool = False  # its label has several words, as an ID seldom has


class Statement(NamedTuple):
    """A trailer or a footer that counts rows or adds them up, wherever it puts the figures."""

    row_number: int
    figures: tuple[Cell, ...]
    is_trailer: bool = False


@dataclass(frozen=True, kw_only=True)
class FileTable:
    """The cells of the columns that were found, under our names for them, and not yet read."""

    source: Source
    options: FileOptions
    layout: Layout
    grid: Grid  # all of it, with the rows and columns that are not part of the table
    columns: Mapping[str, list[Cell]]
    headers: Mapping[str, str]  # as the file has them
    row_numbers: np.ndarray  # as an editor shows them
    unused_headers: tuple[str, ...] = ()
    places: Mapping[str, int] = field(default_factory=dict)  # of `columns` among the grid's
    # By place, the headers of the columns that are neither used nor ignored by the user.
    unused: Mapping[int, str] = field(default_factory=dict)
    stated_unit: str = ""  # of all amounts, in the words of the title
    given_once: str = ""  # the column that --date or the title stands in for
    has_record_types: bool = False  # in the grid's first column
    hidden_rows: np.ndarray = field(default_factory=lambda: NO_ROWS)  # numbers, kept or not
    # Until they have been checked and taken off. Totals are among the rows, statements are not.
    totals: tuple[Total, ...] = ()
    statements: tuple[Statement, ...] = ()

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    @property
    def place(self) -> str:
        """The file and sheet, for a message."""
        return self.grid.place(self.source.name)

    @property
    def key_column(self) -> str:
        """The first required column that the file has, which every row of data fills."""
        return next(column for column in self.layout.required if column in self.places)

    def cells_at(self, place: int) -> list[Cell]:
        """The table's rows in any column of the grid, used or not."""
        cells = self.grid.columns[place]
        indexes = np.searchsorted(self.grid.row_numbers, self.row_numbers)
        if len(indexes) and (np.diff(indexes) == 1).all():
            return cells[indexes[0] : indexes[-1] + 1]
        return list(map(cells.__getitem__, indexes.tolist()))

    def grid_row(self, index: int) -> list[Cell]:
        """All the grid's cells in one of the table's rows."""
        return self.grid.row(int(np.searchsorted(self.grid.row_numbers, self.row_numbers[index])))

    def formats(self, column: str) -> dict[NumberFormat, np.ndarray]:
        """The number formats in a column, each with a mask of its rows. Text has none."""
        return self.formats_at(self.places[column]) if column in self.places else {}

    def formats_at(self, place: int) -> dict[NumberFormat, np.ndarray]:
        found = self.grid.appearance.formats_in(self.grid.first_column + place, self.row_numbers)
        if not found:
            return {}
        is_typed = np.array([not isinstance(cell, str) for cell in self.cells_at(place)], bool)
        return {shown: rows & is_typed for shown, rows in found.items() if (rows & is_typed).any()}

    def with_rows(self, row_numbers: np.ndarray) -> "FileTable":
        """The same columns of the file, in any other rows of its grid."""
        moved = replace(self, row_numbers=row_numbers)
        columns = {column: moved.cells_at(place) for column, place in self.places.items()}
        return replace(moved, columns=columns)

    def keeping(self, rows: np.ndarray) -> "FileTable":
        """The table with only the rows that a mask selects."""
        if rows.all():
            return self
        kept = np.flatnonzero(rows).tolist()
        columns = {name: [cells[index] for index in kept] for name, cells in self.columns.items()}
        return replace(self, columns=columns, row_numbers=self.row_numbers[rows])

    def refusal(self, index: int, column: str, cause: str, code: Code = "bad-file") -> Refusal:
        """A refusal that names one row, and the column if the file has it."""
        place = f"{self.place}, row {self.row_numbers[index]}"
        if column in self.headers:
            origin = "dated by" if column == self.given_once else "column"
            place += f", {origin} {self.headers[column]}"
        return Refusal(code, f"{place}: {cause}")

    def require(
        self,
        fine: np.ndarray,
        column: str,
        cause: str | Callable[[int], str],
        code: Code = "bad-file",
    ) -> None:
        """Refuse the rows that are not fine.

        `{}` in the cause stands for the cell. A function gives the cause from the row's index.
        """
        wrong = np.flatnonzero(~fine)
        if not len(wrong):
            return

        def refusal_of(nth: int) -> Refusal:
            index = int(wrong[nth])
            if not isinstance(cause, str):
                return self.refusal(index, column, cause(index), code)
            cell = quoted(self.columns[column][index]) if column in self else ""
            return self.refusal(index, column, cause.replace("{}", cell), code)

        if code == "ambiguous":  # a doubt about the column, which one row shows as well as all
            raise refusal_of(0)
        check = FailedCheck(self.row_numbers[wrong], lambda nth: refusal_of(nth).message)
        raise BadRows(code, check)

    def warn(self, rows: np.ndarray, text: str) -> None:
        """Note something about the rows that a mask selects, if there are any."""
        if rows.any():
            self.source.note(f"row {first_few(np.unique(self.row_numbers[rows]))}: {text}")


def quoted(cell: Cell) -> str:
    """A cell for a message: in quotes, and cut short if it is long."""
    text = str(cell).strip()
    if len(text) > _LONGEST_QUOTED:
        text = text[: _LONGEST_QUOTED - 3] + "..."
    return repr(text)
