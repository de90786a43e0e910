"""The designs that can be compared, and what each name stands for."""

import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ledger.errors import Refusal, did_you_mean
from policies.registry import RULES, rule_class
from projection.carrying import carried_to, with_other_keys
from projection.initial_state import InitialState, initial_state
from projection.markets.derived import with_equity_share
from projection.population.model_points import ModelPoints
from projection.preparing import prepare
from projection.simulation import Simulation
from projection.source import Changes, StudySource
from projection.studies.compare.accounts import AccountTerms, with_annuity, with_drawdown
from projection.studies.compare.cohorts import Cohorts, cohorts_of
from projection.studies.compare.collective import under_a_rule
from projection.studies.compare.generations import (
    GenerationSums,
    generation_sums,
    tallying_generations,
)
from projection.studies.compare.payouts import Block, Payouts

SCHEME = "scheme"
ANNUITY = "annuity"
DRAWDOWN = "drawdown"
# All else would give a variant other members, contributions or scenarios.
_MAY_VARY = (
    "policy.",
    "market.equity_share",
    "population.funding",
    "population.foresight",
    "basis.prudent_mortality",
    "survivors.share",
    "survivors.before_retirement",
)


class BlockResult(NamedTuple):
    """What one design made of one block."""

    payouts: Payouts
    generations: GenerationSums | None


@dataclass(frozen=True)
class RuleDesign:
    """The scheme, a variant of it, or another rule."""

    name: str
    description: str
    initial: InitialState
    simulation: Simulation
    terms: AccountTerms
    charges: np.ndarray  # [year] the scheme's, as far as this design's rule does not take them
    remarks: list[str]  # the sentences that end its description
    changes: Changes = field(default_factory=dict)  # by which it differs from the scheme

    @property
    def buys_annuities(self) -> bool:
        return not self.simulation.rule.keeps_retirees

    def run(self, block: Block) -> BlockResult:
        market = with_equity_share(block.market, self.initial.source.scheme.settings.market)
        charges = self.charges[:, None]
        market = market._replace(equity=market.equity - charges, bonds=market.bonds - charges)
        output = self.simulation.run(market)
        payouts = under_a_rule(self.simulation, output, self.terms, block)
        return BlockResult(payouts, generation_sums(self.simulation, output))


@dataclass(frozen=True)
class AccountDesign:
    """Individual accounts, which start with their shares of the scheme's assets."""

    name: str
    description: str
    terms: AccountTerms
    pay_out: Callable[[AccountTerms, Block], Payouts]

    @property
    def buys_annuities(self) -> bool:
        return self.pay_out is with_annuity

    def run(self, block: Block) -> BlockResult:
        return BlockResult(self.pay_out(self.terms, block), None)


Design = RuleDesign | AccountDesign


def usual_names(source: StudySource) -> tuple[list[str], list[str]]:
    """What a scheme is compared with unless it is said, and warnings of the variants left out."""
    names = []
    warnings = []
    for name, changes in source.scheme.settings.variants.items():
        if cause := _why_not_alike(changes):
            warnings.append(f"The variant {name} is left out, since {cause}.")
        else:
            names.append(name)
    return list(dict.fromkeys([*names, ANNUITY, DRAWDOWN])), warnings


def charges_of(source: StudySource, years: int) -> np.ndarray:
    """[year] What the scheme takes off the return. All its other costs are in the returns."""
    return np.array([source.scheme_in(year).rule.charge_on_return for year in range(years)])


def idle_account_keys(source: StudySource, designs: Sequence[Design]) -> dict[str, str]:
    """The keys of `[accounts]` that none of these designs has a use for, each with the reason."""
    ways = {design.pay_out for design in designs if isinstance(design, AccountDesign)}
    of_the_mix = ("early_equity_share", "late_equity_share", "glide_years")
    idle: dict[str, str] = {}
    if source.market_data.has_one_asset:
        idle |= dict.fromkeys(of_the_mix, "the scenario file has only the fund's return")
    if not ways:
        keys = (*of_the_mix, "extra_charge")
        idle |= dict.fromkeys(keys, "neither annuity nor drawdown is compared")
    if not any(design.buys_annuities for design in designs):
        idle |= dict.fromkeys(("annuity_loading", "annuity_increase"), "no annuity is bought")
    if with_drawdown not in ways:
        idle["drawdown_age"] = "drawdown is not compared"
    return {f"accounts.{key}": reason for key, reason in idle.items()}


def _why_not_alike(changes: Changes) -> str | None:
    for name in changes:
        if not name.startswith(_MAY_VARY):
            return f"it changes {name}, and designs must have the same members and scenarios"
    return None


