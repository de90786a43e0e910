"""What a `return-smoothing` valuation leaves for the next. The names are stored.

Its one holding is `Holding.PAYMENTS_LEFT`, which the product itself reads.
"""

from dataclasses import dataclass

from ledger.records import optional


@dataclass(frozen=True)
class Declaration:
    """What holds for the coming year."""

    growth: float  # I, the factor that accounts will earn
    funding: float  # F, from which it was set
    earlier_growth: float | None = optional()  # if adjustments are delayed: that of the old level
