"""Made-up schemes of any size, kept through the real `cdc` command."""

import datetime as dt
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.timing import Run, run_program
from policies.registry import rule_class

FIRST_YEAR = 2023
_RETIREMENT_AGE = 65
_DAYS_A_YEAR = 365.25
_SCHEME_FILE = """name = "Sample"
currency = "EUR"
first_year = {first_year}
retirement_age = {retirement_age}
payments_per_year = {payments}
[basis]
mortality = "goecke"
{on_the_day}
[policy]
kind = "{kind}"
{policy}
"""
_ON_THE_DAY = """ages = "exact"
[settlement]
timing = "on-the-day"
"""


class YearRuns(NamedTuple):
    """The two commands of a year that are worth timing."""

    contributions: Run
    valuation: Run


class SampleScheme:
    """New books with their members enrolled. A quarter are pensioners, where the rule has any."""

    def __init__(
        self,
        folder: Path,
        kind: str,
        members: int,
        *,
        db: str | None = None,
        payments: int = 1,
        ages: range = range(22, 80),
        on_the_day: bool = False,
        source: Path | None = None,
    ) -> None:
        """With `source`, that version of the product keeps the books."""
        self._source = source
        folder.mkdir()
        self.folder = folder
        self.db = db or folder / "scheme.db"
        self._random = np.random.default_rng(members)
        self._rule = rule_class(kind)(**tomllib.loads(rule_class(kind).sample))
        age_limit = ages.stop if self._rule.keeps_retirees else _RETIREMENT_AGE
        self.ids = np.array([f"{number:07}" for number in range(members)])
        self.age = self._random.integers(ages.start, age_limit, members)  # in the first year
        self.untouched = np.ones(members, bool)  # by any event so far

        self.curve_option = []
        if self._rule.needs_curve:
            curve = folder / "curve.csv"
            curve.write_text("maturity,rate\n1,0.015\n30,0.028\n")
            self.curve_option = ["--curve", curve]
        scheme_file = folder / "scheme.toml"
        scheme_file.write_text(
            _SCHEME_FILE.format(
                first_year=FIRST_YEAR,
                retirement_age=_RETIREMENT_AGE,
                payments=payments,
                kind=kind,
                on_the_day=_ON_THE_DAY if on_the_day else "",
                policy=self._rule.sample,
            )
        )
        self.cdc("init", scheme_file)
        self.enrolment = self.cdc("import", "members", self._members_file())

    def cdc(self, *arguments: object, repeats: int = 1, db: Path | None = None) -> Run:
        """Run a command on these books, or on a copy."""
        arguments = (*arguments, "--db", db or self.db)
        return run_program("cdc", *arguments, repeats=repeats, source=self._source)

    def open(self) -> None:
        """Take the scheme on, with money for each member that grows with their age."""
        capital = (self.age - 20) * self._random.uniform(3000, 8000, len(self.age))
        retired = self._retired_in(FIRST_YEAR)
        columns = self._rule.opening_columns
        converted = retired & ("pension" in columns)
        figures = {
            "capital": np.where(converted, 0, capital),
            "worker": capital / 3,
            "floor": capital * 0.95,
            "pension": np.where(retired | self._rule.holds_pensions, capital / 12, 0),
            "payments_left": np.where(retired, 85 - self.age, 0),
        }
        balances = self._file(
            "opening", member_id=self.ids, **{name: figures[name] for name in columns}
        )
        self.cdc("open", balances, "--assets", f"{1.1 * capital.sum():.2f}", *self.curve_option)

    def payers(self, year: int) -> np.ndarray:
        """The IDs of those who pay in."""
        return self.ids[self.untouched & ~self._retired_in(year)]

    def contributions_file(self, year: int, months: Sequence[int]) -> Path:
        """A row for each of these months and each member who pays in."""
        paying = self.payers(year)
        yearly_cents = self._random.integers(100_000, 300_000, len(paying) * len(months))
        employee = yearly_cents // len(months) / 100
        return self._file(
            "contributions",
            member_id=np.tile(paying, len(months)),
            date=np.repeat([f"{year}-{month:02}-25" for month in months], len(paying)),
            employee=employee,
            employer=2 * employee,
        )

    def run_year(
        self, year: int, months: Sequence[int] = (6,), event_rate: float = 0.02
    ) -> YearRuns:
        """Import these months' contributions and some events, and value the year."""
        imported = self.cdc("import", "contributions", self.contributions_file(year, months))
        self.import_events(year, event_rate)
        valued = self.cdc("value", year, "--return", 0.05, *self.curve_option, "--json")
        return YearRuns(imported, valued)

    def import_events(self, year: int, event_rate: float = 0.02) -> None:
        """That share of the members leave, transfer or die at the end of the year."""
        touched = self.untouched & (self._random.random(len(self.ids)) < event_rate)
        self.untouched &= ~touched
        of_a_worker = self._random.choice(["leave", "transfer", "die"], touched.sum())
        events = self._file(
            "events",
            member_id=self.ids[touched],
            date=f"{year}-12-28",
            event=np.where(self._retired_in(year)[touched], "die", of_a_worker),
        )
        self.cdc("import", "events", events)

    def exits_file(self, day: dt.date, count: int, retiring: str | None = None) -> Path:
        """So many members in their fifties transfer, die or retire early on a day."""
        age = self.age + day.year - FIRST_YEAR
        able = np.flatnonzero(self.untouched & (age >= 50) & (age < 60))
        chosen = self._random.choice(able, count, replace=False)
        self.untouched[chosen] = False
        ids = self.ids[chosen].tolist()
        events = self._random.choice(["transfer", "die", "retire"], count).tolist()
        if retiring:
            ids, events = [*ids, retiring], [*events, "retire"]
        return self._file("events", member_id=ids, date=day, event=events)

    def _retired_in(self, year: int) -> np.ndarray:
        return self.age + year - FIRST_YEAR >= _RETIREMENT_AGE

    def _members_file(self) -> Path:
        count = len(self.ids)
        at_midyear = np.datetime64(f"{FIRST_YEAR - 1}-07-01") - _in_days(self.age)
        born = at_midyear + self._random.integers(-150, 150, count)
        joining_age = 20 + self._random.random(count) * (np.minimum(self.age, 50) - 21)
        return self._file(
            "members",
            member_id=self.ids,
            name=np.char.add("Sample Member ", self.ids),
            birth_date=born,
            join_date=born + _in_days(joining_age),
            salary=40_000,
        )

    def _file(self, title: str, /, **columns: object) -> Path:
        path = self.folder / f"{title}.csv"
        pd.DataFrame(columns).to_csv(path, index=False, float_format="%.2f")
        return path


def _in_days(years: np.ndarray) -> np.ndarray:
    return (years * _DAYS_A_YEAR).astype(int)


def sample_iban(number: int) -> str:
    """A German one at a bank that does not exist. In the check, D counts 13 and E 14."""
    account = f"99999999{number:010}"
    return f"DE{98 - int(f'{account}131400') % 97:02}{account}"
