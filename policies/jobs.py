"""What a rule knows of whom its members work for, if it tests by employer."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Jobs:
    """A row for each active member and employer, as the coming year begins."""

    member: np.ndarray
    employer: np.ndarray  # a place in `employers`
    pay: np.ndarray  # for a whole year
    contributions: np.ndarray
    employers: Sequence[str]  # in order, with an empty name first if any has none on record
