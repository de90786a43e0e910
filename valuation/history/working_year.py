"""One year of some members' lives, as a rule is told of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ledger.rows import objects, take
from ledger.years import Calendar
from policies.holdings import Holding
from policies.year import Flows, Movements
from valuation.cash_flows import DatedAmounts, both_for_the_rule
from valuation.movements import Exit, YearMovements
from valuation.roll import Roll

Record = TypeVar("Record")

# A few days' service would blow one month's payment up into far more than a year's.
_SHORTEST_SERVICE = 1 / 12


@dataclass(frozen=True)
class YearPay:
    """Each member's pensionable pay."""

    earned: np.ndarray  # in the year
    unknown: np.ndarray  # who paid in for a time for which their pay is not known
    for_other_years: np.ndarray  # who paid in for a period of another year
    # These four are scaled to a whole year of service, in whole minor units.
    yearly: np.ndarray
    yearly_employee: np.ndarray  # contributions, of members who are still active
    yearly_employer: np.ndarray
    yearly_sacrifice: np.ndarray  # a part of the employer's


class MoneyIn(NamedTuple):
    """Those fields of a `Year`."""

    employee: Flows
    contributions: Flows
    transfers_in: Flows


@dataclass(frozen=True)
class Exits:
    """Each `Exit` of the year, if the scheme settles on the day, in the order of time."""

    member: np.ndarray  # a key
    day: np.ndarray
    event: np.ndarray
    service: np.ndarray
    back_on: np.ndarray

    @classmethod
    def of(cls, exits: Sequence[Exit], keys: np.ndarray) -> "Exits":
        def whole(name: str) -> np.ndarray:
            return np.array([getattr(one, name) for one in exits], np.int64)

        events = objects(one.event for one in exits)
        return cls(keys[whole("place")], whole("day"), events, whole("service"), whole("back_on"))

    def __len__(self) -> int:
        return len(self.member)

    def take(self, which: np.ndarray) -> "Exits":
        return Exits(**take(vars(self), which))


@dataclass(frozen=True)
class Successions:
    """The deaths of a year that start a survivor's pension, in the order of the members' keys."""

    member: np.ndarray
    heir: np.ndarray  # the key of their partner's account
    day: np.ndarray
    of_a_pensioner: np.ndarray

    @classmethod
    def none(cls) -> "Successions":
        nobody = np.zeros(0, np.int64)
        return cls(nobody, nobody, nobody, nobody.astype(bool))

    def take(self, which: np.ndarray) -> "Successions":
        return Successions(**take(vars(self), which))


@dataclass(frozen=True)
class WorkingYear:
    """Arrays by member are in the order of their keys."""

    moved: YearMovements
    employee: DatedAmounts  # the members' own contributions
    both: DatedAmounts  # theirs and their employers'
    pay: YearPay
    transfers_in: DatedAmounts = field(kw_only=True, default_factory=DatedAmounts.none)
    exits: Exits = field(kw_only=True, default_factory=lambda: Exits.of([], np.zeros(0, np.int64)))
    successions: Successions = field(kw_only=True, default_factory=Successions.none)
    silent_job: np.ndarray  # see `Earnings`

    def money_in(self, calendar: Calendar, year: int, roll: Roll) -> MoneyIn:
        """To a rule, a transfer in is also a contribution of the member's own."""
        transfers = self.transfers_in
        own, both = both_for_the_rule(
            self.employee + transfers, self.both + transfers, calendar, year, roll
        )
        return MoneyIn(own, both, transfers.for_the_rule(calendar, year, roll))

    def without_money(self) -> "WorkingYear":
        """For what is still wanted once `money_in` has been taken."""
        return replace(self, employee=DatedAmounts.none(), both=DatedAmounts.none())

    def holdings(self) -> dict[Holding, np.ndarray]:
        """Those that are kept under every rule."""
        return {
            Holding.EMPLOYEE: self.pay.yearly_employee,
            Holding.EMPLOYER: self.pay.yearly_employer,
            Holding.PAY: self.pay.yearly,
            Holding.REJOINED: self.moved.rejoined,
            Holding.STOPPED: self.moved.stopped,
        }

    def in_order(self, order: np.ndarray) -> "WorkingYear":
        """With its arrays by member in another order. Dated amounts go by key in any case."""
        moved = self.moved
        moves = {one.name: getattr(moved.movements, one.name)[order] for one in fields(Movements)}
        names = ("status", "served", "rejoined", "stopped")
        arrays = {name: getattr(moved, name)[order] for name in names}
        return replace(
            self,
            moved=YearMovements(movements=Movements(**moves), counts=moved.counts, **arrays),
            pay=YearPay(**take(vars(self.pay), order)),
            silent_job=self.silent_job[order],
        )


def together(parts: list[Record]) -> Record:
    """The records of several runs of members, or of several years, as one."""
    whole: Record = _together(parts)
    return whole


def _together(parts: list[Any]) -> Any:
    """Arrays are joined, counts are added, and records are taken field by field."""
    if isinstance(parts[0], np.ndarray):
        return np.concatenate(parts)
    if isinstance(parts[0], int):
        return sum(parts)
    names = [one.name for one in fields(parts[0])]
    return replace(parts[0], **{n: _together([getattr(part, n) for part in parts]) for n in names})


def for_a_whole_year(amounts: np.ndarray, served: np.ndarray) -> np.ndarray:
    """Amounts of a part of a year, scaled up."""
    return amounts / np.maximum(served, _SHORTEST_SERVICE)


def year_pay(
    earned: np.ndarray,
    yearly: np.ndarray,
    unknown: np.ndarray,
    for_other_years: np.ndarray,
    moved: YearMovements,
    employee: np.ndarray,
    both: np.ndarray,
    sacrifice: np.ndarray | int = 0,
) -> YearPay:
    """`employee`, `both` and `sacrifice` are each member's contributions in the year."""
    to_a_year = for_a_whole_year(moved.movements.active, moved.served)
    return YearPay(
        earned=earned,
        unknown=unknown,
        for_other_years=for_other_years,
        yearly=_whole(np.where(moved.served > 0, yearly, 0)),
        yearly_employee=_whole(employee * to_a_year),
        yearly_employer=_whole((both - employee) * to_a_year),
        yearly_sacrifice=_whole(np.minimum(sacrifice, both - employee) * to_a_year),
    )


def _whole(amounts: np.ndarray) -> np.ndarray:
    return np.maximum(np.rint(amounts), 0.0)
