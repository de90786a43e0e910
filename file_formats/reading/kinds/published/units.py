"""Rates in the unit that their header, a title or the user gives them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from file_formats.reading.columns.cells import as_lines
from file_formats.reading.columns.numbers import numbers, rates
from file_formats.reading.kinds.published.evidence import cited, folded
from file_formats.reading.kinds.published.sheets import is_percentage
from file_formats.reading.options import RateUnit, how_to_set
from file_formats.reading.tables.table import FileTable
from ledger.errors import Refusal

DIVISORS: dict[RateUnit, int] = {
    "decimal": 1,
    "percent": 100,
    "per-mille": 1000,
    "per-10000": 10_000,
    "per-100000": 100_000,
}


def _per(number: str) -> str:
    """`per 1,000`, `x 1000` or `1000 qx`, in the usual languages."""
    before = r"(?:\b(?:per|pro|je|pour|por|auf|x|times)|[×*/])\s*"
    return rf"{before}{number}(?![.,' ]?\d)|(?<![\d.,]){number}\s*[×*·x]?\s*q"


_THOUSANDS = "[.,' ]?000"
_SAYS: dict[RateUnit, re.Pattern[str]] = {
    "per-100000": re.compile(_per(rf"(?:100{_THOUSANDS}|10\^5)") + "|per hundred thousand"),
    "per-10000": re.compile(_per(f"10{_THOUSANDS}") + r"|‱|(?<![\d ]) ?\b(basis points|bps?)\b"),
    "per-mille": re.compile(
        _per(rf"(?:1{_THOUSANDS}|10\^3)") + r"|‰|\b(per|pro|pour|por)[ -]?(mille?|mil|thousand)\b"
    ),
    # After a number it is no unit: "at 2.3 percent interest".
    "percent": re.compile(
        r"(?<!\d)(?<!\d )(%|per ?cent(?!ile)|prozent|procent|pour ?cent|\bpct\b)"
    ),
    "decimal": re.compile(r"\b(as|in) (a )?decimals?\b|\(decimals?\)"),
}


class StatedUnit(NamedTuple):
    """A unit, and the words that give it."""

    unit: RateUnit
    text: str


def stated_unit(texts: Sequence[str]) -> StatedUnit | None:
    """The first unit that these texts name."""
    for text in texts:
        for unit, pattern in _SAYS.items():
            if pattern.search(folded(text)):
                return StatedUnit(unit, text)
    return None


def unscaled(table: FileTable, column: str) -> np.ndarray:
    """The numbers as they stand, but for a percent sign on any of them."""
    return numbers(_without_per_mille_signs(table, column), column, below_thousand=True)


def percentages(table: FileTable, column: str) -> np.ndarray:
    """Which cells have a percent sign, or are formatted with one."""
    found = np.array([is_percentage(cell) for cell in table.columns[column]], bool)
    for shown, rows in table.formats(column).items():
        found |= rows & shown.is_percent
    return found


def rates_in_unit(
    table: FileTable,
    column: str,
    *,
    plausible: float,
    labels: Sequence[str] = (),
    titles: Sequence[str] = (),
) -> np.ndarray:
    """Rates as decimals. `labels` stand over the column, and `titles` around the whole table."""
    cells = table.columns[column]
    lines = as_lines(cells)  # the quick way through a long column
    may_be_signed = lines is None or "‰" in lines
    signed = [cell for cell in cells if "‰" in str(cell)][:1] if may_be_signed else []
    in_header = stated_unit([*signed, *labels[::-1], table.headers[column]])
    given = table.options.rates
    if given and in_header and given != in_header.unit:
        _contradicted(table, column, given, in_header)
    if given or in_header:
        unit = given or (in_header and in_header.unit)
    else:
        unit = _unit_of_title(table, column, stated_unit(titles), plausible)

    if unit in (None, "decimal", "percent"):
        if unit == "percent" and not given:
            # As a header's word and not as the user's, since a workbook stores 3.5% as 0.035.
            header = table.headers[column]
            marked = header if "%" in header else f"{header} (%)"
            table = replace(table, headers={**table.headers, column: marked})
        elif unit == "decimal":
            table = replace(table, options=replace(table.options, rates="decimal"))
        return rates(table, column, plausible=plausible)

    table.source.uses("rates")
    table.require(
        ~percentages(table, column), column, f"{{}} is in percent, but the column is {unit}."
    )
    if in_header and not given:
        table.source.note(f"rates are read {unit}, as {cited(in_header.text)} says.")
    # Rates per 100,000 do reach a thousand, so that 1,053 is in doubt.
    bare = _without_per_mille_signs(table, column)
    values = numbers(bare, column, below_thousand=unit == "per-mille")
    return np.array([float(f"{value / DIVISORS[unit]:.15g}") for value in values.tolist()])


def _contradicted(table: FileTable, column: str, given: RateUnit, stated: StatedUnit) -> None:
    # Decimals under a header that says % are common, and only the user can tell.
    if (given, stated.unit) == ("decimal", "percent") and np.median(unscaled(table, column)) <= 1:
        table.source.note(f"rates are read as decimals, as asked, under {cited(stated.text)}.")
        return
    raise Refusal(
        "bad-file",
        f"{table.place} says {cited(stated.text)}, so its rates are {stated.unit} and not {given}. "
        "Leave out --rates, or `rates` in the scheme file.",
    )


def _unit_of_title(
    table: FileTable, column: str, stated: StatedUnit | None, plausible: float
) -> RateUnit | None:
    """A title may speak of another column, so the numbers have to bear it out."""
    if stated is None or percentages(table, column).any():
        return None
    if stated.unit == "decimal" or np.abs(unscaled(table, column)).max(initial=0) > plausible:
        table.source.note(f"rates are read as {stated.unit}, as {cited(stated.text)} says.")
        return stated.unit
    raise Refusal(
        "ambiguous",
        f"{table.place} says {cited(stated.text)}, but its rates are small enough to be decimals. "
        + how_to_set("rates", f"{stated.unit} or decimal"),
    )


def _without_per_mille_signs(table: FileTable, column: str) -> FileTable:
    cells = [c.replace("‰", "") if isinstance(c, str) else c for c in table.columns[column]]
    return replace(table, columns={**table.columns, column: cells})