@dataclass(frozen=True)
class DesignMaker:
    """Makes designs for one scheme's members."""

    initial: InitialState
    cohorts: Cohorts
    years: int  # within which the cohorts retire
    terms: AccountTerms

    def designs(self, names: Sequence[str]) -> list[Design]:
        """The scheme, and then these."""
        description = f"The scheme, under {self._source.scheme.rule.kind}"
        scheme = self._rule_design(SCHEME, description, self.initial, self.cohorts.probes)
        return [scheme, *map(self._named, names)]

    @property
    def _source(self) -> StudySource:
        return self.initial.source

    def _named(self, name: str) -> Design:
        """The scheme's own name for a variant comes before ours."""
        variants = self._source.scheme.settings.variants
        if name in variants:
            if cause := _why_not_alike(variants[name]):
                raise Refusal("not-applicable", f"The variant {name} cannot be compared: {cause}.")
            described = ", ".join(f"{key} = {value}" for key, value in variants[name].items())
            label = f"{name} (variant)" if name == SCHEME else name
            design = self._with(label, f"The scheme, with {described}", variants[name])
            return replace(design, changes=variants[name])
        if name == ANNUITY:
            description = "Individual accounts, which buy an annuity at retirement"
            return AccountDesign(name, description, self.terms, with_annuity)
        if name == DRAWDOWN:
            age = self.terms.settings.drawdown_age
            description = f"Individual accounts, which are drawn down until the age of {age}"
            return AccountDesign(name, description, self.terms, with_drawdown)
        if name == self._source.scheme.rule.kind:
            return self._with(name, f"{name}, with the scheme's own keys", {})
        if name in RULES:
            keys = tomllib.loads(rule_class(name).sample)
            described = ", ".join(f"{key} = {value}" for key, value in keys.items())
            changes = {f"policy.{key}": value for key, value in {"kind": name, **keys}.items()}
            design = self._with(name, f"{name}, with its sample keys: {described}", changes)
            return replace(design, changes=changes)
        known = [*variants, ANNUITY, DRAWDOWN, *RULES]
        raise Refusal("bad-argument", f"There is no design {name}. {did_you_mean(name, known)}")

    def _with(self, name: str, description: str, changes: Changes) -> RuleDesign:
        """The scheme with other keys. Under another rule, its members' money is carried across."""
        rule = self._source.scheme.rule
        if changes.get("policy.kind", rule.kind) == rule.kind:
            source = self._source.changed(changes)
            if source.scheme.rule.keeps_retirees == rule.keeps_retirees:
                return self._under_the_same_rule(name, description, source)
        if "population.funding" in changes:
            raise Refusal(
                "not-applicable",
                f"The variant {name} has another rule, which takes over the scheme's assets as "
                "they are. It cannot also set population.funding.",
            )
        source = self._source.under_another_rule(changes)
        if source.scheme.rule.accrues_on_pay and not self.initial.population.entrant.pay:
            raise Refusal("not-applicable", f"Under {name} pay earns pension, and pay is unknown.")
        carried = carried_to(source, self.initial, self.cohorts.probes)
        return self._rule_design(name, description, carried.initial, carried.probes)

    def _under_the_same_rule(self, name: str, description: str, source: StudySource) -> RuleDesign:
        has_a_made_past = not source.books and source.scheme.settings.population.start == "steady"
        initial = (
            with_other_keys(source, self.initial) if has_a_made_past else initial_state(source)
        )
        probes = cohorts_of(initial, self.years).probes
        design = self._rule_design(name, description, initial, probes)
        return replace(design, simulation=replace(design.simulation, opens_amended=has_a_made_past))

    def _rule_design(
        self, name: str, description: str, initial: InitialState, probes: ModelPoints
    ) -> RuleDesign:
        simulation = prepare(initial, self.cohorts.years, probes=probes)
        simulation = tallying_generations(simulation.tracing_probes())
        remarks = []
        if self._source.pays_survivors and not initial.source.pays_survivors:
            remarks.append("It pays no survivors' pensions")
        if not simulation.rule.keeps_retirees:
            remarks.append("Its lump sums buy an annuity")
        description = ". ".join([description, *remarks])
        # Another rule has no key for the scheme's costs, and must bear them all the same.
        is_another = simulation.rule.kind != self._source.scheme.rule.kind
        lacks_costs = is_another and not simulation.rule.charge_on_return
        charges = charges_of(self._source, self.cohorts.years) * lacks_costs
        return RuleDesign(name, description, initial, simulation, self.terms, charges, remarks)
