"""What a valuation must know of the pensions that began within its year.

Arrays by member are for those of a span of one year, in the order of their keys.
"""

from typing import NamedTuple

import numpy as np

from ledger.keys import places_in
from ledger.rows import summed
from ledger.status import Event
from ledger.years import NEVER
from policies.year import Flows
from valuation.instalments import DueDays
from valuation.settling.outcome import Settlements


class Converted(NamedTuple):
    """What pensions were bought with. See `Settled.converted_value`."""

    value: np.ndarray
    contributions: Flows


class Provisional(NamedTuple):
    """See `Settled.provisional_money`."""

    money: np.ndarray
    priced_as: np.ndarray  # a place


def converted(made: Settlements) -> Converted:
    """A survivor's pension was bought with what their member had."""
    span, exits, outcome = made.span, made.exits, made.outcome
    count = len(span.keys)
    dead, heirs = _successions(made)
    holder = np.arange(count)
    holder[dead] = heirs

    converting = (exits.event == Event.RETIRE) | outcome.steps.passes_on
    of_exit = holder[places_in(span.keys, exits.member)]
    rows = outcome.converted.netted()
    own = holder[places_in(span.keys, rows.member)]
    paid_at = span.closing.books.calendar.years_from(span.years[0], rows.day)
    years = np.maximum(outcome.stands_at[own] - paid_at, 0)
    value = summed(of_exit, outcome.steps.opening * converting, count)
    return Converted(value, Flows(own, years, rows.amount, count))


def provisional(made: Settlements, drawn: np.ndarray, fund_return: float) -> Provisional:
    """`drawn` is what the instalments since each one's last settlement come to at the year's end.

    A pensioner's survivor gets their share of what the money would have bought for the pensioner.
    """
    span, exits = made.span, made.exits
    money, priced_as = _provisional_money(made, drawn, fund_return), np.arange(len(span.keys))
    dead, heirs = _successions(made)
    going_on = span.work[0].successions.of_a_pensioner & (made.outcome.provisional[heirs] != 0)
    if going_on.any() and (cover := span.schemes[0].settings.cover):
        dead, heirs = dead[going_on], heirs[going_on]
        alive = made.take(np.isin(exits.member, span.keys[dead]) & (exits.event != Event.DIE))
        if_alive = _provisional_money(alive, _all_drawn(alive, fund_return), fund_return)
        money[heirs], priced_as[heirs] = cover.share * if_alive[dead], dead
    return Provisional(money, priced_as)


def _provisional_money(made: Settlements, drawn: np.ndarray, fund_return: float) -> np.ndarray:
    outcome = made.outcome
    if not outcome.provisional.any():
        return np.zeros(len(drawn))
    share = (outcome.rights.pension - outcome.firm.pension) / np.maximum(outcome.rights.pension, 1)
    return made.at_the_years_end(fund_return).outcome.provisional - drawn * share


def _all_drawn(made: Settlements, fund_return: float) -> np.ndarray:
    """The year's instalments at its end, if nobody dies."""
    span = made.span
    year, count = span.years[0], len(span.keys)
    due_days = DueDays.of(year, span.closing.scheme)
    due = made.outcome.pensions.due(span.keys, due_days, np.full(count, NEVER))
    earning = span.closing.books.calendar.fraction(year, due.day)
    return Flows(places_in(span.keys, due.member), earning, due.amount, count).grown(fund_return)


def _successions(made: Settlements) -> tuple[np.ndarray, np.ndarray]:
    """The places of those who died, and of their survivors."""
    span = made.span
    found = span.work[0].successions
    return places_in(span.keys, found.member), places_in(span.keys, found.heir)
