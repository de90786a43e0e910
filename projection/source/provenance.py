"""The record of what a study was made from, and what its user must be told of that."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ledger.errors import Refusal
from ledger.version import __version__
from projection.source.bearing import why_unused
from projection.source.in_use import carried_assumptions, settings_in_use
from projection.source.question import Question, StudyKind
from projection.source.study_source import StudySource
from valuation.scheme.model import Scheme
from valuation.scheme.study_settings import USUAL_RATES

# These take the scheme's terms through years that are not its own.
_WITHOUT_A_CALENDAR = (StudyKind.BACKTEST, StudyKind.STEADY_STATE, StudyKind.FAIRNESS)
# One value of each holds for a whole study. Only the fund's mix can change along the way.
_FOR_THE_WHOLE_STUDY = ("market", "population")
_BY_YEAR = ("market.equity_share",)
_FIRST_CALENDAR_YEAR = 1000  # a model without dates counts its years from 1


@dataclass(frozen=True)
class Provenance:
    """What a result was made from: enough to make it again."""

    scheme: str
    rule: str
    source: str
    currency: str
    valuation_year: int | None
    books_hash: str | None
    changes: dict[str, Any]
    settings: dict[str, Any]
    files: dict[str, str]  # the SHA-256 of each
    years: int | None
    scenarios: int | None
    product_version: str
    numpy_version: str
    unused: list[str] = field(default_factory=list)  # the changes that cannot alter the result
    amendments: dict[int, dict[str, Any]] = field(default_factory=dict)  # by their first year
    # What really held in the first year, as `section.key`, of all that bears on the study.
    in_use: dict[str, Any] = field(default_factory=dict)
    assumed: list[str] = field(default_factory=list)  # those that the last valuation was given


class StudyRecord(NamedTuple):
    """Two parts of every study's result."""

    inputs: Provenance
    warnings: list[str]


def record_of(
    source: StudySource,
    question: Question,
    years: int | None = None,
    scenarios: int | None = None,
    other_designs: Sequence[StudySource] = (),
) -> StudyRecord:
    """The record of a study of this size. It refuses an amendment that the study cannot follow.

    A setting is unused only if it is so for the scheme and for each of its `other_designs`.
    """
    unused = {}
    for name in source.asked:
        reason = why_unused(name, source, question)
        if reason and all(why_unused(name, design, question) for design in other_designs):
            unused[name] = reason
    amendments = _amendments(source, question)
    warnings = [f"--set {name} is unused, since {reason}." for name, reason in unused.items()]
    warnings += _of_the_settings(source, question, years)
    causes = (cause for one in (source, *other_designs) for cause in one.scheme.rule.departures)
    warnings += [f"The books could not take this design: {one}." for one in dict.fromkeys(causes)]
    if question.kind in _WITHOUT_A_CALENDAR:
        warnings += [
            f"The amendment from {year} is unused, since {question.kind} takes the terms of "
            f"{source.first_year}. To use its values, --set {', '.join(changed)}."
            for year, changed in amendments.items()
        ]
        amendments = {}
    else:
        _require_followed(amendments)

    settings = source.scheme.settings
    inputs = Provenance(
        scheme=settings.name,
        rule=source.scheme.rule.kind,
        source=source.name,
        currency=settings.currency if "currency" in source.scheme.written else "",
        valuation_year=source.books.year if source.books else None,
        books_hash=source.books.hash if source.books else None,
        changes=json.loads(json.dumps(dict(source.changes), default=str)),
        settings=_settings(source.scheme, question),
        files={name: file.sha256 for name, file in source.scheme.files.items()},
        years=years,
        scenarios=scenarios,
        product_version=__version__,
        numpy_version=np.__version__,
        unused=list(unused),
        amendments=amendments,
        in_use=settings_in_use(source, question, other_designs),
        assumed=list(carried_assumptions(source)),
    )
    return StudyRecord(inputs, warnings)


def _settings(scheme: Scheme, question: Question) -> dict[str, Any]:
    left_out = {"files", "statements", "variants", "basis", "bank", "controls"}
    if question.kind != StudyKind.COMPARE:
        left_out.add("accounts")
    return scheme.settings.model_dump(exclude=left_out, exclude_none=True) | {
        "policy": scheme.rule.model_dump(exclude_none=True),
        "basis": scheme.tables.described(),
    }


def _amendments(source: StudySource, question: Question) -> dict[int, dict[str, Any]]:
    """What each later amendment changes, of all that bears on the study."""
    found = {}
    for (_, before), (year, after) in zip(source.terms, source.later, strict=False):
        was, now = _terms(before), _terms(after)
        changed = {
            name: now.get(name)
            for name in was | now
            if was.get(name) != now.get(name) and not why_unused(name, source, question)
        }
        if before.tables != after.tables and not why_unused("basis.mortality", source, question):
            changed["basis.mortality"] = after.tables.described()
        if changed:
            found[source.first_year + year] = changed
    return found


def _terms(scheme: Scheme) -> dict[str, Any]:
    """By `section.key`."""
    sections = {name: getattr(scheme.settings, name) for name in _FOR_THE_WHOLE_STUDY}
    terms: dict[str, Any] = {"retirement_age": scheme.settings.retirement_age}
    terms["basis.ages"] = scheme.settings.basis.ages
    sections |= {"policy": scheme.rule, "settlement": scheme.settings.settlement}
    if scheme.settings.survivors:
        sections["survivors"] = scheme.settings.survivors
    for section, keys in sections.items():
        terms |= {f"{section}.{key}": value for key, value in keys.model_dump().items()}
    return terms


def _require_followed(amendments: dict[int, dict[str, Any]]) -> None:
    for year, changed in amendments.items():
        for name in changed:
            if name.startswith(_FOR_THE_WHOLE_STUDY) and name not in _BY_YEAR:
                raise Refusal(
                    "ambiguous",
                    f"The amendment from {year} changes {name}, of which one value holds for all "
                    f"years that are projected. Say which, with --set {name}=VALUE.",
                )


def _of_the_settings(source: StudySource, question: Question, years: int | None) -> Iterator[str]:
    """Where settings are read in a way that their writer may not expect."""
    population = source.scheme.settings.population
    left_out = [key for key in USUAL_RATES if getattr(population, key) is None]
    matters = not why_unused("population.employee_rate", source, question)
    if source.books is None and len(left_out) == 1 and matters:
        yield f"Only one rate of contribution is given, so population.{left_out[0]} is 0."
    if population.funding and source.opening_funding is None and population.funding != 1:
        yield f"population.funding is unused, since {source.why_funding_is_fixed}."

    in_file = None if question.kind in _WITHOUT_A_CALENDAR else source.scenario_file_size
    if in_file is None:
        return
    first = source.market_data.first_year
    if min(first, source.first_year) > _FIRST_CALENDAR_YEAR and first != source.first_year:
        yield f"The scenario file begins in {first}. That year is taken for {source.first_year}."
    if years and years > in_file.years:
        yield (
            f"The scenario file has {in_file.years} years, and {years} are needed. Each scenario "
            "goes on with the years of the next one."
        )
