"""Single scenarios of a projection, year by year, to check in a spreadsheet."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ledger.errors import Refusal
from ledger.locations import Database
from policies.kernel import Market
from projection.engine import USUAL_SIZE, Threads, require_size
from projection.events import Event, Recognition
from projection.initial_state import initial_state
from projection.output import Condition, Output
from projection.population.timeline import contributions_received
from projection.preparing import prepare
from projection.source import Changes, Question, StudyKind, load_study_source, record_of
from projection.studies.measures import funding_of

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 5_000_000
_CONDITION_NAMES = np.array([condition.name.lower() for condition in Condition])


def paths(
    source: Database,
    *,
    years: int | None = None,
    scenarios: int = 10,
    seed: int = 0,
    changes: Changes | None = None,
    last_years: int | None = None,
    threads: int | None = None,
    shock: float = 0.0,
    rate_shift: float = 0.0,
    duration: float = 0.0,
    mortality_shift: float = 0.0,
    recognition: Recognition = "delayed",
    recognition_years: int = 10,
    event_year: int | None = None,
) -> "pd.DataFrame":
    """The first scenarios of the projection with this seed, and this event if any.

    Each has a row for every year, or for its `last_years` only.
    """
    import pandas as pd

    study_source = load_study_source(source, changes)
    whole_run = study_source.run_size(years, None, USUAL_SIZE)
    years = whole_run.years
    scenarios = study_source.at_most(scenarios)
    require_size(years, scenarios, seed)
    if last_years is not None and last_years < 0:
        raise Refusal("bad-argument", "The number of last years cannot be negative.")
    event = Event(shock, rate_shift, duration, mortality_shift, recognition, recognition_years)
    event = event.in_year(event_year, study_source.first_year, years)
    record_of(study_source, Question(StudyKind.PROJECT))  # refuses what `project` would
    shown = slice(max(years - (last_years or years), 0), years)
    shown_years = shown.stop - shown.start
    if shown_years * scenarios > _MOST_ROWS:
        raise Refusal("too-large", f"That is over {_MOST_ROWS:,} rows. Ask for fewer paths.")

    simulation = prepare(initial_state(study_source), years, seed, event=event)
    simulation = simulation.with_series_from(shown.start)
    extract = partial(_columns, shown, contributions_received(simulation.cells))
    blocks = list(Threads(threads).run(simulation, scenarios, extract))
    columns = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
    columns["condition"] = _CONDITION_NAMES[columns["condition"]]
    labels = {
        "scenario": np.repeat(np.arange(scenarios) + 1, shown_years),
        "year": study_source.first_year + np.tile(np.arange(years)[shown], scenarios),
    }
    return pd.DataFrame(labels | columns)


def _columns(
    shown: slice, contributions: np.ndarray, market: Market, output: Output
) -> dict[str, np.ndarray]:
    """A block's part of the table: one scenario's years after another's."""
    series = output.series
    exhausted = series.condition == Condition.EXHAUSTED
    by_year_and_scenario = {
        "equity": market.equity[shown] - 1,
        "bonds": market.bonds[shown] - 1,
        "cash": market.cash[shown] - 1,
        "inflation": market.inflation[shown] - 1,
        "equity_share": series.equity_share,
        "fund_return": series.fund_return - 1,
        "contributions": np.where(exhausted, 0.0, contributions[shown, None]),
        "payouts": series.payouts,
        "assets": series.assets,
        "liabilities": series.liabilities,
        "reserve": series.assets - series.liabilities,
        "funding_ratio": funding_of(series),
        "adjustment": series.adjustment,
        "pension_change": series.pension_change,
        "condition": series.condition,
    }
    # `flatten` copies, so that the rest of the block can be freed.
    return {name: values.T.flatten() for name, values in by_year_and_scenario.items()}
