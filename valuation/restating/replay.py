"""Taking some members through closed years again, by today's news and each year's own terms."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ledger import news, schema
from ledger.books import Books
from ledger.errors import Refusal
from ledger.flows import Flow
from ledger.positions import Positions
from ledger.register import Register, register
from ledger.rows import summed, take
from ledger.status import Event, Status, has_gone
from ledger.years import whole_years
from policies.actuarial.cents import round_to_minor
from policies.holdings import Holding
from policies.settling import (
    DeclaredTerms,
    PastYear,
    Rights,
    Settles,
    close_year,
    correct_benefit,
    reprice,
    settling,
)
from policies.year import Flows, Members, Movements, Settled
from valuation.ages import members_at
from valuation.cash_flows import DatedAmounts
from valuation.closing import Closing
from valuation.draft import require_known_pay, require_within_table
from valuation.history.members import History
from valuation.history.working_year import WorkingYear
from valuation.instalments import DueDays
from valuation.opening import opening_status, stored_balances
from valuation.restating.closings import Closings
from valuation.roll import Roll, refusing_undefined
from valuation.settling.outcome import Settlements
from valuation.settling.rest_of_year import RestOfYear
from valuation.settling.span import Span
from valuation.settling.standing import declared_terms, rights_at
from valuation.survivors.partners import Partnerships


@dataclass(frozen=True)
class Replayed:
    """Where some members should have stood when the open year began, in the order of their keys."""

    keys: np.ndarray
    from_year: int
    position: Positions
    holdings: dict[str, np.ndarray]
    dues: dict[Flow, list[DatedAmounts]]  # in the closed years from `from_year` on
    corrected: np.ndarray  # what the open year's benefit corrections added
    backdated: np.ndarray  # contributions that are booked in the open year and count in closed ones
    has_late_rows: np.ndarray
    differs: np.ndarray  # from what the books had, at the close of any of those years
    settlements: list[Settlements]  # on their own days, in each of those years


class _SettledYear(NamedTuple):
    """What is left of a year after the settlements in it."""

    rights: Rights
    work: WorkingYear
    pensions: Flows
    settled: Settled


def replay(closings: Closings, books: Books, keys: np.ndarray, from_year: int) -> Replayed:
    """`from_year` can be the opening's."""
    run = _Replay(closings, books, keys, from_year)
    for year in range(from_year, books.open_year):
        with refusing_undefined(run.roll, year, "restated"):
            if year < books.first_year:
                run.open_again()
            else:
                run.year_again(year)
    return run.result()


