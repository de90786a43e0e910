"""What the driver does with a scenario in which the scheme cannot go on. It runs compiled."""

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
    t: int,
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
    for s in range(len(solvency)):
        paid = 0.0
        change = 0.0
        if solvency[s] == Solvency.SOLVENT:
            assets = series.assets[t, s]
            sound = _is_sound(assets, series.liabilities[t, s], series.pension_change[t, s])
            if sound or series.condition[t, s] == Condition.ENDED:
                continue
            # It failed within the year, so its payouts fall short by what the assets lack.
            paid = max(series.payouts[t, s] + min(assets, 0.0), 0.0)
        elif solvency[s] == Solvency.FAILING:
            paid = opening_assets[s]
        if not is_over(solvency[s]):
            solvency[s] = Solvency.RUN_OFF if remnant else Solvency.WOUND_UP
            change = 0.0 if remnant else -1.0
        # The rule goes on running in this scenario, and its return may no longer be a number.
        if not fund[kernel.RETURN, s] > 0:
            fund[kernel.RETURN, s] = 1.0
        fund[kernel.SHARE, s] = fund[kernel.PROTECTION, s] = 0.0
        series.fund_return[t, s] = fund[kernel.RETURN, s]
        series.equity_share[t, s] = series.protection[t, s] = 0.0
        series.assets[t, s] = series.liabilities[t, s] = 0.0
        series.payouts[t, s] = series.welfare[t, s] = paid
        series.adjustment[t, s] = series.pension_change[t, s] = change
        has_run_off = solvency[s] == Solvency.RUN_OFF
        series.condition[t, s] = Condition.ENDED if has_run_off else Condition.EXHAUSTED


@formula
def _is_sound(assets: float, liabilities: float, pension_change: float) -> bool:
    """False too where any of the three is not a number."""
    return assets >= 0 and 0 <= liabilities < np.inf and abs(pension_change) < np.inf


@formula
def review_the_solvent(t: int, fund: np.ndarray, solvency: np.ndarray, series: Series) -> None:
    """Nothing is adjusted once the members are gone, or where the coming year cannot be paid."""
    for s in range(len(solvency)):
        if is_over(solvency[s]):
            continue
        assets = fund[kernel.ASSETS, s]
        if series.condition[t, s] == Condition.ENDED:
            series.assets[t, s] = fund[kernel.ASSETS, s] = max(assets, 0.0)
            series.adjustment[t, s] = series.pension_change[t, s] = 0.0
        elif fund[kernel.UNDEFINED, s] or fund[kernel.LUMP_SUMS, s] > assets:
            series.adjustment[t, s] = 0.0
            solvency[s] = Solvency.FAILING
