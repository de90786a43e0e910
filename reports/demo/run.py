"""A sample scheme run for ten years, through the same functions that anyone would call."""

import datetime as dt
import itertools
import shutil
import tomllib
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from administration.imports.import_file import Kind, import_file
from administration.payments.runs import pay
from administration.settlements.marks import mark
from administration.settlements.settle import settle
from administration.setup import init
from administration.valuations import balances_worth, open_scheme, value
from ledger.errors import Refusal, did_you_mean
from ledger.files import FilePath, private_folder, write_file
from policies.on_the_day import settling_on_the_day
from policies.registry import RULES, rule_class
from policies.rule import Rule
from projection.engine import Progress
from reports.demo import sample
from reports.demo.members import SampleMembers
from reports.demo.partners import SamplePartners
from reports.demo.publishing import publish
from valuation.summary import Valuation

_TRIAL_ASSETS = 10**8  # any amount would do
_OPENING_FUNDING = Decimal("1.1")  # under a rule that keeps a reserve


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
    scheme = _SampleScheme(folder, rule)
    scheme.take_on()
    valuations = []
    for year, fund_return in zip(sample.YEARS, sample.RETURNS, strict=True):
        valuations.append(scheme.run_year(year, fund_return))
        if progress:  # publishing counts as the other half
            progress(len(valuations), 2 * len(sample.YEARS))
    commands = scheme.prepare_open_year(sample.YEARS.stop)
    index = publish(scheme.db, folder, valuations[-1], commands)
    return Demo(folder, scheme.db, index, valuations, commands)


class _SampleScheme:
    """The administrator's side of the demo: it writes each file, and then books it."""

    def __init__(self, folder: Path, rule: type[Rule]) -> None:
        self.db = folder / "scheme.db"
        self._folder = folder
        self._rule = rule(**tomllib.loads(rule.sample))
        self._members = SampleMembers(self._rule)
        self._partners = SamplePartners() if sample.pays_survivors(self._rule) else None

    def take_on(self) -> None:
        """Create the books, and open them with assets that suit the members' balances."""
        self._write("mortality.csv", sample.mortality())
        self._write("history.csv", sample.history())
        scheme_text = sample.scheme_text(self._rule)
        init(self.db, write_file(self._folder / "scheme.toml", scheme_text))
        members = self._write("inputs/members.csv", self._members.at_the_start())
        import_file(self.db, "members", members)
        if self._partners:
            told = self._partners.told(self._members.people, sample.FIRST_YEAR - 1)
            import_file(self.db, "dependants", self._write("inputs/dependants.csv", told))

        balances = self._write("inputs/opening.csv", self._members.opening_balances())
        curve = self._write_curve(sample.FIRST_YEAR - 1)
        assets = balances_worth(self.db, balances, trial_assets=_TRIAL_ASSETS, curve=curve)
        if self._rule.has_reserve:
            assets *= _OPENING_FUNDING
        open_scheme(self.db, balances, assets=round(assets, 2), curve=curve)

    def run_year(self, year: int, fund_return: float) -> Valuation:
        """Import a year's files, settle and pay what is due, and value it."""
        for kind, file in self._write_news(year).items():
            import_file(self.db, kind, file)
        if settling_on_the_day(self._rule):
            for day, so_far in sample.marks(year, fund_return).items():
                mark(self.db, day, fund_return=so_far)
            # A real scheme settles and pays every month. Each member's own day counts either way.
            settle(self.db, f"{year}-12-31")
        pay(self.db, f"{year}-12-31", out=self._folder / "payments")
        return value(self.db, year, fund_return=fund_return, curve=self._write_curve(year))

    def prepare_open_year(self, year: int) -> list[str]:
        """Write a year's files without booking them. Returns the commands for the user to try."""
        files = self._write_news(year)
        curve = self._write_curve(year)
        curve_option = f" --curve inputs/{curve.name}" if curve else ""
        member_id, birthday = self._members.next_to_retire(after=dt.date(year, 6, 30))
        on_the_day = [
            f"cdc mark {year}-05-31 --return 0.02",
            f"cdc settle --through {year}-06-30",
            f"cdc quote {member_id} --retire {birthday}",
        ]
        return [
            "cdc status",
            "cdc member 00001",
            *(f"cdc import {kind} inputs/{file.name}" for kind, file in files.items()),
            *(on_the_day if settling_on_the_day(self._rule) else []),
            f"cdc value {year} --return 0.05{curve_option} --dry-run",
            "cdc project",
            "cdc compare",
            "cdc stress --shock -0.2",
            "cdc verify",
        ]

    def _write_news(self, year: int) -> dict[Kind, Path]:
        """A year's files, in the order in which they are imported."""
        joiners = self._members.joiners(year)
        service = self._members.live_through(year)
        dependants, events = [], service.events
        if self._partners:
            separations, deaths = self._partners.live_through(year)
            dependants = self._partners.told(self._members.people, year) + separations
            events = events + deaths
        news: dict[Kind, sample.Lines] = {
            "members": joiners,
            "dependants": dependants,
            "contributions": service.contributions,
            "events": events,
            "transfers": service.transfers,
            "cash": sample.cash(year),
        }
        news = {kind: lines for kind, lines in news.items() if lines[1:]}
        return {kind: self._write(f"inputs/{kind}-{year}.csv", news[kind]) for kind in news}

    def _write_curve(self, year: int) -> Path | None:
        if not self._rule.needs_curve:
            return None
        return self._write(f"inputs/curve-{year}.csv", sample.curve(year))

    def _write(self, name: str, lines: sample.Lines) -> Path:
        text = "".join(",".join(map(str, line)) + "\n" for line in lines)
        return write_file(self._folder / name, text)
