"""Running the events of Goecke (2018) through the engine, and reading them as he does."""

from functools import cache
from typing import Any, NamedTuple

import cdc
from validation.goecke_2018_population import ENTRY_AGE, MODEL

SPEED = "policy.adjustment_speed"
_YOUNGEST = -80  # the age at which his unborn cohorts end, as in Figure 16
_NOTHING = 1e-6  # a transfer that is only rounding


class SharedShock(NamedTuple):
    """What a market shock moves between cohorts."""

    transfers: dict[int, float]  # by age at the shock, in yearly contributions
    assets: float  # had there been no shock

    @property
    def percent(self) -> float:
        """All gains, as a share of the assets."""
        return 100 * sum(max(gain, 0) for gain in self.transfers.values()) / self.assets

    @property
    def gaining(self) -> list[int]:
        """The ages of the members who gain."""
        return [age for age, gain in self.transfers.items() if age >= ENTRY_AGE and gain > _NOTHING]


@cache
def stress(speed: float, **event: Any) -> cdc.Stress:
    return cdc.stress(MODEL, years=300, changes={SPEED: speed}, **event)


def cohort(found: cdc.Stress, age: int) -> Any:
    return next(each for each in found.cohorts if each.age == age)


def oldest_who_pays(found: cdc.Stress) -> int:
    return max(each.age for each in found.cohorts if each.transfer < -_NOTHING and each.age < 100)


def shared_shock(speed: float, shock: float) -> SharedShock:
    """Among his cohorts. The death benefits of the shock's year are in none of them."""
    found = stress(speed, shock=shock)
    transfers = {each.age: each.transfer for each in found.cohorts if each.age >= _YOUNGEST}
    return SharedShock(transfers, found.assets)
