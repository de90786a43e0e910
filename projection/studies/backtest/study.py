"""Reading a history, and measuring saving plans in the scheme and in plain investments."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from file_formats.reading.kinds.histories.history import History
from file_formats.reading.kinds.histories.reading import read_history
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source, load_source
from file_formats.reading.unused_options import note_unused_options
from ledger.errors import Refusal
from ledger.files import FilePath
from ledger.locations import Database
from policies.rule import Rule
from projection.markets.files import step_returns
from projection.markets.log_returns import LogReturns
from projection.source import (
    Changes,
    Provenance,
    Question,
    StudyKind,
    StudySource,
    load_study_source,
    record_of,
)
from projection.studies.backtest.crediting import SchemeRun, mixed_return, run_scheme
from projection.studies.backtest.saving_plans import PLAN_YEARS, PlanResults, Vehicle, all_plans

_MIXES = range(10, 100, 10)  # percent in equity


@dataclass(frozen=True)
class HistoryStep:
    """The scheme after a month or a year, if it began when the history does."""

    date: str  # the month at whose end it stands
    funding_ratio: float
    equity_share: float
    scheme: float  # these four are the growth of 1 since the start
    equity: float
    bonds: float
    cash: float


@dataclass(frozen=True)
class StartingMonth:
    """How low the funding would have fallen, had the scheme begun in this month."""

    start: str
    lowest_funding_ratio: float


@dataclass(frozen=True)
class Backtest:
    """Saving plans in every vehicle, and the scheme's own course through the history."""

    history: str
    steps_per_year: int
    plans: list[PlanResults]
    path: list[HistoryStep]
    starts: list[StartingMonth]
    worst_start: StartingMonth | None
    inputs: Provenance
    warnings: list[str]


def backtest(
    source: Database,
    history: FilePath | Sequence[FilePath] | None = None,
    *,
    steps: Literal["monthly", "yearly"] | None = None,
    options: FileOptions | None = None,
    changes: Changes | None = None,
) -> Backtest:
    """Compare the scheme, and its `[variants]`, with saving in equity, bonds, cash and mixes."""
    study_source = load_study_source(source, changes)
    files = _history_files(study_source, history)
    market = read_history(files, (options or FileOptions()).over(study_source.file_options))
    note_unused_options(options, *files)
    per_year = _steps_per_year(market, steps)
    rows_per_step = market.steps_per_year // per_year
    returns = step_returns(market).in_longer_steps(rows_per_step)
    if len(returns.equity) < PLAN_YEARS[0] * per_year:
        raise Refusal(
            "bad-file",
            f"{market.description} is shorter than the shortest plan, of {PLAN_YEARS[0]} years.",
        )
    # Step t runs from the end of `months[t]` to the end of `months[t + 1]`.
    months = market.months[::rows_per_step]
    first_months = months + 1

    plain = _plain_vehicles(returns)
    designs = _designs(study_source.as_it_stands(), taken=plain.keys())
    idle = {"market.history": "--history was given"} if history else {}
    question = Question(StudyKind.BACKTEST, idle)
    inputs, warnings = record_of(study_source, question, other_designs=list(designs.values()))
    runs = {name: run_scheme(design, returns, per_year) for name, design in designs.items()}
    vehicles = {name: run.vehicle for name, run in runs.items()} | plain
    plans = []
    for name, vehicle in vehicles.items():
        plans += all_plans(name, vehicle, first_months, per_year)

    scheme = runs["scheme"]
    starts = [
        StartingMonth(str(month), float(lowest))
        for month, lowest in zip(first_months, scheme.lowest_funding, strict=False)
    ]
    warnings += [note for file in files for note in file.notes]
    if scheme.valued_yearly:
        warnings.append(_valued_yearly_warning(study_source.scheme.rule))
    return Backtest(
        history=f"{market.description}, {months[0]} to {months[len(returns.equity)]}",
        steps_per_year=per_year,
        plans=plans,
        path=_path(scheme, vehicles, months[1:]),
        starts=starts,
        worst_start=min(starts, key=lambda start: start.lowest_funding_ratio, default=None),
        inputs=replace(inputs, files=inputs.files | {file.name: file.sha256 for file in files}),
        warnings=warnings,
    )


def _designs(source: StudySource, taken: Collection[str]) -> dict[str, StudySource]:
    """The scheme and its variants. One with the name of a plain vehicle is told apart from it."""
    designs = {"scheme": source}
    for name, changes in source.scheme.settings.variants.items():
        label = f"{name} (variant)" if name == "scheme" or name in taken else name
        designs[label] = source.changed(changes)
    return designs


def _history_files(
    source: StudySource, given: FilePath | Sequence[FilePath] | None
) -> list[Source]:
    """Those that were given, or else the ones that `[market]` names."""
    if isinstance(given, str | os.PathLike):
        return [load_source(given)]
    if given:
        return [load_source(path) for path in given]
    if names := source.scheme.settings.market.history:
        return [source.scheme.files[name] for name in names]
    raise Refusal(
        "bad-argument",
        "A back-test needs a history: give --history FILE (date,equity,bonds,cash_rate).",
    )


def _steps_per_year(history: History, steps: str | None) -> int:
    if steps == "yearly":
        return 1
    if steps is None or (steps == "monthly" and history.steps_per_year == 12):
        return history.steps_per_year
    raise Refusal(
        "bad-argument", "Steps are monthly or yearly, and monthly ones need a monthly history."
    )


def _plain_vehicles(returns: LogReturns) -> dict[str, Vehicle]:
    """Saving without a scheme. The mixes are rebalanced at every step."""
    logs = {"equity": returns.equity, "bonds": returns.bonds, "cash": np.asarray(returns.cash)}
    for percent in _MIXES:
        logs[f"mix-{percent}"] = mixed_return(percent / 100, returns.equity, returns.bonds)
    return {name: Vehicle(credits.T) for name, credits in logs.items()}


def _path(
    scheme: SchemeRun, vehicles: dict[str, Vehicle], step_ends: np.ndarray
) -> list[HistoryStep]:
    steps = len(scheme.funding)

    def growth(name: str) -> list[float]:
        return np.exp(np.cumsum(vehicles[name].one_saver[:steps])).tolist()

    in_scheme = growth("scheme")
    in_equity = growth("equity")
    in_bonds = growth("bonds")
    in_cash = growth("cash")
    return [
        HistoryStep(
            date=str(step_ends[t]),
            funding_ratio=float(scheme.funding[t]),
            equity_share=float(scheme.equity_share[t]),
            scheme=in_scheme[t],
            equity=in_equity[t],
            bonds=in_bonds[t],
            cash=in_cash[t],
        )
        for t in range(steps)
    ]


def _valued_yearly_warning(rule: Rule) -> str:
    warning = (
        f"{rule.kind} is valued once a year with its own members, and each year's credit is spread "
        "evenly over it."
    )
    if rule.needs_curve:
        warning += " Its curve moves as the bond index implies."
    return warning
