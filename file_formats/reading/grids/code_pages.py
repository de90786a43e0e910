"""Guessing the code page of text that is not UTF-8, from the little that names show of it."""

import re

WESTERN = "cp1252"
_LATIN = ["cp1250", "cp1254", "cp1257"]
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp936"]
# Text in another code page, read as Western European: a run of accents, or a sign within a word.
_GARBLED = re.compile(r"\ufffd|[¡-ÿ]{4}|[A-Za-z][³¹¿¾¥£¯±¶][a-z]")
# A run of letters. Where a character takes two bytes, the second may be any of these.
_WORD = re.compile(rb"[\x40-\x7e\x80-\xff]+")
_MAY_BE_LATIN = re.compile(rb"^[^\x81-\x9f]*[A-Za-z][^\x81-\x9f]*$")  # as Łódź is
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_CAPITALS = re.compile(rb"[\x00-\x7f\xc0-\xdf]*")  # of Cyrillic or Greek
_COMMON_CHINESE = re.compile(rb"(?:[\x00-\x7f]|[\xb0-\xd7][\xa1-\xfe])*+")
_KOREAN = re.compile(r"[\x00-\x7f\u3000\uac00-\ud7a3]*")
_KOREAN_SURNAME = re.compile(
    r"(?<![\uac00-\ud7a3])[김이박최정강조윤장임한오서신권황안송전홍유고문양손배백허남]"
)
# Korean has spaces between its words, and Chinese has none.
_SPACED_SYLLABLES = re.compile(r"[\uac00-\ud7a3]{2} [\uac00-\ud7a3]{2}")
_UNSPACED_SYLLABLES = re.compile(r"[\uac00-\ud7a3]{5}")
_TOO_MANY_FOR_CHANCE = 10  # different syllables
_JAPANESE = re.compile(r"[\x00-\x7f\u3000-\u30ff\u4e00-\u9fff\uf900-\ufaff\uff01-\uff9f]*")
_SHIFT_JIS_LEAD = re.compile(rb"(?<![\x80-\xff])[\x81-\x9f]")  # starts kana and the usual kanji
# Half-width kana, with a voicing mark after a letter that can take one.
_VOICED_KANA = re.compile(r"[\uff76-\uff84\uff8a-\uff8e]\uff9e")
_HALF_WIDTH = re.compile(r"[\x00-\x7f\uff66-\uff9f]*")


def likely_code_page(sample: bytes) -> str | None:
    """Western European, unless that reads as nonsense. None if it does, and no one other fits."""
    is_another_script = _is_another_script(sample)
    if not is_another_script and not _GARBLED.search(sample.decode(WESTERN, "replace")):
        return WESTERN
    if is_another_script and (pages := _east_asian_pages(sample)):
        return pages[0] if len(pages) == 1 else None
    from charset_normalizer import from_bytes

    candidates = _OTHER_SCRIPTS if is_another_script else [*_LATIN, *_OTHER_SCRIPTS]
    if best := from_bytes(sample, cp_isolation=candidates).best():
        return best.encoding
    return None if is_another_script else WESTERN


def _is_another_script(sample: bytes) -> bool:
    """Whether words are made of bytes beyond ASCII, and do not just have an accent or a sign."""
    words = [one for one in _WORD.findall(sample) if len(one) > 1 and not one.isascii()]
    counts = [len(_HIGH_BYTE.findall(one)) for one in words]
    has_a_run = any(
        count > 1 and 2 * count >= len(one) for count, one in zip(counts, words, strict=True)
    )
    return (
        has_a_run
        and sum(counts) > 2
        and 2 * sum(counts) >= sum(map(len, words))
        and not all(map(_MAY_BE_LATIN.search, words))
    )


def _east_asian_pages(sample: bytes) -> list[str]:
    """Those that fit. A few names are too little for statistics, but each script has its bytes."""
    japanese = sample.decode("cp932", "replace")
    if _SHIFT_JIS_LEAD.search(sample) and _JAPANESE.fullmatch(japanese):
        return ["cp932"]
    if _HALF_WIDTH.fullmatch(japanese) and _VOICED_KANA.search(japanese):
        return ["cp932"]
    if _CAPITALS.fullmatch(sample):
        return []
    # The older Korean page has only the common syllables. Half of all Chinese falls on those too.
    korean = sample.decode("euc_kr", "replace")
    if _KOREAN.fullmatch(korean):
        syllables = {one for one in korean if not one.isascii()}
        is_no_chance = len(syllables) >= _TOO_MANY_FOR_CHANCE or _KOREAN_SURNAME.search(korean)
        if is_no_chance or _SPACED_SYLLABLES.search(korean):
            return ["cp949"]
        return ["cp936"] if _UNSPACED_SYLLABLES.search(korean) else ["cp949", "cp936"]
    return ["cp936"] if _COMMON_CHINESE.fullmatch(sample) else []
