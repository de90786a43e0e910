"""Returns that come from a file: a user's own scenarios, or a history."""

import numpy as np

from file_formats.reading.columns.cells import distinct
from file_formats.reading.columns.numbers import whole_numbers
from file_formats.reading.columns.text import texts
from file_formats.reading.kinds.histories.history import History
from file_formats.reading.kinds.published.units import rates_in_unit
from file_formats.reading.kinds.scenarios import SCENARIOS
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from file_formats.reading.tables.finding import find_table
from file_formats.reading.tables.table import FileTable
from ledger.errors import Refusal
from projection.markets.log_returns import LogReturns, MarketData

_PLAUSIBLE_RETURN = 3  # of equity or bonds
_LEAST_FACTOR = 0.3
_PLAUSIBLE_RATE = 0.3  # of interest or inflation


def read_scenarios(source: Source, options: FileOptions) -> MarketData:
    """Read a file with a row for each scenario and year, in any order."""
    table = find_table(source, SCENARIOS, options)
    names, scenario = distinct(texts(table, "scenario", required=True).tolist())
    years = whole_numbers(table, "year", 0, 3000)
    if not len(table):
        raise Refusal("bad-file", f"{source.name} has no rows.")

    # Each row's place in the flattened [year, scenario]. Every place must be filled once.
    year = years - years.min()
    place = year * len(names) + scenario
    # Sorted and not counted, since a few rows can span very many places.
    filled, of_row, counts = np.unique(place, return_inverse=True, return_counts=True)
    table.require(counts[of_row] == 1, "year", "this scenario has year {} twice.")
    if len(filled) < (year.max() + 1) * len(names):
        first_missing = np.count_nonzero(filled == np.arange(len(filled)))
        missing_year, missing_scenario = divmod(int(first_missing), len(names))
        raise Refusal(
            "bad-file",
            f"{source.name}: scenario {names[missing_scenario]} has no row for year "
            f"{years.min() + missing_year}.",
        )
    if ("short_rate" in table) != ("long_rate" in table):
        raise Refusal("bad-file", f"{source.name}: short_rate and long_rate go together.")

    order = np.argsort(place)
    logs = {}
    for column in table.columns.keys() - {"scenario", "year"}:
        plausible = _PLAUSIBLE_RETURN if column in ("equity", "bonds") else _PLAUSIBLE_RATE
        found = rates_in_unit(table, column, plausible=plausible)
        _require_no_factors(table, column, found)
        table.require(found > -1, column, "{} loses everything, or more.")
        logs[column] = np.log1p(found)[order].reshape(-1, len(names))
    if "bonds" not in logs:
        # With `equity` alone, that is the whole fund's return, whatever the mix.
        logs["bonds"] = logs.get("cash", logs["equity"])
    return MarketData(LogReturns(**logs), first_year=int(years.min()))


def _require_no_factors(table: FileTable, column: str, returns: np.ndarray) -> None:
    """1.05 or 105 for 5% would pass for a return, but never a column of them."""
    if len(returns) < 20 or returns.min() <= _LEAST_FACTOR:
        return
    if table.options.rates == "percent":
        raise Refusal(
            "bad-file",
            f"{table.place}, column {table.headers[column]}: every return is over "
            f"{_LEAST_FACTOR:.0%}. If these are the levels of an index, give its yearly returns.",
        )
    if table.options.rates is None:
        raise Refusal(
            "ambiguous",
            f"{table.place}, column {table.headers[column]}: every return is over "
            f"{_LEAST_FACTOR:.0%}. Write a factor of 1.05 as 0.05, or else set files.rates to "
            '"percent" or "decimal".',
        )


def step_returns(history: History) -> LogReturns:
    """The log returns of each month, quarter or year, as one scenario."""

    def growth(index: np.ndarray) -> np.ndarray:
        return np.diff(np.log(index))[:, None]

    return LogReturns(
        equity=growth(history.equity),
        bonds=growth(history.bonds),
        cash=np.log1p(history.cash_rate[:-1, None]) / history.steps_per_year,
        inflation=None if history.prices is None else growth(history.prices),
    )


def year_returns(history: History) -> LogReturns:
    """A year's log returns from each step on. The last ones run on into the history's start."""
    steps = step_returns(history)
    if len(steps.equity) < history.steps_per_year:
        raise Refusal("bad-file", f"{history.description} covers less than a year.")

    def over_a_year(logs: np.ndarray) -> np.ndarray:
        later = [np.roll(logs, -step, axis=0) for step in range(history.steps_per_year)]
        return np.sum(later, axis=0)

    return steps.mapped(over_a_year)
