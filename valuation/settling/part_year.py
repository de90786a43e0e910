"""What a rule is told of the time up to one exit each of some members."""

from typing import NamedTuple

import numpy as np

from ledger.keys import places_in
from ledger.status import Event
from ledger.years import whole_years
from policies.on_the_day import InterimReturn, PartYear
from policies.year import Flows, Movements
from valuation.cash_flows import DatedAmounts
from valuation.history.working_year import Exits
from valuation.settling.intake import Cash
from valuation.settling.span import Span
from valuation.settling.standing import declared_terms
from valuation.settling.steps import Requests


class Standing(NamedTuple):
    """[exit] Where the valuation, or the member's settlement before, has left them."""

    retired: np.ndarray
    at: np.ndarray  # in years from the valuation


def part_year(
    span: Span,
    year: int,
    exits: Exits,
    requests: Requests,
    standing: Standing,
    cash: Cash,
    pay: np.ndarray,
) -> PartYear:
    """For exits of one scheme year, with the cash and the pay that they take in."""
    calendar, scheme = span.closing.books.calendar, span.scheme_of(year)
    places = places_in(span.keys, exits.member)
    first_year = span.years[0]
    until = requests.earn_until

    def flows(rows: DatedAmounts) -> Flows:
        # Added up by member and day, so that the order of rows cannot touch the last digit.
        net = rows.netted()
        member = np.searchsorted(exits.member, net.member)
        years = np.maximum(until[member] - calendar.years_from(first_year, net.day), 0)
        return Flows(member, years, net.amount, len(exits))

    retiring = (exits.event == Event.RETIRE) | (exits.event == Event.SURVIVE)
    movements = Movements(
        was_retired=standing.retired,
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
        years=until - standing.at,
        day_starts=calendar.years_from(first_year, exits.day),
        birthdays=whole_years(span.details.born[places], exits.day) - members.age,
        fund=InterimReturn(np.log(growth) / lengths, until),
        employee=flows(cash.employee + cash.transfers_in),
        contributions=flows(cash.both + cash.transfers_in),
        transfers_in=flows(cash.transfers_in),
        pensions=flows(cash.pensions),
        pay=pay,
        served=np.sum([work.moved.served[places] for work in so_far], axis=0),
        paid_for_other_years=so_far[-1].pay.for_other_years[places],
    )
