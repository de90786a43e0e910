"""The keys of `reserve-ratio`, and what kind of scheme it is. See docs/rules/reserve-ratio.md."""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from ledger.records import from_stored, to_stored
from policies.abilities import Invest, SteadyRates
from policies.closing import ClosingMembers
from policies.explaining import Explanation, LeavingTerms, Standing, ValuedYear
from policies.fields import Rate, Ratio, Section, Share
from policies.formula import RuleError
from policies.kernel import ProjectionBasis
from policies.on_the_day import PartYear
from policies.projecting import Steps
from policies.rule import Rule
from policies.rules.reserve_ratio import (
    books,
    formulas,
    projected_terms,
    projection,
    settling,
    statements,
)
from policies.rules.reserve_ratio.description import KEY_LABELS, method
from policies.rules.reserve_ratio.stored import Declaration
from policies.settling import DeclaredTerms, PastYear, Rights
from policies.wording import translations_in
from policies.year import Declared, Members, Opening, Outcome, Year


class ReserveRatioAssumptions(Section):
    """What one valuation may be told about the coming year."""

    expected_contributions: float | None = Field(
        default=None, ge=0, json_schema_extra={"money": True}
    )
    risk_free_rate: Rate | None = None


class ReserveRatio(Rule):
    """A rate declared a year ahead steers the funding ratio. Capital becomes a pension for life."""

    kind = "reserve-ratio"
    opening_columns = ("capital", "pension")
    uses_prudent_table = True
    prices_partners = True
    Assumptions: ClassVar[type[Section]] = ReserveRatioAssumptions
    translations = translations_in(__package__)
    wording = translations["en"]
    key_labels = KEY_LABELS
    tunable: ClassVar = {"adjustment_speed": (0.05, 1.0)}
    not_in_steps = ("risk_free_rate", "follow_market_rate", "actuarial_rate", "reserve_neutral")
    sample = """target_funding = 1.15
adjustment_speed = 0.2
target_risk = 0.1
risk_response = 0.6
max_risk = 0.2
risk_free_rate = 0.02
sharpe_ratio = 0.25
actuarial_rate = 0.01"""

    target_funding: Ratio
    adjustment_speed: float = Field(ge=0, lt=2)
    target_risk: Share | None = None
    risk_response: float | None = None
    min_risk: Share = 0.0
    max_risk: Share
    risk_free_rate: Rate
    follow_market_rate: bool = False
    sharpe_ratio: float = Field(ge=-2, le=2)
    actuarial_rate: Rate
    min_funding: Ratio | None = None
    value_at_risk: float | None = Field(default=None, gt=0.5, lt=1)
    retrospective: bool = False
    reserve_neutral: bool = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        risk_keys_given = sum(key is not None for key in (self.target_risk, self.risk_response))
        risk_keys_needed = 0 if self.value_at_risk else 2
        if risk_keys_given != risk_keys_needed:
            raise ValueError("give either target_risk and risk_response, or value_at_risk")
        if bool(self.value_at_risk or self.retrospective) != bool(self.min_funding):
            raise ValueError(
                "min_funding goes with value_at_risk or retrospective, and they need it"
            )
        if self.min_funding and self.min_funding > self.target_funding:
            raise ValueError("min_funding is above target_funding")
        if self.min_risk > self.max_risk:
            raise ValueError("min_risk is above max_risk")
        return self

    @property
    def needs_mortality(self) -> bool:
        return True

    @property
    def steering(self) -> formulas.Steering:
        """The keys that the formulas take, with a value at risk turned into the two it replaces."""
        target_risk = self.target_risk or 0.0
        risk_response = self.risk_response or 0.0
        if self.value_at_risk and self.min_funding:
            quantile = NormalDist().inv_cdf(self.value_at_risk)
            target_risk = math.log(self.target_funding / self.min_funding) / quantile
            risk_response = (1 - self.adjustment_speed) / quantile
        return formulas.Steering(
            log_target=math.log(self.target_funding),
            speed=self.adjustment_speed,
            target_risk=target_risk,
            risk_response=risk_response,
            min_risk=self.min_risk,
            max_risk=self.max_risk,
            sharpe_ratio=self.sharpe_ratio,
        )

    @property
    def enforced_funding(self) -> float | None:
        """The funding ratio that a declared rate is lowered afterwards to keep, if there is one."""
        return self.min_funding if self.retrospective else None

    @property
    def method_in_words(self) -> list[str]:
        return method(self)

    # The books

    def start(self) -> Declared:
        return to_stored(books.first_declaration(self))

    def opens_retired(self, balances: Mapping[str, np.ndarray], members: Members) -> np.ndarray:
        return balances["pension"] > 0

    def contradictions(self, balances: Mapping[str, np.ndarray]) -> tuple[np.ndarray, str] | None:
        both = (balances["pension"] > 0) & (balances["capital"] > 0)
        return both, "has both capital and a pension. A pensioner's value comes from the pension."

    def open(self, opening: Opening) -> Outcome:
        return books.take_on(self, opening)

    def value(self, year: Year) -> Outcome:
        return books.close_year(self, year)

    # Single members

    def carry(self, rights: Rights, year: PastYear) -> Rights:
        return settling.carry(self, rights, year)

    def expected_growth(self, terms: DeclaredTerms) -> float:
        return settling.expected_growth(self, terms)

    def carry_to_day(self, rights: Rights, part: PartYear) -> Rights:
        return settling.carry_to_day(rights, part)

    def worth(self, rights: Rights, terms: DeclaredTerms) -> np.ndarray:
        return settling.worth(rights, terms)

    def reduce(self, rights: Rights, share: np.ndarray, terms: DeclaredTerms) -> Rights:
        return settling.reduce(self, rights, share, terms)

    def award(self, rights: Rights, money: np.ndarray, terms: DeclaredTerms) -> Rights:
        return settling.award(self, rights, money, terms)

    # Projections

    @classmethod
    def steps(cls) -> Steps:
        return projection.invest, projection.project_year

    def terms(self, plan: ProjectionBasis) -> projected_terms.Terms:
        return projected_terms.terms_of(self, plan)

    def slots(self) -> int:
        return 1

    def gather(self, valued: ClosingMembers, cell: np.ndarray, cells: int) -> np.ndarray:
        base_pension = valued.pension / from_stored(Declaration, valued.declared).multiplier
        return np.bincount(cell, base_pension, cells)[:, None]

    def fund_rows(self, declared: Declared, scale: int) -> list[float]:
        return projected_terms.fund_rows(from_stored(Declaration, declared))

    def resting_funding(self) -> float:
        return self.target_funding

    # Studies

    @property
    def mix_follows_funding(self) -> bool:
        return self.steering.risk_response != 0 and self.min_risk < self.max_risk

    @property
    def reads_cash(self) -> bool:
        return self.follow_market_rate

    @property
    def expects_contributions(self) -> bool:
        return not self.reserve_neutral

    def credit_step(
        self, log_funding: np.ndarray, risk_free: float, years: float, invest: Invest
    ) -> tuple[np.ndarray, np.ndarray]:
        steering = self.steering
        gap, risk, expected = formulas.steer(steering, log_funding, risk_free)
        credit = years * formulas.credit_rate(steering, gap, expected, stock=0.0)
        earned = invest(risk)
        if self.enforced_funding:
            credit = np.minimum(credit, log_funding + earned - math.log(self.enforced_funding))
        return credit, earned

    def steady_rates(self, log_return: float, log_growth: float) -> SteadyRates:
        # Assets keep pace with pay if the outflow is what they earn beyond it (Proposition 4).
        outflow = -self.target_funding * math.expm1(log_growth - log_return)
        if outflow >= 1:
            raise RuleError("no steady state exists: the outflow would exceed the liabilities")
        stock = 0.0
        if not self.reserve_neutral:
            stock = float(formulas.stock_effect(self.target_funding, 1.0, outflow))
        return SteadyRates(
            stock_effect=stock,
            credit=log_return + stock,
            actuarial_rate=math.log1p(self.actuarial_rate),
        )

    def explanation(self, year: ValuedYear, standing: Standing) -> Explanation:
        return statements.explanation(self, year, standing)

    def leaving_terms(self, service: int) -> LeavingTerms:
        return statements.leaving_terms(self)
