"""What the probes' claims earn against cash, and how that answers to equity and interest rates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from policies.kernel import Cells, Market
from projection.events import Event
from projection.initial_state import InitialState
from projection.markets.derived import shocked
from projection.output import Output
from projection.preparing import prepare
from projection.simulation import Simulation
from projection.studies.claims import Claims
from projection.studies.fairness.probes import LONGEST_HORIZON, Probes

_NUDGE = 1e-4


class Gains(NamedTuple):
    """What 1 at the end of year 0 brings, discounted with cash. The last axis is the scenario."""

    by_horizon: np.ndarray
    by_age: np.ndarray
    accrual: np.ndarray  # [age] what contributions of 1 buy in year 1
    traded: np.ndarray  # [equity, bonds or the fund's mix, years held - 1]
    zero_bonds: np.ndarray  # [maturity - 1] over one year; none if the rule needs no curve

    def controls(self, years: int, maturities: Sequence[int]) -> list[np.ndarray]:
        """The traded gains to pair a claim with: over its years, and of bonds if there are any."""
        controls = list(self.traded[:, years - 1])
        if len(self.zero_bonds):
            controls += [self.zero_bonds[maturity - 1] for maturity in maturities]
        return controls


class ExcessReturn(NamedTuple):
    """What a claim earns beyond cash."""

    yearly: float
    standard_error: float


class Sensitivities(NamedTuple):
    """[age] The portfolio that a claim behaves like."""

    equity_share: np.ndarray
    duration: np.ndarray


@dataclass(frozen=True)
class Experiment:
    """A scheme with the probes in it."""

    probes: Probes
    simulation: Simulation
    weighed_cells: Cells  # as the simulation's, but with heads for every probe

    def gains(self, market: Market, output: Output) -> Gains:
        """Measure one block."""
        probes = self.probes
        claims = self._claims(output)
        if probes.follows_one_year:
            by_horizon = _gain(claims, probes.horizons, market, years=1)
        else:
            by_horizon = np.concatenate(
                [_gain(claims, probes.horizons, market, years) for years in probes.horizon_years]
            )
        share = output.series.equity_share
        mix = share * market.equity + (1 - share) * market.bonds
        over_cash = np.array([market.equity, market.bonds, mix])[:, 1:] / market.cash[1:-1]
        return Gains(
            by_horizon=by_horizon,
            by_age=_gain(claims, probes.ages, market, probes.age_years),
            accrual=_bought(claims.part(probes.accrual, 1), output.series.fund_return[1]),
            traded=np.cumprod(over_cash, axis=1),
            zero_bonds=self._zero_bonds(market),
        )

    def sensitivities(self) -> Sensitivities:
        """Each age's response to a nudge in year 1: of equity, and of all interest rates."""
        generator = self.simulation.generator
        ages = self.probes.ages
        central = generator.central()
        higher_equity = central._replace(equity=central.equity.copy())
        higher_equity.equity[1] *= 1 + _NUDGE
        higher_rates = shocked(central, Event(rate_shift=_NUDGE, year=1))
        higher_rates.bonds[1] *= np.exp(-generator.settings.bond_duration * _NUDGE)

        def gain_in(market: Market) -> np.ndarray:
            claims = self._claims(self.simulation.run(market))
            return _gain(claims, ages, market, self.probes.age_years)[:, 0]

        # Year 1's own pension is fixed already, so the exposure is that of the rest.
        claims = self._claims(self.simulation.run(central)).part(ages, 1)
        cash = central.cash[1]
        fixed = claims.net_payments(1, claims.trace.pension[0], cash) / cash
        usual = gain_in(central)
        at_risk = np.maximum(usual - (fixed / claims.holdings(0))[:, 0], 1e-9)
        return Sensitivities(
            equity_share=(gain_in(higher_equity) - usual) / at_risk / _NUDGE,
            duration=(usual - gain_in(higher_rates)) / at_risk / _NUDGE,
        )

    def _claims(self, output: Output) -> Claims:
        return Claims.of_probes(self.simulation, self.weighed_cells, output.trace)

    def _zero_bonds(self, market: Market) -> np.ndarray:
        if not self.simulation.rule.needs_curve:
            return np.zeros((0, market.cash.shape[1]))
        bought = market.curve[1, 1 : LONGEST_HORIZON + 1]
        sold = market.curve[2, :LONGEST_HORIZON]
        return np.exp(sold - bought) / market.cash[1]


def experiment_with(initial: InitialState, probes: Probes, seed: int) -> Experiment:
    """Put the probes into the scheme, with a year 0 that holds no surprise."""
    points = probes.points
    weighed_cells = prepare(initial, probes.years, seed, points).cells
    # Single payments that nobody has paid for must weigh nothing at all in the scheme.
    unpaid = points.contributions + points.value == 0
    points = points.with_columns(heads=np.where(unpaid, 0, points.heads))
    simulation = prepare(initial, probes.years, seed, points)
    simulation = replace(simulation, generator=replace(simulation.generator, calm_years=1))
    return Experiment(probes, simulation.tracing_probes(), weighed_cells)


def joined(blocks: list[Gains]) -> Gains:
    """The gains of all scenarios."""
    return Gains(*(np.concatenate(parts, axis=-1) for parts in zip(*blocks, strict=True)))


def excess_return(gain: np.ndarray, traded: list[np.ndarray], years: int) -> ExcessReturn:
    """What a claim earns beyond cash, from its gain over so many years in each scenario.

    Each traded gain has a mean of exactly 1. Pairing the claim with the mix of them that follows it
    best takes out nearly all the noise, and leaves the mean as it is.
    """
    controls = np.array(traded).T - 1
    centred = controls - controls.mean(axis=0)
    varying = centred.std(axis=0) > 1e-12
    weights, *_ = np.linalg.lstsq(centred[:, varying], gain - gain.mean(), rcond=1e-7)
    paired = gain - controls[:, varying] @ weights
    mean = max(float(paired.mean()), 1e-12)
    error = float(paired.std(ddof=1 + int(varying.sum()))) / len(gain) ** 0.5
    return ExcessReturn(mean ** (1 / years) - 1, error * mean ** (1 / years - 1) / years)


def _gain(claims: Claims, places: np.ndarray, market: Market, years: int) -> np.ndarray:
    """[probe, scenario] What 1 held after year 0 brings in so many years, discounted with cash."""
    chosen = claims.part(places, years)
    return chosen.worth(market.cash, years) / chosen.holdings(0)


def _bought(buyers: Claims, fund_return: np.ndarray) -> np.ndarray:
    """[probe, scenario] What year 1's contributions buy, over what they come to in the fund."""
    cells = buyers.cells
    paid_in = (cells.heads[1] * (cells.employee[1] + cells.employer[1]))[buyers.traced, None]
    grown = paid_in * fund_return ** cells.timing[1]
    return (buyers.holdings(1) + buyers.trace.lump[1] + buyers.trace.beyond[1]) / grown
