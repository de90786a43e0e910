"""Scoring a design by its objective, and saying what it gains over a benchmark."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from ledger.errors import Refusal
from projection.engine import USUAL_SIZE, RunSize, require_size
from projection.initial_state import initial_state
from projection.source import Changes, Question, StudySource
from projection.source.bearing import why_unused
from projection.studies.objectives.common_scenarios import CommonScenarios
from projection.studies.objectives.shortfall import shortfall
from projection.studies.objectives.welfare import welfare
from valuation.scheme.study_settings import Objective, objective_kind

_USUAL_SCENARIOS = 1000
_USUAL_WELFARE_YEARS = 60
# Within which an equivalent funding ratio is looked for.
_LOWEST_FUNDING = 0.6
_HIGHEST_FUNDING = 2.0


class Score(Protocol):
    """What either objective finds."""

    @property
    def value(self) -> float:
        """Higher is better."""

    @property
    def figures(self) -> dict[str, float]:
        """All that it found, as results show it."""


@dataclass(frozen=True)
class WelfareGain:
    """Two changes, each of which would leave a design and its benchmark equally good."""

    certainty_equivalent: float  # a factor on the benchmark's payouts
    equivalent_funding_ratio: float | None  # for the design to open with


def objective_of(source: StudySource) -> Objective:
    """The scheme file's, with its kind filled in."""
    objective = source.scheme.settings.objective or Objective()
    kind = objective_kind(objective, source.scheme.rule.keeps_retirees)
    return objective.model_copy(update={"kind": kind})


def design_of(source: StudySource, changes: Changes) -> StudySource:
    """The scheme with other settings, to be scored by the same kind of objective as it is."""
    if "objective.kind" in changes:
        raise Refusal("bad-argument", "Designs cannot be compared by different objectives.")
    design = source.changed(changes)
    kind = objective_of(source).kind
    return design if objective_of(design).kind == kind else design.changed({"objective.kind": kind})


def scoring_size(
    source: StudySource, years: int | None, scenarios: int | None, seed: int
) -> RunSize:
    """The size of each run in a study that scores many designs."""
    usual = RunSize(USUAL_SIZE.years, _USUAL_SCENARIOS)
    if objective_of(source).kind == "welfare":
        usual = usual._replace(years=_USUAL_WELFARE_YEARS)
    size = source.run_size(years, scenarios, usual)
    require_size(size.years, size.scenarios, seed)
    return size


def needless_trials(
    names: Iterable[str], designs: Sequence[StudySource], question: Question
) -> list[str]:
    """Warnings of the settings that are tried, and that cannot alter any design's score."""
    warnings = []
    for name in names:
        reasons = [why_unused(name, design, question) for design in designs]
        if all(reasons):
            warnings.append(f"The values of {name} are unused, since {reasons[0]}.")
    return warnings


def score(design: StudySource, scenarios: CommonScenarios) -> Score:
    """How good a design is by its own objective."""
    objective = objective_of(design)
    if objective.kind == "shortfall":
        return shortfall(initial_state(design), objective, scenarios)
    return welfare(initial_state(design), objective, scenarios)


def welfare_gain(
    design: StudySource, own: Score, benchmark: Score, scenarios: CommonScenarios
) -> WelfareGain | None:
    """What the design's score is worth beside the benchmark's. None if either is 0."""
    if not own.value or not benchmark.value:
        return None
    funding = _equivalent_funding(design, benchmark, scenarios)
    return WelfareGain(own.value / benchmark.value, funding)


def _equivalent_funding(
    design: StudySource, benchmark: Score, scenarios: CommonScenarios
) -> float | None:
    from scipy.optimize import brentq

    if design.why_funding_is_fixed:
        return None

    def lead(funding: float) -> float:
        funded = design.changed({"population.funding": funding})
        return score(funded, scenarios).value - benchmark.value

    if lead(_LOWEST_FUNDING) < 0 < lead(_HIGHEST_FUNDING):
        return float(brentq(lead, _LOWEST_FUNDING, _HIGHEST_FUNDING, xtol=2e-4))
    return None
