"""Finding blocks by the leading column that the user names."""

from dataclasses import replace

from file_formats.reading.grids.grid import Grid
from file_formats.reading.kinds.picking import whole_name
from file_formats.reading.kinds.published.blocks import Block, Key, find_blocks
from file_formats.reading.kinds.published.evidence import cell_text, is_figure
from file_formats.reading.tables.matching import position_of


def find_named_blocks(grid: Grid, key: Key, named: str) -> list[Block]:
    """By the column's header, or else by its letter or number."""
    if blocks := _under_header(grid, key, named):
        return blocks
    place = position_of(named, grid)
    if place is None:
        return []
    header = ""
    for cell in grid.columns[place]:
        if key.is_value(cell):
            blocks = _under_header(grid, key, header) if header and not is_figure(header) else []
            return [one for one in blocks if {its.key_place for its in one.columns} == {place}]
        header = cell_text(cell) or header
    return []


def _under_header(grid: Grid, key: Key, header: str) -> list[Block]:
    name = whole_name(header)
    blocks = find_blocks(grid, replace(key, rank=lambda text: whole_name(text) == name))
    return [block for block in blocks if name in whole_name(block.key_header)]
