"""`individual` for single members, on terms that a valuation has declared."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from policies.actuarial.cents import round_to_minor
from policies.holdings import Holding
from policies.on_the_day import PartYear
from policies.rules.benefits import experience_factor
from policies.rules.individual.stored import Held
from policies.settling import DeclaredTerms, PastYear, Rights, taken_on_retiring

if TYPE_CHECKING:
    from policies.rules.individual.rule import Individual


def carry(rights: Rights, year: PastYear) -> Rights:
    """The fund's return, and a share of whatever else the accounts were given or bore."""
    late = year.contributions.late
    grown = rights.value * year.fund_return + year.contributions.grown(year.fund_return)
    return rights.changed(value=(grown - late) * experience_factor(year) + late)


def carry_to_day(rights: Rights, part: PartYear) -> Rights:
    """The interim return."""
    fund = part.fund
    return rights.changed(value=rights.value * fund.over(part.years) + fund.on(part.contributions))


def award(rule: Individual, rights: Rights, money: np.ndarray, terms: DeclaredTerms) -> Rights:
    """Money joins the account."""
    value = rights.value + money
    annuity = round_to_minor(taken_on_retiring(rights, terms) * rule.annuity_factor)
    built_up = round_to_minor(value) * rule.annuity_factor + annuity
    return rights.changed({Held.ANNUITY: annuity, Holding.BUILT_UP: built_up}, value=value)
