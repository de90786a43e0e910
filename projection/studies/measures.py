"""How a scheme is doing, as every study reads it from the engine's series."""

import numpy as np

from projection.output import Condition, Series

_SMALLEST_CUT = 1e-9  # anything less is rounding
_EVERY_YEAR = slice(None)


def funding_ratio(assets: np.ndarray, liabilities: np.ndarray, condition: np.ndarray) -> np.ndarray:
    """Assets over liabilities. Without liabilities it is 0 if the assets ran out, and else 1."""
    has_liabilities = liabilities > 0
    if has_liabilities.all():
        return assets / liabilities
    without_liabilities = np.where(condition == Condition.EXHAUSTED, 0.0, 1.0)
    return np.divide(assets, liabilities, out=without_liabilities, where=has_liabilities)


def funding_of(series: Series, years: int | slice = _EVERY_YEAR) -> np.ndarray:
    """The funding ratio at the end of every year, or of some."""
    return funding_ratio(series.assets[years], series.liabilities[years], series.condition[years])


def is_cut(pension_change: np.ndarray) -> np.ndarray:
    """Whether pensions in payment fell, or accounts did where there are none."""
    return pension_change < -_SMALLEST_CUT


def price_index(inflation: np.ndarray) -> np.ndarray:
    """[year, scenario] Prices at each year's end, for 1 at time 0."""
    if (inflation == inflation[:, :1]).all():  # a product down each column is slow
        return np.repeat(np.cumprod(inflation[:, :1], axis=0), inflation.shape[1], axis=1)
    return np.cumprod(inflation, axis=0)
