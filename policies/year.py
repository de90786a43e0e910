"""What a rule is given at a valuation, and what it gives back.

Arrays have one place for each member. Money is in minor units, and factors are 1 + a rate.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from policies.accounts import Accounts
from policies.actuarial.lookups import Lookup, lookup
from policies.actuarial.mortality import AGES, Mortality, life_of
from policies.flows import Flows as Flows  # rules import it from here
from policies.jobs import Jobs
from policies.partners import Partners

if TYPE_CHECKING:
    from policies.rule import Rule

# What one valuation leaves for the next. Holdings are arrays by member. Declarations are for the
# whole scheme, and are stored as JSON: plain numbers, text, lists and dicts.
Holdings = Mapping[str, np.ndarray]
Declared = Mapping[str, Any]
# How a figure is shown. An anniversary is a number of years of service, shown as a date.
Unit = Literal["money", "rate", "ratio", "number", "count", "year", "text", "anniversary"]


@dataclass(frozen=True)
class Basis:
    """The assumptions at a valuation. They look to the coming year."""

    coming_year: int
    mortality: Mortality  # the best estimate
    prudent: Mortality  # the same, unless the scheme has a prudent table
    fractions: np.ndarray  # the part of the coming year that is left on each due date
    delayed: int = 0  # so many of a year's first instalments are paid at the level before it

    @property
    def payments_per_year(self) -> int:
        """How many instalments a year's pension is paid in."""
        return len(self.fractions)

    def delay_left(self, starts: np.ndarray) -> np.ndarray:
        """The share of the time at the old level that is left after so many years."""
        if not self.delayed:
            return np.zeros(len(starts))
        delay = 1 - np.append(self.fractions, 0)[self.delayed]
        return np.maximum(1 - starts / delay, 0)

    @cached_property
    def q(self) -> np.ndarray:
        """[life, horizon] The best estimate of the chance of dying. See `Members.life`."""
        return self.mortality.by_horizon(self.coming_year)


@dataclass(frozen=True)
class Members:
    """All that a rule knows of who its members are."""

    age: np.ndarray  # on the first day of the coming year
    sex: np.ndarray  # as `policies.actuarial.mortality` numbers them
    retirement_age: np.ndarray
    # Under exact ages, the part of a year by which each is older than `age`.
    part_age: np.ndarray | None = None
    # Where members retire on their birthday: that day, and the years until it, or 0 if it is past.
    retires_on: np.ndarray | None = None
    retires_in: np.ndarray | None = None
    partners: Partners | None = None  # where the scheme pays survivors

    def __len__(self) -> int:
        return len(self.age)

    @cached_property
    def life(self) -> np.ndarray:
        """Each member's row in tables by horizon."""
        return life_of(self.sex, self.age)

    def years_to_pension(self, retired: np.ndarray) -> np.ndarray:
        """The horizon at which each member's pension starts: 0 for the coming year."""
        return np.where(retired, 0, np.clip(self.retirement_age - self.age, 0, AGES - 1))

    def pension_starts(self, retired: np.ndarray) -> np.ndarray:
        """The same, with the part of a year where a pension starts on a birthday."""
        if self.retires_in is None:
            return self.years_to_pension(retired)
        return np.where(retired, 0.0, self.retires_in)

    def older_at_the_start(self, retired: np.ndarray) -> np.ndarray:
        """The years that their age gains until then, which are whole unless ages are exact."""
        if self.part_age is None:
            return self.years_to_pension(retired)
        return self.pension_starts(retired)

    def lookup(self, starts: np.ndarray | None = None) -> Lookup:
        """For tables by [life, horizon], at their exact ages if the scheme goes by those."""
        if starts is None:
            return lookup(self.sex, self.age, np.zeros(len(self), np.int64), self.part_age)
        return lookup(self.sex, self.age, starts, self.part_age, self.retires_in is not None)

    def take(self, which: np.ndarray) -> "Members":
        """Some of them."""
        own = {name: getattr(self, name) for name in self.__dataclass_fields__}
        arrays: Any = {name: one[which] for name, one in own.items() if isinstance(one, np.ndarray)}
        return Members(**arrays, partners=self.partners and self.partners.take(which))


@dataclass(frozen=True)
class Movements:
    """What happened to each member in the year."""

    was_retired: np.ndarray  # drew a pension from the scheme
    retiring: np.ndarray
    died: np.ndarray
    transferred: np.ndarray
    leaving: np.ndarray  # is no longer in the scheme after this valuation, for whatever cause
    active: np.ndarray  # is still paying in
    service: np.ndarray  # whole years, to their leaving or to the coming year

    @cached_property
    def retired(self) -> np.ndarray:
        """Draws a pension from the scheme in the coming year."""
        return (self.was_retired | self.retiring) & ~self.leaving


@dataclass(frozen=True)
class Settled:
    """What was settled on its own day, before the valuation. Without any, these are numbers.

    Such a member's opening accounts, pension and holdings are those that the settlement left, and
    their flows and pay are only what came after it.
    """

    rest: np.ndarray | float = 1.0  # the part of the year for which those accounts still earn
    lump_sums: np.ndarray | int = 0
    on_retiring: np.ndarray | int = 0  # the part of those
    # Under a rule that `buys_at_valuations`: the pension that a settlement added to the one given,
    # and the money that bought it, with the fund's return and less the instalments that it paid.
    provisional_pension: np.ndarray | int = 0
    provisional_money: np.ndarray | float = 0.0
    # At whose price that money buys, by place. A pensioner's survivor takes the pensioner's.
    priced_as: np.ndarray | None = field(kw_only=True, default=None)
    # What went into a pension that began in the year, before any cash was taken: the value as the
    # year began, and the money since. A flow's fraction is the time for which it earned until then.
    converted_value: np.ndarray | int = 0
    converted_contributions: Flows | None = None


