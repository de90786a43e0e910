"""An administrator's files as typed columns, checked for all that needs no books."""

from collections.abc import Callable, Mapping

import numpy as np

from file_formats.reading.bad_rows import NO_ROWS
from file_formats.reading.columns.amounts import amounts
from file_formats.reading.columns.dates import dates
from file_formats.reading.columns.numbers import whole_numbers
from file_formats.reading.columns.settling import settled
from file_formats.reading.columns.text import choices, identifiers, texts
from file_formats.reading.grids.grid import blanks
from file_formats.reading.kinds.administration import layouts
from file_formats.reading.kinds.administration.contacts import read_contacts
from file_formats.reading.kinds.administration.dependants import read_dependants
from file_formats.reading.kinds.administration.events import (
    read_events,
    with_a_date_named,
    with_dates_told_apart,
)
from file_formats.reading.kinds.administration.file_records import FileRecords as FileRecords
from file_formats.reading.kinds.administration.file_records import refusal_of_missing
from file_formats.reading.kinds.administration.optional import (
    filled,
    optional_dates,
    without_placeholders,
)
from file_formats.reading.kinds.administration.pay import read_pay
from file_formats.reading.kinds.administration.payees import read_payees
from file_formats.reading.kinds.administration.persons import full_names, read_identity, read_sexes
from file_formats.reading.kinds.administration.shares import read_shares, with_shares_told_apart
from file_formats.reading.names import bare_name
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from file_formats.reading.tables.finding import find_table
from file_formats.reading.tables.table import FileTable
from ledger.money import Currency
from ledger.rows import Rows
from ledger.years import whole_years

_LARGEST_COUNT = 100


def read_records(
    source: Source,
    kind: str,
    currency: Currency,
    options: FileOptions,
    scheme_headers: Mapping[str, str] | None = None,
    left_out: np.ndarray = NO_ROWS,
) -> FileRecords:
    """Read a file of one of the kinds in `layouts.BOOKED`, but for payroll. See `find_table`."""
    layout = layouts.BOOKED[kind]
    if layout is layouts.EVENTS:
        options, date_is = with_a_date_named(options)
        table = find_table(source, layout, options, scheme_headers, left_out)
        table = without_placeholders(with_dates_told_apart(table, date_is))
        return read_events(settled(table, currency))
    table = without_placeholders(find_table(source, layout, options, scheme_headers, left_out))
    if layout is layouts.PAYEES:
        return read_payees(settled(table, currency), left_out)
    if layout is layouts.CONTRIBUTIONS:
        table = with_shares_told_apart(table)
        _note_leavers(table)
    return _READERS[kind](settled(table, currency), currency)


def _note_leavers(table: FileTable) -> None:
    for place, title in table.unused.items():
        is_ours = (
            bare_name(title) in layouts.PAYROLL.accepted_headers(one)
            for one in layouts.LEAVING_DATES
        )
        if any(is_ours):
            table.warn(
                ~blanks(table.cells_at(place)),
                f"{title} is not read. `cdc import payroll` books leavers too.",
            )


def read_members(table: FileTable, currency: Currency, days: Rows | None = None) -> FileRecords:
    """An optional column is left out if the file lacks it, so that an update leaves it alone.

    `days` are any of its dates that have been read already.
    """
    # Imported here because it loads the books' code, which a preview of other files can spare.
    from ledger.register import JOINING_AGES, RETIREMENT_AGES

    if "surname" not in table and "name" not in table:
        raise refusal_of_missing(table, "name")
    names = full_names(table, required=True)
    columns = {
        "member_id": identifiers(table, "member_id"),
        "name": names,
    }
    for name in ("birth_date", "join_date"):
        columns[name] = days[name] if days and name in days else dates(table, name)
    joining_ages = whole_years(columns["birth_date"], columns["join_date"])
    _require_joining_ages(table, joining_ages, allowed=JOINING_AGES)
    if "sex" in table:
        columns["sex"] = read_sexes(table)
    if "salary" in table:
        columns["salary"] = _amounts_not_negative(table, "salary", currency)
    columns |= {
        name: texts(table, name) for name in ("employer", "payroll_number") if name in table
    }
    if "retirement_age" in table:
        columns["retirement_age"] = whole_numbers(
            table, "retirement_age", RETIREMENT_AGES[0], RETIREMENT_AGES[-1], empty=0
        )
    if "salary_from" in table:
        columns["salary_from"] = optional_dates(table, "salary_from")
    optional = columns.keys() - {"name", *table.layout.required}
    contact, is_read = read_contacts(table)
    given = {name: filled(table, name) for name in optional}
    return FileRecords(table, columns | contact, given | is_read)


