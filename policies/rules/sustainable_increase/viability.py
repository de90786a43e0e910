"""The three tests that a viability certificate has regard to, on the valuation's own estimates."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from policies.actuarial import sums
from policies.rules.sustainable_increase.pricing import Pricing
from policies.year import Column, Holdings, Opening, Workings, Year

if TYPE_CHECKING:
    from policies.rules.sustainable_increase.rule import SustainableIncrease

_YEARS = 5
_ALL_BUT_ROUNDING = 1 - 1e-9
_NO_MEMBERS = "no active members"


class Priced(NamedTuple):
    """A valuation's decision, and the prices that follow from it."""

    pricing: Pricing
    factors: np.ndarray  # [horizon] the adjustments to come
    unit_values: np.ndarray  # [member] of a pension of 1 that has had the first of them
    cover: float  # the assets, over the cost of increases that match inflation


@dataclass(frozen=True)
class Tests:
    """What a valuation shows and keeps of its tests. They change no benefit."""

    tables: list[Workings] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    holdings: Holdings = field(default_factory=dict)
    kept: dict[str, Any] | None = None  # for later years' tests


def at_the_opening(rule: SustainableIncrease, opening: Opening, priced: Priced) -> Tests:
    return Tests()


def of_the_year(
    rule: SustainableIncrease,
    year: Year,
    priced: Priced,
    earned: np.ndarray,
    kept: dict[str, Any] | None,
) -> Tests:
    """`earned` is the pension that each one's pay earned, and `kept` is from the year before."""
    pricing, factors, unit_values, cover = priced
    return Tests([viability_tests(year, rule.accrual_rate, pricing, unit_values, factors, cover)])


class _Test(NamedTuple):
    name: str
    figure: float | None
    limit: str
    result: str


class _NextYears(NamedTuple):
    """[active member] Today's value of what the next five years bring, or those to retirement."""

    own_contributions: np.ndarray
    all_contributions: np.ndarray
    accrual: np.ndarray


def viability_tests(
    year: Year,
    accrual_rate: float | None,
    pricing: Pricing,
    unit_values: np.ndarray,
    factors: np.ndarray,
    cover: float,
) -> Workings:
    """The tests as a table, which changes nothing in the valuation.

    `unit_values` are those of each member's pension of 1, `factors` are the adjustments to come,
    and `cover` is the assets over the cost of increases that match inflation.
    """
    next_years = _next_years(year, accrual_rate, pricing, unit_values, factors)
    tests = [_cover_test(cover), _own_contributions_test(next_years), _overall_test(next_years)]
    return Workings(
        "viability",
        "Viability tests",
        [
            Column("test", "Test", "text", [test.name for test in tests]),
            Column("figure", "Figure", "ratio", [test.figure for test in tests]),
            Column("limit", "Limit", "text", [test.limit for test in tests]),
            Column("result", "Result", "text", [test.result for test in tests]),
        ],
    )


def _next_years(
    year: Year,
    accrual_rate: float | None,
    pricing: Pricing,
    unit_values: np.ndarray,
    factors: np.ndarray,
) -> _NextYears:
    """Pay and contributions are taken to rise with inflation, and to be paid in mid-year."""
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
    return _NextYears(year.yearly_employee[paying] * value_of_1_a_year, all_contributions, accrual)


def _cover_test(cover: float) -> _Test:
    name = "Assets, over the cost of increases that match inflation"
    result = "met" if cover >= _ALL_BUT_ROUNDING else "not met"
    return _Test(name, cover, "at least 100%", result)


def _own_contributions_test(next_years: _NextYears) -> _Test:
    name = "Five years' accrual over own contributions, for the member with least"
    own = next_years.own_contributions
    lowest = None
    if own.any():
        lowest = float(np.min(next_years.accrual[own > 0] / own[own > 0]))
    if not len(own):
        result = _NO_MEMBERS
    elif short := int((next_years.accrual < own * _ALL_BUT_ROUNDING).sum()):
        result = f"not met for {short:,}"
    else:
        result = "met"
    return _Test(name, lowest, "at least 100%", result)


def _overall_test(next_years: _NextYears) -> _Test:
    name = "Five years' accrual over all contributions"
    ratio = None
    result = _NO_MEMBERS
    if next_years.all_contributions.any():
        ratio = sums.total(next_years.accrual) / sums.total(next_years.all_contributions)
        result = "met" if 0.5 <= ratio <= 2 else "not met"
    return _Test(name, ratio, "50% to 200%", result)
