"""Summaries over scenarios, each with its Monte Carlo error."""

import math
from dataclasses import dataclass

import numpy as np

# In the order of the fields of `Distribution`.
_SHARES = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
_WITH_ERRORS = np.array([0.05, 0.5, 0.95])


@dataclass(frozen=True)
class Distribution:
    """A figure's mean and percentiles.

    Errors are standard errors: `standard_error` of the mean, the others of a percentile.
    """

    mean: float
    p5: float
    p25: float
    p50: float
    p75: float
    p95: float
    standard_error: float
    p5_error: float
    p50_error: float
    p95_error: float


@dataclass(frozen=True)
class Estimate:
    """A mean over scenarios. That of a yes or no is its chance."""

    mean: float
    standard_error: float


def estimate(values: np.ndarray) -> Estimate:
    """The mean of [scenario], or 0 if there are none."""
    if not len(values):
        return Estimate(0.0, 0.0)
    return Estimate(float(values.mean()), float(values.std()) / math.sqrt(max(len(values) - 1, 1)))


def chances(happened: np.ndarray) -> list[Estimate]:
    """`estimate` for each row of yes or no by [row, scenario]."""
    count = happened.shape[1]
    shares = [np.count_nonzero(row) / count for row in happened]
    return [Estimate(one, math.sqrt(one * (1 - one) / max(count - 1, 1))) for one in shares]


def distributions(rows: np.ndarray) -> list[Distribution]:
    """The distribution of each row of [row, scenario]."""
    ordered = np.sort(rows, axis=1).astype(float, copy=False)
    count = rows.shape[1]

    def percentiles(shares: np.ndarray) -> np.ndarray:
        places = np.clip(shares, 0, 1) * (count - 1)
        below = ordered[:, np.floor(places).astype(int)]
        above = ordered[:, np.ceil(places).astype(int)]
        return below + (above - below) * (places - np.floor(places))

    # The share of scenarios below a true percentile is binomial.
    spread = np.sqrt(_WITH_ERRORS * (1 - _WITH_ERRORS) / count)
    shares = np.concatenate([_SHARES, _WITH_ERRORS + spread, _WITH_ERRORS - spread])
    found, higher, lower = np.split(percentiles(shares), [len(_SHARES), -len(spread)], axis=1)
    means = ordered.mean(axis=1)
    ordered -= means[:, None]
    variances = np.einsum("ij,ij->i", ordered, ordered) / count
    errors = np.sqrt(variances / max(count - 1, 1))
    columns = np.column_stack([means, found, errors, (higher - lower) / 2])
    return [Distribution(*row) for row in columns.tolist()]
