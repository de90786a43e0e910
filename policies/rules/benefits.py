"""Steps shared by the rules that have no reserve."""

from typing import NamedTuple

import numpy as np

from policies.actuarial import sums
from policies.actuarial.cents import split
from policies.formula import RuleError
from policies.rules.flows import RuleFlow
from policies.settling import PastYear
from policies.year import Year


class Sharing(NamedTuple):
    """The factors that bring what members hold to the assets."""

    on_values: float
    on_set_aside: float  # 1, unless that money is all there is


def share_out(year: Year, values: np.ndarray, set_aside: np.ndarray) -> Sharing:
    """Scale `values` so that, with the money set aside, they equal the assets to the cent."""
    all_values = sums.total(values)
    all_set_aside = sums.total(set_aside)
    sharing = Sharing(1.0, 1.0)
    if all_values > 0:
        sharing = Sharing((year.assets - all_set_aside) / all_values, 1.0)
    elif all_set_aside > 0:
        sharing = Sharing(1.0, year.assets / all_set_aside)
    if sharing.on_values <= 0:
        raise RuleError("the assets are exhausted: they do not cover the year's contributions")
    held = values * sharing.on_values + set_aside * sharing.on_set_aside
    shares = split(year.assets if has_holders(year, held) else 0, held)
    year.accounts.bring_to(RuleFlow.EXPERIENCE, shares)
    return sharing


def has_holders(year: Year, held: np.ndarray) -> bool:
    """Whether the assets are to be shared out.

    Settling on the day can leave some behind the last member. They wait in the reserve.
    """
    return bool(held.any()) or year.members.retires_on is None


def experience_factor(year: PastYear) -> float:
    """The factor by which a valuation brought all that members held to the assets."""
    before = year.assets - year.flows.get(RuleFlow.EXPERIENCE, 0)
    return year.assets / before if before > 0 else 1.0


def set_aside_factor(year: PastYear, stored: float | None) -> float:
    """`Sharing.on_set_aside`. The first release did not store it, but its totals show it."""
    if stored is not None:
        return stored
    return experience_factor(year) if abs(year.working["set_aside"] - year.assets) < 1 else 1.0


def bought_with(money: np.ndarray, prices: np.ndarray) -> np.ndarray:
    """The yearly pension that each member's money buys, at their price for a pension of 1."""
    never_paid = (prices <= 0) & (money != 0)
    if never_paid.any():
        raise RuleError("a retirement age is past the end of the mortality table", never_paid)
    return money / np.where(prices > 0, prices, 1)
