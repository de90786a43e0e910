"""Individual accounts with an age-based mix, which end in an annuity or in drawdown."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from policies.kernel import Market, mixed
from projection.studies.compare.payouts import Block, Payouts, instalment_values
from valuation.scheme.study_settings import AccountSettings

_LEAST_DRAWDOWN_YEARS = 5


class _Saved(NamedTuple):
    """[cohort, scenario] The accounts up to retirement."""

    capital: np.ndarray  # of each member who reaches it
    discount: np.ndarray  # from then to today, with the chance of reaching it
    money_worth: np.ndarray
    left_at_death: np.ndarray
    estates_worth: np.ndarray


@dataclass(frozen=True)
class AccountTerms:
    """`[accounts]`, with what it leaves to the scheme and its market filled in."""

    settings: AccountSettings
    charges: np.ndarray  # [year] off the return
    annuity_increase: float
    inflation: float  # expected
    typical: Market  # one path, from which drawdown takes the return that it counts on

    def equity_shares(self, years_to_go: np.ndarray) -> np.ndarray:
        """In a year that begins so long before retirement."""
        settings = self.settings
        early = np.clip(years_to_go / max(settings.glide_years, 1), 0, 1)
        return early * settings.early_equity_share + (1 - early) * settings.late_equity_share

    def late_growth(self, market: Market) -> np.ndarray:
        """[year, scenario] Of a pensioner's account."""
        share = self.settings.late_equity_share
        return mixed(market, share, market.equity, market.bonds) - self.charges[:, None]


def with_annuity(terms: AccountTerms, block: Block) -> Payouts:
    """At retirement the account buys a pension for life, at the rates of that day and a loading."""
    saved = _save(terms, block)
    at_cost = saved.capital / (1 + terms.settings.annuity_loading)
    income = block.annuity(at_cost, terms.annuity_increase)
    income_worth = (income * block.annuity_prices).sum(axis=0) * saved.discount
    loading = (saved.capital - at_cost) * saved.discount
    all_worth = income_worth + loading + saved.estates_worth
    return Payouts(income, saved.left_at_death, saved.money_worth, income_worth, all_worth)


def with_drawdown(terms: AccountTerms, block: Block) -> Payouts:
    """Each year takes what could be kept up, rising with prices, until the age for drawdown.

    The year's income is set aside in cash at its start. The rest stays invested.
    """
    cohorts = block.cohorts
    saved = _save(terms, block)
    growth = terms.late_growth(block.market)
    cost, saved_by_a_death = instalment_values(block.market.cash[:-1], cohorts.fractions)
    shares = _drawdown_shares(terms, block)
    outlasting = cohorts.by_pension_year(cohorts.outlasting) / cohorts.reach_retirement

    capital = saved.capital
    discount = saved.discount
    income = np.zeros((len(shares), *capital.shape))
    left_at_death = saved.left_at_death.copy()
    income_worth = np.zeros_like(capital)
    estates_worth = saved.estates_worth.copy()
    for k, year in enumerate(cohorts.year_of):
        alive = cohorts.alive_in_retirement[k, :, None]
        died = cohorts.dying_in_retirement[k, :, None]
        income[k] = capital * shares[k, :, None] / cost[year]
        undrawn = died * income[k] * saved_by_a_death[year]
        capital = capital * (1 - shares[k, :, None]) * growth[year]
        estates = (died + outlasting[k, :, None]) * capital

        income_worth += (alive * income[k] * cost[year] - undrawn) * discount
        estates_worth += (undrawn + estates / growth[year]) * discount
        real_estates = undrawn / block.prices[year] + estates / block.prices[year + 1]
        left_at_death += cohorts.reach_retirement[:, None] * real_estates
        discount = discount / growth[year]
    all_worth = income_worth + estates_worth
    return Payouts(income, left_at_death, saved.money_worth, income_worth, all_worth)


def _drawdown_shares(terms: AccountTerms, block: Block) -> np.ndarray:
    """[pension year, cohort] The share of the account that is drawn.

    Someone who is near the age for drawdown today, or past it, is given a few years all the same.
    """
    cohorts = block.cohorts
    lifetime = (cohorts.alive_in_retirement > 0).sum(axis=0)
    age_at_retirement = cohorts.points.age + cohorts.retires
    term = np.maximum(terms.settings.drawdown_age - age_at_retirement, _LEAST_DRAWDOWN_YEARS)
    years_left = np.minimum(term, lifetime) - np.arange(len(cohorts.year_of))[:, None]

    expected_growth = np.exp(np.log(terms.late_growth(terms.typical)).mean())
    later_years = ((1 + terms.inflation) / expected_growth) ** np.arange(len(years_left))
    annuity_certain = np.cumsum(later_years)
    return (years_left > 0) / annuity_certain[np.maximum(years_left - 1, 0)]


def _save(terms: AccountTerms, block: Block) -> _Saved:
    """A death before retirement pays the account at that year's end, as the rules' do."""
    cohorts = block.cohorts
    market = block.market
    shape = (len(cohorts), market.equity.shape[1])
    capital = np.broadcast_to(cohorts.opening_money[:, None], shape).copy()
    money_worth = capital.copy()
    discount = np.ones(shape)
    left_at_death = np.zeros(shape)
    estates_worth = np.zeros(shape)
    for t in range(int(cohorts.retires.max())):
        saving = cohorts.working[t]
        shares = terms.equity_shares(cohorts.retires[saving] - t)[:, None]
        growth = mixed(market, shares, market.equity[t], market.bonds[t]) - terms.charges[t]
        paid_in = cohorts.contributions[t, saving, None] * growth**cohorts.timing
        capital[saving] = capital[saving] * growth + paid_in
        discount[saving] /= growth
        estates = cohorts.died[t, saving, None] * capital[saving]
        money_worth[saving] += cohorts.alive[t, saving, None] * paid_in * discount[saving]
        estates_worth[saving] += estates * discount[saving]
        left_at_death[saving] += estates / block.prices[t + 1]
    discount *= cohorts.reach_retirement[:, None]
    return _Saved(capital, discount, money_worth, left_at_death, estates_worth)
