"""What a year's settlements leave for its valuation, or for a restatement of it."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ledger.keys import places_in
from ledger.rows import summed
from ledger.status import Event, Status, is_any
from policies.actuarial.cents import round_to_minor
from policies.on_the_day import postpone
from policies.settling import Rights, Settles
from policies.year import Flows, Members, Settled
from valuation.cash_flows import DatedAmounts
from valuation.history.working_year import WorkingYear
from valuation.settling import new_pensions
from valuation.settling.outcome import Settlements, terms_at_the_start
from valuation.settling.span import Span
from valuation.survivors.year_end import Handover


@dataclass(frozen=True)
class RestOfYear:
    """For the members of a span of one year, with all their exits settled."""

    settlements: Settlements
    rights: Rights
    handover: Handover | None  # to survivors, if the scheme does not settle on the day

    @classmethod
    def of(cls, span: Span) -> "RestOfYear":
        settlements = Settlements.of(span, span.exits())
        handover = Handover.of(span)
        rights = handover.rights if handover else settlements.outcome.firm
        scheme = span.schemes[0]
        members = span.members(scheme)
        last_day = span.closing.books.calendar.last_day(span.years[0])
        late = np.flatnonzero(works_on(members, span.work[0].moved.status, last_day))
        if scheme.rule.holds_pensions and len(late):
            terms = terms_at_the_start(span)
            terms = replace(terms, members=members.take(late))
            rule = cast(Settles, span.closing.scheme.rule)
            rights = rights.with_some(late, postpone(rule, rights.take(late), terms))
        return cls(settlements, rights, handover)

    @property
    def keys(self) -> np.ndarray:
        return self.settlements.span.keys

    @property
    def lump_sums(self) -> DatedAmounts:
        exits = self.settlements.exits
        return DatedAmounts(exits.member, exits.day, self.settlements.outcome.steps.lump_sum)

    def settled(self, places: np.ndarray, pensions: Flows, fund_return: float) -> Settled:
        """For the members of `pensions`, the instalments left, among whom these have places."""
        exits, outcome = self.settlements.exits, self.settlements.outcome
        count = pensions.members
        of_exit = places[places_in(self.keys, exits.member)]
        lump_sums, retiring = outcome.steps.lump_sum, exits.event == Event.RETIRE
        rest, money, priced_as = np.ones(count), np.zeros(count), np.arange(count)
        rest[places] = 1 - outcome.stands_at
        drawn = pensions.grown(fund_return)[places]
        provisional = new_pensions.provisional(self.settlements, drawn, fund_return)
        money[places], priced_as[places] = provisional.money, places[provisional.priced_as]
        value, paid_in = new_pensions.converted(self.settlements)
        return Settled(
            rest=rest,
            lump_sums=summed(of_exit, lump_sums, count),
            on_retiring=summed(of_exit, lump_sums * retiring, count),
            provisional_pension=summed(
                places, outcome.rights.pension - outcome.firm.pension, count
            ),
            provisional_money=money,
            priced_as=priced_as,
            converted_value=summed(places, value, count),
            converted_contributions=replace(paid_in, member=places[paid_in.member], members=count),
        )

    def work_left(self, work: WorkingYear, places: np.ndarray) -> WorkingYear:
        """Without what the settlements took in. Whoever has retired counts as a pensioner."""
        exits, outcome = self.settlements.exits, self.settlements.outcome
        if self.handover:
            work = self.handover.passed_on(work, self.keys, places)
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

    def interim_gains(self, fund_return: float) -> np.ndarray:
        """[member] What the others have at the year's end, because a lump sum did not wait."""
        made = self.settlements
        if not made.outcome.steps.lump_sum.any():
            return np.zeros(len(self.keys), np.int64)

        def cost(settlements: Settlements) -> np.ndarray:
            return settlements.outcome.steps.lump_sum * fund_return ** (1 - settlements.earn_until)

        gains = round_to_minor(cost(made.at_the_years_end(fund_return)) - cost(made))
        return summed(places_in(self.keys, made.exits.member), gains, len(self.keys))


def works_on(members: Members, status_at_the_end: np.ndarray, last_day: int) -> np.ndarray:
    """Who is past their day of retirement at a year's end, and has not retired."""
    if members.retires_on is None:
        return np.zeros(len(members), bool)
    return is_any(status_at_the_end, Status.ACTIVE, Status.DEFERRED) & (
        members.retires_on <= last_day
    )
