"""Two ways to get through a long column quickly: each distinct cell once, or all as one text."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from file_formats.reading.grids.grid import Cell


class DistinctCells(NamedTuple):
    """A column's different cells, in the order in which they first appear."""

    cells: list[Cell]
    place_of_row: np.ndarray  # each row's place among them

    def by_row(self, values: Sequence[Any], dtype: type) -> np.ndarray:
        """Spread one value for each distinct cell over the rows."""
        return np.array(values, dtype)[self.place_of_row]

    def first_row(self, place: int) -> int:
        """The index of the first row that holds one of the cells."""
        return int(np.argmax(self.place_of_row == place))


def distinct(cells: list[Cell]) -> DistinctCells:
    """A column by its different cells, so that each need be parsed only once."""
    places = dict.fromkeys(cells, 0)
    if len(places) == 1:  # as the dates or references of a month's file often are
        return DistinctCells(list(places), np.zeros(len(cells), np.int64))
    places.update(zip(places, range(len(places)), strict=True))
    place_of_row = np.fromiter(map(places.__getitem__, cells), np.int64, len(cells))
    return DistinctCells(list(places), place_of_row)


def as_lines(cells: list[Cell]) -> str | None:
    """The cells as lines, each with its line end, so that one search checks them all.

    None unless there are some, and each is text of one line.
    """
    try:
        lines = "\n".join(cells) + "\n"
    except TypeError:
        return None
    return lines if lines.count("\n") == len(cells) else None
