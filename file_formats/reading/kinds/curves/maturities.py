"""Maturities, as curves spell them: 0.5, 6M, 1 Yr, 1Y6M, or within a series' name or code."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from file_formats.reading.columns.number_spellings import number_readings
from file_formats.reading.grids.grid import Cell
from file_formats.reading.kinds.published.evidence import cell_text, folded, is_figure, words
from file_formats.reading.kinds.published.sheets import is_percentage
from file_formats.reading.options import FileOptions, MaturityUnit
from file_formats.reading.source import Source
from ledger.errors import Refusal

LONGEST = 200  # years
TimeUnit = MaturityUnit | Literal["days"]
PER_YEAR: dict[TimeUnit, int] = {"years": 1, "months": 12, "days": 365}

_YEARS = r"y|yrs?|years?|j|jahre?n?|jaar|a|ans?"
_MONTHS = r"m|mos?|mths?|months?|monate?n?|maanden|mois"
_TENOR = re.compile(
    rf"""
    (?<![\d.,]) (?P<count> \d{{1,4}} (?:[.,]\d+)? ) [ -]?
    (?: (?P<years> {_YEARS} ) (?: [ ]? (?P<and_months> \d\d? ) [ ]? (?: {_MONTHS} ) )?
      | (?P<months> {_MONTHS} ) | (?P<weeks> w | wks? | weeks? ) | (?P<days> d | days? ) )
    (?![a-z])
    """,
    re.VERBOSE,
)
_OVERNIGHT = ("on", "o/n", "overnight")
_KEY_WORDS = frozenset(
    words(
        "maturity maturities term tenor years months laufzeit restlaufzeit looptijd maturite "
        "echeance horizon"
    )
)
_BESIDE_KEY = frozenset(
    words(
        "in to time residual remaining year yrs y month m days t jahren jahre jaren monaten en "
        "annees"
    )
)
_SAYS_UNIT: dict[TimeUnit, re.Pattern[str]] = {
    "days": re.compile(r"\b(days|tagen?|dagen|jours)\b"),
    "months": re.compile(r"\b(months?|monaten?|maanden|mois)\b|\(m\)"),
    "years": re.compile(r"\b(years?|yrs|jahren?|jaren|annees)\b|\(y\)"),
}
# "Terms in months" gives a unit, and "terms for the next 12 months" does not.
_IN_TITLE = re.compile(
    r"\b(maturit\w+|tenors?|terms?)( ?[:(,]| [^.,;\d]{0,30}?\bin)? ?(?P<unit>months|years)\b"
)


class Tenor(NamedTuple):
    """A maturity that gives its own unit, and the rest of the text in which it stands."""

    years: float
    rest: str = ""


@lru_cache(maxsize=4096)
def tenor_in(text: str) -> Tenor | None:
    """If the text holds exactly one."""
    plain = folded(text)
    if plain in _OVERNIGHT:
        return Tenor(1 / 365)
    found = list(_TENOR.finditer(plain))
    if not found or len({match[0].replace("-", " ") for match in found}) > 1:
        return None
    match = found[0]
    if re.fullmatch(r"0\d{2,}", match["count"]):  # a code, which may not count whole years
        return None
    count = float(match["count"].replace(",", "."))
    per_year = (
        1 if match["years"] else 12 if match["months"] else 365 / 7 if match["weeks"] else 365
    )
    rest = " ".join(_TENOR.sub(" ", plain).split()).strip(" ,-:")
    return Tenor(count / per_year + int(match["and_months"] or 0) / 12, rest)


def bare_number(cell: Cell) -> float | None:
    """No maturity reaches a thousand, so 1,500 is one and a half."""
    if not is_figure(cell) or is_percentage(cell):
        return None
    if isinstance(cell, float):
        return cell
    return float(min(number_readings(cell).by_mark.values(), key=abs))


def years_of(cell: Cell, unit: TimeUnit) -> float | None:
    """A cell that is a maturity and nothing else. `unit` is that of a bare number."""
    number = bare_number(cell)
    if number is not None:
        return number / PER_YEAR[unit]
    tenor = tenor_in(cell_text(cell))
    return tenor.years if tenor and not tenor.rest else None


def is_maturity(cell: Cell) -> bool:
    """In any unit. A month such as 202412 is none."""
    years = years_of(cell, "months")
    return years is not None and abs(years) <= LONGEST and (bare_number(cell) or 0) < 1800


def rank_as_maturity(header: str) -> int:
    """How surely a header is that of the maturities. 0 if it is not."""
    said = words(header)
    if said == ["year"]:
        return 1
    if _KEY_WORDS.isdisjoint(said) or not set(said) <= _KEY_WORDS | _BESIDE_KEY:
        return 0
    return {"maturity": 6, "term": 5, "tenor": 4, "years": 3}.get("".join(said), 2)


def look_like_months(numbers: list[float]) -> bool:
    """As 3, 6, 12, 24 and 60 do, which no curve has as years."""
    longer = [number for number in numbers if number >= 12]
    return len(longer) > 2 and max(longer) >= 36 and all(number % 6 == 0 for number in longer)


def unit_of_maturities(
    source: Source, options: FileOptions, header: str, lines: tuple[str, ...]
) -> TimeUnit | None:
    """By their header, the user or a title, if any of them says."""
    source.uses("maturities")
    in_header = [unit for unit, says in _SAYS_UNIT.items() if says.search(folded(header))]
    if len(in_header) == 1:
        unit = in_header[0]
        if options.maturities not in (None, unit):
            cause = f"its maturities are headed {header!r}, so they are not in {options.maturities}"
            raise Refusal("bad-file", f"{source.name}: {cause}. Leave out --maturities.")
        return unit
    if options.maturities:
        return options.maturities
    for line in lines:
        if found := _IN_TITLE.search(folded(line)):
            return "months" if found["unit"] == "months" else "years"
    return None
