"""Model points, laid out by year as the cells that the compiled code works on."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ledger.rows import groups
from policies.kernel import FINAL_PAY_YEARS, Cells
from policies.kernel_partners import Cover, PartnerLives
from policies.rule import Rule
from projection.population.demography import Demography, in_years
from projection.population.following import Followed, follow, gone_by
from projection.population.model_points import OWN_CELL, ModelPoints

_REMNANT = 0.01  # of the years of membership that lay ahead when the scheme was largest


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


def timeline(rule: Rule, points: ModelPoints, demography: Demography, years: int) -> Timeline:
    """The cells for so many years, and for one more to which the last valuation looks."""
    own_keys = OWN_CELL + np.arange(len(points))
    cell_of, first = groups(np.where(points.cell_key == OWN_CELL, own_keys, points.cell_key))
    rows = follow(rule, points, demography, years + 1)
    shape = (years + 1, len(first))
    place = rows.year * len(first) + cell_of[rows.point]

    def added_up(people: np.ndarray) -> np.ndarray:
        return np.bincount(place, people, math.prod(shape)).astype(float, copy=False).reshape(shape)

    def by_the_head(values: np.ndarray) -> np.ndarray:
        """One of a cell's model points stands for all."""
        table = np.zeros(math.prod(shape), values.dtype)
        table[place] = values
        return table.reshape(shape)

    heads = added_up(rows.heads)
    employee = by_the_head(points.employee[rows.point] * rows.pay_level)
    employer = by_the_head(points.employer[rows.point] * rows.pay_level)
    pay = by_the_head(points.pay[rows.point] * rows.pay_level)
    is_live = by_the_head(np.ones(len(place), bool))
    # Summed exactly, so that adding probes cannot move the last digit.
    paid_in = (employee + employer) * heads
    contributions = np.array([math.fsum(year[year != 0].tolist()) for year in paid_in])
    expected = np.append(contributions[1:], 0.0)
    if not demography.foresight:
        expected = _still_paying(points, rows, demography.pay_growth, years + 1)
    # A cell of several ages retires bit by bit, which `retired` alone then says.
    last_retires = np.zeros(len(first), np.int64)
    np.maximum.at(last_retires, cell_of, points.retires)
    cell_points = points[first]
    cells = Cells(
        age=cell_points.age,
        service=cell_points.service,
        start=last_retires,
        end=gone_by(rule, cell_points),
        linear=cell_points.linear,
        heads=heads,
        died=added_up(rows.died),
        left=added_up(rows.left),
        retired=added_up(rows.retired),
        staying=added_up(rows.staying),
        dying=by_the_head(rows.dying),
        employee=employee,
        employer=employer,
        pay=pay,
        final_pay=pay * final_pay_factor(demography.pay_growth),
        contributions=contributions,
        timing=np.full(years + 1, demography.timing),
        fractions=np.array([demography.fractions_of(t) for t in range(years + 1)]),
        assumed=np.zeros(years + 2, np.int64),
        quoted=np.zeros(years + 2, np.int64),
        live=np.flatnonzero(is_live) % max(len(first), 1),
        live_from=np.append(0, np.cumsum(is_live.sum(axis=1))),
        expected_contributions=expected,
        remnant=_remnant(rows, contributions),
        part_age=cell_points.part_age,
        part_service=cell_points.part_service,
        early=cell_points.early,
        on_the_day=in_years(demography.on_the_day, np.arange(years + 2)),
        delayed=in_years(demography.delayed, np.arange(years + 2)).astype(np.int64),
        first_heir=len(first),
        widowing=np.zeros(shape),
        followed_until=(is_live * np.arange(1, years + 2)[:, None]).max(axis=0),
    )
    return Timeline(cells, cell_of, cell_points, _after(points, rows, years))


def _after(points: ModelPoints, rows: Followed, years: int) -> ModelPoints:
    """With their numbers after so many years. Those who are no longer followed have no heads."""
    heads = np.where((points.joins < years) & (years > 0), 0.0, points.heads)
    last = rows.year == years - 1
    heads[rows.point[last]] = rows.staying[last]
    active = points.active.copy()
    np.minimum.at(active, rows.point[rows.year < years], rows.active[rows.year < years])
    return points.with_columns(heads=heads, active=active)


def _still_paying(points: ModelPoints, rows: Followed, pay_growth: float, years: int) -> np.ndarray:
    """[year] That year's contributions of the members who are still active after it."""
    working = rows.year + 1 < np.minimum(points.retires, points.stops_paying)[rows.point]
    paid = rows.staying * rows.active * working * points.contributions[rows.point]
    return np.bincount(rows.year, paid, years) * (1 + pay_growth) ** np.arange(years, dtype=float)


def contributions_received(cells: Cells) -> np.ndarray:
    """[year] `Cells.contributions`, less those that stop with a settlement within the year."""
    years = np.arange(len(cells.heads))[:, None]
    rest = cells.early * (years + 1 == cells.start)
    stopped = (cells.died + cells.left) * (1 + rest) / 2
    stopped += cells.retired * cells.early + cells.staying * rest
    unpaid = (stopped * (cells.employee + cells.employer)).sum(axis=1)
    return cells.contributions - unpaid * cells.on_the_day[: len(unpaid)]


def _remnant(rows: Followed, contributions: np.ndarray) -> np.ndarray:
    """[year] `Cells.remnant`, from the members' years to come and their contributions."""
    ahead = np.bincount(rows.year, rows.heads * rows.years_ahead, len(contributions))
    return (ahead < _REMNANT * np.maximum.accumulate(ahead)) & (contributions == 0)


def final_pay_factor(pay_growth: float) -> float:
    """The mean pay of the last years, for each 1 of the very last."""
    return float(np.mean((1 + pay_growth) ** -np.arange(FINAL_PAY_YEARS, dtype=float)))
