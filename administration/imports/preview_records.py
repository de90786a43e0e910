"""What a preview shows of an administrator's file."""

from collections.abc import Mapping
from contextlib import nullcontext
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from administration.imports.sealing import columns_taken, in_major_units
from administration.imports.totals import by_kind, by_payer, transferred_in
from file_formats.reading.bad_rows import with_every_bad_row
from file_formats.reading.kinds.administration.bank_accounts import accounts_masked
from file_formats.reading.kinds.administration.payees import REMOVES
from file_formats.reading.kinds.administration.payroll import join_dates, read_payroll
from file_formats.reading.kinds.administration.records import FileRecords, read_records
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from file_formats.reading.tables.table import FileTable
from ledger.account_numbers import with_ibans_masked
from ledger.errors import counted
from ledger.money import Currency
from ledger.payees import DETAILS, Accounts
from ledger.rows import Rows
from ledger.years import iso_dates


class Shown(NamedTuple):
    description: str
    rows: Rows
    columns: dict[str, str]
    totals: dict[str, Decimal] | None


def shown_records(
    source: Source, kind: str, currency: Currency, options: FileOptions, headers: Mapping[str, str]
) -> Shown:
    if kind == "payroll":
        return with_every_bad_row(lambda out: _payroll(source, currency, options, headers, out))
    with accounts_masked(source) if kind == "payees" else nullcontext():
        records = with_every_bad_row(
            lambda left_out: read_records(source, kind, currency, options, headers, left_out)
        )
    table = records.table
    if kind == "payees":
        return Shown(
            with_ibans_masked(_described(table)), _payees(records), columns_taken(table), None
        )
    rows = _readable(records, currency)
    return Shown(_described(table), rows, columns_taken(table), _totals(records, currency))


def _readable(records: FileRecords, currency: Currency) -> Rows:
    layout = records.table.layout
    columns = {}
    for name, values in records.columns.items():
        if name in (*layout.dates, "birth_date"):
            columns[name] = np.where(records.given.get(name, True), iso_dates(values), "")
        elif name in layout.money:
            columns[name] = values / currency.scale
        else:
            columns[name] = values
    if "employee" in columns and "salary" in records.table and not records.gives("salary").all():
        columns["pay_given"] = records.gives("salary")  # an empty cell is not a pay of 0
    return columns


def _payees(records: FileRecords) -> Rows:
    columns, removes = records.columns, records.gives(REMOVES)
    accounts = Accounts(*(columns[name] for name in DETAILS))
    return {name: columns[name] for name in ("member_id", "role", "name")} | {
        "account": np.where(removes, "remove", accounts.masked()),
        "bic": accounts.bic,
        "share": np.where(removes, 0.0, columns["share"].astype(float)),
    }


def _totals(records: FileRecords, currency: Currency) -> dict[str, Decimal] | None:
    columns, every = records.columns, np.ones(len(records.table), bool)
    if "employee" in columns:
        return in_major_units(currency, by_payer(columns, every, every))
    if "amount" not in columns:
        return None
    added_up = by_kind if "kind" in columns else transferred_in
    return in_major_units(currency, added_up(columns, every))


def _payroll(
    source: Source,
    currency: Currency,
    options: FileOptions,
    headers: Mapping[str, str],
    left_out: np.ndarray,
) -> Shown:
    """A row for each of the file's. Without books there is no telling who is a joiner."""
    payroll = read_payroll(source, currency, options, headers, left_out)
    table = payroll.people.table
    rows = _readable(payroll.people, currency)
    if "join_date" in table or "enrolment_date" in table:
        days = join_dates(table)
        rows["join_date"] = np.where(days != 0, iso_dates(days), "")
    paying = np.searchsorted(table.row_numbers, payroll.contributions.table.row_numbers)
    for name, values in _readable(payroll.contributions, currency).items():
        if name not in rows:
            is_text = values.dtype.kind in "OU"
            rows[name] = np.full(
                len(table), "" if is_text else 0, object if is_text else values.dtype
            )
            rows[name][paying] = values
    events = payroll.events
    leaving = np.searchsorted(table.row_numbers, events.table.row_numbers)
    told = {"event": events.columns["event"], "event_date": iso_dates(events.columns["date"])}
    for name, values in told.items():
        rows[name] = np.full(len(table), "", object)
        for index, value in zip(leaving.tolist(), values.tolist(), strict=True):
            rows[name][index] = f"{rows[name][index]}, {value}".removeprefix(", ")
    totals = _totals(payroll.contributions, currency)
    return Shown(_described(table), rows, columns_taken(table), totals)


def _described(table: FileTable) -> str:
    """Where the table is, how long it is, and which header each column was read from."""
    used = ", ".join(
        name if name == header else f"{name} from {header!r}"
        for name, header in table.headers.items()
    )
    description = f"{table.place}: {counted(len(table), 'row')}; {used}"
    if table.unused_headers:
        description += f"; not used: {', '.join(table.unused_headers)}"
    return description
