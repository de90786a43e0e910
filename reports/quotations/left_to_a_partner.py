"""The pension that a death on a later day would leave, in each scenario of a projection.

The probes are the member's, so it is composed from them as `policies.bequests` composes it.
"""

import math
from dataclasses import replace

import numpy as np

from administration.quotations.case import Case
from administration.quotations.household import Household
from administration.quotations.paying_in import PayingIn
from policies.kernel import Market
from projection.simulation import Simulation
from reports.quotations.probes import Probe, retired_after, years_to
from valuation.settling.outcome import Settlements
from valuation.survivors.on_record import pension_prices

_TINY = 1e-12  # in place of nothing, as a divisor


def left_to_a_partner(
    case: Case, simulation: Simulation, calm: Market, value: np.ndarray, paying: PayingIn
) -> np.ndarray:
    """[scenario] In major units. `value` is what the scheme holds for the member on the day."""
    rule, cover, widowed = case.scheme.rule, case.scheme.settings.cover, case.widowed
    if cover is None or widowed is None:
        return np.zeros(len(value))
    if case.was_retired:
        return cover.share * _pension_then(case, simulation, calm)
    if not rule.holds_pensions:
        return value / _partners_price(case, widowed)
    money = paying.transfers_in[-1]
    if not rule.accrues_on_pay:
        money += paying.employee[-1] + paying.employer[-1]
    bought = money / case.books.currency.scale / _partners_price(case, widowed)
    return cover.share * _built_up_then(case, simulation, calm) + bought


def _pension_then(case: Case, simulation: Simulation, calm: Market) -> np.ndarray:
    """On the day it is still at the level of the valuation before."""
    output, rule = simulation.run(calm), case.scheme.rule
    years, began = len(case.span.years), retired_after(case)
    pension = output.trace.pension[-1]
    if case.on_the_day and math.ceil(began) < years and years > 1:
        pension = output.trace.pension[-2]
    elif case.on_the_day and rule.holds_pensions:
        pension = pension / (1 + output.series.adjustment[-1])
    if case.span.rights.retired[0]:
        return pension[Probe.OWN]

    # The probes' pensions start with a year, on either side of theirs.
    retirements = case.exits.take(np.arange(len(case.exits) - 1))
    kept = 1 - case.span.history.cash_shares(retirements.member, retirements.day).sum()
    if rule.holds_pensions:
        return kept * pension[Probe.OWN] * _moved(case, max(math.ceil(began), 1), began)
    if began < 1:  # no probe retires a year sooner, but the books can settle it
        first = Settlements.of(case.span, retirements).outcome.pensions.yearly[0]
        at_the_first_valuation = first * (1 + output.series.pension_change[0]) ** (1 - began)
        since = pension[Probe.OWN] / np.maximum(output.trace.pension[0, Probe.OWN], _TINY)
        return at_the_first_valuation / case.books.currency.scale * since
    sooner = -began % 1
    return kept * (pension[Probe.OWN] + sooner * (pension[Probe.EARLIER] - pension[Probe.UNPAID]))


def _built_up_then(case: Case, simulation: Simulation, calm: Market) -> np.ndarray:
    """Without what the year's money would buy. A rule holds one level, or one for each age."""
    on_pay = case.scheme.rule.accrues_on_pay
    if case.on_the_day and not on_pay:  # then it is what the valuation before left
        calm = calm._replace(equity=calm.equity[:-1], bonds=calm.bonds[:-1])
    state = simulation.opening_state(calm)
    output = simulation.advance(state, calm)
    cell = simulation.probe_cells[Probe.OWN if on_pay else Probe.UNPAID]
    points = simulation.cell_points
    levels = state.held[cell]
    level = levels[min(points.age[cell] + points.retires[cell], len(levels) - 1)]
    if case.on_the_day and on_pay:  # the adjustment at the year's end is still to come
        level = level / (1 + output.series.adjustment[-1])
    return level * _moved(case, points.retires[cell], max(years_to(case, case.usual_start), 0))


def _moved(case: Case, start: float, other_start: float) -> float:
    """What a member's pension of 1 becomes at equal value, if it starts after other years."""
    members, closing = case.span.members(case.scheme), case.span.closing
    before, after = (
        pension_prices(closing, replace(members, retires_in=np.array([float(years)])))[0]
        for years in (start, other_start)
    )
    return float(before / after)


def _partners_price(case: Case, widowed: Household) -> float:
    """Of 1 a year at their age on the day, by the last valuation's terms."""
    partner = widowed.span.members(case.scheme).take(widowed.span.keys == widowed.heir)
    years = years_to(case, case.due)
    age = partner.age + round(years)
    partner = replace(partner, partners=None, retirement_age=age, retires_in=np.array([years]))
    if case.scheme.rule.holds_pensions:  # these would give today's price of a later pension
        partner = replace(partner, age=age, retires_in=None)
    return float(pension_prices(case.span.closing, partner)[0])
