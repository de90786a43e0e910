"""The loop over years that every rule's projection shares. It runs compiled.

The driver moves the assets, lets the rule close the year, and records what came of it. As in
`policies.kernel`, t is a year, c a cell and s a scenario.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from policies import kernel
from policies.formula import formula
from policies.kernel import (
    Cells,
    Market,
    State,
    add_rows,
    add_scaled,
    copy_into,
    fill,
    filled,
    instalment_cost,
    live,
    part_year,
    set_scaled,
)
from policies.kernel_days import begins, pay_the_old_level
from projection.counts import Counts
from projection.output import Output, Tallied, Watch
from projection.solvency import Solvency, is_over, review_the_solvent, wind_up_failures


def driver(invest: Callable[..., None], project_year: Callable[..., None]) -> Callable[..., None]:
    """The projection under the rule whose two steps these are, ready to be compiled.

    It runs from the first of `years` up to the second, so that terms can change along the way.
    """

    def run(
        terms: Any,
        cells: Cells,
        counts: Counts,
        market: Market,
        state: State,
        watch: Watch,
        output: Output,
        years: tuple[int, int],
    ) -> None:
        for t in range(years[0], years[1]):
            copy_into(output.opening_assets, state.fund[kernel.ASSETS])
            invest(terms, market, t, state.fund)
            open_year(cells, counts, market, t, state, watch, output)
            if cells.delayed[t]:
                pay_the_old_level(cells, t, state)
            project_year(terms, cells, market, t, state)
            close_year(cells, counts, market, t, state, watch, output)

    return run


@formula
def open_year(
    cells: Cells, counts: Counts, market: Market, t: int, state: State, watch: Watch, output: Output
) -> None:
    """Pay what the last valuation set, and take the assets to the year's end."""
    fund, series, row = state.fund, output.series, _row_of(watch, t)
    due = _pensions_of(counts.drawing, cells, t, state)
    of_the_dying = _pensions_of(counts.dying, cells, t, state)
    fill(output.old_pensions, 0.0)
    add_rows(output.old_pensions, counts.continuing[t], state.pension, live(cells, t))

    # The lump sums of the last valuation and the year's pensions, at face value. Deaths are spread
    # evenly over the year, and the first instalment is always paid.
    payouts, welfare, lump_sums = series.payouts[row], series.welfare[row], fund[kernel.LUMP_SUMS]
    unpaid = (cells.fractions.shape[1] - 1) / (2 * cells.fractions.shape[1])
    for s in range(len(due)):
        payouts[s] = welfare[s] = lump_sums[s] + due[s] - unpaid * of_the_dying[s]
    if watch.equality != 1:
        _weigh_for_equality(counts.drawing[t], state, watch.equality, due, welfare)

    set_scaled(fund[kernel.RETURN], market.jolt[t], fund[kernel.RETURN])
    _move_assets(cells, t, fund, due, of_the_dying)
    _clear_last_valuation(cells, counts, t, state)


@formula
def close_year(
    cells: Cells, counts: Counts, market: Market, t: int, state: State, watch: Watch, output: Output
) -> None:
    """Record the year as the rule has closed it, and correct that where a scheme fails."""
    fund, series, solvency = state.fund, output.series, output.solvency
    row = _row_of(watch, t)
    _record_valuation(cells, counts, t, state, output, row)
    wind_up_failures(row, fund, output.opening_assets, cells.remnant[t], solvency, series)
    review_the_solvent(row, fund, solvency, series)
    _record_pensions(cells, t, state, watch, output)
    _record_trace(counts, t, state, watch, output)
    _record_tallies(cells, t, state, watch, output)


@formula
def _row_of(watch: Watch, t: int) -> int:
    """The row of `Series` for year t."""
    return max(t - watch.series_from, 0)


@formula
def _pensions_of(heads: np.ndarray, cells: Cells, t: int, state: State) -> np.ndarray:
    """[scenario] The sum of the pensions of so many by [year, cell]."""
    total = filled(state.fund.shape[1], 0.0)
    add_rows(total, heads[t], state.pension, live(cells, t))
    return total


@formula
def _weigh_for_equality(
    heads: np.ndarray, state: State, equality: float, due: np.ndarray, welfare: np.ndarray
) -> None:
    """Eq. 10 of Bams, Schotman and Tyagi, wherever pensions are `due`."""
    powers = filled(len(due), 0.0)
    for c in range(len(heads)):
        if heads[c] > 0:
            add_scaled(powers, heads[c], part_year(state.pension[c], equality))
    weighed = part_year(powers, 1 / equality)
    for s in range(len(due)):
        if due[s] > 0:
            welfare[s] = weighed[s]


