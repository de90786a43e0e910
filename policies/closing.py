"""What a rule is shown of its members after a valuation, for projections and statements."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from policies.holdings import Holding
from policies.year import Declared, Holdings, Members


@dataclass(frozen=True)
class ClosingMembers:
    """Members as a valuation left them."""

    members: Members
    retired: np.ndarray  # draws a pension from the scheme
    service: np.ndarray  # whole years
    balances: Mapping[str, np.ndarray]  # by account
    pension: np.ndarray  # payable in the coming year
    holdings: Holdings
    declared: Declared

    def held(self, name: str) -> np.ndarray:
        """One of the holdings, or zeros if no valuation has stored it yet."""
        return self.holdings[name] if name in self.holdings else np.zeros(len(self.members))

    @property
    def payments_left(self) -> np.ndarray:
        """How many more years each pension is paid for. 0 if it is for life, or has not begun."""
        return np.ceil(self.held(Holding.PAYMENTS_LEFT)).astype(np.int64)


@dataclass(frozen=True)
class Prospects:
    """The rest of some members' working lives, without any market risk."""

    valued: ClosingMembers
    years: np.ndarray  # until each one retires; whole, unless that is on their birthday
    accumulate: Callable[[float], np.ndarray]  # their future contributions, grown at a factor
    own_share: np.ndarray  # the part of those that they pay themselves
    final_pay: np.ndarray  # 0 if it is unknown
