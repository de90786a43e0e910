"""The price of a partner's pension, instalment by instalment.

A life is a list of its chances of dying in each coming year, of which the last is 1. The two lives
are independent, and deaths are even over each year.
"""

from dataclasses import dataclass
from itertools import accumulate


def alive_at_each_instalment(life, per_year, years):
    """For so many years, and the first instalment after them."""
    life = [*life, *[1.0] * (years + 1 - len(life))]
    at_the_start = accumulate(life, lambda alive, q: alive * (1 - q), initial=1.0)
    return [
        alive * (1 - q * part / per_year)
        for alive, q in zip(at_the_start, life, strict=False)
        for part in range(per_year)
    ]


@dataclass(frozen=True)
class Couple:
    """For a pension of 1 that starts in `wait` years. Lists of prices have one for each year."""

    member: list[float]
    partner: list[float]
    per_year: int
    wait: int = 0

    def own(self, price):
        return self._by_year(price, lambda at, member, partner: member * (at >= self._start))

    def after_retirement(self, price):
        """Of 1 a year for the partner, if the member dies as a pensioner."""
        reaches = self.member_reaches_it
        return self._by_year(price, lambda at, member, partner: max(reaches - member, 0) * partner)

    def before_retirement(self, price):
        """The same, if the member dies earlier."""
        reaches = self.member_reaches_it
        return self._by_year(
            price, lambda at, member, partner: (1 - max(reaches, member)) * partner
        )

    @property
    def member_reaches_it(self):
        return alive_at_each_instalment(self.member, 1, self.wait)[self.wait]

    @property
    def leaves_a_partner_before(self):
        """The chance that the member dies earlier, and the partner sees that year out."""
        member, partner = (
            alive_at_each_instalment(life, 1, self.wait) for life in (self.member, self.partner)
        )
        return sum((member[k] - member[k + 1]) * partner[k + 1] for k in range(self.wait))

    @property
    def _start(self):
        return self.wait * self.per_year

    def _by_year(self, price, chance_of_payment):
        count, years = self.per_year, max(len(self.member), len(self.partner))
        member, partner = (
            alive_at_each_instalment(life, count, years) for life in (self.member, self.partner)
        )
        return [
            sum(
                chance_of_payment(at, member[at], partner[at]) * price(at / count) / count
                for at in range(year * count, (year + 1) * count)
            )
            for year in range(years)
        ]


def prices_under(kind, couple, price, share, chance, before_retirement):
    """[year] Of the member's pension with its cover, if they have that partner with a chance.

    Under `reserve-ratio` it is for a pension in payment.
    """
    own, after = couple.own(price), couple.after_retirement(price)
    before = couple.before_retirement(price) if before_retirement else [0.0] * len(own)
    own_part = 1.0
    if kind == "fair-horizon":  # what an earlier death leaves goes by the member's first level
        before = [sum(before) * (year == couple.wait) for year in range(len(own))]
    elif kind == "sustainable-increase":  # an earlier death pays the value, or else the pension
        reaches = couple.member_reaches_it
        if before_retirement:
            own_part = (1 - chance * couple.leaves_a_partner_before) / reaches
        else:
            own_part, after = 1 / reaches, [one / reaches for one in after]
    return [
        own_part * one + share * chance * (later + earlier)
        for one, later, earlier in zip(own, after, before, strict=True)
    ]
