"""Handing rights to survivors, in a scheme that settles at year end.

The survivor steps in as the year of the death begins, but draws nothing in it. So the rule values
them as it values anyone, and needs to know nothing of whom they follow.
"""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ledger.accounts import Account
from ledger.flows import Flow
from ledger.keys import places_in
from ledger.rows import looked_up, summed
from policies.accounts import Accounts
from policies.bequests import bequest, step_in
from policies.settling import DeclaredTerms, Rights, Settles
from valuation.cash_flows import DatedAmounts
from valuation.history.working_year import Successions, WorkingYear
from valuation.roll import Roll
from valuation.settling.span import Span
from valuation.settling.standing import declared_terms, nothing_happens


@dataclass(frozen=True)
class Handover:
    """For the members of a span of one year."""

    successions: Successions
    share: float
    rights: Rights  # everyone's, afterwards
    # What that takes from each member's capital, and adds to their survivor's.
    taken: np.ndarray
    given: np.ndarray

    @classmethod
    def of(cls, span: Span) -> "Handover | None":
        found, settings = span.work[0].successions, span.schemes[0].settings
        if settings.cover is None or settings.settlement.on_the_day or not len(found.member):
            return None
        rule, members = span.closing.scheme.rule, span.members(span.closing.scheme)
        dead, heirs = places_in(span.keys, found.member), places_in(span.keys, found.heir)
        theirs, is_saver = span.rights.take(dead), ~found.of_a_pensioner

        def terms(places: np.ndarray, retired: np.ndarray) -> DeclaredTerms:
            moves = nothing_happens(retired)
            return DeclaredTerms(**declared_terms(span.closing, members.take(places), moves))

        of_the_dead = terms(dead, theirs.retired)
        left = bequest(rule, theirs, settings.cover.share, of_the_dead)
        inherited = step_in(rule, left, is_saver, terms(heirs, left.rights.retired))
        # A pensioner's own rights lapse by the rule. A saver's would be paid out.
        kept = cast(Settles, rule).reduce(theirs, is_saver.astype(float), of_the_dead)
        rights = span.rights.with_some(dead, kept).with_some(heirs, inherited)
        rights = rights.changed(value=rights.value.astype(np.int64))

        paid_in = span.work[0].both + span.work[0].transfers_in
        money = summed(places_in(span.keys, paid_in.member), paid_in.amount, len(span.keys))[dead]
        taken, given = (theirs.value + money) * is_saver, (inherited.value + money) * is_saver
        return cls(found, settings.cover.share, rights, taken, given)

    def passed_on(self, work: WorkingYear, keys: np.ndarray, places: np.ndarray) -> WorkingYear:
        """A saver's contributions of the year count as their survivor's, and their share of pay.

        `places` are those in `work` of the span's `keys`.
        """
        found = self.successions.take(~self.successions.of_a_pensioner)

        def theirs(rows: DatedAmounts) -> DatedAmounts:
            is_theirs = np.isin(rows.member, found.member)
            member = rows.member.copy()
            member[is_theirs] = found.heir[looked_up([member[is_theirs]], [found.member])]
            return replace(rows, member=member)

        dead, heirs = places[places_in(keys, found.member)], places[places_in(keys, found.heir)]
        earned = work.pay.earned.astype(float)
        earned[heirs], earned[dead] = earned[dead] * self.share, 0
        return replace(
            work,
            employee=theirs(work.employee),
            both=theirs(work.both),
            transfers_in=theirs(work.transfers_in),
            pay=replace(work.pay, earned=earned),
        )

    def post(self, accounts: Accounts, roll: Roll) -> None:
        """Tell the journal what `accounts` already show."""
        found = self.successions
        moved = summed(roll.places(found.heir), self.given, len(roll))
        moved -= summed(roll.places(found.member), self.taken, len(roll))
        accounts.balances[Account.CAPITAL] -= moved
        accounts.move(Flow.SURVIVOR_PENSION, Account.RESERVE, Account.CAPITAL, moved)
