"""Running a projection, and putting its result together."""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from ledger.errors import Refusal
from ledger.locations import Database
from policies import kernel
from policies.kernel import Market
from projection.cluster import open_runner
from projection.engine import USUAL_SIZE, Progress, Threads, require_size
from projection.events import Event, Recognition
from projection.initial_state import InitialState, initial_state
from projection.output import Output
from projection.preparing import prepare
from projection.solvency import Solvency
from projection.source import Changes, Provenance, Question, StudyKind, load_study_source, record_of
from projection.spool import BlockFigures, Spool
from projection.statistics import Estimate
from projection.studies.effects import Benefits, YearEffect, paired
from projection.studies.objectives.common_scenarios import CommonScenarios
from projection.studies.objectives.shortfall import Shortfall, shortfall
from projection.studies.project.cohorts import (
    ProjectedCohort,
    cohort_block,
    cohort_probes,
    summarise_cohorts,
)
from projection.studies.project.survivors import (
    ProjectedSurvivors,
    summarise_survivors,
    survivors_block,
    tallying_survivors,
)
from projection.studies.project.workforce import Workforce, workforce
from projection.studies.project.years import (
    ProjectedYear,
    YearSummaries,
    summarise_years,
    year_block,
)


@dataclass(frozen=True)
class Projection:
    """The scheme's future.

    The scheduled benefit and the two fields after it need a shortfall `[objective]`. With an
    event, all figures are after it, and `effect` holds them against the same scenarios without it.
    """

    seed: int
    opening_assets: float
    opening_liabilities: float
    years: list[ProjectedYear]
    cohorts: list[ProjectedCohort]
    any_cut: Estimate
    reserve_ever_exhausted: Estimate
    assets_ever_exhausted: Estimate
    workforce: Workforce
    inputs: Provenance
    warnings: list[str]
    scheduled_benefit: float | None = field(default=None, metadata={"optional": True})
    average_benefit: float | None = field(default=None, metadata={"optional": True})
    objective: dict[str, float] | None = field(default=None, metadata={"optional": True})
    event: dict[str, float | str] | None = field(default=None, metadata={"optional": True})
    effect: list[YearEffect] | None = field(default=None, metadata={"optional": True})
    cuts_of: Benefits = Benefits.PENSIONS  # or accounts, under a rule that pays no pensions
    survivors: list[ProjectedSurvivors] | None = field(default=None, metadata={"optional": True})


