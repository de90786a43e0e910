"""The made-up markets of the demo's years, and what each design's fund earns in them."""

import datetime as dt

import numpy as np

from projection.markets.derived import equity_share
from reports.demo.design import Design
from reports.demo.sample import FIRST_YEAR, Lines
from valuation.summary import Valuation

# Every design meets the same years, with one bad year and one crash among them.
_EQUITY_RETURNS = (0.12, 0.16, -0.12, 0.26, 0.06, 0.20, -0.28, 0.14, 0.16, 0.10)
_BOND_RETURN = 0.02  # under a rule that has no curve
# The long end of the curve at each year's end, from the opening to the year that is left open.
_LONG_RATES = (0.026, 0.023, 0.024, 0.023, 0.02, 0.018, 0.02, 0.03, 0.029, 0.028, 0.029, 0.03)
_MATURITIES = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50)


def fund_return(design: Design, last: Valuation) -> float:
    """In the year after a valuation, with the mix that the design's studies take for it."""
    year = last.year + 1
    share = _equity_share(design, last)
    equity = _EQUITY_RETURNS[year - FIRST_YEAR]
    return round(share * equity + (1 - share) * _bond_return(design, year), 4)


def _equity_share(design: Design, last: Valuation) -> float:
    if design.risk_line is None:
        return equity_share(design.market)
    (risk,) = (line.value for line in last.working if line.key == design.risk_line)
    return min(float(risk or 0) / design.market.equity_volatility, 1)


def _bond_return(design: Design, year: int) -> float:
    """Where there is a curve, that of a zero-coupon bond which is held for the year."""
    if not design.rule.needs_curve:
        return _BOND_RETURN
    term = design.market.bond_duration
    bought_at = (1 + _zero_rate(year - 1, term)) ** -term
    sold_at = (1 + _zero_rate(year, term - 1)) ** -(term - 1)
    return sold_at / bought_at - 1


def _zero_rate(year: int, term: float) -> float:
    """At a year's end. It rises towards that year's long rate."""
    return float(_LONG_RATES[year - FIRST_YEAR + 1] - 0.012 * np.exp(-term / 6))


def curve(year: int) -> Lines:
    """The zero curve at a year's end."""
    rows = [(term, f"{_zero_rate(year, term):.5f}") for term in _MATURITIES]
    return [("maturity", "rate"), *rows]


def marks(year: int, whole_return: float) -> dict[dt.date, float]:
    """The return up to each month's end but the last, on an uneven way to the year's."""
    shocks = np.random.default_rng(year).normal(0, 0.02, 12)
    steps = np.log1p(whole_return) / 12 + shocks - shocks.mean()
    returns = np.expm1(np.cumsum(steps)).round(4).tolist()
    return {dt.date(year, m + 1, 1) - dt.timedelta(1): returns[m - 1] for m in range(1, 12)}
