"""Changing some of a scheme's keys for one run, and leaving all others as they were."""

import copy
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from file_formats.reading.source import load_source
from ledger.errors import Refusal
from policies.actuarial.mortality import LAWS
from policies.registry import RULES, rule_class
from policies.regulations import Trial
from valuation.scheme.model import Scheme
from valuation.scheme.reading import assembled
from valuation.scheme.study_settings import Population

Changes = Mapping[str, Any]  # {"section.key": value}; None takes the key out
Written = dict[str, Any]  # the keys of a scheme file, by section

# TOML has no word for nothing, so a command line says it in one of these ways.
_NOTHING = ("", "none", "null")
_TABLES = ("mortality", "prudent_mortality", "improvement")


def with_changes(scheme: Scheme, changes: Changes) -> Scheme:
    """With some `section.key` values replaced. Files are looked for from the current folder."""
    if not changes:
        return scheme
    try:
        return _changed(scheme, changes)
    except Refusal as refusal:
        # Those words are tried as values first, since some keys take them.
        removals = {
            name: None
            for name, value in changes.items()
            if isinstance(value, str) and value.lower() in _NOTHING
        }
        if not removals:
            raise _with_advice(refusal, scheme, changes) from None
    return _changed(scheme, {**changes, **removals})


def _with_advice(refusal: Refusal, scheme: Scheme, changes: Changes) -> Refusal:
    """Where keys contradict each other, the one that was stored may have to go."""
    stored = {f"policy.{key}" for key in scheme.written["policy"]} - changes.keys()
    blamed = any(f": {name}: " in refusal.message for name in ("policy", *stored))
    if refusal.code != "bad-scheme" or not blamed:
        return refusal
    advice = "To take a key out for this run, set it to none: --set policy.KEY=none."
    return Refusal(refusal.code, *refusal.lines, advice)


def _changed(scheme: Scheme, changes: Changes) -> Scheme:
    written = copy.deepcopy(scheme.written)
    kind = changes.get("policy.kind", scheme.rule.kind)
    same_rule = kind == scheme.rule.kind
    if not same_rule:
        _clear_the_rule(written, kind)
    _make_way(written, changes)
    for name, value in changes.items():
        _set_key(written, name, value)

    named = {text for text in _texts(changes) if text in scheme.files and Path(text).is_file()}
    files = {name: file for name, file in scheme.files.items() if name not in named}
    same_tables = not any(name.split(".")[0] == "basis" for name in changes)
    tables = scheme.tables if same_tables else None
    if tables and not written.get("basis", {}).get("prudent_mortality"):
        tables = replace(tables, prudent_mortality=None)
    of_the_rule = [name.removeprefix("policy.") for name in changes if name.startswith("policy.")]
    trial = Trial(frozenset(of_the_rule), was_departing=bool(scheme.rule.departures))
    changed = assembled(scheme.source, written, files, load_source, tables, trial)
    if not same_rule or scheme.stored_parameters is None:
        return changed
    # A key that is taken out gets today's default, and not the value that the books stored.
    stored = copy.deepcopy(dict(scheme.stored_parameters))
    for name in changes:
        section, _, key = name.partition(".")
        if isinstance(stored.get(section), dict):
            stored[section].pop(key, None)
    return changed.with_parameters(stored)


def _clear_the_rule(written: Written, kind: Any) -> None:
    """One rule's keys, its prudent table and its survivors may mean nothing to another."""
    written["policy"] = {}
    if isinstance(kind, str) and kind in RULES and not rule_class(kind).uses_prudent_table:
        written.get("basis", {}).pop("prudent_mortality", None)
    if isinstance(kind, str) and kind in RULES and not rule_class(kind).prices_partners:
        written.pop("survivors", None)


def _make_way(written: Written, changes: Changes) -> None:
    """Deal with the keys that would otherwise overrule a change, or bar it."""
    if changes.get("market.model", "file") != "file":
        written.get("market", {}).pop("file", None)
    if changes.get("population.workforce") is not None:
        _set_key(written, "population.entrants", None)


def _set_key(written: Written, name: str, value: Any) -> None:
    *sections, key = name.split(".")
    place = written
    for section in sections:
        place = _section(place, section, name)
    if value is not None:
        place[key] = value
    elif sections == ["population"] and _is_optional(key):
        place[key] = None  # which also overrules a preset
    else:
        place.pop(key, None)


def _section(place: Written, section: str, name: str) -> Written:
    """The keys of a section. A table that was given by its bare name is spelt out."""
    inner = place.setdefault(section, {})
    if isinstance(inner, str) and name.startswith("basis.") and name.split(".")[1] in _TABLES:
        inner = place[section] = {"law" if inner in LAWS else "file": inner}
    if not isinstance(inner, dict):
        raise Refusal("bad-scheme", f"{name}: {section} is not a section.")
    by_sex = name.split(".")[2:3] in (["male"], ["female"]) and section in _TABLES
    if by_sex and inner and not {"male", "female"} & inner.keys():
        inner = place[section] = {"male": inner, "female": copy.deepcopy(inner)}
    return inner


def _is_optional(key: str) -> bool:
    field = Population.model_fields.get(key)
    return field is not None and field.default is None


def _texts(value: Any) -> Iterator[str]:
    """All text within a value, any of which may name a file."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping):
        yield from _texts(list(value.values()))
    elif isinstance(value, list):
        for inner in value:
            yield from _texts(inner)
