"""Model points: each stands for some members who are alike, and has their average figures.

A *probe* is a model point with no heads, or next to none. It is carried along to see what such a
member would get, and changes nothing for the others.
"""

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from ledger.rows import groups
from policies.rule import Rule

FAR_FUTURE = 10_000  # a time that no projection reaches
OWN_CELL = 10_000  # the `cell_key` of a model point that shares its cell with no other
# Heads at which a probe has flows of its own to measure, and still moves nothing else.
NEGLIGIBLE_HEADS = 1e-13
_A_LITTLE = 1e-6  # money, as the weight of those who hold nothing
LONG_SERVICE = 99  # years: a probe with these is vested under any rule


@dataclass(frozen=True)
class ModelPoints:
    """A table with a row for each model point. `[]` picks rows, and `+` joins two tables.

    Times count from the projection's start. Money is for each head, at time 0 or at time 0's level
    of pay.
    """

    age: np.ndarray  # at time 0, which may be before their birth
    part_age: np.ndarray  # beyond that, if the scheme goes by birthdays
    sex: np.ndarray
    service: np.ndarray  # at time 0
    part_service: np.ndarray  # beyond those whole years, if the scheme settles on the day
    joins: np.ndarray  # the year on whose first day they join
    retires: np.ndarray  # the valuation at which they do; 0 for pensioners
    early: np.ndarray  # the years by which their birthday comes before that, if they retire on it
    pension_ends: np.ndarray  # the valuation by which a pension for a fixed term is over
    followed_until: np.ndarray  # the valuation after which they need not be followed
    stops_paying: np.ndarray  # the year from which they pay nothing
    cell_key: np.ndarray  # model points with the same key have the same figures, and share a cell
    heads: np.ndarray
    active: np.ndarray  # the share who pay in
    may_leave: np.ndarray
    linear: np.ndarray  # to be given no protection, so that their results can be scaled
    employee: np.ndarray  # a year's contributions
    employer: np.ndarray
    pay: np.ndarray
    value: np.ndarray
    pension: np.ndarray
    delayed: np.ndarray  # see `State`
    held: np.ndarray  # [model point, slot] the rule's own figures
    is_survivor: np.ndarray  # whether their pension was left to them
    # Shares of them, by their pensions. All others leave no pension.
    unrecorded: np.ndarray  # for whom a partner is assumed
    partners: np.ndarray  # [model point, kind of life] on record. Without any, it has no columns.
    partner_stays: np.ndarray  # for a probe that is to be priced with today's partner in every year

    def __len__(self) -> int:
        return len(self.age)

    def __getitem__(self, rows: np.ndarray) -> "ModelPoints":
        return ModelPoints(**{name: getattr(self, name)[rows] for name in _COLUMNS})

    def __add__(self, other: "ModelPoints") -> "ModelPoints":
        lives = max(self.partners.shape[1], other.partners.shape[1])
        both = [one._with_columns_for(lives) for one in (self, other)]
        columns = {name: np.concatenate([getattr(one, name) for one in both]) for name in _COLUMNS}
        return ModelPoints(**columns)

    def _with_columns_for(self, lives: int) -> "ModelPoints":
        if self.partners.shape[1] == lives:
            return self
        return replace(self, partners=np.zeros((len(self), lives)))

    def with_columns(self, **columns: ArrayLike) -> "ModelPoints":
        """A copy with these columns replaced. A single value fills its column."""
        filled = {}
        for name, values in columns.items():
            old = getattr(self, name)
            shape = (len(old), np.shape(values)[-1]) if name == "partners" else old.shape
            filled[name] = np.broadcast_to(values, shape).astype(old.dtype)
        return replace(self, **filled)

    def with_term(self, years: int, which: np.ndarray) -> "ModelPoints":
        """A copy in which some pensions, none of which has begun, last for so many years."""
        ends = self.retires + years - (self.early == 1)
        return self.with_columns(pension_ends=np.where(which, ends, self.pension_ends))

    def as_survivors(self) -> "ModelPoints":
        """A copy for their partners once widowed, of whom there are none yet."""
        money = ("employee", "employer", "pay", "value", "pension", "delayed", "held")
        nothing = dict.fromkeys((*money, "heads", "active", "early", "unrecorded"), 0)
        return self.with_columns(is_survivor=True, partners=[], **nothing)

    @property
    def contributions(self) -> np.ndarray:
        return self.employee + self.employer


