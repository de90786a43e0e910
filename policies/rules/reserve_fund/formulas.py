"""Section 2.2 of Lucas and Smith, for the books and the projection alike."""

from typing import NamedTuple

import numpy as np

from policies.formula import Number, formula

LONGEST_SERVICE = 80  # years, beyond which it gives no better place in the queue


class Terms(NamedTuple):
    """The rule's keys, as compiled code can take them. The first three are factors."""

    ceiling: float
    floor: float
    employer_factor: float  # 0 if the unvested get nothing of the employer's part
    reserve_multiple: float
    rebate_rate: float
    vesting_years: int
    annuity_factor: float
    longest_first: bool
    averaged_years: int
    most_per_pay: float  # the largest lump sum for a retiree, for each 1 of final pay
    sell_calls: bool
    share_scale: float
    share_slope: float


@formula
def shortfall(capital: Number, floor: Number, most: Number) -> Number:
    """What an account lacks of its floor, where no lump sum may be above `most`."""
    return np.maximum(np.minimum(floor, most) - capital, 0.0)


@formula
def rank(longest_first: bool, service: Number) -> Number:
    """The place in the queue for top-ups, from the back. Pro rata, everyone has place 0."""
    front = LONGEST_SERVICE if longest_first else 0
    return np.minimum(np.maximum(service, 0), front)


@formula
def top_up_shares(shortfalls: np.ndarray, reserve: np.ndarray) -> np.ndarray:
    """[rank, scenario] The share of each rank's shortfalls that is met. Lowers `reserve`."""
    shares = np.empty(shortfalls.shape)
    for place in range(len(shortfalls) - 1, -1, -1):
        needed, share = shortfalls[place], shares[place]
        for s in range(len(reserve)):
            paid = min(needed[s], max(reserve[s], 0.0))
            # If nobody is short, studies still ask whether one more member would be protected.
            one_more = 1.0 if reserve[s] > 0 else 0.0
            share[s] = paid / needed[s] if needed[s] > 0 else one_more
            reserve[s] -= paid
    return shares


@formula
def rebate(terms: Terms, reserve: float, usual_lump_sums: float) -> float:
    """The part of the reserve above its target that is handed back to those who stay."""
    return terms.rebate_rate * max(reserve - terms.reserve_multiple * usual_lump_sums, 0.0)