class _Replay:
    def __init__(self, closings: Closings, books: Books, keys: np.ndarray, from_year: int) -> None:
        self.roll = Roll.of_some(books, keys)
        self._closings = closings
        self._books = books
        self._keys = keys
        self._from_year = from_year
        self._details = register(books, keys)
        self._partnerships = Partnerships(books, keys, self._details)
        self._corrections = news.in_force(books, schema.benefit_corrections, members=keys)
        self._dues: dict[Flow, list[DatedAmounts]] = {Flow.PENSION: [], Flow.LUMP_SUM: []}
        self._corrected = np.zeros(len(keys), np.int64)
        self._differs = np.zeros(len(keys), bool)
        self.settlements: list[Settlements] = []

        first_year = max(from_year, books.first_year)
        start = closings.of(first_year - 1, keys)
        if from_year < books.first_year:
            start = start.as_valued()
        accrues_on_pay = start.scheme.rule.accrues_on_pay
        self._history = History(
            books, keys, self._details, first_year, start.restated, accrues_on_pay
        )
        self._status = start.position.status
        self._rights = rights_at(start)

    def open_again(self) -> None:
        """The opening balances stand. Who had joined, and what a pension was worth, may not."""
        books, details = self._books, self._details
        closing = self._closings.of(books.first_year - 1, self._keys)
        rule = closing.scheme.rule
        members = self._members_at(closing)
        balances = stored_balances(books, closing.header.id, rule, self._keys)
        first_day = books.calendar.first_day(books.first_year)
        status = opening_status(rule, balances, details, members, first_day)
        require_within_table(closing.scheme, members, status)

        retired, nobody = status == Status.RETIRED, np.zeros(len(status), bool)
        movements = Movements(
            was_retired=retired,
            retiring=nobody,
            died=nobody,
            transferred=nobody,
            leaving=nobody,
            active=status == Status.ACTIVE,
            service=whole_years(details.joined, np.array([first_day])),
        )
        terms = DeclaredTerms(**declared_terms(closing, members, movements))
        then = closing.register
        other_life = (then.age_origin != details.age_origin) | (then.sex != details.sex)
        other_life |= (then.born != details.born) & closing.scheme.settings.needs_birthdays
        if members.partners and (as_valued := closing.as_valued().lives.partners):
            other_life |= members.partners.differ_from(as_valued)
        for_life = rule.holds_pensions | (retired & (rule.pension_years is None))
        rights = self._rights.changed(retired=retired)
        rights = reprice(_settling(closing), rights, for_life & other_life, terms)
        self._close(closing, terms, status, rights)

    def year_again(self, year: int) -> None:
        books = self._books
        before, closing = (self._closings.of(one, self._keys) for one in (year - 1, year))
        rule, facts = closing.scheme.rule, closing.facts
        members = self._members_at(closing)
        rights, work, pensions, settled = self._work_and_settle(before, closing)
        require_within_table(closing.scheme, members, work.moved.status)
        require_known_pay(rule, work.pay.unknown)

        past = PastYear(
            **declared_terms(closing, members, work.moved.movements),
            earlier_declared=before.declared,
            assets=facts.assets,
            flows={line.flow: line.liabilities for line in closing.record.flows},
            fund_return=1 + (facts.fund_return or 0.0),
            credited=facts.credited,
            adjustment=facts.adjustment,
            **work.money_in(books.calendar, year, self.roll)._asdict(),
            settled=settled,
            pensions=pensions,
            pay=work.pay.earned,
            served=work.moved.served,
            paid_for_other_years=work.pay.for_other_years,
        )
        rights = close_year(_settling(closing), rule.holds_pensions, rights, past)
        status = np.where(rights.finished, Status.RETIRED_OUT, work.moved.status)
        kept = {str(name): figures for name, figures in work.holdings().items()}
        self._close(closing, past, status, rights.changed(kept))

    def _members_at(self, closing: Closing) -> Members:
        scheme, coming_year = closing.scheme, closing.year + 1
        members = members_at(self._details_at(closing), scheme, coming_year)
        last_day = scheme.calendar.last_day(closing.year)
        return self._partnerships.beside(members, scheme, coming_year, last_day)

    def _details_at(self, closing: Closing) -> Register:
        """A retirement age is a choice, not a fact to be corrected, so that of the time counts."""
        then = closing.register
        was_registered = then.birth_year != 0
        retirement_age = np.where(was_registered, then.retirement_age, self._details.retirement_age)
        return replace(self._details, retirement_age=retirement_age)

    def _work_and_settle(self, before: Closing, closing: Closing) -> _SettledYear:
        """The year's work, and whatever was settled on its own day. Notes all that fell due."""
        year, count = closing.year, len(self._keys)
        details = self._details_at(closing)
        known = self._history, self._partnerships
        span = Span(before, self._rights, self._status, details, *known, [closing.scheme])
        first_day = np.full(count, self._books.calendar.first_day(year))
        self._dues[Flow.LUMP_SUM].append(DatedAmounts(self._keys, first_day, self._rights.lump_sum))
        rest = RestOfYear.of(span)
        self._dues[Flow.LUMP_SUM].append(rest.lump_sums)
        self.settlements.append(rest.settlements)

        exits = rest.settlements.exits
        last_days = self._history.days_of_death()
        gone = exits.take(exits.event == Event.TRANSFER)
        np.minimum.at(last_days, self.roll.places(gone.member), gone.day)
        due_days = DueDays.of(year, before.scheme)
        pensions = rest.settlements.outcome.pensions.due(self._keys, due_days, last_days)
        self._dues[Flow.PENSION].append(pensions)
        places = np.arange(count)
        work = rest.work_left(span.work[0], places)
        left = rest.pensions_left(pensions).for_the_rule(self._books.calendar, year, self.roll)
        settled = rest.settled(places, left, 1 + (closing.facts.fund_return or 0.0))
        return _SettledYear(rest.rights, work, left, settled)

    def _close(
        self, closing: Closing, terms: DeclaredTerms, status: np.ndarray, rights: Rights
    ) -> None:
        rule = _settling(closing)
        rights = rights.changed(value=round_to_minor(np.maximum(rights.value, 0)))
        rights = _to_the_cent(rights, status, closing.as_valued().position)
        rights = self._with_corrections(closing, terms, status, rights)
        rights = rule.award(rights, np.zeros(len(status)), terms)

        stored = rights_at(closing)
        holdings = {}
        for name, figures in rights.holdings.items():
            same = np.isclose(figures, stored.held(name), rtol=1e-12, atol=0)
            holdings[name] = np.where(same, stored.held(name), figures)
        rights = rights.changed(holdings, value=round_to_minor(rights.value))

        self._differs |= status != closing.position.status
        for name in ("value", "worker", "floor", "pension", "lump_sum"):
            self._differs |= getattr(rights, name) != getattr(stored, name)
        for name in (Holding.BUILT_UP, Holding.REJOINED, Holding.STOPPED, Holding.PAY):
            self._differs |= rights.held(name) != stored.held(name)
        self._status = status
        self._rights = rights.changed(finished=np.zeros(len(status), bool))

    def _with_corrections(
        self, closing: Closing, terms: DeclaredTerms, status: np.ndarray, rights: Rights
    ) -> Rights:
        """Those made in the year after the closing, which count from its first day."""
        rows, count = self._corrections, len(status)
        rows = take(rows, self._books.calendar.year_of(rows["happened"]) == closing.year + 1)
        # The correction of a survivor's pension lapses, if it turns out that they had none yet.
        has_none = self._details.is_dependant & (status == Status.PENDING)
        rows = take(rows, ~has_none[self.roll.places(rows["member"])])
        self._corrected = np.zeros(count, np.int64)
        if not len(rows["member"]):
            return rights
        places = self.roll.places(rows["member"])
        capital, pension = (summed(places, rows[name], count) for name in ("capital", "pension"))
        rule = _settling(closing)
        after = correct_benefit(rule, rights, capital, pension, has_gone(status), terms)
        after = after.changed(value=round_to_minor(after.value))
        self._corrected = after.value + after.lump_sum - rights.value - rights.lump_sum
        return after

    def result(self) -> Replayed:
        rights, count = self._rights, len(self._keys)
        booked = self._history.booked
        counted = self._history.money.of_year(self._books.open_year)
        face_value = booked["sign"] * (booked["employee"] + booked["employer"])
        backdated = summed(self.roll.places(booked["member"]), face_value, count)
        backdated -= summed(counted.place, counted.employee + counted.employer, count)
        transfers = self._history.booked_transfers
        counting = self._history.transfers_in(self._books.open_year)
        booked_in = DatedAmounts(
            transfers["member"], transfers["effective"], transfers["sign"] * transfers["amount"]
        )
        undone = booked_in - counting
        backdated += summed(self.roll.places(undone.member), undone.amount, count)
        return Replayed(
            keys=self._keys,
            from_year=self._from_year,
            position=Positions(
                status=self._status,
                capital=rights.value * ~rights.retired,
                in_payment=rights.value * rights.retired,
                worker=rights.worker,
                floor=rights.floor,
                pension=rights.pension,
                lump_sum=rights.lump_sum,
            ),
            holdings=dict(rights.holdings),
            dues=self._dues,
            corrected=self._corrected,
            backdated=backdated,
            has_late_rows=(backdated != 0) | self._history.has_late_rows(),
            differs=self._differs,
            settlements=self.settlements,
        )


def _settling(closing: Closing) -> Settles:
    if (rule := settling(closing.scheme.rule)) is None:
        raise Refusal("wrong-year", f"The rule of {closing.year} cannot restate single members.")
    return rule


def _to_the_cent(rights: Rights, status: np.ndarray, valued: Positions) -> Rights:
    """A valuation shares out totals by largest remainder, which one member alone cannot repeat.

    So an amount that comes within a cent of the valuation's is taken to be that amount, unless
    the member was valued as something else.
    """

    def nearest(exact: np.ndarray, stored: np.ndarray) -> np.ndarray:
        near = (np.abs(exact - stored) <= 1) & (exact != 0) & (stored != 0)
        return np.where(near & (status == valued.status), stored, exact)

    return rights.changed(
        value=nearest(rights.value, valued.value),
        lump_sum=nearest(rights.lump_sum, valued.lump_sum),
    )
