"""`sustainable-increase`: all pensions get the increase that could be granted every year.

A path is a list of yearly factors on pensions. The first is granted now, and the last repeats.
"""

from models import annuities
from models.scheme import FIRST_YEAR, RETIREMENT_AGE
from models.year import Closing


def _worth(prices, path):
    """The value of a pension of 1 that is adjusted along a path."""
    total = 0.0
    level = 1.0
    for horizon, price in enumerate(prices):
        level *= path[min(horizon, len(path) - 1)]
        total += level * price
    return total


def _solve(cost, assets, low, high):
    """Where a rising cost meets the assets, found by halving the interval."""
    assert cost(low) <= assets <= cost(high)
    for _ in range(55):
        middle = (low + high) / 2
        if cost(middle) < assets:
            low = middle
        else:
            high = middle
    return low


class SustainableIncrease:
    """Flat accrual. `built_up` has each yearly pension, and `path` the latest decision."""

    def __init__(self, scheme, opening, zero_rates):
        self.scheme = scheme
        self.built_up = {member: row["pension"] for member, row in opening.balances.items()}
        self.retired = {
            member for member in self.built_up if scheme.age(member, FIRST_YEAR) >= RETIREMENT_AGE
        }
        self.planned_cuts = []
        self._set_prices(FIRST_YEAR)
        # Pensions are first adjusted a year on. The model opens only within the cap, and uncut.
        increase = _solve(lambda x: self._cost([1, x]), opening.assets, 1, self._cap())
        self.path = [1, increase]
        shares = scheme.split(opening.assets, self._values(self.path))
        self.closing = Closing(opening.assets, shares)
        self.closing.pensions = {member: self.built_up[member] for member in self.retired}

    def value(self, year):
        for member in year.members:
            if member not in self.retired:
                accrued = self.scheme.policy["accrual_rate"] * self._pay(year, member)
                self.built_up[member] = self.built_up.get(member, 0) + self.scheme.cents(accrued)
            elif year.events.get(member) == "die":
                del self.built_up[member]
        self._set_prices(year.number + 1)
        self.path = self._decide(year.assets)
        self.planned_cuts = [factor for factor in self.path[1:] if factor < 1]
        for member, pension in self.built_up.items():
            self.built_up[member] = self.scheme.cents(pension * self.path[0])
        self._settle(year, still_to_come=[1, *self.path[1:]])

    def _settle(self, year, still_to_come):
        """Share out the assets by the adjusted pensions, and see to those who go or retire."""
        self.closing = Closing(year.assets)
        self.retired |= year.retiring
        for member, share in self.scheme.split(year.assets, self._values(still_to_come)).items():
            if year.died_or_transferred(member):
                self.closing.lump_sums[member] = share
                del self.built_up[member]
                continue
            self.closing.values[member] = share
            if member in year.retiring:
                value = self.built_up[member] * _worth(self.prices[member], still_to_come)
                from_now = _worth(self._prices_from(year.age(member), 0), still_to_come)
                self.built_up[member] = self.scheme.cents(value / from_now)
            if member in self.retired:
                self.closing.pensions[member] = self.built_up[member]

    def _pay(self, year, member):
        """The pay on the year's rows, or without rows the register's for the time served."""
        if year.rows(member):
            return sum(row.pay for row in year.rows(member))
        return self.scheme.members[member].salary * year.served[member]

    def _cap(self):
        """A single employer's scheme has none, and no case comes near doubling every year."""
        if self.scheme.policy.get("regime") == "single-employer":
            return 2
        return 1 + self.scheme.policy["inflation"] + self.scheme.policy["increase_cap"]

    def _decide(self, assets):
        """The path whose cost is the assets."""
        cap = self._cap()
        if assets > self._cost([cap]):
            return [cap * assets / self._cost([cap]), cap]
        if assets >= self._cost([1]):
            increase = _solve(lambda x: self._cost([x]), assets, 1, cap)
            return [increase, increase]
        if assets >= self._cost([*self.planned_cuts, 1]):
            return self._eased(_solve(lambda x: self._cost(self._eased(x)), assets, 0, 1))
        return self._cut(_solve(lambda x: self._cost(self._cut(x)), assets, 0, 1))

    def _eased(self, cancelled):
        """The planned cuts, with a part of each cancelled."""
        return [*(factor ** (1 - cancelled) for factor in self.planned_cuts), 1]

    def _cut(self, factor):
        """A new cut, the same in each year of its spread, on top of those that are planned."""
        path = [factor] * self.scheme.policy["cut_years"]
        for horizon, planned in enumerate(self.planned_cuts):
            path[horizon] *= planned
        return [*path, 1]

    def _prices_from(self, age, wait):
        """A pension that starts after a wait. A death before then pays its value."""
        price = annuities.at_rate(self.scheme.policy["expected_return"])
        prices = annuities.yearly_prices(self.scheme, price, age, safe_until=age + wait)
        return [0.0] * wait + prices[wait:]

    def _set_prices(self, coming_year):
        self.prices = {}
        for member in self.built_up:
            age = self.scheme.age(member, coming_year)
            wait = 0 if member in self.retired else max(RETIREMENT_AGE - age, 0)
            self.prices[member] = self._prices_from(age, wait)

    def _values(self, path):
        return {
            member: pension * _worth(self.prices[member], path)
            for member, pension in self.built_up.items()
        }

    def _cost(self, path):
        return sum(self._values(path).values())
