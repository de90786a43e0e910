"""What goes into the settling of some exits, and what comes of it."""

from dataclasses import dataclass

import numpy as np

from ledger.rows import take
from policies.settling import Rights
from valuation.cash_flows import DatedAmounts
from valuation.instalments import Pensions
from valuation.settling.intake import Cash


@dataclass(frozen=True)
class Requests:
    """The terms on which each exit is to be settled. See `SettlementTerms`."""

    earn_until: np.ndarray  # in years from the valuation
    growth: np.ndarray  # [exit, year of the span]
    kept: np.ndarray
    promised: np.ndarray  # a worth, from which `kept` is set anew, or NaN

    def take(self, which: np.ndarray) -> "Requests":
        return Requests(**take(vars(self), which))


@dataclass(frozen=True)
class Steps:
    """What came of each exit. Money is in whole minor units."""

    exit: np.ndarray  # its place among those that were given
    status: np.ndarray
    was_retired: np.ndarray
    passes_on: np.ndarray  # from a member who has not retired, or to a survivor
    cash_share: np.ndarray
    kept: np.ndarray  # see `SettlementTerms`
    # What the scheme held before, and the cash since at face value.
    opening: np.ndarray
    paid_in: np.ndarray
    drawn: np.ndarray
    carried: np.ndarray  # all that, with what it earned up to the day
    released: np.ndarray  # by a death, which `carried` is after
    worth: np.ndarray  # to the member, if all were paid out
    lump_sum: np.ndarray
    value: np.ndarray  # of the pension
    pension: np.ndarray
    delayed: np.ndarray
    # What the memorandum accounts held before.
    worker: np.ndarray
    floor: np.ndarray

    @classmethod
    def none(cls) -> "Steps":
        return cls(**{name: np.zeros(0, np.int64) for name in cls.__dataclass_fields__})


@dataclass(frozen=True)
class SettledDays:
    """The outcome for a span's members. Those without an exit are as they were."""

    steps: Steps  # in the order of the exits
    rights: Rights
    firm: Rights  # see `Settlement`, for this and the next
    provisional: np.ndarray
    stands_at: np.ndarray  # the years from the valuation at which those rights stand
    pensions: Pensions
    taken: Cash  # that the settlements have allowed for
    pay_taken: np.ndarray
    converted: DatedAmounts  # the contributions and transfers in that pensions were bought with
