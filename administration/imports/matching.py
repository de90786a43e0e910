"""Finding the booked row that each row of a file repeats."""

from collections.abc import Sequence

import numpy as np

from file_formats.reading.columns.cells import distinct
from ledger.rows import Rows, groups, looked_up, size


class Matching:
    """Pairs a file's rows with booked ones. A file may hold equal rows, so each pairs only once."""

    def __init__(self, booked: Rows, rows: Rows) -> None:
        self.booked, self.rows = dict(booked), dict(rows)
        self.twin = np.full(size(rows), -1)  # each row's place among the booked ones
        if "reference" in rows and "reference" in booked:  # as numbers, which can be sorted quickly
            codes = distinct(booked["reference"].tolist() + rows["reference"].tolist()).place_of_row
            self.booked["reference"], self.rows["reference"] = np.split(codes, [size(booked)])

    @property
    def paired(self) -> np.ndarray:
        return self.twin >= 0

    def pair(self, names: Sequence[str], among: np.ndarray | None = None) -> None:
        """Pair more rows: those that agree in these columns with a booked one that is free."""
        free = np.ones(size(self.booked), bool) if among is None else among.copy()
        free[self.twin[self.paired]] = False
        known, wanted = np.flatnonzero(free), np.flatnonzero(~self.paired)
        if not len(known) or not len(wanted):
            return
        columns = (np.append(self.booked[name][known], self.rows[name][wanted]) for name in names)
        of_known, of_wanted = np.split(groups(*columns)[0], [len(known)])
        found = looked_up([of_wanted, ranks(of_wanted)], [of_known, ranks(of_known)])
        self.twin[wanted[found >= 0]] = known[found[found >= 0]]

    def alike(
        self, names: Sequence[str], which: np.ndarray, among: np.ndarray | None = None
    ) -> np.ndarray:
        """For some rows, the place of any booked one that agrees in these columns. Else -1."""
        places = np.full(len(self.twin), -1)
        known = np.arange(size(self.booked)) if among is None else np.flatnonzero(among)
        if len(known) and which.any():
            wanted = [self.rows[name][which] for name in names]
            found = looked_up(wanted, [self.booked[name][known] for name in names])
            places[which] = np.where(found >= 0, known[found], -1)
        return places

    def repeats_an_earlier_row(self, names: Sequence[str]) -> np.ndarray:
        group, first = groups(*(self.rows[name] for name in names))
        return first[group] != np.arange(len(group))


def ranks(numbers: np.ndarray) -> np.ndarray:
    """How many equal numbers come before each."""
    order = np.argsort(numbers, kind="stable")
    in_order = numbers[order]
    found = np.empty(len(numbers), np.int64)
    found[order] = np.arange(len(numbers)) - np.searchsorted(in_order, in_order)
    return found
