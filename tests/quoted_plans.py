"""One small scheme under any rule, whose open year is 2024, for the tests of quotations."""

import shutil
from copy import copy

from helpers import ON_THE_DAY, Plan, opening_row

import cdc

# By their age on 1 January 2023. All were born on 15 June, so DUE is 65 on 2024-06-15.
AGES = {"YOUNG": 40, "EARLY": 60, "DUE": 63, "NEXT": 62, "OLD": 72}
PAYING = ("YOUNG", "EARLY", "DUE", "NEXT")


def pay_in(plan, year, months=range(1, 13), members=PAYING):
    rows = [(id, f"{year}-{month:02}-28", 150, 350) for id in members for month in months]
    plan.book("contributions", *rows)


def quoted_plan(
    folder, kind, policy=None, *, on_the_day=True, delay=0, more=None, paid_months=3, **settings
):
    """Valued for 2023, with some months of 2024 paid in and, if it can be, marked."""
    terms = {"payments_per_year": 12}
    if on_the_day:
        settlement = ON_THE_DAY["settlement"] | {"adjustment_delay_months": delay}
        terms |= ON_THE_DAY | {"settlement": settlement}
    plan = Plan(folder, kind, policy, **terms | settings)
    ages = {id: age for id, age in AGES.items() if age < 65 or pays_pensions(kind)} | (more or {})
    plan.members(**ages)
    rows = [(id, *opening_row(kind, age, 150_000)[1]) for id, age in ages.items()]
    cover = 1.0 if kind == "individual" else 1.15
    plan.open(round(len(ages) * 150_000 * cover), opening_row(kind, 0, 0)[0], *rows)
    paying = [*PAYING, *(more or {})]
    pay_in(plan, 2023, members=paying)
    plan.value(2023, 0.06)
    if paid_months:
        pay_in(plan, 2024, range(1, paid_months + 1), paying)
    if on_the_day:
        cdc.mark(plan.db, "2024-03-31", fund_return=0.012)
    return plan


def pays_pensions(kind):
    return kind not in ("individual", "reserve-fund")


def settled_as_quoted(plan, member, event, day, cash=None):
    """The quotation, which the settlement and its first payment must then repeat to the cent."""
    quoted = cdc.quote(plan.db, member, **{event: day}, cash=cash)
    events = plan.file("member_id,date,event,cash_share", [(member, day, event, cash)])
    cdc.import_file(plan.db, "events", events)
    made = [one for one in cdc.settle(plan.db, day).settlements if one.member_id == member][-1]
    assert quoted.basis == "settlement"
    assert (made.event, made.date) == (event, quoted.date)
    assert (made.pension, made.lump_sum) == (quoted.pension, quoted.lump_sum)
    if event == "retire":
        sent = plan.pay(day).get(member, 0)
        assert sent == float(quoted.first_instalment + quoted.lump_sum)
    assert_adds_up(quoted)
    return quoted


def assert_adds_up(quotation):
    """Each total is the money above it, and the last of them leads to the result."""
    lines = {line.key: line.value for line in quotation.working if line.unit != "rate"}
    price, pension = lines.pop("price", None), lines.pop("pension", 0)
    running = 0
    for key, amount in lines.items():
        if key in ("value", "worth", "for_pension", "lump_sum"):
            assert amount == running, (key, quotation.working)
        else:
            running += amount
    assert pension == quotation.pension
    if pension:
        assert list(lines)[-1] == "for_pension"
        assert round(float(running) / price, 2) == float(pension)
        assert -lines.get("cash", 0) == quotation.lump_sum
    else:
        assert list(lines.items())[-1] == ("lump_sum", quotation.lump_sum)


def copy_of(plan, folder):
    """To be written to."""
    other = copy(plan)
    folder.mkdir(exist_ok=True)
    other.folder, other.db = folder, shutil.copy(plan.db, str(folder / "scheme.db"))
    return other
