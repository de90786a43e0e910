"""Exact days of birth, for schemes that retire members on their birthday or price exact ages.

They are hashed, so that years recompute after a date is corrected or erased. So unlike a name, they
outlast `cdc forget`. Other schemes keep none.
"""

import numpy as np

from ledger import schema
from ledger.batch import Batch


def record(batch: Batch, keys: np.ndarray, births: np.ndarray) -> None:
    """`births` are ISO dates. A member who has been forgotten has none."""
    known = births != ""
    days = births[known].astype("datetime64[D]").astype(np.int64)
    batch.add(schema.birthdays, member=keys[known], born=days)
