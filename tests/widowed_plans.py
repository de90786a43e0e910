"""A small scheme that pays survivors, whose open year is 2024, for what is shown of them."""

from helpers import ON_THE_DAY, Plan, opening_row
from quoted_plans import pay_in

import cdc

FOR_LIFE = ["reserve-ratio", "sustainable-increase", "fair-horizon"]
# Men, by their age on 1 January 2023. All were born on 15 June.
SAVERS = {"YOUNG": 45, "DUE": 63, "SINGLE": 61, "SILENT": 60}
PENSIONERS = {"OLD": 72, "QUIET": 75}
PARTNERS = {"YOUNG": "1980-02-10", "DUE": "1962-09-01", "OLD": "1953-03-20"}


def widowed_plan(folder, kind, before="pension", *, on_the_day=True, news=(), delay=0, **terms):
    """Valued for 2023, with those events. Nothing is known of SILENT's and QUIET's partners."""
    settings = {"payments_per_year": 12, "survivors": {"share": 0.5, "before_retirement": before}}
    if on_the_day:
        settlement = ON_THE_DAY["settlement"] | {"adjustment_delay_months": delay}
        settings |= ON_THE_DAY | {"settlement": settlement}
    plan = Plan(folder, kind, **settings | terms)
    ages = SAVERS | PENSIONERS
    men = [
        (id, f"Sample {id}", f"{2022 - age}-06-15", "2010-01-01", 40_000, "m")
        for id, age in ages.items()
    ]
    plan.book("members", *men)
    partners = [(id, f"P-{id}", f"Sample P-{id}", born, "f") for id, born in PARTNERS.items()]
    plan.book("dependants", *partners, ("SINGLE", "", "", "", ""))
    rows = [(id, *opening_row(kind, age, 150_000)[1]) for id, age in ages.items()]
    plan.open(1_050_000, opening_row(kind, 0, 0)[0], *rows)
    dying = {row[0] for row in news}
    pay_in(plan, 2023, range(1, 4), SAVERS)
    pay_in(plan, 2023, range(4, 13), [id for id in SAVERS if id not in dying])
    if news:
        plan.book("events", *news)
    plan.value(2023, 0.06)
    pay_in(plan, 2024, range(1, 4), [id for id in SAVERS if id not in dying])
    if on_the_day:
        cdc.mark(plan.db, "2024-03-31", fund_return=0.012)
    return plan
