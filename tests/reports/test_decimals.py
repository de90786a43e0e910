"""A currency's decimals are those of the books, whatever the installed Babel says."""

import re
import zipfile
from decimal import Decimal
from xml.etree import ElementTree

import pytest
from babel import Locale, localedata, numbers
from helpers import Plan, refused, write_csv

import cdc
from ledger.money import Currency
from reports.rendering.locales import LocaleFormats

SPREADSHEET = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"


@pytest.mark.slow
def test_every_locale_shows_the_decimals_of_the_books():
    """Babel has 2 decimals for the euro. It writes the expected text from an edited pattern."""
    for name in localedata.locale_identifiers():
        usual = Locale.parse(name).currency_formats["standard"].pattern
        for decimals, fraction in ((0, "0"), (2, "0.00"), (3, "0.000")):
            formats = LocaleFormats(name, Currency("EUR", decimals))
            pattern = usual.replace("0.00", fraction)
            for minor in (0, 1, 123456789012, -123456789012):
                amount = Decimal(minor).scaleb(-decimals)
                expected = numbers.format_currency(
                    amount, "EUR", pattern, locale=name, currency_digits=False
                )
                # Where apostrophes group the digits, Babel takes them for quotes and loses some.
                shown = formats.money(amount).replace("'", "")
                assert shown == expected.replace("'", "").replace("-", "−"), name


@pytest.mark.parametrize(
    ("locale", "currency", "amount", "expected"),
    [
        ("en_GB", Currency("JPY", 2), "-1234.50", "−JP¥1,234.50"),
        ("de_DE", Currency("KWD", 0), "1234", "1.234\u00a0KWD"),
        ("en_IN", Currency("INR", 3), "12345678.901", "₹1,23,45,678.901"),
    ],
)
def test_amounts_are_written_as_members_write_them(locale, currency, amount, expected):
    assert LocaleFormats(locale, currency).money(Decimal(amount)) == expected


def books_with(folder, currency, paid):
    plan = Plan(folder, "individual", currency=currency)
    plan.members(A=40)
    plan.book("contributions", ("A", "2023-12-31", paid, 0))
    plan.value(2023, 0.0)
    return plan


def formats_of(workbook, value):
    """The number formats of the cells that hold a value."""
    with zipfile.ZipFile(workbook) as archive:
        styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
        sheets = [archive.read(name) for name in archive.namelist() if "worksheets/sheet" in name]
    codes = {"3": "#,##0", "4": "#,##0.00"}  # built into the file format
    for own in styles.iter(f"{SPREADSHEET}numFmt"):
        codes[own.get("numFmtId")] = own.get("formatCode")
    by_style = [codes.get(style.get("numFmtId")) for style in styles.find(f"{SPREADSHEET}cellXfs")]
    return {
        by_style[int(cell.get("s", 0))]
        for sheet in sheets
        for cell in ElementTree.fromstring(sheet).iter(f"{SPREADSHEET}c")
        if cell.findtext(f"{SPREADSHEET}v") == value
    }


@pytest.mark.parametrize(
    ("currency", "decimals", "paid", "shown", "number_format"),
    [
        ("JPY", 0, "4801", "4,801", "#,##0"),
        ("EUR", 2, "4801.25", "4,801.25", "#,##0.00"),
        ("KWD", 3, "4801.125", "4,801.125", "#,##0.000"),
    ],
)
def test_a_babel_with_other_decimals_changes_nothing_that_is_read_or_shown(
    tmp_path, monkeypatch, currency, decimals, paid, shown, number_format
):
    plan = books_with(tmp_path, currency, paid)
    monkeypatch.setattr(numbers, "get_currency_precision", lambda code: 1)

    cdc.write_statements(plan.db, 2023, tmp_path)
    report = cdc.write_report(plan.db, 2023, tmp_path / "report.html")
    for page in (tmp_path / "statement-2023-A.html", report):
        text = page.read_text(encoding="utf-8")
        # The report's headline is rounded to the unit on purpose.
        assert set(re.findall(r"4,801(?:\.\d+)?", text)) <= {shown, "4,801"}
        assert f"{shown}<" in text
    workbook = cdc.write_report(plan.db, 2023, tmp_path / "report.xlsx")
    assert formats_of(workbook, paid) == {number_format}
    cdc.write_export(plan.db, "members", tmp_path / "members.xlsx")
    assert formats_of(tmp_path / "members.xlsx", paid) == {number_format}
    assert cdc.export(plan.db, "members").attrs["decimals"] == decimals

    plan.book("contributions", ("A", "2024-01-31", paid, 0))
    assert cdc.status(plan.db).contributions == Decimal(paid)
    with refused("bad-file", "row 2"):
        plan.book("contributions", ("A", "2024-02-29", f"0.{'0' * decimals}1", 0))


def test_a_preview_takes_the_decimals_of_existing_books(tmp_path):
    header = "member_id,date,employee,employer"
    file = write_csv(tmp_path / "pay.csv", header, [("A", "2024-01-31", "12.50", 0)])
    with refused("bad-file", "beyond the 0 decimals of JPY"):
        cdc.preview("contributions", file, currency="JPY")
    rows = cdc.preview("contributions", file, currency="JPY", decimals=2).rows
    assert rows["employee"].tolist() == [12.5]
    with refused("bad-argument", "0 to 4"):
        cdc.preview("contributions", file, decimals=-1)