def project(
    source: Database,
    *,
    years: int | None = None,
    scenarios: int | None = None,
    seed: int = 0,
    changes: Changes | None = None,
    threads: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
    shock: float = 0.0,
    rate_shift: float = 0.0,
    duration: float = 0.0,
    mortality_shift: float = 0.0,
    recognition: Recognition = "delayed",
    recognition_years: int = 10,
    event_year: int | None = None,
) -> Projection:
    """Project the books from their last valuation, or a model file (.toml).

    An event is given as to `stress`. It comes in `event_year`, or else in the first.
    """
    study_source = load_study_source(source, changes)
    size = study_source.run_size(years, scenarios, USUAL_SIZE)
    require_size(size.years, size.scenarios, seed)
    event = Event(shock, rate_shift, duration, mortality_shift, recognition, recognition_years)
    event = event.in_year(event_year, study_source.first_year, size.years)
    question = Question.sized(StudyKind.PROJECT, years, scenarios)
    inputs, warnings = record_of(study_source, question, *size)
    initial = initial_state(study_source)
    probes = cohort_probes(initial, size.years)
    simulation = prepare(initial, size.years, seed, probes, event=event)
    simulation = tallying_survivors(simulation.watching_probes(probes.retires))

    by_year = Spool()
    by_cohort = Spool()
    of_survivors = Spool()
    warnings += [*event.unused_arguments(), *initial.warnings]
    effect = None
    cut_short = 0
    with open_runner(cluster, threads) as runner:
        for block in runner.run(simulation, size.scenarios, partial(_to_spool, probes.retires)):
            by_year.add(block.by_year)
            by_cohort.add(block.by_cohort)
            if block.of_survivors is not None:
                of_survivors.add(block.of_survivors)
            cut_short += block.cut_short
            if progress:
                progress(by_year.scenarios, size.scenarios)
        benefits = _scheduled_benefits(
            initial, event, CommonScenarios(runner, size, seed), warnings
        )
        if event:
            pair = paired(simulation, prepare(initial, size.years, seed, probes))
            effect = pair.effects(runner, size.scenarios, study_source.first_year)

    summaries = summarise_years(study_source, by_year, Threads(threads))
    return Projection(
        seed=seed,
        opening_assets=float(initial.fund[kernel.ASSETS]),
        opening_liabilities=float(initial.fund[kernel.LIABILITIES]),
        years=summaries.years,
        cohorts=summarise_cohorts(initial, probes, by_cohort, Threads(threads)),
        any_cut=summaries.any_cut,
        reserve_ever_exhausted=summaries.reserve_ever_exhausted,
        assets_ever_exhausted=summaries.assets_ever_exhausted,
        workforce=workforce(initial),
        inputs=inputs,
        warnings=warnings + _ending_warnings(summaries, cut_short / size.scenarios),
        scheduled_benefit=benefits.scheduled_benefit if benefits else None,
        average_benefit=benefits.average_benefit.mean if benefits else None,
        objective=benefits.figures if benefits else None,
        event=event.described() | {"year": study_source.first_year + event.year} if event else None,
        effect=effect,
        cuts_of=Benefits.PENSIONS if simulation.rule.keeps_retirees else Benefits.ACCOUNTS,
        survivors=summarise_survivors(simulation, study_source.first_year, of_survivors),
    )


def _scheduled_benefits(
    initial: InitialState, event: Event, scenarios: CommonScenarios, warnings: list[str]
) -> Shortfall | None:
    """Under a shortfall objective. That is meant for `optimise`, so it never stops a projection."""
    objective = initial.source.scheme.settings.objective
    if objective is None or objective.kind != "shortfall":
        return None
    if scenarios.size.years < objective.service_years:
        warnings.append(f"The scheduled benefit needs at least {objective.service_years} years.")
        return None
    try:
        return shortfall(initial, objective, scenarios, event)
    except Refusal as refusal:
        if refusal.code not in ("not-applicable", "bad-argument"):
            raise
        warnings.append(f"There is no scheduled benefit. {refusal}")
        return None


class _SpoolBlocks(NamedTuple):
    by_year: BlockFigures
    by_cohort: BlockFigures
    of_survivors: BlockFigures | None
    cut_short: int  # the scenarios in which the last members of a closed scheme were


def _to_spool(retires: np.ndarray, market: Market, output: Output) -> _SpoolBlocks:
    cut_short = int((output.solvency == Solvency.RUN_OFF).sum())
    by_cohort = cohort_block(retires, market, output)
    return _SpoolBlocks(year_block(output.series), by_cohort, survivors_block(output), cut_short)


def _ending_warnings(summaries: YearSummaries, cut_short: float) -> list[str]:
    """How the figures are to be read where the assets or the members have gone."""
    warnings = []
    if exhausted := summaries.assets_ever_exhausted.mean:
        warnings.append(
            f"The assets run out in {exhausted:.2%} of scenarios, which count with zeros "
            "from then on."
        )
    ending = [row for row in summaries.years if row.no_members_left.mean]
    if ending:
        gone = [
            row for row in ending if row.no_members_left.mean + row.assets_exhausted.mean > 0.999
        ]
        when = f"from {gone[0].year}" if gone else f"in some scenarios from {ending[0].year}"
        warnings.append(f"No members are left {when}. The funding ratio is then given as 1.")
    if cut_short:
        warnings.append(
            f"In {cut_short:.1%} of scenarios the rule cannot pay its very last members in full, "
            "and they get what is left."
        )
    return warnings
