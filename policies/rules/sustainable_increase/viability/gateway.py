"""The two tests for a scheme that seeks authorisation, on the rule's central estimates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ledger.errors import counted
from policies.actuarial import sums
from policies.rules.sustainable_increase.pricing import Pricing
from policies.rules.sustainable_increase.stored import Estimate
from policies.rules.sustainable_increase.viability import own_money, results
from policies.rules.sustainable_increase.viability.expected import Actives, years_of_service
from policies.viability import LAUNCH_YEARS, GatewayTests, Launch

if TYPE_CHECKING:
    from policies.rules.sustainable_increase.rule import SustainableIncrease

_HALVINGS = 60
_WIDEST = 0.9  # no increase beyond this, up or down, is looked for


@dataclass(frozen=True)
class _TenYears:
    """What the first ten years bring, at today's value."""

    contributions: float
    payments: np.ndarray  # [year earned, horizon] of each year's accrual, if it never changes

    def cost(self, increases: np.ndarray) -> float:
        """`increases` are by horizon. A year's accrual first gets the one at that year's end."""
        level = np.cumprod(np.append(1, 1 + increases[1 : self.payments.shape[1]]))
        return sums.total((self.payments * level / level[:LAUNCH_YEARS, None]).ravel())

    def level_increase(self, cost: float) -> float:
        """The one increase for every year that costs so much."""
        return _solved(lambda rate: self.cost(np.full(self.payments.shape[1], rate)), cost)


def tests(rule: SustainableIncrease, launch: Launch, pricing: Pricing) -> GatewayTests:
    inflation = pricing.inflation
    rises = inflation[1:] if launch.pay_growth is None else np.full(LAUNCH_YEARS, launch.pay_growth)
    growth = np.cumprod(np.append(1, 1 + rises))
    ten_years = _ten_years(rule, launch, pricing, growth)

    at_inflation = ten_years.cost(inflation)
    first, second = results.gateway_tests(rule, ten_years.level_increase(at_inflation))
    is_met = ten_years.contributions >= at_inflation * results.ALL_BUT_ROUNDING
    increase = ten_years.level_increase(ten_years.contributions)

    # A valuation would find the one margin over inflation that the money pays for.
    def with_margin(margin: float) -> np.ndarray:
        return np.maximum(inflation + margin, -_WIDEST)

    margin = _solved(lambda one: ten_years.cost(with_margin(one)), ten_years.contributions)
    factors = 1 + with_margin(margin)
    actives = Actives(
        among=np.ones(len(launch.pay), bool),
        pricing=pricing,
        factors=factors,
        unit_values=pricing.unit_values(factors, launch.service.retires),
        service=launch.service,
        growth=growth,
        pay=launch.pay,
        contributions=launch.pay * (launch.employee_rate + launch.employer_rate),
        own=launch.pay * launch.employee_rate,
    )
    by_member = own_money.compared(rule, actives)
    rows = [
        first.found(increase, results.MET if is_met else results.NOT_MET),
        # The employee's rate is given with any sacrifice in it.
        own_money.test(
            second, by_member, knows_sacrifice=True, who_fails=_who(launch, by_member.fails)
        ),
    ]
    return GatewayTests(
        tables=[results.viability_table(rows, "Gateway tests", "rate")],
        by_member=own_money.member_tests(by_member),
        basis={
            "expected_return": _by_year(np.expm1(-np.diff(pricing.log_prices))),
            "inflation": _by_year(inflation),
        },
        notes=[
            f"{name} is not used by the gateway tests."
            for name in sorted(launch.assumptions.model_fields_set - set(Estimate))
        ],
    )


def _ten_years(
    rule: SustainableIncrease, launch: Launch, pricing: Pricing, growth: np.ndarray
) -> _TenYears:
    pay, starts = launch.heads * launch.pay, launch.service.retires
    paid_in = pay * (launch.employee_rate + launch.employer_rate)
    # Money buys pension at the valuation's price, which is that of increases that match inflation
    # where nothing is owed yet, and stays so if all goes as expected.
    factors = 1 + pricing.inflation
    prices = pricing.unit_values(factors, starts) if rule.accrual_rate is None else None
    contributions, payments = 0.0, []
    for year, one in enumerate(years_of_service(launch.service, pricing, growth, LAUNCH_YEARS)):
        money = paid_in * one.value
        if prices is None:
            earned = (rule.accrual_rate or 0.0) * pay * one.amount
        else:
            bought = np.divide(money, prices, out=np.zeros(len(pay)), where=prices > 0)
            earned = bought * np.prod(factors[1 : year + 1])
        by_horizon, before_the_first = pricing.payments(earned, starts)
        by_horizon[0] += before_the_first / factors[0]
        contributions += sums.total(money)
        payments.append(by_horizon)
    return _TenYears(contributions, np.array(payments))


def _solved(cost: Callable[[float], float], wanted: float) -> float:
    """The rate that costs so much, by halving. The cost rises with the rate."""
    low, high = -_WIDEST, _WIDEST
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if cost(middle) < wanted else (low, middle)
    return (low + high) / 2


def _who(launch: Launch, fails: np.ndarray) -> str:
    whom = []
    if members := int((fails & ~launch.is_entrant).sum()):
        whom.append(counted(members, "member"))
    ages = (launch.members.age + launch.service.joins.astype(int))[fails & launch.is_entrant]
    if len(ages):
        youngest, oldest = ages.min(), ages.max()
        whom.append(f"entrants aged {youngest}" + (f" to {oldest}" if oldest > youngest else ""))
    return ", and ".join(whom)


def _by_year(rates: np.ndarray) -> str:
    """As far as they change."""
    texts = [f"{rate:.2%}" for rate in rates.tolist()]
    while len(texts) > 1 and texts[-1] == texts[-2]:
        texts.pop()
    return ", then ".join(texts)