class PastValuation(NamedTuple):
    """What an earlier valuation decided."""

    adjustment: float | None  # None at an opening
    declared: Declared


@dataclass(frozen=True)
class ValuationInput:
    """What the opening and every later valuation have in common."""

    basis: Basis
    members: Members
    assets: int
    accounts: Accounts
    assumptions: Any  # the rule's own `Assumptions`
    curve: np.ndarray | None  # log prices, if the rule needs them
    # The rule's `latest_method`, or when `verify` recomputes a year, the one that made it.
    method: int = field(default=1, kw_only=True)


@dataclass(frozen=True)
class Opening(ValuationInput):
    """An existing scheme, as it is taken on. `accounts` are still empty."""

    balances: Mapping[str, np.ndarray]  # the rule's opening columns
    retired: np.ndarray  # as the rule's `opens_retired` found
    yearly_pay: np.ndarray | int = field(kw_only=True, default=0)  # active members' salaries


@dataclass(frozen=True)
class Year(ValuationInput):
    """A year to be closed. `accounts` already hold the year's contributions and pensions."""

    fund_return: float
    movements: Movements
    employee: Flows  # the members' own contributions
    contributions: Flows  # the employee's and the employer's
    pensions: Flows  # the instalments that fell due
    pay: np.ndarray  # pensionable pay earned in the year
    # The part of the year in active service.
    served: np.ndarray = field(kw_only=True, default_factory=lambda: np.ones(1))
    # Who has contributions in this year for pay that counts in another.
    paid_for_other_years: np.ndarray = field(
        kw_only=True, default_factory=lambda: np.zeros(1, bool)
    )
    # Those of `employee` and `contributions` that were transferred in from other schemes.
    transfers_in: Flows = field(kw_only=True, default_factory=lambda: Flows.none(1))
    settled: Settled = field(kw_only=True, default=Settled())
    # Survivors whose pension starts with the coming year. See `policies.bequests.step_in`.
    inheriting: np.ndarray | bool = field(kw_only=True, default=False)
    earlier_partners: Partners | None = field(kw_only=True, default=None)  # at today's ages
    yearly_pay: np.ndarray  # pay for a whole year of service
    yearly_employee: np.ndarray  # contributions for a whole year, of members still active
    yearly_employer: np.ndarray
    # The part of that for which they gave up pay, as far as payroll has said.
    yearly_sacrifice: np.ndarray | int = field(kw_only=True, default=0)
    jobs: Jobs | None = field(kw_only=True, default=None)  # if the rule `tests_by_employer`
    began_empty: bool = field(kw_only=True, default=False)  # the last valuation had no assets
    # From the last valuation. Its keys and tables differ from today's if the scheme was amended.
    pension: np.ndarray
    holdings: Holdings
    declared: Declared
    earlier_rule: "Rule"  # the same class, with the keys that held then
    earlier_basis: Basis  # the tables that held then, looking to this valuation's coming year
    # Reads that of any earlier year, if there is one: for what a rule has not always carried on.
    valuation_of: Callable[[int], PastValuation | None] = field(
        kw_only=True, default=lambda year: None
    )

    @property
    def with_earlier_partners(self) -> Members | None:
        """The members with those of the last valuation, if the scheme has or had any."""
        if self.members.partners is None and self.earlier_partners is None:
            return None
        return replace(self.members, partners=self.earlier_partners)

    def held(self, name: str) -> np.ndarray:
        """One of the holdings, or zeros if no valuation has stored it yet."""
        return self.holdings[name] if name in self.holdings else np.zeros(len(self.members))


@dataclass(frozen=True)
class Figure:
    """One quantity, as a report shows it."""

    key: str  # its name in JSON and in wordings
    label: str
    value: float | str | None
    unit: Unit = "rate"


class Column(NamedTuple):
    """A column of `Workings`."""

    key: str
    label: str
    unit: Unit
    values: list[Any]


@dataclass(frozen=True)
class Workings:
    """A table of the rule's own. Each column is a `Column`, or a plain tuple of the same four."""

    key: str
    title: str
    columns: Sequence[tuple[str, str, Unit, list[Any]]]


@dataclass(frozen=True)
class Outcome:
    """What a rule decided, apart from the postings that it has made through `accounts`."""

    pension: np.ndarray  # payable in the coming year
    built_up: np.ndarray  # the yearly pension that each member has earned so far
    adjustment: Figure  # the decision
    reason: str  # which of the rule's wordings explains it
    declared: Declared
    working: list[Figure]  # each quantity in the rule's formula
    credited: float | None = None  # the rate that accounts earned in the year just ended
    adjusted: tuple[np.ndarray, np.ndarray] | None = None  # pensions held, before and after it
    finished: np.ndarray | None = None  # who has drawn all that was theirs
    holdings: Holdings = field(default_factory=dict)  # only those that changed
    tables: list[Workings] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # shown to the administrator as warnings
    # At an opening under a rule without a reserve: the assets over the balances as they were given.
    cover: float | None = None


Moment = ValuationInput  # its released name
