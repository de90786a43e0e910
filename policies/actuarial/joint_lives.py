"""A pension that is paid to one life after another has ended. The two are independent."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from policies.actuarial.annuities import first_prices, survival, year_prices
from policies.actuarial.lookups import Corner, Lookup
from policies.actuarial.mortality import AGES
from policies.formula import Number, formula

_HORIZONS = np.arange(AGES)


@formula
def survivor_chances(
    dead: Number, dying: Number, partner_alive: Number, partner_dying: Number, m: int
) -> tuple[Number, Number]:
    """The chance that a survivor draws a pension as a year begins, and its fall within the year.

    They stand where a single life has its chances of being alive and of dying. The arguments are
    the chances that the member is dead already, that they die in the year, and so on.
    """
    # Each life's deaths are even over the year, so the product has a square in it. It is replaced
    # by the line that gives the same sum over the m instalments.
    both_dying = dying * partner_dying * (2 * m - 1) / (3 * m)
    return dead * partner_alive, dead * partner_dying - dying * partner_alive + both_dying


class Chances(NamedTuple):
    """[kind of couple, horizon] See `survivor_chances`."""

    drawing: np.ndarray
    falling: np.ndarray

    def prices(self, log_prices: np.ndarray, m: int) -> np.ndarray:
        """Today's value of 1 paid over each coming year to the survivor, if there is one."""
        whole, saved = year_prices(log_prices[:-1], log_prices[1:], m)
        return self.drawing * whole - self.falling * saved

    def first_instalments(self, log_prices: np.ndarray, m: int, count: int) -> np.ndarray:
        """The part of that which is in the first `count` instalments of each year."""
        whole, saved = first_prices(log_prices[:-1], log_prices[1:], m, count)
        return self.drawing * whole - self.falling * saved


class _Life(NamedTuple):
    """[kind of couple, horizon] Chances as seen from today."""

    alive: np.ndarray  # as that year begins
    dying: np.ndarray  # within it

    @classmethod
    def of(cls, q: np.ndarray, rows: np.ndarray) -> Self:
        alive = survival(q)
        return cls(alive[rows], (alive * q)[rows])


@dataclass(frozen=True)
class Couples:
    """The kinds of couple among some members: by the two lives, and by when the pension starts.

    However many members there are, there are only some thousands of kinds to price.
    """

    members: Lookup  # where each lies between the kinds, weighted by their chance of a partner
    start: np.ndarray  # [kind] a horizon
    m: int  # instalments a year
    _member: _Life
    _partner: _Life

    @classmethod
    def of(
        cls, members: Lookup, partners: Lookup, chance: np.ndarray, q: np.ndarray, m: int
    ) -> Self:
        """`q` is by [life, horizon]. `partners` stand at horizon 0."""
        pairs = [(own, other) for own in members.corners for other in partners.corners]
        places, own = _numbered([corner.place for corner, _ in pairs])
        lives = [corner.place // AGES * (chance > 0) for _, corner in pairs]
        keys, kind = _numbered([one * len(q) + life for one, life in zip(own, lives, strict=True)])
        weights = (first.weight * second.weight * chance for first, second in pairs)
        life, start = np.divmod(places[keys // len(q)], AGES)
        corners = list(map(Corner, kind, weights))
        return cls(Lookup(corners), start, m, _Life.of(q, life), _Life.of(q, keys % len(q)))

    def totals(self, amounts: np.ndarray) -> np.ndarray:
        """[kind, 1] Members' amounts, added up as far as they have a partner."""
        return self.members.totals(amounts, (len(self.start), 1))

    def at_the_start(self, table: np.ndarray) -> np.ndarray:
        """[kind] From a table by [kind, horizon]."""
        return table[np.arange(len(table)), self.start]

    @property
    def member_reaches_it(self) -> np.ndarray:
        """[kind] The chance that the member lives to the start."""
        return self.at_the_start(self._member.alive)

    @property
    def both_reach_it(self) -> np.ndarray:
        return self.member_reaches_it * self.at_the_start(self._partner.alive)

    def after_the_start(self) -> Chances:
        """For a member who dies as a pensioner."""
        dead = (self.member_reaches_it[:, None] - self._member.alive) * ~self._is_before
        dying = self._member.dying * ~self._is_before
        return Chances(*survivor_chances(dead, dying, *self._partner, self.m))

    def before_the_start(self) -> Chances:
        """For one who dies earlier."""
        dead = 1 - np.maximum(self._member.alive, self.member_reaches_it[:, None])
        dying = self._member.dying * self._is_before
        return Chances(*survivor_chances(dead, dying, *self._partner, self.m))

    def widowed_before_the_start(self) -> np.ndarray:
        """[kind] The chance that the member dies earlier, and the partner outlives that year."""
        outliving = self._partner.alive - self._partner.dying
        return np.cumsum(self._member.dying * self._is_before * outliving, axis=1)[:, -1]

    @property
    def _is_before(self) -> np.ndarray:
        return self.start[:, None] > _HORIZONS


def over_all_horizons(values: np.ndarray) -> np.ndarray:
    """[kind] The sum of each row, added in an order that is the same on every machine."""
    return np.cumsum(values, axis=1)[:, -1]


def given(values: np.ndarray, chance: np.ndarray) -> np.ndarray:
    """Values that allow for a chance, if it is taken as certain."""
    return np.divide(values, chance, out=np.zeros(values.shape), where=chance > 0)


def _numbered(columns: list[np.ndarray]) -> tuple[np.ndarray, list[np.ndarray]]:
    """The distinct values of some columns, and each one's place among them. This sorts nothing."""
    occurs = np.zeros(max(int(column.max(initial=0)) for column in columns) + 1, bool)
    for column in columns:
        occurs[column] = True
    place = np.cumsum(occurs) - 1
    return np.flatnonzero(occurs), [place[column] for column in columns]
