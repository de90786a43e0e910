"""A projection that is ready to run: a rule, its cells, their money and a source of scenarios."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from policies import kernel
from policies.kernel import Market, ProjectionBasis, State
from policies.rule import Rule
from projection.compiling import compiled
from projection.counts import Counts, counts_of, with_days_known
from projection.markets.derived import with_equity_share
from projection.markets.models import ScenarioGenerator
from projection.output import Output, Tallied, Watch, empty_output, nothing_watched
from projection.population.model_points import ModelPoints
from projection.state import Room, room_of_this_thread, state_in_each_scenario
from valuation.scheme.study_settings import MarketSettings

_SHIPPED = "policies.rules."


@dataclass(frozen=True)
class Stage:
    """The terms that hold from a year of the projection on, until an amendment ends them."""

    first_year: int
    rule: Rule
    basis: ProjectionBasis
    market: MarketSettings  # for the fund's mix

    @cached_property
    def terms(self) -> Any:
        return self.rule.terms(self.basis)

    @cached_property
    def cells(self) -> kernel.Cells:
        return with_days_known(self.basis.cells)

    @cached_property
    def counts(self) -> Counts:
        return counts_of(self.basis.cells)

    def with_keys(self, keys: Mapping[str, Any]) -> Self:
        stage = replace(self, rule=self.rule.model_copy(update=keys))
        vars(stage).update(cells=self.cells, counts=self.counts)  # need not be worked out again
        return stage


class Tally(NamedTuple):
    """A figure to add up over the cells at each valuation."""

    figure: Tallied
    weights: np.ndarray  # [year, cell]


@dataclass(frozen=True)
class Simulation:
    """All that a block of scenarios needs. It holds cells, and nothing of any member."""

    stages: Sequence[Stage]
    cell_points: ModelPoints  # a model point for each cell, with its money at time 0
    fund: np.ndarray  # the rows of `State.fund` at time 0
    generator: ScenarioGenerator
    probe_cells: np.ndarray = field(default_factory=lambda: _indices([]))  # of each probe
    watch: Watch = field(default_factory=nothing_watched)
    opens_amended: bool = False  # whether the money at time 0 was valued under other keys

    def __post_init__(self) -> None:
        for stage in self.stages:
            _ = stage.terms, stage.cells, stage.counts  # once, and not by each thread or worker

    @property
    def rule(self) -> Rule:
        """As it stands in the first year."""
        return self.stages[0].rule

    @property
    def cells(self) -> kernel.Cells:
        """With the times at which they really retire, which only the last stage knows for all."""
        return self.stages[-1].basis.cells

    def heirs_of(self, cells: np.ndarray) -> list[np.ndarray]:
        """The cells that take in their survivors: one array for each set of those, if any."""
        count = self.cells.first_heir
        return [cells + first for first in range(count, len(self.cell_points), max(count, 1))]

    def with_keys(self, keys: Mapping[str, Any]) -> Self:
        """The same, with other values for some keys of the rule that move no member."""
        return replace(self, stages=[one.with_keys(keys) for one in self.stages])

    def watching_probes(self, times: np.ndarray, as_they_began: bool = False) -> Self:
        """The same, recording each probe's pension at the valuation given for it. See `Watch`."""
        watch = self.watch._replace(
            pension_cells=_indices(self.probe_cells),
            pension_times=_indices(times),
            as_they_began=as_they_began,
        )
        return replace(self, watch=watch)

    def tracing(self, cells: np.ndarray) -> Self:
        """The same, recording these cells in every year."""
        return replace(self, watch=self.watch._replace(traced_cells=_indices(cells)))

    def tracing_probes(self) -> Self:
        """The same, recording the probes in every year, and after them each set of their heirs."""
        return self.tracing(np.concatenate([self.probe_cells, *self.heirs_of(self.probe_cells)]))

    def tallying(self, tallies: Sequence[Tally]) -> Self:
        """The same, recording these sums in every year."""
        watch = self.watch._replace(
            tallied=_indices([tally.figure for tally in tallies]),
            weights=np.array([tally.weights for tally in tallies], float),
        )
        return replace(self, watch=watch)

    def with_series_from(self, year: int) -> Self:
        """The same, without the rows of `Series` before that year's, which saves memory."""
        return replace(self, watch=self.watch._replace(series_from=year))

    def weighing_welfare(self, equality: float) -> Self:
        """The same, with `Series.welfare` weighed by this ρ."""
        return replace(self, watch=self.watch._replace(equality=float(equality)))

    @cached_property
    def _watched(self) -> np.ndarray:
        """[cell] Whether more than its pension is recorded."""
        watched = np.zeros(len(self.cell_points), bool)
        watched[self.watch.traced_cells] = True
        for figure, weights in zip(self.watch.tallied, self.watch.weights, strict=True):
            watched |= weights.any(axis=0) & (figure != Tallied.PENSION)
        return watched

    def run(self, market: Market) -> Output:
        """Project the scheme through each scenario of the market."""
        state = self.opening_state(market, room_of_this_thread())
        # Nobody sees this state afterwards, but a user's rule may read any of it on the way.
        if type(self.rule).__module__.startswith(_SHIPPED):
            state.watched[:] = self._watched
        return self.advance(state, market)

    def opening_state(self, market: Market, room: Room | None = None) -> State:
        """The state at time 0, once for each scenario of the market."""
        return state_in_each_scenario(self.cell_points, self.fund, market, room or Room())

    def advance(self, state: State, market: Market) -> Output:
        """Take `state`, in place, to the end of the market's last year."""
        years, scenarios = market.equity.shape
        output = empty_output(years, scenarios, self.watch)
        run = compiled(type(self.rule))
        ends = [*(stage.first_year for stage in self.stages[1:]), years]
        for stage, end in zip(self.stages, ends, strict=True):
            first = stage.first_year
            if first >= years:
                break
            if first or self.opens_amended:
                market = with_equity_share(market, stage.market)
                state.fund[kernel.SHARE] = market.share
                stage.rule.take_up_amendment(stage.basis, market, first, state)
            span = (first, min(end, years))
            run(stage.terms, stage.cells, stage.counts, market, state, self.watch, output, span)
        return output


def _indices(places: np.ndarray | Sequence[int]) -> np.ndarray:
    """Always of one type and layout, since any other would be compiled anew."""
    return np.array(places, np.int64)
