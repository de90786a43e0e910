"""Appendix C and section 7 of Boelaars and Broeders, for the books and the projection alike.

Horizon k is the year of payments that starts k years after a valuation. So what was horizon k a
year ago is horizon k - 1 today, and last year's horizon 0 has been paid. The last axis of each
array runs over scenarios, of which the books have one.
"""

from typing import NamedTuple

import numpy as np

from policies.actuarial.annuities import year_prices
from policies.formula import formula
from policies.kernel import add_scaled, copy_into, fill, filled, multiply, set_scaled

NO_CORRECTION, SPREAD_CORRECTION, FULL_CORRECTION = range(3)


class Design(NamedTuple):
    """The rule's keys, as compiled code can take them."""

    smoothing_years: int
    stepped: bool
    uniform: bool
    fixed: bool  # discounting does not follow the market
    correction: int
    own_discount: np.ndarray  # log discount factors, on top of the market's unless fixed
    payments_per_year: int


class Prices(NamedTuple):
    """[horizon, scenario] The price of a year's pension of 1, for someone who lives through it."""

    own: np.ndarray  # at the scheme's own discount factors
    market: np.ndarray  # at the market's, if a correction needs them; or else the same


class Returns(NamedTuple):
    """[scenario] What the past year brought, as factors."""

    fund: np.ndarray
    cash: np.ndarray  # its one-year rate
    inflation: np.ndarray  # 1 unless benefits are indexed


class Adjustment(NamedTuple):
    """[last year's horizon, scenario] How each level changes, and why."""

    factor: np.ndarray  # on the level, apart from inflation
    alpha: np.ndarray  # α, its exposure to the fund's mismatch
    bond: np.ndarray  # the return on the bond that matches it
    matching: np.ndarray  # [scenario] the return on all those bonds


def prices_on(design: Design, curves: np.ndarray) -> Prices:
    """On log prices by [maturity, scenario]. `projected_prices` has the same for compiled code."""
    own_curves = design.own_discount[: len(curves), None] + curves * (not design.fixed)
    own, _ = year_prices(own_curves[:-1], own_curves[1:], design.payments_per_year)
    if design.correction == NO_CORRECTION:
        return Prices(own, own)
    market, _ = year_prices(curves[:-1], curves[1:], design.payments_per_year)
    return Prices(own, market)


@formula
def adjust(
    design: Design, values: np.ndarray, before: Prices, now: Prices, returns: Returns
) -> Adjustment:
    """The adjustment of each of last year's horizons. `values` and `before` are last year's."""
    horizons, count = values.shape
    found = Adjustment(
        np.empty(values.shape), np.empty(values.shape), np.empty(values.shape), filled(count, 0.0)
    )
    earned, inflation, matching = returns.fund, returns.inflation, found.matching
    for rows in (found.factor, found.alpha, found.bond):
        fill(rows[0], 1.0)

    # 1. The matching return: what bonds that pay just the pensions would have earned. At fixed
    # rates a correction puts another return in their place (section 7).
    total = filled(count, 0.0)
    for k in range(1, horizons):
        bond, value = found.bond[k], values[k]
        if not design.fixed or design.correction == NO_CORRECTION:
            price, earlier_price = now.market[k - 1], before.market[k]
            for s in range(count):
                bond[s] = price[s] / earlier_price[s] * inflation[s]
        else:
            copy_into(bond, inflation)
            if design.correction == FULL_CORRECTION:
                multiply(bond, returns.cash)
        for s in range(count):
            total[s] += value[s]
            matching[s] += value[s] * bond[s]
    for s in range(count):
        matching[s] = earned[s] if total[s] <= 0 else matching[s] / total[s]

    # 2. Each horizon is due its own bond's return, and its share of the mismatch (Eq. C8). Its
    # level changes by what new prices have not already given it, and stops at zero.
    _fill_exposures(design, values, total, found.alpha)
    for k in range(1, horizons):
        factor, alpha, bond = found.factor[k], found.alpha[k], found.bond[k]
        price, earlier_price = now.own[k - 1], before.own[k]
        if design.uniform:
            for s in range(count):
                factor[s] = earned[s] / matching[s]  # Eq. C3
        else:
            for s in range(count):
                due = bond[s] + alpha[s] * (earned[s] - matching[s])
                unadjusted = inflation[s] * price[s] / earlier_price[s]
                factor[s] = max(due / unadjusted, 0.0)
    for s in range(count):
        if total[s] <= 0:  # nothing was owed, so there is nothing to adjust
            for k in range(horizons):
                found.factor[k, s] = found.alpha[k, s] = 1.0
    return found


@formula
def _fill_exposures(
    design: Design, values: np.ndarray, total: np.ndarray, alpha: np.ndarray
) -> None:
    """Fill in α(k) for k >= 1, such that all of the mismatch is shared out (Eq. C9)."""
    years, count = design.smoothing_years, len(total)
    # Exposure rises in a line over the smoothing years, and is full from then on.
    near = filled(count, 0.0)  # the value that is exposed before then
    far = filled(count, 0.0)  # and from then on
    for k in range(1, len(values)):
        add_scaled(near if k < years else far, k / years if k < years else 1.0, values[k])
    # It is then scaled up, until the exposed value is the whole value.
    on_near, on_far = filled(count, 1.0), filled(count, 1.0)
    for s in range(count):
        if total[s] > 0 and design.stepped and far[s] > 0:  # section 6.2 scales only the far ones
            on_far[s] = (total[s] - near[s]) / far[s]
        elif total[s] > 0:
            on_near[s] = on_far[s] = total[s] / (near[s] + far[s])
    for k in range(1, len(values)):
        set_scaled(alpha[k], k / years if k < years else 1.0, on_near if k < years else on_far)
