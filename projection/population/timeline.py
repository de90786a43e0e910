"""Following model points through the years: who dies, leaves, retires and pays in."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple, TypeVar

import numpy as np

from ledger.rows import groups
from policies.actuarial.mortality import AGES, Mortality
from policies.kernel import FINAL_PAY_YEARS, Cells
from policies.kernel_partners import Cover, PartnerLives
from policies.rule import Rule
from projection.population.model_points import OWN_CELL, ModelPoints

Item = TypeVar("Item")

_REMNANT = 0.01  # of the years of membership that lay ahead when the scheme was largest


@dataclass(frozen=True)
class Demography:
    """What moves the numbers of members, and their pay."""

    first_year: int
    mortality: Sequence[Mortality]  # as it turns out in each year; the last holds from then on
    leave_rates: np.ndarray  # by the age reached at the valuation
    pay_growth: float
    timing: float  # the part of the year for which contributions earn
    fractions: Sequence[np.ndarray]  # of each year's due dates; the last holds from then on
    foresight: bool  # whether a valuation knows the coming year's contributions
    # Each of these three is by year, and the last holds from then on.
    exact_ages: Sequence[bool] = (False,)
    on_the_day: Sequence[bool] = (False,)
    delayed: Sequence[int] = (0,)  # instalments at the old level

    def dying(
        self, year: int, sex: np.ndarray, age: np.ndarray, part_age: np.ndarray
    ) -> np.ndarray:
        """The chance of that, for those who have these ages as a year begins."""
        mortality, when = self.mortality_of(year), np.array(self.first_year + year)
        rates = mortality.rates(sex, age, when)
        if not _of_year(self.exact_ages, year):
            return rates
        return rates + (mortality.rates(sex, age + 1, when) - rates) * part_age

    def rates(self, sex: np.ndarray, age: np.ndarray, year: np.ndarray) -> np.ndarray:
        """The same at whole ages, for many years at once."""
        rates = self.mortality[0].rates(sex, age, self.first_year + year)
        alike = groupby(enumerate(self.mortality), lambda one: (id(one[1].male), one[1].shift))
        for first, mortality in [next(years) for _, years in alike][1:]:
            later = mortality.rates(sex, age, self.first_year + year)
            rates = np.where(year >= first, later, rates)
        return rates

    def mortality_of(self, year: int) -> Mortality:
        return _of_year(self.mortality, year)

    @property
    def last_age(self) -> int:
        return max(mortality.last_age for mortality in self.mortality)

    def fractions_of(self, year: int) -> np.ndarray:
        return _of_year(self.fractions, year)


def _of_year(by_year: Sequence[Item], year: int) -> Item:
    return by_year[min(year, len(by_year) - 1)]


@dataclass(frozen=True)
class Timeline:
    """Model points laid out as the cells that the compiled code works on."""

    cells: Cells
    cell_of: np.ndarray  # [model point]
    cell_points: ModelPoints  # the first model point of each cell
    closing_points: ModelPoints  # all of them, with their heads after the last year
    # In a scheme that pays survivors:
    heirs: Sequence[PartnerLives] = ()  # the lives of each set of those cells
    cover_from: Mapping[int, Cover] = field(default_factory=dict)  # by the first year of its terms


class _YearNumbers(NamedTuple):
    """One year of the model points that are in the scheme then, named as in `Cells`."""

    heads: np.ndarray
    died: np.ndarray
    left: np.ndarray
    retired: np.ndarray
    staying: np.ndarray
    dying: np.ndarray
    employee: np.ndarray
    employer: np.ndarray
    pay: np.ndarray


class _Population:
    """Model points whose numbers move on, one year at a time."""

    def __init__(self, rule: Rule, points: ModelPoints, demography: Demography) -> None:
        self._rule = rule
        self._points = points
        self._demography = demography
        self._heads = points.heads.copy()
        self._active = points.active.copy()
        self.gone_by = points.pension_ends if rule.keeps_retirees else points.retires
        all_dead = np.maximum(demography.last_age + 1 - points.age, points.joins + 1)
        self._followed_until = np.minimum(np.minimum(self.gone_by, points.followed_until), all_dead)

    def present(self, t: int) -> np.ndarray:
        """The model points that are followed in year t."""
        return np.flatnonzero((self._points.joins <= t) & (t < self._followed_until))

    def as_points(self) -> ModelPoints:
        """The model points with the numbers that they have now."""
        return self._points.with_columns(heads=self._heads, active=self._active)

    def years_ahead(self, t: int, present: np.ndarray) -> float:
        """The most years for which all who are there as year t begins can still be members."""
        return float(self._heads[present] @ (self._followed_until[present] - t))

    def still_paying(self, t: int, present: np.ndarray) -> float:
        """After year t: that year's contributions of the members who are still active."""
        points = self._points
        working = t + 1 < np.minimum(points.retires[present], points.stops_paying[present])
        payers = self._heads[present] * self._active[present] * working
        paid = payers * points.contributions[present] * (1 + self._demography.pay_growth) ** t
        return math.fsum(paid[paid != 0])

    def live_through(self, t: int, present: np.ndarray) -> _YearNumbers:
        """Deaths come first. Of those who survive the year, some then leave or retire."""
        points = self._points
        demography = self._demography
        age = points.age[present] + t
        retires = points.retires[present]
        heads = self._heads[present]
        dying = demography.dying(t, points.sex[present], age, points.part_age[present])
        survivors = heads * (1 - dying)

        working = (t < retires) & (t < points.stops_paying[present])
        pay_level = np.where(working, (1 + demography.pay_growth) ** t * self._active[present], 0)

        by_age = demography.leave_rates[np.clip(age + 1, 0, AGES - 1)]
        leave_rate = np.where(t + 1 < retires, by_age * points.may_leave[present], 0)
        if self._rule.keeps_leavers:
            self._active[present] *= 1 - leave_rate  # they stay, as deferred members
            left = np.zeros(len(present))
        else:
            left = survivors * leave_rate
        if self._rule.keeps_retirees:
            retired = np.zeros(len(present))
        else:
            retired = np.where(t + 1 == retires, survivors, 0)
        staying = np.where(t + 1 < self.gone_by[present], survivors - left, 0)

        self._heads[points.joins <= t] = 0  # of those who are no longer followed
        self._heads[present] = staying
        return _YearNumbers(
            heads=heads,
            died=heads * dying,
            left=left,
            retired=retired,
            staying=staying,
            dying=dying,
            employee=points.employee[present] * pay_level,
            employer=points.employer[present] * pay_level,
            pay=points.pay[present] * pay_level,
        )


