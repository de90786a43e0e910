"""Turning a member's details, as users give them, into the fields of the register."""

import datetime as dt

import numpy as np

from ledger.batch import Batch
from ledger.errors import Refusal
from ledger.register import SEXES
from ledger.rows import Rows
from ledger.years import NEVER, date_of, given_day, stamps, whole_years

OPTIONAL_FIELDS = ("sex", "salary", "employer", "retirement_age")
_YEARS = range(1800, 2400)  # as for the dates in a file


def day_of_change(date: dt.date | str) -> int:
    """The day from which a new salary or employer counts, as an argument gives it."""
    day = given_day(date, "The date of the change")
    if date_of(day).year not in _YEARS:
        cause = f"The date of the change, {date}, is not from {_YEARS[0]} to {_YEARS[-1]}."
        raise Refusal("bad-argument", cause)
    return day


def register_rows(batch: Batch, details: Rows) -> Rows:
    """`details` has `birth_date` and `join_date` as days, and any of the optional fields."""
    births, joined = details["birth_date"], details["join_date"]
    rows = {
        "birth_year": stamps(births) // 10000,
        "age_origin": batch.books.calendar.age_origin(births),
        "joined": joined,
        "join_age": np.where(joined == NEVER, 0, whole_years(births, joined)),
        "withdrawn": np.zeros(len(births), np.int64),
    }
    rows |= {name: details[name] for name in OPTIONAL_FIELDS if name in details}
    if "sex" in rows:
        rows["sex"] = np.select([rows["sex"] == sex for sex in SEXES], range(len(SEXES)))
    if "employer" in rows:
        rows["employer"] = batch.codes(rows["employer"])
    return rows
