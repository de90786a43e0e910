"""What a rule may offer beyond books and projections: a protocol for each study that needs one.

A rule has an ability by defining its methods, and need not inherit from the protocol. Whoever wants
to use one asks first:

    if steady := ability(rule, HasSteadyState):
        rates = steady.steady_rates(log_return, log_growth)
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol, TypedDict, TypeVar, cast

import numpy as np

from policies.closing import Prospects
from policies.explaining import Explanation, LeavingTerms, Standing, ValuedYear
from policies.formula import Number
from policies.released.methods import declines, defines
from policies.scheme_kind import SchemeKind
from policies.viability import GatewayTests, Launch, MemberTests
from policies.year import Figure, Workings

Ability = TypeVar("Ability")


def ability(rule: SchemeKind, protocol: Callable[..., Ability]) -> Ability | None:
    """The rule as one of the protocols below, or None if it lacks that with the keys it was given.

    `isinstance` cannot tell, as every rule inherits stand-ins for their methods. `protocol` is
    typed as a callable because mypy accepts no protocol for `type[...]`.
    """
    if protocol in rule.withheld_abilities:
        return None
    methods = [name for name in vars(protocol) if not name.startswith("_")]
    if not any(defines(rule, name) for name in methods):
        return None
    if any(declines(rule, name) for name in methods):
        return None
    return cast(Ability, rule)


# Given the risk that a rule wants, or None for the fixed mix: the log return over one step.
Invest = Callable[[np.ndarray | None], np.ndarray]


class CreditsInSteps(Protocol):
    """For `cdc backtest`: the credit does not depend on the members, so it can go month by month.

    Without this, a back-test runs the whole projection, in years.
    """

    def credit_step(
        self, log_funding: np.ndarray, risk_free: float, years: float, invest: Invest
    ) -> tuple[np.ndarray, np.ndarray]:
        """The log credit and the log return of a step of `years`, with no net cash flow."""


class SteadyRates(TypedDict):
    """The log rates of a scheme that stays at its resting funding ratio."""

    stock_effect: float
    credit: float
    actuarial_rate: float


class HasSteadyState(Protocol):
    """For `cdc stress --steady-state`: the steady state of Goecke (2018)."""

    def steady_rates(self, log_return: float, log_growth: float) -> SteadyRates:
        """The rates at a constant return and growth of pay. Raises `RuleError` if none exist."""


class HoldsByHorizon(Protocol):
    """For `cdc fairness`: a member can hold a payment in one single year."""

    def horizon_holding(self, age: int) -> np.ndarray:
        """`State.held` for 1 that is paid at that age only."""


class SchedulesBenefit(Protocol):
    """For `cdc optimise` and `cdc backtest`: the scheme aims at a benefit that a rate sets."""

    def scheduled_by(self) -> str:
        """The name of the key that holds that rate."""

    def scheduled(
        self, floor: Number, years: Number, accumulate: Callable[[float], Number]
    ) -> Number:
        """That benefit after `years`, from today's floor account and the contributions to come."""


class ProtectsPensions(Protocol):
    """For a statement's outlook: pensions are not in proportion to what was paid in."""

    def protected(
        self, pensions: np.ndarray, cover: np.ndarray, prospects: Prospects
    ) -> np.ndarray:
        """[member, scenario] Pensions after any floor or cap. `cover` is the PROTECTION row."""


@dataclass(frozen=True)
class MemberFacts:
    """What a rule adds to one member's statement. Labels are keys of its wording."""

    figures: list[Figure] = field(default_factory=list)
    tables: list[Workings] = field(default_factory=list)


class AddsMemberFacts(Protocol):
    """For statements: the rule shows figures or tables of its own."""

    def member_facts(self, prospects: Prospects) -> list[MemberFacts] | None:
        """The facts of each of these members, or None if there are none this year."""


class ExplainsTheYear(Protocol):
    """For statements and notices: which sentences are true depends on more than the `reason`."""

    def explanation(self, year: ValuedYear, standing: Standing) -> Explanation:
        """Start from `policies.explaining.usual_explanation`."""


class ExplainsLeaving(Protocol):
    """For statements and notices: what a death or a transfer pays depends on keys or on service."""

    def leaving_terms(self, service: int) -> LeavingTerms:
        """For a member with so many whole years of it."""


class TestsViability(Protocol):
    """For `cdc export viability`, and under `regulations` for `cdc gateway` and `cdc check`."""

    def gateway_tests(self, launch: Launch) -> GatewayTests:
        """Those that a scheme must meet to be authorised."""

    def tests_not_met(self, tables: Sequence[Workings]) -> list[str]:
        """Sentences on each that a valuation with these tables did not meet."""

    def member_tests(self, held: Callable[[str], np.ndarray]) -> list[MemberTests]:
        """Some members' results in each test that goes by member, from a valuation's holdings."""
