"""Sums of floats that come out the same under every version of numpy and on every processor.

numpy's `sum`, `mean` and `@` add in whatever order is fastest, which moves the last digit and now
and then a cent. A valuation uses these functions instead. `cumsum`, `bincount` and sums of integers
are safe as they are.
"""

import math

import numpy as np


def total(values: np.ndarray) -> float:
    """The exact sum, rounded once."""
    if not values.all():
        values = values[values != 0]
    # Through a view, Python makes one float at a time, and no list of millions.
    return math.fsum(np.ascontiguousarray(values, float).ravel().data)


def column_totals(rows: np.ndarray) -> np.ndarray:
    """The sum of the rows of a table, added one after another."""
    sums = np.zeros(rows.shape[1:])
    for row in rows:
        sums += row
    return sums
