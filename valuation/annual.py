"""The annual job: from the last valuation and the year's news to the rule's outcome."""

from dataclasses import fields, replace
from functools import partial

import numpy as np

from ledger.accounts import Account
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import Refusal
from ledger.facts import MovementCounts
from ledger.positions import Positions
from ledger.register import register
from ledger.status import Status, is_any
from policies.accounts import Accounts
from policies.actuarial.sums import total_of_parts
from policies.year import Flows, Outcome, ValuationInput, Year
from valuation.ages import members_at
from valuation.cash_flows import DatedAmounts
from valuation.closing import Closing, latest_closing, past_valuation
from valuation.draft import (
    DraftValuation,
    MemberState,
    Terms,
    YearFacts,
    require_known_pay,
    require_within_table,
)
from valuation.dues import book_dues
from valuation.fund_flows import fund_year
from valuation.fund_return import is_wild
from valuation.history.open_year import Onlooker, open_year
from valuation.inputs import curve_of, given_assumptions
from valuation.roll import Roll, refusing_undefined
from valuation.settling.starting_point import starting_point
from valuation.survivors.partners import Partnerships
from valuation.survivors.successions import with_survivors
from valuation.warnings import silent_job_warnings, year_warnings


def value_year(
    batch: Batch, terms: Terms, accept_return: bool = True, onlooker: Onlooker | None = None
) -> DraftValuation:
    """Value the open year. The payments that were still to be booked go into `batch`."""
    books, scheme = batch.books, terms.scheme
    year = books.open_year
    days = books.calendar.days(year)

    # 1. Where the last valuation, and any restating since, left everyone.
    before = latest_closing(books)
    roll = Roll.of(books)
    in_key_order = register(books)
    partnerships = Partnerships(books, books.everyone, in_key_order)

    # 2. The year's events, the pay that was earned between them, and the contributions.
    news = open_year(books, before, in_key_order, terms, onlooker)
    work = with_survivors(news.work, partnerships, scheme, year)
    paid_in, late_rows, jobs = news.paid_in, news.late_rows, news.jobs
    silent_jobs = np.flatnonzero(work.silent_job) + 1
    del news  # here and below: the year's money has over ten million rows in a large scheme

    # 3. The pensions that fell due.
    dues = book_dues(batch, before, days[-1])
    dues = replace(dues, pensions=dues.pensions.narrowed())
    newly_due = int(batch.own_totals()["amount"].sum())

    # 4. What is left of all that, if some members were settled on their own day.
    start = starting_point(before, scheme, in_key_order, work, dues.pensions, roll)
    del work
    money_in = start.work.money_in(books.calendar, year, roll)
    start = replace(start, work=start.work.without_money())
    pensions = start.pensions.for_the_rule(books.calendar, year, roll)
    position, moved, pay = start.position, start.work.moved, start.work.pay
    single = members_at(in_key_order, scheme, year + 1)
    members = partnerships.beside(single, scheme, year + 1, days[-1]).take(roll.order)

    with refusing_undefined(roll, year):
        require_within_table(scheme, members, moved.status)
        require_known_pay(scheme.rule, pay.unknown)

        # 5. The fund's return.
        fund = fund_year(batch, before, paid_in, dues)
        start = replace(start, pensions=DatedAmounts.none())
        del dues
        assets, fund_return = fund.assets_and_return(terms.inputs, terms.method.job)
        if terms.inputs.assets is not None and is_wild(fund_return) and not accept_return:
            raise _slipped_digit(books, assets, fund_return)

        # 6. The rule's decision.
        accounts = _accounts_with_cash(position, money_in.contributions, pensions)
        start.post_interim_terms(accounts, roll, fund_return)
        inheriting = start.post_handover(accounts, roll)
        earlier_partners = None
        if cover := before.scheme.settings.cover:
            a_year_ago = partnerships.priced(cover, single, scheme, year + 1, days[0] - 1)
            earlier_partners = a_year_ago.take(roll.order)
        given = Year(
            basis=scheme.basis(year + 1),
            members=members,
            assets=assets,
            accounts=accounts,
            assumptions=given_assumptions(scheme.rule, terms.inputs, books.currency),
            curve=curve_of(scheme, terms.inputs),
            method=terms.method.rule,
            fund_return=fund_return,
            movements=moved.movements,
            **money_in._asdict(),
            settled=start.settled(roll, pensions, fund_return),
            inheriting=inheriting,
            earlier_partners=earlier_partners,
            pensions=pensions,
            pay=pay.earned,
            served=moved.served,
            paid_for_other_years=pay.for_other_years,
            yearly_pay=pay.yearly,
            yearly_employee=pay.yearly_employee,
            yearly_employer=pay.yearly_employer,
            yearly_sacrifice=pay.yearly_sacrifice,
            jobs=jobs.for_the_rule(books, roll) if jobs else None,
            began_empty=not before.assets,
            pension=position.pension,
            holdings=start.holdings,
            declared=before.declared,
            earlier_rule=before.scheme.rule,
            earlier_basis=before.scheme.basis(year + 1),
            valuation_of=partial(past_valuation, books),
        )
        outcome = scheme.rule.value(given)

    status = _status_after(outcome, moved.status)
    counts = _with_restated(moved.counts, before)
    counts = replace(counts, completed=int((status != moved.status).sum()))
    status_before = before.position.status[roll.order]
    warnings = list(year_warnings(given, books.currency, status_before, newly_due, late_rows))
    if scheme.rule.accrues_on_pay or scheme.rule.depends_on_pay:
        warnings += silent_job_warnings(books, silent_jobs)
    timing, in_common = _timing(money_in.contributions), _in_common(given)
    del given, money_in, pensions
    return DraftValuation(
        year=year,
        terms=terms,
        roll=roll,
        before=before,
        earlier_holdings=start.holdings,
        settled_holdings=start.settled_holdings,
        given=in_common,
        outcome=outcome,
        members=MemberState(
            in_key_order.take(roll.order), status, moved.movements.service, start.work.holdings()
        ),
        partnerships=partnerships,
        year_facts=YearFacts(fund_return - 1, counts, timing),
        warnings=warnings,
    )


