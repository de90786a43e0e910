"""Columns that are read or written all at once, held against doing so cell by cell."""

import csv
import io
import re
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_files import text_file

import cdc
from file_formats.writing.sheets import Sheet, csv_text
from ledger.money import Currency
from ledger.rows import objects

TEXT = st.text("a ,\"'=+-@\t\0é", max_size=3)
ANY_CELL = TEXT | st.sampled_from(["a\nb", "\r", None, 7])


def plain_csv(header, rows):
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    for row in rows:
        writer.writerow(f"'{one}" if is_formula(one) else one for one in row)
    return text.getvalue()


def is_formula(cell):
    return isinstance(cell, str) and re.match("[-=+@\t\r]", cell.lstrip("'"))


@settings(max_examples=150, deadline=None)
@given(st.lists(st.tuples(TEXT, ANY_CELL, st.integers(-(10**15), 10**15)), max_size=4))
def test_csv_is_what_the_standard_writer_makes_of_each_cell(rows):
    first, second, cents = ([row[place] for row in rows] for place in range(3))
    columns = {"a,b": objects(first), "any": objects(second), "sum": np.array(cents, np.int64)}
    written = "".join(csv_text([Sheet(columns, ("sum",), Currency("EUR"))]))
    exact = [Decimal(amount).scaleb(-2) for amount in cents]
    assert written == plain_csv(columns, zip(first, second, exact, strict=True))
    alone = "".join(csv_text([Sheet({"only": objects(first)}, (), Currency("EUR"))]))
    assert alone == plain_csv(["only"], zip(first, strict=True))


@pytest.mark.parametrize("last", ["0.29", "0.3", "3", "1 234.50"])
def test_amounts_are_the_same_whichever_way_their_column_is_read(tmp_path, last):
    cells = ["010.08", "-0.05", "-0.00", "99999999999.99", "-12.30", last]
    lines = "".join(f"A,2023-01-25,{cell},1.00\n" for cell in cells)
    file = text_file(tmp_path, f"member_id,date,employee,employer\n{lines}")
    read = cdc.preview("contributions", file).rows.employee
    assert read.tolist() == [float(cell.replace(" ", "")) for cell in cells]
