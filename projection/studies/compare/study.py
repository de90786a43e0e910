"""Running a comparison, and putting its result together."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ledger.errors import Refusal
from ledger.locations import Database
from policies import kernel
from projection import engine
from projection.engine import Progress, RunSize, Threads, require_size
from projection.initial_state import InitialState, initial_state
from projection.markets.models import ScenarioGenerator
from projection.source import (
    Changes,
    Question,
    StudyKind,
    StudySource,
    load_study_source,
    record_of,
)
from projection.spool import BlockFigures, Spool
from projection.statistics import Estimate, estimate
from projection.studies.compare import generations
from projection.studies.compare.accounts import AccountTerms
from projection.studies.compare.cohorts import USUAL_RETIRED_YEARS, Cohorts, cohorts_of
from projection.studies.compare.designs import (
    AccountDesign,
    Design,
    DesignMaker,
    RuleDesign,
    charges_of,
    idle_account_keys,
    usual_names,
)
from projection.studies.compare.generations import GenerationSums
from projection.studies.compare.measures import Preferences, figures_of
from projection.studies.compare.payouts import Block
from projection.studies.compare.results import ComparedDesign, Comparison, Generation
from projection.studies.compare.summary import DesignCohorts, summarise
from valuation.scheme.study_settings import Objective

_USUAL_SIZE = RunSize(years=40, scenarios=1000)
_MOST_DESIGNS = 20


def compare(
    source: Database,
    designs: str | Sequence[str] = (),
    *,
    years: int | None = None,
    scenarios: int | None = None,
    seed: int = 0,
    changes: Changes | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Hold the scheme against other designs, for those who retire within `years` or have retired.

    A design is a name in `[variants]`, a rule's kind, "annuity" or "drawdown". Without any, they
    are the variants and the last two.
    """
    study_source = load_study_source(source, changes)
    names, left_out = _names(study_source, designs)
    size = study_source.run_size(years, scenarios, _USUAL_SIZE)
    require_size(size.years, size.scenarios, seed)
    initial = initial_state(study_source)
    cohorts = cohorts_of(initial, size.years)
    require_size(cohorts.years, size.scenarios)

    generator = replace(study_source.scenario_generator(cohorts.years, seed), needs_curve=True)
    terms = _account_terms(study_source, generator)
    compared = DesignMaker(initial, cohorts, size.years, terms).designs(names)
    idle = idle_account_keys(study_source, compared)
    question = Question.sized(StudyKind.COMPARE, years, scenarios, idle)
    sources = [design.initial.source for design in compared if isinstance(design, RuleDesign)]
    inputs, warnings = record_of(study_source, question, cohorts.years, size.scenarios, sources)
    warnings += [*left_out, *initial.warnings, *_of_lifetimes(study_source)]
    warnings += _of_survivors(compared)
    warnings += _of_a_scenario_file(study_source, compared)
    as_expected = Block(cohorts, generator.central())
    preferences = _preferences(study_source, compared[0], as_expected)

    spool = Spool()
    by_block = []
    run = partial(_run_block, compared, cohorts, generator, preferences)
    for block in Threads(threads).map(run, engine.blocks(size.scenarios)):
        spool.add(block.figures)
        by_block.append(block.generations)
        if progress:
            progress(spool.scenarios, size.scenarios)

    summaries = summarise(initial, cohorts, preferences, spool)
    return Comparison(
        seed=seed,
        designs=[
            _design(initial, design, summary, sums)
            for design, summary, *sums in zip(compared, summaries, *by_block, strict=True)
        ],
        years_followed=cohorts.years,
        cash_rate=float(as_expected.market.cash[0, 0] - 1),
        risk_aversion=preferences.risk_aversion,
        discount=preferences.discount,
        other_income=preferences.other_income,
        inputs=replace(inputs, years=size.years),
        warnings=warnings,
    )


def _names(source: StudySource, designs: str | Sequence[str]) -> tuple[list[str], list[str]]:
    """Of the other designs, with any warnings."""
    if not designs:
        return usual_names(source)
    names = [designs] if isinstance(designs, str) else list(designs)
    if len(names) > _MOST_DESIGNS:
        raise Refusal("too-large", f"At most {_MOST_DESIGNS} designs can be compared at once.")
    return names, []


def _account_terms(source: StudySource, generator: ScenarioGenerator) -> AccountTerms:
    """Accounts bear the scheme's costs, unless they are told otherwise."""
    settings = source.scheme.settings.accounts
    inflation = generator.expected_inflation
    increase = settings.annuity_increase
    return AccountTerms(
        settings=settings,
        charges=charges_of(source, generator.years) + settings.extra_charge,
        annuity_increase=inflation if increase is None else increase,
        inflation=inflation,
        typical=replace(generator, needs_curve=False).typical(),
    )


