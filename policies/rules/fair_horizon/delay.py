"""Instalments that stay at the old level, where a `fair-horizon` adjustment is delayed."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from policies.actuarial.annuities import first_instalments
from policies.actuarial.cents import round_to_minor
from policies.rules.fair_horizon.levels import Levels
from policies.rules.fair_horizon.pricing import Pricing
from policies.settling import PastYear
from policies.year import Year


@dataclass(frozen=True)
class Delay:
    """For pensioners, and for those whose birthday falls before the adjustment takes effect."""

    old_level: np.ndarray  # [member] a yearly pension
    price: np.ndarray  # [member] of 1 a year, in only those instalments

    @classmethod
    def of(
        cls, year: Year | PastYear, log_prices: np.ndarray, last_years: Levels, pension: np.ndarray
    ) -> Self | None:
        """`pension` is what was in payment."""
        basis, moves = year.basis, year.movements
        if not basis.delayed:
            return None
        prices = first_instalments(basis.q, log_prices, basis.payments_per_year, basis.delayed)
        share = basis.delay_left(last_years.start) * ~(moves.retiring | moves.leaving)
        if_in_payment = replace(last_years, start=np.zeros(len(share))).first()
        old_level = np.where(moves.was_retired, pension, round_to_minor(if_in_payment))
        return cls(old_level, year.members.lookup().of(prices) * share)

    def excess(self, year: Year | PastYear, adjusted: Levels, pricing: Pricing) -> np.ndarray:
        """`Holding.DELAYED`. A provisional pension, too, stays as it was."""
        bought_anew = pricing.provisional_money(year.settled)
        theirs = np.flatnonzero(bought_anew)
        bought_anew[theirs] /= pricing.of_some(theirs).of_a_level()
        old_level = self.old_level + year.settled.provisional_pension
        return (old_level - round_to_minor(adjusted.first() + bought_anew)) * (self.price > 0)
