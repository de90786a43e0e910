"""The highest benefit that can be scheduled within two limits on the chance of falling short.

This is the objective of Lucas and Smith, section 2.1. Benefits are replacement rates, of a member
who retires at the end of the projection.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import cast

import numpy as np

from ledger.errors import Refusal
from policies.abilities import SchedulesBenefit, ability
from policies.kernel import Market
from policies.rule import Rule
from projection.events import NO_EVENT, Event
from projection.initial_state import InitialState
from projection.output import Output
from projection.population.members import career_probe
from projection.population.timeline import final_pay_factor
from projection.preparing import prepare
from projection.statistics import Estimate, estimate
from projection.studies.objectives.common_scenarios import CommonScenarios
from valuation.scheme.study_settings import Objective

# Within which the rate that sets a scheduled benefit is looked for.
_LOWEST_RATE = -0.1
_HIGHEST_RATE = 0.2
_ROUNDING = 1e-9  # a benefit that is short by less than this share has been met


@dataclass(frozen=True)
class Shortfall:
    """A scheduled benefit, and how the benefits that were paid compare with it."""

    scheduled_benefit: float
    average_benefit: Estimate
    shortfall_chance: float
    severe_chance: float
    scheduled_by: dict[str, float] = field(default_factory=dict)  # the rule's key, and its value

    @property
    def value(self) -> float:
        return self.scheduled_benefit

    @property
    def figures(self) -> dict[str, float]:
        return {
            "scheduled_benefit": self.scheduled_benefit,
            "average_benefit": self.average_benefit.mean,
            "average_benefit_error": self.average_benefit.standard_error,
            "shortfall_chance": self.shortfall_chance,
            "severe_chance": self.severe_chance,
            **self.scheduled_by,
        }

    def excess(self, limits: Objective) -> float:
        """Above 0 if a limit is broken. The root makes it nearly straight in the rate."""
        mild = self.shortfall_chance / limits.shortfall_chance
        severe = self.severe_chance / limits.severe_chance
        return math.sqrt(max(mild, severe)) - 1


class _Career:
    """One member's whole service, under the scheme's rule or a variation of it."""

    def __init__(
        self, initial: InitialState, service: int, scenarios: CommonScenarios, event: Event
    ) -> None:
        years = scenarios.size.years
        population = initial.population
        if service > min(years, initial.source.scheme.settings.retirement_age):
            raise Refusal(
                "bad-argument",
                f"A career of {service} years needs at least as many years of projection.",
            )
        # Whole years are scheduled, so this member does not retire on a birthday before their end.
        probe = career_probe(initial.source, population, years, service).with_columns(early=0)
        if not probe.pay[0]:
            raise Refusal(
                "not-applicable", "Replacement rates need pay: set population.pay, or salaries."
            )
        simulation = prepare(initial, years, scenarios.seed, probe, event=event)
        simulation = simulation.watching_probes(probe.retires).with_series_from(years - 1)
        cells = simulation.cells
        growth = population.pay_growth
        self._scenarios = scenarios
        self._simulation = simulation
        self._final_pay = probe.pay[0] * (1 + growth) ** (years - 1) * final_pay_factor(growth)
        self._paid_in = (cells.employee + cells.employer)[:years, simulation.probe_cells[0]]
        self._years_invested = np.arange(years)[::-1] + population.contribution_timing

    def benefits(self, keys: Mapping[str, float]) -> np.ndarray:
        """[scenario] What the member gets, with these keys of the rule changed."""
        simulation = self._simulation.with_keys(keys) if keys else self._simulation
        pensions = np.concatenate(list(self._scenarios.run(simulation, _first_pension)))
        return pensions / self._final_pay

    def scheduled_benefit(self, rule: SchedulesBenefit) -> float:
        """What the member is told to expect on joining."""

        def accumulate(factor: float) -> float:
            return float(self._paid_in @ factor**self._years_invested)

        return rule.scheduled(0.0, 0, accumulate) / self._final_pay


def shortfall(
    initial: InitialState, objective: Objective, scenarios: CommonScenarios, event: Event = NO_EVENT
) -> Shortfall:
    """Find the highest scheduled benefit within the objective's limits."""
    rule = initial.source.scheme.rule
    career = _Career(initial, objective.service_years, scenarios, event)
    if schedule := ability(rule, SchedulesBenefit):
        return _at_the_best_rate(career, rule, schedule.scheduled_by(), objective)
    # What is scheduled has no bearing on what is paid, so it can be read off the benefits.
    benefits = career.benefits({})
    mild, severe = np.quantile(benefits, [objective.shortfall_chance, objective.severe_chance])
    return _compared(benefits, min(mild, severe / objective.severe_share), objective)


def _at_the_best_rate(career: _Career, rule: Rule, key: str, objective: Objective) -> Shortfall:
    """The rule's `key` sets the scheduled benefit and moves the benefits, so each rate is run."""
    tried: dict[float, Shortfall] = {}

    def excess(rate: float) -> float:
        candidate = rule.model_copy(update={key: rate})
        scheduled = career.scheduled_benefit(cast(SchedulesBenefit, candidate))
        found = _compared(career.benefits({key: rate}), scheduled, objective)
        tried[rate] = replace(found, scheduled_by={key: rate})
        return found.excess(objective)

    _close_in(excess, guess=getattr(rule, key))
    within_limits = [found for found in tried.values() if found.excess(objective) <= 0]
    if not within_limits:
        return tried[min(tried)]
    return max(within_limits, key=lambda found: found.scheduled_benefit)


def _first_pension(market: Market, output: Output) -> np.ndarray:
    return output.pensions[0]


def _compared(benefits: np.ndarray, scheduled: float, objective: Objective) -> Shortfall:
    # Where nothing is scheduled, only a negative benefit would fall short.
    share_met = benefits * (1 + _ROUNDING) / scheduled if scheduled else benefits + 1
    return Shortfall(
        scheduled_benefit=float(scheduled),
        average_benefit=estimate(benefits),
        shortfall_chance=float((share_met < 1).mean()),
        severe_chance=float((share_met < objective.severe_share).mean()),
    )


def _close_in(excess: Callable[[float], float], guess: float) -> None:
    """Try rates until the highest one without an excess is known to a tenth of a basis point."""
    from scipy.optimize import brentq

    excess = cache(excess)
    low = high = min(max(guess, _LOWEST_RATE), _HIGHEST_RATE)
    step = 0.01
    while excess(high) <= 0 and high < _HIGHEST_RATE:
        low = high
        high = min(high + step, _HIGHEST_RATE)
        step *= 2
    while excess(low) > 0 and low > _LOWEST_RATE:
        high = low
        low = max(low - step, _LOWEST_RATE)
        step *= 2
    if excess(low) <= 0 < excess(high):
        brentq(excess, low, high, xtol=1e-5)
