"""The steady population of Goecke (2018), section 4.1, by his formulas and without the product.

It is on the stand-in life table. Amounts are in yearly contributions, and rates are logs.
"""

import math
from functools import cache

from validation.figures import PAPERS

MODEL = PAPERS / "goecke-2018.toml"
ENTRY_AGE = 20
RETIREMENT_AGE = 65
LAST_AGE = 115
AGES = range(ENTRY_AGE, LAST_AGE + 1)
LOG_RETURN = 0.025
ACTUARIAL_RATE = 0.01
_ENTRANTS = 1000.0


def dying(age: int, shift: float = 0.0) -> float:
    """q(x), with `shift` taken off its logit."""
    if age == LAST_AGE:
        return 1.0
    over = age - RETIREMENT_AGE
    logit = -4.72186643 + 0.12013154 * over if over >= 0 else -4.64454301 + 0.085 * over
    return 1 / (1 + math.exp(shift - logit))


@cache
def alive(age: int) -> float:
    """L(x)."""
    return _ENTRANTS if age == ENTRY_AGE else alive(age - 1) * (1 - dying(age - 1))


@cache
def annuity(age: int, shift: float = 0.0) -> float:
    """ä(x)."""
    if age == LAST_AGE:
        return 1.0
    return 1 + (1 - dying(age, shift)) * math.exp(-ACTUARIAL_RATE) * annuity(age + 1, shift)


def capital(age: int) -> float:
    """v(x), up to retirement."""
    return math.expm1((age - ENTRY_AGE) * LOG_RETURN) / -math.expm1(-LOG_RETURN)


def pension(age: int) -> float:
    """b(x), from retirement."""
    first = capital(RETIREMENT_AGE) / annuity(RETIREMENT_AGE)
    return first * math.exp((age - RETIREMENT_AGE) * (LOG_RETURN - ACTUARIAL_RATE))


def death_benefits(age: int) -> float:
    """D(x): the capital of those who died in the year before they would have reached this age."""
    if not ENTRY_AGE < age <= RETIREMENT_AGE:
        return 0.0
    return (alive(age - 1) - alive(age)) * capital(age)


def liabilities() -> float:
    """V, with the death benefits that are about to be paid."""
    saving = sum(alive(age) * capital(age) for age in AGES if age < RETIREMENT_AGE)
    drawing = sum(alive(age) * pension(age) * annuity(age) for age in AGES if age >= RETIREMENT_AGE)
    return saving + drawing + sum(map(death_benefits, AGES))
