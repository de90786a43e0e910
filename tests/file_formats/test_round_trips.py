"""Any amount and any date, written in any of the usual ways, is read back as itself."""

import datetime as dt
from decimal import Decimal
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from file_formats.reading.kinds.administration.records import read_records
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from ledger.money import Currency


class Separators(NamedTuple):
    thousands: str
    decimal: str


class SignForms(NamedTuple):
    positive: str
    negative: str


SEPARATORS = [
    Separators("", "."),
    Separators(",", "."),
    Separators(".", ","),
    Separators(" ", ","),
    Separators("\u202f", ","),
    Separators("", ","),
    Separators("'", "."),
]
SIGN_FORMS = [
    SignForms("{}", "-{}"),
    SignForms("{}", "({})"),
    SignForms("€{}", "-€{}"),
    SignForms("€ {}", "€ -{}"),
    SignForms("{} €", "−{} €"),
    SignForms("EUR {}", "(EUR {})"),
    SignForms("+{}", "{}-"),
]
DATE_FORMATS = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y%m%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d-%m-%Y",
    "%d-%b-%Y",
    "%d %B %Y",
    "%B %d, %Y",
    "%A, %d %B %Y",
    "%Y-%m-%dT%H:%M:%S",
    "%m/%d/%Y %I:%M %p",
    "%d/%m/%y",
    "%d-%b-%y",
]


def written_amount(cents, separators, forms):
    english = f"{Decimal(abs(cents)) / 100:,.2f}"
    digits = english.translate(str.maketrans({",": separators.thousands, ".": separators.decimal}))
    form = forms.negative if cents < 0 else forms.positive
    return form.format(digits)


def read_cash(rows):
    """The columns of a cash file with these pairs of a date and an amount."""
    content = "date;kind;amount\n" + "".join(f"{date};expense;{amount}\n" for date, amount in rows)
    source = Source("cash.csv", content.encode())
    options = FileOptions(two_digit_years_from=1940)
    return read_records(source, "cash", Currency("EUR"), options).columns


def read_amounts(cells):
    return read_cash(("2024-01-01", cell) for cell in cells)["amount"].tolist()


def read_dates(cells):
    return read_cash((cell, 1) for cell in cells)["date"].astype("datetime64[D]").tolist()


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.lists(st.integers(-(10**14), 10**14), min_size=1, max_size=5))
def test_amounts_round_trip_through_every_spelling(amounts):
    for separators in SEPARATORS:
        for forms in SIGN_FORMS:
            cells = [written_amount(cents, separators, forms) for cents in amounts]
            assert read_amounts(cells) == amounts


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.lists(st.dates(dt.date(1940, 1, 1), dt.date(2039, 12, 31)), max_size=5))
def test_dates_round_trip_through_every_spelling(dates):
    dates = [*dates, dt.date(2024, 3, 25)]  # which settles the order
    for date_format in DATE_FORMATS:
        assert read_dates(date.strftime(date_format) for date in dates) == dates
    excel_numbers = [(date - dt.date(1899, 12, 30)).days for date in dates]
    assert read_dates(excel_numbers) == dates
