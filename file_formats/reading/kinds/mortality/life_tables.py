"""Reading a life table, whoever published it."""

import re

from file_formats.reading.grids.formats import is_xml
from file_formats.reading.kinds.mortality import in_sheets, xtbml
from file_formats.reading.kinds.mortality.chances import chances_of
from file_formats.reading.kinds.mortality.rates import (
    OLDEST_AGE,
    ULTIMATE,
    Figures,
    Place,
    TableUse,
    require_no_gaps,
)
from file_formats.reading.kinds.mortality.records import LifeTable, Projection
from file_formats.reading.kinds.published.evidence import cited, saying
from file_formats.reading.options import FileOptions, Projected, how_to_set
from file_formats.reading.source import Source
from ledger.errors import Refusal

_SAYS_BIRTH_YEAR = re.compile(
    r"years? of birth|birth ?(year|cohort)|geburtsjahr|geboortejaar|annee de naissance"
    r"|tables? (de|par) generation|^cohort$"
)
_SAYS_CALENDAR_YEAR = re.compile(r"calendar ?year|kalenderja|\bperiod")
# Publishers use these words for tables of either kind.
_SAYS_COHORT = re.compile(r"\b(cohort|generation)\b|kohorte")


def read_life_table(source: Source, options: FileOptions, use: TableUse | None = None) -> LifeTable:
    """The one table that the file holds, or that the options pick from it."""
    use = use or TableUse()
    if options.year and options.projected:
        raise Refusal(
            "bad-argument", f"{source.name}: give `year` for one year or `projected` for all."
        )
    if is_xml(source):
        root = xtbml.root_of(source, options.encoding)
        figures = xtbml.read_death_figures(source, options, use, root)
    else:
        figures = in_sheets.read_figures(source, in_sheets.MORTALITY, options, use)
    qx, derived = chances_of(figures)
    title = f"{figures.title}, {derived}" if derived else figures.title

    if len({place.year for place in qx}) > 1:
        table = _projected(source, options, figures, title, qx)
    elif options.projected:
        raise Refusal("bad-file", f"{source.name} is not a projected table: it has only one year.")
    else:
        table = _of_one_year(source, options, title, qx)
    _note_doubts(source, figures, use, table)
    return table


def _of_one_year(
    source: Source, options: FileOptions, title: str, qx: dict[Place, float]
) -> LifeTable:
    by_age = {place.age: q for place, q in qx.items() if place.duration == ULTIMATE}
    if options.select_age is not None:
        by_age = _selected_at(source, options.select_age, qx, by_age)
        title += f" (selected at age {options.select_age})"
    elif len(by_age) < len(qx):
        title += " (ultimate rates)"
    ages = sorted(by_age)
    require_no_gaps(source, "age", ages)
    table = LifeTable(title, first_age=ages[0], qx=tuple(by_age[age] for age in ages))
    if table.qx[-1] < 1:
        source.uses("closing")
        if options.closing == "extend":
            return _extended(source, table)
    return table


def _selected_at(
    source: Source, select_age: int, qx: dict[Place, float], ultimate: dict[int, float]
) -> dict[int, float]:
    """Each select rate at the age that its duration gives it, and then the ultimate ones."""
    source.uses("select_age")
    select = {
        place.age: q
        for place, q in qx.items()
        if place.duration != ULTIMATE and place.age - place.duration == select_age
    }
    if not select:
        raise Refusal("not-found", f"{source.name} has no select rates for age {select_age}.")
    if min(select) > select_age:
        source.note(f"for selection at {select_age} it has no rates before age {min(select)}.")
    return select | {age: q for age, q in ultimate.items() if age > max(select)}


def _extended(source: Source, table: LifeTable) -> LifeTable:
    """The table with q going on rising as it does in its last step, until it reaches 1."""
    qx = list(table.qx)
    if len(qx) < 2 or not 0 < qx[-2] < qx[-1]:
        raise Refusal("bad-file", f"{source.name} cannot be extended: q does not rise at its end.")
    rise = qx[-1] / qx[-2]
    while qx[-1] < 1 and table.first_age + len(qx) < OLDEST_AGE:
        qx.append(min(qx[-1] * rise, 1.0))
    title = f"{table.title}, extended from age {table.last_age} by {rise - 1:.1%} a year"
    return LifeTable(title, table.first_age, tuple(qx))


