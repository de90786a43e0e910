"""The words that members read: the product's, then the rule's, then the scheme's own.

They stand in `words/LANGUAGE/`. `{name}` stands for a figure.
"""

import re
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

from file_formats.images import logo_format
from ledger.errors import Refusal, did_you_mean
from policies.rule import Rule
from policies.wording import Language, Wording, read_wording
from valuation.scheme.model import Scheme

_PARTS = ("statement", "letter", "quotation")
# A scheme's own text can quote what any text of its kind quotes, and these.
_FURTHER_ON_STATEMENTS = (
    "year",
    "credited",
    "adjustment",
    "adjustment_date",
    "next_adjustment_date",
)
_FURTHER_IN_LETTERS = ("scheme", "date", "due", "name")
_FURTHER_IN_QUOTATIONS = ("scheme", "date", "due", "valued_on")


@cache
def usual_wording(part: str, language: Language = "en") -> Wording:
    """The product's own words for one of `_PARTS`."""
    return read_wording(files(__package__) / "words" / language / f"{part}.toml")


class SchemeWording:
    """Every text that a scheme's members can read, in their language."""

    def __init__(self, scheme: Scheme) -> None:
        own, rule = scheme.settings.statements, scheme.rule
        self._layers = (own.wording, _of_the_rule(rule, own.language), _usual(own.language))

    def text(self, key: str, variant: str = "") -> str:
        """Empty for a key without one. A scheme or a rule also drops a sentence by making it so.

        `KEY_VARIANT` is taken if it exists, unless the scheme or the rule has reworded `KEY` alone.
        """
        for layer in self._layers:
            for name in (f"{key}_{variant}", key):
                if name in layer:
                    return layer[name]
        return ""


@cache
def _usual(language: Language) -> Wording:
    return {key: text for part in _PARTS for key, text in usual_wording(part, language).items()}


def _of_the_rule(rule: Rule, language: Language) -> Wording:
    if language == "en":
        return rule.wording
    return {**rule.wording, **rule.translations.get(language, {})}


def untranslated(scheme: Scheme) -> list[str]:
    """The keys of a rule's sentences that would stand in English among another language's."""
    own, rule = scheme.settings.statements, scheme.rule
    if own.language == "en":
        return []
    translated = {*rule.translations.get(own.language, {}), *own.wording}
    return [key for key, text in rule.wording.items() if text and key not in translated]


def require_wording(scheme: Scheme) -> None:
    """Refuse a scheme's own wording or logo if statements could not use it."""
    own = scheme.settings.statements
    known = {**_usual("en"), **scheme.rule.wording}

    def refusal(key: str, cause: str) -> Refusal:
        return Refusal("bad-scheme", f"{scheme.source}: statements.{key}: {cause}")

    for key, text in own.wording.items():
        if key not in known:
            raise refusal(f"wording.{key}", f"unknown key. {did_you_mean(key, known)}")
        figures = _figures_for(key, scheme.rule)
        if unknown := sorted(figures_in([text]) - figures):
            advice = did_you_mean(unknown[0], figures)
            raise refusal(f"wording.{key}", f"no figure {{{unknown[0]}}}. {advice}")
    if own.logo and not logo_format(scheme.files[own.logo].content):
        raise refusal("logo", f"{own.logo} is not a PNG, JPEG or SVG image.")


def _figures_for(key: str, rule: Rule) -> set[str]:
    """Those that a scheme's own text for a key can quote."""
    statement, letter, quotation = map(usual_wording, _PARTS)
    if key in quotation:
        return {*_FURTHER_IN_QUOTATIONS, *figures_in([quotation[key]])}
    if key.startswith("letter_"):
        return {*_FURTHER_IN_LETTERS, *figures_in([letter[key]])}
    notice = [text for name, text in letter.items() if name.startswith("notice_")]
    texts = [*statement.values(), *notice, *rule.wording.values()]
    return {*_FURTHER_ON_STATEMENTS, *figures_in(texts), *type(rule).model_fields}


def figures_in(texts: Iterable[str]) -> set[str]:
    return {name for text in texts for name in re.findall(r"\{(\w+)\}", text)}
