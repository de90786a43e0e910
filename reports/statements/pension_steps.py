"""A yearly pension, held or drawn, carried from last year's statement to this year's."""

from typing import NamedTuple

import numpy as np

from ledger.status import Status, in_scheme
from ledger.years import NEVER
from policies.actuarial.cents import round_to_minor
from policies.holdings import Holding
from reports.statements.adjustments import Adjustments
from reports.statements.settled import YearsSettlements
from valuation.closing import Closing

# In the order in which they happen. The names are keys of `Statement.pension_steps`.
STEPS = ("restated", "settled", "earned", "adjustment", "converted")


class PensionSteps(NamedTuple):
    """In minor units."""

    applies: np.ndarray  # not to those who hold an account, nor to those who have gone
    opening: np.ndarray
    steps: dict[str, np.ndarray]


def pension_steps(
    closing: Closing, earlier: Closing, settled: YearsSettlements, adjustments: Adjustments
) -> PensionSteps:
    """Each step is the difference of two levels that the books hold, so they always add up."""
    holds_pensions = closing.scheme.rule.holds_pensions

    def level_at(one: Closing) -> np.ndarray:
        status = one.position.status
        held = round_to_minor(one.holding(Holding.BUILT_UP)) * in_scheme(status) * holds_pensions
        return np.where(status == Status.RETIRED, one.position.pension, held)

    opening, restated = level_at(earlier), level_at(earlier.as_restated())
    after_settling = np.where(settled.last_day != -NEVER, settled.pension, restated)
    is_adjusted = adjustments.is_to_pension
    unadjusted = np.where(is_adjusted, adjustments.pension_before, after_settling)
    adjusted = unadjusted + adjustments.amount * is_adjusted
    levels = [opening, restated, after_settling, unadjusted, adjusted, level_at(closing)]
    applies = closing.members.retired | (in_scheme(closing.position.status) & holds_pensions)
    return PensionSteps(applies, opening, dict(zip(STEPS, np.diff(levels, axis=0), strict=True)))
