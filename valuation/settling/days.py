"""Taking members through their settlements, one after another, from the last valuation."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ledger.keys import places_in
from ledger.rows import take
from ledger.status import Event, Status
from policies.actuarial.cents import round_to_minor
from policies.bequests import Bequest, bequest, inherit
from policies.formula import RuleError
from policies.holdings import Holding
from policies.on_the_day import PartYear, Settlement, settle
from valuation.cash_flows import DatedAmounts
from valuation.history.working_year import Exits, together
from valuation.instalments import Pensions
from valuation.settling.intake import Intake
from valuation.settling.part_year import Standing, part_year
from valuation.settling.span import Span
from valuation.settling.steps import Requests, SettledDays, Steps

_STATUS_AFTER = {
    Event.LEAVE: Status.LEFT,
    Event.TRANSFER: Status.TRANSFERRED,
    Event.DIE: Status.DEAD,
}


def settle_days(span: Span, exits: Exits, requests: Requests) -> SettledDays:
    """`exits` are by member, and then in the order of time."""
    run = _Run(span, exits, requests)
    # Nearly everyone has one exit. A few retire and then die, or leave twice.
    first_of_member = np.searchsorted(exits.member, exits.member)
    turn = np.arange(len(exits)) - first_of_member
    years = span.closing.books.calendar.year_of(exits.day)
    # A survivor's pension starts in the step of the member's death, and can end only after that.
    follows = exits.event == Event.SURVIVE
    turn[np.isin(exits.member, exits.member[follows])] += turn.max(initial=0)
    for year, number in sorted(set(zip(years[~follows], turn[~follows], strict=True))):
        run.step(int(year), np.flatnonzero((years == year) & (turn == number) & ~follows))
    return run.result()


class _Run:
    """An exit's *number* is its place among all those that were given."""

    def __init__(self, span: Span, exits: Exits, requests: Requests) -> None:
        count = len(span.keys)
        self._span = span
        self._exits = exits
        self._requests = requests
        self._heirs_exits = span.exits_of_heirs(exits)
        self._steps: list[Steps] = []
        self._rights = span.rights.changed(lump_sum=np.zeros(count, np.int64))
        self._firm = self._rights
        self._provisional = np.zeros(count)
        self._stands_at = np.zeros(count)
        self._pensions = Pensions.going_on(span.rights.pension, span.rights.held(Holding.DELAYED))
        self._intake = Intake(span)
        self._converted = DatedAmounts.none()

    def result(self) -> SettledDays:
        steps = together(self._steps or [Steps.none()])
        return SettledDays(
            steps=Steps(**take(vars(steps), np.argsort(steps.exit))),
            rights=self._rights,
            firm=self._firm,
            provisional=self._provisional,
            stands_at=self._stands_at,
            pensions=self._pensions,
            taken=self._intake.cash,
            pay_taken=self._intake.pay,
            converted=self._converted,
        )

    def step(self, year: int, numbers: np.ndarray) -> None:
        """Settle one exit each of some members in one scheme year, and then their survivors."""
        span, exits, requests = self._span, self._exits.take(numbers), self._requests.take(numbers)
        scheme, places = span.scheme_of(year), places_in(span.keys, exits.member)
        before, firm = self._rights.take(places), self._firm.take(places)
        stood_at = self._stands_at[places]
        retiring = exits.event == Event.RETIRE
        cash_share = span.history.cash_shares(exits.member, exits.day) * retiring
        has_heir = self._heirs_exits[numbers] >= 0
        passes_on = has_heir & ~before.retired
        with _among_all(places, len(span.keys)):
            part = self._part_year(year, exits, requests, converting=retiring | passes_on)
            found = settle(scheme.rule, before, cash_share, part)

        found = found._replace(as_cash=found.as_cash * ~passes_on)
        promised = requests.promised
        kept = np.where(np.isnan(promised), requests.kept, promised - found.worth).astype(np.int64)
        self._book(numbers, part, found, kept * ~passes_on, cash_share, passes_on)
        if (cover := scheme.settings.cover) is None or not has_heir.any():
            return

        # A pensioner leaves what they held. Anyone else leaves what they have on the day.
        pensioners = np.flatnonzero(before.retired)
        theirs = found.if_alive.with_some(pensioners, firm.take(pensioners))
        provisional = before.pension - firm.pension
        left = bequest(scheme.rule, theirs, cover.share, part, provisional)
        dead = np.flatnonzero(has_heir)[np.argsort(self._heirs_exits[numbers[has_heir]])]
        heirs = self._pass_on(year, numbers[dead], left.take(dead))
        if not scheme.rule.holds_pensions:
            # A pension that goes on is not new, and takes the adjustment that it would have had.
            going_on = before.retired[dead]
            self._stands_at[heirs[going_on]] = stood_at[dead][going_on]

    def _pass_on(self, year: int, deaths: np.ndarray, left: Bequest) -> np.ndarray:
        """Start the survivors' pensions, on the terms of those deaths. Returns their places."""
        span, numbers = self._span, self._heirs_exits[deaths]
        heirs = self._exits.take(numbers)
        places = places_in(span.keys, heirs.member)
        everyone = np.ones(len(heirs), bool)
        with _among_all(places, len(span.keys)):
            part = self._part_year(year, heirs, self._requests.take(deaths), converting=everyone)
            found = inherit(span.scheme_of(year).rule, left, part)
        nothing = np.zeros(len(heirs), np.int64)
        self._book(numbers, part, found, nothing, nothing.astype(float), passes_on=everyone)
        return places

    def _part_year(
        self, year: int, exits: Exits, requests: Requests, converting: np.ndarray
    ) -> PartYear:
        """Takes in the cash and pay that go with one exit each."""
        span = self._span
        places = places_in(span.keys, exits.member)
        cash = self._intake.take_cash(year, exits, self._pensions, self._rights)
        if span.scheme_of(year).rule.keeps_retirees:
            paid_in = cash.both + cash.transfers_in
            self._converted += paid_in.take(np.isin(paid_in.member, exits.member[converting]))
        standing = Standing(self._rights.retired[places], self._stands_at[places])
        is_for_survivors = (exits.event == Event.SURVIVE).all()
        pay = np.zeros(len(exits)) if is_for_survivors else self._intake.take_pay(year, exits)
        return part_year(span, year, exits, requests, standing, cash, pay)

    def _book(
        self,
        numbers: np.ndarray,
        part: PartYear,
        found: Settlement,
        kept: np.ndarray,
        cash_share: np.ndarray,
        passes_on: np.ndarray,
    ) -> None:
        """Leave these members as their settlements do."""
        exits = self._exits.take(numbers)
        places = places_in(self._span.keys, exits.member)
        before, after = self._rights.take(places), found.rights
        lump_sum = round_to_minor(np.maximum(found.worth + kept, 0) * found.as_cash)
        delayed = round_to_minor(after.held(Holding.DELAYED)) * after.retired
        self._rights = self._rights.with_some(places, after)
        self._firm = self._firm.with_some(places, found.firm)
        self._provisional[places] = found.provisional
        self._stands_at[places] = part.fund.until
        new = Pensions(after.pension, delayed, exits.day).take(after.retired)
        self._pensions = self._pensions.with_new(places[after.retired], new)

        retired_as = Status.RETIRED if part.valued_by.keeps_retirees else Status.RETIRED_OUT
        steps = Steps(
            exit=numbers,
            status=np.array([_STATUS_AFTER.get(event, retired_as) for event in exits.event]),
            was_retired=before.retired,
            passes_on=passes_on,
            cash_share=cash_share,
            kept=kept,
            opening=round_to_minor(before.value),
            paid_in=round_to_minor(part.contributions.total),
            drawn=round_to_minor(part.pensions.total),
            carried=found.carried,
            released=found.released,
            worth=found.worth,
            lump_sum=lump_sum,
            value=after.value,
            pension=after.pension,
            delayed=delayed,
            worker=before.worker,
            floor=before.floor,
        )
        self._steps.append(steps)


@contextmanager
def _among_all(places: np.ndarray, count: int) -> Iterator[None]:
    """Mark the members of a rule's error among all those of the span."""
    try:
        yield
    except RuleError as error:
        if error.members is None:
            raise
        members = np.zeros(count, bool)
        members[places[error.members]] = True
        raise RuleError(str(error), members) from None
