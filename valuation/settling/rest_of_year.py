"""What a year's settlements leave for its valuation, or for a restatement of it."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ledger.keys import places_in
from ledger.rows import summed
from ledger.status import Event, Status, is_any
from policies.actuarial.sums import total
from policies.on_the_day import postpone
from policies.settling import Rights, Settles
from policies.year import Members, Settled
from valuation.cash_flows import DatedAmounts
from valuation.history.working_year import WorkingYear
from valuation.settling.outcome import Settlements, terms_at_the_start
from valuation.settling.span import Span


@dataclass(frozen=True)
class RestOfYear:
    """For the members of a span of one year, with all their exits settled."""

    settlements: Settlements
    rights: Rights

    @classmethod
    def of(cls, span: Span) -> "RestOfYear":
        settlements = Settlements.of(span, span.exits())
        rights = settlements.outcome.rights
        scheme = span.schemes[0]
        members = span.members(scheme)
        last_day = span.closing.books.calendar.last_day(span.years[0])
        late = np.flatnonzero(works_on(members, span.work[0].moved.status, last_day))
        if scheme.rule.holds_pensions and len(late):
            terms = terms_at_the_start(span)
            terms = replace(terms, members=members.take(late))
            rule = cast(Settles, span.closing.scheme.rule)
            rights = rights.with_some(late, postpone(rule, rights.take(late), terms))
        return cls(settlements, rights)

    @property
    def keys(self) -> np.ndarray:
        return self.settlements.span.keys

    @property
    def lump_sums(self) -> DatedAmounts:
        exits = self.settlements.exits
        return DatedAmounts(exits.member, exits.day, self.settlements.outcome.steps.lump_sum)

    def settled(self, places: np.ndarray, count: int) -> Settled:
        """For so many members, among whom these have these places."""
        exits, outcome = self.settlements.exits, self.settlements.outcome
        rest = np.ones(count)
        rest[places] = 1 - outcome.stands_at
        of_exit = places[places_in(self.keys, exits.member)]
        lump_sums = outcome.steps.lump_sum
        on_retiring = lump_sums * (exits.event == Event.RETIRE)
        return Settled(rest, summed(of_exit, lump_sums, count), summed(of_exit, on_retiring, count))

    def work_left(self, work: WorkingYear, places: np.ndarray) -> WorkingYear:
        """Without what the settlements took in. Whoever has retired counts as a pensioner."""
        exits, outcome = self.settlements.exits, self.settlements.outcome
        earned = work.pay.earned.astype(float)
        earned[places] -= outcome.pay_taken
        began = np.zeros(len(earned), bool)
        began[
            places[places_in(self.keys, exits.member)][outcome.steps.status == Status.RETIRED]
        ] = True
        moves = work.moved.movements
        moves = replace(
            moves, was_retired=moves.was_retired | began, retiring=moves.retiring & ~began
        )
        return replace(
            work,
            moved=replace(work.moved, movements=moves),
            employee=work.employee - outcome.taken.employee,
            both=work.both - outcome.taken.both,
            transfers_in=work.transfers_in - outcome.taken.transfers_in,
            pay=replace(work.pay, earned=earned),
        )

    def pensions_left(self, pensions: DatedAmounts) -> DatedAmounts:
        """The year's instalments, without those that a settlement has allowed for."""
        return pensions - self.settlements.outcome.taken.pensions

    def interim_gain(self, fund_return: float) -> float:
        """What the others have at the year's end, because lump sums went by interim terms."""
        settlements = self.settlements
        if not settlements.outcome.steps.lump_sum.any():
            return 0.0
        final = settlements.at_the_final_return(fund_return).outcome.steps.lump_sum
        calendar = settlements.span.closing.books.calendar
        rest = calendar.fraction(settlements.span.years[0], settlements.exits.day + 1)
        return total((final - settlements.outcome.steps.lump_sum) * fund_return**rest)


def works_on(members: Members, status_at_the_end: np.ndarray, last_day: int) -> np.ndarray:
    """Who is past their day of retirement at a year's end, and has not retired."""
    if members.retires_on is None:
        return np.zeros(len(members), bool)
    return is_any(status_at_the_end, Status.ACTIVE, Status.DEFERRED) & (
        members.retires_on <= last_day
    )
