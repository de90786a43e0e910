"""What a study assumed, in words: the values that really held, and where they came from."""

from collections.abc import Collection
from typing import Any

from projection.source import Provenance
from reports.rendering.document import ReportSection, ReportTable, labelled
from reports.rendering.notation import Notation
from reports.settings.labels import SECTION_TITLES
from reports.settings.wording import SettingWords

_TOLD_ELSEWHERE = (
    "objective.vary",
    "objective.benchmark",
    "objective.years",
    "objective.scenarios",
)


def assumptions_section(inputs: Provenance, varied: Collection[str] = ()) -> ReportSection:
    """A table for each section of the scheme file. `varied` are those that the study tried out."""
    words = SettingWords(inputs.rule)
    amended = [name for changes in inputs.amendments.values() for name in changes]
    rows: dict[str, list[tuple[str, str]]] = {section: [] for section in SECTION_TITLES}
    for name in dict.fromkeys([*inputs.in_use, *amended]):
        if name not in _TOLD_ELSEWHERE:
            text = "varied by this study" if name in varied else _history(name, inputs, words)
            section = name.partition(".")[0] if "." in name else ""
            rows[section].append((words.label(name), text))
    tables = [
        ReportTable(SECTION_TITLES[section], labelled(Notation.TEXT), own, on_terminal=())
        for section, own in rows.items()
        if own
    ]
    return ReportSection("What was assumed", tables)


def _history(name: str, inputs: Provenance, words: SettingWords) -> str:
    """The first year's value, and any that amendments bring in."""
    value: Any = inputs.in_use.get(name)
    if name in inputs.assumed:
        text = f"{assumed_value(name, inputs)} (given at the last valuation)"
    else:
        text = words.value(name, value)
        if words.goes_by_year(name, value) and len(set(value)) > 1:
            text += ", counted from each valuation"
        text += " (set for this run)" * (name in inputs.changes)
    later = (
        f"; from {year}, {words.value(name, changes[name])}"
        for year, changes in inputs.amendments.items()
        if name in changes
    )
    return text + "".join(later)


def assumed_value(name: str, inputs: Provenance) -> str:
    """Its years run on from the valuation that was given it."""
    coming_year = (inputs.valuation_year or 0) + 1
    return SettingWords(inputs.rule).value(name, inputs.in_use.get(name), coming_year)
