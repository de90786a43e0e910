"""The price of partners' pensions in a projection of `reserve-ratio`. It mirrors `cover`."""

import math
from typing import NamedTuple

import numpy as np

from policies.actuarial.annuities import year_prices
from policies.actuarial.joint_lives import given, survivor_chances
from policies.actuarial.mortality import AGES
from policies.kernel import (
    ProjectionBasis,
)
from policies.kernel_lives import Lives


class Prices(NamedTuple):
    """[assumption, cell, age] For a pension of 1, on the prudent table."""

    annuities: Lives
    # The share of a year from now's value that deaths are expected to release, on each table.
    lapsing: np.ndarray
    prudent_lapsing: np.ndarray


def with_cover(plan: ProjectionBasis, single: Prices, prudent: Lives, rate: float) -> Prices:
    """From those of single lives. `prudent` are the chances of dying that they rest on."""
    cover, cells = plan.cover, plan.cells
    if cover is None or not cover.share:
        return single
    members = slice(cells.first_heir)
    heirs = slice(cover.heirs, cover.heirs + cells.first_heir)
    times = np.clip(np.arange(AGES) - cells.age[members, None], 0, len(cover.partnered) - 1)
    covered = cover.share * np.take_along_axis(cover.partnered.T, times, axis=1)
    partners_q, partners_own = prudent.younger[:, heirs], single.annuities.younger[:, heirs]

    def of_a_couple(q: np.ndarray) -> np.ndarray:
        values = np.zeros(q.shape)
        values[:, members] = _reversionary(
            q[:, members], partners_q, partners_own, rate, plan.payments_per_year
        )
        return values

    def with_its_cover(own: np.ndarray, reversionary: np.ndarray) -> np.ndarray:
        annuities = own.copy()
        annuities[:, members] += covered * reversionary[:, members]
        return annuities

    reversionary = prudent.each(of_a_couple)
    annuities = Lives(*map(with_its_cover, single.annuities, reversionary))

    def a_year_on(lives: Lives, which: slice) -> np.ndarray:
        return np.roll(lives.blended(cells)[:, which], -1, axis=-1)

    def lapsing(q: np.ndarray) -> np.ndarray:
        dying, partner_living = q[:, members], 1 - q[:, heirs]
        if_both_live, if_widowed = a_year_on(reversionary, members), a_year_on(annuities, heirs)
        expected = (1 - dying) * a_year_on(single.annuities, members)
        expected += covered * partner_living * ((1 - dying) * if_both_live + dying * if_widowed)
        shares = q.copy()
        shares[:, members] = 1 - given(expected, a_year_on(annuities, members))
        return shares

    return Prices(annuities, lapsing(single.lapsing), lapsing(single.prudent_lapsing))


def _reversionary(
    q: np.ndarray, partners_q: np.ndarray, partners_own: np.ndarray, rate: float, m: int
) -> np.ndarray:
    """Along the last axis: the value of 1 a year to the partner once widowed, if both are alive."""
    _, saved = year_prices(0.0, -math.log1p(rate), m)
    _, falling = survivor_chances(0.0, q, 1.0, partners_q, m)
    values = -falling * saved
    for age in reversed(range(q.shape[-1] - 1)):
        later = (1 - q[..., age]) * values[..., age + 1] + q[..., age] * partners_own[..., age + 1]
        values[..., age] += (1 - partners_q[..., age]) / (1 + rate) * later
    return values
