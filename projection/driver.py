"""The loop over years that every rule's projection shares. It runs compiled.

The driver moves the assets, lets the rule close the year, and records what came of it. As in
`policies.kernel`, t is a year, c a cell and s a scenario.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from policies import kernel
from policies.formula import formula
from policies.kernel import Cells, Market, State, add_scaled, instalment_cost, live, part_year
from policies.kernel_days import begins, pay_the_old_level
from projection.output import Condition, Output, Series, Tallied, Watch
from projection.solvency import Solvency, is_over, review_the_solvent, wind_up_failures

_NEXT_TO_NOTHING = 1e-9  # of heads and contributions: probes alone do not keep a scheme going


class _PensionsDue(NamedTuple):
    """[scenario] Sums over all cells of the pensions that were set for a year."""

    total: np.ndarray
    of_the_dying: np.ndarray  # who draw only a part of theirs
    continuing: np.ndarray  # of those who are still there after the valuation
    powers: np.ndarray  # each pension to the power of `Watch.equality`, unless that is 1


def driver(invest: Callable[..., None], project_year: Callable[..., None]) -> Callable[..., None]:
    """The projection under the rule whose two steps these are, ready to be compiled.

    It runs from the first of `years` up to the second, so that terms can change along the way.
    """

    def run(
        terms: Any,
        cells: Cells,
        market: Market,
        state: State,
        watch: Watch,
        output: Output,
        years: tuple[int, int],
    ) -> None:
        fund = state.fund
        series = output.series
        solvency = output.solvency
        for t in range(years[0], years[1]):
            opening_assets = fund[kernel.ASSETS].copy()
            invest(terms, market, t, fund)
            due = _pensions_due(cells, t, state, watch.equality)
            _record_payouts(t, fund, due, cells.fractions.shape[1], watch.equality, series)
            _move_assets(cells, t, market.jolt[t], fund, due)
            _clear_last_valuation(cells, t, state)
            if cells.delayed[t]:
                pay_the_old_level(cells, t, state)
            project_year(terms, cells, market, t, state)
            add_scaled(series.payouts[t], 1.0, state.paid)
            add_scaled(series.welfare[t], 1.0, state.paid)
            _record_valuation(cells, t, state, due.continuing, series)
            wind_up_failures(t, fund, opening_assets, cells.remnant[t], solvency, series)
            review_the_solvent(t, fund, solvency, series)
            _record_cells(cells, t, state, watch, output)
            _record_tallies(cells, t, state, watch, output)

    return run


@formula
def _pensions_due(cells: Cells, t: int, state: State, equality: float) -> _PensionsDue:
    scenarios = state.fund.shape[1]
    total = np.zeros(scenarios)
    of_the_dying = np.zeros(scenarios)
    continuing = np.zeros(scenarios)
    powers = np.zeros(scenarios)
    for c in live(cells, t):
        heads = cells.heads[t, c]
        if t >= cells.start[c] and heads > 0:
            pension = state.pension[c]
            add_scaled(total, heads, pension)
            add_scaled(of_the_dying, cells.died[t, c], pension)
            if _goes_on_alike(cells, t, c):
                add_scaled(continuing, cells.staying[t, c], pension)
            if equality != 1:
                for s in range(scenarios):
                    powers[s] += heads * pension[s] ** equality
    return _PensionsDue(total, of_the_dying, continuing, powers)


@formula
def _goes_on_alike(cells: Cells, t: int, c: int) -> bool:
    """Whether only the rule's decision changes a cell's pension at the end of year t.

    An heir's mean pension also moves with who joins it, and a term that began within a year ends
    with a part of one, which is spread over the whole.
    """
    ends_in_part = cells.end[c] == t + 2 and cells.early[c] % 1 > 0
    return c < cells.first_heir and not ends_in_part


@formula
def _record_payouts(
    t: int, fund: np.ndarray, due: _PensionsDue, instalments: int, equality: float, series: Series
) -> None:
    """The lump sums of the last valuation and the year's pensions, at face value."""
    lump_sums = fund[kernel.LUMP_SUMS]
    payouts = series.payouts[t]
    welfare = series.welfare[t]
    for s in range(len(payouts)):
        # Deaths are spread evenly over the year, and the first instalment is always paid.
        unpaid = due.of_the_dying[s] * (instalments - 1) / (2 * instalments)
        payouts[s] = lump_sums[s] + due.total[s] - unpaid
        welfare[s] = payouts[s]
    if equality != 1:
        for s in range(len(payouts)):
            if due.total[s] > 0:
                welfare[s] = due.powers[s] ** (1 / equality)


