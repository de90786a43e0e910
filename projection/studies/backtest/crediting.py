"""What a scheme would have credited its savers at each step of a history.

A rule whose credit does not depend on its members goes step by step, as the paper's fund does. Any
other rule goes through the engine, in years.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from policies import kernel
from policies.abilities import CreditsInSteps, SchedulesBenefit, ability
from projection.initial_state import InitialState, initial_state
from projection.markets.derived import equity_share
from projection.markets.log_returns import LogReturns
from projection.population.model_points import (
    LONG_SERVICE,
    NEGLIGIBLE_HEADS,
    ModelPoints,
    new_points,
)
from projection.preparing import prepare
from projection.source import StudySource
from projection.studies.backtest.saving_plans import PLAN_YEARS, Floor, Vehicle
from projection.studies.claims import Claims
from projection.studies.measures import funding_of
from valuation.scheme.study_settings import MarketSettings

_NO_STARTS = np.zeros(0)  # without a reserve, the funding ratio is always 1


@dataclass(frozen=True)
class SchemeRun:
    """One design's course through a history."""

    vehicle: Vehicle
    funding: np.ndarray  # [step]
    equity_share: np.ndarray  # [step]
    lowest_funding: np.ndarray  # [step] of the scheme that begins anew at it
    valued_yearly: bool  # whatever the steps are


def run_scheme(source: StudySource, returns: LogReturns, steps_per_year: int) -> SchemeRun:
    """Take a design through the returns of a history."""
    if stepping := ability(source.scheme.rule, CreditsInSteps):
        return _step_by_step(source, stepping, returns, steps_per_year)
    return _through_the_engine(initial_state(source), returns, steps_per_year)


def mixed_return(share: float | np.ndarray, equity: np.ndarray, bonds: np.ndarray) -> np.ndarray:
    """The log return of a mix with this share in equity, from those of its parts."""
    return np.log(share * np.exp(equity) + (1 - share) * np.exp(bonds))


@dataclass
class _StepInvestment:
    """Invests each of the funds for one step, as the rule asks, and remembers their mixes."""

    market: MarketSettings
    equity: np.ndarray
    bonds: np.ndarray
    shares: np.ndarray  # [fund] in equity

    def __call__(self, risk: np.ndarray | None) -> np.ndarray:
        market = self.market
        if risk is not None and market.equity_share is None and market.equity_volatility:
            self.shares = np.minimum(risk / market.equity_volatility, 1)
        return mixed_return(self.shares, self.equity, self.bonds)


def _step_by_step(
    source: StudySource, rule: CreditsInSteps, returns: LogReturns, steps_per_year: int
) -> SchemeRun:
    """Funds whose payouts just match their contributions. One more begins at every step."""
    market = source.scheme.settings.market
    steps = len(returns.equity)
    risk_free = np.asarray(returns.cash)[:, 0] * steps_per_year
    log_funding = np.full(steps, math.log(_opening_funding(source)))  # [fund]
    lowest = log_funding.copy()
    # These three are of the first fund, by [step].
    credits = np.zeros(steps)
    funding = np.zeros(steps)
    shares = np.zeros(steps)
    for t in range(steps):
        begun = log_funding[: t + 1]
        fixed_mix = np.full(len(begun), equity_share(market))
        invest = _StepInvestment(market, returns.equity[t], returns.bonds[t], fixed_mix)
        credited, earned = rule.credit_step(begun, float(risk_free[t]), 1 / steps_per_year, invest)
        log_funding[: t + 1] += earned - credited
        lowest = np.minimum(lowest, log_funding)
        credits[t] = credited[0]
        funding[t] = math.exp(log_funding[0])
        shares[t] = invest.shares[0]
    return SchemeRun(
        vehicle=Vehicle(credits[None]),
        funding=funding,
        equity_share=shares,
        lowest_funding=np.exp(lowest) if source.scheme.rule.has_reserve else _NO_STARTS,
        valued_yearly=False,
    )


