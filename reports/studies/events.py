"""An event, and what it does to benefits, as the reports of a stress and a projection put it."""

from collections.abc import Sequence
from typing import Any

from projection.studies.effects import Benefits, YearEffect
from reports.rendering.document import Chart
from reports.rendering.notation import Notation
from reports.studies.parts import percentile_series

YEARS_TO_THE_HEADLINE = 10

_WHAT_IS_MEASURED = {
    Benefits.PENSIONS: "That is all pensions then in payment, new ones included.",
    Benefits.LUMP_SUMS: "That is the lump sums of those who then retire, leave or die.",
    Benefits.ACCOUNTS: "That is what members then hold, as nobody is being paid.",
}


def event_in_words(event: dict[str, Any]) -> str:
    """To follow the word "after"."""
    parts = []
    if event["shock"]:
        parts.append(f"a log return of {event['shock']:+.0%} on all assets")
    if event["rate_shift"]:
        parts.append(
            f"a lasting shift of {event['rate_shift'] * 100:+g} points in interest rates, at a "
            f"duration of {event['duration']:g}"
        )
    if event["mortality_shift"]:
        parts.append(
            f"a mortality shift of {event['mortality_shift']:+g}, with {event['recognition']} "
            "recognition"
        )
    return " and ".join(parts) or "no event"


def after_so_long(years: int) -> str:
    """To begin a sentence."""
    return {0: "Just after it", 1: "After a year"}.get(years, f"After {years} years")


def what_is_measured(benefits: Benefits) -> str:
    """The sentence that follows one about the level of benefits."""
    return _WHAT_IS_MEASURED[benefits]


def effect_chart(effect: Sequence[YearEffect]) -> Chart:
    """The range of the level of benefits."""
    return Chart(
        "Benefits, as a share of what they would have been",
        "fan",
        [row.year for row in effect],
        percentile_series([row.level for row in effect]),
        Notation.RATIO,
        level=1,
    )
