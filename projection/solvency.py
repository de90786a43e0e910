"""What the driver does with a scenario in which the scheme cannot go on. It runs compiled.

`row` is that of `Series` for the year that has just been closed.
"""

from enum import IntEnum

import numpy as np

from policies import kernel
from policies.formula import formula
from projection.output import Condition, Series


class Solvency(IntEnum):
    """What the driver remembers of a scenario from one year to the next."""

    SOLVENT = 0
    FAILING = 1  # it cannot pay the coming year, which will be its last
    WOUND_UP = 2  # all that it had is paid out
    RUN_OFF = 3  # the same, but to the last few members of a closed scheme


@formula
def is_over(solvency: int) -> bool:
    """Whether the scheme has paid out all that it had."""
    return solvency == Solvency.WOUND_UP or solvency == Solvency.RUN_OFF


@formula
def wind_up_failures(
    row: int,
    fund: np.ndarray,
    opening_assets: np.ndarray,
    remnant: bool,
    solvency: np.ndarray,
    series: Series,
) -> None:
    """A scheme that fails pays out what it has left, and from then on holds and pays nothing.

    Every closed scheme comes to a year in which a rule can no longer steer. If only a `remnant` of
    its members is left by then, it has ended rather than failed.
    """
    assets, liabilities = series.assets[row], series.liabilities[row]
    pension_change, condition = series.pension_change[row], series.condition[row]
    # Counting first is quicker, since the processor does that for several scenarios at once.
    sound = 0
    for s in range(len(solvency)):
        is_solvent = solvency[s] == Solvency.SOLVENT
        sound += is_solvent & _is_sound(assets[s], liabilities[s], pension_change[s])
    if sound == len(solvency):
        return
    earned = fund[kernel.RETURN]
    for s in range(len(solvency)):
        paid = 0.0
        change = 0.0
        if solvency[s] == Solvency.SOLVENT:
            is_sound = _is_sound(assets[s], liabilities[s], pension_change[s])
            if is_sound or condition[s] == Condition.ENDED:
                continue
            # It failed within the year, so its payouts fall short by what the assets lack.
            paid = max(series.payouts[row, s] + min(assets[s], 0.0), 0.0)
        elif solvency[s] == Solvency.FAILING:
            paid = opening_assets[s]
        if not is_over(solvency[s]):
            solvency[s] = Solvency.RUN_OFF if remnant else Solvency.WOUND_UP
            change = 0.0 if remnant else -1.0
        # The rule goes on running in this scenario, and its return may no longer be a number.
        series.fund_return[row, s] = earned[s] = earned[s] if earned[s] > 0 else 1.0
        fund[kernel.SHARE, s] = fund[kernel.PROTECTION, s] = 0.0
        series.equity_share[row, s] = series.protection[row, s] = assets[s] = liabilities[s] = 0.0
        series.payouts[row, s] = series.welfare[row, s] = paid
        series.adjustment[row, s] = pension_change[s] = change
        condition[s] = Condition.ENDED if solvency[s] == Solvency.RUN_OFF else Condition.EXHAUSTED


@formula
def _is_sound(assets: float, liabilities: float, pension_change: float) -> bool:
    """False too where any of the three is not a number."""
    return (
        (assets >= 0) & (liabilities >= 0) & (liabilities < np.inf) & (abs(pension_change) < np.inf)
    )


@formula
def review_the_solvent(row: int, fund: np.ndarray, solvency: np.ndarray, series: Series) -> None:
    """Nothing is adjusted once the members are gone, or where the coming year cannot be paid."""
    assets, lump_sums = fund[kernel.ASSETS], fund[kernel.LUMP_SUMS]
    undefined, condition = fund[kernel.UNDEFINED], series.condition[row]
    adjustment = series.adjustment[row]
    for s in range(len(solvency)):
        if is_over(solvency[s]):
            continue
        if condition[s] == Condition.ENDED:
            series.assets[row, s] = assets[s] = max(assets[s], 0.0)
            adjustment[s] = series.pension_change[row, s] = 0.0
        elif undefined[s] or lump_sums[s] > assets[s]:
            adjustment[s] = 0.0
            solvency[s] = Solvency.FAILING
