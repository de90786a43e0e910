"""A market history as it was read, in the one form to which every publisher's is brought."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class History:
    """Total-return indices at the ends of months, quarters or years."""

    description: str
    months: np.ndarray  # datetime64[M], rising
    equity: np.ndarray
    bonds: np.ndarray
    cash_rate: np.ndarray  # a yearly rate, which holds for the step after its row
    prices: np.ndarray | None = None  # a consumer price index
    taken: tuple[str, ...] = ()  # which column gave each series, and how, for a preview

    @property
    def steps_per_year(self) -> int:
        months_per_step = int((self.months[1] - self.months[0]).astype(int))
        return 12 // months_per_step
