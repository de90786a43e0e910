"""What a pension costs for someone between two birthdays, who starts it on any day."""

from functools import cache

from models import annuities
from models.days.case import DELAY
from models.scheme import whole_years

HORIZONS = 88


def years_to(scheme, valued, day):
    """From the valuation of a year to the start of a day."""
    year = scheme.year_of(day)
    return year - valued - scheme.part(day, year)


def exact_age(scheme, valued, person):
    """On the day after a valuation."""
    today = scheme.first_day(valued + 1)
    age = whole_years(person.born, today)
    last, following = (person.born.replace(year=person.born.year + n) for n in (age, age + 1))
    return age + (today - last) / (following - last)


def between(figure, place):
    """On the straight line between the figures at two whole places."""
    whole, part = divmod(place, 1)
    return (1 - part) * figure(int(whole)) + part * figure(int(whole) + 1)


def delay_left(scheme, valued, start):
    """The share of the months at the old level that a pension with that start has."""
    return max(1 - start / years_to(scheme, valued, scheme.due_days(valued + 1)[DELAY]), 0)


class Prices:
    """Of a pension of 1 in each coming year. `discount` prices 1 that is due in so many years."""

    def __init__(self, scheme, valued, discount, safe_until_start=False):
        self.scheme = scheme
        self.valued = valued
        self.discount = discount
        self.safe_until_start = safe_until_start
        self.of_life = cache(self._of_life)

    def _of_life(self, age, start, months=12):
        """For a whole age and a whole start, and only the first months of each year."""
        prices = [0.0] * HORIZONS
        alive = 1.0
        for horizon in range(max(self.scheme.mortality) + 1 - age):
            q = self.scheme.mortality[age + horizon]
            if horizon >= start:
                parts = [month / 12 for month in range(months)]
                paid = sum((1 - q * part) * self.discount(horizon + part) for part in parts)
                prices[horizon] = alive * paid / 12
            if horizon >= start or not self.safe_until_start:
                alive *= 1 - q
        return prices

    def of(self, person, start, months=12):
        """Between the two whole ages, both of which start at the member's own age, if they can."""
        age, part = divmod(exact_age(self.scheme, self.valued, person), 1)
        apart = min(start / (1 - part), 1)
        lives = [
            (int(age), start + apart * part, 1 - part),
            (int(age) + 1, max(start - apart * (1 - part), 0), part),
        ]
        prices = [0.0] * HORIZONS
        for whole_age, own_start, weight in lives:
            whole, late = divmod(own_start, 1)
            for horizon, share in ((int(whole), 1 - late), (int(whole) + 1, late)):
                own = self.of_life(whole_age, horizon, months)
                prices = [old + weight * share * new for old, new in zip(prices, own, strict=True)]
        return prices

    def first_months(self, person):
        """Of the coming year's instalments that stay at the old level."""
        return self.of(person, 0, DELAY)[0]

    @classmethod
    def at_rate(cls, scheme, valued, rate, safe_until_start=False):
        return cls(scheme, valued, annuities.at_rate(rate), safe_until_start)