@formula
def _move_assets(
    cells: Cells, t: int, fund: np.ndarray, due: np.ndarray, of_the_dying: np.ndarray
) -> None:
    """Each flow earns the return for its part of the year."""
    growth = fund[kernel.RETURN]
    assets = fund[kernel.ASSETS]
    lump_sums = fund[kernel.LUMP_SUMS]
    paid_in = cells.contributions[t]
    earned = part_year(growth, cells.timing[t])
    cost, saved_by_a_death = instalment_cost(growth, cells.fractions[t])
    for s in range(len(assets)):
        pensions = due[s] * cost[s] - of_the_dying[s] * saved_by_a_death[s]
        assets[s] = (assets[s] - lump_sums[s]) * growth[s] + paid_in * earned[s] - pensions


@formula
def _clear_last_valuation(cells: Cells, counts: Counts, t: int, state: State) -> None:
    """The rule adds up the liabilities and the lump sums afresh."""
    fill(state.fund[kernel.LIABILITIES], 0.0)
    fill(state.fund[kernel.LUMP_SUMS], 0.0)
    fill(state.paid, 0.0)
    # Clearing all cells would cost a pass over memory, and the others' are never read.
    for c in live(cells, t):
        if counts.clears_beyond[t, c]:
            fill(state.beyond[c], 0.0)
        if counts.has_lump_sums[t, c] and state.watched[c]:
            fill(state.lump[c], 0.0)


@formula
def _record_valuation(
    cells: Cells, counts: Counts, t: int, state: State, output: Output, row: int
) -> None:
    fund, series, old_pensions = state.fund, output.series, output.old_pensions
    add_scaled(series.payouts[row], 1.0, state.paid)
    add_scaled(series.welfare[row], 1.0, state.paid)
    copy_into(series.fund_return[row], fund[kernel.RETURN])
    copy_into(series.equity_share[row], fund[kernel.SHARE])
    copy_into(series.assets[row], fund[kernel.ASSETS])
    copy_into(series.liabilities[row], fund[kernel.LIABILITIES])
    copy_into(series.protection[row], fund[kernel.PROTECTION])
    adjustment, change = series.adjustment[row], series.pension_change[row]
    copy_into(adjustment, fund[kernel.ADJUSTMENT])
    new_pensions = _pensions_of(counts.continuing, cells, t, state)
    conditions, condition = series.condition[row], counts.condition[t]
    for s in range(len(change)):
        change[s] = new_pensions[s] / old_pensions[s] - 1 if old_pensions[s] > 0 else adjustment[s]
    for s in range(len(conditions)):
        conditions[s] = condition


@formula
def _record_pensions(cells: Cells, t: int, state: State, watch: Watch, output: Output) -> None:
    """A scheme that has failed leaves the output's zeros as they are, here and in the trace."""
    solvency = output.solvency
    for place in range(len(watch.pension_cells)):
        if watch.pension_times[place] == t + 1:
            c = watch.pension_cells[place]
            began = watch.as_they_began and begins(cells, t, c) and cells.end[c] > t + 1
            pension = state.first_pension[c] if began else state.pension[c]
            for s in range(len(solvency)):
                if solvency[s] == Solvency.SOLVENT:
                    output.pensions[place, s] = pension[s]


@formula
def _record_trace(counts: Counts, t: int, state: State, watch: Watch, output: Output) -> None:
    trace, solvency = output.trace, output.solvency
    for place in range(len(watch.traced_cells)):
        c = watch.traced_cells[place]
        _copy_unless_over(trace.value[t, place], state.value[c], solvency)
        _copy_unless_over(trace.pension[t, place], state.pension[c], solvency)
        if counts.has_lump_sums[t, c]:
            _copy_unless_over(trace.lump[t, place], state.lump[c], solvency)
        if counts.pays_beyond[t, c]:
            _copy_unless_over(trace.beyond[t, place], state.beyond[c], solvency)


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
        total = filled(len(output.solvency), 0.0)
        for c in live(cells, t):
            add_scaled(total, watch.weights[tally, t, c], figure[c])
        _copy_unless_over(output.tallies[tally, t], total, output.solvency)


@formula
def _copy_unless_over(target: np.ndarray, values: np.ndarray, solvency: np.ndarray) -> None:
    for s in range(len(target)):
        target[s] = 0.0 if is_over(solvency[s]) else values[s]
