"""Giving each of our columns the one of a file's columns whose header fits it best."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from file_formats.reading.grids.grid import Cell, Grid
from file_formats.reading.grids.places import column_number
from file_formats.reading.names import bare_name
from file_formats.reading.options import FileOptions
from file_formats.reading.tables.glances import filled_cells, looks_like_date
from file_formats.reading.tables.headings import (
    exact_name,
    heading_of,
    without_asides,
    without_labels,
)
from file_formats.reading.tables.layout import CURRENCY_COLUMN, Layout
from ledger.errors import Refusal, did_you_mean

# The parts of one column's header, from the top down. A header of one row has one.
Parts = tuple[str, ...]

_POSITION = re.compile(r"(?P<letters>[A-Z]{1,3})|#?(?P<number>[1-9]\d{0,4})")
_SAMPLE_ROWS = 20
_SAYS_DATE = re.compile(r"date|end")
_HAS_FIGURE = re.compile(r"[\d\-–#]")  # a digit, a dash for 0, or a spreadsheet's error


@dataclass(frozen=True)
class Matches:
    """Our columns in one header."""

    places: dict[str, int] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)  # as far as each bears on its column
    ties: dict[str, list[int]] = field(default_factory=dict)  # places that fit equally well
    doubtful: list[str] = field(default_factory=list)  # evidence that had such ties, and no place
    ignored: dict[int, str] = field(default_factory=dict)  # by place, what the user called it


class _Reading(NamedTuple):
    """One way to read a column's header, such as without the row above it."""

    looseness: int
    place: int
    text: str


class _Fit(NamedTuple):
    """The lower, the better."""

    is_not_named: bool  # exactly so, by the user or the scheme
    lacks_amounts: bool
    looseness: int
    preference: int  # among the layout's headers
    needs_converting: bool


class Matcher:
    """What is looked for in a file: a layout's headers, the scheme's own, and the user's."""

    def __init__(
        self, layout: Layout, options: FileOptions, scheme_headers: Mapping[str, str]
    ) -> None:
        for column in options.columns:
            if column not in layout.headers:
                cause = f"A {layout.name} file has no column {column}."
                raise Refusal("bad-argument", f"{cause} {did_you_mean(column, layout.headers)}")
        self.layout = layout
        self.options = options
        self.required = {*layout.required, *options.columns}
        if layout.date_once not in options.columns:
            self.required.discard(layout.date_once)
        self.named = {name: str(one) for name, one in {**scheme_headers, **options.columns}.items()}
        accepted = {column: self._accepted(column) for column in layout.headers}
        last = set(layout.choose_last).difference(self.named)
        # Columns with the fewest headers choose first, and so do those that the user has named.
        self._preferences = {
            column: {name: nth for nth, name in reversed(list(enumerate(accepted[column])))}
            for column in sorted(accepted, key=lambda one: (one in last, len(accepted[one])))
        }

    def _accepted(self, column: str) -> list[str]:
        named = [bare_name(self.named[column])] if column in self.named else []
        if column in self.options.columns:
            return named
        return named + self.layout.accepted_headers(column)

    def match(
        self, grid: Grid, index: int, headers: Sequence[Parts], *, by_position: bool = False
    ) -> Matches:
        """Match the header that ends in the row at `index`.

        With `by_position`, a letter or number that is no header there stands for a column.
        """
        exact = [exact_name(" ".join(parts)) for parts in headers]
        found = Matches(ignored=self._ignored(grid, headers, exact))
        for column, wanted in self.named.items() if by_position else ():
            place = None if exact_name(wanted) in exact else position_of(wanted, grid)
            if place is not None and (column in self.options.columns or self.options.no_header):
                found.places[column] = place
                found.headers[column] = " ".join(headers[place]) or grid.letters(place)

        readings = [one for place, parts in enumerate(headers) for one in _readings(place, parts)]
        by_name: dict[str, list[_Reading]] = {}
        for reading in readings:
            for name in _every_name(reading.text):
                by_name.setdefault(name, []).append(reading)
        for column, preferences in self._preferences.items():
            if column in found.places:
                continue
            names = [*preferences, exact_name(self.named.get(column, ""))]
            taken = {*found.places.values(), *found.ignored}
            fits = sorted(
                (fit, reading)
                for reading in {one for name in names for one in by_name.get(name, ())}
                if reading.place not in taken
                and (fit := self._fit(column, reading, headers[reading.place], grid, index))
            )
            if fits:
                best_fit, best = fits[0]
                tied = sorted({one.place for fit, one in fits if fit == best_fit})
                if self._is_doubtful_evidence(column, tied, grid, index):
                    found.doubtful.append(column)
                    continue
                found.places[column] = best.place
                is_money = column in self.layout.money
                found.headers[column] = " ".join(headers[best.place]) if is_money else best.text
                if len(tied) > 1:
                    found.ties[column] = tied
        return found

    def _is_doubtful_evidence(self, column: str, tied: list[int], grid: Grid, index: int) -> bool:
        if len(tied) < 2 or column not in self.layout.evidence or column in self.options.columns:
            return False
        first, *others = (grid.columns[place][index + 1 :] for place in tied)
        return any(cells != first for cells in others)

    def _ignored(self, grid: Grid, headers: Sequence[Parts], exact: list[str]) -> dict[int, str]:
        ignored = {}
        for wanted in self.options.ignore:
            name = exact_name(wanted)
            places = [place for place, one in enumerate(exact) if one and one == name]
            places = places or [
                place for place, parts in enumerate(headers) if name in map(exact_name, parts[-1:])
            ]
            if not places and (place := position_of(wanted, grid)) is not None:
                places = [place]
            ignored.update(dict.fromkeys(places, wanted))
        return ignored

    def _fit(
        self, column: str, reading: _Reading, parts: Parts, grid: Grid, index: int
    ) -> _Fit | None:
        """None if that column of the file cannot be this one of ours."""
        if column in self.named and exact_name(self.named[column]) == exact_name(reading.text):
            return _Fit(False, False, reading.looseness, 0, False)
        layout = self.layout
        preferences = self._preferences[column]
        heading = heading_of(reading.text)
        sample = filled_cells(grid.columns[reading.place][index + 1 : index + 1 + _SAMPLE_ROWS])
        if column in layout.money:
            if why_not_money(layout, column, " ".join(parts)) or reading.looseness == _NO_UNIT:
                return None
            is_yearly = column in layout.yearly
            unlabelled = without_labels(
                reading.text, is_share=column in layout.shares, is_yearly=is_yearly
            )
            names = [heading.name, heading.timeless_name, heading_of(unlabelled).timeless_name]
            for nth, name in enumerate(names):
                if name in preferences:
                    converts = is_yearly and heading.per not in ("", "year")
                    looseness = reading.looseness + nth
                    return _Fit(True, _lack_amounts(sample), looseness, preferences[name], converts)
            return None

        if layout.money and column != CURRENCY_COLUMN and (heading.is_rate or heading.currencies):
            return None  # `Employer %` is no employer
        names = [name for name in _plain_names(reading.text) if name in preferences]
        if column in layout.counts and heading.timeless_name not in preferences:
            return None
        if not names or self._is_no_date(column, names[0], sample):
            return None
        return _Fit(True, False, reading.looseness, preferences[names[0]], False)

    def _is_no_date(self, column: str, name: str, sample: list[Cell]) -> bool:
        """A column headed `Period` may only number them, and gives way to a date by option."""
        if column != self.layout.date_once or column in self.named or _SAYS_DATE.search(name):
            return False
        return self.options.date is not None or not any(
            looks_like_date(cell) or re.fullmatch(r"\d{6}(\.0)?", str(cell).strip())
            for cell in sample
        )


