"""Telling apart the tables of a block that has a row for each figure, as databases export them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from file_formats.reading.grids.grid import Cell, is_blank
from file_formats.reading.kinds.picking import one_spelling
from file_formats.reading.kinds.published.blocks import Block, Column
from file_formats.reading.kinds.published.evidence import cell_text, is_figure, is_missing

_SAMPLE_ROWS = 12


class RowGroup(NamedTuple):
    """The rows of one table, and the words that all of them have."""

    rows: tuple[int, ...]
    labels: tuple[str, ...]


def holds_figures(block: Block, column: Column) -> bool:
    """Whether a column holds numbers, rather than words or nothing."""
    cells = block.grid.columns[column.place]
    sample = []
    for index in block.rows:
        if not is_missing(cells[index]):
            sample.append(cells[index])
            if len(sample) == _SAMPLE_ROWS:
                break
    return bool(sample) and 2 * sum(map(is_figure, sample)) >= len(sample)


def split_by(block: Block, rows: Sequence[int], place: int) -> dict[str, tuple[int, ...]]:
    """The rows by what they hold in one column."""
    by_text: dict[str, list[int]] = {}
    for index, cell in zip(rows, block.cells(place, rows), strict=True):
        by_text.setdefault(cell_text(cell), []).append(index)
    return {text: tuple(found) for text, found in by_text.items()}


def row_groups(
    block: Block, rows: Sequence[int], key_places: Sequence[int], word_places: Sequence[int]
) -> list[RowGroup]:
    """Split the rows by as many columns of words as it takes for no key to stand twice.

    The other columns hold notes or flags, by which a table must not fall apart.
    """
    filled = [at for at in word_places if not any(map(is_blank, block.cells(at, rows)))]
    if not filled:
        return [RowGroup(tuple(rows), ())]

    keys = {place: block.cells(place, rows) for place in key_places}
    spelled = {place: list(map(cell_text, block.cells(place, rows))) for place in filled}
    names = {place: one_spelling(texts) for place, texts in spelled.items()}
    if _distinct_rows(keys | names) < _distinct_rows(keys | spelled):  # as lx and Lx are
        names = spelled

    used = dict(keys)
    for place in filled:
        if _distinct_rows(used | {place: names[place]}) > _distinct_rows(used):
            used[place] = names[place]
    splitting = [names[place] for place in filled if place in used]
    groups: dict[tuple[str, ...], list[int]] = {}
    for at in range(len(rows)):
        groups.setdefault(tuple(column[at] for column in splitting), []).append(at)
    return [
        RowGroup(tuple(rows[at] for at in group), _shared_words(names.values(), group))
        for group in groups.values()
    ]


def _distinct_rows(columns: Mapping[int, Sequence[Cell]]) -> int:
    return len(set(zip(*columns.values(), strict=True)))


def _shared_words(columns: Iterable[list[str]], group: list[int]) -> tuple[str, ...]:
    in_columns = ({column[at] for at in group} for column in columns)
    return tuple(texts.pop() for texts in in_columns if len(texts) == 1)
