"""Settling single members on terms that a valuation has declared, without valuing the scheme.

A rule says four things: how rights pass through a year whose rates are known, what they are worth,
how they are reduced, and what money buys. Leaving, dying, retiring and a corrected benefit are
composed from those here, once for all rules.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Protocol, TypeVar, cast

import numpy as np

from policies.actuarial.cents import round_to_minor
from policies.holdings import Holding
from policies.rule import Rule
from policies.year import Basis, Declared, Flows, Holdings, Members, Movements, Settled

OwnRule = TypeVar("OwnRule", bound=Rule)

_TRIAL_AWARD = 1e12  # so large that rounding what it buys cannot move the price


@dataclass(frozen=True, kw_only=True)
class Rights:
    """What some members hold. Money is in minor units, and is rounded once they are settled."""

    retired: np.ndarray  # draws a pension from the scheme
    finished: np.ndarray  # has drawn the last payment of a pension for a fixed term
    value: np.ndarray  # what the scheme holds for them
    uninvested: np.ndarray  # beside that: money that has yet to buy pension
    worker: np.ndarray
    floor: np.ndarray
    pension: np.ndarray  # payable in the coming year
    lump_sum: np.ndarray  # due on its first day
    holdings: Holdings  # `Holding.BUILT_UP`, and the rule's own

    def held(self, name: str) -> np.ndarray:
        """One of the holdings, or zeros if no valuation has stored it yet."""
        return self.holdings[name] if name in self.holdings else np.zeros(len(self.value))

    def changed(self, holdings: Holdings | None = None, **fields: np.ndarray) -> "Rights":
        """A copy with some fields, and some of the holdings, set anew."""
        return replace(self, holdings={**self.holdings, **(holdings or {})}, **fields)

    def take(self, which: np.ndarray) -> "Rights":
        """Some members'."""
        holdings = {name: figures[which] for name, figures in self.holdings.items()}
        return Rights(holdings=holdings, **{name: getattr(self, name)[which] for name in _ARRAYS})

    def with_some(self, places: np.ndarray, theirs: "Rights") -> "Rights":
        """A copy in which some members have other rights."""

        def put(everyones: np.ndarray, some: np.ndarray) -> np.ndarray:
            merged = everyones.astype(np.result_type(everyones, some))
            merged[places] = some
            return merged

        holdings = {name: put(self.held(name), some) for name, some in theirs.holdings.items()}
        arrays = {name: put(getattr(self, name), getattr(theirs, name)) for name in _ARRAYS}
        return self.changed(holdings, **arrays)

    def scaled(self, kept: np.ndarray) -> "Rights":
        """With that share of each account. Its own holdings are for the rule to scale."""
        delayed = {}
        if Holding.DELAYED in self.holdings:
            delayed[Holding.DELAYED.value] = round_to_minor(self.held(Holding.DELAYED) * kept)
        return self.changed(
            delayed,
            value=self.value * kept,
            uninvested=self.uninvested * kept,
            worker=round_to_minor(self.worker * kept),
            floor=round_to_minor(self.floor * kept),
        )


_ARRAYS = [one.name for one in fields(Rights) if one.name != "holdings"]


@dataclass(frozen=True, kw_only=True)
class DeclaredTerms:
    """What a valuation went by and decided, and the members who are to be settled on it."""

    basis: Basis
    members: Members
    movements: Movements
    assumptions: Any  # the rule's own `Assumptions`
    curve: np.ndarray | None
    declared: Declared  # by that valuation
    working: Mapping[str, Any]  # the figures of its working, by key

    # A `PartYear` overrides these four, so that `worth`, `reduce` and `award` serve for any day.

    def pension_starts(self, retired: np.ndarray) -> np.ndarray:
        """The years from that valuation until each one's pension starts."""
        return self.members.pension_starts(retired)

    def older_at_the_start(self, retired: np.ndarray) -> np.ndarray:
        """The years that each one's age will have gained by then."""
        return self.members.older_at_the_start(retired)

    @property
    def growth(self) -> np.ndarray | float:
        """What 1 in the fund at that valuation has become."""
        return 1.0

    def priced_by(self, rule: OwnRule) -> OwnRule:
        """The rule with the keys that held at that valuation."""
        return rule


@dataclass(frozen=True, kw_only=True)
class PastYear(DeclaredTerms):
    """A closed year, and what these members did in it by today's news. See `Year`."""

    earlier_declared: Declared  # by the valuation before
    assets: int
    flows: Mapping[str, int]  # what each added to the whole scheme's liabilities
    fund_return: float
    credited: float | None  # these two are rates, as the valuation's `Outcome` gave them
    adjustment: float | None
    employee: Flows
    contributions: Flows  # money that came late has a fraction of 0
    pensions: Flows
    pay: np.ndarray
    served: np.ndarray
    paid_for_other_years: np.ndarray
    transfers_in: Flows
    settled: Settled


