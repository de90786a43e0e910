"""Text without case or accents, as people search for it. Many names are folded at once.

`search_texts.py` stores the result, so a change here needs a new format that makes those afresh.
"""

import unicodedata
from functools import cache

import numpy as np

_ASCII = 128
_DROPPED = 2**32 - 1
# What Unicode does not take apart, and the marks that keyboards give in several forms.
_PLAIN = str.maketrans(
    dict(zip("øłđðħŧıŋ", "olddhtin", strict=True))
    | {"æ": "ae", "œ": "oe", "þ": "th"}
    | dict.fromkeys("\u2018\u2019\u02bc", "'")
    | dict.fromkeys("\u2010\u2011\u2013", "-")
)


def folded(text: str) -> str:
    """`Müller` as `muller`. The text must be in composed form, as the books store it."""
    if text.isascii():
        return text.lower()
    codes = _codes(text)
    counts = np.bincount(codes[codes >= _ASCII])
    plain = {code: _folded_letter(chr(code)) for code in np.flatnonzero(counts).tolist()}
    # The few letters that become several, like ß, are spelt out first. A table does the rest.
    if several := {chr(code): letters for code, letters in plain.items() if len(letters) > 1}:
        for letter, letters in several.items():
            text = text.replace(letter, letters)
        codes = _codes(text)
    table = np.arange(max(len(counts), int(codes.max()) + 1, _ASCII), dtype=np.uint32)
    table[ord("A") : ord("Z") + 1] += ord("a") - ord("A")
    for code, letters in plain.items():
        table[code] = ord(letters) if len(letters) == 1 else _DROPPED
    codes = table[codes]
    return codes[codes != _DROPPED].astype("<u4").tobytes().decode("utf-32-le")


def _codes(text: str) -> np.ndarray:
    return np.frombuffer(text.encode("utf-32-le"), "<u4")


@cache
def _folded_letter(letter: str) -> str:
    parts = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", letter).casefold())
    bare = "".join(part for part in parts if not unicodedata.combining(part))
    return unicodedata.normalize("NFC", bare).translate(_PLAIN)
