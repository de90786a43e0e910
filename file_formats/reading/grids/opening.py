"""Opening a file of any format as grids."""

from collections.abc import Iterator

from file_formats.reading.grids.decoding import text_of, text_of_markup
from file_formats.reading.grids.delimited import text_grid
from file_formats.reading.grids.formats import is_web_page, is_workbook, is_xml_spreadsheet
from file_formats.reading.grids.grid import Grid, sheet_named
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from ledger.errors import Refusal

# How text starts that has no rows and columns that can be read, and what it is.
_NOT_TABLES = {
    "<?xml": "XML, and not a spreadsheet",
    "MIME-Version:": "a web archive",
}


def grids_of(source: Source, options: FileOptions) -> Iterator[Grid]:
    """A text file's one grid, the sheet asked for, or else every sheet."""
    # The readers of other formats are loaded on demand, so that a text file need not wait for them.
    if is_workbook(source):
        from file_formats.reading.grids.workbooks.reader import WorkbookReader

        workbook = WorkbookReader(source)
        names = workbook.sheet_names
        if options.sheet is not None:
            names = [workbook.find_sheet(options.sheet)]
        yield from map(workbook.grid, names)
    elif is_web_page(source) or is_xml_spreadsheet(source):
        from file_formats.reading.grids.marked_up import web_pages, xml_spreadsheets

        read = web_pages.grids if is_web_page(source) else xml_spreadsheets.grids
        grids = read(source, text_of_markup(source, options.encoding))
        if options.sheet is not None:
            name = sheet_named(source, options.sheet, [grid.sheet for grid in grids])
            grids = [grid for grid in grids if grid.sheet == name]
        yield from grids
    else:
        text = text_of(source, options.encoding)
        _require_rows_and_columns(source, text)
        yield text_grid(source, text)


def _require_rows_and_columns(source: Source, text: str) -> None:
    for start, what in _NOT_TABLES.items():
        if text.startswith(start):
            raise Refusal("bad-file", f"{source.name} is {what}. Save its table as .xlsx or CSV.")
