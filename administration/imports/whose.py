"""Whom each row of a file of news is about, where two employers can use one number."""

from dataclasses import dataclass

import numpy as np

from administration.dependants.persons import IS_NO_MEMBER
from administration.imports.keys import require_known
from administration.imports.names import are_other_names, could_be_short_for, words
from administration.imports.payrolls import Numbering, Payrolls, paying_employers
from administration.imports.request import Request, booked_before
from file_formats.reading.kinds.administration.records import FileRecords
from file_formats.reading.tables.table import quoted
from ledger import schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.register import Enrolment, at_keys, keys_of, member_id_of, people
from ledger.relations import has_dependants, persons_of
from ledger.status import Event
from ledger.years import iso_dates

_NAME_THE_EMPLOYER = "Name the employer, with --employer or a column employer_name."


@dataclass(frozen=True)
class Whose:
    """Each row's member and employer."""

    keys: np.ndarray
    employers: np.ndarray  # a label's code, or 0 if the file names none
    off_record: np.ndarray  # where the member is on record with other employers only
    payrolls: Payrolls

    def at(self, indexes: np.ndarray) -> "Whose":
        own = (self.keys[indexes], self.employers[indexes], self.off_record[indexes])
        return Whose(*own, self.payrolls)

    def warn_if_off_record(self, records: FileRecords, booked: np.ndarray) -> None:
        records.table.warn(
            booked & self.off_record,
            "booked, though this employer is not on record for the member. See `cdc correct` with "
            "--employer for a move, or with --add-employer for a second one.",
        )


def whose_rows(batch: Batch, records: FileRecords, details: Enrolment, request: Request) -> Whose:
    """Rows that could go to the wrong person are refused."""
    books, table = batch.books, records.table
    payrolls = Payrolls(books, details)
    employers = paying_employers(batch, records, payrolls, request.employer)
    keys = _keys(books, records, details, payrolls, employers)
    require_known(books, records, details, keys)

    off_record = (employers > 0) & (details.employer[keys - 1] > 0)
    if off_record.any():
        off_record &= ~payrolls.has_worked_for(keys, employers)
    # A file that has been booked has found its members, whatever was corrected or moved since.
    earlier = booked_before(batch, table.source.sha256)
    if earlier and not (request.employer or table.options.sheet):
        _require_the_same_members(books, records, payrolls, keys, earlier)
    else:
        confirmed = _hold_against_people(books, records, keys)
        if Numbering.of(table) is Numbering.PAYROLL:
            table.require(
                ~off_record | confirmed,
                "member_id",
                lambda row: (
                    f"{quoted(records.columns['member_id'][row])} is no payroll number of "
                    f"{batch.name(employers[row])}, but a member who works for "
                    f"{batch.name(details.employer[keys[row] - 1])}. If this is someone else, "
                    "import them as a member first. If not, see `cdc correct` with --employer or "
                    "--add-employer."
                ),
                "conflict",
            )
    return Whose(keys, employers, off_record, payrolls)


def _require_the_same_members(
    books: Books, records: FileRecords, payrolls: Payrolls, keys: np.ndarray, earlier: int
) -> None:
    """A file that was booked with `--employer` can mean other people without it."""
    holders = payrolls.holders(records.columns["member_id"], np.zeros_like(keys))
    if not holders[0].any():
        return
    tables = (schema.contributions, schema.events, schema.transfers, schema.employments)
    booked = np.concatenate([books.read(one, [earlier], ["member"])["member"] for one in tables])
    records.table.require(
        np.isin(keys, booked) | ~np.isin(holders, booked).any(axis=0),
        "member_id",
        f"batch {earlier} booked this file with {{}} as a payroll number. {_NAME_THE_EMPLOYER}",
        "conflict",
    )


def _keys(
    books: Books,
    records: FileRecords,
    details: Enrolment,
    payrolls: Payrolls,
    employers: np.ndarray,
) -> np.ndarray:
    table, ids = records.table, records.columns["member_id"]
    by_id = keys_of(books, ids)
    by_id[at_keys(details.withdrawn > 0, by_id, False)] = 0
    # The only news that there can be of a dependant is their death.
    is_unfit = at_keys(details.is_dependant, by_id, False)
    if "event" in records.columns:
        is_unfit &= records.columns["event"] != Event.DIE.value
    by_id[is_unfit] = 0
    keys = by_payroll_number(books, records, payrolls, employers, by_id)
    advice = "If they have joined, import them as a member first."
    if "event" in records.columns:
        advice = "Their only event is `die`. A separation is an end_date in a file of dependants."
    table.require(~is_unfit | (keys > 0), "member_id", f"{{}} {IS_NO_MEMBER}. {advice}", "conflict")
    if Numbering.of(table) is Numbering.SCHEME:
        table.warn(
            (by_id > 0) & (keys != by_id),
            "taken for this employer's payroll number, though it is another member's ID too.",
        )
    return persons_of(books, keys) if at_keys(details.is_dependant, keys, False).any() else keys


def by_payroll_number(
    books: Books, records: FileRecords, payrolls: Payrolls, employers: np.ndarray, by_id: np.ndarray
) -> np.ndarray:
    """The key of whoever has each row's ID as a payroll number, and otherwise `by_id`."""
    table, ids = records.table, records.columns["member_id"]
    named = employers > 0
    if Numbering.of(table) is Numbering.SCHEME and not named.any():
        return by_id
    lowest, highest = payrolls.holders(ids, employers)
    counts = (lowest > 0) & (named | (Numbering.of(table) is not Numbering.SCHEME))
    rival = np.where((lowest == highest) & (by_id > 0) & ~named, by_id, highest)

    def cause(row: int) -> str:
        one, other = (member_id_of(books, int(keys[row])) for keys in (lowest, rival))
        return f"{quoted(ids[row])} fits both member {one} and member {other}. {_NAME_THE_EMPLOYER}"

    table.require(~counts | (rival == lowest), "member_id", cause, "conflict")
    return np.where(counts, lowest, by_id)


def _hold_against_people(books: Books, records: FileRecords, keys: np.ndarray) -> np.ndarray:
    """Use any names and dates of birth in the file. Returns the rows that they bear out."""
    table, columns = records.table, records.columns
    confirmed = np.zeros(len(table), bool)
    if columns.keys().isdisjoint(("name", "birth_date")):
        return confirmed
    everyone = people(books)
    names, births = everyone.names[keys - 1], everyone.births[keys - 1]
    advice = "Check the ID and the employer, or mend the register with `cdc correct`."
    if "birth_date" in columns:
        confirmed = records.gives("birth_date") & (births != "")
        table.require(
            ~confirmed | (births == iso_dates(columns["birth_date"])),
            "member_id",
            f"member {{}} is registered with another date of birth. {advice}",
            "conflict",
        )
    if "name" in columns:
        given = columns["name"]
        differs = are_other_names(given, names)
        confirmed = confirmed | (records.gives("name") & (names != "") & ~differs)
        pairs = zip(given[differs], names[differs], strict=True)
        differs[differs] = [not could_be_short_for(*pair) for pair in pairs]
        if differs.any():
            taken = set(map(words, everyone.names.tolist()))
            is_anothers = differs.copy()
            is_anothers[differs] = [words(name) in taken for name in given[differs]]
            whose = "member's, or a dependant's" if has_dependants(books) else "member's"
            cause = f"the name beside {{}} is another {whose}. {advice}"
            table.require(~is_anothers, "member_id", cause, "conflict")
            table.warn(differs, "the register has another name for this member. Check the ID.")
    return confirmed
