"""Settling members on any day: a valuation of a few of them, on the last one's terms.

A rule adds two things to those of `policies.settling`: the return that it expects, and how rights
pass through a part of a year. Every kind of settlement is composed from them here.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol, cast

import numpy as np

from policies.actuarial.cents import round_to_minor
from policies.rule import Rule
from policies.settling import DeclaredTerms, OwnRule, Rights, Settles, settling
from policies.year import Flows

_LESS_THAN_A_DAY = 1e-6  # in years


@dataclass(frozen=True)
class InterimReturn:
    """What the fund is taken to have earned for each member, from the last valuation to their day.

    Within a scheme year it earns evenly, as at a valuation. There is more than one such year only
    while a valuation is awaited.
    """

    log_rates: np.ndarray  # [year, member] yearly
    until: np.ndarray  # [member] the years from the valuation to the end of their day

    def over(self, years: np.ndarray, most: float = np.inf) -> np.ndarray:
        """[member] What 1 grows to in the last so many years, at no more than `most` a year."""
        return self._growth(np.arange(len(years)), years, most)

    def on(self, flows: Flows, most: float = np.inf) -> np.ndarray:
        """[member] What their flows have grown to."""
        grown = flows.amount * self._growth(flows.member, flows.fraction, most)
        return np.bincount(flows.member, grown, flows.members).astype(float)

    def _growth(self, member: np.ndarray, years: np.ndarray, most: float) -> np.ndarray:
        until = self.until[member]
        log_growth = np.zeros(len(member))
        for year, rates in enumerate(self.log_rates):
            within = np.minimum(until, year + 1) - np.maximum(until - years, year)
            log_growth += np.minimum(rates[member], np.log(most)) * np.maximum(within, 0)
        return np.exp(log_growth)


@dataclass(frozen=True, kw_only=True)
class PartYear(DeclaredTerms):
    """From when members' rights last stood, to the end of the day on which each is settled.

    `movements` say what happens on that day, and `members` are as the last valuation saw them. A
    flow's fraction is the years for which it earns, which is 0 for last pay that comes after.
    """

    valued_by: Rule
    years: np.ndarray
    day_starts: np.ndarray  # the years from the valuation to the start of their day
    birthdays: np.ndarray  # how many they have had by then
    fund: InterimReturn
    employee: Flows
    contributions: Flows
    transfers_in: Flows  # among both of those
    pensions: Flows
    pay: np.ndarray
    served: np.ndarray
    paid_for_other_years: np.ndarray

    def pension_starts(self, retired: np.ndarray) -> np.ndarray:
        return np.where(retired, self.day_starts, self.members.pension_starts(retired))

    def older_at_the_start(self, retired: np.ndarray) -> np.ndarray:
        on_the_day = self.birthdays if self.members.part_age is None else self.day_starts
        return np.where(retired, on_the_day, self.members.older_at_the_start(retired))

    def in_the_days_year(self, flows: Flows) -> Flows:
        """Without those of a year whose valuation is awaited."""
        so_far = self.fund.until - np.floor(self.day_starts)
        is_earlier = flows.fraction > so_far[flows.member] + _LESS_THAN_A_DAY
        return replace(flows, amount=flows.amount * ~is_earlier)

    @property
    def growth(self) -> np.ndarray:
        return self.fund.over(self.fund.until)

    def priced_by(self, rule: OwnRule) -> OwnRule:
        return cast(OwnRule, self.valued_by)


class SettlesOnTheDay(Settles, Protocol):
    """For `timing = "on-the-day"`, quotations, exact ages and delayed adjustments."""

    def expected_growth(self, terms: DeclaredTerms) -> float:
        """The yearly factor at which the fund's last mark is carried to a later day."""

    def carry_to_day(self, rights: Rights, part: PartYear) -> Rights:
        """Take rights to the end of each member's day, short of settling anyone."""


def settling_on_the_day(rule: Rule) -> SettlesOnTheDay | None:
    """The rule, if it can do that. As with `settling`, a subclass that values anew cannot."""
    if settling(rule) is None or not hasattr(rule, "expected_growth"):
        return None
    own = (vars(one) for one in type(rule).__mro__ if {"carry", "carry_to_day"} & vars(one).keys())
    return cast(SettlesOnTheDay, rule) if "carry_to_day" in next(own) else None


class Settlement(NamedTuple):
    """Some members' rights afterwards, and how those came about. Money is in whole minor units."""

    rights: Rights
    carried: np.ndarray  # what the scheme held for them at the end of the day
    released: np.ndarray  # what it would have held beyond that, had they lived
    worth: np.ndarray  # what they would get for all of it
    as_cash: np.ndarray  # the share of that which is their lump sum
    # Under a rule that `buys_at_valuations`: the money whose pension the next valuation buys anew,
    # and the rights without that pension.
    provisional: np.ndarray
    firm: Rights
    if_alive: Rights  # at the end of the day, before anyone is settled


def settle(own: Rule, rights: Rights, cash_share: np.ndarray, part: PartYear) -> Settlement:
    """Pay out those who go. Those who retire take their share as cash, and the rest as pension."""
    rule, moves = cast(SettlesOnTheDay, own), part.movements
    everyone = np.ones(len(cash_share), bool)
    if_alive = rule.carry_to_day(rights, replace(part, movements=replace(moves, died=~everyone)))
    rights = rule.carry_to_day(rights, part) if moves.died.any() else if_alive
    carried = round_to_minor(rights.value + rights.uninvested)
    released = round_to_minor(if_alive.value + if_alive.uninvested) - carried
    worth = rule.worth(rights, replace(part, movements=replace(moves, leaving=everyone)))
    as_cash = np.where(moves.leaving, 1.0, cash_share)
    rights = rule.reduce(rights, as_cash, part)

    converting = ~moves.leaving
    if own.holds_pensions:  # they hold their pension already, unless it is to start on another day
        converting &= ~np.isclose(part.day_starts, part.pension_starts(~everyone), rtol=0)
    to_invest = np.where(converting, rule.worth(rights, part), rights.uninvested)
    provisional = rights.uninvested * own.buys_at_valuations
    rights = rule.reduce(rights, converting.astype(float), part)
    rights = rights.changed(retired=~moves.leaving, uninvested=np.zeros(len(worth)))
    after = rule.award(rights, to_invest, part)
    firm = rule.award(rights, to_invest - provisional, part) if provisional.any() else after
    value = round_to_minor(after.value)
    return Settlement(
        rights=after.changed(value=value),
        carried=carried,
        released=released,
        worth=round_to_minor(worth),
        as_cash=as_cash,
        provisional=provisional,
        firm=firm.changed(value=value),
        if_alive=if_alive,
    )


def postpone(rule: Settles, rights: Rights, terms: DeclaredTerms) -> Rights:
    """For those who work on past their day: a pension of equal value, from the year's end."""
    later = replace(terms.members, retires_in=np.ones(len(rights.value)))
    given_up = rule.reduce(rights, np.ones(len(rights.value)), terms)
    bought = rule.award(given_up, rights.value.astype(float), replace(terms, members=later))
    return bought.changed(value=rights.value)
