"""Refusals of a header. Each shows the row that was taken for it, and what is needed."""

import re

from file_formats.reading.grids.grid import Grid, is_blank
from file_formats.reading.names import bare_name
from file_formats.reading.source import Source
from file_formats.reading.tables.glances import (
    filled_cells,
    first_wide_row,
    likely_header,
    looks_like_date,
    looks_like_number,
    shape_of,
)
from file_formats.reading.tables.header import Header, header_in, may_be_a_title
from file_formats.reading.tables.headings import heading_of
from file_formats.reading.tables.matching import Matcher, why_not_money
from file_formats.reading.tables.record_types import first_detail
from file_formats.reading.tables.table import quoted
from ledger.errors import Refusal, first_few

_MOST_SHOWN = 50  # cells of a row


def as_argument(text: str) -> str:
    """As it is typed on a command line."""
    text = " ".join(text.split())
    if re.fullmatch(r"[\w.]+", text):
        return text
    return f"'{text}'" if re.search(r'["$`]', text) else f'"{text}"'


def of_incomplete(source: Source, matcher: Matcher, header: Header) -> Refusal:
    """For a file in which no header has all that is needed. `header` is the nearest."""
    grid = header.grid
    place = grid.place(source.name)
    if all(all(map(is_blank, cells)) for cells in grid.columns):
        return Refusal("bad-file", f"{place} is empty.")
    if not matcher.options.no_header and may_be_a_title(header):
        likely = likely_header(grid)
        if likely is not None and likely != first_detail(grid):
            header = header_in(grid, range(likely, likely + 1), matcher, by_position=True)
        elif not header.places or len(filled_cells(header.titles)) < 2:
            return _of_no_header(source, matcher, grid)
    if matcher.options.no_header or _is_data(matcher, header):
        return _of_no_header(source, matcher, grid, header)

    layout = matcher.layout
    missing = [one for one in layout.headers if one in matcher.required - header.places.keys()]
    if not missing:  # a header by looks alone, beyond the rows that are searched
        missing = [layout.key_column]
    seen = first_few((quoted(title) for title in header.titles if title), _MOST_SHOWN)
    said = [
        f"{column} ({matcher.named[column]!r})" if column in matcher.options.columns else column
        for column in missing
    ]
    return Refusal(
        "bad-file",
        f"{place}, row {header.row_number}: no column for {', '.join(said)} "
        f"among {seen or 'its cells'}. {_near_misses(matcher, header, missing)}"
        f"A {layout.name} file needs the headers {', '.join(layout.required)}; name another with "
        f"--column {missing[0]}=HEADER, or give the column's letter or number.",
    )


def _near_misses(matcher: Matcher, header: Header, missing: list[str]) -> str:
    """A sentence for each column that has the right name, but says more that rules it out."""
    layout = matcher.layout
    sentences = []
    for column in filter(layout.money.__contains__, missing):
        accepted = layout.accepted_headers(column)
        for title in header.titles:
            unbracketed = re.sub(r"\(.*?\)|\[.*?\]", "", title)
            if not {heading_of(title).timeless_name, bare_name(unbracketed)}.isdisjoint(accepted):
                if held := why_not_money(layout, column, title):
                    sentences.append(f"{title!r} holds {held}, and not the amounts to book. ")
                elif heading_of(title).timeless_name not in accepted:
                    sentences.append(f"What {title!r} says in brackets is not understood. ")
    return "".join(sentences)


def _of_no_header(
    source: Source, matcher: Matcher, grid: Grid, header: Header | None = None
) -> Refusal:
    index = first_detail(grid)
    if index is None:
        index = first_wide_row(grid)
    cells = [
        f"{grid.letters(place)} {quoted(cell)}"
        for place, cell in enumerate(grid.row(index))
        if not is_blank(cell)
    ]
    shown = f"row {grid.row_numbers[index]} holds {first_few(cells, _MOST_SHOWN)}"
    layout = matcher.layout
    known = header.places if header and matcher.options.no_header else {}
    wanted = dict.fromkeys((*layout.required, *matcher.options.columns))
    flags = " ".join(f"--column {column}=LETTER" for column in wanted if column not in known)
    others = [one for one in layout.headers if one not in (*wanted, *layout.only_if_named)]
    more = f" It can also have: {', '.join(others)}." if others else ""
    if layout.date_once and layout.date_once not in known:
        more += " If no column has the date, give it with --date."
    place = grid.place(source.name)
    if matcher.options.no_header:
        cause = f"{place}: with --no-header, columns go by letter or number, and {shown}. Give"
    else:
        cause = f"{place} has no header row: {shown}. Give --no-header and"
    return Refusal("bad-file", f"{cause} {flags}.{more}")


def require_no_data_as_header(source: Source, matcher: Matcher, header: Header) -> None:
    """Whoever names the cells of a first row as headers would lose that row."""
    if not matcher.options.no_header and _is_data(matcher, header):
        raise _of_no_header(source, matcher, header.grid)


def _is_data(matcher: Matcher, header: Header) -> bool:
    layout = matcher.layout
    if not header.rows:
        return False
    row = header.grid.row(header.index)
    for column, place in header.places.items():
        cell = row[place]
        if column in layout.dates and (looks_like_date(cell) or looks_like_number(cell)):
            return True
        if column in layout.money and re.fullmatch(r"-?\d+[.,]\d\d", str(cell).strip()):
            return True
        if column == layout.key_column and "9" in shape_of(cell):
            below = header.grid.columns[place][header.index + 1 : header.index + 2]
            if looks_like_number(cell) or shape_of(cell) in map(shape_of, below):
                return True
    return False


def require_one_place_each(source: Source, header: Header) -> None:
    """Refuse two columns that fit one of ours equally well, and one that is given for two."""
    grid = header.grid
    place = f"{grid.place(source.name)}, row {header.row_number}"
    for column, tied in header.matches.ties.items():
        if all(header.cells_below(one) == header.cells_below(tied[0]) for one in tied[1:]):
            continue
        listed = [f"{grid.letters(one)} {header.titles[one]!r}" for one in tied]
        raise Refusal(
            "ambiguous",
            f"{place}: two columns are headed alike, and either could be {column}: "
            f"{first_few(listed, _MOST_SHOWN)}. Pick one by its letter, as with "
            f"--column {column}={_position(header, tied[0])}.",
        )
    taken = dict.fromkeys(header.matches.ignored, "--ignore")
    for column, one in header.places.items():
        if one in taken:
            cause = f"column {grid.letters(one)} is given for both {taken[one]} and {column}."
            raise Refusal("bad-argument", f"{place}: {cause}")
        taken[one] = column


def _position(header: Header, place: int) -> str:
    """A letter would be taken for the header of a column that is headed so."""
    letters = header.grid.letters(place)
    is_header = letters.lower() in map(bare_name, header.titles)
    return str(header.grid.first_column + place) if is_header else letters