def _projected(
    source: Source, options: FileOptions, figures: Figures, title: str, qx: dict[Place, float]
) -> LifeTable:
    if options.select_age is not None:
        raise Refusal("not-found", f"{source.name} has no select rates.")
    by = _what_years_are(source, options, figures)
    ages = sorted({place.age for place in qx})
    years = sorted({place.year for place in qx})
    require_no_gaps(source, "age", ages)
    require_no_gaps(source, "year", years, "To use one year's rates, give --year.")

    rows: list[list[float]] = []
    for age in ages:
        has_ended = [q >= 1 for q in rows[-1]] if rows else [False] * len(years)
        row = [
            qx.get(Place(age, year), 1.0 if ended else None)
            for year, ended in zip(years, has_ended, strict=True)
        ]
        rows.append(_without_gaps(source, by, age, years, row))
    if min(rows[-1]) < 1:
        source.uses("closing")
        if options.closing == "extend":
            title += f", extended from age {ages[-1]}"
            rows = _each_year_extended(source, ages[0], rows)
    projection = Projection(by, years[0], tuple(map(tuple, rows)))
    return LifeTable(title, ages[0], tuple(row[0] for row in rows), projection)


def _without_gaps(
    source: Source, by: Projected, age: int, years: list[int], row: list[float | None]
) -> list[float]:
    """A table by year of birth leaves out the ages that a cohort passed before it was made."""
    given = [at for at, q in enumerate(row) if q is not None]
    if by == "birth-year" and len(given) < len(row):
        source.note("where a year of birth has no rate for an age, the nearest one's is taken.")
        row = [row[min(max(at, given[0]), given[-1])] for at in range(len(row))]
    if None in row:
        year = years[row.index(None)]
        raise Refusal("bad-file", f"{source.name} has no rate for age {age} in {year}.")
    return [q for q in row if q is not None]


def _each_year_extended(
    source: Source, first_age: int, rows: list[list[float]]
) -> list[list[float]]:
    years = [LifeTable("", first_age, qx) for qx in zip(*rows, strict=True)]
    columns = [(year if year.qx[-1] >= 1 else _extended(source, year)).qx for year in years]
    ages = range(max(map(len, columns)))
    return [[qx[at] if at < len(qx) else 1.0 for qx in columns] for at in ages]


def _what_years_are(source: Source, options: FileOptions, figures: Figures) -> Projected:
    source.uses("projected")
    said = [figures.year_header, *figures.labels, *figures.lines]
    of_birth = saying(_SAYS_BIRTH_YEAR, said)
    of_calendar = saying(_SAYS_CALENDAR_YEAR, said)
    of_cohort = saying(_SAYS_COHORT, said)
    if options.projected:
        against = of_birth if options.projected == "calendar-year" else of_calendar
        supports = of_calendar if options.projected == "calendar-year" else of_birth or of_cohort
        if against and not supports:
            cause = f"is not by {options.projected}: it says {cited(against)}"
            raise Refusal(
                "bad-file", f"{source.name} {cause}. Leave out `projected`, or change it."
            )
        return options.projected
    if of_birth and not of_calendar:
        return "birth-year"
    if doubt := of_birth or of_cohort:
        raise Refusal(
            "ambiguous",
            f"{source.name} says {cited(doubt)}, so its years may be years of birth. "
            + how_to_set("projected", "birth-year or calendar-year"),
        )
    return "calendar-year"


def _note_doubts(source: Source, figures: Figures, use: TableUse, table: LifeTable) -> None:
    if use.base_year and figures.stated_year not in (None, use.base_year):
        source.note(f"its rates are of {figures.stated_year}, but base_year is {use.base_year}.")
    if len(table.qx) > 1 and table.qx[-1] == 0 and table.qx[-2] > 0.1:
        source.note(f"q falls to 0 at age {table.last_age}, so nobody dies at that age.")
    years = table.projection
    if years and years.by == "calendar-year" and years.last_year < (use.first_year or 0):
        source.note(
            f"it ends in {years.last_year}, so it projects nothing: that year's rates hold."
        )
