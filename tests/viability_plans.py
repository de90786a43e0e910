"""Schemes under the United Kingdom's regimes, for the tests of viability."""

from helpers import Plan
from models.viability import LAST_AGE

import cdc

SINGLE = {"regime": "single-employer"}
MULTI = {"regime": "multi-employer", "accrual": "equal-value", "accrual_rate": None}
HEADER = "member_id,date,employee,employer,salary"


def uk_plan(folder, policy=SINGLE, **settings):
    return Plan(folder, "sustainable-increase", policy, last_age=LAST_AGE, **settings)


def register(plan, *people, salary=40_000):
    """Each is an ID, the age on 1 January 2023 and perhaps an employer."""
    rows = [
        (id, f"Sample {id}", f"{2022 - age}-06-15", "2010-01-01", salary, "", *employer, "")[:7]
        for id, age, *employer in people
    ]
    plan.book("members", *rows)


def rows_of(result, key="viability"):
    return next(table.rows for table in result.tables if table.key == key)


def imported(plan, header, *rows, **arguments):
    return cdc.import_file(plan.db, "contributions", plan.file(header, rows), **arguments)
