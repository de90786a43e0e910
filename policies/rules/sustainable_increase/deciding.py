"""A valuation's decision in the books: solving for it, and showing how it came about."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from policies.formula import RuleError
from policies.rules.sustainable_increase import formulas
from policies.rules.sustainable_increase.pricing import Pricing
from policies.rules.sustainable_increase.regimes import PARAGRAPHS, THRESHOLD
from policies.year import Column, Figure, ValuationInput, Workings

if TYPE_CHECKING:
    from policies.rules.sustainable_increase.rule import SustainableIncrease

_REASONS = {
    formulas.INCREASE: "increase",
    formulas.LEVEL: "increase",
    formulas.CAPPED: "capped",
    formulas.CANCELLING: "cancelling",
    formulas.CUT: "cut",
}


@dataclass(frozen=True)
class Solution:
    """A decision, and the adjustments that follow from it."""

    position: formulas.Position
    decision: formulas.Decision
    factors: np.ndarray  # of each adjustment, from the first on
    cover: float  # the assets, over the cost of increases that match inflation

    @property
    def first_rate(self) -> float:
        return float(self.factors[0] - 1)

    @property
    def planned(self) -> list[float]:
        return [float(cut) for cut in formulas.still_planned(self.decision, self.factors)]

    @property
    def is_level(self) -> bool:
        return self.decision.kind == formulas.LEVEL

    @property
    def reason(self) -> str:
        if self.decision.kind == formulas.CUT and min(self.planned) < 1:
            return "spread_cut"
        return _REASONS[self.decision.kind]


def indexation(inflation: np.ndarray, published: float | None, is_level: bool) -> np.ndarray:
    """[horizon] The rate to which each adjustment adds the margin, from the central estimates."""
    if is_level:
        return np.full(len(inflation), inflation[-1])
    return inflation if published is None else np.append(published, inflation[1:])


def solve(
    rule: SustainableIncrease,
    now: ValuationInput,
    payments: np.ndarray,
    assets: float,
    inflation: np.ndarray,
    planned: Sequence[float],
) -> Solution:
    """The adjustments at which these payments cost just the assets."""
    cut_years = now.assumptions.cut_years or rule.cut_years
    inflation = indexation(inflation, now.assumptions.published_inflation, is_level=False)
    position = formulas.Position(payments, assets, inflation, np.array([*planned, 1.0]), cut_years)
    factors = np.empty(len(payments))
    yardstick = formulas.in_line_with_inflation()
    formulas.fill_factors(position, yardstick, factors)
    if not payments.any():
        return Solution(position, yardstick, factors, cover=1.0)
    if assets <= 0:
        raise RuleError("the assets are exhausted")
    cover = float(assets / formulas.cost(payments, factors))
    decision = formulas.decide(position, rule.cap, factors)
    if rule.regime:
        if decision.margin == formulas.NO_CAP:
            cited = PARAGRAPHS[rule.regime].every_year
            raise RuleError(f"no increase that is made every year can use up the assets ({cited})")
        decision = formulas.made_every_year(position, decision, factors)
    return Solution(position, decision, factors, cover)


def working(now: ValuationInput, pricing: Pricing, solution: Solution) -> list[Figure]:
    """The estimates, and the increase that they allow."""
    decision = solution.decision
    expected_return = float(np.expm1(-pricing.log_prices[1]))
    inflation = float(pricing.inflation[0])
    indexed = indexation(pricing.inflation, now.assumptions.published_inflation, solution.is_level)
    margin = float(decision.margin)
    increasing = decision.kind not in (formulas.CANCELLING, formulas.CUT)
    cover_label = "Assets over the cost of increases that match inflation"
    margin_label = f"Sustainable increase beyond {'long-run ' * solution.is_level}inflation"
    return [
        Figure("central_return", "Return expected in the coming year", expected_return),
        Figure("central_inflation", "Inflation expected in the coming year", inflation),
        Figure("scaling", cover_label, solution.cover, "ratio"),
        Figure("margin", margin_label, margin if increasing else None),
        Figure("increase", "Sustainable increase", max(float(indexed[0]) + margin, 0.0)),
        Figure("one_off", "One-off increase above the cap", float(decision.one_off) - 1),
    ]


def planned_working(planned: Sequence[float]) -> list[Figure]:
    """The totals of the cuts to come."""
    next_cut, later_cut = planned
    return [
        Figure("next_cut", "Cut planned for next year", next_cut - 1),
        Figure("later_cut", "Cut planned for the year after", later_cut - 1),
    ]


def published_working(rule: SustainableIncrease, now: ValuationInput) -> list[Figure]:
    """A multi-employer scheme's threshold goes by the index, so it is told if none was given."""
    label = "Published rise in prices"
    if (published := now.assumptions.published_inflation) is not None:
        return [Figure("published_inflation", label, published)]
    if rule.regime == "multi-employer":
        return [Figure("published_inflation", f"{label} (without it, the estimate is used)", None)]
    return []


def one_off_tables(rule: SustainableIncrease, solution: Solution) -> list[Workings]:
    """Why a multi-employer scheme made part of an increase once only, and to whom."""
    if rule.regime != "multi-employer" or solution.decision.kind != formulas.CAPPED:
        return []
    position = solution.position
    uncapped = np.empty(len(position.payments))
    margin = formulas.decide(position, formulas.NO_CAP, uncapped).margin
    affordable = f"The assets could pay every year for inflation and {margin:.2%} more, now"
    threshold = max(float(position.inflation[0]) + rule.cap, 0.0)
    rates = {
        affordable: float(uncapped[0]) - 1,
        f"That is above the threshold, of inflation and {rule.cap:.2%} more": threshold,
        "What is left raises pensions once, by a further": float(solution.decision.one_off) - 1,
        "Together, for every member alike": solution.first_rate,
    }
    columns = [
        Column("step", "Step", "text", list(rates)),
        Column("rate", "Increase", "rate", list(rates.values())),
    ]
    return [Workings("one_off", f"Why part of the increase is a one-off ({THRESHOLD})", columns)]


def notes(rule: SustainableIncrease, now: ValuationInput, solution: Solution) -> Iterator[str]:
    """Where a regime has had a say in the increase."""
    if rule.regime and solution.is_level:
        yield (
            "An increase that followed inflation would fall to nothing in later years, so pensions "
            f"get one that can be made every year ({PARAGRAPHS[rule.regime].every_year})."
        )
    is_capped = solution.decision.kind == formulas.CAPPED
    if rule.regime and is_capped and now.assumptions.published_inflation is None:
        yield (
            "The threshold for the one-off increase rests on the estimate of inflation, where "
            f"{THRESHOLD} goes by the consumer prices index. Give its rise with --assume "
            "published_inflation=RATE."
        )
