"""A scheme that settles on the day, whose amounts can be worked out in one's head.

Nothing earns anything, and capital is paid out over ten years. So 120,000 gives 1,000 a month.
"""

from helpers import Plan

import cdc

SETTLEMENT = {"timing": "on-the-day", "most_cash": 0.25}
BIRTHDAY = "2023-04-01"  # the 65th of the member `old`


def simple_plan(folder, settlement=SETTLEMENT, **others):
    """`others` are further members, with their dates of birth."""
    policy = {"expected_return": 0.0, "payout_years": 10}
    plan = Plan(folder, "return-smoothing", policy, payments_per_year=12, settlement=settlement)
    births = {"old": "1958-04-01", "young": "1980-01-01"} | others
    plan.book("members", *((id, f"Sample {id}", born, "2000-01-01") for id, born in births.items()))
    plan.open(120_000 * len(births), "capital", *((id, 120_000) for id in births))
    return plan


def choose(plan, *rows, header="member_id,date,event,cash_share", **arguments):
    return cdc.import_file(plan.db, "events", plan.file(header, rows), **arguments)


def settled(plan, through):
    """Each new settlement's member, day, event, yearly pension and lump sum."""
    made = cdc.settle(plan.db, through).settlements
    return [(one.member_id, str(one.date), one.event, one.pension, one.lump_sum) for one in made]


def found(plan):
    return [(one.code, one.member_id) for one in cdc.check(plan.db).findings]


def said(result):
    return " ".join(result.warnings)


def verifies(plan):
    return cdc.verify(plan.db).problems == []
