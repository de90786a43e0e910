"""What a header says besides its name: `Pension (£000, monthly)` has a currency, a unit and a time.

Only what is understood is taken off the name. Anything else stays in it, so that `Pension (adj)`
is not the name of any column.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from file_formats.reading.tables.glances import MONTH, MONTH_OF_YEAR

_BETWEEN_WORDS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|_")
_SQUARE_BRACKETS = str.maketrans("[]{}’", "()()'")
_WORD = re.compile(r"[^\W_]+")
_BRACKETS = re.compile(r"\(([^()]*)\)")


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", re.IGNORECASE)


# In brackets, what changes nothing: a footnote, an instruction, or the rate that gave an amount.
_ASIDE = re.compile(
    r"""\( \s* (?: [*†#]+ | (note\s*)?\d | required | mandatory | optional | amount | amt | value
                 | numeric | number | decimal | currency | years? | [0#,]+\.[0#]+ | \d\s?d\.?p\.?
                 | (at\s|@\s?)? \d+([.,]\d+)?\s?% )? \s* \)""",
    re.VERBOSE | re.IGNORECASE,
)
# In brackets, what only says which money it is: `(regular)`, `(Mar)`, `[Pay element 4010]`.
_LABEL = re.compile(
    rf"""(?ix) reg(ular)? | act(ual)? | due | paid | pay | pension | c?dc | new | tot(al)? | sum
    | all | £\W?p | (?=[a-z]{{3}}$|[a-z]*(ary|rch|ril|une|uly|ust|ber)$){MONTH} | {MONTH_OF_YEAR}
    | 20\d\d([-/]\d\d)?
    | (pay\s)?(element|code|item)\s\w+"""
)
# How tax relief is given changes nothing in what payroll has deducted.
_LABEL_OF_A_SHARE = re.compile(r"(?i)net|ras|npa|net pay( arrangement)?|relief at source")
_LABEL_OF_A_YEARS_PAY = re.compile(r"(?i)gross|basic|y|yr")
_RATE = re.compile(
    r"""(?<!\d)(?<!\d\s)[%‰] | \b(per\s?cent(age)?s?|pct|pc|prozent)\b
      | (?<!flat\s)(?<!fixed\s)(?<!annual\s)(?<!yearly\s)(?<!pay\s)(?<!salary\s)
        \brates?\b(?=\s*([()]|$))""",
    re.VERBOSE | re.IGNORECASE,
)
_CUMULATIVE = _words(
    r"[ycfm]?ytd|y\.t\.d|td|((tax|scheme)\W)?(year\W)?to\Wdate|cum|cumul\w*|running\Wtotal|b/fw?d?"
)
_THIS_PERIOD = _words(r"(this|current)\W(pay\W)?(period|month|week|run)|tp")
_PER = {
    "year": _words(r"p\.?\s?a|p/a|per\W(annum|year)|a\Wyear|annual(ly|ised|ized)?|yearly"),
    "quarter": _words(r"per\Wquarter|quarterly"),
    "month": _words(r"p\.?c\.?m|p[./]?m|per\W(calendar\W)?month|a\Wmonth|monthly|mth(ly)?"),
    "week": _words(r"p[./]?w|per\W(week|fortnight)|((4|four|two|bi)\W?)?weekly|fortnightly|wk"),
}
_SIGNS = "€£$¥₹₩₪₺₽"
_CODES = "AUD|CAD|CHF|CNY|CZK|DKK|EUR|GBP|HKD|HUF|INR|JPY|NOK|NZD|PLN|SEK|SGD|USD|ZAR"
# Powers of ten. A lone k or m counts only beside a currency, where it cannot be anything else.
_BY_A_CURRENCY = rf"(?:(?<=[{_SIGNS}])|(?<={_CODES}))\s?"
_EXPONENTS = {
    -2: re.compile(r"(?i:\b(in\s)?(pence|pennies|cents?|rappen)\b|(?<=\()p(?=\)))|\bGB[Xp]\b"),
    3: re.compile(
        rf"""(?i:(\bin\s)?(\bthousands?(\sof)?\b|\btsd\b\.?|(?<=\()k(?=\))
        | (\bx\s?1[,.']?|(?<=\()1[,.']?|(?<![\d,.'])'?)000('?s)?(?![\w,.])|{_BY_A_CURRENCY}k\b))
        | \b(k\s?|T)(?=[{_SIGNS}]|{_CODES})""",
        re.VERBOSE,
    ),
    6: re.compile(rf"(?i)(\bin\s)?(\bmillions?(\sof)?\b|\bmio\b\.?|{_BY_A_CURRENCY}mn?\b)"),
}
_CURRENCY = re.compile(
    rf"""(?i:\bin\s)?(?P<named> \b(US|CA?|AU?|NZ|HK)\$ | [{_SIGNS}] | \b(?i:{_CODES})\b
    | \b(?i:euros?|pounds?(\ssterling)?|sterling|dollars?)\b | (?<=\()(kr|Fr|Kč|zł)\.?(?=\)) )""",
    re.VERBOSE,
)
_ANY_CODE = re.compile(r"\(\s*([A-Z]{3})\s*\)")
_MEANT_BY = {
    **dict.fromkeys(("euro", "euros"), "EUR"),
    **dict.fromkeys(("pound", "pounds"), "£"),
    **dict.fromkeys(("sterling", "pound sterling", "pounds sterling"), "GBP"),
    **dict.fromkeys(("dollar", "dollars"), "$"),
    **{"us$": "USD", "c$": "CAD", "ca$": "CAD", "a$": "AUD", "au$": "AUD"},
    **{"nz$": "NZD", "hk$": "HKD"},
    **{code.lower(): code for code in _CODES.split("|")},
}
_PENCE = re.compile(r"(?i:pence|pennies|\(p\))|\bGB[Xp]\b")


class Heading(NamedTuple):
    """A header as it bears on a column of money."""

    name: str  # bare, without what is understood, but with a word for its time: `pensionpcm`
    timeless_name: str  # also without such a word after it: `pension`
    words: str  # all of them, in lower case between spaces, with `percent` for the sign
    is_rate: bool
    is_cumulative: bool
    currencies: tuple[str, ...]  # signs or codes
    exponent: int  # 3 for thousands, and -2 for pence
    per: str  # year, quarter, month or week, if it says so

    @property
    def is_only_a_unit(self) -> bool:
        """Whether it has no name of its own, as `%`, `£000` or `Year to date`."""
        return not self.timeless_name and bool(self.words or self.currencies)

    @property
    def qualifies_money(self) -> bool:
        return self.is_rate or self.is_cumulative or bool(self.currencies or self.exponent)


@lru_cache(maxsize=4096)
def heading_of(header: str) -> Heading:
    """Take a header apart."""
    text = unicodedata.normalize("NFKC", header).translate(_SQUARE_BRACKETS)
    text = " ".join(_BETWEEN_WORDS.sub(" ", text).split())
    words = " ".join(_WORD.findall(text.replace("%", " percent ").replace("#", " no ").casefold()))
    currencies = ["£"] if _PENCE.search(text) else []

    text = _THIS_PERIOD.sub(" ", _ASIDE.sub(" ", text))
    text, rates = _RATE.subn(" ", text)
    text, cumulative = _CUMULATIVE.subn(" ", text)
    exponent = 0
    for power, pattern in _EXPONENTS.items():
        text, count = pattern.subn(" ", text)
        exponent = power if count else exponent
    currencies += [
        _MEANT_BY.get(one["named"].lower(), one["named"]) for one in _CURRENCY.finditer(text)
    ]
    text = _CURRENCY.sub(" ", text)
    if (code := _ANY_CODE.search(text)) and _is_currency(code[1]):
        currencies.append(code[1])
        text = text.replace(code[0], " ")

    per, timeless = "", text
    for time, pattern in _PER.items():
        if found := pattern.search(text):
            per = time
            # Before the name it is part of it: a monthly salary is not simply the salary.
            if found.start() or not _bare(text[found.end() :]):
                timeless = pattern.sub(" ", text)
    return Heading(
        _bare(text),
        _bare(timeless),
        words,
        bool(rates),
        bool(cumulative),
        tuple(currencies),
        exponent,
        per,
    )


def without_asides(header: str) -> str:
    """`Pay date` for `Pay date (required)`."""
    return _ASIDE.sub("", header.translate(_SQUARE_BRACKETS))


def without_labels(header: str, *, is_share: bool, is_yearly: bool) -> str:
    """Without the brackets that leave the money what its name says."""
    labels = [_LABEL, *[_LABEL_OF_A_SHARE] * is_share, *[_LABEL_OF_A_YEARS_PAY] * is_yearly]

    def kept(brackets: re.Match[str]) -> str:
        return " " if any(one.fullmatch(brackets[1].strip()) for one in labels) else brackets[0]

    return _BRACKETS.sub(kept, header.translate(_SQUARE_BRACKETS))


def exact_name(header: str) -> str:
    """Without case, spacing or punctuation, but with all else: `Pay (%)` is not `Pay`."""
    text = unicodedata.normalize("NFKC", header).casefold()
    return "".join(letter for letter in text if letter.isalnum() or letter in "%#" + _SIGNS)


def _bare(text: str) -> str:
    """A sign in brackets is not understood, and `#` makes a number of what it follows."""
    signed = any(re.fullmatch(r"[-+±−/ ]*[-+±−] *", inner) for inner in _BRACKETS.findall(text))
    return "".join(_WORD.findall(text.replace("#", "no").casefold())) + "±" * signed


def _is_currency(code: str) -> bool:
    from babel.numbers import is_currency

    return is_currency(code)
