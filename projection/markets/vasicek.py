"""Vasicek's model of the short rate, in steps of a year. Rates are log rates."""

from dataclasses import dataclass

import numpy as np

from valuation.scheme.study_settings import MarketSettings


@dataclass(frozen=True)
class Vasicek:
    """The log price of a bond is A(term) - B(term) times the short rate."""

    settings: MarketSettings
    first_rate: float

    def first_curve(self, terms: np.ndarray) -> np.ndarray:
        """The model's own log prices at time 0."""
        return self._level(terms) - self._loading(terms) * self.first_rate

    def short_rates(self, normals: np.ndarray) -> np.ndarray:
        """[time, scenario] From standard normal draws by [year, scenario]."""
        settings = self.settings
        speed = settings.mean_reversion
        volatility = settings.rate_volatility
        yearly_deviation = volatility * np.sqrt(-np.expm1(-2 * speed) / (2 * speed))
        # Under the one-year forward measure, so that bonds earn exactly the return on cash.
        convexity = (volatility * self._loading(np.array(1))) ** 2 / 2
        drift = self._mean_rate * -np.expm1(-speed) - convexity
        if settings.measure == "real-world":
            drift -= settings.rate_risk_price * yearly_deviation
        years, scenarios = normals.shape
        rates = np.full((years + 1, scenarios), self.first_rate)
        for t in range(years):
            rates[t + 1] = rates[t] * np.exp(-speed) + drift + yearly_deviation * normals[t]
        return rates

    def log_prices(
        self, first_curve: np.ndarray, short_rates: np.ndarray, maturities: np.ndarray
    ) -> np.ndarray:
        """[time, maturity, scenario] With the model shifted so that it starts at `first_curve`."""
        terms = np.arange(len(first_curve))
        level = self._level(terms)
        loading = self._loading(terms)
        shift = first_curve - level + loading * self.first_rate
        times = np.arange(len(short_rates))[:, None]
        certain = level[maturities] + shift[times + maturities] - shift[times]
        prices = np.einsum("m,ts->tms", -loading[maturities], short_rates, order="C")
        prices += certain[:, :, None]
        return prices

    @property
    def _mean_rate(self) -> float:
        if self.settings.mean_rate is None:
            return self.first_rate
        return float(np.log1p(self.settings.mean_rate))

    def _level(self, terms: np.ndarray) -> np.ndarray:
        """A(term)"""
        speed = self.settings.mean_reversion
        volatility = self.settings.rate_volatility
        loading = self._loading(terms)
        far_rate = self._mean_rate - (volatility / speed) ** 2 / 2
        return far_rate * (loading - terms) - (volatility * loading) ** 2 / (4 * speed)

    def _loading(self, terms: np.ndarray) -> np.ndarray:
        """B(term)"""
        speed = self.settings.mean_reversion
        return -np.expm1(-speed * terms) / speed
