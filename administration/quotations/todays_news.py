"""The settlement that `cdc settle` would make for a case today, and how it comes about."""

from dataclasses import dataclass, replace
from typing import NamedTuple, cast

import numpy as np

from administration.quotations.case import Case
from administration.quotations.household import Household
from administration.quotations.working import Working
from ledger.marks import Mark, marks
from policies.on_the_day import SettlesOnTheDay
from policies.rules.reserve_fund.stored import Held
from valuation.history.working_year import Exits
from valuation.instalments import Pensions
from valuation.roll import Roll, refusing_undefined
from valuation.settling.interim import STALE_AFTER
from valuation.settling.outcome import Settlements, terms_at_the_start

_TRIAL_VALUE = 10**13  # so large that rounding cannot move what it earns


class Stretch(NamedTuple):
    """One scheme year's days up to a case's own, with the last mark among them."""

    first_day: int
    last_day: int
    mark: Mark | None


def stretches(case: Case) -> list[Stretch]:
    """From the last valuation on."""
    calendar, known = case.books.calendar, marks(case.books)
    found = []
    for year in case.span.years:
        first, last = calendar.first_day(year), min(calendar.last_day(year), case.day)
        within = [mark for mark in known if first <= mark.day <= last]
        found.append(Stretch(first, last, within[-1] if within else None))
    return found


@dataclass(frozen=True)
class OnTodaysNews:
    """Money is in minor units, and rates are decimals."""

    working: Working
    pensions: Pensions  # the one that starts: theirs, or their survivor's
    shortfall: int  # from a floor, which waits for the valuation
    is_provisional: bool  # whether the next valuation buys a part of the pension anew
    pay: int  # since the last valuation
    last_paid_in: int | None  # the day of the last contribution that counts
    follows_the_fund: bool
    interim_return: float
    expected_return: float  # yearly, at which a mark is carried on
    own_return: float | None  # yearly, on the last valuation's value, if that is still theirs
    is_stale: bool  # whether the last mark is too old to go by


def on_todays_news(case: Case) -> OnTodaysNews:
    """For a case that can be settled."""
    household, place = case.household, case.household.place
    with refusing_undefined(Roll.of_some(case.books, household.span.keys), case.year, "quoted"):
        trial = _Trial.of(household, case.exits)
        outcome = trial.settlements.outcome
        growth = None if len(case.exits) > 1 else trial.growth_of_value()
        follows_the_fund = trial.follows_the_fund()
        rule = cast(SettlesOnTheDay, case.span.closing.scheme.rule)
        expected = rule.expected_growth(terms_at_the_start(case.span))

    working = _working(case, trial, growth)
    if case.widowed:
        working = _with_survivor(case, case.widowed, working)
    drawing = household.place_of(case.heir) if case.heir else place
    terms, rights = trial.settlements.terms[trial.row], outcome.rights
    years = case.books.calendar.years_from(case.span.years[0], np.array([case.day + 1]))[0]
    paid_on = outcome.taken.both.day[outcome.taken.both.member == household.key]
    return OnTodaysNews(
        working=working,
        pensions=outcome.pensions.take(np.array([drawing])),
        shortfall=round(rights.held(Held.SHORTFALL)[place]),
        is_provisional=bool(outcome.provisional[drawing]),
        pay=round(outcome.pay_taken[place]),
        last_paid_in=int(paid_on.max()) if len(paid_on) else None,
        follows_the_fund=follows_the_fund,
        interim_return=float(np.prod(terms.growth)) - 1,
        expected_return=expected - 1,
        own_return=float(growth ** (1 / years)) - 1 if growth and trial.if_alive else None,
        is_stale=terms.mark is None or case.day - terms.mark > STALE_AFTER,
    )


@dataclass(frozen=True)
class _Trial:
    """A household's settlements.

    A rule tells only the result. What went into it is found by settling again with one change.
    """

    settlements: Settlements
    row: int  # of the one that is asked about
    place: int  # of its member

    @classmethod
    def of(cls, household: Household, own: Exits) -> "_Trial":
        exits = household.exits_with(own)
        row = int(np.flatnonzero(exits.member == household.key)[-1])
        return cls(Settlements.of(household.span, exits), row, household.place)

    @property
    def if_alive(self) -> int:
        """What the scheme holds for the member on the day, before anything lapses with a death."""
        steps = self.settlements.outcome.steps
        return int(steps.carried[self.row] + steps.released[self.row])

    @property
    def transfers_in(self) -> int:
        transfers = self.settlements.outcome.taken.transfers_in
        is_theirs = transfers.member == self.settlements.exits.member[self.row]
        return int(transfers.amount[is_theirs].sum())

    def growth_of_value(self) -> float:
        """What 1 at the last valuation has become, if no other settlement came between."""
        span = self.settlements.span
        value = span.rights.value.copy()
        value[self.place] += _TRIAL_VALUE
        richer = replace(
            self.settlements, span=replace(span, rights=span.rights.changed(value=value))
        )
        return (replace(self, settlements=richer).if_alive - self.if_alive) / _TRIAL_VALUE

    def follows_the_fund(self) -> bool:
        terms = list(self.settlements.terms)
        *earlier, last = terms[self.row].growth
        terms[self.row] = replace(terms[self.row], growth=[*earlier, last / 2])
        halved = replace(self.settlements, terms=terms)
        return replace(self, settlements=halved).if_alive != self.if_alive


def _with_survivor(case: Case, widowed: Household, working: Working) -> Working:
    """An assumed partner is only an illustration, and leaves the lump sum as it is."""
    settlements = _Trial.of(widowed, case.exits).settlements
    steps = settlements.outcome.steps
    row = np.flatnonzero(settlements.exits.member == widowed.heir)[0]
    return replace(
        working, survivor_pension=int(steps.pension[row]), for_survivor=int(steps.value[row])
    )


def _working(case: Case, trial: _Trial, growth: float | None) -> Working:
    outcome, rule, row = trial.settlements.outcome, case.scheme.rule, trial.row
    steps = outcome.steps
    opening, paid_in, drawn, value = (
        int(column[row]) for column in (steps.opening, steps.paid_in, steps.drawn, steps.carried)
    )
    transfers_in = trial.transfers_in
    if len(case.exits) > 1 and not case.is_survivor:
        earlier = case.exits.take(np.arange(len(case.exits) - 1))
        transfers_in -= _Trial.of(case.household, earlier).transfers_in

    on_value = 0
    remainder_is = "accrual" if rule.accrues_on_pay and not case.was_retired else "return_on_cash"
    if growth is None:
        remainder_is = "return"
    elif paid_in or drawn or outcome.pay_taken[trial.place]:
        on_value = round(opening * (growth - 1))
    else:
        on_value = trial.if_alive - opening

    unvested = case.exits.service[-1] < getattr(rule, "vesting_years", 0)
    difference_is = "passed_on" if steps.passes_on[row] else "unvested" if unvested else "reserve"
    at_the_valuation = int(case.span.rights.value[0])
    return Working(
        opening=at_the_valuation,
        earlier_settlement=opening - at_the_valuation,
        contributions=paid_in - transfers_in,
        transfers_in=transfers_in,
        pensions_due=-drawn,
        return_on_value=on_value,
        released=-int(steps.released[row]),
        remainder_is=remainder_is,
        value=value,
        difference_is=difference_is,
        worth=int(steps.worth[row]),
        lump_sum=int(steps.lump_sum[row]),
        pension=int(steps.pension[row]),
    )
