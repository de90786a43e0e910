"""Running a stress test, and putting its result together."""

from dataclasses import dataclass, field

import numpy as np

from ledger.errors import Refusal
from ledger.locations import Database
from policies.kernel import Market
from projection.engine import Threads, require_size
from projection.events import Event, Recognition
from projection.initial_state import InitialState, initial_state
from projection.output import Condition
from projection.preparing import prepare
from projection.simulation import Simulation
from projection.solvency import is_over
from projection.source import (
    Changes,
    Provenance,
    Question,
    StudyKind,
    load_study_source,
    record_of,
)
from projection.studies.effects import Benefits, Pair, YearEffect, paired
from projection.studies.measures import funding_of
from projection.studies.stress.transfers import Path, Transfer, follow_every_cell, sharing

_USUAL_SHOCK = -0.2
# Transfers are added up over at least so many years, however few are shown.
_WHOLE_LIVES = 200
_PAIRED_SCENARIOS = 512  # the first of `project`, with its default seed


@dataclass(frozen=True)
class StressedYear:
    """The scheme at a year's end, after the event and without it, if all else goes as expected.

    The level of benefits is a share of what they would have been. Caps, floors and a changing mix
    make one path a poor guide to it, so `pension_level` is its median over paired scenarios.
    """

    year: int
    funding_ratio: float
    funding_ratio_without: float
    adjustment: float
    adjustment_without: float
    pension_level: float
    level_as_expected: float = 1.0
    level_of: Benefits = Benefits.PENSIONS


@dataclass(frozen=True)
class Stress:
    """How an event is shared out.

    The transfers, `estates` and `later_generations` add up to `total`: zero, but for rounding.
    """

    event: dict[str, float | str]
    assets: float  # at the end of the first year, had there been no event
    redistribution: float  # the gains of those who gain, as a share of those assets
    later_generations: float
    total: float
    years: list[StressedYear]
    cohorts: list[Transfer]
    inputs: Provenance
    warnings: list[str]
    estates: float = 0.0  # the gain on the death benefits of the event's year
    effect: list[YearEffect] = field(default_factory=list)  # the level of benefits, as a range
    paired_scenarios: int = 0  # from which that comes


def stress(
    source: Database,
    *,
    shock: float | None = None,
    rate_shift: float = 0.0,
    duration: float = 0.0,
    mortality_shift: float = 0.0,
    recognition: Recognition = "delayed",
    recognition_years: int = 10,
    years: int = _WHOLE_LIVES,
    changes: Changes | None = None,
) -> Stress:
    """An event at the end of the first year, on a path where all else goes as expected.

    `shock` is a log return, by default -0.2 if no other event is given. `mortality_shift` comes
    off the logit of q, so a positive one lengthens lives. `years` is how many are listed.
    """
    if shock is None:
        shock = 0.0 if rate_shift or mortality_shift else _USUAL_SHOCK
    event = Event(shock, rate_shift, duration, mortality_shift, recognition, recognition_years)
    require_size(years, 1)
    study_source = load_study_source(source, changes)
    inputs, warnings = record_of(study_source, Question(StudyKind.STRESS), years)
    initial = initial_state(study_source)
    rule = study_source.scheme.rule
    if mortality_shift and not rule.needs_mortality and not event.moves_markets:
        raise Refusal(
            "not-applicable",
            f"{rule.kind} pays no pensions for life, so it shares no longevity risk.",
        )

    horizon = max(years, _WHOLE_LIVES)
    pair = paired(
        prepare(initial, horizon, by_age=True, event=event), prepare(initial, horizon, by_age=True)
    )
    without = follow_every_cell(pair.without, _as_expected(pair.without))
    after = follow_every_cell(pair.after, _as_expected(pair.after))
    last_year, endings = _last_sound_year(study_source.first_year, without, after)
    shared = sharing(initial, without, after, last_year)

    transfers = [*(cohort.transfer for cohort in shared.cohorts), shared.later_generations]
    assets = float(without.output.series.assets[0, 0])
    scenarios = study_source.at_most(_PAIRED_SCENARIOS)
    effect = _in_scenarios(initial, event, min(years, last_year + 1), scenarios)
    return Stress(
        event=event.described(),
        assets=assets,
        redistribution=shared.moved / assets,
        later_generations=shared.later_generations,
        total=sum(transfers) + shared.estates,
        years=_by_year(effect, pair, without, after),
        cohorts=shared.cohorts,
        inputs=inputs,
        warnings=[*warnings, *event.unused_arguments(), *initial.warnings, *endings],
        estates=shared.estates,
        effect=effect,
        paired_scenarios=scenarios,
    )


def _as_expected(simulation: Simulation) -> Market:
    """Mean returns, unless the rule would answer them with a risk that it seldom really takes."""
    generator = simulation.generator
    if simulation.rule.mix_follows_funding and generator.settings.equity_share is None:
        return generator.typical()
    return generator.central()


def _last_sound_year(first_year: int, without: Path, after: Path) -> tuple[int, list[str]]:
    """The last in which the scheme goes on in both runs, with a warning if its assets run out."""
    last_year = len(without.output.series.assets) - 1
    warnings = []
    for path in (without, after):
        condition = path.output.series.condition[:, 0]
        if (condition == Condition.RUNNING).all():
            continue
        end = int(np.argmax(condition != Condition.RUNNING))
        # The valuation before a failure may already have had no answer, so it is left out too.
        last_sound = end - 2 if is_over(path.output.solvency[0]) else max(end - 1, 1)
        if last_sound < last_year:
            last_year = last_sound
            cause = f"The assets run out in {first_year + end}, so the study stops before."
            warnings = [cause] if condition[end] == Condition.EXHAUSTED else []
    if last_year < 1 or not without.output.series.liabilities[0, 0]:
        raise Refusal(
            "undefined-state",
            "The scheme holds nothing, or runs out of assets at once: there is nothing to share.",
        )
    return last_year, warnings


def _by_year(
    effect: list[YearEffect], pair: Pair, without: Path, after: Path
) -> list[StressedYear]:
    funding = funding_of(after.output.series)
    funding_without = funding_of(without.output.series)
    level = pair.level(after.output.tallies, without.output.tallies)
    return [
        StressedYear(
            year=row.year,
            funding_ratio=float(funding[t, 0]),
            funding_ratio_without=float(funding_without[t, 0]),
            adjustment=float(after.output.series.adjustment[t, 0]),
            adjustment_without=float(without.output.series.adjustment[t, 0]),
            pension_level=row.level.p50,
            level_as_expected=float(level[t, 0]),
            level_of=row.level_of,
        )
        for t, row in enumerate(effect)
    ]


def _in_scenarios(
    initial: InitialState, event: Event, years: int, scenarios: int
) -> list[YearEffect]:
    pair = paired(prepare(initial, years, event=event), prepare(initial, years))
    return pair.effects(Threads(), scenarios, initial.source.first_year)
