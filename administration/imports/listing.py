"""Who is who in a file of members, which may list one person twice, or two under one number."""

from dataclasses import dataclass, replace

import numpy as np

from administration.dependants.joining import require_able_to_join
from administration.imports.names import are_other_names
from administration.imports.payrolls import Numbering, Payrolls, employer_names
from administration.imports.whose import by_payroll_number
from file_formats.reading.columns.cells import distinct
from file_formats.reading.kinds.administration.records import FileRecords
from ledger.batch import Batch
from ledger.contacts import CONTACT_FIELDS
from ledger.errors import first_few
from ledger.register import People, at_keys, keys_of, member_ids
from ledger.rows import groups, objects, summed
from ledger.years import NEVER, iso_dates

_BY_EMPLOYER = ("employer", "payroll_number", "salary", "salary_from", "join_date")


@dataclass(frozen=True)
class Listing:
    """A file of members. Its `member_id` is the scheme's, even if the file has payroll's."""

    records: FileRecords  # with one join date and one salary for all of a member's rows
    keys: np.ndarray  # 0 for new members
    employers: np.ndarray  # a label's code, or 0
    started: np.ndarray  # each row's own join date
    earliest: np.ndarray  # the first row about the same member
    opens_a_job: np.ndarray  # whether it is the first row about its member and employer
    as_given: FileRecords  # with each row's own salary
    adds_up: np.ndarray  # whether the member's salary is the sum of several rows'

    @property
    def is_first(self) -> np.ndarray:
        return self.earliest == np.arange(len(self.earliest))


def listing_of(
    batch: Batch, records: FileRecords, payrolls: Payrolls, known: People, employer: str
) -> Listing:
    if employer:
        names = employer_names(records, "employer", employer)
        records = _with(records, "employer", names, names != "")
    employers = np.zeros(len(records.table), np.int64)
    if "employer" in records.columns:
        employers = batch.codes(records.columns["employer"])
    records, keys = _identified(batch, records, payrolls, known, employers)
    person = distinct(records.columns["member_id"].tolist()).place_of_row
    earliest, of_the_job = _earliest(person), _earliest(person, employers)
    _require_consistent(records, earliest, of_the_job)
    opens_a_job = of_the_job == np.arange(len(person))
    started = records.columns["join_date"]
    as_given, adds_up = records, np.zeros(len(person), bool)
    if (of_the_job != earliest).any():
        records = _as_one_member(records, person, opens_a_job, payrolls.stored.has_salaries(keys))
        own = as_given.columns.get("salary", np.zeros(len(person), np.int64))
        adds_up = (own > 0) & (own < records.columns.get("salary", 0))
    return Listing(records, keys, employers, started, earliest, opens_a_job, as_given, adds_up)


def _with(records: FileRecords, name: str, column: np.ndarray, given: np.ndarray) -> FileRecords:
    return replace(
        records, columns=records.columns | {name: column}, given=records.given | {name: given}
    )


def _earliest(*keys: np.ndarray) -> np.ndarray:
    group, first = groups(*keys)
    return first[group]


def _identified(
    batch: Batch, records: FileRecords, payrolls: Payrolls, known: People, employers: np.ndarray
) -> tuple[FileRecords, np.ndarray]:
    """The file with the scheme's IDs, and their keys."""
    books, table = batch.books, records.table
    numbers = records.columns["member_id"]
    ids, keys = numbers.copy(), keys_of(books, numbers)
    numbering = Numbering.SCHEME if "payroll_number" in table else Numbering.of(table)
    if numbering is not Numbering.SCHEME:
        by_id, keys = keys, by_payroll_number(books, records, payrolls, employers, keys)
        if (keys != by_id).any():
            ids[keys != by_id] = member_ids(books)[keys[keys != by_id] - 1]

    strangers = are_strangers(records, known, keys)
    if numbering is Numbering.PAYROLL:
        apart = strangers & (employers > 0)
        apart &= ~payrolls.has_worked_for(keys, employers) & ~payrolls.has_worked_for(
            keys, 0 * keys
        )
        apart |= (keys == 0) & _share_a_number(records, employers)
        if apart.any():
            pairs = zip(records.columns["employer"][apart], numbers[apart], strict=True)
            ids[apart] = objects(f"{employer}:{number}" for employer, number in pairs)
            keys[apart] = keys_of(books, ids[apart])
            strangers = are_strangers(records, known, keys)
            records = _with(records, "payroll_number", np.where(apart, numbers, ""), apart)
            table.warn(
                apart,
                "another employer's member has this number, so this one is registered as "
                f"{first_few(dict.fromkeys(ids[apart]))}. Files under these numbers must now name "
                "their employer.",
            )
    require_able_to_join(books, records, keys, known)
    table.require(
        ~strangers,
        "member_id",
        "member {} is registered with another name and another birth_date, so this seems to be "
        "someone else, and --update does not overwrite them. Give this person an ID of their own, "
        "with their employer and payroll_number. If both details were wrong, see `cdc correct`.",
        "conflict",
    )
    return replace(records, columns=records.columns | {"member_id": ids}), keys


