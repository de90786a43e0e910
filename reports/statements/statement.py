"""One member's statement, as figures."""

import datetime as dt
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from reports.statements.partners import StatedPartner, StatedSurvivor
from reports.statements.parts import Outcomes
from reports.statements.settled import StatedSettlement


@dataclass(frozen=True)
class StatedEvent:
    event: str
    date: dt.date


@dataclass(frozen=True)
class LaterNews:
    """What the books know beyond the year's own figures."""

    event: str | None = None  # a death, transfer, retirement, leaving or rejoining
    date: dt.date | None = None
    death_reversed: bool = False  # the one that the year's figures go by
    undone: bool = False  # that, or the transfer, payout or start of a pension that they go by
    restated: bool = False  # late news or a correction has changed the benefits
    pension: Decimal | None = None  # the yearly one, if that has changed with it
    overpaid: Decimal = Decimal(0)
    overpaid_at_closing: Decimal = Decimal(0)
    suspended: bool = False  # their payments are held


@dataclass(frozen=True)
class Statement:
    """One member's figures for a year. opening_value + the sum of `flows` = closing_value.

    The adjustment is to the account, or where `adjusted_from` is given, to the yearly pension.
    """

    member_id: str
    name: str
    year: int
    status: str
    in_scheme: bool
    join_date: dt.date | None  # None for a survivor, as is the next
    retirement_age: int | None
    opening_value: Decimal
    flows: dict[str, Decimal]
    closing_value: Decimal
    pension: Decimal  # payable in the coming year
    lump_sum: Decimal  # of the year: those of `settlements`, and any at its end
    built_up: Decimal  # the yearly pension earned so far
    adjustment: Decimal
    adjustment_rate: float | None
    adjusted_from: Decimal | None
    outlook_date: dt.date | None  # on which the two outlooks stand
    if_continued: Outcomes | None  # if contributions go on
    if_stopped: Outcomes | None  # if they stop now, or have stopped
    details: dict[str, Any]  # the rule's own figures
    tables: dict[str, list[dict[str, Any]]]  # and its own tables
    took_part: bool  # in the year's adjustment; not if they had gone, or came after it
    restated: bool  # whether late news or a refund changed what earlier years had given them
    earlier_lump_sum: Decimal  # what that, or a correction, added to their earlier lump sums
    pension_correction: Decimal  # what `cdc adjust` added, where it was given as yearly pension
    settlements: list[StatedSettlement] = field(default_factory=list)
    # With a delayed adjustment, `old_pension` is paid until `pension_from`.
    old_pension: Decimal | None = None
    pension_from: dt.date | None = None
    works_on: bool = False  # past the birthday on which they would have retired
    partner: StatedPartner | None = None  # where the scheme pays survivors
    survivor: StatedSurvivor | None = None
    paid_into: str | None = None  # the account that their pension goes to today, masked
    left_on: dt.date | None = None  # when a deferred member's service ended
    ended: StatedEvent | None = None  # what ended their membership, unless it is in `settlements`
    pension_is_new: bool = False  # a member's own began in the year, or begins as it ends
    retired_early: bool = False  # and before their retirement age
    pension_until: dt.date | None = None  # the last day of a pension that runs for a term
    ends_in_part: bool = False  # so that less than a year's pension is spread over its last year
    backdated: Decimal = Decimal(0)  # what the new level adds to instalments already due by then
    # The yearly pension, held or drawn: opening_pension + the sum of `pension_steps` = built_up.
    opening_pension: Decimal | None = None
    pension_steps: dict[str, Decimal] = field(default_factory=dict)
    valued_retirement_age: int | None = None  # before any amendment or correction since
    retires_late: bool = False  # they are past that age, so the pension built up has grown for it
    service: int = 0  # whole years
    has_minimum_age: bool = False  # see `statements.minimum_pension_age`
    yearly_contributions: Decimal = Decimal(0)  # from which the outlook starts, as from the next
    yearly_pay: Decimal = Decimal(0)
    sacrificed: Decimal = Decimal(0)  # the pay given up for a part of the employer's contributions
    later: LaterNews = field(default_factory=LaterNews)

    @property
    def draws_a_pension(self) -> bool:
        return self.in_scheme and self.status in ("retired", "survivor")

    @property
    def is_for_an_estate(self) -> bool:
        return self.status == "dead" or self.later.event == "die"

    @property
    def lump_sum_at_year_end(self) -> Decimal:
        return self.lump_sum - sum(one.lump_sum for one in self.settlements)
