"""Taking members through their settlements, one after another, from the last valuation."""

from dataclasses import dataclass

import numpy as np

from ledger.keys import places_in
from ledger.rows import take
from ledger.status import Event, Status
from ledger.years import whole_years
from policies.actuarial.cents import round_to_minor
from policies.formula import RuleError
from policies.holdings import Holding
from policies.on_the_day import InterimReturn, PartYear, settle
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
    run = _Run(span)
    # Nearly everyone has one exit. A few retire and then die, or leave twice.
    first_of_member = np.searchsorted(exits.member, exits.member)
    turn = np.arange(len(exits)) - first_of_member
    years = span.closing.books.calendar.year_of(exits.day)
    parts = []
    for year, number in sorted(set(zip(years.tolist(), turn.tolist(), strict=True))):
        now = np.flatnonzero((years == year) & (turn == number))
        parts.append(run.step(year, now, exits.take(now), requests.take(now)))
    steps = together(parts or [_no_steps()])
    in_order = np.argsort(steps.exit)
    return run.result(Steps(**{name: column[in_order] for name, column in vars(steps).items()}))


def _no_steps() -> Steps:
    return Steps(**{name: np.zeros(0, np.int64) for name in Steps.__dataclass_fields__})


class _Run:
    def __init__(self, span: Span) -> None:
        count = len(span.keys)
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

    def step(self, year: int, numbers: np.ndarray, exits: Exits, requests: Requests) -> Steps:
        """Settle one exit each of some members, in one scheme year."""
        span = self._span
        scheme = span.schemes[year - span.years[0]]
        rule = scheme.rule
        places = places_in(span.keys, exits.member)
        before = self._rights.take(places)
        cash = self._intake.take_cash(year, exits, self._pensions, self._rights)
        cash_share = span.history.cash_shares(exits.member, exits.day) * (
            exits.event == Event.RETIRE
        )
        try:
            part = self._part_year(year, scheme, exits, places, requests, cash)
            found = settle(rule, before, cash_share, part)
        except RuleError as error:
            raise _among_all(error, places, len(span.keys)) from None

        after = found.rights
        promised = requests.promised
        kept = np.where(np.isnan(promised), requests.kept, promised - found.worth).astype(np.int64)
        lump_sum = round_to_minor(np.maximum(found.worth + kept, 0) * found.as_cash)
        delayed = round_to_minor(after.held(Holding.DELAYED)) * after.retired
        self._rights = self._rights.with_some(places, after)
        self._firm = self._firm.with_some(places, found.firm)
        self._provisional[places] = found.provisional
        self._stands_at[places] = part.fund.until
        new = Pensions(after.pension, delayed, exits.day).take(after.retired)
        self._pensions = self._pensions.with_new(places[after.retired], new)
        paid_in = cash.both + cash.transfers_in
        self._converted += paid_in.take(np.isin(paid_in.member, exits.member[after.retired]))

        retired_as = Status.RETIRED if rule.keeps_retirees else Status.RETIRED_OUT
        return Steps(
            exit=numbers,
            status=np.array([_STATUS_AFTER.get(event, retired_as) for event in exits.event]),
            was_retired=before.retired,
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

    def _part_year(
        self,
        year: int,
        scheme: Scheme,
        exits: Exits,
        places: np.ndarray,
        requests: Requests,
        cash: Cash,
    ) -> PartYear:
        span, calendar = self._span, self._calendar
        first_year = span.years[0]
        until = requests.earn_until

        def flows(rows: DatedAmounts) -> Flows:
            # Added up by member and day, so that the order of rows cannot touch the last digit.
            net = rows.netted()
            member = np.searchsorted(exits.member, net.member)
            years = np.maximum(until[member] - calendar.years_from(first_year, net.day), 0)
            return Flows(member, years, net.amount, len(exits))

        retiring = exits.event == Event.RETIRE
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
        members = span.members(scheme).take(places)
        return PartYear(
            **declared_terms(span.closing, members, movements),
            valued_by=span.closing.scheme.rule,
            years=until - self._stands_at[places],
            day_starts=calendar.years_from(first_year, exits.day),
            birthdays=whole_years(span.details.born[places], exits.day) - members.age,
            fund=InterimReturn(np.log(growth) / lengths, until),
            employee=flows(cash.employee + cash.transfers_in),
            contributions=flows(cash.both + cash.transfers_in),
            transfers_in=flows(cash.transfers_in),
            pensions=flows(cash.pensions),
            pay=self._intake.take_pay(year, exits),
            served=np.sum([work.moved.served[places] for work in so_far], axis=0),
            paid_for_other_years=so_far[-1].pay.for_other_years[places],
        )


def _among_all(error: RuleError, places: np.ndarray, count: int) -> RuleError:
    """The same error, with its members marked among those of the span."""
    if error.members is None:
        return error
    members = np.zeros(count, bool)
    members[places[error.members]] = True
    return RuleError(str(error), members)
