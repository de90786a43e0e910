"""Taking members through their settlements, one after another, from the last valuation."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ledger.keys import places_in
from ledger.rows import looked_up, take
from ledger.status import Event, Status
from ledger.years import whole_years
from policies.actuarial.cents import round_to_minor
from policies.bequests import bequest, inherit
from policies.formula import RuleError
from policies.holdings import Holding
from policies.on_the_day import InterimReturn, PartYear, Settlement, settle
from policies.settling import Rights
from policies.year import Flows, Movements
from valuation.cash_flows import DatedAmounts
from valuation.history.working_year import Exits, together
from valuation.instalments import Pensions
from valuation.scheme.model import Scheme
from valuation.settling.intake import Cash, Intake
from valuation.settling.span import Span
from valuation.settling.standing import declared_terms

_STATUS_AFTER = {
    Event.LEAVE: Status.LEFT,
    Event.TRANSFER: Status.TRANSFERRED,
    Event.DIE: Status.DEAD,
}


@dataclass(frozen=True)
class Requests:
    """The terms on which each exit is to be settled. See `SettlementTerms`."""

    earn_until: np.ndarray  # in years from the valuation
    growth: np.ndarray  # [exit, year of the span]
    kept: np.ndarray
    promised: np.ndarray  # a worth, from which `kept` is set anew, or NaN

    def take(self, which: np.ndarray) -> "Requests":
        return Requests(**take(vars(self), which))


@dataclass(frozen=True)
class Steps:
    """What came of each exit. Money is in whole minor units."""

    exit: np.ndarray  # its place among those that were given
    status: np.ndarray
    was_retired: np.ndarray
    passes_on: np.ndarray  # from a member who has not retired, or to a survivor
    cash_share: np.ndarray
    kept: np.ndarray  # see `SettlementTerms`
    # What the scheme held before, and the cash since at face value.
    opening: np.ndarray
    paid_in: np.ndarray
    drawn: np.ndarray
    carried: np.ndarray  # all that, with what it earned up to the day
    released: np.ndarray  # by a death, which `carried` is after
    worth: np.ndarray  # to the member, if all were paid out
    lump_sum: np.ndarray
    value: np.ndarray  # of the pension
    pension: np.ndarray
    delayed: np.ndarray
    # What the memorandum accounts held before.
    worker: np.ndarray
    floor: np.ndarray


@dataclass(frozen=True)
class SettledDays:
    """The outcome for a span's members. Those without an exit are as they were."""

    steps: Steps  # in the order of the exits
    rights: Rights
    firm: Rights  # see `Settlement`, for this and the next
    provisional: np.ndarray
    stands_at: np.ndarray  # the years from the valuation at which those rights stand
    pensions: Pensions
    taken: Cash  # that the settlements have allowed for
    pay_taken: np.ndarray
    converted: DatedAmounts  # the contributions and transfers in that retirements took


def settle_days(span: Span, exits: Exits, requests: Requests) -> SettledDays:
    """`exits` are by member, and then in the order of time."""
    run = _Run(span, exits)
    # Nearly everyone has one exit. A few retire and then die, or leave twice.
    first_of_member = np.searchsorted(exits.member, exits.member)
    turn = np.arange(len(exits)) - first_of_member
    years = span.closing.books.calendar.year_of(exits.day)
    # A survivor's pension starts in the step of the member's death, and can end only after that.
    follows = exits.event == Event.SURVIVE
    turn[np.isin(exits.member, exits.member[follows])] = turn.max(initial=0) + 1
    parts = []
    for year, number in sorted(set(zip(years[~follows], turn[~follows], strict=True))):
        now = np.flatnonzero((years == year) & (turn == number) & ~follows)
        parts += run.step(int(year), now, requests.take(now))
    steps = together(parts or [_no_steps()])
    in_order = np.argsort(steps.exit)
    return run.result(Steps(**{name: column[in_order] for name, column in vars(steps).items()}))


def _no_steps() -> Steps:
    return Steps(**{name: np.zeros(0, np.int64) for name in Steps.__dataclass_fields__})


