"""The CSV files and workbooks of the Society of Actuaries' table site.

They are XTbML laid out in rows: `Table Name:` and the like beside their values, and then the rates
of each table below a row that starts with `Row\\Column`. So they are put back into that form.
"""

from xml.etree.ElementTree import Element, SubElement

import numpy as np

from file_formats.reading.columns.numbers import numbers
from file_formats.reading.grids.grid import Grid, is_blank
from file_formats.reading.kinds.picking import whole_name
from file_formats.reading.kinds.published.block_tables import table_of
from file_formats.reading.kinds.published.evidence import cell_text, line_of
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source

# Each row's first cell, as names are compared, and the tag that it stands for.
_OF_FILE = {"tablename": "TableName", "contenttype": "ContentType", "comments": "Comments"}
_OF_TABLE = {"tabledescription": "TableDescription", "scalingfactor": "ScalingFactor"}
_AXES = "rowcolumnifapplicableaxisname"
_STARTS_TABLE = "table"  # Table #
_STARTS_RATES = "rowcolumn"


def as_xtbml(source: Source, options: FileOptions, grid: Grid) -> Element | None:
    """None if the grid is not laid out so."""
    names = [whole_name(cell) for cell in grid.columns[0]] if grid.columns else []
    if not {"tablename", _STARTS_TABLE, _AXES, _STARTS_RATES} <= set(names):
        return None
    starts = [index for index, name in enumerate(names) if name == _STARTS_TABLE]
    root = Element("XTbML")
    for index in range(starts[0]):
        if tag := _OF_FILE.get(names[index]):
            SubElement(root, tag).text = line_of(grid.row(index)[1:])
    for start, end in zip(starts, [*starts[1:], len(grid)], strict=True):
        table = SubElement(root, "Table")
        for index in range(start, end):
            cells = [cell_text(cell) for cell in grid.row(index)[1:] if not is_blank(cell)]
            if tag := _OF_TABLE.get(names[index]):
                SubElement(table, tag).text = " ".join(cells)
            elif names[index] == _AXES:
                for axis in cells:
                    SubElement(SubElement(table, "AxisDef"), "AxisName").text = axis
            elif names[index] == _STARTS_RATES:
                table.append(_values(source, options, grid, range(index, end)))
                break
    return root


def _values(source: Source, options: FileOptions, grid: Grid, rows: range) -> Element:
    """The first of the rows is the header. A table by age alone has the one column `1`."""
    header = [cell_text(cell) for cell in grid.row(rows[0])]
    has_two_axes = sum(map(bool, header)) > 2
    filled = [
        (row, place)
        for row in rows[1:]
        for place, cell in enumerate(grid.row(row))
        if place and not is_blank(cell)
    ]
    cells = {"rate": [grid.columns[place][row] for row, place in filled]}
    table = table_of(source, options, grid, [row for row, _ in filled], cells, {})
    table.require(
        np.array([bool(header[place]) for _, place in filled], bool), "rate", "{} has no header."
    )
    values = Element("Values")
    for (row, place), rate in zip(filled, numbers(table, "rate").tolist(), strict=True):
        age = cell_text(grid.columns[0][row])
        axis = SubElement(values, "Axis", {"t": age} if has_two_axes else {})
        SubElement(axis, "Y", t=header[place] if has_two_axes else age).text = repr(rate)
    return values
