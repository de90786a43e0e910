"""Tables as they were read. The books store these, and can load them without any reader."""

from dataclasses import dataclass

from ledger.records import optional


@dataclass(frozen=True)
class Projection:
    """q with a row for each age and a column for each year. The fields' names are stored."""

    by: str  # a `Projected`: what the years are
    first_year: int
    qx: tuple[tuple[float, ...], ...]

    @property
    def last_year(self) -> int:
        return self.first_year + len(self.qx[0]) - 1


@dataclass(frozen=True)
class LifeTable:
    """The probability of dying at each age from the first on. The fields' names are stored."""

    title: str
    first_age: int
    qx: tuple[float, ...]  # of a projected table, in its first year
    projection: Projection | None = optional()

    @property
    def last_age(self) -> int:
        return self.first_age + len(self.qx) - 1

    @property
    def description(self) -> str:
        """Where the table comes from, its ages and years, and how it is closed."""
        last = self.last_age
        text = f"{self.title}, ages {self.first_age} to {last}"
        if years := self.projection:
            what = "years of birth" if years.by == "birth-year" else "calendar years"
            text += (
                f", {what} {years.first_year} to {years.last_year}; each life follows the rates of "
                "its year of birth, and the first and last years hold beyond the table"
            )
            if min(years.qx[-1]) < 1:
                text += f"; it is closed with q({last + 1}) = 1"
        elif self.qx[-1] < 1:
            text += f"; q({last}) is {self.qx[-1]:g}, so it is closed with q({last + 1}) = 1"
        return text


@dataclass(frozen=True)
class ImprovementScale:
    """The yearly fall in q, with a row for each age and a column for each calendar year.

    A single column stands for every year. The fields' names are stored.
    """

    title: str
    first_age: int
    first_year: int
    rates: tuple[tuple[float, ...], ...]
