"""One member as a few probes, from whose figures at two valuations those of any day follow."""

import math
from dataclasses import replace
from enum import IntEnum
from typing import cast

import numpy as np

from administration.quotations.case import Case
from administration.quotations.paying_in import PayingIn
from ledger.status import Event
from policies.closing import ClosingMembers
from policies.holdings import Holding
from policies.kernel import Cells
from policies.on_the_day import SettlesOnTheDay
from policies.settling import Settles, correct_benefit
from projection.initial_state import InitialState
from projection.population.birthdays import usual_part_age
from projection.population.members import with_own_partners
from projection.population.model_points import (
    NEGLIGIBLE_HEADS,
    ModelPoints,
    new_points,
    pension_ends,
)
from projection.preparing import prepare
from projection.simulation import Simulation
from valuation.cell_partners import KnownPartners
from valuation.cells import part_ages
from valuation.settling.outcome import terms_at_the_start

_TRIAL_PENSION = 1e9  # so large that rounding cannot move its price


class Probe(IntEnum):
    """The first three are the member, and differ only in the year of the case."""

    OWN = 0  # pays in up to the day, and is settled at the year's end
    UNPAID = 1  # the same, but pays nothing in that year
    EARLIER = 2  # pays nothing in it either, and retires a year sooner
    # These hold nothing until the year in which they retire, and so show a new pension's price.
    PRICE = 3
    EARLIER_PRICE = 4


def is_converted(case: Case) -> bool:
    """Whether a pension that is held for one day gives way to one of equal value from another."""
    return case.buys_a_pension and case.scheme.rule.holds_pensions and case.due != case.usual_start


def simulation_of(case: Case, initial: InitialState, paying: PayingIn, seed: int) -> Simulation:
    """The scheme up to the end of the case's year, with a trace of each `Probe`."""
    years = len(case.span.years)
    probes, pay = _probes(case, initial, paying), paying.pay
    if case.scheme.rule.holds_pensions:
        probes, pay = _at_equal_value(case, probes, paying)
    retires = np.array([years, max(years - 1, 1)])
    probes += new_points(
        initial.source.scheme.rule,
        probes.age[:2],
        part_age=probes.part_age[:2],
        sex=probes.sex[:2],
        retires=retires,
        followed_until=years,
    )
    if initial.source.pays_survivors:
        span = case.span
        known = KnownPartners.of(span.partnerships, span.schemes[0], span.years[0], case.day)
        probes = with_own_partners(probes, known.take(np.zeros(len(probes), np.int64)))
    employee = paying.employee + paying.transfers_in
    paid = {"employee": employee, "employer": paying.employer, "pay": pay}
    simulation = prepare(initial, years, seed, probes)
    own = simulation.probe_cells

    def with_their_years(cells: Cells) -> Cells:
        tables = {}
        for name, amounts in paid.items():
            table = tables[name] = getattr(cells, name).copy()
            table[:years, own[: Probe.PRICE]] = amounts[:, None] / case.books.currency.scale
            table[years - 1, own[[Probe.UNPAID, Probe.EARLIER]]] = 0
            table[retires - 1, own[Probe.PRICE :]] = 1
        # The engine shows a lump sum only where it pays one, so a sliver of each probe takes it.
        retires_out = case.event is Event.RETIRE and not case.buys_a_pension
        going = "retired" if retires_out else "died"
        tables[going] = getattr(cells, going).copy()
        tables[going][years - 1, own] = NEGLIGIBLE_HEADS
        # On the day it would pay that on an average day, so the last year is settled at its end.
        on_the_day = cells.on_the_day & (np.arange(len(cells.on_the_day)) != years - 1)
        return cells._replace(on_the_day=on_the_day, **tables)

    stages = [
        replace(stage, basis=replace(stage.basis, cells=with_their_years(stage.basis.cells)))
        for stage in simulation.stages
    ]
    return replace(simulation, stages=stages).tracing(own)


def years_to(case: Case, day: int) -> float:
    """From the last valuation to the start of a day."""
    return float(case.books.calendar.years_from(case.span.years[0], np.array([day]))[0])


def retired_after(case: Case) -> float:
    """For someone who draws a pension by the case's day: the years until it starts, or 0."""
    if case.span.rights.retired[0]:
        return 0.0
    for year, work in enumerate(case.span.work):
        if work.moved.movements.retiring[0] or Event.RETIRE in work.exits.event:
            days = work.exits.day[work.exits.event == Event.RETIRE]
            return years_to(case, days[0]) if len(days) else year + 1.0
    raise LookupError("this member does not retire before the day")


