"""Reports as workbooks: a sheet of findings, a sheet for each table, and one of passages."""

import re
from decimal import Decimal
from typing import Any

from file_formats.writing.workbooks import money_format, new_workbook, write_cell
from ledger.files import FilePath
from reports.rendering.document import Cell, Document, Passage, ReportTable
from reports.rendering.notation import Notation

_SUMMARY = "Summary"
_NOT_IN_A_SHEETS_NAME = re.compile(r"[\[\]:*?/\\']")
_LONGEST_NAME = 28  # Excel allows 31 characters, and a number may follow
_TEXT_WIDTH = 46
_PROSE_WIDTH = 110
_LEAST_NUMBER_WIDTH = 18
_GENERAL = "General"
_NUMBER_FORMATS = {
    Notation.MONEY: "#,##0.00",
    Notation.AMOUNT: "#,##0.00",
    Notation.RATE: "0.00%",
    Notation.FINE_RATE: "0.0000%",
    Notation.RATIO: "0.0%",
    Notation.CHANCE: "0.0%",
    Notation.NUMBER: "0.0000",
    Notation.FINE_NUMBER: "0.000000",
    Notation.SHORT_NUMBER: "0.00",
    Notation.AGE: "0.0",
    Notation.COUNT: "#,##0",
    Notation.BASIS_POINTS: "0.000%",
}


def write_workbook(document: Document, path: FilePath) -> None:
    """Numbers stay numbers, with a format, so that a reader can compute with them."""
    with new_workbook(path) as workbook:
        styles = _Styles(workbook)
        _write_summary(workbook.add_worksheet(_SUMMARY), document, styles)
        taken = {_SUMMARY.lower()}
        for table in (one.as_sheet or one for one in document.tables):
            name = _sheet_name(table.title, taken)
            taken.add(name.lower())
            _write_table(workbook.add_worksheet(name), table, styles)
        if document.passages:
            sheet = workbook.add_worksheet(_sheet_name("In words", taken))
            _write_passages(sheet, document.passages, styles)


class _Styles:
    """A workbook's cell formats, each made once."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._made: dict[tuple[str, bool, str, bool], object] = {}

    def get(
        self, number_format: str = _GENERAL, *, bold: bool, align: str = "", wrap: bool = False
    ) -> object:
        key = (number_format, bold, align, wrap)
        if key not in self._made:
            look = {"num_format": number_format, "bold": bold, "align": align, "text_wrap": wrap}
            self._made[key] = self._workbook.add_format(look)
        return self._made[key]


def _sheet_name(title: str, taken: set[str]) -> str:
    """Excel tells names apart whatever their case, so `taken` is in lower case."""
    name = _NOT_IN_A_SHEETS_NAME.sub("", title)[:_LONGEST_NAME].strip() or "Table"
    return f"{name} {len(taken)}" if name.lower() in taken else name


def _write_summary(sheet: Any, document: Document, styles: _Styles) -> None:
    lines = [
        document.title,
        document.subtitle,
        "",
        *document.findings,
        *document.warnings,
        "",
        *document.footer_lines,
    ]
    sheet.set_column(0, 0, _PROSE_WIDTH)
    for row, line in enumerate(lines):
        write_cell(sheet, row, 0, line, styles.get(bold=row == 0, wrap=True))


def _write_passages(sheet: Any, passages: list[Passage], styles: _Styles) -> None:
    lines = []
    for passage in passages:
        texts = filter(None, [*passage.paragraphs, passage.note])
        lines += [(passage.title, True), *((text, False) for text in texts), ("", False)]
    sheet.set_column(0, 0, _PROSE_WIDTH)
    for row, (line, is_title) in enumerate(lines):
        write_cell(sheet, row, 0, line, styles.get(bold=is_title, wrap=True))


def _write_table(sheet: Any, table: ReportTable, styles: _Styles) -> None:
    for column, (header, notation) in enumerate(table.columns.items()):
        is_text = notation is Notation.TEXT
        width = _TEXT_WIDTH if is_text else max(_LEAST_NUMBER_WIDTH, len(header) + 2)
        sheet.set_column(column, column, width)
        style = styles.get(bold=True, align="left" if is_text else "right")
        write_cell(sheet, 0, column, header.strip(), style)
    sheet.freeze_panes(1, 0)
    for place, row in enumerate(table.rows):
        for column, cell in enumerate(table.cells(row)):
            style = styles.get(_number_format(cell), bold=place in table.totals)
            write_cell(sheet, place + 1, column, _number_or_text(cell.value), style)
    write_cell(sheet, len(table.rows) + 2, 0, table.note)


def _number_or_text(value: Any) -> float | str | None:
    if isinstance(value, Decimal):
        return float(value)
    return value if isinstance(value, int | float | None) else str(value)


def _number_format(cell: Cell) -> str:
    if cell.notation is Notation.MONEY and isinstance(cell.value, Decimal):
        # An amount from the books carries their decimals, also where they are zeros.
        _, _, fraction = f"{cell.value:f}".partition(".")
        return money_format(len(fraction))
    return _NUMBER_FORMATS.get(cell.notation, _GENERAL)
