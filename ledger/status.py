"""A member's status after a valuation. The numbers are part of the stored format."""

import numpy as np

PENDING, ACTIVE, DEFERRED, RETIRED, LEFT, TRANSFERRED, DEAD, RETIRED_OUT = range(8)

# RETIRED_OUT has retired and been paid all that the scheme held for them.
_NAMES = ("pending", "active", "deferred", "retired", "left", "transferred", "dead", "retired")


def names(status: np.ndarray) -> np.ndarray:
    return np.array(_NAMES, object)[status]


def in_scheme(status: np.ndarray) -> np.ndarray:
    return (status >= ACTIVE) & (status <= RETIRED)
