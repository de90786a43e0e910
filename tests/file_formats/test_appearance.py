"""A workbook is read as it shows: with its number formats, and with regard to what it hides."""

import zipfile

import pytest
import xlsxwriter
from helpers import refused
from made_up import BOTH, HEADER, noted, paid, preview, xls_file, xlsb_file

TITLES = HEADER.split(",")
PERCENT, EUROS, POUNDS, ZEROS, SCALED = "0.00%", "[$€-407]0.00", '"£"#,##0.00', "000", "#,##0,"
ODS_STYLES = {
    PERCENT: "<number:number/><number:text>%</number:text>",
    EUROS: "<number:currency-symbol>€</number:currency-symbol><number:number/>",
    POUNDS: "<number:currency-symbol>£</number:currency-symbol><number:number/>",
    ZEROS: '<number:number number:min-integer-digits="3"/>',
    SCALED: '<number:number number:display-factor="1000"/>',
}


def xlsx_file(folder, rows, *, hidden=(), code="0.00"):
    with xlsxwriter.Workbook(folder / "pay.xlsx") as book:
        sheet, style = book.add_worksheet("Pay"), book.add_format({"num_format": code})
        for index, row in rows.items():
            sheet.set_row(index, options={"hidden": index in hidden})
            for column, cell in enumerate(row):
                sheet.write(index, column, *((*cell, style) if isinstance(cell, tuple) else [cell]))
    return folder / "pay.xlsx"


