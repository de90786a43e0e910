"""Books without risk whose members have partners of all kinds, for the tests of survivors."""

from helpers import Plan, write_csv
from riskless import NO_RISK, RATE, Q, neutral_keys

import cdc

PAYING_FOR_LIFE = ("sustainable-increase", "reserve-ratio", "fair-horizon")
# Under these, pensions go on rising by 1%, or else stay level.
KEYS = {"sustainable-increase": {"inflation": 0.01}, "reserve-ratio": {"actuarial_rate": RATE}}
CLOSED = {
    "entrants": 0,
    "leave_rates": 0.0,
    "pay_growth": 0.0,
    "employee_rate": 0.05,
    "employer_rate": 0.1,
}
ASSUMED, NONE = "assumed", "none"
# Each member's age and sex, what they hold, and their partner's age and sex.
MEMBERS = {
    "a": (40, "M", 3000, (35, "F")),
    "b": (40, "M", 5000, (52, "M")),
    "c": (40, "M", 4000, ASSUMED),
    "d": (40, "M", 4000, NONE),
    "e": (62, "F", 9000, ASSUMED),
    "f": (70, "M", 12_000, (61, "F")),
    "g": (70, "M", 8000, NONE),
    "h": (70, "M", 6000, ASSUMED),
    "i": (84, "F", 7000, (88, "M")),
}


def policy(kind):
    keys = neutral_keys(kind) | KEYS.get(kind, {})
    return keys | ({"accrual_rate": None} if kind == "sustainable-increase" else {})


def born(age):
    return f"{2022 - age}-06-15"


def couples(folder, kind, survivors, members=MEMBERS, **settings):
    """Opened without any reserve, on a table by which women live longer."""
    folder.mkdir(exist_ok=True)
    rows = [(age, q, q if q == 1 else 0.7 * q) for age, q in enumerate(Q.tolist())]
    table = write_csv(folder / "life.csv", "age,male,female", rows).name
    settings = {"basis": {"mortality": table}, "market": NO_RISK, "population": CLOSED} | settings
    plan = Plan(
        folder, kind, policy(kind), **settings | ({"survivors": survivors} if survivors else {})
    )
    people = [
        (id, f"Sample {id}", born(age), "2010-01-01", 40_000, sex)
        for id, (age, sex, *_) in members.items()
    ]
    cdc.import_file(
        plan.db, "members", plan.file("member_id,name,birth_date,joined,salary,sex", people)
    )
    partners = [
        (id, "", "", "", "")
        if partner == NONE
        else (id, f"p{id}", f"Sample p{id}", born(partner[0]), partner[1])
        for id, (*_, partner) in members.items()
        if partner != ASSUMED
    ]
    if partners:
        plan.book("dependants", *partners)
    if kind != "reserve-ratio":
        rows = [(id, holds) for id, (_, _, holds, _) in members.items()]
        plan.opening = plan.open(17 * sum(holds for _, holds in rows), "pension", *rows, rate=RATE)
        return plan
    rows = [
        (id, 0, holds) if age >= 65 else (id, 15 * holds, 0)
        for id, (age, _, holds, _) in members.items()
    ]
    assets = plan.open(1_000_000, "capital,pension", *rows, dry_run=True).liabilities
    plan.opening = plan.open(assets, "capital,pension", *rows)
    return plan
