"""A scheme that is kept as docs/administration.md says, one command after another."""

import json
import tomllib
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.timing import Run, require, run_program
from benchmarks.whole_year.people import RETIREMENT_AGE, People, Stage
from benchmarks.whole_year.sums import Sums
from ledger.database import transaction
from policies.registry import rule_class

FIRST_YEAR = 2012  # so that eleven years are past, and no date draws a warning
TAKING_ON = "take on"  # begins the names of the steps before the first month
_RETURN = 0.05
_SCHEME_FILE = """name = "Sample"
currency = "EUR"
first_year = {first_year}
retirement_age = {retirement_age}
payments_per_year = 12
[basis]
mortality = "goecke"
ages = "exact"
[settlement]
timing = "on-the-day"
most_cash = 0.25
[survivors]
share = 0.5
before_retirement = "pension"
[bank]
name = "Sample"
iban = "DE89370400440532013000"
[policy]
kind = "{kind}"
{policy}
"""
_SIZE_ON_POSTGRES = (
    "SELECT sum(pg_total_relation_size(oid)) FROM pg_class "
    "WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace"
)

# Runs `cdc` with these arguments.
Runner = Callable[..., Run]


def as_a_process(*arguments: object) -> Run:
    return run_program("cdc", *arguments)


class RunningScheme:
    """Under a rule that pays survivors. `runs` gathers the commands' runs by the name of a step."""

    def __init__(
        self,
        folder: Path,
        members: int,
        *,
        kind: str = "sustainable-increase",
        db: str | None = None,
        runner: Runner = as_a_process,
    ) -> None:
        folder.mkdir()
        self.folder, self.runner = folder, runner
        self.db = db or folder / "scheme.db"
        self.backups = folder / "backups"
        self.runs: dict[str, list[Run]] = {}
        self._month = np.datetime64(f"{FIRST_YEAR}-01")  # the next to be run
        self._people, self._sums = People(members, self._month), Sums()
        self._first_pensioners = np.flatnonzero(self._people.stage == Stage.RETIRED)
        self._curve_option: list[object] = []
        self._take_on(kind)

    def step(self, name: str, *arguments: object) -> Any:
        """Run a command on the books, and give what it printed as JSON."""
        run = self.runner(*arguments, "--json", "--db", self.db)
        self.runs.setdefault(name, []).append(Run(run.seconds, run.megabytes, output=""))
        return json.loads(run.output, parse_float=Decimal)

    def run_month(self) -> None:
        """Book the month's files, settle, check and pay."""
        month = self._month
        self._month += 1
        last_day = self._month.astype("datetime64[D]") - 1
        lived, expenses = self._people.live(month), len(self._first_pensioners)
        cash = pd.DataFrame({"date": [last_day], "kind": "expense", "amount": expenses})
        self._import(lived.files | {"cash": cash}, "import")
        self._sums.contributed += lived.contributed
        self._sums.transferred_in += lived.transferred_in
        self._sums.expenses += 100 * expenses

        period = ("--from", f"{month}-01", "--through", last_day)
        reconciled = self.step(
            "reconcile", "reconcile", *period, "--control", lived.contributed // 100
        )
        require(reconciled["agrees"], "the month's contributions")
        so_far = _RETURN * (month.item().month / 12)
        self.step("mark", "mark", last_day, "--return", f"{so_far:.6f}")
        self.step("settle", "settle", "--through", last_day)
        self.step("check", "check")
        options = ("--format", "sepa", "--out", self.folder)
        paid = self.step("pay", "pay", "--through", last_day, *options)
        self._sums.add_bank_file(paid)
        Path(paid["file"]).unlink()

    def close_year(self) -> None:
        """Value the year whose December has just been run, and hold it to our own sums."""
        year = self._month.item().year - 1
        valuation = self.step("value", "value", year, "--return", _RETURN, *self._curve_option)
        self._sums.check_year(valuation, self.step("status", "status"), self._people)
        if year == FIRST_YEAR:
            self._sums.check_first_pensions(self._people, self._first_pensioners)

    def look_up(self) -> None:
        """What is asked about the scheme, or about one of its first members, between the runs."""
        member = self._people.ids[self._people.stage == Stage.PAYING][0]
        self.step("status", "status")
        self.step("find", "find", member)
        self.step("member", "member", member)
        self.step("quote", "quote", member, "--transfer", f"{self._month}-01")

    def verify(self) -> None:
        found = self.step("verify", "verify")
        require(found["ok"] and not found["warnings"], "verify")

    def back_up(self, name: str) -> None:
        """As each night. The first is in full, and only the latest is kept."""
        earlier = list(self.backups.glob("*"))
        made = self.step(name, "backup", self.backups, "--incremental")
        require(not made["warnings"] and ("built_on" in made) == bool(earlier), f"backup {made}")
        for file in earlier:
            file.unlink()

    def megabytes(self) -> float:
        """What the books take on the disk."""
        if isinstance(self.db, Path):
            return self.db.stat().st_size / 1e6
        with transaction(self.db) as opened:
            return float(opened.exec_driver_sql(_SIZE_ON_POSTGRES).scalar_one()) / 1e6

    def _take_on(self, kind: str) -> None:
        sample = rule_class(kind).sample
        rule, people = rule_class(kind)(**tomllib.loads(sample)), self._people
        scheme_file = self.folder / "scheme.toml"
        scheme_file.write_text(
            _SCHEME_FILE.format(
                first_year=FIRST_YEAR, retirement_age=RETIREMENT_AGE, kind=kind, policy=sample
            )
        )
        self.runner("init", scheme_file, "--db", self.db)
        self._import(people.first_files, TAKING_ON)
        if rule.needs_curve:
            curve = self._file("curve", pd.DataFrame({"maturity": [1, 30], "rate": [0.015, 0.028]}))
            self._curve_option = ["--curve", curve]
        pension = people.opening_pension
        has_pension = (people.stage == Stage.RETIRED) | rule.holds_pensions
        balances = pd.DataFrame({"member_id": people.ids, "pension": pension * has_pension})
        if "capital" in rule.opening_columns:
            balances["capital"] = 12 * pension * ~has_pension
        options = ("--assets", 14 * pension.sum(), *self._curve_option)
        self.step(f"{TAKING_ON} balances", "open", self._file("opening", balances), *options)

    def _import(self, files: dict[str, pd.DataFrame], purpose: str) -> None:
        for what, rows in files.items():
            if len(rows):
                self.step(f"{purpose} {what}", "import", what, self._file(what, rows))

    def _file(self, name: str, rows: pd.DataFrame) -> Path:
        path = self.folder / f"{name}.csv"
        rows.to_csv(path, index=False)
        return path
