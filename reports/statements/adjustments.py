"""What a year's adjustment did to each member, apart from all else that changed their benefit."""

from typing import NamedTuple

import numpy as np

from ledger.flows import CONTRIBUTION_FLOWS, Flow
from ledger.keys import listed, places_in
from ledger.positions import Positions
from ledger.status import Status
from ledger.years import NEVER
from policies.actuarial.cents import round_to_minor
from policies.explaining import Standing
from policies.holdings import Holding
from policies.rules.flows import RuleFlow
from reports.statements.explaining import explanations
from reports.statements.settled import YearsSettlements
from valuation.closing import Closing, latest_closing
from valuation.history.members import History
from valuation.life_events import LAST_PAY_AFTER_LEAVING


class Adjustments(NamedTuple):
    """In minor units."""

    amount: np.ndarray
    is_to_pension: np.ndarray  # rather than to an account
    pension_before: np.ndarray


def adjustments(
    closing: Closing, before: Positions, flows: dict[str, np.ndarray], settled: YearsSettlements
) -> Adjustments:
    """`before` is where members stood as the year began, with any restating and correction."""
    rule = closing.scheme.rule
    members = closing.members

    # Until they draw it, members hold a pension or an account.
    nothing = np.zeros(len(closing.span), np.int64)
    if rule.holds_pensions:
        pension_before = round_to_minor(members.held(Holding.UNADJUSTED))
        amount = round_to_minor(members.held(Holding.ADJUSTED)) - pension_before
    else:
        pension_before = nothing
        amount = sum((flows.get(flow, nothing) for flow in rule.adjustment_flows), nothing)

    # Under any rule, someone who drew a pension and still does is told how that changed.
    # So is someone whose pension began within the year, from the level at which it did.
    began = members.retired & (settled.last_day != -NEVER)
    drawing = members.retired & (before.status == Status.RETIRED) | began
    old_pension = np.where(began, settled.pension, before.pension)
    money_in = [flows.get(flow, nothing) for flow in (*CONTRIBUTION_FLOWS, Flow.TRANSFER_IN)]
    paid_in = np.where(began, np.sum(money_in, axis=0) != settled.paid_in, np.any(money_in, axis=0))
    # What a pensioner's own contributions added is no adjustment. The statements of years that
    # were valued by method 1 stay as they were sent.
    paid_in &= drawing & (closing.record.method > 1)
    if rule.accrues_on_pay:
        drawing &= ~paid_in  # what they earned was adjusted too, so the rule's own figures stand
        after = members.pension
    elif rule.holds_pensions:
        after = np.where(paid_in, round_to_minor(members.held(Holding.ADJUSTED)), members.pension)
    else:
        # Paying the old level first is no part of what a pension costs.
        cost = closing.position.value - flows.get(RuleFlow.DELAY, nothing)
        share_bought = _paid_in_since(closing, paid_in, settled.last_day) / np.maximum(cost, 1)
        after = members.pension - round_to_minor(members.pension * share_bought)
    pension_before = np.where(drawing, old_pension, pension_before)
    amount = np.where(drawing, after - old_pension, amount)

    # A rate on a negative pension would mean nothing.
    is_to_pension = (drawing | rule.holds_pensions) & (pension_before >= 0)
    return Adjustments(amount, is_to_pension, pension_before)


def _paid_in_since(closing: Closing, which: np.ndarray, settled_on: np.ndarray) -> np.ndarray:
    """What the money that came in the year, after some pensions began, added to their values."""
    added = np.zeros(len(which))
    if not which.any():
        return added
    keys = listed(closing.span)[which]
    own = closing.part(keys)
    then = closing.books.through(closing.header.id - 1)
    restated = latest_closing(then).part(keys).restated
    history = History(then, keys, own.register, closing.year, restated, accrues_on_pay=False)
    money = history.money.of_year(closing.year)
    transfers = history.transfers_in(closing.year)
    place = np.append(money.place, places_in(keys, transfers.member))
    day = np.append(money.day, transfers.day)
    amount = np.append(money.employee + money.employer, transfers.amount)
    amount = amount * (day > settled_on[which][place] + LAST_PAY_AFTER_LEAVING)
    growth = (1 + (closing.facts.credited or 0.0)) ** then.calendar.fraction(closing.year, day)
    kept = explanations(own)[Standing.PENSIONER].kept_of_money_in
    added[which] = np.bincount(place, amount * kept * growth, len(keys))
    return added
