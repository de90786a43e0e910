"""How a report writes a value: as money, as a percentage, to how many places."""

import datetime as dt
from decimal import Decimal
from enum import StrEnum
from typing import Any

BASIS_POINTS_IN_ONE = 10_000


class Notation(StrEnum):
    """Where a rule's figures have a unit of the same name, the two agree."""

    TEXT = "text"  # alone among them, aligned left
    PLAIN = "year"  # a year, an age or a batch, without a mark for thousands
    MONEY = "money"  # exact, from the books
    AMOUNT = "amount"  # an estimate, with fewer decimals the larger it is
    RATE = "rate"
    FINE_RATE = "fine rate"
    RATIO = "ratio"
    CHANCE = "chance"
    NUMBER = "number"
    FINE_NUMBER = "fine number"
    SHORT_NUMBER = "short"
    AGE = "age"  # an average one
    COUNT = "count"
    BASIS_POINTS = "basis points"  # given as a decimal, like any rate

    @classmethod
    def of_unit(cls, unit: str) -> "Notation":
        """For the unit of a rule's figure. One that reports do not know is written plainly."""
        try:
            return cls(unit)
        except ValueError:
            return cls.PLAIN


_PATTERNS = {
    Notation.MONEY: ",.2f",
    Notation.RATE: ".2%",
    Notation.FINE_RATE: ".4%",
    Notation.RATIO: ".1%",
    Notation.CHANCE: ".1%",
    Notation.NUMBER: ".4f",
    Notation.FINE_NUMBER: ".6f",
    Notation.SHORT_NUMBER: ".2f",
    Notation.AGE: ".1f",
    Notation.COUNT: ",.0f",
    Notation.BASIS_POINTS: ",.1f",
}


def formatted(value: Any, notation: Notation, *, decimals: int | None = None) -> str:
    """A value as reports write it. `decimals` are for an amount, in place of its own."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str) or notation in (Notation.TEXT, Notation.PLAIN):
        return str(value)
    if notation is Notation.MONEY and isinstance(value, Decimal):
        return f"{value:,f}"  # with the decimals of the books
    if notation is Notation.BASIS_POINTS:
        value = value * BASIS_POINTS_IN_ONE
    if notation is Notation.AMOUNT:
        text = f"{value:,.{amount_decimals(value) if decimals is None else decimals}f}"
    else:
        text = format(value, _PATTERNS[notation])
    rounds_to_zero = not text.strip("-0.,%")
    return text.removeprefix("-") if rounds_to_zero else text


def amount_decimals(amount: float) -> int:
    """Fewer, the larger it is."""
    if abs(amount) >= 1000 or amount == 0:
        return 0
    return 1 if abs(amount) >= 100 else 2


def long_date(date: dt.date) -> str:
    """As in 1 July 2025."""
    return f"{date.day} {date:%B} {date.year}"


def name_in_words(name: str) -> str:
    """For a key or a code that has no label: `lowest_rate` reads as Lowest rate."""
    return capitalised(name.replace("_", " ").replace("-", " ").strip())


def capitalised(text: str) -> str:
    """With a capital first letter, and the others as they are."""
    return text[:1].upper() + text[1:]
