"""The facts of one working life. Each has its real day. Amounts are in cents."""

import datetime as dt
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Joining:
    """A row of the register."""

    day: dt.date
    born: dt.date
    salary: int


@dataclass(frozen=True)
class Rise:
    """A new yearly salary, from a day."""

    day: dt.date
    salary: int


@dataclass(frozen=True)
class Payslip:
    """A row of a payroll file."""

    day: dt.date
    employee: int
    employer: int
    pay: int | None = None  # None if the row does not give it
    period: tuple[dt.date, dt.date] | None = None  # both days included
    back_pay: bool = False
    reference: str = ""  # tells a second row of one day from the first
    annual_salary: int | None = None  # in place of the register's

    @property
    def is_negative(self):
        return self.employee < 0

    @property
    def covers_service(self):
        return not (self.back_pay or self.is_negative)

    @property
    def span(self):
        """The first and the last day by which it finds its years."""
        return self.period or (self.day, self.day)


@dataclass(frozen=True)
class Event:
    day: dt.date
    kind: str  # leave, rejoin, retire, transfer or die
    cover: str = ""  # yes or no, where a retirement has that choice


@dataclass(frozen=True)
class Partnership:
    day: dt.date  # its first
    partner: str
    born: dt.date


@dataclass(frozen=True)
class NoPartner:
    day: dt.date  # from which that is known


@dataclass(frozen=True)
class Separation:
    day: dt.date  # the last together
    partner: str


@dataclass(frozen=True)
class PartnerDeath:
    day: dt.date
    partner: str


AboutPartners = Partnership | NoPartner | Separation | PartnerDeath


@dataclass(frozen=True)
class Refund:
    day: dt.date
    employee: int
    employer: int


@dataclass(frozen=True)
class Adjustment:
    """A ruling, which counts from the first day of a year."""

    day: dt.date
    capital: int = 0
    pension: int = 0


@dataclass(frozen=True)
class Money:
    """A payslip's contributions or a part of them, and the year that was open when they came."""

    employee: int
    employer: int
    came: int


@dataclass
class Life:
    joining: Joining
    opening: dict[str, int] | None = None  # the row of the opening balances
    facts: list[Rise | Payslip | Event | Refund | Adjustment | AboutPartners] = field(
        default_factory=list
    )

    def all(self, kind):
        """The facts of one kind, by date."""
        found = [fact for fact in self.facts if isinstance(fact, kind)]
        return sorted(found, key=lambda fact: fact.day)

    def salary_on(self, day):
        salaries = [rise.salary for rise in self.all(Rise) if rise.day <= day]
        return salaries[-1] if salaries else self.joining.salary
