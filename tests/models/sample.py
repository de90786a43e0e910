"""The small scheme on which the random run is made, in the form that each rule needs."""

import datetime as dt

from models.scheme import FIRST_YEAR, RETIREMENT_AGE, Member, Scheme
from models.year import Opening

POLICIES = {
    "reserve-ratio": {
        "target_funding": 1.15,
        "adjustment_speed": 0.2,
        "target_risk": 0.1,
        "risk_response": 0.6,
        "max_risk": 0.2,
        "risk_free_rate": 0.02,
        "sharpe_ratio": 0.25,
        "actuarial_rate": 0.01,
    },
    "return-smoothing": {"expected_return": 0.04, "adjustment_speed": 0.3, "payout_years": 15},
    "reserve-fund": {
        "ceiling_rate": 0.07,
        "floor_rate": 0.04,
        "reserve_multiple": 0.25,
        "rebate_rate": 0.2,
        "vesting_years": 10,
        "annuity_factor": 0.04,
    },
    "fair-horizon": {"smoothing_years": 10},
    "individual": {},
    "sustainable-increase": {
        "accrual_rate": 0.0125,
        "expected_return": 0.05,
        "inflation": 0.02,
        "increase_cap": 0.02,
        "cut_years": 3,
    },
}
# Its estimate is so high that increases go beyond the usual cap.
SINGLE_EMPLOYER = {
    "regime": "single-employer",
    "accrual_rate": 0.0125,
    "expected_return": 0.1,
    "inflation": 0.02,
    "cut_years": 3,
}
# An invented table, in which the chance of dying rises by a tenth with each year of age.
MORTALITY = {age: round(0.01 * 1.1 ** (age - 65), 8) for age in range(18, 105)} | {105: 1.0}

# Birthdays lie on both sides of 1 April, and service on both sides of vesting.
SAVERS = {
    "stays": Member(dt.date(1982, 6, 15), dt.date(2008, 9, 1), 4_100_000),
    "young": Member(dt.date(1993, 2, 10), dt.date(2019, 5, 1), 2_900_000),
    "joins": Member(dt.date(1987, 11, 3), dt.date(2023, 2, 20), 3_300_000),
    "vests": Member(dt.date(1971, 4, 1), dt.date(2014, 8, 12), 5_200_000),
    "older": Member(dt.date(1964, 9, 30), dt.date(1999, 1, 1), 4_700_000),
    "near": Member(dt.date(1960, 3, 5), dt.date(2017, 3, 1), 3_800_000),
    "nearer": Member(dt.date(1959, 7, 21), dt.date(2001, 6, 1), 6_100_000),
    "nearest": Member(dt.date(1958, 2, 14), dt.date(1990, 10, 1), 4_400_000),
}
PENSIONERS = {
    "retired": Member(dt.date(1952, 5, 9), dt.date(1985, 1, 1), 0),
    "ending": Member(dt.date(1945, 12, 24), dt.date(1980, 1, 1), 0),
    "old": Member(dt.date(1948, 1, 1), dt.date(1982, 1, 1), 0),
}
# Nothing happens to this member, so that the scheme is never empty.
STAYS = "stays"
_PAYMENTS_LEFT = {"retired": 12, "ending": 3, "old": 9}


def scheme(kind, last_month, payments_per_year):
    """The rules that pay only lump sums have no pensioners."""
    members = dict(SAVERS)
    if kind not in ("reserve-fund", "individual"):
        members |= PENSIONERS
    return Scheme(kind, POLICIES[kind], members, MORTALITY, last_month, payments_per_year)


def zero_rates(draw):
    """A random curve, for 1, 2, ... years."""
    short = draw.uniform(0, 0.04)
    long = draw.uniform(0.015, 0.035)
    return [round(long + (short - long) * 0.9**years, 6) for years in range(90)]


def opening(scheme):
    """Balances of different sizes for all who have joined, and assets of a tenth more."""
    balances = {}
    total = 0
    for place, (member, details) in enumerate(scheme.members.items()):
        if details.joined < scheme.first_day(FIRST_YEAR):
            size = 5_000_000 + 700_001 * place
            balances[member] = opening_row(
                scheme.kind, scheme.age(member, FIRST_YEAR), size, _PAYMENTS_LEFT.get(member)
            )
            total += size
    return Opening(total * 11 // 10, balances)


def opening_row(kind, age, size, payments_left):
    """Balances that are worth about `size`. Whoever has reached retirement age is a pensioner."""
    retired = age >= RETIREMENT_AGE
    if kind == "individual":
        return {"capital": size}
    if kind == "reserve-fund":
        return {"capital": size, "worker": size // 2, "floor": size * 21 // 20}
    if kind == "return-smoothing":
        return {"capital": size, "payments_left": payments_left if retired else 0}
    if kind == "reserve-ratio":
        return {"capital": 0, "pension": size // 12} if retired else {"capital": size, "pension": 0}
    return {"pension": size // 9}
