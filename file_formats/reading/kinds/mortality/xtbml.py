"""XTbML, the Society of Actuaries' format for mortality tables and improvement scales.

A file holds one or more tables, each with one or two axes. Mortality by age alone is called
ultimate. A select table adds rates by age and duration, for the first years after selection.
"""

import re
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element, ParseError

import numpy as np

from file_formats.reading.grids.decoding import text_of
from file_formats.reading.grids.grid import Grid
from file_formats.reading.kinds.mortality import headings
from file_formats.reading.kinds.mortality.choosing import require_sex
from file_formats.reading.kinds.mortality.measures import Measure
from file_formats.reading.kinds.mortality.rates import (
    EVERY_YEAR,
    MOST_FIGURES,
    OLDEST_AGE,
    YEARS,
    Figures,
    Place,
    TableUse,
    note_one_year,
)
from file_formats.reading.kinds.picking import pick, pick_table
from file_formats.reading.kinds.published.block_tables import table_of
from file_formats.reading.kinds.published.evidence import cited, saying
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from ledger.errors import Refusal

_BY_AGE = ("age",)
_BY_AGE_AND_DURATION = ("age", "duration")
_BY_AGE_AND_YEAR = ("age", "year")

# The format also carries tables of lapses, claims and factors.
_OTHER_CONTENT = re.compile(r"termination|claim|recovery|remarriage|persistency|factors|\badb\b")
_OTHER_NAME = re.compile(r"(adjustment|factoring out|selection) factors")
# The UK's select tables are printed by the age reached, and some are stored so.
_BY_AGE_REACHED = re.compile(r"q ?\[x ?- ?t\] ?\+ ?t")
_BASE_YEAR = re.compile(r"(?i)base year\D{0,20}(?:\d{1,2}\D{1,3})?(\d{4})")
_SENTENCE_END = re.compile(r"(?<=\.)\s+")


@dataclass(frozen=True)
class _XmlTable:
    title: str
    description: str
    axes: tuple[str, ...]
    values: dict[tuple[int, ...], float]  # by their place on each axis
    first_duration: int  # 0 or 1: tables count the first year after selection either way


@dataclass(frozen=True)
class _XmlFile:
    tables: list[_XmlTable]
    content_type: str
    name: str
    comments: str


def read_death_figures(
    source: Source, options: FileOptions, use: TableUse, root: Element
) -> Figures:
    """A table by age, with its select rates if it has any, or one by age and year."""
    file = _parse_file(source, root)
    if "scale" in file.content_type.casefold():
        cause = f"is an improvement scale, not a life table: it says {cited(file.content_type)}"
        raise Refusal("bad-file", f"{source.name} {cause}.")
    if said := saying(_OTHER_CONTENT, [file.content_type]) or saying(_OTHER_NAME, [file.name]):
        raise Refusal("bad-file", f"{source.name} is not a life table: it says {cited(said)}.")
    tables = [table for table in file.tables if table.axes == _BY_AGE]
    tables += [table for table in file.tables if table.axes == _BY_AGE_AND_YEAR]
    if not tables:
        raise Refusal("bad-file", f"{source.name} holds no table by age alone, or by age and year.")
    table = _pick_table(source, options, use, file, tables)

    title = table.title
    values = {Place(*place): value for place, value in table.values.items()}
    if table.axes == _BY_AGE_AND_YEAR and options.year:
        year = pick(source, "year", str(options.year), sorted({place.year for place in values}))
        values = {place: value for place, value in values.items() if place.year == year}
        title += f", {year}"
        note_one_year(source, year)
    elif table.axes == _BY_AGE:
        values |= _select_rates(file, table)
    return _figures(source, options, file, table, title, values)


def read_scale_figures(
    source: Source, options: FileOptions, use: TableUse, root: Element
) -> Figures:
    """A scale by age, or by age and calendar year."""
    file = _parse_file(source, root)
    table = _pick_table(source, options, use, file, file.tables)
    is_scale = "scale" in file.content_type.casefold()
    if not is_scale or table.axes not in (_BY_AGE, _BY_AGE_AND_YEAR):
        said = cited(", ".join(table.axes) if is_scale else file.content_type or table.title)
        raise Refusal(
            "bad-file",
            f"{source.name} is not an improvement scale by age and year: it says {said}.",
        )
    values = {Place(*place): value for place, value in table.values.items()}
    figures = _figures(source, options, file, table, table.title, values)
    return replace(figures, measure=Measure.IMPROVEMENT)


def _figures(
    source: Source,
    options: FileOptions,
    file: _XmlFile,
    table: _XmlTable,
    title: str,
    values: dict[Place, float],
) -> Figures:
    # XML has no rows, so a figure's age stands in for the number of its row.
    grid = Grid(columns=[], row_numbers=np.array([place.age for place in values]))
    cells = {"value": list(values.values())}
    years = {place.year for place in values} - {EVERY_YEAR}
    stated = _BASE_YEAR.search(table.description)
    return Figures(
        title=title,
        table=table_of(source, options, grid, range(len(values)), cells, {"value": "of rates"}),
        places=list(values),
        measure=None,
        is_xml=True,
        labels=(),
        lines=tuple(dict.fromkeys(filter(None, (table.description, table.title)))),
        comments=tuple(_SENTENCE_END.split(file.comments)),
        stated_year=years.pop() if len(years) == 1 else int(stated[1]) if stated else None,
    )


