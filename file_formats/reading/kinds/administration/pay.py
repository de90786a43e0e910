"""What a file of contributions says of pay: how much, for which period, and if it is back pay."""

import re
from dataclasses import replace

import numpy as np

from file_formats.reading.columns.amounts import amounts
from file_formats.reading.columns.cells import distinct
from file_formats.reading.columns.comparing import plain_values
from file_formats.reading.columns.dates import with_ends_of_ranges
from file_formats.reading.columns.text import choices, texts
from file_formats.reading.kinds.administration.optional import filled, optional_dates
from file_formats.reading.names import bare_name
from file_formats.reading.tables.header_refusals import as_argument
from file_formats.reading.tables.headings import heading_of
from file_formats.reading.tables.table import FileTable
from ledger.money import Currency
from ledger.rows import Rows
from ledger.years import whole_years

BACK_PAY_BY_REFERENCE = "back_pay_by_reference"  # among `given`: no cell says so itself

_YES_OR_NO = {"yes": "y true t 1 x ja oui backpay arrears", "no": "n false f 0 000 nein nee non"}
_SAYS_BACK_PAY = re.compile(r"(?i)(?<![a-z])(back[\W_]?pay|arrears[\W_]of[\W_]pay)(?![a-z])")
_SAYS_PENSIONABLE = re.compile(r"(?<!non )\b(pensionable|pension (pay|earnings))\b")
_SAMPLE_ROWS = 200
_AMOUNT = re.compile(r"[2-9]|1[\d.,]")


def read_pay(table: FileTable, currency: Currency, references: np.ndarray) -> tuple[Rows, Rows]:
    """The columns about pay that the file has, and for each which rows give it."""
    columns: Rows = {}
    given = {"salary": filled(table, "salary")}
    _note_unread_pay(table)
    if "annual_salary" in table:
        columns["annual_salary"] = amounts(table, "annual_salary", currency)
        table.require(columns["annual_salary"] >= 0, "annual_salary", "{} is negative.")
        given["annual_salary"] = columns["annual_salary"] > 0
    if period := _with_period(table):
        for name in ("period_start", "period_end"):
            columns[name], given[name] = optional_dates(period, name), filled(period, name)
        _require_periods(period, columns, given)
        given["period_end"] = given["period_start"]
    answers, by_reference = _back_pay(table, references)
    back_pay, stated = (answers == "yes") | by_reference, (answers != "") | by_reference
    if stated.any() or "back_pay" in table:
        columns["back_pay"], given["back_pay"] = back_pay, stated
        given[BACK_PAY_BY_REFERENCE] = by_reference
    return columns, given


def _note_unread_pay(table: FileTable) -> None:
    """Without pay the register's salary counts, so a column that may be the pay is pointed out."""
    if "salary" in table:
        return
    for place, title in table.unused.items():
        heading = heading_of(title)
        is_of_the_period = not (heading.is_rate or heading.is_cumulative or heading.per == "year")
        may_be_pay = is_of_the_period and _SAYS_PENSIONABLE.search(heading.words)
        if may_be_pay and plain_values(table.cells_at(place)[:_SAMPLE_ROWS]) is not None:
            table.source.note(
                f"no pay is read. If {title} is the period's pensionable pay, give --column "
                f"salary={as_argument(title)}."
            )


def _with_period(table: FileTable) -> FileTable | None:
    """The table with both ends of the period, if it has them. Its date can be the second."""
    table = with_ends_of_ranges(table, "date", first="period_start", last="period_end")
    date_is_an_end = bare_name(table.headers["date"]) in table.layout.accepted_headers("period_end")
    if "period_start" in table and "period_end" not in table and date_is_an_end:
        cells = np.array(table.columns["date"], object)
        cells[~filled(table, "period_start")] = ""
        columns = {**table.columns, "period_end": cells.tolist()}
        headers = {**table.headers, "period_end": table.headers["date"]}
        return replace(table, columns=columns, headers=headers)
    for one, other in (("period_start", "period_end"), ("period_end", "period_start")):
        if one in table and other not in table:
            table.source.note(f"{table.headers[one]} is not used, since there is no {other}.")
    return table if "period_start" in table and "period_end" in table else None


def _require_periods(table: FileTable, columns: Rows, given: Rows) -> None:
    first, last = columns["period_start"], columns["period_end"]
    cause = "the cell is empty. A period needs both its start and its end."
    table.require(given["period_start"] | ~given["period_end"], "period_start", cause)
    table.require(given["period_end"] | ~given["period_start"], "period_end", cause)
    table.require(first <= last, "period_end", "{} is before the period's start.")
    cause = "{} makes the period longer than a year. Split the row."
    table.require(whole_years(first, last) < 1, "period_end", cause)


def _back_pay(table: FileTable, references: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's answer in the column, and which rows without one say so in their reference."""
    answers = np.full(len(table), "", object)
    if "back_pay" in table:
        if any(map(_AMOUNT.search, set(texts(table, "back_pay")))):
            table.source.note(
                f"{table.headers['back_pay']} is not used, since it holds amounts and not yes or "
                "no. Back pay for an earlier period needs a row of its own."
            )
        else:
            answers = choices(table, "back_pay", _YES_OR_NO, empty="")
    if "reference" not in table:
        return answers, np.zeros(len(table), bool)
    different = distinct(references.tolist())
    says_so = [bool(_SAYS_BACK_PAY.search(str(one))) for one in different.cells]
    return answers, different.by_row(says_so, bool) & (answers == "")
