"""Made-up schemes of any size."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import Run, cdc
from policies.registry import rule_class

FIRST_YEAR = 2023


class Scheme:
    """A quarter are pensioners, where the rule has any. Each year 2% have an event."""

    def __init__(
        self, folder: Path, kind: str, count: int, *, db=None, payments: int = 1, ages=(22, 80)
    ) -> None:
        folder.mkdir()
        self.folder, self.db, self.random = (
            folder,
            db or folder / "scheme.db",
            np.random.default_rng(count),
        )
        self.rule = rule_class(kind)(**tomllib.loads(rule_class(kind).sample))
        self.ids = np.array([f"{i:07}" for i in range(count)])
        self.age = self.random.integers(ages[0], ages[1] if self.rule.keeps_retirees else 65, count)
        self.inside = np.ones(count, bool)
        (folder / "scheme.toml").write_text(
            f'name = "Sample"\ncurrency = "EUR"\nfirst_year = {FIRST_YEAR}\nretirement_age = '
            f"65\npayments_per_year = {payments}\n"
            f'[basis]\nmortality = "goecke"\n[policy]\nkind = "{kind}"\n{self.rule.sample}\n'
        )
        curve = self.file("curve", maturity=[1, 30], rate=[0.015, 0.028])
        self.market = ["--curve", curve] * self.rule.needs_curve
        cdc(self.db, "init", folder / "scheme.toml")
        born = (
            np.datetime64(f"{FIRST_YEAR - 1}-07-01")
            - (self.age * 365.25).astype(int)
            + self.random.integers(-150, 150, count)
        )
        joined = born + (
            (20 + self.random.random(count) * (np.minimum(self.age, 50) - 21)) * 365.25
        ).astype(int)
        members = self.file(
            "members",
            member_id=self.ids,
            name=np.char.add("Sample Member ", self.ids),
            birth_date=born,
            join_date=joined,
            salary=40_000,
        )
        self.enrolment = cdc(self.db, "import", "members", members)

    def file(self, title: str, /, **columns) -> Path:
        pd.DataFrame(columns).to_csv(
            self.folder / f"{title}.csv",
            index=False,
            float_format="%.2f" if title != "curve" else None,
        )
        return self.folder / f"{title}.csv"

    def open(self) -> Run:
        capital, retired = (
            (self.age - 20) * self.random.uniform(3000, 8000, len(self.age)),
            self.age >= 65,
        )
        converted = retired * ("pension" in self.rule.opening_columns)
        figures = {
            "capital": capital * ~converted.astype(bool),
            "worker": capital / 3,
            "floor": capital * 0.95,
            "pension": capital / 12 * (retired | self.rule.holds_pensions),
            "payments_left": (85 - self.age) * retired,
        }
        balances = self.file(
            "opening",
            member_id=self.ids,
            **{name: figures[name] for name in self.rule.opening_columns},
        )
        return cdc(
            self.db, "open", balances, "--assets", f"{1.1 * capital.sum():.2f}", *self.market
        )

    def contributions(self, year: int, months=(6,)) -> Path:
        paying = self.ids[self.inside & (self.age + year - FIRST_YEAR < 65)]
        own = self.random.integers(100_000, 300_000, len(paying) * len(months)) // len(months) / 100
        dates = np.repeat([f"{year}-{month:02}-25" for month in months], len(paying))
        return self.file(
            "contributions",
            member_id=np.tile(paying, len(months)),
            date=dates,
            employee=own,
            employer=2 * own,
        )

    def year(self, year: int, months=(6,), events: float = 0.02) -> tuple[Run, Run]:
        """The import of contributions, and the valuation."""
        imported = cdc(self.db, "import", "contributions", self.contributions(year, months))
        news = self.inside & (self.random.random(len(self.ids)) < events)
        kinds = np.where(
            self.age[news] + year - FIRST_YEAR >= 65,
            "die",
            self.random.choice(["leave", "transfer", "die"], news.sum()),
        )
        self.inside &= ~news
        cdc(
            self.db,
            "import",
            "events",
            self.file("events", member_id=self.ids[news], date=f"{year}-12-28", event=kinds),
        )
        return imported, cdc(self.db, "value", year, "--return", 0.05, *self.market, "--json")
