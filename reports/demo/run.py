"""A sample scheme run for ten years, through the same functions that anyone would call."""

import itertools
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ledger.errors import Refusal, did_you_mean
from ledger.files import FilePath, private_folder
from policies.registry import RULES, rule_class
from policies.rule import Rule
from projection.engine import Progress
from reports.demo import publishing, sample
from reports.demo.compiling_ahead import compiling_ahead
from reports.demo.design import design_for
from reports.demo.office import SampleOffice
from valuation.summary import Valuation


@dataclass(frozen=True)
class Demo:
    """Where the sample scheme is, and how its years went."""

    folder: Path
    books: Path
    index: Path  # the page that links the statements and reports
    valuations: list[Valuation]
    commands: list[str]  # to try next, in the folder


def demo(
    folder: FilePath | None = None,
    *,
    policy: str = "reserve-ratio",
    progress: Progress | None = None,
) -> Demo:
    """Write sample files, books, statements and reports into a new folder, by default `demo`."""
    if policy not in RULES:
        raise Refusal("bad-argument", f"There is no rule {policy}. {did_you_mean(policy, RULES)}")
    folder = _unused_folder() if folder is None else Path(folder)
    was_there = folder.exists()
    if was_there and (not folder.is_dir() or any(folder.iterdir())):
        raise Refusal("conflict", f"{folder} is not empty, and is left alone. Name a new folder.")
    private_folder(folder)
    try:
        return _run(folder, rule_class(policy), progress)
    except Refusal:
        # Half a demo is of no use, and would bar the next try. All that is in the folder is ours.
        _empty(folder)
        if not was_there:
            shutil.rmtree(folder, ignore_errors=True)
        raise


def _unused_folder() -> Path:
    names = (Path("demo" if number == 1 else f"demo-{number}") for number in itertools.count(1))
    return next(name for name in names if not name.exists())


def _empty(folder: Path) -> None:
    """Remove what can be removed: a fault here must not hide the refusal that led to it."""
    for entry in list(folder.iterdir()):
        if entry.is_dir():
            shutil.rmtree(entry, ignore_errors=True)
        else:
            with suppress(OSError):
                entry.unlink()


def _run(folder: Path, rule: type[Rule], progress: Progress | None) -> Demo:
    office = SampleOffice(folder, design_for(rule))
    with compiling_ahead(office.write_scheme()):
        valuations = [office.take_on()]
        for done, _ in enumerate(sample.YEARS, 1):
            valuations.append(office.run_year(after=valuations[-1]))
            if progress:  # publishing counts as the other half
                progress(done, 2 * len(sample.YEARS))
        commands = office.prepare_open_year()
        from_the_books = publishing.prepare(office.db, folder, valuations[-1])
    index = publishing.publish(office.db, folder, from_the_books, commands)
    return Demo(folder, office.db, index, valuations[1:], commands)
