"""Small schemes that pay survivors."""

from helpers import ON_THE_DAY, Plan

import cdc

PENSION = 12_000


def partnered(folder, kind="reserve-ratio", *, on_the_day=False, opened=True, before="lump-sum"):
    """The pensioners A and B, and the savers C and D. Nobody has a partner on record yet."""
    settings = {"survivors": {"share": 0.5, "before_retirement": before}, "payments_per_year": 12}
    plan = Plan(folder, kind, **settings | (ON_THE_DAY if on_the_day else {}))
    plan.members(A=70, B=68, C=64, D=40)
    if opened:
        take_on(plan)
    return plan


def take_on(plan, *survivors, members="ABCD"):
    """Each of the `survivors` has half a member's pension."""
    pensions = dict.fromkeys(members, PENSION) | dict.fromkeys(survivors, PENSION // 2)
    if plan.kind != "reserve-ratio":
        return plan.open(750_000, "pension", *pensions.items())
    rows = [(id, 200_000, 0) if id in "CD" else (id, 0, pensions[id]) for id in pensions]
    return plan.open(950_000, "capital,pension", *rows)


def partner(member, id, start="", end="", born="1956-03-03"):
    """A row for `Plan.book`."""
    return (member, id, f"Sample {id}", born, "", start, end)


def known(member, id, start="", end=""):
    """The same without details: for someone on record, or for `none`."""
    return (member, id, "", "", "", start, end)


def history(plan, member):
    return [
        (one.dependant_id, str(one.start_date or ""), str(one.end_date or ""), one.status)
        for one in cdc.member(plan.db, member).partners
    ]


def statuses(plan, *ids):
    return [cdc.member(plan.db, id).status for id in ids]


def said(result, words):
    return any(words in warning for warning in result.warnings)


def verified(plan):
    found = cdc.verify(plan.db)
    assert found.ok, found.problems
