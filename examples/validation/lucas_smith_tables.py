"""The tables of Lucas and Smith as published, with their designs as changes to our model files."""

from typing import Any, NamedTuple

SCENARIOS = 10_000
LOWER_RISK = "lower risk"
HIGHER_RISK = "higher risk"
# The limits on the chance of a shortfall. The model files have the lower ones.
RISKS = {
    LOWER_RISK: {},
    HIGHER_RISK: {"objective.shortfall_chance": 0.2, "objective.severe_share": 0.5},
}
_AT_ONCE = {"policy.vesting_years": 0}


class Benefits(NamedTuple):
    """Replacement rates."""

    scheduled: float
    average: float


class Design(NamedTuple):
    changes: dict[str, Any]
    benefits: Benefits


class BestDesign(NamedTuple):
    benefits: Benefits
    equity_share: float
    reserve_multiple: float


def _controls(share: float, multiple: float, ceiling: float) -> dict[str, float]:
    return {
        "market.equity_share": share,
        "policy.reserve_multiple": multiple,
        "policy.ceiling_rate": ceiling,
    }


def _collar(share: float, call: float, put: float) -> dict[str, float]:
    return {"market.equity_share": share, "policy.call_strike": call, "policy.put_strike": put}


def _dynamic_mix(scale: float, slope: float) -> dict[str, float]:
    return {"policy.share_scale": scale, "policy.share_slope": slope}


# Shares of the workforce by age, and of entrants by their service when they go.
TABLE_5 = {(25, 34): 0.15, (35, 44): 0.30, (45, 54): 0.35, (55, 62): 0.20}
TABLE_6 = {(1, 9): 0.303, (10, 19): 0.285, (20, 31): 0.313, (32, 37): 0.099}
# Individual accounts.
TABLE_7 = {
    LOWER_RISK: Design({}, Benefits(0.23, 0.46)),
    HIGHER_RISK: Design({}, Benefits(0.30, 0.46)),
}
# The collective fund, with vesting after ten years.
TABLE_8 = {
    LOWER_RISK: Design(_controls(0.69, 1.91, 0.046), Benefits(0.32, 0.47)),
    HIGHER_RISK: Design(_controls(0.47, 0.15, 0.12), Benefits(0.39, 0.43)),
}
# The same with immediate vesting.
TABLE_9 = {
    LOWER_RISK: Design(_controls(0.69, 2.1, 0.0325) | _AT_ONCE, Benefits(0.29, 0.43)),
    HIGHER_RISK: Design(_controls(0.59, 0.25, 0.15) | _AT_ONCE, Benefits(0.36, 0.44)),
}
# Individual accounts with options.
TABLE_10 = {
    LOWER_RISK: Design(_collar(0.6, 1.19, 0.9), Benefits(0.28, 0.39)),
    HIGHER_RISK: Design(_collar(1.0, 1.26, 0.85), Benefits(0.33, 0.59)),
}
VESTING_RULES = {
    "immediate": _AT_ONCE,
    "five-year": {"policy.vesting_years": 5},
    "ten-year": {},
    "32-year": {"policy.vesting_years": 32, "policy.unvested_employer_rate": 0.025},
}
# The vesting rules for which another table gives the best ceiling.
WITH_CEILINGS = {"ten-year": TABLE_8, "immediate": TABLE_9}
TABLE_11 = {
    LOWER_RISK: {
        "immediate": BestDesign(Benefits(0.29, 0.43), 0.69, 2.1),
        "five-year": BestDesign(Benefits(0.29, 0.49), 0.8, 1.75),
        "ten-year": BestDesign(Benefits(0.32, 0.47), 0.69, 1.9),
        "32-year": BestDesign(Benefits(0.39, 0.6), 0.92, 1.9),
    },
    HIGHER_RISK: {
        "immediate": BestDesign(Benefits(0.36, 0.44), 0.59, 0.25),
        "five-year": BestDesign(Benefits(0.37, 0.44), 0.56, 0.59),
        "ten-year": BestDesign(Benefits(0.39, 0.43), 0.47, 0.15),
        "32-year": BestDesign(Benefits(0.47, 0.44), 0.27, 0.25),
    },
}
# The collective fund with a mix that changes from year to year.
TABLE_12 = {
    LOWER_RISK: Design(
        _controls(0.69, 2.0, 0.037) | _AT_ONCE | _dynamic_mix(1.15, 0.25), Benefits(0.31, 0.39)
    ),
    HIGHER_RISK: Design(
        _controls(0.59, 0.5, 0.1575) | _AT_ONCE | _dynamic_mix(0.95, 0.02), Benefits(0.37, 0.42)
    ),
}
# Section 5.2: the change in the scheduled benefit if the fund sells calls.
GAIN_FROM_CALLS = {LOWER_RISK: 0.02, HIGHER_RISK: -0.01}
