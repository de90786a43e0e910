"""A model without risk under any rule, and the closed forms that go with it."""

import numpy as np
from helpers import POLICIES, RULES, toml

from policies.actuarial.mortality import LAWS

RATE = 0.03
Q = np.append(LAWS["goecke"](), 1)
NO_RISK = {
    "equity_return": RATE,
    "equity_volatility": 0.0,
    "risk_free_rate": RATE,
    "inflation": 0.0,
}
# Keys under which each rule has no reserve, and credits just the return.
NEUTRAL = {
    "reserve-ratio": {
        "target_funding": 1.0, "target_risk": 0.0, "risk_response": 0.0, "risk_free_rate": RATE,
    },
    "return-smoothing": {"expected_return": RATE},
    "reserve-fund": {"floor_rate": 0.0, "vesting_years": 0},
    "sustainable-increase": {
        "accrual": "equal-value", "accrual_rate": None, "expected_return": RATE, "inflation": 0.0,
    },
}  # fmt: skip


def neutral_keys(kind):
    keys = {"kind": kind} | POLICIES[kind] | NEUTRAL.get(kind, {})
    return {key: value for key, value in keys.items() if value is not None}


def riskless_model(folder, kind, **settings):
    """1,000 join at 25 each year, and pay 1 on the first day of each of 40 years."""
    variants = {
        f"as {other}": {f"policy.{key}": value for key, value in neutral_keys(other).items()}
        for other in RULES
    }
    settings = {
        "name": "Sample model",
        "retirement_age": 65,
        "basis": {"mortality": "goecke"},
        "policy": neutral_keys(kind),
        "market": NO_RISK,
        "population": {"preset": "goecke", "entry_ages": 25},
        "accounts": {"annuity_loading": 0.0},
        "variants": variants,
    } | settings
    path = folder / "model.toml"
    path.write_text("".join(f"{key} = {toml(value)}\n" for key, value in settings.items()))
    return path


def by_name(comparison):
    return {design.name: design for design in comparison.designs}


def alive_from(age):
    return np.append(1, np.cumprod(1 - Q[age:-1]))


CAPITAL = sum((1 + RATE) ** years for years in range(1, 41))
ANNUITY = float(alive_from(65) @ (1 + RATE) ** -np.arange(len(Q) - 65))
