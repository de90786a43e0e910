"""Holding one column's numbers against those of others, without reading any as money."""

from decimal import Decimal
from itertools import combinations

import numpy as np

from file_formats.reading.columns.cells import distinct
from file_formats.reading.columns.number_spellings import number_readings
from file_formats.reading.grids.grid import Cell
from file_formats.reading.tables.glances import looks_like_date, looks_like_number

MOST_ADDED = 10  # columns, among which those that make up a total are looked for
UNIT = 10_000  # what 1 is among plain values
_CENT = UNIT // 100


def plain_values(cells: list[Cell]) -> np.ndarray | None:
    """A column's numbers in ten-thousandths, only to compare it with others. None if it has none.

    Other cells count as 0, and a doubtful decimal mark is a point.
    """
    different = distinct(cells)
    values = []
    for cell in different.cells:
        read = number_readings(cell)
        is_amount = read.unit != "%" and (not read.unit or looks_like_number(cell))
        value = next(iter(read.by_mark.values()), Decimal(0)) if is_amount else Decimal(0)
        fits = abs(value) < 10**12 and not (value and looks_like_date(cell))
        values.append(round(value * UNIT) if fits else 0)
    return different.by_row(values, np.int64) if any(values) else None


def is_a_sum(target: np.ndarray, some_of: list[np.ndarray], any_of: list[np.ndarray]) -> bool:
    """Whether in every row it is the sum of the same columns, one at least from `some_of`.

    A program that rounds a total by itself can be a cent out for each further column.
    """
    columns = [*some_of, *any_of][:MOST_ADDED]
    sums = [int(column.sum()) for column in columns]
    wanted = int(target.sum())

    def add_up(chosen: tuple[int, ...]) -> bool:
        rounding = (len(chosen) - 1) * _CENT
        if abs(sum(sums[nth] for nth in chosen) - wanted) > rounding * len(target):
            return False
        return bool((np.abs(sum(columns[nth] for nth in chosen) - target) <= rounding).all())

    return any(
        chosen[0] < len(some_of) and add_up(chosen)
        for count in range(1, len(columns) + 1)
        for chosen in combinations(range(len(columns)), count)
    )


def is_a_percentage(rates: np.ndarray, part: np.ndarray, whole: np.ndarray) -> bool:
    """Whether in every row the part is that many percent of the whole, but for rounding."""
    return bool((np.abs(whole * (rates / UNIT / 100) - part) <= 2 * _CENT).all())