@formula
def _move_assets(cells: Cells, t: int, jolt: float, fund: np.ndarray, due: _PensionsDue) -> None:
    """Take the assets to the year's end. Each flow earns the return for its part of the year."""
    growth = fund[kernel.RETURN]
    assets = fund[kernel.ASSETS]
    lump_sums = fund[kernel.LUMP_SUMS]
    for s in range(len(growth)):
        growth[s] *= jolt
    paid_in = cells.contributions[t]
    earned = part_year(growth, cells.timing[t])
    cost, saved_by_a_death = instalment_cost(growth, cells.fractions[t])
    for s in range(len(assets)):
        pensions = due.total[s] * cost[s] - due.of_the_dying[s] * saved_by_a_death[s]
        assets[s] = (assets[s] - lump_sums[s]) * growth[s] + paid_in * earned[s] - pensions


@formula
def _clear_last_valuation(cells: Cells, t: int, state: State) -> None:
    """The rule adds up the liabilities and the lump sums afresh."""
    _set_to_zero(state.fund[kernel.LIABILITIES])
    _set_to_zero(state.fund[kernel.LUMP_SUMS])
    _set_to_zero(state.paid)
    for c in live(cells, t):
        if _pays_beyond(cells, t, c) or _pays_beyond(cells, max(t - 1, 0), c):
            _set_to_zero(state.beyond[c])
        # Clearing all cells would cost a pass over memory, and the others' are never read.
        if cells.died[t, c] + cells.left[t, c] + cells.retired[t, c] > 0:
            _set_to_zero(state.lump[c])


@formula
def _pays_beyond(cells: Cells, t: int, c: int) -> bool:
    return cells.on_the_day[t] or cells.delayed[t] > 0 or c >= cells.first_heir


@formula
def _set_to_zero(values: np.ndarray) -> None:
    for s in range(len(values)):
        values[s] = 0.0


@formula
def _record_valuation(
    cells: Cells, t: int, state: State, old_pensions: np.ndarray, series: Series
) -> None:
    """The year as the rule has closed it. The steps after this correct it where a scheme fails."""
    fund = state.fund
    new_pensions = np.zeros(fund.shape[1])
    still_to_come = cells.contributions[t + 1]
    for c in live(cells, t):
        still_to_come += cells.staying[t, c]
        if t >= cells.start[c] and _goes_on_alike(cells, t, c):
            add_scaled(new_pensions, cells.staying[t, c], state.pension[c])
    condition = Condition.RUNNING if still_to_come > _NEXT_TO_NOTHING else Condition.ENDED
    for s in range(len(new_pensions)):
        series.fund_return[t, s] = fund[kernel.RETURN, s]
        series.equity_share[t, s] = fund[kernel.SHARE, s]
        series.assets[t, s] = fund[kernel.ASSETS, s]
        series.liabilities[t, s] = fund[kernel.LIABILITIES, s]
        series.adjustment[t, s] = fund[kernel.ADJUSTMENT, s]
        series.protection[t, s] = fund[kernel.PROTECTION, s]
        series.condition[t, s] = condition
        if old_pensions[s] > 0:
            series.pension_change[t, s] = new_pensions[s] / old_pensions[s] - 1
        else:
            series.pension_change[t, s] = fund[kernel.ADJUSTMENT, s]


@formula
def _record_cells(cells: Cells, t: int, state: State, watch: Watch, output: Output) -> None:
    """What `watch` asks for. A scheme that has failed leaves the output's zeros as they are."""
    solvency = output.solvency
    for place in range(len(watch.pension_cells)):
        if watch.pension_times[place] == t + 1:
            c = watch.pension_cells[place]
            began = watch.as_they_began and begins(cells, t, c) and cells.end[c] > t + 1
            pension = state.first_pension[c] if began else state.pension[c]
            for s in range(len(solvency)):
                if solvency[s] == Solvency.SOLVENT:
                    output.pensions[place, s] = pension[s]
    trace = output.trace
    for place in range(len(watch.traced_cells)):
        c = watch.traced_cells[place]
        has_lump_sums = cells.died[t, c] + cells.left[t, c] + cells.retired[t, c] > 0
        pays_beyond = _pays_beyond(cells, t, c)
        for s in range(len(solvency)):
            if not is_over(solvency[s]):
                trace.value[t, place, s] = state.value[c, s]
                trace.pension[t, place, s] = state.pension[c, s]
                if has_lump_sums:
                    trace.lump[t, place, s] = state.lump[c, s]
                if pays_beyond:
                    trace.beyond[t, place, s] = state.beyond[c, s]


@formula
def _record_tallies(cells: Cells, t: int, state: State, watch: Watch, output: Output) -> None:
    for tally in range(len(watch.tallied)):
        figure = state.value
        if watch.tallied[tally] == Tallied.PENSION:
            figure = state.pension
        elif watch.tallied[tally] == Tallied.LUMP:
            figure = state.lump
        elif watch.tallied[tally] == Tallied.BEYOND:
            figure = state.beyond
        total = output.tallies[tally, t]
        for c in live(cells, t):
            add_scaled(total, watch.weights[tally, t, c], figure[c])
        for s in range(len(total)):
            if is_over(output.solvency[s]):
                total[s] = 0.0
