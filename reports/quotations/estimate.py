"""What a case comes to in the scenarios that statements use.

The engine goes from one valuation to the next. For a day between two, the member's figures at the
later one are taken back along a year that brings no surprise, while the scenarios' own surprises
count only up to the day.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from administration.quotations.case import Case
from administration.quotations.paying_in import PayingIn, paying_in
from administration.quotations.todays_news import Stretch, stretches
from administration.quotations.working import Working
from ledger.status import Event
from policies.kernel import Market
from policies.rules.sustainable_increase.rule import SustainableIncrease
from projection.engine import blocks
from projection.initial_state import initial_state
from projection.output import Output
from projection.population.model_points import NEGLIGIBLE_HEADS
from projection.simulation import Simulation
from projection.source import Question, StudyKind, StudySource, record_of, source_of_the_books
from projection.studies.outlook import PERCENTILES, SCENARIOS, SEED
from reports.quotations.answer import Estimate
from reports.quotations.left_to_a_partner import left_to_a_partner
from reports.quotations.probes import Probe, is_converted, retired_after, simulation_of, years_to
from valuation.roll import Roll, refusing_undefined
from valuation.scheme.storing import stored_scheme


class _Scenarios(NamedTuple):
    """[scenario] On the case's day. Money is in major units of that time."""

    value: np.ndarray
    worth: np.ndarray
    pension: np.ndarray  # if no cash is taken
    left_to_a_partner: np.ndarray
    prices: np.ndarray  # for 1 at the last valuation
    fund: np.ndarray  # the same, at the end of that year


def estimate(case: Case, in_todays_prices: bool) -> Estimate:
    """From the last valuation, with the marks and the member's own news since."""
    source = _source(case)
    initial = initial_state(source)
    paying = paying_in(case, initial.population.pay_growth)
    with refusing_undefined(Roll.of_some(case.books, case.span.keys), case.year, "quoted"):
        simulation = simulation_of(case, initial, paying, SEED)
    days = stretches(case)
    parts = [
        _run(case, simulation, paying, days, simulation.generator.draw(*block))
        for block in blocks(source.at_most(SCENARIOS))
    ]
    found = _Scenarios(*np.hstack(parts))

    def percentiles(amounts: np.ndarray) -> np.ndarray:
        ordered = np.sort(np.maximum(amounts, 0) / (found.prices if in_todays_prices else 1))
        ranks = [round(share * (len(ordered) - 1)) for share in PERCENTILES]
        return np.rint(ordered[ranks] * case.books.currency.scale).astype(np.int64)

    as_cash = case.cash_share if case.buys_a_pension else 1.0
    pensions = percentiles(found.pension * (1 - as_cash))
    is_paid_out = not (case.heir or case.ends_a_pension_for_life)
    lump_sums = percentiles(found.worth * as_cash * is_paid_out)
    left = percentiles(found.left_to_a_partner)
    working = _working_so_far(case, paying)
    # What the reserve adds or keeps differs by scenario, and has no line among middle outcomes.
    held = found.worth if working.difference_is == "reserve" else found.value
    working = replace(
        working,
        value=int(percentiles(held)[1]),
        worth=int(percentiles(found.worth)[1]),
        lump_sum=int(lump_sums[1]),
        pension=int(pensions[1]),
        survivor_pension=int(left[1]),
    )
    years = len(case.span.years)
    return Estimate(
        working=working,
        pensions=pensions,
        lump_sums=lump_sums,
        left_to_a_partner=left,
        paying=paying,
        scenarios=len(found.fund),
        middle_return=float(np.median(found.fund)) ** (1 / years) - 1,
        inflation=simulation.generator.expected_inflation,
        pay_growth=initial.population.pay_growth,
        warnings=record_of(source, Question(StudyKind.STATEMENTS), years).warnings,
    )


def _source(case: Case) -> StudySource:
    books = case.books
    if case.span.closing.batch is not None:
        return source_of_the_books("the books", books)
    # Only a valuation sorts the members for the engine. Until then, entrants stand in for them.
    scheme = stored_scheme(books, books.first_year, with_files=True)
    return StudySource("the books", scheme, None).changed({"population.start": "new"})


def _working_so_far(case: Case, paying: PayingIn) -> Working:
    rule = case.scheme.rule
    difference_is = "reserve" if rule.has_reserve else "released"
    if case.exits.service[-1] < getattr(rule, "vesting_years", 0):
        difference_is = "unvested"
    if case.heir:
        difference_is = "passed_on"
    return Working(
        opening=int(case.span.rights.value[0]),
        contributions=paying.booked,
        transfers_in=round(paying.transfers_in.sum()),
        contributions_to_come=paying.to_come,
        remainder_is="projected_pensioner" if case.was_retired else "projected",
        difference_is=difference_is,
    )


