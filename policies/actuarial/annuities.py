"""Annuities paid in advance, m times a year, with deaths spread evenly over each year of age."""

import numpy as np

from policies.formula import Number, formula


@formula
def year_prices(log_start: Number, log_end: Number, m: int) -> tuple[Number, Number]:
    """The price of 1 paid in m parts over a year, and how much of it a death in that year saves.

    The arguments are the log prices of 1 due at the year's start and end. For someone alive at
    its start, with a chance q of dying in it, the year is worth `whole - q * saved`.
    """
    price = np.exp(log_start) / m
    whole = price
    saved = price * 0.0  # a zero of the same shape
    if m > 1:
        step = np.exp((log_end - log_start) / m)
        for part in range(1, m):
            price = price * step
            whole = whole + price
            # Deaths are even over the year, so `part` in m of them come before this instalment.
            saved = saved + price * (part / m)
    return whole, saved


@formula
def first_prices(log_start: Number, log_end: Number, m: int, count: int) -> tuple[Number, Number]:
    """The part of `year_prices` that is in the year's first `count` instalments."""
    whole = saved = 0.0
    for part in range(count):
        price = np.exp(log_start + (log_end - log_start) * part / m) / m
        whole += price
        saved += price * part / m
    return whole, saved


def whole_life(q: np.ndarray, rate: float, m: int) -> np.ndarray:
    """The value of 1 a year for life, at each place along the last axis of `q`."""
    whole, saved = year_prices(0.0, -np.log1p(rate), m)
    values = whole - q * saved
    # Each year's value takes in that of all later ones, for whoever lives through it.
    for k in reversed(range(q.shape[-1] - 1)):
        values[..., k] += (1 - q[..., k]) / (1 + rate) * values[..., k + 1]
    return values


def survival(q: np.ndarray) -> np.ndarray:
    """The chance of being alive at the start of each year along the last axis."""
    alive = np.ones_like(q)
    alive[..., 1:] = np.cumprod(1 - q[..., :-1], axis=-1)
    return alive


def by_horizon(q: np.ndarray, log_prices: np.ndarray, m: int) -> np.ndarray:
    """Today's value of 1 paid over each coming year to a life, if it is still there."""
    whole, saved = year_prices(log_prices[:-1], log_prices[1:], m)
    return survival(q) * (whole - q * saved)


def first_instalments(q: np.ndarray, log_prices: np.ndarray, m: int, count: int) -> np.ndarray:
    """The part of `by_horizon` that is in the first `count` instalments of each year."""
    values = np.zeros_like(q)
    for part in np.arange(count) / m:
        values += np.exp(log_prices[:-1] * (1 - part) + log_prices[1:] * part) * (1 - q * part) / m
    return survival(q) * values


def from_each_horizon(values: np.ndarray) -> np.ndarray:
    """The sum of the values from each horizon on: a deferred annuity."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