def _select_rates(file: _XmlFile, ultimate: _XmlTable) -> dict[Place, float]:
    """Those of the select tables that lead up to this ultimate one, or else of all."""
    selects: list[_XmlTable] = []
    for table in file.tables:
        if table is ultimate:
            break
        selects = [*selects, table] if table.axes == _BY_AGE_AND_DURATION else []
    if sum(table.axes == _BY_AGE for table in file.tables) == 1:
        selects = [table for table in file.tables if table.axes == _BY_AGE_AND_DURATION]
    rates: dict[Place, float] = {}
    for table in selects:
        by_age_reached = saying(_BY_AGE_REACHED, [table.description])
        for (age, duration), q in table.values.items():
            years = duration - table.first_duration
            rates.setdefault(Place(age if by_age_reached else age + years, duration=years), q)
    return rates


def _pick_table(
    source: Source, options: FileOptions, use: TableUse, file: _XmlFile, tables: list[_XmlTable]
) -> _XmlTable:
    """By its number from 1, by its title, or by its sex if that tells it from the others."""
    sexes = [headings.sex_in([table.title, table.description]) for table in tables]
    wanted = headings.sex_of_cell(options.sex or "") or use.sex
    if options.table is None and sexes.count(wanted or "?") == 1:
        index = sexes.index(wanted or "?")
    else:
        index = pick_table(source, options.table, [(one.title,) for one in tables], are_titles=True)
    table = tables[index]
    # The file's name counts first: descriptions of single tables are copied about.
    said = [file.name, table.title, table.description] if len(tables) == 1 else [table.title]
    has_name = not any(headings.sex_in([text]) for text in said[:2]) and len(file.tables) > 1
    require_sex(source, options, use, "" if has_name else headings.sex_in(said), said)
    return table


def root_of(source: Source, encoding: str | None) -> Element:
    """The outermost element of an XML file."""
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root: Element = ElementTree.fromstring(text_of(source, encoding).lstrip())
    except DefusedXmlException:
        raise Refusal(
            "bad-file", f"{source.name} declares XML entities, which are not read."
        ) from None
    except ParseError as error:
        raise Refusal("bad-file", f"{source.name} is not well-formed XML: {error}.") from None
    return root


def _parse_file(source: Source, root: Element) -> _XmlFile:
    # In these paths `{*}` stands for any namespace.
    elements = root.findall("{*}Table")
    if not elements:
        raise Refusal("bad-file", f"{source.name} is XML, but holds no XTbML table.")
    name = root.findtext(".//{*}TableName", "").strip()
    # The name is that of the whole file, so several tables go by their descriptions.
    own_name = name if len(elements) == 1 else ""
    return _XmlFile(
        tables=[_parse_table(source, element, own_name) for element in elements],
        content_type=root.findtext(".//{*}ContentType", "").strip(),
        name=name,
        comments=" ".join(root.findtext(".//{*}Comments", "").split()),
    )


def _parse_table(source: Source, element: Element, name: str) -> _XmlTable:
    description = " ".join(element.findtext(".//{*}TableDescription", "").split())
    title = name or description
    place = f"{source.name}, table {title}"
    try:
        cells = _parse_values(element)
    except (KeyError, ValueError, OverflowError) as error:
        raise Refusal("bad-file", f"{place}: a bad value ({error}).") from None
    if len(cells) > MOST_FIGURES:
        raise Refusal("too-large", f"{place} has more values than there are ages and years.")
    values = {at: value for at, value in cells.items() if value is not None}
    named_axes = [axis.text or "" for axis in element.findall(".//{*}AxisDef/{*}AxisName")]
    # An ultimate table may name a second axis that has only one value.
    axes = tuple(axis.strip().casefold() for axis in named_axes[: max(map(len, values), default=0)])
    if not values or any(len(at) != len(axes) for at in values):
        raise Refusal("bad-file", f"{place}: the values do not fit the axes.")

    if len(axes) == 2 and axes[0] == "age" and axes[1].startswith("du"):  # it is misspelled too
        axes = _BY_AGE_AND_DURATION
    elif set(axes) == set(_BY_AGE_AND_YEAR):
        # Their names stand in either order, whichever order the values have.
        if all(at[0] in YEARS for at in values):
            values = {(age, year): value for (year, age), value in values.items()}
        if all(at[1] in YEARS for at in values):
            axes = _BY_AGE_AND_YEAR
        else:
            axes = ("age", f"years that are not from {YEARS[0]} to {YEARS[-1]}")
    if axes[0] == "age":
        for at in values:
            beyond = axes == _BY_AGE_AND_DURATION and not 0 <= at[1] <= OLDEST_AGE
            if beyond or not 0 <= at[0] <= OLDEST_AGE:
                where = ", ".join(f"{axis} {one}" for axis, one in zip(axes, at, strict=True))
                raise Refusal("bad-file", f"{place}: {where} is not from 0 to {OLDEST_AGE}.")
    # Empty cells count here: a table whose first durations are all empty still starts with them.
    counts_from_zero = any(at[-1] == 0 for at in cells)
    return _XmlTable(title, description, axes, values, 0 if counts_from_zero else 1)


def _parse_values(table: Element) -> dict[tuple[int, ...], float | None]:
    """Each value is a <Y>, whose `t` is its place on the last axis. None stands for an empty one.

    With two axes, the `t` of the <Axis> around it is its place on the first.
    """
    scale = 10.0 ** -float(table.findtext(".//{*}ScalingFactor") or 0)
    values: dict[tuple[int, ...], float | None] = {}
    for axis in table.findall("{*}Values/{*}Axis"):
        outer_place = (int(axis.attrib["t"]),) if "t" in axis.attrib else ()
        for cell in axis.findall(".//{*}Y"):
            text = (cell.text or "").strip()
            place = (*outer_place, int(cell.attrib["t"]))
            value = float(text) * scale if text else None
            if values.get(place) not in (None, value):
                raise ValueError(f"two values at {', '.join(map(str, place))}")
            values[place] = value
    return values
