"""Small schemes, and the text of what they send."""

import re
import tempfile
from pathlib import Path

from every_state import words_of
from helpers import Plan, opening_row

import cdc

SIZE = 150_000  # of an opening account; a fifteenth of it is an opening pension


def on_the_day(**further):
    return {"settlement": {"timing": "on-the-day", **further}}


def scheme(folder, kind, ages, policy=None, *, funding=1.1, partners=(), **settings):
    """Taken on at the start of 2023. Its members were born on 15 June, and REST outlasts them."""
    plan = Plan(folder, kind, policy, **settings)
    ages, sizes = ages | {"REST": 45}, dict.fromkeys(ages, SIZE) | {"REST": 10 * SIZE}
    plan.members(**ages)
    for id in partners:
        plan.book("dependants", (id, "PARTNER", "Sample Partner", "1955-01-01", "f"))
    rows = [(id, *opening_row(kind, age, sizes[id])[1]) for id, age in ages.items()]
    plan.open(round(sum(sizes.values()) * funding), opening_row(kind, 0, 0)[0], *rows)
    return plan


def pay_in(plan, id, months=12):
    """450 a month in 2023, on pay of 3,000."""
    rows = [(id, f"2023-{month:02}-25", 150, 300, 3000) for month in range(1, months + 1)]
    plan.book("contributions", *rows)


class Sent:
    """One run's pages by member, and its warnings. `kind` is "statement" or a letter's."""

    def __init__(self, plan, kind, **options):
        out = Path(tempfile.mkdtemp(dir=plan.folder))
        if kind == "statement":
            written = cdc.write_statements(plan.db, options.pop("year"), out, **options)
        else:
            written = cdc.write_letters(plan.db, kind, out, **options)
        self.warnings = " ".join(written.warnings)
        self.pages = {
            re.sub(r"^[a-z]+[-\d]+", "", file.stem): words_of(file) for file in out.iterdir()
        }


def notice(plan, id):
    return Sent(plan, "adjustment", member=id).pages[id]