def ods_file(folder, rows, *, hidden=(), code=ZEROS):
    def cell(value):
        if isinstance(value, str):
            return f'office:value-type="string"><text:p>{value}</text:p>'
        if isinstance(value, tuple):
            return f'table:style-name="ce" office:value-type="float" office:value="{value[0]}">'
        return f'office:value-type="float" office:value="{value}">'

    table = "".join(
        f'<table:table-row table:visibility="{"filter" if index in hidden else "visible"}">'
        + "".join(f"<table:table-cell {cell(value)}</table:table-cell>" for value in row)
        + "</table:table-row>"
        for index, row in rows.items()
    )
    with zipfile.ZipFile(folder / "pay.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        style = f'<number:number-style style:name="N">{ODS_STYLES[code]}</number:number-style>'
        archive.writestr("styles.xml", style)
        archive.writestr(
            "content.xml",
            '<office:spreadsheet><style:style style:name="ce" style:family="table-cell" '
            f'style:data-style-name="N"/><table:table table:name="Pay">{table}</table:table>'
            "</office:spreadsheet>",
        )
    return folder / "pay.ods"


def xml_file(folder, rows, *, hidden=(), code="0.00"):
    def cell(value):
        style, value = (' ss:StyleID="s"', value[0]) if isinstance(value, tuple) else ("", value)
        kind = "String" if isinstance(value, str) else "Number"
        return f'<Cell{style}><Data ss:Type="{kind}">{value}</Data></Cell>'

    table = "".join(
        f'<Row ss:Hidden="{int(index in hidden)}">{"".join(map(cell, row))}</Row>'
        for index, row in rows.items()
    )
    (folder / "pay.xls").write_text(
        f"<Workbook><Styles><Style ss:ID='s'><NumberFormat ss:Format='{code}'/></Style></Styles>"
        f"<Worksheet ss:Name='Pay'><Table>{table}</Table></Worksheet></Workbook>",
        encoding="utf-8",
    )
    return folder / "pay.xls"


every_format = pytest.mark.parametrize(
    "write", [xlsx_file, ods_file, xls_file, xlsb_file, xml_file]
)


@every_format
def test_number_formats(tmp_path, write):
    def read(code, member="001", amount=125):
        rows = {0: TITLES, 1: [member, "2025-03-31", amount, 75]}
        return preview(tmp_path, write(tmp_path, rows, code=code))

    with refused("bad-file", "row 2, column EE", "percentage"):
        read(PERCENT, amount=(0.05,))
    with refused("bad-file", "row 2, column EE", "shown in €"):
        read(EUROS, amount=(125,))
    assert paid(read(POUNDS, amount=(125,))) == BOTH[:1]
    assert paid(read(ZEROS, member=(1,))) == BOTH[:1]
    rows = {0: ["ID", "Capital (000s)"], 1: ["1", (125_000,)]}
    found = preview(tmp_path, write(tmp_path, rows, code=SCALED), "balances")
    assert found.rows["capital"].tolist() == [125_000]
    assert noted(found, "shown scaled")


@every_format
@pytest.mark.parametrize("total", [(255, 153), (125, 75)], ids=["SUM", "SUBTOTAL"])
def test_hidden_rows_stop_the_file_unless_its_total_counts_them(tmp_path, write, total):
    rows = dict(enumerate([TITLES, *BOTH, ["Total", " ", *total]]))
    file = write(tmp_path, rows, hidden={2})
    if total == (255, 153):
        found = preview(tmp_path, file)
        assert paid(found) == BOTH and noted(found, "row 3: hidden, and read")
    else:
        with refused("ambiguous", "row 3: hidden", "--hidden-rows skip", "--hidden-rows read"):
            preview(tmp_path, file)
    assert paid(preview(tmp_path, file, hidden_rows="skip")) == BOTH[:1]
    assert paid(preview(tmp_path, file, hidden_rows="read")) == BOTH


def test_hidden_rows_that_leave_no_doubt_are_read(tmp_path):
    rows = dict(enumerate([TITLES, *BOTH, ["003", "2025-03-31", 0, 0]]))
    for hidden in ({3}, {1, 2, 3}):
        found = preview(tmp_path, xlsx_file(tmp_path, rows, hidden=hidden))
        assert paid(found)[:2] == BOTH and noted(found, "hidden, and read")
    with refused("ambiguous", "row 3, 4: hidden"):
        preview(tmp_path, xlsx_file(tmp_path, rows, hidden={2, 3}))


@pytest.mark.parametrize("write", [xls_file, xlsb_file])
def test_an_error_in_a_binary_workbook_is_not_zero(tmp_path, write):
    with refused("bad-file", "row 2, column EE: '#N/A'"):
        preview(tmp_path, write(tmp_path, {0: TITLES, 1: ["1", "2025-03-31", NotImplemented, 75]}))


def test_dates_where_they_do_not_belong_and_months_where_they_do(tmp_path):
    for row, words in (([(45747,), "2025-03-31", 1, 1], "ID"), (["1", 45747, (125,), 1], "amount")):
        with refused("bad-file", "row 2", "date", words):
            preview(tmp_path, xlsx_file(tmp_path, {0: TITLES, 1: row}, code="dd/mm/yyyy"))
    rows = {0: ["ID", "Month", "EE", "ER"], 1: ["001", (45717,), 125, 75]}
    assert paid(preview(tmp_path, xlsx_file(tmp_path, rows, code="mmm-yy"))) == BOTH[:1]


def test_hidden_sheets_and_columns(tmp_path):
    def book(shown_header):
        with xlsxwriter.Workbook(tmp_path / "pay.xlsx") as made:
            for name, header, row in (("New", shown_header, BOTH[0]), ("Old", TITLES, BOTH[1])):
                sheet = made.add_worksheet(name)
                sheet.write_row(0, 1, header)
                sheet.write_row(1, 1, row)
                sheet.set_column(3, 3, options={"hidden": True})
            sheet.hide()
        return tmp_path / "pay.xlsx"

    found = preview(tmp_path, book(TITLES))
    assert paid(found) == BOTH[:1]
    assert noted(found, "hidden: Old") and noted(found, "employee", "hidden column D")
    with refused("ambiguous", "hidden", "--sheet Old"):
        preview(tmp_path, book(list("wxyz")))
    assert paid(preview(tmp_path, book(list("wxyz")), sheet="Old")) == BOTH[1:]
    beside_no_table = preview(tmp_path, book([]))
    assert paid(beside_no_table) == BOTH[1:] and noted(beside_no_table, "Old is hidden")


def test_binary_workbooks_are_measured(tmp_path):
    with refused("too-large", "row 1,000,001", "column AMJ"):
        preview(tmp_path, xlsb_file(tmp_path, {0: TITLES, 10**6: [None] * 1023 + [1]}))
    with refused("bad-file", "cut short"):
        preview(tmp_path, xlsb_file(tmp_path, {0: TITLES}, more=b"\x05\xff\xff\xff\x7f"))
    wordy = {0: TITLES} | {index: ["x" * 30_000] * 100 for index in range(1, 101)}
    for write in (xls_file, xlsb_file):
        with refused("too-large", "repeats text"):
            preview(tmp_path, write(tmp_path, wordy))
