"""How reports describe `reserve-fund`: its keys, and its method."""

from __future__ import annotations

from typing import TYPE_CHECKING

from policies.scheme_kind import KeyLabel

if TYPE_CHECKING:
    from policies.rules.reserve_fund.rule import ReserveFund

KEY_LABELS = {
    "ceiling_rate": KeyLabel("Ceiling rate", "rate"),
    "floor_rate": KeyLabel("Floor rate", "rate"),
    "reserve_multiple": KeyLabel("Reserve target, in years of lump sums", "number"),
    "rebate_rate": KeyLabel("Share of the excess reserve that is handed back", "rate"),
    "vesting_years": KeyLabel("Years of service to vest", "count"),
    "annuity_factor": KeyLabel("Yearly annuity that a lump sum buys outside", "rate"),
    "top_up_order": KeyLabel(
        "A reserve that falls short tops up",
        "text",
        {"pro-rata": "everyone in proportion", "longest-service": "the longest-serving first"},
    ),
    "reserve_years": KeyLabel("Years of lump sums averaged for the target", "count"),
    "unvested_employer_rate": KeyLabel("Rate on employers' money for the unvested", "rate"),
    "max_replacement_rate": KeyLabel("Highest annuity, as a share of final pay", "ratio"),
    "sell_calls": KeyLabel("The return above the ceiling is sold", "text"),
    "share_scale": KeyLabel("Factor on the share in equity", "number"),
    "share_slope": KeyLabel("Extra equity for each year of lump sums below target", "ratio"),
}


def method(rule: ReserveFund) -> list[str]:
    unvested = "their own contributions with the fund's return"
    if rule.unvested_employer_rate is not None:
        unvested += ", and their employer's at a fixed rate"
    return [
        "Each member has an account, which earns the fund's return up to a ceiling. What the "
        "ceiling holds back goes into a reserve. The liabilities are the sum of the accounts.",
        "Members are paid out as a lump sum when they go. While the reserve lasts, it lifts a "
        "vested member's account towards what the floor rate would have given. The floor is an "
        f"aim and no guarantee. Those who have not vested get {unvested}."
        + " A vested retiree's lump sum is capped by their final pay."
        * (rule.max_replacement_rate is not None),
        "A share of any reserve above its target is handed back to those who stay, in proportion "
        "to their accounts.",
    ]
