"""The keys of `individual`, and what kind of scheme it is. See docs/rules/individual.md."""

from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from policies.abilities import CreditsInSteps, Invest
from policies.explaining import VALUE_ON_DEATH, LeavingTerms
from policies.fields import Rate, Ratio
from policies.kernel import ProjectionBasis
from policies.on_the_day import PartYear
from policies.projecting import Steps
from policies.rule import Rule
from policies.rules.individual import books, projection, settling
from policies.rules.individual.description import KEY_LABELS, METHOD
from policies.rules.individual.stored import Held
from policies.settling import DeclaredTerms, PastYear, Rights
from policies.wording import translations_in
from policies.year import Declared, Opening, Outcome, Year


class Individual(Rule):
    """Each account earns the fund's return. It takes no decision, so there is no formulas.py."""

    kind = "individual"
    latest_method = 2  # half a cent of the total credit rounds up
    has_reserve = False
    projection_only = ("call_strike", "put_strike", "fee", "payout", "actuarial_rate")
    member_columns: ClassVar = {Held.ANNUITY.value: "money"}
    translations = translations_in(__package__)
    wording = translations["en"]
    key_labels = KEY_LABELS
    not_in_steps = ("annuity_factor", "payout", "actuarial_rate")
    sample = "annuity_factor = 0.05"

    annuity_factor: float = Field(default=0.04, gt=0, le=1)
    call_strike: Ratio | None = None
    put_strike: Ratio | None = None
    fee: Rate = 0.0
    payout: Literal["lump-sum", "open-tontine", "cohort-tontine"] = "lump-sum"
    actuarial_rate: Rate = 0.0

    @model_validator(mode="after")
    def _whole_collar(self) -> Self:
        if (self.call_strike is None) != (self.put_strike is None):
            raise ValueError("a collar needs both call_strike and put_strike")
        return self

    @property
    def keeps_retirees(self) -> bool:
        return self.payout != "lump-sum"

    @property
    def needs_mortality(self) -> bool:
        return self.keeps_retirees

    @property
    def withheld_abilities(self) -> tuple[type, ...]:
        # A collar's options run for whole years.
        return (CreditsInSteps,) if self.call_strike else ()

    @property
    def method_in_words(self) -> list[str]:
        return [METHOD]

    # The books

    def start(self) -> Declared:
        return {}

    def open(self, opening: Opening) -> Outcome:
        return books.take_on(self, opening)

    def value(self, year: Year) -> Outcome:
        return books.close_year(self, year)

    # Single members

    def carry(self, rights: Rights, year: PastYear) -> Rights:
        return settling.carry(rights, year)

    def expected_growth(self, terms: DeclaredTerms) -> float:
        return 1.0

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
        return projection.invest, projection.project_year

    def terms(self, plan: ProjectionBasis) -> projection.Terms:
        return projection.terms_of(self, plan)

    # Studies

    @property
    def idle_keys(self) -> tuple[str, ...]:
        return ("annuity_factor",) if self.keeps_retirees else ("actuarial_rate",)

    @property
    def reads_volatility(self) -> bool:
        return self.call_strike is not None

    @property
    def reads_cash(self) -> bool:
        return self.call_strike is not None

    @property
    def charge_on_return(self) -> float:
        return self.fee

    def credit_step(
        self, log_funding: np.ndarray, risk_free: float, years: float, invest: Invest
    ) -> tuple[np.ndarray, np.ndarray]:
        earned = invest(None) + years * np.log1p(-self.fee)
        return earned, earned

    def leaving_terms(self, service: int) -> LeavingTerms:
        return VALUE_ON_DEATH