_COLUMNS = tuple(column.name for column in fields(ModelPoints))


def new_points(rule: Rule, age: np.ndarray, **columns: ArrayLike) -> ModelPoints:
    """Model points of these ages. Unless `columns` say more, they are active and hold nothing."""
    count = len(age)

    def whole(value: int) -> np.ndarray:
        return np.full(count, value, np.int64)

    blank = ModelPoints(
        age=whole(0),
        part_age=np.zeros(count),
        sex=whole(0),
        service=whole(0),
        part_service=np.zeros(count),
        joins=whole(0),
        retires=whole(0),
        early=np.zeros(count),
        pension_ends=whole(FAR_FUTURE),
        followed_until=whole(FAR_FUTURE),
        stops_paying=whole(FAR_FUTURE),
        cell_key=whole(OWN_CELL),
        heads=np.zeros(count),
        active=np.ones(count),
        may_leave=np.zeros(count),
        linear=np.zeros(count),
        employee=np.zeros(count),
        employer=np.zeros(count),
        pay=np.zeros(count),
        value=np.zeros(count),
        pension=np.zeros(count),
        delayed=np.zeros(count),
        held=np.zeros((count, rule.slots())),
        is_survivor=np.zeros(count, bool),
        unrecorded=np.zeros(count),
        partners=np.zeros((count, 0)),
        partner_stays=np.zeros(count, bool),
    )
    points = blank.with_columns(age=age, **columns)
    if rule.pension_years and "pension_ends" not in columns:
        return points.with_columns(pension_ends=points.retires + rule.pension_years)
    return points


def pension_ends(
    rule: Rule, retires: np.ndarray, retired: np.ndarray, payments_left: np.ndarray
) -> ArrayLike:
    """That column for members of the books, some of whom have drawn a part of their pension."""
    if not rule.pension_years:
        return FAR_FUTURE
    return np.where(retired, payments_left, retires + rule.pension_years)


def pooled(points: ModelPoints, *keys: np.ndarray) -> ModelPoints:
    """One model point for each value of the keys, with average money.

    What cannot be averaged is taken from the part with the most heads.
    """
    order = np.argsort(-points.heads, kind="stable")
    points = points[order]
    pool, largest = groups(*(key[order] for key in keys))
    pools = len(largest)

    def mean(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        # Transposed, so that the weights also fit a column with slots.
        sums = np.zeros((pools, *values.shape[1:]))
        np.add.at(sums, pool, (values.T * weights).T)
        return (sums.T / np.maximum(np.bincount(pool, weights, pools), 1e-300)).T

    heads = points.heads
    payers = points.heads * points.active
    by_value = heads * (points.value + _A_LITTLE)
    retiring_together = by_value * (points.retires == points.retires[largest][pool])
    pensions = points.held.sum(axis=1)
    by_pension = heads * (np.where(pensions > 0, pensions, points.value) + _A_LITTLE)
    return points[largest].with_columns(
        heads=np.bincount(pool, heads, pools),
        active=mean(points.active, heads),
        part_age=mean(points.part_age, retiring_together),
        early=mean(points.early, retiring_together),
        delayed=mean(points.delayed, heads),
        value=mean(points.value, heads),
        pension=mean(points.pension, heads),
        held=mean(points.held, heads),
        employee=mean(points.employee, payers),
        employer=mean(points.employer, payers),
        pay=mean(points.pay, payers),
        unrecorded=mean(points.unrecorded, by_pension),
        partners=mean(points.partners, by_pension),
    )
