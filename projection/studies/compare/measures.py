"""A cohort's payouts, reduced to a few figures for each scenario."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from projection.studies.compare.payouts import Block, Payouts
from projection.studies.measures import is_cut

_ROUNDING = 1e-9  # of an income: two that are closer are the same


class Figures(NamedTuple):
    """Each is by [cohort, scenario]. Amounts are in today's prices.

    Two more incomes of the same shape over time show where a gain comes from. The *unshared* one
    is scaled to what the cohort's own money would pay for. The *pooled* one is also scaled as if
    it lost the same share to estates and insurers as the scheme does.
    """

    pension: np.ndarray
    nominal_pension: np.ndarray
    left_at_death: np.ndarray
    cuts: np.ndarray  # the share of years with one
    cut_sizes: np.ndarray  # the same, each weighed by its depth
    real_cuts: np.ndarray
    real_cut_sizes: np.ndarray
    outliving: np.ndarray  # the chance of being alive when the income has stopped
    money_worth: np.ndarray  # this and the next are as in `Payouts`
    all_worth: np.ndarray
    lifetime_income: np.ndarray
    behind: np.ndarray  # 1 where the scheme pays more over a lifetime
    unshared_income: np.ndarray
    pooled_income: np.ndarray
    utility: np.ndarray
    unshared_utility: np.ndarray
    pooled_utility: np.ndarray


@dataclass(frozen=True)
class Preferences:
    """Constant relative risk aversion, over all that a member has to live on."""

    risk_aversion: float
    discount: float
    other_income: float  # as a share of `usual_pension`
    usual_pension: np.ndarray  # [cohort] the first under the scheme, if all goes as expected

    @property
    def power(self) -> float:
        """At 0, utility is the logarithm."""
        return 1 - self.risk_aversion

    def utility(self, income: np.ndarray, drawn: np.ndarray) -> np.ndarray:
        """[cohort, scenario] The mean over their retirement, by the chance of living each year."""
        weights = drawn * self.discount ** np.arange(len(drawn))[:, None]
        weights = (weights / weights.sum(axis=0))[..., None]
        to_live_on = np.where(
            weights > 0, income / self.usual_pension[:, None] + self.other_income, 1
        )
        with np.errstate(divide="ignore", over="ignore"):
            each_year = to_live_on**self.power if self.power else np.log(to_live_on)
        return (weights * each_year).sum(axis=0)


def figures_of(
    payouts: Payouts, scheme: Payouts, block: Block, preferences: Preferences
) -> Figures:
    """Of one design, in one block."""
    cohorts = block.cohorts
    alive = cohorts.alive_in_retirement[..., None]
    income = payouts.income
    real = income / block.pension_prices
    lifetime = _lifetime_income(payouts, block)
    # The factors that scale the income to the unshared one, and to the pooled one.
    unshared = _ratio(payouts.money_worth, payouts.all_worth)
    schemes_share_as_income = _ratio(scheme.income_worth, scheme.all_worth)
    pooled = _ratio(payouts.money_worth * schemes_share_as_income, payouts.income_worth)
    cuts, cut_sizes = _falls(income, alive)
    real_cuts, real_cut_sizes = _falls(real, alive)
    first = income[0] if payouts.whole_year is None else payouts.whole_year
    has_money = payouts.money_worth > 0
    return Figures(
        pension=first / block.pension_prices[0],
        nominal_pension=first,
        left_at_death=payouts.left_at_death,
        cuts=cuts,
        cut_sizes=cut_sizes,
        real_cuts=real_cuts,
        real_cut_sizes=real_cut_sizes,
        outliving=(alive * (income <= 0)).max(axis=0) * has_money,
        money_worth=payouts.money_worth,
        all_worth=payouts.all_worth,
        lifetime_income=lifetime,
        behind=1.0 * (_lifetime_income(scheme, block) > (1 + _ROUNDING) * lifetime),
        unshared_income=lifetime * unshared,
        pooled_income=lifetime * pooled,
        utility=preferences.utility(real, cohorts.drawn),
        unshared_utility=preferences.utility(real * unshared, cohorts.drawn),
        pooled_utility=preferences.utility(real * pooled, cohorts.drawn),
    )


def _lifetime_income(payouts: Payouts, block: Block) -> np.ndarray:
    """[cohort, scenario] In today's prices, of someone who reaches retirement."""
    return (payouts.income / block.pension_prices * block.cohorts.drawn[..., None]).sum(axis=0)


def _falls(income: np.ndarray, alive: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How often income falls in the years in which it is paid, and that times the depth.

    An income that stops is not counted here, but as outliving the money.
    """
    paid = (income[1:] > 0) & (income[:-1] > 0)
    change = _ratio(income[1:], income[:-1]) - 1
    years = alive[1:] * paid
    with_a_cut = years * is_cut(change)
    in_all = np.maximum(years.sum(axis=0), 1e-300)
    return with_a_cut.sum(axis=0) / in_all, -(with_a_cut * change).sum(axis=0) / in_all


def _ratio(amounts: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.divide(amounts, others, out=np.ones_like(amounts), where=others > 0)
