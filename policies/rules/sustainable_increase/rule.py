"""The keys of `sustainable-increase`, and what kind of scheme it is.

See docs/rules/sustainable-increase.md.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from ledger.records import from_stored, to_stored
from policies import kernel
from policies.abilities import MemberFacts
from policies.actuarial.curves import by_year
from policies.actuarial.mortality import AGES
from policies.closing import ClosingMembers, Prospects
from policies.explaining import VALUE_ON_DEATH, Explanation, LeavingTerms, Standing, ValuedYear
from policies.fields import Rates, Section
from policies.formula import RuleError
from policies.on_the_day import PartYear
from policies.projecting import Steps
from policies.regulations import Regulations, Trial
from policies.rule import Rule
from policies.rules.sustainable_increase import books, projection, regimes, settling, statements
from policies.rules.sustainable_increase.assumptions import SustainableIncreaseAssumptions
from policies.rules.sustainable_increase.deciding import indexation
from policies.rules.sustainable_increase.description import KEY_LABELS, method
from policies.rules.sustainable_increase.formulas import MOST_CUTS, NO_CAP
from policies.rules.sustainable_increase.regimes import REGULATIONS, Regime
from policies.rules.sustainable_increase.stored import NO_CUTS, Declaration, Estimate, Held
from policies.rules.sustainable_increase.viability import gateway, member_tests, results
from policies.settling import DeclaredTerms, PastYear, Rights
from policies.viability import GatewayTests, Launch, MemberTests
from policies.wording import translations_in
from policies.year import Declared, Members, Opening, Outcome, Workings, Year


def _is_tried(info: ValidationInfo) -> bool:
    """Whether a study tries the other way of accruing under the regime that the scheme has."""
    trial = info.context
    if not isinstance(trial, Trial) or "regime" in trial.keys:
        return False
    return trial.was_departing or "accrual" in trial.keys


class SustainableIncrease(Rule):
    """Members build up a pension. All get the increase that the assets could pay for every year."""

    kind = "sustainable-increase"
    latest_method = 2  # no pension falls below 0
    has_reserve = False
    holds_pensions = True
    prices_partners = True
    opening_columns = ("pension",)
    member_columns: ClassVar = {Held.LAST_VALUE.value: "money", Held.TRANSFER_VALUE.value: "money"}
    Assumptions: ClassVar[type[Section]] = SustainableIncreaseAssumptions
    translations = translations_in(__package__)
    wording = translations["en"]
    key_labels = KEY_LABELS
    cost_unadjusted = ("level_cost", "set_aside")
    sample = "accrual_rate = 0.0125\nexpected_return = 0.048\ninflation = 0.02\ncut_years = 3"

    regime: Regime | None = None
    accrual: Literal["flat", "equal-value"] = "flat"
    accrual_rate: float | None = Field(default=None, gt=0, le=0.2)
    expected_return: Rates | None = None
    inflation: Rates | None = None
    increase_cap: float = Field(default=0.02, ge=0, lt=1)
    cut_years: int = Field(default=1, ge=1, le=MOST_CUTS)
    # Only the viability tests read these.
    sacrifice_rate: float | None = Field(default=None, ge=0, le=1)
    equivalence_years: int | None = Field(default=None, ge=1, le=50)
    equivalence_tolerance: float | None = Field(default=None, ge=0, lt=1)

    # `regime` is the first key, so that these two find it. They run only for keys that are written.

    @field_validator("increase_cap", mode="before")
    @classmethod
    def _allowed_cap(cls, cap: Any, info: ValidationInfo) -> Any:
        regimes.require_allowed_cap(info.data.get("regime"), cap)
        return cap

    @field_validator("cut_years", mode="before")
    @classmethod
    def _allowed_spread(cls, cut_years: Any, info: ValidationInfo) -> Any:
        regimes.require_allowed_spread(info.data.get("regime"), cut_years)
        return cut_years

    @model_validator(mode="after")
    def _possible_accrual(self, info: ValidationInfo) -> Self:
        if (cause := regimes.why_not_accrual(self.regime, self.accrual)) and not _is_tried(info):
            keys = '"flat", with' if self.accrual != "flat" else '"equal-value", without'
            raise ValueError(f"{cause}. Write accrual = {keys} an accrual_rate")
        if (self.accrual == "flat") != (self.accrual_rate is not None):
            raise ValueError('flat accrual needs an accrual_rate, and "equal-value" takes none')
        return self

    @model_serializer(mode="wrap")
    def _without_an_unused_cap(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """So that the books store, and reports show, no default that plays no part."""
        keys: dict[str, Any] = dump(self)
        if self.cap == NO_CAP:
            keys.pop("increase_cap", None)
        return keys

    @property
    def cap(self) -> float:
        """The largest margin of lasting increases over inflation."""
        return NO_CAP if self.regime == "single-employer" else self.increase_cap

    @property
    def needs_mortality(self) -> bool:
        return True

    @property
    def accrues_on_pay(self) -> bool:
        return self.accrual == "flat"

    @property
    def regulations(self) -> Regulations | None:
        return REGULATIONS[self.regime] if self.regime else None

    @property
    def departures(self) -> list[str]:
        cause = regimes.why_not_accrual(self.regime, self.accrual)
        return [cause] if cause else []

    def estimate(
        self, name: Estimate, given: Mapping[str, list[float]], years: int = AGES
    ) -> np.ndarray:
        """A rate for each coming year: as a valuation was given it, or else as the keys have it."""
        rates = given.get(name) or getattr(self, name)
        if rates is None:
            raise RuleError(
                f"it needs a central estimate: give --assume {name}=RATE, or policy.{name}"
            )
        return by_year(rates, years)

    def priced_inflation(self, declared: Declaration) -> np.ndarray:
        """[horizon] A valuation priced each increase at this plus its margin, or else at 0."""
        estimate = self.estimate(Estimate.INFLATION, declared.estimates)
        return indexation(estimate, declared.published_inflation, bool(declared.is_level))

    @property
    def method_in_words(self) -> list[str]:
        return method(self)

    # The books

    def start(self) -> Declared:
        return to_stored(Declaration(planned=list(NO_CUTS), estimates={}))

    def opens_retired(self, balances: Mapping[str, np.ndarray], members: Members) -> np.ndarray:
        return members.age >= members.retirement_age

    def open(self, opening: Opening) -> Outcome:
        return books.take_on(self, opening)

    def value(self, year: Year) -> Outcome:
        return books.close_year(self, year)

    # Viability

    @property
    def tests_by_employer(self) -> bool:
        is_asked_for = self.equivalence_years or self.equivalence_tolerance is not None
        return self.regime == "multi-employer" or bool(is_asked_for)

    def gateway_tests(self, launch: Launch) -> GatewayTests:
        return gateway.tests(self, launch, books.pricing_at(self, launch))

    def tests_not_met(self, tables: Sequence[Workings]) -> list[str]:
        return results.not_met(tables)

    def member_tests(self, held: Callable[[str], np.ndarray]) -> list[MemberTests]:
        return member_tests(self, held)

    # Single members

    def carry(self, rights: Rights, year: PastYear) -> Rights:
        return settling.carry(self, rights, year)

    def expected_growth(self, terms: DeclaredTerms) -> float:
        return settling.expected_growth(self, terms)

    def carry_to_day(self, rights: Rights, part: PartYear) -> Rights:
        return settling.carry_to_day(self, rights, part)

    def worth(self, rights: Rights, terms: DeclaredTerms) -> np.ndarray:
        return rights.value + rights.uninvested

    def reduce(self, rights: Rights, share: np.ndarray, terms: DeclaredTerms) -> Rights:
        return settling.reduce(rights, share)

    def award(self, rights: Rights, money: np.ndarray, terms: DeclaredTerms) -> Rights:
        return settling.award(self, rights, money, terms)

    # Projections

    @classmethod
    def steps(cls) -> Steps:
        return kernel.invest, projection.project_year

    def terms(self, plan: kernel.ProjectionBasis) -> projection.Terms:
        return projection.terms_of(self, plan)

    def slots(self) -> int:
        return 1

    def gather(self, valued: ClosingMembers, cell: np.ndarray, cells: int) -> np.ndarray:
        return np.bincount(cell, valued.held(Held.ACCRUED), cells)[:, None]

    def unit_holding(self) -> np.ndarray:
        return np.ones(1)

    def fund_rows(self, declared: Declared, scale: int) -> list[float]:
        return list(from_stored(Declaration, declared).planned)

    def without_assumptions(self, declared: Declared, keys: Collection[str]) -> Declared:
        stored = from_stored(Declaration, declared)
        kept = {name: rates for name, rates in stored.estimates.items() if name not in keys}
        return to_stored(replace(stored, estimates=kept))

    def buying_at_equal_value(self) -> Self:
        return self.model_copy(update={"accrual": "equal-value", "accrual_rate": None})

    # Studies and statements

    @property
    def reads_volatility(self) -> bool:
        return False

    @property
    def reads_cash(self) -> bool:
        return False

    def member_facts(self, prospects: Prospects) -> list[MemberFacts]:
        return statements.member_facts(prospects)

    def explanation(self, year: ValuedYear, standing: Standing) -> Explanation:
        return statements.explanation(self, year, standing)

    def leaving_terms(self, service: int) -> LeavingTerms:
        return VALUE_ON_DEATH
