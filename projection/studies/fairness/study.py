"""Running the test of fairness, and giving its verdict."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from ledger.errors import Refusal
from ledger.locations import Database
from projection.engine import Progress, Threads, require_size
from projection.initial_state import initial_state
from projection.source import Changes, Provenance, Question, StudyKind, load_study_source, record_of
from projection.studies.fairness.exposure import Exposure, past_exposure
from projection.studies.fairness.gains import (
    Experiment,
    Gains,
    excess_return,
    experiment_with,
    joined,
)
from projection.studies.fairness.probes import Probes, fairness_probes

_RISK_NEUTRAL = {
    "market.model": "vasicek",
    "market.file": None,
    "market.measure": "risk-neutral",
    "market.rebalancing": "yearly",
}
_ERRORS = 4.5  # standard errors: a fair scheme then fails by chance once in a thousand studies
_ACCRUAL_TOLERANCE = 0.005
_TRACING_COST = 10  # a scenario with all probes traced counts as so many against the limits
# The maturities of the zero-coupon bonds that claims are paired with.
_FUND_MATURITY = 20  # beside a horizon's own
_AGE_MATURITIES = (5, 20, 45)


@dataclass(frozen=True)
class HorizonReturn:
    """The excess return at one horizon, as `Fairness.measure` describes it."""

    horizon: int
    excess_return: float
    standard_error: float


@dataclass(frozen=True)
class AgeReturn:
    """The excess return of an average member, and the portfolio that their claim behaves like."""

    age: int
    excess_return: float
    standard_error: float
    equity_share: float
    duration: float  # the loss in percent when all rates rise by one point at the year's end


@dataclass(frozen=True)
class Accrual:
    """What a year's contributions of 1 buy at an age."""

    age: int
    worth: float


@dataclass(frozen=True)
class Fairness:
    """The verdict, and what it rests on. Excess returns are yearly, beyond the arbitrage-free."""

    seed: int
    fair: bool
    verdict: str
    tolerance: float
    measure: str  # what the returns of `horizons` are of
    horizons: list[HorizonReturn]
    ages: list[AgeReturn]
    accrual: list[Accrual]
    exposure: Exposure | None
    inputs: Provenance
    warnings: list[str]


