"""Look-ups and checks follow members without a rule. They must end where the valuation does."""

import datetime as dt
import random

import numpy as np
import pytest
from helpers import Plan, slow

import cdc
from administration.checks.survey import Survey
from administration.lookups.standing import statuses_today
from ledger.books import open_books
from ledger.keys import listed
from ledger.status import status_names
from ledger.years import day_of
from valuation.ages import members_at

MEMBERS = 80
NEXT_EVENTS = {
    "active": ["leave", "leave", "leave", "retire", "transfer", "die"],
    "deferred": ["rejoin", "retire", "transfer", "die"],
    "left": ["rejoin", "die"],
    "transferred": ["rejoin", "die"],
    "retired": ["die"],
}
AFTER = {"rejoin": "active", "retire": "retired", "transfer": "transferred", "die": "dead"}


def book_a_year(plan, draw, year, status, keeps_leavers):
    """Several events for some, last pays after leaving, and returns that nobody reports.

    Some of those are mistakes, and are refunded.
    """
    events, rows, refunds = [], [], []
    for id, now in status.items():
        for month in range(1, 13):
            was_active = now == "active"
            if now in ("deferred", "left") and draw.random() < 0.1 and month < 9:
                rows += [(id, dt.date(year, month + later, 25), 10, 20) for later in range(4)]
                if draw.random() < 0.2:
                    refunds.append(id)
                elif draw.random() < 0.6:
                    event = draw.choice(NEXT_EVENTS["active"])
                    events.append((id, dt.date(year, month + 3, 28), event))
                break
            if now in NEXT_EVENTS and draw.random() < 0.1:
                event = draw.choice(NEXT_EVENTS[now])
                events.append((id, dt.date(year, month, draw.randint(1, 28)), event))
                now = AFTER.get(event, "deferred" if keeps_leavers else "left")
            if was_active:
                rows.append((id, dt.date(year, month, 25), 10, 20))
            if now == "transferred" and events and events[-1][0] == id:
                break  # nobody can rejoin in the year of their transfer
    plan.book("contributions", *rows)
    plan.book("events", *events)
    for id in refunds:
        cdc.refund(plan.db, id, date=f"{year}-12-30", employee=40, employer=80)


# One rule pays its leavers out, one its pensioners, and one keeps both.
@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        ("reserve-fund", 0),
        *map(slow, [("reserve-fund", 1), ("individual", 2), ("reserve-ratio", 3)]),
    ],
)
def test_statuses_and_service_are_those_of_the_valuation(tmp_path, kind, seed):
    plan, draw = Plan(tmp_path, kind), random.Random(seed)
    plan.members(**{f"m{number}": draw.choice([30, 40, 63, 64]) for number in range(MEMBERS)})
    status = {f"m{number}": "active" for number in range(MEMBERS)}
    for year in (2023, 2024, 2025):
        with open_books(plan.db) as books:
            rule = Survey(books).scheme.rule
        book_a_year(plan, draw, year, status, rule.keeps_leavers)

        with open_books(plan.db) as books:
            today = status_names(statuses_today(books, listed(books.everyone)))
            (some,) = Survey(books).runs()
            members = members_at(some.details, some.survey.scheme, year + 1)
            work = some.history.year(year, rule, members, some.status, some.closing.holdings())
            ids, spells = some.ids, some.spells
        first, last = day_of(dt.date(year, 1, 1)), day_of(dt.date(year, 12, 31))
        days = np.minimum(spells.last_day, last) + 1 - np.maximum(spells.first_day, first)
        served = np.bincount(spells.place, np.maximum(days, 0), MEMBERS)
        assert served.tolist() == np.rint(work.moved.served * (last + 1 - first)).tolist()

        plan.value(year, 0.0)
        status = dict(plan.table().status.items())
        # It takes a valuation to pay a leaver out, and to retire someone by their age.
        for place, shown in enumerate(today):
            valued = status[ids[place]]
            may_become = {shown}
            if shown == "deferred":
                may_become.add("left")
            if shown in ("active", "deferred") and members.age[place] >= 65:
                may_become = {"retired"} | (may_become & {"left"})
            assert valued in may_become, (year, place)
