"""The third part of a rule: how it is projected. `policies.kernel` describes the arrays."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Mapping
from typing import Any, ClassVar, Self

import numpy as np

from policies.closing import ClosingMembers
from policies.fields import Section
from policies.kernel import Market, ProjectionBasis, State
from policies.year import Declared

# The two formulas that the engine runs for each year: `invest`, and then `project_year`.
Steps = tuple[Callable[..., None], Callable[..., None]]


class Projecting(Section):
    """A rule's projected year, and how the state of its books is carried into the first one."""

    # The keys that `cdc optimise` searches by default, each with its lowest and highest value.
    tunable: ClassVar[Mapping[str, tuple[float, float]]] = {}
    # The keys that a back-test in steps has no use for. See `abilities.CreditsInSteps`.
    not_in_steps: ClassVar[tuple[str, ...]] = ()

    @classmethod
    @abstractmethod
    def steps(cls) -> Steps:
        """The formulas that the engine compiles.

        `invest(terms, market, t, fund)` sets the fund's return for year t. When the engine has
        moved the assets, `project_year(terms, cells, market, t, state)` closes the year.
        """

    @abstractmethod
    def terms(self, plan: ProjectionBasis) -> Any:
        """A named tuple of the numbers and arrays that the steps need."""

    def slots(self) -> int:
        """How many figures of its own the rule keeps for each head, in `State.held`."""
        return 0

    def gather(self, valued: ClosingMembers, cell: np.ndarray, cells: int) -> np.ndarray:
        """[cell, slot] Those figures, as sums of money over each cell's members.

        `cell` is each member's cell, and `cells` is how many there are.
        """
        return np.zeros((cells, 0))

    def alike(self, valued: ClosingMembers) -> list[np.ndarray]:
        """Whole numbers that the members of a cell must share, beside age, sex and status."""
        return []

    def unit_holding(self) -> np.ndarray:
        """`State.held` for a pension built up of 1, under a rule that holds pensions."""
        return np.zeros(self.slots())

    def fund_rows(self, declared: Declared, scale: int) -> list[float]:
        """The rows of `State.fund` from OWN on. Money over `scale` is in major units."""
        return []

    def market_curve(self, declared: Declared, inflation: float) -> np.ndarray | None:
        """The log prices that a projection of the books starts from, or None for the market's."""
        return None

    def resting_funding(self) -> float:
        """The funding ratio towards which the rule steers."""
        return 1.0

    # Amendments, and other changes of keys

    def without_assumptions(self, declared: Declared, keys: Collection[str]) -> Declared:
        """`declared`, less what its valuation assumed in place of keys that have been set since."""
        return declared

    def starting_earlier(self, held: np.ndarray, first_age: np.ndarray) -> None:
        """Mend `held`, by [cell, slot, ...], for pensions that now start at an earlier age."""

    def take_up_amendment(
        self, plan: ProjectionBasis, market: Market, t: int, state: State
    ) -> None:
        """Bring the state into line with these keys, which come into force with year t."""

    def buying_at_equal_value(self) -> Self:
        """With such keys that contributions buy what they are worth, to take members' money in."""
        return self

    # What can bear on a study

    @property
    def idle_keys(self) -> tuple[str, ...]:
        """The keys that cannot alter a projection, given the values of the others."""
        return ()

    @property
    def mix_follows_funding(self) -> bool:
        """Whether `invest` takes more or less risk as the reserve moves."""
        return False

    @property
    def reads_volatility(self) -> bool:
        """Whether the steps use `Market.volatility`, to set the mix or to price options."""
        return True

    @property
    def reads_cash(self) -> bool:
        """Whether they use `Market.cash`."""
        return True

    @property
    def expects_contributions(self) -> bool:
        """Whether they use `Cells.expected_contributions`."""
        return False

    @property
    def charge_on_return(self) -> float:
        """What the rule takes off the fund's return, as a rate."""
        return 0.0