def why_not_money(layout: Layout, column: str, header: str) -> str:
    """What a header says that its column holds instead of these amounts, if anything."""
    heading = heading_of(header)
    if heading.is_rate:
        return "rates"
    if heading.is_cumulative:
        return "totals to date"
    if heading.per == "year" and column not in layout.yearly:
        return "yearly amounts"
    return ""


def position_of(wanted: str, grid: Grid) -> int | None:
    """The place of the column with this letter or number, if the grid has one."""
    position = _POSITION.fullmatch(wanted.strip())
    if position is None:
        return None
    number = column_number(position["letters"]) if position["letters"] else int(position["number"])
    place = number - grid.first_column
    return place if 0 <= place < len(grid.columns) else None


_NO_UNIT = 4  # the looseness of a header without its row of units, which will never do for money


def _readings(place: int, parts: Parts) -> list[_Reading]:
    if len(parts) < 2:
        return [_Reading(0, place, part) for part in parts]
    return [
        _Reading(0, place, " ".join(parts)),
        _Reading(1, place, " ".join(reversed(parts))),  # Contribution, over Employee
        *(_Reading(2, place, " ".join(parts[top:])) for top in range(1, len(parts))),
        *([_Reading(_NO_UNIT, place, parts[-2])] if parts[-1].startswith("(") else []),
    ]


@lru_cache(maxsize=4096)
def _plain_names(text: str) -> tuple[str, ...]:
    """Under which a column that is not money is known."""
    return bare_name(text.replace("#", "no")), bare_name(text), bare_name(without_asides(text))


def _every_name(text: str) -> set[str]:
    heading = heading_of(text)
    names = {*_plain_names(text), heading.name, heading.timeless_name, exact_name(text)}
    if "(" in text or "[" in text:
        names.add(heading_of(without_labels(text, is_share=True, is_yearly=True)).timeless_name)
    return names - {""}


def _lack_amounts(sample: list[Cell]) -> bool:
    """A column headed `Employer` may hold a name, and one headed `Pension` a yes or no."""
    return bool(sample) and not any(_HAS_FIGURE.search(str(cell)) for cell in sample)
