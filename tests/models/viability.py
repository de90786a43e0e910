"""The viability tests, one member and one payment at a time. Nobody dies before `LAST_AGE`."""

from dataclasses import dataclass

from scipy.optimize import brentq

LAST_AGE = 84
RETIREMENT_AGE = 65


@dataclass
class Worker:
    age: int  # as the coming year begins
    pay: float
    own: float = 0.0  # with any salary sacrifice
    both: float = 0.0
    joins: int = 0
    heads: float = 1.0


@dataclass
class Estimates:
    increase: float
    interest: float = 0.05
    inflation: float = 0.02
    first_rise: float = 0.02  # of pay, from what a `Worker` has to the coming year's
    pay_growth: float = 0.02
    leaving: float = 0.0
    instalments: int = 1

    def years(self, worker, count):
        """Each year of their service, with the expected level of their pay in it."""
        for year in range(worker.joins, min(count, RETIREMENT_AGE - worker.age)):
            level = (1 + self.first_rise) * (1 + self.pay_growth) ** year
            yield year, level * (1 - self.leaving) ** (year - worker.joins)

    def paid(self, worker, amount, count):
        return sum(
            amount * level / (1 + self.interest) ** (year + 0.5)
            for year, level in self.years(worker, count)
        )

    def accrual(self, worker, count, rate=0.0125):
        """A year's pension is first increased at that year's end."""
        total = 0.0
        for year, level in self.years(worker, count):
            for paid_in in range(RETIREMENT_AGE - worker.age, LAST_AGE + 1 - worker.age):
                pension = rate * worker.pay * level * (1 + self.increase) ** (paid_in - year)
                for month in range(self.instalments):
                    part = month / self.instalments
                    alive = 1 - part * (worker.age + paid_in == LAST_AGE)
                    discount = (1 + self.interest) ** -(paid_in + part)
                    total += pension / self.instalments * alive * discount
        return total

    def own_ratio(self, worker):
        return self.accrual(worker, 5) / self.paid(worker, worker.own, 5)

    def equivalence(self, workers, count):
        accrual = sum(self.accrual(one, count) for one in workers)
        return accrual / sum(self.paid(one, one.both, count) for one in workers)

    def accrual_value(self, workers):
        """The coming year's, as a share of salary."""
        pay = sum(one.pay for one in workers) * (1 + self.first_rise)
        return sum(self.accrual(one, 1) for one in workers) / pay


def gateway_increase(workers, **estimates):
    """The one that ten years' contributions pay for."""

    def excess(increase):
        at = Estimates(increase, first_rise=0.0, **estimates)
        return sum(
            one.heads * (at.accrual(one, 10) - at.paid(one, one.both, 10)) for one in workers
        )

    return brentq(excess, -0.2, 0.2, xtol=1e-14)
