"""Nominees' shares as people write them: 0.6, 60, 60%, 1/3, 33.33 or 33⅓%."""

import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from file_formats.reading.grids.grid import Cell

_PERCENT = Fraction(1, 100)
_MOST_PLACES = 12  # beyond them a workbook's number holds only noise
_SHARE = re.compile(
    r"""
    (?: (?P<units>\d{1,3})? [.,] (?P<decimals>\d{1,30})
      | (?: (?P<whole>\d{1,3}) [ ]+ )? (?P<above>\d{1,3}) [ ]?/[ ]? (?P<below>[1-9]\d{0,2})
        (?: rds? | ths? )?
      | (?P<number>\d{1,3})
    ) [ ]* (?P<percent> % | per[ ]?cent )?
    """,
    re.VERBOSE | re.ASCII,
)
_IN_WORDS = {
    "all": "1/1",
    "half": "1/2",
    "third": "1/3",
    "two thirds": "2/3",
    "quarter": "1/4",
    "three quarters": "3/4",
}


class Written(NamedTuple):
    """A share as it stands in its cell."""

    number: Fraction
    last_place: Fraction  # what its last digit counts. 0 for a fraction, which is exact
    unit: Fraction | None  # a percent or the whole, if the cell says which

    def in_unit(self, unit: Fraction) -> "Written":
        unit = self.unit or unit
        return Written(self.number * unit, self.last_place * unit, Fraction(1))


class Division(NamedTuple):
    """One member's nominees' shares, which may not add up to 1."""

    shares: tuple[Fraction, ...]
    was_rounded: bool = False  # they add up only as the fractions that they stand for


def written_share(cell: Cell) -> Written | None:
    """None if the cell is no share."""
    text = f"{cell:.{_MOST_PLACES}f}".rstrip("0").rstrip(".") if isinstance(cell, float) else cell
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", str(text))
    text = unicodedata.normalize("NFKC", text).replace("⁄", "/").strip().lower()
    text = _IN_WORDS.get(re.sub(r"^(a|one) ", "", text.replace("-", " ")), text)
    if not (found := _SHARE.fullmatch(text)):
        return None
    unit = _PERCENT if found["percent"] else None
    if found["below"]:
        number = int(found["whole"] or 0) + Fraction(int(found["above"]), int(found["below"]))
        return Written(number, Fraction(0), unit or (_PERCENT if found["whole"] else Fraction(1)))
    decimals = found["decimals"] or ""
    last_place = Fraction(1, 10 ** len(decimals))
    return Written(
        int(found["number"] or f"{found['units'] or 0}{decimals}") * last_place, last_place, unit
    )


@lru_cache(maxsize=4096)
def division(written: tuple[Written, ...]) -> Division:
    """Bare numbers are parts of 1 or of 100, whichever makes them add up."""
    readings = [
        [one.in_unit(Fraction(1) if one.number <= 1 else _PERCENT) for one in written],
        [one.in_unit(_PERCENT) for one in written],
    ]
    for reading in readings:
        if sum(shares := tuple(one.number for one in reading)) == 1:
            return Division(shares)
    for reading in readings:
        if sum(shares := _unrounded(reading)) == 1:
            return Division(shares, was_rounded=True)
    has_percents = any(one.number > 1 and one.unit is None for one in written)
    return Division(tuple(one.number for one in readings[has_percents]))


def _unrounded(reading: Sequence[Written]) -> tuple[Fraction, ...]:
    """No decimal is a third, a sixth, or one of seven equal parts, so people round or cut them."""
    meant = (Fraction(1, 3), Fraction(2, 3), Fraction(1, 6), Fraction(1, len(reading)))

    def unrounded(one: Written) -> Fraction:
        near = (part for part in meant if abs(part - one.number) < one.last_place <= _PERCENT)
        return next(near, one.number)

    return tuple(map(unrounded, reading))
