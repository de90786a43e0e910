"""From bytes to text.

The encoding is the first of these: what the bytes themselves show, what the user says, UTF-8, and
a guess among Windows' code pages.
"""

import codecs
import re
from contextlib import suppress

from file_formats.reading.options import how_to_set
from file_formats.reading.source import Source
from ledger.errors import Refusal

# UTF-32 comes first, because its little-endian mark starts like that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_END_OF_FILE_MARKS = "\x1a\0"  # that old programs write, or pad with
_UNDECODABLE = "\ufffd"  # what decoding with "replace" puts for a byte that does not fit

_DECLARED_CODE_PAGE = re.compile(
    rb"""(?i)(?:charset|encoding)=["']?(?P<name>(?:windows|iso|cp|shift|gb|euc|big|koi)[\w-]+)"""
)
# An accented Latin letter between two plain ones, as in Müller.
_ACCENT_WITHIN_WORD = re.compile(r"[A-Za-z][\u00c0-\u017f][a-z]")
# A whole line, and a word between spaces or delimiters, that hold anything but ASCII.
_LINE_BEYOND_ASCII = re.compile(rb"(?m)^[^\n]*?[\x80-\xff].*")
_WORD_BEYOND_ASCII = re.compile(r"[^\s,;]*[^\x00-\x7f][^\s,;]*")


def text_of(source: Source, encoding: str | None = None) -> str:
    """The file's text, with `\\n` for every line end."""
    evident = _evident_encoding(source.content)
    if evident is None:
        source.uses("encoding")
    text = _decoded(source, evident or encoding)
    if encoding and not evident and not source.content.isascii():
        _note_if_utf8(source, text, encoding)
    text = text.lstrip("\ufeff").rstrip(_END_OF_FILE_MARKS)
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        cause = f"is neither text nor a workbook: row {row} holds a zero byte"
        raise Refusal("bad-file", f"{source.name} {cause}.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text


def text_of_markup(source: Source, encoding: str | None = None) -> str:
    """As `text_of`, for a web page or XML, which may name its own code page."""
    declared = _DECLARED_CODE_PAGE.search(source.content[:4096])
    if encoding is None and declared and not _is_utf8(source.content):
        from file_formats.reading.grids.code_pages import WESTERN

        # Programs that say Latin-1 write Windows' page, which adds the euro sign to it.
        name = declared["name"].decode().lower()
        with suppress(LookupError):
            encoding = WESTERN if name == "iso-8859-1" else codecs.lookup(name).name
    return text_of(source, encoding)


def _note_if_utf8(source: Source, text: str, encoding: str) -> None:
    """A stored code page outlives the program that wrote in it."""
    if _is_utf8(source.content) and text != source.content.decode():
        source.note(
            f"read as {encoding}, though it looks like UTF-8, so names may be garbled. If they "
            "are, give --encoding utf-8."
        )


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _evident_encoding(content: bytes) -> str | None:
    """The one that a byte order mark names, or UTF-16 if every other byte tends to be zero."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    even_bytes = content[0:2000:2]
    odd_bytes = content[1:2000:2]
    if _are_high_bytes(odd_bytes, low_bytes=even_bytes):
        return "utf-16-le"
    if _are_high_bytes(even_bytes, low_bytes=odd_bytes):
        return "utf-16-be"
    return None


def _are_high_bytes(candidates: bytes, low_bytes: bytes) -> bool:
    """In UTF-16 the high byte of each digit and Latin letter is zero. A low byte hardly ever is."""
    a_third = len(candidates) / 3
    return candidates.count(0) > a_third and 10 * low_bytes.count(0) < a_third


def _decoded(source: Source, encoding: str | None) -> str:
    try:
        return source.content.decode(encoding or "utf-8")
    except LookupError:
        raise Refusal("bad-argument", f"{encoding!r} is not an encoding, as cp1252 is.") from None
    except UnicodeDecodeError as error:
        if encoding:
            row = _row_of_byte(source, error.start)
            raise Refusal("bad-file", f"{source.name}, row {row}: not valid {encoding}.") from None
        _require_one_encoding(source, error.start)
        return _from_code_page(source)


def _row_of_byte(source: Source, offset: int) -> int:
    return source.content.count(b"\n", 0, offset) + 1


def _require_one_encoding(source: Source, stray_offset: int) -> None:
    """Refuse UTF-8 with some bytes of a code page in it: either reading would garble names."""
    text = source.content.decode("utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    invalid = text.count(_UNDECODABLE)
    valid = beyond_ascii - invalid
    # A few bytes of a code page form valid UTF-8 by chance, but neither most of them nor a word.
    if valid > 2 * invalid or _ACCENT_WITHIN_WORD.search(text):
        raise Refusal(
            "ambiguous",
            f"{source.name}, row {_row_of_byte(source, stray_offset)}: byte "
            f"{source.content[stray_offset]:#x} is not UTF-8, though other text in the file is. "
            "Retype that character. If all of the file is in a code page: "
            + _advice(source, "cp1252"),
        )


def _from_code_page(source: Source) -> str:
    """The code page is a guess, so it is always reported, with a word by which to check it."""
    from file_formats.reading.grids.code_pages import likely_code_page  # slow to load, and rare

    sample = b"\n".join(_LINE_BEYOND_ASCII.findall(source.content[: 2**22])[:200])
    encoding = likely_code_page(sample)
    advice = _advice(source, "cp1250")
    unclear = Refusal(
        "ambiguous",
        f"{source.name} is not UTF-8, and its code page is unclear. {advice} Cyrillic is cp1251, "
        "Japanese cp932, Chinese cp936 or cp950, and Korean cp949.",
    )
    if encoding is None:
        raise unclear
    try:
        text = source.content.decode(encoding)
    except UnicodeDecodeError:
        raise unclear from None
    word = _WORD_BEYOND_ASCII.search(sample.decode(encoding, "replace"))
    example = f", which gives {word[0]!r}" if word else ""
    source.note(f"not UTF-8, so read as {encoding}{example}. If that is wrong: {advice}")
    return text


def _advice(source: Source, example_encoding: str) -> str:
    if source.name.lower().endswith(".toml"):
        return "Save it as UTF-8."  # a scheme file has no option for its own encoding
    return how_to_set("encoding", example_encoding)
