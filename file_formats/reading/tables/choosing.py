"""Choosing the one header of a file, among its sheets, or saying why there is none."""

from collections.abc import Mapping

from file_formats.reading.grids.grid import Grid
from file_formats.reading.grids.opening import grids_of
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from file_formats.reading.tables import header_refusals
from file_formats.reading.tables.header import Header, best_header
from file_formats.reading.tables.layout import Layout
from file_formats.reading.tables.matching import Matcher
from ledger.errors import Refusal


def find_header(
    source: Source, layout: Layout, options: FileOptions, scheme_headers: Mapping[str, str]
) -> Header:
    """The header in the one grid that has all required columns, and all that the user has named."""
    matcher = Matcher(layout, options, scheme_headers)
    best_of_each = [best_header(grid, matcher) for grid in grids_of(source, options)]
    complete = [header for header in best_of_each if header.has(matcher.required)]
    if not complete:
        nearest = max(best_of_each, key=lambda one: (len(one.places), len(one.grid)))
        raise header_refusals.of_incomplete(source, matcher, nearest)
    # A sheet with its own dates comes before one that needs to be given a date.
    complete = [header for header in complete if header.has(set(layout.required))] or complete
    header = _of_one_sheet(source, matcher, complete, [one.grid for one in best_of_each])
    header_refusals.require_no_data_as_header(source, matcher, header)
    header_refusals.require_one_place_each(source, header)
    source.uses("columns", "no_header")
    return header


def _of_one_sheet(
    source: Source, matcher: Matcher, complete: list[Header], grids: list[Grid]
) -> Header:
    shown = [header for header in complete if not header.grid.is_hidden]
    if len(shown or complete) > 1:
        sheets = ", ".join(one.grid.sheet + " (hidden)" * one.grid.is_hidden for one in complete)
        raise Refusal(
            "ambiguous",
            f"{source.name} has several sheets that fit: {sheets}. Pick one with --sheet.",
        )
    (header,) = shown or complete
    sheet = header.grid.sheet
    if shown and len(complete) > 1:
        hidden = ", ".join(one.grid.sheet for one in complete if one is not header)
        source.note(f"sheet {sheet} is read, and not what is hidden: {hidden} (see --sheet).")
    elif not shown and matcher.options.sheet is None:
        # A sheet that is shown may be this month's, under headers that we do not know.
        width = len(matcher.layout.required)
        has_rival = any(
            not one.is_hidden and len(one) > 1 and len(one.columns) >= max(width - 1, 2)
            for one in grids
        )
        if matcher.layout.is_booked and has_rival:
            raise Refusal(
                "ambiguous",
                f"{source.name}: the only sheet that fits, {sheet}, is hidden. If it is meant, "
                f"give --sheet {header_refusals.as_argument(sheet)}.",
            )
        source.note(f"sheet {sheet} is hidden, and is read.")
    return header