def _require_joining_ages(table: FileTable, ages: np.ndarray, allowed: range) -> None:
    youngest = allowed[0]
    oldest = allowed[-1]
    cause = f"{{}} makes the age at joining under {youngest} or over {oldest}."
    table.require((ages >= youngest) & (ages <= oldest), "join_date", cause)


def read_contributions(table: FileTable, currency: Currency) -> FileRecords:
    """If the file lacks them, salaries are 0 and references are empty."""
    columns = {"member_id": identifiers(table, "member_id"), "date": dates(table, "date")}
    shares, about_shares = read_shares(table, currency)
    columns |= shares | {"salary": amounts(table, "salary", currency)}
    nothing_paid = (columns["employee"] == 0) & (columns["employer"] == 0)
    if nothing_paid.any():
        has_amounts = np.any([filled(table, name) for name in layouts.AMOUNTS_PAID], axis=0)
        cause = "both amounts are empty. Write 0 if nothing was paid."
        table.require(has_amounts, "employee", cause)
    columns["reference"] = texts(table, "reference")
    pay, gives_pay = read_pay(table, currency, columns["reference"])
    identity, gives_identity = read_identity(table)
    return FileRecords(table, columns | pay | identity, gives_pay | gives_identity | about_shares)


def _read_cash(table: FileTable, currency: Currency) -> FileRecords:
    """If the file lacks them, references are empty."""
    # Imported here because it loads the books' code, which a preview of other files can spare.
    from ledger.news import MoneyKind

    spellings = {MoneyKind.EXPENSE.value: "expenses cost costs", MoneyKind.RESERVE.value: ""}
    columns = {
        "date": dates(table, "date"),
        "kind": choices(table, "kind", spellings),
        "amount": amounts(table, "amount", currency, required=True),
        "reference": texts(table, "reference"),
    }
    table.warn(columns["amount"] < 0, "a negative amount is a refund: it lowers what was paid.")
    return FileRecords(table, columns)


def _read_transfers(table: FileTable, currency: Currency) -> FileRecords:
    """If the file lacks them, references are empty."""
    columns = {
        "member_id": identifiers(table, "member_id"),
        "date": dates(table, "date"),
        "amount": amounts(table, "amount", currency, required=True),
        "reference": texts(table, "reference"),
    }
    table.require(
        columns["amount"] >= 0,
        "amount",
        "{} is negative. To lower a transfer in, undo it with `cdc reverse BATCH --member ID` and "
        "import the right amount. A transfer out is the event `transfer`.",
    )
    table.warn(columns["amount"] == 0, "passed over, since the amount is 0.")
    identity, given = read_identity(table)
    return FileRecords(table, columns | identity, given).keeping(columns["amount"] > 0)


def _read_balances(table: FileTable, currency: Currency) -> FileRecords:
    """Only the columns that the file has. Which ones it needs is for the scheme's rule to say."""
    columns = {"member_id": identifiers(table, "member_id")}
    for column in table.layout.money:
        if column in table:
            columns[column] = _amounts_not_negative(table, column, currency)
    for column in table.layout.counts:
        if column in table:
            columns[column] = whole_numbers(table, column, 0, _LARGEST_COUNT, empty=0)
    return FileRecords(table, columns)


_READERS: dict[str, Callable[[FileTable, Currency], FileRecords]] = {
    layouts.MEMBERS.name: read_members,
    layouts.CONTRIBUTIONS.name: read_contributions,
    layouts.CASH.name: _read_cash,
    layouts.TRANSFERS.name: _read_transfers,
    layouts.DEPENDANTS.name: read_dependants,
    layouts.BALANCES.name: _read_balances,
}


def _amounts_not_negative(table: FileTable, column: str, currency: Currency) -> np.ndarray:
    values = amounts(table, column, currency)
    table.require(values >= 0, column, "{} is negative.")
    return values
