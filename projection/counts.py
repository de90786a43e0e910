"""What the driver needs to know of the cells, worked out once for all scenarios."""

from typing import NamedTuple

import numpy as np

from policies.kernel import Cells
from projection.output import Condition

_NEXT_TO_NOTHING = 1e-9  # of heads and contributions: probes alone do not keep a scheme going


class Counts(NamedTuple):
    """[year, cell] Whose pensions the driver pays, and which of a cell's figures are in use."""

    drawing: np.ndarray  # heads who have a pension as the year begins
    dying: np.ndarray  # those of them who die, and so draw only a part of it
    continuing: np.ndarray  # those who stay, and whose pension only the rule's decision changes
    has_lump_sums: np.ndarray
    pays_beyond: np.ndarray
    clears_beyond: np.ndarray  # since it pays beyond its pension in this year, or did in the last
    condition: np.ndarray  # [year] unless the assets run out


def counts_of(cells: Cells) -> Counts:
    years, count = cells.heads.shape
    t = np.arange(years)[:, None]
    is_live = np.zeros((years, count), bool)
    is_live[np.repeat(np.arange(years), np.diff(cells.live_from)), cells.live] = True
    is_drawing = is_live & (t >= cells.start) & (cells.heads > 0)

    # An heir's mean pension also moves with who joins it, and a term that began within a year ends
    # with a part of one, which is spread over the whole.
    is_heir = np.arange(count) >= cells.first_heir
    ends_in_part = (cells.end == t + 2) & (cells.early % 1 > 0)

    pays_beyond = cells.on_the_day[t] | (cells.delayed[t] > 0) | is_heir
    paid_beyond = pays_beyond[np.maximum(t[:, 0] - 1, 0)]
    still_to_come = np.append(cells.contributions[1:], 0.0) + (cells.staying * is_live).sum(axis=1)
    goes_on = still_to_come > _NEXT_TO_NOTHING
    return Counts(
        drawing=cells.heads * is_drawing,
        dying=cells.died * is_drawing,
        continuing=cells.staying * (is_drawing & ~is_heir & ~ends_in_part),
        has_lump_sums=cells.died + cells.left + cells.retired > 0,
        pays_beyond=pays_beyond,
        clears_beyond=pays_beyond | paid_beyond,
        condition=np.where(goes_on, Condition.RUNNING, Condition.ENDED).astype(np.int8),
    )


def with_days_known(cells: Cells) -> Cells:
    """With `Cells.has_days` set. Schemes with survivors share one build, which has it all."""
    has_heirs = cells.first_heir < len(cells.age)
    has_days = cells.on_the_day.any() or cells.delayed.any() or cells.early.any()
    return cells._replace(has_days=True if has_days or has_heirs else None)
