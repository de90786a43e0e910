"""What a projected valuation of `fair-horizon` finds for each horizon: prices, and a factor."""

from typing import NamedTuple

import numpy as np

from policies.elementary import exp
from policies.formula import formula
from policies.kernel import RETURN, Market, add_scaled, copy_into, fill, filled, multiply
from policies.rules.fair_horizon.formulas import NO_CORRECTION, Design, Prices, Returns, adjust
from policies.rules.fair_horizon.projected_state import CASH, MARKET_PRICES, OWN_PRICES, VALUES


class Horizons(NamedTuple):
    """[today's horizon, scenario] For a year's pension of 1."""

    price: np.ndarray  # for someone who lives through that year
    saved: np.ndarray  # the part of the price that a death in it saves
    factor: np.ndarray  # the adjustment of its level, with inflation


@formula
def allocate(
    design: Design,
    indexed: bool,
    log_inflation: float,
    ages: int,
    market: Market,
    t: int,
    fund: np.ndarray,
) -> Horizons:
    """Price and adjust each horizon. Leaves today's prices in `fund`."""
    count, m = fund.shape[1], design.payments_per_year
    found = Horizons(np.empty((ages, count)), np.empty((ages, count)), np.empty((ages, count)))
    curve = market.curve[t + 1]
    start, end = np.empty(count), np.empty(count)
    now = Prices(found.price, found.price)
    if design.correction != NO_CORRECTION:
        now = Prices(found.price, np.empty((ages, count)))
        for k in range(ages):
            _fill_log_prices(start, curve[k], 1.0, log_inflation * k)
            _fill_log_prices(end, curve[k + 1], 1.0, log_inflation * (k + 1))
            _fill_year_prices(start, end, m, now.market[k], found.saved[k])
    for k in range(ages):
        fill_own_log_prices(design, log_inflation, curve, k, start)
        fill_own_log_prices(design, log_inflation, curve, k + 1, end)
        _fill_year_prices(start, end, m, found.price[k], found.saved[k])

    before = Prices(fund[OWN_PRICES:], fund[MARKET_PRICES:])
    inflation = market.inflation[t] if indexed else filled(count, 1.0)
    returns = Returns(fund[RETURN], fund[CASH], inflation)
    factor = adjust(design, fund[VALUES : VALUES + ages], before, now, returns).factor
    for k in range(ages):
        copy_into(before.own[k], now.own[k])
        copy_into(before.market[k], now.market[k])
        copy_into(found.factor[k], factor[min(k + 1, ages - 1)])
        if indexed:
            multiply(found.factor[k], inflation)
    for s in range(count):
        fund[CASH, s] = np.exp(-(curve[1, s] + log_inflation))
    return found


@formula
def fill_own_log_prices(
    design: Design, log_inflation: float, curve: np.ndarray, k: int, out: np.ndarray
) -> None:
    """Of 1 that is due in k years, at the scheme's own discount factors."""
    follows = 0.0 if design.fixed else 1.0
    _fill_log_prices(out, curve[k], follows, design.own_discount[k] + follows * log_inflation * k)


@formula
def _fill_log_prices(out: np.ndarray, of_the_market: np.ndarray, share: float, more: float) -> None:
    for s in range(len(out)):
        out[s] = share * of_the_market[s] + more


@formula
def _fill_year_prices(
    start: np.ndarray, end: np.ndarray, m: int, whole: np.ndarray, saved: np.ndarray
) -> None:
    """`annuities.year_prices`, a row at a time. It uses up the log prices `start` and `end`."""
    per_part = 1 / m
    for s in range(len(whole)):
        whole[s] = exp(start[s]) * per_part
    fill(saved, 0.0)
    if m == 1:
        return
    price, step = start, end
    for s in range(len(whole)):
        step[s] = exp((end[s] - start[s]) * per_part)
    copy_into(price, whole)
    for part in range(1, m):
        multiply(price, step)
        add_scaled(whole, 1.0, price)
        add_scaled(saved, part * per_part, price)
