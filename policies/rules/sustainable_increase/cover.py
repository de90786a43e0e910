"""What partners' pensions add to the value of members', under `sustainable-increase`."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from policies.actuarial.joint_lives import Chances, Couples, given
from policies.year import Basis, Members


@dataclass(frozen=True)
class Cover:
    """For a pension of 1 of each member's. Tables are as in `Pricing`, but by kind of couple."""

    couples: Couples
    prices: np.ndarray
    first_months: np.ndarray
    # [member] The part of their own pension's value that is still paid, to them or as a lump sum.
    own_part: np.ndarray | float

    @classmethod
    def of(
        cls, basis: Basis, members: Members, start: np.ndarray, log_prices: np.ndarray
    ) -> Self | None:
        partners, m = members.partners, basis.payments_per_year
        if partners is None:
            return None
        couples = partners.with_members(members.lookup(start), basis.q, m)
        after = couples.after_the_start()
        own_part: np.ndarray | float = 1.0
        if partners.before_retirement:
            chances = Chances(*np.add(after, couples.before_the_start()))
            own_part = 1 - couples.members.of(couples.widowed_before_the_start())
        else:  # an earlier death pays the value of the cover too
            chances = Chances(*(given(one, couples.member_reaches_it[:, None]) for one in after))
        return cls(
            couples,
            partners.share * chances.prices(log_prices, m),
            partners.share * chances.first_instalments(log_prices, m, basis.delayed),
            own_part,
        )
