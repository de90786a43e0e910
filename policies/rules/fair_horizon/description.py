"""How reports describe `fair-horizon`: its keys, and its method."""

from __future__ import annotations

from typing import TYPE_CHECKING

from policies.scheme_kind import KeyLabel

if TYPE_CHECKING:
    from policies.rules.fair_horizon.rule import FairHorizon

KEY_LABELS = {
    "smoothing_years": KeyLabel("Years ahead from which pensions bear the full risk", "count"),
    "smoothing_shape": KeyLabel(
        "Risk that nearer pensions do not bear",
        "text",
        {"scaled": "is spread over all years", "step": "falls on the distant years alone"},
    ),
    "adjustment": KeyLabel(
        "Gains and losses are shared",
        "text",
        {"horizon": "by how far ahead a pension is due", "uniform": "alike for all years"},
    ),
    "spread": KeyLabel("Spread over the curve, by maturity", "rate", by_maturity=True),
    "fixed_rates": KeyLabel("Fixed discount rates, by maturity", "rate", by_maturity=True),
    "correction": KeyLabel(
        "Correction for discounting off the curve", "text", {"spread": "for the spread"}
    ),
    "indexed": KeyLabel("Pensions follow a price index", "text"),
    "price_index": KeyLabel("Level of the price index", "number", is_observed=True),
}


def method(rule: FairHorizon) -> list[str]:
    rates = "the market's zero curve"
    if rule.fixed_rates or rule.spread:
        rates = "fixed rates" if rule.fixed_rates else f"{rates} with a spread"
    sharing = "in the same proportion for every year"
    if rule.adjustment == "horizon" and rule.smoothing_years > 1:
        sharing = "and pensions that are due far ahead take more of it than those due soon"
    return [
        "Each member holds a pension for every future year. These are valued with the life table, "
        f"and discounted at {rates}." + " They rise and fall with the price index." * rule.indexed,
        "Whatever the fund earns above or below the bonds that would match those pensions is "
        f"allocated at once, {sharing}. One further factor on all pensions absorbs deaths and "
        "changes of basis, so that their value equals the assets. There is no reserve.",
        "The year's contributions, with the fund's return on them, then buy pension at the "
        "valuation's own prices.",
    ]
