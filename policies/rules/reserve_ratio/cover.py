"""What a partner's pension adds to the price of a member's, under `reserve-ratio`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from policies.actuarial.joint_lives import given
from policies.actuarial.lookups import lookup
from policies.actuarial.mortality import AGES
from policies.year import Basis, Members

if TYPE_CHECKING:
    from policies.rules.reserve_ratio.rule import ReserveRatio


def cover_of(
    rule: ReserveRatio, basis: Basis, members: Members, older: np.ndarray | int = 0
) -> np.ndarray | float:
    """[member] For a pension of 1 that starts when both are so many years older, and alive."""
    partners = members.partners
    if partners is None:
        return 0.0
    starts = np.minimum(older + np.zeros(len(members), np.int64), AGES - 1)
    couples = partners.with_members(
        lookup(members.sex, members.age, starts, members.part_age),
        basis.prudent.by_horizon(basis.coming_year),
        basis.payments_per_year,
    )
    log_prices = -math.log1p(rule.actuarial_rate) * np.arange(AGES + 1)
    today = couples.values(couples.after_the_start(), couples.prices(log_prices))
    then = given(today, couples.both_reach_it * np.exp(log_prices[couples.start]))
    return partners.share * couples.members.of(then)


def cover_in_a_year(
    rule: ReserveRatio, basis: Basis, members: Members, annuities: np.ndarray, q: np.ndarray
) -> np.ndarray | float:
    """[member] What that, or the survivor's own pension, is expected to be worth a year from now.

    `annuities` are those of single lives, and `q` says who dies until then.
    """
    partners = members.partners
    if partners is None:
        return 0.0
    dying, partner_living = members.lookup().of(q), 1 - partners.lookup().of(q)
    own_pension = partners.lookup().of(np.roll(annuities, -1, axis=1))
    if_widowed = partners.share * partners.chance * own_pension
    return partner_living * ((1 - dying) * cover_of(rule, basis, members, 1) + dying * if_widowed)
