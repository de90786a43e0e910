"""The keys of `fair-horizon`, and what kind of scheme it is. See docs/rules/fair-horizon.md."""

from collections.abc import Mapping
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ledger.records import from_stored, to_stored
from policies import kernel
from policies.abilities import MemberFacts
from policies.actuarial.curves import by_year
from policies.actuarial.mortality import AGES
from policies.closing import ClosingMembers, Prospects
from policies.explaining import Explanation, Standing, ValuedYear
from policies.fields import Rates, Section
from policies.on_the_day import PartYear
from policies.projecting import Steps
from policies.rule import Rule
from policies.rules.fair_horizon import (
    books,
    formulas,
    projected_state,
    projection,
    settling,
    statements,
)
from policies.rules.fair_horizon.description import KEY_LABELS, method
from policies.rules.fair_horizon.levels import Levels
from policies.rules.fair_horizon.stored import Declaration
from policies.settling import DeclaredTerms, PastYear, Rights
from policies.wording import translations_in
from policies.year import Declared, Members, Opening, Outcome, Year

_CORRECTIONS = {
    "none": formulas.NO_CORRECTION,
    "spread": formulas.SPREAD_CORRECTION,
    "full": formulas.FULL_CORRECTION,
}


class FairHorizonAssumptions(Section):
    """What one valuation may be told."""

    price_index: float | None = Field(default=None, gt=0)


class FairHorizon(Rule):
    """Members hold a pension for each future year, and distant years take more of the risk."""

    kind = "fair-horizon"
    has_reserve = False
    holds_pensions = True
    prices_partners = True
    buys_at_valuations = True
    opening_columns = ("pension",)
    Assumptions: ClassVar[type[Section]] = FairHorizonAssumptions
    translations = translations_in(__package__)
    wording = translations["en"]
    key_labels = KEY_LABELS
    sample = "smoothing_years = 10"

    smoothing_years: int = Field(ge=0, le=100)
    smoothing_shape: Literal["scaled", "step"] = "scaled"
    adjustment: Literal["horizon", "uniform"] = "horizon"
    spread: Rates | None = None
    fixed_rates: Rates | None = None
    correction: Literal["none", "spread", "full"] = "none"
    indexed: bool = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.spread and self.fixed_rates:
            raise ValueError("discount either with a spread or at fixed_rates, not both")
        if self.adjustment == "uniform" and self.correction != "none":
            raise ValueError("a uniform adjustment has no correction by horizon")
        return self

    @property
    def needs_mortality(self) -> bool:
        return True

    @property
    def needs_curve(self) -> bool:
        return True

    @property
    def curve_basis(self) -> Literal["nominal", "real"]:
        return "real" if self.indexed else "nominal"

    def design(self, payments_per_year: int) -> formulas.Design:
        """The keys as the formulas take them."""
        own_rates = by_year(self.fixed_rates or self.spread or [0.0])
        return formulas.Design(
            smoothing_years=self.smoothing_years,
            stepped=self.smoothing_shape == "step",
            uniform=self.adjustment == "uniform",
            fixed=bool(self.fixed_rates),
            correction=_CORRECTIONS[self.correction],
            own_discount=np.append(0.0, -np.arange(1, AGES + 1) * np.log1p(own_rates)),
            payments_per_year=payments_per_year,
        )

    @property
    def method_in_words(self) -> list[str]:
        return method(self)

    # The books

    def start(self) -> Declared:
        return to_stored(books.first_declaration())

    def opens_retired(self, balances: Mapping[str, np.ndarray], members: Members) -> np.ndarray:
        return members.age >= members.retirement_age

    def open(self, opening: Opening) -> Outcome:
        return books.take_on(self, opening)

    def value(self, year: Year) -> Outcome:
        return books.close_year(self, year)

    def levels(self, valued: ClosingMembers) -> np.ndarray:
        count = len(valued.members)
        return Levels.stored(valued, valued.retired).totals(np.arange(count), count)

    # Single members

    def carry(self, rights: Rights, year: PastYear) -> Rights:
        return settling.carry(self, rights, year)

    def expected_growth(self, terms: DeclaredTerms) -> float:
        return settling.expected_growth(terms)

    def carry_to_day(self, rights: Rights, part: PartYear) -> Rights:
        return settling.carry_to_day(rights, part)

    def worth(self, rights: Rights, terms: DeclaredTerms) -> np.ndarray:
        return rights.value + rights.uninvested

    def reduce(self, rights: Rights, share: np.ndarray, terms: DeclaredTerms) -> Rights:
        return settling.reduce(rights, share, terms)

    def award(self, rights: Rights, money: np.ndarray, terms: DeclaredTerms) -> Rights:
        return settling.award(self, rights, money, terms)

    # Projections. A cell holds one level for each age.

    @classmethod
    def steps(cls) -> Steps:
        return kernel.invest, projection.project_year

    def terms(self, plan: kernel.ProjectionBasis) -> projection.Terms:
        return projection.terms_of(self, plan)

    def slots(self) -> int:
        return AGES

    def gather(self, valued: ClosingMembers, cell: np.ndarray, cells: int) -> np.ndarray:
        return projected_state.gather(valued, cell, cells)

    def unit_holding(self) -> np.ndarray:
        return np.ones(AGES)

    def fund_rows(self, declared: Declared, scale: int) -> list[float]:
        return projected_state.fund_rows(self, from_stored(Declaration, declared), scale)

    def market_curve(self, declared: Declared, inflation: float) -> np.ndarray | None:
        return projected_state.market_curve(self, from_stored(Declaration, declared), inflation)

    def starting_earlier(self, held: np.ndarray, first_age: np.ndarray) -> None:
        projected_state.extend_levels(held, first_age)

    def take_up_amendment(
        self, plan: kernel.ProjectionBasis, market: kernel.Market, t: int, state: kernel.State
    ) -> None:
        projected_state.take_up_amendment(self, plan, market, t, state)

    # Studies and statements

    @property
    def idle_keys(self) -> tuple[str, ...]:
        return () if self.smoothing_years > 1 else ("smoothing_shape",)

    @property
    def reads_volatility(self) -> bool:
        return False

    @property
    def reads_cash(self) -> bool:
        return False

    def horizon_holding(self, age: int) -> np.ndarray:
        return (np.arange(AGES) == age).astype(float)

    def member_facts(self, prospects: Prospects) -> list[MemberFacts]:
        return statements.member_facts(prospects.valued, self.levels(prospects.valued))

    def explanation(self, year: ValuedYear, standing: Standing) -> Explanation:
        return statements.explanation(self, year, standing)