def _opening_funding(source: StudySource) -> float:
    """As set; or else as the books have it, or at the rule's target."""
    of_the_books = source.books.facts.funding_ratio if source.books else None
    return (
        source.scheme.settings.population.funding
        or of_the_books
        or source.scheme.rule.resting_funding()
    )


def _through_the_engine(
    initial: InitialState, returns: LogReturns, steps_per_year: int
) -> SchemeRun:
    """The scheme with its own members, and with probes whose growth shows what it credits.

    The projection's year 0 is an average one, in which the first probes buy in. Scenario s then
    runs through the history from its year s on, so that scenario 0 is the whole of it.
    """
    rule = initial.source.scheme.rule
    history = returns.in_longer_steps(steps_per_year)
    years = len(history.equity)
    savers = _savers(initial.source, years)
    simulation = prepare(initial, years + 1, probes=savers)
    simulation = simulation.tracing(simulation.probe_cells)

    # [year, scenario] Which year of the history it is. One past its end stands for an average one.
    history_year = np.minimum(np.arange(years)[:, None] + np.arange(years), years)
    rows = np.vstack([np.full(years, years), history_year])
    from_each_start = history.mapped(lambda logs: np.append(logs, logs.mean())[rows])
    output = simulation.run(simulation.generator.from_returns(from_each_start, history))

    funding = funding_of(output.series)[1:]
    lowest = np.where(history_year < years, funding, np.inf).min(axis=0)
    if opening := initial.fund[kernel.ASSETS] / max(initial.fund[kernel.LIABILITIES], 1e-300):
        lowest = np.minimum(lowest, opening)

    def by_step(yearly: np.ndarray) -> np.ndarray:
        return np.repeat(yearly, steps_per_year, axis=-1)

    claims = Claims(simulation.cells, simulation.probe_cells, output.trace)
    credits = by_step(_yearly_credits(claims, years) / steps_per_year)
    vehicle = Vehicle(credits, first_steps=savers.joins * steps_per_year)
    if schedule := ability(rule, SchedulesBenefit):
        log_rate = np.log1p(getattr(rule, schedule.scheduled_by())) / steps_per_year
        vehicle = replace(vehicle, floor=Floor(log_rate, output.series.protection[1:, 0]))
    return SchemeRun(
        vehicle=vehicle,
        funding=by_step(funding[:, 0]),
        equity_share=by_step(output.series.equity_share[1:, 0]),
        lowest_funding=by_step(lowest) if rule.has_reserve else _NO_STARTS,
        valued_yearly=True,
    )


def _savers(source: StudySource, years: int) -> ModelPoints:
    """A probe for the plans that mature in each year, since a credit can depend on age.

    Each pays in once, in time for the longest plan, and would retire a year after maturity.
    """
    matures = np.arange(1, years + 1)
    joins = np.maximum(matures - PLAN_YEARS[-1] - 1, 0)
    retires = matures + 2
    return new_points(
        source.scheme.rule,
        source.scheme.settings.retirement_age - retires,
        joins=joins,
        stops_paying=joins + 1,
        retires=retires,
        followed_until=matures + 1,
        heads=NEGLIGIBLE_HEADS,
        service=LONG_SERVICE,
        linear=True,
        employee=1,
        pay=1,
    )


def _yearly_credits(savers: Claims, years: int) -> np.ndarray:
    """[saver, year] The log growth of each saver's money in scenario 0, and 0 after maturity."""
    held = np.array([savers.holdings(t)[:, 0] for t in range(years + 1)])
    opening = held[:-1]
    closing = held[1:] + savers.trace.lump[1:, :, 0]  # with what was paid for those who died
    growth = np.divide(closing, opening, out=np.ones_like(closing), where=opening > 0)
    until_maturity = np.arange(years)[:, None] <= np.arange(years)
    return np.log(np.where(until_maturity, np.maximum(growth, 1e-9), 1)).T
