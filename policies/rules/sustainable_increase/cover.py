"""What partners' pensions add to the value of members', under `sustainable-increase`."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from policies.actuarial.joint_lives import Couples, Deaths, Prices
from policies.year import Basis, Members


@dataclass(frozen=True)
class Cover:
    """For a pension of 1 of each member's."""

    couples: Couples
    deaths: Deaths
    first_months: Prices  # of the instalments that are delayed
    later_months: Prices
    # [member] The part of their own pension's value that is still paid, to them or as a lump sum.
    own_part: np.ndarray | float

    @classmethod
    def of(
        cls, basis: Basis, members: Members, start: np.ndarray, log_prices: np.ndarray
    ) -> Self | None:
        partners = members.partners
        if partners is None:
            return None
        couples = partners.with_members(members.lookup(start), basis.q, basis.payments_per_year)
        own_part: np.ndarray | float = 1.0
        if partners.before_retirement:
            deaths = couples.at_any_time()
            own_part = 1 - couples.members.of(couples.widowed_before_the_start())
        else:  # an earlier death pays the value of the cover too
            deaths = couples.after_the_start(is_sure_to_reach_it=True)
        first_months = couples.prices(log_prices, basis.delayed).times(partners.share)
        later_months = couples.prices(log_prices).times(partners.share).plus(first_months.times(-1))
        return cls(couples, deaths, first_months, later_months, own_part)

    def payments(self, pensions: np.ndarray, months: Prices) -> np.ndarray:
        """[horizon] The value of what these pensions leave, in some of each year's months."""
        return self.couples.by_horizon(self.deaths, months, pensions)

    def values(self, in_first_months: np.ndarray, later: np.ndarray) -> np.ndarray:
        """[member] If each horizon's instalments are paid at such levels."""
        prices = self.first_months.times(in_first_months).plus(self.later_months.times(later))
        return self.couples.members.of(self.couples.values(self.deaths, prices))