def _accounts_with_cash(position: Positions, contributions: Flows, pensions: Flows) -> Accounts:
    """The accounts as the journal has them: the last close, and the year's cash at face value."""
    accounts = Accounts(position.balances(), position.status == Status.RETIRED)
    for some in contributions.parts():
        np.add.at(accounts.balances[Account.CAPITAL], some.member, some.amount)
    for some in pensions.parts():
        np.subtract.at(accounts.balances[Account.IN_PAYMENT], some.member, some.amount)
    accounts.balances[Account.PAYABLE][:] = 0  # they fell due on the year's first day
    return accounts


def _in_common(given: Year) -> ValuationInput:
    """What an opening has too. Posting needs no more, and does need the memory."""
    return ValuationInput(**{one.name: getattr(given, one.name) for one in fields(ValuationInput)})


def _status_after(outcome: Outcome, status: np.ndarray) -> np.ndarray:
    """Only the rule knows whose pension has run its term."""
    if outcome.finished is None:
        return status
    return np.where(outcome.finished, Status.RETIRED_OUT, status)


def _with_restated(counts: MovementCounts, before: Closing) -> MovementCounts:
    """What late news did to members belongs to no closed year's count, so it goes into this one."""
    restated = before.part(before.overlay.rows["member"])
    own_right = ~register(before.books, restated.span).is_dependant
    old, new = (one.position.status[own_right] for one in (restated.as_valued(), restated))

    def moved(origins: tuple[Status, ...], *targets: Status) -> int:
        there = is_any(old, *origins) & is_any(new, *targets)
        back = is_any(new, *origins) & is_any(old, *targets)
        return int(there.sum() - back.sum())

    def others(*statuses: Status) -> tuple[Status, ...]:
        return tuple(status for status in Status if status not in statuses)

    working = (Status.PENDING, Status.ACTIVE)
    return replace(
        counts,
        joined=counts.joined + moved((Status.PENDING,), *others(Status.PENDING)),
        left=counts.left + moved(working, Status.DEFERRED, Status.LEFT),
        retired=counts.retired
        + moved((*working, Status.DEFERRED), Status.RETIRED, Status.RETIRED_OUT),
        transferred=counts.transferred + moved(others(Status.TRANSFERRED), Status.TRANSFERRED),
        died=counts.died + moved(others(Status.DEAD), Status.DEAD),
    )


def _timing(contributions: Flows) -> float | None:
    """The part of the year for which contributions earned, on average."""
    whole = sum(int(np.abs(some.amount).sum()) for some in contributions.parts())
    if not whole:
        return None
    weighted = (np.abs(some.amount) * some.fraction for some in contributions.parts())
    return total_of_parts(weighted) / whole


def _slipped_digit(books: Books, assets: int, fund_return: float) -> Refusal:
    return Refusal(
        "bad-argument",
        f"Assets of {books.currency.text(assets)} imply a return of {fund_return - 1:,.1%} in "
        f"{books.open_year}. Check them for a slipped digit, and that the year's files are all "
        "booked. If they are right, add --accept-return.",
    )
