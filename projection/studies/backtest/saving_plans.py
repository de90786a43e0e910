"""Goecke's (2016) measures of plans that save the same amount at the start of every step."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

PLAN_YEARS = (10, 20, 30, 40)
# A plan's yield is looked for between these yearly log rates, by halving so many times.
_LOWEST_YIELD = -3.0
_HIGHEST_YIELD = 1.0
_HALVINGS = 50


@dataclass(frozen=True)
class Range:
    """A measure of single plans, over all of them."""

    min: float
    mean: float
    max: float


@dataclass(frozen=True)
class PlanResults:
    """Over every plan of one length that the history allows. Yields are yearly, at maturity."""

    vehicle: str
    years: int
    samples: int
    min_yield: float
    mean_yield: float
    median_yield: float
    max_yield: float
    yield_deviation: float
    imbalance: float  # the largest gap in yield between plans that start within a year
    worst_start: str
    path_volatility: Range
    negative_months: Range
    drawdown: Range
    recovery_months: Range


@dataclass(frozen=True)
class Floor:
    """A scheme's aim of topping up a maturing plan to what a fixed rate would have given."""

    log_rate: float  # for each step
    protection: np.ndarray  # [year of maturity] the share of the gap that it makes good


@dataclass(frozen=True)
class Vehicle:
    """Somewhere to save."""

    credits: np.ndarray  # [year of maturity, step] logs; one row if they are the same for all
    floor: Floor | None = None
    # [year of maturity] The step from which each row is credited, if some begin after the history.
    first_steps: np.ndarray | None = None

    @property
    def one_saver(self) -> np.ndarray:
        """[step] The credits of the youngest saver who is there at each step.

        That is one saver throughout, unless the history is longer than the longest plan.
        """
        if self.first_steps is None:
            return self.credits[-1]
        steps = np.arange(self.credits.shape[1])
        youngest = np.searchsorted(self.first_steps, steps, side="right") - 1
        return self.credits[youngest, steps]


def all_plans(
    name: str, vehicle: Vehicle, starts: np.ndarray, steps_per_year: int
) -> list[PlanResults]:
    """The results for each length of plan that fits in the history. `starts` names its steps."""
    credit_rows, history_steps = vehicle.credits.shape
    results = []
    for years in PLAN_YEARS:
        steps = years * steps_per_year
        if steps > history_steps:
            break
        first_step = np.arange(history_steps - steps + 1)
        matures = (first_step + steps - 1) // steps_per_year
        windows = sliding_window_view(vehicle.credits, steps, axis=1)
        returns = windows[np.minimum(matures, credit_rows - 1), first_step]
        paid_out = None
        if floor := vehicle.floor:
            capital = _accrued(returns)[:, -1]
            gap = np.maximum(_level_capital(floor.log_rate, steps) - capital, 0)
            paid_out = capital + floor.protection[matures] * gap
        results.append(measure(name, returns, starts, steps_per_year, paid_out))
    return results


def measure(
    vehicle: str,
    returns: np.ndarray,
    starts: np.ndarray,
    steps_per_year: int,
    paid_out: np.ndarray | None = None,
) -> PlanResults:
    """Measure plans by their log returns, [plan, step].

    `paid_out` is what each pays at maturity, if that is not just its capital.
    """
    plans, steps = returns.shape
    months_per_step = 12 // steps_per_year
    capital = _accrued(returns)
    yields = _yields(capital[:, -1] if paid_out is None else paid_out, steps, steps_per_year)
    within_a_year = range(1, min(steps_per_year + 1, plans))
    gaps = [np.abs(yields[lag:] - yields[:-lag]).max() for lag in within_a_year]
    peak = np.maximum.accumulate(capital, axis=1)
    step = np.arange(steps)
    last_peak = np.maximum.accumulate(np.where(capital >= peak, step, 0), axis=1)
    return PlanResults(
        vehicle=vehicle,
        years=steps // steps_per_year,
        samples=plans,
        min_yield=float(yields.min()),
        mean_yield=float(yields.mean()),
        median_yield=float(np.median(yields)),
        max_yield=float(yields.max()),
        yield_deviation=float(yields.std(ddof=1)) if plans > 1 else 0.0,
        imbalance=float(max(gaps, default=0)),
        worst_start=str(starts[yields.argmin()]),
        path_volatility=_range(returns.std(axis=1, ddof=1) * np.sqrt(steps_per_year)),
        negative_months=_range((returns < 0).sum(axis=1) * months_per_step),
        drawdown=_range((1 - capital / peak).max(axis=1)),
        recovery_months=_range((step - last_peak).max(axis=1) * months_per_step),
    )


def _range(values: np.ndarray) -> Range:
    return Range(float(values.min()), float(values.mean()), float(values.max()))


def _accrued(returns: np.ndarray) -> np.ndarray:
    """[plan, step] The capital after each step, from its log returns."""
    logs = np.cumsum(returns, axis=1)
    return np.exp(logs) * np.cumsum(np.exp(returns - logs), axis=1)


def _level_capital(log_rate: float | np.ndarray, steps: int) -> np.ndarray:
    """What a plan comes to if every step earns the same."""
    return np.exp(np.multiply.outer(log_rate, np.arange(1, steps + 1))).sum(axis=-1)


def _yields(capital: np.ndarray, steps: int, steps_per_year: int) -> np.ndarray:
    """[plan] The level yearly rate that would have given each its capital."""
    low = np.full(len(capital), _LOWEST_YIELD / steps_per_year)
    high = np.full(len(capital), _HIGHEST_YIELD / steps_per_year)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        too_high = _level_capital(middle, steps) > capital
        low = np.where(too_high, low, middle)
        high = np.where(too_high, middle, high)
    return np.expm1(low * steps_per_year)
