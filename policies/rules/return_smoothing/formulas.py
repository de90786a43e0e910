"""The decision of Bams, Schotman and Tyagi, for the books and the projection alike."""

import numpy as np

from policies.elementary import power
from policies.formula import Number, compiled_as, formula
from policies.kernel import fill, filled, instalment_cost


@formula
def declared_growth(expected: Number, speed: float, funding: Number) -> Number:
    """I, the factor that accounts earn in the coming year (Eq. 6). `expected` is a factor too."""
    return expected * power(funding, speed)


def _payout_rates_by_discounting(
    growth: np.ndarray, fractions: np.ndarray, most_years: int
) -> np.ndarray:
    """With half as many divisions, each of which takes as long as ten products."""
    cost, _ = instalment_cost(growth, fractions)
    rates = np.empty((most_years + 1, len(growth)))
    fill(rates[0], 0.0)
    annuity, discount = filled(len(growth), 0.0), np.empty(len(growth))
    for s in range(len(growth)):
        discount[s] = 1 / growth[s]
    for years in range(1, most_years + 1):
        rate = rates[years]
        for s in range(len(growth)):
            annuity[s] = (cost[s] + annuity[s]) * discount[s]
            rate[s] = 1 / annuity[s]
    return rates


@compiled_as(_payout_rates_by_discounting)
def payout_rates(growth: np.ndarray, fractions: np.ndarray, most_years: int) -> np.ndarray:
    """[years left, scenario] The yearly pension that uses up a capital of 1 (Eq. 3).

    It takes the due dates as they fall, so that the last instalment leaves nothing over.
    """
    cost, _ = instalment_cost(growth, fractions)
    rates = np.empty((most_years + 1, len(growth)))
    fill(rates[0], 0.0)
    annuity = filled(len(growth), 0.0)
    for years in range(1, most_years + 1):
        rate = rates[years]
        for s in range(len(growth)):
            annuity[s] = (cost[s] + annuity[s]) / growth[s]
            rate[s] = 1 / annuity[s]
    return rates