def are_strangers(records: FileRecords, known: People, keys: np.ndarray) -> np.ndarray:
    """Which rows have neither the name nor the date of birth of the member with their ID."""
    names, births = (at_keys(column, keys, "") for column in known)
    differs = (births != "") & (births != iso_dates(records.columns["birth_date"]))
    differs[differs] = are_other_names(records.columns["name"][differs], names[differs])
    return differs


def _share_a_number(records: FileRecords, employers: np.ndarray) -> np.ndarray:
    """Which rows have the ID of an earlier one that is about another employer's person."""
    columns = records.columns
    first = _earliest(distinct(columns["member_id"].tolist()).place_of_row)
    differs = (employers != employers[first]) & (employers > 0) & (employers[first] > 0)
    differs &= columns["birth_date"] != columns["birth_date"][first]
    differs[differs] = are_other_names(columns["name"][differs], columns["name"][first][differs])
    return differs


def _require_consistent(records: FileRecords, earliest: np.ndarray, of_the_job: np.ndarray) -> None:
    """A payroll export has a member's details beside each pay period. Other repeats are refused."""
    table = records.table
    is_repeat = of_the_job != np.arange(len(table))
    if not is_repeat.any() and (earliest == of_the_job).all():
        return
    for name, column in records.columns.items():
        if name in CONTACT_FIELDS:  # people move
            continue
        agrees = column == column[of_the_job if name in _BY_EMPLOYER else earliest]
        if name == "employer":
            agrees = records.gives(name) == records.gives(name)[earliest]
        cause = f"member {{}} stands in an earlier row with another {name}."
        table.require(agrees, "member_id", cause, "conflict")
    # A row that equals the earlier one even in the columns that we do not read is a mistake.
    lines = np.searchsorted(table.grid.row_numbers, table.row_numbers)
    for cells in table.grid.columns:
        column = objects(cells)[lines]
        is_repeat &= column == column[of_the_job]
    table.require(~is_repeat, "member_id", "member {} is repeated.", "conflict")


def _as_one_member(
    records: FileRecords, person: np.ndarray, opens_a_job: np.ndarray, by_job: np.ndarray
) -> FileRecords:
    """A member with two employers joined with the first, and has one salary in the register."""
    columns, count = records.columns, len(person)

    def highest(column: np.ndarray, among: np.ndarray) -> np.ndarray:
        found = np.full(count, np.iinfo(np.int64).min + 1)
        np.maximum.at(found, person[among], column[among])
        return found[person]

    joined = -highest(-columns["join_date"], opens_a_job)
    records = replace(records, columns=columns | {"join_date": joined})
    if "salary" not in columns:
        return records
    salary, counts = columns["salary"], opens_a_job & records.gives("salary")
    salaries = np.bincount(person[counts], minlength=count)[person]
    total = summed(person[counts], salary[counts], count)[person]
    alike = (salaries > 0) & ~by_job & (highest(salary, counts) == -highest(-salary, counts))
    several = counts & (salaries > 1)
    records.table.warn(
        several & ~alike, "the member's salary is the sum of those of their employers."
    )
    records.table.warn(
        several & alike & (salary > 0),
        "each employer has the same salary for the member, which is taken once, as their whole "
        "salary. If each pays that much, give the sum in both rows.",
    )
    records = _with(
        records, "salary", np.where(alike, highest(salary, counts), total), salaries > 0
    )
    if "salary_from" in columns:
        latest = highest(columns["salary_from"], records.gives("salary_from"))
        records = _with(
            records, "salary_from", np.where(latest > -NEVER, latest, 0), latest > -NEVER
        )
    return records
