"""A curve as it was read, in the one form to which every publisher's is brought."""

import math
from dataclasses import dataclass

import numpy as np

from file_formats.reading.kinds.curves.offers import StatedCompounding
from ledger.errors import Refusal

TIMES_A_YEAR: dict[StatedCompounding, int] = {
    "yearly": 1,
    "half-yearly": 2,
    "quarterly": 4,
    "monthly": 12,
}


@dataclass(frozen=True)
class ZeroRates:
    """Rates by rising maturity, as decimals and compounded yearly, whatever the file held."""

    description: str  # where they come from, and what was done to them
    maturities: tuple[float, ...]  # in years
    rates: tuple[float, ...]


def as_yearly(rates: np.ndarray, compounding: StatedCompounding) -> np.ndarray:
    """The rates that give the same growth if they are compounded yearly."""
    if compounding == "continuous":
        return np.expm1(rates)
    times = TIMES_A_YEAR[compounding]
    return rates if times == 1 else (1 + rates / times) ** times - 1


def from_spot_rates(
    title: str, years: np.ndarray, rates: np.ndarray, compounding: StatedCompounding
) -> ZeroRates:
    """Here and below, `years` are positive and rise."""
    how = "continuously compounded" if compounding == "continuous" else f"compounded {compounding}"
    if compounding != "yearly":
        how += " and converted to yearly"
    return _curve(title, years, as_yearly(rates, compounding), how)


def from_discount_factors(title: str, years: np.ndarray, factors: np.ndarray) -> ZeroRates:
    rates = factors ** (-1 / years) - 1
    return _curve(title, years, rates, "discount factors converted to yearly rates")


def from_par_yields(
    title: str, years: np.ndarray, yields: np.ndarray, paid: StatedCompounding
) -> ZeroRates:
    """The curve on which a bond whose coupons are `paid` so is worth par at each coupon date.

    Between the file's maturities the par yield is taken to lie on a straight line.
    """
    coupons = TIMES_A_YEAR[paid]
    dates = np.arange(1, math.ceil(years[-1] * coupons - 1e-9) + 1) / coupons
    # Before the first coupon there is only the one payment, at simple interest.
    is_short = years < dates[0] - 1e-9
    factors = (1 / (1 + yields[is_short] * years[is_short])).tolist()
    annuity = 0.0
    for date, coupon in zip(dates, np.interp(dates, years, yields) / coupons, strict=True):
        factor = (1 - coupon * annuity) / (1 + coupon)
        if factor <= 0:
            raise Refusal(
                "bad-file", f"{title}: no zero rate fits the par yield at {date:g} years."
            )
        factors.append(factor)
        annuity += factor
    years = np.append(years[is_short], dates)
    how = f"bootstrapped from par yields with {paid} coupons, and compounded yearly"
    return _curve(title, years, np.array(factors) ** (-1 / years) - 1, how)


def _curve(title: str, years: np.ndarray, rates: np.ndarray, how: str) -> ZeroRates:
    description = f"{title}, {years[0]:g} to {years[-1]:g} years, {how}"
    return ZeroRates(description, tuple(years.tolist()), tuple(rates.tolist()))
