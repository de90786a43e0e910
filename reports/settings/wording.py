"""A setting's name and value in words. Names are `section.key`, as `--set` takes them."""

import calendar
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal, get_args, get_origin

from policies.fields import Rate
from policies.registry import rule_class
from policies.scheme_kind import KeyLabel
from reports.rendering.notation import name_in_words
from reports.settings.labels import LABELS, UNSET

_IN_PERCENT = ("rate", "ratio")
_A_KEY = re.compile(r"\b[a-z]+\.[a-z_]+\b")


def rule_in_words(kind: str) -> str:
    """As a sentence or a subtitle names it."""
    return f"the {kind.replace('-', ' ').replace('_', ' ')} rule"


@dataclass(frozen=True)
class SettingWords:
    """For the settings of a scheme under some rule."""

    rule: str  # its kind

    def label(self, name: str) -> str:
        return self.key_label(name).label

    def key_label(self, name: str) -> KeyLabel:
        """A key that has none goes by its name and, if it is the rule's, by its type."""
        if name in LABELS:
            return LABELS[name]
        section, _, key = name.rpartition(".")
        if section != "policy":
            return KeyLabel(name_in_words(name.split(".", 1)[-1].replace(".", ", ")), "text")
        rule = rule_class(self.rule)
        if key in rule.key_labels:
            return rule.key_labels[key]
        field = (rule.Assumptions.model_fields | rule.model_fields).get(key)
        types = _types_within(field.rebuild_annotation()) if field else []
        names = [value for one in types if get_origin(one) is Literal for value in get_args(one)]
        choices = {one: _as_words(one) for one in names if isinstance(one, str)}
        return KeyLabel(name_in_words(key), "rate" if Rate in types else "number", choices)

    def is_in_percent(self, name: str) -> bool:
        return self.key_label(name).unit in _IN_PERCENT

    def goes_by_year(self, name: str, value: Any) -> bool:
        """Whether it has a rate for each year from the coming one on, and the last holds on."""
        return self._is_rates(name, value) and not self.key_label(name).by_maturity

    def value(self, name: str, value: Any, coming_year: int | None = None) -> str:
        """Without a `coming_year`, the years of a list are counted from 1."""
        if value is None:
            return UNSET.get(name, "not set")
        if self._is_rates(name, value):
            is_dated = coming_year is not None and self.goes_by_year(name, value)
            return _by_year([_percent(one) for one in value], coming_year if is_dated else None)
        if isinstance(value, list | tuple):
            between = ". Also " if any(isinstance(one, dict) for one in value) else ", "
            return between.join(self.value(name, one) for one in value) or "none"
        if isinstance(value, dict):
            return self._of_a_table(name, value)
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, int | float):
            return _number(value, self.key_label(name).unit)
        return self._of_text(name, str(value))

    def phrase(self, settings: Mapping[str, Any]) -> str:
        """Some settings, within a sentence."""
        return "; ".join(self._clause(name, value) for name, value in settings.items())

    def without_keys(self, message: str) -> str:
        """A study's warning, unless it says what to type."""
        message = re.sub(r"^--set ", "The change to ", message)
        if "--" in message:
            return message
        return _A_KEY.sub(lambda found: self._quoted(found[0]), message)

    def _quoted(self, name: str) -> str:
        """What only looks like a key, such as a file's name, stays as it is."""
        section, _, key = name.partition(".")
        is_the_rules = section == "policy" and key in rule_class(self.rule).model_fields
        return f"“{self.label(name)}”" if is_the_rules or name in LABELS else name

    def _clause(self, name: str, value: Any) -> str:
        label, text = in_a_sentence(self.label(name)), self.value(name, value)
        is_a_figure = text[:1].isdecimal() or text.startswith("-")
        return f"{label} set to {text}" if is_a_figure else f"{label}: {text}"

    def _is_rates(self, name: str, value: Any) -> bool:
        is_numbers = isinstance(value, list) and all(type(one) in (int, float) for one in value)
        return is_numbers and bool(value) and self.key_label(name).unit == "rate"

    def _of_a_table(self, name: str, table: dict[str, Any]) -> str:
        """Such as rates by bands of age, or the choice of a life table."""
        if list(table) == ["log"]:
            return f"{_percent(table['log'])} as a log rate"
        if list(table) == ["0-100"]:
            return f"{self.value(name, table['0-100'])} at all ages"
        return "; ".join(
            self._entry(name, key, one) for key, one in table.items() if one is not None
        )

    def _entry(self, name: str, key: str, value: Any) -> str:
        if name == "objective.vary":
            ends = " to ".join(self.value(key, end) for end in value)
            return f"{in_a_sentence(self.label(key))} from {ends}"
        if _A_KEY.fullmatch(key):  # of a variant or a benchmark
            return self._clause(key, value)
        if key[:1].isdecimal():
            return f"{self.value(name, value)} at {key.replace('-', ' to ')}"
        # Beside its rates, a table can hold a year or an age, and a list that is not by year.
        items = value if isinstance(value, list) else [value]
        texts = (str(one) if type(one) is int else self.value(name, one) for one in items)
        return f"{_as_words(key)}: {', '.join(texts)}"

    def _of_text(self, name: str, text: str) -> str:
        if name == "year_end":
            month, day = map(int, text.split("-"))
            return f"{day} {calendar.month_name[month]}"
        if name in ("policy.kind", "basis.curve_extrapolation"):
            return _as_words(text)
        return (self.key_label(name).choices or {}).get(text, text.replace("`", ""))


def in_a_sentence(label: str) -> str:
    """Without its first capital, unless that begins an abbreviation."""
    return label if label[:2].isupper() and label[1:2].isalpha() else label[:1].lower() + label[1:]


def _types_within(annotation: Any) -> list[Any]:
    inner = get_args(annotation) if get_origin(annotation) is not Literal else ()
    return [annotation, *(found for one in inner for found in _types_within(one))]


def _as_words(name: str) -> str:
    return name.replace("-", " ").replace("_", " ")


def _percent(rate: float) -> str:
    return f"{_number(100 * rate, 'number')}%"


def _number(value: float, unit: str) -> str:
    if unit in _IN_PERCENT:
        return _percent(value)
    if unit == "year":
        return f"{value:g}"
    if unit == "money" or abs(value) >= 1000:
        return f"{value:,.2f}".removesuffix(".00")
    return f"{float(f'{value:.6g}'):.10f}".rstrip("0").removesuffix(".")


def _by_year(rates: Sequence[str], first_year: int | None) -> str:
    """As in: 8% in 2027, 4% in 2028 to 2030, then 2%."""
    *runs, (last, _) = [(rate, len(list(years))) for rate, years in groupby(rates)]
    texts, year = [], 1 if first_year is None else first_year
    for rate, length in runs:
        years = f"{year} to {year + length - 1}" if length > 1 else str(year)
        if first_year is None:
            years = f"{'years' if length > 1 else 'year'} {years}"
        texts.append(f"{rate} in {years}")
        year += length
    return ", ".join([*texts, f"then {last}"]) if texts else last
