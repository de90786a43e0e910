"""A payroll file, whose rows tell of joiners, pay, contributions and leavers at once."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from file_formats.reading.bad_rows import NO_ROWS
from file_formats.reading.columns.amounts import amounts
from file_formats.reading.columns.settling import settled
from file_formats.reading.columns.text import identifiers, texts
from file_formats.reading.kinds.administration import layouts
from file_formats.reading.kinds.administration.contacts import read_contacts
from file_formats.reading.kinds.administration.events import MAY_HAVE_LEFT, read_leavings
from file_formats.reading.kinds.administration.file_records import FileRecords, renamed, without
from file_formats.reading.kinds.administration.optional import (
    filled,
    optional_dates,
    without_placeholders,
)
from file_formats.reading.kinds.administration.persons import read_identity
from file_formats.reading.kinds.administration.records import read_contributions, read_members
from file_formats.reading.kinds.administration.shares import with_shares_told_apart
from file_formats.reading.names import bare_name
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from file_formats.reading.tables.finding import find_table
from file_formats.reading.tables.glances import looks_like_date
from file_formats.reading.tables.header_refusals import as_argument
from file_formats.reading.tables.headings import heading_of
from file_formats.reading.tables.table import FileTable
from ledger.money import Currency

# PAPDIS's event codes for an automatic enrolment, an opt-in, and a voluntary or contractual one.
_ENROLMENTS = ("1", "2", "3", "4")
_SAYS_JOINING = re.compile(r"\b(join\w*|enrol\w*|opt(ed)? in|entry)\b(?!.*\b(comm|letter|issued))")


@dataclass(frozen=True)
class PayrollRecords:
    """Who is new is for the books to say, so joiners are read later, by `read_joiners`."""

    people: FileRecords  # every row: its ID, and what else says whose it is
    contributions: FileRecords
    events: FileRecords
    in_scheme: np.ndarray  # of `people`: the rows that pay something, or tell of joining


def read_payroll(
    source: Source,
    currency: Currency,
    options: FileOptions,
    scheme_headers: Mapping[str, str] | None = None,
    left_out: np.ndarray = NO_ROWS,
) -> PayrollRecords:
    """For the arguments see `find_table`."""
    table = find_table(source, layouts.PAYROLL, options, scheme_headers, left_out)
    is_any_event = bare_name(table.headers.get("enrolment_date", "")) == "eventdate"
    if is_any_event and "enrolment_code" not in table and "enrolment_date" not in options.columns:
        table = without(table, "enrolment_date")
    table = settled(with_shares_told_apart(without_placeholders(table)), currency)
    identity, given = read_identity(table)
    contact, is_read = read_contacts(table)
    ids = {"member_id": identifiers(table, "member_id")}
    people = FileRecords(table, ids | identity | contact, given | is_read)

    events = read_leavings(table)
    events.given[MAY_HAVE_LEFT] = np.ones(len(events.table), bool)
    paid = [name for name in layouts.AMOUNTS_PAID if name in table]
    pays = np.any([amounts(table, name, currency) != 0 for name in paid], axis=0)
    has_amounts = np.any([filled(table, name) for name in paid], axis=0)
    has_event = np.isin(table.row_numbers, events.table.row_numbers)
    table.warn(~has_amounts & ~has_event, "the amounts are empty, so no contribution is booked.")
    contributions = read_contributions(table.keeping(has_amounts), currency)

    # Without its code, a date of enrolment may be only that of an assessment.
    in_scheme = pays | _have_joined(table) | (_are_enrolments(table) & ("enrolment_code" in table))
    contributions = _without_idle_rows(contributions, events, pays[has_amounts])
    return PayrollRecords(people, contributions, events, in_scheme)


def _without_idle_rows(records: FileRecords, events: FileRecords, pays: np.ndarray) -> FileRecords:
    """Payroll goes on listing the pay of someone who has opted out, which must earn nothing."""
    if pays.all() or not len(events.table):
        return records
    place = np.searchsorted(events.table.row_numbers, records.table.row_numbers)
    place = np.minimum(place, len(events.table) - 1)
    has_left = events.table.row_numbers[place] == records.table.row_numbers
    has_left &= events.columns["date"][place] <= records.columns["date"]
    return records.keeping(pays | ~has_left)


def _have_joined(table: FileTable) -> np.ndarray:
    """Which rows have a date of joining the scheme, and not just the employer."""
    is_hiring = bare_name(table.headers.get("join_date", "")) in layouts.HEADERS_OF_HIRING
    return filled(table, "join_date") & (not is_hiring)


def _are_enrolments(table: FileTable) -> np.ndarray:
    if "enrolment_code" not in table:
        return filled(table, "enrolment_date")
    return filled(table, "enrolment_date") & np.isin(texts(table, "enrolment_code"), _ENROLMENTS)


def join_dates(table: FileTable) -> np.ndarray:
    """The day of joining the scheme, or else of enrolment, or else of hiring, or else 0."""
    enrolled = _are_enrolments(table) & ~_have_joined(table)
    days = optional_dates(table, "join_date")
    days[enrolled] = optional_dates(table.keeping(enrolled), "enrolment_date")
    return days


def _warn_of_other_join_dates(joiners: FileTable) -> None:
    """A day of hiring only stands in for the day of joining, which the file may have elsewhere."""
    if "join_date" in joiners.options.columns:
        return
    by_hiring = ~_have_joined(joiners) & ~_are_enrolments(joiners)
    for place, title in joiners.unused.items():
        if "join_date" in joiners and _SAYS_JOINING.search(heading_of(title).words):
            is_dated = np.array(list(map(looks_like_date, joiners.cells_at(place))), bool)
            joiners.warn(
                by_hiring & is_dated,
                f"joins on the {joiners.headers['join_date']}. If {title} is the day of joining "
                f"the scheme, give --column enrolment_date={as_argument(title)}.",
            )


def read_joiners(payroll: PayrollRecords, rows: np.ndarray, currency: Currency) -> FileRecords:
    """Some of the file's rows as a file of members, without their employer."""
    people = payroll.people.keeping(rows)
    table = people.table
    has = {
        "name": filled(table, "name") | filled(table, "surname"),
        "birth_date": filled(table, "birth_date"),
        "join_date": filled(table, "join_date") | _are_enrolments(table),
    }
    for column, fine in has.items():
        how = f"fill it in, name its column with --column {column}=HEADER"
        how += " (or surname=HEADER and forename=HEADER)" * (column == "name")
        cause = (
            f"{{}} is not in the register, and the row has no {column}. If this is a joiner, "
            f"{how}, or import them as a member first."
        )
        table.require(fine, "member_id", cause, "not-found")

    _warn_of_other_join_dates(table)
    # Other rows may show how the dates are written, so they were read with all of those.
    read = {"join_date": join_dates(payroll.people.table)[rows]}
    if "birth_date" in people.columns:
        read["birth_date"] = people.columns["birth_date"]
    table = without(table, "employee", "employer", "salary")
    if "annual_salary" in table:
        table = renamed(table, "annual_salary", "salary")
    if "join_date" not in table:
        table = renamed(table, "enrolment_date", "join_date")
    return read_members(replace(table, layout=layouts.MEMBERS), currency, read)
