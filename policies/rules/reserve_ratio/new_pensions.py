"""How a rate that is lowered afterwards reaches the pensions that began within its year.

They were bought with capital that had earned the declared rate. Each falls as that capital would
have, or else a birthday on the year's last day would escape what one on the next day bears in full.
"""

import math

import numpy as np

from policies.rules.reserve_ratio.stored import Declaration
from policies.year import Flows, Settled


def sources(settled: Settled, declared: Declaration) -> Flows:
    """The shares of each such pension, which add up to 1, by how long their money had earned."""
    paid_in = settled.converted_contributions
    if paid_in is None:
        return Flows.none(0)
    value, rest = np.asarray(settled.converted_value), np.asarray(settled.rest)
    held = np.flatnonzero(value)
    member = np.append(held, paid_in.member)
    years = np.append(1 - rest[held], paid_in.fraction)
    money = np.append(value[held], paid_in.amount / declared.multiplier)
    grown = money * np.exp(declared.credit * years)
    total = np.bincount(member, grown, paid_in.members)[member]
    bought = total > 0
    return Flows(member[bought], years[bought], grown[bought] / total[bought], paid_in.members)


def lowering(settled: Settled, declared: Declaration, credit: float) -> np.ndarray | float:
    """The factor on each pension for the time before it began. It is 1 for all older ones."""
    shares = sources(settled, declared)
    if credit == declared.credit or not len(shares.member):
        return 1.0
    return 1 + (shares.grown(math.exp(credit - declared.credit)) - shares.total)
