"""Where each letter of a PDF stands, and in what type, as a viewer of the file works it out."""

import io
import re
from typing import NamedTuple

import numpy as np
from pypdf import PdfReader
from pypdf.generic import ContentStream


class Letter(NamedTuple):
    look: tuple  # its sheet, text, font, size and colour
    x: float
    y: float


def letters_of(pdf):
    """All but the spaces."""
    reader = PdfReader(io.BytesIO(pdf), strict=True)
    found = [one for sheet in range(len(reader.pages)) for one in _on_a_sheet(reader, sheet)]
    return [one for one in found if one.look[1].strip(" \u200b")]


def _on_a_sheet(reader, sheet):
    page = reader.pages[sheet]
    fonts = {name: _font(one.get_object()) for name, one in page["/Resources"]["/Font"].items()}
    space, colour, saved = np.eye(3), None, []
    for operands, operator in ContentStream(page.get_contents(), reader, "bytes").operations:
        if operator == b"q":
            saved.append((space, colour))
        elif operator == b"Q":
            space, colour = saved.pop()
        elif operator == b"cm":
            space = _matrix(operands) @ space
        elif operator in (b"rg", b"scn"):
            colour = tuple(round(255 * part) for part in (3 * operands)[:3])  # a grey has one
        elif operator == b"BT":
            pen = np.eye(3)
        elif operator == b"Tm":
            pen = _matrix(operands)
        elif operator == b"Tf":
            (name, texts, widths), size = fonts[operands[0]], round(float(operands[1]), 2)
        elif operator in (b"TJ", b"Tj"):
            for item in operands[0] if operator == b"TJ" else operands:
                if not isinstance(item, bytes):
                    pen[2] -= pen[0] * size * item / 1000
                    continue
                for code in np.frombuffer(item, ">u2").tolist():
                    text = texts.get(code, "").strip("\u2060")  # Typst keeps a word joiner
                    x, y, _ = pen[2] @ space
                    yield Letter((sheet, text, name, size, colour), x, y)
                    pen[2] += pen[0] * size * widths[code] / 1000


def _matrix(six):
    return np.column_stack([np.reshape(np.array(six, float), (3, 2)), [0, 0, 1]])


def _font(font):
    """Its name, and the text and width of each code."""
    pairs = re.findall(
        r"<(\w{4})> <(\w+)>", font["/ToUnicode"].get_data().decode().split("endcodespacerange")[1]
    )
    texts = {int(code, 16): bytes.fromhex(text).decode("utf-16-be") for code, text in pairs}
    widths, items = {}, iter(font["/DescendantFonts"][0].get_object()["/W"])
    for first in items:
        following = next(items)
        if isinstance(following, list):
            widths |= dict(enumerate(following, first))
        else:
            widths |= dict.fromkeys(range(first, following + 1), next(items))
    return font["/BaseFont"].partition("+")[2], texts, widths


def out_of_place(ours, reference, tolerance=0.05):
    """The letters of either that the other does not have within so many points."""
    places = {}
    for one in letters_of(reference):
        places.setdefault(one.look, []).append(one)
    strays = []
    for one in letters_of(ours):
        alike = places.get(one.look, [])
        near = (it for it in alike if max(abs(it.x - one.x), abs(it.y - one.y)) < tolerance)
        if twin := next(near, None):
            alike.remove(twin)
        else:
            strays.append(one)
    return strays + [one for alike in places.values() for one in alike]