def _run(
    case: Case, simulation: Simulation, paying: PayingIn, days: list[Stretch], market: Market
) -> _Scenarios:
    """One block of scenarios."""
    last = len(days) - 1
    rest = len(days) - years_to(case, case.day + 1) if case.on_the_day else 0.0
    for year, stretch in enumerate(days):
        marked = years_to(case, stretch.mark.day + 1) - year if stretch.mark else 0.0
        at_risk = max(1 - marked - rest * (year == last), 0)
        growth = stretch.mark.growth if stretch.mark else 1.0
        unmarked, market = market, _in_year(market, year, growth, marked, at_risk)
    output = simulation.run(market)
    calm_market = _in_year(unmarked, last, 1.0, 0, 0) if case.on_the_day else market
    calm = simulation.run(calm_market) if case.on_the_day else output

    value, worth = _value_and_worth(case, output, calm, rest)
    prices = market.inflation.prod(axis=0) / market.inflation[-1] ** rest
    fund = output.series.fund_return.prod(axis=0)
    left = left_to_a_partner(case, simulation, calm_market, value, paying)
    return _Scenarios(value, worth, _pension(case, calm, rest), left, prices, fund)


def _in_year(market: Market, year: int, growth: float, marked: float, at_risk: float) -> Market:
    """With a year of which one part is known to bring `growth`, and only another can surprise."""
    if at_risk == 1:
        return market

    def changed(factors: np.ndarray) -> np.ndarray:
        logs = np.log(factors[year])
        usual = logs.mean()
        factors = factors.copy()
        factors[year] = growth * np.exp((1 - marked) * usual + np.sqrt(at_risk) * (logs - usual))
        return factors

    return market._replace(equity=changed(market.equity), bonds=changed(market.bonds))


def _as_the_year_begins(case: Case, traced: np.ndarray, at_first: np.ndarray) -> np.ndarray:
    """[probe, scenario] `at_first` is the member's own figure at the last valuation."""
    if len(traced) > 1:
        return traced[-2]
    return np.full(traced.shape[1:], at_first[0] / case.books.currency.scale)


def _value_and_worth(
    case: Case, output: Output, calm: Output, rest: float
) -> tuple[np.ndarray, np.ndarray]:
    """`rest` is the part of the year that is left after the day."""
    if case.was_retired:
        left = _left_of_a_term(case, output, rest)
        return left, left
    began = _as_the_year_begins(case, calm.trace.value, case.span.rights.value)[Probe.EARLIER]
    ended = calm.trace.value[-1, Probe.UNPAID]
    taken_back = rest * (1 - np.divide(began, ended, out=np.ones(len(ended)), where=ended > 0))

    def on_the_day(own: np.ndarray, in_a_calm_year: np.ndarray) -> np.ndarray:
        return own[-1, Probe.OWN] - in_a_calm_year[-1, Probe.UNPAID] * taken_back

    value = on_the_day(output.trace.value, calm.trace.value)
    # With nobody on record, this rule's books pay for the assumed cover too. Its engine does not.
    pays_the_value = case.widowed is not None and isinstance(case.scheme.rule, SustainableIncrease)
    if case.scheme.rule.holds_pensions and (case.event is not Event.DIE or pays_the_value):
        return value, value
    worth = on_the_day(output.trace.lump, calm.trace.lump) / NEGLIGIBLE_HEADS
    # Where the two are alike, the last digits must not make a line of the working.
    return np.where(np.isclose(value, worth), worth, value), worth


def _left_of_a_term(case: Case, output: Output, rest: float) -> np.ndarray:
    """In the account of a pensioner. The probes' pensions start on either side of theirs."""
    span, trace = case.span, output.trace
    began = _as_the_year_begins(case, trace.value, span.rights.value)
    pension = _as_the_year_begins(case, trace.pension, span.rights.pension) * (began > 0)
    due_days = case.books.calendar.due_days(case.year, case.scheme.settings.payments_per_year)
    unpaid = trace.value[-1] + pension
    left = rest * began + (1 - rest) * unpaid - pension * (due_days <= case.day).mean()
    sooner = -retired_after(case) % 1
    retirements = case.exits.take(case.exits.event == Event.RETIRE)
    kept = 1 - span.history.cash_shares(retirements.member, retirements.day).sum()
    return (left[Probe.OWN] + sooner * (left[Probe.EARLIER] - left[Probe.UNPAID])) * kept


def _pension(case: Case, calm: Output, rest: float) -> np.ndarray:
    """On the day it goes by the terms of the valuation before, whatever the fund has done since."""
    if not case.buys_a_pension:
        return np.zeros(calm.solvency.shape)
    trace = calm.trace
    at_the_end, at_the_start = trace.pension[-1], trace.pension[-2:][0]
    if case.on_the_day and case.scheme.rule.holds_pensions:
        # The adjustment at the year's end is still to come.
        at_the_end = _ratio(at_the_end, 1 + calm.series.adjustment[-1])
    value = _value_and_worth(case, calm, calm, rest)[0]
    for_1_at_the_start = _ratio(at_the_start, trace.value[-2:][0])
    if is_converted(case):
        for_1 = _ratio(at_the_end, trace.value[-1])[Probe.PRICE]
        return value * ((1 - rest) * for_1 + rest * for_1_at_the_start[Probe.EARLIER_PRICE])
    if case.on_the_day and case.scheme.rule.pension_years:  # its price does not go by age
        return value * for_1_at_the_start[Probe.EARLIER]
    return at_the_end[Probe.OWN] + rest * (at_the_start[Probe.EARLIER] - at_the_end[Probe.UNPAID])


def _ratio(amounts: np.ndarray, divisors: np.ndarray) -> np.ndarray:
    """0 in a scenario in which the scheme has failed."""
    return np.divide(amounts, divisors, out=np.zeros(amounts.shape), where=divisors > 0)
