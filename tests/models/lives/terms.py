"""What a valuation declared, as anyone can read it from the published result."""

from dataclasses import dataclass, field

from models import annuities
from models.joint_lives import Couple, prices_under
from models.scheme import Scheme


@dataclass
class Terms:
    """Money is in cents."""

    scheme: Scheme
    year: int
    fund_growth: float | None  # None at the opening
    adjustment: float | None
    working: dict[str, float]
    horizons: list[dict]  # the rows of `fair-horizon`'s table
    assets: int
    experience: int  # what that flow added to the liabilities
    capital: int  # of all who are still saving
    zero_rates: list[float]
    _prices: dict = field(default_factory=dict, repr=False)

    def prices(self, age, rate=None, safe_until=0):
        """Of a pension of 1 in each coming year: at a rate, or else on the valuation's curve."""
        key = (age, rate, safe_until)
        if key not in self._prices:
            price = annuities.on_curve(self.zero_rates) if rate is None else annuities.at_rate(rate)
            self._prices[key] = annuities.yearly_prices(self.scheme, price, age, safe_until)
        return self._prices[key]

    def prices_with(self, partner, age, wait, rate=None):
        """The same with the cover for a partner, from a pension's start in `wait` years."""
        scheme, key = self.scheme, (partner, age, wait, rate)
        if key not in self._prices:
            price = annuities.on_curve(self.zero_rates) if rate is None else annuities.at_rate(rate)
            lives = (
                [q for x, q in scheme.mortality.items() if x >= one] for one in (age, partner.age)
            )
            couple = Couple(*lives, scheme.payments_per_year, wait)
            cover = scheme.survivors["share"], partner.chance, scheme.pays_before_retirement
            self._prices[key] = prices_under(scheme.kind, couple, price, *cover)
        return self._prices[key]

    def price_of_year(self, horizon):
        """Of a pension of 1 in one year, on the curve, that is sure to be paid."""
        return annuities.one_year(self.scheme, annuities.on_curve(self.zero_rates), horizon)
