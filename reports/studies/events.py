"""An event, and what it does to benefits, as the reports of a stress and a projection put it."""

import math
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
_RECOGNITION = {
    "delayed": "which the scheme's life table never follows",
    "instant": "which the scheme's life table follows at once",
    "gradual": "which the scheme's life table follows gradually",
}


def event_in_words(event: dict[str, Any]) -> str:
    """As a noun, in plain percentages, with the figure that was given beside it."""
    parts = []
    if shock := event["shock"]:
        parts.append(
            f"a sudden {_change(shock)} in all assets (a log return of {100 * shock:+g}% on top of "
            "the year's own)"
        )
    if shift := event["rate_shift"]:
        points = f"{100 * abs(shift):g} {'point' if abs(shift) == 0.01 else 'points'}"
        words = f"a lasting {_direction(shift)} of {points} in interest rates and all returns"
        if duration := event["duration"]:
            words += f", with a {_change(-duration * shift)} in the assets (duration {duration:g})"
        parts.append(words)
    if shift := event["mortality_shift"]:
        parts.append(
            f"a lasting {_change(-shift)} in the odds of dying (a mortality shift of {shift:+g}), "
            f"{_RECOGNITION[event['recognition']]}"
        )
    return ", and ".join(parts) or "none"


def _change(log_change: float) -> str:
    return f"{_direction(log_change)} of {abs(math.expm1(log_change)):.1%}"


def _direction(change: float) -> str:
    return "rise" if change > 0 else "fall"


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