def fairness(
    source: Database,
    *,
    scenarios: int = 10_000,
    seed: int = 0,
    tolerance: float | None = None,
    changes: Changes | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Fairness:
    """Judge a scheme: unfair if an excess return is beyond `tolerance` and Monte Carlo error."""
    study_source = load_study_source(source, changes)
    if tolerance is None:
        # Instalments within the year are not hedged, which moves a basis point or two.
        tolerance = 1e-4 if study_source.scheme.settings.payments_per_year == 1 else 5e-4
    if scenarios < 100 or not 0 <= tolerance < 1:
        raise Refusal(
            "bad-argument", "Fairness needs at least 100 scenarios, and a tolerance from 0 to 1."
        )
    # The scheme has grown up in the real world; only its future is risk-neutral.
    real_world = initial_state(study_source.as_it_stands())
    risk_neutral = replace(real_world, source=real_world.source.changed(_RISK_NEUTRAL))
    probes = fairness_probes(risk_neutral)
    require_size(probes.years, scenarios * _TRACING_COST, seed)
    question = Question(StudyKind.FAIRNESS)
    own_inputs, warnings = record_of(study_source, question)
    inputs, _ = record_of(risk_neutral.source, question, probes.years, scenarios)
    experiment = experiment_with(risk_neutral, probes, seed)
    gains = _run(experiment, scenarios, Threads(threads), progress)

    horizons = _by_horizon(probes, gains)
    if probes.follows_one_year and study_source.scheme.settings.delayed_instalments:
        horizons = horizons[1:]
        warnings.append(
            "The first horizon is left out. With a delay, part of it is paid at the level of the "
            "year before, which the holder of a single payment does not have."
        )
    ages = _by_age(experiment, gains)
    accrual = [
        Accrual(age, float(bought.mean()))
        for age, bought in zip(probes.ages_at_purchase(probes.accrual), gains.accrual, strict=True)
    ]
    findings = _unfair_returns(horizons, ages, tolerance) + _unfair_accrual(accrual)
    exposure = None
    if study_source.scheme.rule.has_reserve:
        exposure = past_exposure(real_world, scenarios, seed, threads)
    return Fairness(
        seed=seed,
        fair=not findings,
        verdict=_verdict(findings, tolerance),
        tolerance=tolerance,
        measure=_measure(probes),
        horizons=horizons,
        ages=ages,
        accrual=accrual,
        exposure=exposure,
        inputs=replace(inputs, unused=own_inputs.unused),
        warnings=warnings + real_world.warnings,
    )


def _run(
    experiment: Experiment, scenarios: int, threads: Threads, progress: Progress | None
) -> Gains:
    blocks = []
    done = 0
    for block in threads.run(experiment.simulation, scenarios, experiment.gains):
        blocks.append(block)
        done += block.traded.shape[-1]
        if progress:
            progress(done, scenarios)
    return joined(blocks)


def _by_horizon(probes: Probes, gains: Gains) -> list[HorizonReturn]:
    rows = []
    for place, years in enumerate(probes.horizon_years.tolist()):
        horizon = place + 1
        controls = gains.controls(years, (horizon, _FUND_MATURITY))
        excess = excess_return(gains.by_horizon[place], controls, years)
        rows.append(HorizonReturn(horizon, excess.yearly, excess.standard_error))
    return rows


def _by_age(experiment: Experiment, gains: Gains) -> list[AgeReturn]:
    probes = experiment.probes
    sensitivities = experiment.sensitivities()
    controls = gains.controls(probes.age_years, _AGE_MATURITIES)
    rows = []
    for place, age in enumerate(probes.ages_at_purchase(probes.ages)):
        excess = excess_return(gains.by_age[place], controls, probes.age_years)
        rows.append(
            AgeReturn(
                age=age,
                excess_return=excess.yearly,
                standard_error=excess.standard_error,
                equity_share=float(sensitivities.equity_share[place]),
                duration=float(sensitivities.duration[place]),
            )
        )
    return rows


class _Outlier(NamedTuple):
    excess_return: float
    name: str

    def in_words(self) -> str:
        direction = "more" if self.excess_return > 0 else "less"
        return (
            f"{self.name} earns {abs(self.excess_return) * 1e4:,.1f} basis points a year "
            f"{direction} than the market would pay for its risk"
        )


def _unfair_returns(
    horizons: list[HorizonReturn], ages: list[AgeReturn], tolerance: float
) -> list[str]:
    """Who gains the most and who pays the most, of those beyond tolerance and error."""
    named: dict[str, HorizonReturn | AgeReturn] = {
        **{f"horizon {row.horizon}": row for row in horizons},
        **{f"age {row.age}": row for row in ages},
    }
    outliers = sorted(
        _Outlier(row.excess_return, name)
        for name, row in named.items()
        if abs(row.excess_return) > max(tolerance, _ERRORS * row.standard_error)
    )
    findings = []
    if outliers and outliers[-1].excess_return > 0:
        findings.append(outliers[-1].in_words())
    if outliers and outliers[0].excess_return < 0:
        findings.append(outliers[0].in_words())
    return findings


def _unfair_accrual(accrual: list[Accrual]) -> list[str]:
    if not any(abs(row.worth - 1) > _ACCRUAL_TOLERANCE for row in accrual):
        return []
    low = min(accrual, key=lambda row: row.worth)
    high = max(accrual, key=lambda row: row.worth)
    return [
        f"contributions of 1 buy {low.worth:.2f} at age {low.age} and {high.worth:.2f} at "
        f"age {high.age}"
    ]


def _verdict(findings: list[str], tolerance: float) -> str:
    if findings:
        return f"Unfair: {'; '.join(findings)}."
    return (
        f"Fair: no horizon or age earns more than {tolerance:.2%} a year above or below the "
        "market's return for its risk, beyond simulation error."
    )


def _measure(probes: Probes) -> str:
    if probes.follows_one_year:
        return "one year's return on a benefit that is due so many years ahead"
    return "the yearly return on a young member's claim over so many years"
