"""The pay of a file's contributions: storing it for new rows, and correcting it for booked ones."""

import numpy as np

from administration.imports.request import Request, booked_before
from administration.imports.restoring import reversed_pay
from administration.imports.reversed_rows import Likeness, held_back
from file_formats.reading.kinds.administration.records import FileRecords
from ledger import news, pay_details
from ledger.batch import Batch
from ledger.books import Books
from ledger.rows import Rows, take

# Who paid is no matter for a correction: a file may be imported with or without `--employer`.
ABOUT_PAY = tuple(name for name in pay_details.FIELDS if name != "paid_by")
_BUT_THE_SACRIFICE = tuple(name for name in ABOUT_PAY if name != "sacrifice")
_AMOUNTS = ("pay", "yearly_salary", "sacrifice")
_LIKE_REVERSED_PAY = Likeness(equal=(*news.ORIGIN, *ABOUT_PAY), corrects=[news.ORIGIN])


def details_in(books: Books, records: FileRecords, paid_by: np.ndarray) -> Rows:
    """The details of each row, as the file has them."""
    columns, calendar = records.columns, books.calendar
    none = np.zeros(len(records.table), np.int64)
    has_period = records.gives("period_start")
    details = {
        "pay": columns["salary"],
        "pay_given": records.gives("salary").astype(np.int64),
        "yearly_salary": columns.get("annual_salary", none),
        "first_day": columns.get("period_start", none),
        "last_day": columns.get("period_end", none),
        "back_pay": columns.get("back_pay", none).astype(np.int64),
        "paid_by": paid_by,
        "sacrifice": columns.get("sacrifice", none),
    }
    if has_period.any():
        years_on = calendar.year_of(details["last_day"]) - calendar.year_of(columns["date"])
        cause = "the period ends after the scheme year that follows the row's date."
        records.table.require(~has_period | (years_on <= 1), "period_end", cause)
    return details


def differ(one: Rows, other: Rows, names: tuple[str, ...] = pay_details.FIELDS) -> np.ndarray:
    return np.logical_or.reduce([one[name] != other[name] for name in names])


def record_new(batch: Batch, rows: Rows) -> None:
    """`rows` have their details among their columns. Most need none stored."""
    special = take(rows, differ(rows, pay_details.plain_details(rows)))
    pay_details.record(batch, special, special)


def correct_pay(
    batch: Batch,
    records: FileRecords,
    request: Request,
    rows: Rows,
    repeats: np.ndarray,
    twins: Rows,
) -> tuple[np.ndarray, np.ndarray]:
    """Give booked rows the pay that their repeats now give.

    `twins` has the booked row for each of the `repeats`, and both come with their details. Returns
    which rows corrected one, and which were held back since that correction had been reversed.
    """
    stated = {name: records.gives(name)[repeats] for name in ("back_pay", "sacrifice")}
    merged = _merged(twins, take(rows, repeats), stated)
    changes = differ(merged, twins, ABOUT_PAY)
    earlier = booked_before(batch, records.table.source.sha256) if changes.any() else None
    if earlier and not request.again:
        # An old file must not undo a later correction. It is news only if it is read otherwise.
        then = pay_details.details_of(batch.books.through(earlier), twins)
        anew = _is_read_otherwise(records) & differ(merged, twins, _AMOUNTS) & ~differ(then, twins)
        records.table.warn(
            _among(repeats, changes & ~anew),
            f"the books have other details of pay, which stay, since this file was booked as batch "
            f"{earlier} already. To take the file's, add --again.",
        )
        changes &= anew
    corrected = _among(repeats, changes)
    held = np.zeros(len(repeats), bool)
    if changes.any():
        # One place for each row of the file, of which only those of corrections are looked at.
        by_row = take(twins | merged, np.cumsum(repeats) - 1)
        undone = reversed_pay(batch.books)
        held = held_back(
            batch.books, records, request, undone, by_row, corrected, _LIKE_REVERSED_PAY
        )
        corrected &= ~held
    pay_details.record(batch, take(twins, corrected[repeats]), take(merged, corrected[repeats]))
    in_sacrifice = corrected & _among(repeats, differ(merged, twins, ("sacrifice",)))
    in_pay = corrected & _among(repeats, differ(merged, twins, _BUT_THE_SACRIFICE))
    for which, what in ((in_pay, "other details of pay"), (in_sacrifice, "another sacrifice")):
        records.table.warn(which, f"booked already with {what}, which this corrects.")
    return corrected, held


def _is_read_otherwise(records: FileRecords) -> bool:
    options = records.table.options
    named = options.columns.keys() & {"salary", "annual_salary", "sacrifice", "sacrifice_flag"}
    return bool(options.sheet or named)


def _among(rows: np.ndarray, some_of_them: np.ndarray) -> np.ndarray:
    chosen = rows.copy()
    chosen[rows] = some_of_them
    return chosen


def _merged(stored: Rows, given: Rows, stated: Rows) -> Rows:
    """What the file gives, and for the rest what is stored. `stated` says where 0 means 0."""
    has_pay, has_salary = given["pay_given"] > 0, given["yearly_salary"] > 0
    # A figure that the file now gives in the other column was in the wrong one before.
    replaces_pay = has_pay | (has_salary & (given["yearly_salary"] == stored["pay"]))
    replaces_salary = has_salary | (has_pay & (given["pay"] == stored["yearly_salary"]))
    from_the_file = {
        "pay": replaces_pay,
        "pay_given": replaces_pay,
        "yearly_salary": replaces_salary,
        "first_day": given["last_day"] != 0,
        "last_day": given["last_day"] != 0,
        "paid_by": stored["paid_by"] == 0,
        **stated,
    }
    return {
        name: np.where(which, given[name], stored[name]) for name, which in from_the_file.items()
    }
