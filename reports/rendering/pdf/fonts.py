"""DejaVu Sans: how wide a word is, how a PDF spells it, and the part of the font that it embeds."""

import io
import re
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from fontTools.ttLib import TTFont
from fontTools.ttLib.sfnt import SFNTWriter

LIGATURES = {"ffi": "ﬃ", "ffl": "ﬄ", "ff": "ﬀ", "fi": "ﬁ", "fl": "ﬂ"}
_LIGATURE = re.compile("|".join(LIGATURES))
_WORD_JOINER = "\u2060"  # it has no shape, and no line breaks where it stands anyway
# Characters that need no shaping, and neither ask for a line break nor are invisible.
_PLAIN = re.compile(
    "[ -~\u00a0-\u00ac\u00ae-\u024f\u02bb\u02bc\u1e00-\u1eff"  # Latin
    "\u0386-\u03ce\u0400-\u045f\u0490\u0491"  # Greek and Cyrillic
    "\u2010\u2011\u2013\u2014\u2018-\u201e\u2022\u2026\u202f\u2030\u2039\u203a"  # punctuation
    "\u20a0-\u20bf\u2116\u2122\u2212]"  # currencies and other signs
)
_TABLES_AS_THEY_ARE = ("cvt ", "fpgm", "head", "hhea", "maxp", "prep")
_WORDS_KEPT = 20_000


class NotPlain(Exception):
    """A page needs more than this package can do, such as another script or another font."""


class Word(NamedTuple):
    """Its width is in ems, and `glyphs` are items for the array of a PDF's TJ operator."""

    width: float
    glyphs: str


class Font:
    """A TrueType font. Its measures are in ems."""

    def __init__(self, file: Path) -> None:
        self._font = font = TTFont(io.BytesIO(file.read_bytes()), lazy=True)
        head = font["head"]
        self._em = em = head.unitsPerEm
        self.name = file.stem
        self.ascent = font["OS/2"].sTypoAscender / em
        self.descent = font["OS/2"].sTypoDescender / em
        self.bounds = [edge / em for edge in (head.xMin, head.yMin, head.xMax, head.yMax)]
        self._names = {
            chr(code): name
            for code, name in font.getBestCmap().items()
            if _PLAIN.match(chr(code)) or chr(code) in LIGATURES.values()
        }
        metrics, letters = font["hmtx"], {name: one for one, name in self._names.items()}
        self.glyphs = {one: font.getGlyphID(name) for one, name in self._names.items()}
        self.advances = {one: metrics[name][0] / em for one, name in self._names.items()}
        self._codes = {ord(one): f"{glyph:04x}" for one, glyph in self.glyphs.items()}
        self._kerning = {
            (letters[left], letters[right]): amount / em
            for (left, right), amount in font["kern"].kernTables[0].kernTable.items()
            if left in letters and right in letters
        }
        self._plain = frozenset(filter(_PLAIN.match, self.glyphs))
        self.word = lru_cache(_WORDS_KEPT)(self._word)

    def _word(self, text: str) -> Word:
        """With the font's ligatures and kerning, of which there is none across a space."""
        text = text.replace(_WORD_JOINER, "")
        if not self._plain.issuperset(text):
            raise NotPlain
        text = _LIGATURE.sub(lambda found: LIGATURES[found[0]], text)
        width, glyphs, start = sum(map(self.advances.__getitem__, text)), "", 0
        for end, kerning in enumerate(map(self._kerning.get, pairwise(text)), 1):
            if kerning:
                width += kerning
                glyphs += f"<{text[start:end].translate(self._codes)}>{-1000 * kerning:.1f}"
                start = end
        return Word(width, f"{glyphs}<{text[start:].translate(self._codes)}>")

    def subset(self, characters: Iterable[str]) -> bytes:
        """The font with all other glyphs left empty, so that each keeps its number."""
        font, stored = self._font, self._font.reader
        kept = sorted(self._with_parts({".notdef", *(self._names[one] for one in characters)}))
        starts, outlines = font["loca"].locations, stored["glyf"]
        sizes = np.zeros(len(starts), np.int64)
        for glyph in kept:
            sizes[glyph + 1] = starts[glyph + 1] - starts[glyph]
        tables = {tag: stored[tag] for tag in _TABLES_AS_THEY_ARE}
        tables["glyf"] = b"".join(outlines[starts[glyph] : starts[glyph + 1]] for glyph in kept)
        tables["loca"] = sizes.cumsum().astype(">u4").tobytes()  # DejaVu's are of the long kind
        tables["hmtx"] = self._metrics_of(kept)

        file = io.BytesIO()
        writer = SFNTWriter(file, len(tables), stored.sfntVersion)
        for tag in sorted(tables):
            writer[tag] = tables[tag]
        writer.close()
        return file.getvalue()

    def _with_parts(self, names: set[str]) -> set[int]:
        """An accented letter is drawn from other glyphs."""
        outlines, glyphs = self._font["glyf"], set()
        for name in names:
            glyphs.add(self._font.getGlyphID(name))
            glyphs |= self._with_parts(set(outlines.glyphs[name].getComponentNames(outlines)))
        return glyphs

    def _metrics_of(self, glyphs: list[int]) -> bytes:
        """The others' become zeros, which take no room once they are compressed."""
        everyones = self._font.reader["hmtx"]
        metrics = bytearray(len(everyones))
        for glyph in glyphs:
            metrics[4 * glyph : 4 * glyph + 4] = everyones[4 * glyph : 4 * glyph + 4]
        return bytes(metrics)


def font_files() -> list[Path]:
    """Regular and bold, which matplotlib brings. They also have Hebrew and Arabic."""
    matplotlib = find_spec("matplotlib")  # without the wait for importing it
    if matplotlib is None or matplotlib.origin is None:
        return []
    folder = Path(matplotlib.origin).parent / "mpl-data/fonts/ttf"
    return [folder / "DejaVuSans.ttf", folder / "DejaVuSans-Bold.ttf"]


@cache
def dejavu(is_bold: bool) -> Font:
    """Read once."""
    files = font_files()
    if not files or not files[is_bold].is_file():
        raise NotPlain
    return Font(files[is_bold])
