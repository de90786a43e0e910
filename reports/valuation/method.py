"""The method and assumptions of a valuation, and how they differ from the previous one's."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from typing import Any

from administration.annotations.topics import CHANGES, DERIVATION, Words
from reports.rendering.document import Part, Passage, ReportSection, ReportTable, labelled
from reports.rendering.notation import Notation, long_date, name_in_words
from reports.settings.wording import SettingWords
from reports.valuation.decision import assumptions_of, basis_table
from reports.valuation.own_words import passages
from reports.valuation.results import previous_closing
from valuation.closing import Closing
from valuation.scheme.model import Scheme
from valuation.summary import Valuation, stored_summary

_Change = tuple[str, str, str]  # what, as it was, and as it is


def method_sections(valuation: Valuation, closing: Closing, words: Words) -> list[ReportSection]:
    told = assumptions_of(valuation)
    # The basis has the assumptions, and the terms for survivors.
    terms = {
        name: value
        for name, value in valuation.settings.items()
        if name not in told and not name.startswith("survivors.")
    }
    parameters = terms_table("Parameters", valuation.rule, terms)
    parts: list[Part] = [
        method_passage(closing.scheme),
        basis_table(valuation),
        *_estimates_by_year(valuation),
        *_curve(closing),
        replace(parameters, as_sheet=_parameters_by_key(valuation, closing.scheme)),
        *passages(words, DERIVATION),
    ]
    return [ReportSection("Method and assumptions", parts), _changes(valuation, closing, words)]


def method_passage(scheme: Scheme) -> Passage:
    return Passage("Method", scheme.rule.method_in_words)


def terms_table(title: str, rule: str, terms: Mapping[str, Any]) -> ReportTable:
    words = SettingWords(rule)
    rows = [(words.label(name), words.value(name, one)) for name, one in terms.items()]
    return ReportTable(title, labelled(Notation.TEXT), rows)


def _parameters_by_key(valuation: Valuation, scheme: Scheme) -> ReportTable:
    """For programs, which look for the scheme file's own keys in the first two columns."""
    settings, words = scheme.settings, SettingWords(valuation.rule)
    of_the_rule = scheme.rule.model_dump(
        exclude_none=True, exclude=set(scheme.rule.projection_only)
    )
    used = {
        "retirement_age": settings.retirement_age,
        "payments_per_year": settings.payments_per_year,
    }
    used |= {f"policy.{key}": value for key, value in of_the_rule.items()} | valuation.settings
    rows = []
    for name, value in used.items():
        key = name if name.startswith("survivors.") else name.rpartition(".")[2]
        rows.append(
            (key, str(value), words.label(name), words.value(name, value, valuation.year + 1))
        )
    columns = dict.fromkeys(("Key", "Value", "Meaning", "In words"), Notation.TEXT)
    return ReportTable("Parameters", columns, rows, note="As the valuation used them.")


def _estimates_by_year(valuation: Valuation) -> list[ReportTable]:
    """No table unless one of them varies."""
    words = SettingWords(valuation.rule)
    rates = {name: one for name, one in valuation.settings.items() if words.goes_by_year(name, one)}
    years = max(map(len, rates.values()), default=0)
    if years < 2:
        return []
    rows = [
        (
            f"{valuation.year + 1 + place}{' onwards' * (place == years - 1)}",
            *(one[min(place, len(one) - 1)] for one in rates.values()),
        )
        for place in range(years)
    ]
    columns = {"Year": Notation.TEXT} | dict.fromkeys(map(words.label, rates), Notation.RATE)
    return [ReportTable("Estimates by year", columns, rows)]


def _curve(closing: Closing) -> list[ReportTable]:
    curve = closing.record.inputs.curve
    if curve is None:
        return []
    rows = [(f"{years:g}", rate) for years, rate in zip(curve.maturities, curve.rates, strict=True)]
    columns = {"Years": Notation.TEXT, "Zero rate": Notation.FINE_RATE}
    return [ReportTable("The curve", columns, rows, folded=True)]


def _changes(valuation: Valuation, closing: Closing, words: Words) -> ReportSection:
    reasons = passages(words, CHANGES)
    previous = previous_closing(closing)
    if previous is None:
        return ReportSection("Changes", reasons)
    earlier = stored_summary(previous)
    rows = [
        *_changed_formulas(previous, closing),
        *_changed_tables(previous, closing),
        *_changed_settings(earlier, valuation),
    ]
    title, then = "Changes since the previous valuation", long_date(earlier.date)
    if not rows:
        same = f"The method and every assumption are those of the valuation at {then}."
        return ReportSection(title, [Passage(title, [same]), *reasons])
    columns = dict.fromkeys(("", then, long_date(valuation.date)), Notation.TEXT)
    table = ReportTable(title, columns, rows, note="All else is as it was.")
    return ReportSection(title, [table, *reasons])


def _changed_formulas(previous: Closing, closing: Closing) -> Iterator[_Change]:
    for label, then, now in (
        ("Version of the yearly bookkeeping", previous.record.method, closing.record.method),
        ("Version of the rule's formulas", previous.record.rule_method, closing.record.rule_method),
    ):
        if then != now:
            yield label, str(then), str(now)


def _changed_tables(previous: Closing, closing: Closing) -> Iterator[_Change]:
    """A file can keep its name while its rates change."""
    both = (previous, closing)
    if closing.scheme.rule.needs_mortality:
        for name in (field.name for field in fields(closing.scheme.tables)):
            if getattr(previous.scheme.tables, name) != getattr(closing.scheme.tables, name):
                yield _told_apart(name_in_words(name), *(_described(one, name) for one in both))
    old, new = (one.record.inputs.curve for one in both)
    if old and new:
        if (old.maturities, old.rates) != (new.maturities, new.rates):
            yield _told_apart("Curve", old.description, new.description)
        then, now = (one.scheme.settings.basis.curve_extrapolation for one in both)
        if then != now:
            yield "Beyond the curve's last maturity", then.replace("-", " "), now.replace("-", " ")


def _described(closing: Closing, table: str) -> str:
    described = closing.scheme.tables.described()
    texts = (
        text + key.removeprefix(table) for key, text in described.items() if key.startswith(table)
    )
    return "; ".join(texts).replace("`", "") or "none"


def _told_apart(label: str, then: str, now: str) -> _Change:
    return label, then, f"{now}, with other rates" if now == then else now


def _changed_settings(earlier: Valuation, valuation: Valuation) -> Iterator[_Change]:
    """Estimates are compared for the same years: one that has only moved on is no change."""
    words = SettingWords(valuation.rule)
    for name in earlier.settings | valuation.settings:
        if words.key_label(name).is_observed:
            continue
        old: Any = earlier.settings.get(name)
        if words.goes_by_year(name, old):
            old = old[1:] or old
        then, now = (
            words.value(name, one, valuation.year + 1)
            for one in (old, valuation.settings.get(name))
        )
        if then != now:
            yield words.label(name), then, now