class Settles(Protocol):
    """For late news, refunds of closed years and `cdc adjust`. None may change its arguments."""

    def carry(self, rights: Rights, year: PastYear) -> Rights:
        """Take rights through a year as its valuation would have, short of settling anyone."""

    def worth(self, rights: Rights, terms: DeclaredTerms) -> np.ndarray:
        """What each gets for all their rights, if they leave or retire as `movements` say."""

    def reduce(self, rights: Rights, share: np.ndarray, terms: DeclaredTerms) -> Rights:
        """Take away a share of each member's rights, from 0 to 1."""

    def award(self, rights: Rights, money: np.ndarray, terms: DeclaredTerms) -> Rights:
        """Add what money buys, in proportion to it, and state the pension and what is built up.

        It is always called last, with 0 for those who get nothing.
        """


def settling(rule: Rule) -> Settles | None:
    """The rule, if it can settle single members.

    A subclass that values a year in its own way does not inherit that: the year that `carry` goes
    through would be another rule's.
    """
    if not all(hasattr(rule, name) for name in ("carry", "worth", "reduce", "award")):
        return None
    nearest = next(vars(one) for one in type(rule).__mro__ if {"value", "carry"} & vars(one).keys())
    return cast(Settles, rule) if "carry" in nearest else None


def close_year(rule: Settles, holds_pensions: bool, rights: Rights, year: PastYear) -> Rights:
    """One year for these members: carry their rights, and settle those who leave or retire."""
    moves = year.movements
    rights = rule.carry(rights, year)
    leaving = moves.leaving | rights.finished
    converting = moves.retiring & ~leaving
    if holds_pensions:  # they hold their pension already, unless it is to start early
        converting &= year.members.years_to_pension(moves.was_retired) > 0

    worth = rule.worth(rights, year)
    to_invest = np.where(converting, worth, rights.uninvested) * ~leaving
    rights = rule.reduce(rights, (leaving | converting).astype(float), year).changed(
        retired=moves.retired & ~leaving,
        uninvested=np.zeros(len(worth)),
        lump_sum=round_to_minor(worth) * leaving,
    )
    return rule.award(rights, to_invest, year)


def correct_benefit(
    rule: Settles,
    rights: Rights,
    capital: np.ndarray,
    pension: np.ndarray,
    gone: np.ndarray,
    terms: DeclaredTerms,
) -> Rights:
    """Raise or lower capital and yearly pensions. Whoever has `gone` is paid the capital."""
    rights = rights.changed(lump_sum=rights.lump_sum + capital * gone)
    capital, pension = capital * ~gone, pension * ~gone
    # A cut is a share of what is held, so that it can leave nothing negative.
    cut = _share(-capital, rights.value) + _share(-pension, rights.held(Holding.BUILT_UP))
    money = np.maximum(capital, 0) + cost_of(rule, rights, np.maximum(pension, 0), terms)
    return rule.award(rule.reduce(rights, np.minimum(cut, 1.0), terms), money, terms)


def reprice(rule: Settles, rights: Rights, which: np.ndarray, terms: DeclaredTerms) -> Rights:
    """The same level pension, valued afresh: for members whose age turns out to be another."""
    money = cost_of(rule, rights, rights.held(Holding.BUILT_UP) * which, terms)
    return rule.award(rule.reduce(rights, which.astype(float), terms), money, terms)


def taken_on_retiring(rights: Rights, terms: DeclaredTerms) -> np.ndarray:
    """The year's lump sums of those who retire in it, under a rule that pays no pensions."""
    earlier = terms.settled.on_retiring if isinstance(terms, PastYear) else 0
    return rights.lump_sum * terms.movements.retiring + earlier


def _share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.divide(part, whole, out=np.zeros(len(part)), where=(part > 0) & (whole > 0))


def cost_of(rule: Settles, rights: Rights, pension: np.ndarray, terms: DeclaredTerms) -> np.ndarray:
    """What a yearly pension costs, found from what a trial sum buys."""
    if not pension.any():
        return np.zeros(len(pension))
    nothing = rule.reduce(rights, np.ones(len(pension)), terms)
    bought = rule.award(nothing, _TRIAL_AWARD * (pension > 0), terms).held(Holding.BUILT_UP)
    return _TRIAL_AWARD * _share(pension, bought)
