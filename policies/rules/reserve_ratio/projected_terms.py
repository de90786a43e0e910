"""What a projection of `reserve-ratio` holds, and the tables that its years go by."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from policies.actuarial.annuities import first_prices, whole_life
from policies.kernel import (
    OWN,
    ProjectionBasis,
)
from policies.kernel_lives import Lives
from policies.kernel_partners import Cover
from policies.rules.reserve_ratio.formulas import (
    Steering,
)
from policies.rules.reserve_ratio.projected_cover import Prices, with_cover
from policies.rules.reserve_ratio.stored import Declaration

if TYPE_CHECKING:
    from policies.rules.reserve_ratio.rule import ReserveRatio

# The slot of `State.held`: the pension before the multiplier.
BASE_PENSION = 0
# Rows of `State.fund`: the fields of a `Declaration`.
CREDIT, DRIFT, MULTIPLIER, RISK = range(OWN, OWN + 4)


class Terms(NamedTuple):
    """The rule's keys and tables, as compiled code can take them."""

    steering: Steering
    risk_free: float
    follow_market: bool
    actuarial_rate: float
    min_funding: float  # 0 unless the declaration is retrospective
    reserve_neutral: bool
    on_retiring: np.ndarray  # [assumption, cell] the price of a pension from its birthday
    annuity: np.ndarray  # [assumption, cell, age], on the prudent table
    first_months: np.ndarray  # the part of it that is in a year's delayed instalments
    lapsing: np.ndarray  # the same axes; see `Prices`
    prudent_lapsing: np.ndarray
    cover: Cover | None
    savers_leave_pensions: bool


def terms_of(rule: ReserveRatio, plan: ProjectionBasis) -> Terms:
    """What the steps need, for one projection."""
    m, log_rate = plan.payments_per_year, math.log1p(rule.actuarial_rate)
    prudent = Lives.chances_of_dying(plan, plan.prudent)
    annuities = prudent.each(lambda q: whole_life(q, rule.actuarial_rate, m))
    prudent_q = prudent.blended(plan.cells)
    q = Lives.chances_of_dying(plan, plan.mortality).blended(plan.cells)
    prices = with_cover(plan, Prices(annuities, q, prudent_q), prudent, rule.actuarial_rate)
    first, saved = first_prices(0.0, -log_rate, m, plan.delayed)
    return Terms(
        steering=rule.steering,
        risk_free=math.log1p(rule.risk_free_rate),
        follow_market=rule.follow_market_rate,
        actuarial_rate=log_rate,
        min_funding=rule.enforced_funding or 0.0,
        reserve_neutral=rule.reserve_neutral,
        on_retiring=prices.annuities.on_retiring(plan.cells),
        annuity=prices.annuities.blended(plan.cells),
        first_months=first - prudent_q * saved,
        lapsing=prices.lapsing,
        prudent_lapsing=prices.prudent_lapsing,
        cover=plan.cover,
        savers_leave_pensions=plan.savers_leave_pensions,
    )


def fund_rows(declared: Declaration) -> list[float]:
    """The rows from CREDIT to RISK."""
    return [declared.credit, declared.drift, declared.multiplier, declared.risk]
