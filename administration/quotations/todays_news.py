"""The settlement that `cdc settle` would make for a case today, and how it comes about."""

from dataclasses import dataclass, replace
from typing import NamedTuple, cast

import numpy as np

from administration.quotations.case import Case
from administration.quotations.working import Working
from ledger.marks import Mark, marks
from policies.on_the_day import SettlesOnTheDay
from policies.rules.reserve_fund.stored import Held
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
    pensions: Pensions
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
    with refusing_undefined(Roll.of_some(case.books, case.span.keys), case.year, "quoted"):
        settlements = Settlements.of(case.span, case.exits)
        outcome = settlements.outcome
        growth = _growth_of_value(settlements)
        follows_the_fund = _follows_the_fund(settlements)
        rule = cast(SettlesOnTheDay, case.span.closing.scheme.rule)
        expected = rule.expected_growth(terms_at_the_start(case.span))

    terms, rights = settlements.terms[-1], outcome.rights
    years = case.books.calendar.years_from(case.span.years[0], np.array([case.day + 1]))[0]
    paid_on = outcome.taken.both.day
    return OnTodaysNews(
        working=_working(case, settlements, growth),
        pensions=outcome.pensions,
        shortfall=round(rights.held(Held.SHORTFALL)[0]),
        is_provisional=bool(outcome.provisional[0]),
        pay=round(outcome.pay_taken[0]),
        last_paid_in=int(paid_on.max()) if len(paid_on) else None,
        follows_the_fund=follows_the_fund,
        interim_return=float(np.prod(terms.growth)) - 1,
        expected_return=expected - 1,
        own_return=float(growth ** (1 / years)) - 1 if growth and _if_alive(settlements) else None,
        is_stale=terms.mark is None or case.day - terms.mark > STALE_AFTER,
    )


# A rule tells only the result. What went into it is found by settling again with one thing changed.


def _growth_of_value(settlements: Settlements) -> float | None:
    """What 1 at the last valuation has become. None if another settlement came between."""
    if len(settlements.exits) > 1:
        return None
    span = settlements.span
    richer = replace(span, rights=span.rights.changed(value=span.rights.value + _TRIAL_VALUE))
    return (_if_alive(replace(settlements, span=richer)) - _if_alive(settlements)) / _TRIAL_VALUE


def _follows_the_fund(settlements: Settlements) -> bool:
    *earlier, own = settlements.terms
    halved = replace(own, growth=[*own.growth[:-1], own.growth[-1] / 2])
    return _if_alive(replace(settlements, terms=[*earlier, halved])) != _if_alive(settlements)


def _if_alive(settlements: Settlements) -> int:
    """What the scheme holds for the member on the day, before anything lapses with a death."""
    steps = settlements.outcome.steps
    return int(steps.carried[-1] + steps.released[-1])


def _working(case: Case, settlements: Settlements, growth: float | None) -> Working:
    outcome, rule = settlements.outcome, case.scheme.rule
    steps = outcome.steps
    opening, paid_in, drawn, value = (
        int(column[-1]) for column in (steps.opening, steps.paid_in, steps.drawn, steps.carried)
    )
    transfers = outcome.taken.transfers_in
    if len(case.exits) > 1:
        before = Settlements.of(case.span, case.exits.take(np.arange(len(case.exits) - 1)))
        transfers -= before.outcome.taken.transfers_in
    transfers_in = int(transfers.amount.sum())

    on_value = 0
    remainder_is = "accrual" if rule.accrues_on_pay and not case.was_retired else "return_on_cash"
    if growth is None:
        remainder_is = "return"
    elif paid_in or drawn or outcome.pay_taken[0]:
        on_value = round(opening * (growth - 1))
    else:
        on_value = _if_alive(settlements) - opening

    unvested = case.exits.service[-1] < getattr(rule, "vesting_years", 0)
    at_the_valuation = int(case.span.rights.value[0])
    return Working(
        opening=at_the_valuation,
        earlier_settlement=opening - at_the_valuation,
        contributions=paid_in - transfers_in,
        transfers_in=transfers_in,
        pensions_due=-drawn,
        return_on_value=on_value,
        released=-int(steps.released[-1]),
        remainder_is=remainder_is,
        value=value,
        difference_is="unvested" if unvested else "reserve",
        worth=int(steps.worth[-1]),
        lump_sum=int(steps.lump_sum[-1]),
        pension=int(steps.pension[-1]),
    )
