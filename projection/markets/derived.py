"""Markets that are made from another one: with a new mix, after an event, or standing still."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from policies.kernel import Market
from projection.events import Event
from valuation.scheme.study_settings import MarketSettings

_USUAL_EQUITY_SHARE = 0.5


def equity_share(settings: MarketSettings) -> float:
    """The share that holds unless the rule sets the mix."""
    if settings.equity_share is None:
        return _USUAL_EQUITY_SHARE
    return float(settings.equity_share)


def with_equity_share(market: Market, settings: MarketSettings) -> Market:
    """The same scenarios, for a fund that holds the mix of these settings."""
    fixed_mix = settings.equity_share is not None
    return market._replace(share=equity_share(settings), fixed_mix=fixed_mix)


def side_by_side(markets: Sequence[Market]) -> Market:
    """The scenarios of several blocks as one market."""
    first = markets[0]
    by_scenario = ["equity", "bonds", "cash", "inflation"]
    if first.curve.shape[1] > 1:
        by_scenario.append("curve")
    joined: dict[str, Any] = {
        name: np.concatenate([getattr(one, name) for one in markets], axis=-1)
        for name in by_scenario
    }
    return first._replace(**joined)


def shocked(market: Market, event: Event) -> Market:
    """After an event's shock to all assets, and its shift of rates at that year's end.

    The shift lasts, and moves every later return. Assets with a duration lose by it at once.
    """
    year = event.year
    rate_shift = event.rate_shift
    shift = np.zeros(len(market.cash))
    shift[year + 1 :] = rate_shift
    factor = np.exp(shift)[:, None]
    jolt = market.jolt.copy()
    jolt[year] *= np.exp(event.shock - event.duration * rate_shift)
    curve = market.curve.copy()
    curve[year + 1 :] -= rate_shift * np.arange(curve.shape[1])[:, None]
    return market._replace(
        equity=market.equity * factor[:-1],
        bonds=market.bonds * factor[:-1],
        cash=market.cash * factor,
        curve=curve,
        shift=market.shift + shift,
        jolt=jolt,
    )


def first_year_repeated(market: Market, years: int) -> Market:
    """So many years, each like the market's first."""

    def repeated(values: np.ndarray, count: int) -> np.ndarray:
        return np.repeat(values[:1], count, axis=0)

    return market._replace(
        equity=repeated(market.equity, years),
        bonds=repeated(market.bonds, years),
        cash=repeated(market.cash, years + 1),
        inflation=repeated(market.inflation, years),
        curve=repeated(market.curve, years + 1),
        shift=repeated(market.shift, years + 1),
        jolt=repeated(market.jolt, years),
    )
