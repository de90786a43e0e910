"""A scheme's mortality tables as they were read. The books store them so, beside their files."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import TypeVar

import numpy as np

from file_formats.reading.kinds.mortality.records import ImprovementScale, LifeTable
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from file_formats.reading.unused_options import note_unused_options
from ledger.errors import Refusal
from ledger.records import optional
from ledger.years import Calendar
from policies.actuarial.mortality import AGES, LAWS, Improvement, Mortality, Table
from valuation.scheme.settings import BySex, Settings, TableChoice

Read = TypeVar("Read", LifeTable, ImprovementScale)

_NO_DEATHS = LifeTable("", 0, (0.0,) * AGES)


@dataclass(frozen=True)
class Tables:
    """Each is a pair, for men and for women. The fields are named as the keys of `[basis]`."""

    mortality: list[LifeTable] | None = optional()
    prudent_mortality: list[LifeTable] | None = optional()
    improvement: list[ImprovementScale] | None = optional()

    def as_mortality(self, pair: list[LifeTable] | None, settings: Settings) -> Mortality:
        """One of the pairs, with the improvement scale if there is one."""
        men, women = pair or [_NO_DEATHS, _NO_DEATHS]
        men_scale = self.improvement[0] if self.improvement else None
        women_scale = self.improvement[1] if self.improvement else None
        male = _table(men, men_scale, settings)
        if (men, men_scale) == (women, women_scale):
            return Mortality(male, male)
        return Mortality(male, _table(women, women_scale, settings))

    def described(self) -> dict[str, str]:
        """Each table in words: where it comes from and how it is closed."""
        texts = {
            "mortality": [table.description for table in self.mortality or ()],
            "prudent_mortality": [table.description for table in self.prudent_mortality or ()],
            "improvement": [scale.title for scale in self.improvement or ()],
        }
        lines = {}
        for key, pair in texts.items():
            if len(set(pair)) == 1:
                lines[key] = pair[0]
            elif pair:
                lines[f"{key} (men)"], lines[f"{key} (women)"] = pair
        return lines


def _table(rates: LifeTable, scale: ImprovementScale | None, settings: Settings) -> Table:
    if years := rates.projection:
        lag = _birth_lag(settings) if years.by == "birth-year" else None
        return Table.by_year(rates.first_age, years.first_year, years.qx, lag)
    base_year = settings.basis.base_year
    table = Table.of(rates.first_age, rates.qx)
    if scale is None:
        return table
    grid = np.array(scale.rates)
    return Table(table.q, Improvement(base_year or 0, scale.first_age, scale.first_year, grid))


def _birth_lag(settings: Settings) -> int:
    """Those who are 0 on the first day of a scheme year were born in the twelve months before it.

    Most of those lie in the calendar year before the one that names it, or, if it ends before
    June, in the year before that.
    """
    return 1 if Calendar.ending(settings.year_end).month >= 6 else 2


def read_tables(settings: Settings, source: Callable[[str], Source]) -> Tables:
    """`source` gives the file of a name."""
    # The readers are slow to load, and a scheme that comes from the books needs none.
    from file_formats.reading.kinds.mortality.improvement import read_improvement
    from file_formats.reading.kinds.mortality.life_tables import read_life_table
    from file_formats.reading.kinds.mortality.rates import TableUse

    basis = settings.basis

    def each_sex(
        pair: BySex | None, read: Callable[[TableChoice, TableUse], Read]
    ) -> list[Read] | None:
        if pair is None:
            return None
        use = TableUse(None, pair.male != pair.female, basis.base_year, settings.first_year)
        return [
            read(pair.male, use._replace(sex="male")),
            read(pair.female, use._replace(sex="female")),
        ]

    def from_file(
        read: Callable[[Source, FileOptions, TableUse], Read], choice: TableChoice, use: TableUse
    ) -> Read:
        given = FileOptions(**choice.model_dump(include={one.name for one in fields(FileOptions)}))
        file = replace(source(choice.file or ""), used_options=set())  # each choice has its own
        found = read(file, given.over(FileOptions(decimal=settings.files.decimal)), use)
        note_unused_options(given, file)
        return found

    def life_table(choice: TableChoice, use: TableUse) -> LifeTable:
        if choice.law:
            rates = LAWS[choice.law]()[: AGES - 1].tolist()
            return LifeTable(f"the built-in law `{choice.law}`", 0, (*rates, 1.0))
        table = from_file(read_life_table, choice, use)
        if table.projection and basis.improvement:
            raise Refusal(
                "bad-scheme",
                f"{choice.file} is a projected table, so basis.improvement would improve it twice. "
                "Leave out improvement and base_year, or pick the base year with `year`.",
            )
        return table

    def scale(choice: TableChoice, use: TableUse) -> ImprovementScale:
        return from_file(read_improvement, choice, use)

    return Tables(
        mortality=each_sex(basis.mortality, life_table),
        prudent_mortality=each_sex(basis.prudent_mortality, life_table),
        improvement=each_sex(basis.improvement, scale),
    )
