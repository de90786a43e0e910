"""The models of markets, and drawing scenarios from them in blocks with their own random streams.

Returns are logs here, and become factors only in the finished `Market`.
"""

import math
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from policies.actuarial.mortality import AGES
from policies.kernel import Market
from projection.events import NO_EVENT, Event
from projection.markets.derived import equity_share, shocked
from projection.markets.log_returns import LogReturns, MarketData
from projection.markets.vasicek import Vasicek
from valuation.scheme.study_settings import MarketSettings

BLOCK_SIZE = 256  # scenarios; part of what a seed means
USUAL_RISK_FREE_RATE = 0.02
_LONG_MATURITY = 30  # that of a scenario file's `long_rate`
_RATE_PERSISTENCE = 0.9  # a year, of the rate changes read from a history's bond returns
_LEAST_EQUITY_FACTOR = 1e-4  # normal returns could otherwise lose more than everything


class _Stream(IntEnum):
    """The numbers are part of what a seed means."""

    EQUITY = 0
    RATE = 1
    INFLATION = 2
    BOOTSTRAP = 3


class _Interest(NamedTuple):
    """All of a market that follows from interest rates."""

    cash: np.ndarray  # [year, scenario] with one year more
    bonds: np.ndarray  # [year, scenario]
    curves: np.ndarray  # [time, maturity, scenario] log prices