def timeline(rule: Rule, points: ModelPoints, demography: Demography, years: int) -> Timeline:
    """The cells for so many years, and for one more to which the last valuation looks."""
    own_keys = OWN_CELL + np.arange(len(points))
    cell_of, first = groups(np.where(points.cell_key == OWN_CELL, own_keys, points.cell_key))
    population = _Population(rule, points, demography)
    table = _YearNumbers(*(np.zeros((years + 1, len(first))) for _ in _YearNumbers._fields))
    live = []
    still_paying = np.zeros(years + 1)
    years_ahead = np.zeros(years + 1)
    for t in range(years + 1):
        if t == years:
            closing_points = population.as_points()
        present = population.present(t)
        years_ahead[t] = population.years_ahead(t, present)
        _enter(table, t, cell_of[present], population.live_through(t, present))
        still_paying[t] = population.still_paying(t, present)
        live.append(np.unique(cell_of[present]))

    # A cell of several ages retires bit by bit, which `retired` alone then says.
    last_retires = np.zeros(len(first), np.int64)
    np.maximum.at(last_retires, cell_of, points.retires)
    # Summed exactly, so that adding probes cannot move the last digit.
    paid_in = (table.employee + table.employer) * table.heads
    contributions = np.array([math.fsum(year[year != 0]) for year in paid_in])
    foreseen = np.append(contributions[1:], 0.0)
    cell_points = points[first]
    cells = Cells(
        age=cell_points.age,
        service=cell_points.service,
        start=last_retires,
        end=population.gone_by[first],
        linear=cell_points.linear,
        final_pay=table.pay * final_pay_factor(demography.pay_growth),
        contributions=contributions,
        timing=np.full(years + 1, demography.timing),
        fractions=np.array([demography.fractions_of(t) for t in range(years + 1)]),
        assumed=np.zeros(years + 2, np.int64),
        quoted=np.zeros(years + 2, np.int64),
        live=np.concatenate(live),
        live_from=np.cumsum([0, *map(len, live)]),
        expected_contributions=foreseen if demography.foresight else still_paying,
        remnant=_remnant(years_ahead, contributions),
        part_age=cell_points.part_age,
        part_service=cell_points.part_service,
        early=cell_points.early,
        on_the_day=np.array([_of_year(demography.on_the_day, t) for t in range(years + 2)]),
        delayed=np.array([_of_year(demography.delayed, t) for t in range(years + 2)], np.int64),
        first_heir=len(first),
        widowing=np.zeros(table.heads.shape),
        **table._asdict(),
    )
    return Timeline(cells, cell_of, cell_points, closing_points)


def contributions_received(cells: Cells) -> np.ndarray:
    """[year] `Cells.contributions`, less those that stop with a settlement within the year."""
    years = np.arange(len(cells.heads))[:, None]
    rest = cells.early * (years + 1 == cells.start)
    stopped = (cells.died + cells.left) * (1 + rest) / 2
    stopped += cells.retired * cells.early + cells.staying * rest
    unpaid = (stopped * (cells.employee + cells.employer)).sum(axis=1)
    return cells.contributions - unpaid * cells.on_the_day[: len(unpaid)]


def _remnant(ahead: np.ndarray, contributions: np.ndarray) -> np.ndarray:
    """[year] `Cells.remnant`, from the members' years to come and their contributions."""
    return (ahead < _REMNANT * np.maximum.accumulate(ahead)) & (contributions == 0)


def _enter(table: _YearNumbers, t: int, cell: np.ndarray, year: _YearNumbers) -> None:
    """Fill in year t of the table by [year, cell], from the model points of these cells."""
    cells = table.heads.shape[1]
    # Numbers of people add up.
    table.heads[t] = np.bincount(cell, year.heads, cells)
    table.died[t] = np.bincount(cell, year.died, cells)
    table.left[t] = np.bincount(cell, year.left, cells)
    table.retired[t] = np.bincount(cell, year.retired, cells)
    table.staying[t] = np.bincount(cell, year.staying, cells)
    # For what is given by the head, one of a cell's model points stands for all.
    table.dying[t, cell] = year.dying
    table.employee[t, cell] = year.employee
    table.employer[t, cell] = year.employer
    table.pay[t, cell] = year.pay


def final_pay_factor(pay_growth: float) -> float:
    """The mean pay of the last years, for each 1 of the very last."""
    return float(np.mean((1 + pay_growth) ** -np.arange(FINAL_PAY_YEARS, dtype=float)))
