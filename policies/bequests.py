"""What a member's death leaves to their partner, composed once for the rules that pay for life.

A pension in payment passes on in part, with all that the rule holds for it. Before retirement the
partner gets that part of the pension built up, as a level pension, and whatever any money buys.
"""

from typing import NamedTuple, cast

import numpy as np

from policies.actuarial.cents import round_to_minor
from policies.holdings import Holding
from policies.on_the_day import PartYear, Settlement
from policies.rule import Rule
from policies.settling import DeclaredTerms, Rights, Settles, cost_of

# These describe the member's own working life.
_NOT_PASSED_ON = (
    Holding.PAY,
    Holding.EMPLOYEE,
    Holding.EMPLOYER,
    Holding.REJOINED,
    Holding.STOPPED,
)


class Bequest(NamedTuple):
    """From some members, to one survivor each."""

    rights: Rights  # their part of a pension in payment. It has no value yet.
    pension: np.ndarray  # their part of one that had not started
    money: np.ndarray  # capital, and contributions that have bought nothing yet
    provisional: np.ndarray  # their part of a pension that the next valuation was to buy anew

    def take(self, which: np.ndarray) -> "Bequest":
        return Bequest(
            self.rights.take(which), self.pension[which], self.money[which], self.provisional[which]
        )


def bequest(
    own: Rule, rights: Rights, share: float, terms: DeclaredTerms, provisional: np.ndarray | int = 0
) -> Bequest:
    """`rights` and `terms` are those of the members who die, as if they had lived."""
    rule, is_saver = cast(Settles, own), ~rights.retired
    nothing = np.zeros(len(is_saver))
    part = rule.award(rule.reduce(rights, nothing + 1 - share, terms), nothing, terms)
    pension = part.held(Holding.BUILT_UP) * is_saver * own.holds_pensions
    capital = nothing if own.holds_pensions else rights.value
    in_payment = rule.award(rule.reduce(part, is_saver.astype(float), terms), nothing, terms)
    in_payment = in_payment.changed(
        {str(name): nothing for name in _NOT_PASSED_ON},
        retired=np.ones(len(is_saver), bool),
        value=nothing,
        uninvested=nothing,
        lump_sum=nothing.astype(np.int64),
    )
    money = (capital + rights.uninvested) * is_saver
    return Bequest(in_payment, pension, money, nothing + provisional * share)


def step_in(own: Rule, left: Bequest, is_saver: np.ndarray, terms: DeclaredTerms) -> Rights:
    """What survivors begin the year of the death with, in a scheme that settles at year end.

    The valuation then treats them as any pensioner, or as anyone whose capital is to be converted.
    `terms` are the last valuation's, with the survivors as its members.
    """
    if not own.holds_pensions:
        return left.rights.changed(retired=~is_saver, value=round_to_minor(left.money))
    rule = cast(Settles, own)
    rights = rule.award(left.rights, cost_of(rule, left.rights, left.pension, terms), terms)
    return rights.changed(value=np.zeros(len(is_saver), np.int64))


def inherit(own: Rule, left: Bequest, part: PartYear) -> Settlement:
    """Start survivors' pensions on the day."""
    rule, rights = cast(Settles, own), left.rights
    in_payment = cost_of(rule, rights, rights.pension, part)
    rights = rights.changed(value=in_payment)
    money = left.money + cost_of(rule, rights, left.provisional, part)
    to_invest = money + cost_of(rule, rights, left.pension, part)
    to_buy_anew = money * own.buys_at_valuations
    after = rule.award(rights, to_invest, part)
    firm = rule.award(rights, to_invest - to_buy_anew, part)
    value, nothing = round_to_minor(after.value), np.zeros(len(money), np.int64)
    return Settlement(
        rights=after.changed(value=value),
        carried=nothing,
        released=nothing,
        worth=value,
        as_cash=np.zeros(len(money)),
        provisional=to_buy_anew,
        firm=firm.changed(value=value),
        if_alive=rights,
    )
