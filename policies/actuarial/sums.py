"""Sums of floats that come out the same under every version of numpy and on every processor.

numpy's `sum`, `mean` and `@` add in whatever order is fastest, which moves the last digit and now
and then a cent. A valuation uses these functions instead. `cumsum`, `bincount` and sums of integers
are safe as they are.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

_FEW = 1000
_TINY, _HUGE = 1e-200, 1e200


def total(values: np.ndarray) -> float:
    """The exact sum, rounded once."""
    return total_of_parts([values])


def total_of_parts(parts: Iterable[np.ndarray]) -> float:
    """The same of several arrays together."""
    return math.fsum(chain.from_iterable(map(_few_with_the_same_sum, parts)))


def _few_with_the_same_sum(values: np.ndarray) -> Iterator[float]:
    """`fsum` takes Python's floats one by one, so a long array is first boiled down, with no error.

    Adding and taking away a large power of two rounds values to so coarse a grid that they add up
    exactly, in any order. What was rounded off is exact too, and is then treated alike.
    """
    values = values[values != 0].astype(float, copy=False)
    while len(values) > _FEW and _TINY < (largest := np.abs(values).max()) < _HUGE:
        large = 2.0 ** (math.frexp(largest * len(values))[1] + 1)
        coarse = (values + large) - large
        yield float(coarse.sum())
        values = values - coarse
        values = values[values != 0]
    yield from values.tolist()


def column_totals(rows: np.ndarray) -> np.ndarray:
    """The sum of the rows of a table, added one after another."""
    sums = np.zeros(rows.shape[1:])
    for row in rows:
        sums += row
    return sums