class _Run:
    def __init__(self, span: Span, exits: Exits) -> None:
        count = len(span.keys)
        self._exits = exits
        self._span = span
        self._calendar = span.closing.books.calendar
        self._rights = span.rights.changed(lump_sum=np.zeros(count, np.int64))
        self._firm = self._rights
        self._provisional = np.zeros(count)
        self._stands_at = np.zeros(count)
        self._pensions = Pensions.going_on(span.rights.pension, span.rights.held(Holding.DELAYED))
        self._intake = Intake(span)
        self._converted = DatedAmounts.none()

    def result(self, steps: Steps) -> SettledDays:
        return SettledDays(
            steps=steps,
            rights=self._rights,
            firm=self._firm,
            provisional=self._provisional,
            stands_at=self._stands_at,
            pensions=self._pensions,
            taken=self._intake.cash,
            pay_taken=self._intake.pay,
            converted=self._converted,
        )

    def step(self, year: int, numbers: np.ndarray, requests: Requests) -> list[Steps]:
        """Settle one exit each of some members in one scheme year, and then their survivors."""
        span, exits = self._span, self._exits.take(numbers)
        scheme = span.schemes[year - span.years[0]]
        places = places_in(span.keys, exits.member)
        before, firm = self._rights.take(places), self._firm.take(places)
        stood_at = self._stands_at[places]
        cash_share = span.history.cash_shares(exits.member, exits.day) * (
            exits.event == Event.RETIRE
        )
        with _among_all(places, len(span.keys)):
            part = self._part_year(year, scheme, exits, requests)
            found = settle(scheme.rule, before, cash_share, part)

        heir_exits = exits_of_heirs(span, self._exits)[numbers]
        has_heir = heir_exits >= 0
        passes_on = has_heir & ~before.retired
        found = found._replace(as_cash=found.as_cash * ~passes_on)
        promised = requests.promised
        kept = np.where(np.isnan(promised), requests.kept, promised - found.worth).astype(np.int64)
        steps = self._book(numbers, part, found, kept * ~passes_on, cash_share, passes_on)
        cover = scheme.settings.cover
        if cover is None or not has_heir.any():
            return [steps]

        # A pensioner leaves what they held. Anyone else leaves what they have on the day.
        pensioners = np.flatnonzero(before.retired)
        theirs = found.if_alive.with_some(pensioners, firm.take(pensioners))
        left = bequest(scheme.rule, theirs, cover.share, part)
        provisional = (before.pension - firm.pension) * cover.share
        dead = np.flatnonzero(has_heir)[np.argsort(heir_exits[has_heir])]
        numbers, heirs = heir_exits[dead], self._exits.take(heir_exits[dead])
        heir_places = places_in(span.keys, heirs.member)
        with _among_all(heir_places, len(span.keys)):
            part = self._part_year(year, scheme, heirs, requests.take(dead))
            found = inherit(scheme.rule, left.take(dead), provisional[dead], part)
        nothing = np.zeros(len(dead), np.int64)
        inherited = self._book(numbers, part, found, nothing, nothing * 0.0, nothing == 0)
        if not scheme.rule.holds_pensions:
            # A pension that goes on is not new, and takes the adjustment that it would have had.
            going_on = before.retired[dead]
            self._stands_at[heir_places[going_on]] = stood_at[dead][going_on]
        return [steps, inherited]

    def _book(
        self,
        numbers: np.ndarray,
        part: PartYear,
        found: Settlement,
        kept: np.ndarray,
        cash_share: np.ndarray,
        passes_on: np.ndarray,
    ) -> Steps:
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
        return Steps(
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

    def _part_year(self, year: int, scheme: Scheme, exits: Exits, requests: Requests) -> PartYear:
        """Takes in the cash and pay that go with one exit each."""
        span, calendar = self._span, self._calendar
        places = places_in(span.keys, exits.member)
        cash = self._intake.take_cash(year, exits, self._pensions, self._rights)
        first_year = span.years[0]
        until = requests.earn_until

        def flows(rows: DatedAmounts) -> Flows:
            # Added up by member and day, so that the order of rows cannot touch the last digit.
            net = rows.netted()
            member = np.searchsorted(exits.member, net.member)
            years = np.maximum(until[member] - calendar.years_from(first_year, net.day), 0)
            return Flows(member, years, net.amount, len(exits))

        retiring = (exits.event == Event.RETIRE) | (exits.event == Event.SURVIVE)
        paid_in = cash.both + cash.transfers_in
        if scheme.rule.keeps_retirees:
            self._converted += paid_in.take(np.isin(paid_in.member, exits.member[retiring]))
        movements = Movements(
            was_retired=self._rights.retired[places],
            retiring=retiring,
            died=exits.event == Event.DIE,
            transferred=exits.event == Event.TRANSFER,
            leaving=~retiring | (not scheme.rule.keeps_retirees),
            active=np.zeros(len(exits), bool),
            service=exits.service,
        )
        growth = requests.growth[:, : year - first_year + 1].T
        lengths = np.minimum(until - np.arange(len(growth))[:, None], 1)
        so_far = span.work[: year - first_year + 1]
        members = span.members_on(scheme, places, exits.day)
        return PartYear(
            **declared_terms(span.closing, members, movements),
            valued_by=span.closing.scheme.rule,
            years=until - self._stands_at[places],
            day_starts=calendar.years_from(first_year, exits.day),
            birthdays=whole_years(span.details.born[places], exits.day) - members.age,
            fund=InterimReturn(np.log(growth) / lengths, until),
            employee=flows(cash.employee + cash.transfers_in),
            contributions=flows(paid_in),
            transfers_in=flows(cash.transfers_in),
            pensions=flows(cash.pensions),
            pay=self._intake.take_pay(year, exits),
            served=np.sum([work.moved.served[places] for work in so_far], axis=0),
            paid_for_other_years=so_far[-1].pay.for_other_years[places],
        )


def exits_of_heirs(span: Span, exits: Exits) -> np.ndarray:
    """For each exit, the place among them at which a survivor's pension starts from it, or -1."""
    found = together([work.successions for work in span.work])
    heir = np.append(found.heir, 0)[looked_up([exits.member], [found.member])]
    starting = exits.member * (exits.event == Event.SURVIVE)
    return np.where((exits.event == Event.DIE) & (heir > 0), looked_up([heir], [starting]), -1)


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
