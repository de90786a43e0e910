"""Settings that are given by bands of age, as arrays by age."""

from collections.abc import Mapping

import numpy as np

from policies.actuarial.mortality import AGES


def rates_by_age(by_band: Mapping[str, float]) -> np.ndarray:
    """Each age has its band's rate."""
    rates = np.zeros(AGES)
    for band, rate in by_band.items():
        rates[_ages(band)] = rate
    return rates


def shares_by_age(by_band: Mapping[str, float]) -> np.ndarray:
    """A band's share is spread evenly over its ages."""
    return rates_by_age({band: share / len(_ages(band)) for band, share in by_band.items()})


def _ages(band: str) -> range:
    """A band is like "25-34" or "40"."""
    ends = band.split("-")
    return range(int(ends[0]), int(ends[-1]) + 1)