@dataclass(frozen=True)
class ScenarioGenerator:
    """Makes the markets that `[market]` describes."""

    settings: MarketSettings
    years: int
    seed: int
    needs_curve: bool
    books_curve: np.ndarray | None = None  # log prices at the last valuation
    data: MarketData = field(default_factory=MarketData)
    calm_years: int = 0  # at the start, without any surprise
    event: Event = NO_EVENT
    skipped: int = 0  # so many of a file's first scenarios are kept for another use

    def draw(self, block: int, scenarios: int = BLOCK_SIZE) -> Market:
        """The first so many scenarios of a block."""
        returns = self.data.returns
        if returns is None:
            return self._modelled(block, scenarios)
        if self.settings.model == "bootstrap":
            return self.from_returns(self._resampled(returns, block, scenarios), history=returns)
        return self.from_returns(self._from_the_file(returns, block, scenarios))

    def central(self) -> Market:
        """One path on which every year brings what is expected, and rates follow the curve."""
        interest = self._certain_interest(scenarios=1)
        returns = self.data.returns
        if returns is None:
            equity = self._equity_mean(interest.cash[:-1])
        else:
            equity = self._every_year(_log_of_mean(returns.equity))
            interest = interest._replace(bonds=self._every_year(_log_of_mean(returns.bonds)))
        if self.settings.rebalancing == "continuous":
            # It is then the log return that is as expected.
            equity = equity - self.settings.equity_volatility**2 / 2
        return self._market(equity, interest, self._expected_inflation())

    def typical(self) -> Market:
        """The same, but the fund earns its expected *log* return, whatever its mix.

        Mean returns in every year are far more than most scenarios bring. That matters where a
        rule answers them by taking more risk.
        """
        central = self.central()
        if self.settings.rebalancing == "continuous":
            return central
        returns = self.data.returns
        if returns is None:
            equity = central.equity * np.exp(-(self.settings.equity_volatility**2) / 2)
            return central._replace(equity=equity, continuous=True)
        if not returns.equity.std():
            return central
        equity = np.exp(self._every_year(returns.equity.mean()))
        return central._replace(equity=equity, continuous=True)

    @property
    def expected_inflation(self) -> float:
        """The yearly rate: a file's or a history's own if it has one."""
        returns = self.data.returns
        if returns is None or returns.inflation is None:
            return self.settings.inflation
        return float(np.expm1(returns.inflation.mean()))

    def from_returns(self, returns: LogReturns, history: LogReturns | None = None) -> Market:
        """A market of given returns. What they lack goes as expected.

        If they were taken from a `history`, the curve moves as their bond returns imply.
        """
        certain = self._certain_interest(scenarios=returns.equity.shape[1])
        cash = certain.cash[:-1] if returns.cash is None else returns.cash
        cash = np.vstack([cash, cash[-1:]])  # the year after the last is taken to be like it
        curves = certain.curves
        if self.needs_curve:
            if returns.short_rate is not None and returns.long_rate is not None:
                curves[1:] = _curves_through(returns.short_rate, returns.long_rate)
            elif history is not None:
                surprises = returns.bonds - history.bonds.mean()
                _shift_as_bonds_imply(curves, surprises, self.settings.bond_duration)
        inflation = self._expected_inflation() if returns.inflation is None else returns.inflation
        return self._market(returns.equity, _Interest(cash, returns.bonds, curves), inflation)

    def _from_the_file(self, returns: LogReturns, block: int, scenarios: int) -> LogReturns:
        """Where the file's years run out, a scenario goes on with those of the next one."""
        years_in_file, scenarios_in_file = returns.equity.shape
        lap, year = np.divmod(np.arange(self.years)[:, None], years_in_file)
        first = self.skipped + block * BLOCK_SIZE
        scenario = (first + np.arange(scenarios) + lap) % scenarios_in_file
        return returns.mapped(lambda logs: logs[year, scenario])

    # Random draws

    def _random(self, block: int, stream: _Stream) -> np.random.Generator:
        seeds = np.random.SeedSequence(self.seed, spawn_key=(block, stream.value))
        return np.random.default_rng(seeds)

    def _normals(self, block: int, stream: _Stream, scenarios: int) -> np.ndarray:
        """[year, scenario] Standard normal draws."""
        # Whole blocks, year by year: more scenarios or years leave earlier ones as they were.
        drawn = self._random(block, stream).standard_normal((self.years, BLOCK_SIZE))
        drawn[: self.calm_years] = 0
        return drawn[:, :scenarios]

    def _modelled(self, block: int, scenarios: int) -> Market:
        settings = self.settings
        shocks = self._normals(block, _Stream.EQUITY, scenarios)
        if settings.model == "vasicek":
            rate_shocks = self._normals(block, _Stream.RATE, scenarios)
            interest = self._vasicek_interest(rate_shocks)
            own_part = np.sqrt(1 - settings.correlation**2)
            shocks = settings.correlation * rate_shocks + own_part * shocks
        else:
            interest = self._certain_interest(scenarios)

        mean = self._equity_mean(interest.cash[:-1])
        volatility = settings.equity_volatility
        if settings.model == "normal":
            equity = np.log(np.maximum(np.exp(mean) + volatility * shocks, _LEAST_EQUITY_FACTOR))
        else:
            equity = volatility * shocks
            equity += mean - volatility**2 / 2

        inflation = self._expected_inflation()
        if deviation := settings.inflation_volatility:
            surprises = deviation * self._normals(block, _Stream.INFLATION, scenarios)
            inflation = inflation + surprises - deviation**2 / 2
        return self._market(equity, interest, inflation)

    def _resampled(self, history: LogReturns, block: int, scenarios: int) -> LogReturns:
        """Runs of whole years from random starts. The history's end is joined to its start."""
        steps = len(history.equity)
        run_years = self.settings.block_years
        runs = math.ceil(self.years / run_years)
        starts = self._random(block, _Stream.BOOTSTRAP).integers(steps, size=(runs, BLOCK_SIZE))
        run, year_of_run = np.divmod(np.arange(self.years), run_years)
        rows = (starts[run, :scenarios] + (year_of_run * self.data.steps_per_year)[:, None]) % steps
        return history.mapped(lambda logs: logs[rows, 0])

    # Interest rates

    @property
    def _first_rate(self) -> float:
        rate = self.settings.risk_free_rate
        return float(np.log1p(USUAL_RISK_FREE_RATE if rate is None else rate))

    def _first_curve(self) -> np.ndarray:
        """Log prices at time 0, far enough out to give a whole curve in the last year."""
        terms = np.arange(self.years + AGES + 2)
        curve = self.books_curve
        if curve is not None and self.settings.risk_free_rate is None:
            last_step = curve[-1] - curve[-2]
            return np.append(curve, curve[-1] + last_step * terms[1 : self.years + 2])
        if self.settings.model == "vasicek":
            return Vasicek(self.settings, self._first_rate).first_curve(terms)
        return -self._first_rate * terms

    def _certain_interest(self, scenarios: int) -> _Interest:
        """Rates that follow the first curve's forward rates. Bonds then earn what cash does."""
        first = self._first_curve()
        cash = (first[: self.years + 1] - first[1 : self.years + 2])[:, None]
        curves = _no_curves()
        if self.needs_curve:
            times = np.arange(self.years + 1)[:, None]
            forward = first[times + np.arange(AGES + 1)] - first[times]
            curves = np.repeat(forward[:, :, None], scenarios, axis=2)
        return _Interest(cash, cash[:-1], curves)

    def _vasicek_interest(self, shocks: np.ndarray) -> _Interest:
        model = Vasicek(self.settings, self._first_rate)
        first = self._first_curve()
        rates = model.short_rates(shocks)
        # The fund buys a zero-coupon bond each year, and sells it when it is a year shorter.
        duration = self.settings.bond_duration
        prices = model.log_prices(first, rates, np.array([1, duration - 1, duration]))
        one_year, sold, bought = prices.swapaxes(0, 1)
        curves = _no_curves()
        if self.needs_curve:
            curves = model.log_prices(first, rates, np.arange(AGES + 1))
        return _Interest(cash=-one_year, bonds=sold[1:] - bought[:-1], curves=curves)

    # The rest of a market

    def _equity_mean(self, cash: np.ndarray) -> np.ndarray:
        """The log of equity's expected return, in years in which cash earns this."""
        if self.settings.measure == "risk-neutral":
            return cash
        mean = np.log1p(self.settings.equity_return)
        if self.settings.model == "vasicek":
            return mean + (cash - cash[0])
        return self._every_year(mean)

    def _expected_inflation(self) -> np.ndarray:
        return self._every_year(np.log1p(self.settings.inflation))

    def _every_year(self, value: float) -> np.ndarray:
        return np.full((self.years, 1), value)

    def _market(self, equity: np.ndarray, interest: _Interest, inflation: np.ndarray) -> Market:
        scenarios = equity.shape[1]

        def factors(logs: np.ndarray) -> np.ndarray:
            if logs.shape[1] == scenarios:
                return np.exp(logs, order="C")
            same_in_all = np.empty((len(logs), scenarios))
            same_in_all[:] = np.exp(logs)
            return same_in_all

        market = Market(
            equity=factors(equity),
            bonds=factors(interest.bonds),
            cash=factors(interest.cash),
            inflation=factors(inflation),
            curve=np.ascontiguousarray(interest.curves),
            shift=np.zeros(self.years + 1),
            jolt=np.ones(self.years),
            share=equity_share(self.settings),
            fixed_mix=self.settings.equity_share is not None,
            volatility=self.settings.equity_volatility,
            continuous=self.settings.rebalancing == "continuous",
        )
        return shocked(market, self.event) if self.event.moves_markets else market


def _no_curves() -> np.ndarray:
    """For a rule that needs none. The compiled code still wants three dimensions."""
    return np.zeros((1, 1, 1))


def _log_of_mean(logs: np.ndarray) -> float:
    return np.log(np.exp(logs).mean())


def _curves_through(short_rate: np.ndarray, long_rate: np.ndarray) -> np.ndarray:
    """[year, maturity, scenario] Zero rates lie on a line between the two, and are flat beyond."""
    maturity = np.arange(AGES + 1)[:, None]
    far = np.clip((maturity - 1) / (_LONG_MATURITY - 1), 0, 1)
    return -maturity * (short_rate[:, None] * (1 - far) + long_rate[:, None] * far)


def _shift_as_bonds_imply(curves: np.ndarray, surprises: np.ndarray, duration: int) -> None:
    """Read each surprise in the bonds' return as a shift of the first curve, which then fades."""
    maturity = np.arange(AGES + 1)[:, None]
    shift = np.zeros(surprises.shape[1])
    for t, surprise in enumerate(surprises):
        shift = _RATE_PERSISTENCE * shift - surprise / duration
        curves[t + 1] = curves[0] - maturity * shift
