"""A scheme's wording, in its language and locale, with figures filled in."""

import datetime as dt
import re
from collections.abc import Iterable, Mapping
from functools import cache

from ledger.money import Currency
from reports.rendering.locales import LocaleFormats
from reports.statements.page import Letterhead, Paragraphs, Tile, TileGroup
from reports.statements.parts import paper_of
from valuation.scheme.model import Scheme
from valuation.scheme.wording import SchemeWording

_FIGURE = re.compile(r"\{(\w+)\}")
# Stands for a figure that a scheme's own text quotes, and that this member does not have.
NO_FIGURE = ""
_SUPPLIED = (
    *("postal_address", "email", "procedure_on_death"),
    *("charges", "climate_report", "paper_copies"),
)


class Phrasebook:
    """What all of a scheme's pages share."""

    def __init__(self, scheme: Scheme, currency: Currency) -> None:
        self.settings = scheme.settings
        own = scheme.settings.statements
        self.formats = LocaleFormats(own.locale_in_use, currency)
        self.wording = SchemeWording(scheme)
        self.pieces = cache(self._pieces)
        # The words that only the scheme can supply. A line break in an address becomes a comma.
        self.supplied = {key: " ".join(getattr(own, key).split()) for key in _SUPPLIED}
        lines = (line.strip(" ,") for line in own.postal_address.splitlines())
        self.supplied["postal_address"] = ", ".join(filter(None, lines))

    def _pieces(self, key: str, variant: str) -> list[str]:
        """Words and the names of figures take turns.

        So figures go in once, and braces in one, such as the scheme's name, stay as they are.
        """
        return _FIGURE.split(self.wording.text(key, variant))

    def letterhead(self, date: dt.date) -> Letterhead:
        own, locale = self.settings.statements, self.formats.locale
        # A scheme that has reworded its statements, and names no language, writes in its locale's.
        by_locale = bool(own.wording) and "language" not in own.model_fields_set
        return Letterhead(
            language=locale.language if by_locale else own.language,
            direction=locale.text_direction if by_locale else "ltr",
            paper=paper_of(locale.territory),
            date=(date.year, date.month, date.day),
            colour=own.colour,
            scheme=self.settings.name,
        )


class Voice:
    """Speaks to one reader, with their figures. `variant` is as in `SchemeWording.text`."""

    def __init__(self, book: Phrasebook, figures: Mapping[str, str], variant: str = "") -> None:
        self.formats = book.formats
        self._book = book
        self._figures = {**figures, **book.supplied, "scheme": book.settings.name}
        self._variant = variant

    def knowing(self, figures: Mapping[str, str]) -> "Voice":
        """The same with further figures, or other ones."""
        return Voice(self._book, {**self._figures, **figures}, self._variant)

    def say(self, key: str, variant: str = "") -> str:
        """Empty if the wording has no text, or if the scheme has not supplied its words."""
        if self._book.supplied.get(key) == "":
            return ""
        pieces = self._book.pieces(key, variant or self._variant)
        if len(pieces) == 1:  # most have no figure
            return pieces[0]
        pieces = list(pieces)
        pieces[1::2] = [self._figures.get(name, NO_FIGURE) for name in pieces[1::2]]
        return "".join(pieces)

    def each(self, keys: Iterable[str]) -> list[str]:
        return [text for text in map(self.say, keys) if text]

    def joined(self, keys: Iterable[str]) -> str:
        """As one paragraph."""
        return " ".join(self.each(keys))

    def paragraphs(self, title_key: str, *paragraphs: Iterable[str]) -> Paragraphs:
        return Paragraphs(
            self.say(title_key), [text for text in map(self.joined, paragraphs) if text]
        )

    def grouped(self, tiles: list[Tile]) -> list[TileGroup]:
        """Pensions and amounts of capital stand apart, each kind under its caption."""
        return [
            TileGroup(self.say(caption), is_yearly, own)
            for caption, is_yearly in (("tiles_yearly", True), ("tiles_sum", False))
            if (own := [tile for tile in tiles if tile.is_yearly == is_yearly])
        ]

    def contact(self, *keys: str) -> Paragraphs:
        """Some sentences, and then the scheme's addresses."""
        own_lines = filter(None, self._book.settings.statements.contact.splitlines())
        texts = [*self.each(keys), *own_lines, *self.each(["postal_address", "email"])]
        return Paragraphs(self.say("contact"), texts)
