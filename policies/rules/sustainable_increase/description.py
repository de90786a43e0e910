"""How reports describe `sustainable-increase`: its keys, and its method."""

from __future__ import annotations

from typing import TYPE_CHECKING

from policies.scheme_kind import KeyLabel

if TYPE_CHECKING:
    from policies.rules.sustainable_increase.rule import SustainableIncrease

KEY_LABELS = {
    "regime": KeyLabel(
        "Regime",
        "text",
        {
            "single-employer": "single or connected employers",
            "multi-employer": "unconnected employers",
        },
    ),
    "accrual": KeyLabel(
        "Pension builds up",
        "text",
        {"flat": "as a share of pay", "equal-value": "by what the contributions are worth"},
    ),
    "accrual_rate": KeyLabel("Yearly pension earned, as a share of pay", "rate"),
    "expected_return": KeyLabel("Central estimate of the return", "rate"),
    "inflation": KeyLabel("Central estimate of inflation", "rate"),
    "increase_cap": KeyLabel("Most that yearly increases exceed inflation by", "rate"),
    "cut_years": KeyLabel("Years over which a cut is spread", "count"),
    "sacrifice_rate": KeyLabel("Pay taken to be sacrificed, where payroll is silent", "rate"),
    "equivalence_years": KeyLabel("Years over which equivalence is tested", "count"),
    "equivalence_tolerance": KeyLabel("Margin that still counts as equivalent", "rate"),
    "published_inflation": KeyLabel("Published rise in prices", "rate", is_observed=True),
    "planned_cuts": KeyLabel("Cuts that were under way", "ratio", is_observed=True),
    "earlier_accrual_values": KeyLabel(
        "Value of earlier years' accrual, of pay, oldest first", "ratio", is_observed=True
    ),
    "began_operating": KeyLabel("Year in which the scheme began", "year", is_observed=True),
}


def method(rule: SustainableIncrease) -> list[str]:
    earned = "Each year of service earns a yearly pension, as a fixed share of pay."
    if not rule.accrues_on_pay:
        earned = "Each year's contributions buy a yearly pension at the valuation's own prices."
    one_off = (
        " Increases are planned only up to a cap above inflation. Assets beyond that pay for a "
        "further increase that is made once, for all members alike."
    )
    return [
        f"{earned} All pensions, whether in payment or not, are valued with the life table and "
        "discounted at the central estimate of the return. A member's share of the assets is the "
        "value of their pension. Deaths before retirement that pay out this share are not allowed "
        "for, since the scheme gains nothing by them. There is no reserve.",
        "Each valuation finds the margin over inflation at which yearly increases, for the rest of "
        "members' lives, would cost just the assets. The first of them is the adjustment. It is "
        "applied to all members without variation." + one_off * (rule.regime != "single-employer"),
        "If the assets would not pay for pensions without any increase, pensions are cut. A cut "
        "can be spread over up to three years, and then lowers pensions in each of them. Later "
        "gains go to reduce the cuts that are still to come, before any increase is made.",
    ]
