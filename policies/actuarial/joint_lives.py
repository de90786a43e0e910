"""A pension that is paid to one life after another has ended. The two are independent."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from policies.actuarial.annuities import first_prices, survival, year_prices
from policies.actuarial.lookups import Corner, Lookup
from policies.actuarial.mortality import AGES
from policies.formula import Number, formula

_HORIZONS = np.arange(AGES)
_KINDS_AT_A_TIME = 100  # so that their tables stay in the processor's cache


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


class Deaths(NamedTuple):
    """[member's life, horizon] The chance of a death that leaves a pension."""

    earlier: np.ndarray  # than that year
    within: np.ndarray


class Prices(NamedTuple):
    """[partner's life, horizon] Today's value of 1 paid over that year to a survivor."""

    if_earlier: np.ndarray  # for each of `Deaths`
    if_within: np.ndarray

    def times(self, factors: np.ndarray | float) -> "Prices":
        """One factor, or one for each horizon."""
        return Prices(self.if_earlier * factors, self.if_within * factors)

    def plus(self, other: "Prices") -> "Prices":
        return Prices(self.if_earlier + other.if_earlier, self.if_within + other.if_within)


class _Lives(NamedTuple):
    """One side of all couples. Chances are by [life, horizon], as seen from today."""

    of_kind: np.ndarray  # [kind of couple] its life here
    alive: np.ndarray  # as that year begins
    dying: np.ndarray  # within it

    @classmethod
    def of(cls, of_kind: np.ndarray, q: np.ndarray) -> Self:
        alive = survival(q)
        return cls(of_kind, alive, alive * q)


@dataclass(frozen=True)
class Couples:
    """The kinds of couple among some members: by the two lives, and by when the pension starts.

    However many members there are, there are only some tens of thousands of kinds. Each pairs one
    of a few hundred members' lives, with its start, and one of as many partners'.
    """

    members: Lookup  # where each lies between the kinds, weighted by their chance of a partner
    m: int  # instalments a year
    _start: np.ndarray  # [member's life] a horizon
    _member: _Lives
    _partner: _Lives

    @classmethod
    def of(
        cls, members: Lookup, partners: Lookup, chance: np.ndarray, q: np.ndarray, m: int
    ) -> Self:
        """`q` is by [life, horizon]. `partners` stand at horizon 0."""
        places, own = _numbered([corner.place for corner in members.corners])
        rows, other = _numbered([one.place // AGES * (chance > 0) for one in partners.corners])
        keys, kinds = _numbered([one * len(rows) + two for one in own for two in other])
        weights = (
            one.weight * two.weight * chance for one in members.corners for two in partners.corners
        )
        life, start = np.divmod(places, AGES)
        member, partner = np.divmod(keys, max(len(rows), 1))
        lives = _Lives.of(member, q[life]), _Lives.of(partner, q[rows])
        return cls(Lookup(list(map(Corner, kinds, weights))), m, start, *lives)

    @property
    def start(self) -> np.ndarray:
        """[kind] The horizon at which the member's pension starts."""
        return self._start[self._member.of_kind]

    @property
    def both_reach_it(self) -> np.ndarray:
        """[kind] The chance that they live to the start."""
        partner = self._partner.alive[self._partner.of_kind, self.start]
        return self._reaching[self._member.of_kind, 0] * partner

    def after_the_start(self, *, is_sure_to_reach_it: bool = False) -> Deaths:
        """As a pensioner."""
        chances = self._reaching - self._member.alive, self._member.dying
        reaching = self._reaching if is_sure_to_reach_it else np.ones(1)
        return Deaths(*(given(one * ~self._is_before, reaching) for one in chances))

    def before_the_start(self) -> Deaths:
        earlier = 1 - np.maximum(self._member.alive, self._reaching)
        return Deaths(earlier, self._member.dying * self._is_before)

    def at_any_time(self) -> Deaths:
        return Deaths(1 - self._member.alive, self._member.dying)

    def widowed_before_the_start(self) -> np.ndarray:
        """[kind] The chance that the member dies earlier, and the partner outlives that year."""
        outliving = self._partner.alive - self._partner.dying
        return self.values(self.before_the_start(), Prices(outliving * 0, outliving))

    def prices(self, log_prices: np.ndarray, first: int | None = None) -> Prices:
        """Of each year's instalments, or of only so many of its first."""
        ends = log_prices[:-1], log_prices[1:], self.m
        whole, saved = year_prices(*ends) if first is None else first_prices(*ends, first)
        partner = self._partner.alive, self._partner.dying
        chances = (survivor_chances(*death, *partner, self.m) for death in ((1, 0), (0, 1)))
        return Prices(*(drawing * whole - falling * saved for drawing, falling in chances))

    # Sums are taken with `cumsum`, whose order is the same on every machine.

    def values(self, deaths: Deaths, prices: Prices) -> np.ndarray:
        """[kind] Over all horizons."""
        values = np.zeros(len(self._member.of_kind))
        for kinds, table in self._tables(deaths, prices):
            values[kinds] = np.cumsum(table, axis=1)[:, -1]
        return values

    def by_horizon(self, deaths: Deaths, prices: Prices, amounts: np.ndarray) -> np.ndarray:
        """[horizon] For all members, who have such amounts of pension."""
        totals, values = self.totals(amounts), np.zeros(AGES)
        for kinds, table in self._tables(deaths, prices):
            values += np.cumsum(table * totals[kinds, None], axis=0)[-1]
        return values

    def totals(self, amounts: np.ndarray) -> np.ndarray:
        """[kind] Members' amounts, added up as far as they have a partner."""
        return self.members.totals(amounts, (len(self._member.of_kind), 1)).ravel()

    def _tables(self, deaths: Deaths, prices: Prices) -> Iterator[tuple[slice, np.ndarray]]:
        """Values by [kind, horizon], for a few kinds at a time."""
        for first in range(0, len(self._member.of_kind), _KINDS_AT_A_TIME):
            kinds = slice(first, first + _KINDS_AT_A_TIME)
            member, partner = self._member.of_kind[kinds], self._partner.of_kind[kinds]
            earlier = deaths.earlier[member] * prices.if_earlier[partner]
            yield kinds, earlier + deaths.within[member] * prices.if_within[partner]

    @property
    def _reaching(self) -> np.ndarray:
        """[member's life, 1] The chance of living to the start."""
        return np.take_along_axis(self._member.alive, self._start[:, None], axis=1)

    @property
    def _is_before(self) -> np.ndarray:
        return self._start[:, None] > _HORIZONS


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
