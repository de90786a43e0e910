"""Pieces that the reports of all studies share."""

from collections.abc import Collection, Sequence
from typing import Any

from policies.registry import rule_class
from projection.source import Provenance
from projection.statistics import Distribution
from reports.rendering.document import Document, Headline, ReportSection, ReportTable
from reports.rendering.notation import Notation
from reports.settings.wording import SettingWords, in_a_sentence, rule_in_words
from reports.studies.assumptions import assumed_value, assumptions_section

_FIRST_CALENDAR_YEAR = 1000  # a model without dates counts its years from 1


def is_calendar_year(year: int) -> bool:
    """Whether it is a date, and not a count."""
    return year >= _FIRST_CALENDAR_YEAR


def named_year(year: int) -> str:
    """As a sentence has it."""
    return str(year) if is_calendar_year(year) else f"year {year}"


def has_reserve(result: Any) -> bool:
    """Without one the funding ratio is always 1, and reports leave it out."""
    return rule_class(result.inputs.rule).has_reserve


def percentile_series(distributions: Sequence[Distribution]) -> dict[str, list[float]]:
    """The five series of a fan chart."""
    return {
        "p5": [one.p5 for one in distributions],
        "p25": [one.p25 for one in distributions],
        "p50": [one.p50 for one in distributions],
        "p75": [one.p75 for one in distributions],
        "p95": [one.p95 for one in distributions],
    }


def setting_text(value: Any) -> str:
    """A setting, or a dict of them, on one line and much as a scheme file has it."""
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, dict):
        return ", ".join(f"{key} = {setting_text(one)}" for key, one in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(setting_text, value))
    return str(value)


def with_inputs(
    title: str,
    result: Any,
    findings: list[str],
    sections: list[ReportSection],
    headlines: Sequence[Headline] = (),
    varied: Collection[str] = (),
) -> Document:
    """A study's document, closed by what it was made from.

    `result` has `inputs` and `warnings`, and a `seed` if it drew scenarios.
    """
    inputs: Provenance = result.inputs
    about = [inputs.scheme, rule_in_words(inputs.rule)]
    if inputs.currency:
        about.append(f"amounts in {inputs.currency}")
    return Document(
        title=title,
        subtitle=" · ".join(filter(None, about)),
        findings=findings,
        sections=[
            *sections,
            assumptions_section(inputs, varied),
            ReportSection("To run it again", [_settings(inputs)]),
        ],
        headlines=headlines,
        warnings=list(map(SettingWords(inputs.rule).without_keys, result.warnings)),
        footer=_footer(result),
        in_paragraphs=True,
    )


def _settings(inputs: Provenance) -> ReportTable:
    settings: dict[str, Any] = {}
    for name, value in inputs.settings.items():
        if isinstance(value, dict):  # a section of the scheme file
            settings |= {f"{name}.{key}": one for key, one in value.items()}
        else:
            settings[name] = value
    settings |= {name: inputs.in_use[name] for name in inputs.assumed if name in inputs.in_use}
    rows = [(key, setting_text(value)) for key, value in settings.items() if value not in ([], {})]
    rows += [(f"SHA-256 of {name}", digest) for name, digest in inputs.files.items()]
    if inputs.books_hash:
        rows.append(("Hash of the books", inputs.books_hash))
    columns = {"Key": Notation.TEXT, "Value": Notation.TEXT}
    note = "By the keys of the scheme file, with those that play no part in this study."
    return ReportTable("Settings", columns, rows, note=note, folded=True)


def _footer(result: Any) -> dict[str, str]:
    inputs: Provenance = result.inputs
    words = SettingWords(inputs.rule)
    footer = {"From": inputs.source}
    if inputs.valuation_year:
        footer["From"] += f", as valued in {inputs.valuation_year}"
    if assumed := [name for name in inputs.assumed if name in inputs.in_use]:
        texts = (
            f"{in_a_sentence(words.label(one))} of {assumed_value(one, inputs)}" for one in assumed
        )
        footer["Given at that valuation"] = "; ".join(texts)
    if used := {name: to for name, to in inputs.changes.items() if name not in inputs.unused}:
        footer["Changed"] = words.phrase(used)
    if inputs.unused:
        footer["Unused"] = "; ".join(in_a_sentence(words.label(name)) for name in inputs.unused)
    for year, amended in inputs.amendments.items():
        footer[f"Amended from {year}"] = words.phrase(amended)
    run = f"cdc-ledger {inputs.product_version}, numpy {inputs.numpy_version}"
    if inputs.scenarios:
        run = f"{inputs.scenarios:,} scenarios of {inputs.years} years, seed {result.seed}; {run}"
    footer["Run"] = run
    return footer
