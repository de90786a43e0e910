"""Three indicators for a scheme without a regime. They are not the tests of any regulations."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from policies.actuarial import sums
from policies.rules.sustainable_increase.viability.expected import Priced, sacrificed
from policies.rules.sustainable_increase.viability.own_money import NOBODY_PAYS
from policies.rules.sustainable_increase.viability.results import (
    ALL_BUT_ROUNDING,
    Test,
    viability_table,
)
from policies.year import Workings, Year

if TYPE_CHECKING:
    from policies.rules.sustainable_increase.rule import SustainableIncrease

_YEARS = 5
_NO_MEMBERS = "no active members"


class _NextYears(NamedTuple):
    """[active member] Today's value of what the next five years bring, or those to retirement."""

    own_contributions: np.ndarray
    all_contributions: np.ndarray
    accrual: np.ndarray


def indicators(year: Year, rule: SustainableIncrease, priced: Priced) -> Workings:
    next_years = _next_years(year, rule, priced)
    cover = _cover_test(priced.cover)
    return viability_table([cover, _own_contributions_test(next_years), _overall_test(next_years)])


def _next_years(year: Year, rule: SustainableIncrease, priced: Priced) -> _NextYears:
    """Pay and contributions are taken to rise with inflation, and to be paid in mid-year."""
    pricing, factors, unit_values, _ = priced
    accrual_rate = rule.accrual_rate
    own = year.yearly_employee + sacrificed(year, rule.sacrifice_rate)
    contributions = year.yearly_employee + year.yearly_employer
    paying = year.movements.active & (contributions > 0)
    years = np.minimum(year.members.years_to_pension(year.movements.retired)[paying], _YEARS)

    def over_their_years(by_year: np.ndarray) -> np.ndarray:
        return np.append(0.0, np.cumsum(by_year))[years]

    growth = np.cumprod(1 + pricing.inflation[:_YEARS])
    mid_year = np.exp((pricing.log_prices[:_YEARS] + pricing.log_prices[1 : _YEARS + 1]) / 2)
    value_of_1_a_year = over_their_years(growth * mid_year)
    all_contributions = contributions[paying] * value_of_1_a_year
    if accrual_rate:
        missed = np.cumprod(np.append(1, factors[1:_YEARS]))  # adjustments before it is earned
        one_year = accrual_rate * (year.yearly_pay * unit_values)[paying]
        accrual = one_year * over_their_years(growth / missed)
    else:
        accrual = all_contributions  # they buy pension at its value
    return _NextYears(own[paying] * value_of_1_a_year, all_contributions, accrual)


def _cover_test(cover: float) -> Test:
    name = "Assets, over the cost of increases that match inflation"
    result = "met" if cover >= ALL_BUT_ROUNDING else "not met"
    return Test(name, cover, "at least 100%", result)


def _own_contributions_test(next_years: _NextYears) -> Test:
    name = "Five years' accrual over own contributions, for the member with least"
    own = next_years.own_contributions
    lowest = None
    if own.any():
        lowest = float(np.min(next_years.accrual[own > 0] / own[own > 0]))
    if not len(own):
        result = _NO_MEMBERS
    elif lowest is None:
        result = NOBODY_PAYS
    elif short := int((next_years.accrual < own * ALL_BUT_ROUNDING).sum()):
        result = f"not met for {short:,}"
    else:
        result = "met"
    return Test(name, lowest, "at least 100%", result)


def _overall_test(next_years: _NextYears) -> Test:
    name = "Five years' accrual over all contributions"
    ratio = None
    result = _NO_MEMBERS
    if next_years.all_contributions.any():
        ratio = sums.total(next_years.accrual) / sums.total(next_years.all_contributions)
        result = "met" if 0.5 <= ratio <= 2 else "not met"
    return Test(name, ratio, "50% to 200%", result)
