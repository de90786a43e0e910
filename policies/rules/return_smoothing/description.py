"""How reports describe `return-smoothing`: its keys, and its method."""

from __future__ import annotations

from typing import TYPE_CHECKING

from policies.scheme_kind import KeyLabel

if TYPE_CHECKING:
    from policies.rules.return_smoothing.rule import ReturnSmoothing

KEY_LABELS = {
    "expected_return": KeyLabel("Expected return", "rate"),
    "adjustment_speed": KeyLabel("Speed of adjustment", "number"),
    "payout_years": KeyLabel("Years for which a pension is paid", "count"),
}


def method(rule: ReturnSmoothing) -> list[str]:
    return [
        "Each member has an account, and the liabilities are the sum of them. All accounts earn a "
        "rate that is declared a year ahead. It is the expected return while the assets equal the "
        "accounts. A surplus raises it and a deficit lowers it, by as much as the speed of "
        "adjustment says.",
        f"A new pensioner draws their own account down over a term of {rule.payout_years} years. "
        "Each valuation sets every pension anew, so that the account would last for the rest of "
        "its term at the declared rate.",
    ]
