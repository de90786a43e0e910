"""A sentence of a quotation, and how it is put into a wording."""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Protocol

from ledger.years import date_of
from reports.quotations.answer import Answer

_PREFIX = "quote_"
_FIGURE = re.compile(r"\{(\w+)\}")

Figure = Decimal | dt.date | float | int | str  # money, a day, a rate, a count, or finished text


@dataclass(frozen=True)
class Said:
    """A key of the wording, with the figures of its own."""

    key: str
    figures: Mapping[str, Figure] = field(default_factory=dict)


def said(key: str, **figures: Figure) -> Said:
    return Said(key, figures)


class Formats(Protocol):
    """How the reader writes figures."""

    def money(self, amount: Decimal, *, whole: bool = False) -> str: ...
    def percent(self, rate: float, decimals: int = 1) -> str: ...
    def date(self, date: dt.date) -> str: ...


class Phrases:
    """Puts what is said of one answer into a wording."""

    def __init__(self, answer: Answer, wording: Callable[[str], str], formats: Formats) -> None:
        case = answer.case
        self._wording = wording
        self._formats = formats
        self._common: dict[str, Figure] = {
            "scheme": case.scheme.settings.name,
            "date": date_of(case.day),
            "due": date_of(case.due),
            "valued_on": date_of(case.books.opens - 1),
        }

    def text(self, one: Said) -> str:
        """Figures go in once, so that braces in a scheme's name stay as they are."""
        figures = {**self._common, **one.figures}
        return _FIGURE.sub(
            lambda found: self._written(figures[found[1]]), self._wording(_PREFIX + one.key)
        )

    def say(self, key: str, **figures: Figure) -> str:
        return self.text(Said(key, figures))

    def texts(self, each: Iterator[Said]) -> list[str]:
        """A scheme drops a sentence by making it empty."""
        return [text for text in map(self.text, each) if text]

    def _written(self, figure: Figure) -> str:
        if isinstance(figure, Decimal):  # an estimate has been rounded to a whole number
            return self._formats.money(figure, whole=int(figure.as_tuple().exponent) >= 0)
        if isinstance(figure, dt.date):
            return self._formats.date(figure)
        if isinstance(figure, float):
            decimals = len(f"{figure * 100:.2f}".rstrip("0").partition(".")[2])
            return self._formats.percent(figure, decimals)
        return str(figure)
