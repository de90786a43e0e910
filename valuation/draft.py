"""A valuation that is worked out but not yet posted, and the checks that it must pass."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ledger.facts import MovementCounts
from ledger.register import Register
from ledger.status import in_scheme
from policies.formula import RuleError
from policies.holdings import Holding
from policies.rule import Rule
from policies.year import Members, Outcome, ValuationInput
from valuation.closing import Closing
from valuation.methods import Method
from valuation.record import Inputs
from valuation.roll import Roll
from valuation.scheme.model import Scheme
from valuation.survivors.partners import Partnerships


@dataclass(frozen=True)
class Terms:
    """All that a valuation goes by, beside the books. With the same terms it comes out the same."""

    scheme: Scheme
    method: Method
    inputs: Inputs


@dataclass(frozen=True)
class MemberState:
    """What the annual job itself knows of each member afterwards, under any rule."""

    register: Register
    status: np.ndarray
    service: np.ndarray  # whole years
    holdings: dict[Holding, np.ndarray]


@dataclass(frozen=True)
class YearFacts:
    """What a year has and an opening lacks."""

    fund_return: float  # a rate
    movements: MovementCounts
    timing: float | None


@dataclass(frozen=True, kw_only=True)
class DraftValuation:
    """Its arrays are in the roll's order."""

    year: int
    terms: Terms
    roll: Roll
    before: Closing
    earlier_holdings: dict[str, np.ndarray]
    settled_holdings: Sequence[str] = ()  # those that settlements on the day may have changed
    given: ValuationInput  # to the rule, which has made its postings in `given.accounts`
    outcome: Outcome
    members: MemberState
    partnerships: Partnerships  # in the order of the keys
    year_facts: YearFacts | None  # None for the opening
    warnings: list[str]

    def new_holdings(self) -> dict[str, np.ndarray]:
        """The holdings that this valuation sets anew. The others stay as they were."""
        outcome = self.outcome
        # The overlay ends with this valuation, so what it changed must be stored again.
        changed = (*self.before.overlay.holdings, *self.settled_holdings)
        holdings = {str(name): self.earlier_holdings[name] for name in changed}
        holdings |= {str(name): values for name, values in self.members.holdings.items()}
        holdings[Holding.BUILT_UP.value] = outcome.built_up
        holdings |= {str(name): values for name, values in outcome.holdings.items()}
        if outcome.adjusted is not None:
            holdings[Holding.UNADJUSTED.value], holdings[Holding.ADJUSTED.value] = outcome.adjusted
        return holdings


def require_within_table(scheme: Scheme, members: Members, statuses: np.ndarray) -> None:
    """Nobody in the scheme may be older than its mortality table allows."""
    last_age = scheme.mortality.last_age
    beyond = in_scheme(statuses) & (members.age > last_age)
    if scheme.rule.needs_mortality and beyond.any():
        raise RuleError(
            f"an age is beyond the mortality table, which ends at {last_age}. Book the death, "
            "correct the date of birth, or amend the scheme to a longer table",
            beyond,
        )


def require_known_pay(rule: Rule, unknown: np.ndarray) -> None:
    """Contributions must not buy nothing for want of a salary."""
    if rule.accrues_on_pay and unknown.any():
        raise RuleError(
            "flat accrual needs a salary, in the contributions or the register. Import the rows "
            "again with their pay, or give one with `cdc correct --salary`. For someone with two "
            "employers, give their salary at each, naming it with --add-employer",
            unknown,
        )


def require_payable(draft: DraftValuation) -> None:
    """No member may be left owing, and the assets must cover the lump sums."""
    assets = draft.given.assets
    accounts = draft.given.accounts
    if (accounts.value < 0).any():
        cause = "more was taken back than the books hold: see `cdc journal --member`, and undo it"
        raise RuleError(cause, accounts.value < 0)
    nothing_left = assets <= 0 and accounts.liabilities > 0
    if nothing_left or accounts.lump_sums.sum() > assets:
        raise RuleError("the assets are exhausted: they do not cover the benefits now due")