def _preferences(source: StudySource, scheme: Design, as_expected: Block) -> Preferences:
    objective = source.scheme.settings.objective or Objective()
    first = scheme.run(as_expected).payouts.income[0] / as_expected.pension_prices[0]
    usual_pension = np.where(first[:, 0] > 0, first[:, 0], 1.0)
    return Preferences(
        objective.risk_aversion, objective.discount, objective.other_income, usual_pension
    )


class _BlockFigures(NamedTuple):
    figures: BlockFigures  # for the spool: each design's `Figures` after the other's
    generations: list[GenerationSums | None]  # by design


def _run_block(
    designs: Sequence[Design],
    cohorts: Cohorts,
    generator: ScenarioGenerator,
    preferences: Preferences,
    number: int,
    scenarios: int,
) -> _BlockFigures:
    block = Block(cohorts, generator.draw(number, scenarios))
    scheme = designs[0].run(block)
    figures: list[np.ndarray] = []
    sums = []
    for design in designs:
        result = scheme if design is designs[0] else design.run(block)
        figures += figures_of(result.payouts, scheme.payouts, block, preferences)
        sums.append(result.generations)
    return _BlockFigures(figures, sums)


def _design(
    initial: InitialState, design: Design, summary: DesignCohorts, blocks: list[GenerationSums]
) -> ComparedDesign:
    fund = initial.fund
    as_accounts = ComparedDesign(
        name=design.name,
        description=design.description,
        buys_annuities=design.buys_annuities,
        **summary._asdict(),
        opening_assets=float(fund[kernel.ASSETS]),
        opening_reserve=0.0,
        equity_share=None,
        reserve_left=Estimate(0.0, 0.0),
        assets_run_out=Estimate(0.0, 0.0),
        generations=[],
    )
    if isinstance(design, AccountDesign):
        return as_accounts

    own_fund = design.initial.fund
    # Another rule takes over the scheme's assets, even if its pensioners leave with theirs at once.
    opening = fund if design.initial.source.carried_from else own_fund
    has_reserve = design.simulation.rule.has_reserve
    sums = GenerationSums(*(np.concatenate(parts, axis=-1) for parts in zip(*blocks, strict=True)))
    return replace(
        as_accounts,
        changes=dict(design.changes),
        remarks=design.remarks,
        opening_assets=float(opening[kernel.ASSETS]),
        opening_reserve=float(own_fund[kernel.ASSETS] - own_fund[kernel.LIABILITIES]) * has_reserve,
        equity_share=float(sums.equity_share.mean()),
        reserve_left=estimate(sums.reserve_left * has_reserve),
        assets_run_out=estimate(sums.exhausted),
        generations=[
            Generation(name, estimate(own), estimate(benefits - own))
            for name, own, benefits in zip(generations.NAMES, *sums[:2], strict=True)
            if own.any() or benefits.any()
        ],
    )


def _of_a_scenario_file(source: StudySource, designs: Sequence[Design]) -> list[str]:
    """What the designs need, and the file does not give."""
    returns = source.market_data.returns
    if returns is None or not source.scheme.settings.market.file:
        return []
    warnings = []
    if source.market_data.has_one_asset:
        warnings.append(
            "The scenario file has only the fund's return, so every design earns that, whatever "
            "its mix. To tell them apart, give it a column of bonds."
        )
    if returns.short_rate is None and any(design.buys_annuities for design in designs):
        warnings.append(
            "The scenario file has no short_rate and long_rate, so annuities are priced on "
            "market.risk_free_rate or the books' curve, whatever the scenario's returns are."
        )
    return warnings


def _of_survivors(designs: Sequence[Design]) -> list[str]:
    """Income is the member's own, so a design that also provides for a partner pays less of it."""
    paying = [
        design.name
        for design in designs
        if isinstance(design, RuleDesign) and design.initial.source.pays_survivors
    ]
    if not paying:
        return []
    warning = (
        f"Survivors' pensions are paid under {', '.join(paying)}. They count as left at death, and "
        "not as the member's income, on which the verdict rests."
    )
    if others := [design.name for design in designs if design.name not in paying]:
        warning += f" None are paid under {', '.join(others)}, where that money is the member's."
    return [warning]


def _of_lifetimes(source: StudySource) -> list[str]:
    scheme = source.scheme
    if scheme.settings.basis.mortality:
        return []
    years = scheme.rule.pension_years or USUAL_RETIRED_YEARS
    return [
        f"There is no life table, so everybody lives for just {years} years after retiring, and "
        "there is no longevity to pool. To give one, --set basis.mortality=makeham."
    ]