def _retirement_times(case: Case) -> np.ndarray:
    """The valuations at which the member's three probes retire."""
    years = len(case.span.years)
    if case.span.rights.retired[0]:
        return np.zeros(3, np.int64)
    if case.was_retired or (case.event is Event.RETIRE and not is_converted(case)):
        last = years if case.event is Event.RETIRE else max(math.ceil(retired_after(case)), 1)
        return np.array([last, last, max(last - 1, 1)])
    # Only their value is needed. It follows the pension that they hold, whose start sets its risk.
    return np.full(3, max(math.ceil(years_to(case, case.usual_start)), years + 1))


def _probes(case: Case, initial: InitialState, paying: PayingIn) -> ModelPoints:
    """With what the member held at the last valuation, by today's news."""
    span, scale = case.span, case.books.currency.scale
    rule, rights, years = span.schemes[0].rule, span.rights, len(span.years)
    members, retires = span.members(span.schemes[0]), _retirement_times(case)
    valued = ClosingMembers(
        members=replace(members, retires_in=retires[[Probe.EARLIER]].astype(float)),
        retired=rights.retired,
        service=case.exits.service[-1:] - years,  # so that they vest just if they have by the day
        balances={str(name): own for name, own in span.closing.position.balances().items()},
        pension=rights.pension,
        holdings=rights.holdings,
        declared=span.closing.declared,
    )
    term = case.scheme.rule if not rights.retired[0] else rule
    part_age = part_ages(replace(valued, members=members))
    return new_points(
        rule,
        np.repeat(members.age, len(retires)),
        part_age=usual_part_age(initial.source) if part_age is None else part_age,
        early=valued.payments_left - rights.held(Holding.PAYMENTS_LEFT),
        delayed=rights.held(Holding.DELAYED) * rights.retired / scale,
        sex=members.sex,
        service=valued.service,
        retires=retires,
        pension_ends=pension_ends(term, retires, rights.retired, valued.payments_left),
        followed_until=years,
        pay=paying.yearly_pay / scale,
        value=rights.value / scale,
        pension=rights.pension / scale,
        held=rule.gather(valued, np.zeros(1, np.int64), 1) / scale,
    )


def _at_equal_value(
    case: Case, probes: ModelPoints, paying: PayingIn
) -> tuple[ModelPoints, np.ndarray]:
    """The engine starts a pension when it is told to, at the level that was held for another day.

    So that level, and the pay that adds to it, are first changed as the books would change them.
    """
    rule, scale = case.scheme.rule, case.books.currency.scale
    if not rule.accrues_on_pay and not probes.held.any():
        return probes, paying.pay
    usual = max(years_to(case, case.usual_start), 0)
    on_time = case.buys_a_pension and not is_converted(case)
    starts = usual if on_time else probes.retires[Probe.OWN]
    # What is earned after the usual day is a pension from the end of its own year.
    ends = np.minimum(np.arange(len(paying.pay)) + 1, years_to(case, case.due))
    prices = _prices(case, np.append([starts, usual], np.maximum(ends, usual)))

    held = probes.held * prices[1] / prices[0]
    if rule.accrues_on_pay:  # money earns nothing there, so a transfer in buys its pension at once
        growth = cast(SettlesOnTheDay, rule).expected_growth(terms_at_the_start(case.span))
        arrived = np.arange(len(paying.pay)) + 0.5
        worth = (paying.transfers_in / growth**arrived).sum() / scale
        held = held + rule.unit_holding() * worth / prices[0]
    return probes.with_columns(held=held), paying.pay * prices[2:] / prices[0]


def _prices(case: Case, starts: np.ndarray) -> np.ndarray:
    """At the last valuation, of a yearly pension of 1 that starts after so many years."""
    each = np.zeros(len(starts), np.int64)
    terms, rights = terms_at_the_start(case.span), case.span.rights.take(each)
    terms = replace(terms, members=replace(terms.members.take(each), retires_in=starts))
    rule = cast(Settles, case.span.closing.scheme.rule)
    more = correct_benefit(rule, rights, each, each + _TRIAL_PENSION, each > 0, terms)
    return (more.value - rights.value) / _TRIAL_PENSION
