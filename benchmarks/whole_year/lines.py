"""How the work of a running scheme grows with its members, and with its age."""

import shutil
import statistics
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks.timing import Line, NewDatabase, Run
from benchmarks.whole_year.in_process import InProcess
from benchmarks.whole_year.running import TAKING_ON, RunningScheme, as_a_process

_MOST_FOR_TEN_TIMES = 12
_MOST_AFTER_TEN_YEARS = 1.5
_EARLY_YEAR, _LATE_YEAR = 2, 11
_TIMED_MONTHS, _COUNTED_MONTH = (4, 5, 6), 7
_FULL_BACKUP = "backup, in full"
_READING_ALL_HISTORY = ("verify", _FULL_BACKUP)


@dataclass(frozen=True)
class _Measured:
    runs: dict[str, list[Run]]  # by step
    megabytes: float  # of the books


def whole_year(folder: Path, new_db: NewDatabase, members: int = 1_000_000) -> Iterator[Line]:
    """Each step of a first year, beside the same with a tenth of the members."""
    tenth = _one_year(RunningScheme(folder / "tenth", members // 10, db=new_db()))
    large = _one_year(RunningScheme(folder / "large", members, db=new_db()))

    def line(work: str, steps: list[str]) -> Line:
        ours, theirs = ([run for step in steps for run in one.runs[step]] for one in (large, tenth))
        seconds, beside = (sum(run.seconds for run in runs) for runs in (ours, theirs))
        return Line(
            f"{members:,} members: {work}",
            f"{seconds:,.1f} s: {seconds / beside:.1f} times; {_peak(ours)}",
            peer=f"{members // 10:,}: {beside:,.1f} s; {_peak(theirs)}",
            target=f"At most {_MOST_FOR_TEN_TIMES} times",
            met=seconds / beside <= _MOST_FOR_TEN_TIMES,
        )

    for step, runs in large.runs.items():
        yield line(step if len(runs) == 1 else f"{step}, {len(runs)} times", [step])
    yield line("the whole year", [step for step in large.runs if not step.startswith(TAKING_ON)])
    yield Line(
        f"{members:,} members: the books after it",
        f"{large.megabytes:,.0f} MB",
        peer=f"{members // 10:,}: {tenth.megabytes:,.0f} MB",
    )


def _one_year(scheme: RunningScheme) -> _Measured:
    for _ in range(12):
        scheme.run_month()
    scheme.back_up(_FULL_BACKUP)
    scheme.close_year()
    scheme.back_up("backup, the night after the valuation")
    scheme.back_up("backup, a night without news")
    scheme.verify()
    scheme.look_up()
    measured = _Measured(scheme.runs, scheme.megabytes())
    shutil.rmtree(scheme.folder)
    return measured


def _peak(runs: list[Run]) -> str:
    return f"{max(run.megabytes for run in runs):,.0f} MB"


def ten_years(folder: Path, new_db: NewDatabase, members: int = 10_000) -> Iterator[Line]:
    """Each step in the eleventh year, beside the same in the second."""
    scheme = RunningScheme(folder / "ten-years", members, db=new_db(), runner=InProcess())
    measured, steps = {}, {}
    for year in range(1, _LATE_YEAR + 1):
        if year in (_EARLY_YEAR, _LATE_YEAR):
            measured[year], steps[year] = _measured_year(scheme)
            continue
        for _ in range(12):
            scheme.run_month()
        scheme.close_year()

    early, late = measured[_EARLY_YEAR], measured[_LATE_YEAR]
    for step in late.runs:
        was, now = (
            statistics.median(run.seconds for run in one.runs[step]) for one in (early, late)
        )
        work = ""
        if before := steps[_EARLY_YEAR][step]:
            work = f"; SQLite's steps {steps[_LATE_YEAR][step] / before:.2f} times"
        has_target = step not in _READING_ALL_HISTORY
        yield Line(
            f"{members:,} members, year {_LATE_YEAR}: {step}",
            f"{now:.2f} s: {now / was:.2f} times{work}; {_peak(late.runs[step])}",
            peer=f"year {_EARLY_YEAR}: {was:.2f} s",
            target=f"At most {_MOST_AFTER_TEN_YEARS} times" if has_target else "",
            met=now / was <= _MOST_AFTER_TEN_YEARS if has_target else None,
        )
    yield Line(
        f"{members:,} members, year {_LATE_YEAR}: the books after it",
        f"{late.megabytes:,.0f} MB",
        peer=f"year {_EARLY_YEAR}: {early.megabytes:,.0f} MB",
    )
    shutil.rmtree(scheme.folder)


def _measured_year(scheme: RunningScheme) -> tuple[_Measured, Counter[str]]:
    """Some months are timed as whole processes, and in another SQLite's steps are counted."""
    timed: dict[str, list[Run]] = {}
    counting = InProcess()
    shutil.rmtree(scheme.backups, ignore_errors=True)
    for month in range(1, 13):
        is_timed = month in _TIMED_MONTHS
        scheme.runs = timed if is_timed else {}
        scheme.runner = as_a_process if is_timed else InProcess()
        if month == _COUNTED_MONTH:
            scheme.runner = counting
        if month == _TIMED_MONTHS[0]:
            scheme.back_up(_FULL_BACKUP)
        scheme.run_month()
        if is_timed or month == _COUNTED_MONTH:
            scheme.look_up()
        if is_timed:
            scheme.back_up("backup, the night after a month's work")
    scheme.runs, scheme.runner = timed, as_a_process
    scheme.close_year()
    scheme.verify()
    scheme.runs, scheme.runner = {}, InProcess()
    return _Measured(timed, scheme.megabytes()), counting.steps
