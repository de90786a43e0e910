"""How far back the returns reach that a smoothing rule passes on (Bams et al., Eq. 12 and 14)."""

from dataclasses import dataclass

import numpy as np

from policies.kernel import Market
from projection.engine import Threads
from projection.initial_state import InitialState
from projection.output import Output
from projection.population.members import career_probe
from projection.preparing import prepare

_YEARS = 100  # of the projection, whose last one is explained
_LAGS = 61


@dataclass(frozen=True)
class Exposure:
    """Slopes on the log return of equity 0, 1, 2, ... years before, in the scheme's own market."""

    adjustment: list[float]  # of the log adjustment
    adjustment_r_squared: float
    pension: list[float]  # of the log first pension after a whole career
    pension_r_squared: float


def past_exposure(
    initial: InitialState, scenarios: int, seed: int, threads: int | None
) -> Exposure | None:
    """Regress the last year's adjustment and first pension on the returns that came before.

    None where a hundred years of the scheme, with new members, cannot be run.
    """
    settings = initial.source.scheme.settings
    population = initial.population
    paid_in = population.entrants * (population.entrant.employee + population.entrant.employer)
    if settings.market.file or population.closes_after is not None or not paid_in:
        return None
    whole_career = settings.retirement_age - min(population.entry_ages)
    probe = career_probe(initial.source, population, _YEARS, whole_career)
    simulation = prepare(initial, _YEARS, seed, probe).watching_probes(probe.retires)
    factors = np.hstack(list(Threads(threads).run(simulation, scenarios, _variables)))

    # A scenario in which the scheme failed has no logarithm.
    logs = np.log(factors[:, (factors > 0).all(axis=0)]).T
    if len(logs) <= 2 * _LAGS or not logs.std(axis=0).all():
        return None
    logs -= logs.mean(axis=0)
    explained = logs[:, :-_LAGS]
    returns = logs[:, -_LAGS:]
    slopes, *_ = np.linalg.lstsq(returns, explained, rcond=None)
    r_squared = 1 - (explained - returns @ slopes).var(axis=0) / explained.var(axis=0)
    adjustment_slopes, pension_slopes = slopes.T.tolist()
    adjustment_r_squared, pension_r_squared = r_squared.tolist()
    return Exposure(adjustment_slopes, adjustment_r_squared, pension_slopes, pension_r_squared)


def _variables(market: Market, output: Output) -> np.ndarray:
    """[variable, scenario] The adjustment, the pension, and equity's returns from the last back."""
    adjustment = 1 + output.series.adjustment[-1]
    return np.vstack([adjustment, output.pensions[0], market.equity[::-1][:_LAGS]])
