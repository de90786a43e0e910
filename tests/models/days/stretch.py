"""A part of a member's year, as a rule is told of it."""

from collections.abc import Callable
from dataclasses import dataclass

from models.days.case import Payment, Person


@dataclass
class Account:
    """What a member holds. Each rule uses some of these."""

    person: Person
    value: float = 0
    retired: bool = False
    gone: bool = False
    pension: int = 0  # in payment
    old_level: int = 0  # of the coming year's first instalments
    years_left: float = 0
    worker: int = 0
    floor: int = 0
    shortfall: int = 0
    base: int = 0  # a yearly pension that is built up
    levels: tuple[float, ...] = ()  # the same by horizon
    provisional: float = 0  # the part of the pension that this year's contributions bought
    cash_share: float = 0


@dataclass(frozen=True)
class Stretch:
    """From when an account last stood, to the end of a day or of the year."""

    start: float
    end: float
    payments: list[tuple[float, Payment]]  # each with the time from which it earns
    taken_in: list[tuple[float, Payment]]  # those that a settlement before it had
    drawn: list[tuple[float, int]]
    fund: Callable  # what 1 at a time has become by the end, at no more than a yearly factor

    def at(self, factor):
        """The same for a fixed yearly factor."""
        return lambda time: factor ** max(self.end - time, 0)

    def paid_in(self, growth, part=lambda payment: payment.amount):
        return sum(part(payment) * growth(time) for time, payment in self.payments)

    def paid_out(self, growth):
        return sum(amount * growth(time) for time, amount in self.drawn)

    def grown(self, value, growth):
        return value * growth(self.start) + self.paid_in(growth) - self.paid_out(growth)

    @property
    def pay(self):
        return sum(payment.pay for _, payment in self.payments)
