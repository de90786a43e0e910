"""What a `reserve-ratio` valuation leaves for the next. The names are stored."""

from dataclasses import dataclass
from enum import StrEnum

from ledger.records import optional


@dataclass(frozen=True)
class Declaration:
    """What holds for the coming year. Rates are logs."""

    credit: float  # η, which capital will earn
    drift: float  # pensions will change by η and this: the safety margin less the actuarial rate
    multiplier: float  # 1 in the accounts is this much in cash: F if reserve-neutral, or else 1
    risk: float  # σ
    gap: float | None = optional()  # from which η was set; None before a new scheme's first year


class Held(StrEnum):
    """The rule's holdings."""

    BASE_PENSION = "base_pension"  # the pension before the multiplier; only if reserve-neutral
    DELAYED_BASE = "delayed_base"  # `Holding.DELAYED` before the multiplier
