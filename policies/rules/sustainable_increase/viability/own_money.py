"""Whether each member's accrual is worth what they pay themselves.

That is the second gateway test, and the first or only live-running test.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from policies.actuarial.cents import round_to_minor
from policies.rules.sustainable_increase.viability import results
from policies.rules.sustainable_increase.viability.expected import Actives
from policies.rules.sustainable_increase.viability.results import NamedTest, Test
from policies.viability import MemberTests

if TYPE_CHECKING:
    from policies.rules.sustainable_increase.rule import SustainableIncrease

YEARS = 5
NOBODY_PAYS = results.cannot_be_made(
    "no member has contributions of their own on record, nor any salary sacrifice"
)
_NOTHING_TO_MEET = "not needed, as members pay nothing of their own: any accrual is worth as much"
# The names of the holdings are stored, and are those of the export's columns.
_ACCRUAL = "accrual_value"
_OWN = "own_contributions"


class Compared(NamedTuple):
    """[member] Today's values, over the five years."""

    accrual: np.ndarray
    own: np.ndarray

    @property
    def ratio(self) -> np.ndarray:
        return results.ratios(self.accrual, self.own)

    @property
    def fails(self) -> np.ndarray:
        return self.accrual < self.own * results.ALL_BUT_ROUNDING


def compared(rule: SustainableIncrease, actives: Actives) -> Compared:
    expected = actives.over(YEARS)
    accrual = expected.accrual(rule.accrual_rate, actives.pay, actives.contributions)
    return Compared(accrual, actives.own * expected.of_contributions)


def test(named: NamedTest, members: Compared, knows_sacrifice: bool, who_fails: str = "") -> Test:
    """Unless the scheme has said what is sacrificed, members may only seem to pay nothing.

    `who_fails` takes the place of their number.
    """
    if not members.own.any():
        return named.without_a_figure(_NOTHING_TO_MEET if knows_sacrifice else NOBODY_PAYS)
    result = results.MET
    if short := int(members.fails.sum()):
        result = f"{results.NOT_MET} for {who_fails or format(short, ',')}"
    return named.found(float(np.nanmin(members.ratio)), result)


def notes(rule: SustainableIncrease, actives: Actives) -> list[str]:
    """One member's own money gives the test a figure, however many others' is hidden."""
    unseen = int(((actives.own == 0) & (actives.contributions > 0)).sum())
    if rule.sacrifice_rate is not None or not unseen or not actives.own.any():
        return []
    return [
        "Active members with no contributions of their own on record, nor any salary sacrifice: "
        f"{unseen:,}. They cannot fail the test of own contributions. Import what they sacrifice, "
        "or set policy.sacrifice_rate, to 0 if they sacrifice nothing."
    ]


def holdings(
    everyones: Callable[[np.ndarray], np.ndarray], members: Compared
) -> dict[str, np.ndarray]:
    return {_ACCRUAL: everyones(members.accrual), _OWN: everyones(members.own)}


def stored(held: Callable[[str], np.ndarray]) -> Compared:
    return Compared(held(_ACCRUAL), held(_OWN))


def member_tests(members: Compared) -> MemberTests:
    columns = {
        _ACCRUAL: round_to_minor(members.accrual),
        _OWN: round_to_minor(members.own),
        "own_ratio": members.ratio,
        "own_result": results.in_words(members.ratio, members.fails),
    }
    return MemberTests((members.accrual > 0) | (members.own > 0), columns, (_ACCRUAL, _OWN))
