"""Every rule that a scheme file can name."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from policies.rule import Rule

RULES = {
    "fair-horizon": "policies.fair_horizon.rule:FairHorizon",
    "individual": "policies.individual.rule:Individual",
    "reserve-fund": "policies.reserve_fund.rule:ReserveFund",
    "reserve-ratio": "policies.reserve_ratio.rule:ReserveRatio",
    "return-smoothing": "policies.return_smoothing.rule:ReturnSmoothing",
    "sustainable-increase": "policies.sustainable_increase.rule:SustainableIncrease",
}


def rule_class(kind: str) -> "type[Rule]":
    module, name = RULES[kind].split(":")
    found: type[Rule] = getattr(import_module(module), name)
    return found
