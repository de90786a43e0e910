"""What a `reserve-fund` valuation leaves for the next. The names are stored."""

from dataclasses import dataclass
from enum import StrEnum

from ledger.records import optional
from policies.kernel import FINAL_PAY_YEARS

MOST_AVERAGED = 20  # years of lump sums on which the reserve's target can rest


@dataclass(frozen=True)
class Declaration:
    """What the reserve's target is worked out from, and how far the top-ups reached."""

    lump_sums: list[int]  # the total of each of the last valuations, newest first
    top_up_shares: list[float] | None = optional()  # of the shortfalls, by rank in the queue


class Held(StrEnum):
    """The rule's holdings, beside those of `pay_holding` and `served_holding`."""

    SHORTFALL = "shortfall"  # from the floor, of someone who was paid out before the valuation
    ANNUITY = "annuity"  # a year, that a retiree's lump sum buys outside the scheme
    EMPLOYER_PART = "employer_part"  # of the worker account, under `unvested_employer_rate`


def pay_holding(year: int) -> str:
    """The holding for one year's pay. A year takes the place of one too old to be final pay."""
    return f"pay_{year % FINAL_PAY_YEARS}"


def served_holding(year: int) -> str:
    """The holding for the part of that year in which the pay was earned."""
    return f"served_{year % FINAL_PAY_YEARS}"
