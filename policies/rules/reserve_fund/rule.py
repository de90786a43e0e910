"""The keys of `reserve-fund`, and what kind of scheme it is. See docs/rules/reserve-fund.md."""

import math
from collections.abc import Callable
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from ledger.records import from_stored, to_stored
from policies.abilities import MemberFacts
from policies.closing import ClosingMembers, Prospects
from policies.explaining import Explanation, LeavingTerms, Standing, ValuedYear
from policies.fields import Rate, Ratio, Share
from policies.formula import Number
from policies.kernel import ProjectionBasis
from policies.on_the_day import PartYear
from policies.projecting import Steps
from policies.rule import Rule
from policies.rules.flows import RuleFlow
from policies.rules.reserve_fund import books, projection, settling, statements
from policies.rules.reserve_fund.description import KEY_LABELS, method
from policies.rules.reserve_fund.formulas import Terms
from policies.rules.reserve_fund.stored import MOST_AVERAGED, Declaration, Held
from policies.settling import DeclaredTerms, PastYear, Rights
from policies.wording import translations_in
from policies.year import Declared, Opening, Outcome, Year


class ReserveFund(Rule):
    """Accounts earn up to a ceiling. The rest fills a reserve, which lifts leavers to a floor."""

    kind = "reserve-fund"
    latest_method = 2  # final pay goes by time served, and half a cent of rebate rounds up
    keeps_leavers = False
    cohorts_by_joining = True
    opening_columns = ("capital", "worker", "floor")
    needed_opening_columns = opening_columns
    projection_only = ("sell_calls", "share_scale", "share_slope")
    member_columns: ClassVar = {Held.ANNUITY.value: "money"}
    adjustment_flows = (RuleFlow.CREDIT, RuleFlow.REBATE)
    translations = translations_in(__package__)
    wording = translations["en"]
    key_labels = KEY_LABELS
    tunable: ClassVar = {"ceiling_rate": (0.02, 0.2), "reserve_multiple": (0.0, 3.0)}
    sample = """ceiling_rate = 0.08
floor_rate = 0.025
reserve_multiple = 1.5
rebate_rate = 0.2
vesting_years = 5
annuity_factor = 0.05"""

    ceiling_rate: Rate
    floor_rate: Rate
    reserve_multiple: float = Field(ge=0)
    rebate_rate: Share
    vesting_years: int = Field(ge=0, le=60)
    annuity_factor: float = Field(gt=0, le=1)
    top_up_order: Literal["pro-rata", "longest-service"] = "pro-rata"
    reserve_years: int = Field(default=1, ge=1, le=MOST_AVERAGED)
    unvested_employer_rate: Rate | None = None
    max_replacement_rate: Ratio | None = None
    sell_calls: bool = False
    share_scale: float = Field(default=1.0, ge=0)
    share_slope: float = 0.0

    @property
    def keeps_retirees(self) -> bool:
        return False

    @property
    def depends_on_pay(self) -> bool:
        return self.max_replacement_rate is not None

    def terms(self, plan: ProjectionBasis | None = None) -> Terms:
        """They need nothing of a projection, so the books use them too."""
        employer_rate = self.unvested_employer_rate
        return Terms(
            ceiling=1 + self.ceiling_rate,
            floor=1 + self.floor_rate,
            employer_factor=0.0 if employer_rate is None else 1 + employer_rate,
            reserve_multiple=self.reserve_multiple,
            rebate_rate=self.rebate_rate,
            vesting_years=self.vesting_years,
            annuity_factor=self.annuity_factor,
            longest_first=self.top_up_order == "longest-service",
            averaged_years=self.reserve_years,
            most_per_pay=(self.max_replacement_rate or math.inf) / self.annuity_factor,
            sell_calls=self.sell_calls,
            share_scale=self.share_scale,
            share_slope=self.share_slope,
        )

    @property
    def method_in_words(self) -> list[str]:
        return method(self)

    # The books

    def start(self) -> Declared:
        return to_stored(Declaration(lump_sums=[]))

    def open(self, opening: Opening) -> Outcome:
        return books.take_on(self, opening)

    def value(self, year: Year) -> Outcome:
        return books.close_year(self, year)

    # Single members

    def carry(self, rights: Rights, year: PastYear) -> Rights:
        return settling.carry(self, rights, year)

    def expected_growth(self, terms: DeclaredTerms) -> float:
        return 1.0

    def carry_to_day(self, rights: Rights, part: PartYear) -> Rights:
        return settling.carry_to_day(self, rights, part)

    def worth(self, rights: Rights, terms: DeclaredTerms) -> np.ndarray:
        return settling.worth(self, rights, terms)

    def reduce(self, rights: Rights, share: np.ndarray, terms: DeclaredTerms) -> Rights:
        return settling.reduce(rights, share)

    def award(self, rights: Rights, money: np.ndarray, terms: DeclaredTerms) -> Rights:
        return settling.award(self, rights, money, terms)

    # Projections

    @classmethod
    def steps(cls) -> Steps:
        return projection.invest, projection.project_year

    def slots(self) -> int:
        return projection.SLOTS

    def gather(self, valued: ClosingMembers, cell: np.ndarray, cells: int) -> np.ndarray:
        return projection.gather(valued, cell, cells)

    def alike(self, valued: ClosingMembers) -> list[np.ndarray]:
        return projection.alike(valued)

    def fund_rows(self, declared: Declared, scale: int) -> list[float]:
        return projection.fund_rows(from_stored(Declaration, declared), scale)

    # Studies and statements

    @property
    def mix_follows_funding(self) -> bool:
        return self.share_slope != 0

    @property
    def reads_volatility(self) -> bool:
        return self.sell_calls

    @property
    def reads_cash(self) -> bool:
        return self.sell_calls

    def scheduled_by(self) -> str:
        return "floor_rate"

    def scheduled(
        self, floor: Number, years: Number, accumulate: Callable[[float], Number]
    ) -> Number:
        factor = 1 + self.floor_rate
        return self.annuity_factor * (floor * factor**years + accumulate(factor))

    def protected(
        self, pensions: np.ndarray, cover: np.ndarray, prospects: Prospects
    ) -> np.ndarray:
        return statements.protected(self, pensions, cover, prospects)

    def member_facts(self, prospects: Prospects) -> list[MemberFacts]:
        return statements.member_facts(self, prospects)

    def explanation(self, year: ValuedYear, standing: Standing) -> Explanation:
        return statements.explanation(self, year, standing)

    def leaving_terms(self, service: int) -> LeavingTerms:
        return statements.leaving_terms(self, service)
