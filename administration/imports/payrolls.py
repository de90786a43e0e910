"""Employers' payrolls: whose file it is, and whom each of their numbers stands for."""

import re
from enum import Enum, auto
from functools import cached_property

import numpy as np

from file_formats.reading.columns.cells import distinct
from file_formats.reading.kinds.administration import layouts
from file_formats.reading.kinds.administration.records import FileRecords
from file_formats.reading.names import bare_name
from file_formats.reading.tables.table import FileTable
from ledger.batch import Batch
from ledger.books import Books
from ledger.employments import Employments, stored_employments, with_implied
from ledger.register import Enrolment
from ledger.rows import looked_up, objects
from ledger.years import month_start

_CODE = re.compile(r"\S*\d\S*")


class Numbering(Enum):
    """Whose numbers a file's IDs are, going by their header."""

    SCHEME = auto()
    PAYROLL = auto()
    UNKNOWN = auto()

    @classmethod
    def of(cls, table: FileTable) -> "Numbering":
        header = bare_name(table.headers["member_id"])
        if header.startswith("member"):
            return cls.SCHEME
        return cls.PAYROLL if header in layouts.PAYROLL_NUMBER.split() else cls.UNKNOWN


class Payrolls:
    """Everyone's employments, for questions about a file's rows. Employers are labels' codes."""

    def __init__(self, books: Books, details: Enrolment) -> None:
        self._books = books
        self._details = details
        stored = stored_employments(books)
        is_member = (details.withdrawn == 0) & ~details.is_dependant
        self.stored = stored.take(is_member[stored.member - 1])

    @cached_property
    def all(self) -> Employments:
        keys = np.arange(1, self._books.member_count + 1)
        return with_implied(self.stored, keys, self._details.employer)

    @cached_property
    def employers(self) -> list[str]:
        codes = np.union1d(self._details.employer, self.stored.employer)
        return list(self._books.names(codes[codes > 0]))

    def holders(self, numbers: np.ndarray, employers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and the highest key of those with each payroll number, or 0.

        It is looked for among its employer's numbers or, where that is 0, among everyone's.
        """
        known = self.stored.take(self.stored.payroll_number != "")
        if not len(known):
            return np.zeros(len(numbers), np.int64), np.zeros(len(numbers), np.int64)
        codes = distinct([*known.payroll_number.tolist(), *numbers.tolist()]).place_of_row
        own, wanted = np.split(codes, [len(known)])
        # Each number is listed a second time, under no employer.
        keys, own = np.tile(known.member, 2), np.tile(own, 2)
        under = np.append(known.employer, np.zeros(len(known), np.int64))

        def last_in(order: np.ndarray) -> np.ndarray:
            place = looked_up([wanted, employers], [own[order], under[order]])
            return np.where(place >= 0, keys[order][place], 0)

        rising = np.argsort(keys, kind="stable")
        return last_in(rising[::-1]), last_in(rising)

    def has_worked_for(self, keys: np.ndarray, employers: np.ndarray) -> np.ndarray:
        return looked_up([keys, employers], [self.all.member, self.all.employer]) >= 0

    def works_for(self, keys: np.ndarray, employers: np.ndarray, days: np.ndarray) -> np.ndarray:
        """Whether each member was with each employer at any time in the month of each day."""
        place, theirs = self.all.beside(keys)
        months = month_start(days)[place]
        fits = (theirs.employer == employers[place]) & (theirs.last_day >= months)
        fits &= month_start(theirs.first_day) <= months
        return np.bincount(place[fits], minlength=len(keys)) > 0

    def has_several(self, keys: np.ndarray, days: np.ndarray) -> np.ndarray:
        """Whether each member had more than one employer on each day."""
        place, theirs = self.stored.beside(keys)
        running = (theirs.first_day <= days[place]) & (theirs.last_day >= days[place])
        return np.bincount(place[running], minlength=len(keys)) > 1


def employer_names(records: FileRecords, column: str, option: str) -> np.ndarray:
    """Each row's, from its column or else from `--employer`. The two must not disagree."""
    table = records.table
    if column not in records.columns or (option and _may_hold_codes(records, column)):
        return np.full(len(table), option, object)
    names = records.columns[column]
    if not option:
        return names
    different = distinct(names.tolist())
    agrees = [bare_name(name) in ("", bare_name(option)) for name in different.cells]
    cause = f"{{}} is not {option}, whom --employer names."
    table.require(different.by_row(agrees, bool), column, cause, "conflict")
    return np.full(len(table), option, object)


def paying_employers(
    batch: Batch, records: FileRecords, payrolls: Payrolls, option: str
) -> np.ndarray:
    """The employer whom each row of contributions or events comes from, or 0."""
    table = records.table
    if not option and "employer_name" not in records.columns:
        return np.zeros(len(table), np.int64)
    known = payrolls.employers
    if (
        not option
        and _may_hold_codes(records, "employer_name")
        and not any(map(_CODE.fullmatch, known))
    ):
        if known:
            table.source.note(
                f"{table.headers['employer_name']} is not used, since it holds codes and the "
                "register has employers' names. To say whose file this is, give --employer."
            )
        return np.zeros(len(table), np.int64)
    spellings = {bare_name(name): name for name in known}
    different = distinct(employer_names(records, "employer_name", option).tolist())
    names = (
        name if name in known else spellings.get(bare_name(name), name) for name in different.cells
    )
    return batch.codes(objects(names))[different.place_of_row]


def _may_hold_codes(records: FileRecords, column: str) -> bool:
    """As a pension provider gives them to employers, and PAPDIS has them in every row."""
    header = bare_name(records.table.headers[column])
    values = set(records.columns[column].tolist()) - {""}
    return not header.endswith("name") and bool(values) and all(map(_CODE.fullmatch, values))
