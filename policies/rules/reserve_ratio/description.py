"""How reports describe `reserve-ratio`: its keys, and its method."""

from __future__ import annotations

from typing import TYPE_CHECKING

from policies.scheme_kind import KeyLabel

if TYPE_CHECKING:
    from policies.rules.reserve_ratio.rule import ReserveRatio

KEY_LABELS = {
    "target_funding": KeyLabel("Target funding ratio", "ratio"),
    "adjustment_speed": KeyLabel("Share of the gap that is closed in a year", "ratio"),
    "target_risk": KeyLabel("Volatility of the fund when on target", "rate"),
    "risk_response": KeyLabel("Change in volatility for each unit of gap", "number"),
    "min_risk": KeyLabel("Lowest volatility", "rate"),
    "max_risk": KeyLabel("Highest volatility", "rate"),
    "risk_free_rate": KeyLabel("Risk-free rate that the rule expects", "rate"),
    "follow_market_rate": KeyLabel("The risk-free rate follows the market", "text"),
    "sharpe_ratio": KeyLabel("Extra return expected for each unit of volatility", "number"),
    "actuarial_rate": KeyLabel("Discount rate in annuities", "rate"),
    "min_funding": KeyLabel("Lowest funding ratio", "ratio"),
    "value_at_risk": KeyLabel("Confidence of staying above the lowest funding", "ratio"),
    "retrospective": KeyLabel("A declared rate can be lowered afterwards", "text"),
    "reserve_neutral": KeyLabel("Money in and out carries its share of the reserve", "text"),
    "expected_contributions": KeyLabel("Contributions expected in the coming year", "money"),
}


def method(rule: ReserveRatio) -> list[str]:
    return [
        "Until they retire, members have an account. It then becomes a pension for life, which is "
        "valued with the life table at the discount rate in annuities. What the assets exceed "
        "these liabilities by is the reserve.",
        "Each valuation declares the rate for the coming year: the return that the fund expects, "
        "an allowance for the year's cash flow, and a part of the gap between the funding ratio "
        "and its target. It also says how much risk the fund should take."
        + " The rate is lowered afterwards if it would take the funding ratio below its lowest."
        * rule.retrospective,
        "Accounts earn that rate. At the year's end, pensions in payment change by the same rate "
        "less the discount rate, and get back any margin in a prudent table."
        + " Contributions and benefits are scaled by the funding ratio, so that they carry their "
        "share of the reserve." * rule.reserve_neutral,
    ]
