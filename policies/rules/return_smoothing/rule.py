"""The keys of `return-smoothing`, and what kind of scheme it is.

See docs/rules/return-smoothing.md.
"""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from pydantic import Field

from ledger.records import from_stored, to_stored
from policies import kernel
from policies.abilities import Invest
from policies.explaining import VALUE_ON_DEATH, Explanation, LeavingTerms, Standing, ValuedYear
from policies.fields import Rate
from policies.holdings import Holding
from policies.on_the_day import PartYear
from policies.projecting import Steps
from policies.rule import Rule
from policies.rules.return_smoothing import books, projection, settling, statements
from policies.rules.return_smoothing.description import KEY_LABELS, method
from policies.rules.return_smoothing.formulas import declared_growth
from policies.rules.return_smoothing.stored import Declaration
from policies.settling import DeclaredTerms, PastYear, Rights
from policies.wording import translations_in
from policies.year import Declared, Members, Opening, Outcome, Year


class ReturnSmoothing(Rule):
    """Accounts earn a rate that follows the funding ratio, and are drawn down over a fixed term."""

    kind = "return-smoothing"
    opening_columns = ("capital", "payments_left")
    needed_opening_columns = ("capital",)
    member_columns: ClassVar = {Holding.PAYMENTS_LEFT.value: "count"}
    translations = translations_in(__package__)
    wording = translations["en"]
    key_labels = KEY_LABELS
    tunable: ClassVar = {"adjustment_speed": (0.05, 1.0)}
    not_in_steps = ("payout_years",)
    sample = "expected_return = 0.045\nadjustment_speed = 0.3\npayout_years = 20"

    expected_return: Rate
    adjustment_speed: float = Field(ge=0, lt=2)
    payout_years: int = Field(ge=1, le=100)

    @property
    def pension_years(self) -> int:
        return self.payout_years

    @property
    def method_in_words(self) -> list[str]:
        return method(self)

    # The books

    def start(self) -> Declared:
        return to_stored(Declaration(growth=1 + self.expected_return, funding=1.0))

    def opens_retired(self, balances: Mapping[str, np.ndarray], members: Members) -> np.ndarray:
        return balances["payments_left"] > 0

    def open(self, opening: Opening) -> Outcome:
        return books.take_on(self, opening)

    def value(self, year: Year) -> Outcome:
        return books.close_year(self, year)

    # Single members

    def carry(self, rights: Rights, year: PastYear) -> Rights:
        return settling.carry(rights, year)

    def expected_growth(self, terms: DeclaredTerms) -> float:
        return 1 + self.expected_return

    def carry_to_day(self, rights: Rights, part: PartYear) -> Rights:
        return settling.carry_to_day(rights, part)

    def worth(self, rights: Rights, terms: DeclaredTerms) -> np.ndarray:
        return rights.value

    def reduce(self, rights: Rights, share: np.ndarray, terms: DeclaredTerms) -> Rights:
        return rights.scaled(1 - share)

    def award(self, rights: Rights, money: np.ndarray, terms: DeclaredTerms) -> Rights:
        return settling.award(self, rights, money, terms)

    # Projections

    @classmethod
    def steps(cls) -> Steps:
        return kernel.invest, projection.project_year

    def terms(self, plan: kernel.ProjectionBasis) -> projection.Terms:
        return projection.Terms(expected=1 + self.expected_return, speed=self.adjustment_speed)

    def fund_rows(self, declared: Declared, scale: int) -> list[float]:
        last = from_stored(Declaration, declared)
        return [last.growth, last.earlier_growth or 0.0]

    # Studies

    @property
    def reads_volatility(self) -> bool:
        return False

    @property
    def reads_cash(self) -> bool:
        return False

    def credit_step(
        self, log_funding: np.ndarray, risk_free: float, years: float, invest: Invest
    ) -> tuple[np.ndarray, np.ndarray]:
        expected = 1 + self.expected_return
        growth = declared_growth(expected, self.adjustment_speed, np.exp(log_funding))
        return years * np.log(growth), invest(None)

    def explanation(self, year: ValuedYear, standing: Standing) -> Explanation:
        return statements.explanation(year, standing)

    def leaving_terms(self, service: int) -> LeavingTerms:
        return VALUE_ON_DEATH
