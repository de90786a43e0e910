"""The expected utility of all payouts, given as the sure yearly payout that would be as good.

This is the objective of Bams, Schotman and Tyagi, Eq. 11. Payouts are in today's prices.
"""

import math
from dataclasses import asdict, dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ledger.errors import Refusal
from policies.kernel import Cells, Market
from projection.initial_state import InitialState
from projection.output import Condition, Output
from projection.preparing import prepare
from projection.statistics import estimate
from projection.studies.measures import price_index
from projection.studies.objectives.common_scenarios import CommonScenarios
from valuation.scheme.study_settings import Objective


@dataclass(frozen=True)
class Welfare:
    """A design's score by expected utility."""

    equivalent_payout: float
    standard_error: float
    assets_exhausted: float  # the chance that they run out

    @property
    def value(self) -> float:
        return self.equivalent_payout

    @property
    def figures(self) -> dict[str, float]:
        return asdict(self)


class _Utilities(NamedTuple):
    """[scenario]"""

    utility: np.ndarray  # the weighted mean over the years
    exhausted: np.ndarray


def welfare(initial: InitialState, objective: Objective, scenarios: CommonScenarios) -> Welfare:
    """Run the design, and find its equivalent payout."""
    years = scenarios.size.years
    simulation = prepare(initial, years, scenarios.seed).weighing_welfare(objective.equality)
    # A year in which nobody is due anything says nothing of the design, and has no weight.
    weights = objective.discount ** np.arange(years) * _anyone_due(simulation.cells, years)
    if not weights.any():
        raise Refusal("not-applicable", f"Nobody is paid anything within {years} years.")

    power = 1 - objective.risk_aversion  # at 0, utility is the logarithm
    blocks = list(scenarios.run(simulation, partial(_utilities, weights / weights.sum(), power)))
    utilities = np.concatenate([block.utility for block in blocks])
    exhausted = float(np.concatenate([block.exhausted for block in blocks]).mean())
    if not np.isfinite(utilities).all():  # a year without any payout is infinitely bad
        return Welfare(0.0, 0.0, exhausted)
    utility = estimate(utilities)
    if power:
        payout = utility.mean ** (1 / power)
        error = payout * utility.standard_error / abs(power * utility.mean)
    else:
        payout = math.exp(utility.mean)
        error = payout * utility.standard_error
    return Welfare(payout, error, exhausted)


def _anyone_due(cells: Cells, years: int) -> np.ndarray:
    """[year] Whether anyone draws a pension, or is paid for leaving or retiring a year before."""
    retired = np.arange(years)[:, None] >= cells.start
    drawing = (retired * cells.heads[:years]).sum(axis=1)
    paid_out = (cells.left + cells.retired).sum(axis=1)
    return drawing + np.append(0, paid_out[: years - 1]) > 0


def _utilities(weights: np.ndarray, power: float, market: Market, output: Output) -> _Utilities:
    real = output.series.welfare.copy()
    real[1:] /= price_index(market.inflation)[:-1]  # by the prices at each year's start
    counted = weights > 0
    with np.errstate(divide="ignore", over="ignore"):
        utility = real[counted] ** power if power else np.log(real[counted])
    return _Utilities(
        utility=(weights[counted, None] * utility).sum(axis=0),
        exhausted=output.series.condition[-1] == Condition.EXHAUSTED,
    )
