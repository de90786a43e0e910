"""Small schemes that pay survivors. Their years are calendar years, from 2023."""

import math

import numpy as np
import pytest
from helpers import Plan, slow

import cdc
from ledger.books import open_books
from valuation.closing import latest_closing
from valuation.restating.closings import Closings
from valuation.restating.replay import replay

PAY_FOR_LIFE = ["reserve-ratio", "fair-horizon", "sustainable-increase"]
# Both lives can die within a year, which the product prices as if that year had no interest. With
# monthly instalments, that leaves out about a millionth of a pension's value.
MONTHLY = 3e-6
MILLION = 1_000_000
AT_5_PERCENT = {
    "reserve-ratio": {"actuarial_rate": 0.05},
    "fair-horizon": {},
    "sustainable-increase": {"inflation": 0.0},
}


def aged(age):
    """A date of birth, for an age on 1 January 2023."""
    return f"{2022 - age}-06-15"


def makeham(age):
    a, b, c = 0.00022, 2.7e-6, 1.124
    return [1 - math.exp(-a - b * c**x * (c - 1) / math.log(c)) for x in range(age, 130)] + [1.0]


def rules(*quick):
    return pytest.mark.parametrize("kind", [k if k in quick else slow(k) for k in PAY_FOR_LIFE])


def with_survivors(folder, kind, policy=None, *, share=0.5, before="lump-sum", **settings):
    survivors = {"share": share, "before_retirement": before}
    return Plan(folder, kind, policy, survivors=survivors, **settings)


def enrol(plan, salary=0, **people):
    """Each has a date of birth, or that and a sex."""
    rows = [
        (id, f"Sample {id}", born, "2005-01-01", salary, sex)
        for id, (born, sex) in _with_sexes(people)
    ]
    plan.book("members", *rows)


def partners(plan, since="", **people):
    """By member, as in `enrol`, or None for no partner. The partner of `a` has the ID `a+`."""
    rows = [
        (id, f"{id}+", f"Sample Partner {id}", born, sex, since) if born else (id, *[""] * 4, since)
        for id, (born, sex) in _with_sexes(people)
    ]
    return plan.book("dependants", *rows)


def _with_sexes(people):
    return [(id, one if isinstance(one, tuple) else (one, "")) for id, one in people.items()]


def open_with(plan, assets, pensions, savers=(), rate=0.02):
    """Where savers hold capital, they get 15 times their pension."""
    if plan.kind != "reserve-ratio":
        return plan.open(assets, "pension", *pensions.items(), rate=rate)
    rows = [(id, *((15 * one, 0) if id in savers else (0, one))) for id, one in pensions.items()]
    return plan.open(assets, "capital,pension", *rows)


def assert_sound(plan):
    """The books verify, and taking everyone through all years again changes nothing."""
    assert cdc.verify(plan.db).problems == []
    with open_books(plan.db) as books:
        again = replay(Closings(books), books, np.array(books.everyone), min(books.valued))
        for name, figures in vars(latest_closing(books).position).items():
            assert getattr(again.position, name).tolist() == figures.tolist(), name
